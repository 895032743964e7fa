"""Divisive clustering of observations: diana of R's package cluster."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.checks import check_flag, check_memory
from clustcore.results.calls import noting_call, this_call
from clustcore.results.tree import Tree
from clustobs._distances.dist import Dist
from clustobs._trees.banner import BannerTree, coefficient, dissimilarities
from clustobs._trees.splitting import divide, merge_of_banner


@dataclass(repr=False, eq=False)
class Diana(BannerTree):
    """The result of :func:`diana`: a :class:`Tree` whose ``height`` is, as in R, in the order of the banner.

    That is, ``height[i]`` is the diameter of the last cluster that held the leaves ``order[i]`` and ``order[i + 1]``.

    Attributes
    ----------
    dc : float
        The divisive coefficient: the mean of one minus the diameter of an observation's last cluster over the largest.
    diss : Dist or None
        The dissimilarities.
    data : DataFrame or None
        The table, if one was given; standardised with ``stand``.
    """

    dc: float
    diss: Dist | None
    data: pd.DataFrame | None

    _r_names = "order height dc merge diss call order_lab data"
    _plot_title = "Dendrogram of diana"
    _descending = True
    _described = {**Tree._described, "height": "level at which neighbouring leaves part", "dc": "divisive coefficient"}

    @property
    def _coefficient(self) -> tuple[str, float]:
        return "divisive", self.dc


@noting_call
def diana(
    x: Any,
    diss: bool | None = None,
    metric: str = "euclidean",
    stand: bool = False,
    *,
    stop_at_k: bool = False,
    keep_diss: bool = True,
    keep_data: bool = True,
    trace_lev: int = 0,
) -> Diana:
    """Build a tree of observations from the top down, as ``diana`` of R's package cluster does.

    A cluster splits when its most remote member leaves, followed one by one by those that are nearer, on average,
    to the leavers than to the rest. The height of a split is the cluster's diameter. Ties are resolved as in R.

    Parameters
    ----------
    x : Dist or table
        Dissimilarities, or data to pass to :func:`daisy`.
    diss : bool, optional
        Whether a table ``x`` is a matrix of dissimilarities.
    metric, stand
        For data, as in :func:`daisy`.
    stop_at_k : False
        As in R, the whole tree is always built. Cut it with :func:`cutree`.
    keep_diss, keep_data : bool
        Keep the dissimilarities in ``diss``, and a table ``x`` in ``data``.
    trace_lev : int
        R's level of tracing; it changes nothing here.

    Returns
    -------
    Diana

    Examples
    --------
    >>> from clustobs import cutree, data, diana
    >>> tree = diana(data("USArrests"), stand=True)
    >>> round(tree.dc, 2)  # the divisive coefficient
    0.85
    >>> cutree(tree, 2).head(4)
    Alabama     1
    Alaska      1
    Arizona     1
    Arkansas    2
    Name: cluster, dtype: int64
    """
    from scipy.spatial.distance import squareform

    if stop_at_k:
        raise ValueError("stop_at_k must be False: build the whole tree, then use cutree(tree, k).")
    keep_diss = check_flag(keep_diss, "keep_diss")
    given, data = dissimilarities(x, diss, metric, stand, keep_data)
    check_memory(3 * given.size**2, f"Dividing {given.size:,} rows", "Use agnes or kmeans, or a sample of the rows.")
    order, height = divide(squareform(given.values))
    merge, call = merge_of_banner(order, height), this_call()
    dc = coefficient(merge, np.sort(height))
    return Diana(merge, height, given.labels, dc, given if keep_diss else None, data, method="divisive", call=call)
