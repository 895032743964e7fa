"""Ratings whose order is declared: ordered categoricals, and codes with value labels."""

import re
from collections.abc import Container, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
from scipy import special

from clustcore.base.arrays import Floats, fixed_sample, ratio
from clustcore.columns.batteries import FEWEST_ITEMS
from clustcore.columns.cells import Tally, level_name
from clustcore.columns.column import Kind, Reading
from clustcore.columns.ratings import non_answers, rating_values, yes_no_values
from clustcore.columns.shared_order import CHANCE, shared_order

MOST_POINTS = 11  # Of a scale of which only some points have words.
BY_LABELS = "rating, by its value labels"
REORDERED = "rating, in the order of its labels and not of its codes"
YES_NO_BY_LABELS = "yes/no, by its value labels"
UNKNOWN_LABELS = "labelled codes, taken as numbers"
UNORDERED = "category, as its labelled codes show no order"
SAMPLE = 2000  # Rows in which a trend is looked for.
MOST_CURVED = 0.15  # The share of a true order's effect that uneven steps may put off the straight line.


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


def _by_answers(seen: list[float], answers: dict[float, str]) -> Reading | None:
    """None if the codes all have labels, which are on no known scale."""
    if len(answers) < 2 or not seen:
        return Reading(Kind.NUMBER)
    if set(seen) <= set(answers):
        # A file often labels codes that nobody has, and that are no part of the scale.
        return _by_words(answers) or _by_words({code: answers[code] for code in seen})
    low, high = min(answers), max(answers)
    points = np.arange(low, min(high, low + MOST_POINTS - 1) + 1).tolist()
    if not {*seen, *answers} <= set(points):
        return Reading(Kind.NUMBER)
    labels = {code: answers.get(code, level_name(code)) for code in points}
    return _coded(Kind.RATING, labels, {code: code for code in points}, BY_LABELS)


def _share_their_order(codes: Floats) -> bool:
    """Whether the data puts the levels of some (n, q) columns in the order of their codes."""
    levels = np.unique(codes[~np.isnan(codes)])
    order = shared_order(np.where(np.isnan(codes), -1, np.searchsorted(levels, codes)), len(levels))
    return order is not None and bool((np.abs(np.diff(order)) == 1).all())


def _has_trend(codes: Floats, others: Floats) -> bool:
    """Whether the closest of the (n, q) ``others`` rises or falls with (n,) codes: a linear contrast and its misfit."""
    known = ~np.isnan(codes)
    if not others.size or not known.any():
        return False
    _, places, sizes = np.unique(codes[known], return_inverse=True, return_counts=True)
    scores = _standardised(others[known])
    sums = np.zeros((len(sizes), scores.shape[1]))
    np.add.at(sums, places, scores)
    between = (sums**2 / sizes[:, None]).sum(axis=0)
    closest = between.argmax()
    linear = (_standardised(places[:, None] * 1.0)[:, 0] @ scores[:, closest]) ** 2 / len(places)
    by_chance = (1 - between[closest] / len(places)) * special.chdtri(max(len(sizes) - 2, 1), CHANCE)
    is_straight = between[closest] - linear <= MOST_CURVED * between[closest] + by_chance
    return bool(is_straight and linear > special.chdtri(1, CHANCE / len(between)))


def _standardised(values: Floats) -> Floats:
    """The (n, q) columns with mean 0 and variance 1, once their holes are filled with the mean."""
    known = np.isfinite(values)
    filled = np.where(known, values, 0.0)
    filled = ratio(filled, np.abs(filled).max(axis=0))
    centred = (filled - ratio(filled.sum(axis=0), known.sum(axis=0))) * known
    return ratio(centred, centred.std(axis=0))


def _seen(values: Floats) -> list[float]:
    return np.unique(values[~np.isnan(values)]).tolist()


def read_labelled(
    values: Floats, labels: Mapping[int, dict[float, str]], ordered: list[int], as_numbers: Container[int]
) -> dict[int, Reading]:
    """The readings of those columns of (n, p) ``values`` that have ``labels``, by place.

    Unknown words keep the order of their codes if the data bears it out: among the columns that share them, or by a
    trend in one of the other ``ordered`` columns. Those wanted ``as_numbers`` need no such evidence.
    """
    found = {}
    missing = {}
    unknown: dict[frozenset[tuple[float, str]], list[int]] = {}
    for j, own in labels.items():
        refusals = non_answers(own.values())
        answers = {code: text for code, text in own.items() if text not in refusals}
        lost = sorted(own.keys() - answers.keys())
        missing[j] = tuple(cell for code in lost for cell in (int(code) if code.is_integer() else code, own[code]))
        reading = _by_answers([code for code in _seen(values[:, j]) if code not in lost], answers)
        if reading is None:
            unknown.setdefault(frozenset(answers.items()), []).append(j)
        else:
            found[j] = reading
    # Where people were born and where they live go together in any order of the codes, so neither shows a trend.
    in_doubt = [j for places in unknown.values() for j in places]
    others = values[fixed_sample(len(values), SAMPLE)][:, np.setdiff1d(ordered, in_doubt)] if unknown else values
    for pairs, places in unknown.items():
        answers = dict(sorted(pairs))
        codes = np.where(np.isin(values[:, places], list(answers)), values[:, places], np.nan)
        seen = _seen(codes)
        sample = codes[fixed_sample(len(values), SAMPLE)]
        has_order = len(seen) <= 2 or _share_their_order(codes) or any(_has_trend(one, others) for one in sample.T)
        for j in places:
            if not has_order and j not in as_numbers:
                numbers = {code: place for place, code in enumerate(seen)}
                found[j] = _coded(Kind.CATEGORY, {code: answers[code] for code in seen}, numbers, UNORDERED)
            elif len(places) >= FEWEST_ITEMS:
                found[j] = _coded(Kind.RATING, answers, {code: code for code in answers}, BY_LABELS)
            else:
                found[j] = Reading(Kind.NUMBER, reason=UNKNOWN_LABELS if len(seen) > 2 else "")
    return {j: replace(reading, missing=missing[j]) for j, reading in found.items()}
