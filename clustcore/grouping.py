"""What people do with a partition of variables: a table of them, one from each cluster, a heat map."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.arrays import Floats, Ints, first_largest, members_of, own, ratio
from clustcore.checks import check_choice, check_count, check_memory
from clustcore.draw import heatmap
from clustcore.factors import checked_factor
from clustcore.frames import holds_numbers, numbers
from clustcore.matching import (
    Axis,
    column_for,
)
from clustcore.mixed import Mixed
from clustcore.results import method_of
from clustcore.tree import Tree, cutree

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass
class Grouping:
    """Variables labelled from 0 (k if set aside), and their R² with each of the k components."""

    names: pd.Index
    rows: Axis
    labels: Ints
    r2: Floats
    data: Callable[[], Mixed] | None


def _associations(grouping: Grouping, target: Any) -> Floats:
    """Each variable's similarity with the target, over the rows where that is known."""
    if grouping.data is None:
        raise ValueError('by="target" needs a two-way table: use by="loading" or by="ratio".')
    series = column_for(target, "target", grouping.rows, "the rows of the data")
    if holds_numbers(series):
        series = pd.Series(numbers(series.to_frame(), "target")[:, 0])
    known, data = series.notna().to_numpy(), grouping.data()
    if series.nunique() < 2:
        raise ValueError("target is constant or missing, so nothing is associated with it.")
    values, codes, n_levels = data.numbers[known], data.codes[:, known], data.n_levels
    if holds_numbers(series):
        values, place = np.hstack([values, series.to_numpy()[known, None]]), data.p1
    else:
        classes, levels = checked_factor(series[known], "target")
        codes, n_levels, place = np.vstack([codes, classes]), np.append(n_levels, len(levels)), data.p
    variables = np.delete(np.arange(data.p + 1), place)
    return Mixed(values, codes, n_levels).similarities(variables, np.array([place]))[:, 0]


def one_count(k: int | None, K: int | None) -> int | None:
    """The number of clusters, under the name that either R package gives it."""
    if k is not None and K is not None:
        raise ValueError("k and K are two names for the number of clusters: pass one of them.")
    return K if k is None else k


class Grouped:
    """Methods of every result that partitions variables. A tree needs ``k`` (or ``K``); a partition does not."""

    def _grouping(self, k: int | None) -> Grouping:
        raise NotImplementedError

    def to_frame(self, k: int | None = None, *, K: int | None = None) -> pd.DataFrame:
        """Tabulate how well each variable fits its cluster.

        Parameters
        ----------
        k, K : int
            The number of clusters, for a tree.

        Returns
        -------
        DataFrame
            One row per variable: its ``cluster``; its R² (or correlation ratio) with that cluster's
            component, ``r2_own``; the other component with the highest, ``next_cluster`` and ``r2_next``;
            and SAS's ``ratio``, ``(1 - r2_own) / (1 - r2_next)``, which is small for a clear member.
            Cluster 0 stands for none, with an R² of 0.
        """
        return _table(self._grouping(one_count(k, K)))

    def representatives(
        self, k: int | None = None, by: str | None = None, target: Any = None, *, K: int | None = None
    ) -> pd.Series:
        """Pick one variable from each cluster; see :func:`representatives`."""
        by = check_choice(by or ("loading" if target is None else "target"), "by", ("loading", "ratio", "target"))
        if (by == "target") != (target is not None):
            raise ValueError('by="target" and target go together: pass both, or neither.')
        grouping = self._grouping(one_count(k, K))
        table = _table(grouping)
        if by == "target":
            merit = _associations(grouping, target)
        else:
            merit = table["r2_own"].to_numpy() if by == "loading" else 1 / (1 + table["ratio"].to_numpy())
        clusters = enumerate(members_of(grouping.labels, grouping.r2.shape[1]), start=1)
        chosen = {g: grouping.names[inside[first_largest(merit[inside])]] for g, inside in clusters if len(inside)}
        return pd.Series(chosen, name="variable", dtype=object).rename_axis("cluster")


