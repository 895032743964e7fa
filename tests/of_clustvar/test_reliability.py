"""`reliability` against the recorded answers of psych and lavaan, and against brute force."""

import json
import pickle
import pickletools
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from clustcore.base.advice import Refusal
from clustvar import CLV, CLV3W, cluster, cutreevar, data, hclustvar, hclustvar2, hmisc, reliability, varclus
from clustvar._scales.confirmatory import confirmatory_fit
from clustvar._scales.items import item_table
from clustvar._scales.model_text import model_text

pytestmark = pytest.mark.filterwarnings("ignore::clustcore.base.advice.Caution")
ANSWERS = Path(__file__).with_name("reliability_answers.json")
STATISTICS = ["mean", "sd", "alpha", "alpha_low", "alpha_high", "omega"]


def survey(sizes=(5, 4, 3), n=300, seed=1, holes=0.0):
    """Ratings from 1 to 5 and their key. The second item of each scale is reversed."""
    rng = np.random.RandomState(seed)  # Its stream is frozen, as recorded answers need.
    factors = 0.85 * rng.normal(size=(n, len(sizes))) + 0.5 * rng.normal(size=(n, 1))
    key = {name: [f"{name}{j}" for j in range(1, size + 1)] for name, size in zip("abcdefgh", sizes)}
    columns = {}
    for factor, items in zip(factors.T, key.values()):
        for j, item in enumerate(items):
            loading = rng.uniform(0.6, 1.0) * (-1 if j == 1 else 1)
            columns[item] = np.clip(np.round(3.2 + loading * factor + 0.8 * rng.normal(size=n)), 1, 5)
    X = pd.DataFrame(columns)
    return X.mask(rng.uniform(size=X.shape) < holes), key


def mirrored(X):
    return X.assign(**{name: 6 - X[name] for name in X if name.endswith("2")})


TABLES = {
    "complete": {},
    "holes": {"seed": 2, "holes": 0.05},
    "short scales": {"sizes": (4, 2, 1), "seed": 3},
    "one scale": {"sizes": (6,), "n": 80, "seed": 4},
    "saturated": {"sizes": (3,), "seed": 5},
    "many scales": {"sizes": (3, 6, 4, 5, 3, 4), "n": 500, "seed": 6, "holes": 0.01},
}


def of_survey(**options):
    X, key = survey(**options)
    return reliability(cluster(X, groups=key))


def assert_same(first, second, columns=STATISTICS):
    np.testing.assert_allclose(first.scales[columns], second.scales[columns], atol=1e-9)
    np.testing.assert_allclose(first.items["r_rest"], second.items["r_rest"], atol=1e-9)


@pytest.mark.parametrize("name", TABLES)
def test_equals_psych_and_lavaan(name):
    X, key = survey(**TABLES[name])
    result = reliability(cluster(X, groups=key), min_answered=1)
    recorded = json.loads(ANSWERS.read_text())[name]
    for scale, wanted in recorded["scales"].items():
        items = result.items.loc[key[scale]]
        for field, values in wanted.items():
            got = items[field.removeprefix("item_")] if field.startswith("item_") else result.scales.loc[scale, field]
            # lavaan stops its iteration early.
            np.testing.assert_allclose(got, values, atol=1e-6 if field == "omega" else 1e-10, err_msg=field)
    np.testing.assert_allclose(result.fit[list(recorded["fit"])], list(recorded["fit"].values()), atol=1e-6)
    assert result.items.index[result.items["reversed"]].tolist() == [item for item in X if item.endswith("2")]
    doubt = {"holes": "145 complete rows of 300", "short scales": "'b1' got a negative residual variance"}.get(name)
    assert [doubt in caution for caution in result.cautions] == [True] * bool(doubt)


