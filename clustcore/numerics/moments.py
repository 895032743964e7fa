"""Means and standard deviations that a large offset or a tiny scale does not spoil."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from clustcore.base.arrays import Floats, ratio, slices
from clustcore.base.checks import quoted


def row_chunks(rows: int, columns: int) -> Iterator[slice]:
    """Runs of rows that fit the processor's cache, so that a tall table is never copied whole."""
    return slices(rows, max(2**18 // max(columns, 1), 512))


class Moments:
    """Count, mean and spread of the observed values in each column. ``weights`` of the rows have a mean of 1."""

    def __init__(self, values: Floats, weights: Floats | None = None) -> None:
        with np.errstate(over="ignore", invalid="ignore"):
            # The first rows give the order of magnitude, unless later ones are so much larger that they overflow.
            for head in (values[: 1024 if weights is None else None], values):
                self._calibrate(head, values, None if weights is None else weights[: len(head)])
                self._accumulate(values, weights)
                if np.isfinite(self._squares).all():
                    break

    def _calibrate(self, head: Floats, values: Floats, weights: Floats | None) -> None:
        low, high = np.fmin.reduce(head, axis=0), np.fmax.reduce(head, axis=0)
        if len(head) < len(values) and (flat := ~(low < high)).any():
            low[flat], high[flat] = np.fmin.reduce(values[:, flat], axis=0), np.fmax.reduce(values[:, flat], axis=0)
        self.constant = ~(low < high)
        span = np.where(self.constant, 1.0, high / 2 - low / 2)
        self.unit = np.where((span > 1e-60) & (span < 1e60), 1.0, span)  # Squares of values in this unit are safe.
        # The mean is kept in two parts, since one double cannot hold a large offset and the detail too.
        self.offset = np.nan_to_num(low)
        shifted = self.shifted(head)
        share = 1 if weights is None else weights[:, None]
        self.offset += ratio(np.nansum(shifted * share, axis=0), (~np.isnan(shifted) * share).sum(axis=0)) * self.unit

    def _accumulate(self, values: Floats, weights: Floats | None) -> None:
        n, p = values.shape
        self.count, mass, sums, squares = np.full(p, n), np.zeros(p), np.zeros(p), np.zeros(p)
        for rows in row_chunks(n, p):
            chunk = self.shifted(values[rows])
            weighted = chunk if weights is None else chunk * weights[rows, None]
            chunk_squares, absent = np.einsum("ij,ij->j", weighted, chunk), None
            if np.isnan(chunk_squares).any():
                absent = np.isnan(chunk)
                chunk[absent] = weighted[absent] = 0.0
                self.count -= absent.sum(axis=0)
                chunk_squares = np.einsum("ij,ij->j", weighted, chunk)
            if weights is not None:
                mass += weights[rows].sum() if absent is None else weights[rows] @ ~absent
            sums += np.einsum("ij->j", weighted)
            squares += chunk_squares
        mass = self.count if weights is None else mass
        self.remainder = ratio(sums, mass) * self.unit
        self._squares = np.maximum(squares - ratio(sums**2, mass), 0.0)

    def shifted(self, values: Floats) -> Floats:
        """A new array: ``values`` less ``offset``, in ``unit``. Its mean is ``remainder / unit``, which is small."""
        shifted = values - self.offset
        return shifted if (self.unit == 1).all() else shifted / self.unit

    @property
    def mean(self) -> Floats:
        return self.offset + self.remainder

    def deviation(self, divisor: Any) -> Floats:
        """The standard deviation, with ``divisor`` under the sum of squares."""
        return np.sqrt(ratio(self._squares, divisor)) * self.unit

    def centred(self, values: Floats, columns: Any = slice(None)) -> Floats:
        """A new array: ``values`` less the means of ``columns``."""
        centred = values - self.offset[columns]
        centred -= self.remainder[columns]
        return centred

    def refuse_constant(self, names: Any, name: str, remedy: str = "Drop them.") -> None:
        """Name the columns that are empty or constant, if there are any."""
        if (self.count == 0).any():
            raise ValueError(
                f"{name} has columns with only missing values: {quoted(names[self.count == 0])}. Drop them."
            )
        if self.constant.any():
            raise ValueError(f"{name} has constant columns: {quoted(names[self.constant])}. {remedy}")


def spread(squares: Floats, sums: Floats, count: Floats) -> Floats:
    """The root of the centred sum of squares; zero if that is within the rounding of ``squares``."""
    centred = squares - ratio(sums**2, count)
    return np.sqrt(np.where(centred > 1e-13 * squares, centred, 0.0))
