"""Dummies, recodes and totals, in tables where it is known which columns were computed."""

import numpy as np
import pandas as pd
import pytest
from planted import planted

from clustcore.columns.derived import dummies, recodes_and_totals


def sources(table):
    found = recodes_and_totals(table.to_numpy(float), list(table), np.ones(table.shape[1], dtype=bool))
    return {table.columns[j]: set(table.columns[parts]) for j, parts in found.items()}


def sets(table, named=True):
    names = list(table) if named else [f"x{j}" for j in range(table.shape[1])]
    return {frozenset(table.columns[each]) for each in dummies(table.to_numpy(float), names)}


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("drop_first", [False, True])
@pytest.mark.parametrize("named", [False, True])
def test_the_dummies_of_each_factor_are_one_set(seed, drop_first, named):
    rng = np.random.default_rng(seed)
    factors = pd.DataFrame({name: np.minimum(rng.zipf(1.8, 1500), 9).astype(str) for name in ("a", "b", "c")})
    table = pd.get_dummies(factors, drop_first=drop_first).assign(x=rng.normal(size=1500), flag=rng.random(1500) < 0.3)
    assert sets(table, named) == {frozenset(table.filter(regex=f"^{name}_")) for name in factors}


@pytest.mark.parametrize("drop_first", [False, True])
def test_nested_factors_keep_their_own_dummies(drop_first):
    towns = np.random.default_rng(0).integers(8, size=600)
    table = pd.get_dummies(pd.DataFrame({"town": towns, "region": towns // 3}).astype(str), drop_first=drop_first)
    assert sets(table) == {frozenset(table.filter(like=name)) for name in ("town", "region")}


def test_levels_whose_names_have_several_words_are_one_factor():
    jobs = ["blue_collar", "blue_other", "white_collar", "white_other", "none"]
    table = pd.get_dummies(pd.DataFrame({"job": np.random.default_rng(0).choice(jobs, 400)}))
    assert sets(table) == {frozenset(table)}


@pytest.mark.parametrize("name", ["Q5_{}", "Q5[{}]", "Which pets? - {}"])
def test_none_of_these_is_no_dummy_of_another_option(name):
    table = pd.DataFrame(np.random.default_rng(0).random((600, 4)) < 0.3)
    table["none"] = ~table.any(axis=1)
    assert not sets(table.rename(columns=name.format))


def test_standardised_and_shuffled_dummies_are_found():
    table = pd.get_dummies(pd.DataFrame(np.random.default_rng(0).integers(4, size=(300, 2)).astype(str)))
    shuffled = ((table - table.mean()) / table.std()).sample(frac=1, axis=1, random_state=0)
    assert sets(shuffled, named=False) == sets(table) != set()


@pytest.mark.parametrize("rate", [0.005, 0.03, 0.2])
def test_independent_flags_are_no_dummies(rate):
    tables = [pd.DataFrame(np.random.default_rng(seed).random((400, 40)) < rate).add_prefix("q_") for seed in range(10)]
    assert not any(map(sets, tables))


def test_questions_put_to_different_people_are_no_dummies():
    table = pd.DataFrame(np.random.default_rng(0).random((400, 2)) < 0.5, columns=["a", "b"], dtype=float)
    table.iloc[:200, 0] = table.iloc[200:, 1] = np.nan
    assert not sets(table.assign(c=np.nan, d=np.nan))


@pytest.mark.parametrize(("n", "holes"), [(300, 0.0), (5000, 0.02), (400, 0.12), (30, 0.0)])
def test_totals_means_and_recodes(n, holes):
    items = (planted(n, n, (6, 5, 5), 12) * 1.2).round().clip(-2, 2) + 3
    items = items.mask(np.random.default_rng(0).random(items.shape) < holes)
    first, second = items.filter(like="g1"), items.filter(like="g2")
    table = items.assign(
        sum1=first.sum(axis=1, skipna=False),
        mean1=first.mean(axis=1, skipna=False),
        mean2=second.assign(g2_0=6 - second["g2_0"]).mean(axis=1).round(2),
        turned=6 - items["g3_0"],
        top_box=(items["g3_1"] > 3).where(items["g3_1"].notna()),
    )
    expected = {"sum1": set(first), "mean1": set(first), "mean2": set(second), "turned": {"g3_0"}, "top_box": {"g3_1"}}
    assert sources(table.sample(frac=1, axis=1, random_state=0)) == expected


def test_a_total_of_totals_comes_from_the_items():
    items = planted(0)
    means = {f"m{g}": items.filter(like=f"g{g}").mean(axis=1) for g in (1, 2, 3)}
    assert sources(items.assign(**means, all=sum(means.values())))["all"] == set(items.filter(like="g"))


def test_close_columns_spectra_and_shares_are_not_derived():
    rng = np.random.default_rng(0)
    peaks = np.exp(-((np.arange(60) - rng.uniform(0, 60, (8, 1))) ** 2) / 50)
    spectra = rng.random((200, 8)) @ peaks + rng.normal(0, 1e-3, (200, 60))
    for table in (planted(0, loading=0.995), spectra, rng.dirichlet(np.ones(6), 200), planted(1, 12)):
        assert sources(pd.DataFrame(table).rename(columns=str)) == {}
