"""The arrays under `cluster`, against dense formulas and exact probabilities."""

import numpy as np
import pytest
from planted import planted
from scipy import optimize, stats

from clustcore.association.null_law import p_value_of_evidence
from clustcore.numerics.linalg import factor_symmetric
from clustvar._cluster.level_order import discount
from clustvar._cluster.model import fit_model, predicted_by_others
from clustvar._cluster.normal_scores import normal_scores
from clustvar._cluster.variables import Correlated, Grouping

R = planted(0, 200, (4, 3, 2), 1, 0.7, between=0.4).corr().to_numpy()
LABELS = np.array([0, 0, 0, 0, 1, 1, 1, 2, 2, -1])


def grouping(lengthened=0.0):
    vectors = factor_symmetric(R + lengthened * np.eye(10))[0]
    return Grouping(Correlated(vectors, np.full((10, 1), 200**0.5), np.zeros(10), np.ones(10)), LABELS)


def dense_gain(loadings, between):
    implied = np.outer(loadings, loadings) * between[np.ix_(LABELS[:9], LABELS[:9])]
    np.fill_diagonal(implied, 1)
    return -(np.linalg.slogdet(implied)[1] + np.trace(np.linalg.solve(implied, R[:9, :9])) - 9) / 2


@pytest.mark.parametrize("lengthened", [0.0, 0.5])
def test_em_reaches_the_greatest_likelihood(lengthened, monkeypatch):
    monkeypatch.setattr("clustvar._cluster.model.SETTLED", 1e-12)
    monkeypatch.setattr("clustvar._cluster.model.MOST_STEPS", 5000)
    model = fit_model(grouping(lengthened))
    assert model.gain == pytest.approx(dense_gain(model.loadings, model.between), abs=1e-10)

    def loss(x):
        return -dense_gain(x[:9], np.array([[1, x[9], x[10]], [x[9], 1, x[11]], [x[10], x[11], 1]]))

    best = optimize.minimize(loss, np.repeat([0.6, 0.3], [9, 3]), bounds=[(0, 0.99)] * 9 + [(0, 0.7)] * 3)
    assert model.gain == pytest.approx(-best.fun, abs=1e-6)


@pytest.mark.parametrize("lengthened", [0.0, 0.5])
def test_leaving_a_variable_out_is_a_regression_on_the_others(lengthened):
    groups = grouping(lengthened)
    model = fit_model(groups)
    correlations, slopes = predicted_by_others(groups, model)
    for j in range(10):
        others = np.setdiff1d(np.arange(9), j)
        with_factors = model.loadings[others, None] * model.between[LABELS[others]]
        weights = np.linalg.solve(model.implied(others, LABELS[others]), with_factors)
        variances = np.diag(weights.T @ R[np.ix_(others, others)] @ weights)
        np.testing.assert_allclose(correlations[j], R[j, others] @ weights / np.sqrt(variances), atol=1e-10)
        np.testing.assert_allclose(slopes[j], R[j, others] @ weights / variances, atol=1e-10)


def test_a_discount_leaves_the_chance_of_a_plain_correlation():
    amount = np.array([30.0, 600.0, 800.0, 5000.0])
    earned = discount(amount, np.full(4, 20.0))
    np.testing.assert_allclose(
        p_value_of_evidence(amount * earned**2)[:2], p_value_of_evidence(amount, 20)[:2], rtol=1e-6
    )
    assert (np.diff(earned) > 0).all()
    assert earned[-1] < 1


def test_normal_scores_are_those_of_the_middle_ranks_and_weights_repeat_rows():
    rng = np.random.default_rng(0)
    values = rng.integers(20, size=50).astype(float)
    repeats = rng.integers(1, 4, size=50)
    repeated = values.repeat(repeats)
    expected = stats.zscore(stats.norm.ppf((stats.rankdata(repeated) - 0.5) / len(repeated)))
    np.testing.assert_allclose(normal_scores(values, repeats)[0].repeat(repeats), expected)


def test_a_long_column_is_scored_again_from_few_knots():
    values = np.maximum(np.random.default_rng(0).lognormal(0, 2, 50_000), 0.5)
    scores, scale = normal_scores(values, None)
    assert len(scale.values) <= 1000
    assert np.abs(scale.of(values) - scores).max() < 0.012
