"""The arrays under `cluster`, against dense formulas and a general optimiser."""

import numpy as np
import pytest
from planted import planted
from scipy import optimize, stats

from clustcore.association.null_law import p_value_of_evidence
from clustcore.numerics.linalg import factor_symmetric
from clustvar._cluster import constants
from clustvar._cluster.level_order import by_groups, by_relatives, discount
from clustvar._cluster.model import fit_model, predicted_by_others
from clustvar._cluster.pairs import Network
from clustvar._cluster.ranks import normal_scores, scale_of
from clustvar._cluster.variables import Correlated, Grouping

LABELS = np.array([0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, -1])
GROUP = LABELS[:12]
VALUES = planted(0, 200, (6, 4, 2), 1, 0.7, between=0.4).to_numpy(copy=True)
VALUES[:, [1, 2, 7]] += 0.4 * VALUES[:, [0, 1, 6]]
VALUES[:, 4] *= -1
R = np.corrcoef(VALUES.T)
PAIRS = {"none": [], "apart": [(0, 1), (6, 7)], "chain": [(0, 1), (2, 1), (6, 7)]}
with_any_pairs = pytest.mark.parametrize("pairs", PAIRS.values(), ids=PAIRS)
with_any_lengths = pytest.mark.parametrize("lengthened", [0.0, 0.5])


def variables(lengthened=0.0):
    vectors = factor_symmetric(R + lengthened * np.eye(13))[0]
    return Correlated(vectors, np.full((13, 1), 200**0.5), np.zeros(13), np.ones(13))


def fitted(pairs, lengthened=0.0, tolerance=1e-5):
    grouping = Grouping(variables(lengthened), LABELS)
    return grouping, fit_model(grouping, np.array(pairs, dtype=int).reshape(-1, 2).T, tolerance)


def dense(loadings, between, pairs, residuals):
    """Λ Φ Λ′ + Ψ. Along a chain of pairs, the residual correlations multiply."""
    links = np.eye(12)
    for (i, j), residual in zip(pairs, residuals):
        joined = residual * np.outer(links[i], links[j])
        links += joined + joined.T
    spread = np.sqrt(1 - loadings**2)
    return np.outer(loadings, loadings) * between[np.ix_(GROUP, GROUP)] + links * np.outer(spread, spread)


def dense_of(model):
    return dense(model.loadings, model.factor_correlations, model.pairs.T, model.residual_correlations)


def gain(implied):
    return -(np.linalg.slogdet(implied)[1] + np.trace(np.linalg.solve(implied, R[:12, :12])) - 12) / 2


@with_any_pairs
@with_any_lengths
def test_em_reaches_the_greatest_likelihood(pairs, lengthened):
    model = fitted(pairs, lengthened, 1e-13)[1]
    assert model.gain == pytest.approx(gain(dense_of(model)), abs=1e-10)

    def loss(x):
        between = np.array([[1, x[12], x[13]], [x[12], 1, x[14]], [x[13], x[14], 1]])
        return -gain(dense(x[:12], between, pairs, x[15:]))

    start = np.append(0.6 * np.sign(R[0, :12]), np.full(3 + len(pairs), 0.3))
    best = optimize.minimize(loss, start, bounds=[(-0.99, 0.99)] * 12 + [(0, 0.7)] * (3 + len(pairs)))
    assert model.gain == pytest.approx(-best.fun, abs=1e-6)
    assert fitted(pairs, lengthened)[1].gain == pytest.approx(-best.fun, abs=1e-3)


@with_any_pairs
def test_implied_correlations(pairs):
    model = fitted(pairs)[1]
    for chosen in (np.arange(12), np.array([0, 1, 4, 7, 8, 11])):
        expected = dense_of(model)[np.ix_(chosen, chosen)]
        np.testing.assert_allclose(model.implied(chosen, GROUP[chosen]), expected, atol=1e-12)


@with_any_pairs
@with_any_lengths
def test_leaving_a_variable_out_is_a_regression_on_those_not_paired_with_it(pairs, lengthened):
    grouping, model = fitted(pairs, lengthened)
    correlations, slopes = predicted_by_others(grouping, model)
    first_family = {i for pair in pairs for i in pair if i < 6}
    for j in range(13):
        leaving = next((family for family in (first_family, {6, 7}) if pairs and j in family), {j})
        others = np.setdiff1d(np.arange(12), list(leaving))
        with_factors = model.loadings[others, None] * model.factor_correlations[GROUP[others]]
        weights = np.linalg.solve(dense_of(model)[np.ix_(others, others)], with_factors)
        variances = np.diag(weights.T @ R[np.ix_(others, others)] @ weights)
        np.testing.assert_allclose(correlations[j], R[j, others] @ weights / np.sqrt(variances), atol=1e-10)
        np.testing.assert_allclose(slopes[j], R[j, others] @ weights / variances, atol=1e-10)


