"""Hartigan and Wong's transfers on many points: the same moves in the same order, with less looking. Arrays only.

Two things save work. A point far from any boundary cannot move until the centres have drifted, so only the others are
watched. And a move shifts the centres so little that the moves of a whole window can be guessed, then checked against
the centres that each point would have met.
"""

import numpy as np

from clustcore.base.arrays import Floats, Ints, slices
from clustcore.engines.relocate import ClusterFit

GAIN = 1 - 1e-12  # A move must gain more than rounding could, or two points might swap for ever.
CELLS = 2**17  # Numbers in the centres that the points of one window meet.
GUESSES = 6  # After these, a window is trusted up to its first wrong guess.


def squared_distances(points: Floats, centres: Floats) -> Floats:
    from scipy.spatial.distance import cdist

    return cdist(points, centres, "sqeuclidean")


def margins_pay(points: Floats, centres: Floats) -> bool:
    """Whether the clusters are large enough to drift slowly, and their centres small enough to copy for each move."""
    return len(points) >= max(2000, 100 * len(centres)) and 64 * centres.size <= CELLS


def _joining(sizes: Floats) -> Floats:
    """What a cluster's sum of squares gains with a point, per unit of squared distance."""
    return sizes / (sizes + 1)


def _leaving(sizes: Floats) -> Floats:
    """What it loses with one. The last point never leaves."""
    return (sizes > 1) * sizes / np.maximum(sizes - 1, 1)


