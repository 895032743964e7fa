"""Telling rounding from data."""

import numpy as np

from clustcore.base.arrays import Bools, Floats

CANCELLED = 1e-7  # A sum below this share of its terms is zero. It is the root of rounding, as variances are squares.


def same_but_for_rounding(low: Floats, high: Floats, epsilon: float = 2.0**-52) -> Bools:
    """Whether values from ``low`` to ``high`` are one number, as a total of shares is. True if they are NaN."""
    size = np.maximum(np.abs(low), np.abs(high))
    units = 128 if epsilon < 1e-10 else 8
    fractional = (low != np.rint(low)) | (high != np.rint(high))
    close = (high / units - low / units <= epsilon * size) & fractional
    # Such a total less 1 is a small multiple of the last binary digit of 1, which no measurement is.
    tiny = size < 2.0**-42
    digits = np.ldexp(np.where(tiny, [low, high], 0.5), 56)
    left_by_subtraction = tiny & (digits == np.rint(digits)).all(axis=0)
    return ~(low < high) | close | left_by_subtraction


def constant_columns(values: Floats, epsilon: float = 2.0**-52) -> Bools:
    """Which columns have fewer than two values that differ by more than rounding."""
    if not len(values):
        return np.ones(values.shape[1], dtype=bool)
    return same_but_for_rounding(np.fmin.reduce(values, axis=0), np.fmax.reduce(values, axis=0), epsilon)


def single_precision_noise(values: Floats) -> list[int]:
    """The columns that vary in double precision, but only among a few neighbouring single-precision numbers."""
    suspects = np.flatnonzero(constant_columns(values[:32], 2.0**-23))  # The first rows clear most.
    some = values[:, suspects]
    suspects = suspects[constant_columns(some, 2.0**-23) & ~constant_columns(some)]
    return [j for j in suspects.tolist() if len(np.unique(values[:, j])) <= 18]


def level_constants(values: Floats, columns: Bools, epsilon: float) -> None:
    """Make exactly constant, in place, those of the ``columns`` that vary by rounding alone."""
    suspects = np.flatnonzero(columns & constant_columns(values[:32], epsilon))  # The first rows clear most.
    for j in suspects[constant_columns(values[:, suspects], epsilon)]:
        known = ~np.isnan(values[:, j])
        if known.any():
            typical = np.sort(values[known, j])[known.sum() // 2]
            values[known, j] = typical if abs(typical) >= 2.0**-42 or not np.ptp(values[known, j]) else 0.0


def without_cancelled(sums: Floats, terms: Floats) -> Floats:
    """Rows of ``sums``, set to zero where they are rounding beside ``terms``, the summed lengths of their parts."""
    survives = np.sqrt(np.nansum(sums**2, axis=-1)) > CANCELLED * terms
    zeros = sums * 0.0 + 0.0  # Missing values stay missing, and no zero is negative.
    return np.where(survives[..., None], sums, zeros)


def without_tiny_negatives(values: Floats) -> Floats:
    """Amounts that cannot be negative, with zero for those that rounding alone made so."""
    if not (values < 0).any():
        return values
    tolerance = 1e-12 * np.abs(values[np.isfinite(values)]).max(initial=1e-3)
    return np.where((values < 0) & (values >= -tolerance), 0.0, values)
