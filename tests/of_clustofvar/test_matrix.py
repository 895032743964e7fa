"""A matrix is enough to cut, describe and choose."""

import numpy as np
import pandas as pd
import pytest
from oracle import planted

from clustofvar import choose_k, cutreevar, data, hclustvar, hclustvar2, plot, representatives, selvar, summary

X = data("decathlon").iloc[:, :10]


@pytest.mark.parametrize("k", [1, 3, 10])
def test_a_correlation_matrix_gives_what_the_data_give(k):
    rows, matrix = hclustvar(X), hclustvar2(X.corr(), n=len(X))
    P, Q = cutreevar(rows, k, True), cutreevar(matrix, k, True)
    pd.testing.assert_frame_equal(matrix.to_frame(k), rows.to_frame(k))
    pd.testing.assert_frame_equal(Q.to_frame(), P.to_frame())
    pd.testing.assert_frame_equal(Q.var[1].abs(), P.var[1].abs())
    pd.testing.assert_frame_equal(Q.sim[1], P.sim[1])
    pd.testing.assert_frame_equal(choose_k(matrix).evidence, choose_k(rows).evidence)
    np.testing.assert_allclose(abs(Q.coef[1]), abs(P.coef[1].iloc[1:] * X.std(ddof=0)[Q.coef[1].index]))
    assert representatives(matrix, k).equals(representatives(rows, k)) and selvar(Q, 1) == selvar(P, 1)
    assert pytest.approx(P.E) == summary(Q).E and Q.scores is None and plot(Q)
    assert all(repr(Q[name]) for name in Q) and "from a matrix" in repr(Q)


def test_with_covariances_r2_is_that_of_the_unscaled_component():
    table = hclustvar2(X.cov()).to_frame(3)
    members = X.loc[:, table["cluster"] == 1]
    component = np.linalg.svd(members - members.mean(), full_matrices=False)[0][:, 0]
    np.testing.assert_allclose(table["r2_own"][members.columns], members.corrwith(pd.Series(component, X.index)) ** 2)


def test_a_matrix_that_is_not_positive_definite():
    rng = np.random.default_rng(0)
    table, groups = planted(rng, 80, [8, 8, 8], 0.4)
    matrix = pd.DataFrame(table).mask(rng.random(table.shape) < 0.4).corr()
    assert np.linalg.eigvalsh(matrix)[0] < -0.1
    tree = hclustvar2(matrix)
    P, chosen = cutreevar(tree, 3), choose_k(tree)
    spectra = [np.linalg.eigvalsh(matrix.loc[groups == g, groups == g]) for g in (1, 2, 3)]
    assert chosen.k == 3 and P.cluster.tolist() == groups.tolist() and len(P.representatives()) == 3
    np.testing.assert_allclose(P.wss, [values[-1] for values in spectra])
    assert chosen.evidence.loc[3, "second_eigenvalue"] == pytest.approx(max(values[-2] for values in spectra))
    assert chosen.evidence.loc[3, "cohesion"] == pytest.approx(P.E) and tree.to_frame(3)["r2_own"].between(0, 1).all()


def test_what_needs_rows_says_so():
    tree = hclustvar2(X.corr())
    with pytest.raises(TypeError, match=r"from a matrix.*descript"):
        cutreevar(tree, 2).predict(X)
    with pytest.raises(ValueError, match="needs a two-way table"):
        tree.representatives(2, target=X["100m"])
