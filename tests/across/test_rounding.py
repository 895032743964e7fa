"""Rounding is never taken for data, nor data for rounding."""

import numpy as np
import pytest

from clustobs import CA, agnes, as_dist, daisy, hclust, princomp
from clustofvar import data, hclustvar, mixedVarSim, scale
from clustofvar.sklearn import ClustOfVar
from clustvarlv import CLV

U = data("USArrests")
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


def test_a_dissimilarity_just_below_zero_is_zero():
    matrix = np.array([[0, -4e-16, 1], [-4e-16, 0, 2], [1, 2, 0]])
    for tree in (hclust(as_dist(matrix)), hclust([-4e-16, 1, 2], "ward.D2"), agnes(matrix, diss=True)):
        assert tree.height.min() == 0
    assert CA([[-4e-16, 3], [2, 1]], graph=False).eig.equals(CA([[0, 3], [2, 1]], graph=False).eig)
    with pytest.raises(ValueError, match="negative"):
        hclust([-1e-6, 1, 2])
