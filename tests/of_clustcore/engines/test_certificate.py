"""No merge was dearer than a free pair: in large trees as they are grown, and in small ones by every special path."""

import numpy as np
import pandas as pd
import pytest
from oracle import certify, first_eigenvalue, greedy_tree, planted

from clustcore.engines import candidates, eigen_bounds, eigen_clusters, eigen_criterion, forest, pair_links, shortlists
from clustcore.engines.agglomerate import agglomerate
from clustcore.engines.eigen_criterion import EigenCriterion
from clustcore.engines.general_criteria import LengthCriterion, MemberCriterion
from clustcore.engines.matrix_criterion import matrix_criterion
from clustcore.numerics import linalg
from clustcore.numerics.stacks import padded
from clustcore.numerics.tree_layout import Merges
from clustvarlv._criteria.composite import PartlyBounded


def standardised(table):
    return linalg.unit((table - table.mean(axis=0)).T)


def rounded_copies(rng, n, p):
    x = rng.normal(size=(n, p // 5))
    y = x + 0.3 * rng.normal(size=x.shape)
    z = x + rng.normal(size=x.shape)
    return standardised(np.hstack([x, x.round(6), y, y.round(4), z])), None


def other_units(rng, n, p):
    inches = planted(rng, n, [p // 12] * 4)[0]
    return standardised(np.hstack([inches, (2.54 * inches).round(6), inches.astype(np.float32)])), None


def ties(rng, n, p):
    """Balanced dummies, some of them off by about as much as the shortcuts for ties overlook."""
    table = np.eye(p)[np.arange(2 * p) % p]
    return standardised(table + rng.choice([0, 0, 1e-13, 1e-7], p) * rng.normal(size=table.shape)), None


def factors(rng, n, p):
    """Numbers, and factors made by cutting them, some of which are nested in others."""
    numbers = planted(rng, n, [5] * (p // 15))[0]
    blocks = list(standardised(numbers)[:, None])
    for levels in (2, 4):
        for column in numbers.T:
            dummies = np.eye(levels)[pd.qcut(column, levels, labels=False)][:, 1:]
            blocks.append(np.linalg.qr(dummies - dummies.mean(axis=0))[0].T)
    return np.concatenate(blocks), np.repeat(np.arange(len(blocks)), [len(block) for block in blocks])


def wild_scales(rng, n, p):
    vectors = standardised(planted(rng, n, [10] * (p // 10))[0])
    return vectors * 10.0 ** rng.choice([-12, -11, -4, 0], (len(vectors), 1)), None


def groups(rng, n, p):
    return standardised(planted(rng, n, [10] * (p // 10), signs=True)[0]), None


def noise(rng, n, p):
    return standardised(rng.random((n, p))), None


def with_holes(rng, n, p, decades=0):
    table = planted(rng, n, [10] * (p // 10), 0.3)[0] * 10.0 ** rng.integers(decades + 1, size=p)
    matrix = pd.DataFrame(table).mask(rng.random(table.shape) < 0.1).cov().to_numpy()
    assert linalg.factor_symmetric(matrix)[1] > 0
    return matrix


LARGE = [
    (rounded_copies, 160, 2400),  # Inner products are looked up.
    (groups, 40, 4000),  # Shortlists are kept, and clusters compressed.
    (noise, 60, 500),  # Tight bounds are stored.
    (factors, 100, 600),
    (wild_scales, 40, 500),
]


@pytest.mark.parametrize(("table", "n", "p"), LARGE)
def test_large_trees_at_the_real_thresholds(table, n, p):
    vectors, leaf_of = table(np.random.default_rng(0), n, p)
    certify(vectors @ vectors.T, agglomerate(EigenCriterion(vectors, leaf_of)), leaf_of, vectors=vectors)


def test_a_chain_of_copies_needs_no_eigenproblem(monkeypatch):
    """A union of copies is of rank one, however many they are."""
    criterion = EigenCriterion(np.tile(noise(np.random.default_rng(0), 100, 1)[0], (100, 1)))
    monkeypatch.delattr(eigen_clusters, "first_axes_and_seconds")
    monkeypatch.delattr(eigen_criterion, "leading_eigenvalues")
    assert agglomerate(criterion).cost.tolist() == [0.0] * 99


def test_a_large_local_tree():
    vectors = rounded_copies(np.random.default_rng(0), 30, 2000)[0]
    certify(vectors @ vectors.T, agglomerate(LengthCriterion(vectors)), local=True)


def test_a_large_matrix_with_negative_eigenvalues():
    matrix = with_holes(np.random.default_rng(0), 100, 300)
    certify(matrix, agglomerate(matrix_criterion(matrix, np.arange(300))))


@pytest.mark.parametrize("local", [False, True])
def test_the_certificate_refuses_a_wrong_tree(local):
    vectors = noise(np.random.default_rng(0), 10, 12)[0]
    matrix = vectors @ vectors.T
    right = agglomerate(LengthCriterion(vectors) if local else EigenCriterion(vectors))
    with pytest.raises(AssertionError, match="height"):
        certify(matrix, Merges(right.low, right.high, right.cost * 1.000001), local=local)
    order = np.r_[1, 0, 2:11]
    with pytest.raises(AssertionError, match="cheaper"):
        certify(matrix, Merges(right.low[order], right.high[order], right.cost[order]), local=local)


TIGHT = [(eigen_bounds, "CHEAP_WORK", 100)]
PATHS = {
    "plain": [],
    "single precision": [*TIGHT, (eigen_bounds, "BLURRED", 10**6)],
    "double precision": [*TIGHT, (eigen_bounds, "BLURRED", -1)],
    "looked up": [*TIGHT, (eigen_clusters, "LONG_VECTOR", 1)],
    "large blocks": [*TIGHT, (eigen_clusters, "LONG_VECTOR", 1), (eigen_clusters, "LARGE_BLOCK", 2)],
    "stored bounds": [*TIGHT, (eigen_bounds, "WEAK_BOUND", 0)],
    "short runs": [*TIGHT, (pair_links, "RUN_VECTORS", 5)],
    "shortlists": [*TIGHT, (forest, "SHORTLISTED", 1), (shortlists, "LENGTH", 3)],
    "tiles": [(candidates, "BLOCK_CELLS", 64), (candidates, "BLOCK_ROWS", 8), (forest, "MOST_REMEMBERED", 5)],
    "squaring": [(linalg, "_lapack_is_cheaper", lambda grams, budget: grams.shape[1] < 2)],
    "Lanczos": [(linalg, "LANCZOS_SIZE", 8)],
}


@pytest.fixture(params=PATHS)
def path(request, monkeypatch):
    for setting in PATHS[request.param]:
        monkeypatch.setattr(*setting)


@pytest.mark.parametrize("table", [rounded_copies, other_units, ties, factors, wild_scales])
def test_each_special_path(table, path):
    for n in (8, 40):  # With 8 rows, large clusters are compressed.
        vectors, leaf_of = table(np.random.default_rng(n), n, 30)
        merges = agglomerate(EigenCriterion(vectors, leaf_of))
        certify(vectors @ vectors.T, merges, leaf_of, tolerance=3e-10, bounded=False)


@pytest.mark.parametrize("decades", [0, 6])
def test_each_special_path_with_holes(decades, path):
    matrix = with_holes(np.random.default_rng(0), 25, 30, decades)
    certify(matrix, agglomerate(matrix_criterion(matrix, np.arange(30))), bounded=False)


def test_each_special_path_when_only_complete_variables_have_bounds(path):
    vectors = 3 * rounded_copies(np.random.default_rng(0), 20, 30)[0]
    general = MemberCriterion(lambda members: linalg.first_values(padded(vectors)[members]), 20, np.full(30, 9.0))
    merges = agglomerate(PartlyBounded(EigenCriterion(vectors), general, complete=np.arange(30) % 7 > 0))
    certify(vectors @ vectors.T, merges, bounded=False)


@pytest.mark.parametrize("table", [rounded_copies, other_units, ties, factors, wild_scales])
def test_bounds_hold_after_every_shortcut(table, path):
    vectors, leaf_of = table(np.random.default_rng(1), 40, 30)
    criterion = EigenCriterion(vectors, leaf_of)
    agglomerate(criterion)
    slots = np.arange(2 * criterion.leaves - 1)
    a, b = np.nonzero(slots[:, None] < slots)
    members = [criterion.clusters.members.of(slots[[slot]]).tolist() for slot in slots]
    apart = [set(members[i]).isdisjoint(members[j]) for i, j in zip(a, b)]
    a, b = a[apart][::3], b[apart][::3]
    alone = np.array([first_eigenvalue(criterion.clusters.vectors[own]) for own in members])
    unions = np.array([first_eigenvalue(criterion.clusters.vectors[members[i] + members[j]]) for i, j in zip(a, b)])
    costs = alone[a] + alone[b] - unions
    rounding = 1e-14 * unions
    assert (criterion.tighten(a, b, criterion.bounds(slots, slots)[a, b]) <= costs + rounding).all()
    assert (costs - rounding <= criterion.ceilings(a, b)).all()


@pytest.mark.parametrize("fault", ["ceilings", "tighten"])
def test_bounds_that_cross_discard_no_pair(fault, monkeypatch):
    vectors = noise(np.random.default_rng(0), 20, 25)[0]
    criterion = EigenCriterion(vectors)
    wrong = {"ceilings": lambda a, b: np.full(len(a), -99.0), "tighten": lambda a, b, bounds: bounds + 99.0}
    monkeypatch.setattr(criterion, fault, wrong[fault])
    merges = agglomerate(criterion)
    expected = greedy_tree(lambda members: first_eigenvalue(vectors[members]), 25)
    assert list(zip(merges.low, merges.high)) == [step[:2] for step in expected]
