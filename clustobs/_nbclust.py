"""Three criteria for the number of clusters, as in R's NbClust."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats, Ints, ratio
from clustcore.base.checks import check_choice, check_count, warn
from clustcore.draw import canvas
from clustcore.results.result import Result
from clustcore.results.tree import layout_of
from clustcore.tables.frames import as_frame, check_shape, numbers
from clustcore.tables.matching import Axis, common_axis, rows_of
from clustobs._dist import METHODS as DISTANCES
from clustobs._dist import checked_dist, dist
from clustobs._hierarchy import METHODS, hclust
from clustobs._kmeans import kmeans
from clustobs._means import Lloyd

if TYPE_CHECKING:
    from matplotlib.axes import Axes

INDICES = {"ccc": "Cubic clustering criterion", "ch": "Pseudo-F (Calinski-Harabasz)", "pseudot2": "Pseudo-t²"}
STANDARD_SCORE = 3.2  # The best for Duda and Hart's test, in Milligan and Cooper (1985).


@dataclass(repr=False, eq=False)
class NbClustResult(Result):
    """The result of :func:`NbClust`.

    Attributes
    ----------
    All_index : Series
        The index for each number of clusters.
    All_CriticalValues : Series or None
        For ``"pseudot2"``, the values above which a further split is significant.
    Best_nc : Series or None
        ``Number_clusters`` and ``Value_Index``; None, with a warning, if every split is significant.
    Best_partition : Series or None
        The clusters for that number.
    """

    All_index: pd.Series
    All_CriticalValues: pd.Series | None
    Best_nc: pd.Series | None
    Best_partition: pd.Series | None

    _title = "Number of clusters"

    def summary(self) -> pd.DataFrame:
        """The index, and any critical values, for each number of clusters."""
        return pd.concat([self.All_index, self.All_CriticalValues], axis=1)

    def plot(
        self,
        *,
        ax: "Axes | None" = None,
        main: str | None = None,
        xlab: str | None = None,
        ylab: str | None = None,
        cex: float = 1.0,
    ) -> "Axes":
        """Draw the index against the number of clusters, with a line at the best one."""
        name = str(self.All_index.name)
        ax = canvas.draw_curve(self.summary(), ax, (main, xlab, ylab), (INDICES[name], "K", name), cex)
        if self.Best_nc is not None:
            ax.axvline(self.Best_nc.iloc[0], color=canvas.FAINT, linestyle="--", zorder=0)
        return ax


def _within(points: Floats, labels: Ints | None = None) -> float:
    labels = np.zeros(len(points), dtype=np.intp) if labels is None else np.unique(labels, return_inverse=True)[1]
    return abs(Lloyd(points).fit(labels, labels.max() + 1).total)


def _ccc(points: Floats, within: float, k: int) -> float:
    """Sarle's criterion, on uncentred sums of squares as NbClust computes it."""
    n, p = points.shape
    spreads = np.zeros(p)
    spreads[: min(n, p)] = np.linalg.svd(points, compute_uv=False) / np.sqrt(n - 1)
    spreads[spreads <= 1e-12 * spreads[0]] = 1.0

    def edges(dimensions: int) -> Floats:
        """The data's extent along each axis, in units of k equal cubes that fill the first axes."""
        return spreads / np.exp((np.log(spreads[:dimensions]).sum() - np.log(k)) / dimensions)

    used = min(int((edges(p) >= 1).sum()), k - 1) or p
    u = edges(used)
    unexplained = (1 / (n + u[:used])).sum() + (u[used:] ** 2 / (n + u[used:])).sum()
    expected = unexplained / (u**2).sum() * (n - k) ** 2 / n * (1 + 4 / n)
    observed = within / (points**2).sum()
    return float(
        np.log(ratio(expected, observed, np.inf)) * np.sqrt(n * used / 2) / max(1.001 - expected, 0.001) ** 1.2
    )


def _pseudo_t2(points: Floats, coarse: Ints, fine: Ints) -> tuple[float, float]:
    """The statistic for the one cluster that the finer partition splits, and its critical value."""
    first = np.unique(fine, return_index=True)[1]
    inside = coarse == np.bincount(coarse[first]).argmax()
    size, p = inside.sum(), points.shape[1]
    parts, whole = _within(points[inside], fine[inside]), _within(points[inside])
    duda = 1 - 2 / (np.pi * p) - STANDARD_SCORE * np.sqrt(2 * (1 - 8 / (np.pi**2 * p)) / (size * p))
    excess = (whole - parts) * (size - 2)  # A pair of points leaves no degree of freedom, and scores 0.
    return float(ratio(excess, parts, np.inf if excess > 0 else 0.0)), (1 - duda) / duda * (size - 2)


