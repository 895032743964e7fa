"""Numbers that probably stand for missing, such as -99, or -1 among years."""

import numpy as np

from clustcore.base.arrays import Floats

SMALL_CODES = tuple(range(-9, 0))
LARGE_CODES = (-66, -77, -88, -97, -98, -99, -777, -888, -997, -998, -999, -9998, -9999, -99999)
CODES = SMALL_CODES + LARGE_CODES
HIGH_CODES = (9, 77, 88, 97, 98, 99, 777, 888, 997, 998, 999, 9998, 9999, 99999, 999999, 9999999, 99999999, 999999999)
NINES = (-99, -999, -9999, -99999)


def high_codes(values: Floats) -> list[int]:
    """The codes such as 99 that lie far above the other (n,) finite values. They are less sure than negative ones."""
    levels, counts = np.unique(values, return_counts=True)
    n_true = np.flatnonzero(~np.isin(levels, HIGH_CODES)).max(initial=-1) + 1
    if not 2 <= n_true < len(levels):
        return []
    # The true values may reach a code, as ratings reach 9. Then the codes start after the widest gap.
    first_code = n_true + int(np.diff(levels[n_true - 1 :]).argmax())
    gap = levels[first_code] - levels[first_code - 1]
    recurs = counts[first_code:].sum() > 2 or levels[first_code] > 9
    stand_apart = recurs and gap >= max(levels[first_code - 1] - levels[0], 3)
    return levels[first_code:].astype(int).tolist() if stand_apart else []


def low_codes(values: Floats) -> list[int]:
    """The negative codes that lie below the other (n,) finite values, lowest first. A scale of -2 to 2 has none."""
    if values.min(initial=0) not in CODES:
        return []
    negatives = np.unique(values[values < 0])
    others = values[values >= 0]
    if np.isin(negatives, CODES).all() and _stand_apart(values[values < 0], others):
        return negatives.astype(int).tolist()
    # Nines are suspect even in a column that has true negative values, if those are far smaller.
    far_down = negatives[negatives <= negatives[0] / 10]
    if negatives[0] in NINES and np.isin(far_down, LARGE_CODES).all():
        return far_down.astype(int).tolist()
    return []


def _is_bipolar(negatives: Floats, positives: Floats) -> bool:
    """Whether these sorted, distinct values are the two sides of one scale."""
    if np.array_equal(-negatives[::-1], positives):
        return True
    unbroken = negatives[0] == -len(negatives)
    return bool(unbroken and len(negatives) > 1 and len(positives) <= len(negatives) + 1)


def _stand_apart(coded: Floats, others: Floats) -> bool:
    """Whether the (m,) negative values of a column are no part of the range of its (n,) other values."""
    negatives = np.unique(coded)
    levels, counts = np.unique(others, return_counts=True)
    if len(levels) < 2 or _is_bipolar(negatives, levels[levels > 0]):
        return False
    gap = levels[0] - negatives[-1]
    span = levels[-1] - levels[0]
    if gap > 2 * span and len(others) > 2:  # As below years.
        return True
    if len(others) < 10:
        return False
    if 2 * np.count_nonzero(others != np.floor(others)) > len(
        others
    ):  # A measurement is not exactly whole time and again.
        return len(coded) > len(negatives) or bool(gap > span / 2)
    if gap > 1:
        is_rating = levels[0] == 1 and levels[-1] <= 10
        just_above = np.count_nonzero(others < levels[0] + gap - 1)
        usual = len(coded) > len(negatives) or negatives[0] in (-1, -9, *LARGE_CODES)
        # A thin tail has gaps by chance, but not where the values on both sides are many.
        beside_gap = just_above + len(coded)
        crowded = beside_gap >= 8 and (
            beside_gap > len(others) / 6 or gap > span / 4 or len(coded) > 8 * len(negatives)
        )
        return bool(usual and (is_rating or crowded))
    if len(negatives) > 1:  # The lower ones may still stand apart, as -9 and -8 do from -1.
        steps = np.diff(negatives)
        return bool(steps.max() > 3 and np.count_nonzero(coded <= negatives[steps.argmax()]) > 4)
    # -1 adjoins 0. The values of a true scale thin out towards it, whereas counts and ratings stop short.
    stops_short = len(coded) > 2 * counts[0] + 4 or counts[0] >= 0.6 * counts.max()
    return bool(len(others) >= 30 and levels[-1] >= 4 and stops_short)
