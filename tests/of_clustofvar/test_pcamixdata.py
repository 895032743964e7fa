"""PCAmixdata: rotation, supplementary variables, the coding of one block, and the maps."""

import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose

from clustofvar import (
    PCAmix,
    PCArot,
    data,
    plot,
    recod,
    recodqual,
    recodquant,
    splitmix,
    summary,
    supvar,
    tab_disjonctif_NA,
)

WINE = data("wine")
Q, C = WINE.iloc[:, 2:29], WINE.iloc[:, :2]
PCA = PCAmix(Q, C, ndim=4, graph=False)
ROTATED = PCArot(PCA, 3, graph=False)
EXTENDED = supvar(PCAmix(Q.iloc[:, :5], C[["Label"]], ndim=4, graph=False), WINE.iloc[:, 29:], C[["Soil"]])
# The answers of R's PCAmixdata to the same calls.
R_ROTATED_EIG = [[11.797366, 36.86677], [7.779876, 24.312112], [3.236108, 10.112838]]
R_ROTATION = [[0.863152, 0.488686, -0.1271], [-0.416834, 0.83166, 0.366868], [0.284987, -0.263683, 0.921549]]
R_SQLOAD_SUP = [
    [0.205049, 0.308852, 0.001207, 0.019454],
    [0.231331, 0.261951, 0.000667, 0.000219],
    [0.340616, 0.746429, 0.068685, 0.144359],
]
R_FIRST_LEVEL_SUP = {
    "coord": [-0.577209, -0.13837, -0.273663, -0.422238],
    "cos2": [0.166585, 0.009573, 0.037446, 0.089142],
}


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def weighted(seed, rename_level=False):
    """A mixed table with holes, its weights, and its components."""
    rng = np.random.default_rng(seed)
    X = pd.DataFrame(rng.normal(size=(40, 4)) + rng.normal(size=(40, 1)), columns=list("wxyz"))
    F = pd.DataFrame({"f": rng.choice(list("abc"), 40), "g": rng.choice(list("de"), 40)})
    X, F, w = X.mask(rng.random(X.shape) < 0.1), F.mask(rng.random(F.shape) < 0.1), rng.uniform(0.1, 3, 6)
    return X, F, w, PCAmix(X, F, 4, rename_level, w[:4], w[4:], graph=False)


