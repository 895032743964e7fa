"""`compare`, and `rand` on results, against brute force."""

import pickle
from itertools import combinations, permutations

import numpy as np
import pandas as pd
import pytest
from planted import planted

from clustobs import dist, hclust
from clustofvar import rand
from clustvar import CLV, cluster, compare, cutree, cutreevar, hclustvar, hmisc, varclus

X = planted(1)
FOUND = cluster(X)
TREE = hclustvar(X)
KEY = {name: list(X.filter(like=prefix)) for name, prefix in [("calm", "g1"), ("drive", "g2"), ("$\\x{$", "g3")]}


def ari_by_pairs(a, b):
    pairs = list(combinations(range(len(a)), 2))
    in_a, in_b = ({(i, j) for i, j in pairs if side[i] == side[j] != 0} for side in (a, b))
    chance = len(in_a) * len(in_b) / len(pairs)
    return (len(in_a & in_b) - chance) / ((len(in_a) + len(in_b)) / 2 - chance)


def fewest_moves(a, b):
    """Over all pairings of the groups 1 to 4."""
    single_a, single_b = ((side == 0) | (np.bincount(side)[side] == 1) for side in (a, b))
    kept = []
    for partners in permutations(range(1, 5)):
        shared = [np.count_nonzero((a == group) & (b == partner)) for group, partner in enumerate(partners, 1)]
        kept.append(sum(count for count in shared if count > 1))
    return len(a) - max(kept) - np.count_nonzero(single_a & single_b)


@pytest.mark.parametrize("seed", range(30))
def test_random_labels_give_what_brute_force_gives_in_any_order(seed):
    rng = np.random.default_rng(seed)
    a, b = rng.integers(5, size=(2, 18))
    first, second = (pd.Series(side, index=[f"v{j}" for j in range(18)]) for side in (a, b))
    both = compare(first, second.sample(frac=1, random_state=seed))
    assert both.ari == pytest.approx(ari_by_pairs(a, b))
    assert len(both.moved) == fewest_moves(a, b)
    assert set(compare(second[::-1], first).moved) == set(both.moved)
    assert both.groups["size_a"].sum() == np.count_nonzero(a)
    assert both.groups["size_b"].sum() == np.count_nonzero(b)


def test_a_key_gives_its_names_its_moves_and_the_columns_of_one_side():
    key = KEY | {"calm": [*KEY["calm"][1:], "absent"], "drive": [*KEY["drive"], "g1_0", "x0"]}
    both = compare(FOUND, key)
    assert (both.moved, both.only_a, both.only_b) == (["g1_0", "x0"], ["x1", "x2"], ["absent"])
    assert both.groups.iloc[:2, :5].to_numpy().tolist() == [[1, "calm", 5, 4, 4], [2, "drive", 4, 6, 4]]
    assert both.to_frame().loc["x0"].tolist() == [0, "drive", True]
    printed = repr(pickle.loads(pickle.dumps(both)))
    assert all(text in printed for text in ["2 change group", "'absent'", "(alone)"])
    assert compare(cluster(X, groups=KEY), FOUND).groups["a"].tolist() == list(KEY)

    ax = both.plot()
    ax.figure.canvas.draw()
    cells = {text.get_position(): int(text.get_text()) for text in ax.texts}
    assert cells == {(0, 0): 4, (1, 0): 1, (1, 1): 4, (2, 2): 3, (1, 3): 1}
    assert [label.get_text() for label in ax.get_xticklabels()] == list(KEY)


def test_every_kind_of_grouping_is_taken():
    members = X.filter(like="g")
    tree = hclustvar(members)
    trees = [tree, hmisc.varclus(members), CLV(members, method=1, graph=False), hclust(dist(members.T))]
    others = [cutreevar(tree, 3), cutree(tree, 3), varclus(members), KEY, FOUND.key, FOUND.cluster, list(FOUND.cluster)]
    for both in [compare(FOUND, each, K=3) for each in trees] + [compare(each, FOUND) for each in others]:
        assert (both.ari, both.moved) == (1, [])
    assert compare(TREE, TREE, (2, 4)).ari == pytest.approx(ari_by_pairs(*cutree(TREE, [2, 4]).to_numpy().T))
    assert compare([0, 0, 0], [1, 2, 3]).moved == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((FOUND, TREE), "b is a tree.*k=3"),
        ((KEY, KEY, 3), "k is given for a"),
        ((TREE, TREE, [1, 2, 3]), "one for each"),
        ((FOUND, {"a": ["p", "q"]}), "0 columns in common"),
        ((FOUND, [1, 2]), "b has 2 labels"),
        ((pd.Series([1, 1], index=["p", "p"]), FOUND), "'p' more than once"),
        ((X, FOUND), "a must be a grouping"),
        ((FOUND, list(KEY.values())), "b must be a grouping"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        compare(*arguments)


def test_rand_takes_results_and_keeps_lone_columns_apart():
    expected = ari_by_pairs(FOUND.cluster.to_numpy(), cutree(TREE, 4).to_numpy())
    assert rand(FOUND, cutreevar(TREE, 4)) == pytest.approx(expected)
    assert rand(cutree(TREE, 4)[::-1], FOUND) == pytest.approx(expected)
    assert rand(FOUND, FOUND.cluster) == rand([0, 0, 1], [1, 1, 2]) == 1
    with pytest.raises(ValueError, match="cutree"):
        rand(FOUND, TREE)
    with pytest.raises(ValueError, match=r"'x2'.*compare"):
        rand(FOUND, FOUND.cluster[:-1])
