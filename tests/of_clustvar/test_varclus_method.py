"""The clusters of varclus, against a SAS listing and a literal oracle."""

import numpy as np
import pandas as pd
import pytest
import varclus_oracle as oracle
from numpy.testing import assert_allclose

from clustofvar import kmeansvar, splitmix
from clustvar import data, varclus
from clustvar._varclus.reassign import Reassigner
from clustvar._varclus.space import Space, Subset


def table(seed, n=40, p=12):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(n, 4)) @ rng.normal(size=(4, p)) + rng.uniform(0.3, 3) * rng.normal(size=(n, p))
    return pd.DataFrame(values * rng.uniform(0.5, 2, p) + 5).add_prefix("x")


def agree(v, expected):
    assert list(v.levels) == list(expected)
    for k, (clusters, total) in expected.items():
        assert v[k].cluster.tolist() == clusters.tolist()
        assert v[k].total == pytest.approx(total, rel=1e-10)


def test_sas_listing_of_harmans_eight_physical_variables():
    """The correlations are R's Harman23.cor, from Harman (1976), Modern Factor Analysis, table 2.3."""
    names = ["Height", "ArmSpan", "Forearm", "LowerLeg", "Weight", "BitDiam", "Girth", "Width"]
    upper = np.zeros((8, 8))
    upper[np.triu_indices(8, 1)] = [
        846, 805, 859, 473, 398, 301, 382, 881, 826, 376, 326, 277, 415, 801, 380, 319, 237, 345,
        436, 329, 327, 365, 762, 730, 629, 583, 577, 539,
    ]  # fmt: skip
    order = ["ArmSpan", "Forearm", "LowerLeg", "BitDiam", "Girth", "Width", "Height", "Weight"]
    v = varclus(pd.DataFrame((upper + upper.T) / 1000 + np.eye(8), names, names).loc[order, order], matrix=True)
    assert v.cluster.tolist() == [1, 1, 1, 2, 2, 2, 1, 2]
    assert_allclose(v[1].clusters[["explained", "second"]], [[4.67288, 1.770983]], atol=5e-7, rtol=0)
    assert_allclose(v.clusters["explained"], [3.509218, 2.917284], atol=5e-7, rtol=0)
    assert_allclose(v.clusters[["proportion", "second"]], [[0.8773, 0.2361], [0.7293, 0.4764]], atol=5e-5, rtol=0)
    assert_allclose(v.scoring.loc[["ArmSpan", "Girth"]], [[0.270377, 0], [0, 0.286407]], atol=5e-7, rtol=0)
    assert_allclose(v.structure.loc["Weight"], [0.444281, 0.920686], atol=5e-7, rtol=0)
    assert v.intercluster.loc[1, 2] == pytest.approx(0.44513, abs=5e-6)
    ratios = [0.1196, 0.156, 0.165, 0.3019, 0.3328, 0.438, 0.1545, 0.1898]
    assert_allclose(v.to_frame()["ratio"], ratios, atol=5e-5, rtol=0)


OPTIONS = [
    {},
    {"maxclusters": 6},
    {"maxeigen": 0.6, "hierarchy": True},
    {"proportion": 70},
    {"maxeigen": 1.2, "proportion": 0.6},
    {"centroid": True, "hierarchy": True},
    {"centroid": True, "maxclusters": 4},
    {"centroid": True, "cov": True, "maxclusters": 4},
    {"cov": True},
    {"cov": True, "maxclusters": 5, "hierarchy": True},
    {"maxiter": 0},
    {"maxiter": 1, "maxsearch": 0},
    {"maxiter": 0, "maxsearch": 1},
    {"minclusters": 3},
    {"minclusters": 2, "hierarchy": True},
    {"initial": [1, 2, 3] * 4},
]


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.parametrize("seed", range(4))
def test_every_option_follows_the_oracle(seed, options):
    X = table(seed, n=6 if seed == 0 else 40)
    expected = oracle.levels((X.cov() if options.get("cov") else X.corr()).to_numpy(), **options)
    agree(varclus(X, **options), expected)
    agree(varclus(X.cov(), matrix=True, **options), expected)


def indefinite(seed):
    X = table(seed, n=14)
    S = X.mask(np.random.default_rng(seed).random(X.shape) < 0.2).corr()
    assert np.linalg.eigvalsh(S)[0] < -0.05
    return S


@pytest.mark.parametrize("seed", range(4))
def test_a_matrix_need_not_be_positive_definite(seed):
    S = indefinite(seed)
    agree(varclus(S, matrix=True, maxeigen=0.7), oracle.levels(S.to_numpy(), maxeigen=0.7))


