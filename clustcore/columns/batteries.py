"""Ratings in words. Columns that share their levels are a battery, which is judged as one."""

from collections import Counter
from collections.abc import Container, Mapping
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np

from clustcore.base.advice import Advice, Argument, Cause
from clustcore.base.arrays import Bools
from clustcore.base.checks import quoted
from clustcore.columns.cells import Tally, folded, recode
from clustcore.columns.column import Kind, Reading
from clustcore.columns.ladders import may_be_graded
from clustcore.columns.ratings import (
    non_answers,
    placeholders,
    rating_values,
    statement_points,
    whole_scale,
    yes_no_values,
)
from clustcore.columns.shared_order import shared_order
from clustcore.columns.vocabulary import vocabulary
from clustcore.columns.written import ANY_DATE, NUMBER_LIKE

MOST_TEXTS = 60  # Of a rating: its levels in all their spellings, and the non-answers.
MOST_UNKNOWN_LEVELS = 11
FEWEST_ITEMS = 3
MOST_STRAYS = 0.05  # The share of a column's answers that may be off its battery's scale.
RARE = 2  # A slip, or a note below the answers, is in at most so many rows.
BY_POINTS = "rating, by the points before its statements"
IN_WORDS = "rating in words"
YES_NO_IN_WORDS = "yes/no in words"
FROM_THE_DATA = "rating, in an order found from the data"

Levels = frozenset[str]  # Folded texts.


@dataclass
class Battery:
    """The places of some columns, the levels that they have between them, and the number of each if that is known."""

    levels: Levels
    scale: dict[str, float] | None
    places: list[int] = field(default_factory=list)


class GivenLevels:
    """The levels of some columns, without their non-answers. Each different set of texts is judged once."""

    def __init__(self, tallies: Mapping[int, Tally]) -> None:
        self.tallies = tallies
        totals: Counter[str] = Counter()
        for tally in tallies.values():
            totals.update(tally.counts)
        sets = {j: frozenset(tally.counts) for j, tally in tallies.items()}
        refusals = {texts: non_answers(sorted(texts)) + placeholders(sorted(texts)) for texts in set(sets.values())}
        self.refusals = {j: refusals[texts] for j, texts in sets.items()}
        self.spelling: dict[str, str] = {}
        for text in sorted(totals, key=lambda text: (-totals[text], text)):
            self.spelling.setdefault(folded(text), " ".join(text.split()))
        self.holders: dict[Levels, list[int]] = {}
        for j, tally in tallies.items():
            levels = frozenset(folded(text) for text in tally.counts if text not in self.refusals[j])
            if levels and not self.are_values(levels):
                self.holders.setdefault(levels, []).append(j)

    def are_values(self, levels: Levels) -> bool:
        texts = self.texts(levels)
        return all(map(NUMBER_LIKE.fullmatch, texts)) or all(map(ANY_DATE.fullmatch, texts))

    def texts(self, levels: Levels) -> list[str]:
        return [self.spelling[level] for level in sorted(levels)]

    def scale(self, levels: Levels) -> dict[str, float] | None:
        return rating_values(self.texts(levels)) if len(levels) > 1 else None

    def readings(self, places: list[int], reading: Reading) -> dict[int, Reading]:
        """A battery's reading for each of its columns, with what counts as missing in that one."""
        levels = set(map(folded, reading.levels))
        by_missing: dict[tuple[str, ...], Reading] = {}
        found = {}
        for j in places:
            missing = tuple(sorted(text for text in self.tallies[j].counts if folded(text) not in levels))
            if missing not in by_missing:
                by_missing[missing] = replace(reading, missing=missing)
            found[j] = by_missing[missing]
        return found


def _is_shorter_scale(own: Battery, longer: dict[str, float]) -> bool:
    """Whether several columns have both ends of a scale and lack the same steps, as four points beside five do."""
    ends = {folded(min(longer, key=longer.__getitem__)), folded(max(longer, key=longer.__getitem__))}
    return own.scale is not None and len(own.places) >= FEWEST_ITEMS and ends <= own.levels


def _joins(own: Battery, battery: Battery, answers: GivenLevels) -> bool:
    """Add some columns to a battery, if their levels belong to it."""
    if own.levels <= battery.levels:
        fits = own.scale is None if battery.scale is None else not _is_shorter_scale(own, battery.scale)
    else:
        # In a short table, no one column need have all the levels.
        overlap = 2 * len(own.levels & battery.levels) > len(own.levels)
        is_complete = min(len(own.places), len(battery.places)) >= FEWEST_ITEMS
        may_join = overlap and not is_complete and battery.scale is not None
        scale = answers.scale(own.levels | battery.levels) if may_join else None
        fits = scale is not None and len(set(scale.values())) == len(scale)
        if fits:
            battery.levels |= own.levels
            battery.scale = scale
    if fits:
        battery.places += own.places
    return fits


