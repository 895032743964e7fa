"""The noise cluster and sparse components set the right variables aside."""

import numpy as np
import pytest
from oracle import planted

from clustofvar import rand
from clustvarlv import CLV_kmeans, get_comp, get_loading, get_partition, get_sparseload, plot_var, summary


def noisy(method, seed=0):
    rng = np.random.default_rng(seed)
    table, groups = planted(rng, 200, [6, 6, 6], signs=method == 1)
    return np.hstack([table, rng.normal(size=(200, 4))]), np.append(groups, [0] * 4), rng


@pytest.mark.parametrize("holes", [0, 0.03])
@pytest.mark.parametrize("method", [1, 2])
def test_strategies_find_the_noise_variables(method, holes):
    table, groups, rng = noisy(method)
    table[rng.random(table.shape) < holes] = np.nan
    options = {"method": method, "clust": 3, "nstart": 20, "rho": 0.5, "seed": 1}
    noise, sparse = (CLV_kmeans(table, strategy=strategy, **options) for strategy in ("kplusone", "sparselv"))
    assert rand(get_partition(noise), groups) == 1 and (get_partition(noise).iloc[18:] == 0).all()
    assert summary(noise).set_aside.tolist() == summary(sparse).zero_loading.tolist() == [19, 20, 21, 22]
    assert ((get_sparseload(sparse, "vector") == 0) == (groups == 0)).all()
    assert "set aside: 4" in repr(noise) and "zero loading: 4" in repr(sparse)
    assert summary(noise).number["noise cluster"] == 4 and "G.0" in get_partition(noise, type="matrix")
    for result in (noise, sparse):
        assert plot_var(result).get_legend().get_texts()[-1].get_text() == "others"


@pytest.mark.parametrize("strategy", ["kplusone", "sparselv"])
@pytest.mark.parametrize("method", [1, 2])
def test_a_threshold_that_discards_everything(method, strategy):
    result = CLV_kmeans(noisy(method)[0], method=method, clust=np.arange(22) % 2 + 1, strategy=strategy, rho=1)
    with pytest.warns(UserWarning, match="ended without variables"):
        assert summary(result).number.iloc[0] == 22
    assert not get_comp(result).to_numpy().any() and not get_loading(result, type="vector").any()
