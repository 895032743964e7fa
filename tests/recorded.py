"""Answers recorded from R: the tables that the cases load, and the comparison."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import clustobs
import clustofvar
import clustvarlv
from clustofvar import data

RECORDED_PRECISION = 1e-12  # The files hold 13 significant digits.
CASES = [
    case
    for file in sorted(Path(__file__).with_name("r_answers").glob("*.json"))
    for case in json.loads(file.read_text())
]


def downloaded(name):
    try:
        return data(name)
    except OSError:
        pytest.skip(f"the data set {name} is not in the cache that CLUSTVAR_DATA names")


def load(name):
    if name in ("senso", "pref"):
        return data("apples_sh")[name]
    return data(name) if name in ("decathlon", "wine", "USArrests") else downloaded(name)


def holes(frame, step):
    """Remove every step-th value, counted down the columns."""
    return frame.mask(np.arange(1, frame.size + 1).reshape(frame.shape, order="F") % step == 0)


def traits(frame):
    """Three made-up descriptors for each column."""
    return pd.DataFrame(np.outer(np.arange(1, frame.shape[1] + 1), [7, 11, 17]) % 23 / 23 + 0.1, index=frame.columns)


def run(case, load=load):
    scope = {"np": np, "pd": pd, "load": load, "holes": holes, "traits": traits}
    for package in (clustofvar, clustvarlv, clustobs):
        scope.update({name: getattr(package, name) for name in package.__all__})
    exec(case["python"], scope)
    for check in case["checks"]:
        compare(eval(check["python"], scope), check)


def compare(actual, check):
    """Judge each cell on its own: a large value excuses no error in another."""
    expected = check["expected"]
    how = check["how"]
    what = check["python"]
    if how == "any_order":
        assert sorted(map(str, actual.index)) == sorted(expected["index"]), what
        actual = actual.rename(str).loc[expected["index"]]
    for axis in {"index", "columns"} & set(expected):
        assert [str(label) for label in getattr(actual, axis)] == expected[axis], what
    wanted = np.array(expected["values"])
    if wanted.dtype.kind == "U":
        assert [str(value) for value in np.ravel(actual)] == wanted.ravel().tolist(), what
        return
    wanted = np.squeeze(wanted.astype(float))
    got = np.squeeze(np.asarray(actual, dtype=float))
    assert got.shape == wanted.shape, what
    if how == "partition":
        assert np.array_equal(got[:, None] == got, wanted[:, None] == wanted), what
        assert np.array_equal(got == 0, wanted == 0), what
    else:
        signs = np.where((got * wanted).sum(axis=0) < 0, -1, 1) if how == "column_signs" else 1
        np.testing.assert_allclose(got * signs, wanted, rtol=RECORDED_PRECISION, atol=check["tol"], err_msg=what)
