"""The one test of a pair, against SciPy and against all the permutations of short columns."""

from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from clustcore.association.null_law import critical_r2, evidence, p_value, p_value_of_evidence, spikiness_of_event
from clustcore.association.significance import p_values
from clustcore.numerics.mixed_coding import Mixed


def tested(*columns, weights=None):
    """Of two columns. Integers are a factor's codes."""
    n = len(columns[0])
    numbers = np.array([column for column in columns if column.dtype.kind == "f"]).reshape(-1, n)
    codes = np.array([column for column in columns if column.dtype.kind != "f"], dtype=int).reshape(-1, n)
    data = Mixed(numbers.T, codes, codes.max(axis=1) + 1, weights)
    return p_values(data, np.array([0]), np.array([1]))[0]


tested.__test__ = False


def flags(n, first, second, shared):
    rows = np.arange(n)
    return (rows < first).astype(int), ((rows >= first - shared) & (rows < first - shared + second)).astype(int)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("n", [200, 5000])
def test_well_behaved_data_get_the_textbook_tests(seed, n):
    rng = np.random.default_rng(seed)
    x, y, z = rng.normal(size=(3, n)) + 0.4 * rng.normal(size=n)
    three = np.digitize(y, [-0.5, 0.5])
    two = (z > 0).astype(int)
    rating = np.clip(z.round(), -2, 2)
    exactly = {"rel": 1e-8, "abs": 0}
    assert tested(x, y) == pytest.approx(stats.pearsonr(x, y).pvalue, **exactly)
    assert tested(rating, 1.0 * three) == pytest.approx(stats.pearsonr(rating, three).pvalue, **exactly)
    assert tested(x, three) == pytest.approx(stats.f_oneway(*(x[three == k] for k in range(3))).pvalue, **exactly)
    table = stats.contingency.crosstab(three, two).count
    assert tested(three, two) == pytest.approx(stats.chi2_contingency(table).pvalue, **exactly)


@pytest.mark.parametrize("kinds", [(int, int), (float, int), (float, float)])
@pytest.mark.parametrize(("first", "second", "shared"), [(2, 2, 1), (10, 20, 3), (10, 20, 0), (10, 10, 10)])
def test_rare_flags_get_fishers_test_however_they_are_stored(kinds, first, second, shared):
    x, y = flags(1000, first, second, shared)
    exact = stats.fisher_exact(stats.contingency.crosstab(x, y).count).pvalue
    assert tested(x.astype(kinds[0]), y.astype(kinds[1])) == pytest.approx(exact, rel=1e-9, abs=0)


@pytest.mark.parametrize(("count", "shared"), [(2, 1), (10, 1), (10, 2), (10, 3)])
def test_the_law_of_rare_events_is_near_the_exact_one(count, shared):
    r = np.corrcoef(*flags(1000, count, count, shared))[0, 1]
    spikiness = spikiness_of_event(count / 1000) ** 2
    exact = stats.hypergeom.sf(shared - 1, 1000, count, count)
    assert 0.9 < p_value(r, 1000, spikiness) / exact < 2.1
    assert p_value_of_evidence(evidence(r, 1000, spikiness)) == pytest.approx(p_value(r, 1000, spikiness))


@pytest.mark.parametrize(("r", "n"), [(0.5, 20), (0.7, 30), (0.1, 1000)])
def test_the_law_of_normal_variables_is_the_t_test(r, n):
    exact = 2 * stats.t.sf(r * np.sqrt((n - 2) / (1 - r**2)), n - 2)
    assert p_value(r, n) == pytest.approx(exact)
    assert critical_r2(exact, n) == pytest.approx(r**2)
    assert p_value_of_evidence(evidence(r, n)) == pytest.approx(exact, rel=0.02)


def test_skewed_numbers_are_tested_by_their_normal_scores():
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(2, 200)) + 0.5 * rng.normal(size=200)
    scores = stats.norm.ppf((stats.rankdata([x, y], axis=1) - 0.5) / 200)
    assert tested(np.exp(2 * x), np.exp(2 * y)) == pytest.approx(stats.pearsonr(*scores).pvalue)


def test_a_sparse_table_gets_fishers_test_by_shuffles_whatever_the_order_of_the_rows():
    levels = np.repeat(np.arange(5), [4, 4, 3, 2, 1])
    flag = np.isin(np.arange(14), [0, 1, 2, 3, 13]).astype(int)

    def probability(rows):
        return stats.multivariate_hypergeom.pmf(np.bincount(levels[list(rows)], minlength=5), np.bincount(levels), 5)

    observed = probability(np.flatnonzero(flag))
    exact = np.mean([probability(rows) <= observed * (1 + 1e-9) for rows in combinations(range(14), 5)])
    assert 0.6 < tested(levels, flag) / exact < 1.6
    order = np.random.default_rng(0).permutation(14)
    assert tested(levels[order], flag[order]) == tested(levels, flag)


def test_strong_links_among_rare_values_pass_any_correction():
    rng = np.random.default_rng(0)
    levels = rng.integers(60, size=400)
    assert tested(levels, levels // 2) < 1e-6
    assert tested(np.arange(1000) % 200, np.arange(1000) % 200 // 4) < 1e-12
    assert tested((levels < 3) * rng.lognormal(size=400), levels) < 1e-6
    assert tested((levels < 3) * rng.lognormal(size=400), (levels < 4) * rng.lognormal(size=400)) < 1e-6


def test_units_and_offsets_do_not_matter():
    rng = np.random.default_rng(0)
    x, y = rng.integers(100, size=(2, 50)).astype(float)
    assert tested(x + 1e12, y * 1e200) == pytest.approx(tested(x, y), rel=1e-9)


def test_a_pair_without_rows_or_spread_is_no_test():
    x = np.array([1.0, 2, 3, np.nan, np.nan, np.nan])
    assert np.isnan(tested(x, x[::-1]))
    assert np.isnan(tested(x, np.array([0, 0, 0, 1, 1, 2])))
    assert np.isnan(tested(x, np.arange(6)))


def test_short_ranks_are_never_rarer_than_one_order_of_the_rows():
    assert tested(np.arange(4.0), -np.arange(4.0)) == pytest.approx(1 / 24)
