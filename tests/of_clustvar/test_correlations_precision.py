"""What a matrix of correlations says of the precision of its pairs."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from clustvar import correlations

CUTS = {"rare": [stats.norm.isf(0.15)], "even": [0.0], "five": [-1.3, -0.5, 0.3, 1.1], "skewed": [0.5, 1.2, 1.8]}


def items(latent, cuts):
    return pd.DataFrame(np.digitize(latent, cuts))


def test_efficiency_is_the_squared_correlation_of_normal_scores_with_the_latent_variable():
    latent = np.random.default_rng(0).normal(size=(100_000, 5))
    X = pd.DataFrame({name: np.digitize(z, cuts) for (name, cuts), z in zip(CUTS.items(), latent.T)})
    X["number"] = latent[:, 4]
    scores = stats.norm.ppf((X.rank() - 0.5) / len(X))
    expected = [np.corrcoef(score, z)[0, 1] ** 2 for score, z in zip(scores.T, latent.T)]
    found = correlations(X, "polychoric").attrs["efficiency"]
    assert list(found) == list(X)
    assert list(found.values()) == pytest.approx(expected, abs=0.005)
    assert found["even"] == pytest.approx(2 / np.pi, abs=1e-4)
    assert found["number"] == 1


@pytest.mark.parametrize("other", [*CUTS, "number"])
def test_a_latent_correlation_near_zero_has_the_variance_that_the_efficiencies_give(other):
    n = 1500
    first, second = np.random.default_rng(1).normal(size=(2, n, 40))
    second = pd.DataFrame(second) if other == "number" else items(second, CUTS[other])
    R = correlations(pd.concat([items(first, CUTS["rare"]), second], axis=1, ignore_index=True), "polychoric")
    e = np.array(list(R.attrs["efficiency"].values()))
    standardised = (R.to_numpy() * np.sqrt(n * np.outer(e, e)))[:40, 40:]
    assert np.mean(standardised**2) == pytest.approx(1, abs=3 * np.sqrt(2 / standardised.size))


def test_whole_weights_give_the_efficiencies_of_repeated_rows():
    rng = np.random.default_rng(2)
    X = items(rng.normal(size=(200, 3)), CUTS["five"]).mask(rng.random((200, 3)) < 0.1)
    weights = rng.integers(0, 4, 200)
    repeated = correlations(X.loc[X.index.repeat(weights)], "polychoric").attrs["efficiency"]
    assert correlations(X, "polychoric", weights=weights).attrs["efficiency"] == pytest.approx(repeated)


@pytest.mark.parametrize("method", ["pearson", "spearman", "polychoric"])
def test_rows_known_are_given_only_if_the_pairs_differ(method):
    X = items(np.random.default_rng(3).normal(size=(100, 3)), CUTS["five"]).astype(float).add_prefix("q")
    assert "known" not in correlations(X, method).attrs
    X.iloc[:60, 0] = np.nan
    assert correlations(X, method).attrs["known"] == pytest.approx({"q0": 40, "q1": 100, "q2": 100})
    assert "known" not in correlations(X, method, use="complete").attrs
    assert ("efficiency" in correlations(X, method).attrs) == (method == "polychoric")


@pytest.mark.parametrize("names", [list("abc"), [3, 1, 2], pd.date_range("2020", periods=3)])
def test_the_attrs_are_plain_and_cheap_to_copy(names):
    X = items(np.random.default_rng(4).normal(size=(100, 3)), CUTS["five"]).astype(float).set_axis(names, axis=1)
    X.iloc[0, 0] = np.nan
    R = correlations(X, "polychoric")
    assert len(json.loads(json.dumps(R.attrs))["known"]) == 3
    assert type(pickle.loads(pickle.dumps(R)).attrs["efficiency"]) is dict
    assert R.iloc[:, 0].attrs["efficiency"] is R.attrs["efficiency"]
