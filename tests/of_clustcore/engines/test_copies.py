"""Copies are joined before the first round, and the tree is still that of one merge at a time."""

import numpy as np
import pandas as pd
import pytest
from oracle import certify, first_eigenvalue, greedy_tree

from clustcore.engines import agglomerate as loop
from clustcore.engines.agglomerate import agglomerate, agglomerate_each
from clustcore.engines.eigen_criterion import EigenCriterion
from clustcore.engines.general_criteria import LengthCriterion
from clustcore.engines.matrix_criterion import IndefiniteCriterion, matrix_criterion
from clustcore.numerics.linalg import shorten


def pairs_of(merges):
    return list(zip(merges.low.tolist(), merges.high.tolist()))


def assert_greedy(merges, homogeneity):
    expected = greedy_tree(homogeneity, len(merges.cost) + 1)
    assert pairs_of(merges) == [step[:2] for step in expected]
    np.testing.assert_allclose(merges.cost, [step[2] for step in expected], atol=1e-9)


def coded(rng, levels):
    """An orthonormal basis of a factor's centred dummies, another one at each call."""
    dummies = np.eye(levels.max() + 1)[levels]
    contrasts = (dummies - dummies.mean(axis=0)) @ rng.normal(size=(levels.max() + 1, levels.max()))
    return np.linalg.qr(contrasts)[0].T


def stacked(blocks):
    return np.concatenate(blocks), np.repeat(np.arange(len(blocks)), [len(block) for block in blocks])


@pytest.fixture
def work(monkeypatch):
    """Counts of the rounds, and of the pairs whose cost was asked for."""
    counts = {"rounds": 0, "pairs": 0}
    find_partners = loop.find_partners
    costs = loop.Forest.costs

    def counted_round(*arguments):
        counts["rounds"] += 1
        return find_partners(*arguments)

    def counted_costs(forest, a, b):
        counts["pairs"] += len(a)
        return costs(forest, a, b)

    monkeypatch.setattr(loop, "find_partners", counted_round)
    monkeypatch.setattr(loop.Forest, "costs", counted_costs)
    return counts


@pytest.mark.parametrize("seed", range(12))
def test_copies_of_any_sign_and_scale_among_constants_and_others(seed):
    rng = np.random.default_rng(seed)
    vectors = rng.normal(size=(7, 2 + seed))[rng.integers(7, size=26)] * rng.choice([-3, -1, 0, 0.1, 1, 2.54], (26, 1))
    assert_greedy(agglomerate(EigenCriterion(vectors)), lambda members: first_eigenvalue(vectors[members]))
    assert_greedy(agglomerate(LengthCriterion(vectors)), lambda members: np.linalg.norm(vectors[members].sum(axis=0)))


@pytest.mark.parametrize("seed", range(12))
def test_nested_factors_take_their_turn_among_copies(seed):
    rng = np.random.default_rng(seed)
    fine = rng.permutation(np.arange(41) % 6)
    factors = [fine, fine // 2, fine % 2, fine % 3, fine // 3, rng.permutation(fine)]
    vectors, leaf_of = stacked([coded(rng, factors[j]) for j in rng.integers(6, size=22)])
    merges = agglomerate(EigenCriterion(vectors, leaf_of))
    assert_greedy(merges, lambda members: first_eigenvalue(vectors[np.isin(leaf_of, members)]))


@pytest.mark.parametrize("seed", range(6))
def test_the_rounding_of_many_copies_does_not_delay_a_nested_factor(seed):
    rng = np.random.default_rng(seed)
    fine = rng.permutation(np.arange(40) % 4)
    vectors, leaf_of = stacked([coded(rng, fine // 2 if j == 1 else fine) for j in range(1500)])
    merges = agglomerate(EigenCriterion(vectors, leaf_of))
    assert pairs_of(merges) == [(0, j) for j in range(1, 1500)]
    assert not merges.cost.any()


def test_near_copies_keep_their_costs():
    rng = np.random.default_rng(0)
    vectors = rng.normal(size=20) + rng.normal(size=(16, 20)) * rng.choice([0, 1e-4], (16, 1))
    assert_greedy(agglomerate(EigenCriterion(vectors)), lambda members: first_eigenvalue(vectors[members]))


def test_copies_stay_in_their_families():
    rng = np.random.default_rng(0)
    tables = rng.normal(size=(4, 9))[rng.integers(4, size=(3, 10))]
    for vectors, merges in zip(tables, agglomerate_each(EigenCriterion(np.concatenate(tables)), 3)):
        assert_greedy(merges, lambda members, v=vectors: first_eigenvalue(v[members]))


CRITERIA = {
    "directional": lambda vectors: EigenCriterion(shorten(vectors)),
    "local": lambda vectors: LengthCriterion(shorten(vectors)),
    "matrix": lambda vectors: matrix_criterion(vectors @ vectors.T, np.arange(len(vectors))),
}
SOURCES = {
    "one column": np.zeros(300, dtype=int),
    "ten groups": np.arange(300) % 10,
    "among noise": np.arange(300) * (np.arange(300) % 5 == 0),
}


@pytest.mark.parametrize("n", [30, 400])
@pytest.mark.parametrize("kind", SOURCES)
@pytest.mark.parametrize("method", CRITERIA)
def test_copies_take_less_work_than_noise(method, kind, n, work):
    rng = np.random.default_rng(0)
    noise = rng.normal(size=(300, n))
    vectors = noise[SOURCES[kind]] * rng.choice([-2.54, -1, 0.7, 1], (300, 1))
    merges = agglomerate(CRITERIA[method](vectors))
    for_copies = dict(work)
    work.update(rounds=0, pairs=0)
    agglomerate(CRITERIA[method](noise))
    assert for_copies["rounds"] <= work["rounds"]
    assert for_copies["pairs"] <= work["pairs"]
    certify(vectors @ vectors.T, merges, local=method == "local")


@pytest.mark.parametrize("kind", ["directional", "local", "factor"])
def test_2000_copies_are_a_chain_that_takes_no_round(kind, work):
    rng = np.random.default_rng(0)
    vectors = rng.normal(size=50) * rng.lognormal(sigma=2, size=(2000, 1))
    if kind == "factor":
        criterion = EigenCriterion(*stacked([coded(rng, np.arange(50) % 4) for _ in range(2000)]))
    else:
        criterion = CRITERIA[kind](vectors)
    merges = agglomerate(criterion)
    assert pairs_of(merges) == [(0, j) for j in range(1, 2000)]
    assert not merges.cost.any()
    assert work["rounds"] == 0


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("measure", ["corr", "cov"])
def test_copies_in_a_matrix_with_negative_eigenvalues(measure, seed, work):
    rng = np.random.default_rng(seed)
    table = rng.normal(size=(12, 12))
    table[:, 1] = table[:, 0]  # With other holes, so that it is no copy.
    table[rng.random(table.shape) < 0.15] = np.nan
    sources = rng.permutation(np.r_[:12, np.zeros(28, dtype=int)])
    matrix = getattr(pd.DataFrame(table[:, sources] * rng.choice([-2, 1], 40)), measure)().to_numpy()
    criterion = matrix_criterion(matrix, np.arange(40))
    assert isinstance(criterion, IndefiniteCriterion)
    merges = agglomerate(criterion)
    certify(matrix, merges, bounded=False)
    # These covariances imply correlations beyond 1. Negative costs then come first, and rounding decides their ties.
    if measure == "corr":
        assert_greedy(merges, lambda members: np.linalg.eigvalsh(matrix[np.ix_(members, members)])[-1])
        assert work["rounds"] < 20
