"""The levels that lm_CLV consolidates together are those of the relocation loop, one level at a time."""

import numpy as np
import pytest

from clustcore.base.arrays import members_of
from clustcore.numerics.linalg import unit
from clustvarlv._criteria.complete import Directional, Local, sums_of
from clustvarlv._search import consolidate
from clustvarlv._supervised import levels as module


def table(kind):
    rng = np.random.default_rng(3)
    noise = rng.normal(size=(90, 12))
    if kind == "smooth":
        return noise.cumsum(axis=0)
    if kind == "constant":
        noise[[0, 40]] = 0.0
    return noise * rng.uniform(0.2, 3, size=(90, 1))


@pytest.mark.parametrize("max_iter", [1, 2, 20])
@pytest.mark.parametrize("criterion", [Directional, Local])
@pytest.mark.parametrize("kind", ["noise", "smooth", "constant"])
def test_each_level_is_what_relocation_gives(kind, criterion, max_iter, monkeypatch):
    monkeypatch.setattr(module, "CELLS", 2000)
    method = criterion(table(kind), 13)
    merges = method.tree()[0]
    levels = module.consolidate_all(method, merges, max_iter)
    for k, solution in consolidate(method, merges, 90, max_iter).items():
        present = (levels.first < k) & (k <= levels.stop)
        expected = [group.tolist() for group in members_of(solution.labels, k) if len(group)]
        assert [levels.clusters.members(number).tolist() for number in levels.groups[present]] == expected
        latent = solution.latent
        components = unit(sums_of(method.vectors * latent.coefficients[:, None], latent.labels, k))
        components = components[np.unique(solution.labels)]
        found = levels.clusters.combinations(levels.components[present]) @ method.vectors
        signs = np.sign((found * components).sum(axis=1, keepdims=True)) if method.directional else 1
        np.testing.assert_allclose(found * signs, components, atol=1e-9)


def test_copies_join_the_first_of_their_clusters():
    method = Directional(np.tile(np.random.default_rng(0).normal(size=(5, 9)), (4, 1)), 10)
    levels = module.consolidate_all(method, method.tree()[0], 20)
    for k in range(5, 20):
        groups = levels.groups[(levels.first < k) & (k <= levels.stop)]
        assert [levels.clusters.members(g).tolist() for g in groups] == [list(range(j, 20, 5)) for j in range(5)]
