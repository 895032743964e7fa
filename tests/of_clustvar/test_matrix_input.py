"""A correlation matrix in place of a table is pointed out, or used as one."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from clustofvar import PCAmix, hclustvar, hclustvar2, kmeansvar
from clustvar import correlations, data, support, varclus
from clustvar.__main__ import _main
from clustvarlv import CLV

D = data("decathlon").iloc[:, :10]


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
    assert_allclose(pd.read_csv(tmp_path / "memberships.csv", index_col=0).drop(columns="sign"), expected)
    for extra in ("--method clv", "--weights Discus", "--correlation pearson"):
        assert _main([path, "--matrix", *extra.split()]) == 1
        assert "--matrix" in capsys.readouterr().err


def test_the_print_says_that_a_matrix_is_not_positive_definite():
    R = np.array([[1, 0.9, 0.9], [0.9, 1, 0.1], [0.9, 0.1, 1]])
    v = varclus(R, matrix=True)
    assert v.structure.iloc[0, 0] > 1 == v.to_frame()["r2_own"].iloc[0]
    assert "not positive definite" in str(v) and "not positive definite" in str(v.summary())
    assert "not positive definite" not in str(varclus(D.iloc[:5].corr(), matrix=True))


def test_support_says_that_a_tree_has_no_rows():
    with pytest.raises(TypeError, match="grown from a matrix"):
        support(hclustvar2(D.corr()))
