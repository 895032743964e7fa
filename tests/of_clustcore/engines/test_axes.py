"""Axes that are updated as variables move equal those of an SVD of each cluster."""

import numpy as np
import pytest

from clustcore.engines.cluster_axes import axes_by_cluster
from clustcore.numerics.stacks import padded


@pytest.mark.parametrize("size", [3, 12, 60, 200])
@pytest.mark.parametrize("decades", [0, 7])
def test_updates_equal_a_fresh_svd(size, decades):
    rng, k = np.random.default_rng(size), 4
    vectors = rng.normal(size=(260, size))
    vectors[:3] *= 10.0**decades  # When these leave a cluster, they take most of its digits with them.
    labels, found = rng.integers(k + 1, size=260), None  # Label k is set aside.
    for step in range(16):
        labels = labels.copy()
        movers = rng.integers(260, size=[0, 1, 20, 200][step % 4])
        labels[movers] = rng.integers(k + 1, size=len(movers))
        if step % 3 == 2:
            labels[:3] = step % k
        if step == 9:
            labels[labels == 1] = 0
        found = axes_by_cluster(padded(vectors), labels, k, found)
        for g in range(k):
            if (labels == g).any():
                _, singular, right = np.linalg.svd(vectors[labels == g], full_matrices=False)
                assert found.values[g] == pytest.approx(singular[0] ** 2, rel=1e-11)
                assert abs(found.axes[g] @ right[0]) == pytest.approx(1, abs=1e-11)
            else:
                assert found.values[g] == 0 and not found.axes[g].any()


@pytest.mark.parametrize("k", [1, 2])
def test_scatters_that_are_each_larger_than_the_cache(k):
    vectors = np.random.default_rng(0).normal(size=(520 * k, 520))
    labels = np.arange(520 * k) % k
    found = axes_by_cluster(padded(vectors), np.append(labels, k), k)
    expected = [np.linalg.norm(vectors[labels == g], 2) ** 2 for g in range(k)]
    np.testing.assert_allclose(found.values, expected, rtol=1e-11)
