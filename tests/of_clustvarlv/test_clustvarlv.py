"""CLV against brute force and planted structure, and where R is wrong."""

import numpy as np
import pandas as pd
import pytest
from oracle import first_eigenvalue, greedy_tree, planted
from recorded import downloaded

from clustofvar import bootvar, rand
from clustvarlv import (
    CLV,
    LCLV,
    CLV_kmeans,
    boot_clv,
    cutree,
    data,
    get_comp,
    get_load,
    get_loading,
    get_partition,
    get_sparseload,
    get_weight,
    imput_clv,
    lm_CLV,
    plot_var,
    predict,
    scale,
    set_seed,
    summary,
)
from clustvarlv._boot import trimmed_means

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


def noisy(method, seed=0):
    rng = np.random.default_rng(seed)
    table, groups = planted(rng, 200, [6, 6, 6], signs=method == 1)
    return np.hstack([table, rng.normal(size=(200, 4))]), np.append(groups, [0] * 4), rng


@pytest.mark.parametrize("holes", [0, 0.03])
@pytest.mark.parametrize("method", [1, 2])
def test_strategies_find_the_noise_variables(method, holes):
    table, groups, rng = noisy(method)
    table[rng.random(table.shape) < holes] = np.nan
    options = {"method": method, "clust": 3, "nstart": 20, "rho": 0.5, "seed": 1}
    noise, sparse = (CLV_kmeans(table, strategy=strategy, **options) for strategy in ("kplusone", "sparselv"))
    assert rand(get_partition(noise), groups) == 1 and (get_partition(noise).iloc[18:] == 0).all()
    assert summary(noise).set_aside.tolist() == summary(sparse).zero_loading.tolist() == [19, 20, 21, 22]
    assert ((get_sparseload(sparse, "vector") == 0) == (groups == 0)).all()
    assert "put aside: 4" in repr(noise) and "zero loading: 4" in repr(sparse)
    assert summary(noise).number["noise cluster"] == 4 and "G.0" in get_partition(noise, type="matrix")
    for result in (noise, sparse):
        assert plot_var(result).get_legend().get_texts()[-1].get_text() == "others"


@pytest.mark.parametrize("strategy", ["kplusone", "sparselv"])
@pytest.mark.parametrize("method", [1, 2])
def test_a_threshold_that_discards_everything(method, strategy):
    result = CLV_kmeans(noisy(method)[0], method=method, clust=np.arange(22) % 2 + 1, strategy=strategy, rho=1)
    with pytest.warns(UserWarning, match="ended without variables"):
        assert summary(result).number.iloc[0] == 22
    assert not get_comp(result).to_numpy().any() and not get_loading(result, type="vector").any()


@pytest.mark.parametrize(
    ("method", "regression", "sizes"), [(2, False, [8] * 3), (1, True, [3] * 3), (1, True, [15] * 3)]
)
def test_imputation_beats_column_means(method, regression, sizes):
    rng = np.random.default_rng(0)
    table, groups = planted(rng, 200, sizes, noise=0.5, signs=method == 1)
    table = pd.DataFrame(table * rng.uniform(1, 3, len(groups)) + 10)
    hidden = rng.random(table.shape) < 0.04
    holes = table.mask(hidden)
    result = CLV(holes, method=method, nmax=3, graph=False)
    assert rand(get_partition(result, 3).to_numpy(), groups) == 1
    imputed = imput_clv(result, holes, K=3, regression=regression).X0imput
    assert (imputed.to_numpy() == table.to_numpy())[~hidden].all()
    assert norm(imputed - table) < 0.8 * norm(holes.fillna(holes.mean()) - table)


def test_what_no_component_covers_is_said_and_set_to_the_mean():
    table = pd.DataFrame(noisy(1)[0])
    table.iloc[0, :6], table.iloc[1, 20] = np.nan, np.nan
    result = CLV_kmeans(table, method=1, clust=3, nstart=10, strategy="kplusone", rho=0.5, seed=1)
    with pytest.warns(UserWarning, match="Rows 0 have no value"):
        assert get_comp(result).isna().sum().sum() == 1
    with pytest.warns(UserWarning, match="set to the mean"):
        imputed = imput_clv(result, table).X0imput
    assert imputed.iloc[1, 20] == pytest.approx(table[20].mean()) and imputed.notna().all(axis=None)
    assert imput_clv(CLV(SENSO, method=1, graph=False), SENSO, 2).X0imput.equals(SENSO.astype(float))


