"""Dummies, recodes and totals, in tables where it is known which columns were computed."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from planted import planted

from clustcore.base.advice import Caution
from clustcore.columns.derived import dummies, recodes_and_totals
from clustcore.tables.raw import table_of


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


def test_three_shares_and_rising_series_are_not_derived():
    rng = np.random.default_rng(0)
    assert sources(pd.DataFrame(rng.dirichlet(np.ones(3), 200)).rename(columns=str)) == {}
    for steps in (rng.exponential(size=(80, 4)), rng.uniform(0.5, 1.5, (80, 4)), rng.integers(1, 50, (80, 4))):
        assert sources(pd.DataFrame(steps.cumsum(axis=0)).rename(columns=str).assign(year=range(1940, 2020))) == {}


@pytest.mark.parametrize("n", [30, 2000])
@pytest.mark.parametrize(
    "recode", [np.log, np.square, np.reciprocal, lambda x: np.log(x).round(2), lambda x: (2.54 * x).round()]
)
def test_smooth_functions_are_recodes(n, recode):
    rng = np.random.default_rng(0)
    for x in (rng.lognormal(3, 0.6, n), rng.integers(18, 80, n) * 1.0):
        assert sources(pd.DataFrame({"x": x, "recoded": recode(x)})) == {"recoded": {"x"}}


def test_items_that_vary_in_few_rows_are_no_totals():
    for seed in range(10):
        items = np.random.default_rng(seed).choice(3, (15, 40), p=[0.85, 0.1, 0.05])
        table = pd.DataFrame(items[:, items.std(axis=0) > 0]).rename(columns=str)
        assert all(len(parts) == 1 for parts in sources(table).values())


def raw(table):
    return table_of(table, table, None, (), None)


def codings(levels=6):
    codes = pd.Series(np.random.default_rng(0).integers(levels, size=400))
    flags = pd.get_dummies(codes, prefix="is").astype(int)
    return {
        "factor": codes.map(dict(enumerate("uzwxyv"))).to_frame("region"),
        "code": (codes + 1).to_frame("a_code"),
        "dummies": flags,
        "without the first": flags.iloc[:, 1:],
        "categorical": flags.astype("category"),
        "effects": flags.iloc[:, 1:].sub(flags.iloc[:, 0], axis=0),
        "yes is 1 and no is 2": 2 - flags,
    }


@pytest.mark.parametrize(
    "forms",
    [
        *["factor+dummies", "factor+code", "code+without the first", "factor+code+dummies"],
        *["categorical", "effects", "yes is 1 and no is 2"],
    ],
)
def test_the_codings_of_a_factor_are_one_variable(forms):
    table = pd.concat([codings()[form] for form in forms.split("+")], axis=1)
    found = raw(table)
    assert found.is_original.sum() == 1 and not found.sources
    assert (found.n_levels == 6).all()
    for column in found.values.T:
        assert_array_equal(pd.factorize(column)[0], pd.factorize(codings()["code"].a_code)[0])
    assert_array_equal(found.new_values(table, np.arange(table.shape[1]))[0], found.values)


def test_a_factor_of_two_levels_and_its_dummy_are_one_variable():
    found = raw(pd.concat([codings(2)["factor"], codings(2)["without the first"]], axis=1))
    assert found.is_original.sum() == 1 and not found.sources


def test_a_measure_of_each_level_is_no_code():
    table = codings()["factor"].assign(area=np.array([3, 90, 14, 7, 55, 21])[codings()["code"].a_code - 1])
    assert raw(table).is_original.all()


def test_new_rows_with_two_dummies_set():
    table = codings()["dummies"]
    with pytest.warns(Caution, match="several dummies of one factor are set, among 'is_0', 'is_1'"):
        values, _ = raw(table).new_values(table[:1] * 0 + [1, 1, 0, 0, 0, 0], np.arange(6))
    assert np.isnan(values).all()


@pytest.mark.parametrize("code", [-9, 999])
def test_one_new_row_with_a_code_for_missing(code):
    table = pd.DataFrame(np.random.default_rng(0).integers(1, 6, (100, 2)), columns=["a", "b"])
    with pytest.warns(Caution, match=f"new rows, {code} lies apart from the other values of 'b'"):
        raw(table).new_values(table[:1].assign(b=code), np.arange(2))
