"""Correlations of ordered columns: their order, and estimates out of range."""

import numpy as np
import pandas as pd
import pytest

from clustobs import daisy
from clustvar import correlations


def test_a_polyserial_estimate_beyond_one_is_pointed_out():
    x, noise = np.random.default_rng(1).normal(size=(2, 2000))
    X = pd.DataFrame({"inc": np.exp(x), "top": x + 0.6 * noise > 2})
    with pytest.warns(UserWarning, match="polyserial correlation of 'top' and 'inc'.*logarithm"):
        correlations(X, "polychoric")
    assert correlations(X.assign(inc=x), "polychoric").iloc[0, 1] == pytest.approx(1.36**-0.5, abs=0.06)


def test_a_polars_enum_has_an_order_for_correlations_alone():
    pl = pytest.importorskip("polars")
    answers = pl.Series(["low", "mid", "high", "mid"], dtype=pl.Enum(["low", "mid", "high"]))
    X = pl.DataFrame({"answer": answers, "x": [1.0, 2.0, 3.0, 2.0]})
    assert correlations(X).iloc[0, 1] == pytest.approx(1)
    assert daisy(X[["answer"]], "gower").values.tolist() == [1, 1, 1, 1, 0, 1]