def test_a_tree_grows_even_if_every_pair_has_many_holes():
    table, groups = planted(np.random.default_rng(0), 200, [4, 4], noise=0.4)
    table[:80][np.arange(80)[:, None] % 8 != np.arange(8)] = np.nan
    assert get_partition(CLV(table, method=2, nmax=2, graph=False), 2).tolist() == groups.tolist()


def test_missing_values_warn_if_a_component_does_not_converge(monkeypatch):
    monkeypatch.setattr("clustvarlv._criteria.filling.MAX_ITER", 2)
    with pytest.warns(UserWarning, match="did not converge for K"):
        CLV(SENSO.mask(np.eye(12, 43, dtype=bool)), method=1, nmax=2, graph=False)


@pytest.mark.parametrize("case", ["row", "column"])
def test_bootstrap_is_reproducible_and_finds_the_planted_k(case):
    result = CLV(planted(np.random.default_rng(0), 60, [10, 10, 10])[0], method=2, nmax=5, graph=False)
    set_seed(3)
    boot = boot_clv(result, case, B=15, graph=False)
    assert boot.ARI.equals(boot_clv(result, case, B=15, graph=False, seed=3).ARI)
    assert boot.tmean["ARI"].idxmax() == 3 and (boot.tmean.loc[3] == 1).all()
    assert np.asarray(boot).shape == (5, 4, 15) and np.isnan(np.asarray(boot)[0]).all()


def test_bootstrap_indices_count_pairs_and_keep_external_data():
    result = CLV(PREF, Xr=SENSO, method=2, nmax=3, graph=False)
    rows = bootvar(PREF, seed=1).Xboot_quanti.index
    again = CLV(PREF.loc[rows], Xr=SENSO.loc[rows], method=2, nmax=3, graph=False)
    first, second = (
        (p[:, None] == p)[np.triu_indices(60, 1)] for p in (get_partition(r, 3).to_numpy() for r in (result, again))
    )
    boot = boot_clv(result, B=1, graph=False, seed=1).tmean.loc[3]
    expected = [(first == second).mean(), second[first].mean(), (~second[~first]).mean()]
    np.testing.assert_allclose(boot[["Rand", "CoheP", "IsolP"]], expected)
    assert trimmed_means(np.array([[0.0], [1], [2], [3], [4], [5], [100]]))[0] == pytest.approx(3)


@pytest.mark.parametrize("strategy", ["none", "kplusone", "sparselv"])
@pytest.mark.parametrize("method", [1, 2])
def test_lm_clv_finds_the_groups_that_matter(method, strategy):
    table, groups, rng = noisy(method)
    first = table[:, :6] * np.sign(np.corrcoef(table[:, :6].T)[0])
    y = 2 * first.mean(axis=1) + 0.3 * rng.normal(size=200)
    result = lm_CLV(
        table,
        y,
        method,
        shrinkp=[0.3, 1],
        strategy=strategy,
        rho=0.5,
        validation=True,
        id_test=range(1, 41),
        maxiter=20,
    )
    for model in result:
        found = groups[[int(name[2:]) - 1 for name in model.Group[1]]]
        assert 1 in found and set(found) <= ({0, 1} if strategy == "none" else {1})
        assert model.RMSE_val[-1] < 0.5 * model.RMSE_val[0]
        predicted = predict(result, table[:40], model.shrinkp).predictions.iloc[:, -1]
        assert np.sqrt(np.mean((predicted - y[:40]) ** 2)) == pytest.approx(model.RMSE_val[-1])


def test_two_classes_with_validation():
    decathlon = data("decathlon")
    X, y = decathlon.iloc[:, :10], decathlon["Competition"]
    model = lm_CLV(X, y, maxiter=8)[1]
    assert model.error_rate_cal[0] == pytest.approx(13 / 41) and model.ERRrate_cal[0] == pytest.approx(28 / 41)
    result = lm_CLV(X, y, maxiter=8, validation=True, id_test="SEBRLE")
    wrong = result.predict(X.iloc[:1]).responses.iloc[0, -1] != 0
    assert result[1].error_rate_val[-1] == wrong and result[1].rocAUC_val is None
