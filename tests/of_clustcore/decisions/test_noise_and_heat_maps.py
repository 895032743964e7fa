"""choose_k finds no groups in noise, and every kind of partition has a heat map."""

import numpy as np
import pytest

from clustofvar import choose_k, cutreevar, data, hclustvar, hclustvar2, kmeansvar
from clustvarlv import CLV, CLV3W, LCLV, CLV3W_kmeans, CLV_kmeans

X = data("decathlon").iloc[:, :10]
CUBE = X.to_numpy()[:, :, None] / X.std().to_numpy()[:, None] + np.random.default_rng(0).normal(size=(41, 10, 3)) / 3


@pytest.mark.parametrize("shape", [(2000, 40), (2000, 8), (300, 100), (60, 20)])
@pytest.mark.parametrize("seed", range(3))
def test_local_noise_is_one_cluster(shape, seed):
    noise = np.random.default_rng(seed).normal(size=shape)
    assert choose_k(CLV(noise, method="local", graph=False)).k == 1


@pytest.mark.parametrize("k", [1, 2, 4])
def test_weak_local_groups_are_not_split_for_their_size(k):
    rng = np.random.default_rng(k)
    table = np.repeat(rng.normal(size=(2000, k)), 20, axis=1) + 5 * rng.normal(size=(2000, 20 * k))
    assert choose_k(CLV(table, method="local", graph=False)).k == k


def drawn(figure):
    (cells,) = (ax for ax in figure.axes if ax.images)
    return [label.get_text() for label in cells.get_yticklabels()], cells.images[0].get_array()


@pytest.mark.parametrize(
    "make",
    [
        lambda: cutreevar(hclustvar(X), 3),
        lambda: cutreevar(hclustvar2(X.cov()), 3),
        lambda: kmeansvar(X, init=3, seed=1),
        lambda: CLV(X, method="local", graph=False)[3],
        lambda: CLV_kmeans(X, method="directional", clust=2, nstart=2, strategy="kplusone", rho=0.6, seed=1),
        lambda: CLV_kmeans(X, method="directional", clust=2, nstart=2, strategy="sparselv", rho=0.6, seed=1),
        lambda: LCLV(X, Xr=X.iloc[:, :3], Xu=X.corr().iloc[:, :2])[2],
    ],
)
def test_a_partition_draws_its_correlations_by_cluster(make):
    partition = make()
    names, cells = drawn(partition.heatmap())
    clusters = partition.to_frame()["cluster"]
    blocks = sorted(clusters[names].unique(), key=lambda number: number == 0)
    assert names == [name for number in blocks for name in clusters.index[clusters == number]]
    np.testing.assert_allclose(cells, X.corr().loc[names, names], atol=1e-12)


def test_three_way_results_draw_the_correlations_of_their_slices():
    slices = (CUBE - CUBE.mean(axis=0)).swapaxes(0, 1).reshape(10, -1)
    tree = CLV3W(CUBE, mode_scale=0, graph=False)
    for result in (tree, tree[2], CLV3W_kmeans(CUBE, 2, mode_scale=0, init=2, seed=1)):
        names, cells = drawn(result.heatmap(2))
        order = [list(map(str, result.to_frame(2).index)).index(name.split()[0]) for name in names]
        np.testing.assert_allclose(cells, np.corrcoef(slices[order]), atol=1e-12)
