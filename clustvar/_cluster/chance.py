"""How much a correlation tells, given the rows behind it. Arrays only.

The unit is *evidence*: the log of the likelihood ratio against independence, which is half a χ² of one degree of
freedom.
"""

from typing import Any

import numpy as np
from scipy import special

from clustcore.base.arrays import Floats, ratio

LOST_ROWS = 2.5  # With so many rows fewer, the χ² law matches the exact t test even in a short table.
FEW_SHUFFLES = 30  # Rows. With more, no correlation is as rare as one order of them.
NEARLY_ONE = 1 - 1e-9


def evidence(r: Any, rows: Any, spikiness: Any = 0.0) -> Floats:
    """The evidence of correlations ``r`` on ``rows`` rows. The three arrays broadcast together.

    ``spikiness`` is the product of the two variables' `spikiness_of`. Between rare events, one shared row gives a
    large correlation, and its law is Poisson's rather than the normal one.
    """
    size = np.minimum(np.abs(r), NEARLY_ONE)
    spiky = np.any(spikiness)
    if spiky:  # Events come whole, so a part of one is taken off, as in Yates's correction.
        size = np.maximum(size - spikiness / (4 * np.maximum(rows, 1.0)), 0.0)
    normal = -np.log1p(-(size**2)) / 2
    if spiky:
        # Shared events beyond those expected, as a multiple of those expected. Below 1e-4 the two laws agree.
        excess = np.maximum(size * spikiness, 1e-4)
        poisson_share = 2 * ((1 + excess) * np.log1p(excess) - excess) / excess**2
        normal = normal * poisson_share
    amount = np.maximum(rows - LOST_ROWS, 0.0) * normal
    if (
        np.min(rows, initial=FEW_SHUFFLES) < FEW_SHUFFLES
    ):  # Even the same order of the rows comes up twice in n! shuffles.
        amount = np.minimum(amount, np.maximum(special.gammaln(rows + 1) - 2, 0.0))
    return amount


def spikiness_of(kurtosis: Any) -> Floats:
    """How much a variable rests on a few rows: 0 if it is normal, and 10 for an event in one row of a hundred."""
    return np.sqrt(np.maximum(kurtosis - 3, 0.0))


def chance_of(amount: Any, freedom: Any = 1.0) -> Floats:
    """The probability that independent variables give so much evidence, with so many degrees of freedom."""
    return special.gammaincc(np.divide(freedom, 2), amount)


def least_correlation(rows: float, chance: float) -> float:
    """The correlation that normal variables pass with this probability, if they are independent."""
    return float(np.sqrt(-np.expm1(-2 * special.gammainccinv(0.5, chance) / max(rows - LOST_ROWS, 0.5))))


def discount(amount: Floats, freedom: Floats) -> Floats:
    """What to multiply a correlation by, from 0 to 1, if it was maximised over ``freedom`` dimensions.

    It then has the `chance_of` a plain correlation. ``amount`` is its evidence, and the two have one shape.
    """
    chance = chance_of(amount, freedom)
    # Where the chance is too small for a double, the leading terms of the χ² tail give the same.
    far_out = amount - (freedom - 1) / 2 * (1 + np.log(np.maximum(2 * amount / freedom, 1.0)))
    plain = np.where(chance > 1e-300, special.gammainccinv(0.5, np.maximum(chance, 1e-300)), far_out)
    return np.sqrt(np.clip(ratio(plain, amount), 0.0, 1.0))


def log_subsets(total: Any, size: Any) -> Floats:
    """The log of the number of ways to pick ``size`` items of ``total``."""
    return special.gammaln(total + 1) - special.gammaln(size + 1) - special.gammaln(total - size + 1)