def _table(grouping: Grouping) -> pd.DataFrame:
    labels, k = grouping.labels, grouping.r2.shape[1]
    r2 = np.where(grouping.r2 > 1 - 1e-12, 1.0, grouping.r2)
    others = np.where(labels[:, None] == np.arange(k), -1.0, r2)
    inside, outside = own(r2, labels), others.max(axis=1)
    columns = {
        "cluster": (labels + 1) % (k + 1),
        "r2_own": inside,
        "next_cluster": (others.argmax(axis=1) + 1) * (outside >= 0),
        "r2_next": np.maximum(outside, 0.0),
        # A perfect fit to two components is an even one.
        "ratio": np.where(inside == outside, 1.0, ratio(1 - inside, 1 - np.maximum(outside, 0.0), np.inf)),
    }
    return pd.DataFrame(columns, index=grouping.names)


def representatives(
    result: Any, k: int | None = None, by: str | None = None, target: Any = None, *, K: int | None = None
) -> pd.Series:
    """Pick one variable to stand for each cluster. Ties go to the variable that comes first in the data.

    Parameters
    ----------
    result : a tree or partition of variables
        From ``hclustvar``, ``cutreevar``, ``kmeansvar``, or any form of ``CLV``.
    k, K : int
        The number of clusters, for a tree.
    by : {"loading", "ratio", "target"}
        The highest R² with the cluster's component (the default without ``target``), the lowest
        1-R² ratio, or the strongest association with ``target``.
    target : sequence of n values, optional
        Numeric or qualitative; the association is that of ``mixedVarSim``, on the rows where it is known.

    Returns
    -------
    Series
        The names of the variables, by cluster.

    Examples
    --------
    >>> from clustofvar import data, hclustvar
    >>> representatives(hclustvar(data("decathlon").iloc[:, :10]), 3).tolist()
    ['Long.jump', 'Shot.put', 'Pole.vault']
    """
    return method_of(result, "representatives")(k, by, target, K=K)


class HeatMapped:
    """The heat map of a tree of variables."""

    def _similarities(self) -> tuple[Tree, Callable[[], Floats], pd.Index, Ints, bool]:
        """The tree, a function for the matrix, the variables, the leaf of each, and whether signs count."""
        raise NotImplementedError

    def heatmap(
        self,
        k: int | None = None,
        *,
        K: int | None = None,
        ax: Any = None,
        main: str | None = None,
        xlab: str | None = None,
        ylab: str | None = None,
        cex: float = 1.0,
    ) -> "Figure":
        """Draw the correlations between the variables, in the order of the tree.

        If some variables are qualitative, the cells are the square roots of ``mixedVarSim`` instead.

        Parameters
        ----------
        k, K : int, optional
            Colour and outline this many clusters of the tree, before any consolidation.
        ax, main, xlab, ylab, cex
            The axes to draw on, the title, the axis labels and the relative size of text.

        Returns
        -------
        Figure
        """
        tree, matrix, names, leaf_of, signed = self._similarities()
        check_memory(6 * len(names) ** 2, "The heat map", "Draw the variables of one cluster at a time.")
        k, order = one_count(k, K), np.argsort(tree._layout.start[leaf_of], kind="stable")
        groups = None if k is None else cutree(tree, check_count(k, "k")).to_numpy() - 1
        side = heatmap.Side(tree, groups, np.bincount(leaf_of)[tree._layout.order])
        table = pd.DataFrame(matrix()[np.ix_(order, order)], index=names[order], columns=names[order])
        style = {"cmap": "RdBu_r" if signed else "Reds", "vmin": -1 if signed else 0, "vmax": 1}
        key = "correlation" if signed else "association (root of mixedVarSim)"
        return heatmap.draw(table, side, side, style, key, ax, (main, xlab, ylab), cex)
