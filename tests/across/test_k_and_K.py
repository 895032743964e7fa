"""Every function and method that takes a number of clusters takes it as `k` and as `K`."""

import inspect
from functools import cache, partial

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import clustobs
import clustofvar
import clustvar
import clustvarlv
from clustofvar import cut_dendrogram, cutree, cutreevar, data, hclustvar, rect_hclust, representatives
from clustvar import hmisc, report, support, varclus
from clustvarlv import CLV, CLV3W, LCLV, CLV3W_kmeans, imput_clv, plot_var, plot_var_clv3w, summary

X = data("wine").iloc[:, 2:12]
QUALITY = data("wine")["Overall.quality"]
HOLES = X.copy()
HOLES.iloc[0, [0, 1, 4, 7]] = np.nan
CUBE = X.to_numpy().reshape(21, 5, 2)
TREE = hclustvar(X)
EXTERNAL = CLV(X, Xr=X.iloc[:, :4], method=1, nmax=3, graph=False)
TWO_SIDED = LCLV(X, X, X.iloc[:2].T)
THREE_WAY = CLV3W(CUBE, gmax=3, graph=False)
DIVIDED = varclus(X, maxclusters=3)
BY_SIMILARITY = hmisc.varclus(X)


@cache
def supported():
    return support(TREE, B=5, seed=1)


def boxed(**count):
    TREE.plot()
    return rect_hclust(TREE, **count)


def shuffled(**count):
    model = pytest.importorskip("sklearn.linear_model").LinearRegression().fit(X, QUALITY)
    return clustvar.importance(model, X, QUALITY, TREE, seed=1, **count).to_frame()


# By qualified name. Each call lacks only its number of clusters.
CALLS = {
    "cutree": partial(cutree, TREE),
    "cutreevar": partial(cutreevar, TREE),
    "cut_dendrogram": partial(cut_dendrogram, TREE),
    "rect_hclust": boxed,
    "representatives": partial(representatives, TREE),
    "report": lambda **count: report(TREE, **count).html,
    "relate": lambda **count: clustvar.relate(TREE, QUALITY, **count).to_frame(),
    "importance": shuffled,
    "summary": partial(summary, EXTERNAL),
    "get_comp": partial(clustvarlv.get_comp, EXTERNAL),
    "get_load": partial(clustvarlv.get_load, EXTERNAL),
    "get_loading": partial(clustvarlv.get_loading, EXTERNAL),
    "get_partition": partial(clustvarlv.get_partition, EXTERNAL),
    "get_weight": partial(clustvarlv.get_weight, EXTERNAL),
    "imput_clv": partial(imput_clv, CLV(HOLES, method=2, nmax=3, graph=False), HOLES),
    "plot_var": partial(plot_var, EXTERNAL),
    "plot_var_clv3w": partial(plot_var_clv3w, THREE_WAY),
    "CLV3W_kmeans": lambda **count: CLV3W_kmeans(CUBE, init=1, seed=1, **count).clusters,
    "cluster": lambda **count: clustvar.cluster(X, **count).cluster,
    "FoundGroups.plot": lambda **count: clustvar.cluster(X).plot(**count),
    "FoundGroups.predict": lambda **count: clustvar.cluster(X).predict(X, **count),
    "FoundGroups.representatives": lambda **count: clustvar.cluster(X).representatives(**count),
    "compare": lambda **count: clustvar.compare(TREE, cutree(TREE, 4), **count).ari,
    "reliability": lambda **count: clustvar.reliability(TREE, **count).scales,
    "FoundGroups.summary": lambda **count: clustvar.cluster(X).summary(**count),
    "Grouped.by_cluster": TREE.by_cluster,
    "Grouped.representatives": TREE.representatives,
    "Grouped.to_frame": TREE.to_frame,
    "HeatMapped.heatmap": TREE.heatmap,
    "HmiscVarClus.cut": BY_SIMILARITY.cut,
    "HmiscVarClus.plot": BY_SIMILARITY.plot,
    "HmiscVarClus.representatives": BY_SIMILARITY.representatives,
    "HmiscVarClus.summary": BY_SIMILARITY.summary,
    "Tree.plot": TREE.plot,
    "VariableTree.predict": partial(TREE.predict, X),
    "VariableTree.summary": TREE.summary,
    "Hierarchical.plot": EXTERNAL.plot,
    "Hierarchical.summary": THREE_WAY.summary,
    "StudyTree.predict": partial(EXTERNAL.predict, X, Xr=X.iloc[:, :4]),
    "Support.plot": lambda **count: supported().plot(**count),
    "Support.variables": lambda **count: supported().variables(**count),
    "VarClusResult.plot": DIVIDED.plot,
    "VarClusResult.summary": DIVIDED.summary,
    "VarClusLevel.predict": partial(DIVIDED.predict, X),
    "VarClusLevel.to_frame": DIVIDED.to_frame,
}
# Methods of a partition into two clusters, which can only confirm that number.
CONFIRMING = {
    "ClustVar.plot": cutreevar(TREE, 2).plot,
    "ClustVar.predict": partial(cutreevar(TREE, 2).predict, X),
    "ClustVar.summary": cutreevar(TREE, 2).summary,
    "VarClusLevel.summary": DIVIDED[2].summary,
    "Partition.summary": EXTERNAL[2].summary,
    "CLVPartition.predict": partial(EXTERNAL[2].predict, X, Xr=X.iloc[:, :4]),
    "LCLVPartition.predict": partial(TWO_SIDED[2].predict, X, Xr=X),
    "CLV3WPartition.summary": THREE_WAY[2].summary,
}


def shown(answer):
    """What a user sees: a plot's pixels, or the printed text."""
    if hasattr(answer, "figure"):
        canvas = answer.figure.canvas
        canvas.draw()
        pixels = np.asarray(canvas.buffer_rgba()).tobytes()
        pyplot.close(answer.figure)
        return hash(pixels)
    with pd.option_context("display.max_rows", None, "display.max_columns", None):
        return repr(answer)


@pytest.mark.parametrize("name", CALLS)
def test_both_spellings_choose_the_same_clusters(name):
    call = CALLS[name]
    two = shown(call(k=2))
    assert shown(call(K=2)) == two
    assert shown(call(K=3)) != two
    with pytest.raises(ValueError, match="pass one of them"):
        call(k=2, K=3)


@pytest.mark.parametrize("spelling", ["k", "K"])
@pytest.mark.parametrize("name", CONFIRMING)
def test_a_partition_checks_the_number_in_both_spellings(name, spelling):
    call = CONFIRMING[name]
    assert shown(call(**{spelling: 2})) == shown(call())
    with pytest.raises(ValueError, match="has 2 clusters"):
        call(**{spelling: 3})


def test_a_number_given_by_position_is_not_overruled():
    with pytest.raises(ValueError, match="pass one of them"):
        cutreevar(TREE, 2, K=3)


@pytest.mark.parametrize("package", [clustofvar, clustvarlv, clustobs, clustvar, hmisc])
def test_no_function_is_left_uncalled(package):
    public = [getattr(package, name) for name in package.__all__]
    functions = list(filter(inspect.isfunction, public))
    for kind in filter(inspect.isclass, public):
        functions += [method for name, method in inspect.getmembers(kind, inspect.isfunction) if name[0] != "_"]
    counting = {each.__qualname__ for each in functions if {"k", "K"} & set(inspect.signature(each).parameters)}
    assert counting
    assert counting <= set(CALLS) | set(CONFIRMING)
