"""The association of variables of any type, from 0 to 1, each pair on the rows where both are known.

It is |r| for two numbers, the root of the correlation ratio for a number and a factor, and the first canonical
correlation for two factors. A pair with too few rows, or with a variable that is constant on them, has 0.
"""

import numpy as np
from scipy import sparse

from clustcore.association.correlation import LEAST_ROWS, pair_moments
from clustcore.association.shifting import CANCELLING, Shifted
from clustcore.base.arrays import Floats, Ints, ratio, slices
from clustcore.numerics.cross_tables import cross_tables
from clustcore.numerics.mixed_coding import Mixed
from clustcore.numerics.moments import row_chunks

MOST_LEVEL_SUMS = 2**21  # Held at once, for a batch of factors.


def associations(data: Mixed, a: Ints, b: Ints) -> Floats:
    """A new block (a, b) for two sorted sets of variables."""
    same = np.array_equal(a, b)
    # Numeric variables come first.
    i = int(np.searchsorted(a, data.p1))
    j = int(np.searchsorted(b, data.p1))
    x = _columns(data.numbers, a[:i])
    y = x if same else _columns(data.numbers, b[:j])
    result = np.zeros((len(a), len(b)))
    if i and j:
        moments = pair_moments(x, None if same else y, weights=data.weights, least_rows=LEAST_ROWS)
        np.abs(moments.correlations, out=result[:i, :j])
    if j and i < len(a):
        result[i:, :j] = _root_ratios(data, a[i:] - data.p1, y)
    if i and j < len(b):
        result[:i, j:] = (result[i:, :j] if same else _root_ratios(data, b[j:] - data.p1, x)).T
    if i < len(a) and j < len(b):
        result[i:, j:] = _canonical_correlations(data, a[i:] - data.p1, b[j:] - data.p1)
    return np.minimum(result, 1.0, out=result)


def associations_with(data: Mixed, target: int) -> Floats:
    """Of every variable with one of them: (p,)."""
    everything = np.arange(data.p)
    blocks = [associations(data, everything[run], np.array([target])) for run in slices(data.p, 1024)]
    return np.vstack(blocks)[:, 0]


def standardised_residuals(tables: Floats) -> Floats:
    """Of cross-tables (..., height, width). Their singular values are the canonical correlations."""
    down = tables.sum(axis=-1, keepdims=True)
    margins = down * tables.sum(axis=-2, keepdims=True)
    expected = ratio(margins, down.sum(axis=-2, keepdims=True))
    return ratio(tables - expected, np.sqrt(margins))


def _columns(numbers: Floats, chosen: Ints) -> Floats:
    """The sorted ``chosen`` columns, without a copy if they are adjacent."""
    if len(chosen) and chosen[-1] - chosen[0] == len(chosen) - 1:
        return numbers[:, chosen[0] : chosen[-1] + 1]
    return numbers[:, chosen]


def _root_ratios(data: Mixed, factors: Ints, values: Floats) -> Floats:
    """The roots of the correlation ratios (q, m) of q ``factors`` with ``values`` (n, m)."""
    weights = np.ones(data.n) if data.weights is None else data.weights
    columns = Shifted(values, weights)
    most = MOST_LEVEL_SUMS // (values.shape[1] * max(int(data.n_levels[factors].max()), 1))
    batches = (factors[run] for run in slices(len(factors), most))
    return np.sqrt(np.vstack([_ratios(data.codes[batch], columns, weights) for batch in batches]))


def _ratios(codes: Ints, columns: Shifted, weights: Floats) -> Floats:
    """The share of the spread of each of m ``columns`` that lies between the levels of each factor (q, n): (q, m)."""
    q, n = codes.shape
    m = columns.values.shape[1]
    size = max(int(codes.max()) + 1, 1)
    sums = np.zeros((q, size, m))
    mass = np.zeros((q, size, m))
    plain_squares = np.zeros((q, m))
    count = np.zeros((q, m))
    for rows in slices(n, max(2**18 // (q + m), 1024, size)):
        x, has_x = columns.run(rows)
        known = (codes[:, rows] >= 0).T
        heavy = known * weights[rows, None]
        # Each row has one entry for each factor. That of a hole is 0, so its level does not matter.
        cells = np.maximum(codes[:, rows].T, 0) + size * np.arange(q)
        levels = sparse.csc_array((heavy.ravel(), cells.ravel(), q * np.arange(len(x) + 1)), (q * size, len(x)))
        sums += (levels @ x).reshape(q, size, -1)
        mass += (levels @ has_x.astype(float, order="C")).reshape(q, size, -1)
        plain_squares += heavy.T @ (x * x)
        count += known.T.astype(np.float32) @ has_x.astype(np.float32)
    mean = ratio(sums.sum(axis=1), mass.sum(axis=1))
    between = (mass * (ratio(sums, mass) - mean[:, None]) ** 2).sum(axis=1)
    squares = plain_squares - mean * sums.sum(axis=1)
    enough = count >= LEAST_ROWS
    for i, j in np.argwhere(enough & (squares < CANCELLING * plain_squares)):
        shared = weights * ((codes[i] >= 0) & ~np.isnan(columns.values[:, j]))
        deviations = columns.centred_on(np.array([j]), shared[None])[0][0]
        level = np.maximum(codes[i], 0)
        between[i, j] = ratio(np.bincount(level, shared * deviations) ** 2, np.bincount(level, shared)).sum()
        squares[i, j] = shared @ deviations**2
    return ratio(between, squares * enough)


def _canonical_correlations(data: Mixed, a: Ints, b: Ints) -> Floats:
    """The first canonical correlations (a, b) of two sets of factors."""
    same = np.array_equal(a, b)
    result = np.zeros((len(a), len(b)))
    for i, j, tables in cross_tables(data.codes, data.n_levels, data.weights, a, None if same else b):
        residuals = standardised_residuals(tables)
        if residuals.shape[1] > residuals.shape[2]:
            residuals = residuals.swapaxes(1, 2)
        top = np.linalg.eigvalsh(residuals @ residuals.swapaxes(1, 2))[:, -1]
        result[i, j] = np.sqrt(np.maximum(top, 0.0))
    if same:
        result += result.T + np.eye(len(a))
    count = np.zeros(result.shape)
    for rows in row_chunks(data.n, len(a) + len(b)):
        count += (data.codes[a, rows] >= 0).astype(np.float32) @ (data.codes[b, rows] >= 0).T
    return result * (count >= LEAST_ROWS)
