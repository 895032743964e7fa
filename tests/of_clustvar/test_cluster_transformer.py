"""The transformer ``Cluster``."""

import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.utils.estimator_checks import parametrize_with_checks

from clustvar import cluster
from clustvar.sklearn import Cluster

RNG = np.random.default_rng(0)
X = pd.DataFrame(RNG.normal(size=(200, 2)).repeat(3, axis=1) + RNG.normal(size=(200, 6)) / 2, columns=list("abcdef"))
X = X.assign(lone=RNG.normal(size=200), colour=RNG.choice(["red", "green", "blue"], 200)).set_axis([7] * 200)
X.iloc[0, :7] = np.nan


@pytest.mark.filterwarnings("ignore:n_clusters is 2, but 3")  # One check sets it so.
@parametrize_with_checks(
    [Cluster(), Cluster(output="representatives", representative="ratio")],
    expected_failed_checks=lambda _: {
        "check_sample_weight_equivalence_on_dense_data": "Repeated rows count as more evidence; weights do not."
    },
)
def test_scikit_learns_checks(estimator, check):
    check(estimator)


def test_a_raw_frame_gives_scores_and_the_lone_columns():
    raw = X.assign(id=np.arange(200), tags=[[1]] * 200, w=RNG.uniform(1, 2, 200), outcome=X["a"])
    model = Cluster(drop="outcome").set_output(transform="pandas")
    with pytest.warns(UserWarning, match=r"left out: 'id' \(row numbers\), 'tags' \(lists[a-z ]*\)\. "):
        model.fit(raw, sample_weight="w")
    reduced = pickle.loads(pickle.dumps(model)).transform(raw)
    assert list(reduced) == ["cluster1", "cluster2", "lone", "colour"]
    # It ranks by 50 quantiles rather than by all the values.
    np.testing.assert_allclose(reduced.iloc[1:, :2], cluster(X, weights=raw["w"]).scores.iloc[1:], atol=0.06)
    assert reduced.iloc[0, :2].tolist() == [0, 0]
    pd.testing.assert_frame_equal(reduced.iloc[:, 2:], X[["lone", "colour"]])
    assert sorted(model.labels_[:6]) == [0, 0, 0, 1, 1, 1]
    assert model.labels_[6:].tolist() == [-1] * 5


def test_representatives_follow_the_target():
    model = Cluster(output="representatives", representative="target").fit(X.iloc[1:], X["b"].iloc[1:])
    assert "b" in model.get_feature_names_out()[:2]
    pd.testing.assert_frame_equal(model.transform(X), X[model.get_feature_names_out()])


@pytest.mark.parametrize("output", ["components", "representatives"])
def test_unrelated_columns_pass_through(output):
    noise = np.random.default_rng(1).normal(size=(100, 5))
    model = Cluster(output=output, drop=0).fit(noise)
    assert model.n_clusters_ == 0
    np.testing.assert_array_equal(model.transform(noise), noise[:, 1:])
    assert model.get_feature_names_out(list("vwxyz")).tolist() == list("wxyz")


def test_too_many_groups_are_lowered():
    with pytest.warns(UserWarning, match="n_clusters is 9, but 6 usable columns make at most 3"):
        assert Cluster(9).fit(X.iloc[:, :6]).n_clusters_ == 3


def test_a_row_of_weight_0_does_not_count_nor_does_the_scale():
    weights = np.arange(200) % 3
    whole = Cluster().fit(X.iloc[:, :7], sample_weight=1000 * weights)
    part = Cluster().fit(X.iloc[weights > 0, :7], sample_weight=weights[weights > 0])
    np.testing.assert_allclose(whole.transform(X.iloc[:, :7]), part.transform(X.iloc[:, :7]))


def test_a_score_never_takes_the_name_of_a_column():
    names = Cluster().fit(X.rename(columns={"lone": "cluster1"})).get_feature_names_out()
    assert names.tolist() == ["cluster_1", "cluster_2", "cluster1", "colour"]
