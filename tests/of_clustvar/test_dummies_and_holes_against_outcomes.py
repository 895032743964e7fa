"""`relate` and `importance` when the variables are not simply the user's complete columns."""

import numpy as np
import pandas as pd
import pytest

from clustvar import CLV, hclustvar, hmisc, importance, relate


@pytest.fixture
def table():
    generator = np.random.default_rng(0)
    factors = generator.normal(size=(120, 2)).repeat(3, axis=1)
    return pd.DataFrame(factors + 0.4 * generator.normal(size=(120, 6)), columns=list("abcdef"))


def fitted(X, y):
    pytest.importorskip("sklearn")
    from sklearn.ensemble import HistGradientBoostingRegressor

    return HistGradientBoostingRegressor(max_iter=2, categorical_features="from_dtype").fit(X, y)


def test_a_factor_is_shuffled_with_the_group_of_its_dummies(table):
    X = table.assign(band=pd.Categorical(np.where(table["a"] > 0, "up", "down")), flag=table["d"] > 0)
    y = table["a"] + table["d"]
    found = importance(fitted(X, y), X, y, hmisc.varclus(X), 2, seed=1, n_repeats=1)
    assert found.members.tolist() == [["a", "b", "c", "band"], ["d", "e", "f", "flag"]]


def test_a_factor_whose_dummies_are_in_several_groups_is_shuffled_alone(table):
    X = table.assign(kind=pd.Categorical(np.select([table["a"] > 0.5, table["d"] > 0.5], ["p", "q"], "o")))
    y = table["a"] + table["d"]
    tree = hmisc.varclus(X)
    assert tree.cut(2)["kindp"] != tree.cut(2)["kindq"]
    with pytest.warns(UserWarning, match="shuffled alone: 'kind'"):
        found = importance(fitted(X, y), X, y, tree, 2, seed=1, n_repeats=1)
    assert found.members.tolist() == [["a", "b", "c"], ["d", "e", "f"], ["kind"]]


def test_an_outcome_that_was_clustered_as_dummies_is_noticed(table):
    X = table.assign(band=np.where(table["a"] > 0, "up", "down"))
    with pytest.warns(UserWarning, match="also clustered: 'band'"):
        relate(hmisc.varclus(X), X[["band"]], 2)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("method", [hmisc.varclus, hclustvar, CLV])
def test_a_row_without_any_member_of_a_group_is_not_used(table, method):
    y = table["a"] + table["d"]
    table.loc[:19, ["a", "b", "c"]] = np.nan
    table.loc[30:39, "d"] = np.nan
    result = CLV(table, method="directional") if method is CLV else method(table)
    related = relate(result, y, 2)
    assert related.rows.iloc[:, 0].tolist() == [100, 120]
    mean = table[["a", "b", "c"]].mean(axis=1)
    assert related.association.iloc[0, 0] == pytest.approx(mean.corr(y), abs=0.03)
