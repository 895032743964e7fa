"""Hoeffding's D of every pair of columns, in n log n steps per pair. Arrays only."""

from itertools import product

import numpy as np

from clustcore.base.arrays import Bools, Floats, Ints, slices

FEWEST_ROWS = 5  # D is a mean over sets of five rows.
SMALL_GROUP = 64  # Up to this size, comparing all pairs of bytes is quicker than halving again.
CELLS_AT_ONCE = 2**16  # Few enough to stay in the processor's cache.


def smaller_before(sequences: Ints) -> Ints:
    """For m permutations (m, n) of 0, ..., n - 1: how many smaller values precede each value, as (m, n) by value.

    The values are split into their lower and upper half, each keeping its order, and so on within the halves.
    At each split, an upper value is credited with the lower ones that stood before it.
    """
    m, n = sequences.shape
    splits = ((n - 1) // SMALL_GROUP).bit_length()
    last_size = -(-n // 2**splits)
    size = last_size * 2**splits
    # Larger values at the end change no count, and make every split even.
    padded = np.hstack([sequences, np.broadcast_to(np.arange(n, size), (m, size - n))])
    # One integer carries the count in its high 32 bits, then the value's last group, then 6 bits for its place there.
    groups, places = np.divmod(np.arange(size, dtype=np.int64), last_size)
    cells = (groups * SMALL_GROUP + places)[padded].ravel()
    starts = np.arange(m) * size  # The lowest value of each group, counted through all the permutations.
    for split in reversed(range(splits)):
        half = last_size * 2**split
        is_upper = (cells & (SMALL_GROUP << split)) != 0
        positions = np.flatnonzero(is_upper)
        upper = cells[positions]
        lower = cells[np.flatnonzero(~is_upper)]
        # What precedes an upper value is the earlier groups, its group's earlier upper values, and lower values.
        lower_before = positions.reshape(-1, half) - np.arange(2 * half * len(starts), step=2 * half)[:, None]
        lower_before -= np.arange(half)
        upper += lower_before.ravel().astype(np.int64, copy=False) << 32
        cells = np.concatenate([lower, upper])
        starts = np.concatenate([starts, starts + half])

    cells = cells.reshape(-1, last_size)
    inside = cells & (SMALL_GROUP - 1)
    by_step = np.ascontiguousarray(inside.astype(np.uint8).T)
    within = np.zeros_like(by_step)
    for step in range(last_size - 1):
        within[step + 1 :] += (by_step[step + 1 :] > by_step[step]).view(np.uint8)
    counts = np.empty(m * size, dtype=np.int64)
    counts[starts[:, None] + inside] = (cells >> 32) + within.T
    return counts.reshape(m, size)[:, :n]


class _SortedColumns:
    """The columns of ``values`` (n, p), each sorted once, with holes last. Every array has one row per column."""

    def __init__(self, values: Floats) -> None:
        columns = np.ascontiguousarray(values.T)
        p, n = columns.shape
        self.known = ~np.isnan(columns)
        self.order = np.argsort(columns, axis=1)
        self.first = np.empty((p, n), dtype=np.intp)  # The first place of each row's run of equal values.
        self.end = np.empty((p, n), dtype=np.intp)  # One past its last place.
        rising = np.empty((p, n), dtype=np.intp)
        self.tied = np.zeros(p, dtype=bool)
        for j, order in enumerate(self.order):
            ordered = columns[j, order]
            is_new = np.append(True, ordered[1:] != ordered[:-1])
            run = np.cumsum(is_new) - 1
            self.tied[j] = not is_new.all()
            if self.tied[j]:
                order[:] = np.sort(run * n + order) % n  # Equal values follow the order of the rows.
            edges = np.append(np.flatnonzero(is_new), n)
            self.first[j, order] = edges[run]
            self.end[j, order] = edges[run + 1]
            rising[j, order] = np.arange(n)
        # The place of each row, with ties in the order of the rows, and against it.
        self.places = (rising, self.first + self.end - 1 - rising)

    def mid_ranks(self, columns: Ints, shared: Bools) -> Floats:
        """The ranks (m, n) of m columns among the rows that are ``shared`` (m, n)."""
        first = self.first[columns]
        end = self.end[columns]
        if not shared.all():
            below = np.pad(np.take_along_axis(shared, self.order[columns], 1).cumsum(axis=1), ((0, 0), (1, 0)))
            first = np.take_along_axis(below, first, 1)
            end = np.take_along_axis(below, end, 1)
        return (first + end + 1) / 2

    def lower_in_both(self, down: Ints, across: Ints) -> Floats:
        """For m pairs of columns, how many rows are below each row in both: (m, n).

        A tie counts a half in each column, which is the mean over breaking the ties one way and the other.
        A row with a hole comes last, so it is below no complete row.
        """
        ways_down = self.places[: 1 + int(self.tied[down].any())]
        ways_across = self.places[: 1 + int(self.tied[across].any())]
        m, n = len(down), self.order.shape[1]
        offsets = n * np.arange(m)[:, None]
        total = np.zeros((m, n))
        for x, y in product(ways_down, ways_across):
            heights = y[across]
            sequences = np.empty(m * n, dtype=np.intp)
            sequences[x[down] + offsets] = heights
            total += smaller_before(sequences.reshape(m, n)).ravel()[heights + offsets]
        return total / (len(ways_down) * len(ways_across))


def _statistics(columns: _SortedColumns, down: Ints, across: Ints) -> Floats:
    """30 D, and the mean and the largest of |F(x, y) - G(x) H(y)|, for m pairs of columns: (3, m)."""
    shared = columns.known[down] & columns.known[across]
    rows = shared.sum(axis=1)
    n = np.maximum(rows, FEWEST_ROWS).astype(float)
    x = columns.mid_ranks(down, shared)
    y = columns.mid_ranks(across, shared)
    lower = columns.lower_in_both(down, across)
    gaps = np.abs(lower + 1 - x * y / n[:, None]) * shared

    lower *= shared
    less_two = (x - 2) * (y - 2) * shared
    margins = np.einsum("ij,ij,ij->i", less_two, x - 1, y - 1)
    mixed = np.einsum("ij,ij->i", less_two, lower)
    joint = np.einsum("ij,ij->i", lower, lower - 1)
    D = (margins - 2 * (n - 2) * mixed + (n - 2) * (n - 3) * joint) / (n * (n - 1) * (n - 2) * (n - 3) * (n - 4))
    found = np.array([30 * D, gaps.sum(axis=1) / n**2, gaps.max(axis=1) / n])
    return np.where(rows >= FEWEST_ROWS, found, np.nan)


def hoeffding(values: Floats) -> Floats:
    """The `_statistics` (3, p, p) of ``values`` (n, p), on each pair's rows; NaN where those are too few."""
    n, p = values.shape
    columns = _SortedColumns(values)
    matrices = np.zeros((3, p, p))
    all_down, all_across = np.triu_indices(p, 1)
    for part in slices(len(all_down), max(CELLS_AT_ONCE // n, 1)):
        matrices[:, all_down[part], all_across[part]] = _statistics(columns, all_down[part], all_across[part])
    matrices += matrices.transpose(0, 2, 1)
    np.fill_diagonal(matrices[0], 1.0)
    return matrices
