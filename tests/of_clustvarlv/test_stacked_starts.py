"""Starts that are relocated in one stack, or in threads, end where each would end alone."""

import numpy as np
import pytest

from clustcore.engines.cluster_axes import _followed
from clustcore.engines.relocate import Model
from clustvarlv import CLV_kmeans, get_partition
from clustvarlv._criteria.complete import Directional


def table(n, p, common):
    rng = np.random.default_rng(n)
    return rng.normal(size=(n, p)) + common * (rng.normal(size=(n, 1)) + rng.normal(size=(n, 3))[:, np.arange(p) % 3])


@pytest.mark.filterwarnings("ignore:CLV_kmeans did not converge")
@pytest.mark.parametrize(("n", "p", "k", "common"), [(48, 400, 4, 2), (20, 300, 5, 0), (30, 40, 12, 1), (5, 60, 9, 3)])
def test_a_stack_of_starts_ends_as_each_does_alone(n, p, k, common, monkeypatch):
    X = table(n, p, common)
    stacked = CLV_kmeans(X, method=1, clust=k, nstart=30, seed=1)
    monkeypatch.setattr(Directional, "together", Model.together)
    monkeypatch.setattr(Directional, "steps", Model.steps)
    alone = CLV_kmeans(X, method=1, clust=k, nstart=30, seed=1)
    np.testing.assert_allclose(stacked.trials, alone.trials, rtol=1e-11)
    assert get_partition(stacked).equals(get_partition(alone))


def test_the_bits_do_not_depend_on_the_threads(monkeypatch):
    results = []
    for threads in "13":
        monkeypatch.setenv("CLUSTVAR_THREADS", threads)
        results.append(CLV_kmeans(table(48, 400, 2), method=1, clust=3, nstart=60, seed=1))
    np.testing.assert_array_equal(results[0].trials, results[1].trials)
    np.testing.assert_array_equal(results[0].comp, results[1].comp)


@pytest.mark.parametrize("scale", [1.0, 1e-160, 1e160])
def test_a_followed_axis_is_the_first_even_from_a_misleading_start(scale):
    rng = np.random.default_rng(0)
    bases = np.linalg.qr(rng.normal(size=(12, 30, 30)))[0]
    spectra = np.column_stack([np.ones(12), np.linspace(0, 0.99, 12), np.zeros((12, 28))])
    scatters = scale * (bases * spectra[:, None]) @ bases.swapaxes(1, 2)
    for start in (bases[:, :, 0] + 0.1 * bases[:, :, 1], bases[:, :, 1], np.zeros((12, 30))):
        values, axes = _followed(scatters, start)
        np.testing.assert_allclose(values, scale, rtol=1e-12)
        signs = np.sign((axes * bases[:, :, 0]).sum(axis=1, keepdims=True))
        np.testing.assert_allclose(signs * axes, bases[:, :, 0], atol=1e-10)
