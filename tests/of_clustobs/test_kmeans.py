"""k-means ends at a local optimum, with no empty cluster."""

import numpy as np
import pytest

from clustobs import kmeans


@pytest.mark.parametrize("seed", range(5))
def test_no_single_move_improves_the_default_kmeans(seed):
    points = np.random.default_rng(seed).normal(size=(40, 3))
    result = kmeans(points, 5, seed=seed)
    labels = result.cluster.to_numpy()
    for i in range(40):
        for g in range(1, 6):
            moved = np.where(np.arange(40) == i, g, labels)
            squares = sum(((points[moved == h] - points[moved == h].mean(axis=0)) ** 2).sum() for h in set(moved))
            assert squares >= result.tot_withinss - 1e-9
    assert result.predict(points).tolist() == labels.tolist()


def test_kmeans_refills_an_empty_cluster():
    assert kmeans([[0], [1], [10], [11]], [[0], [10], [100]], algorithm="Lloyd").size.min() == 1
