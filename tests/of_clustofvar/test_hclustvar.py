"""Trees of variables and their cuts, against brute force and the paper."""

import numpy as np
import pandas as pd
import pytest
from made_tables import mixed_table
from oracle import first_eigenvalue, greedy_tree
from scipy.cluster.hierarchy import fcluster, is_valid_linkage

from clustofvar import cutree, cutreevar, data, getnnsvar, hclustvar, hclustvar2, rand, selvar, stability, to_linkage

X = data("decathlon").iloc[:, :10]
WINE = data("wine")
Q, C = WINE.iloc[:, 2:29], WINE.iloc[:, :2]


@pytest.mark.parametrize(("n", "most_levels"), [(16, 4), (60, 5), (3000, 5), (3000, 90)])
@pytest.mark.parametrize("seed", range(3))
def test_mixed_tree_equals_brute_force(n, most_levels, seed):
    numeric, factors = mixed_table(np.random.default_rng(seed), n, most_levels)
    filled = numeric.fillna(numeric.mean())
    blocks = [((column - column.mean()) / column.std(ddof=0)).to_frame() for _, column in filled.items()]
    blocks += [(G - G.mean()) / np.sqrt(G.mean()) for G in (pd.get_dummies(f, dtype=float) for _, f in factors.items())]
    Z = np.linalg.qr(np.hstack(blocks) / np.sqrt(n), mode="r")
    owner = np.repeat(range(14), [block.shape[1] for block in blocks])
    expected = greedy_tree(lambda members: first_eigenvalue(Z[:, np.isin(owner, members)]), 14)
    tree = hclustvar(numeric, factors)
    np.testing.assert_allclose(tree.height, [cost for *_, cost in expected], atol=1e-9)
    for step, (low, high, _) in enumerate(expected):
        assert tree.clusmat[high, 12 - step] == low + 1 != tree.clusmat[high, 13 - step]


def test_the_papers_figures():
    P3 = cutreevar(hclustvar(X), 3)
    np.testing.assert_allclose(P3.scores.loc["SEBRLE"], [0.2640687, -1.0353928, -1.4405915], atol=5e-8)
    np.testing.assert_allclose(P3.var["cluster1"].loc[["100m", "400m"], "squared loading"], [0.6822349, 0.6652279])
    assert selvar(P3, 1) == {"cluster1": ["Long.jump"], "cluster2": ["Shot.put"], "cluster3": ["Pole.vault"]}
    assert round(cutreevar(hclustvar(Q, C), 6).E, 5) == 56.84082


@pytest.mark.filterwarnings("ignore:.*dissimilarity of zero")
def test_identical_columns_merge_first_at_height_zero():
    tree = hclustvar(X.assign(copy=X["Discus"], mirror=3 - 2 * X["Discus"]))
    assert tree.merge[:2].tolist() == [[-7, -11], [-12, 1]] and tree.height[:2].tolist() == [0, 0]
    assert getnnsvar([[0, 0, 1], [0, 0, 2], [1, 2, 0]], [1, 1, 1]).nn.tolist() == [2, 1, 1]
    assert cutreevar(hclustvar(np.outer(X["100m"], [1, 2, -3])), 2).E == 100


def test_init_keeps_names_and_can_be_resampled():
    init = pd.Series([1, 1, 2, 2, 3, 3, 4, 4, 5, 5], index=X.columns)
    tree = hclustvar(X, init=init.iloc[::-1])
    assert list(tree.labels) == [f"cluster{g}" for g in range(1, 6)]
    assert cutreevar(tree, 5).cluster.to_dict() == init.to_dict()
    rows = np.random.default_rng(0).permutation(41)
    assert np.allclose(hclustvar(X.iloc[rows], init=init).height, tree.height)
    assert list(stability(tree, B=3, graph=False, seed=1).meanCR.index) == ["P2", "P3", "P4"]


def test_hclustvar2_takes_a_matrix_that_is_not_positive_definite():
    matrix = Q.iloc[:, :12].mask(np.random.default_rng(0).random((21, 12)) < 0.3).corr().to_numpy()
    assert np.linalg.eigvalsh(matrix)[0] < -0.05
    expected = greedy_tree(lambda members: np.linalg.eigvalsh(matrix[np.ix_(members, members)])[-1], 12)
    np.testing.assert_allclose(hclustvar2(matrix).height, [cost for *_, cost in expected], atol=1e-10)


def test_cuts_and_linkage():
    tree = hclustvar(X)
    assert "clusmat" not in vars(tree)
    assert is_valid_linkage(to_linkage(tree))
    assert rand(fcluster(tree.to_linkage(), 4, "maxclust"), cutree(tree, 4).to_numpy()) == 1
    assert cutree(tree, h=1.0).equals(cutree(tree, k=3))
    assert cutree(tree, h=[0, 5]).max().tolist() == [10, 1]


def test_cuts_follow_the_order_of_merges_when_heights_decrease():
    tables = (np.random.default_rng(seed).normal(size=(5, 12)) for seed in range(400))
    tree = next(tree for tree in map(hclustvar, tables) if (np.diff(tree.height) < -1e-6).any())
    assert cutree(tree, k=range(1, 13)).nunique().tolist() == list(range(1, 13))
    step = np.diff(tree.height).argmin()
    assert cutree(tree, h=tree.height[step : step + 2].mean()).max() >= 12 - step
    assert tree.plot().get_ylim()[1] > tree.height.max()
