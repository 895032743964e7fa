"""A list in a cell, or a ragged list as an argument, is named in the error."""

import pytest

from clustobs import CA, agnes, daisy, dist, hclust, kmeans, princomp
from clustofvar import PCAmix, cutree, cutreevar, data, hclustvar, kmeansvar, rand, rect_hclust, scale, splitmix
from clustofvar.sklearn import ClustOfVar
from clustvarlv import CLV_kmeans, lm_CLV, stand_quali

U = data("USArrests")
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
