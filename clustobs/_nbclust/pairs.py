"""Indices from the dissimilarities within and between clusters. Each is a method that takes K. Arrays only."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from clustcore.base.arrays import Floats, Ints, ratio
from clustcore.base.checks import check_comparisons
from clustcore.numerics.stacks import sums_by_cluster
from clustobs._nbclust.scatter import Scatter


class PairIndices:
    """Condensed dissimilarities, read once and summarised by cell: the points that no partition separates."""

    def __init__(self, values: Floats, cuts: Mapping[int, Ints], scatter: Scatter | None) -> None:
        self.values, self.cuts, self.scatter = values, cuts, scatter
        _, self.first, cells = np.unique(np.array([*cuts.values()]), axis=1, return_index=True, return_inverse=True)
        self.cells, self.n, count = cells.ravel(), cells.size, len(self.first)
        check_comparisons(self.n, count, "max_nc", "rows")
        self.to_cells, self.row_variances = np.empty((count, self.n)), np.empty(self.n)
        self.least, self.most = np.full((count, count), np.inf), np.zeros((count, count))
        self._read()
        self.sums = sums_by_cluster(self.to_cells.T, self.cells, count)
        self._concordances: dict[int, Floats] = {}

    def _read(self) -> None:
        n, order = self.n, np.argsort(self.cells, kind="stable")
        starts, places = np.searchsorted(self.cells[order], np.arange(len(self.first))), np.argsort(order)
        each = np.arange(n, dtype=np.int64)
        offsets = each * n - each * (each + 3) // 2 - 1  # The pair i < j is at offsets[i] + j.
        for i, cell in enumerate(self.cells):
            later = self.values[offsets[i] + i + 1 : offsets[i] + n]
            row = np.concatenate([self.values[offsets[:i] + i], [0.0], later])[order]
            self.to_cells[:, i], self.row_variances[i] = np.add.reduceat(row, starts), row.var()
            self.most[cell] = np.maximum(self.most[cell], np.maximum.reduceat(row, starts))
            row[places[i]] = np.inf
            self.least[cell] = np.minimum(self.least[cell], np.minimum.reduceat(row, starts))

    def _together(self, k: int) -> np.ndarray:
        """Which pairs of cells share a cluster."""
        return np.equal.outer(self.cuts[k][self.first], self.cuts[k][self.first])

    def _counts(self, k: int) -> Floats:
        """The numbers of pairs within and between clusters."""
        sizes = np.bincount(self.cuts[k])
        within = sizes @ (sizes - 1.0) / 2
        return np.array([within, len(self.values) - within])

    def _means(self, k: int) -> Floats:
        """The mean dissimilarities within and between clusters."""
        together = self._together(k)
        return np.array([self.sums[together].sum(), self.sums[~together].sum()]) / 2 / self._counts(k)

    @cached_property
    def _deviation(self) -> float:
        return float(self.values.std(ddof=1))

    def cindex(self, k: int) -> float:
        """NbClust's form: the mean's place between the extremes within clusters, where a lone point counts as 1."""
        together = self._together(k)
        low, high = self.least[together].min(), self.most[together].max()
        if np.bincount(self.cuts[k]).min() == 1:
            low, high = min(low, 1.0), max(high, 1.0)
        return (self._means(k)[0] - low) / (high - low) if high > low else np.nan

    def silhouette(self, k: int) -> float:
        """The mean width. NbClust gives a lone point 1, where Rousseeuw gives it 0."""
        labels, sizes = self.cuts[k], np.bincount(self.cuts[k])
        sums, own = sums_by_cluster(self.to_cells, labels[self.first], k), (labels, np.arange(self.n))
        inside = ratio(sums[own], sizes[labels] - 1)
        sums[own] = np.inf
        outside = (sums / sizes[:, None]).min(axis=0)
        return np.where(sizes[labels] > 1, ratio(outside - inside, np.maximum(inside, outside)), 1.0).mean()

    def ptbiserial(self, k: int) -> float:
        within, between = self._means(k)
        return (between - within) * np.sqrt(self._counts(k).prod()) / len(self.values) / self._deviation

    def frey(self, k: int) -> float:
        within, between = self._means(k + 1) - self._means(k)
        return between / within

    def mcclain(self, k: int) -> float:
        """NbClust divides each mean by its number of pairs once more."""
        within, between = self._means(k) / self._counts(k)
        return within / between

    def dunn(self, k: int) -> float:
        together = self._together(k)
        return self.least[~together].min() / self.most[together].max()

    def hubert(self, k: int) -> float:
        """How the dissimilarities covary with the distances between the clusters' means, in NbClust's scale."""
        assert self.scatter is not None
        gaps, sizes, labels = self.scatter.gaps(k), np.bincount(self.cuts[k]), self.cuts[k][self.first]
        shares = sizes / self.n
        sums = sums_by_cluster(sums_by_cluster(self.sums, labels, k).T, labels, k)
        excess = sums - self.sums.sum() / self.n**2 * (np.outer(sizes, sizes) - np.diag(sizes))
        covariance = (excess * (gaps - shares @ gaps @ shares)).sum() / 2 / len(self.values)
        variances = shares @ (gaps - shares @ gaps) ** 2
        return covariance / np.linalg.norm(self.row_variances) / np.sqrt(sizes @ variances**2)

    @cached_property
    def _sorted(self) -> Floats:
        return np.sort(self.values)

    def _concordance(self, k: int) -> Floats:
        """How often a pair within a cluster is closer than a pair between clusters, and how often farther."""
        if k not in self._concordances:
            labels = self.cuts[k]
            within = np.sort(self.values[np.concatenate([labels[i + 1 :] == labels[i] for i in range(self.n)])])
            below, up_to = (
                self._sorted.searchsorted(within, side).sum() - within.searchsorted(within, side).sum()  # type: ignore[call-overload]
                for side in ("left", "right")
            )
            self._concordances[k] = np.array([self._counts(k).prod() - up_to, below])
        return self._concordances[k]

    def gamma(self, k: int) -> float:
        closer, farther = self._concordance(k)
        return (closer - farther) / (closer + farther)

    def gplus(self, k: int) -> float:
        return self._concordance(k)[1] / len(self.values)

    def tau(self, k: int) -> float:
        """In NbClust's scale, which is not bounded by 1."""
        closer, farther = self._concordance(k)
        ties = self._counts(k).prod() - closer - farther
        return (closer - farther) / np.sqrt((len(self.values) - ties) * len(self.values))
