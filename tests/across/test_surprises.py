"""A result that is not what it seems says so, and rounding is never taken for data."""

import threading

import numpy as np
import pandas as pd
import pytest
from oracle import planted
from sklearn.exceptions import NotFittedError
from sklearn.utils import get_tags
from threadpoolctl import threadpool_info, threadpool_limits

from clustcore.numerics.threads import one_thread
from clustobs import CA, agnes, as_dist, daisy, dist, hclust, kmeans, princomp, twoway
from clustofvar import (
    PCAmix,
    cutree,
    cutreevar,
    data,
    hclustvar,
    hclustvar2,
    kmeansvar,
    mixedVarSim,
    rand,
    rect_hclust,
    scale,
    splitmix,
    summary,
)
from clustofvar.sklearn import ClustOfVar
from clustvarlv import CLV, CLV3W, CLV3W_kmeans, CLV_kmeans, boot_clv, get_comp, lm_CLV, stand_quali
from clustvarlv.sklearn import ClustVarLV

U = data("USArrests")


@pytest.mark.parametrize("method", [1, 2])
def test_the_rule_on_holes_warns_when_it_changes_the_tree_and_can_be_lifted(method):
    X, groups = planted(np.random.default_rng(0), 300, [4, 4, 4])
    X[:90, :4] = np.nan
    with pytest.warns(UserWarning, match=r"changed the tree.*'V\.[1-4]', 'V\.[1-4]'.*max_holes=1"):
        assert rand(cutree(CLV(X, method=method, graph=False), 3), groups) < 1
    lifted = CLV(X, method=method, nmax=3, graph=False, max_holes=1)
    assert rand(cutree(lifted, 3), groups) == 1 == boot_clv(lifted, B=2, graph=False, seed=1).ARI.loc[3].min()
    X[:90, 1:4], X[:90, 4] = 0.0, np.nan  # The pair that the rule forbids would not merge anyway.
    assert CLV(X, method=method, graph=False).tabres.equals(CLV(X, method=method, graph=False, max_holes=1).tabres)


def test_nested_factors_are_named_once():
    rng = np.random.default_rng(0)
    service = rng.random(200) < 0.7
    table = pd.DataFrame({name: np.where(service, rng.choice(["yes", "no"], 200), "no service") for name in "ab"})
    with pytest.warns(UserWarning, match=r"'a' with 'b'.*R skips") as caught:
        tree = hclustvar(rng.normal(size=(200, 2)), table)
    assert len(caught) == 1 and tree.height[0] == pytest.approx(0, abs=1e-12)
    with pytest.warns(UserWarning, match="'Rape' with 'copy'"):
        hclustvar2(U.assign(copy=U["Rape"]).corr())
    assert ClustOfVar().fit(U.assign(copy=U["Rape"])).n_clusters_ == 2  # A pipeline has no R to differ from.


SHARES = U.div(U.sum(axis=1), axis=0)
TOTALS = {
    "total": SHARES.sum(axis=1),
    "percent": (100 * SHARES).sum(axis=1),
    "remainder": 1 - SHARES.sum(axis=1),
    "single precision": SHARES.astype("float32").sum(axis=1),
    "with holes": SHARES.sum(axis=1).mask(U["Rape"] > 30),
}


@pytest.mark.parametrize("kind", TOTALS)
def test_a_column_constant_but_for_rounding_is_constant(kind):
    X = U.assign(total=TOTALS[kind])
    assert X["total"].nunique() > 1
    for call in (hclustvar, scale, lambda X: CLV(X, method=1), lambda X: princomp(X.dropna(), True)):
        with pytest.raises(ValueError, match=r"constant columns.*'total'"):
            call(X)
    with pytest.raises(ValueError, match="constant"):
        hclustvar(U).representatives(2, target=X["total"])
    with pytest.warns(UserWarning, match="constant columns.*'total'"):
        assert ClustOfVar().fit(X).labels_[-1] == -1
    np.testing.assert_allclose(daisy(X.dropna(), "gower").values, 0.8 * daisy(U.loc[X.dropna().index], "gower").values)


