"""The one relocation loop: summarise each cluster, move each item to its best cluster, and repeat."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from clustcore.base.arrays import Floats, Ints, first_largest, slices
from clustcore.numerics.workers import run_tasks


@dataclass
class ClusterFit:
    """What summarises k clusters: a score each, to be maximised, and a component each, as rows."""

    labels: Ints
    scores: Floats
    components: Floats
    extras: dict[str, Any] = field(default_factory=dict)
    aside: float = 0.0  # What the items that are set aside add to the total.
    memo: Any = None  # What the model keeps to speed up the next fit. It can be large, so a finished run drops it.

    @property
    def total(self) -> float:
        return float(self.scores.sum()) + self.aside


class Model(ABC):
    """A criterion for relocation. Labels run from 0 to k - 1; k stands for "set aside"."""

    refits = False  #: Whether a run that is out of iterations fits its last labels. R's two packages do not.

    @abstractmethod
    def fit(self, labels: Ints, k: int, previous: ClusterFit | None = None) -> ClusterFit:
        """Summarise each cluster. ``previous`` is the last fit, for a cluster that is empty or to start from."""

    @abstractmethod
    def assign(self, fit: ClusterFit, labels: Ints) -> Ints:
        """Each item's best cluster."""

    def together(self, k: int) -> int:
        """How many runs `steps` should take at once. It must not depend on the machine, or the bits would."""
        return 1

    def threads_pay(self, k: int) -> bool:
        """Whether `steps` can run in several threads, and spends most of its time inside NumPy."""
        return False

    def steps(
        self, labels: Sequence[Ints], k: int, previous: Sequence[ClusterFit | None]
    ) -> list[tuple[ClusterFit, Ints]]:
        """One iteration of several runs: the fit of each, and the labels that it leads to."""
        fits = [self.fit(own, k, last) for own, last in zip(labels, previous)]
        return [(fit, self.assign(fit, own)) for fit, own in zip(fits, labels)]


@dataclass
class Run:
    """One relocation from start to end. If it ran out of iterations, ``fit`` may be one move behind ``labels``."""

    start: Ints
    labels: Ints
    fit: ClusterFit
    iterations: int
    converged: bool


def relocate(
    model: Model, start: Ints, k: int, max_iter: int, min_gain: float | None = None, fit: ClusterFit | None = None
) -> Run:
    """Alternate until nothing moves, the total rises by less than ``min_gain``, or ``max_iter`` is reached."""
    return _relocate_together(model, k, max_iter, min_gain, [(start, fit)])[0]


def _relocate_together(
    model: Model, k: int, max_iter: int, min_gain: float | None, starts: Sequence[tuple[Ints, ClusterFit | None]]
) -> list[Run]:
    """One run from each start, which is its labels (items,) and the fit to begin with, if any."""
    first_labels = [labels for labels, _ in starts]
    labels = list(first_labels)
    fits = [fit for _, fit in starts]
    last_totals = [0.0] * len(starts)
    running = list(range(len(starts)))
    finished: dict[int, Run] = {}
    for iteration in range(1, max_iter + 1):
        steps = model.steps([labels[i] for i in running], k, [fits[i] for i in running])
        for i, (fit, moved) in zip(running, steps):
            stalled = min_gain is not None and fit.total - last_totals[i] < min_gain
            if stalled or np.array_equal(moved, labels[i]):
                finished[i] = Run(first_labels[i], labels[i], replace(fit, memo=None), iteration, converged=True)
                fits[i] = None
            else:
                labels[i] = moved
                fits[i] = fit
                last_totals[i] = fit.total
        running = [i for i in running if i not in finished]
        if not running:
            break
    for i in running:
        last_fit = fits[i]
        if last_fit is None or model.refits:
            last_fit = model.fit(labels[i], k, last_fit)
        finished[i] = Run(first_labels[i], labels[i], replace(last_fit, memo=None), max_iter, converged=False)
    return [finished[i] for i in range(len(starts))]


def best_run(
    model: Model,
    starts: Sequence[tuple[Ints, ClusterFit | None]],
    k: int,
    max_iter: int,
    min_gain: float | None = None,
    n_jobs: int | None = None,
) -> tuple[Run, Floats]:
    """Relocate from each start. Returns the first of the best runs, and the total of every run."""
    stacks = [starts[part] for part in slices(len(starts), model.together(k))]
    task = partial(_relocate_together, model, k, max_iter, min_gain)
    runs_by_stack = run_tasks(task, stacks, n_jobs, "starts", model.threads_pay(k))
    runs = [run for stack in runs_by_stack for run in stack]
    totals = np.array([run.fit.total for run in runs])
    return runs[first_largest(totals)], totals


def refilled(labels: Ints, k: int, fitness: Floats) -> Ints:
    """Give each empty cluster the worst-fitted item that is not alone in its own."""
    sizes = np.bincount(labels, minlength=k)
    labels = labels.copy()
    for empty in np.flatnonzero(sizes[:k] == 0):
        worst = np.where(sizes[labels] > 1, fitness, np.inf).argmin()
        sizes[labels[worst]] -= 1
        labels[worst] = empty
        sizes[empty] = 1
    return labels
