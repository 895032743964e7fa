"""Distances and similarities: their names, arguments and published values."""

import numpy as np
import pandas as pd
import pytest
from recorded import downloaded

from clustobs import agnes, as_dist, daisy, data, dist, scale

U = data("USArrests")


def test_ranges_in_any_form_and_an_empty_table():
    expected = daisy(U, "gower", ranges={"Murder": 20, "Rape": 50}).values
    for ranges in (pd.Series({"Rape": 50, "Murder": 20}), [20, None, np.nan, 50]):
        assert np.array_equal(daisy(U, "gower", ranges=ranges).values, expected)
    assert np.array_equal(daisy(U, "gower", ranges=U.max() - U.min()).values, daisy(U, "gower").values)
    with pytest.raises(ValueError, match="x has too few rows: 0"):
        scale(U.iloc[:0])


X = data("USArrests")


def test_spellings_of_distances():
    assert [dist(X, name).method for name in ("euclidian", "euclidi", "e", "c", "man")] == [
        *["euclidean"] * 3,
        "canberra",
        "manhattan",
    ]
    assert daisy(X, "euclidian").method == agnes(X, metric="euclidian", method="ave").diss.method == "euclidean"
    with pytest.raises(ValueError, match="method must be one of"):
        dist(X, "ma")


ARRESTS = scale(data("USArrests"))


def test_the_lectures_similarities():
    answers = [[1, 0, 0, 0, 0, 1, 0, 0, 0, 0], [1, 0, 0, 0, 0, 0, 1, 0, 0, 0]]
    assert 1 - dist(answers, "matching").values[0] == pytest.approx(0.8)
    assert 1 - dist(answers, "jaccard").values[0] == pytest.approx(1 / 3)
    mixed, types = [[1, 2, 0, 1, 0], [-1, 1, 0, 0, 1]], {"symm": [3, 4], "asymm": 5}
    gower = daisy(mixed, "gower", type=types, weights=[3, 1, 1, 1, 1], ranges={1: 5, 2: 5})
    assert 1 - gower.values[0] == pytest.approx(18 / 35)
    assert 1 - dist([[1, 2], [3, 0]], "cosine", weights=[4, 1]).values[0] == pytest.approx(12 / (8**0.5 * 6))


@pytest.mark.parametrize(
    ("ordered", "expected"), [(True, [0.8925, 0.7123, 0.4538, 0.4277]), (False, [0.9259, 0.7237, 0.6853, 0.5220])]
)
def test_gower_on_flower_as_cluster_2_1_4_gives_it(ordered, expected):
    flower = downloaded("flower").iloc[:12]
    if not ordered:
        flower = flower.assign(V5=flower["V5"].cat.as_unordered(), V6=flower["V6"].cat.as_unordered())
    found = daisy(flower, "gower", type={"asymm": ["V1", "V3"], "symm": "V2"}, weights=range(1, 9))
    assert found.values[:4].round(4).tolist() == expected


def test_rows_of_zeros_are_alike():
    zeros = [[0, 0], [0, 0]]
    assert dist(zeros, "canberra").values[0] == daisy(zeros, type={"asymm": [1, 2]}).values[0] == 0


def test_a_matrix_goes_back_to_a_dist():
    d = dist(ARRESTS)
    assert np.array_equal(as_dist(d.as_matrix()), d) and np.array_equal(as_dist(np.tril(d.as_matrix())), d)
    assert agnes(d.as_matrix(), diss=True).ac == agnes(ARRESTS).ac
