"""The agglomeration engine gives the tree that brute force gives."""

import zlib
from dataclasses import astuple

import numpy as np
import pytest
from oracle import first_eigenvalue, greedy_tree, planted
from scipy.linalg import hadamard

from clustcore.engines import candidates, eigen_bounds, eigen_clusters, eigen_criterion, forest, pair_links, shortlists
from clustcore.engines.agglomerate import agglomerate
from clustcore.engines.criterion import Criterion
from clustcore.engines.eigen_criterion import EigenCriterion
from clustcore.numerics import linalg


def assert_same(merges, expected):
    assert list(zip(merges.low, merges.high)) == [step[:2] for step in expected]
    np.testing.assert_allclose(merges.cost, [step[2] for step in expected], atol=1e-9)


def standardised(table):
    table = table - table.mean(axis=0)
    return (table / np.linalg.norm(table, axis=0)).T


def duplicated(rng):
    return standardised(rng.normal(size=(12, 8))[:, rng.integers(8, size=24)] * rng.choice([-2.0, 1.0], 24))


def tied(rng):
    basis = hadamard(16)[:, 1:]
    first = rng.integers(15, size=18)
    return standardised(basis[:, first] + rng.integers(2, size=18) * basis[:, (first + rng.integers(1, 15, 18)) % 15])


TABLES = {
    "wide": lambda rng: standardised(rng.normal(size=(rng.integers(3, 8), 45))),
    "tall": lambda rng: linalg.shorten(standardised(rng.random((200, 25)))),
    "noise": lambda rng: standardised(rng.random((30, 50))),
    "planted": lambda rng: standardised(planted(rng, 20, [15, 10, 10, 5], signs=True)[0]),
    "unscaled": lambda rng: rng.normal(size=(30, 10)) * rng.lognormal(size=(30, 1)),
    "duplicated": duplicated,
    "tied": tied,
    "dummies": lambda rng: standardised(np.eye(24)[np.arange(48) % 24][:, rng.permutation(24)]),
    "two factors": lambda rng: standardised(
        np.c_[np.repeat(np.eye(9), 8, 0), np.tile(np.eye(8), (9, 1)), rng.random((72, 4))]
    ),
    "near copies": lambda rng: standardised(
        rng.normal(size=(30, 2))[:, np.arange(40) % 2] + 0.01 * rng.normal(size=(30, 40))
    ),
    "chain": lambda rng: standardised(
        np.digitize(rng.normal(size=(40, 45)).cumsum(axis=1) / np.sqrt(range(1, 46)), [-0.5, 0.5])
    ),
}


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", TABLES)
def test_eigenvalue_tree_is_exact(kind, seed):
    vectors = TABLES[kind](np.random.default_rng(seed))
    expected = greedy_tree(lambda members: first_eigenvalue(vectors[members]), len(vectors))
    assert_same(agglomerate(EigenCriterion(vectors)), expected)


@pytest.mark.parametrize("lookup", [False, True])
@pytest.mark.parametrize("kind", TABLES)
def test_the_ways_of_large_tables_are_exact_on_any_number_of_threads(kind, lookup, monkeypatch):
    small = {"BLOCK_CELLS": 64, "BLOCK_ROWS": 8, "MOST_CANDIDATES": 50, "THREAD_CELLS": 1}
    settings = {
        candidates: small,
        forest: {"SHORTLISTED": 1},
        shortlists: {"LENGTH": 4},
        eigen_clusters: {"LONG_VECTOR": 1 if lookup else 10**6, "THREAD_WORK": 1},
        eigen_bounds: {"CHEAP_WORK": 100},
        pair_links: {"RUN_VECTORS": 9, "THREAD_PAIRS": 1},
    }
    for module, constants in settings.items():
        for name, value in constants.items():
            monkeypatch.setattr(module, name, value)
    for seed in range(3):
        vectors, trees = TABLES[kind](np.random.default_rng(seed)), []
        for threads in "13":
            monkeypatch.setenv("CLUSTVAR_THREADS", threads)
            trees.append(agglomerate(EigenCriterion(vectors)))
        assert_same(trees[0], greedy_tree(lambda members, v=vectors: first_eigenvalue(v[members]), len(vectors)))
        assert np.array_equal(astuple(trees[0]), astuple(trees[1]))


@pytest.mark.parametrize("kind", ["dummies", "copies", "near copies"])
def test_ties_and_copies_need_few_large_eigenproblems(kind, monkeypatch):
    rng, orders = np.random.default_rng(0), []
    noise = 1e-4 * rng.normal(size=(40, 200)) * (kind == "near copies")
    criterion = EigenCriterion(standardised(np.eye(200) if kind == "dummies" else rng.normal(size=(40, 1)) + noise))
    solve = eigen_criterion.leading_eigenvalues
    monkeypatch.setattr(eigen_criterion, "leading_eigenvalues", lambda g: (orders.extend(map(len, g)), solve(g))[1])
    assert len(agglomerate(criterion).cost) == 199 and sum(order > 4 for order in orders) < 1000


@pytest.mark.parametrize("lanczos_size", [6, 300])
@pytest.mark.parametrize("seed", range(5))
def test_leaves_of_several_vectors(seed, lanczos_size, monkeypatch):
    monkeypatch.setattr(linalg, "LANCZOS_SIZE", lanczos_size)
    rng = np.random.default_rng(seed)
    blocks = [np.linalg.qr(rng.normal(size=(35, rng.integers(1, 5))))[0].T for _ in range(20)]
    vectors, leaf_of = np.concatenate(blocks), np.repeat(np.arange(20), [len(block) for block in blocks])
    expected = greedy_tree(lambda members: first_eigenvalue(vectors[np.isin(leaf_of, members)]), 20)
    assert_same(agglomerate(EigenCriterion(vectors, leaf_of)), expected)


