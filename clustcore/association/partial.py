"""The association of two variables, and its test, once the effect of some covariates is taken out of both.

On well-behaved residuals it is the linear model's: the partial correlation with its t test, the partial F test of a
factor, and a χ² test of Pillai's trace for two factors. That test is too hopeful if both residuals are skewed or rest
on rare values, or if both are largest in the same rows, as when two rare events crowd into one batch. Such a pair is
tested on its normal scores, with effects that may bend, and if that is not enough, level by level by Poisson's law. As
in `significance`, the choice never rests on how the two go together.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from clustcore.association.margins import Margin, by_ranks, margin_of, residual_margin
from clustcore.association.null_law import normal_p_value, p_value, spikiness_of
from clustcore.association.significance import HARMLESS_DESIGN_EFFECT, KEPT_CELLS, effective_rows, textbook_holds
from clustcore.base.arrays import Bools, Floats, Ints, ratio
from clustcore.numerics.mixed_coding import Mixed

NEGLIGIBLE = 1e-7  # What is left of a column of length 1 that others explain: the tolerance of R's `lm`.
BEYOND_CHANCE = 4.0  # Standard errors by which the spreads must go together, before the linear model is given up.


class PartialTest(NamedTuple):
    """What is found of one pair.

    The ``correlation`` is NaN unless both are numbers or have two levels. ``effective_rows`` are less one for each
    covariate, and NaN where the linear model's law fails.
    """

    association: float = np.nan
    correlation: float = np.nan
    p_value: float = np.nan
    effective_rows: float = np.nan


def _orthonormal(columns: Floats, weights: Floats) -> Floats:
    """Uncorrelated axes (n, rank) with a mean square of 1, which span ``columns`` that had such a length at first."""
    root = np.sqrt(weights)[:, None]
    axes, lengths, _ = np.linalg.svd(columns * root, full_matrices=False)
    return axes[:, lengths > NEGLIGIBLE] / root


def _standardised(columns: Floats, weights: Floats) -> Floats:
    """A constant column becomes 0."""
    shifted = columns - columns[0]
    shifted = ratio(shifted, np.abs(shifted).max(axis=0))
    centred = shifted - weights @ shifted
    return ratio(centred, np.sqrt(weights @ centred**2))


@dataclass(frozen=True)
class _Regressors:
    """The orthonormal ``axes`` (n, rank) of the covariates and the intercept, under ``weights`` that add up to 1."""

    axes: Floats
    weights: Floats

    @classmethod
    def of(cls, covariates: Floats, weights: Floats) -> "_Regressors":
        return cls(np.ones((len(weights), 1)), weights / weights.sum()).extended(covariates)

    def extended(self, columns: Floats) -> "_Regressors":
        scaled = _standardised(columns, self.weights)
        more = _orthonormal(scaled - self.fitted(scaled), self.weights)
        return _Regressors(np.hstack([self.axes, more]), self.weights)

    def fitted(self, columns: Floats) -> Floats:
        return self.axes @ (self.axes.T @ (columns * self.weights[:, None]))

    @property
    def rank(self) -> int:
        return self.axes.shape[1]

    @cached_property
    def slack(self) -> Floats:
        """One less each row's leverage; 0 for a row that the covariates fit exactly."""
        slack = 1 - self.weights * (self.axes**2).sum(axis=1)
        return np.where(slack > NEGLIGIBLE, slack, 0.0)


def _as_columns(variable: Margin, weights: Floats) -> Floats:
    """Standardised: a number, the second of two levels, or each of more levels."""
    if variable.shares is None or variable.freedom <= 1:
        return _standardised(variable.values[:, None].astype(float), weights)
    return _standardised(np.eye(len(variable.shares))[variable.values], weights)


class _Residuals:
    """What the covariates leave of a variable: its standardised ``columns``, and their orthonormal ``axes``."""

    def __init__(self, variable: Margin, regressors: _Regressors) -> None:
        self.variable = variable
        self.regressors = regressors
        weights = regressors.weights
        whole = _as_columns(variable, weights) * (variable.freedom > 0)
        left = whole - regressors.fitted(whole)
        lengths = np.sqrt(weights @ left**2)
        is_left = lengths > NEGLIGIBLE
        self.columns = left[:, is_left] / lengths[is_left]
        self.axes = self.columns if variable.freedom <= 1 else _orthonormal(left, weights)
        self.freedom = self.axes.shape[1]

    @cached_property
    def margin(self) -> Margin:
        return residual_margin(self.axes, self.regressors.weights)

    @cached_property
    def variances(self) -> Floats:
        """Each column's variance in each row, as far as the covariates tell it."""
        return self.regressors.fitted(self.columns**2)

    @cached_property
    def kurtosis(self) -> Floats:
        return self.regressors.weights @ self.columns**4

    @cached_property
    def spikiness(self) -> Floats:
        return spikiness_of(self.regressors.weights @ self.columns**3, self.kurtosis)


def _inflation(x: _Residuals, y: _Residuals) -> Floats:
    """By how much the variance of each covariance grows, because both columns vary most in the same rows.

    With one qualitative covariate, it gives exactly the variance over the shuffles within its levels.
    """
    regressors = x.regressors
    shares = ratio(regressors.weights, regressors.slack) * (regressors.weights @ regressors.slack)
    return (x.variances * shares[:, None]).T @ y.variances


def _has_fit_shapes(x: _Residuals, y: _Residuals) -> bool:
    is_table = min(x.freedom, y.freedom) > 1
    first, second = (replace(each.margin, shares=each.variable.shares) if is_table else each.margin for each in (x, y))
    return textbook_holds(first, second, x.regressors.weights)


