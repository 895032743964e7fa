"""Indices from the clusters' means and the scatter around them. Each is a method that takes K. Arrays only."""

from collections.abc import Mapping
from functools import cached_property, lru_cache

import numpy as np

from clustcore.base.arrays import Floats, Ints, ratio
from clustcore.engines.relocate import ClusterFit
from clustcore.numerics.stacks import sums_by_cluster
from clustobs._means.algorithms import Lloyd
from clustobs._means.margins import squared_distances

SINGULAR = 1e-12  # A share of the largest value that cannot be told from rounding.


class Scatter:
    """The points, and their partition for each number of clusters up to ``last``, or one more."""

    def __init__(self, points: Floats, cuts: Mapping[int, Ints], last: int) -> None:
        self.points, self.cuts, self.last = points, cuts, last
        self.n, self.p = points.shape
        self._fits: dict[int, ClusterFit] = {}
        self._matrix = lru_cache(maxsize=1)(self._within_matrix)  # Four indices ask for it in turn.

    def _fit(self, k: int) -> ClusterFit:
        if k not in self._fits:
            self._fits[k] = Lloyd(self.points).fit(self.cuts[k], k)
        return self._fits[k]

    def _residuals(self, k: int) -> Floats:
        return self.points - self._fit(k).components[self.cuts[k]]

    def _within_matrix(self, k: int) -> Floats:
        residuals = self._residuals(k)
        return residuals.T @ residuals

    def _is_singular(self, k: int) -> bool:
        if self.n - k < self.p:
            return True
        lengths = np.sqrt(np.diag(self._matrix(k)))
        if (lengths <= self._noise).any():
            return True
        return bool(np.linalg.eigvalsh(self._matrix(k) / np.outer(lengths, lengths))[0] < SINGULAR * self.p)

    @cached_property
    def _uncentred(self) -> Floats:
        """Each column's sum of squares around 0, which NbClust takes for its total."""
        return (self.points**2).sum(axis=0)

    @cached_property
    def _noise(self) -> Floats:
        return SINGULAR * np.sqrt(self._uncentred)

    @cached_property
    def _variances(self) -> Floats:
        return self.points.var(axis=0)

    @cached_property
    def _spreads(self) -> Floats:
        spreads = np.zeros(self.p)
        spreads[: min(self.n, self.p)] = np.linalg.svd(self.points, compute_uv=False) / np.sqrt(self.n - 1)
        spreads[spreads <= SINGULAR * spreads[0]] = 1.0
        return spreads

    def gaps(self, k: int) -> Floats:
        """The distances between the clusters' means."""
        means = self._fit(k).components
        return np.sqrt(squared_distances(means, means))

    def tracew(self, k: int) -> float:
        return np.abs(self._fit(k).total)

    def ball(self, k: int) -> float:
        return self.tracew(k) / k

    def rubin(self, k: int) -> float:
        return self._uncentred.sum() / self.tracew(k)

    def ch(self, k: int) -> float:
        within = self.tracew(k)
        return float(ratio((self.tracew(1) - within) * (self.n - k), within * (k - 1), otherwise=np.inf))

    def kl(self, k: int) -> float:
        before, here, after = (j ** (2 / self.p) * self.tracew(j) for j in (k - 1, k, k + 1))
        return abs((before - here) / (here - after))

    def hartigan(self, k: int) -> float:
        return (self.tracew(k) / self.tracew(k + 1) - 1) * (self.n - k)

    def ccc(self, k: int) -> float:
        """Sarle's criterion, on uncentred sums of squares as NbClust computes it."""
        n, p, spreads = self.n, self.p, self._spreads

        def edges(dimensions: int) -> Floats:
            """The data's extent along each axis, in units of k equal cubes that fill the first axes."""
            return spreads / np.exp((np.log(spreads[:dimensions]).sum() - np.log(k)) / dimensions)

        used = min(int((edges(p) >= 1).sum()), k - 1) or p
        u = edges(used)
        unexplained = (1 / (n + u[:used])).sum() + (u[used:] ** 2 / (n + u[used:])).sum()
        expected = unexplained / (u**2).sum() * (n - k) ** 2 / n * (1 + 4 / n)
        observed = self.tracew(k) / self._uncentred.sum()
        return np.log(ratio(expected, observed, np.inf)) * np.sqrt(n * used / 2) / max(1.001 - expected, 0.001) ** 1.2

    @cached_property
    def _log_total(self) -> float:
        """The log determinant of X'X, through the centred matrix so that large means cost no digits."""
        centred, mean = self._within_matrix(1), self.points.mean(axis=0)
        return np.linalg.slogdet(centred)[1] + np.log1p(self.n * mean @ np.linalg.solve(centred, mean))

    def scott(self, k: int) -> float:
        return np.nan if self._is_singular(k) else self.n * (self._log_total - np.linalg.slogdet(self._matrix(k))[1])

    def marriot(self, k: int) -> float:
        value = np.nan if self._is_singular(k) else k**2 * np.linalg.det(self._matrix(k))
        return value if 0 < value < np.inf else np.nan  # Many columns can take it out of a double's range.

    def trcovw(self, k: int) -> float:
        return self._matrix(k).var(axis=0, ddof=1).sum() if self.p > 1 else np.nan

    def friedman(self, k: int) -> float:
        """NbClust multiplies only the diagonals of the inverse of W and of the uncentred B."""
        if self._is_singular(k):
            return np.nan
        return np.diag(np.linalg.inv(self._matrix(k))) @ (self._uncentred - np.diag(self._matrix(k)))

    def ratkowsky(self, k: int) -> float:
        total = self.n * self._variances
        if (np.sqrt(total) <= self._noise).any():
            return np.nan
        between = np.bincount(self.cuts[k]) @ (self._fit(k).components - self._fit(1).components) ** 2
        return np.sqrt(between / total / k).mean()

    def db(self, k: int) -> float:
        radii = np.sqrt(np.abs(self._fit(k).scores) / np.bincount(self.cuts[k]))
        return ratio(radii[:, None] + radii, self.gaps(k)).max(axis=1).mean()

    def dindex(self, k: int) -> float:
        return np.linalg.norm(self._residuals(k), axis=1).mean()

    def _scattering(self, k: int) -> float:
        """The mean length of the clusters' vectors of variances."""
        variances = sums_by_cluster(self._residuals(k) ** 2, self.cuts[k], k) / np.bincount(self.cuts[k])[:, None]
        return np.linalg.norm(variances, axis=1).mean()

    def _separation(self, k: int) -> float:
        gaps = self.gaps(k)
        return gaps.max() / gaps[np.triu_indices(k, 1)].min() * (1 / gaps.sum(axis=1)).sum()

    def sdindex(self, k: int) -> float:
        return self._separation(self.last) * self._scattering(k) / np.linalg.norm(self._variances) + self._separation(k)

    def sdbw(self, k: int) -> float:
        means, scattering = self._fit(k).components, self._scattering(k)
        # near[u, v] counts the points of u around the midpoint of u and v: for v = u, around their own mean.
        near = np.array(
            [
                (squared_distances(self.points[self.cuts[k] == u], (means[u] + means) / 2) <= scattering / k).sum(0)
                for u in range(k)
            ]
        )
        density = ratio(near + near.T, np.maximum.outer(np.diag(near), np.diag(near)))
        return scattering / np.linalg.norm(self._variances) + density[np.triu_indices(k, 1)].mean()