def test_stored_tight_bounds_keep_the_tree_exact():
    vectors = standardised(np.random.default_rng(0).random((60, 130)))
    criterion = EigenCriterion(vectors)
    assert_same(agglomerate(criterion), greedy_tree(lambda members: first_eigenvalue(vectors[members]), 130))
    assert criterion.lower_bounds.stored is not None


@pytest.mark.parametrize("kind", TABLES)
def test_bounds_never_exceed_costs(kind):
    vectors = TABLES[kind](np.random.default_rng(0))
    leaf_of = np.unique(np.random.default_rng(1).integers(12, size=len(vectors)), return_inverse=True)[1]
    criterion = EigenCriterion(vectors, leaf_of)
    leaves = np.arange(criterion.leaves)
    a, b = (np.repeat(side, 20) for side in np.nonzero(leaves[:, None] != leaves))  # Enough to be worth tightening.
    gap, costs = criterion.bounds(leaves, leaves)[a, b], criterion.costs(a, b)
    tight = criterion.tighten(a, b, gap)
    assert (gap <= costs).all() and (tight <= costs).all() and (costs <= criterion.ceilings(a, b)).all()
    assert tight.mean() > gap.mean() or kind in ("dummies", "near copies")


def test_trees_with_inversions_are_exact():
    inverted = 0
    for seed in range(400):
        vectors = standardised(np.random.default_rng(seed).normal(size=(5, 12)))
        merges = agglomerate(EigenCriterion(vectors))
        if (np.diff(merges.cost) < -1e-9).any():
            inverted += 1
            assert_same(merges, greedy_tree(lambda members, v=vectors: first_eigenvalue(v[members]), 12))
    assert inverted > 0


class Arbitrary(Criterion):
    """Homogeneity with no structure at all, so that looking ahead is often wrong, with true but loose bounds."""

    def __init__(self, leaves, levels, seed):
        self.leaves, self.levels, self.seed = leaves, levels, seed
        self.sets = {leaf: [leaf] for leaf in range(leaves)}
        self.merged = 0

    def homogeneity(self, members):
        return zlib.crc32(repr((self.seed, sorted(members))).encode()) ** 2 // 7 % self.levels / 8

    def costs(self, a, b):
        value, sets = self.homogeneity, self.sets
        return np.array([value(sets[i]) + value(sets[j]) - value(sets[i] + sets[j]) for i, j in zip(a, b)])

    def bounds(self, rows, columns):
        return np.array([self.costs([row] * len(columns), columns) for row in rows]) - 0.3

    def merge(self, a, b, into, costs):
        self.merged += len(into)
        self.sets.update({slot: self.sets[i] + self.sets[j] for i, j, slot in zip(a, b, into)})


@pytest.mark.parametrize("shortlisted", [1, 1000])
@pytest.mark.parametrize("levels", [2, 5, 1009])
def test_any_criterion_gives_the_greedy_tree(levels, shortlisted, monkeypatch):
    monkeypatch.setattr(forest, "SHORTLISTED", shortlisted)
    undone = 0
    for seed in range(12):
        criterion = Arbitrary(4 + 4 * seed, levels, seed)
        assert_same(agglomerate(criterion), greedy_tree(criterion.homogeneity, criterion.leaves))
        undone += criterion.merged - (criterion.leaves - 1)
    assert undone > 0


def test_families_grow_their_own_trees():
    rng = np.random.default_rng(0)
    tables = [standardised(rng.normal(size=(9, 14))) for _ in range(6)]
    merges = agglomerate(EigenCriterion(np.concatenate(tables)), np.repeat(np.arange(6), 14))
    for family, vectors in enumerate(tables):
        own = merges.low // 14 == family
        alone = agglomerate(EigenCriterion(vectors))
        assert (merges.low[own] % 14 == alone.low).all() and (merges.high[own] % 14 == alone.high).all()


def test_few_eigenproblems_are_solved():
    class Counting(EigenCriterion):
        solved = 0

        def costs(self, a, b):
            self.solved += len(a)
            return super().costs(a, b)

    criterion = Counting(standardised(np.random.default_rng(0).random((100, 400))))
    agglomerate(criterion)
    assert criterion.solved < 400**2 / 10


@pytest.mark.parametrize("order", [2, 5, 40])
def test_leading_eigenpairs_agree_with_lapack(order):
    blocks = np.random.default_rng(order).normal(size=(200, order, order + 3))
    grams = blocks @ blocks.swapaxes(1, 2)
    grams[0], grams[1] = 0.0, np.eye(order)
    values, vectors = linalg.leading_eigenpairs(grams)
    np.testing.assert_allclose(values, np.linalg.eigvalsh(grams)[:, -1], rtol=1e-13)
    np.testing.assert_allclose((grams @ vectors[:, :, None])[:, :, 0], values[:, None] * vectors, atol=1e-11)


def test_the_undo_that_the_manual_follows():
    prices = {("A", "B"): 1, ("C", "D"): 3, ("A", "C"): 4, ("B", "C"): 4, ("AB", "C"): 2}

    class Priced(Criterion):
        leaves, names, made = 4, dict(enumerate("ABCD")), []

        def costs(self, a, b):
            return np.array(
                [prices.get(tuple(sorted((self.names[i], self.names[j]))), 9.0) for i, j in zip(a, b)], float
            )

        def merge(self, a, b, into, costs):
            self.names.update({k: "".join(sorted(self.names[i] + self.names[j])) for i, j, k in zip(a, b, into)})
            self.made.append([self.names[k] for k in into])

    merges = agglomerate(Priced())
    assert Priced.made == [["AB", "CD"], ["ABC"], ["ABCD"]] and merges.cost.tolist() == [1, 2, 9]
