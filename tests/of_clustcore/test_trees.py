"""Fans, Newick text, cut-off dendrograms and cophenetic distances."""

import numpy as np
import pytest
from scipy.cluster.hierarchy import cophenet

from clustobs import agnes, cophenetic, cut_dendrogram, cutree, data, dist, hclust, plot, to_linkage, to_newick
from clustofvar import hclustvar, rand
from clustvarlv import CLV

U = data("USArrests")
SENSO = data("apples_sh").senso
TREES = [
    hclust(dist(U)),
    hclust(dist(U) ** 2, "centroid"),
    agnes(U),
    hclustvar(SENSO),
    CLV(SENSO, method=2, graph=False),
]


def test_newick_is_apes():
    # write.tree(as.phylo(hclust(dist(USArrests[1:5, ]))))
    assert to_newick(hclust(dist(U.iloc[:5]))) == (
        "(Arkansas:54.42595888,((Arizona:11.59709015,California:11.59709015):19.90707624,"
        "(Alabama:18.58850451,Alaska:18.58850451):12.91566188):22.92179249);"
    )
    text = to_newick(hclust(dist(U.iloc[:3].set_axis(["it's", "a, (b)", "x_1"]))))
    assert all(name in text for name in ("'it''s'", "'a, (b)'", "'x_1'"))
    assert to_newick(hclust(dist(np.arange(3000) ** 1.1), "single")).count("(") == 2999


@pytest.mark.parametrize("tree", TREES)
def test_cophenetic_is_scipys(tree):
    np.testing.assert_allclose(cophenetic(tree), cophenet(to_linkage(tree)), atol=1e-12)


@pytest.mark.parametrize("k", [1, 6, 40])
@pytest.mark.parametrize("tree", TREES)
def test_the_parts_of_a_cut_make_up_the_tree(tree, k):
    parts, whole = cut_dendrogram(tree, k=k), cophenetic(tree).as_matrix()
    branch = {name: g for g, part in parts.lower.items() for name in part.labels}
    assert rand([branch[name] for name in whole.index], cutree(tree, k).tolist()) == 1
    assert parts.upper.order.tolist() == list(range(1, k + 1))
    first = [part.labels[0] for part in parts.lower.values()]
    assert np.array_equal(cophenetic(parts.upper).as_matrix(), whole.loc[first, first])
    for part in parts.lower.values():
        assert np.array_equal(cophenetic(part).as_matrix(), whole.loc[part.labels, part.labels])
    assert len(plot(parts.upper).get_xticklabels()) == k and plot(parts.lower[1])


def test_a_cut_is_rs():
    parts = cut_dendrogram(hclust(dist(U.iloc[:5])), h=50)
    assert [list(b.labels) for b in parts.lower.values()] == [
        ["Arkansas"],
        ["Arizona", "California"],
        ["Alabama", "Alaska"],
    ]


@pytest.mark.parametrize("tree", TREES[3:])
def test_a_fan_names_every_leaf_inside_the_figure(tree):
    ax = plot(tree, type="fan", tip_color=cutree(tree, 3))
    ax.figure.canvas.draw()
    assert sorted(text.get_text() for text in ax.texts) == sorted(SENSO.columns)
    assert len({text.get_color() for text in ax.texts}) == 3
    assert all(ax.figure.bbox.count_contains(text.get_window_extent().corners()) == 4 for text in ax.texts)
