"""The Rand index, and resamples that must be drawn again."""

import numpy as np
import pytest

from clustofvar import data, hclustvar, rand, stability

X = data("decathlon").iloc[:, :10]


def test_rand_of_trivial_partitions_is_one():
    for labels in ([1, 2, 3, 4], [1, 1, 1, 1]):
        assert {rand(labels, labels, symmetric, adj) for symmetric in (True, False) for adj in (True, False)} == {1.0}


def test_stability_redraws_and_warns_once():
    tree = hclustvar(X.assign(rare=[1.0] + [0.0] * 40))
    with pytest.warns(UserWarning, match=r"drawn again.*'rare' \(\d+\)") as caught:
        result = stability(tree, B=20, graph=False, seed=1)
    assert len(caught) == 1 and result.matCR.notna().all(axis=None)
    with pytest.raises(ValueError, match="Almost every resample"):
        stability(hclustvar(np.eye(30)), B=2, graph=False, seed=1)
