"""The user's own groups: ``groups=`` and ``key``."""

import pickle

import numpy as np
import pandas as pd
import pytest
from planted import planted

from clustvar import cluster
from clustvar.sklearn import Cluster

TABLE = planted(0).eval("g1_1 = -g1_1")
KEY = {"small": ["g3_0", "g3_1", "g3_2"], "large": ["g1_1", "g1_0", "g1_2", "g1_3", "g1_4"]}
RAW = pd.get_dummies(
    TABLE.assign(
        g2_0=pd.qcut(TABLE["g2_0"], 4, labels=list("cadb")).astype(str),
        g3_0=pd.qcut(TABLE["g3_0"], 3, labels=list("xzy")).astype(str),
        total=TABLE["g1_2"] + TABLE["g1_3"],
        twin=-2 * TABLE["x0"],
    ),
    columns=["g3_0"],
).mask(lambda table: np.eye(*table.shape, dtype=bool) & (np.arange(table.shape[1]) < 9))


def test_groups_keep_their_names_and_order_and_rise_with_the_first_column():
    found = cluster(TABLE, groups=KEY)
    assert list(found.scores) == list(found.predict(TABLE)) == ["small", "large"]
    assert found.cluster[["g3_0", "g1_0", "g2_0"]].tolist() == [1, 2, 0]
    assert found.to_frame()["sign"][KEY["large"]].tolist() == [1, -1, -1, -1, -1]
    np.testing.assert_allclose(found.scores["large"], -cluster(TABLE).scores["cluster1"])
    assert (found.k, found.levels, found.cautions) == (2, [2], [])
    assert pickle.loads(pickle.dumps(found)).key == found.key
    assert found[3].k == 3


@pytest.mark.parametrize("table", [TABLE, RAW, planted(1, sizes=())], ids=["plain", "raw", "noise"])
@pytest.mark.parametrize("k", [None, 2])
def test_a_key_passed_back_gives_the_same_scores(table, k):
    found = cluster(planted(1, sizes=(), alone=6) if table.shape[1] < 4 else table, k)
    again = cluster(planted(1, sizes=(), alone=6) if table.shape[1] < 4 else table, groups=found.key)
    pd.testing.assert_frame_equal(again.scores, found.scores)
    pd.testing.assert_series_equal(again.cluster, found.cluster)


def test_a_column_that_fits_another_group_is_named():
    found = cluster(TABLE, groups={"a": ["g1_0", "g1_2", "g1_3", "g2_3"], "b": ["g2_0", "g2_1", "g2_2"]})
    assert "clearly better: 'g2_3' fits 'b'." in " ".join(found.cautions)


def test_a_recode_counts_if_its_source_is_not_listed():
    found = cluster(TABLE.assign(turned=-TABLE["g1_1"]), groups={"a": ["turned", "g1_0", "g1_2"], "one": "x0"})
    expected = cluster(TABLE, groups={"a": ["g1_0", "g1_1", "g1_2"]})
    np.testing.assert_allclose(found.scores["a"], expected.scores["a"])
    assert found.scores["one"].corr(TABLE["x0"], method="spearman") == pytest.approx(1)


def test_a_matrix_takes_groups():
    assert cluster(TABLE.corr(), matrix=True, n=400, groups=KEY).key == KEY


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"groups": {"a": ["g1_0", "nope"]}}, "names 'nope'"),
        ({"groups": {"a": ["g1_0", "g1_1"], "b": ["g1_1", "x0"]}}, "'g1_1' more than once"),
        ({"groups": {"a": []}}, "no column for 'a'"),
        ({"groups": {"a": {"g1_0", "g1_1"}}}, "Pass a list"),
        ({"groups": [["g1_0", "g1_1"]]}, "must be a dict"),
        ({"groups": {"a": ["x0"]}, "drop": "x0"}, "dropped on request"),
        ({"groups": KEY, "k": 2}, "Leave out k="),
    ],
)
def test_bad_keys(options, message):
    with pytest.raises(ValueError, match=message):
        cluster(TABLE, **options)


def test_the_transformer_means_the_same_in_every_fold():
    models = [Cluster(groups=KEY).set_output(transform="pandas").fit(TABLE[start::3]) for start in range(3)]
    outputs = [model.transform(TABLE) for model in models]
    assert all(list(output) == list(outputs[0]) and list(output)[:2] == list(KEY) for output in outputs)
    assert all(output["large"].corr(TABLE["g1_1"]) > 0.7 for output in outputs)
    assert Cluster(groups={"a": [0, 2]}).fit(TABLE.to_numpy()).labels_[:3].tolist() == [0, -1, 0]


def test_the_print_names_a_place_in_doubt():
    found = cluster(TABLE, groups={"a": ["g1_0", "g1_2", "g1_3", "x0"]})
    assert "x0" in repr(found).partition("Places in doubt")[2].splitlines()[0]
