"""New rows, read as those of the fit were."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Cause, Caution
from clustcore.base.arrays import Bools, Floats
from clustcore.base.checks import quoted, warn
from clustcore.columns.cells import declared_in, factorized, folded, level_name, stored_numbers, without_attrs
from clustcore.columns.column import BLANK, Kind, Reading
from clustcore.columns.declared import numbered_labels
from clustcore.columns.ratings import is_non_answer, rating_values, yes_no_values
from clustcore.columns.written import parsed, unit_of

MOST_NEW_LEVELS = 20  # So many unseen texts are looked up on a rating's scale.


def _place_on_scale(text: str, reading: Reading) -> float:
    """The number of a level that the fit did not see, from its place among those that it saw."""
    scale = rating_values([*reading.levels, text])
    if scale is None:
        return np.nan
    places = np.array([scale[level] for level in reading.levels])
    if (np.diff(places) < 0).any() or places[0] == places[-1]:
        return np.nan
    nearest = np.clip(scale[text], places[0], places[-1])
    step = (reading.numbers[-1] - reading.numbers[0]) / (places[-1] - places[0])
    return float(np.interp(nearest, places, reading.numbers) + step * (scale[text] - nearest))


def _unseen_number(text: str, reading: Reading) -> float:
    if reading.kind == Kind.YES_NO:
        return float(text) if text in ("0", "1") else (yes_no_values([text]) or {}).get(text, np.nan)
    return _place_on_scale(text, reading) if reading.worded else np.nan


def _are_places(texts: list[str], reading: Reading) -> bool:
    """Whether these are the numbers of a rating that the fit had in words."""
    if reading.kind != Kind.RATING or reading.codes or not texts:
        return False
    numbers = set(map(level_name, reading.numbers))
    return set(texts) <= numbers and not set(texts) <= set(reading.levels) and not reading.levels[0].isdigit()


def _read(column: pd.Series, reading: Reading, labels: Mapping[float, str]) -> tuple[Floats, list[str], bool]:
    """The (m,) values, the texts that could not be read, and whether numbers were taken for a rating's words."""
    if not reading.levels and stored_numbers(column) is not None:
        return reading.values(column), [], False
    try:
        codes, texts = factorized(column)
    except TypeError:  # A list in a cell.
        codes, texts = factorized(column.map(level_name, na_action="ignore"))
    if labels and not reading.codes and reading.kind != Kind.CATEGORY:
        worded = {level_name(code): text for code, text in labels.items()}
        texts = [text if text in reading.levels else worded.get(text, text) for text in texts]
    occurs = np.bincount(codes[codes >= 0], minlength=len(texts)) > 0
    numbers = reading.of_texts([*texts, BLANK])
    are_places = _are_places([text for text, seen in zip(texts, occurs) if seen], reading)
    missing = {folded(level_name(cell)) for cell in reading.missing} | {BLANK}
    unread: list[str] = []
    for k in np.flatnonzero(occurs & np.isnan(numbers[:-1])):
        text = texts[k]
        if folded(text) in missing or (reading.kind != Kind.CATEGORY and is_non_answer(text)):
            continue
        if are_places:
            numbers[k] = float(text)
        elif len(unread) < MOST_NEW_LEVELS:
            numbers[k] = _unseen_number(text, reading)
        if np.isnan(numbers[k]):
            unread.append(text)
    return numbers[codes], unread, are_places


def _written_otherwise(column: pd.Series, reading: Reading) -> list[str]:
    """The numbers in text whose size is in doubt, as they have another unit or another mark than the fit had."""
    if not (reading.units or reading.marks) or stored_numbers(column) is not None:
        return []
    texts = column.dropna().astype(str).unique().tolist()
    values = reading.of_texts(texts)
    is_ambiguous = np.abs(values - parsed(texts, not reading.decimal_comma, reading.units)) > 0
    new_marks = set(".,").difference(reading.marks) if reading.marks else set()
    return [
        text
        for text, value, has_two_sizes in zip(texts, values, is_ambiguous)
        if (has_two_sizes and new_marks.intersection(text))
        or (reading.units and not np.isnan(value) and unit_of(text) not in ("", *reading.units))
        or (reading.units == ("%",) and 0 < abs(value) < 1 and not unit_of(text))
    ]


def _blank_in_all(frame: pd.DataFrame, names: Sequence[Any]) -> Bools:
    """Which (m,) rows have no answer in any of these columns. None is known to, if a column is absent."""
    blank = np.full(len(frame), all(name in frame.columns for name in names))
    for name in names if blank.any() else ():
        codes, texts = factorized(frame[name])
        blank &= np.array([*(not text.strip() for text in texts), True])[codes]
    return blank


def _warn_of_cells(by_column: dict[Any, list[str]], problem: str, remedy: str) -> None:
    unread = {label: cells for label, cells in by_column.items() if cells}
    if unread:
        cells = list(dict.fromkeys(cell for cells in unread.values() for cell in cells[:3]))
        message = f"{problem} in {quoted(unread)}, such as {quoted(cells, 3)}. {remedy}"
        warn(Caution.of(message, columns=tuple(unread), cause=Cause.UNREAD_CELLS, examples=tuple(cells)))


def new_values(
    frame: pd.DataFrame, readings: Sequence[Reading], name: str = "newdata", whole: pd.DataFrame | None = None
) -> Floats:
    """The (m, q) values of new rows, with one reading for each column. Warns of the cells that it cannot read.

    If ``frame`` is a part of the ``whole`` table, that shows who never reached a question of tick boxes.
    """
    value_labels = declared_in(frame.attrs, "value_labels")
    frame = without_attrs(frame)
    whole = frame if whole is None else without_attrs(whole)
    values = np.empty(frame.shape, order="F")
    unseen: dict[Any, list[str]] = {}
    unread: dict[Any, list[str]] = {}
    doubtful: dict[Any, list[str]] = {}
    numbered = []
    gone = {names: _blank_in_all(whole, names) for names in {reading.witnesses for reading in readings} if names}
    for j, ((label, column), reading) in enumerate(zip(frame.items(), readings, strict=True)):
        values[:, j], lost, are_places = _read(column, reading, numbered_labels(value_labels.get(label, {})))
        (unseen if reading.levels else unread)[label] = lost
        doubtful[label] = _written_otherwise(column, reading)
        if are_places:
            numbered.append(label)
        if reading.witnesses:
            values[gone[reading.witnesses], j] = np.nan
    outcome = "They count as missing."
    _warn_of_cells(unseen, f"{name} has levels that the fit did not see", f"{outcome} Spell them as in the fit.")
    _warn_of_cells(unread, f"{name} has texts that cannot be read as numbers", f"{outcome} Write them as in the fit.")
    problem = f"{name} has numbers with another unit or decimal mark than in the fit"
    _warn_of_cells(doubtful, problem, "They may have been read at the wrong size. Write them as in the fit.")
    if numbered:
        message = (
            f"{name} has numbers in {quoted(numbered)}, where the fit had words. They were taken as the numbers of "
            "those words on their scale. If they are coded otherwise, pass the words."
        )
        warn(Caution.of(message, columns=tuple(numbered), cause=Cause.GUESSED_ORDER))
    values[np.isinf(values)] = np.nan
    return values
