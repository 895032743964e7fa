"""Faults of the rows, and imprecise matrices: independent columns give no group, or a caution that names the cause."""

import numpy as np
import pandas as pd
import pytest
from planted import groups_of, planted, true_groups

from clustvar import cluster, correlations


def with_strays(rng):
    return rng.normal(size=(300, 50)) + 20 * (np.arange(300) < 2)[:, None]


def with_one_answer(rng):
    return np.vstack([rng.integers(1, 6, (270, 20)), rng.integers(1, 6, (30, 1)).repeat(20, axis=1)])


def shares(rng):
    return rng.dirichlet(np.ones(4), 500)


LEFT_OUT = {
    "Stray rows": with_strays,
    "duplicates": lambda rng: np.tile(rng.normal(size=(60, 15)), (5, 1)),
    "same answer": with_one_answer,
}
DOUBTED = {
    "trend": lambda rng: rng.normal(size=(200, 8)) + np.linspace(0, 4, 200)[:, None] * rng.normal(size=8),
    "time series": lambda rng: rng.normal(size=(300, 10)).cumsum(axis=0),
    "repeated measures": lambda rng: rng.normal(size=(25, 12)).repeat(12, axis=0) + rng.normal(size=(300, 12)) / 2,
    "shares of a whole": shares,
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("cause", LEFT_OUT)
def test_rows_that_would_make_groups_are_left_out_and_named(cause, seed):
    found = cluster(LEFT_OUT[cause](np.random.default_rng(seed)))
    assert found.k == 0
    assert cause in found.cautions[0]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("cause", DOUBTED)
def test_groups_that_the_rows_made_are_doubted(cause, seed):
    found = cluster(DOUBTED[cause](np.random.default_rng(seed)))
    assert found.k == 0 or cause in found.cautions[0]


def test_real_groups_survive_strays_which_are_still_scored():
    table = planted(0, 300, alone=20)
    table.iloc[:2] += 20
    found = cluster(table)
    assert groups_of(found.cluster) == true_groups(table)
    assert found.scores.notna().all(axis=None)


@pytest.mark.filterwarnings("ignore:The latent correlation")
@pytest.mark.parametrize("share", [0.15, 0.05])
def test_a_polychoric_matrix_of_independent_rare_items_has_no_group(share):
    tables = [pd.DataFrame(np.random.default_rng(seed).random((300, 12)) < share).astype(int) for seed in range(8)]
    assert [cluster(correlations(table, "polychoric")).k for table in tables] == [0] * 8
