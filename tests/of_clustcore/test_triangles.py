"""One triangle of a matrix stands for the whole of it."""

import numpy as np
import pandas as pd
import pytest

from clustcore.tables.matrices import read_matrix
from clustobs import as_dist, princomp
from clustofvar import data, hclustvar, hclustvar2
from clustvar import prune, varclus

ROWS = data("decathlon").iloc[:, :6]
R = ROWS.corr()
pytestmark = pytest.mark.filterwarnings("error")


def triangle(matrix, lower=True, diagonal=True, blank=np.nan):
    kept = np.tri(len(matrix), k=0 if diagonal else -1, dtype=bool)
    return matrix.astype(object if isinstance(blank, str) else float).where(kept if lower else kept.T, blank)


def assert_whole(given, expected):
    read = read_matrix(given)
    np.testing.assert_allclose(read.values, expected)
    assert list(read.names) == list(expected.columns)


@pytest.mark.parametrize("lower", [True, False])
@pytest.mark.parametrize("blank", [np.nan, "", "\N{EM DASH}"])
@pytest.mark.parametrize("matrix", [R, 100 * ROWS.cov()])
def test_a_blank_half_is_no_guess(matrix, blank, lower):
    given = triangle(matrix, lower, blank=blank)
    before = given.copy()
    assert_whole(given, matrix)
    assert_whole(given.astype(str), matrix)
    pd.testing.assert_frame_equal(given, before)


@pytest.mark.parametrize("lower", [True, False])
@pytest.mark.parametrize(
    ("diagonal", "blank", "guess"), [(True, 0, "zeros"), (False, np.nan, "with 1"), (False, 0, "zeros.*with 1")]
)
def test_zeros_and_an_empty_diagonal_warn(diagonal, blank, guess, lower):
    with pytest.warns(UserWarning, match=guess):
        assert_whole(triangle(R, lower, diagonal, blank), R)


@pytest.mark.parametrize("lower", [True, False])
@pytest.mark.parametrize("part", [np.s_[1:, :-1], np.s_[1:, :], np.s_[:, :-1]])
def test_the_empty_row_and_column_may_be_left_out(part, lower):
    given = triangle(R, diagonal=False).iloc[part]
    with pytest.warns(UserWarning, match="with 1"):
        assert_whole(given if lower else given.T, R)


def test_a_diagonal_that_may_hold_reliabilities_warns():
    with pytest.warns(UserWarning, match="taken as variances"):
        read_matrix(triangle(R - 0.1 * np.eye(6)))


def test_what_cannot_be_completed_is_refused():
    with pytest.raises(ValueError, match="put the variances on the diagonal"):
        read_matrix(triangle(100 * ROWS.cov(), diagonal=False))
    holed = triangle(R)
    holed.iloc[3, 1] = np.nan
    with pytest.raises(ValueError, match="missing value"):
        read_matrix(holed)
    with pytest.raises(ValueError, match="same order"):
        read_matrix(triangle(R).set_axis(R.index[::-1]))


def test_a_diagonal_matrix_is_whole():
    np.testing.assert_array_equal(read_matrix(np.eye(3)).values, np.eye(3))


def test_every_method_takes_a_triangle():
    given = triangle(R)
    np.testing.assert_allclose(hclustvar2(given.to_numpy()).height, hclustvar2(R).height)
    pd.testing.assert_frame_equal(varclus(given, matrix=True).structure, varclus(R, matrix=True).structure)
    assert list(prune(given, 0.5).kept) == list(prune(R, 0.5).kept)


def test_a_triangle_taken_as_rows_warns():
    with pytest.warns(UserWarning, match="looks like a correlation or covariance matrix"):
        hclustvar(triangle(ROWS.cov(), blank=0))


@pytest.mark.parametrize("lower", [True, False])
def test_princomp_and_as_dist_take_a_triangle(lower):
    np.testing.assert_allclose(princomp(covmat=triangle(R, lower)).sdev, princomp(covmat=R).sdev)
    np.testing.assert_allclose(as_dist(triangle(1 - R, lower, diagonal=False)).values, as_dist(1 - R).values)


def test_as_dist_says_when_it_ignores_zeros_below_the_diagonal():
    with pytest.warns(UserWarning, match="taken from above"):
        np.testing.assert_allclose(as_dist(np.triu(1 - R)).values, as_dist(1 - R).values)


def test_prune_takes_a_triangle_without_its_empty_row_and_column():
    with pytest.warns(UserWarning, match="with 1"):
        kept = prune(triangle(R, diagonal=False).iloc[1:, :-1], 0.5, matrix=True).kept
    assert list(kept) == list(prune(R, 0.5).kept)


def test_constants_holes_and_dropped_variables_are_taken_only_on_request():
    given = ROWS.assign(same=1.0).corr()
    given.iloc[0, 1] = given.iloc[1, 0] = np.nan
    read = read_matrix(given, constants=True, holes=True, drop="400m")
    assert read.left_out == {"same": "constant", "400m": "dropped on request"}
    np.testing.assert_allclose(read.correlations(limit=1.1), given.loc[read.names, read.names])
    for options in ({}, {"constants": True}):
        with pytest.raises(ValueError, match="missing value"):
            read_matrix(given, **options)
