"""Partitioning of variables around their synthetic variables."""

from typing import Any

import numpy as np

from clustcore.base.arrays import Ints
from clustcore.base.checks import check_comparisons, check_count, check_flag, listed, warn
from clustcore.base.random_stream import Stream, stream_for
from clustcore.engines.cluster_axes import axes_by_cluster
from clustcore.engines.relocate import ClusterFit, Model, best_run, refilled
from clustcore.numerics.mixed_coding import Mixed
from clustcore.numerics.stacks import padded
from clustcore.results.calls import noting_call, this_call
from clustcore.tables.coding import Blocks, prepare
from clustcore.tables.matching import check_partition
from clustofvar._partition import ClustVar, describe
from clustofvar._recod import Recod

REDRAWS = 1000  # R draws centres until no cluster is empty, which with duplicated variables is for ever.


class Synthetic(Model):
    """Each variable goes to the synthetic variable with which it has the highest squared loading."""

    def __init__(self, mixed: Mixed) -> None:
        self.vectors, self.owner, self.first_column = padded(mixed.vectors), mixed.owner, mixed.first_column

    def fit(self, labels: Ints, k: int, previous: ClusterFit | None = None) -> ClusterFit:
        found = axes_by_cluster(self.vectors, labels[self.owner], k, previous.memo if previous else None)
        return ClusterFit(labels, found.values, found.axes, memo=found)

    def assign(self, fit: ClusterFit, labels: Ints) -> Ints:
        loadings = (fit.components @ self.vectors[:-1].T) ** 2
        if loadings.shape[1] > len(labels):
            loadings = np.add.reduceat(loadings, self.first_column, axis=1)
        # A variable stays put on a tie, or copies of one variable would chase each other for ever.
        best, moved = loadings.max(axis=0), labels.copy()
        movers = np.flatnonzero(loadings[labels, np.arange(len(labels))] < best - 1e-13)
        moved[movers] = loadings[:, movers].argmax(axis=0)
        return refilled(moved, len(fit.scores), best)


def _around(mixed: Mixed, centres: Ints) -> tuple[Ints, Any]:
    """Each variable's closest centre, and its similarity to it."""
    p1 = mixed.p1
    similarity = mixed.similarities(np.arange(mixed.p), centres)
    if 0 < p1 < mixed.p:
        # R's quirks on mixed data, kept so that seeded runs agree: numeric variables are compared by signed
        # correlation, and one with missing values is compared with no factor.
        numeric = centres < p1
        similarity[:p1, numeric] = mixed.vectors[:p1] @ mixed.vectors[centres[numeric]].T
        incomplete = np.zeros(mixed.p, dtype=bool)
        incomplete[:p1] = mixed.moments.count < mixed.n
        is_factor = np.arange(mixed.p) >= p1
        similarity -= 3 * (np.outer(incomplete, ~numeric) | np.outer(is_factor, incomplete[centres]))
    return similarity.argmax(axis=1), similarity.max(axis=1)


def _random_start(mixed: Mixed, k: int, stream: Stream) -> Ints:
    for _ in range(max(1, min(REDRAWS, 10**8 // (mixed.p * k)))):
        labels, fitness = _around(mixed, np.sort(stream.choose(mixed.p, k)))
        if len(np.unique(labels)) == k:
            break
    return refilled(labels, k, fitness)


@noting_call
def kmeansvar(
    X_quanti: Any = None,
    X_quali: Any = None,
    init: Any = None,
    iter_max: int = 150,
    nstart: int = 1,
    matsim: bool = False,
    *,
    weights: Any = None,
    seed: int | None = None,
    n_jobs: int | None = None,
) -> ClustVar:
    """Partition variables by iterative relocation, in the manner of k-means.

    Each cluster is summarised by its synthetic variable, the first component of its PCAmix, and
    each variable moves to the one it is most related to. A cluster that empties is refilled with
    the worst-fitted variable.

    Parameters
    ----------
    X_quanti, X_quali : table, optional
        Numeric and qualitative columns, as in :func:`hclustvar`. ``splitmix(X)`` stands for both, as in
        ``kmeansvar(splitmix(X), 3)``.
    init : int or sequence of ints
        The number of clusters (or the result of :func:`choose_k`), or a cluster from 1 for each variable.
    iter_max : int
        The most iterations from one start.
    nstart : int
        Random starts, when ``init`` is a number; the most homogeneous result is kept.
    matsim : bool
        Also compute the similarities between the variables of each cluster.
    weights : sequence of n floats, or the name of a column, optional
        Weights of the rows, as in :func:`hclustvar`.
    seed : int, optional
        Gives the result that R gives after ``set.seed(seed)``.
    n_jobs : int, optional
        Workers for the starts, as in joblib. The result does not depend on it.

    Returns
    -------
    ClustVar

    Examples
    --------
    >>> from clustofvar import data, kmeansvar
    >>> P = kmeansvar(data("decathlon").iloc[:, :10], init=3, nstart=10, seed=1)
    >>> round(P.E, 2)  # the gain in cohesion, in percent
    40.37
    >>> P.to_frame()["r2_own"].head(4).round(2)  # how well each variable fits its cluster
    100m         0.68
    Long.jump    0.69
    Shot.put     0.77
    High.jump    0.55
    Name: r2_own, dtype: float64
    """
    call = this_call()
    if init is None and isinstance(X_quanti, Blocks):  # It stands for two arguments, so the next one is init.
        init = X_quali
        X_quali = None
        call = call.replace("X_quali=", "init=", 1)
    if init is None:
        raise ValueError(
            "init is missing: pass init by name, as in init=3. "
            "It is the number of clusters, or a cluster for each variable."
        )
    iter_max, nstart = check_count(iter_max, "iter_max"), check_count(nstart, "nstart")
    matsim = check_flag(matsim, "matsim")
    coding = prepare(X_quanti, X_quali, least=(3, 2), weights=weights, for_matrix="use hclustvar2")
    if len(given := listed(init, "init")) == 1:
        k = check_count(given[0], "init", high=coding.mixed.p)
        check_comparisons(len(coding.columns), k, "init")
        stream = stream_for(seed)
        starts = [_random_start(coding.mixed, k, stream) for _ in range(nstart)]
    elif nstart != 1:
        raise ValueError(f"nstart must be 1 when init is a partition, not {nstart}.")
    else:
        starts = [check_partition(init, "init", coding.variables)]
        k = int(starts[0].max()) + 1
        check_comparisons(len(coding.columns), k, "the number of clusters in init")
    run, _ = best_run(Synthetic(coding.mixed), [(start, None) for start in starts], k, iter_max, n_jobs=n_jobs)
    if not run.converged:
        warn(f"kmeansvar did not converge in {iter_max} iterations: raise iter_max.")
    return describe(Recod(coding), run.labels, matsim, call, run.iterations)
