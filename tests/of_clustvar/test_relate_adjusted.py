"""`relate` with covariates, against least squares written out."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import clustvar as cv

rng = np.random.default_rng(8)
N = 150
Z = pd.DataFrame({"batch": rng.choice(list("pqrs"), N), "time": rng.normal(size=N)})
PUSH = (Z["batch"] == "q") + 0.5 * Z["time"]
LATENT = rng.normal(size=(N, 2))
X = pd.DataFrame(
    {f"{name}{j}": PUSH + LATENT[:, g] + 0.5 * rng.normal(size=N) for g, name in enumerate("ab") for j in range(3)}
)
Y = pd.DataFrame(
    {
        "kind": pd.qcut(PUSH + LATENT[:, 1] + rng.normal(size=N), 3, labels=list("uvw")),
        "amount": PUSH - 0.3 * LATENT[:, 0] + rng.normal(size=N),
        "flag": PUSH - LATENT[:, 0] + rng.normal(size=N) > 0,
    }
)
Y.loc[:9, "amount"] = np.nan
Y.loc[5:19, "kind"] = np.nan
HOLED = Z.assign(batch=Z["batch"].mask(Z.index % 17 == 3), time=Z["time"].mask(Z.index % 23 == 4))
KEY = {"first": ["a0", "a1", "a2"], "second": ["b0", "b1", "b2"]}
FOUND = cv.cluster(X, groups=KEY)


def fitted(table, terms):
    design = pd.get_dummies(table[terms], drop_first=True).assign(one=1).to_numpy(float)
    root = np.sqrt(table["weight"].to_numpy())
    coefficients, squares, rank, _ = np.linalg.lstsq(design * root[:, None], table["score"] * root, rcond=None)
    return coefficients, squares[0], rank


@pytest.mark.parametrize("weights", [np.ones(N), np.arange(N) % 4])
@pytest.mark.parametrize("outcome", Y)
def test_it_is_the_linear_model_on_each_pairs_rows(outcome, weights):
    found = cv.cluster(X, groups=KEY, weights=weights)
    related = cv.relate(found, Y, adjust=HOLED).to_frame().set_index(["group", "outcome"]).loc["first", outcome]
    table = HOLED.assign(y=Y[outcome], score=found.scores["first"], weight=weights).query("weight > 0").dropna()
    _, before, lower = fitted(table, ["time", "batch"])
    coefficients, after, rank = fitted(table, ["y", "time", "batch"])
    freedom = table["weight"].sum() ** 2 / (table["weight"] ** 2).sum() - rank
    p = stats.f.sf((before / after - 1) * freedom / (rank - lower), rank - lower, freedom)
    r = np.sqrt(1 - after / before)
    assert related[["association", "rows", "p_value"]].tolist() == pytest.approx([r, len(table), p], rel=1e-8, abs=0)
    signed = np.nan if outcome == "kind" else np.copysign(r, coefficients[0])
    ends = np.tanh(np.arctanh(signed) + stats.norm.ppf([0.5, 0.025, 0.975]) / np.sqrt(freedom - 1))
    np.testing.assert_allclose(related[["correlation", "correlation_low", "correlation_high"]].tolist(), ends)


def test_two_factors_within_one_stratum_get_pearsons_test():
    colour = pd.Series(np.random.default_rng(1).choice(["red", "green", "blue"], N))
    found = cv.cluster(X.assign(colour=colour), groups=KEY)
    # This covariate is constant on the rows where the outcome is known.
    related = cv.relate(found, Y["kind"], adjust=Y["kind"].isna())
    chi2 = stats.chi2_contingency(pd.crosstab(colour, Y["kind"]), correction=False)
    assert related.p_value.loc["colour", "kind"] == pytest.approx(chi2.pvalue)


@pytest.mark.parametrize(
    "same",
    [
        Z.assign(twice=2 * Z["time"], is_q=Z["batch"] == "q"),
        Z.assign(time=1e9 + 1e3 * Z["time"]),
        Z.assign(time=pd.Timestamp("2020-01-01") + pd.to_timedelta(Z["time"], "D")),
        Z.assign(batch=pd.Categorical(Z["batch"], ordered=True)),
        Z.assign(batch=Z["batch"].map(dict(zip("pqrs", ["never", "sometimes", "often", "always"])))),
        Z.assign(batch=pd.Categorical(pd.factorize(Z["batch"])[0])),
        pd.get_dummies(Z).to_numpy(float),
    ],
)
def test_only_the_span_of_the_covariates_matters(same):
    expected = cv.relate(FOUND, Y, adjust=Z).p_value
    np.testing.assert_allclose(cv.relate(FOUND, Y, adjust=same).p_value, expected, rtol=1e-6)


def test_what_cluster_was_adjusted_for_is_not_forgotten():
    found = cv.cluster(X.join(Z), groups=KEY, adjust=["time", "batch"])
    related = cv.relate(found, Y)
    assert "Adjusted for 'time', 'batch'." in repr(related)
    table = Z.assign(y=Y["amount"], score=found.scores["first"], weight=1.0).dropna()
    share = fitted(table, ["y", "time", "batch"])[1] / fitted(table, ["time", "batch"])[1]
    assert related.association.loc["first", "amount"] == pytest.approx(np.sqrt(1 - share))
    for again in (Z, Z["time"], "batch"):
        np.testing.assert_allclose(cv.relate(found, Y, adjust=again).p_value, related.p_value)
    assert cv.relate(found, Y["amount"], adjust=Y["flag"]).adjusted_for == ("time", "batch", "flag")


def test_an_outcome_that_the_covariates_explain_is_no_test():
    with pytest.warns(UserWarning, match="too little is left of 'batch', 'time'"):
        related = cv.relate(FOUND, Y.join(Z), adjust=Z)
    assert related.association[list(Z)].isna().all(axis=None)
    pd.testing.assert_frame_equal(related.p_adjusted[list(Y)], cv.relate(FOUND, Y, adjust=Z).p_adjusted)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"adjust": "batch"}, r"table\[\['batch'\]\]"),
        ({"adjust": Z[:50]}, "adjust must match"),
        ({"adjust": Z[::-1]}, "same order"),
        ({"adjust": Z.assign(empty=np.nan)}, "'empty'"),
        ({"correction": "none"}, "'holm', 'fdr'"),
    ],
)
def test_bad_input_is_refused(options, words):
    with pytest.raises(ValueError, match=words):
        cv.relate(FOUND, Y, **options)
