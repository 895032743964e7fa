"""Every kind of clustering with every follow-up: it works and finds the planted groups, or is refused with a reason.

For a new kind of result, add a line to ``KINDS``. For a new follow-up, add a function to ``WITH_K`` or ``WITHOUT_K``.
"""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.cluster.hierarchy import cut_tree

import clustvar as cv
from clustvar import hmisc

rng = np.random.default_rng(3)
GROUPS = {"a": ["a1", "a2", "a3"], "b": ["b1", "b2", "b3"], "c": ["c1", "c2", "c3"]}
NAMES = [name for names in GROUPS.values() for name in names]
LATENT = pd.DataFrame(rng.normal(size=(80, 3)), columns=list(GROUPS))
X = pd.DataFrame({name: LATENT[name[0]] + 0.3 * rng.normal(size=80) for name in NAMES})
MIXED = X.assign(a2=pd.qcut(X["a2"], 3, labels=["low", "middle", "high"]))
TRAITS = pd.DataFrame(np.repeat(np.eye(3), 3, axis=0) + 0.01 * rng.normal(size=(9, 3)), index=NAMES)
CUBE = X.to_numpy()[:, :, None] * [1.0, 0.8] + 0.1 * rng.normal(size=(80, 9, 2))

# The follow-ups that a kind refuses, with words of the reason.
NO_TREE = dict.fromkeys(["cutree", "to_linkage", "support", "choose_k"], "hierarchical|tree|hclustvar")
NO_ROWS = {"predict": "matrix", "support": "rows"}
FOUND = {name: words for name, words in NO_TREE.items() if name != "support"}
NO_PREDICT = {"predict": "does not apply"}
THREE_WAY = {"predict": "three-way", "support": "rows"}
NOT_NESTED = dict.fromkeys(["cutree", "to_linkage"], "hierarchy=True") | {"support": "hclustvar"}

KINDS = {
    "cluster": (lambda: cv.cluster(X), FOUND),
    "cluster, mixed": (lambda: cv.cluster(MIXED, kinds={"a2": "category"}), FOUND),
    "cluster, matrix": (lambda: cv.cluster(cv.correlations(X)), NO_ROWS | FOUND),
    "hclustvar": (lambda: cv.hclustvar(X), {}),
    "hclustvar, mixed": (lambda: cv.hclustvar(cv.splitmix(MIXED)), {}),
    "hclustvar2": (lambda: cv.hclustvar2(X.corr(), n=80), NO_ROWS),
    "cutreevar": (lambda: cv.cutreevar(cv.hclustvar(X), 3), NO_TREE),
    "cutreevar, matrix": (lambda: cv.cutreevar(cv.hclustvar2(X.corr()), 3), NO_ROWS | NO_TREE),
    "kmeansvar, mixed": (lambda: cv.kmeansvar(cv.splitmix(MIXED), 3, nstart=10, seed=1), NO_TREE),
    "CLV": (lambda: cv.CLV(X, method="directional", graph=False), {}),
    "CLV, local": (lambda: cv.CLV(X, method="local", graph=False), {}),
    "CLV[3]": (lambda: cv.CLV(X, method="directional", graph=False)[3], NO_TREE | {"plot": "plot_var"}),
    "CLV_kmeans": (lambda: cv.CLV_kmeans(X, method="directional", clust=3, seed=1), NO_TREE | {"plot": "plot_var"}),
    "LCLV": (lambda: cv.LCLV(X, LATENT, TRAITS), {}),
    "LCLV[3]": (lambda: cv.LCLV(X, LATENT, TRAITS)[3], NO_TREE | {"plot": "plot_var"}),
    "CLV3W": (lambda: cv.CLV3W(CUBE, graph=False), THREE_WAY),
    "CLV3W[3]": (lambda: cv.CLV3W(CUBE, graph=False)[3], THREE_WAY | NO_TREE | {"plot": "plot_var_clv3w"}),
    "CLV3W_kmeans": (lambda: cv.CLV3W_kmeans(CUBE, 3, seed=1), THREE_WAY | NO_TREE | {"plot": "plot_var_clv3w"}),
    "varclus": (lambda: cv.varclus(X), NOT_NESTED),
    "varclus, mixed": (lambda: cv.varclus(MIXED, maxclusters=4), NOT_NESTED),
    "varclus, nested": (lambda: cv.varclus(X, hierarchy=True, maxclusters=9), {"support": "hclustvar"}),
    "varclus, matrix": (lambda: cv.varclus(X.corr(), matrix=True), NO_ROWS | NOT_NESTED),
    "hmisc.varclus": (lambda: hmisc.varclus(X), NO_PREDICT),
    "hmisc.varclus, hoeffding": (lambda: hmisc.varclus(X, "hoeffding"), NO_PREDICT),
    "hmisc.varclus, matrix": (lambda: hmisc.varclus(X.corr(), type="similarity.matrix"), NO_ROWS | NO_PREDICT),
    "varclus[3]": (lambda: cv.varclus(X)[3], NO_TREE),
}


