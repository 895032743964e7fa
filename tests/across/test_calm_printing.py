"""A published partition prints briefly, says each thing once, and gives advice that suits its method."""

import numpy as np
import pandas as pd
import pytest

import clustvar as cv
from clustcore.decisions.basis import basis, words_of
from clustcore.decisions.doubts import weak_members_at
from clustcore.results.view import view_of

EVENTS = cv.data("decathlon").iloc[:, :10]
APPLES = cv.data("apples_sh")
THREE_CLUSTERS = {
    "cutreevar": lambda X: cv.cutreevar(cv.hclustvar(X), 3),
    "matrix": lambda X: cv.cutreevar(cv.hclustvar2(X.corr(), n=len(X)), 3),
    "kmeansvar": lambda X: cv.kmeansvar(X, init=[1, 1, 2, 2, 1, 1, 2, 3, 2, 3]),
    "CLV": lambda X: cv.CLV(X, method="directional", sX=True, graph=False)[3],
    "CLV_kmeans": lambda X: cv.CLV_kmeans(X, method="directional", sX=True, clust=[1, 1, 2, 2, 1, 1, 2, 3, 2, 3]),
    "varclus": lambda X: cv.varclus(X, maxclusters=3),
}


@pytest.mark.parametrize("method", THREE_CLUSTERS)
def test_the_decathlon_is_calm_and_its_weak_pair_gets_one_sentence(method):
    result = THREE_CLUSTERS[method](EVENTS)
    printed = repr(result)
    assert result.cautions == []
    assert printed.count("The pair Pole.vault and 1500m is only weakly related.") == 1
    assert "nowhere" not in printed and "R²" not in printed
    assert printed.count("observations: 41") == 1 and "41 rows" not in printed
    assert method == "varclus" or len(printed.splitlines()) <= 24  # varclus prints SAS's five tables.


def test_the_wines_and_the_apples_attributes_have_no_caution():
    assert cv.cutreevar(cv.hclustvar(cv.splitmix(cv.data("wine"))), 6).cautions == []
    tree = cv.CLV(APPLES.senso, method="directional", sX=True, graph=False)
    assert tree.cautions == tree[4].cautions == []
    assert repr(tree[4]).count("few rows") == 1
    assert any("few rows" in sentence for sentence in basis(view_of(tree)))


def test_the_consumers_get_short_advice_that_works():
    (caution,) = cv.CLV(APPLES.pref, method="local", graph=False)[3].cautions
    assert 'strategy="kplusone"' in caution and len(caution.split()) <= 35
    mended = cv.CLV_kmeans(APPLES.pref, method="local", clust=3, strategy="kplusone", rho=0.4, seed=1)
    assert mended.cautions == []
    assert mended.to_frame().loc[["X12", "X8"], "cluster"].tolist() == [0, 0]


def test_no_advice_names_a_strategy_that_would_be_refused():
    (caution,) = cv.CLV(APPLES.pref, Xr=APPLES.senso, method="local", sXr=True, graph=False)[3].cautions
    assert "kplusone" not in caution and "clustvar.cluster" not in caution


def test_local_groups_are_never_sent_to_cluster():
    X = pd.DataFrame(np.random.default_rng(0).normal(size=(100, 12))).add_prefix("v")
    X.iloc[0, 0] = np.nan
    missing, noise = cv.CLV(X, method="local", graph=False)[2].cautions
    assert "missing" in missing and "Nothing seems related" in noise
    assert "clustvar.cluster" not in missing + noise


@pytest.mark.parametrize("method", THREE_CLUSTERS)
def test_twelve_rows_are_few(method):
    assert repr(THREE_CLUSTERS[method](EVENTS[:12])).count("Caution: There are few rows: with 12,") == 1


def test_a_short_tree_and_its_report_have_the_caution(tmp_path):
    tree = cv.hclustvar(EVENTS[:12])
    (caution,) = [text for text in tree.cautions if "few rows" in text]
    assert "0.58" in caution  # The critical correlation at 5%, on 10 degrees of freedom, is 0.576.
    cv.report(tree, tmp_path / "report.html")
    assert caution in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_rare_events_that_share_one_row_are_weakly_related():
    X = pd.DataFrame(0.0, index=range(150), columns=["a", "b"])
    X.loc[:2, "a"] = 1.0
    X.loc[2:5, "b"] = 1.0  # r = 0.27 has p = 0.0007 by the t test, and 0.08 by Fisher's exact test.
    assert weak_members_at(view_of(cv.varclus(X, maxclusters=1)), [1])[1].all()


def test_varclus_tells_once_how_many_rows_it_dropped():
    with pytest.warns(UserWarning, match="Dropped 1 of 41"):
        result = cv.varclus(EVENTS.assign(Discus=EVENTS["Discus"][1:]))
    assert repr(result).count("Dropped 1 of 41") == repr(result[2]).count("Dropped 1 of 41") == 1


def test_in_a_notebook_a_caution_has_a_box_and_its_names_stay_text():
    rng = np.random.default_rng(0)
    X = pd.DataFrame(rng.normal(size=(500, 1)) + rng.normal(size=(500, 3)), columns=list("abc"))
    X["<b>"] = rng.normal(size=500)
    shown = cv.cutreevar(cv.hclustvar(X), 1)._repr_html_()
    box = shown.partition('<div role="note"')[2].partition("</div>")[0]
    assert "border-left" in box and "Caution:" in box and "&lt;b&gt;" in box
    assert shown.count("Caution:") == 1 and "<b>" not in shown


def test_each_kind_of_result_has_its_words():
    of_port = words_of(view_of(cv.hclustvar(EVENTS)))
    of_cluster = words_of(view_of(cv.cluster(EVENTS)))
    assert (of_port.cluster, of_port.outside) == ("cluster", "set aside")
    assert (of_cluster.cluster, of_cluster.outside) == ("group", "alone")
