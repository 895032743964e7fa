"""A column's name as weights or target, one frame for both blocks, and the result of choose_k as a number."""

import pickle

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal, assert_series_equal

import clustofvar
import clustvar as cv
import clustvarlv
from clustofvar.sklearn import ClustOfVar
from clustvar.sklearn import Prune, VarClus
from clustvarlv.sklearn import ClustVarLV

WINE = cv.data("wine").iloc[:, :9]
Q = WINE.iloc[:, 2:]
C = WINE.iloc[:, :2]
W = pd.Series(np.arange(21) % 4 + 1.0, index=WINE.index, name="w")
Y = cv.data("wine")["Spice"].rename("y")
WEIGHTED = {
    "hclustvar": lambda *blocks, weights: cv.hclustvar(*blocks, weights=weights).to_frame(3),
    "kmeansvar": lambda *blocks, weights: cv.kmeansvar(*blocks, init=3, seed=1, weights=weights).scores,
    "PCAmix": lambda *blocks, weights: cv.PCAmix(*blocks, graph=False, weights=weights).eig,
}


def test_clustvar_has_the_objects_of_the_ports_and_maps_them():
    for port in (clustofvar, clustvarlv):
        assert all(getattr(cv, name) is getattr(port, name) for name in set(cv.__all__) & set(port.__all__))
    functions = [name for name in cv.__all__ if not isinstance(getattr(cv, name), type)]
    assert {"hclustvar", "CLV", "to_linkage", "set_progress"} <= set(functions)
    assert [name for name in functions if f"`{name}`" not in cv.__doc__] == []


@pytest.mark.parametrize("function", WEIGHTED.values(), ids=WEIGHTED)
def test_weights_name_a_column_of_either_block(function):
    expected = function(Q, C, weights=W)
    for blocks in [(Q.join(W), C), (Q, C.join(W)), (cv.splitmix(WINE.join(W)),)]:
        assert_frame_equal(function(*blocks, weights="w"), expected)
    with pytest.raises(ValueError, match="weights names 'v', which is not among"):
        function(Q, C, weights="v")
    with pytest.raises(ValueError, match="two such columns"):
        function(Q.join(W), C.join(W), weights="w")


def test_the_weights_may_be_the_only_numbers():
    table = C.assign(strong=Y.median() < Y, w=W - 1)
    tree = cv.hclustvar(cv.splitmix(table), weights="w")
    expected = cv.hclustvar(X_quali=table.drop(columns="w"), weights=W - 1)
    assert_frame_equal(tree.predict(table, k=2), expected.predict(X_quali=table, k=2))
    assert "w" in table


def test_one_column_serves_varclus_as_weights_and_freq():
    by_name = cv.varclus(Q.join(W), weights="w", freq="w")
    assert_frame_equal(by_name.history, cv.varclus(Q, weights=W, freq=W).history)


@pytest.mark.parametrize(
    "model",
    [
        ClustOfVar(3, output="representatives", representative="target"),
        VarClus(3, output="representatives", representative="target"),
        Prune(0.6, supervised=True),
    ],
    ids=repr,
)
def test_a_transformer_takes_names_and_does_not_need_those_columns_again(model):
    expected = model.fit_transform(Q, Y, sample_weight=W)
    names = model.get_feature_names_out().tolist()
    table = Q.join(W).join(Y)
    np.testing.assert_array_equal(model.fit_transform(table, "y", sample_weight="w"), expected)
    np.testing.assert_array_equal(model.transform(Q), expected)
    assert model.get_feature_names_out(table.columns).tolist() == names
    assert model.fit(table, Y).n_features_in_ == table.shape[1]


def test_the_transformer_of_clv_takes_the_name_of_y():
    model = ClustVarLV(3, output="representatives", representative="target")
    np.testing.assert_array_equal(model.fit_transform(Q.join(Y), "y"), model.fit_transform(Q, Y))


@pytest.mark.parametrize("model", [cv.cutreevar(cv.hclustvar(Q, C), 3), cv.PCAmix(Q, C, graph=False)], ids=type)
def test_predict_finds_both_kinds_of_column_in_one_frame(model):
    expected = model.predict(Q, C)
    assert_frame_equal(cv.predict(model, WINE.join(W).iloc[:, ::-1]), expected)
    assert_frame_equal(cv.predict(model, X_quali=WINE), expected)
    assert_frame_equal(cv.predict(model, WINE.iloc[0]), expected.iloc[:1])
    with pytest.raises(ValueError, match=r"X_quali is missing.*'Label'"):
        model.predict(Q)


def test_a_tree_scores_rows_as_its_cut_does_and_asks_for_k():
    tree = cv.hclustvar(Q, C)
    assert_frame_equal(cv.predict(tree, WINE, k=3), cv.cutreevar(tree, 3).scores)
    with pytest.raises(ValueError, match="as in k=3"):
        cv.predict(tree, WINE, 3)


def test_init_follows_the_result_of_splitmix():
    partition = cv.kmeansvar(cv.splitmix(WINE), 3, seed=1)
    assert_series_equal(partition.cluster, cv.kmeansvar(Q, C, 3, seed=1).cluster)
    assert partition.call == "kmeansvar(X_quanti=<SplitMix>, init=3, seed=1)"
    with pytest.raises(ValueError, match="pass the other arguments by name"):
        cv.kmeansvar(cv.splitmix(WINE), 3, 100)
    with pytest.raises(ValueError, match="as in init=3"):
        cv.kmeansvar(Q, 3)


COUNTED = {
    "cutreevar": lambda k: cv.cutreevar(cv.hclustvar(Q), k).cluster,
    "list of cuts": lambda k: cv.cutree(cv.hclustvar(Q), [k, 5]),
    "cut_dendrogram": lambda k: cv.cut_dendrogram(cv.hclustvar(Q), k=k).upper.summary(),
    "init": lambda k: cv.kmeansvar(cv.splitmix(WINE), k, seed=1).cluster,
    "clust": lambda k: cv.CLV_kmeans(Q, method=1, clust=k, nstart=2, seed=1).clusters,
    "CLV[k]": lambda k: cv.CLV(Q, method=1, graph=False)[k].clusters,
    "get_partition": lambda k: cv.get_partition(cv.CLV(Q, method=1, graph=False), k),
    "get_comp": lambda k: cv.get_comp(cv.CLV(Q, method=1, graph=False), k),
    "CLV3W_kmeans": lambda k: cv.CLV3W_kmeans(Q.to_numpy()[:, :6].reshape(7, 6, 3), k, init=2, seed=1).clusters,
    "varclus[k]": lambda k: cv.varclus(Q, maxclusters=k)[k].cluster,
    "ClustOfVar": lambda k: pd.Series(ClustOfVar(k).fit(Q).labels_),
    "ClustVarLV": lambda k: pd.Series(ClustVarLV(k).fit(Q).labels_),
}


@pytest.mark.parametrize("function", COUNTED.values(), ids=COUNTED)
def test_the_result_of_choose_k_is_a_number_of_clusters(function):
    chosen = cv.choose_k(cv.hclustvar(cv.data("decathlon").iloc[:, :10]))
    assert chosen.k > 1
    assert function(chosen).equals(function(chosen.k))


def test_a_pickle_of_varclus_opens_under_the_old_names_of_its_classes():
    result = cv.varclus(Q)
    stored = pickle.dumps(result, protocol=2)
    for new, old in {b"analysed\nAnalysed": b"source\nSource", b"used_rows\nUsedRows": b"rows\nSample"}.items():
        assert new in stored
        stored = stored.replace(new, old)
    assert_frame_equal(pickle.loads(stored).predict(Q), result.predict(Q))
