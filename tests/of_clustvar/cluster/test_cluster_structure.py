"""What `cluster` says of pairs, wording, levels and the smallest group, and how sure it is."""

from unittest import mock

import numpy as np
import pandas as pd
import pytest
from planted import groups_of, planted, true_groups
from scipy import optimize, stats

from clustvar import cluster
from clustvar._cluster import constants
from clustvar._cluster.objective import Objective
from clustvar._cluster.search import Search
from clustvar._cluster.variables import Correlated
from clustvar.sklearn import Cluster

TABLE = planted(0, 500, (6, 4, 2), 2)


def words(found):
    return " ".join(repr(found).split())


def is_recovered(table, **options):
    return groups_of(cluster(table, **options).cluster) == true_groups(table)


def population(sizes, loading=0.7, between=0.3, residuals=()):
    """The exact correlations of `planted`, with each (i, j, correlation) among the ``residuals``."""
    group = np.repeat(np.arange(len(sizes)), sizes)
    matrix = loading**2 * np.where(group[:, None] == group, 1, between)
    for i, j, residual in residuals:
        matrix[[i, j], [j, i]] += residual * (1 - loading**2)
    np.fill_diagonal(matrix, 1)
    names = planted(0, 3, sizes, 0).columns
    return pd.DataFrame(matrix, names, names)


def flawed(seed, sizes, between, n=1000, flaw=0.08):
    """With a dozen minor factors, so that no model fits."""
    rng = np.random.default_rng(seed + 100)
    table = planted(seed, n, sizes, 0, 0.7, between)
    return table + flaw * rng.normal(size=(n, 12)) @ rng.normal(size=(12, sum(sizes)))


@pytest.mark.parametrize("residual", [0.3, 0.5, 0.7, 0.9, 0.99])
def test_pairs_of_like_wording_stay_in_their_scale_and_are_named(residual):
    matrix = population((8, 8), residuals=[(0, 1, residual), (2, 3, 0.4), (10, 14, 0.5)])
    found = cluster(matrix, matrix=True, n=2000)
    assert groups_of(found.cluster) == true_groups(matrix)
    pairs = found.pairs.set_index(["first", "second"])
    expected = {("g1_0", "g1_1"): residual, ("g1_2", "g1_3"): 0.4, ("g2_2", "g2_6"): 0.5}
    assert pairs["residual"].to_dict() == pytest.approx(expected, abs=0.03)
    assert pairs["residual"].is_monotonic_decreasing
    assert pairs.loc[("g2_2", "g2_6"), "cluster"] == found.cluster["g2_2"]
    assert "g1_0 & g1_1" in words(found)


def test_a_slight_residual_makes_no_pair_however_many_rows():
    found = cluster(population((8, 8), residuals=[(0, 1, 0.15)]), matrix=True, n=10**6)
    assert list(found.pairs) == ["first", "second", "cluster", "residual"]
    assert found.pairs.empty
    assert "Pairs" not in repr(found)


@pytest.mark.parametrize("closeness", [0.8, 0.84, 0.87, 0.89, 0.93, 0.97, 0.995, 1])
def test_a_recode_stays_with_its_source_at_any_closeness(closeness):
    for seed in range(2):
        table = planted(seed, 1000, (5, 4), 2, 0.65, between=0.2)
        noise = np.random.default_rng(seed + 100).normal(size=1000)
        assert is_recovered(table.assign(g1_again=closeness * table["g1_0"] + np.sqrt(1 - closeness**2) * noise))


@pytest.mark.parametrize("size", [3, 4, 6])
def test_two_ordinary_items_that_correlate_highly_keep_their_scale(size):
    loadings = np.append([0.89**0.5] * 2, np.full(size - 2, 0.6))
    rng = np.random.default_rng(size)
    items = rng.normal(size=(800, 1)) * loadings + rng.normal(size=(800, size)) * np.sqrt(1 - loadings**2)
    table = planted(0, 800, (4,), 2).join(pd.DataFrame(items).add_prefix("g2_"))
    assert is_recovered(table)


def test_a_split_by_wording_is_merged_and_named():
    matrix = population((5, 5), between=-0.75)
    found = cluster(matrix, matrix=True, n=1000)
    assert (found.k, found.levels) == (1, [1, 2])
    assert "Group 1 could be split, but only by wording" in words(found)
    assert "Groups 1 and 2 may differ only in the direction of their wording" in words(found[2])
    assert groups_of(found[2].cluster) == true_groups(matrix)