def NbClust(
    data: Any = None,
    diss: Any = None,
    distance: str | None = "euclidean",
    min_nc: int = 2,
    max_nc: int = 15,
    method: str | None = None,
    index: str = "all",
) -> NbClustResult:
    """Choose the number of clusters of observations by one index.

    Parameters
    ----------
    data : table of shape (n, p)
        Numeric columns, on which the index is computed.
    diss : Dist, optional
        Dissimilarities to cluster on, instead of ``distance`` between the rows.
    distance : str or None
        A method of :func:`dist`.
    min_nc, max_nc : int
        The range of numbers of clusters.
    method : str
        A method of :func:`hclust`, or ``"kmeans"`` (seeded with 1, as in R).
    index : {"ccc", "ch", "pseudot2"}
        The cubic clustering criterion and the pseudo-F are best where highest. The pseudo-t² at K tests
        the split that leads to K + 1; the best K is the first at which it is not above its critical value.

    Returns
    -------
    NbClustResult

    Examples
    --------
    >>> from clustobs import data, scale
    >>> int(NbClust(scale(data("USArrests")), method="ward.D2", index="ch").Best_nc["Number_clusters"])
    2
    """
    index, chosen = check_choice(index, "index", list(INDICES)), check_choice(method, "method", (*METHODS, "kmeans"))
    frame = as_frame(data, "data")
    check_shape(frame.shape, "data", rows=3, columns=1)
    points, n = numbers(frame, "data", missing="The indices need complete rows: drop or impute them."), len(frame)
    if not np.ptp(points, axis=0).any():
        raise ValueError("data has the same values in every row: there is nothing to cluster.")
    min_nc = check_count(min_nc, "min_nc", low=1 if index == "pseudot2" else 2, high=n - 1)
    ks = pd.RangeIndex(min_nc, check_count(max_nc, "max_nc", low=min_nc, high=n - 1) + 1)
    if chosen == "kmeans":
        if index == "pseudot2":
            raise ValueError('index="pseudot2" needs nested partitions: use a method of hclust.')
        cuts = {k: kmeans(points, k, seed=1).cluster.to_numpy() - 1 for k in ks}
    else:
        if diss is not None and distance not in (None, "euclidean"):
            raise ValueError("Pass diss or distance, not both: set distance=None.")
        given = (
            dist(frame, check_choice(distance, "distance", list(DISTANCES)))
            if diss is None
            else checked_dist(diss, "diss")
        )
        common_axis(
            rows_of(data, frame),
            given._axis if diss is not None else Axis(frame.index),
            "the rows of data",
            "The observations of diss",
        )
        layout = layout_of(hclust(given, str(chosen)))
        cuts = {k: layout.memberships(k) for k in range(ks.start, ks.stop + 1)}

    critical = None
    if index == "pseudot2":
        values, limits = np.array([_pseudo_t2(points, cuts[k], cuts[k + 1]) for k in ks]).T
        critical, best = pd.Series(limits, index=ks, name="critical value"), np.flatnonzero(values <= limits)[:1]
    else:
        within, counts = np.array([_within(points, cuts[k]) for k in ks]), ks.to_numpy()
        values = ratio((_within(points) - within) * (n - counts), within * (counts - 1), otherwise=np.inf)
        if index == "ccc":
            values = np.array([_ccc(points, squares, k) for squares, k in zip(within, ks)])
        best = np.array([values.argmax()])
    result = NbClustResult(pd.Series(values, index=ks, name=index), critical, None, None)
    if len(best):
        result.Best_nc = pd.Series({"Number_clusters": ks[best[0]], "Value_Index": values[best[0]]})
        result.Best_partition = pd.Series(cuts[ks[best[0]]] + 1, index=frame.index, name="cluster")
    else:
        warn(f"The pseudo-t² is above its critical value for every K up to {ks[-1]}: there is no best K. Raise max_nc.")
    return result
