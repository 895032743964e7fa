"""Weighted contingency tables. A factor is a row of level numbers from 0, with -1 for a hole."""

from collections.abc import Iterator

import numpy as np

from clustcore.base.arrays import Floats, Ints, slices
from clustcore.numerics.moments import row_chunks

MOST_DENSE_CELLS = 200  # For tables up to this size, one product of indicators beats a count for each pair.
MOST_STACKED_LEVELS = 512


def cross_table(first: Ints, second: Ints, shape: tuple[int, int], weights: Floats | None) -> Floats:
    """The table of two factors (n,) with ``shape`` levels, on the rows that have both."""
    # Holes are counted in a first row and column, which are cut off.
    height, width = int(shape[0]) + 1, int(shape[1]) + 1
    cells = first.astype(np.intp) * width + second + (width + 1)
    return np.bincount(cells, weights, height * width).reshape(height, width)[1:, 1:].astype(float)


def cross_tables(
    codes: Ints, n_levels: Ints, weights: Floats | None, a: Ints, b: Ints | None = None
) -> Iterator[tuple[Ints, Ints, Floats]]:
    """The tables of the factors ``a`` with the factors ``b``, or else of each two in ``a``. ``codes`` is (q, n).

    Yields stacks of one shape: the places in ``a`` (m,), the places in ``b`` (m,), and the tables (m, height, width).
    """
    groups = list(_alike(n_levels[a]))
    others = a if b is None else b
    for place, down in enumerate(groups):
        for across in groups[place:] if b is None else _alike(n_levels[b]):
            i, j = np.nonzero((down[:, None] < across) | (across is not down))
            if not len(i):
                continue
            first = codes[a[down]]
            second = first if across is down else codes[others[across]]
            shape = (n_levels[a[down[0]]], n_levels[others[across[0]]])
            if shape[0] * shape[1] > MOST_DENSE_CELLS:
                tables = np.array([cross_table(first[u], second[v], shape, weights) for u, v in zip(i, j)])
            else:
                tables = _by_product(first, second, shape, weights)[i, :, j, :]
            yield down[i], across[j], tables


def _alike(n_levels: Ints) -> Iterator[Ints]:
    """The places of the factors, in small groups with one number of levels."""
    for size in np.unique(n_levels[n_levels > 0]):
        group = np.flatnonzero(n_levels == size)
        yield from (group[run] for run in slices(len(group), MOST_STACKED_LEVELS // size))


def _by_product(first: Ints, second: Ints, shape: tuple[int, int], weights: Floats | None) -> Floats:
    """All the tables of ``first`` (a, n) with ``second`` (b, n), as (a, height, b, width)."""
    joint = np.zeros((len(first) * shape[0], len(second) * shape[1]))
    for rows in row_chunks(first.shape[1], sum(joint.shape)):
        x = _indicators(first[:, rows], shape[0])
        y = x if second is first else _indicators(second[:, rows], shape[1])
        joint += (x if weights is None else x * weights[rows]) @ y.T
    return joint.reshape(len(first), shape[0], len(second), shape[1])


def _indicators(codes: Ints, size: int) -> Floats:
    """One row for each level of each factor (q, m), in single precision, in which plain counts are exact."""
    levels = np.arange(size, dtype=codes.dtype)
    return (codes[:, None, :] == levels[:, None]).reshape(-1, codes.shape[1]).astype(np.float32)
