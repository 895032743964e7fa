"""`relate` against SciPy's tests."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import clustvar as cv

rng = np.random.default_rng(5)
N = 120
LATENT = rng.normal(size=(N, 2))
X = pd.DataFrame(
    {f"{name}{j}": LATENT[:, g] + 0.4 * rng.normal(size=N) for g, name in enumerate("ab") for j in range(3)}
)
Y = pd.DataFrame(
    {
        "kind": pd.cut(LATENT[:, 1] + rng.normal(size=N), 3, labels=list("uvw")),
        "amount": rng.normal(size=N) - 0.5 * LATENT[:, 0],
        "flag": rng.random(N) < 0.4,
    }
)
Y.loc[:9, "amount"] = np.nan
Y.loc[5:19, "kind"] = np.nan
RAW = X.assign(noise=rng.normal(size=N), colour=rng.choice(list("rgby"), N), same=1)
RAW.loc[30:34, ["a0", "a1", "a2", "colour"]] = np.nan
TREE = cv.hclustvar(X)
KINDS = {
    "cluster": (lambda: cv.cluster(RAW), lambda result: result.scores),
    "hclustvar": (lambda: TREE, lambda result: cv.cutreevar(result, 2).scores),
    "CLV": (lambda: cv.CLV(X, method="directional", graph=False), lambda result: cv.get_comp(result, 2)),
    "CLV3W": (lambda: cv.CLV3W_kmeans(np.dstack([X, X + 0.1 * X**2]), 2, seed=1), lambda result: result.comp),
    "varclus": (lambda: cv.varclus(RAW[list(X)]), lambda result: result.scores),
}


@pytest.mark.filterwarnings("ignore:Dropped 5 of 120 rows")
@pytest.mark.parametrize("kind", KINDS)
def test_the_tests_are_scipys(kind):
    make, scores_of = KINDS[kind]
    result = make()
    related = cv.relate(result, Y, 2)
    scores = scores_of(result)
    for number in (1, 2):
        score = scores.iloc[:, number - 1]
        table = Y.assign(score=score.to_numpy() if len(score) == N else score)
        found = related.to_frame().set_index(["group", "outcome"]).loc[f"cluster{number}"]
        pair = table[["score", "amount"]].dropna()
        r, p = stats.pearsonr(pair["score"], pair["amount"])
        assert found.loc["amount"].tolist()[:4] == pytest.approx([abs(r), r, len(pair), p], rel=1e-8, abs=0)
        for name in ("kind", "flag"):
            pair = table[["score", name]].dropna()
            classes = pair.groupby(name, observed=True)["score"]
            root_ratio = classes.transform("mean").std() / pair["score"].std()
            expected = [root_ratio, len(pair), stats.f_oneway(*(values for _, values in classes)).pvalue]
            assert found.loc[name, ["association", "rows", "p_value"]].tolist() == pytest.approx(expected, 1e-8, 0)


def test_lone_columns_get_a_row_and_a_lone_factor_keeps_its_levels():
    related = cv.relate(cv.cluster(RAW), Y)
    assert related.cluster.to_dict() == {"cluster1": 1, "cluster2": 2, "noise": 0, "colour": 0}
    chi2 = stats.chi2_contingency(pd.crosstab(RAW["colour"], Y["kind"]), correction=False)
    assert related.p_value.loc["colour", "kind"] == pytest.approx(chi2.pvalue)
    anova = stats.f_oneway(*(values.dropna() for _, values in Y["amount"].groupby(RAW["colour"])))
    assert related["p_value"].loc["colour", "amount"] == pytest.approx(anova.pvalue)


def test_a_result_without_groups_prints_and_plots():
    related = cv.relate(cv.cluster(RAW[["a0", "b0", "noise"]]), Y["amount"])
    assert list(related.association.index) == ["a0", "b0", "noise"]
    assert "of 3" in repr(related)
    assert len(related.plot().texts) == 3


def test_the_adjustment_is_holms():
    table = cv.relate(cv.cluster(RAW), Y).to_frame().sort_values("p_value")
    p = table["p_value"].tolist()
    expected = [min(1, max((len(p) - j) * p[j] for j in range(i + 1))) for i in range(len(p))]
    np.testing.assert_allclose(table["p_adjusted"], expected)


@pytest.mark.parametrize("make", [cv.cluster, lambda X, weights: cv.cutreevar(cv.hclustvar(X, weights=weights), 2)])
def test_weights_count_as_kishs_rows_and_zero_leaves_a_row_out(make):
    weights = np.arange(N) % 4
    result = make(X, weights=weights)
    related = cv.relate(result, Y)
    pair = Y.assign(score=result.scores["cluster1"], weight=weights).query("weight > 0").dropna(subset="amount")
    covariance = np.cov(pair["score"], pair["amount"], aweights=pair["weight"])
    r = covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1])
    freedom = pair["weight"].sum() ** 2 / (pair["weight"] ** 2).sum() - 2
    p = 2 * stats.t.sf(abs(r) * np.sqrt(freedom / (1 - r**2)), freedom)
    found = [related[name].loc["cluster1", "amount"] for name in ("correlation", "rows", "p_value")]
    assert found == pytest.approx([r, len(pair), p], rel=1e-8, abs=0)


def test_two_rows_are_no_test():
    rare = np.r_[1.0, 2.0, np.full(N - 2, np.nan)]
    with pytest.warns(UserWarning, match="too few rows"):
        related = cv.relate(TREE, Y.assign(rare=rare), 2)
    assert related.association["rare"].isna().all()
    pd.testing.assert_frame_equal(related.p_adjusted[list(Y)], cv.relate(TREE, Y, 2).p_adjusted)


def test_an_outcome_that_was_clustered_is_a_caution():
    with pytest.warns(UserWarning, match="also clustered: 'a0'"):
        assert cv.relate(TREE, X["a0"], 2).cautions


@pytest.mark.parametrize(
    ("result", "outcomes", "words"),
    [
        (TREE, Y[::-1], "same order"),
        (TREE, Y[:50], "50 and 120"),
        (TREE, "amount", "not a name"),
        (TREE, ["amount", "kind"], "columns themselves"),
        (TREE, Y.assign(same="x"), "constant or missing: 'same'"),
        (cv.hclustvar2(X.corr()), Y, "matrix"),
    ],
)
def test_bad_input_is_refused(result, outcomes, words):
    with pytest.raises(ValueError, match=words):
        cv.relate(result, outcomes, 2)


@pytest.mark.parametrize("n_levels", [2, 12])
def test_a_lone_factor_keeps_the_levels_whose_scores_tie(n_levels):
    cells = pd.MultiIndex.from_product([range(n_levels), range(4), range(5)]).to_frame(name=["level", "dose", "copy"])
    design = pd.DataFrame({"site": "s" + cells["level"].astype(str), "a": cells["dose"], "b": cells["dose"] ** 2})
    y = np.random.default_rng(0).normal(size=len(design)) + cells["level"].to_numpy() % 3
    anova = stats.f_oneway(*(y[cells["level"] == level] for level in range(n_levels)))
    related = cv.relate(cv.cluster(design.reset_index(drop=True)), y)
    assert related.p_value.iloc[:, 0]["site"] == pytest.approx(anova.pvalue, rel=1e-8, abs=0)
