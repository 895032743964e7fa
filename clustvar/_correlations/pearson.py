"""Weighted moments of every pair of columns in the rows where both are observed, which merge across runs of rows."""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from clustcore.base.arrays import Bools, Floats, Ints, ratio, slices
from clustcore.numerics.rounding import same_but_for_rounding


@dataclass(frozen=True)
class PairMoments:
    """Entry ``[i, j]`` of each matrix describes column i in the rows that have both i and j.

    Values are in units of ``2 ** exponent`` and weights in units of ``heaviest``, so that squares stay in range.
    A mean is ``origin + remainder``, since one double cannot hold a large offset and the detail too.
    """

    low: Floats
    high: Floats
    exponent: Ints
    heaviest: float
    count: Floats
    mass: Floats
    squared_weights: Floats
    origin: Floats
    remainder: Floats
    squares: Floats
    products: Floats

    @property
    def constant(self) -> Bools:
        return (self.squares <= 0) | same_but_for_rounding(self.low, self.high)[:, None]

    @property
    def effective_count(self) -> Floats:
        """Kish's number of unweighted rows that would be as precise."""
        return ratio(self.mass**2, self.squared_weights)

    @property
    def correlations(self) -> Floats:
        norms = np.sqrt(self.squares)
        return np.clip(ratio(self.products, norms * norms.T), -1, 1)

    def in_units(self, exponent: Ints, heaviest: float) -> "PairMoments":
        unit, share = np.ldexp(1.0, self.exponent - exponent)[:, None], self.heaviest / heaviest
        return replace(
            self,
            exponent=exponent,
            heaviest=heaviest,
            mass=self.mass * share,
            squared_weights=self.squared_weights * share**2,
            origin=self.origin * unit,
            remainder=self.remainder * unit,
            squares=self.squares * (share * unit**2),
            products=self.products * (share * unit) * unit.T,
        )


def merge(a: PairMoments, b: PairMoments) -> PairMoments:
    """The moments of two sets of rows together, by the update of Chan, Golub and LeVeque."""
    exponent, heaviest = np.maximum(a.exponent, b.exponent), max(a.heaviest, b.heaviest)
    a, b = a.in_units(exponent, heaviest), b.in_units(exponent, heaviest)
    mass = a.mass + b.mass
    gap, between = (b.origin - a.origin) + (b.remainder - a.remainder), a.mass * ratio(b.mass, mass)
    first = a.mass >= b.mass
    return PairMoments(
        low=np.fmin(a.low, b.low),
        high=np.fmax(a.high, b.high),
        exponent=exponent,
        heaviest=heaviest,
        count=a.count + b.count,
        mass=mass,
        squared_weights=a.squared_weights + b.squared_weights,
        origin=np.where(first, a.origin, b.origin),
        remainder=np.where(first, a.remainder + gap * ratio(b.mass, mass), b.remainder - gap * ratio(a.mass, mass)),
        squares=a.squares + b.squares + between * gap**2,
        products=a.products + b.products + between * (gap * gap.T),
    )


def pair_moments(values: Floats, weights: Floats) -> PairMoments:
    """The moments of at least one row of ``values``, with NaN for holes, under positive ``weights``."""
    n, p = values.shape
    return reduce(merge, (_of_run(values[rows], weights[rows]) for rows in slices(n, max(2**19 // p, 4096))))


def _of_run(values: Floats, weights: Floats) -> PairMoments:
    p, heaviest = values.shape[1], float(weights.max())
    low, high = np.fmin.reduce(values, axis=0), np.fmax.reduce(values, axis=0)
    exponent = np.frexp(np.fmax(np.fmax(-low, high), np.finfo(float).tiny))[1]
    values, weights, seen = np.ldexp(values, -exponent), weights / heaviest, ~np.isnan(values)
    # An origin that is one of the values leaves a constant column exactly zero.
    origin = np.nan_to_num(values[(seen * weights[:, None]).argmax(axis=0), np.arange(p)])
    shifted = np.where(seen, values - origin, 0.0)
    weighted = shifted * weights[:, None]
    present = np.ones((len(values), 1)) if seen.all() else seen.astype(float)  # Without holes, one column serves all.
    heavy = present * weights[:, None]
    count, mass, squared_weights, sums, raw = (
        np.broadcast_to(left.T @ right, (p, p))
        for left, right in [
            (present, present),
            (heavy, present),
            (heavy, heavy),
            (weighted, present),
            (weighted * shifted, present),
        ]
    )
    origins, remainder = np.repeat(origin[:, None], p, axis=1), ratio(sums, mass)
    squares, products = raw - sums * remainder, weighted.T @ shifted - sums * remainder.T
    # Where a pair's rows lie far from the column's origin, the subtraction has cancelled: centre those rows anew.
    cancelled = squares < 1e-4 * raw
    for i, j in np.argwhere(np.triu(cancelled | cancelled.T)):
        both = seen[:, i] & seen[:, j]
        pair, share, cells = values[:, [i, j]][both], weights[both], ([i, j], [j, i])
        origins[cells] = pair[share.argmax()]
        pair -= origins[cells]
        remainder[cells] = share @ pair / share.sum()
        pair -= remainder[cells]
        squares[cells], products[cells] = share @ pair**2, share @ pair.prod(axis=1)
    return PairMoments(
        low, high, exponent, heaviest, count, mass, squared_weights, origins, remainder, squares, products
    )
