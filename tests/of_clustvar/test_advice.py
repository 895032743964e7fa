"""Doubtful input is pointed out, with advice that works where it is given."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from clustobs import daisy
from clustofvar import PCAmix, choose_k, hclustvar, hclustvar2, kmeansvar
from clustvar import correlations, data, support, varclus
from clustvar.__main__ import _main
from clustvarlv import CLV

D = data("decathlon").iloc[:, :10]
RNG = np.random.default_rng(0)
BLOCKS = pd.DataFrame(np.repeat(RNG.normal(size=(300, 5)), 4, axis=1) + 0.3 * RNG.normal(size=(300, 20)))


@pytest.mark.parametrize("matrix", [D.corr(), D.cov().to_numpy(), D.corr().iloc[::-1]])
@pytest.mark.parametrize(
    ("method", "remedy"),
    [
        (hclustvar, "hclustvar2"),
        (lambda X: kmeansvar(X, init=2, seed=1), "hclustvar2"),
        (lambda X: CLV(X, method=1, graph=False), "hclustvar2"),
        (correlations, "hclustvar2"),
        (lambda X: PCAmix(X, graph=False), "princomp"),
        (varclus, r"varclus\(X, matrix=True\)"),
    ],
)
def test_a_matrix_taken_as_rows_is_pointed_out(method, remedy, matrix):
    with pytest.warns(UserWarning, match=f"looks like a correlation.*{remedy}"):
        method(matrix)
    method(D.iloc[:10])


@pytest.mark.parametrize("method", ["hclustvar", "varclus"])
def test_the_command_takes_a_saved_matrix(method, tmp_path, capsys):
    D.corr().to_csv(path := str(tmp_path / "R.csv"))
    for other in (method, "clv"):
        assert _main([path, "--method", other, "-k", "3"]) == 0
        assert "use clustvar --matrix" in capsys.readouterr().err
    assert _main([path, "--method", method, "--matrix", "-k", "3", "--out", str(tmp_path)]) == 0
    expected = (hclustvar(D) if method == "hclustvar" else varclus(D)).to_frame(3)
    assert_allclose(pd.read_csv(tmp_path / "memberships.csv", index_col=0), expected)
    for extra in ("--method clv", "--weights Discus", "--correlation pearson"):
        assert _main([path, "--matrix", *extra.split()]) == 1
        assert "--matrix" in capsys.readouterr().err


@pytest.mark.parametrize("weights", [np.ones(41), np.arange(41) % 3 + 1.0, np.sqrt(np.arange(1, 42))])
@pytest.mark.parametrize("scale", [1 / 41, 100, 100.5])
def test_the_scale_of_sample_weight_does_not_matter(weights, scale):
    pytest.importorskip("sklearn")
    from clustvar.sklearn import VarClus

    one, other = (VarClus(cov=True, maxeigen=1).fit(D, sample_weight=w) for w in (weights, scale * weights))
    assert_allclose(one.result_.clusters, other.result_.clusters)
    assert_allclose(one.transform(D), other.transform(D))


def test_a_polyserial_estimate_beyond_one_is_pointed_out():
    x, noise = np.random.default_rng(1).normal(size=(2, 2000))
    X = pd.DataFrame({"inc": np.exp(x), "top": x + 0.6 * noise > 2})
    with pytest.warns(UserWarning, match="polyserial correlation of 'top' and 'inc'.*logarithm"):
        correlations(X, "polychoric")
    assert correlations(X.assign(inc=x), "polychoric").iloc[0, 1] == pytest.approx(1.36**-0.5, abs=0.06)


def test_lost_precision_is_not_taken_for_one_dimension():
    with pytest.warns(UserWarning, match="Precision was lost: the variance of 'Discus'"):
        v = varclus(D.assign(Discus=D.Discus * 1e8), cov=True, maxclusters=4)
    assert "stopped because precision was lost" in str(v)
    assert varclus(D.assign(Discus=D.Discus * 1e4), cov=True, maxclusters=4).k == 4


@pytest.mark.parametrize(
    ("choose", "remedy"),
    [
        (lambda: choose_k(varclus(BLOCKS, maxclusters=2)), "raise maxclusters"),
        (lambda: choose_k(varclus(BLOCKS, maxeigen=10)), "lower maxeigen"),
        (lambda: choose_k(CLV(BLOCKS, method=1, nmax=2, graph=False)), "raise nmax"),
        (lambda: choose_k(CLV(BLOCKS, method=1, nmax=2, graph=False), 2), "raise kmax and raise nmax"),
        (lambda: choose_k(hclustvar(BLOCKS), 2), "raise kmax"),
    ],
)
def test_choose_k_names_the_limit_that_it_met(choose, remedy):
    with pytest.warns(UserWarning, match=rf"dimension: {remedy}\.$"):
        choose()


@pytest.mark.parametrize("partial", [None, ["Soil", "Label"]])
@pytest.mark.parametrize("missing", ["nan", "mean"])
def test_an_unseen_level_is_scored_as_a_missing_one(partial, missing):
    wine = data("wine").iloc[:, :8]
    v = varclus(wine, maxclusters=3, partial=partial)
    with pytest.warns(UserWarning, match="^(X|partial) column 'Soil' has levels unseen"):
        scores = v.predict(wine.assign(Soil="Chalk"), missing=missing)
    pd.testing.assert_frame_equal(scores, v.predict(wine.assign(Soil=None), missing=missing))
    assert scores.isna().any(axis=None) == (missing == "nan")


def test_the_print_says_that_a_matrix_is_not_positive_definite():
    R = np.array([[1, 0.9, 0.9], [0.9, 1, 0.1], [0.9, 0.1, 1]])
    v = varclus(R, matrix=True)
    assert v.structure.iloc[0, 0] > 1 == v.to_frame()["r2_own"].iloc[0]
    assert "not positive definite" in str(v) and "not positive definite" in str(v.summary())
    assert "not positive definite" not in str(varclus(D.iloc[:5].corr(), matrix=True))


def test_support_says_that_a_tree_has_no_rows():
    with pytest.raises(TypeError, match="grown from a matrix"):
        support(hclustvar2(D.corr()))


@pytest.mark.parametrize("method", [hclustvar, varclus, correlations])
def test_a_bad_weight_is_reported_under_its_own_name(method):
    weights = pd.Series([np.inf] + [1.0] * 40, D.index, name="w")
    with pytest.raises(ValueError, match="in column 'w'"):
        method(D, weights=weights)
    with pytest.raises(ValueError, match="in column 'weights'"):
        method(D, weights=weights.to_numpy())


def test_a_polars_enum_has_an_order_for_correlations_alone():
    pl = pytest.importorskip("polars")
    answers = pl.Series(["low", "mid", "high", "mid"], dtype=pl.Enum(["low", "mid", "high"]))
    X = pl.DataFrame({"answer": answers, "x": [1.0, 2.0, 3.0, 2.0]})
    assert correlations(X).iloc[0, 1] == pytest.approx(1)
    assert daisy(X[["answer"]], "gower").values.tolist() == [1, 1, 1, 1, 0, 1]