def _batteries(answers: GivenLevels, sets: list[Levels]) -> list[Battery]:
    """The sets of levels, each joined to the largest battery that takes it."""
    batteries: list[Battery] = []
    having: dict[str, list[Battery]] = {}
    for levels in sorted(sets, key=lambda levels: (-len(levels), -len(answers.holders[levels]), sorted(levels))):
        own = Battery(levels, answers.scale(levels), list(answers.holders[levels]))
        related = {id(battery): battery for level in sorted(levels) for battery in having.get(level, ())}
        ranked = sorted(
            related.values(), key=lambda one: (one.scale is None, not levels <= one.levels, -len(one.places))
        )
        if not any(_joins(own, battery, answers) for battery in ranked):
            batteries.append(own)
            for level in levels:
                having.setdefault(level, []).append(own)
    return batteries


def _order_from_data(battery: Battery, answers: GivenLevels, rows: Bools | None) -> list[str] | None:
    if len(battery.places) < FEWEST_ITEMS or not 3 <= len(battery.levels) <= MOST_UNKNOWN_LEVELS:
        return None
    levels = sorted(battery.levels)
    tallies = [answers.tallies[j] for j in sorted(battery.places)]
    codes = np.column_stack([recode(tally.codes, list(map(folded, tally.texts)), levels) for tally in tallies])
    order = shared_order((codes if rows is None else codes[rows]).astype(np.intp), len(levels))
    return None if order is None else [answers.spelling[levels[place]] for place in order]


def _level_counts(places: list[int], answers: GivenLevels) -> Counter[str]:
    """The cells of each folded level in some columns."""
    counts: Counter[str] = Counter()
    for j in places:
        for text, count in answers.tallies[j].counts.items():
            if text not in answers.refusals[j]:
                counts[folded(text)] += count
    return counts


