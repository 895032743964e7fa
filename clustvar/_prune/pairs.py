"""The association of variables of any type, each pair on the rows where both are known. Arrays only."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from clustcore.base.arrays import Bools, Floats, Ints, ratio, slices
from clustcore.numerics.mixed_coding import Mixed
from clustcore.numerics.moments import row_chunks

LEAST_ROWS = 3  # Any two points are on a line.
CANCELLING = 1e-3  # A centred sum of squares below this share of the plain one has lost too many digits.


class Pairs:
    """Blocks of the matrix of |r|, roots of correlation ratios, and first canonical correlations.

    A pair with too few rows, or with a variable that is constant on them, has an association of 0.
    """

    def __init__(self, data: Mixed) -> None:
        self.data = data
        self.weights = np.ones(data.n) if data.weights is None else data.weights
        self.gaps = np.concatenate([data.moments.count < data.n, (data.codes < 0).any(axis=1)])
        self.scale = ratio(1.0, data.spread[: data.p1])
        self.shift = data.moments.mean
        if self.gaps.any():  # Unlike the mean, the median stays central in most subsets of the rows.
            self.shift = np.array([np.nanmedian(column) for column in data.numbers.T])

    def known(self, j: int) -> Bools:
        data = self.data
        return ~np.isnan(data.numbers[:, j]) if j < data.p1 else data.codes[j - data.p1] >= 0

    def between(self, a: Ints, b: Ints) -> Floats:
        """The associations of two sorted sets of variables."""
        p1, result, same = self.data.p1, np.zeros((len(a), len(b))), np.array_equal(a, b)
        i, j = np.searchsorted(a, p1), np.searchsorted(b, p1)
        if i and j:
            result[:i, :j] = self._correlations(a[:i], b[:j])
        if j and i < len(a):
            result[i:, :j] = self._ratios(a[i:], b[:j])
        if i and j < len(b):
            result[:i, j:] = (result[i:, :j] if same else self._ratios(b[j:], a[:i])).T
        for down in self._alike(a):
            for across in self._alike(b):
                if not same or down[0] <= across[0]:
                    result[np.ix_(down, across)] = block = self._canonical(a[down] - p1, b[across] - p1)
                    if same:
                        result[np.ix_(across, down)] = block.T
        if self.gaps.any():
            for i, j in np.argwhere(np.isnan(result)):
                result[i, j] = self._alone(np.sort([a[i], b[j]]))
        return np.minimum(result, 1.0, out=result)

    def _alone(self, pair: Ints) -> float:
        """One pair, centred afresh on its own rows."""
        data, rows = self.data, self.known(pair[0]) & self.known(pair[1])
        numeric, factors = pair[pair < data.p1], pair[pair >= data.p1] - data.p1
        values, codes = data.numbers[:, numeric][rows], data.codes[factors][:, rows]
        own = Pairs(Mixed(values, codes, data.n_levels[factors], data.weights_of(rows)))
        return float(own.between(np.array([0]), np.array([1]))[0, 0])

    def _scaled(self, rows: slice, variables: Ints) -> Floats:
        block = self.data.numbers[rows, variables]
        block -= self.shift[variables]
        block *= self.scale[variables]
        return block

    def _filled(self, rows: slice, variables: Ints) -> tuple[Floats, Floats]:
        """Values with 0 for the missing, and 1 where they are known: a single column if all are."""
        block = self._scaled(rows, variables)
        if not self.gaps[variables].any():
            return block, np.ones((len(block), 1))
        absent = np.isnan(block)
        block[absent] = 0.0
        return block, 1.0 - absent

    def _correlations(self, a: Ints, b: Ints) -> Floats:
        """|r|, or NaN where it must be computed with more care."""
        totals: list[Floats] = []
        for rows in row_chunks(self.data.n, len(a) + len(b)):
            (x, has_x), (y, has_y), w = self._filled(rows, a), self._filled(rows, b), self.weights[rows, None]
            wx, mass = (w * x).T, (w * has_x).T
            parts = [wx @ y, wx @ has_y, mass @ y, (wx * x.T) @ has_y, mass @ y**2, mass @ has_y, has_x.T @ has_y]
            totals = [np.add(total, part, out=total) for total, part in zip(totals, parts)] if totals else parts
        products, sum_x, sum_y, plain_x, plain_y, mass, count = totals
        mean_x, mean_y = ratio(sum_x, mass), ratio(sum_y, mass)
        products -= mean_x * sum_y
        products *= _inverse_spread(plain_x, mean_x * sum_x, count)
        products *= _inverse_spread(plain_y, mean_y * sum_y, count)
        return np.abs(products, out=products)

    def _ratios(self, factors: Ints, numeric: Ints) -> Floats:
        """Roots of correlation ratios, or NaN where they must be computed with more care."""
        data, result = self.data, np.empty((len(factors), len(numeric)))
        for group in self._alike(factors):
            chosen = factors[group] - data.p1
            size = data.n_levels[chosen[0]]
            sums, mass = np.zeros((2, len(group), size, len(numeric)))
            plain, count = np.zeros((2, len(group), len(numeric)))
            for rows in row_chunks(data.n, len(numeric) + len(group)):
                (x, has_x), codes, w = self._filled(rows, numeric), data.codes[chosen, rows], self.weights[rows]
                seen = codes >= 0
                which, row = np.nonzero(seen)
                levels = sparse.csr_array((w[row], (which * size + codes[seen], row)), (len(group) * size, len(x)))
                sums += (levels @ x).reshape(len(group), size, -1)
                mass += (levels @ has_x).reshape(len(group), size, -1)
                plain += (seen * w) @ x**2
                count += seen @ has_x
            mean = ratio(sums.sum(axis=1), mass.sum(axis=1))
            explained = (mass * (ratio(sums, mass) - mean[:, None]) ** 2).sum(axis=1)
            result[group] = np.sqrt(explained) * _inverse_spread(plain, mean * sums.sum(axis=1), count)
        return result

    def _alike(self, variables: Ints) -> Iterator[Ints]:
        """The places of the factors, in small groups with one number of levels, whose tables can be stacked."""
        places = np.flatnonzero(variables >= self.data.p1)
        sizes = self.data.n_levels[variables[places] - self.data.p1]
        for size in np.unique(sizes):
            group = places[sizes == size]
            yield from (group[run] for run in slices(len(group), 512 // size))

    def _canonical(self, a: Ints, b: Ints) -> Floats:
        tables, count = self._cross_tables(a, b), np.zeros((len(a), len(b)))
        for rows in row_chunks(self.data.n, len(a) + len(b)):
            count += (self.data.codes[a, rows] >= 0).astype(np.float32) @ (self.data.codes[b, rows] >= 0).T
        down, across = tables.sum(axis=3, keepdims=True), tables.sum(axis=2, keepdims=True)
        margins = down * across
        residuals = ratio(tables - ratio(margins, down.sum(axis=2, keepdims=True)), np.sqrt(margins))
        if residuals.shape[2] > residuals.shape[3]:
            residuals = residuals.swapaxes(2, 3)
        top = np.linalg.eigvalsh(residuals @ residuals.swapaxes(2, 3))[..., -1]
        return np.sqrt(np.maximum(top, 0.0)) * (count >= LEAST_ROWS)

    def _cross_tables(self, a: Ints, b: Ints) -> Floats:
        """The contingency table of each factor in ``a`` with each in ``b``."""
        data = self.data
        height, width = data.n_levels[[a[0], b[0]]]
        if height * width > 200:  # With few levels, one dense product beats a count for each pair.
            tables = np.empty((len(a), len(b), height + 1, width + 1))
            for i, first in enumerate(a):
                starts = (data.codes[first].astype(np.intp) + 1) * (width + 1) + 1
                for j, second in enumerate(b):
                    tables[i, j].flat = np.bincount(starts + data.codes[second], data.weights, tables[i, j].size)
            return tables[..., 1:, 1:]
        joint = np.zeros((len(a) * height, len(b) * width))
        for rows in row_chunks(data.n, sum(joint.shape)):
            x, y = (
                (data.codes[group, None, rows] == np.arange(size)[:, None]).reshape(len(group) * size, -1)
                for group, size in ((a, height), (b, width))
            )
            # Only plain counts are exact in single precision.
            joint += (x.astype(np.float32) if data.weights is None else x * data.weights[rows]) @ y.T.astype(np.float32)
        return joint.reshape(len(a), height, len(b), width).swapaxes(1, 2)


def _inverse_spread(plain: Floats, of_mean: Floats, count: Floats) -> Floats:
    """One over the root of a centred sum of squares: 0 if there is no spread, and NaN if rounding may hide it."""
    centred = plain - of_mean
    inverse = ratio(1.0, np.sqrt(np.maximum(centred, 0.0)))
    inverse[centred < CANCELLING * plain] = np.nan
    return np.where(count >= LEAST_ROWS, inverse, 0.0)
