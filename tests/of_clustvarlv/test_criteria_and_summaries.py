"""CLV's criteria and summaries, against brute force and the paper."""

import numpy as np
import pandas as pd
import pytest
from oracle import first_eigenvalue, greedy_tree, planted
from recorded import downloaded

from clustvarlv import (
    CLV,
    LCLV,
    cutree,
    data,
    get_comp,
    get_load,
    get_loading,
    get_partition,
    get_weight,
    plot_var,
    predict,
    scale,
    summary,
)

SENSO, PREF = data("apples_sh").senso, data("apples_sh").pref
norm = np.linalg.norm
# Each homogeneity as the papers define it, from a cluster's columns X, its rows Z of Xu, Xr, and n - 1.
CRITERIA = {
    (1, ""): lambda X, Z, Xr, m: first_eigenvalue(X) / m,
    (2, ""): lambda X, Z, Xr, m: norm(X.sum(axis=1)) / m**0.5,
    (1, "r"): lambda X, Z, Xr, m: first_eigenvalue(Xr.T @ X) / m,
    (2, "r"): lambda X, Z, Xr, m: norm(Xr.T @ X.sum(axis=1)) / m,
    (1, "u"): lambda X, Z, Xr, m: first_eigenvalue(X.T @ X @ Z) / m / first_eigenvalue(X @ Z),
    (2, "u"): lambda X, Z, Xr, m: norm((X @ Z).T @ X.sum(axis=1)) / m**0.5 / norm(X @ Z),
    (0, "ru"): lambda X, Z, Xr, m: norm((X @ Z).T @ Xr, 2) / m,
}


@pytest.mark.parametrize("n", [7, 60])
@pytest.mark.parametrize(("method", "external"), CRITERIA)
def test_every_criterion_equals_brute_force(method, external, n):
    rng = np.random.default_rng(n)
    X = planted(rng, n, [10, 8, 8], signs=True)[0] * rng.uniform(0.5, 2, 26)
    X, Xr, Z = X - X.mean(axis=0), scale(rng.normal(size=(n, 4))).to_numpy(), rng.normal(size=(26, 3))
    given = {"Xr": Xr if "r" in external else None, "Xu": Z if "u" in external else None, "sX": False, "nmax": 4}
    result = CLV(X, method=method, graph=False, **given) if method else LCLV(X, **given)

    def homogeneity(members):
        return CRITERIA[method, external](X[:, members], Z[members], Xr, n - 1)

    expected = greedy_tree(homogeneity, 26)
    np.testing.assert_allclose(result.tabres["agg.crit.hac"], [cost for *_, cost in expected], rtol=1e-7, atol=1e-9)
    labels = get_partition(result, 3).to_numpy()
    total = sum(homogeneity(np.flatnonzero(labels == g)) for g in np.unique(labels))
    assert result.tabres["clust.crit.cc"].iloc[-3] == pytest.approx(total)
    assert cutree(result, 3).tolist() == result["partition3"].clusters.iloc[0].tolist()

    predicted, components = predict(result, X, K=3, Xr=given["Xr"]), get_comp(result, 3)
    for new, old in [(predicted, components)] if method else [(predicted[f], components[f]) for f in components]:
        np.testing.assert_allclose(new, old, atol=1e-10)
    if external == "u":
        P, u = X[:, labels == 1] @ Z[labels == 1], get_load(result, 3)["Comp1"]
        np.testing.assert_allclose(components["Comp1"], P @ u / norm(P, 2 if method == 1 else "fro"), atol=1e-10)


def test_the_papers_aupa_example():
    described = summary(CLV(downloaded("AUPA_psycho"), method="directional", graph=False), K=5)
    assert described.number.tolist() == [6, 5, 5, 5, 10] and round(described.prop_tot, 4) == 0.4368
    # The paper prints 0.71 for the third, where the formula gives 0.704.
    assert described.alpha.round(2).tolist() == [0.87, 0.63, 0.70, 0.60, 0.80]


def test_alpha_follows_its_formula():
    described = summary(CLV(SENSO, method=1, graph=False), 4)
    group = described.groups[2]
    mean_r = (
        (scale(SENSO[group.index]) * np.sign(group["cor in group"]))
        .corr()
        .to_numpy()[np.triu_indices(len(group), 1)]
        .mean()
    )
    assert described.alpha["Group.2"] == pytest.approx(len(group) * mean_r / (1 + (len(group) - 1) * mean_r))


def test_summary_reports_a_variables_own_group_with_external_data():
    result = CLV(PREF, Xr=SENSO, method=2, graph=False)
    own = summary(result, 3).groups[2]["cor in group"]
    np.testing.assert_allclose(own, PREF[own.index].corrwith(get_comp(result, 3)["Comp2"]))


def test_lclv_centres_both_ways_and_takes_few_variables():
    X, Z = PREF.iloc[:, :9], np.random.default_rng(0).random((9, 2))
    result = LCLV(X, SENSO, Z, ccX=True)
    assert result.param.nmax == 9 and get_partition(result, 9).tolist() == list(range(1, 10))
    np.testing.assert_allclose(result.tabres, LCLV(X.sub(X.mean(axis=1), axis=0), SENSO, Z).tabres)
    pd.testing.assert_frame_equal(get_load(result, 2).loading_v, get_weight(result, 2).weight_v)


@pytest.mark.parametrize("method", [1, 2])
@pytest.mark.parametrize("K", [1, 3, 4])
def test_clusters_of_one_variable_work_everywhere(method, K):
    result = CLV(data("USArrests"), method=method, graph=False)
    described = summary(result, K)
    assert all(table.notna().all(axis=None) for table in described.groups.values())
    assert ("undefined" in repr(described)) == (K > 1)
    assert [len(part) for part in get_loading(result, K, graph=True).values()] == described.number.tolist()
    assert get_comp(result, K, graph=True).shape == (50, K) and get_partition(result, K, "matrix").shape == (4, K)
    assert len(plot_var(result, K, label=True, beside=True).axes) == K


def test_a_constant_column_is_allowed_without_scaling():
    with pytest.warns(UserWarning, match="constant columns.*'k'"):
        result = CLV(SENSO.assign(k=1.0), method=1, sX=False, graph=False)
    assert result.tabres["agg.crit.hac"].iloc[0] == 0 and result.to_frame(3).notna().all(axis=None)
