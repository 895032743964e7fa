"""The argument ``kinds``, with which the user overrides the reading of a column."""

from collections import Counter
from collections.abc import Mapping, Set
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Argument, ArgumentName, Refusal, Word
from clustcore.base.checks import quoted
from clustcore.columns.cells import MAX_LEVELS, Tally, folded, level_name
from clustcore.columns.column import Kind, Reading
from clustcore.columns.ratings import is_non_answer
from clustcore.columns.text import as_category, as_numbers
from clustcore.columns.tick_boxes import as_tick_box, has_one_value

DROP = "drop"
WORDS = (Kind.NUMBER.value, Kind.RATING.value, Kind.CATEGORY.value, Kind.YES_NO.value, DROP)
ON_REQUEST = "on request"

Request = str | tuple[str, ...]  # One of the `WORDS`, or the levels of a rating from low to high.


def _refusal(*words: Word) -> Refusal:
    return Refusal.of(ArgumentName("kinds"), *words)


def _request(name: Any, wish: Any) -> Request:
    if isinstance(wish, str) and wish in (*WORDS, Kind.LEFT_OUT):
        return DROP if wish == Kind.LEFT_OUT else str(wish)
    if isinstance(wish, str | bytes | Mapping | Set) or not np.iterable(wish):
        raise _refusal(
            f" has {wish!r} for {quoted([name])}. Give one of {quoted(WORDS)}, or a list of levels from low to high."
        )
    levels = tuple(map(level_name, wish))
    repeated = [level for level, count in Counter(levels).items() if count > 1]
    if repeated or len(levels) < 2:
        problem = f"{quoted(repeated)} twice" if repeated else "fewer than two levels"
        raise _refusal(f" lists {problem} for {quoted([name])}. List each level once, from low to high.")
    return levels


def checked_kinds(kinds: Any, names: pd.Index) -> dict[Any, Request]:
    """What is asked of each column that ``kinds`` names."""
    if kinds is None:
        return {}
    if not isinstance(kinds, Mapping | pd.Series):
        example = Argument("kinds", dict.fromkeys(names[:1], "category"))
        raise _refusal(f" must be a dict by column, not a {type(kinds).__name__}. For example: ", example, ".")
    unknown = [name for name in kinds.keys() if name not in names]  # noqa: SIM118 (a Series iterates over its values)
    if unknown:
        raise _refusal(f" names {quoted(unknown, whole=True)}, not among the columns: {quoted(names, 10, whole=True)}.")
    return {name: _request(name, wish) for name, wish in kinds.items()}


def _cannot_be(kind: str, tally: Tally, problem: str) -> Refusal:
    return _refusal(
        f" has {kind!r} for {quoted([tally.name])}, but {problem}: {quoted(tally.counts, 8, whole=True)}. "
        "List its levels from low to high instead, or give it the kind 'category'."
    )


def _listed(levels: tuple[str, ...], tally: Tally, labels: Mapping[float, str]) -> Reading:
    """A rating with these levels, which may be the value labels of its codes."""
    reading = Reading.of_scale(Kind.RATING, {level: place for place, level in enumerate(levels, 1)})
    code_of = {folded(text): code for code, text in labels.items()}
    if all(folded(level) in code_of for level in levels):
        reading = replace(reading, codes=tuple(code_of[folded(level)] for level in levels))
    unlisted = np.isnan(reading.of_texts(list(tally.counts)))
    if len(unlisted) and unlisted.all():
        raise _refusal(
            f" lists {quoted(levels)} for {quoted([tally.name])}, which has none of them. "
            f"List its own levels: {quoted(tally.counts, 12, whole=True)}."
        )
    return replace(reading, missing=tuple(text for text, lost in zip(tally.counts, unlisted) if lost))


def _yes_no(tally: Tally, numbers: Reading) -> Reading:
    if has_one_value(tally):
        return as_tick_box(tally)
    values = numbers.of_texts(list(tally.counts))
    scale = {text: value for text, value in zip(tally.counts, values) if not np.isnan(value)}
    if len(set(scale.values())) != 2 and len(tally.counts) > 1:
        raise _cannot_be(Kind.YES_NO.value, tally, "its values are not one yes and one no")
    missing = tuple(text for text in tally.counts if text not in scale)
    greater = {text: float(value == max(scale.values())) for text, value in scale.items()}
    return Reading.of_scale(Kind.YES_NO, greater, missing=missing)


def _requested(request: Request, tally: Tally, guess: Reading | None, labels: Mapping[float, str]) -> Reading:
    if isinstance(request, tuple):
        return _listed(request, tally, labels)
    if request == Kind.CATEGORY:
        if len(tally.counts) > MAX_LEVELS:
            raise _refusal(
                f" has 'category' for {quoted([tally.name])}, which has {len(tally.counts):,} levels. "
                f"The limit is {MAX_LEVELS:,}: group its rare levels, or drop it."
            )
        return as_category(tally)
    if guess is not None and guess.kind == request:
        return guess
    numbers = guess or as_numbers(tally)
    if request == Kind.YES_NO:
        return _yes_no(tally, numbers)
    answers = [text for text in tally.counts if guess is None and not is_non_answer(text)]
    if answers and set(answers) <= set(numbers.missing):
        raise _cannot_be(
            request, tally, "its words are on no known scale" if request == Kind.RATING else "it has no number"
        )
    return replace(numbers, kind=request)


def requested(request: Request, tally: Tally, guess: Reading | None, labels: Mapping[float, str]) -> Reading:
    """The reading that was asked for. ``guess`` gives the column numbers, if it has any of its own or in words."""
    reading = _requested(request, tally, guess, labels)
    refusals = {level_name(code): (code, text) for code, text in labels.items() if is_non_answer(text)}
    missing = tuple(cell for lost in reading.missing for cell in refusals.get(lost, (lost,)))
    return replace(reading, missing=missing, reason=ON_REQUEST)