def _linear_model_holds(x: _Residuals, y: _Residuals) -> bool:
    weights = x.regressors.weights
    variance_by_chance = np.outer(x.kurtosis - 1, y.kurtosis - 1) * (x.regressors.rank - 1) * (weights @ weights) ** 2
    tolerated = np.maximum(HARMLESS_DESIGN_EFFECT, 1 + BEYOND_CHANCE * np.sqrt(np.abs(variance_by_chance)))
    return not (_inflation(x, y) > tolerated).any() and _has_fit_shapes(x, y)


def _linear_model(x: _Residuals, y: _Residuals) -> PartialTest:
    """Pillai's trace is the partial R² if either variable has one degree of freedom, and else a table's inertia."""
    if not (x.freedom and y.freedom):
        return PartialTest()
    weights = x.regressors.weights
    rows = effective_rows(x.margin, y.margin, weights) - (x.regressors.rank - 1)
    if rows <= max(x.freedom, y.freedom) + 1 + 1e-6:
        return PartialTest()
    correlations = (x.axes * weights[:, None]).T @ y.axes
    trace = (correlations**2).sum()
    freedom = x.freedom * y.freedom
    is_table = min(x.freedom, y.freedom) > 1
    p = float(special.chdtrc(freedom, rows * trace) if is_table else normal_p_value(trace, rows, freedom))
    association = min(float(np.linalg.norm(correlations, 2)), 1.0)
    has_sign = x.variable.freedom == y.variable.freedom == 1
    return PartialTest(association, np.copysign(association, correlations[0, 0]) if has_sign else np.nan, p, rows)


def _bends(variable: Margin, regressors: _Regressors) -> Floats:
    """A linear spline (n, knots) in what the covariates predict of a variable, as a rate or a product needs."""
    fitted = regressors.fitted(_as_columns(variable, regressors.weights))
    index = fitted @ np.linalg.svd(fitted, full_matrices=False)[2][0]
    n_knots = int(len(index) ** (1 / 3) / 2)
    knots = np.quantile(index, special.ndtr(np.linspace(-2.2, 2.2, n_knots + 2)[1:-1]))
    beyond = index[:, None] - knots
    return np.where(beyond > NEGLIGIBLE, beyond, 0.0)


def _robust_p_value(first: Margin, second: Margin, regressors: _Regressors) -> float:
    """The test on normal scores, without weights."""
    ranked = [by_ranks(first), by_ranks(second)]
    regressors = regressors.extended(np.hstack([_bends(variable, regressors) for variable in ranked]))
    x, y = (_Residuals(variable, regressors) for variable in ranked)
    textbook = _linear_model(x, y).p_value
    if np.isnan(textbook):
        return 1.0
    inflation = np.maximum(_inflation(x, y), 1.0)
    if inflation.max() <= HARMLESS_DESIGN_EFFECT and _has_fit_shapes(x, y):
        return textbook
    n = len(regressors.weights)
    # Crowded events behave as in a shorter table in which they are less rare.
    rows = (n - regressors.rank + 1) / inflation
    p_values = p_value(x.columns.T @ y.columns / n, rows, np.outer(x.spikiness, y.spikiness) / inflation)
    return min(float(p_values.min()) * p_values.size, 1.0)  # Bonferroni's bound over the levels.


def partial_associations(data: Mixed, first: Ints, second: Ints, covariates: Floats) -> Floats:
    """The fields of `PartialTest`, (4, m), for the pairs of variables ``(first[i], second[i])``.

    ``covariates`` (n, q) need no intercept, and may be collinear. Each pair uses the rows where both of its variables
    and all the covariates are known. It is quickest if pairs with the same rows follow each other.
    """
    weights = np.ones(data.n) if data.weights is None else data.weights
    known = data.known() & ~np.isnan(covariates).any(axis=1)

    def rows_in(pattern: bytes) -> Bools:
        return np.frombuffer(pattern, dtype=bool)

    @lru_cache(maxsize=4)
    def regressors(pattern: bytes, weighted: bool) -> _Regressors:
        rows = rows_in(pattern)
        return _Regressors.of(covariates[rows], weights[rows] if weighted else np.ones(rows.sum()))

    @lru_cache(maxsize=max(KEPT_CELLS // (4 * data.n), 2))
    def residuals(j: int, pattern: bytes) -> _Residuals:
        values = data.numbers[:, j] if j < data.p1 else data.codes[j - data.p1].astype(np.intp)
        on_rows = regressors(pattern, data.weights is not None)
        return _Residuals(margin_of(values[rows_in(pattern)], j >= data.p1, on_rows.weights), on_rows)

    found = np.full((len(PartialTest()), len(first)), np.nan)
    for place, (i, j) in enumerate(zip(first.tolist(), second.tolist())):
        shared = known[i] & known[j]
        if not shared.any():
            continue
        pattern = shared.tobytes()
        x = residuals(i, pattern)
        y = residuals(j, pattern)
        partial = _linear_model(x, y)
        if not np.isnan(partial.p_value) and not _linear_model_holds(x, y):
            robust = _robust_p_value(x.variable, y.variable, regressors(pattern, False))
            # As without covariates, a weighted pair must show both with its weights and without.
            p = robust if data.weights is None else max(robust, partial.p_value)
            partial = PartialTest(partial.association, partial.correlation, p)
        found[:, place] = partial
    return found
