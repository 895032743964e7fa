"""The search of `cluster`, against all the partitions of small tables, and on awkward tables."""

import numpy as np
import pandas as pd
import pytest
from planted import groups_of, planted, true_groups

from clustcore.base.progress import progress
from clustvar import cluster
from clustvar._cluster.correlations import from_matrix
from clustvar._cluster.objective import Objective
from clustvar._cluster.search import Search
from clustvar._cluster.variables import renumbered


def partitions(p):
    """All that have a group. A block of one is a lone variable."""
    grown = [[0]]
    for _ in range(p - 1):
        grown = [[*labels, group] for labels in grown for group in range(max(labels) + 2)]
    return [renumbered(np.array(labels)) for labels in grown if max(labels) < p - 1]


def small_table(seed, p, flaw):
    rng = np.random.default_rng(seed)
    n = rng.choice([500, 2000] if flaw else [60, 150, 500, 2000])
    between = rng.uniform(0, 0.6)
    loadings = rng.uniform(0.3, 0.9, p) * (rng.random(p) > 0.15)
    factors = np.sqrt(1 - between) * rng.normal(size=(n, 3)) + np.sqrt(between) * rng.normal(size=(n, 1))
    values = factors[:, rng.integers(3, size=p)] * loadings + np.sqrt(1 - loadings**2) * rng.normal(size=(n, p))
    values += flaw * rng.normal(size=(n, 4)) @ rng.normal(size=(4, p))
    return from_matrix(np.corrcoef(values.T), np.full((p, p), float(n)), np.zeros(p))[0].regularised()


def searched(variables):
    """Whether the search reaches the maximum, and the misfit."""
    objective = Objective(variables, len(variables))
    search = Search(objective)
    with progress(4, "Finding groups") as bar:
        search.run(bar)
    possible = [fit for fit in map(objective.solution, partitions(len(variables))) if fit.log_evidence > 0]
    reached = -np.inf if search.best is None else objective.value(search.best)
    return reached >= max(map(objective.value, possible), default=-np.inf) - 1e-9, objective.misfit


@pytest.mark.parametrize("flaw", [0, 0.25])
def test_the_search_reaches_the_best_of_all_partitions(flaw):
    assert len(partitions(6)) == 203 - 1  # Bell's number.
    reached, misfits = zip(*(searched(small_table(seed, 6 if seed else 7, flaw)) for seed in range(7)))
    assert all(reached)
    assert np.median(misfits) == bool(flaw)


def is_recovered(table):
    return groups_of(cluster(table).cluster) == true_groups(table)


@pytest.mark.parametrize("sizes", [(40, 5), (300, 150, 5)])
def test_exact_copies_are_one_group_each(sizes):
    assert is_recovered(planted(0, 200, sizes, 5, 1.0))


def test_copies_in_a_matrix_are_no_pairs():
    found = cluster(planted(0, 200, (12, 5), 2, 1.0).corr(), matrix=True, n=200)
    assert (found.k, len(found.pairs)) == (2, 0)


def test_small_groups_survive_beside_a_large_one_in_a_wide_table():
    found = cluster(planted(1, 300, (500, 6, 4), 0, 0.75, between=0.5))
    assert found.by_cluster()["size"].tolist() == [500, 6, 4]


def test_tiny_groups_are_found_among_many_columns():
    table = planted(2, 300, (3,) * 30, 700, 0.85)
    assert true_groups(table) <= groups_of(cluster(table).cluster)


@pytest.mark.parametrize("n", [3, 4, 8, 30])
@pytest.mark.parametrize("p", [2, 3, 5])
@pytest.mark.parametrize("noise", [0, 0.5])
def test_tiny_tables_have_an_answer_for_every_k(n, p, noise):
    rng = np.random.default_rng(n + p)
    table = pd.DataFrame(rng.normal(size=(n, 1)) * rng.choice([-1, 1], p) + noise * rng.normal(size=(n, p)))
    for found in (cluster(table), cluster(table.corr(), matrix=True, n=1e12)):
        for k in range(1, p // 2 + 1):
            assert found[k].cluster.max() == k
            assert found[k].to_frame()["certainty"].between(0, 1).all()
