"""Tall clusters are decomposed through a short block, which must give the signs of the whole SVD."""

import numpy as np
import pytest

from clustcore.results.view import view_of
from clustofvar import cutreevar, hclustvar


@pytest.mark.parametrize("kind", ["continuous", "ratings", "near copies"])
def test_scores_and_signs_are_those_of_the_whole_svd(kind):
    rng = np.random.default_rng(0)
    X = np.tile(rng.normal(size=(10_000, 5)), 8) * rng.normal(size=40) + rng.normal(size=(10_000, 40))
    if kind == "ratings":
        X = X.round()
    if kind == "near copies":
        X[:, 1] = 1e-3 * X[:, 1] - X[:, 0]
    Z = (X - X.mean(axis=0)) / X.std(axis=0)
    tree = hclustvar(X)
    view = view_of(tree)
    for k in (1, 2, 5, 7):
        part = cutreevar(tree, k)
        for g in range(1, k + 1):
            inside = part.cluster.to_numpy() == g
            if inside.sum() > 2:
                weights = np.linalg.svd(Z[:, inside] / 100, full_matrices=False)[2][0]
                np.testing.assert_allclose(part.scores[f"cluster{g}"], Z[:, inside] @ weights, atol=1e-10)
                np.testing.assert_array_equal(view.signs(k)[inside], np.sign(weights))
