"""Hierarchical clustering of observations: R's hclust and agnes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats
from clustcore.base.checks import check_choice, check_flag, check_number, listed
from clustcore.numerics.tree_layout import Layout, merge_matrix, sorted_sides
from clustcore.results.calls import noting_call, this_call
from clustcore.results.tree import Tree
from clustcore.tables.matching import check_weights
from clustobs._distances.dist import Dist, checked_dist
from clustobs._trees.banner import BannerTree, coefficient, dissimilarities
from clustobs._trees.linkage import UPDATES, Update, link, nest

METHODS = ("ward.D2", *UPDATES)
AGNES_METHODS = {
    "average": "average",
    "single": "single",
    "complete": "complete",
    "ward": "ward.D2",
    "weighted": "mcquitty",
}


@dataclass(repr=False, eq=False)
class HClust(Tree):
    """The result of :func:`hclust`: a :class:`Tree`.

    Attributes
    ----------
    dist_method : str
        How the dissimilarities were measured.
    """

    dist_method: str

    _hang = 0.1
    _r_names = "merge height order labels method call dist_method"

    def _facts(self) -> list[str]:
        return [*super()._facts(), f"distance: {self.dist_method}"]


@noting_call
def hclust(d: Any, method: str = "complete", members: Any = None) -> HClust:
    """Cluster observations hierarchically, with R's ``merge``, ``height`` and ``order``.

    Parameters
    ----------
    d : Dist
        From :func:`dist`, :func:`daisy` or :func:`as_dist`; or a condensed array.
    method : str
        ``"ward.D"``, ``"ward.D2"``, ``"single"``, ``"complete"``, ``"average"``, ``"mcquitty"``,
        ``"median"`` or ``"centroid"``. As in R, only ``"ward.D2"`` squares the dissimilarities: give
        ``d ** 2`` to the last two.
    members : sequence of n floats, optional
        The sizes of the observations, if they are themselves clusters.

    Returns
    -------
    HClust

    Notes
    -----
    Equal dissimilarities are resolved as in R. Above 100 observations, SciPy builds the tree if the first two
    million dissimilarities all differ; it may resolve in another way a tie that arises elsewhere.

    Examples
    --------
    >>> from clustobs import cutree, data, dist, hclust, scale
    >>> tree = hclust(dist(scale(data("USArrests"))), "ward.D2")
    >>> tree.height[-3:].round(2)  # the last three merges
    array([ 6.46,  7.19, 13.52])
    >>> cutree(tree, 4).head(4)
    Alabama     1
    Alaska      2
    Arizona     2
    Arkansas    3
    Name: cluster, dtype: int64
    """
    method, given = (
        check_choice("ward.D" if isinstance(method, str) and method == "ward" else method, "method", METHODS),
        checked_dist(d, "d"),
    )
    sizes = None if members is None else check_weights(members, "members", given._axis, True, "observations")
    merges = link(given.values, given.size, method, sizes)
    call = this_call()
    return HClust(sorted_sides(merge_matrix(merges)), merges.cost, given.labels, given.method, method=method, call=call)


@dataclass(repr=False, eq=False)
class Agnes(BannerTree):
    """The result of :func:`agnes`: a :class:`Tree` whose ``height`` is, as in R, in the order of the banner.

    That is, ``height[i]`` is the level at which the leaves ``order[i]`` and ``order[i + 1]`` join.

    Attributes
    ----------
    ac : float
        The agglomerative coefficient: the mean of one minus an observation's first merge over the highest.
    diss : Dist or None
        The dissimilarities.
    data : DataFrame or None
        The table, if one was given; standardised with ``stand``.
    """

    ac: float
    diss: Dist | None
    data: pd.DataFrame | None = None

    _r_names = "order height ac merge diss call method order_lab data"
    _plot_title = "Dendrogram of agnes"
    _described = {
        **Tree._described,
        "height": "level at which neighbouring leaves join",
        "ac": "agglomerative coefficient",
    }

    @property
    def _coefficient(self) -> tuple[str, float]:
        return "agglomerative", self.ac


def _flexible(method: str, par_method: Any) -> Update:
    """Lance and Williams' update for one, three or four coefficients."""
    if par_method is None and method == "flexible":
        raise ValueError('method="flexible" needs par_method, its alpha: 0.625 gives the usual beta of -0.25.')
    given = [
        check_number(value, "par_method") for value in listed(-0.1 if par_method is None else par_method, "par_method")
    ]
    if len(given) not in (1, 3, 4):
        raise ValueError(f"par_method must have 1, 3 or 4 values, not {len(given)}.")
    if len(given) == 1:
        given = (
            [given[0], given[0], 1 - 2 * given[0]] if method == "flexible" else [1 - given[0], 1 - given[0], given[0]]
        )
    first, second, beta, gamma = [*given, 0.0][:4]

    def update(a: Floats, b: Floats, ab: float, na: float, nb: float, _: Floats) -> Floats:
        one, other = (first, second) if method == "flexible" else (first * na / (na + nb), second * nb / (na + nb))
        return one * a + other * b + beta * ab + gamma * np.abs(a - b)

    return update


@noting_call
def agnes(
    x: Any,
    diss: bool | None = None,
    metric: str = "euclidean",
    stand: bool = False,
    method: str = "average",
    par_method: Any = None,
    *,
    keep_diss: bool = True,
    keep_data: bool = True,
    trace_lev: int = 0,
) -> Agnes:
    """Cluster observations hierarchically, as ``agnes`` of R's package cluster does.

    Parameters
    ----------
    x : Dist or table
        Dissimilarities, or data to pass to :func:`daisy`.
    diss : bool, optional
        Whether a table ``x`` is a matrix of dissimilarities.
    metric, stand
        For data, as in :func:`daisy`.
    method : {"average", "single", "complete", "ward", "weighted", "flexible", "gaverage"}
    par_method : float or sequence of float
        For ``"flexible"``, the α of the update ``α d(T, R) + α d(T, S) + (1 - 2α) d(R, S)``; for
        ``"gaverage"``, its β (-0.1 by default). For either, also (α1, α2, β) or (α1, α2, β, γ).
    keep_diss, keep_data : bool
        Keep the dissimilarities in ``diss``, and a table ``x`` in ``data``.
    trace_lev : int
        R's level of tracing; it changes nothing here.

    Returns
    -------
    Agnes

    Examples
    --------
    >>> from clustobs import agnes, dist
    >>> round(agnes(dist([0, 1, 5]), method="flexible", par_method=0.75).ac, 2)
    0.56
    """
    method = check_choice(method, "method", (*AGNES_METHODS, "flexible", "gaverage"))
    keep_diss = check_flag(keep_diss, "keep_diss")
    given, data = dissimilarities(x, diss, metric, stand, keep_data)
    merges = nest(given.values, given.size, AGNES_METHODS.get(method) or _flexible(method, par_method))
    if merges.cost.min() < 0:
        raise ValueError(f"par_method={par_method!r} leads to negative dissimilarities: keep alpha > 0 and beta < 1.")
    merge = merge_matrix(merges)
    height, ac = merges.cost[Layout(merge).closing[1:]], coefficient(merge, merges.cost)
    call = this_call()
    return Agnes(merge, height, given.labels, ac, given if keep_diss else None, data, method=method, call=call)