def test_large_clusters_follow_the_oracle():
    X = table(1, n=310, p=330)
    options = {"maxclusters": 3, "maxsearch": 0}
    agree(varclus(X, **options), oracle.levels(np.corrcoef(X.to_numpy().T), **options))


def mixed_table(seed):
    X = table(seed, n=60, p=10)
    return X.assign(
        **{name: pd.qcut(X[name], 2 + j, labels=list("abcde")[: 2 + j]) for j, name in enumerate(X.columns[6:])}
    )


@pytest.mark.parametrize("kind", ["correlations", "covariances", "indefinite", "copies", "mixed", "centroid"])
@pytest.mark.parametrize("seed", range(4))
def test_no_move_gains_more_than_its_bound(seed, kind):
    X = table(seed)
    if kind == "mixed":
        space = varclus(mixed_table(seed))._source.space
    else:
        S = {"covariances": (X * np.logspace(-2, 2, 12)).cov(), "copies": X.iloc[:, [0, 1, 2] * 4].corr()}
        S = indefinite(seed) if kind == "indefinite" else S.get(kind, X.corr())
        space = Space(np.arange(12), kind == "centroid", matrix=S.to_numpy())
    rng, everyone = np.random.default_rng(seed), np.arange(space.p)
    for size in range(2, space.p):
        cluster = Subset(space, np.sort(rng.permutation(space.p)[:size]))
        changed = np.array([Subset(space, np.setxor1d(cluster.members, [j])).explained for j in everyone])
        assert (changed - cluster.explained <= Reassigner(space, everyone).bounds(cluster) + 1e-12 * changed).all()


@pytest.mark.parametrize("seed", range(4))
def test_qualitative_columns_move_by_the_criterion_of_clustofvar(seed):
    X, start = mixed_table(seed), np.arange(10) % 3
    blocks = [((X[name] - X[name].mean()) / X[name].std(ddof=0)).to_numpy()[:, None] for name in X.columns[:6]]
    dummies = [pd.get_dummies(X[name]).to_numpy(float) for name in X.columns[6:]]
    blocks += [(block - block.mean(axis=0)) / np.sqrt(block.mean(axis=0)) for block in dummies]
    Z, owner = np.hstack(blocks), np.repeat(np.arange(10), [block.shape[1] for block in blocks])
    v = varclus(X, initial=start + 1, maxclusters=3)
    assert v.cluster.tolist() == (oracle.settle(Z.T @ Z / 60, start, [0, 1, 2], False, 10, 100, owner) + 1).tolist()
    same = kmeansvar(splitmix(X), init=v.cluster)
    assert same.cluster.tolist() == v.cluster.tolist()
    assert_allclose(np.abs(same.scores / same.scores.std()), np.abs(v.scores), atol=1e-9)


def test_two_levels_count_as_their_indicator():
    X = table(3)
    X[["x1", "x5"]] = (X[["x1", "x5"]] > 5) * 1.0
    numeric, mixed = varclus(X), varclus(X.astype({"x1": bool, "x5": bool}))
    pd.testing.assert_frame_equal(mixed.to_frame(), numeric.to_frame())
    pd.testing.assert_frame_equal(mixed.history, numeric.history)
    assert mixed.scoring.index[:4].tolist() == ["x0", "x1=False", "x1=True", "x2"]
    assert mixed.representatives(target=X["x5"]).equals(numeric.representatives(target=X["x5"]))


def test_copies_of_balanced_factors_stay_together():
    a, b = np.repeat(list("abc"), 9), np.tile(list("xyz"), 9)
    v = varclus(pd.DataFrame({"a": a, "b": b, "a2": a, "b2": b}))
    assert v.k == 2 and v.total == pytest.approx(4)
    assert v.cluster["a"] == v.cluster["a2"] != v.cluster["b"] == v.cluster["b2"]


def test_ties_and_degenerate_tables():
    assert varclus(np.eye(5), matrix=True).k == 1
    assert varclus(np.eye(5), matrix=True, maxclusters=9).k == 5
    X = data("USArrests")
    assert varclus(X.iloc[:, :2], maxclusters=2).cluster.tolist() == [2, 1]
    assert varclus(X.join(X.add_suffix("2")), maxclusters=8).k == 4
    opposed = varclus(pd.DataFrame({"a": X["Murder"], "b": -X["Murder"]}), centroid=True)
    assert_allclose(opposed.history["total"], [0, 2], atol=1e-12)
