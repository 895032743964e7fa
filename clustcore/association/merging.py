"""The moments of a table that comes in parts, by the update of Chan, Golub and LeVeque."""

import numpy as np

from clustcore.association.correlation import ColumnMoments, PairMoments, pair_moments
from clustcore.base.arrays import Floats, ratio


def part_moments(values: Floats, weights: Floats) -> PairMoments:
    """The moments of some rows (n, p) of a table. Even a pair's only row counts, since other parts may have more."""
    return pair_moments(values, weights=weights, least_rows=1)


def merge(a: PairMoments, b: PairMoments) -> PairMoments:
    """The `part_moments` of two parts together."""
    exponent = np.maximum(a.down.exponent, b.down.exponent)
    heaviest = max(a.heaviest, b.heaviest)
    # These factors bring the values and the weights of each part to the common units.
    unit_a, unit_b = (np.ldexp(1.0, part.down.exponent - exponent) for part in (a, b))
    share_a, share_b = (part.heaviest / heaviest for part in (a, b))
    mass_a = a.mass * share_a
    mass_b = b.mass * share_b
    mass = mass_a + mass_b

    gap = b.down.origin * unit_b - a.down.origin * unit_a
    gap = gap + (b.down.remainder * unit_b - a.down.remainder * unit_a)
    between = mass_a * ratio(mass_b, mass)
    from_a = a.down.remainder * unit_a + gap * ratio(mass_b, mass)
    from_b = b.down.remainder * unit_b - gap * ratio(mass_a, mass)
    side = ColumnMoments(
        low=np.fmin(a.down.low, b.down.low),
        high=np.fmax(a.down.high, b.down.high),
        exponent=exponent,
        origin=np.where(mass_a >= mass_b, a.down.origin * unit_a, b.down.origin * unit_b),
        remainder=np.where(mass_a >= mass_b, from_a, from_b),
        squares=a.down.squares * (share_a * unit_a**2) + b.down.squares * (share_b * unit_b**2) + between * gap**2,
    )
    within = a.products * (share_a * unit_a) * unit_a.T + b.products * (share_b * unit_b) * unit_b.T
    return PairMoments(
        down=side,
        across=side.transposed(),
        products=within + between * (gap * gap.T),
        heaviest=heaviest,
        rows=a.rows + b.rows,
        mass=mass,
        squared_weights=a.squared_weights * share_a**2 + b.squared_weights * share_b**2,
    )