@pytest.mark.parametrize("seed", range(3))
def test_modularity_is_newman_and_girvans_but_for_a_constant(seed):
    """Its terms of a node with itself are the same in every partition, and are left out."""
    ridged = R + constants.NETWORK_RIDGE * np.eye(13)
    links = np.zeros((13, 13))
    for pair in zip(*np.triu_indices(13, 1)):
        rest = np.setdiff1d(np.arange(13), pair)
        across = ridged[np.ix_(rest, pair)]
        left = ridged[np.ix_(pair, pair)] - across.T @ np.linalg.solve(ridged[np.ix_(rest, rest)], across)
        partial = left[0, 1] / np.sqrt(left[0, 0] * left[1, 1])
        half_error = 0.5 / np.sqrt(200) / ridged[0, 0]
        links[pair] = links[pair[::-1]] = np.sqrt(max(partial * R[pair] - half_error * abs(R[pair]), 0))
    links /= np.sqrt(np.outer(links.sum(axis=0), links.sum(axis=0)))
    links /= links.sum()
    labels = np.random.default_rng(seed).permutation(LABELS % 3) if seed else LABELS % 3
    textbook = sum(links[np.ix_(labels == g, labels == g)].sum() - links[labels == g].sum() ** 2 for g in range(3))
    found = Network(variables(), np.arange(13)).modularity(labels)
    assert found == pytest.approx(textbook + np.square(links.sum(axis=0)).sum())


@pytest.mark.parametrize("is_weighted", [False, True])
@pytest.mark.parametrize("holes", [0, 0.3])
@pytest.mark.parametrize("digits", [0, 12])
def test_normal_scores_are_those_of_the_middle_ranks_and_weights_repeat_rows(is_weighted, holes, digits):
    rng = np.random.default_rng(0)
    values = np.where(rng.random((50, 3)) < holes, np.nan, rng.exponential(2, (50, 3)).round(digits))
    repeats = rng.integers(1, 4, size=50) if is_weighted else np.ones(50, dtype=int)
    ranks = stats.rankdata(values.repeat(repeats, axis=0), axis=0, nan_policy="omit")
    expected = stats.zscore(stats.norm.ppf((ranks - 0.5) / np.isfinite(ranks).sum(axis=0)), nan_policy="omit")
    scores = normal_scores(values, repeats / 3 if is_weighted else None)[0]
    np.testing.assert_allclose(scores.repeat(repeats, axis=0), expected, atol=1e-12)


def test_a_long_column_is_scored_again_from_few_knots():
    values = np.maximum(np.random.default_rng(0).lognormal(0, 2, 50_000), 0.5)
    knots, scores = scale_of(values, None)
    assert len(knots) <= 1000
    assert np.abs(np.interp(values, knots, scores) - normal_scores(values[:, None], None)[0][:, 0]).max() < 0.012


def test_a_discount_leaves_the_chance_of_a_plain_correlation():
    amount = np.array([30.0, 600.0, 800.0, 5000.0])
    earned = discount(amount, np.full(4, 20.0))
    plain = p_value_of_evidence(amount * earned**2)
    np.testing.assert_allclose(plain[:2], p_value_of_evidence(amount, 20)[:2], rtol=1e-6)
    assert (np.diff(earned) > 0).all()
    assert earned[-1] < 1


def test_levels_are_ordered_by_their_means_on_a_relative():
    rng = np.random.default_rng(0)
    codes = rng.integers(5, size=300).astype(float)
    table = np.column_stack([codes, rng.normal(size=300), np.sin(2 * codes) + rng.normal(size=300), codes[::-1]])
    table[:20, 0] = np.nan
    weights = rng.uniform(0.5, 1, 300)
    means = [np.average(table[table[:, 0] == code, 2], weights=weights[table[:, 0] == code]) for code in range(5)]
    assert np.corrcoef(by_groups(table[:, 0], 5, table[:, 1:3], weights).merits, means)[0, 1] == pytest.approx(1)
    orders = by_relatives(table, np.zeros(4), np.array([5, 0, 0, 5]), weights)
    assert abs(np.corrcoef(orders[0].merits, means)[0, 1]) > 0.99
    assert (orders[0].beyond_chance, orders[3].beyond_chance, orders[3].discount) == (True, False, 0)
