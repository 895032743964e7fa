"""Results show results."""

import numpy as np
import pytest

from clustcore.base.shortening import shortened
from clustobs import agnes, kmeans
from clustofvar import PCAmix, cutreevar, data, hclustvar, kmeansvar, stability, summary
from clustvar import varclus
from clustvarlv import CLV, CLV3W, CLV_kmeans, get_loading

X = data("decathlon").iloc[:, :10]
TREE = hclustvar(X)
P = cutreevar(TREE, 3)


def test_a_partition_prints_one_row_per_cluster():
    table = P.by_cluster()
    np.testing.assert_allclose(table["explained (%)"], 100 * P.wss / P.size)
    assert (
        table["size"].tolist() == P.size.tolist() and table["representative"].tolist() == P.representatives().tolist()
    )
    assert table.loc[1, "members"] == ", ".join(P.var[1].index) and TREE.by_cluster(K=3).equals(table)
    assert all(text in repr(P) for text in ("number of observations: 41", "41.55%", "66.9", "Long.jump, 100m", ".wss"))


@pytest.mark.parametrize("scaled", [True, False])
def test_variance_explained_is_that_of_each_method(scaled):
    partition, level = CLV(X, method=1, sX=scaled, graph=False)[3], varclus(X, cov=not scaled, maxclusters=3)
    np.testing.assert_allclose(partition.by_cluster()["explained (%)"], 100 * summary(partition).prop_within)
    np.testing.assert_allclose(level.by_cluster()["explained (%)"], 100 * level.clusters["proportion"])
    assert "representative" in repr(partition)


def test_stability_prints_its_means():
    result = stability(TREE, 5, False, seed=1)
    assert f"{result.meanCR['P3']:.2f}" in repr(result) and "<table" in result._repr_html_()


def test_lists_of_tables_print_as_tables_and_no_column_is_headed_0():
    clv, cube = CLV(X, method=1, graph=False), CLV3W(X.to_numpy().reshape(41, 5, 2), graph=False)
    for shown in (
        P.var,
        P.coef,
        get_loading(clv, 2),
        summary(clv, 2),
        summary(cube, 2),
        kmeans(X, 2, seed=1),
        TREE,
        clv,
    ):
        html = shown._repr_html_()
        assert "<table" in html and "<th>0</th>" not in html and "dtype" not in repr(shown)
    assert repr(P.var).startswith("cluster1:\n")


def test_the_call_has_every_argument_given():
    calls = {
        "cutreevar(obj=<HClustVar>, k=2, matsim=True)": cutreevar(TREE, 2, matsim=True),
        "kmeansvar(X_quanti=<41 x 10>, init=2, iter_max=30, seed=1)": kmeansvar(X, init=2, iter_max=30, seed=1),
        "CLV(X=<41 x 10>, method=2, sX=False, nmax=3, graph=False)": CLV(X, method=2, sX=False, nmax=3, graph=False),
        "CLV_kmeans(X=<41 x 10>, method=1, clust=1, strategy='sparselv', rho=0.2)": CLV_kmeans(
            X, method=1, clust=1, strategy="sparselv", rho=0.2
        ),
        "PCAmix(X_quanti=<41 x 10>, graph=False, weights=<41 values>)": PCAmix(X, graph=False, weights=X["100m"]),
        "agnes(x=<41 x 10>, stand=True)": agnes(X, stand=True),
    }
    assert [result.call for result in calls.values()] == list(calls)


def test_a_local_variable_has_no_next_cluster_that_it_opposes():
    events = data("decathlon").iloc[:, :10]
    tree = CLV(events, method="local", sX=True, graph=False)
    table, r = tree.to_frame(3), np.corrcoef(events.T, tree.partition3.comp.T)[:10, 10:]
    r[np.arange(10), table["cluster"] - 1] = 0
    assert r.min() < -0.6
    np.testing.assert_allclose(table["r2_next"], r.max(axis=1) ** 2, atol=1e-12)
    assert table["next_cluster"].tolist() == ((r.argmax(axis=1) + 1) * (r.max(axis=1) > 0)).tolist()


@pytest.mark.parametrize("NN", [False, True])
def test_three_way_clusters_explain_what_their_summary_says(NN):
    tree = CLV3W(np.random.default_rng(1).normal(size=(8, 6, 5)), NN=NN, graph=False)
    np.testing.assert_allclose(tree.by_cluster(3)["explained (%)"], tree.summary(3).prop_explained_per_cluster)


def test_long_questions_print_by_the_words_in_which_they_differ():
    pairs = [(a, b) for a in ("speed", "price", "quality") for b in ("service", "café", "advice")]
    stem = "Thinking about the last twelve months, how satisfied were you with the {} of the {} at your local branch?"
    table = data("decathlon").iloc[:, :9].set_axis([stem.format(*pair) for pair in pairs], axis=1)
    part = cutreevar(hclustvar(table), 3)
    labels = [label.get_text() for ax in part.plot().axes for label in ax.get_yticklabels()]
    for lines in (repr(part.summary()).splitlines(), repr(varclus(table)).splitlines(), labels):
        assert all(any(a in line and b in line for line in lines) for a, b in pairs)
    numbered = shortened([f"Q{i}. {name}" for i, name in enumerate(table)], 30)
    assert all(
        name.startswith(f"Q{i}.") and a in name and b in name for i, (name, (a, b)) in enumerate(zip(numbered, pairs))
    )
