"""What every view says of its rows, and of the way each variable runs."""

import numpy as np
import pandas as pd
import pytest

import clustvar as cv
from clustcore.decisions.basis import basis
from clustcore.decisions.doubts import weak_members_at
from clustcore.results.view import view_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

rng = np.random.default_rng(0)
VALUES = np.repeat(rng.normal(size=(200, 2)), 3, axis=1) * [1, 1, -1, -1, 1, 1] + 0.5 * rng.normal(size=(200, 6))
X = pd.DataFrame(VALUES, columns=list("abcdef"))
MIXED = X.assign(kind=pd.cut(X["a"], 3, labels=False).map(dict(enumerate("xzy"))))[["kind", *X]]
METHODS = {
    "cluster": cv.cluster,
    "hclustvar": lambda table, **more: cv.hclustvar(cv.splitmix(table), **more),
    "varclus": lambda table, **more: cv.varclus(table, maxclusters=2, **more),
    "CLV": lambda table: cv.CLV(table, method="directional", graph=False),
}


@pytest.mark.parametrize("method", METHODS)
def test_signs_are_those_of_the_correlations_with_the_scores(method):
    table = X if method == "CLV" else MIXED
    view = view_of(METHODS[method](table))
    scores = view.scores(2).to_numpy()
    for name, label, sign in zip(view.names, view.labels(2), view.signs(2)):
        assert sign == (0 if name == "kind" else np.sign(np.corrcoef(X[name], scores[:, label])[0, 1]))


def test_signs_of_a_matrix():
    for result in (cv.hclustvar2(X.corr()), cv.varclus(X.corr(), matrix=True), cv.cluster(cv.correlations(X))):
        view = view_of(result)
        signs = view.signs(2)
        assert (signs * signs[[0, 0, 0, 4, 4, 4]]).tolist() == [1, 1, -1, -1, 1, 1]
        assert basis(view)[0].startswith("Based on a matrix of 6 variables")


@pytest.mark.parametrize("method", METHODS)
def test_a_column_of_noise_is_alone_or_a_weak_member(method):
    view = view_of(METHODS[method](X.assign(noise=np.random.default_rng(1).normal(size=200))))
    marks = view.labels(2) == 2 if method == "cluster" else weak_members_at(view, [2])[2]
    assert view.names[marks].tolist() == ["noise"]


@pytest.mark.parametrize("method", METHODS)
def test_the_basis_counts_rows_and_holes(method):
    holed = X.copy()
    holed.iloc[:5, 0] = np.nan
    rows, missing = basis(view_of(METHODS[method](holed)))
    used = "195 of the 200 rows: 5 were dropped for a missing value." if method == "varclus" else "all 200 rows."
    assert rows == f"Based on 6 variables and {used}"
    assert missing.startswith("5 values are missing, in 1 column.")


@pytest.mark.parametrize("method", ["cluster", "hclustvar", "varclus"])
def test_the_basis_tells_of_weights(method):
    weights = np.repeat([0.0, 1.0, 3.0], [20, 90, 90])
    rows, weighted, _ = basis(view_of(METHODS[method](X, weights=weights)))
    assert "180 of the 200 rows: 20 were dropped for a weight" in rows
    assert weighted == "The rows are weighted, and count as 144 unweighted rows."
    assert not view_of(METHODS[method](X, weights=np.full(200, 2.0))).weighted


def test_the_basis_names_columns_that_were_left_out():
    assert basis(view_of(cv.cluster(X, drop="a")))[-1] == "Left out (dropped on request): a."
