"""Watching only the points near a boundary gives the moves that looking at every point gives."""

import numpy as np
import pytest

from clustobs import kmeans
from clustobs._means import algorithms
from clustobs._means.margins import WatchedTransfers


def points_of(kind, n, rng):
    noise = rng.normal(size=(n, 3))
    return {
        "noise": noise,
        "blobs": noise + 3 * rng.normal(size=(4, 3))[rng.integers(4, size=n)],
        "outliers": rng.standard_cauchy(size=(n, 2)),
        "ratings": rng.integers(1, 6, size=(n, 5)).astype(float),
        "far from zero": noise + 1e5,
        "sorted": np.sort(noise[:, :1], axis=0),
    }[kind]


@pytest.mark.parametrize(("n", "k"), [(40, 9), (600, 2), (2500, 6)])
@pytest.mark.parametrize("kind", ["noise", "blobs", "outliers", "ratings", "far from zero", "sorted"])
def test_every_sweep_ends_as_the_plain_one_does(kind, n, k):
    if kind == "ratings":
        n = max(n, 600)  # In tiny clusters of whole numbers, rounding chooses among tied centres.
    points = points_of(kind, n, np.random.default_rng(n))
    model = algorithms.HartiganWong(points)
    fit = model.fit(model.nearest(points[:k]), k)
    plain, watched = algorithms._Transfers(points, fit, exact=True), WatchedTransfers(points, fit)
    for to_runner_up in 3 * ([False] + 8 * [True]):
        assert watched.sweep(to_runner_up) == plain.sweep(to_runner_up)
        np.testing.assert_array_equal(watched.labels, plain.labels)
        np.testing.assert_array_equal(watched.runner_up, plain.runner_up)
    np.testing.assert_allclose(watched.centres, plain.centres, atol=1e-8)


@pytest.mark.parametrize("k", [1, 5])
def test_kmeans_is_the_same_either_way(k, monkeypatch):
    points = np.random.default_rng(0).normal(size=(3000, 4))
    watched = kmeans(points, k, seed=1)
    monkeypatch.setattr(algorithms, "margins_pay", lambda *_: False)
    plain = kmeans(points, k, seed=1)
    assert watched.cluster.equals(plain.cluster)
    assert watched.iter == plain.iter
