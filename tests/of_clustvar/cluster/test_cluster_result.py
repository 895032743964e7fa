"""What the result of `cluster` says: scores, signs, reliability, other numbers of groups, and cautions."""

import pickle

import numpy as np
import pandas as pd
import pytest
from planted import groups_of, planted
from scipy import stats

from clustvar import cluster, data, predict, representatives

TABLE = planted(0)
FOUND = cluster(TABLE)


def mixed(seed):
    rng = np.random.default_rng(seed)
    table = planted(seed, 150, (5, 4, 2, 2), 3, 0.65, between=0.4)
    table["g1_0"] = pd.qcut(table["g1_0"], 4, labels=list("cadb")).astype(str)
    table["g2_0"] = table["g2_0"].round()
    return table.mask(rng.random(table.shape) < 0.1)


@pytest.mark.parametrize("seed", range(8))
def test_order_units_and_signs_do_not_matter(seed):
    rng = np.random.default_rng(seed)
    table = mixed(seed)
    other = table.sample(frac=1, random_state=seed).sample(frac=1, axis=1, random_state=seed)
    for name in other.select_dtypes("number"):
        other[name] = rng.choice([-1, 1]) * 10.0 ** rng.integers(-100, 100) * (other[name] + 5)
    found = cluster(table)
    again = cluster(other)
    assert found.levels == again.levels
    expected = found.to_frame().drop(columns="sign")
    pd.testing.assert_frame_equal(again.to_frame().loc[table.columns, expected.columns], expected, atol=1e-6)
    assert set(again.representatives()) == set(found.representatives())


def test_a_score_runs_with_most_of_its_members():
    table = TABLE.assign(g1_0=-TABLE["g1_0"], g2_0=-TABLE["g2_0"], g2_1=-TABLE["g2_1"], g2_2=-TABLE["g2_2"])
    found = cluster(table)
    signs = found.to_frame()["sign"]
    assert list(signs.index[signs < 0]) == ["g1_0", "g2_3"]
    for name, group in found.cluster[found.cluster > 0].items():
        assert signs[name] * table[name].corr(found.scores[f"cluster{group}"]) > 0.75
    assert "g1_0 (reversed)" in repr(found)


def test_scores_are_the_components_of_the_normal_scores():
    members = stats.zscore(stats.norm.ppf((TABLE.iloc[:, :5].rank() - 0.5) / 400))
    component = np.linalg.svd(members, full_matrices=False)[0][:, 0] * 20
    np.testing.assert_allclose(FOUND.scores["cluster1"], component * np.sign(component @ members[:, 0]), atol=1e-8)
    np.testing.assert_allclose(FOUND.to_frame()["r2_own"][:5], (component @ members / 400) ** 2)


def test_incomplete_rows_are_scored_from_what_they_have():
    holed = TABLE.assign(g1_0=np.nan, g1_1=np.nan, g1_2=np.nan)
    holed.loc[0, ["g3_0", "g3_1", "g3_2"]] = np.nan
    scores = predict(FOUND, holed.drop(columns="x0").iloc[:, ::-1])
    # A best estimate is not shrunk: the whole score rises one for one with it. Zeros in the holes would give 2.2.
    assert np.polyfit(scores["cluster1"], FOUND.scores["cluster1"], 1)[0] == pytest.approx(1, abs=0.1)
    assert scores.isna().sum().tolist() == [0, 0, 1]


def test_new_rows_are_scored_as_the_old():
    table = mixed(0)
    found = cluster(table)
    assert found.to_frame().loc["g1_0", "sign"] == 0
    np.testing.assert_allclose(found.predict(table.iloc[[7]]), found.scores.iloc[[7]])
    np.testing.assert_allclose(found.predict(table.iloc[7]), found.scores.iloc[[7]])
    with pytest.warns(UserWarning, match="did not see in 'g1_0'"):
        unseen = found.predict(table.assign(g1_0="new"))
    pd.testing.assert_frame_equal(unseen, found.predict(table.assign(g1_0=None)))
    with pytest.warns(UserWarning, match="cannot be read as numbers in 'g1_1'"):
        found.predict(table.assign(g1_1="many"))


def test_reliability_is_the_standardised_alpha_of_psych():
    # psych 2.2.9: alpha(decathlon[c("100m", "Long.jump", "400m", "110m.hurdle")], check.keys = TRUE)$total$std.alpha
    table = data("decathlon")[["100m", "Long.jump", "400m", "110m.hurdle"]]
    for found in (cluster(table), cluster(table.corr(), matrix=True, n=41)):
        assert found.by_cluster().loc[1, "reliability"] == pytest.approx(0.835293606822, abs=1e-9)


