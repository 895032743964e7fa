"""Arrays and lists go by position; labels are matched, or refused."""

import numpy as np
import pandas as pd
import pytest
from oracle import planted

from clustobs import CA, NbClust, agnes, as_dist, daisy, dist, hclust, kmeans, plot_clusters, princomp, twoway
from clustofvar import (
    PCAmix,
    bootvar,
    choose_k,
    clust_diss,
    clust_diss2,
    clusterscore,
    cutreevar,
    descript,
    hclustvar,
    hclustvar2,
    kmeansvar,
    mixedVarSim,
    rand,
    recod,
    scale,
    splitmix,
    stability,
)
from clustofvar.sklearn import ClustOfVar
from clustvarlv import (
    CLV,
    CLV3W,
    LCLV,
    CLV3W_kmeans,
    CLV_kmeans,
    boot_clv,
    get_comp,
    imput_clv,
    lm_CLV,
    stand_quali,
)
from clustvarlv.sklearn import ClustVarLV

INIT, WEIGHTS = [1, 1, 2, 2, 3, 3], [1, 2, 3, 4, 5, 6]


def clv(X, **options):
    return CLV(X, method=2, graph=False, **options)


# Each call gets the table, a response, factors, and tables on the rows and on the variables.
CALLS = {
    "hclustvar": lambda X, y, C, R, U: hclustvar(X, init=INIT).height,
    "X_quali": lambda X, y, C, R, U: cutreevar(hclustvar(X, C), 3).predict(X, C),
    "hclustvar2": lambda X, y, C, R, U: hclustvar2(X.T @ X, init=INIT).height,
    "kmeansvar": lambda X, y, C, R, U: kmeansvar(X, init=[1, 2, 3, 3, 2, 1]).cluster,
    "descript": lambda X, y, C, R, U: descript(INIT, recod(X)).wss,
    "target": lambda X, y, C, R, U: (t := hclustvar(X)).labels.get_indexer(t.representatives(2, target=y)),
    "CLV target": lambda X, y, C, R, U: (t := clv(X)).mydendC.labels.get_indexer(t.representatives(2, target=y)),
    "stability": lambda X, y, C, R, U: stability(hclustvar(X), 3, False, seed=1).matCR,
    "choose_k": lambda X, y, C, R, U: choose_k(hclustvar(X)).evidence,
    "bootvar": lambda X, y, C, R, U: bootvar(X, C, seed=1).Xboot_quanti,
    "PCAmix": lambda X, y, C, R, U: PCAmix(X, C, weight_col_quanti=WEIGHTS, graph=False).predict(X, C),
    "splitmix": lambda X, y, C, R, U: splitmix(X).X_quanti,
    "mixedVarSim": lambda X, y, C, R, U: mixedVarSim(y, C),
    "rand": lambda X, y, C, R, U: rand(y > 0, C),
    "clust_diss": lambda X, y, C, R, U: [clust_diss(X, R), clust_diss2(X.T @ X, [1], [2, 3]), clusterscore(X).sv],
    "scale": lambda X, y, C, R, U: scale(X, WEIGHTS, np.array(WEIGHTS)),
    "Xr": lambda X, y, C, R, U: clv(X, Xr=R).predict(K=2, Xr=R),
    "Xu": lambda X, y, C, R, U: get_comp(clv(X, Xu=U), 2),
    "LCLV": lambda X, y, C, R, U: LCLV(X, R, U).predict(X, 2, Xr=R).compt,
    "CLV_kmeans": lambda X, y, C, R, U: CLV_kmeans(X, method=1, clust=INIT).clusters,
    "boot_clv": lambda X, y, C, R, U: boot_clv(clv(X), B=2, graph=False, seed=1).ARI,
    "imput_clv": lambda X, y, C, R, U: imput_clv(clv(X), np.asarray(X), 2).Ximput,
    "lm_CLV": lambda X, y, C, R, U: lm_CLV(X, y, validation=True, id_test=[1, 5], maxiter=4).predict(X).predictions,
    "stand_quali": lambda X, y, C, R, U: stand_quali(C),
    "kmeans": lambda X, y, C, R, U: kmeans(X, cluster=1 + (y > 0), keep_steps=True).steps[1].cluster,
    "centers": lambda X, y, C, R, U: kmeans(X, np.asarray(X)[:3]).predict(X),
    "dist": lambda X, y, C, R, U: dist(X, "cosine", weights=WEIGHTS),
    "daisy": lambda X, y, C, R, U: daisy(X, "gower", weights=WEIGHTS, ranges=[20, 30, 40, 50, None, 70]),
    "members": lambda X, y, C, R, U: hclust(dist(X), "average", members=1 + y**2).height,
    "agnes": lambda X, y, C, R, U: agnes(X).height,
    "NbClust": lambda X, y, C, R, U: NbClust(X, dist(R), None, 2, 4, "average", "ch").All_index,
    "princomp": lambda X, y, C, R, U: plot_clusters(princomp(X), y > 0, label=False).lines[2].get_xydata(),
    "CA": lambda X, y, C, R, U: CA(abs(X), row_sup=[2], graph=False).row_sup.coord,
    "twoway": lambda X, y, C, R, U: twoway(X, (-9, np.arange(9, 15)), 2).refit(0.1, 2).row_coord,
    "ClustOfVar": lambda X, y, C, R, U: ClustOfVar(output="representatives", representative="target").fit_transform(
        X, y
    ),
    "ClustVarLV": lambda X, y, C, R, U: ClustVarLV().fit_transform(X),
}


