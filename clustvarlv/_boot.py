"""The stability of CLV's partitions when the rows or the columns are resampled."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats, Ints
from clustcore.base.checks import check_choice, check_count, check_flag
from clustcore.base.random_stream import stream_for
from clustcore.draw import canvas
from clustcore.draw.charts import boxplot
from clustcore.draw.finishing import drawing
from clustcore.numerics.resampling import Agreement, Resampler, draw_resamples
from clustcore.numerics.rounding import constant_columns
from clustcore.numerics.tree_layout import Layout, merge_matrix
from clustcore.numerics.workers import run_tasks
from clustcore.results.calls import keeping_cautions
from clustcore.results.doors import wrong_result
from clustcore.results.result import Result, numbered
from clustvarlv._results import CLVTree, StudyTree
from clustvarlv._search import consolidate
from clustvarlv._study import Study, Tables

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

INDICES = {"Rand": "Rand index", "ARI": "Adjusted Rand index", "CoheP": "Cohesion", "IsolP": "Isolation"}
TRIM = 0.2


def trimmed_means(values: Floats) -> Floats:
    """Column means without the lowest and highest fifth; a value on the edge counts in part."""
    count = len(values)
    weights: Floats = np.diff(np.clip(np.arange(count + 1.0), TRIM * count, (1 - TRIM) * count))
    return np.average(np.sort(values, axis=0), axis=0, weights=weights)


@dataclass(repr=False, eq=False)
class CLVBoot(Result):
    """The result of :func:`boot_clv`. Each index is a frame of numbers of clusters (from 2) by resamples.

    ``numpy.asarray(result)`` is R's array of shape (nmax, 4, B), in which the rows for one cluster and
    for one per variable are NaN.

    Attributes
    ----------
    Rand, ARI : DataFrame
        The Rand index, and the adjusted one.
    CoheP : DataFrame
        Cohesion: the share of the pairs in one cluster that stay together.
    IsolP : DataFrame
        Isolation: the share of the pairs in different clusters that stay apart.
    """

    Rand: pd.DataFrame
    ARI: pd.DataFrame
    CoheP: pd.DataFrame
    IsolP: pd.DataFrame
    _nmax: int

    _title = "Bootstrap stability of the partitions"

    def _tables(self) -> dict[str, Any]:
        return {f"20% trimmed means of {self.Rand.shape[1]} resamples": self.tmean}

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.stack([self[name].reindex(range(1, self._nmax + 1)) for name in INDICES], axis=1, dtype=dtype)

    @property
    def tmean(self) -> pd.DataFrame:
        """The 20% trimmed mean of each index, by number of clusters."""
        return pd.DataFrame({name: trimmed_means(self[name].to_numpy().T) for name in INDICES}, index=self.Rand.index)

    def summary(self) -> pd.DataFrame:
        """The trimmed means."""
        return self.tmean

    @drawing
    def plot(
        self,
        type: str = "mean",
        *,
        ax: Any = None,
        main: str | None = None,
        xlab: str | None = None,
        ylab: str | None = None,
        cex: float = 1.0,
    ) -> "Axes | Figure":
        """Draw the trimmed means (``"mean"``), or a figure with the spread of each index (``"boxplot"``)."""
        if check_choice(type, "type", ("mean", "boxplot")) == "mean":
            titles = ("20% trimmed mean of the criteria", "number of clusters", None)
            ax = canvas.draw_curve(
                self.tmean.rename(columns=INDICES), ax, (main, xlab, ylab), titles, cex, from_zero=True
            )
            ax.set_ylim(top=1)
            return ax
        grid = canvas.panels(ax, len(INDICES), 4.6, 3.2, columns=2)
        for panel, (name, title) in zip(grid, INDICES.items()):
            canvas.entitle(
                boxplot(self[name].T, ax=panel, cex=cex), (None, xlab, ylab), (title, "number of clusters", None)
            )
        return canvas.entitle_panels(grid, main)


def _compare(tables: Tables, by_row: bool, original: Ints, maxiter: int, sample: Ints) -> Floats:
    """The four indices for each K. A variable drawn several times is compared once."""
    sample = sample if by_row else np.sort(sample)
    resampled = tables.with_rows(sample) if by_row else tables.with_columns(sample)
    solutions = consolidate(resampled.method, resampled.method.tree()[0], len(original) + 1, maxiter)
    labels = np.array([solution.labels for solution in solutions.values()])[1:]
    if not by_row:
        drawn, first = np.unique(sample, return_index=True)
        original, labels = original[:, drawn], labels[:, first]
    agreement = Agreement.of(original, labels)
    return np.array([agreement.rand(), agreement.rand(adjusted=True), agreement.cohesion(), agreement.isolation()])


class StudyResampler(Resampler):
    """The tree of CLV, before consolidation, with its external data."""

    def __init__(self, study: Study) -> None:
        self.study, self.n = study, len(study.rows)

    def spoilt(self, rows: Ints) -> list[Any]:
        study = self.study
        blocks = ((study.tables.X, study.names), (study.tables.Xr, study.row_traits))
        return [
            name
            for table, names in blocks
            if table is not None and names is not None
            for name in names[constant_columns(table.values[rows]) & ~table.moments.constant]
        ]

    def trees(self, samples: list[Ints]) -> list[Layout]:
        return [Layout(merge_matrix(self.study.tables.with_rows(rows).method.tree()[0])) for rows in samples]


def resample(result: StudyTree, by_row: bool, B: int, nmax: int, seed: int | None, n_jobs: int | None) -> CLVBoot:
    """The bootstrap itself, for checked arguments."""
    study, p = result._study, len(result._study.names)
    ks = pd.RangeIndex(2, min(nmax, p - 1) + 1, name="K")
    original = np.array([result._solutions[k].labels for k in ks])
    if by_row:
        samples = draw_resamples(stream_for(seed), len(study.rows), B, StudyResampler(study).spoilt)
    else:
        samples = draw_resamples(stream_for(seed), p, B, lambda _: ())
    compare = partial(_compare, study.tables, by_row, original, result._maxiter)
    indices = np.stack(run_tasks(compare, samples, n_jobs, "resamples"), axis=-1)
    frames = {
        name: pd.DataFrame(values, index=ks, columns=numbered("boot.", B)) for name, values in zip(INDICES, indices)
    }
    return CLVBoot(**frames, _nmax=nmax)


@keeping_cautions
def boot_clv(
    object: CLVTree,
    case: str = "row",
    B: int = 100,
    nmax: int | None = None,
    *,
    graph: bool = True,
    seed: int | None = None,
    n_jobs: int | None = None,
) -> CLVBoot:
    """Measure the stability of the consolidated partitions by the bootstrap.

    The clustering is repeated, with its external data, on each resample. A sample of rows that makes
    a column constant is drawn again, with one warning.

    Parameters
    ----------
    object : result of CLV
    case : {"row", "column"}
        What is a random sample: the rows or, as with a panel of consumers, the variables. In the
        second case, partitions are compared on the variables that were drawn.
    B : int
        The number of resamples.
    nmax : int, optional
        The largest number of clusters; by default that of ``object``.
    graph : bool
        Draw the trimmed means and the box plots.
    seed : int, optional
        Makes the result reproducible, as does :func:`set_seed`.
    n_jobs : int, optional
        Workers, as in joblib. The result does not depend on it.

    Returns
    -------
    CLVBoot

    Examples
    --------
    >>> from clustvarlv import CLV, boot_clv, data
    >>> res = CLV(data("apples_sh").pref, method="local", nmax=4, graph=False)
    >>> boot_clv(res, case="column", B=5, graph=False, seed=1).tmean.round(2)
       Rand   ARI  CoheP  IsolP
    K
    2  1.00  1.00   1.00   1.00
    3  0.83  0.64   0.74   0.90
    4  0.77  0.43   0.64   0.82
    """
    if not isinstance(object, CLVTree):
        raise wrong_result(object, "object", "CLV", "boot_clv")
    by_row, graph = check_choice(case, "case", ("row", "column")) == "row", check_flag(graph, "graph")
    most = object.param.nmax
    if most < 2 or object.param.p < 3:
        raise ValueError("object has no partition to compare: it needs at least 3 variables, and an nmax of 2 or more.")
    nmax = check_count(most if nmax is None else nmax, "nmax", 2, most, "For more, run CLV again and raise nmax.")
    result = resample(object, by_row, check_count(B, "B"), nmax, seed, n_jobs)
    if graph:
        result.plot("mean")
        result.plot("boxplot")
    return result
