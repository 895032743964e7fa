"""The bootstrap of CLV."""

import numpy as np
import pytest
from oracle import planted

from clustofvar import bootvar
from clustvarlv import CLV, boot_clv, data, get_partition, set_seed
from clustvarlv._boot import trimmed_means

SENSO, PREF = data("apples_sh").senso, data("apples_sh").pref


@pytest.mark.parametrize("case", ["row", "column"])
def test_bootstrap_is_reproducible_and_finds_the_planted_k(case):
    result = CLV(planted(np.random.default_rng(0), 60, [10, 10, 10])[0], method=2, nmax=5, graph=False)
    set_seed(3)
    boot = boot_clv(result, case, B=15, graph=False)
    assert boot.ARI.equals(boot_clv(result, case, B=15, graph=False, seed=3).ARI)
    assert boot.tmean["ARI"].idxmax() == 3 and (boot.tmean.loc[3] == 1).all()
    assert np.asarray(boot).shape == (5, 4, 15) and np.isnan(np.asarray(boot)[0]).all()


def test_bootstrap_indices_count_pairs_and_keep_external_data():
    result = CLV(PREF, Xr=SENSO, method=2, nmax=3, graph=False)
    rows = bootvar(PREF, seed=1).Xboot_quanti.index
    again = CLV(PREF.loc[rows], Xr=SENSO.loc[rows], method=2, nmax=3, graph=False)
    first, second = (
        (p[:, None] == p)[np.triu_indices(60, 1)] for p in (get_partition(r, 3).to_numpy() for r in (result, again))
    )
    boot = boot_clv(result, B=1, graph=False, seed=1).tmean.loc[3]
    expected = [(first == second).mean(), second[first].mean(), (~second[~first]).mean()]
    np.testing.assert_allclose(boot[["Rand", "CoheP", "IsolP"]], expected)
    assert trimmed_means(np.array([[0.0], [1], [2], [3], [4], [5], [100]]))[0] == pytest.approx(3)