@pytest.mark.parametrize("between", [-0.3, 0.75])
def test_opposite_affects_and_close_scales_stay_two(between):
    found = cluster(population((10, 10), between=between), matrix=True, n=1000)
    assert found.k == 2
    assert "wording" not in repr(found)


@pytest.mark.parametrize("sizes", [(30, 4), (20, 6, 3)])
def test_a_distinct_small_group_survives_misfit(sizes):
    assert is_recovered(flawed(0, sizes, 0.35))


def test_flaws_do_not_split_one_scale():
    assert [cluster(flawed(seed, (12,), 0, 3000)).k for seed in range(3)] == [1, 1, 1]


@pytest.mark.parametrize("min_size", [2, 3, 5, 7, 20])
def test_no_group_is_smaller_than_min_size(min_size):
    found = cluster(TABLE, min_size=min_size)
    assert groups_of(found.cluster) == {group for group in true_groups(TABLE) if len(group) >= min_size}
    for k in {*found.levels, *range(1, 14 // min_size + 1)}:
        sizes = list(map(len, groups_of(found[k].cluster)))
        assert len(sizes) == k
        assert min(sizes, default=min_size) >= min_size


def test_min_size_with_k_and_in_the_transformer():
    assert cluster(TABLE, 3, min_size=4).cluster.equals(cluster(TABLE, min_size=4)[3].cluster)
    with pytest.raises(ValueError, match="A group has 4 columns or more"):
        cluster(TABLE, 4, min_size=4)
    with pytest.raises(ValueError, match="min_size"):
        cluster(TABLE, min_size=1)
    names = Cluster(min_size=3).fit(TABLE).get_feature_names_out()
    assert names.tolist() == ["cluster1", "cluster2", "g3_0", "g3_1", "x0", "x1"]


DERIVED = {
    "dummies": pd.get_dummies(TABLE.assign(x0=pd.qcut(TABLE["x0"], 3, labels=list("cab")).astype(str))),
    "total": TABLE.assign(g1_sum=TABLE.filter(like="g1").sum(axis=1)),
    "recode": TABLE.assign(x0_band=pd.qcut(TABLE["x0"], 4, labels=False)),
}


@pytest.mark.parametrize("kind", DERIVED)
@pytest.mark.parametrize("min_size", [2, 3])
def test_every_k_can_be_had_with_derived_columns(kind, min_size):
    found = cluster(DERIVED[kind], min_size=min_size)
    assert (found.cluster.filter(like="x0") > 0).all() == (kind == "recode" and min_size == 2)
    for k in range(1, len(found.cluster) // min_size + 1):
        sizes = list(map(len, groups_of(found[k].cluster)))
        assert len(sizes) == k
        assert min(sizes) >= min_size


def test_levels_nest_and_include_the_second_choice():
    n_named = n_levels = 0
    for seed in range(12):
        table = flawed(seed, (5, 4, 4), 0.7, 300, 0.1) if seed % 2 else planted(seed, 100, (4, 4, 3), 1, 0.6, 0.6)
        found = cluster(table)
        assert found.k in found.levels
        assert len(found.levels) <= 3
        for broad, fine in zip(found.levels, found.levels[1:]):
            n_levels += 1
            assert found[broad].cluster.groupby(found[fine].cluster).nunique().eq(1).all()
        for caution in found.cautions:
            if "second choice" in caution:
                n_named += 1
                assert any(f"{k} would be" in caution for k in found.levels if k != found.k)
    assert n_named >= 1
    assert n_levels >= 1


def test_close_groups_can_be_seen_as_one_and_unrelated_ones_cannot():
    assert cluster(population((5, 5, 5), between=0.6), matrix=True, n=1000).levels == [1, 3]
    assert cluster(population((5, 5, 5), between=0.1), matrix=True, n=1000).levels == [3]


def test_the_print_says_which_groups_make_a_broad_one():
    matrix = population((7, 6, 5, 4), between=0.0)
    broad = np.repeat([0, 1, 0, 1], [7, 6, 5, 4])
    found = cluster(matrix.mask((matrix == 0) & (broad[:, None] == broad), 0.49 * 0.7), matrix=True, n=1000)
    assert found.levels == [2, 4]
    assert "as 2 broader groups, by joining groups 1+3, 2+4." in words(found)
    assert "as 4 finer groups, by dividing group 1 in 2, group 2 in 2." in words(found[2])


def test_r2_representative_is_the_squared_correlation_of_normal_scores():
    found = cluster(TABLE)
    scores = pd.DataFrame(stats.norm.ppf((TABLE.rank() - 0.5) / 500), columns=TABLE.columns).corr() ** 2
    standing_for = found.by_cluster()["representative"]
    expected = [scores.loc[name, standing_for[number]] if number else 1 for name, number in found.cluster.items()]
    np.testing.assert_allclose(found.to_frame()["r2_representative"], expected, atol=1e-8)
    assert found.cautions == []


def test_certainty_means_what_it_says():
    places = []
    for seed in range(60):
        rng = np.random.default_rng(seed)
        sizes = rng.integers(3, 7, rng.integers(2, 4))
        table = planted(seed, rng.choice([70, 150]), sizes, 3, rng.uniform(0.45, 0.65), rng.uniform(0, 0.6))
        true = np.repeat([*range(1, len(sizes) + 1), 0], [*sizes, 3])
        frame = cluster(table).to_frame()
        shared = np.zeros((frame["cluster"].max() + 1, len(sizes) + 1))
        np.add.at(shared, (frame["cluster"].to_numpy(), true), 1)
        ours, theirs = optimize.linear_sum_assignment(-shared[1:, 1:])
        counterpart = {0: 0} | dict(zip(ours + 1, theirs + 1))
        places.append(frame.assign(is_right=frame["cluster"].map(counterpart) == true))
    places = pd.concat(places)
    bands = places.groupby(np.digitize(places["certainty"], [0.7, 0.9]))[["certainty", "is_right"]]
    assert bands.size().min() > 100
    np.testing.assert_allclose(bands.mean()["certainty"], bands.mean()["is_right"], atol=0.1)


def of_population(n, *args, **options):
    return cluster(population(*args, **options), matrix=True, n=n)


def largest_block(table):
    """The most variables whose correlations are held at once."""
    with mock.patch.object(Correlated, "correlations", autospec=True, side_effect=Correlated.correlations) as spy:
        cluster(table)
    return max(len(call.args[1]) for call in spy.call_args_list)


def settles_from_a_wrong_start():
    search = Search(Objective(cluster(planted(0, sizes=(5, 5), alone=0))._analysis.variables.regularised(), 10))
    return search.settle(np.repeat([0, 1], [4, 6])).labels.tolist() == [0] * 5 + [1] * 5


# For each constant: the value that switches it off, and something that holds only while it is on.
PURPOSES = {
    "TRIVIAL": (0.0, lambda: of_population(1e6, (2,), 0.3).k == 0),
    "SALIENT": (0.0, lambda: of_population(1000, (6, 2), 0.8, 0.2).k == 2),
    "LEAST_RESIDUAL": (0.0, lambda: of_population(1e6, (8,), residuals=[(0, 1, 0.15)]).pairs.empty),
    "RIDGE": (0.0, lambda: of_population(200, (12, 5), 1.0).pairs.empty),
    "CLEAR_MISFIT": (1e-12, lambda: of_population(1e6, (6, 6), 0.7, 0.85, [(0, 1, 0.05)]).k == 2),
    "MIRRORED": (np.inf, lambda: of_population(1000, (5, 5), 0.7, -0.75).k == 1),
    "MODULARITY": (0.0, lambda: is_recovered(flawed(0, (6, 6), 0.5, 500, 0.15))),
    "OVERLAP": (0.0, lambda: is_recovered(flawed(0, (12,), 0, 3000, 0.1))),
    "IMBALANCE": (0.0, lambda: is_recovered(flawed(0, (6, 6), 0.75, 1000, 0.1))),
    "UNEVEN": (np.inf, lambda: is_recovered(flawed(0, (18, 3, 3, 3), 0.5))),
    "NETWORK_RIDGE": (0.0, lambda: is_recovered(flawed(5, (15, 15), 0.6, 150, 0.15))),
    "TEMPERING": (1.0, lambda: of_population(100, (2,), 0.6).to_frame()["certainty"].max() < 0.9),
    "MISFIT_ROWS": (np.inf, lambda: cluster(flawed(0, (6, 6), 0.3, flaw=0.15)).to_frame()["certainty"].max() < 0.95),
    "SEEDS": (10**6, lambda: largest_block(planted(0, 100, (250, 200), 0)) <= 400),
    "TRIALS": (1, settles_from_a_wrong_start),
}


@pytest.mark.parametrize("name", [name for name in vars(constants) if name.isupper()])
def test_each_constant_has_a_purpose(name, monkeypatch):
    switched_off, holds = PURPOSES[name]
    assert holds()
    monkeypatch.setattr(constants, name, switched_off)
    assert not holds()
