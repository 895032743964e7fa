"""k-means clustering of observations."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats, Ints
from clustcore.base.checks import check_choice, check_comparisons, check_count, check_flag, dimensions, warn
from clustcore.base.random_stream import Stream, stream_for
from clustcore.draw.finishing import drawing
from clustcore.engines.relocate import ClusterFit, Run, best_run, relocate
from clustcore.results.calls import keeping_cautions
from clustcore.results.result import Result
from clustcore.tables.frames import as_frame, check_shape, numbers
from clustcore.tables.matching import check_partition, has_column_names, rows_of, select_columns
from clustobs._axes.princomp import plot_clusters, princomp
from clustobs._means.algorithms import HartiganWong, Lloyd, MacQueen
from clustobs._means.margins import squared_distances

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ALGORITHMS = {"Hartigan-Wong": HartiganWong, "Lloyd": Lloyd, "Forgy": Lloyd, "MacQueen": MacQueen}
COMPLETE = "k-means needs complete rows: drop or impute them."


@dataclass(repr=False, eq=False)
class KMeansStep(Result):
    """One iteration of :func:`kmeans`.

    Attributes
    ----------
    cluster : Series
        The clusters at the start of the iteration.
    centers : DataFrame
        Their means.
    distances : DataFrame
        The squared distance from each observation to each mean.
    tot_withinss : float
        The within-cluster sum of squares.
    """

    cluster: pd.Series
    centers: pd.DataFrame
    distances: pd.DataFrame
    tot_withinss: float


@dataclass(repr=False, eq=False)
class KMeans(Result):
    """The result of :func:`kmeans`.

    Attributes
    ----------
    cluster : Series
        The cluster of each observation, from 1.
    centers : DataFrame
        The means of the clusters.
    totss, withinss, tot_withinss, betweenss
        The sums of squares: in all, within each cluster, within all clusters, and between them.
    size : ndarray
        The number of observations in each cluster.
    iter : int
        The number of iterations.
    ifault : int
        2 if the algorithm did not converge, else 0.
    steps : dict of KMeansStep, or None
        With ``keep_steps``, the iterations of the best start, from 1.
    """

    cluster: pd.Series
    centers: pd.DataFrame
    totss: float
    withinss: Floats
    tot_withinss: float
    betweenss: float
    size: Ints
    iter: int
    ifault: int
    steps: dict[int, KMeansStep] | None
    _data: pd.DataFrame

    _title = "K-means clustering"
    _r_names = "cluster centers totss withinss tot_withinss betweenss size iter ifault"

    def _facts(self) -> list[str]:
        share = f"between_SS / total_SS = {100 * self.betweenss / (self.totss or 1):.1f} %"
        return [f"{len(self.size)} clusters of sizes {', '.join(map(str, self.size))}", share]

    def _tables(self) -> dict[str, Any]:
        within = pd.Series(self.withinss, index=self.centers.index)
        return {
            "Cluster means": self.centers,
            "Clustering vector": self.cluster,
            "Within cluster sum of squares": within,
        }

    def summary(self) -> pd.DataFrame:
        """Each cluster's size, sum of squares and means."""
        counts = pd.DataFrame({"size": self.size, "withinss": self.withinss}, index=self.centers.index)
        return pd.concat([counts, self.centers], axis=1)

    def predict(self, newdata: Any) -> pd.Series:
        """The cluster with the nearest centre, for each new row."""
        frame = select_columns(newdata, self.centers.columns, "newdata")
        distances = squared_distances(numbers(frame, "newdata", missing=COMPLETE), self.centers.to_numpy())
        return pd.Series(distances.argmin(axis=1) + 1, index=frame.index, name="cluster")

    @drawing
    def plot(self, **options: Any) -> "Axes":
        """Draw the clusters on the first two principal axes of the data; see :func:`plot_clusters`."""
        return plot_clusters(princomp(self._data), self.cluster, **options)


def _distinct_rows(points: Floats) -> Floats:
    return points[np.sort(np.unique(points, axis=0, return_index=True)[1])]


def random_centres(points: Floats, k: int, nstart: int, stream: Stream) -> list[Floats]:
    """Distinct rows for each start, drawn as R draws them."""
    if nstart == 1:
        centres = points[stream.choose(len(points), k)]
        if len(_distinct_rows(centres)) == k:
            return [centres]
    distinct = _distinct_rows(points)
    if len(distinct) < k:
        raise ValueError(f"centers is {k}, but x has only {len(distinct)} distinct rows. Ask for fewer clusters.")
    return [distinct[stream.choose(len(distinct), k)] for _ in range(nstart)]


def _step(fit: ClusterFit, frame: pd.DataFrame) -> KMeansStep:
    clusters = pd.RangeIndex(1, len(fit.scores) + 1)
    return KMeansStep(
        pd.Series(fit.labels + 1, index=frame.index, name="cluster"),
        pd.DataFrame(fit.components, index=clusters, columns=frame.columns),
        pd.DataFrame(squared_distances(frame.to_numpy(), fit.components), index=frame.index, columns=clusters),
        abs(fit.total),
    )


