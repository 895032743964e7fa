"""The loop of VARCLUS: choose a cluster, split it, and let the variables settle."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import sparse

from clustcore.base.arrays import Floats, Ints, descending, first_largest, members_of, ratio
from clustcore.engines.relocate import refilled
from clustvar._varclus.reassign import Reassigner
from clustvar._varclus.space import TIE, Space, Subset

RESOLUTION = 1e-13  # A second eigenvalue below this share of its cluster's variation is mostly rounding.


@dataclass(frozen=True)
class Rules:
    """When to split, and how far variables move afterwards. A threshold of None does not apply."""

    maxclusters: int
    maxeigen: float | None
    proportion: float | None
    hierarchy: bool
    maxiter: int
    maxsearch: int


@dataclass
class Level:
    """A partition: each variable's label, each column's weight in its component, and three figures per cluster."""

    labels: Ints
    weights: Floats
    variation: Floats
    explained: Floats
    second: Floats

    @classmethod
    def of(cls, space: Space, clusters: list[Subset]) -> "Level":
        labels, weights = np.empty(space.p, dtype=np.intp), np.empty(len(space.owner))
        for g, cluster in enumerate(clusters):
            labels[cluster.members], weights[cluster.columns] = g, cluster.signed_weights
        return cls(labels, weights, *np.array([(c.variation, c.explained, c.second) for c in clusters]).T)

    @property
    def k(self) -> int:
        return len(self.explained)

    def blurred(self, space: Space) -> Ints:
        """The clusters whose variances differ so much that rounding hides all but their first dimension."""
        smallest = np.full(self.k, np.inf)
        np.minimum.at(smallest, self.labels, space.variances)
        return np.flatnonzero((self.second <= RESOLUTION * self.variation) & (smallest < 1e-9 * self.variation))

    def components(self, space: Space) -> sparse.csr_array:
        """The weights, with a row for each cluster."""
        return sparse.csr_array((self.weights, (self.labels[space.owner], np.arange(len(space.owner)))))


def quartimax(vectors: Floats) -> Floats:
    """The rotation that makes the fourth powers of the columns largest, found a plane at a time."""
    size, count = vectors.shape
    turned = np.hstack([vectors.T, np.eye(count)])
    for _ in range(1 if count == 2 else 500):
        largest = 0.0
        for a, b in combinations(range(count), 2):
            plane = turned[a] + 1j * turned[b]
            if abs(moment := ((plane[:size] ** 2) ** 2).sum()) > 1e-14:
                angle = np.angle(moment) / 4
                plane *= np.exp(-1j * angle)
                turned[a], turned[b], largest = plane.real, plane.imag, max(largest, abs(angle))
        if largest < 1e-8:
            break
    return turned[:, size:].T


def split(cluster: Subset, count: int) -> list[Subset]:
    """Share the members among the rotated first eigenvectors. The part that explains most comes first."""
    space, members = cluster.space, cluster.members
    values, vectors = cluster.dimensions(count)
    rotation = quartimax(vectors)
    r2 = ratio((vectors * values @ rotation) ** 2, np.outer(space.variances[members], np.abs(values @ rotation**2)))
    labels = (r2 >= r2.max(axis=1, keepdims=True) - TIE).argmax(axis=1)
    parts = members_of(refilled(labels, count, r2.max(axis=1)), count)
    clusters = [Subset(space, members[part]) for part in sorted(parts, key=lambda part: -part[0])]
    return [clusters[g] for g in descending(np.array([part.explained for part in clusters]))]


def _choose(level: Level, rules: Rules) -> int | None:
    several = ~np.isnan(level.second)
    if rules.maxeigen is not None:
        seconds = np.where(several, level.second, 0.0)
        if seconds.max() > rules.maxeigen * (1 + TIE):
            return first_largest(seconds)
    if rules.proportion is not None:
        shares = np.where(several, level.explained / level.variation, np.inf)
        if shares.min() < rules.proportion - TIE:
            return first_largest(-shares)
    return None


def stopped_by_rounding(space: Space, level: Level, rules: Rules) -> bool:
    """Whether a threshold is finer than what is known of some cluster."""
    variation = level.variation[level.blurred(space)]
    if rules.maxeigen is not None and (rules.maxeigen < RESOLUTION * variation).any():
        return True
    return bool(len(variation)) and rules.proportion is not None and rules.proportion > 1 - TIE


def divide(space: Space, rules: Rules, start: Ints | int) -> list[Level]:
    """Every level, from ``start``: the labels of a partition, or a number of clusters to split all variables into."""
    everyone = Reassigner(space, np.arange(space.p))
    if isinstance(start, int):
        whole = Subset(space, everyone.scope)
        clusters = [whole] if start == 1 else split(whole, start)
    else:
        clusters = [Subset(space, members) for members in members_of(start, start.max() + 1)]
    if len(clusters) > 1:
        clusters = everyone.settle(clusters, rules.maxiter, rules.maxsearch)
    return grow(everyone, clusters, rules)


def grow(everyone: Reassigner, clusters: list[Subset], rules: Rules) -> list[Level]:
    """The level of these clusters, and those that follow from splitting them."""
    space = everyone.space
    levels = [Level.of(space, clusters)]
    while len(clusters) < rules.maxclusters and (g := _choose(levels[-1], rules)) is not None:
        halves = split(clusters[g], 2)
        if rules.hierarchy:
            halves = Reassigner(space, clusters[g].members).settle(halves, rules.maxiter, rules.maxsearch)
        clusters = [*clusters[:g], halves[0], *clusters[g + 1 :], halves[1]]
        if not rules.hierarchy:
            clusters = everyone.settle(clusters, rules.maxiter, rules.maxsearch)
        levels.append(Level.of(space, clusters))
    return levels


def one_more(space: Space, level: Level, rules: Rules) -> list[Level]:
    """The level that would follow with thresholds that stop nothing, unless every cluster is explained in full."""
    maxeigen, proportion = (None, 1.0) if rules.maxeigen is None else (0.0, None)
    further = Rules(level.k + 1, maxeigen, proportion, rules.hierarchy, rules.maxiter, rules.maxsearch)
    clusters = [Subset(space, members) for members in members_of(level.labels, level.k)]
    return grow(Reassigner(space, np.arange(space.p)), clusters, further)[1:]
