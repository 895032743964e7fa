"""The one test of whether two variables are independent, on the rows where both are known.

On well-behaved data it is the textbook's: Pearson's t for two numbers, the F of an analysis of variance for a number
and a factor, and Pearson's χ² for two factors. Where skew or rare values would make that too hopeful, it is the same
test on normal scores (van der Waerden's), and where ties spoil that too, a permutation test. The choice rests on each
variable's own distribution, never on how the two go together.
"""

from functools import lru_cache

import numpy as np
from scipy import special

from clustcore.association.correlation import LEAST_ROWS
from clustcore.association.margins import Margin, by_ranks, margin_of
from clustcore.association.null_law import FEW_ROWS, is_well_behaved, normal_p_value
from clustcore.association.permutation import permutation_p_value, probability_of_table
from clustcore.base.arrays import Floats, Ints
from clustcore.numerics.mixed_coding import Mixed

HARMLESS_DESIGN_EFFECT = 1.15  # Weights that are drawn at random give as much.
KEPT_CELLS = 2**23  # Of the margins of complete columns, which many pairs share.


def p_values(data: Mixed, first: Ints, second: Ints) -> Floats:
    """The p-values (m,) of the pairs of variables ``(first[i], second[i])``; NaN for one that cannot be tested."""
    return p_values_and_rows(data, first, second)[0]


def p_values_and_rows(data: Mixed, first: Ints, second: Ints) -> Floats:
    """The `p_values` above the effective numbers of rows, (2, m). Those are NaN where the textbook's law fails."""
    weights = np.ones(data.n) if data.weights is None else data.weights
    all_shares = weights / weights.sum()

    def column(j: int) -> Floats | Ints:
        return data.numbers[:, j] if j < data.p1 else data.codes[j - data.p1].astype(np.intp)

    @lru_cache(maxsize=max(KEPT_CELLS // data.n, 2))
    def whole(j: int) -> Margin:
        return margin_of(column(j), j >= data.p1, all_shares)

    known = data.known()
    found = np.full((2, len(first)), np.nan)
    for place, pair in enumerate(np.sort([first, second], axis=0).T.tolist()):  # Numbers precede factors.
        shared = known[pair[0]] & known[pair[1]]
        n_shared = np.count_nonzero(shared)
        if n_shared < LEAST_ROWS:
            continue
        if n_shared == data.n:
            shares = all_shares
            x, y = (whole(j) for j in pair)
        else:
            shares = weights[shared] / weights[shared].sum()
            x, y = (margin_of(column(j)[shared], j >= data.p1, shares) for j in pair)
        found[:, place] = _test(x, y, shares)
    return found


def _test(x: Margin, y: Margin, weights: Floats) -> tuple[float, float]:
    """The p-value and the rows. ``weights`` (n,) add up to 1. If only one of the variables is a factor, it is ``y``."""
    n = len(weights)
    textbook = _textbook(x, y, weights)
    if np.isnan(textbook):
        return np.nan, np.nan
    if textbook_holds(x, y, weights):
        # A short column of ties matches another perfectly far more often than a normal one would.
        least = probability_of_table(x.values, y.values) if n < FEW_ROWS else 0.0
        return max(textbook, least), effective_rows(x, y, weights)
    x, y = sorted([by_ranks(x), by_ranks(y)], key=lambda margin: margin.shares is not None)
    equal = np.full(n, 1 / n)
    robust = _textbook(x, y, equal) if textbook_holds(x, y, equal) else permutation_p_value(x, y)
    # No shuffle keeps the weights with both variables, so the pair must show both with them and without.
    return max(textbook, robust) if np.ptp(weights) else robust, np.nan


def effective_rows(x: Margin, y: Margin, weights: Floats) -> float:
    """Kish's effective number of rows, less any further design effect."""
    design_effect = max(x.design_effect, 1.0) * max(y.design_effect, 1.0)
    return float(1 / (weights @ weights) / (design_effect if design_effect > HARMLESS_DESIGN_EFFECT else 1.0))


def _textbook(x: Margin, y: Margin, weights: Floats) -> float:
    rows = effective_rows(x, y, weights)
    freedom = x.freedom * y.freedom
    if not freedom or (x.shares is None and rows <= freedom + 1 + 1e-6):
        return np.nan
    if y.shares is None:
        return float(normal_p_value((weights @ (x.values * y.values)) ** 2, rows))
    if x.shares is None:
        return float(normal_p_value(np.bincount(y.values, weights * x.values) ** 2 @ (1 / y.shares), rows, freedom))
    cells, places = np.unique(x.values * len(y.shares) + y.values, return_inverse=True)
    expected = x.shares[cells // len(y.shares)] * y.shares[cells % len(y.shares)]
    inertia = np.bincount(places, weights) ** 2 @ (1 / expected) - 1
    return float(special.chdtrc(freedom, rows * max(inertia, 0.0)))


def textbook_holds(x: Margin, y: Margin, weights: Floats) -> bool:
    """Whether the shapes of the two variables leave the t, F or χ² test near enough to its level."""
    if any(margin.skewness == margin.kurtosis == 0 for margin in (x, y)):  # One normal variable makes it exact.
        return True
    squares = weights**2
    rows = squares.sum() ** 2 / (squares @ squares)  # Higher moments feel heavy weights more than Kish's number does.
    freedom = x.freedom * y.freedom
    kurtosis = x.kurtosis * y.kurtosis
    if x.shares is not None and y.shares is not None:
        least_expected = x.shares.min() * y.shares.min() / squares.sum()
        if least_expected + 1e-9 < (5 if freedom == 1 else 1):  # Cochran's rule.
            return False
        kurtosis -= 2 * freedom * (x.freedom + y.freedom + 1)  # The χ² law has heavier tails than the beta law.
    return bool(is_well_behaved(x.skewness * y.skewness / rows, kurtosis / rows, freedom))


def holm(p_values: Floats) -> Floats:
    """Holm's adjustment of p-values of any shape. A NaN is no test, and stays."""
    flat = p_values.ravel()
    n_tests = np.count_nonzero(~np.isnan(flat))
    ascending = np.argsort(flat)[:n_tests]  # NaN comes last.
    adjusted = np.full(flat.shape, np.nan)
    adjusted[ascending] = np.maximum.accumulate(flat[ascending] * np.arange(n_tests, 0, -1))
    return np.minimum(adjusted, 1.0).reshape(p_values.shape)


def benjamini_hochberg(p_values: Floats) -> Floats:
    """The adjustment for the false discovery rate, of p-values of any shape. A NaN is no test, and stays."""
    flat = p_values.ravel()
    n_tests = np.count_nonzero(~np.isnan(flat))
    descending = np.argsort(flat)[:n_tests][::-1]
    adjusted = np.full(flat.shape, np.nan)
    adjusted[descending] = np.minimum.accumulate(flat[descending] * n_tests / np.arange(n_tests, 0, -1))
    return adjusted.reshape(p_values.shape)


def fisher_interval(correlations: Floats, rows: Floats) -> tuple[Floats, Floats]:
    """The 95% interval by Fisher's z; NaN with 3 rows or fewer. Each covariate must have been taken off the rows."""
    margin = special.ndtri(0.975) / np.sqrt(np.where(rows > 3 + 1e-6, rows - 3, np.nan))
    z = np.arctanh(np.clip(correlations, -1 + 1e-16, 1 - 1e-16))
    return np.tanh(z - margin), np.tanh(z + margin)
