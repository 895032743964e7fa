"""Tick boxes: columns with one value and blanks, where a blank means no."""

from collections.abc import Container, Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from clustcore.base.arrays import Bools, Floats
from clustcore.columns.cells import Tally
from clustcore.columns.column import BLANK, FEWEST_VALUES, Kind, Reading
from clustcore.columns.ratings import is_non_answer, yes_no_values
from clustcore.columns.written import DATE_LIKE, NUMBER_LIKE

TICK_BOX = "tick box, whose blank means no"
UNLESS_UNREACHED = "tick box, whose blank means no if the question was reached"
NEARLY_ALL = 0.9  # A lone column that is so often filled in is a constant with holes.
FEWEST_WITNESSES = 3
MOST_WITNESSES = 6


def has_one_value(tally: Tally) -> bool:
    """Whether a column has blanks, and one value in any spelling."""
    return tally.blanks > 0 and len(tally.counts) <= 3 and len(tally.spellings()) == 1


def as_tick_box(tally: Tally) -> Reading:
    return Reading(Kind.YES_NO, levels=(BLANK, next(iter(tally.counts))), numbers=(0.0, 1.0), reason=TICK_BOX)


def _is_tick_box(tally: Tally, neighbours: list[Tally]) -> bool:
    """``neighbours`` are the columns beside it that also have one value and blanks."""
    text = next(iter(tally.counts)).strip()
    if tally.filled < FEWEST_VALUES or DATE_LIKE.fullmatch(text) or text in ("0", "False"):
        return False
    # Constants are blank in the same rows, those of the people who left. Options are ticked by different people.
    is_option = any(not np.array_equal(other.codes < 0, tally.codes < 0) for other in neighbours)
    is_often_blank = tally.filled < NEARLY_ALL * (tally.filled + tally.blanks)
    if NUMBER_LIKE.fullmatch(text) and text != "1":  # Some tools write the number of the option.
        return is_option and is_often_blank and text.isdigit() and int(text) < 100
    if is_non_answer(text) or yes_no_values([text]) == {text: 0}:
        return is_option and is_often_blank
    return is_often_blank or (is_option and any(other.blanks > other.filled / 4 for other in neighbours))


def read_tick_boxes(tallies: Mapping[int, Tally], declared: Container[Any]) -> dict[int, Reading]:
    """The tick boxes among columns that each `has_one_value`, by place. The header has ``declared`` some."""
    found = {}
    for j, tally in tallies.items():
        if tally.name in declared or _is_tick_box(tally, [tallies[k] for k in (j - 1, j + 1) if k in tallies]):
            found[j] = as_tick_box(tally)
    return found


def _witnesses(answered: Mapping[int, float], start: int) -> list[int]:
    """Questions that someone who left before column ``start`` has not answered. ``answered`` has their shares."""
    later = [j for j in answered if j > start]
    earlier = [j for j in answered if j < start]
    missing = max(FEWEST_WITNESSES - len(later), 0)
    around = earlier[max(len(earlier) - missing, 0) :] + later
    # A column that is always filled in, such as a weight, was not asked.
    asked = [j for j in around if answered[j] < 1]
    if len(asked) < max(FEWEST_WITNESSES, len(around) / 2):
        return []
    return asked[:: -(-len(asked) // MOST_WITNESSES)]


def unreached(values: Floats, boxes: Container[int], used: Sequence[int]) -> list[tuple[list[int], list[int], Bools]]:
    """For each run of tick boxes that some people never reached: its places, its witnesses, and those (n,) rows.

    Such a person ticked none of the boxes, and answered none of the questions from there to the end. ``values`` are
    (n, p), and ``used`` has the places of the columns that count.
    """
    shares = {j: float(np.mean(~np.isnan(values[:, j]))) for j in used if j not in boxes}
    answered = {j: share for j, share in shares.items() if share >= 0.25}
    found = []
    for are_boxes, places in groupby(used, key=boxes.__contains__):
        run = list(places)
        witnesses = _witnesses(answered, run[0]) if are_boxes else []
        if witnesses:
            gone = np.isnan(values[:, witnesses]).all(axis=1) & ~(values[:, run] == 1).any(axis=1)
            if gone.any():
                found.append((run, witnesses, gone))
    return found
