"""One variable of a pair, on the pair's rows: the shape of its distribution decides which test holds its level."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from clustcore.association.null_law import FEW_ROWS
from clustcore.base.arrays import Floats, Ints
from clustcore.numerics.mixed_coding import Mixed
from clustcore.numerics.rounding import same_but_for_rounding


@dataclass(frozen=True)
class Margin:
    """A variable on n rows without holes.

    Attributes
    ----------
    values : ndarray of shape (n,)
        A standardised number, or a factor's levels numbered from 0 without gaps.
    shares : ndarray of shape (levels,), or None for a number
    freedom : int
        1 for a number, one less than its levels for a factor, and 0 for a constant.
    skewness, kurtosis : float
        Mardia's measures: for a number, its squared skewness and its excess kurtosis.
    design_effect : float
        How much more than Kish's formula says the weights add to a variance, as when rare values have the heavy ones.
    """

    values: Floats | Ints
    shares: Floats | None
    freedom: int
    skewness: float = 0.0
    kurtosis: float = 0.0
    design_effect: float = 1.0


def margin_of(values: Floats | Ints, is_factor: bool, weights: Floats) -> Margin:
    """``values`` (n,) are numbers or a factor's codes, and ``weights`` (n,) add up to 1."""
    return _of_factor(values, weights) if is_factor else _of_number(values, weights)


def filled_margin(data: Mixed, j: int) -> Margin:
    """Variable j on all the rows, as the ports see it: a hole is at the mean, or in a level of its own."""
    weights = np.full(data.n, 1 / data.n) if data.weights is None else data.weights / data.n
    if j >= data.p1:
        return _of_factor(data.codes[j - data.p1].astype(np.intp) + 1, weights)
    return _of_number(data.coded(np.array([j]))[:, 0], weights)


def _design_effect(squared_distances: Floats, weights: Floats) -> float:
    return float(weights**2 @ squared_distances / (weights @ squared_distances) / (weights @ weights))


def _of_factor(codes: Ints, weights: Floats) -> Margin:
    mass = np.bincount(codes, weights)
    present = mass > 0
    levels = (np.cumsum(present) - 1)[codes]
    shares = mass[present]
    k = len(shares)
    if k == 1:
        return Margin(levels, shares, 0)
    rarity = (1 / shares).sum()
    design_effect = _design_effect((1 / shares - 1)[levels], weights)
    return Margin(levels, shares, k - 1, rarity - 3 * k + 2, rarity - k**2 - 2 * k + 2, design_effect)


def residual_margin(axes: Floats, weights: Floats) -> Margin:
    """Of a variable's residuals, from their uncorrelated and standardised ``axes`` (n, freedom)."""
    freedom = axes.shape[1]
    if freedom == 1:
        return _of_number(axes[:, 0], weights)
    squared_distances = (axes**2).sum(axis=1)
    kurtosis = float(weights @ squared_distances**2) - freedom * (freedom + 2)
    skewness = kurtosis + freedom * (freedom + 1)  # The most that this kurtosis allows, which a factor reaches.
    return Margin(axes[:, 0], None, freedom, skewness, kurtosis, _design_effect(squared_distances, weights))


def _looks_normal(skewness: float, kurtosis: float, n: float) -> bool:
    """Whether Mardia's measures are within the noise of a normal sample. A short one hides more, and gets less room."""
    standard_errors = 1.5 if n < FEW_ROWS else 2.5
    variance_of_skew = 6 * (n - 2) / ((n + 1) * (n + 3))
    return skewness < standard_errors**2 * variance_of_skew and kurtosis**2 < standard_errors**2 * 24 / n


def _of_number(values: Floats, weights: Floats) -> Margin:
    ends = (values.min(), values.max())
    if same_but_for_rounding(*ends):
        return Margin(values, None, 0)
    scaled = np.ldexp(values, -np.frexp(np.abs(values).max())[1])  # Squares must stay in range.
    shifted = scaled - scaled[0]  # Exact, where the mean of values with a large offset would not be.
    centred = shifted - weights @ shifted
    standardised = centred / np.sqrt(weights @ centred**2)
    squares = standardised**2
    skewness = float(weights @ (squares * standardised)) ** 2
    kurtosis = float(weights @ squares**2) - 3
    if _looks_normal(skewness, kurtosis, 1 / (weights @ weights)) and not np.isin(values, ends).all():
        skewness = kurtosis = 0.0
    return Margin(standardised, None, 1, skewness, kurtosis, _design_effect(squares, weights))


def normal_scores(shares: Floats) -> Floats:
    """The standardised normal scores of the mid-ranks of increasing values, which have these ``shares`` of the rows."""
    scores = special.ndtri(np.clip(np.cumsum(shares) - shares / 2, 1e-12, 1 - 1e-12))
    scores -= shares @ scores
    return scores / (np.sqrt(shares @ scores**2) or 1.0)


def by_ranks(margin: Margin) -> Margin:
    """Without weights, and a number by its normal scores. A number with two values becomes a factor."""
    weights = np.full(len(margin.values), 1 / len(margin.values))
    _, places, counts = np.unique(margin.values, return_inverse=True, return_counts=True)
    if margin.shares is not None or len(counts) == 2:
        return _of_factor(places, weights)
    return _of_number(normal_scores(counts / len(places))[places], weights)