def test_small_differences_that_are_data_stay_data():
    for column in (1e15 + np.arange(50) % 3, 1 + 1e-11 * U["Rape"], 1e-17 * U["Rape"], 2019.0 + np.arange(50) % 2):
        assert mixedVarSim(column, column) == pytest.approx(1)


@pytest.mark.parametrize("holes", [False, True])
def test_variables_that_cancel_have_a_zero_component(holes):
    dummies = pd.get_dummies(pd.Series(np.arange(30) % 3)).astype(float) * 0.1
    if holes:
        dummies = pd.concat([dummies, 1 - dummies], axis=1, ignore_index=True)
        dummies.iloc[[0, 1, 2], [0, 3]] = np.nan
    result = CLV(dummies, method="local", graph=False)
    assert not get_comp(result, 1).to_numpy().any() and not result.to_frame(1)["r2_own"].any()
    with pytest.warns(UserWarning, match="cancel each other"):
        described = summary(result, 1)
    assert holes or described.alpha.isna().all()


def test_boosting_takes_no_step_along_a_zero_component():
    X = pd.get_dummies(pd.Series(np.arange(30) % 3)).astype(float)
    model = lm_CLV(X, np.random.default_rng(0).normal(size=30), method="local")[1]
    assert max(map(abs, model.Alpha.values())) < 10


def test_a_dissimilarity_just_below_zero_is_zero():
    matrix = np.array([[0, -4e-16, 1], [-4e-16, 0, 2], [1, 2, 0]])
    for tree in (hclust(as_dist(matrix)), hclust([-4e-16, 1, 2], "ward.D2"), agnes(matrix, diss=True)):
        assert tree.height.min() == 0
    assert CA([[-4e-16, 3], [2, 1]], graph=False).eig.equals(CA([[0, 3], [2, 1]], graph=False).eig)
    with pytest.raises(ValueError, match="negative"):
        hclust([-1e-6, 1, 2])


def test_an_emptied_cluster_has_no_component():
    options = {"Xr": U[["UrbanPop"]], "sXr": True, "method": 1, "clust": [1, 1, 2], "iter_max": 1}
    with pytest.warns(UserWarning, match="did not converge"):
        result = CLV_kmeans(U[["Murder", "Assault", "Rape"]], **options)
    with pytest.warns(UserWarning, match="ended without variables"):
        assert summary(result).prop_tot == pytest.approx(1 / 3)
    assert not result.comp["Comp2"].any() and not result.loading["Comp2"].any()


def wide(p, n=4):
    return np.random.default_rng(0).normal(size=(n, p))


def wide_with_a_hole():
    X = wide(80_000)
    X[0, 0] = np.nan
    return X


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: CLV3W(wide(200_002).reshape(4, -1, 2)), "100,001 variables.*CLV3W_kmeans"),
        (lambda: CLV3W_kmeans(wide(120_000).reshape(4, -1, 2), 30_000), "30,000 clusters.*Lower K"),
        (lambda: kmeansvar(wide(60_000), init=30_000), "30,000 clusters.*Lower init"),
        (lambda: CLV_kmeans(wide(60_000), method=1, clust=30_000), "30,000 clusters.*Lower clust"),
        (lambda: CLV(wide(60_000), method=1, nmax=30_000), "30,000 clusters.*Lower nmax"),
        (lambda: kmeans(wide(60_000).T, 30_000), "30,000 clusters.*Lower centers"),
        (lambda: summary(CLV_kmeans(wide_with_a_hole(), method=2, clust=1)), "80,000 variables.*to_frame"),
        (lambda: twoway(abs(wide(50_000).T)), "50,000 rows.*sample"),
        (lambda: twoway(abs(wide(50_000))), "50,000 columns"),
    ],
)
def test_what_cannot_fit_is_refused_before_the_work(call, message):
    with pytest.raises(ValueError, match=message):
        call()


LISTS = U.assign(tags=[["a"], ["a", "b"]] * 25)


