"""The cautions of the ports on missing values, unrelated members and tables of noise."""

import numpy as np
import pandas as pd
import pytest

import clustvar as cv
from clustcore.base.advice import Caution
from clustcore.base.checks import collecting_cautions
from clustcore.decisions.doubts import doubts_about
from clustcore.decisions.relatedness import Standardised, strangers
from clustcore.front.command.wording import worded
from clustcore.results.missing import Handling
from clustcore.results.view import view_of

PARTITIONS = {
    "hclustvar": lambda X: cv.cutreevar(cv.hclustvar(X), 2),
    "hclustvar2": lambda X: cv.cutreevar(cv.hclustvar2(X.corr(), n=len(X)), 2),
    "kmeansvar": lambda X: cv.kmeansvar(X, init=2, nstart=5, seed=1),
    "CLV": lambda X: cv.CLV(X, method="directional", graph=False)[2],
    "CLV, local": lambda X: cv.CLV_kmeans(X, method="local", clust=2, seed=1),
    "varclus": lambda X: cv.varclus(X, maxclusters=2),
}


def noise(n, p, seed=0):
    return pd.DataFrame(np.random.default_rng(seed).normal(size=(n, p))).add_prefix("v")


def planted(n=200):
    return 0.5 * noise(n, 8) + np.repeat(noise(n, 2, seed=1).to_numpy(), 4, axis=1)


def says_noise(result):
    return any(caution.startswith("Nothing seems related") for caution in result.cautions)


@pytest.mark.parametrize("make", PARTITIONS.values(), ids=PARTITIONS)
def test_every_method_names_a_stranger_and_noise_and_nothing_else(make):
    assert make(planted()).cautions == []
    result = make(planted().assign(lone=noise(200, 1, seed=2)["v0"]))
    (advice,) = doubts_about(result)
    assert advice.columns == ("lone",)
    assert f"Caution: {advice}" in repr(result)
    assert repr(result).count("weakly related") == 1
    is_local = not view_of(result).directional
    assert ("kplusone" if is_local else "clustvar.cluster") in str(advice)
    assert ("kplusone" if is_local else "--method auto") in worded(Caution(advice))
    assert says_noise(make(noise(100, 12)))


def test_choose_k_speaks_for_its_own_k_and_a_tree_for_none():
    tree = cv.hclustvar(planted().assign(lone=noise(200, 1, seed=2)["v0"]))
    chosen = cv.choose_k(tree)
    assert tree.cautions == []
    assert "'lone'" in chosen.cautions[0]
    assert chosen.cautions == cv.cutreevar(tree, chosen).cautions
    assert says_noise(cv.choose_k(cv.hclustvar(noise(100, 12))))
    assert doubts_about(cv.cluster(noise(100, 12))) == []


def test_a_significant_but_trivial_pair_is_named():
    pair = noise(20_000, 2, seed=3)
    X = planted(20_000).assign(a=pair["v0"], b=0.12 * pair["v0"] + pair["v1"])
    (advice,) = doubts_about(cv.hclustvar(X), 3)
    assert set(advice.columns) == {"a", "b"}


@pytest.mark.parametrize("directional", [True, False])
def test_the_r2_is_that_with_the_component_of_the_others(directional):
    X = noise(500, 5).to_numpy()
    X = (X - X.mean(axis=0)) / X.std(axis=0) / np.sqrt(500)
    weights = np.linalg.eigh(X.T @ X)[1][:, -1] if directional else np.ones(5)
    truth = np.array([np.corrcoef(X[:, j], X @ weights - X[:, j] * weights[j])[0, 1] ** 2 for j in range(5)])
    for values, is_matrix in [(X.T, False), (X.T @ X, True)]:
        variables = Standardised(values, is_matrix, np.arange(5), np.ones(5), 500)
        found, r2 = strangers(variables, np.zeros(5, dtype=int), 1, directional)
        assert r2 == pytest.approx(np.sort(truth))
        assert list(found) == list(np.argsort(truth))


@pytest.mark.parametrize("n_factors", [0, 6])
def test_noise_is_nearly_always_recognised(n_factors):
    said = 0
    for seed in range(40):
        X = noise(60, 12, seed)
        for j in range(n_factors):
            X[f"v{j}"] = pd.qcut(X[f"v{j}"], 2 + j, labels=list("abcdefg")[: 2 + j])
        said += says_noise(cv.hclustvar(cv.splitmix(X)))
    assert said >= 35


def test_many_weak_links_or_one_strong_one_are_not_noise():
    assert not says_noise(cv.hclustvar(noise(30, 60) + 0.5 * noise(30, 1, seed=1).to_numpy()))
    X = noise(100, 60)
    assert not says_noise(cv.hclustvar(X.assign(v1=X["v0"] + X["v1"])))


def test_a_large_table_is_judged_on_a_part_and_says_so():
    (caution,) = cv.kmeansvar(noise(20, 4000), init=2, seed=1).cautions
    assert "2,000 variables sampled from the 4,000" in caution


@pytest.mark.filterwarnings("ignore:Dropped")
@pytest.mark.parametrize(
    ("kind", "handling", "used", "words"),
    [
        ("hclustvar", Handling.FILLED, 200, "column's mean"),
        ("CLV", Handling.FITTED, 200, "values that are known"),
        ("varclus", Handling.ROWS_DROPPED, 60, "60 of the 200 rows"),
    ],
)
def test_missing_values_are_described(kind, handling, used, words):
    X = planted()
    X.loc[:139, "v5"] = np.nan
    X.loc[0, "v1"] = np.nan
    result = PARTITIONS[kind](X)
    missing = view_of(result).missing()
    assert (missing.handling, missing.n_rows, missing.n_used) == (handling, 200, used)
    assert missing.counts.to_dict() == {"v5": 140, "v1": 1}
    (advice,) = doubts_about(result)
    assert str(advice).startswith("141 values are missing, in 'v5' (70%), 'v1' (under 1%).")
    assert words in str(advice)


def test_a_command_does_not_name_pythons_argument():
    with collecting_cautions() as cautions, pytest.warns(UserWarning, match="^X_quali column 'a' has levels"):
        cv.hclustvar(noise(30, 3), pd.DataFrame({"a": ["yes", "Yes", "no"] * 10}))
    assert worded(cautions[0]).startswith("The table's column 'a' has levels")
