"""The divisive tree of Macnaughton-Smith and others (1964), as Kaufman and Rousseeuw (1990) give it. Arrays only."""

import numpy as np

from clustcore.base.arrays import Bools, Floats, Ints
from clustcore.base.progress import progress

CLOSE = 1e-9  # Running means this near, as a share of the diameter, may be in the wrong order through rounding.


def _sums(rows: Floats) -> Floats:
    """Sums from left to right, whose rounding is R's and so decides near ties as it does."""
    return rows.cumsum(axis=1)[:, -1]


def _leaders(scores: Floats, slack: float, kinds: Ints) -> Ints:
    """The members that may have the highest score. Of identical ones only the first can win."""
    near = np.flatnonzero(scores >= scores.max() - slack)
    return near if len(near) == 1 else near[np.sort(np.unique(kinds[near], return_index=True)[1])]


def _splinter(block: Floats, diameter: float, kinds: Ints) -> Bools:
    """The most remote member leaves; then, one by one, whoever is nearer on average to those who left."""
    size, slack = len(block), CLOSE * diameter
    totals, to_gone, gone = block.sum(axis=1), np.zeros(size), np.zeros(size, dtype=bool)
    near = _leaders(totals, slack * size, kinds)
    mover = near[_sums(block[near]).argmax()]
    for count in range(1, size):
        gone[mover], totals[mover] = True, -np.inf
        if not (others := size - count - 1):
            break
        to_gone += block[mover]
        gains = (totals - to_gone) / others - to_gone / count
        near = _leaders(gains, slack * size / others, kinds)
        gains = gains[near]
        if len(near) > 1 or abs(gains[0]) <= slack * size / others:
            rows = block[near]
            gains = _sums(rows[:, ~gone]) / others - _sums(rows[:, gone]) / count
        if gains.max() <= 0:
            break
        mover = near[gains.argmax()]
    return gone


def _kinds(matrix: Floats) -> Ints:
    """For each observation, an earlier one with the very same dissimilarities, or else itself."""
    first = (matrix == 0).argmax(axis=1)
    return np.array([j if np.array_equal(matrix[i], matrix[j]) else i for i, j in enumerate(first)])


def divide(matrix: Floats) -> tuple[Ints, Floats]:
    """The leaves from left to right, and between each two the diameter of the last cluster that held both."""
    n, kinds = len(matrix), _kinds(matrix)
    order, heights, pending, done = np.arange(n), np.zeros(n - 1), [(0, n)], 0
    with progress(n - 1, "splitting") as bar:
        while pending:
            start, stop = pending.pop()
            members = order[start:stop]
            block = matrix if len(members) == n else matrix[np.ix_(members, members)]
            if diameter := block.max():
                gone = _splinter(block, diameter, kinds[members])
                left = gone == gone[0]
                middle = start + int(left.sum())
                order[start:stop], heights[middle - 1] = np.concatenate([members[left], members[~left]]), diameter
                pending += [(a, b) for a, b in ((start, middle), (middle, stop)) if b - a > 1]
            done += 1 if diameter else len(members) - 1
            bar.reach(done)
    return order, heights


def merge_of_banner(order: Ints, heights: Floats) -> Ints:
    """R's ``merge``: the gaps between neighbours close from the lowest up, and equal ones from the right."""
    names, far_end, rows = (-order - 1).tolist(), list(range(len(order))), []  # Both hold at the ends of each run.
    for step, gap in enumerate(np.lexsort((-np.arange(len(heights)), heights)).tolist(), start=1):
        rows.append((names[gap], names[gap + 1]))
        first, last = far_end[gap], far_end[gap + 1]
        names[first] = names[last] = step
        far_end[first], far_end[last] = last, first
    return np.array(rows, dtype=np.intp)
