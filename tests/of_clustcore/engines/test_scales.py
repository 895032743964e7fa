"""Trees of unscaled variables equal those of brute force in 120 digits, or say that they cannot."""

import warnings

import numpy as np
import pandas as pd
import pytest
from oracle import decimals, planted, precise_covariances, precise_tree

from clustcore.engines.agglomerate import agglomerate
from clustcore.engines.matrix_criterion import matrix_criterion
from clustofvar import hclustvar2
from clustvarlv import CLV


def spread_apart(seed, spreads):
    rng = np.random.default_rng(seed)
    return pd.DataFrame(planted(rng, 40, [3, 3, 3])[0] * rng.permutation(np.resize(spreads, 9))).add_prefix("x")


def costs(tree):
    return [cost for _, _, cost in tree]


SPREADS = [[1, 1, 1e3], [1, 1, 1e9], [1, 1e5, 1e10], [1, 1, 1e20], 10.0 ** np.arange(0, 13, 1.5)]


@pytest.mark.parametrize(("seed", "spreads"), list(enumerate(SPREADS)))
def test_spreads_far_apart(spreads, seed):
    X = spread_apart(seed, spreads)
    matrix = precise_covariances(X)
    for method in ("local", "directional"):
        expected = costs(precise_tree(matrix, local=method == "local"))
        heights = CLV(X, method=method, sX=False, graph=False).tabres["agg.crit.hac"]
        np.testing.assert_allclose(heights, expected, rtol=1e-8)
    np.testing.assert_allclose(hclustvar2(X.cov()).height, expected, rtol=1e-8)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("income", [1e2, 3e4, 1e9, 1e15])
def test_incomes_beside_rates_with_holes(income, seed):
    rng = np.random.default_rng(seed)
    incomes = income * planted(rng, 60, [3], 0.05)[0]
    rates = 0.01 * planted(rng, 60, [3, 3])[0][:, rng.permutation(6)]
    matrix = pd.DataFrame(np.hstack([incomes, rates])).mask(rng.random((60, 9)) < 0.1).cov()
    expected = precise_tree(decimals(matrix))
    merges = agglomerate(matrix_criterion(matrix.to_numpy(), np.arange(9)))
    assert list(zip(merges.low, merges.high)) == [step[:2] for step in expected]
    np.testing.assert_allclose(merges.cost, costs(expected), rtol=1e-8)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Some variables are at a dissimilarity of zero")
        np.testing.assert_allclose(hclustvar2(matrix).height, np.maximum(costs(expected), 0), rtol=1e-8)


@pytest.mark.parametrize("method", ["directional", "local"])
def test_what_double_precision_cannot_settle_warns(method):
    X = spread_apart(0, [1, 1, 1e9])
    large = X.std().idxmax()
    with pytest.warns(UserWarning, match=f"Precision was lost: '{large}'.*'copy' are nearly copies"):
        CLV(X.assign(copy=X[large].round()), method=method, sX=False, graph=False)
    with pytest.warns(UserWarning, match=f"Precision was lost: the spread of '{large}'.*sX=True"):
        CLV(X.mask(np.eye(40, 9, dtype=bool)), method=method, sX=False, graph=False)
    with pytest.warns(UserWarning, match="Precision was lost: the spread of"):
        CLV(X, Xu=np.random.default_rng(0).normal(size=(9, 2)), method=method, sX=False, graph=False)


def test_a_matrix_with_large_copies_warns():
    X = spread_apart(0, [1, 1, 1e9])
    with pytest.warns(UserWarning) as caught:
        hclustvar2(X.assign(copy=X[X.std().idxmax()].round()).cov())
    assert "Precision was lost" in str(caught[0].message)
