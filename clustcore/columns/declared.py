"""Ratings whose order is declared: ordered categoricals, and codes with value labels."""

import re
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from clustcore.base.arrays import Floats
from clustcore.columns.cells import Tally, level_name
from clustcore.columns.column import Kind, Reading
from clustcore.columns.ratings import non_answers, rating_values, yes_no_values

MOST_POINTS = 11  # Of a scale of which only some points have words.
BY_LABELS = "rating, by its value labels"
REORDERED = "rating, in the order of its labels and not of its codes"
YES_NO_BY_LABELS = "yes/no, by its value labels"
UNKNOWN_LABELS = "labelled codes, taken as numbers"


def ordered_reading(tally: Tally) -> Reading:
    """An ordered categorical has the places of its categories, from 1. Non-answers have none."""
    texts = [text for text in dict.fromkeys(tally.texts) if text.strip()]
    refusals = non_answers(texts)
    levels = [text for text in texts if text not in refusals]
    missing = tuple(text for text in texts if text not in levels and text in tally.counts)
    if len(levels) == 2 and yes_no_values(levels) == {levels[0]: 0, levels[1]: 1}:
        return Reading(Kind.YES_NO, levels=tuple(levels), numbers=(0.0, 1.0), missing=missing)
    return Reading.of_scale(Kind.RATING, {level: place for place, level in enumerate(levels, 1)}, missing=missing)


def _is_number(code: Any) -> bool:
    return isinstance(code, Real) or bool(re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", str(code)))


def numbered_labels(labels: Mapping[Any, Any]) -> dict[float, str]:
    """The value labels whose codes are numbers. Parquet and JSON store those as text."""
    return {float(code): str(text) for code, text in labels.items() if _is_number(code) and str(text).strip()}


def _coded(kind: Kind, labels: dict[float, str], numbers: Mapping[float, float], reason: str) -> Reading:
    codes = sorted(labels, key=numbers.__getitem__)
    levels = [labels[code] for code in codes]
    if len(set(levels)) < len(levels):
        levels = [f"{level_name(code)} {labels[code]}" for code in codes]
    values = tuple(float(numbers[code]) for code in codes)
    return Reading(kind, levels=tuple(levels), numbers=values, codes=tuple(codes), reason=reason)


def _by_words(labels: dict[float, str]) -> Reading | None:
    """The reading of codes whose labels are all on a known scale."""
    texts = list(dict.fromkeys(labels.values()))
    answers = yes_no_values(texts)
    if answers is not None:
        return _coded(Kind.YES_NO, labels, {code: answers[text] for code, text in labels.items()}, YES_NO_BY_LABELS)
    scale = rating_values(texts)
    if scale is None:
        return None
    steps = np.diff([scale[labels[code]] for code in sorted(labels)])
    if (steps >= 0).all() or (steps <= 0).all():
        return _coded(Kind.RATING, labels, {code: code for code in labels}, BY_LABELS)
    return _coded(Kind.RATING, labels, {code: scale[text] for code, text in labels.items()}, REORDERED)


def _by_answers(seen: list[float], answers: dict[float, str], is_shared: bool) -> Reading:
    if len(answers) < 2 or not seen:
        return Reading(Kind.NUMBER)
    if set(seen) <= set(answers):
        # A file often labels codes that nobody has, and that are no part of the scale.
        reading = _by_words(answers) or _by_words({code: answers[code] for code in seen})
        if reading is not None:
            return reading
        if is_shared:
            return _coded(Kind.RATING, answers, {code: code for code in answers}, BY_LABELS)
        return Reading(Kind.NUMBER, reason=UNKNOWN_LABELS if len(seen) > 2 else "")
    low, high = min(answers), max(answers)
    points = np.arange(low, min(high, low + MOST_POINTS - 1) + 1).tolist()
    if not {*seen, *answers} <= set(points):
        return Reading(Kind.NUMBER)
    labels = {code: answers.get(code, level_name(code)) for code in points}
    return _coded(Kind.RATING, labels, {code: code for code in points}, BY_LABELS)


def labelled_reading(values: Floats, labels: dict[float, str], is_shared: bool) -> Reading:
    """The reading of (n,) codes. If a battery ``is_shared`` by their labels, they are a rating in any words."""
    seen = np.unique(values[~np.isnan(values)]).tolist()
    missing = non_answers(labels.values())
    refusals = {code: text for code, text in labels.items() if text in missing}
    answers = {code: text for code, text in labels.items() if code not in refusals}
    reading = _by_answers([code for code in seen if code not in refusals], answers, is_shared)
    codes = [int(code) if code.is_integer() else code for code in sorted(refusals)]
    return replace(reading, missing=tuple(cell for code in codes for cell in (code, refusals[code])))
