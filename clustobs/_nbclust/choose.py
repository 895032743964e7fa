"""NbClust itself: check the input, cluster, compute the indices and count their votes."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats, Ints
from clustcore.base.checks import check_choice, check_comparisons, check_count, check_memory, check_number, quoted, warn
from clustcore.base.random_stream import set_seed, stream_for
from clustcore.results.calls import keeping_cautions
from clustcore.results.tree import layout_of
from clustcore.tables.frames import as_frame, check_shape, numbers
from clustcore.tables.matching import common_axis, rows_of
from clustobs._distances.dist import METHODS as DISTANCES
from clustobs._distances.dist import Dist, checked_dist, dist
from clustobs._means.kmeans import kmeans, random_centres
from clustobs._nbclust.catalogue import (
    CRITICAL,
    INDICES,
    RANKED,
    RESPELLED,
    WITH_MATRIX,
    WITHOUT_DATA,
    check_indices,
    proposal,
)
from clustobs._nbclust.pairs import PairIndices
from clustobs._nbclust.result import NbClustResult
from clustobs._nbclust.scatter import Scatter
from clustobs._nbclust.testing import Gap, Splits, Verdict
from clustobs._trees.hierarchy import METHODS, hclust


def _points(frame: pd.DataFrame) -> Floats:
    check_shape(frame.shape, "data", rows=3, columns=1)
    points = numbers(frame, "data", missing="The indices need complete rows: drop or impute them.")
    if not np.ptp(points, axis=0).any():
        raise ValueError("data has the same values in every row: there is nothing to cluster.")
    return points


def _check_size(n: int, points: Floats | None, names: list[str], method: str, last: int) -> None:
    """Refuse what cannot be computed, before any of the work."""
    check_comparisons(n, last, "max_nc", "rows")
    paired = [name for name in names if INDICES[name].source == "pairs"]
    if paired or method != "kmeans":
        copies = 4 if set(names) & set(RANKED) else 2 if paired else 1
        remedy = 'Use a sample of the rows, or method="kmeans" with indices that need no distances, such as "ch".'
        check_memory(copies * n**2 / 2, f"The distances between {n:,} rows", remedy)
    if points is None:
        return
    if square := [name for name in names if name in WITH_MATRIX]:
        p = points.shape[1]
        check_memory(3 * p**2, f"The scatter of {p:,} columns", f"Pass a list of indices without {quoted(square)}.")
    if method == "kmeans" and (distinct := len(np.unique(points, axis=0))) < last:
        raise ValueError(f"data has only {distinct} distinct rows, too few for k-means with {last}. Lower max_nc.")


def _cuts(points: Any, given: Dist | None, method: str, ks: list[int]) -> dict[int, Ints]:
    if method == "kmeans":
        return {k: kmeans(points, k, seed=1).cluster.to_numpy() - 1 for k in ks}
    layout = layout_of(hclust(dist(points) if given is None else given, method))
    return {k: layout.memberships(k) for k in ks}


def _evaluate(names: list[str], ks: pd.Index, makers: dict[str, Callable[[], Any]]) -> Floats:
    """The three parts of a `Verdict`, by K and index. NaN where an index has no value."""
    sources = {source: make() for source, make in makers.items() if any(INDICES[n].source == source for n in names)}
    table = np.full((3, len(ks), len(names)), np.nan)
    for row, k in enumerate(ks):
        for column, name in enumerate(names):
            if k >= INDICES[name].least and INDICES[name].source in sources:
                found = getattr(sources[INDICES[name].source], name)(k)
                table[:, row, column] = found if isinstance(found, Verdict) else (found, np.nan, np.nan)
    return table


def _labelled(names: list[str], single: bool, ks: pd.Index, table: Floats) -> NbClustResult:
    values, limits, enough = (pd.DataFrame(part, index=ks, columns=names) for part in table)
    best = pd.DataFrame(
        {name: proposal(INDICES[name], ks[0], values[name].to_numpy(), enough[name].to_numpy() == 1) for name in names},
        index=["Number_clusters", "Value_Index"],
    )
    tests = [name for name in names if name in CRITICAL]
    if single:
        name = names[0]
        critical = limits[name].rename({"beale": "p-value", "gap": "margin"}.get(name, "critical value"))
        chosen = best[name].rename(None) if best.iloc[0, 0] > 0 else None
        return NbClustResult(values[name], critical if tests else None, chosen, None)
    columns = {name: INDICES[name].column for name in names}
    return NbClustResult(
        values.rename(columns=columns),
        limits[tests].rename(columns=CRITICAL) if tests else None,
        best.rename(columns=columns).rename(columns=RESPELLED),
        None,
    )


def _doubts(names: list[str], ks: pd.Index, values: Floats, method: str, chosen: bool) -> list[str]:
    """Sentences on the indices that have no value, and on the lack of a best K."""
    gaps = [name for name, column in zip(names, values.T) if np.isnan(column[ks >= INDICES[name].least]).any()]
    unnested = [name for name in gaps if INDICES[name].source == "splits" and method == "kmeans"]
    doubts = []
    if unnested:
        doubts.append(f"{quoted(unnested)}: NaN and no vote, because k-means has no tree whose splits they could test.")
    if undefined := [name for name in gaps if name not in unnested]:
        doubts.append(
            f"{quoted(undefined, len(undefined))}: undefined for some or all K, so NaN and no vote there. Look for "
            "constant or collinear columns, many ties, or too few rows for the columns and max_nc."
        )
    if not chosen and any(INDICES[name].rule != "plot" for name in names):
        remedy = "" if doubts else " Raise max_nc."
        doubts.append(f"No K from {ks[0]} to {ks[-1]} satisfies {quoted(names)}: there is no best K.{remedy}")
    return doubts


@keeping_cautions
def NbClust(
    data: Any = None,
    diss: Any = None,
    distance: str | None = "euclidean",
    min_nc: int = 2,
    max_nc: int = 15,
    method: str | None = None,
    index: Any = "all",
    alphaBeale: float = 0.1,
) -> NbClustResult:
    """Choose the number of clusters of observations by one index, or by the vote of many.

    Parameters
    ----------
    data : table of shape (n, p), optional
        Numeric columns. Without them, ``diss`` is enough for ``"cindex"``, ``"silhouette"``, ``"ptbiserial"``,
        ``"frey"``, ``"mcclain"``, ``"gamma"``, ``"gplus"``, ``"tau"`` and ``"dunn"``.
    diss : Dist, optional
        Dissimilarities for the tree and for those indices, instead of ``distance`` between the rows.
    distance : str or None
        A method of :func:`dist`.
    min_nc, max_nc : int
        The range of numbers of clusters. Most indices are NaN for one cluster.
    method : str
        A method of :func:`hclust`, or ``"kmeans"``.
    index : str or list of str
        ``"alllong"`` is all thirty, and ``"all"`` leaves out gap, gamma, gplus and tau. The best K has:

        - the highest ``"kl"``, ``"ch"``, ``"ccc"``, ``"silhouette"``, ``"ratkowsky"``, ``"ptbiserial"``,
          ``"gamma"``, ``"tau"`` or ``"dunn"``;
        - the lowest ``"cindex"``, ``"db"``, ``"mcclain"``, ``"gplus"``, ``"sdindex"`` or ``"sdbw"``;
        - the largest change from K - 1 in ``"hartigan"``, ``"scott"``, ``"trcovw"``, ``"friedman"`` or ``"ball"``;
        - the sharpest bend in ``"marriot"``, ``"tracew"`` or ``"rubin"``;
        - the first pass in ``"duda"``, ``"pseudot2"``, ``"beale"`` or ``"gap"``, which test K against K + 1;
        - the last ``"frey"`` before it first falls below 1;
        - a knee in the plot of ``"hubert"`` or ``"dindex"``, which do not vote.
    alphaBeale : float
        The significance level of Beale's test.

    Returns
    -------
    NbClustResult
        Printing it shows the vote, and ``plot`` draws it. A tie goes to the smaller K.

    Notes
    -----
    Duda's, the pseudo-t² and Beale's index follow their definitions, which need a tree. The others are R's, also
    where R departs from their authors: above all, its gap compares the data with points on one line.

    As in R, ``"kmeans"`` and ``"gap"`` call ``set_seed(1)``: seed again before you draw anything else.

    Examples
    --------
    >>> from clustobs import NbClust, data, scale
    >>> X = scale(data("USArrests"))
    >>> NbClust(X, method="ward.D2", max_nc=5).votes()  # how many indices propose each K
    2    10
    3     4
    4     8
    5     2
    Name: votes, dtype: int64
    >>> NbClust(X, method="ward.D2", index="ch").Best_nc.round(2)
    Number_clusters     2.00
    Value_Index        41.89
    dtype: float64
    """
    (names, single), method = check_indices(index), str(check_choice(method, "method", (*METHODS, "kmeans")))
    alpha, used = check_number(alphaBeale, "alphaBeale", low=0, high=1), [INDICES[name] for name in names]
    if method == "kmeans" and all(one.source == "splits" for one in used):
        raise ValueError(f'index="{names[0]}" needs nested partitions: use a method of hclust.')
    if diss is not None and distance not in (None, "euclidean"):
        raise ValueError("Pass diss or distance, not both: set distance=None.")
    given = None if diss is None else checked_dist(diss, "diss")
    points: Any = None
    if data is None and given is not None:
        if method == "kmeans" or not set(names) <= set(WITHOUT_DATA):
            raise ValueError(f"Pass data. diss alone needs a method of hclust, and index among {WITHOUT_DATA}.")
        labels = given.labels
    else:
        frame = as_frame(data, "data")
        points, labels = _points(frame), frame.index
        if given is not None:
            common_axis(rows_of(data, frame), given._axis, "the rows of data", "The observations of diss")
    n = len(labels)
    min_nc = check_count(min_nc, "min_nc", high=n - 1)
    max_nc = check_count(max_nc, "max_nc", low=min_nc, high=n - 1)
    if max_nc < min_nc + 2 and (stepped := [name for name in names if INDICES[name].differences]):
        raise ValueError(f"max_nc must be at least min_nc + 2 to compare successive values of {quoted(stepped)}.")
    ks, last = pd.RangeIndex(min_nc, max_nc + 1), max_nc + any(one.looks_ahead for one in used)
    _check_size(n, points, names, method, last)
    if given is None and (method != "kmeans" or any(one.source == "pairs" for one in used)):
        given = dist(frame, check_choice(distance, "distance", list(DISTANCES)))

    needed = sorted({1, *range(max(min_nc - 1, 1), last + 1)})
    cuts = _cuts(points, given, method, needed)
    scatter = None if points is None else Scatter(points, cuts, max_nc)
    makers: dict[str, Callable[[], Any]] = {
        "scatter": lambda: scatter,
        "pairs": lambda: PairIndices(np.asarray(given), cuts, scatter),
        "gap": lambda: Gap(points, cuts, lambda line: _cuts(line, None, method, needed)),
    }
    if method != "kmeans":
        makers["splits"] = lambda: Splits(points, cuts, alpha)
    with np.errstate(all="ignore"):  # What is undefined becomes NaN, and gets one warning below.
        table = _evaluate(names, ks, makers)
        result = _labelled(names, single, ks, table)

    if single:
        best = None if result.Best_nc is None else int(result.Best_nc.iloc[0])
    else:
        best = int(votes.idxmax()) if (votes := result.votes()).any() else None
    if best is not None:
        result.Best_partition = pd.Series(cuts[best] + 1, index=labels, name="cluster")
    # Leave the stream where R does, so that the rest of a script draws R's numbers.
    if method == "kmeans":
        set_seed(1)
        random_centres(points, best or max(max_nc - 1, 1), 1, stream_for(None))
    elif "gap" in names:
        set_seed(1)
        stream_for(None).uniform(n)
    if doubts := _doubts(names, ks, table[0], method, best is not None):
        warn(" ".join(doubts))
    return result
