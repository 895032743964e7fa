"""Dummies, totals and recodes in `cluster` and its transformer."""

import numpy as np
import pandas as pd
import pytest
from planted import groups_of, planted, true_groups

from clustcore.results.view import view_of
from clustvar import cluster
from clustvar.sklearn import Cluster

TABLE = planted(0, 600)
FACTORS = TABLE.assign(**{name: pd.qcut(TABLE[name], 4, labels=list("cadb")).astype(str) for name in ("g1_0", "x0")})


@pytest.mark.parametrize("drop_first", [False, True])
def test_dummies_give_what_their_factor_gives(drop_first):
    table = pd.get_dummies(FACTORS, drop_first=drop_first)
    found, expected = cluster(table), cluster(FACTORS)
    assert groups_of(found.cluster) == true_groups(table)
    np.testing.assert_allclose(found.scores, expected.scores, atol=1e-8)
    np.testing.assert_allclose(found.predict(table[:3]), expected.scores[:3], atol=1e-8)
    np.testing.assert_allclose(found.by_cluster()["reliability"], expected.by_cluster()["reliability"])
    assert "a dummy of" in found.columns.loc["x0_b", "reason"]
    assert "Dummies" in repr(found)


@pytest.mark.parametrize("output", ["components", "representatives"])
def test_dummies_pass_through_together(output):
    table = pd.get_dummies(FACTORS, dtype=float)
    model = Cluster(output=output, representative="target").fit(table, FACTORS["g1_0"])
    names = set(model.get_feature_names_out())
    assert set(table.filter(like="x0")) <= names
    assert len(names & set(table.filter(like="g1_0"))) == (4 if output == "representatives" else 0)
    assert model.transform(table).shape[1] == len(names)


def test_totals_and_recodes_change_nothing_but_follow_their_group():
    table = TABLE.assign(
        g1_sum=TABLE.filter(like="g1").sum(axis=1),
        g2_mean=TABLE.filter(like="g2").mean(axis=1).round(2),
        g3_band=pd.qcut(TABLE["g3_0"], 3, labels=False),
        x_sum=TABLE["x0"] + TABLE["x1"],
    )
    found, expected = cluster(table), cluster(TABLE)
    assert groups_of(found.cluster) == true_groups(table)
    np.testing.assert_allclose(found.scores, expected.scores, atol=1e-8)
    np.testing.assert_allclose(found.by_cluster()["reliability"], expected.by_cluster()["reliability"])
    assert found.to_frame().loc["g1_sum", "r2_own"] > 0.98


def test_the_transformer_takes_kinds_and_warns_of_a_missing_code():
    table = TABLE.assign(x0=TABLE["x0"].abs().mask(TABLE.index < 30, -9))
    with pytest.warns(UserWarning, match="-9"):
        model = Cluster(kinds={"x1": "drop"}).fit(table)
    assert "x1" not in model.get_feature_names_out()


def test_the_transformer_reads_what_the_file_declared():
    table = TABLE.copy()
    table.attrs["dates"] = {"x0": "%tm"}
    with pytest.warns(UserWarning, match="'x0' \\(dates"):
        Cluster().fit(table)


def test_a_factor_of_many_levels_does_not_look_related_by_chance():
    noise = np.random.default_rng(0).integers(140, size=600).astype(str).astype(object) + "th"
    correlations = view_of(cluster(TABLE.assign(noise=noise))).correlations()
    assert correlations[-1, :-1].max() < 0.15