def _replay(model: Lloyd, run: Run, frame: pd.DataFrame) -> dict[int, KMeansStep]:
    k = len(run.fit.scores)
    fits = [model.fit(run.start, k)]
    for _ in range(run.iterations - run.converged):
        fits.append(relocate(model, fits[-1].labels, k, max_iter=1).fit)
    return {number: _step(fit, frame) for number, fit in enumerate(fits, start=1)}


@keeping_cautions
def kmeans(
    x: Any,
    centers: Any = None,
    iter_max: int | None = None,
    nstart: int = 1,
    algorithm: str = "Hartigan-Wong",
    *,
    trace: bool | int = False,
    cluster: Any = None,
    keep_steps: bool = False,
    seed: int | None = None,
    n_jobs: int | None = None,
) -> KMeans:
    """Partition observations so that the sum of squares within the clusters is small.

    Parameters
    ----------
    x : table of shape (n, p)
        Numeric columns, without missing values.
    centers : int or table of shape (k, p)
        The number of clusters, or the centres to start from.
    iter_max : int, optional
        The most iterations. By default Hartigan-Wong runs to its end, and the others stop at 10, as in R.
    nstart : int
        Random starts, when ``centers`` is a number; the best result is kept.
    algorithm : {"Hartigan-Wong", "Lloyd", "Forgy", "MacQueen"}
        Hartigan-Wong ends at a partition that no single move improves. Lloyd (or Forgy) is the
        textbook alternation of assignments and means.
    trace : bool or int
        R's level of tracing; it changes nothing here. See ``keep_steps``.
    cluster : sequence of n ints, optional
        Start from these clusters, numbered from 1, instead of ``centers``.
    keep_steps : bool
        Keep the clusters, means and distances of each iteration in ``steps``.
    seed : int, optional
        Gives the starts that R draws after ``set.seed(seed)``.
    n_jobs : int, optional
        Workers for the starts, as in joblib. The result does not depend on it.

    Returns
    -------
    KMeans

    Examples
    --------
    >>> from clustobs import kmeans
    >>> x = [[-1, -1], [-0.5, 0], [0, 0.5], [0.5, -0.5], [1, 1]]
    >>> fit = kmeans(x, cluster=[1, 1, 2, 2, 1], algorithm="Lloyd", keep_steps=True)
    >>> fit.centers.round(2)
         V1    V2
    1 -0.75 -0.50
    2  0.50  0.33

    With ``keep_steps``, you can follow the clusters of the five points from step to step:

    >>> for step in fit.steps.values():
    ...     print(*step.cluster)
    1 1 2 2 1
    1 1 1 2 2
    1 1 2 2 2
    """
    algorithm, nstart = check_choice(algorithm, "algorithm", list(ALGORITHMS)), check_count(nstart, "nstart")
    hartigan = algorithm == "Hartigan-Wong"
    iter_max = (10_000 if hartigan else 10) if iter_max is None else check_count(iter_max, "iter_max")
    if (centers is None) == (cluster is None):
        raise ValueError("Pass either centers (a number of clusters, or the centres) or cluster (a partition).")
    frame = as_frame(x, "x")
    check_shape(frame.shape, "x", rows=1, columns=1)
    points = np.ascontiguousarray(numbers(frame, "x", missing=COMPLETE))
    frame, model = pd.DataFrame(points, index=frame.index, columns=frame.columns), ALGORITHMS[algorithm](points)
    if cluster is not None:
        starts = [check_partition(cluster, "cluster", rows_of(x, frame), "rows")]
        check_comparisons(len(frame), starts[0].max() + 1, "the number of clusters in cluster", "rows")
    elif dimensions(centers, "centers") == 0:
        k = check_count(centers, "centers", high=len(frame))
        check_comparisons(len(frame), k, "centers", "rows")
        starts = [model.nearest(centres) for centres in random_centres(points, k, nstart, stream_for(seed))]
    else:
        given = select_columns(centers, frame.columns, "centers", has_column_names(x))
        centres = numbers(given, "centers", missing=COMPLETE)
        check_comparisons(len(frame), len(centres), "the number of centers", "rows")
        if not 0 < len(_distinct_rows(centres)) == len(centres) <= len(frame):
            raise ValueError("centers must be distinct rows, and no more of them than x has.")
        starts = [model.nearest(centres)]
    # R counts the first assignment as one of Lloyd's iterations.
    k, counted = int(starts[0].max()) + 1, int(type(model) is Lloyd and cluster is None)
    run, _ = best_run(model, [(start, None) for start in starts], k, iter_max - counted, n_jobs=n_jobs)
    if not run.converged:
        warn(f"kmeans did not converge in {iter_max} iterations: raise iter_max.")
    last, total = _step(run.fit, frame), abs(model.fit(np.zeros(len(frame), dtype=np.intp), 1).total)
    return KMeans(
        cluster=last.cluster,
        centers=last.centers,
        totss=total,
        withinss=np.abs(run.fit.scores),
        tot_withinss=last.tot_withinss,
        betweenss=total - last.tot_withinss,
        size=np.bincount(run.labels),
        iter=1 if hartigan and k == 2 else run.iterations + counted + (not run.converged),
        ifault=0 if run.converged else 2,
        steps=_replay(model, run, frame) if check_flag(keep_steps, "keep_steps") else None,
        _data=frame,
    )
