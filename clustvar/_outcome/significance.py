"""Tests of the association of variables of any type, each pair on the rows where both are known. Arrays only."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse, special

from clustcore.association.correlation import LEAST_ROWS, pair_moments
from clustcore.association.strength import associations, standardised_residuals
from clustcore.base.arrays import Bools, Floats, Ints, ratio
from clustcore.numerics.cross_tables import cross_tables
from clustcore.numerics.mixed_coding import Mixed
from clustvar._prune.deflation import known_cells


@dataclass(frozen=True)
class PairTests:
    """Each field is (a, b). All but ``rows`` are NaN for a pair that cannot be tested."""

    association: Floats
    correlation: Floats
    rows: Ints
    p_value: Floats


def pair_tests(data: Mixed, a: Ints, b: Ints) -> PairTests:
    """Test each of the sorted variables ``a`` against each of the sorted variables ``b``.

    The test is F for a number against a number or a factor, and Pearson's χ² for two factors. With weights, Kish's
    effective number of the pair's rows stands for their number.
    """
    known = known_cells(data).T
    weights = np.ones(data.n) if data.weights is None else data.weights
    known_a = known[:, a].astype(float)
    known_b = known[:, b].astype(float)
    rows = known_a.T @ known_b
    effective = ratio(((known_a.T * weights) @ known_b) ** 2, (known_a.T * weights**2) @ known_b)
    freedom = _freedom(data, a, known_b) * _freedom(data, b, known_a).T
    residual_freedom = effective - 1 - freedom

    association = associations(data, a, b)
    is_factor_a = a >= data.p1
    is_factor_b = b >= data.p1
    two_factors: Bools = np.outer(is_factor_a, is_factor_b)
    testable = (rows >= LEAST_ROWS) & (freedom > 0) & (two_factors | (residual_freedom > 0))

    p_value = np.full(rows.shape, np.nan)
    by_f = testable & ~two_factors
    p_value[by_f] = special.betainc(residual_freedom[by_f] / 2, freedom[by_f] / 2, 1 - association[by_f] ** 2)
    if two_factors.any():
        inertia = np.zeros(rows.shape)
        inertia[two_factors] = _inertias(data, a[is_factor_a] - data.p1, b[is_factor_b] - data.p1).ravel()
        by_chi2 = testable & two_factors
        p_value[by_chi2] = special.chdtrc(freedom[by_chi2], (effective * inertia)[by_chi2])

    correlation = np.full(rows.shape, np.nan)
    two_numbers = np.outer(~is_factor_a, ~is_factor_b)
    if two_numbers.any():
        moments = pair_moments(data.numbers[:, a[~is_factor_a]], data.numbers[:, b[~is_factor_b]], weights=data.weights)
        correlation[two_numbers] = moments.correlations.ravel()
    association[~testable] = np.nan
    correlation[~testable] = np.nan
    return PairTests(association, correlation, rows.astype(np.intp), p_value)


def _freedom(data: Mixed, variables: Ints, known: Floats) -> Floats:
    """The degrees of freedom (q, m) of q ``variables``, on the rows where each column of ``known`` (n, m) is 1."""
    freedom = np.ones((len(variables), known.shape[1]))
    for place in np.flatnonzero(variables >= data.p1):
        codes = data.codes[variables[place] - data.p1].astype(np.intp)
        # A hole has code -1, and so falls in the first line, which is dropped.
        levels = sparse.csr_array((np.ones(data.n), (codes + 1, np.arange(data.n))))
        n_present = np.count_nonzero((levels @ known)[1:], axis=0)
        freedom[place] = np.maximum(n_present - 1, 0)
    return freedom


def _inertias(data: Mixed, a: Ints, b: Ints) -> Floats:
    """Pearson's χ² per row (a, b), for two sets of factors."""
    inertias = np.zeros((len(a), len(b)))
    for i, j, tables in cross_tables(data.codes, data.n_levels, data.weights, a, b):
        inertias[i, j] = (standardised_residuals(tables) ** 2).sum(axis=(1, 2))
    return inertias


def holm(p_values: Floats) -> Floats:
    """Holm's adjustment of p-values of any shape. A NaN is no test, and stays."""
    flat = p_values.ravel()
    n_tests = np.count_nonzero(~np.isnan(flat))
    ascending = np.argsort(flat)[:n_tests]  # NaN comes last.
    adjusted = np.full(flat.shape, np.nan)
    adjusted[ascending] = np.maximum.accumulate(flat[ascending] * np.arange(n_tests, 0, -1))
    return np.minimum(adjusted, 1.0).reshape(p_values.shape)
