"""`hmisc.redun` against R's answers, and against refitting every regression."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from clustvar import data
from clustvar.hmisc import redun
from clustvar.hmisc._splines import knots_for

RECORDED = json.loads(Path(__file__).with_name("redun_and_vif.json").read_text())
TABLES = {"wine": data("wine").iloc[:, :8], "decathlon": data("decathlon").drop(columns="Points")}


def normal(n, p, seed=0):
    return pd.DataFrame(np.random.default_rng(seed).normal(size=(n, p))).add_prefix("x")


def refitted(X, target, predictors):
    centred = X - X.mean()
    scaled = centred / np.linalg.norm(centred, axis=0)
    fit = scaled[predictors] @ np.linalg.lstsq(scaled[predictors], scaled[target], rcond=1e-9)[0]
    return 1 - np.sum((scaled[target] - fit) ** 2)


@pytest.mark.parametrize("case", RECORDED["redun"])
def test_it_gives_rs_answers(case):
    X = TABLES[case["table"]]
    result = redun(X, **case["arguments"])
    assert result.Out == [X.columns[j - 1] for j in case["Out"]]
    assert_allclose(result.rsq1, case["rsq1"], atol=1e-9)
    assert_allclose(result.rsquared, case["rsquared"], atol=1e-9)
    assert_allclose(np.concatenate(list(result.r2later.values())), case["r2later"], atol=1e-9)
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


@pytest.mark.parametrize("seed", range(4))
def test_updates_stay_right_after_exact_dependencies(seed):
    X = normal(80, 8, seed).cumsum(axis=1)
    X = X.assign(total=X.x0 + 1e-3 * X.x1 + X.x2, copy=2000 - 3 * X.x4, gap=X.x2 - X.x5)
    result = redun(X, 0.7, nk=0)
    assert result.Out[:3] == ["x0", "x2", "x4"] and len(result.Out) > 3
    assert_allclose(result.rsq1, [refitted(X, name, X.columns.drop(name)) for name in X], atol=1e-10)
    for step, name in enumerate(result.Out):
        left = X.columns.drop(result.Out[: step + 1])
        assert_allclose(result.rsquared[name], refitted(X, name, left), atol=1e-10)
        assert_allclose(result.r2later[name], [refitted(X, gone, left) for gone in result.Out[:step]], atol=1e-10)


def test_a_copy_with_splines_leaves_the_rest_as_without_it():
    X = normal(200, 6).cumsum(axis=1)
    plain = redun(X, 0.7)
    copied = redun(pd.concat([X.x5.rename("copy") * 2, X], axis=1), 0.7)
    assert copied.Out == ["copy", *plain.Out]
    assert_allclose(copied.rsquared, [1, *plain.rsquared], atol=1e-10)
    assert redun(X.assign(copy=X.x1), 1).Out == ["x1"]


def test_holes_constants_rare_levels_and_few_values():
    X = normal(60, 3).assign(one=1.0, rare=[1] + [0] * 59, grade=np.arange(60) % 3)
    X.loc[[4, 7], "x1"] = np.nan
    with pytest.warns(UserWarning, match="constant.*'one'"), pytest.warns(UserWarning, match="linear: 'grade'"):
        result = redun(X, minfreq=3)
    assert (result.n, result.na_action["omit"], result.toofew) == (58, [4, 7], ["one", "rare"])
    assert result.vtype.tolist() == ["s", "s", "s", "l"]
    assert "left out for missing values: 2" in repr(result) and "no redundant variables" in repr(result)


@pytest.mark.parametrize(
    ("X", "arguments", "message"),
    [
        (normal(30, 3), {"nk": 2}, "nk must be 0"),
        (normal(30, 3), {"r2": 90}, "r2 must be"),
        (normal(30, 3).assign(empty=np.nan), {}, "the most: 'empty'"),
        (normal(12, 7), {"type": "adjusted"}, "no adjusted"),
        (normal(4, 2001), {}, "the limit is 2,000"),
    ],
)
def test_bad_input_is_refused(X, arguments, message):
    with pytest.raises(ValueError, match=message):
        redun(X, **arguments)


@pytest.mark.parametrize(
    ("values", "in_r"),
    [
        (np.arange(-30, 90).clip(0), [1, 6.35, 45.5, 85]),
        (np.arange(-30, 90).clip(0, 60), [1, 30, 55.2, 59]),
        (np.arange(30) % 6 + 1, [2, 3, 4, 5]),
        (np.append([5] * 110, range(10)), []),  # R stops.
    ],
)
def test_knots_of_heaped_values_are_rs(values, in_r):
    assert_allclose(knots_for(values.astype(float), 4), in_r)
