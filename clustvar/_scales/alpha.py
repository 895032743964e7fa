"""Cronbach's alpha and the statistics of items, from sums of covariances."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from clustcore.base.arrays import Floats, ratio

CANCELLED = 1e-12  # A sum's variance below this share of its items' variances is rounding.


def _alpha(n_items: int, item_variances: Floats, of_sum: Floats) -> Floats:
    if n_items < 2:
        return np.full(np.shape(of_sum), np.nan)
    alpha = n_items / (n_items - 1) * (1 - item_variances / _if_positive(of_sum, item_variances))
    # Covariances from different rows need not fit together.
    return np.where(alpha > 1 + 1e-9, np.nan, np.minimum(alpha, 1.0))


def _if_positive(of_sum: Floats, item_variances: Floats) -> Floats:
    return np.where(of_sum > CANCELLED * item_variances, of_sum, np.nan)


@dataclass
class Consistency:
    """From the (q,) ``variances`` of a scale's items, and their (q,) covariances ``with_sum`` of all of them."""

    variances: Floats
    with_sum: Floats

    @property
    def alpha(self) -> float:
        return float(_alpha(len(self.variances), self.variances.sum(), self.with_sum.sum()))

    @property
    def _of_rest(self) -> Floats:
        """The variance of the sum of the other items."""
        return self.with_sum.sum() - 2 * self.with_sum + self.variances

    @property
    def alpha_if_dropped(self) -> Floats:
        return _alpha(len(self.variances) - 1, self.variances.sum() - self.variances, self._of_rest)

    @property
    def r_rest(self) -> Floats:
        """The correlation of each item with the sum of the others."""
        spreads = np.sqrt(self.variances * _if_positive(self._of_rest, self.variances.sum()))
        correlations = ratio(self.with_sum - self.variances, spreads, np.nan)
        return np.where(np.abs(correlations) > 1 + 1e-9, np.nan, np.clip(correlations, -1, 1))


def feldt_interval(alpha: float, n_rows: float, n_items: int) -> Floats:
    """The 95% interval of alpha: (1 − true alpha) / (1 − alpha) follows an F law."""
    if not 1 < n_rows < np.inf or n_items < 2:
        return np.full(2, np.nan)
    return 1 - (1 - alpha) * special.fdtri(n_rows - 1, (n_rows - 1) * (n_items - 1), [0.975, 0.025])
