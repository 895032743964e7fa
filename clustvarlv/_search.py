"""CLV's two searches, on the shared engines: a tree whose cuts are consolidated, and restarts. Arrays only."""

from dataclasses import dataclass

import numpy as np

from clustcore.base.arrays import Ints
from clustcore.base.progress import progress
from clustcore.base.random_stream import Stream
from clustcore.engines.relocate import ClusterFit, Run, relocate
from clustcore.numerics.linalg import unit
from clustcore.numerics.threads import one_thread
from clustcore.numerics.tree_layout import Layout, Merges, merge_matrix
from clustvarlv._criteria.complete import Latent, Method
from clustvarlv._criteria.external import LShaped
from clustvarlv._criteria.strategies import NoiseCluster, SparseComponents
from clustvarlv._study import Tables

MIN_GAIN = 1e-5  # R stops when an iteration gains less than this share of the initial criterion.


@dataclass
class Solution:
    """One partition before and after relocation."""

    start: Ints
    labels: Ints
    latent: Latent
    total: float
    iterations: int
    unconverged: bool  # Whether the component of a cluster with missing values was still moving.

    @classmethod
    def of(cls, run: Run, model: Method | NoiseCluster | SparseComponents) -> "Solution":
        k = len(run.fit.scores)
        # A cluster that ends empty must not keep the component that it once had.
        emptied = not np.bincount(run.labels, minlength=k)[:k].all()
        latent = model.latent(model.fit(run.labels, k) if emptied else run.fit)
        unconverged = run.fit.extras.get("unconverged", False)
        return cls(run.start, run.labels, latent, run.fit.total, run.iterations, unconverged)


def consolidate(method: Method, merges: Merges, nmax: int, max_iter: int) -> dict[int, Solution]:
    """The tree's cuts into 1, ..., ``nmax`` clusters, each followed by relocation."""
    layout, alone, solutions = Layout(merge_matrix(merges)), method.alone(), {}
    min_gain = None if isinstance(method, LShaped) else MIN_GAIN * alone.sum()
    with one_thread(), progress(nmax, "consolidating") as bar:
        for k in range(1, nmax + 1):
            start = layout.memberships(k)
            if k in (1, len(alone)):
                run = Run(start, start, method.fit(start, k), 0, converged=True)
            else:
                run = relocate(method, start, k, max_iter, min_gain)
            solutions[k] = Solution.of(run, method)
            bar.reach(k)
    return solutions


def starting_fit(tables: Tables, k: int, stream: Stream) -> ClusterFit:
    """Empty components and, with ``Xu``, R's random weights."""
    fit = ClusterFit(
        np.empty(0, dtype=int), np.zeros(k), np.zeros((k, tables.method.vectors.shape[1])), {"lingering": True}
    )
    if tables.Xu is not None:
        fit.extras["u"] = unit(stream.uniform(k * tables.Xu.shape[1]).reshape(k, -1))
    return fit


def random_start(tables: Tables, k: int, stream: Stream, from_groups: bool) -> tuple[Ints, ClusterFit]:
    """Variables around k of them drawn at random or, ``from_groups``, around the components of random groups."""
    method, fit = tables.method, starting_fit(tables, k, stream)
    p = len(method.vectors)
    if from_groups:
        fit.components = method.summarise(stream.integers(k, p), k).components
    else:
        fit.components = method.as_components(np.sort(stream.choose(p, k)))
    # R numbers the clusters that did get variables consecutively.
    return np.unique(method.assign(fit, fit.labels), return_inverse=True)[1], fit