def brute_force_fit(S, factor_of):
    """The least discrepancy of a dense model in the items' own units, by a general optimiser; and its estimates."""
    p = len(S)
    k = factor_of.max() + 1
    is_free = np.bincount(factor_of)[factor_of] > 1

    def implied(x):
        pattern = np.eye(k)[factor_of] * x[:p, None]
        between = np.zeros((k, k))
        between[np.triu_indices(k, 1)] = x[2 * p :]
        return pattern @ (between + between.T + np.eye(k)) @ pattern.T + np.diag(x[p : 2 * p] * is_free)

    def discrepancy(x):
        roots = np.linalg.eigvals(np.linalg.solve(S, implied(x))).real
        return np.sum(np.log(roots) + 1 / roots - 1) if roots.min() > 0 else 1e6

    start = np.concatenate([np.sqrt(np.diag(S) / 2), np.diag(S) / 2, np.zeros(k * (k - 1) // 2)])
    best = optimize.minimize(discrepancy, start, jac="3-point", options={"gtol": 1e-8})
    return best.fun, best.x[:p], best.x[p : 2 * p], implied(best.x)


def alpha_of(Y, weights):
    variances = np.diag(np.cov(Y.T, aweights=weights))
    return Y.shape[1] / (Y.shape[1] - 1) * (1 - variances.sum() / np.cov(Y.sum(axis=1), aweights=weights))


@pytest.mark.parametrize("seed", range(6))
def test_equals_brute_force_with_weights(seed):
    rng = np.random.default_rng(seed)
    sizes = [int(rng.integers(4, 7)), *rng.integers(1, 5, seed % 3)]
    X, key = survey(sizes, n=400, seed=10 + seed)
    weights = rng.uniform(0.2, 2, len(X))
    n = weights.sum() ** 2 / (weights @ weights)
    result = reliability(cluster(X, groups=key, weights=weights))
    Y = mirrored(X)
    first = Y[key["a"]]
    _, loadings, residuals, _ = brute_force_fit(np.cov(first.T, aweights=weights), np.zeros(sizes[0], dtype=int))
    means = first.mean(axis=1)
    wanted = {
        "mean": np.average(means, weights=weights),
        "sd": np.sqrt(np.cov(means, aweights=weights)),
        "alpha": alpha_of(first, weights),
        "omega": loadings.sum() ** 2 / (loadings.sum() ** 2 + residuals.sum()),
    }
    assert result.scales.loc["a", list(wanted)].to_dict() == pytest.approx(wanted, abs=1e-7)
    for item in first:
        rest = first.drop(columns=item)
        C = np.cov(first[item], rest.sum(axis=1), aweights=weights)
        got = result.items.loc[item, ["sd", "r_rest", "alpha_if_dropped"]].tolist()
        assert got == pytest.approx([C[0, 0] ** 0.5, C[0, 1] / np.sqrt(C[0, 0] * C[1, 1]), alpha_of(rest, weights)])
    S = np.cov(Y.T, aweights=weights)
    discrepancy, _, _, implied = brute_force_fit(S, np.repeat(np.arange(len(sizes)), sizes))
    standardised = ((S - implied) / np.sqrt(np.outer(np.diag(S), np.diag(S))))[np.tril_indices(len(S))]
    assert result.fit["chisq"] == pytest.approx(n * discrepancy, abs=1e-7)
    assert result.fit["srmr"] == pytest.approx(np.sqrt(np.mean(standardised**2)), abs=1e-7)


def test_an_exact_model_is_recovered_to_rounding():
    rng = np.random.default_rng(0)
    factor_of = np.repeat(np.arange(4), [5, 2, 3, 8])
    loadings = rng.uniform(0.3, 0.95, len(factor_of)) * rng.choice([-1, 1], len(factor_of))
    R = np.outer(loadings, loadings) * np.where(factor_of[:, None] == factor_of, 1, 0.4)
    np.fill_diagonal(R, 1)
    fit = confirmatory_fit(R, factor_of)
    np.testing.assert_allclose(fit.uniquenesses, 1 - loadings**2, atol=1e-10)
    np.testing.assert_allclose(np.abs(fit.factor_correlations), 0.4 + 0.6 * np.eye(4), atol=1e-10)


@pytest.mark.parametrize(("min_answered", "needed"), [(0.5, 3), (1.0, 5), (0.6, 3), (0, 1), (1, 1), (4, 4), (9, 5)])
def test_a_mean_needs_enough_answers(min_answered, needed):
    X, key = survey(holes=0.35)
    X.index = X.index.map("person {}".format)
    result = reliability(cluster(X, groups=key), min_answered=min_answered)
    Y = mirrored(X)[key["a"]]
    wanted = Y.mean(axis=1).where(Y.count(axis=1) >= needed)
    pd.testing.assert_series_equal(result.means["a"], wanted, check_names=False)
    assert result.scales.loc["a", ["rows", "mean", "sd"]].tolist() == pytest.approx(
        wanted.agg(["count", "mean", "std"])
    )


@pytest.mark.parametrize("value", [-1, 1.5, "half", None, np.nan, True])
def test_a_bad_minimum_is_named(value):
    X, key = survey()
    with pytest.raises((TypeError, ValueError), match="min_answered"):
        reliability(cluster(X, groups=key), min_answered=value)


def test_rows_of_weight_zero_get_a_mean_but_do_not_count():
    X, key = survey(holes=0.03)
    result = reliability(cluster(X, groups=key, weights=(X.index >= 50) * 3.0))
    rest = reliability(cluster(X.iloc[50:], groups=key))
    assert_same(result, rest)
    pd.testing.assert_series_equal(result.fit, rest.fit)
    assert result.means["a"].iloc[:50].notna().all()


def test_frequencies_count_as_repeated_rows():
    X, _ = survey()
    counts = np.arange(len(X)) % 3 + 1
    result = reliability(varclus(X, maxclusters=3, freq=counts))
    repeated = reliability(varclus(X.loc[X.index.repeat(counts)].reset_index(drop=True), maxclusters=3))
    assert_same(result, repeated)
    assert result.fit["chisq"] == pytest.approx(repeated.fit["chisq"])


def test_a_matrix_gives_all_but_the_means():
    X, key = survey()
    result = reliability(cluster(X.cov(), matrix=True, n=len(X), groups=key))
    of_rows = reliability(cluster(X, groups=key))
    assert_same(result, of_rows, ["rows", *STATISTICS[1:]])
    pd.testing.assert_series_equal(result.fit, of_rows.fit)
    assert result.means is None and result.scales["mean"].isna().all()
    without_n = reliability(hclustvar2(X.corr()), 3)
    assert without_n.scales["omega"].notna().all() and without_n.fit.dropna().index.tolist() == ["df", "srmr"]
    assert "standardised" in repr(without_n) and "number of rows" in repr(without_n)


@pytest.mark.parametrize(
    "method",
    [
        lambda X: (hclustvar(X), 3),
        lambda X: (cutreevar(hclustvar(X), 3), None),
        lambda X: (CLV(X, method="directional", sX=True, graph=False), 3),
        lambda X: (varclus(X, maxclusters=3), None),
        lambda X: (hmisc.varclus(X), 3),
        lambda X: (cluster(X), 3),
    ],
)
def test_any_clustering_gives_the_items_own_values(method):
    X, key = survey()
    result = reliability(*method(X))
    wanted = reliability(cluster(X, groups=key))
    np.testing.assert_allclose(result.scales.sort_values("items")[STATISTICS], wanted.scales[STATISTICS][::-1])
    assert result.fit["chisq"] == pytest.approx(wanted.fit["chisq"])
    assert "flatters" in result.cautions[-1] and "flatters" not in repr(wanted)


def test_what_has_no_items_is_refused():
    X, _ = survey()
    rng = np.random.default_rng(0)
    with pytest.raises(TypeError, match="found must be"):
        reliability(X)
    with pytest.raises(Refusal, match="groups="):
        reliability(cluster(rng.normal(size=(200, 4))))
    for result in (CLV3W(rng.normal(size=(8, 5, 3)), graph=False), cluster(X)._without_rows()):
        with pytest.raises(Refusal, match="groups="):
            reliability(result, 3)
        assert item_table(result, 3) is None


@pytest.mark.parametrize(
    ("change", "reason", "df"),
    [
        (lambda b1: b1 * 100, "very different scales", 51),
        (lambda b1: b1 + 1000, "very different scales", 51),
        (lambda b1: b1.map({1: "oak", 2: "ash", 3: "elm", 4: "fir", 5: "yew"}), "no order", 19),
    ],
)
def test_a_meaningless_mean_is_missing_with_a_reason(change, reason, df):
    X, key = survey()
    clean = reliability(cluster(X, groups=key))
    found = cluster(X.assign(b1=change(X["b1"])), groups=key)
    result = reliability(found)
    assert result.scales.loc["b", STATISTICS].isna().all() and result.means["b"].isna().all()
    assert reason in result.scales.loc["b", "reason"] and "'b1'" in repr(result)
    np.testing.assert_allclose(result.scales.loc[["a", "c"], STATISTICS], clean.scales.loc[["a", "c"], STATISTICS])
    assert result.fit["df"] == df
    assert df != clean.fit["df"] or result.fit["chisq"] == pytest.approx(clean.fit["chisq"])
    pd.testing.assert_frame_equal(item_table(found, 3), result.items.drop(key["b"]))


@pytest.mark.parametrize("unit", [1e-150, 1e150])
def test_a_common_unit_changes_nothing(unit):
    X, key = survey(holes=0.02)
    result = reliability(cluster(X * unit, groups=key))
    assert_same(result, reliability(cluster(X, groups=key)), STATISTICS[2:])


def test_short_scales_say_what_they_lack():
    result = of_survey(**TABLES["short scales"])
    assert result.scales["omega"].isna().tolist() == [False, True, True]
    assert result.scales["alpha"].isna().tolist() == [False, False, True]
    assert "two items" in result.scales.loc["b", "reason"] and "one item" in result.scales.loc["c", "reason"]
    assert result.items.loc[["b1", "b2", "c1"], "alpha_if_dropped"].isna().all()
    pair = of_survey(sizes=(2,))
    assert pair.fit.isna().all() and "There is no fit: two items" in repr(pair)


@pytest.mark.parametrize(
    ("correlations", "reason"),
    [
        ((0.8, 0.7, 0.4), "'x' got a negative residual variance"),
        ((0.3, 0.3, -0.2), "do not converge"),
        ((0.6, 0.01, 0.0), "no omega"),
        ((1.0, 0.5, 0.5), "'x', 'y' are singular"),
    ],
)
def test_an_improper_solution_gives_no_omega(correlations, reason):
    R = np.eye(3)
    R[np.triu_indices(3, 1)] = R[np.tril_indices(3, -1)] = correlations
    names = list("xyz")
    result = reliability(cluster(pd.DataFrame(R, names, names), matrix=True, n=200, groups={"s": names}))
    assert np.isnan(result.scales.loc["s", "omega"]) and reason in result.scales.loc["s", "reason"]
    assert result.scales.loc["s", "alpha"] == pytest.approx(1.5 * (1 - 3 / R.sum()))
    assert result.fit.isna().all() or "improper" in result.cautions[0]


def test_factors_that_correlate_beyond_one_are_doubted():
    names = list("abcdef")
    R = np.kron([[0.3, 0.4], [0.4, 0.3]], np.ones((3, 3))) + 0.7 * np.eye(6)
    key = {"one": names[:3], "two": names[3:]}
    result = reliability(cluster(pd.DataFrame(R, names, names), matrix=True, n=200, groups=key))
    assert "impossible correlations, above all 'one', 'two'" in result.cautions[-1]


def test_fewer_rows_than_items_give_alpha_but_no_fit():
    X = data("wine").iloc[:, 2:]
    result = reliability(hclustvar(X), 2)
    assert result.scales["alpha"].notna().all() and result.fit.isna().all()
    assert "21 rows cannot support a model of 29 items" in repr(result)


def test_without_complete_rows_omega_is_pairwise():
    X, key = survey(sizes=(6,), n=3000)
    planned = X.mask(np.arange(len(X))[:, None] % 6 == np.arange(6))
    result = reliability(cluster(planned, groups=key))
    _, loadings, residuals, _ = brute_force_fit(mirrored(planned).cov().to_numpy(), np.zeros(6, dtype=int))
    omega = loadings.sum() ** 2 / (loadings.sum() ** 2 + residuals.sum())
    assert result.scales.loc["a", "omega"] == pytest.approx(omega, abs=1e-7)
    assert "pairwise" in result.scales.loc["a", "reason"]
    assert result.fit.dropna().index.tolist() == ["df", "srmr", "rows"]


def test_a_minority_of_complete_rows_is_doubted():
    X, key = survey(n=600, holes=0.1)
    result = reliability(cluster(X, groups=key))
    assert result.fit["rows"] == len(X.dropna()) and f"{len(X.dropna())} complete rows of 600" in result.cautions[-1]
    assert result.scales["omega_rows"].tolist() == [len(X[items].dropna()) for items in key.values()]


def test_items_that_never_meet_give_means_but_no_alpha():
    X, key = survey()
    X.loc[:149, "a1"] = X.loc[150:, "a3"] = np.nan
    result = reliability(cluster(X, groups=key))
    assert result.scales.loc["a", ["alpha", "omega"]].isna().all() and result.means["a"].notna().all()
    assert "both of 'a1', 'a3'" in result.scales.loc["a", "reason"]


def test_a_total_is_not_an_item():
    X, key = survey()
    found = cluster(X.assign(total=mirrored(X)[key["a"]].sum(axis=1)), groups=key | {"a": [*key["a"], "total"]})
    assert_same(reliability(found), reliability(cluster(X, groups=key)))
    assert "not items: 'total'" in repr(reliability(found))


def test_the_first_column_of_a_key_turns_the_scale():
    X, key = survey()
    turned = reliability(cluster(X, groups=key | {"c": ["c2", "c1", "c3"]}))
    np.testing.assert_allclose(turned.means["c"], 6 - reliability(cluster(X, groups=key)).means["c"])


def test_an_adjustment_leaves_the_items_as_they_are():
    X, key = survey()
    result = reliability(cluster(X.assign(batch=["x", "y", "z"] * 100), groups=key, adjust="batch"))
    assert_same(result, reliability(cluster(X, groups=key)))
    assert "without the adjustment" in repr(result)


def test_ratings_in_words_keep_their_wording():
    X, key = survey()
    words = dict(enumerate(["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"], start=1))
    worded = X.map(words.get)
    worded.attrs["labels"] = {"a1": "I am <b>calm</b>"}
    result = reliability(cluster(worded, groups=key))
    assert_same(result, reliability(cluster(X, groups=key)))
    assert result.items["wording"].tolist() == ["I am <b>calm</b>"] + [""] * 11


def test_the_model_has_valid_and_distinct_names():
    items = ["q1", "q 1", "q_1", "2nd", "NA", "café", "幸福", "快乐", 7, ("a", 1), "a =~ b\n# c", "x.y"]
    text, renamed = model_text({"q1": items[:6], "well being": items[6:11], "well_being": items[11:]}, items)
    assert text.endswith("well_being =~ x.y\nx.y ~~ 0*x.y")
    names = re.split(r" =~ | \+ |\n", text.rpartition("\n")[0])
    assert len(set(names)) == len(names) == len(items) + 3
    assert all(re.fullmatch(r"[A-Za-z][\w.]*", name, re.ASCII) and name != "NA" for name in names)
    assert [renamed.get(item, item) for item in items[:6]] == names[1:7]
    assert renamed.keys().isdisjoint(["q1", "q_1", "x.y"]) and renamed["café"] == "cafe"


def test_it_prints_exports_and_pickles_plainly():
    X, key = survey(holes=0.02)
    before = X.copy()
    found = cluster(X, groups={"<i>calm</i>": key["a"], "b": key["b"]})
    result = reliability(found)
    pd.testing.assert_frame_equal(X, before)
    assert "'a2' as 6 - x" in repr(result) and "<i>" not in result._repr_html_()
    stored = pickle.dumps(result)
    modules = {name for _, name, _ in pickletools.genops(stored) if isinstance(name, str) and name.startswith("clust")}
    assert modules == {"clustvar._scales.reliability"}
    assert repr(pickle.loads(stored)) == repr(result)
    pd.testing.assert_frame_equal(reliability(pickle.loads(pickle.dumps(found))).scales, result.scales)
    pytest.importorskip("jinja2")
    assert all("tabular" in result[name].to_latex() for name in ("scales", "items", "means", "fit"))