def test_rotation_and_supplementary_variables_are_those_of_r():
    assert_allclose(ROTATED.eig, R_ROTATED_EIG, atol=1e-6)
    assert_allclose(ROTATED.T, R_ROTATION, atol=1e-6)
    assert (ROTATED.iter, ROTATED.theta) == (5, None)
    assert_allclose(EXTENDED.sqload_sup, R_SQLOAD_SUP, atol=1e-6)
    for name, values in R_FIRST_LEVEL_SUP.items():
        assert_allclose(EXTENDED.levels_sup[name].iloc[0], values, atol=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_the_matrices_meet_their_definitions(seed):
    _, _, w, pca = weighted(seed)
    assert_allclose((pca.W * pca.M) @ pca.V, pca.scores, atol=1e-10)
    assert_allclose((pca.V.T * pca.M) @ pca.V, np.eye(4), atol=1e-10)
    assert_allclose(pca.Z.T @ pca.scores_stand / 40, pca.A, atol=1e-10)
    assert_allclose(pca.M, np.r_[w[:4], np.repeat(w[4:], [3, 2]) / pca.rec.G.mean()])


@pytest.mark.parametrize("seed", range(3))
def test_no_angle_beats_the_rotation(seed):
    pca = weighted(seed)[3]
    (x, y), angles = pca.A.to_numpy()[:, :2].T, np.linspace(-np.pi / 4, np.pi / 4, 2001)[:, None]
    turned = x * np.cos(angles) + y * np.sin(angles), y * np.cos(angles) - x * np.sin(angles)
    criterion = sum(np.var((part**2) @ np.eye(6)[pca.rec.indexj - 1], axis=1) for part in turned)
    assert PCArot(pca, 2, graph=False).theta == pytest.approx(angles[criterion.argmax(), 0], abs=np.pi / 4000)


def test_a_weighted_rotation_predicts_its_own_scores_and_shares_add_up():
    X, F, _, pca = weighted(0)
    rotated = PCArot(pca, 3, graph=False)
    assert_allclose(rotated.predict(X, F, rename_level=True), rotated.scores, atol=1e-10)
    assert_allclose((pca.W * pca.M) @ rotated.V, rotated.scores, atol=1e-10)
    assert_allclose(pca.scores_stand.iloc[:, :3] @ rotated.T, rotated.scores_stand, atol=1e-10)
    coef = rotated.coef[2]
    assert_allclose(coef["const"] + pca.rec.Y @ coef.iloc[1:], rotated.scores["dim2.rot"], atol=1e-10)
    light = PCAmix(X, weight_col_quanti=[0.1] * 4, graph=False)
    assert PCArot(light, 4, graph=False).eig["Proportion"].sum() == pytest.approx(100)


def test_the_weights_of_one_block_count_without_those_of_the_other():
    alone = PCAmix(Q, C, weight_col_quali=[2, 5], graph=False)
    both = PCAmix(Q, C, weight_col_quanti=[1] * 27, weight_col_quali=[2, 5], graph=False)
    assert_allclose(alone.sqload, both.sqload)
    assert alone.eig["Eigenvalue"].sum() == pytest.approx(27 + 2 * 2 + 5 * 3)


def test_rounding_does_not_choose_the_angle():
    assert PCArot(PCAmix(X_quali=C[["Soil"]], graph=False), 3, graph=False).iter == 1
    for j in range(1, 8):
        assert PCArot(PCAmix(Q.iloc[:, [0, j]], graph=False), 2, graph=False).theta == pytest.approx(np.pi / 4)


def test_active_variables_are_where_supplementary_copies_would_be():
    X, F, _, pca = weighted(1)
    for fitted in pca, PCArot(pca, 3, graph=False):
        again = supvar(fitted, X, F)
        assert_allclose(again.sqload_sup, fitted.sqload, atol=1e-10)
        assert_allclose(again.levels_sup.coord, fitted.levels.coord, atol=1e-10)
        assert_allclose(again.quanti_sup.coord, fitted.quanti.coord, atol=1e-10)
        assert fitted.sqload_sup is None
        assert supvar(again, X).levels_sup is None


@pytest.mark.parametrize("rename_level", [False, True])
def test_a_pickle_without_the_newer_fields_derives_them(rename_level):
    new, old = weighted(2, rename_level)[3], weighted(2, rename_level)[3]
    for name in ["rename_level", "_variable_weights", "quanti_sup", "levels_sup", "sqload_sup", "rec_sup"]:
        del vars(old)[name]
    old.coef = dict(old.coef)
    old = pickle.loads(pickle.dumps(old, protocol=2).replace(b"clustofvar._pcamix.fit", b"clustofvar._pcamix"))
    for name in "MVA":
        assert_allclose(old[name], new[name])
    assert (old.rename_level, old.sqload_sup) == (rename_level, None)
    assert old.coef[1].equals(new.coef["dim1"])


def test_fields_come_in_the_order_of_r():
    assert PCA.keys()[:4] == ["call", "eig", "ind", "quanti"]
    assert (len(PCA.keys()), PCA.keys()[-2:]) == (25, ["W", "rename_level"])
    assert ROTATED[4] is ROTATED.eig
    assert recod(Q, C).keys()[:5] == ["X", "Y", "Z", "W", "n"]
    assert splitmix(WINE)[2].equals(C)
    assert recodquant(Q).keys() == ["Z", "g", "s", "Xcod"]


def test_the_summary_names_the_method_and_rounds_only_for_display():
    assert summary(PCA).sqload.equals(PCA.sqload)
    assert summary(PCA).eig.equals(PCA.eig)
    assert "rotation after principal component analysis of mixed data" in repr(summary(ROTATED))
    assert "Overall.quality  0.21  0.31" in repr(summary(EXTENDED))
    assert "(MCA)" in repr(PCAmix(X_quali=C, graph=False))


def test_one_block_is_coded_as_in_r():
    X = weighted(0)[0]
    coded, filled = recodquant(X), X.fillna(X.mean())
    assert_allclose(coded.Xcod, filled)
    assert_allclose(coded.Z, (filled - filled.mean()) / filled.std(ddof=0), atol=1e-12)
    assert recodquant(Q.iloc[:1]).Z is None
    table = pd.DataFrame({"f": pd.Categorical(["b", None, "a"], ["b", "z", "a"]), "n": [10, 2, 2]})
    indicators = tab_disjonctif_NA(table)
    assert list(indicators.columns) == ["b", "z", "a", "2", "10"]
    assert_allclose(indicators, [[1, 0, 0, 0, 1], [np.nan, np.nan, np.nan, 1, 0], [0, 0, 1, 1, 0]])
    assert recodqual(table).equals(indicators.fillna(0))


def drawn(ax):
    return [line for line in ax.lines if line.get_marker() in ("o", "D")]


def test_rows_take_the_colours_of_their_levels():
    ax = plot(ROTATED, (1, 3), "ind", False, C["Label"], ["red", "blue", 1])
    assert [line.get_color() for line in drawn(ax)] == ["#FF0000", "#0000FF", "#333333"]  # R's 1 is the ink.
    for line, text, level in zip(drawn(ax), ax.get_legend().get_texts(), C["Label"].cat.categories):
        assert_allclose(line.get_xydata(), ROTATED.scores[C["Label"] == level].iloc[:, [0, 2]])
        assert text.get_text() == f"Label={level}"
    ax = plot(PCA, label=False, coloring_ind=[10, 2, np.nan] * 7)
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["missing", "2", "10"]
    assert plot(PCA, label=False, coloring_ind=C["Label"], leg=False).get_legend() is None


def test_limits_select_points_and_set_ranges():
    ax = plot(PCA, label=False, lim_cos2_plot=0.5, xlim=(-9, 3), ylim=(-1, 2))
    assert_allclose(drawn(ax)[0].get_xydata(), PCA.scores[PCA.ind.cos2.iloc[:, :2].sum(axis=1) >= 0.5].iloc[:, :2])
    ax.figure.draw_without_rendering()
    assert (ax.get_xlim(), ax.get_ylim()) == ((-9, 3), (-1, 2))
    share = PCA.quanti.contrib.iloc[:, :2].sum(axis=1) / PCA.eig.iloc[:2, 0].sum()
    assert {text.get_text() for text in plot(PCA, choice="cor", lim_contrib_plot=4.2).texts} == set(
        Q.columns[share >= 0.042]
    )
    with pytest.warns(UserWarning, match="leaves no point"):
        assert not plot(PCA, lim_cos2_plot=1).texts


def test_supplementary_variables_are_drawn_even_without_active_ones_of_their_kind():
    assert [len(line.get_xdata()) for line in drawn(plot(EXTENDED, choice="sqload", coloring_var=True))] == [5, 1, 3]
    only = supvar(PCAmix(Q, graph=False), X_quali_sup=C)
    assert_allclose(drawn(plot(only, choice="levels"))[0].get_xydata(), only.levels_sup.coord.iloc[:, :2])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: PCArot(PCA, 5), "dim must be between 2 and 4"),
        (lambda: PCArot(PCA, 3, itermax=2), "Raise itermax"),
        (lambda: PCArot(ROTATED, 2), "obj must be the result of PCAmix"),
        (lambda: supvar(PCA), "pass X_quanti_sup"),
        (lambda: supvar(PCA, Q.iloc[::-1]), "rows of X_quanti_sup must match"),
        (lambda: supvar(PCA, X_quali_sup=Q), "X_quali_sup has a numeric column"),
        (lambda: recodquant(WINE), "recodqual"),
        (lambda: recodqual({"f": ["a", None, "a"]}), "constant columns: 'f'"),
        (lambda: plot(PCA, coloring_ind=C["Label"].iloc[::-1]), "coloring_ind must match"),
        (lambda: plot(PCA, coloring_ind=Q["Spice"]), "must be qualitative"),
        (lambda: plot(PCA, coloring_ind=C["Label"], col_ind=["red"]), "each of the 3 levels"),
        (lambda: plot(PCA, lim_cos2_plot=0.1, lim_contrib_plot=1), "one of them"),
        (lambda: plot(ROTATED, lim_cos2_plot=0.1), "rotated components lack"),
        (lambda: plot(PCA, posleg="north"), "posleg must be one of"),
        (lambda: plot(PCA, xlim=3), "xlim must be two"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
