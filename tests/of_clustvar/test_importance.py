"""`importance` against scikit-learn's `permutation_importance`."""

import numpy as np
import pandas as pd
import pytest

import clustvar as cv

pytest.importorskip("sklearn")
from sklearn.compose import make_column_transformer
from sklearn.inspection import permutation_importance
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler

rng = np.random.default_rng(2)
N = 100
LATENT = pd.DataFrame(rng.normal(size=(N, 2)), columns=["a", "b"])
X = pd.DataFrame({name: LATENT[name[0]] + 0.3 * rng.normal(size=N) for name in ["a1", "b1", "a2", "b2", "a3", "b3"]})
Y = 2 * LATENT["a"] + LATENT["b"] + rng.normal(size=N)
TREE = cv.hclustvar(X)
MODEL = LinearRegression().fit(X, Y)


@pytest.mark.parametrize("table", [X, X.to_numpy(), X.set_axis([7] * N)])
@pytest.mark.parametrize("weights", [None, np.arange(N) % 3])
def test_with_every_column_alone_it_is_scikit_learns(table, weights):
    y = Y.to_numpy()
    model = LinearRegression().fit(table, y)
    scoring = "neg_mean_absolute_error"
    expected = permutation_importance(model, table, y, scoring=scoring, random_state=4, sample_weight=weights)
    found = cv.importance(model, table, y, TREE, 6, scoring=scoring, seed=4, weights=weights)
    np.testing.assert_array_equal(found.repeats, expected.importances)
    np.testing.assert_array_equal(found["importance"], expected.importances_mean)
    np.testing.assert_array_equal(found.to_frame()["std"], expected.importances_std)


@pytest.mark.parametrize(
    "make",
    [
        lambda: TREE,
        lambda: cv.cluster(X.iloc[:80, ::-1]),
        lambda: cv.cluster(X.to_numpy()),
        lambda: cv.hclustvar(X.to_numpy()),
        lambda: cv.hclustvar2(X.corr()),
        lambda: cv.varclus(X),
        lambda: cv.CLV(X, method="directional", graph=False),
    ],
)
def test_a_group_of_a_linear_model_is_as_important_as_its_weighted_sum(make):
    terms = X * MODEL.coef_
    sums = pd.DataFrame({name: terms.filter(like=name).sum(axis=1) for name in "ab"})
    expected = permutation_importance(LinearRegression().fit(sums, Y), sums, Y, random_state=1)
    found = cv.importance(MODEL, X, Y, make(), 2, seed=1)
    assert found.members.tolist() == [["a1", "a2", "a3"], ["b1", "b2", "b3"]]
    np.testing.assert_allclose(found.repeats, expected.importances, atol=1e-10)


def test_lone_left_out_and_unclustered_columns_get_a_row_each():
    raw = X.assign(colour=pd.Categorical(rng.choice(list("rgb"), N)), same=1)
    table = raw.assign(cluster1=rng.normal(size=N))
    coding = make_column_transformer((OneHotEncoder(), ["colour"]), remainder="passthrough")
    model = make_pipeline(coding, LinearRegression()).fit(table, Y)
    found = cv.importance(model, table, Y, cv.cluster(raw), seed=1)
    assert set(found.importance.index[:2]) == {"cluster_1", "cluster_2"}
    assert list(found.importance.index[2:]) == ["colour", "same", "cluster1"]
    expected = permutation_importance(model, table, Y, random_state=1)
    np.testing.assert_array_equal(found.repeats[2:], expected.importances[6:])
    assert "colour" in repr(found)
    assert len(found.plot(top=3).patches) == 3


def test_a_result_without_groups():
    found = cv.importance(MODEL, X, Y, cv.cluster(X[["a1", "b1"]]), seed=1)
    np.testing.assert_array_equal(found.repeats, permutation_importance(MODEL, X, Y, random_state=1).importances)


def test_a_model_that_works_in_place_leaves_the_table_alone():
    model = make_pipeline(StandardScaler(copy=False), LinearRegression()).fit(X.to_numpy(copy=True), Y)
    table = X.to_numpy(copy=True)
    found = cv.importance(model, table, Y, TREE, 2, seed=1)
    np.testing.assert_array_equal(table, X)
    np.testing.assert_allclose(found.repeats, cv.importance(MODEL, X, Y, TREE, 2, seed=1).repeats)


def test_workers_a_named_outcome_and_polars_change_nothing():
    expected = cv.importance(MODEL, X, Y, TREE, 2, seed=1).repeats
    np.testing.assert_allclose(cv.importance(MODEL, X.assign(y=Y), "y", TREE, 2, seed=1, n_jobs=2).repeats, expected)
    table = pytest.importorskip("polars").DataFrame(X.to_dict("list"))
    np.testing.assert_allclose(cv.importance(MODEL, table, Y, TREE, 2, seed=1).repeats, expected)


