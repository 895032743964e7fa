"""The two steps that move variables between clusters: the sort and the search."""

from functools import cached_property

import numpy as np

from clustcore.base.arrays import Floats, Ints, members_of
from clustcore.base.checks import check_memory
from clustcore.engines.relocate import ClusterFit, Model, relocate
from clustcore.numerics.linalg import top_of_two
from clustvar._varclus.space import TIE, Space, Subset, r_squared


class Reassigner(Model):
    """Moves the variables of ``scope`` between clusters that hold no others. Labels follow the order of ``scope``.

    What it has worked out for a cluster is kept for as long as the cluster is in use.
    """

    refits = True

    def __init__(self, space: Space, scope: Ints) -> None:
        self.space, self.scope, self.columns = space, scope, space.columns(scope)
        self.variances, self.single = space.variances[scope], space.widths[scope] == 1
        self.vectors = None if space.vectors is None else space.vectors[self.columns]
        self._clusters: dict[bytes, Subset] = {}
        self._r2: dict[Subset, Floats] = {}
        self._bounds: dict[Subset, Floats] = {}

    def settle(self, clusters: list[Subset], maxiter: int, maxsearch: int) -> list[Subset]:
        """Sort, then search."""
        self._clusters = {cluster.members.tobytes(): cluster for cluster in clusters}
        self._r2, self._bounds = ({c: kept[c] for c in clusters if c in kept} for kept in (self._r2, self._bounds))
        labels = np.empty(self.space.p, dtype=np.intp)
        for g, cluster in enumerate(clusters):
            labels[cluster.members] = g
        labels = labels[self.scope]
        if maxiter:
            run = relocate(self, labels, len(clusters), maxiter)
            labels, clusters = run.labels, run.fit.extras["clusters"]
        for _ in range(maxsearch):
            if not self._search(labels, clusters):
                break
        return clusters

    @cached_property
    def _products(self) -> Floats:
        space, columns = self.space, self.columns
        if space.vectors is None and len(columns) == len(space.owner):
            return space.matrix
        check_memory(2 * len(columns) ** 2, f"Searching among {len(self.scope):,} variables", "Pass maxsearch=0.")
        return space.block(columns, columns)

    def _rows(self, cluster: Subset) -> Floats:
        """The inner products of a cluster's columns with all those of the scope."""
        return self._products[np.searchsorted(self.columns, cluster.columns)]

    def _cluster(self, members: Ints) -> Subset:
        if (key := members.tobytes()) not in self._clusters:
            self._clusters[key] = Subset(self.space, members)
        return self._clusters[key]

    def _fitness(self, cluster: Subset) -> Floats:
        if cluster not in self._r2:
            if self.vectors is None:
                covariances = cluster.weights @ self._rows(cluster)
            else:
                covariances = self.vectors @ (cluster.weights @ self.space.vectors[cluster.columns])
            self._r2[cluster] = r_squared(self.space, covariances, self.scope)
        return self._r2[cluster]

    def fit(self, labels: Ints, k: int, previous: ClusterFit | None = None) -> ClusterFit:
        clusters = [self._cluster(self.scope[inside]) for inside in members_of(labels, k)]
        explained, r2 = np.array([c.explained for c in clusters]), np.array([self._fitness(c) for c in clusters])
        return ClusterFit(labels, explained, r2, {"clusters": clusters})

    def assign(self, fit: ClusterFit, labels: Ints) -> Ints:
        r2, moved = fit.components, labels.copy()
        best = r2.max(axis=0) - TIE
        leaving = np.flatnonzero(r2[labels, np.arange(len(labels))] < best)
        moved[leaving] = (r2[:, leaving] >= best[leaving]).argmax(axis=0)
        return moved if np.bincount(moved, minlength=len(r2)).all() else labels

    def _search(self, labels: Ints, clusters: list[Subset]) -> bool:
        """Take each variable once, changing both arguments. Only moves that `bounds` allows are tried."""
        bounds, start, moved = np.array([self.bounds(cluster) for cluster in clusters]), 0, False
        while start < len(labels):
            hopes = bounds[:, start:] + bounds[labels[start:], np.arange(start, len(labels))]
            hopes[labels[start:], np.arange(len(labels) - start)] = 0.0
            for j in start + np.flatnonzero((hopes > 0).any(axis=0)):
                if move := self._best_move(self.scope[j], clusters[labels[j]], clusters, hopes[:, j - start]):
                    target, rest, joined = move
                    for g, cluster in ((labels[j], rest), (target, joined)):
                        clusters[g], bounds[g] = cluster, self.bounds(cluster)
                    labels[j], start, moved = target, int(j) + 1, True
                    break
            else:
                break
        return moved

    def _best_move(
        self, variable: int, home: Subset, clusters: list[Subset], hopes: Floats
    ) -> tuple[int, Subset, Subset] | None:
        if len(home.members) == 1:
            return None
        rest, best, move = self._cluster(home.members[home.members != variable]), 0.0, None
        for g in np.flatnonzero(hopes > 0).tolist():
            if hopes[g] > best:
                joined = self._cluster(np.sort(np.append(clusters[g].members, variable)))
                gain = (joined.explained - clusters[g].explained) - (home.explained - rest.explained)
                if gain > best + TIE * (home.variation + joined.variation):
                    best, move = gain, (g, rest, joined)
        return move

    def bounds(self, cluster: Subset) -> Floats:
        """For each variable, the most by which the cluster's explained variation rises if it joins, or leaves."""
        if cluster not in self._bounds:
            rows, inside = self._rows(cluster), np.searchsorted(self.scope, cluster.members)
            bound = self._centroid_changes if self.space.centroid else self._eigenvalue_bounds
            self._bounds[cluster] = bound(cluster, rows, inside)
        return self._bounds[cluster]

    def _centroid_changes(self, cluster: Subset, rows: Floats, inside: Ints) -> Floats:
        size, step = len(inside), np.ones(len(self.scope))
        step[inside] = -1
        totals = cluster.explained * size + 2 * step * rows.sum(axis=0) + self.variances
        return totals / np.maximum(size + step, 1) - cluster.explained

    def _eigenvalue_bounds(self, cluster: Subset, rows: Floats, inside: Ints) -> Floats:
        """With eigenpairs (l_i, v_i), a newcomer of variance s and products b makes the first eigenvalue the root
        of ``t = s + sum((v_i'b)² / (t - l_i))``. The later terms are at most what they would be if all l_i were l_2.
        """
        space, first, variances = self.space, cluster.explained, self.variances
        second = cluster.pairs[0][1]
        link = space.by_variable((cluster.axis @ rows) ** 2, self.scope)
        squares = space.by_variable(np.einsum("ij,ij->j", rows, rows), self.scope)
        later = np.maximum(squares - link, 0.0) + 1e-15 * squares
        room = np.maximum(top_of_two(np.asarray(first), variances, link) - second, TIE * first)
        bounds = top_of_two(np.asarray(first), variances + later / room, link) - first
        # So near a double eigenvalue, rounding could spoil the bound. No newcomer adds more than this one.
        close = room < 1e-4 * first
        bounds[close] = top_of_two(np.asarray(first), variances[close], squares[close]) - first
        share = space.by_variable(cluster.axis**2, cluster.members)
        loss = _least_losses(first, second, share, variances[inside], squares[inside], self.single[inside])
        bounds[inside] = -loss
        return bounds


def _least_losses(
    first: float, second: float, share: Floats, variance: Floats, squares: Floats, single: Floats
) -> Floats:
    """The least that the first eigenvalue falls without each member, which has ``share`` of its eigenvector.

    It falls to the t at which ``share / (l_1 - t) = sum(v_ij² / (t - l_i))`` over the later eigenpairs. The diagonal
    of the block and of its square give the mean and variance of those l_i, and so a Gauss-Radau bound on the sum.
    """
    with np.errstate(all="ignore"):
        rest = 1 - share
        mean = (variance - share * first) / rest
        spread = np.maximum((squares - share * first**2) / rest - mean**2, 0.0) + 1e-12 * first**2
        lowest = first - share * (first - mean)  # Rayleigh's quotient without the member.
        reach = np.maximum(second - mean, 0.0) + 1e-9 * first
        weight = spread / (spread + reach**2)
        pull = weight / (lowest - mean - reach) + (1 - weight) / (lowest - mean + spread / reach)
        sharp = share / (rest * pull)
    usable = single & (rest > 1e-3) & (lowest - second > 1e-4 * first)
    return np.maximum((first - second) * share, np.where(usable, sharp, 0.0))
