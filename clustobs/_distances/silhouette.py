"""How well each observation sits in its cluster."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats, Ints, ratio
from clustcore.base.checks import check_flag
from clustcore.draw import canvas, palette
from clustcore.draw.finishing import drawing
from clustcore.results.calls import keeping_cautions
from clustcore.results.result import Record, Result
from clustcore.tables.matching import column_for, is_labelled
from clustobs._distances.dist import as_dist, checked_dist

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(repr=False, eq=False)
class Silhouette(Result):
    """The result of :func:`silhouette`: the three columns of R's matrix.

    Attributes
    ----------
    cluster : Series
        The cluster of each observation.
    neighbor : Series
        The other cluster that is nearest to it on average.
    sil_width : Series
        From -1, for a misplaced observation, to 1. It is 0 for one that is alone in its cluster.
    """

    cluster: pd.Series
    neighbor: pd.Series
    sil_width: pd.Series

    _title = "Silhouette widths"
    _r_names = "cluster neighbor sil_width"

    def _facts(self) -> list[str]:
        return [f"average width: {self.sil_width.mean():.4f}"]

    def _tables(self) -> dict[str, Any]:
        return {"observations": pd.DataFrame({name: self[name] for name in self})}

    def summary(self) -> Record:
        """The widths' quartiles (``si_summary``), ``clus_avg_widths``, ``clus_sizes`` and ``avg_width``."""
        by_cluster = self.sil_width.groupby(self.cluster, observed=True)
        return Record(
            si_summary=self.sil_width.describe()[["min", "25%", "50%", "mean", "75%", "max"]],
            clus_avg_widths=by_cluster.mean(),
            clus_sizes=by_cluster.size(),
            avg_width=float(self.sil_width.mean()),
        )

    @drawing
    def plot(
        self,
        *,
        label: bool | None = None,
        ax: "Axes | None" = None,
        main: str | None = None,
        xlab: str | None = None,
        ylab: str | None = None,
        cex: float = 1.0,
    ) -> "Axes":
        """Draw a bar for each observation, cluster by cluster, the widest first. A dashed line marks the average.

        Parameters
        ----------
        label : bool, optional
            Name the observations; by default, if there are fewer than 40.
        ax, main, xlab, ylab, cex
            The axes to draw on, the title, the axis labels and the relative size of text.

        Returns
        -------
        Axes
        """
        groups, names = pd.factorize(self.cluster, sort=True)
        widths, size = self.sil_width.to_numpy(), canvas.font(cex)
        order, n = np.lexsort((-widths, groups)), len(widths)
        named = n < 40 if label is None else check_flag(label, "label")
        ax, handles, texts = canvas.axes(ax, 7.2, 5.6), [], []
        for group, name in enumerate(names):
            places = np.flatnonzero(groups[order] == group)
            bars, edges = widths[order[places]], np.append(places, places[-1] + 1) - 0.5
            handles.append(ax.stairs(bars, edges, orientation="horizontal", fill=True, color=palette.colour(group)))
            texts.append(f"{name} (n = {len(bars)}): {bars.mean():.2f}")
        ax.axvline(widths.mean(), color=palette.ink(), linestyle="--", linewidth=0.8)
        ax.set(xlim=(min(widths.min(), 0), 1), ylim=(n - 0.5, -0.5), yticks=[])
        if named:
            canvas.name_ticks(ax, "y", np.arange(n), list(self.sil_width.index[order]), size)
        canvas.legend(ax, handles, texts, size)
        below = f"Silhouette width (average {widths.mean():.2f})"
        return canvas.entitle(ax, (main, xlab, ylab), ("Silhouette plot", below, None))


def _widths(values: Floats, groups: Ints) -> tuple[Ints, Floats]:
    """Each observation's nearest other group, and its width, from condensed dissimilarities."""
    n, sizes = len(groups), np.bincount(groups)
    sums, start = np.zeros((n, len(sizes))), 0
    for row in range(n - 1):
        later = values[start : start + n - row - 1]
        sums[row] += np.bincount(groups[row + 1 :], later, len(sizes))
        sums[row + 1 :, groups[row]] += later
        start += len(later)
    own = np.arange(n), groups
    within, means = ratio(sums[own], sizes[groups] - 1.0, otherwise=0.0), sums / sizes
    means[own] = np.inf
    between = means.min(axis=1)
    widths = ratio(between - within, np.maximum(within, between), otherwise=0.0)
    return means.argmin(axis=1), np.where(sizes[groups] > 1, widths, 0.0)


@keeping_cautions
def silhouette(x: Any, dist: Any = None, dmatrix: Any = None) -> Silhouette:
    """Measure how well each observation sits in its cluster, as ``silhouette`` of R's cluster package does.

    If a is an observation's mean dissimilarity to the rest of its cluster, and b that to the nearest other cluster,
    its width is (b - a) / max(a, b).

    Parameters
    ----------
    x : sequence of n labels, or the result of kmeans
        A partition into 2 to n - 1 clusters.
    dist : Dist
        The dissimilarities, from :func:`dist` or :func:`daisy`.
    dmatrix : table of shape (n, n), optional
        The full matrix, in place of ``dist``.

    Returns
    -------
    Silhouette

    Examples
    --------
    >>> from clustobs import cutree, data, dist, hclust, scale, silhouette, summary
    >>> d = dist(scale(data("USArrests")))
    >>> round(summary(silhouette(cutree(hclust(d, "ward.D2"), 2), d)).avg_width, 4)
    0.4048
    """
    if (dist is None) == (dmatrix is None):
        raise TypeError("Pass the dissimilarities once: dist=dist(X), or a square matrix as dmatrix.")
    d = checked_dist(dist, "dist") if dmatrix is None else checked_dist(as_dist(dmatrix), "dmatrix")
    given = x
    if isinstance(x, Result):
        if "cluster" not in x:
            raise TypeError("x must be a partition. Cut a tree first, with cutree(tree, k).")
        given = x["cluster"] if is_labelled(x["cluster"].index) else x["cluster"].to_numpy()
    cluster = column_for(given, "x", d._axis, "the observations of the dissimilarities")
    labels = d.labels if d._given else cluster.index
    groups, names = pd.factorize(cluster, sort=True)
    if groups.min() < 0:
        raise ValueError(f"x has no cluster for row {labels[groups.argmin()]!r}. Leave it out of x and of the data.")
    if not 1 < len(names) < d.size:
        raise ValueError(f"x must have from 2 to {d.size - 1} clusters for a silhouette, not {len(names)}.")
    nearest, widths = _widths(d.values, groups)
    columns = {"cluster": names[groups], "neighbor": names[nearest], "sil_width": widths}
    return Silhouette(*(pd.Series(values, index=labels, name=name) for name, values in columns.items()))
