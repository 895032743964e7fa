"""Numeric columns made fit for plain sums of products: near zero, of moderate size, and with zeros in the holes."""

import numpy as np

from clustcore.base.arrays import Bools, Floats, Ints
from clustcore.numerics.rounding import same_but_for_rounding

CANCELLING = 1e-3  # A centred sum of squares below this share of the plain one has lost too many digits.
SAMPLED_ROWS = 31
SAFE_EXPONENT = 64


class Shifted:
    """The columns of ``values`` (n, p), in units of ``2 ** exponent`` and less an ``origin``. ``weights`` are (n,)."""

    def __init__(self, values: Floats, weights: Floats) -> None:
        self.values = values
        self.low = np.fmin.reduce(values, axis=0)
        self.high = np.fmax.reduce(values, axis=0)
        size = np.fmax(np.fmax(-self.low, self.high), np.finfo(float).tiny)
        exponent = np.frexp(size)[1]
        self.exponent = np.where(np.abs(exponent) > SAFE_EXPONENT, exponent, 0)
        # Unlike the mean, a median stays central in most subsets of the rows, and leaves a constant exactly zero.
        median = _rough_medians(values, weights)
        origin = np.where(np.isnan(median), np.nan_to_num(self.low), median)
        self.origin = np.ldexp(origin, -self.exponent)

    def run(self, rows: slice) -> tuple[Floats, Bools]:
        """Some rows (m, p) with 0 in the holes, and where they are known: a single column (m, 1) if everywhere."""
        block = self.values[rows]
        if self.exponent.any():
            block = np.ldexp(block, -self.exponent)
        block = block - self.origin
        absent = np.isnan(block)
        if not absent.any():
            return block, np.ones((len(block), 1), dtype=bool)
        np.copyto(block, 0.0, where=absent)
        return block, ~absent

    def centred_on(self, columns: Ints, weights: Floats) -> tuple[Floats, Floats, Floats]:
        """Centre each of m ``columns`` on the rows that have a weight in its line of ``weights`` (m, n).

        Returns the deviations (m, n), and the mean in two parts (m,): one of the values, and a remainder.
        """
        used = weights > 0
        values = np.where(used, self.values.T[columns], np.nan)
        varies = ~same_but_for_rounding(np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1))
        values = np.ldexp(values, -self.exponent[columns, None])
        origin = values[np.arange(len(columns)), weights.argmax(axis=1)]
        deviations = np.where(used & varies[:, None], values - origin[:, None], 0.0)
        remainder = (weights * deviations).sum(axis=1) / weights.sum(axis=1)
        return deviations - remainder[:, None], origin, remainder


def _rough_medians(values: Floats, weights: Floats) -> Floats:
    """The medians (p,) of a few rows, evenly spaced by weight; NaN for a column that has none of those."""
    cumulative = np.cumsum(weights)
    marks = (np.arange(SAMPLED_ROWS) + 0.5) / SAMPLED_ROWS * cumulative[-1]
    sample = np.sort(values[np.searchsorted(cumulative, marks)], axis=0)  # Holes come last.
    middle = np.count_nonzero(~np.isnan(sample), axis=0) // 2
    return sample[middle, np.arange(values.shape[1])]
