"""`cluster` against groups that are known, and against tables that have none."""

import numpy as np
import pandas as pd
import pytest
from planted import groups_of, planted, true_groups

from clustvar import cluster, correlations


def is_recovered(table, **options):
    return groups_of(cluster(table, **options).cluster) == true_groups(table)


def as_factor(column, levels, rng):
    return pd.Series(rng.permutation(levels)[pd.qcut(column, levels, labels=False)]).map("level {}".format)


def changed(table, change, seed=0):
    rng = np.random.default_rng(seed)
    return table.apply(lambda column: change(column, rng))


CHANGES = {
    "as it is": lambda column, rng: column,
    "skewed": lambda column, rng: np.exp(3 * column),
    "ratings": lambda column, rng: column.round().clip(-2, 2),
    "booleans": lambda column, rng: column > rng.uniform(-0.7, 0.7),
    "factors": lambda column, rng: as_factor(column, rng.integers(2, 9), rng),
    "a third missing": lambda column, rng: column.mask(rng.random(len(column)) < 1 / 3),
    "mostly zeros": lambda column, rng: np.expm1(np.maximum(column - 0.5, 0)),
    "wild outliers": lambda column, rng: column.mask(np.arange(len(column)) < 2, 1e9),
}


@pytest.mark.parametrize("change", CHANGES)
def test_planted_groups_are_found_in_columns_of_any_kind(change):
    tables = [changed(planted(seed, 600), CHANGES[change], seed) for seed in range(6)]
    assert sum(map(is_recovered, tables)) >= 5


NOISE = {
    "normal": lambda rng: rng.normal(size=(100, 12)),
    "short and wide": lambda rng: rng.normal(size=(20, 200)),
    "skewed": lambda rng: np.exp(3 * rng.normal(size=(100, 40))),
    "short and binary": lambda rng: rng.random((20, 100)) < 0.5,
    "rare events": lambda rng: rng.random((500, 60)) < 0.006,
    "mostly missing": lambda rng: np.where(rng.random((200, 30)) < 0.8, np.nan, rng.normal(size=(200, 30))),
    "many levels": lambda rng: rng.integers(40, size=(200, 8)).astype(str).astype(object) + "th",
    "rare levels": lambda rng: rng.zipf(2.5, size=(300, 15)).astype(str).astype(object) + "th",
}


@pytest.mark.parametrize("kind", NOISE)
def test_noise_has_no_group(kind):
    found = [cluster(pd.DataFrame(NOISE[kind](np.random.default_rng(seed)))) for seed in range(20)]
    assert sum(result.k > 0 for result in found) <= 1


def test_without_a_group_every_column_represents_itself():
    table = planted(0, sizes=(), alone=12)
    found = cluster(table)
    assert (found.k, found.levels) == (0, [0])
    assert found.representatives().tolist() == list(table)
    assert found.scores.shape == found.predict(table).shape == (400, 0)
    assert found[0].cluster.eq(0).all()
    assert "No group" in repr(found)


def test_groups_that_correlate_strongly_stay_apart():
    assert is_recovered(planted(1, 2000, (6, 6, 6, 6), 0, 0.7, between=0.8))


def test_a_trivial_link_makes_no_member_however_many_rows():
    table = planted(2, 200_000, (4,), 3)
    table["x0"] += 0.12 * table["g1_0"]
    table["x1"] += 0.1 * table["x2"]
    assert is_recovered(table)


def test_more_columns_than_rows():
    assert is_recovered(planted(3, 120, (150, 40, 10), 20, 0.85))


def test_a_wide_table_with_holes_keeps_its_associations():
    table = planted(4, 100, (600, 450), 0, 0.85)
    holed = table.mask(np.random.default_rng(0).random(table.shape) < 0.3)
    found = cluster(holed)
    assert groups_of(found.cluster) == true_groups(table)
    assert found.to_frame()["r2_own"].mean() == pytest.approx(cluster(table).to_frame()["r2_own"].mean(), abs=0.02)


def test_many_pairs():
    assert is_recovered(planted(5, 300, (2,) * 60, 0, 0.9))


def test_rare_events_that_go_together_are_a_group():
    assert is_recovered(planted(6, 6000, (4, 4), 4, 0.9) > 2.2)


@pytest.mark.parametrize(("n", "shared"), [(900, 1), (900, 6), (32_000, 6)])
def test_a_shared_rare_level_makes_no_relatives(n, shared):
    rng = np.random.default_rng(n)
    table = pd.DataFrame({"a": rng.choice(list("abc"), n), "b": rng.choice(list("wxyz"), n), "c": rng.random(n)})
    table.loc[: shared - 1, ["a", "b"]] = "unknown"
    assert cluster(table).k == 0


