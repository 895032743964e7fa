"""Boosted regression and classification on groups of variables."""

import numpy as np
import pytest
from oracle import planted

from clustvarlv import data, lm_CLV, predict


def noisy(method, seed=0):
    rng = np.random.default_rng(seed)
    table, groups = planted(rng, 200, [6, 6, 6], signs=method == 1)
    return np.hstack([table, rng.normal(size=(200, 4))]), np.append(groups, [0] * 4), rng


@pytest.mark.parametrize("strategy", ["none", "kplusone", "sparselv"])
@pytest.mark.parametrize("method", [1, 2])
def test_lm_clv_finds_the_groups_that_matter(method, strategy):
    table, groups, rng = noisy(method)
    first = table[:, :6] * np.sign(np.corrcoef(table[:, :6].T)[0])
    y = 2 * first.mean(axis=1) + 0.3 * rng.normal(size=200)
    result = lm_CLV(
        table,
        y,
        method,
        shrinkp=[0.3, 1],
        strategy=strategy,
        rho=0.5,
        validation=True,
        id_test=range(1, 41),
        maxiter=20,
    )
    for model in result:
        found = groups[[int(name[2:]) - 1 for name in model.Group[1]]]
        assert 1 in found and set(found) <= ({0, 1} if strategy == "none" else {1})
        assert model.RMSE_val[-1] < 0.5 * model.RMSE_val[0]
        predicted = predict(result, table[:40], model.shrinkp).predictions.iloc[:, -1]
        assert np.sqrt(np.mean((predicted - y[:40]) ** 2)) == pytest.approx(model.RMSE_val[-1])


def test_two_classes_with_validation():
    decathlon = data("decathlon")
    X, y = decathlon.iloc[:, :10], decathlon["Competition"]
    model = lm_CLV(X, y, maxiter=8)[1]
    assert model.error_rate_cal[0] == pytest.approx(13 / 41) and model.ERRrate_cal[0] == pytest.approx(28 / 41)
    result = lm_CLV(X, y, maxiter=8, validation=True, id_test="SEBRLE")
    wrong = result.predict(X.iloc[:1]).responses.iloc[0, -1] != 0
    assert result[1].error_rate_val[-1] == wrong and result[1].rocAUC_val is None
