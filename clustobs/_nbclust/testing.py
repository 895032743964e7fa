"""Indices that test K clusters against K + 1. Each gives its value, what decides, and whether K will do."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from clustcore.base.arrays import Floats, Ints, ratio
from clustcore.base.random_stream import Stream
from clustobs._means.algorithms import Lloyd

STANDARD_SCORE = 3.2  # The best for Duda and Hart's test, in Milligan and Cooper (1985).
REFERENCES = 10


class Verdict(NamedTuple):
    value: float
    critical: float
    enough: bool


def _squares(points: Floats, labels: Ints) -> Floats:
    """The sum of squares of each cluster that has points."""
    labels = np.unique(labels, return_inverse=True)[1]
    return np.abs(Lloyd(points).fit(labels, labels.max() + 1).scores)


class Splits:
    """Tests of the one cluster that a tree splits on the way from K clusters to K + 1."""

    def __init__(self, points: Floats, cuts: Mapping[int, Ints], alpha: float) -> None:
        self.points, self.cuts, self.alpha, self.p = points, cuts, alpha, points.shape[1]

    def _split(self, k: int) -> tuple[int, float, float]:
        """The cluster's size, its sum of squares, and that of its two parts."""
        coarse, fine = self.cuts[k], self.cuts[k + 1]
        inside = coarse == np.bincount(coarse[np.unique(fine, return_index=True)[1]]).argmax()
        whole, parts = (_squares(self.points[inside], labels[inside]).sum() for labels in (coarse, fine))
        return int(inside.sum()), whole, parts

    def _critical(self, size: int) -> float:
        return 1 - 2 / (np.pi * self.p) - STANDARD_SCORE * np.sqrt(2 * (1 - 8 / (np.pi**2 * self.p)) / (size * self.p))

    @staticmethod
    def _t2(size: int, whole: float, parts: float) -> float:
        excess = (whole - parts) * (size - 2)  # A pair of points leaves no degree of freedom, and scores 0.
        return float(ratio(excess, parts, np.inf if excess > 0 else 0.0))

    def duda(self, k: int) -> Verdict:
        size, whole, parts = self._split(k)
        value, limit = float(ratio(parts, whole, 1.0)), self._critical(size)
        return Verdict(value, limit, value >= limit)

    def pseudot2(self, k: int) -> Verdict:
        """Duda's test on another scale: t² = (1 / ratio - 1) (m - 2) for a cluster of m points."""
        size, whole, parts = self._split(k)
        value = self._t2(size, whole, parts)
        least_ratio = self._critical(size)
        if least_ratio <= 0:  # No ratio is negative, so no split of so few points is significant.
            return Verdict(value, np.inf, True)
        limit = (1 / least_ratio - 1) * (size - 2)
        if size == 2:  # Both are 0 whatever the points, so only the ratio can decide.
            return Verdict(value, limit, self.duda(k).enough)
        return Verdict(value, limit, value <= limit)

    def beale(self, k: int) -> Verdict:
        """F = (whole / parts - 1) / ((m - 1) / (m - 2) 2^(2/p) - 1), on p and (m - 2) p degrees of freedom."""
        from scipy.special import fdtrc

        size, whole, parts = self._split(k)
        value = self._t2(size, whole, parts) / ((size - 1) * 2 ** (2 / self.p) - (size - 2))
        chance = fdtrc(self.p, (size - 2) * self.p, value) if value > 0 else 1.0
        return Verdict(value, chance, chance >= self.alpha)


class Gap:
    """NbClust's gap statistic.

    It seeds every column of every reference sample with 1. So there is one sample, on a diagonal of the data's box,
    and the ten references differ only in that the last nine weight a cluster's variance by m, not by m - 1.
    """

    def __init__(
        self, points: Floats, cuts: Mapping[int, Ints], cluster: Callable[[Floats], Mapping[int, Ints]]
    ) -> None:
        self.points, self.cuts = points, cuts
        self.line = Stream(1).uniform(len(points))[:, None] * np.linalg.norm(np.ptp(points, axis=0))
        self.line_cuts = cluster(self.line)

    def _gap(self, k: int) -> tuple[float, float]:
        squares, sizes = _squares(self.line, self.line_cuts[k]), np.bincount(self.line_cuts[k])
        later = squares @ ratio(sizes, sizes - 1) if k > 1 else squares.sum()
        logs = np.log([squares.sum()] + [later] * (REFERENCES - 1))
        return logs.mean() - np.log(_squares(self.points, self.cuts[k]).sum()), logs.std() * np.sqrt(1 + 1 / REFERENCES)

    def gap(self, k: int) -> Verdict:
        (here, _), (after, error) = self._gap(k), self._gap(k + 1)
        return Verdict(here, here - after + error, here >= after - error)