def inputs(seed):
    """The five inputs as arrays, and as pandas objects with shuffled integer labels."""
    rng = np.random.default_rng(seed)
    X = planted(rng, 20, [3, 3])[0][:, rng.permutation(6)]
    arrays = X, X[:, 0] + rng.normal(size=20), rng.choice(list("abc"), (20, 1)), rng.random((20, 2)), rng.random((6, 2))
    rows, columns = rng.permutation(20), rng.permutation(6)
    frames = pd.DataFrame(X, rows, columns), pd.Series(arrays[1], rows), pd.DataFrame(arrays[2], rows, ["f"])
    return arrays, (*frames, pd.DataFrame(arrays[3], rows), pd.DataFrame(arrays[4], columns))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", CALLS)
def test_shuffled_labels_change_nothing(name, seed):
    arrays, frames = inputs(seed)
    expected = np.asarray(CALLS[name](*arrays), dtype=float)
    lists = [array.tolist() for array in arrays]
    for given in (frames, (frames[0], *arrays[1:]), (arrays[0], *frames[1:]), (*frames[:2], *lists[2:])):
        np.testing.assert_allclose(np.asarray(CALLS[name](*given), dtype=float), expected, atol=1e-10)


@pytest.mark.parametrize(
    "name", ["X_quali", "target", "CLV target", "Xr", "Xu", "LCLV", "lm_CLV", "NbClust", "princomp"]
)
@pytest.mark.parametrize("default", [False, True])
def test_two_labelled_tables_that_disagree_are_refused(name, default):
    X, *others = inputs(0)[1]
    others = [other.reset_index(drop=True) if default else other.iloc[::-1] for other in others]
    with pytest.raises(ValueError, match=r"must match.*same order.*by position"):
        CALLS[name](X, *others)


def test_a_series_of_one_value_per_variable_is_matched_by_name():
    X = inputs(0)[1][0]
    start = pd.Series(INIT, X.columns).sort_index()
    assert hclustvar(X, init=start.set_axis(list(start.index))).init.tolist() == INIT
    with pytest.warns(UserWarning, match="init is a Series.*by name.*pass a list"):
        assert hclustvar(X, init=start.reset_index(drop=True)).init.tolist() == INIT
    named = X.add_prefix("v")
    with pytest.raises(ValueError, match="labels of center must match"):
        scale(named, named.mean().rename({"v0": "typo"}))
    assert scale(named, named.mean().iloc[::-1]).equals(scale(named, named.mean().tolist()))
    assert hclustvar(named.to_numpy(), init=pd.Series(INIT, named.columns)).init.tolist() == INIT


def test_a_model_fitted_on_an_array_takes_a_frame_in_order_and_says_so():
    X = inputs(0)[1][0]
    partition = cutreevar(hclustvar(X.to_numpy()), 2)
    with pytest.warns(UserWarning, match="without names.*in their order"):
        np.testing.assert_allclose(partition.predict(X), partition.scores)
    np.testing.assert_allclose(kmeans(X.to_numpy(), X.iloc[:3]).centers, kmeans(X, X.iloc[:3]).centers)


def test_a_square_matrix_whose_rows_are_in_another_order_is_refused():
    matrix = inputs(0)[1][0].corr()
    for call in (hclustvar2, as_dist):
        with pytest.raises(ValueError, match=r"must match its rows.*same order"):
            call(matrix.iloc[::-1])


def test_three_way_labels_do_not_reorder_a_list():
    cube = np.random.default_rng(0).normal(size=(8, 6, 2))
    frame = pd.DataFrame(cube.reshape(8, 12), columns=pd.MultiIndex.from_product([[5, 3, 1, 0, 2, 4], [1, 0]]))
    assert CLV3W_kmeans(frame, 3, init=INIT).clusters.iloc[0].tolist() == INIT
    np.testing.assert_allclose(CLV3W(frame, graph=False).tabres, CLV3W(cube, graph=False).tabres)


def test_labels_that_disagree_are_refused_in_a_dict_and_in_a_transformer():
    X = inputs(0)[1][0]
    with pytest.raises(ValueError, match=r"differ in labels or order: 'a', 'b'"):
        hclustvar({"a": X[0], "b": X[1].sort_index(), "c": X[2].to_numpy()})
    for model in (ClustOfVar().fit(X), ClustVarLV().fit(X)):
        with pytest.raises(ValueError, match=r"columns of X must match those of the fit.*same order"):
            model.transform(X.sort_index(axis=1))
        assert np.array_equal(model.transform(X), model.transform(X.to_numpy()))