class WatchedTransfers:
    """Points that move one at a time, each move shifting two centres."""

    def __init__(self, points: Floats, fit: ClusterFit) -> None:
        self.points, self.labels, self.centres = points, fit.labels.copy(), fit.components.copy()
        self.sizes = np.bincount(self.labels).astype(float)
        self.runner_up = self.labels.copy()
        self.watched: Ints | None = None

    def _watch(self, start: int, to_runner_up: bool, share: float) -> Ints:
        """The points, from ``start`` on, whose decision a small drift could change. The others get their runner-up.

        A margin is a difference between roots of costs, so that a drift changes it by no more than its own length.
        """
        margins, self.reach = np.empty(len(self.points) - start), np.zeros(len(self.centres))
        joining, leaving = _joining(self.sizes)[:, None], _leaving(self.sizes)
        for part in slices(len(margins), CELLS // len(self.centres)):
            span = slice(start + part.start, start + part.stop)
            here, costs = self.labels[span], squared_distances(self.centres, self.points[span])
            each, self.reach = np.arange(len(here)), np.maximum(self.reach, np.sqrt(costs.max(axis=1)))
            stay = np.sqrt(costs[here, each] * leaving[here])
            costs *= joining
            if to_runner_up:
                margins[part] = np.sqrt(costs[self.runner_up[span], each]) - stay
            else:
                costs[here, each] = np.inf
                there = self.runner_up[span] = costs.argmin(axis=0)
                move, costs[there, each] = np.sqrt(costs[there, each]), np.inf
                margins[part] = np.minimum(move - stay, np.sqrt(costs.min(axis=0)) - move)
        count = int(share * (np.count_nonzero(margins < 0) + len(margins) / 200))
        self.margin = np.partition(margins, count)[count] if 2 * count < len(margins) else np.inf
        self.margin = max(self.margin, 1e-7 * self.reach.max())  # Well above rounding.
        self.origin = self.centres.copy(), self.sizes.copy()
        return start + np.flatnonzero(margins <= self.margin)

    def _too_far(self, centres: Floats, sizes: Floats) -> Ints:
        """Which of these states might have used up the margin of a point that is not watched."""
        if not len(centres) or self.margin == np.inf:
            return np.empty(0, dtype=np.intp)
        shifts = centres - self.origin[0]
        drift = np.sqrt(np.einsum("tkd,tkd->tk", shifts, shifts))
        changes = [
            np.sqrt(weight(sizes)) * drift
            + np.abs(np.sqrt(weight(sizes)) - np.sqrt(weight(self.origin[1]))) * self.reach
            for weight in (_joining, _leaving)
        ]
        return np.flatnonzero(np.maximum(*changes).max(axis=1) > 0.49 * self.margin)

    def _course(self, points: Floats, sources: Ints, targets: Ints) -> tuple[Floats, Floats]:
        """The centres and sizes now, and after each of some moves."""
        shifts, sizes = np.zeros((len(points) + 1, *self.centres.shape)), np.zeros((len(points) + 1, len(self.sizes)))
        after, sizes[0] = np.arange(1, len(points) + 1), self.sizes
        shifts[after, sources], sizes[after, sources] = self.centres[sources] - points, -1
        shifts[after, targets], sizes[after, targets] = points - self.centres[targets], 1
        sizes = np.maximum(sizes.cumsum(axis=0), 1)  # A wrong guess can empty a cluster.
        return self.centres + shifts.cumsum(axis=0) / sizes[:, :, None], sizes

    def _offer(self, window: Ints, to_runner_up: bool) -> tuple[int, int, bool]:
        """Settle the first points of a window: how many, how many of them moved, and whether the margins still hold."""
        points, here, there = self.points.take(window, axis=0), self.labels[window], self.runner_up[window]
        each, guess, k = np.arange(len(window)), here, len(self.sizes)
        centres, sizes, movers = self.centres[None], self.sizes[None], each[:0]
        for attempt in range(GUESSES):
            if attempt:
                movers = np.flatnonzero(guess != here)
                centres, sizes = self._course(points[movers], here[movers], guess[movers])
            state = np.searchsorted(movers, each)
            if to_runner_up:
                places = k * state + np.stack([here, there])
                gaps = centres.reshape(-1, points.shape[1]).take(places, axis=0) - points
                stay, move = np.einsum("cid,cid->ci", gaps, gaps)
                move *= _joining(sizes).take(places[1])
            else:
                gaps = centres.take(state, axis=0) - points[:, None]
                costs = np.einsum("ikd,ikd->ik", gaps, gaps)
                stay = costs[each, here]
                costs *= _joining(sizes).take(state, axis=0)
                costs[each, here] = np.inf
                there = costs.argmin(axis=1)
                move = costs[each, there]
            decided = np.where(move < GAIN * stay * _leaving(sizes)[state, here], there, here)
            wrong, guess = np.flatnonzero(decided != guess), decided
            if not len(wrong):
                break
        settled = wrong[0] if len(wrong) else len(window)  # Never 0: the first point's guess is right at once.
        moves = int(np.searchsorted(movers, settled))
        beyond = self._too_far(centres[1 : moves + 1], sizes[1 : moves + 1])
        if len(beyond):
            moves, settled = beyond[0] + 1, movers[beyond[0]] + 1
        self.centres, self.sizes = centres[moves], sizes[moves]
        self.labels[window[:settled]] = guess[:settled]
        self.runner_up[window[:settled]] = np.where(guess != here, here, there)[:settled]
        return settled, moves, not len(beyond)

    def sweep(self, to_runner_up: bool) -> bool:
        """Offer each point, in order, its best other cluster or only its runner-up. Say if any moved."""
        if len(self.centres) == 1:
            return False
        start, share, moves, longest = 0, 6.0, 0, min(CELLS // self.centres.size, 1024)
        watched, length = self.watched if to_runner_up else None, longest
        while start < len(self.points):
            if watched is None:
                # Watch more points each time that the margins give out within one sweep.
                watched, share = self._watch(0 if to_runner_up else start, to_runner_up, share), 2 * share
            window = watched[np.searchsorted(watched, start) :][:length]
            if not len(window):
                break
            settled, moved, holding = self._offer(window, to_runner_up)
            start, moves, length = window[settled - 1] + 1, moves + moved, min(max(32, 2 * settled), longest)
            watched = watched if holding else None
        # Once few points move, a shorter list is worth making.
        keep = to_runner_up and watched is not None and len(watched) < 50 * moves + len(self.points) / 10
        self.watched = watched if keep else None
        return moves > 0
