"""Restricted cubic splines, with their knots where Hmisc puts them. Arrays only."""

import numpy as np

from clustcore.base.arrays import Floats

LEAST_KNOTS = 3
HEAP = 0.05  # A value with this share of the rows is a heap, such as the zeros of an amount.
SHORT = 100  # With fewer values, the outer knots are the fifth from each end.


def _quantiles(ordered: Floats, low: float, high: float, count: int) -> Floats:
    """Evenly spaced quantiles (count,) of sorted values, rounded as in R: that decides whether two knots are one."""
    place = 1 + (len(ordered) - 1) * np.linspace(low, high, count)
    below = ordered[np.floor(place).astype(int) - 1]
    above = ordered[np.ceil(place).astype(int) - 1]
    share = place % 1
    return np.where(below == above, below, (1 - share) * below + share * above)


def knots_for(values: Floats, nk: int) -> Floats:
    """About ``nk`` distinct knots for ``values`` (n,). Fewer than three mean that they allow no spline."""
    distinct, counts = np.unique(values, return_counts=True)
    if len(distinct) <= nk + 2:
        return distinct[1:-1] if len(values) > 5 else distinct[:0]
    heaps = counts / len(values) >= HEAP
    # If only the ends are heaps, the value next to each is a knot, and the rest are placed beyond it.
    low_heap, high_heap = heaps[[0, -1]] & ~heaps[1:-1].any()
    fixed = distinct[[1, -2]][[low_heap, high_heap]]
    between = slice(2 if low_heap else 0, -2 if high_heap else None)
    rest = np.repeat(distinct[between], counts[between])
    count = nk - len(fixed)
    if count == 1:
        return np.unique([*fixed, np.median(rest)])
    tail = 0.1 if nk == 3 else 0.05 if nk <= 6 else 0.025
    knots = _quantiles(rest, 0.5 if count == 2 else tail, 1 - tail, count)
    if len(set(knots)) < min(count, LEAST_KNOTS):
        knots = _quantiles(rest, tail, 1 - tail, 2 * count)
        if low_heap and len(set(knots)) < LEAST_KNOTS:
            middle = fixed.mean() if high_heap else np.median(rest)
            knots = np.sort([fixed[0], middle, fixed[1] if high_heap else knots[-1]])
        if len(set(knots)) < LEAST_KNOTS:
            return distinct[:0]
    if 5 <= len(rest) < SHORT:
        if not low_heap:
            knots[0] = rest[4]
        if not high_heap:
            knots = np.concatenate([knots[: count - 1], [rest[-5]], knots[count:]])
    return np.unique([*fixed, *knots])


def spline(values: Floats, knots: Floats) -> Floats:
    """Columns (n, knots - 1) that span the cubic splines which are linear beyond the outer knots: first the values."""
    cubes = (np.maximum(values[:, None] - knots, 0) / np.ptp(knots)) ** 3
    # Each of these divided differences is quadratic beyond the last knot, with the same leading term.
    differences = (cubes[:, :-1] - cubes[:, -1:]) / ((knots[-1] - knots[:-1]) / np.ptp(knots))
    return np.column_stack([values, differences[:, :-1] - differences[:, -1:]])