def test_a_shared_rare_level_does_not_take_a_factor_from_its_group():
    rng = np.random.default_rng(0)
    table = planted(7, 900)
    for name in ("g1_0", "g2_0", "x0"):
        table[name] = as_factor(table[name], 4, rng).mask(table.index < 5, "unknown")
    assert is_recovered(table)


def test_a_factor_of_many_levels_joins_only_a_group_that_it_follows():
    rng = np.random.default_rng(0)
    table = planted(8, 600)
    table["g1_0"] = as_factor(table["g1_0"], 80, rng)
    table["x0"] = as_factor(table["x0"], 200, rng)
    assert is_recovered(table)


def test_a_copy_with_many_holes_is_a_full_member():
    table = planted(9)
    table["g1_copy"] = (2.54 * table["g1_0"]).round(2).mask(np.random.default_rng(0).random(400) < 0.7)
    found = cluster(table)
    frame = found.to_frame()
    assert groups_of(found.cluster) == true_groups(table)
    assert frame.loc["g1_copy", "r2_own"] == pytest.approx(frame.loc["g1_0", "r2_own"], abs=0.06)
    assert "g1_copy" not in found.representatives().tolist()


def test_copies_of_a_lone_column_are_a_group():
    table = planted(10).rename(columns={"x0": "g4_0"})
    table["g4_1"] = -table["g4_0"]
    assert is_recovered(table)


def test_a_block_that_few_were_asked_is_still_a_group():
    table = planted(11, 1000)
    table.loc[100:, table.columns.str.startswith("g2")] = np.nan
    assert is_recovered(table)


def test_traits_and_their_facets_are_both_levels():
    rng = np.random.default_rng(12)
    traits = rng.normal(size=(1500, 3))
    facets = 0.75 * traits.repeat(3, axis=1) + 0.66 * rng.normal(size=(1500, 9))
    found = cluster(0.8 * facets.repeat(4, axis=1) + 0.6 * rng.normal(size=(1500, 36)))
    assert (found.k, found.levels) == (9, [3, 9])
    assert found[3].cluster.groupby(np.arange(36) // 12).nunique().eq(1).all()


def test_small_flaws_and_many_rows_make_no_further_groups():
    rng = np.random.default_rng(13)
    table = planted(13, 20_000, (8, 8, 8), 0, 0.7)
    assert is_recovered(table + rng.normal(size=(20_000, 12)) @ rng.normal(0, 0.08, size=(12, 24)))


def test_matrices_give_the_groups_of_their_rows():
    ratings = planted(14, 600).round().clip(-2, 2)
    assert is_recovered(correlations(ratings, "polychoric"))
    assert is_recovered(correlations(ratings), matrix=True)
    assert is_recovered((ratings * np.arange(1, 16)).cov(), matrix=True, n=600)


def test_weights_choose_the_rows_that_count():
    table = planted(15, 800)
    others = table.iloc[:, ::-1].set_axis(table.columns, axis=1)
    both = pd.concat([table, others], ignore_index=True)
    assert groups_of(cluster(both, weights=np.repeat([1, 0.001], 800)).cluster) == true_groups(table)


def test_a_column_derived_from_a_member_makes_no_new_group():
    table = planted(16, 3000)
    assert is_recovered(table.assign(g1_band=pd.qcut(table["g1_0"], 4, labels=False)))


def test_a_close_pair_with_weak_links_to_a_group_is_its_own():
    table = planted(17, 3000, (6, 2), 2, 0.8, between=0.35)
    assert is_recovered(table.assign(g2_1=2.54 * table["g2_0"]))


def test_items_never_asked_together_are_linked_by_those_asked_of_all():
    table = planted(18, 900, (9, 4))
    table.iloc[:450, :3] = table.iloc[450:, 3:6] = np.nan
    found = cluster(table)
    assert groups_of(found.cluster) == true_groups(table)
    assert found.by_cluster().loc[1, "reliability"] == pytest.approx(9 * 0.64 / (1 + 8 * 0.64), abs=0.01)


def test_a_pair_has_only_the_effective_rows_of_its_own_weights():
    table = planted(19, 1000, (), 10)
    table.iloc[200:, :5] = np.nan
    assert cluster(table, weights=np.repeat([1, 0.001, 1], [10, 190, 800])).k == 0
