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


@pytest.mark.filterwarnings("ignore:Some groups share too few")
def test_fdr_is_benjamini_and_hochbergs_over_the_pairs_that_were_tested():
    outcomes = Y.assign(rare=np.r_[1.0, 2.0, np.full(N - 2, np.nan)])
    table = cv.relate(cv.cluster(RAW), outcomes, correction="fdr").to_frame().dropna(subset="p_value")
    np.testing.assert_allclose(table["p_adjusted"], stats.false_discovery_control(table["p_value"]))


def test_the_interval_is_fishers_unless_the_pair_is_skewed():
    related = cv.relate(TREE, Y, 2)
    known = Y["amount"].notna()
    expected = stats.pearsonr(cv.cutreevar(TREE, 2).scores["cluster1"][known], Y["amount"][known]).confidence_interval()
    ends = [related[name].loc["cluster1", "amount"] for name in ("correlation_low", "correlation_high")]
    assert ends == pytest.approx(list(expected))
    skewed = cv.relate(cv.hclustvar(np.exp(2 * X)), np.exp(2 * Y["amount"]), 2)
    assert skewed.correlation_low.isna().all(axis=None) and skewed.correlation.notna().all(axis=None)


@pytest.mark.parametrize(
    ("code", "positive"),
    [
        (lambda high: high, "True"),
        (lambda high: np.where(high, "yes", "no"), "yes"),
        (lambda high: pd.Categorical(np.where(high, "case", "control"), ["unused", "control", "case"]), "case"),
    ],
)
def test_two_levels_have_a_sign_and_the_result_says_which_is_positive(code, positive):
    high = LATENT[:, 0] > 0
    related = cv.relate(TREE, pd.DataFrame({"y": code(high), "kind": Y["kind"]}), 2)
    expected = cv.cutreevar(TREE, 2).scores.corrwith(pd.Series(high))
    np.testing.assert_allclose(related.correlation["y"], expected)
    assert related.positive.tolist() == [positive, None]
    assert f"'y={positive}'" in repr(related)
    assert related.plot().get_xticklabels()[0].get_text() == f"y={positive}"


def row_names(ax):
    return [label.get_text() for label in ax.get_yticklabels()]


def test_groups_go_by_their_names_or_else_their_representatives():
    found = cv.cluster(RAW)
    assert row_names(cv.relate(found, Y).plot())[:2] == [f"{name} +2" for name in found.representatives().iloc[:2]]
    named = cv.relate(cv.cluster(RAW, groups={"calm": ["a0", "a1", "a2"], "noise": ["b0", "b1", "b2"]}), Y)
    assert list(named.members.index) == row_names(named.plot()) == ["calm", "noise_", "noise", "colour"]
    assert row_names(named.plot(top=2)) == ["calm", "noise_"]


def test_the_heat_map_has_related_groups_side_by_side_and_a_colour_for_each_sign():
    key = {name: [name] for name in ["a0", "b0", "a1", "b1", "a2", "b2"]}
    outcomes = pd.DataFrame({"up": LATENT[:, 0], "down": -LATENT[:, 0]})
    ax = cv.relate(cv.cluster(X, groups=key), outcomes).plot()
    names = row_names(ax)
    assert "".join(name[0] for name in names) in ("aaabbb", "bbbaaa")
    up, down = ax.images[0].to_rgba(ax.images[0].get_array())[names.index("a0")]
    assert up[0] > 2 * up[2] and down[2] > 2 * down[0]


@pytest.mark.parametrize("millimetres", [85, 170])
def test_the_heat_map_is_legible_at_a_journals_width(millimetres):
    long_names = X.add_prefix("Concentration in plasma, after fasting, of lipid ")
    ax = cv.relate(cv.hclustvar(long_names), Y, 4).plot(figsize=(millimetres / 25.4, 3.5))
    ax.figure.canvas.draw()
    box = ax.figure.get_tightbbox()
    assert (box.min > -0.01).all() and (box.max < ax.figure.get_size_inches() + 0.01).all()
    assert len(ax.texts) == 12 and len(set(row_names(ax))) == 4
    assert min(text.get_fontsize() for text in [*ax.texts, *ax.get_yticklabels(), *ax.get_xticklabels()]) >= 6
    boxes = [text.get_window_extent() for text in ax.texts]
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_a_result_without_the_later_fields_still_prints_and_plots():
    related = cv.relate(TREE, Y, 2)
    old = object.__new__(type(related))
    vars(old).update({name: related[name] for name in related.keys()[:8]})
    pd.testing.assert_frame_equal(old.to_frame().iloc[:, :7], related.to_frame().iloc[:, :7])
    assert "Holm" in repr(old) and row_names(old.plot()) == ["a0 +2", "b0 +2"]
