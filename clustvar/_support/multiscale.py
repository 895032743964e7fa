"""Shimodaira's multiscale bootstrap, with the conventions of R's pvclust. Arrays only."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, ndtr, ndtri

from clustcore.base.arrays import Floats, Ints

EXTREME = 0.001  # A share this near to 0 or 1 has no usable normal quantile.
FEWEST_SCALES = 3


class ScaleCurve(NamedTuple):
    """One cluster's p-value with its standard error, and the curve that gave it."""

    au: float
    se_au: float
    bp_fit: float
    v: float
    c: float
    pchi: float


def sample_sizes(n: int) -> Ints:
    """From half of n to 1.4 times n in tenths, rounded down in floating point as pvclust does. Repeats are dropped."""
    return np.unique(np.floor(n * (0.5 + 0.1 * np.arange(10))).astype(np.intp))


def _density(z: Floats) -> Floats:
    return np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)


def fit_scales(shares: Floats, scales: Floats, B: int) -> ScaleCurve:
    """Fit share = Φ(-v √r - c / √r) over the scales r. Then au = Φ(c - v). Both arrays are (scales,).

    The fit is by least squares on the normal quantiles, each weighted by the inverse of its variance by the delta
    method. Without enough usable shares there is no curve, and au is whichever of 0 and 1 their mean is nearer to.
    """
    usable = (shares > EXTREME) & (shares < 1 - EXTREME)
    if usable.sum() < FEWEST_SCALES:
        side = float(shares.mean() >= 0.5)
        return ScaleCurve(au=side, se_au=0.0, bp_fit=side, v=np.nan, c=np.nan, pchi=np.nan)
    shares = shares[usable]
    roots = np.sqrt(scales[usable])
    z = -ndtri(shares)
    precision = _density(z) * np.sqrt(B / (shares * (1 - shares)))
    design = np.column_stack([roots, 1 / roots]) * precision[:, None]
    target = z * precision
    solver = np.linalg.pinv(design)
    v, c = solver @ target
    se = _density(c - v) * np.linalg.norm(solver[1] - solver[0])
    misfit = np.sum((target - design @ [v, c]) ** 2)
    pchi = chdtrc(len(z) - 2, misfit)
    return ScaleCurve(au=ndtr(c - v), se_au=float(se), bp_fit=ndtr(-v - c), v=v, c=c, pchi=pchi)