def _scale_beside_extras(battery: Battery, answers: GivenLevels) -> dict[str, float] | None:
    """The whole scale that all the levels but one or two form, if there is just one, and it has most of the cells."""
    if not battery.places or len(battery.levels) > MOST_UNKNOWN_LEVELS + 2:
        return None
    if sum(may_be_graded(level, vocabulary()) for level in answers.texts(battery.levels)) < 2:
        return None  # Plain categories are spared the many trials below.
    counts = _level_counts(battery.places, answers)
    for size in range(1, min(2, (len(battery.levels) - 2) // 2) + 1):
        scales = []
        for extras in map(frozenset, combinations(sorted(battery.levels), size)):
            rest = battery.levels - extras
            if 2 * sum(counts[level] for level in extras) < counts.total() and not answers.are_values(rest):
                scales.append(whole_scale(answers.texts(rest), answers.texts(extras)))
        found = [scale for scale in scales if scale is not None]
        if found:
            return found[0] if len(found) == 1 else None
    return None


def _extends(order: list[str], scale: dict[str, float], counts: Counter[str]) -> bool:
    """Whether an order from the data is a known scale with a further end, or with the midpoint that it lacked.

    A level that means no answer also falls near the middle. But a true midpoint is no rarer than both its neighbours.
    """
    steps = np.diff([scale[level] for level in order if level in scale])
    sizes = [counts[folded(level)] for level in order]
    inner = [k for k in range(1, len(order) - 1) if order[k] not in scale]
    are_midpoints = all(2 * k + 1 == len(order) and sizes[k] >= min(sizes[k - 1], sizes[k + 1]) for k in inner)
    return are_midpoints and bool((steps >= 0).all() or (steps <= 0).all())


def _on_order(names: list[object], order: list[str]) -> Advice:
    return Advice.of(
        f"The levels of {quoted(names, 3)} were put in the order {quoted(order, len(order))}, found from the data, "
        "which cannot tell which end is high. To confirm or change it, pass ",
        Argument("kinds", {names[0]: order}),
        ", and likewise for the others.",
        columns=tuple(names),
        cause=Cause.GUESSED_ORDER,
        remedy=(Argument("kinds", dict.fromkeys(names, order)),),
        examples=tuple(order),
    )


def _with_strays(j: int, answers: GivenLevels, scales: list[Reading]) -> Reading | None:
    """The scale of other columns that column ``j`` has too, but for a few slips."""
    given = {text: count for text, count in answers.tallies[j].counts.items() if text not in answers.refusals[j]}
    for reading in scales:
        levels = set(map(folded, reading.levels))
        strays = sum(count for text, count in given.items() if folded(text) not in levels)
        if strays <= MOST_STRAYS * sum(given.values()):
            return reading
    return None


def _scale_of_common_levels(j: int, answers: GivenLevels) -> dict[str, float] | None:
    """The scale of a column's common levels, with those of its rare ones that fit on it."""
    counts = _level_counts([j], answers)
    rare = sorted(level for level, count in counts.items() if count <= RARE)
    levels = frozenset(counts).difference(rare)
    if not rare or not 3 <= len(levels) <= MOST_UNKNOWN_LEVELS or answers.are_values(levels):
        return None
    if answers.scale(levels) is None:
        return None
    for level in rare:
        if answers.scale(levels | {level}) is not None:
            levels |= {level}
    return answers.scale(levels)


def _all_with_strays(places: list[int], answers: GivenLevels) -> dict[int, Reading]:
    """The ratings among columns of which none is free of slips, so that no clean one shows their scale."""
    found = {}
    for j in places:
        scale = _scale_of_common_levels(j, answers)
        if scale is not None:
            found[j] = Reading.of_scale(Kind.RATING, scale, reason=IN_WORDS, worded=True)
    scales = sorted(dict.fromkeys(found.values()), key=lambda reading: (-len(reading.levels), reading.levels))
    readings: dict[int, Reading] = {}
    for j, own in found.items():
        reading = _with_strays(j, answers, [one for one in scales if set(own.levels) <= set(one.levels)])
        if reading is not None:
            readings |= answers.readings([j], reading)
    return readings


def _scored_statements(answers: GivenLevels, rated: Container[int]) -> dict[int, Reading]:
    """The items of an inventory, which each have levels of their own. One such column could be coded categories."""
    found: dict[int, Reading] = {}
    for levels, places in answers.holders.items():
        points = statement_points(answers.texts(levels))
        if points is not None:
            found |= answers.readings(places, Reading.of_scale(Kind.RATING, points, reason=BY_POINTS))
    return {j: reading for j, reading in found.items() if j not in rated} if len(found) >= FEWEST_ITEMS else {}


def _odd_levels(battery: Battery, answers: GivenLevels, scales: list[Reading]) -> list[str]:
    """The levels without one of which a battery, or a column much like a battery's, would be a rating."""
    is_like_a_rating = any(len(battery.levels.intersection(map(folded, scale.levels))) >= 3 for scale in scales)
    if not 4 <= len(battery.levels) <= MOST_UNKNOWN_LEVELS:
        return []
    if len(battery.places) < FEWEST_ITEMS and not is_like_a_rating:
        return []
    return answers.texts(frozenset(level for level in battery.levels if answers.scale(battery.levels - {level})))


def _on_unknown_order(names: list[object], odd: list[str]) -> Advice:
    return Advice.of(
        f"The levels of {quoted(names, 3)} look like a rating, but were read as categories, as the place of "
        f"{quoted(odd)} is unknown. List the levels from low to high with ",
        Argument("kinds"),
        ".",
        columns=tuple(names),
        cause=Cause.GUESSED_ORDER,
        examples=tuple(odd),
    )


def read_ratings(
    tallies: Mapping[int, Tally], rows: Bools | None, listed: Container[object]
) -> tuple[dict[int, Reading], list[Advice]]:
    """The readings of those columns of text that are ratings or yes/no, by place, and cautions on guessed orders.

    Columns whose levels the user has ``listed`` are evidence for their battery, but need no caution.
    """
    answers = GivenLevels({j: tally for j, tally in tallies.items() if len(tally.counts) <= MOST_TEXTS})
    found: dict[int, Reading] = {}
    others = []
    for levels, places in answers.holders.items():
        scale = yes_no_values(answers.texts(levels))
        if scale is None:
            others.append(levels)
        elif len(levels) > 1:
            found |= answers.readings(places, Reading.of_scale(Kind.YES_NO, scale, reason=YES_NO_IN_WORDS, worded=True))

    batteries = sorted(_batteries(answers, others), key=lambda battery: -len(battery.places))
    scales = []
    for battery in batteries:
        if battery.scale is not None:
            scales.append(Reading.of_scale(Kind.RATING, battery.scale, reason=IN_WORDS, worded=True))
            found |= answers.readings(battery.places, scales[-1])
    found |= _scored_statements(answers, found)
    cautions = []
    unknown = [battery for battery in batteries if battery.scale is None]
    for battery in unknown:
        for j in battery.places:
            reading = _with_strays(j, answers, scales)
            if reading is not None:
                found |= answers.readings([j], reading)
        battery.places = sorted(j for j in battery.places if j not in found)
        order = _order_from_data(battery, answers, rows)
        known = _scale_beside_extras(battery, answers)
        if known is not None and not (order and _extends(order, known, _level_counts(battery.places, answers))):
            found |= answers.readings(
                battery.places, Reading.of_scale(Kind.RATING, known, reason=IN_WORDS, worded=True)
            )
        elif order is not None:
            scale = {level: float(place) for place, level in enumerate(order, 1)}
            found |= answers.readings(battery.places, Reading.of_scale(Kind.RATING, scale, reason=FROM_THE_DATA))
            guessed = [tallies[j].name for j in battery.places if tallies[j].name not in listed]
            cautions += [_on_order(guessed, order)] if guessed else []
    found |= _all_with_strays([j for battery in unknown for j in battery.places if j not in found], answers)
    for battery in unknown:
        names = [tallies[j].name for j in battery.places if j not in found and tallies[j].name not in listed]
        odd = _odd_levels(battery, answers, scales) if names else []
        cautions += [_on_unknown_order(names, odd)] if odd else []
    return found, cautions
