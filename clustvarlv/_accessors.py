"""R's ``get_*`` functions, for the results of every form of CLV."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from clustcore.base.checks import check_choice, check_flag, either_k, quoted, warn
from clustcore.base.shortening import shortened
from clustcore.draw import canvas, charts, palette
from clustcore.draw.finishing import drawing
from clustcore.draw.sheet import current
from clustcore.results.doors import right_door, wrong_result
from clustcore.results.result import Record
from clustvarlv._results import CLVPartition, LCLVPartition


def partition_of(resclv: Any, K: Any, asked: str, name: str = "resclv") -> Any:
    """The partition into K clusters in any result of this package, for the function ``asked``."""
    if not hasattr(type(resclv), "_partition"):
        raise wrong_result(resclv, name, "CLV, CLV_kmeans, LCLV or CLV3W", asked)
    return resclv._partition(K)


def _draw(graph: bool, by_cluster: Mapping[Any, pd.Series], main: str, ylab: str, cex_lab: float, ax: Any) -> None:
    """One bar chart per cluster."""
    if not check_flag(graph, "graph") and ax is None:
        return
    _bar_charts(by_cluster, main, ylab, cex_lab, ax=ax)


@drawing
def _bar_charts(by_cluster: Mapping[Any, pd.Series], main: str, ylab: str, cex_lab: float, ax: Any) -> None:
    columns = [values for _, values in by_cluster.items()]
    width = min(max(3.6, 1 + 0.16 * max(map(len, columns))), 12)
    longest = max(len(name) for values in columns for name in shortened([*values.index, ""]))
    current().names += [name for values in columns for name in values.index]
    grid = canvas.panels(ax, len(columns), width, 2.6 + 0.07 * longest, columns=max(1, int(13 // width)))
    for g, (panel, values) in enumerate(zip(grid, columns)):
        charts.bars(panel, values, palette.colour(g), canvas.font(cex_lab, "cex_lab"))
        canvas.entitle(panel, (None, None, None), (f"Cluster {g + 1}", None, ylab))
    canvas.entitle_panels(grid, main)


def _draw_both(graph: bool, frames: Mapping[str, pd.DataFrame], ylab: str, cex_lab: float, ax: Any) -> None:
    if ax is not None:
        raise ValueError("ax cannot be given for the result of LCLV, which is drawn as two figures.")
    for main, frame in frames.items():
        _draw(graph, frame, main, ylab, cex_lab, None)


@either_k
def get_partition(resclv: Any, K: int | None = None, type: str = "vector") -> pd.Series | pd.DataFrame:
    """Get the cluster of each variable, after consolidation.

    Parameters
    ----------
    resclv : result of CLV, CLV_kmeans, LCLV, CLV3W or CLV3W_kmeans
    K : int
        The number of clusters; not needed after k-means.
    type : {"vector", "matrix"}
        Cluster numbers (0 is the noise cluster), or one column of 0 and 1 per cluster.

    Returns
    -------
    Series or DataFrame

    Examples
    --------
    >>> from clustvarlv import CLV, data, get_partition
    >>> res = CLV(data("USArrests"), method="directional", graph=False)
    >>> get_partition(res, K=2)
    Murder      1
    Assault     1
    UrbanPop    2
    Rape        1
    Name: cluster, dtype: int64
    """
    partition = partition_of(resclv, K, "get_partition")
    clusters = partition.clusters.iloc[1].rename("cluster")
    if empty := sorted(set(range(1, partition._k + 1)) - set(clusters)):
        warn(f"Clusters {quoted(empty)} ended without variables, so there are fewer than {partition._k}.")
    if check_choice(type, "type", ("vector", "matrix")) == "vector":
        return clusters
    return pd.get_dummies(clusters, prefix="G", prefix_sep=".", dtype=int)


@either_k
def get_comp(
    resclv: Any, K: int | None = None, graph: bool = False, cex_lab: float = 1, *, ax: Any = None
) -> pd.DataFrame | Record:
    """Get the latent components of the clusters.

    Parameters
    ----------
    resclv : result of CLV, CLV_kmeans, LCLV, CLV3W or CLV3W_kmeans
    K : int
        The number of clusters; not needed after k-means.
    graph : bool
        Also draw them as bar charts.
    cex_lab, ax
        The relative size of the labels, and the axes to draw on.

    Returns
    -------
    DataFrame or Record
        One column for each of the K components. After ``LCLV``, a record of two: ``compt`` and ``compc``.

    Examples
    --------
    >>> from clustvarlv import CLV, data, get_comp
    >>> res = CLV(data("USArrests"), method="directional", graph=False)
    >>> get_comp(res, K=2).head(3).round(2)
             Comp1  Comp2
    Alabama   1.20  -0.52
    Alaska    2.31  -1.21
    Arizona   1.50   1.00
    """
    partition = partition_of(resclv, K, "get_comp")
    if isinstance(partition, LCLVPartition):
        both = Record(compt=partition.compt, compc=partition.compc)
        _draw_both(graph, {"Components from Xr": both.compt, "Components from Xu": both.compc}, "Scores", cex_lab, ax)
        return both
    components = partition.comp
    _draw(graph, components, "Scores of the latent components", "Scores", cex_lab, ax)
    return components


@either_k
def get_loading(
    resclv: Any, K: int | None = None, type: str = "list", graph: bool = False, cex_lab: float = 1, *, ax: Any = None
) -> dict[int, pd.Series] | pd.Series | pd.DataFrame:
    """Get the loadings of the clustered variables on their own component.

    Parameters
    ----------
    resclv : result of CLV, CLV_kmeans, CLV3W or CLV3W_kmeans
    K : int
        The number of clusters; not needed after k-means.
    type : {"list", "vector"}
        One series per cluster, keyed from 1, or one for all the variables (0 in the noise cluster).
    graph : bool
        Also draw them as bar charts.
    cex_lab, ax
        The relative size of the labels, and the axes to draw on.

    Returns
    -------
    dict of Series, Series or DataFrame
        For three-way results, ``"list"`` gives a frame of variables by clusters, as in R.

    Examples
    --------
    >>> from clustvarlv import CLV, data, get_loading
    >>> res = CLV(data("USArrests"), method="directional", graph=False)
    >>> get_loading(res, K=2)[1].round(2)
    Murder     0.58
    Assault    0.61
    Rape       0.54
    Name: loading, dtype: float64
    """
    partition, type = partition_of(resclv, K, "get_loading"), check_choice(type, "type", ("list", "vector"))
    if isinstance(partition, LCLVPartition):
        raise TypeError(f"The result of LCLV has loadings for Xr and Xu only.{right_door(resclv, 'get_loading')}")
    loadings = partition._loadings()
    _draw(graph, loadings, "Loadings of the variables", "Loadings", cex_lab, ax)
    if type == "vector":
        everything = {name: value for series in loadings.values() for name, value in series.items()}
        names = partition.clusters.columns
        return pd.Series([everything.get(name, 0.0) for name in names], index=names, name="loading")
    return loadings if isinstance(partition, CLVPartition) else partition.loading


def get_sparseload(resclv: Any, type: str = "list") -> dict[int, pd.Series] | pd.Series:
    """Get the sparse loadings: the name that :func:`get_loading` had before ClustVarLV 2.

    Parameters
    ----------
    resclv : result of CLV_kmeans with ``strategy="sparselv"``
    type : {"list", "vector"}

    Returns
    -------
    dict of Series or Series

    Examples
    --------
    >>> from clustvarlv import CLV_kmeans, data, get_sparseload
    >>> res = CLV_kmeans(data("USArrests"), method=1, clust=1, strategy="sparselv", rho=0.6)
    >>> get_sparseload(res, "vector").round(2)
    Murder      0.55
    Assault     0.67
    UrbanPop    0.00
    Rape        0.49
    Name: loading, dtype: float64
    """
    if getattr(resclv, "sloading", None) is None:
        raise wrong_result(resclv, "resclv", 'CLV_kmeans(strategy="sparselv")', "get_sparseload")
    return get_loading(resclv, type=type)


@either_k
def get_weight(
    resclv: Any, K: int | None = None, graph: bool = False, cex_lab: float = 1, *, ax: Any = None
) -> pd.DataFrame | Record:
    """Get the weights of the external variables, or of the third mode, in each cluster.

    Parameters
    ----------
    resclv : result of CLV or CLV_kmeans with ``Xr`` or ``Xu``, or of LCLV, CLV3W or CLV3W_kmeans
    K : int
        The number of clusters; not needed after k-means.
    graph : bool
        Also draw them as bar charts.
    cex_lab, ax
        The relative size of the labels, and the axes to draw on.

    Returns
    -------
    DataFrame or Record
        After ``LCLV``, a record of two: ``weight_u`` for ``Xu`` and ``weight_v`` for ``Xr``.

    Examples
    --------
    >>> from clustvarlv import CLV, data, get_weight
    >>> apples = data("apples_sh")
    >>> res = CLV(apples.pref, Xr=apples.senso, method="local", graph=False)
    >>> get_weight(res, K=3).head(3).round(2)
             Comp1  Comp2  Comp3
    iosweet   0.03   0.13  -0.07
    ioacids   0.03  -0.15   0.09
    iogreen  -0.03  -0.27   0.10
    """
    partition = partition_of(resclv, K, "get_weight")
    if isinstance(partition, LCLVPartition):
        both = Record(weight_u=partition.loading_u, weight_v=partition.loading_v)
        _draw_both(graph, {"Weights of Xu": both.weight_u, "Weights of Xr": both.weight_v}, "Weights", cex_lab, ax)
        return both
    weights = partition.loading if isinstance(partition, CLVPartition) else partition.weight
    if weights is None:
        raise ValueError(
            "resclv was fitted without Xr or Xu, so it has no weights. For its variables, use get_loading."
        )
    _draw(graph, weights, "Weights in each cluster", "Weights", cex_lab, ax)
    return weights


@either_k
def get_load(
    resclv: Any, K: int | None = None, graph: bool = False, cex_lab: float = 1, *, ax: Any = None
) -> pd.DataFrame | Record:
    """Get the weights of the external variables: the 2015 paper's name for :func:`get_weight`.

    Parameters
    ----------
    resclv, K, graph, cex_lab, ax
        As in :func:`get_weight`.

    Returns
    -------
    DataFrame or Record
        After ``LCLV``, a record of two: ``loading_u`` and ``loading_v``.

    Examples
    --------
    >>> from clustvarlv import CLV, data, get_load
    >>> apples = data("apples_sh")
    >>> res = CLV(apples.pref, Xr=apples.senso, method="local", graph=False)
    >>> get_load(res, K=3).head(3).round(2)
             Comp1  Comp2  Comp3
    iosweet   0.03   0.13  -0.07
    ioacids   0.03  -0.15   0.09
    iogreen  -0.03  -0.27   0.10
    """
    weights = get_weight(resclv, K, graph, cex_lab, ax=ax)
    return Record(loading_u=weights.weight_u, loading_v=weights.weight_v) if isinstance(weights, Record) else weights
