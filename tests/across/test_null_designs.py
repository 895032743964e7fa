"""Every function that judges chance, on one table of designs in which nothing is related."""

import numpy as np
import pandas as pd
import pytest
from null_designs import CONFOUNDED, DESIGNS, confounded_table, null_table
from scipy import stats

import clustvar as cv

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
TABLES = 20


def relate_finds(X, y, weights):
    return (cv.relate(cv.cluster(X, weights=weights), y).p_adjusted < 0.05).any(axis=None)


def cluster_finds(X, y, weights):
    return cv.cluster(X.assign(y=y), weights=weights).k > 0


def a_tree_finds(X, y, weights):
    cautions = cv.hclustvar(cv.splitmix(X.assign(y=y)), weights=weights).cautions
    return not any(caution.startswith("Nothing seems related") for caution in cautions)


@pytest.mark.parametrize("finds", [relate_finds, cluster_finds, a_tree_finds])
def test_false_findings_are_as_rare_as_promised(finds):
    found = {design: sum(finds(*null_table(design, seed)) for seed in range(TABLES)) for design in DESIGNS}
    assert max(found.values()) <= stats.binom.isf(0.01 / len(DESIGNS), TABLES, 0.05), found
    assert sum(found.values()) <= stats.binom.isf(0.01, TABLES * len(DESIGNS), 0.05), found


def test_false_findings_are_as_rare_once_the_confounders_are_allowed_for():
    adjusted = dict.fromkeys(CONFOUNDED, 0)
    unadjusted = 0
    for design in CONFOUNDED:
        for seed in range(TABLES):
            X, y, weights, covariates = confounded_table(design, seed)
            found = cv.cluster(X, groups={"x0": ["x0"]}, weights=weights)
            adjusted[design] += (cv.relate(found, y, adjust=covariates).p_adjusted < 0.05).any(axis=None)
        unadjusted += (cv.relate(found, y).p_adjusted < 0.05).any(axis=None)
    assert unadjusted > len(CONFOUNDED) / 2
    assert max(adjusted.values()) <= stats.binom.isf(0.01 / len(CONFOUNDED), TABLES, 0.05), adjusted
    assert sum(adjusted.values()) <= stats.binom.isf(0.01, TABLES * len(CONFOUNDED), 0.05), adjusted


@pytest.mark.parametrize("design", ["rare flags", "crowded flags", "sparse tables"])
def test_a_true_link_survives_the_adjustment(design):
    X, y, _, covariates = confounded_table(design, 0)
    X["x1"] = y.where(np.arange(len(y)) % 3 > 0, y.to_numpy()[::-1])
    related = cv.relate(cv.cluster(X, groups={"x0": ["x0"]}), y, adjust=covariates)
    assert related.p_adjusted.loc["x1", "y"] < 0.001


def test_a_true_link_between_skewed_columns_is_found_by_their_ranks():
    X, y, _, covariates = confounded_table("multiplied skew", 0, p=3)
    X["x1"] = y.where(np.arange(len(y)) % 3 > 0, y.to_numpy()[::-1])
    related = cv.relate(cv.hclustvar(X), y, 3, adjust=covariates)
    assert related.representative[related.p_adjusted["y"] < 0.001].tolist() == ["x1"]


def test_two_rare_flags_that_share_a_row_get_fishers_p_value():
    rows = np.arange(1000)
    X = pd.DataFrame({"flag": rows < 2, "other": np.random.default_rng(0).normal(size=1000)})
    for outcome in ((rows == 1) | (rows == 2), 1.0 * ((rows == 1) | (rows == 2))):
        assert cv.relate(cv.cluster(X), outcome).p_value.iloc[:, 0]["flag"] == pytest.approx(0.004, rel=1e-3)
