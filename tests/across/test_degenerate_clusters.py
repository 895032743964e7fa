"""Clusters of copies, of variables that cancel, and of no variables."""

import numpy as np
import pandas as pd
import pytest

from clustofvar import data, hclustvar, hclustvar2, summary
from clustofvar.sklearn import ClustOfVar
from clustvarlv import CLV, CLV_kmeans, get_comp, lm_CLV

U = data("USArrests")


def test_nested_factors_are_named_once():
    rng = np.random.default_rng(0)
    service = rng.random(200) < 0.7
    table = pd.DataFrame({name: np.where(service, rng.choice(["yes", "no"], 200), "no service") for name in "ab"})
    with pytest.warns(UserWarning, match=r"'a' with 'b'.*R skips") as caught:
        tree = hclustvar(rng.normal(size=(200, 2)), table)
    assert len(caught) == 1 and tree.height[0] == pytest.approx(0, abs=1e-12)
    with pytest.warns(UserWarning, match="'Rape' with 'copy'"):
        hclustvar2(U.assign(copy=U["Rape"]).corr())
    assert ClustOfVar().fit(U.assign(copy=U["Rape"])).n_clusters_ == 2  # A pipeline has no R to differ from.


@pytest.mark.parametrize("holes", [False, True])
def test_variables_that_cancel_have_a_zero_component(holes):
    dummies = pd.get_dummies(pd.Series(np.arange(30) % 3)).astype(float) * 0.1
    if holes:
        dummies = pd.concat([dummies, 1 - dummies], axis=1, ignore_index=True)
        dummies.iloc[[0, 1, 2], [0, 3]] = np.nan
    result = CLV(dummies, method="local", graph=False)
    assert not get_comp(result, 1).to_numpy().any() and not result.to_frame(1)["r2_own"].any()
    with pytest.warns(UserWarning, match="cancel each other"):
        described = summary(result, 1)
    assert holes or described.alpha.isna().all()


def test_boosting_takes_no_step_along_a_zero_component():
    X = pd.get_dummies(pd.Series(np.arange(30) % 3)).astype(float)
    model = lm_CLV(X, np.random.default_rng(0).normal(size=30), method="local")[1]
    assert max(map(abs, model.Alpha.values())) < 10


def test_an_emptied_cluster_has_no_component():
    options = {"Xr": U[["UrbanPop"]], "sXr": True, "method": 1, "clust": [1, 1, 2], "iter_max": 1}
    with pytest.warns(UserWarning, match="did not converge"):
        result = CLV_kmeans(U[["Murder", "Assault", "Rape"]], **options)
    with pytest.warns(UserWarning, match="ended without variables"):
        assert summary(result).prop_tot == pytest.approx(1 / 3)
    assert not result.comp["Comp2"].any() and not result.loading["Comp2"].any()
