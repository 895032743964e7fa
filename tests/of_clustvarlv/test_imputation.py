"""Imputation, and the components of tables with missing values."""

import numpy as np
import pandas as pd
import pytest
from oracle import planted

from clustofvar import rand
from clustvarlv import CLV, CLV_kmeans, data, get_comp, get_partition, imput_clv

SENSO, PREF = data("apples_sh").senso, data("apples_sh").pref
norm = np.linalg.norm


def noisy(method, seed=0):
    rng = np.random.default_rng(seed)
    table, groups = planted(rng, 200, [6, 6, 6], signs=method == 1)
    return np.hstack([table, rng.normal(size=(200, 4))]), np.append(groups, [0] * 4), rng


@pytest.mark.parametrize(
    ("method", "regression", "sizes"), [(2, False, [8] * 3), (1, True, [3] * 3), (1, True, [15] * 3)]
)
def test_imputation_beats_column_means(method, regression, sizes):
    rng = np.random.default_rng(0)
    table, groups = planted(rng, 200, sizes, noise=0.5, signs=method == 1)
    table = pd.DataFrame(table * rng.uniform(1, 3, len(groups)) + 10)
    hidden = rng.random(table.shape) < 0.04
    holes = table.mask(hidden)
    result = CLV(holes, method=method, nmax=3, graph=False)
    assert rand(get_partition(result, 3).to_numpy(), groups) == 1
    imputed = imput_clv(result, holes, K=3, regression=regression).X0imput
    assert (imputed.to_numpy() == table.to_numpy())[~hidden].all()
    assert norm(imputed - table) < 0.8 * norm(holes.fillna(holes.mean()) - table)


def test_what_no_component_covers_is_said_and_set_to_the_mean():
    table = pd.DataFrame(noisy(1)[0])
    table.iloc[0, :6], table.iloc[1, 20] = np.nan, np.nan
    result = CLV_kmeans(table, method=1, clust=3, nstart=10, strategy="kplusone", rho=0.5, seed=1)
    with pytest.warns(UserWarning, match="Rows 0 have no value"):
        assert get_comp(result).isna().sum().sum() == 1
    with pytest.warns(UserWarning, match="set to the mean"):
        imputed = imput_clv(result, table).X0imput
    assert imputed.iloc[1, 20] == pytest.approx(table[20].mean()) and imputed.notna().all(axis=None)
    assert imput_clv(CLV(SENSO, method=1, graph=False), SENSO, 2).X0imput.equals(SENSO.astype(float))


def test_a_tree_grows_even_if_every_pair_has_many_holes():
    table, groups = planted(np.random.default_rng(0), 200, [4, 4], noise=0.4)
    table[:80][np.arange(80)[:, None] % 8 != np.arange(8)] = np.nan
    assert get_partition(CLV(table, method=2, nmax=2, graph=False), 2).tolist() == groups.tolist()


def test_missing_values_warn_if_a_component_does_not_converge(monkeypatch):
    monkeypatch.setattr("clustvarlv._criteria.filling.MAX_ITER", 2)
    with pytest.warns(UserWarning, match="did not converge for K"):
        CLV(SENSO.mask(np.eye(12, 43, dtype=bool)), method=1, nmax=2, graph=False)
