"""The one relocation loop: summarise each cluster, move each item to its best cluster, and repeat."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from clustcore.base.arrays import Floats, Ints, first_largest
from clustcore.numerics.workers import run_tasks


@dataclass
class Fit:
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
    def fit(self, labels: Ints, k: int, previous: Fit | None = None) -> Fit:
        """Summarise each cluster. ``previous`` is the last fit, for a cluster that is empty or to start from."""

    @abstractmethod
    def assign(self, fit: Fit, labels: Ints) -> Ints:
        """Each item's best cluster."""


@dataclass
class Run:
    """One relocation from start to end. If it ran out of iterations, ``fit`` may be one move behind ``labels``."""

    start: Ints
    labels: Ints
    fit: Fit
    iterations: int
    converged: bool


def relocate(
    model: Model, start: Ints, k: int, max_iter: int, min_gain: float | None = None, fit: Fit | None = None
) -> Run:
    """Alternate until nothing moves, the total rises by less than ``min_gain``, or ``max_iter`` is reached."""
    labels, before = start, 0.0
    for iteration in range(1, max_iter + 1):
        fit = model.fit(labels, k, fit)
        moved = model.assign(fit, labels)
        if np.array_equal(moved, labels) or (min_gain is not None and fit.total - before < min_gain):
            return Run(start, labels, replace(fit, memo=None), iteration, converged=True)
        labels, before = moved, fit.total
    if fit is None or model.refits:
        fit = model.fit(labels, k, fit)
    return Run(start, labels, replace(fit, memo=None), max_iter, converged=False)


def _from_start(model: Model, k: int, max_iter: int, min_gain: float | None, start: tuple[Ints, Fit | None]) -> Run:
    return relocate(model, start[0], k, max_iter, min_gain, start[1])


def best_run(
    model: Model,
    starts: Sequence[tuple[Ints, Fit | None]],
    k: int,
    max_iter: int,
    min_gain: float | None = None,
    n_jobs: int | None = None,
) -> tuple[Run, Floats]:
    """Relocate from each start. Returns the first of the best runs, and the total of every run."""
    runs = run_tasks(partial(_from_start, model, k, max_iter, min_gain), starts, n_jobs, "starts")
    totals = np.array([run.fit.total for run in runs])
    return runs[first_largest(totals)], totals


def refilled(labels: Ints, k: int, fitness: Floats) -> Ints:
    """Give each empty cluster the worst-fitted item that is not alone in its own."""
    sizes = np.bincount(labels, minlength=k)
    labels = labels.copy()
    for empty in np.flatnonzero(sizes[:k] == 0):
        worst = np.where(sizes[labels] > 1, fitness, np.inf).argmin()
        sizes[labels[worst]] -= 1
        labels[worst], sizes[empty] = empty, 1
    return labels