def test_set_seed_repeats_the_shuffles():
    cv.set_seed(1)
    first = cv.importance(MODEL, X, Y, TREE, 2).repeats
    assert not first.equals(cv.importance(MODEL, X, Y, TREE, 2).repeats)
    cv.set_seed(1)
    assert first.equals(cv.importance(MODEL, X, Y, TREE, 2).repeats)


def test_members_that_the_model_lacks_are_named():
    table = X.drop(columns="a2")
    with pytest.warns(UserWarning, match="lacks members of the groups: 'a2'"):
        found = cv.importance(LinearRegression().fit(table, Y), table, Y, TREE, 2, seed=1)
    assert found.members.iloc[0] == ["a1", "a3"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"X": X.add_prefix("new ")}, "none of the clustered"),
        ({"X": X.to_numpy()[:, :5]}, "by position"),
        ({"y": Y[::-1]}, "same order"),
        ({"scoring": ["r2", "max_error"]}, "one name"),
        ({"n_repeats": 0}, "n_repeats"),
        ({"n_repeats": 10**12}, "Lower n_repeats"),
        ({"model": LinearRegression()}, "not fitted"),
    ],
)
def test_bad_input_is_refused(change, words):
    with pytest.raises(ValueError, match=words):
        cv.importance(**{"model": MODEL, "X": X, "y": Y, "result": TREE, "k": 2} | change)


def padded(dropped, constant):
    """X as an array, with a column of noise and a constant at these places; and its groups without them."""
    names = list(X)
    for place, name in sorted([(dropped, "dropped"), (constant, "constant")]):
        names.insert(place, name)
    table = X.assign(dropped=np.random.default_rng(0).normal(size=N), constant=1.0)[names]
    return table, cv.cluster(table.to_numpy(), drop=f"V{dropped + 1}")


def shuffled_together(table, found):
    array = table.to_numpy()
    members = cv.importance(LinearRegression().fit(array, Y), array, Y, found, n_repeats=1, seed=1).members
    return sorted([table.columns[int(name[1:]) - 1] for name in group] for group in members if len(group) > 1)


@pytest.mark.parametrize("lacking", [[], ["dropped"], ["dropped", "constant"]])
@pytest.mark.parametrize(("dropped", "constant"), [(0, 7), (7, 0), (0, 1), (2, 5), (5, 2), (6, 7)])
def test_an_array_may_lack_the_columns_that_were_left_out(dropped, constant, lacking):
    table, found = padded(dropped, constant)
    assert shuffled_together(table.drop(columns=lacking), found) == [["a1", "a2", "a3"], ["b1", "b2", "b3"]]


@pytest.mark.parametrize(("dropped", "constant"), [(0, 7), (7, 0), (2, 5)])
def test_a_pairing_that_no_constant_confirms_is_stated(dropped, constant):
    table, found = padded(dropped, constant)
    with pytest.warns(UserWarning, match=f"taken to lack 'V{constant + 1}'"):
        assert shuffled_together(table.drop(columns="constant"), found) == [["a1", "a2", "a3"], ["b1", "b2", "b3"]]


def test_an_array_that_could_lack_either_of_two_columns_is_refused():
    table = np.column_stack([Y, X, np.full(N, np.nan)])
    with pytest.raises(ValueError, match="cannot be paired by position"):
        array = np.column_stack([X, Y])
        cv.importance(LinearRegression().fit(array, Y), array, Y, cv.cluster(table, drop="V1"))


@pytest.mark.parametrize("given", [lambda key: key, lambda key: cv.cluster(X, groups=key)])
def test_the_users_groups_keep_their_names_and_other_columns_stand_alone(given):
    key = {"lone": ["b2"], "b1": ["a3", "a1", "a2"]}
    found = cv.importance(MODEL, X, Y, given(key), seed=1)
    assert found.members.to_dict() == {"b1_": ["a1", "a2", "a3"], "b1": ["b1"], "lone": ["b2"], "b3": ["b3"]}
    np.testing.assert_array_equal(found.repeats.iloc[0], cv.importance(MODEL, X, Y, TREE, 2, seed=1).repeats.iloc[0])
    np.testing.assert_array_equal(
        found.repeats[1:], permutation_importance(MODEL, X, Y, random_state=1).importances[1::2]
    )
    assert {label.get_text() for label in found.plot().get_yticklabels()} == set(found.members.index)


@pytest.mark.parametrize(
    ("key", "k", "words"),
    [({"a": ["a1", "a9"]}, None, "names 'a9'"), ({"a": ["a1"], "b": ["a1"]}, None, "once"), ({"a": "a1"}, 2, "k is 2")],
)
def test_a_bad_key_is_refused(key, k, words):
    with pytest.raises(ValueError, match=words):
        cv.importance(MODEL, X, Y, key, k)


def test_the_figure_names_a_group_by_its_representative():
    ax = cv.importance(MODEL, X, Y, TREE, 2, seed=1).plot()
    assert [label.get_text() for label in ax.get_yticklabels()] == [f"{name} +2" for name in TREE.representatives(2)]
