"""Arithmetic on a distance acts on each pair, as in R."""

import numpy as np
import pandas as pd
import pytest

from clustobs import daisy, dist, hclust

X = pd.DataFrame({"x": [0.0, 3, 0], "y": [0.0, 4, 1]}, index=list("abc"))
FORMULAS = [
    "1/(1+d)",
    "1-d",
    "d-1",
    "2*d",
    "d*2",
    "d/max(d)",
    "d**2",
    "d**-1",
    "2**d",
    "-d",
    "abs(1-d)",
    "(d+d*d)/2",
    "d//2",
    "d%2",
]


@pytest.mark.parametrize("measure", [dist, daisy])
@pytest.mark.parametrize("formula", FORMULAS)
def test_it_keeps_the_labels_and_a_zero_diagonal(measure, formula):
    d = measure(X)
    found = eval(formula, {"d": d})
    np.testing.assert_allclose(found.values, eval(formula, {"d": measure(X).values}))
    assert list(found.labels) == list("abc")
    assert not np.diag(found.as_matrix()).any()
    np.testing.assert_array_equal(d.values, measure(X).values)


def test_comparisons_rounding_and_arrays():
    d = dist(X)
    assert (d < 2).tolist() == [False, True, False]
    assert round(d, 1).values.tolist() == [5, 1, 4.2]
    assert type(d * np.ones(3)) is np.ndarray
    assert list((dist(X.to_numpy()) + d).labels) == list("abc")


def test_what_makes_no_sense_is_refused():
    d = dist(X)
    for other in (X.iloc[::-1], X.iloc[:2]):
        with pytest.raises(ValueError, match="same rows"):
            d + dist(other)
    with pytest.raises(TypeError):
        d + "1"
    with pytest.raises(ValueError, match="infinite"):
        hclust(1 / (d - 1))
