"""Trees of small random integer tables as R 4.2 and cluster 2.1.4 give them on x86-64, and diana by its definition."""

import json
from pathlib import Path

import numpy as np
import pytest

from clustobs import agnes, cutree, daisy, data, diana, dist, hclust

TIED = json.loads(Path(__file__).with_name("tied_trees.json").read_text())


@pytest.mark.parametrize("case", TIED, ids=lambda case: case["kind"])
def test_ties_are_resolved_as_in_r(case):
    if "stand" in case["kind"] and np.finfo(np.longdouble).nmant != 63:
        pytest.skip("R's means were recorded in the extended precision of x86")
    d = daisy(case["x"], stand=True) if "stand" in case["kind"] else daisy(case["x"], case["kind"])
    for name, merge in case["merge"].items():
        function, _, method = name.partition(" ")
        if function == "agnes":
            tree = agnes(d, method=method, par_method=0.625 if method == "flexible" else None)
        else:
            tree = hclust(d, method) if method else diana(d)
        assert tree.merge.ravel().tolist() == merge, name
    tree, expected = diana(d), case["diana"]
    assert tree.order.tolist() == expected["order"] and tree.dc == pytest.approx(expected["coef"])
    np.testing.assert_allclose(tree.height, expected["height"])


def test_two_tied_cuts():
    assert cutree(hclust(dist([[3, 3], [2, 0], [0, 3], [2, 3], [2, 1]]), "single"), 2).tolist() == [1, 2, 1, 1, 2]
    tree = agnes(dist([[3, 1], [3, 1], [0, 1], [3, 3], [2, 0], [2, 0]]), method="ward")
    assert cutree(tree, 2).tolist() == [1, 1, 2, 1, 1, 1]


def test_dianas_first_split_follows_its_definition():
    d = dist(np.random.default_rng(0).normal(size=(60, 3)))
    matrix, rest, gone = d.as_matrix().to_numpy(), list(range(60)), []
    while True:
        gains = [matrix[i, rest].sum() / (len(rest) - 1) - matrix[i, gone].sum() / max(len(gone), 1) for i in rest]
        if max(gains) <= 0:
            break
        gone.append(rest.pop(np.argmax(gains)))
    tree = diana(d)
    cut = cutree(tree, 2)
    assert set(cut.index[cut == cut[gone[0]]]) == set(gone) and tree.height.max() == matrix.max()


def test_two_rows_and_equal_rows():
    assert diana([[0], [2]]).height.tolist() == [2] and diana(np.ones((4, 2))).order.tolist() == [1, 2, 3, 4]


def test_overflow_is_refused():
    with pytest.raises(ValueError, match="overflow"):
        hclust(np.array([1e308, 1.5e308, 1.7e308]), "average")


@pytest.mark.parametrize("build", [agnes, diana])
def test_what_is_kept_and_which_plots(build):
    X = data("USArrests")
    tree, bare = build(X, stand=True, trace_lev=1), build(X, keep_diss=False, keep_data=False)
    assert bare.diss is None and bare.data is None and np.array_equal(dist(tree.data), tree.diss)
    assert tree.plot(which_plots=1).get_title() == f"Banner of {build.__name__}"
    assert tree.plot(which_plot=1).get_title() == f"Banner of {build.__name__}"
    with pytest.raises(ValueError, match="pass one of them"):
        tree.plot(which_plot=1, which=2)
    assert tree.plot(which=2, hang=-1).get_title() == f"Dendrogram of {build.__name__}"
    assert len(tree.plot(which_plots=[1, 2], k=3).axes) == 2
    with pytest.raises(ValueError, match="1 is the banner"):
        tree.plot(which_plots=3)
