"""Boosting with CLV components: which group of variables to add at each step. Arrays only."""

from dataclasses import dataclass

import numpy as np

from clustcore.base.arrays import Floats, Ints, first_largest, ratio
from clustcore.numerics.linalg import first_axes_and_seconds, lengths, unit
from clustcore.numerics.rounding import without_cancelled
from clustvarlv._criteria.complete import sums_of
from clustvarlv._criteria.strategies import NoiseCluster, SparseComponents
from clustvarlv._search import Solution
from clustvarlv._study import Tables


@dataclass
class Step:
    """One step of boosting: ``alpha`` times the component of ``group`` takes ``gain`` off the residual variance."""

    group: Ints
    loadings: Floats
    alpha: float
    gain: float


class Learner:
    """Follows the component closest to a residual down the partitions, to the level where it has one dimension."""

    def __init__(self, tables: Tables, solutions: dict[int, Solution], strategy: str, rho: float) -> None:
        self.values, self.method, self.strategy, self.rho = tables.X.values, tables.method, strategy, rho
        latents = [solution.latent for solution in solutions.values()]
        self.labels = np.array([solution.labels for solution in solutions.values()])
        self.coefficients = np.array([latent.coefficients for latent in latents])
        # The components of all partitions in one list, so that a step needs no loop over them.
        self.offsets = np.cumsum([0] + [latent.k for latent in latents])
        self.places = np.array([latent.labels for latent in latents]) + self.offsets[:-1, None]
        self.spreads = np.concatenate(
            [
                lengths(sums_of(self.method.vectors * weights[:, None], latent.labels, latent.k))
                for latent, weights in zip(latents, self.coefficients)
            ]
        )
        self.usable = np.concatenate([np.bincount(row, minlength=k) > 0 for k, row in enumerate(self.labels, start=1)])
        self.examined: dict[bytes, tuple[Ints, bool]] = {}

    def _path(self, residual: Floats) -> list[Ints]:
        """The closest cluster at each level after which it changes."""
        covariances = np.bincount(
            self.places.ravel(), (self.coefficients * (residual @ self.values)).ravel(), len(self.usable)
        )
        closeness = ratio(covariances, self.spreads)
        closeness = np.where(self.usable, np.abs(closeness) if self.method.directional else closeness, -np.inf)
        closest = np.array([first_largest(level) for level in np.split(closeness, self.offsets[1:-1])])
        inside = self.labels == closest[:, None]
        return [np.flatnonzero(row) for row in inside[:-1][(inside[:-1] != inside[1:]).any(axis=1)]]

    def _cleaned(self, group: Ints) -> Ints:
        """The group without the variables that the strategy discards."""
        if self.strategy == "none":
            return group
        labels = np.ones(self.values.shape[1], dtype=np.intp)
        labels[group] = 0
        fit = self.method.summarise(labels, 1)
        if self.strategy == "sparselv":
            return group[SparseComponents(self.method, self.rho).loadings(group, fit.components[0]) != 0]
        return group[NoiseCluster(self.method, self.rho).assign(fit, labels)[group] == 0]

    def _examine(self, group: Ints) -> tuple[Ints, bool]:
        """The cleaned group, and whether it has one dimension by the modified Kaiser-Guttman rule."""
        if group.tobytes() not in self.examined:
            kept, single = self._cleaned(group), False
            if len(kept) > 1:
                first, _, second = first_axes_and_seconds(unit(self.method.vectors[None, kept]))
                single = second[0] < 1 + 2 * np.sqrt((len(kept) - 1) / (len(self.values) - 1)) < first[0]
            self.examined[group.tobytes()] = kept, single
        return self.examined[group.tobytes()]

    def group_for(self, residual: Floats) -> Ints:
        """The last group on the path to become one-dimensional, or else the last one."""
        path = self._path(residual)
        chosen, before = self._examine(path[-1])[0], True
        for group in path:
            kept, single = self._examine(group)
            if not len(kept):
                break
            chosen, before = (kept if single and not before else chosen), single
        return chosen if len(chosen) else path[-1]

    def loadings(self, group: Ints) -> Floats:
        if not self.method.directional:
            return np.full(len(group), 1 / len(group))
        loadings = np.linalg.svd(self.method.vectors[group], full_matrices=False)[0][:, 0]
        return loadings * np.sign(loadings[first_largest(np.abs(loadings))])

    def boost(self, response: Floats, shrinkage: float, max_iter: int, threshold: float) -> list[Step]:
        """Add shrunken components until a step explains less than ``threshold`` of the response's variance."""
        residual, steps = response - response.mean(), []
        for _ in range(max_iter):
            group = self.group_for(residual)
            loadings = self.loadings(group)
            block = self.values[:, group]
            component = without_cancelled(block @ loadings, lengths(block.T) @ np.abs(loadings))
            alpha = shrinkage * float(ratio(residual @ component, component @ component))
            before, residual = residual.var(ddof=1), residual - alpha * component
            steps.append(Step(group, loadings, alpha, before - residual.var(ddof=1)))
            if steps[-1].gain < threshold * response.var(ddof=1):
                break
        return steps
