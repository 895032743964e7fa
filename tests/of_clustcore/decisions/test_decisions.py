"""Tables of variables, representatives, the choice of K, and the scikit-learn transformers."""

import numpy as np
import pandas as pd
import pytest
from oracle import planted
from recorded import downloaded
from sklearn.linear_model import Ridge
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

from clustofvar import choose_k, cutreevar, data, hclustvar, hclustvar2, mixedVarSim, representatives, stability
from clustofvar.sklearn import ClustOfVar
from clustvarlv import CLV, CLV3W, get_comp
from clustvarlv.sklearn import ClustVarLV

WINE = data("wine")
Q, C = WINE.iloc[:, 2:29], WINE.iloc[:, :2]
TREES = {
    "hclustvar": hclustvar,
    "hclustvar2": lambda X: hclustvar2(np.corrcoef(X.T)),
    "directional": lambda X: CLV(X, method=1, graph=False),
    "local": lambda X: CLV(X, method=2, graph=False),
}


@pytest.mark.parametrize("package", ["clustofvar", "clustvarlv"])
def test_the_table_and_the_representatives_follow_their_definitions(package):
    tree = hclustvar(Q, C) if package == "clustofvar" else CLV(Q, method=1, graph=False)
    scores = cutreevar(tree, 4).scores if package == "clustofvar" else get_comp(tree, 4)
    table = tree.to_frame(4)
    for name, row in table.iterrows():
        r2 = [mixedVarSim(WINE[name], score) for _, score in scores.items()]
        inside = r2.pop(int(row["cluster"]) - 1)
        np.testing.assert_allclose(row[["r2_own", "r2_next", "ratio"]], [inside, max(r2), (1 - inside) / (1 - max(r2))])
    by_cluster = table.round(10).groupby("cluster")
    assert representatives(tree, K=4).tolist() == by_cluster["r2_own"].idxmax().tolist()
    assert tree.representatives(4, "ratio").tolist() == by_cluster["ratio"].idxmin().tolist()
    for target in (WINE["Typical"], WINE["Typical"] > 2.7):
        merit = pd.Series({name: mixedVarSim(WINE[name], target) for name in table.index})
        assert tree.representatives(4, target=target).tolist() == merit.groupby(table["cluster"]).idxmax().tolist()
    assert (tree.to_frame(1)["r2_next"] == 0).all()


def test_ties_go_to_the_first_variable():
    table = pd.DataFrame(planted(np.random.default_rng(0), 50, [2, 2, 2])[0], columns=list("fedcba"))
    assert representatives(hclustvar(table), 3).tolist() == ["f", "d", "b"]
    assert representatives(CLV(table.iloc[:, ::-1], method=1, graph=False), 3).tolist() == ["a", "c", "e"]


@pytest.mark.parametrize("sizes", [[12], [6, 6], [3, 25, 8, 14], [5] * 9])
@pytest.mark.parametrize("kind", TREES)
def test_the_planted_k_is_chosen(kind, sizes):
    table, _ = planted(np.random.default_rng(len(sizes)), 150, sizes, signs=kind != "local")
    assert choose_k(TREES[kind](table)).k == len(sizes)


def test_opposite_local_groups_many_groups_factors_and_three_ways():
    rng = np.random.default_rng(0)
    assert choose_k(TREES["local"](planted(rng, 150, [10, 10])[0] * np.tile([1, -1], 10))).k == 4
    assert choose_k(hclustvar(planted(rng, 200, [6] * 30)[0])).k == 30
    table = pd.DataFrame(planted(rng, 300, [6, 6, 6], noise=0.5)[0])
    factors = table.iloc[:, ::2].apply(lambda column: pd.qcut(column, 4, labels=list("abcd")))
    assert choose_k(hclustvar(table.iloc[:, 1::2], factors)).k == choose_k(hclustvar(None, factors)).k == 3
    cube = planted(rng, 12, [4, 4, 4], noise=0)[0][:, :, None] + 0.4 * rng.normal(size=(12, 12, 5))
    assert choose_k(CLV3W(cube, gmax=6, graph=False)).k == 3


def test_five_on_aupa():
    aupa = downloaded("AUPA_psycho")
    assert choose_k(hclustvar(aupa)).k == choose_k(TREES["directional"](aupa)).k == 5


def test_the_evidence():
    tree = hclustvar(Q, C)
    evidence = choose_k(tree, kmax=8, B=5, seed=1).evidence
    assert evidence.loc[6, "cohesion"] == pytest.approx(56.84082)
    np.testing.assert_allclose(evidence.loc[2:, "stability"], stability(tree, 5, False, seed=1).meanCR.iloc[:7])
    numeric = choose_k(TREES["directional"](Q), kmax=8, B=2, seed=1).evidence
    assert numeric.loc[1, "second_eigenvalue"] == pytest.approx(np.linalg.eigvalsh(Q.corr())[-2])
    with pytest.warns(UserWarning, match="raise kmax"):
        assert choose_k(tree, kmax=2).k == 2


@pytest.mark.filterwarnings("ignore:X has constant columns")
@parametrize_with_checks(
    [
        ClustOfVar(),
        ClustVarLV(),
        ClustOfVar("auto", output="representatives", representative="target"),
        ClustVarLV(method="local", algorithm="kmeans", nstart=2),
    ],
    # That check also shuffles the rows, on which the sign of R's scores depends. See test_weights.py.
    expected_failed_checks=lambda _: {"check_sample_weight_equivalence_on_dense_data": "signs follow R"},
)
def test_scikit_learns_checks(estimator, check):
    check(estimator)


def test_transformers_on_mixed_frames_with_missing_values():
    table = WINE.iloc[:, :29].mask(np.eye(21, 29, dtype=bool))
    expected = cutreevar(hclustvar(table.iloc[:, 2:], table.iloc[:, :2]), 6)
    fitted = ClustOfVar(6).set_output(transform="pandas").fit(table)
    pd.testing.assert_frame_equal(fitted.transform(table), expected.scores)
    assert (fitted.labels_ + 1).tolist() == expected.cluster[table.columns].tolist()
    chosen = fitted.set_params(output="representatives").fit_transform(WINE.iloc[:, :29])
    assert chosen["Soil"].equals(WINE["Soil"]) and list(chosen.columns) == fitted.get_feature_names_out().tolist()
    with pytest.warns(UserWarning, match="left out: 'k'"):
        assert ClustVarLV(3).fit(Q.assign(k=1.0)).labels_[-1] == -1


@pytest.mark.parametrize("kind", [ClustOfVar, ClustVarLV])
def test_a_grid_search_finds_the_planted_k(kind):
    table, _ = planted(np.random.default_rng(0), 120, [5, 5, 5])
    search = GridSearchCV(make_pipeline(kind(), Ridge()), {f"{kind.__name__.lower()}__n_clusters": [1, 2, 3]}, cv=3)
    assert list(search.fit(table, table @ np.repeat([1, -1, 2], 5)).best_params_.values()) == [3]
