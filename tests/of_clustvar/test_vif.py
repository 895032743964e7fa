"""`vif`, and `prune` with ``vif``, ``keep`` and ``by``."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from clustvar import data, prune, vif
from clustvar.sklearn import Prune

RECORDED = json.loads(Path(__file__).with_name("redun_and_vif.json").read_text())
ARRESTS = data("USArrests")


def normal(n, p, seed=0):
    return pd.DataFrame(np.random.default_rng(seed).normal(size=(n, p))).add_prefix("x")


def by_inversion(X):
    return np.diag(np.linalg.inv(X.dropna().corr()))


def with_total():
    X = normal(200, 5)
    return X.assign(total=X.x0 + X.x1 + X.x2)


def test_it_gives_cars_generalised_factors():
    result = vif(data("wine").iloc[:, :8])
    assert_allclose(result["vif"], RECORDED["vif"], rtol=1e-9)
    assert_allclose(result["se_factor"], RECORDED["se_factor"], rtol=1e-9)
    assert result["df"].tolist() == [2, 3, 1, 1, 1, 1, 1, 1]


@pytest.mark.parametrize("part", [1, 1e-2, 1e-5])
def test_exact_dependencies_are_infinite_and_named(part):
    X = normal(100, 6)
    town = pd.Series(np.arange(100) % 6).map(dict(enumerate("abcdef")))
    base = X.assign(town=town)
    result = vif(base.assign(total=X.x0 + part * X.x1, copy=2000 - X.x2, region=town < "c"))
    assert result.index[np.isfinite(result["vif"])].tolist() == ["x3", "x4", "x5"]
    named = result.loc[["total", "x1", "x2", "town", "x3"], "depends_on"].tolist()
    assert named == [["x0", "x1"], ["x0", "total"], ["copy"], ["region"], []]
    assert_allclose(result["vif"].iloc[3:6], vif(base)["vif"].iloc[3:6], rtol=1e-9)


def test_a_near_dependency_is_finite():
    X = normal(100, 3)
    X["x2"] = X.x0 + X.x1 + 1e-4 * X.x2
    assert_allclose(vif(X)["vif"], by_inversion(X), rtol=1e-6)


def test_holes_constants_and_weights():
    X = ARRESTS.mask(np.eye(50, 4, dtype=bool))
    with pytest.warns(UserWarning, match="46 of its 50"), pytest.warns(UserWarning, match="no vif: 'one'"):
        assert_allclose(vif(X.assign(one=1))["vif"], [*by_inversion(X), np.nan])
    counts = np.arange(50) % 3
    assert_allclose(vif(ARRESTS, weights=counts)["vif"], by_inversion(ARRESTS.iloc[np.repeat(range(50), counts)]))
    assert vif(ARRESTS[["Rape"]])["vif"].tolist() == pytest.approx([1])


@pytest.mark.filterwarnings("ignore:X has missing", "ignore:Some variables")
@pytest.mark.parametrize("seed", range(6))
def test_prune_drops_the_most_inflated_until_none_is_above(seed):
    X = normal(150, 12, seed).cumsum(axis=1).mask(normal(150, 12, seed + 9) > (2.2 if seed % 2 else 9))
    result = prune(X, 0.95, vif=3)
    assert by_inversion(X[result.kept]).max() <= 3
    assert set(prune(X.iloc[:, ::-1], 0.95, vif=3).kept) == set(result.kept)
    assert all(names and set(names) <= set(result.kept) for names in result.table["predicted_from"])
    if not seed % 2:
        left = X[prune(X, 0.95).kept]
        while by_inversion(left).max() > 3:
            left = left.drop(columns=left.columns[by_inversion(left).argmax()])
        assert result.kept == list(left)
        for name, row in result.table.iterrows():
            assert_allclose(row["r2"], 1 - 1 / by_inversion(X[[name, *row["predicted_from"]]])[0])


def test_a_total_goes_before_its_parts_unless_the_user_says_otherwise():
    X = with_total()
    result = prune(X, 0.9, vif=10)
    assert result.dropped == ["total"] and sorted(result.table.loc["total", "predicted_from"]) == ["x0", "x1", "x2"]
    assert result.summary().predicted["r2"].tolist() == pytest.approx([1])
    assert not result.to_frame()["stands_for"].any() and "vif down to 10: 1" in repr(result)
    assert prune(X, 0.9, vif=10, keep=["total", "x0", "x2"]).dropped == ["x1"]
    assert prune(X, 0.9, vif=10, by=[3, 2, 1, 0, 0, 4]).dropped == ["x2"]


def test_a_protected_variable_is_deflated_by_dropping_others():
    X = normal(300, 5)
    X["x4"] = X.sum(axis=1)
    result = prune(X, 0.9, vif=3, keep="x4")
    assert "x4" in result.kept and by_inversion(X[result.kept]).max() <= 3
    with pytest.warns(UserWarning, match="stay above vif=3"):
        assert not prune(X, 0.9, vif=3, keep=X.columns).dropped


def test_more_columns_than_rows():
    X = data("wine").iloc[:, 2:]
    with pytest.warns(UserWarning, match="only 21 complete rows"):
        assert by_inversion(X[prune(X, 1, vif=5).kept]).max() <= 5


def test_keep_and_by_decide_among_pairs():
    assert prune(ARRESTS, 0.65, keep=["Murder"]).kept == ["Murder", "UrbanPop", "Rape"]
    assert prune(ARRESTS.assign(one=1), 0.65, keep=["Murder", "Assault", "one"]).dropped == ["Rape"]
    assert "one" in prune(ARRESTS.assign(one=1), 0.65, keep="one").kept
    scores = pd.Series({"Rape": 3e-20, "Assault": 2e-20, "Murder": 1e-20, "UrbanPop": 0, "other": 9})
    assert prune(ARRESTS, 0.65, by=scores).dropped == ["Assault"]
    assert prune(ARRESTS.corr(), 0.65, by=scores, keep=["Assault"]).dropped == ["Murder", "Rape"]


def test_the_selector_takes_the_same_arguments():
    X = with_total()
    selector = Prune(vif=10, keep=["total"], by=pd.Series([3, 1, 2, 0, 0, 0], X.columns)).fit(X)
    assert selector.result_.dropped == ["x1"]
    assert Prune(vif=10, keep=["x5"], by=[3, 1, 2, 0, 0, 0]).fit_transform(X.to_numpy()).shape == (200, 5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: vif(ARRESTS.corr()), "needs rows"),
        (lambda: vif(np.zeros((3, 5001))), "the limit is 5,000"),
        (lambda: vif(ARRESTS.assign(thin=[1, 2, 4] + [np.nan] * 47)), "the most: 'thin'"),
        (lambda: prune(ARRESTS.corr(), 0.9, vif=5), "needs rows"),
        (lambda: prune(ARRESTS, 0.9, vif=0.5), "vif must be at least 1"),
        (lambda: prune(ARRESTS, 0.9, keep=["murder"]), "'murder' is not among"),
        (lambda: prune(ARRESTS, 0.9, by=[1, 2]), "each of the 4"),
        (lambda: prune(ARRESTS, 0.9, by=[1, 2, 3], target="Rape"), "only one"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
