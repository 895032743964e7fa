"""Trees of observations against the lecture's example and SciPy."""

import numpy as np
import pytest

from clustobs import dist, hclust, kmeans
from clustobs._trees.linkage import UPDATES


def test_the_lectures_five_points():
    points = [[-1, -1], [-0.5, 0], [0, 0.5], [0.5, -0.5], [1, 1]]
    steps = kmeans(points, cluster=[1, 1, 2, 2, 1], algorithm="Lloyd", keep_steps=True).steps
    means = [[[-1 / 6, 0], [1 / 4, 0]], [[-1 / 2, -1 / 6], [3 / 4, 1 / 4]], [[-3 / 4, -1 / 2], [1 / 2, 1 / 3]]]
    np.testing.assert_allclose([step.centers for step in steps.values()], means, atol=1e-15)
    assert steps[1].distances[1].round(2).tolist() == [1.69, 0.11, 0.28, 0.69, 2.36]
    assert steps[3].distances[2].round(2).tolist() == [4.03, 1.11, 0.28, 0.69, 0.69]


@pytest.mark.parametrize("method", ["ward.D2", *UPDATES])
def test_scipy_and_the_loop_agree_without_ties(method):
    d = dist(np.random.default_rng(0).normal(size=(150, 3)))
    quick, slow = hclust(d, method), hclust(d, method, members=np.ones(150))
    assert np.array_equal(quick.merge, slow.merge) and np.allclose(quick.height, slow.height)
