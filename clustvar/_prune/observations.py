"""A table with one row per observation, which is what the guards count. Arrays only.

The associations are the same as in the table given, whether repeats were written out or given as weights.
"""

import numpy as np

from clustcore.base.arrays import Floats
from clustcore.numerics.mixed_coding import Mixed

MOST_REPEATS = 10  # A row that occurs more often is a common state, such as all zeros, and no duplicated record.
LEAST_DISTINCT = 5  # Fewer different values may be codes rather than measurements.
MOST_COUNTED = 100_000  # Larger counts are no more convincing, so they are scaled down.


def observations(data: Mixed, weights: Floats | None) -> Mixed:
    """Merge duplicated records, and write out a table of counts. ``weights`` (n,) are on the user's scale."""
    if weights is not None and _is_table_of_counts(data, weights):
        repeats = np.ceil(weights * min(MOST_COUNTED / weights.sum(), 1.0)).astype(np.intp)
        rows = np.repeat(np.arange(data.n), repeats)
        return Mixed(data.numbers[rows], data.codes[:, rows], data.n_levels, (weights / repeats)[rows])
    return _without_duplicates(data)


def _is_table_of_counts(data: Mixed, weights: Floats) -> bool:
    """Whether the weights are whole, and the rows are most cells of the cross-table of all the columns, once each."""
    if (weights % 1).any() or not 1 < data.p <= np.log2(2 * data.n):
        return False
    cells = _cells(data)
    n_possible = np.prod([float(len(np.unique(column))) for column in cells.T])
    return bool(n_possible <= 2 * data.n and len(np.unique(cells, axis=0)) == data.n)


def _may_have_duplicates(numbers: Floats) -> bool:
    """False if no two rows of ``numbers`` (n, p) agree. A few measurements settle that, without sorting whole rows."""
    suspects = np.arange(len(numbers))
    for column in numbers.T:
        values = np.nan_to_num(column[suspects], nan=np.inf)
        if (values != np.rint(values)).any():
            _, value, repeats = np.unique(values, return_inverse=True, return_counts=True)
            suspects = suspects[repeats[value] > 1]
        if not len(suspects):
            return False
    return True


def _cells(data: Mixed) -> Floats:
    """The whole table (n, p) as numbers, in which holes equal each other."""
    return np.column_stack([np.nan_to_num(data.numbers, nan=np.inf), data.codes.T])


def _without_duplicates(data: Mixed) -> Mixed:
    """Rows that agree in everything, even in a measurement that no other rows share, become one heavier row."""
    if not _may_have_duplicates(data.numbers):
        return data
    n_values = {}  # Of each column of measurements.
    for j, column in enumerate(data.numbers.T):
        known = column[~np.isnan(column)]
        if (known % 1).any():
            n_values[j] = len(np.unique(known))
    if max(n_values.values(), default=0) < LEAST_DISTINCT:
        return data
    cells = np.ascontiguousarray(_cells(data))
    whole_rows = cells.view(np.dtype((np.void, cells.strides[0])))[:, 0]
    _, first, record, repeats = np.unique(whole_rows, return_index=True, return_inverse=True, return_counts=True)
    if not 1 < repeats.max() <= MOST_REPEATS:
        return data
    distinct = data.numbers[first]
    if not any(LEAST_DISTINCT <= count == np.isfinite(distinct[:, j]).sum() for j, count in n_values.items()):
        return data
    order = np.argsort(first)
    weights = np.bincount(record, data.weights).astype(float)[order]
    return Mixed(distinct[order], data.codes[:, first[order]], data.n_levels, weights)