@pytest.mark.parametrize(
    "call",
    [
        hclustvar,
        splitmix,
        daisy,
        scale,
        stand_quali,
        ClustOfVar().fit,
        lambda X: hclustvar(U, X[["tags"]]),
        lambda X: dist(X, "matching"),
        lambda X: rand(X["tags"], X["Rape"]),
        lambda X: lm_CLV(U, X["tags"]),
    ],
)
def test_a_cell_that_holds_a_list_is_named(call):
    with pytest.raises(ValueError, match="has a list in column 'tags', row 'Alabama'"):
        call(LISTS)


def test_a_column_of_lists_that_is_not_used_does_no_harm():
    partition = cutreevar(hclustvar(U), 2)
    assert partition.predict(LISTS).equals(partition.predict(U))


RAGGED = {
    "X_quanti": hclustvar,
    "X": ClustOfVar().fit,
    "init": lambda v: kmeansvar(U, init=v),
    "clust": lambda v: CLV_kmeans(U, method=1, clust=v),
    "method": lambda v: hclust(dist(U), v),
    "k": lambda v: cutree(hclustvar(U), v),
    "which": lambda v: rect_hclust(hclustvar(U), 2, v),
    "centers": lambda v: kmeans(U, v),
    "center": lambda v: scale(U, v),
    "shrinkp": lambda v: lm_CLV(U, U["Rape"], shrinkp=v),
    "id_test": lambda v: lm_CLV(U, U["Rape"], validation=True, id_test=v),
    "d": hclust,
    "x": lambda v: agnes(v, True),
    "par_method": lambda v: agnes(U, method="flexible", par_method=v),
    "row_sup": lambda v: CA(U, row_sup=v),
    "axes": lambda v: PCAmix(U, graph=False).plot(v),
    "weights": lambda v: daisy(U, "gower", weights=v),
    "ranges": lambda v: daisy(U, "gower", ranges=v),
    "newdata": lambda v: princomp(U).predict(v),
}


@pytest.mark.parametrize("name", RAGGED)
def test_a_ragged_list_is_named(name):
    with pytest.raises(ValueError, match=f"^{name} (must|has)"):
        RAGGED[name]([[1], [1, 2]])


def test_ranges_in_any_form_and_an_empty_table():
    expected = daisy(U, "gower", ranges={"Murder": 20, "Rape": 50}).values
    for ranges in (pd.Series({"Rape": 50, "Murder": 20}), [20, None, np.nan, 50]):
        assert np.array_equal(daisy(U, "gower", ranges=ranges).values, expected)
    assert np.array_equal(daisy(U, "gower", ranges=U.max() - U.min()).values, daisy(U, "gower").values)
    with pytest.raises(ValueError, match="x has too few rows: 0"):
        scale(U.iloc[:0])


@pytest.mark.parametrize("kind", [ClustOfVar, ClustVarLV])
def test_transformers_keep_scikit_learns_promises(kind):
    assert np.array_equal(kind().fit(U.to_dict("list")).transform(U.to_dict("list")), kind().fit_transform(U))
    assert kind(algorithm="kmeans", nstart=2, random_state=2**32 - 1).fit(U).n_clusters_ == 2
    assert get_tags(kind(representative="target")).target_tags.required and not get_tags(kind()).target_tags.required
    for model in (kind(), kind().fit(U)):
        with pytest.raises(ValueError, match="n_clusters"):
            model.set_params(n_clusters=9).fit(U)
        with pytest.raises(NotFittedError):
            model.transform(U)


def test_overlapping_calls_give_blas_its_threads_back():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    entered, leave = threading.Event(), threading.Event()

    def late():
        with one_thread():
            entered.set()
            leave.wait(10)

    with threadpool_limits(2, "blas"):
        before, other = threads(), threading.Thread(target=late)
        with one_thread():
            other.start()
            assert entered.wait(10) and threads() == {1}
        leave.set()
        other.join()
        assert threads() == before


def test_a_split_ballot_is_named():
    X = planted(np.random.default_rng(0), 300, [4, 4, 4])[0]
    X[:150, :4] = X[150:, 4:8] = np.nan
    with pytest.warns(UserWarning, match=r"fewer than 3 rows, such as 'V\.1', 'V\.5'.*hclustvar"):
        CLV(X, method=2, graph=False, max_holes=1)
    assert cutree(hclustvar(X), 3).tolist() == [1] * 4 + [2] * 4 + [3] * 4
