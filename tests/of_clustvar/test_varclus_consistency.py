"""The ways of passing an argument to varclus, and of reading its result, agree with each other."""

import numpy as np
import pandas as pd
import pytest

from clustcore.decisions.report.contents import contents
from clustofvar import cutree, to_newick
from clustvar import data, varclus

DECATHLON = data("decathlon").iloc[:, :10]
UNNAMED = pd.DataFrame(DECATHLON.to_numpy())


@pytest.mark.parametrize("kind", [np.array, list, lambda x: x.astype(float), lambda x: x.astype(bool), pd.Index])
@pytest.mark.parametrize("table", [UNNAMED, UNNAMED.to_numpy()])
def test_one_partial_value_for_each_row_is_not_a_name(table, kind):
    group = np.arange(41) % 2
    expected = varclus(UNNAMED - UNNAMED.groupby(group).transform("mean"))
    v = varclus(table, partial=kind(group))
    np.testing.assert_allclose(v.structure, expected.structure, atol=1e-10)
    np.testing.assert_allclose(v.predict(table, partial=kind(group)), v.scores, atol=1e-10)


def test_distinct_partial_values_in_a_wide_table_are_not_names():
    wide = pd.DataFrame(np.random.default_rng(0).normal(size=(8, 12)))
    assert varclus(wide, partial=np.arange(8)).total == varclus(wide, partial=pd.Series(np.arange(8))).total


def test_partial_still_names_numbered_columns_but_not_by_a_wrong_length():
    assert list(varclus(UNNAMED, partial=[0, 1]).cluster.index) == list(range(2, 10))
    with pytest.raises(ValueError, match=r"40 items.*each of the 41 rows"):
        varclus(UNNAMED, partial=np.arange(40) % 2)
    with pytest.raises(ValueError, match="Name each column once"):
        varclus(UNNAMED.corr(), matrix=True, partial=np.arange(41) % 2)


@pytest.mark.parametrize("cov", [False, True])
@pytest.mark.parametrize("centroid", [False, True])
def test_every_table_has_the_same_share_explained(centroid, cov):
    v = varclus(DECATHLON, centroid=centroid, cov=cov, maxclusters=4)
    for page in contents(v, None, None, None)["levels"]:
        level = v[page["k"]]
        shares = 100 * level.clusters["proportion"]
        np.testing.assert_allclose(v.by_cluster(level.k)["explained (%)"], shares)
        np.testing.assert_allclose([cluster["explained"] for cluster in page["clusters"]], shares)
        assert f" {100 * level.proportion:.0f}% of the variance" in page["sentence"]


@pytest.mark.parametrize("by", ["loading", "ratio"])
@pytest.mark.parametrize("columns", [["kind", "size"], ["size", "kind"]])
def test_a_tie_goes_to_the_first_column_of_mixed_data(columns, by):
    table = pd.DataFrame({"kind": list("aabbccabc"), "size": [1.0, 2, 4, 5, 9, 7, 2, 3, 8]})[columns]
    v = varclus(table, maxclusters=1)
    assert v.representatives(by=by).tolist() == columns[:1]
    assert v.by_cluster().loc[1, ["representative", "members"]].tolist() == [columns[0], ", ".join(columns)]


def test_reading_a_field_does_not_move_any():
    v = varclus(DECATHLON)
    for result in (v[2], v):
        keys = result.keys()
        for name in reversed(keys):
            result[name]
            assert result.keys() == keys
    assert v[2][1] is v[2].cluster


@pytest.mark.parametrize("use", [lambda v: cutree(v, 2), to_newick, lambda v: cutree(v[2], 2)])
def test_what_needs_a_tree_says_how_to_get_one(use):
    with pytest.raises(TypeError, match="hierarchy=True"):
        use(varclus(DECATHLON))