def test_a_column_between_two_groups_is_unsure():
    table = planted(1, 150, (5, 5), 0)
    table["both"] = np.random.default_rng(0).normal(size=150)
    both = table.filter(like="g1").mean(axis=1) / table.filter(like="g1").mean(axis=1).std()
    both += table.filter(like="g2").mean(axis=1) / table.filter(like="g2").mean(axis=1).std()
    table["both"] += 0.3 * both
    certainty = cluster(table).to_frame()["certainty"]
    assert certainty["both"] < 0.9 < certainty.drop("both").min()


def test_many_rows_do_not_make_a_place_sure_where_the_model_fits_badly():
    table = planted(1, 20_000, (5, 5), 0)
    table["both"] = table["g1_0"] + 0.95 * table["g2_0"] + np.random.default_rng(0).normal(size=20_000)
    assert cluster(table, 2).to_frame().loc["both", "certainty"] < 0.95


def test_representatives_include_the_lone_columns():
    chosen = representatives(FOUND)
    assert list(chosen.index) == [1, 2, 3, 0, 0, 0]
    assert list(chosen[0]) == ["x0", "x1", "x2"]
    assert list(chosen[:3]) == list(FOUND.by_cluster()["representative"][:3])
    assert representatives(FOUND, target=TABLE["g2_3"])[2] == "g2_3"


@pytest.mark.parametrize("sizes", [(5, 4, 3), ()])
@pytest.mark.parametrize("k", range(1, 8))
def test_any_number_of_groups_can_be_asked_for(sizes, k):
    table = planted(0, sizes=sizes, alone=15 - sum(sizes))
    found = cluster(table, k)
    counts = found.cluster[found.cluster > 0].value_counts()
    assert found.k == len(counts) == found.scores.shape[1] == k
    assert counts.min() >= 2
    assert k in found.levels
    assert len(found.levels) <= 3
    assert found.cluster.equals(cluster(table)[k].cluster)
    assert found.cluster.filter(like="g").all()
    assert (k == len(sizes)) != any("was set to" in caution for caution in found.cautions)


def test_fewer_groups_join_the_closest():
    table = pd.concat(
        [planted(2, sizes=(4, 4), alone=0, between=0.5), planted(3, sizes=(4,), alone=0).add_prefix("z")], axis=1
    )
    assert groups_of(cluster(table, 2).cluster) == {frozenset(table.columns[:8]), frozenset(table.columns[8:])}


RATINGS = TABLE.round().clip(-2, 2) + 3
CAUTIONS = {
    "Many values are missing in 'g1_0' (70%)": TABLE.assign(g1_0=TABLE["g1_0"][:120]),
    "-99 lies apart from the other values of 'x0'": TABLE.assign(x0=TABLE["x0"].mask(TABLE.index < 9, -99)),
    "9 lies apart from the other values of 'x0'": TABLE.assign(x0=RATINGS["x0"].mask(TABLE.index < 9, 9)),
    "999 lies apart": TABLE.assign(x0=(40 + 10 * TABLE["x0"]).round().mask(TABLE.index < 1, 999)),
    "Group 4 is loose": TABLE.assign(x0=TABLE["x0"] + 0.2 * TABLE["x1"]),
    "totals or recodes of other columns: 'x0'": TABLE.assign(x0=TABLE["g1_0"] + TABLE["g1_1"]),
    "Group 3 is reliable by ranks only": TABLE.mask(np.eye(400, 15, 9, dtype=bool), 1e6),
    "few rows": TABLE[:30],
}


@pytest.mark.parametrize("words", CAUTIONS)
def test_cautions(words):
    found = cluster(CAUTIONS[words])
    assert any(words in caution for caution in found.cautions)
    assert words in repr(found)


def test_unsure_members_are_named():
    found = cluster(planted(0, sizes=(), alone=6), 1)
    members = found.cluster.index[found.cluster > 0]
    assert f"certainty is below 0.5: {members[0]!r}, {members[1]!r}." in " ".join(found.cautions)


def test_a_plain_table_has_no_caution():
    assert FOUND.cautions == []
    assert cluster((2 * TABLE).round().clip(-4, 4) + 5).cautions == []


def test_a_pickle_keeps_everything():
    again = pickle.loads(pickle.dumps(FOUND))
    assert repr(again) == repr(FOUND)
    pd.testing.assert_frame_equal(again[2].predict(TABLE), FOUND[2].scores)


def test_the_plot_has_a_bar_for_each_column():
    table = TABLE.assign(g1_0=-TABLE["g1_0"])
    found = cluster(table)
    ax = found.plot()
    lengths = dict(zip((label.get_text() for label in ax.get_yticklabels()), (bar.get_width() for bar in ax.patches)))
    frame = found.to_frame()
    assert lengths == pytest.approx((frame["sign"] * np.sqrt(frame["r2_own"])).to_dict())
