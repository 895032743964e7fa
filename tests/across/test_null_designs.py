"""Every function that judges chance, on one table of designs in which nothing is related."""

import numpy as np
import pandas as pd
import pytest
from null_designs import DESIGNS, null_table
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


def test_two_rare_flags_that_share_a_row_get_fishers_p_value():
    rows = np.arange(1000)
    X = pd.DataFrame({"flag": rows < 2, "other": np.random.default_rng(0).normal(size=1000)})
    for outcome in ((rows == 1) | (rows == 2), 1.0 * ((rows == 1) | (rows == 2))):
        assert cv.relate(cv.cluster(X), outcome).p_value.iloc[:, 0]["flag"] == pytest.approx(0.004, rel=1e-3)
