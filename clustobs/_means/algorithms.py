"""The algorithms of k-means, as models for the relocation loop. Arrays only."""

import numpy as np

from clustcore.base.arrays import Floats, Ints
from clustcore.engines.relocate import ClusterFit, Model, refilled
from clustcore.numerics.stacks import sums_by_cluster
from clustobs._means.margins import GAIN, WatchedTransfers, margins_pay, squared_distances


class Lloyd(Model):
    """All points move to their nearest centre, then all centres move. A score is minus a sum of squares."""

    refits = True

    def __init__(self, points: Floats) -> None:
        self.points = points

    def fit(self, labels: Ints, k: int, previous: ClusterFit | None = None) -> ClusterFit:
        centres = sums_by_cluster(self.points, labels, k) / np.bincount(labels)[:, None]
        return ClusterFit(labels, -np.bincount(labels, ((self.points - centres[labels]) ** 2).sum(axis=1)), centres)

    def nearest(self, centres: Floats) -> Ints:
        distances = squared_distances(self.points, centres)
        return refilled(distances.argmin(axis=1), len(centres), -distances.min(axis=1))

    def assign(self, fit: ClusterFit, labels: Ints) -> Ints:
        return self.nearest(fit.components)


class _Transfers:
    """Points that move one at a time, each move shifting two centres."""

    def __init__(self, points: Floats, fit: ClusterFit, exact: bool) -> None:
        self.points, self.labels, self.centres, self.exact = points, fit.labels.copy(), fit.components.copy(), exact
        self.sizes = np.bincount(self.labels).astype(float)
        self.runner_up = self.labels.copy()

    def sweep(self, to_runner_up: bool) -> bool:
        """Offer each point, in order, its best other cluster or only its runner-up. Say if any moved."""
        start, window, moved = 0, 32, False
        while start < len(self.points):
            # Look at many points at once, and trust the result up to the first that moves.
            span = slice(start, start + window)
            here, costs = self.labels[span], squared_distances(self.points[span], self.centres)
            each, size = np.arange(len(here)), self.sizes[here]
            leaving = costs[each, here] * (size > 1) * (size / np.maximum(size - 1, 1) if self.exact else 1.0)
            if self.exact:
                costs *= self.sizes / (self.sizes + 1)
            costs[each, here] = np.inf
            there = self.runner_up[span] if to_runner_up else costs.argmin(axis=1)
            better = np.flatnonzero(costs[each, there] < GAIN * leaving)
            seen = better[0] + 1 if len(better) else len(here)
            self.runner_up[start : start + seen] = there[:seen]
            start, window = start + seen, max(32, min(2 * seen, 2**14))
            if len(better):
                self._move(start - 1)
                moved = True
        return moved

    def _move(self, i: int) -> None:
        source, target = self.labels[i], self.runner_up[i]
        for cluster, change in ((source, -1), (target, 1)):
            self.sizes[cluster] += change
            self.centres[cluster] += change * (self.points[i] - self.centres[cluster]) / self.sizes[cluster]
        self.labels[i], self.runner_up[i] = target, source


class MacQueen(Lloyd):
    """Each point in turn moves to its nearest centre, and the centres follow at once."""

    def assign(self, fit: ClusterFit, labels: Ints) -> Ints:
        transfers = _Transfers(self.points, fit, exact=False)
        transfers.sweep(to_runner_up=False)
        return transfers.labels


class HartiganWong(Lloyd):
    """Each point in turn makes the move that lowers the sum of squares most; then quick passes try runners-up."""

    def assign(self, fit: ClusterFit, labels: Ints) -> Ints:
        many = margins_pay(self.points, fit.components)
        transfers = WatchedTransfers(self.points, fit) if many else _Transfers(self.points, fit, exact=True)
        if transfers.sweep(to_runner_up=False):
            for _ in range(1000):
                if not transfers.sweep(to_runner_up=True):
                    break
        return transfers.labels
