"""Boosting with CLV components: which group of variables to add at each step. Arrays only."""

from dataclasses import dataclass
from itertools import pairwise, takewhile

import numpy as np

from clustcore.base.arrays import Floats, Ints, first_largest, ratio
from clustcore.numerics.linalg import first_axes_and_seconds, lengths, unit
from clustcore.numerics.rounding import without_cancelled
from clustvarlv._criteria.strategies import NoiseCluster, SparseComponents
from clustvarlv._study import Tables
from clustvarlv._supervised.levels import Levels


@dataclass
class Step:
    """One step of boosting: ``alpha`` times the component of ``group`` takes ``gain`` off the residual variance."""

    group: Ints
    loadings: Floats
    alpha: float
    gain: float


class Learner:
    """Follows the component closest to a residual down the partitions, to the level where it has one dimension."""

    def __init__(self, tables: Tables, levels: Levels, strategy: str, rho: float) -> None:
        self.values, self.method, self.strategy, self.rho = tables.X.values, tables.method, strategy, rho
        self.levels = levels
        distinct, self.places = np.unique(levels.components, return_inverse=True)
        self.combinations = levels.clusters.combinations(distinct)
        # Boosting comes back to the same groups again and again.
        self.kept: dict[int, Ints] = {}
        self.single: dict[int, bool] = {}

    def _path(self, residual: Floats) -> list[int]:
        """The number of the closest cluster at each level after which it changes."""
        closeness = (self.combinations @ (residual @ self.values))[self.places]
        closeness = np.abs(closeness) if self.method.directional else closeness
        first, stop, level, path = self.levels.first, self.levels.stop, 0, list[int]()
        while level < self.values.shape[1]:
            present = np.flatnonzero((first <= level) & (level < stop))
            closest = present[first_largest(closeness[present])]
            if path[-1:] != [group := int(self.levels.groups[closest])]:
                path.append(group)
            # It stays the closest until a cluster that is about as close comes or goes.
            rivals = np.flatnonzero(closeness >= closeness[closest] - 1e-10 * abs(closeness[closest]))
            events = np.append(first[rivals], stop[rivals])
            level = events[events > level].min()
        return path[:-1]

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

    def _kept(self, number: int) -> Ints:
        if number not in self.kept:
            self.kept[number] = self._cleaned(self.levels.clusters.members(number))
        return self.kept[number]

    def _is_single(self, number: int) -> bool:
        """Whether the cleaned group has one dimension, by the modified Kaiser-Guttman rule."""
        if number not in self.single:
            kept, self.single[number] = self._kept(number), False
            if len(kept) > 1:
                first, _, second = first_axes_and_seconds(unit(self.method.vectors[None, kept]))
                self.single[number] = second[0] < 1 + 2 * np.sqrt((len(kept) - 1) / (len(self.values) - 1)) < first[0]
        return self.single[number]

    def group_for(self, residual: Floats) -> Ints:
        """The last group on the path to become one-dimensional, or else the last one."""
        path = self._path(residual)
        usable = list(takewhile(lambda number: len(self._kept(number)), path))
        # From the end, where the groups are small.
        for before, number in reversed(list(pairwise(usable))):
            if self._is_single(number) and not self._is_single(before):
                return self._kept(number)
        return self._kept(path[-1]) if len(self._kept(path[-1])) else self.levels.clusters.members(path[-1])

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