@cache
def made(kind):
    return KINDS[kind][0]()


def groups_of(result):
    """Each variable's planted group. The variables of the cube have no names, but are in the order of ``NAMES``."""
    names = result.to_frame(3).index
    return pd.Series([name[0] for name in (names if "a1" in names else NAMES)], index=names)


def assert_planted(result, clusters):
    table = pd.crosstab(groups_of(result), clusters).to_numpy()
    assert sorted(table.ravel()) == [0] * 6 + [3] * 3


def to_frame(result, **count):
    assert_planted(result, result.to_frame(**count)["cluster"])


def by_cluster(result, **count):
    table = result.by_cluster(**count)
    assert table.index.tolist() == [1, 2, 3]
    assert table["representative"].tolist() == result.representatives(3).tolist()


def representatives(result, **count):
    best = result.to_frame(3).groupby("cluster")["r2_own"].idxmax()
    assert cv.representatives(result, **count).tolist() == best.tolist()


def heatmap(result, **count):
    groups = groups_of(result).rename(str)
    figure = result.heatmap(**count)
    (panel,) = (ax for ax in figure.axes if ax.images)
    shown = groups[[label.get_text() for label in panel.get_yticklabels()]]
    assert len(shown) == 9
    assert (shown != shown.shift()).sum() == 3


def plot(result, **count):
    drawn = cv.plot(result, **count)
    texts = {text.get_text() for text in drawn.findobj(lambda artist: hasattr(artist, "get_text"))}
    assert texts >= set(groups_of(result).index.map(str)) - {"a2"}  # A factor may be drawn by its levels.


def report(result, **count):
    assert cv.report(result, **count).html == cv.report(result, k=3).html


def predict(result, **count):
    scores = cv.predict(result, MIXED if "categorical" in repr(result) or "qualitative" in repr(result) else X, **count)
    scores = getattr(scores, "compc", scores)
    clusters = result.to_frame(3)["cluster"]
    for group, names in GROUPS.items():
        assert abs(scores.iloc[:, clusters[names[0]] - 1].corr(LATENT[group])) > 0.9


def summary(result, **count):
    text = repr(cv.summary(result, **count))
    assert text == repr(cv.summary(result, 3))
    assert all(str(name) in text for name in groups_of(result).index)


def cutree(result, **count):
    assert_planted(result, cv.cutree(result, **count))


def choose_k(result):
    assert cv.choose_k(result).k == 3


def support(result):
    if isinstance(result, cv.FoundGroups):
        assert cv.support(result, B=5, seed=1).groups["recovered"].min() > 0.5
        return
    table = cv.support(result, B=5, seed=1).edges
    certain = [sorted(members) for members in table.loc[table["bp"] == table["bp"].max(), "members"]]
    assert all(names in certain for names in GROUPS.values())


def to_linkage(result):
    clusters = cut_tree(cv.to_linkage(result), 3)[:, 0]
    assert_planted(result, pd.Series(clusters, index=cv.cutree(result, 3).index))


WITH_K = [to_frame, by_cluster, representatives, heatmap, plot, report, predict, summary, cutree]
WITHOUT_K = [choose_k, support, to_linkage]


def check(kind, follow_up, **count):
    result = made(kind)
    reason = KINDS[kind][1].get(follow_up.__name__)
    if reason is None:
        follow_up(result, **count)
    else:
        with pytest.raises((TypeError, ValueError), match=reason):
            follow_up(result, **count)


@pytest.mark.parametrize("follow_up", WITH_K)
@pytest.mark.parametrize("kind", KINDS)
def test_a_follow_up_takes_the_number_of_clusters_in_any_spelling(kind, follow_up):
    check(kind, follow_up, K=3)
    check(kind, follow_up, k=cv.choose_k(made("hclustvar")))


@pytest.mark.parametrize("follow_up", WITHOUT_K)
@pytest.mark.parametrize("kind", KINDS)
def test_a_follow_up_of_the_whole_tree(kind, follow_up):
    check(kind, follow_up)


@pytest.mark.parametrize("follow_up", WITH_K)
@pytest.mark.parametrize("kind", KINDS)
def test_a_number_of_clusters_that_the_result_lacks_is_refused(kind, follow_up):
    reasons = {"10", KINDS[kind][1].get(follow_up.__name__, "10")}  # Either fault may be met first.
    with pytest.raises((TypeError, ValueError), match="|".join(reasons)):
        follow_up(made(kind), k=10)
