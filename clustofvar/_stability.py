"""The stability of a tree's partitions under the bootstrap."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Refusal
from clustcore.base.arrays import Floats, Ints, slices
from clustcore.base.checks import check_choice, check_count, check_flag, quoted
from clustcore.base.random_stream import stream_for
from clustcore.draw import canvas
from clustcore.draw.charts import boxplot
from clustcore.draw.finishing import drawing
from clustcore.engines.agglomerate import agglomerate_each
from clustcore.engines.eigen_criterion import EigenCriterion
from clustcore.numerics.mixed_coding import Mixed
from clustcore.numerics.resampling import Agreement, Resampler, draw_resamples
from clustcore.numerics.tree_layout import Layout, merge_matrix
from clustcore.numerics.workers import run_tasks
from clustcore.results.calls import keeping_cautions, noting_call, this_call
from clustcore.results.doors import wrong_result
from clustcore.results.result import Result, numbered
from clustcore.results.tree import layout_of
from clustcore.results.view import has_view, view_of
from clustcore.tables.coding import read_blocks
from clustcore.tables.frames import as_series
from clustcore.tables.matching import column_for, is_labelled, rows_of
from clustofvar._hierarchy import HClustVar

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLUMNS_TOGETHER = 3400  # Small trees grow side by side in one run, up to about this many columns in all.


@dataclass(repr=False, eq=False)
class ClustStab(Result):
    """The result of :func:`stability`.

    Attributes
    ----------
    matCR : DataFrame
        The adjusted Rand index of each resample (``B1``, ...) and number of clusters (``P2``, ...).
    meanCR : Series
        Its mean for each number of clusters.
    call : str
        The call that made the result.
    """

    matCR: pd.DataFrame
    meanCR: pd.Series
    call: str

    _r_names = "call matCR meanCR"
    _title = "Stability of the partitions"
    _described = {"matCR": "matrix of corrected Rand indices", "meanCR": "vector of mean corrected Rand indices"}

    def _facts(self) -> list[str]:
        return [f"number of resamples: {len(self.matCR)}", "an index of 1 means the same partition, and 0 is chance"]

    def _tables(self) -> dict[str, Any]:
        indices = self.matCR.set_axis(pd.RangeIndex(2, len(self.meanCR) + 2, name="clusters"), axis=1).iloc[:, :20]
        table = pd.DataFrame({"mean": indices.mean(), "lowest": indices.min(), "highest": indices.max()})
        return {"Adjusted Rand index" + ", for the first 20" * (len(self.meanCR) > 20): table.round(2)}

    def summary(self) -> pd.DataFrame:
        """The mean, spread and quartiles of the adjusted Rand index for each number of clusters."""
        return self.matCR.describe().T.drop(columns=["count"] if len(self.matCR) > 1 else ["count", "std"])

    @drawing
    def plot(
        self,
        nmin: int | None = None,
        nmax: int | None = None,
        *,
        type: str = "mean",
        ax: "Axes | None" = None,
        main: str | None = None,
        xlab: str | None = None,
        ylab: str | None = None,
        cex: float = 1.0,
    ) -> "Axes":
        """Draw the adjusted Rand index against the number of clusters.

        Parameters
        ----------
        nmin, nmax : int, optional
            The range of numbers of clusters.
        type : {"mean", "boxplot"}
            The mean over the resamples, or their spread.
        ax, main, xlab, ylab, cex
            The axes to draw on, the title, the axis labels and the relative size of text.

        Returns
        -------
        Axes
        """
        most = len(self.meanCR) + 1
        nmin = 2 if nmin is None else check_count(nmin, "nmin", low=2, high=most)
        nmax = most if nmax is None else check_count(nmax, "nmax", low=nmin, high=most)
        indices = self.matCR.set_axis(range(2, most + 1), axis=1).loc[:, nmin:nmax]
        if check_choice(type, "type", ("mean", "boxplot")) == "boxplot":
            titles = ("Dispersion of the adjusted Rand index", "number of clusters", "adjusted Rand index")
            return canvas.entitle(boxplot(indices, ax=ax, cex=cex), (main, xlab, ylab), titles)
        titles = (self._title, "number of clusters", "mean adjusted Rand criterion")
        ax = canvas.draw_curve(indices.mean(), ax, (main, xlab, ylab), titles, cex, from_zero=True)
        ax.set_ylim(top=1)
        return ax


class TreeResampler(Resampler):
    """Each row that is drawn keeps its weight. Small trees grow side by side."""

    def __init__(self, mixed: Mixed, leaf_of: Ints, names: Any) -> None:
        self.mixed, self.leaf_of, self.names, self.n = mixed, leaf_of, names, mixed.n
        self.together = max(1, min(COLUMNS_TOGETHER // len(mixed.owner), 10**6 // (mixed.n * mixed.p)))

    def spoilt(self, rows: Ints) -> Any:
        return self.names[self.mixed.constant_in(rows)]

    def trees(self, samples: list[Ints]) -> list[Layout]:
        mixed = self.mixed
        tables = [mixed.resampled(rows).vectors for rows in samples]
        vectors = np.zeros((len(tables), len(mixed.owner), max(table.shape[1] for table in tables)))
        for target, table in zip(vectors, tables):
            target[:, : table.shape[1]] = table
        leaves = self.leaf_of[mixed.owner] + (self.leaf_of.max() + 1) * np.arange(len(tables))[:, None]
        trees = agglomerate_each(EigenCriterion(np.concatenate(list(vectors)), leaves.ravel()), len(tables))
        return [Layout(merge_matrix(merges)) for merges in trees]


def _compare(resampler: Resampler, original: Layout, ks: Ints, samples: list[Ints]) -> Floats:
    """The adjusted Rand index of each resample's tree with the original, at each k."""
    layouts = resampler.trees(samples)
    agreements = (
        Agreement.of(original.blocks(ks[part]), np.array([layout.blocks(ks[part]) for layout in layouts]))
        for part in slices(len(ks), 2**20 // original.n)
    )
    return np.hstack([agreement.rand(adjusted=True) for agreement in agreements])


@noting_call
def stability(
    tree: HClustVar,
    B: int = 100,
    graph: bool = True,
    *,
    nmax: int | None = None,
    seed: int | None = None,
    n_jobs: int | None = None,
) -> ClustStab:
    """Measure how stable the partitions of a tree are when the rows are resampled.

    The tree is rebuilt on ``B`` bootstrap samples, and its partitions into 2, ..., p - 1 clusters are
    compared with the original ones by the adjusted Rand index. A sample that makes a column constant
    is drawn again, with one warning. After ``hclustvar(init=)``, the initial clusters are the leaves.
    After ``hclustvar(weights=)``, rows are drawn with equal chances and keep their weights.

    Parameters
    ----------
    tree : HClustVar
    B : int
        The number of bootstrap samples.
    graph : bool
        Draw the mean index against the number of clusters.
    nmax : int, optional
        The largest number of clusters to compare.
    seed : int, optional
        Gives the result that R gives after ``set.seed(seed)``.
    n_jobs : int, optional
        Workers, as in joblib. The result does not depend on it.

    Returns
    -------
    ClustStab

    Examples
    --------
    >>> from clustofvar import data, hclustvar, stability
    >>> tree = hclustvar(data("decathlon").iloc[:, :10])
    >>> stab = stability(tree, B=10, graph=False, seed=1)
    >>> stab.meanCR.head(4).round(2)  # the mean adjusted Rand index, for 2 to 5 clusters
    P2    0.46
    P3    0.70
    P4    0.73
    P5    0.82
    dtype: float64
    """
    if not isinstance(tree, HClustVar):
        raise wrong_result(tree, "tree", "hclustvar", "stability")
    B, graph = check_count(B, "B"), check_flag(graph, "graph")
    ks = np.arange(2, tree.n_leaves if nmax is None else check_count(nmax, "nmax", 2, tree.n_leaves - 1) + 1)
    resampler = TreeResampler(tree._coding.mixed, tree.init.to_numpy() - 1, tree._coding.names.to_numpy())
    samples = draw_resamples(stream_for(seed), resampler.n, B, resampler.spoilt)
    compare = partial(_compare, resampler, layout_of(tree), ks)
    indices = run_tasks(compare, [samples[part] for part in slices(B, resampler.together)], n_jobs, "resamples")
    table = pd.DataFrame(np.vstack(indices), index=numbered("B", B), columns=numbered("P", len(ks), start=2))
    result = ClustStab(table, table.mean(), this_call())
    if graph:
        result.plot()
    return result


@dataclass(repr=False, eq=False)
class BootVar(Result):
    """One bootstrap sample of the rows: ``Xboot_quanti`` and ``Xboot_quali``, None for an absent block."""

    Xboot_quanti: pd.DataFrame | None
    Xboot_quali: pd.DataFrame | None


@keeping_cautions
def bootvar(X_quanti: Any = None, X_quali: Any = None, *, seed: int | None = None) -> BootVar:
    """Draw one bootstrap sample of the rows of both blocks.

    Parameters
    ----------
    X_quanti, X_quali : table, optional
    seed : int, optional
        Gives the result that R gives after ``set.seed(seed)``.

    Returns
    -------
    BootVar

    Examples
    --------
    >>> from clustofvar import bootvar, data
    >>> bootvar(data("USArrests"), seed=1).Xboot_quanti.head(3)
                  Murder  Assault  UrbanPop  Rape
    Arkansas         8.8      190        50  19.5
    Rhode Island     3.4      174        87   8.3
    Alabama         13.2      236        58  21.2
    """
    quanti, quali, axis = read_blocks(X_quanti, X_quali)
    rows = stream_for(seed).integers(len(axis), len(axis))
    return BootVar(*(block.set_axis(axis.labels).iloc[rows] if block.shape[1] else None for block in (quanti, quali)))


def _labels_of(partition: Any, name: str) -> Any:
    """A result's cluster numbers by variable, with 0 for none. Anything else is left as it is."""
    if not has_view(partition):
        return partition
    view = view_of(partition)
    try:
        k = view.count(None)
    except ValueError:
        raise Refusal(f"{name} has many partitions. Pass one of them, such as cutree({name}, 3).") from None
    return pd.Series((view.labels(k) + 1) % (k + 1), index=view.names)


def _paired_labels(P: Any, Q: Any) -> tuple[Any, Any]:
    """The labels of two partitions, of which at least one is a result. If both have names, in one order."""
    first = _labels_of(P, "P")
    second = _labels_of(Q, "Q")
    if not all(isinstance(labels, pd.Series) and is_labelled(labels.index) for labels in (first, second)):
        return first, second
    unshared = first.index.symmetric_difference(second.index, sort=False)
    if len(unshared):
        message = f"Only one of P and Q has {quoted(unshared)}. clustvar.compare(P, Q).ari takes those that both have."
        raise Refusal.of(message, columns=tuple(unshared))
    return first, second.reindex(first.index) if second.index.is_unique else second


def _codes(labels: pd.Series, zero_is_alone: bool) -> Ints:
    codes = pd.factorize(labels)[0]
    is_lone = zero_is_alone & (labels.to_numpy(dtype=object) == 0)
    return np.where(is_lone, len(codes) + np.arange(len(codes)), codes)


def rand(P: Any, Q: Any, symmetric: bool = True, adj: bool = True) -> float:
    """Compare two partitions by the Rand index.

    Parameters
    ----------
    P, Q : sequence, or a partition of variables
        Cluster labels of any kind for the same items. Two Series must have the same index. If either is a result, such
        as that of ``cluster``, each variable in no cluster (the label 0, on both sides) counts as a cluster of its own.
    symmetric : bool
        If false, measure how far ``P`` is nested in ``Q``.
    adj : bool
        Correct for chance, after Hubert and Arabie (1985).

    Returns
    -------
    float
        1 for identical partitions, also where the formula gives 0 / 0.

    Examples
    --------
    >>> from clustofvar import rand
    >>> rand([1, 1, 2, 2], ["b", "b", "a", "a"])
    1.0
    """
    has_result = has_view(P) or has_view(Q)
    if has_result:
        P, Q = _paired_labels(P, Q)
    first = as_series(P, "P")
    second = column_for(Q, "Q", rows_of(P, first), "the items of P")
    if len(first) < 2:
        raise ValueError(f"P and Q have too few items: {len(first)}, and at least 2 are needed.")
    for name, labels in (("P", first), ("Q", second)):
        if labels.hasnans:
            raise ValueError(f"{name} has a missing label at {labels.isna().idxmax()!r}. Drop that item from both.")
    agreement = Agreement.of(_codes(first, has_result), _codes(second, has_result))
    return float(agreement.rand(check_flag(symmetric, "symmetric"), check_flag(adj, "adj")))
