"""What varclus takes, and what its results offer."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import clustofvar
import clustvar
from clustvar import choose_k, cutree, data, predict, rect_hclust, varclus

X = data("decathlon").iloc[:, :10]
WINE = data("wine").iloc[:, :12]
COUNTS = np.arange(41) % 3 + 1


def same(a, b):
    assert_frame_equal(a.to_frame(), b.to_frame())
    assert_frame_equal(a.history, b.history)


@pytest.mark.parametrize("cov", [False, True])
def test_freq_repeats_rows_and_weights_count_them_once(cov):
    repeated = varclus(X.iloc[np.repeat(np.arange(41), COUNTS)], cov=cov)
    with pytest.warns(UserWarning, match="Truncated freq"):
        counted = varclus(X.assign(f=COUNTS + 0.7), freq="f", cov=cov)
    same(counted, repeated)
    assert_frame_equal(counted.scores, repeated.predict(X))
    weighted = varclus(X, weights=COUNTS, cov=cov)
    assert (counted.n, weighted.n) == (81, 41)
    assert weighted.total == pytest.approx(repeated.total * (80 / 40 if cov else 1))


def test_dropped_rows_are_counted_aloud():
    holes, weights = X.copy(), np.r_[1, np.nan, 0, -2, np.ones(37)]
    holes.iloc[0, 1] = np.nan
    with pytest.warns(UserWarning, match="2 of 41 rows as incomplete.*'Long.jump'.*2 of 41 rows for a weight"):
        v = varclus(holes, weights=weights)
    same(v, varclus(X.iloc[4:]))
    assert (v.n, v.n_dropped) == (37, 2) and v.scores.index.equals(X.index[4:])
    assert "Dropped 2 of 41 rows as incomplete" in repr(v) and "Dropped 2" in v[2]._repr_html_()
    assert v.representatives(target=X["Discus"]).equals(v.representatives(target=X["Discus"].iloc[4:]))
    assert v.predict(holes).iloc[0].isna().tolist() == [g == v.cluster["Long.jump"] for g in v.clusters.index]
    assert v.predict(holes, missing="mean").notna().all(axis=None)


@pytest.mark.parametrize("options", [{}, {"cov": True, "maxclusters": 3}, {"centroid": True}])
def test_the_tables_describe_the_scores(options):
    v = varclus(X, **options)
    assert_allclose(v.scores, (X - X.mean()) / X.std() @ v.scoring, atol=1e-12)
    assert_allclose(v.scores.cov(), v.intercluster, atol=1e-12)
    assert_allclose(np.corrcoef(X.T, v.scores.T)[:10, 10:], v.structure, atol=1e-12)
    assert_frame_equal(predict(v, X.iloc[:5, ::-1], 2), v[2].scores.iloc[:5])
    last = v.history.loc[v.k]
    assert last["min_r2"] == v.to_frame()["r2_own"].min() and last["max_second"] == v.clusters["second"].max()
    same(pickle.loads(pickle.dumps(v)), v)


@pytest.mark.parametrize("cov", [False, True])
def test_partial_clusters_the_residuals(cov):
    held = ["100m", "Discus"]
    rest, design = X.drop(columns=held), X[held].assign(one=1.0).to_numpy()
    expected = varclus(rest - design @ np.linalg.lstsq(design, rest, rcond=None)[0], cov=cov, maxclusters=3)
    named, apart = (varclus(a, partial=b, cov=cov, maxclusters=3) for a, b in ((X, held), (rest, X[held])))
    for v in (named, apart, varclus(X.cov(), matrix=True, partial=held, cov=cov, maxclusters=3)):
        same(v, expected)
    for scores in (named.scores, named.predict(X), apart.predict(rest, partial=X[held])):
        assert_frame_equal(scores, expected.scores)
    with pytest.raises(ValueError, match="partial is missing"):
        apart.predict(rest)


def test_a_qualitative_partial_variable_removes_the_means_of_its_groups():
    table = WINE.drop(columns="Label")
    numbers = table.drop(columns="Soil")
    same(
        varclus(table, partial="Soil"), varclus(numbers - numbers.groupby(table["Soil"].astype(str)).transform("mean"))
    )


def test_mixed_columns_keep_their_order():
    v = varclus(WINE, hierarchy=True)
    assert v.cluster.index.equals(WINE.columns) and v.to_frame()["cluster"].equals(v.cluster)
    assert_frame_equal(v.predict(WINE), v.scores)
    assert clustofvar.rand(cutree(v, v.k), v.cluster) == 1
    assert varclus(WINE, initial=v.cluster.tolist(), maxiter=0, maxsearch=0)[v.k].cluster.equals(v.cluster)
    assert v.structure.loc["Soil", 1] ** 2 == pytest.approx(clustofvar.mixedVarSim(v.scores["cluster1"], WINE["Soil"]))


@pytest.mark.parametrize("first", [1, 3])
def test_the_tree_is_cut_at_its_levels_alone(first):
    v = varclus(X, hierarchy=True, minclusters=first, maxclusters=5)
    for k in v.levels:
        assert pd.factorize(v[k].cluster)[0].tolist() == (cutree(v, k) - 1).tolist()
        assert v.tree.height[-k] == pytest.approx(1 - v[k].proportion)
    assert len(rect_hclust(v, 4, ax=v.plot())) == 4
    for k in {2, 6} - set(v.levels):
        with pytest.raises(ValueError, match=f"no level of {k} clusters"):
            cutree(v, k)
        with pytest.raises(KeyError, match=f"no level of {k} clusters"):
            v[k]


def test_a_heat_map_without_a_tree_goes_by_cluster():
    v = varclus(X)
    for figure, level in ((v.plot(), v), (v.heatmap(2), v[2]), (v[2].heatmap(), v[2])):
        order = [label.get_text() for label in figure.axes[0].get_yticklabels()]
        assert np.count_nonzero(np.diff(level.cluster[order])) == level.k - 1
        assert_allclose(figure.axes[0].images[0].get_array(), X[order].corr(), atol=1e-12)
    assert_allclose(v.plot("history").lines[0].get_ydata(), v.history["proportion"])
    with pytest.raises(ValueError, match="hierarchy=True"):
        v.plot("tree")


def test_choose_k_reads_the_levels_and_one_beyond():
    matrix = X.corr()
    matrix.attrs["n"] = 41
    chosen = choose_k(varclus(X))
    assert_allclose(chosen.evidence["height"], np.diff(varclus(X, maxclusters=4).history["total"]))
    assert_frame_equal(choose_k(varclus(matrix, matrix=True)).evidence, chosen.evidence)
    with pytest.raises(ValueError, match="without minclusters"):
        choose_k(varclus(X, minclusters=2))


def test_the_listing_has_every_level_and_names_stay_text():
    v = varclus(X.rename(columns={"100m": "<b>"}))
    assert "Cluster structure, K = 2" in repr(v.summary()) and "no cluster has a second eigenvalue above 1" in repr(v)
    assert "&lt;b&gt;" in v._repr_html_() and "<b>" not in v.summary()._repr_html_()


def test_shared_functions_are_the_same_objects():
    for name in ("plot", "summary", "predict", "choose_k", "representatives", "cutree", "data", "read_table"):
        assert getattr(clustvar, name) is getattr(clustofvar, name)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (X, {"centroid": True, "maxeigen": 1}, "maxeigen does not apply"),
        (X, {"minclusters": 4, "maxclusters": 3}, "minclusters must be between 1 and 3"),
        (X, {"proportion": 101}, "proportion must be between"),
        (X, {"initial": [1, 2] * 5, "maxclusters": 1}, "initial has 2 clusters"),
        (X, {"initial": "random"}, "initial must give"),
        (X, {"partial": ["nope"]}, "partial names 'nope'"),
        (X, {"partial": X["100m"] * 2}, "leaves nothing of '100m'"),
        (X, {"weights": [1, 2]}, "weights must match"),
        (X, {"weights": np.zeros(41)}, "too few usable rows"),
        (X, {"matrix": True}, "must be square"),
        (X.corr(), {"matrix": True, "freq": [1] * 10}, "belong to rows"),
        (X.assign(c=1), {}, "constant columns: 'c'"),
        (X.iloc[:, :1], {}, "too few variables"),
        (WINE, {"cov": True}, "cov needs numeric variables"),
    ],
)
def test_bad_input_is_named(table, options, message):
    with pytest.raises(ValueError, match=message):
        varclus(table, **options)


def test_a_matrix_is_not_taken_for_rows_in_silence():
    with pytest.warns(UserWarning, match="matrix=True"):
        varclus(X.corr())
    with pytest.raises(ValueError, match="given a matrix"):
        varclus(X.corr(), matrix=True).predict(X)
