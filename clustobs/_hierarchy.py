"""Hierarchical clustering of observations: R's hclust and agnes."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats, ratio
from clustcore.base.checks import check_choice, check_flag, check_memory, check_number, dimensions, listed
from clustcore.draw import canvas
from clustcore.numerics.tree_layout import Layout, merge_matrix, sorted_sides
from clustcore.results.result import describe_call
from clustcore.results.tree import Tree
from clustcore.tables.matching import check_weights
from clustobs._daisy import daisy
from clustobs._dist import Dist, as_dist, checked_dist
from clustobs._linkage import UPDATES, Update, link

if TYPE_CHECKING:
    from matplotlib.axes import Axes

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

    def _facts(self) -> list[str]:
        return [*super()._facts(), f"distance: {self.dist_method}"]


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
    Equal dissimilarities are resolved as in R for up to 2,000 observations, and as in SciPy beyond.

    Examples
    --------
    >>> from clustobs import dist
    >>> hclust(dist([0, 1, 5]), "single").merge.tolist()
    [[-1, -2], [-3, 1]]
    """
    method, given = (
        check_choice("ward.D" if isinstance(method, str) and method == "ward" else method, "method", METHODS),
        checked_dist(d, "d"),
    )
    sizes = None if members is None else check_weights(members, "members", given._axis, True, "observations")
    merges = link(given.values, given.size, method, sizes)
    call = describe_call("hclust", d=d, method=method)
    return HClust(sorted_sides(merge_matrix(merges)), merges.cost, given.labels, given.method, method=method, call=call)


@dataclass(repr=False, eq=False)
class Agnes(Tree):
    """The result of :func:`agnes`: a :class:`Tree` whose ``height`` is, as in R, in the order of the banner.

    That is, ``height[i]`` is the level at which the leaves ``order[i]`` and ``order[i + 1]`` join.

    Attributes
    ----------
    ac : float
        The agglomerative coefficient: the mean of one minus an observation's first merge over the highest.
    diss : Dist
        The dissimilarities.
    """

    ac: float
    diss: Dist

    _hang = 0.1
    _plot_title = "Dendrogram of agnes"
    _described = {
        **Tree._described,
        "height": "level at which neighbouring leaves join",
        "ac": "agglomerative coefficient",
    }

    @property
    def _costs(self) -> Floats:
        return self.height[np.argsort(Layout(self.merge).closing[1:])]

    @property
    def order_lab(self) -> pd.Index:
        """The labels from left to right."""
        return self.labels[self.order - 1]

    def _facts(self) -> list[str]:
        return [*super()._facts(), f"agglomerative coefficient: {self.ac:.4f}"]

    def plot(self, type: str = "tree", sub: str | None = None, **options: Any) -> "Axes":  # type: ignore[override]
        """Draw what :meth:`Tree.plot` does or, with ``type="banner"``, the level at which neighbours join."""
        sub = f"Agglomerative coefficient = {self.ac:.2f}" if sub is None else sub
        return self._banner(sub, **options) if type == "banner" else super().plot(type, sub, **options)

    def _banner(
        self,
        sub: str,
        *,
        labels: Any = None,
        ax: "Axes | None" = None,
        main: str | None = None,
        xlab: str | None = None,
        ylab: str | None = None,
        cex: float = 1.0,
    ) -> "Axes":
        n, top = self.n_leaves, self.height.max()
        ax = canvas.axes(ax, 6.4, 1.8 + 0.15 * min(n, 60))
        ax.barh(np.arange(1.5, n), top - self.height, height=1, left=self.height, color=canvas.colour(1))
        ax.set(ylim=(n + 0.5, 0.5), xlim=(0, top or 1))
        ax.tick_params(labelsize=canvas.font(cex))
        ax.yaxis.tick_right()
        names = self.labels if labels is None else pd.Index(labels)
        canvas.name_ticks(ax, "y", np.arange(1, n + 1), list(names[self.order - 1]), canvas.font(cex))
        return canvas.entitle(ax, (main, xlab, ylab), ("Banner of agnes", f"Height\n{sub}", None))


def _flexible(method: str, par_method: Any) -> Update:
    """Lance and Williams' update for one, three or four coefficients."""
    if par_method is None and method == "flexible":
        raise ValueError('method="flexible" needs par_method, its α: 0.625 gives the usual β = 1 - 2α = -0.25.')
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
        shares = (1.0, 1.0) if method == "flexible" else (na / (na + nb), nb / (na + nb))
        return first * shares[0] * a + second * shares[1] * b + beta * ab + gamma * np.abs(a - b)

    return update


def agnes(
    x: Any,
    diss: bool | None = None,
    metric: str = "euclidean",
    stand: bool = False,
    method: str = "average",
    par_method: Any = None,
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

    Returns
    -------
    Agnes

    Examples
    --------
    >>> from clustobs import dist
    >>> round(agnes(dist([0, 1, 5]), method="flexible", par_method=0.75).ac, 2)
    0.56
    """
    method = check_choice(method, "method", (*AGNES_METHODS, "flexible", "gaverage"))
    if isinstance(x, Dist) or (diss is not None and check_flag(diss, "diss")):
        given = checked_dist(x if isinstance(x, Dist) or dimensions(x, "x") == 1 else as_dist(x), "x")
    else:
        given = daisy(x, metric, stand)
    if method not in AGNES_METHODS:
        check_memory(given.size**2, f"method={method!r}", "Use another method, or a sample of the rows.")
    merges = link(given.values, given.size, AGNES_METHODS.get(method) or _flexible(method, par_method), tie_order=-1)
    if merges.cost.min() < 0:
        raise ValueError(f"par_method={par_method!r} leads to negative dissimilarities: keep α positive and β below 1.")
    merge = merge_matrix(merges)
    first_merges = merges.cost[np.nonzero(merge < 0)[0]]
    ac = float(np.mean(1 - ratio(first_merges, merges.cost.max(), otherwise=1.0)))
    call = describe_call("agnes", x=x, method=method, par_method=par_method)
    return Agnes(merge, merges.cost[Layout(merge).closing[1:]], given.labels, ac, given, method=method, call=call)
