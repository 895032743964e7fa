"""`representatives` with the user's own score for each variable."""

import numpy as np
import pandas as pd
import pytest

import clustvar as cv
from clustvar import hmisc

X = cv.data("decathlon").iloc[:, :10]
SCORES = pd.Series(np.random.default_rng(1).normal(size=10), index=X.columns)
TREE = cv.hclustvar(X)


@pytest.mark.parametrize("result", [TREE, cv.hclustvar2(X.corr()), cv.varclus(X), cv.CLV(X, method=1, graph=False)])
def test_the_highest_score_of_each_cluster_wins_whatever_the_order(result):
    expected = SCORES.groupby(result.to_frame(3)["cluster"]).idxmax().to_dict()
    assert cv.representatives(result, 3, by=SCORES.sort_values()).to_dict() == expected
    assert result.representatives(3, by={"other": 9, **SCORES}).to_dict() == expected


def test_ties_go_to_the_first_column():
    expected = X.columns.to_series().groupby(TREE.to_frame(3)["cluster"]).first()
    assert TREE.representatives(3, by=0 * SCORES[::-1]).tolist() == expected.tolist()


def test_columns_that_stand_alone_need_no_score():
    found = cv.cluster(X)
    lone = found.cluster.index[found.cluster == 0]
    assert found.representatives(by=SCORES.drop(lone)).loc[0].tolist() == list(lone)
    assert cv.cluster(X[lone]).representatives(by={}).tolist() == list(lone)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"by": SCORES.drop("400m")}, "no score for '400m'"),
        ({"by": SCORES.mask(X.columns == "400m")}, "no score for '400m'"),
        ({"by": pd.concat([SCORES, SCORES[:1]])}, "more than one score for '100m'"),
        ({"by": SCORES.map(lambda _: "high")}, "give each variable a number"),
        ({"by": SCORES.to_numpy()}, "index=X.columns"),
        ({"by": SCORES, "target": X["100m"]}, "target"),
    ],
)
def test_bad_scores_are_refused(arguments, words):
    with pytest.raises(ValueError, match=words):
        TREE.representatives(3, **arguments)


def test_scores_that_are_close_are_not_tied():
    scores = pd.Series(1e12 + np.arange(10), index=X.columns)
    assert TREE.representatives(1, by=scores).tolist() == [X.columns[-1]]


def test_a_dummy_takes_the_score_of_its_factor():
    table = X.assign(half=np.where(X["100m"] > 11, "slow", "fast"))
    tree = hmisc.varclus(table)
    assert cv.representatives(tree, 1, by=dict(SCORES, half=9)).tolist() == ["halfslow"]
    assert cv.representatives(tree, 1, by=dict(SCORES, half=9, halfslow=-9)).tolist() == [SCORES.idxmax()]


def test_prune_names_the_variables_without_a_score():
    with pytest.raises(ValueError, match="no score for '100m'"):
        cv.prune(X, 0.5, by=SCORES.drop("100m"))
