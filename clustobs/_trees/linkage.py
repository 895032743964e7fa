"""Trees from dissimilarities: SciPy's, or merge by merge where it lacks the method or R's ties. Arrays only."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from clustcore.base.arrays import Bools, Floats, Ints
from clustcore.base.progress import progress
from clustcore.numerics.tree_layout import Merges

# The distance to a union, from those to its parts (a, b), that between them (ab), and the three sizes.
Update: TypeAlias = Callable[[Floats, Floats, float, float, float, Floats], Any]

# In the arithmetic of R, so that what is tied there is tied here.
UPDATES: dict[str, Update] = {
    "ward.D": lambda a, b, ab, na, nb, n: ((na + n) * a + (nb + n) * b - n * ab) / (na + nb + n),
    "single": lambda a, b, *_: np.minimum(a, b),
    "complete": lambda a, b, *_: np.maximum(a, b),
    "average": lambda a, b, ab, na, nb, n: (na * a + nb * b) / (na + nb),
    "mcquitty": lambda a, b, *_: (a + b) / 2,
    "median": lambda a, b, ab, *_: (a + b - ab / 2) / 2,
    "centroid": lambda a, b, ab, na, nb, n: (na * a + nb * b - na * nb * ab / (na + nb)) / (na + nb),
}


def _ward_of_agnes(a: Floats, b: Floats, ab: float, na: float, nb: float, n: Floats) -> Floats:
    total = na + nb + n
    return np.sqrt((na + n) / total * a * a + (nb + n) / total * b * b - n / total * ab * ab)


# The package cluster rounds two of the updates differently, and so has other ties.
AGNES_UPDATES: dict[str, Update] = UPDATES | {
    "average": lambda a, b, ab, na, nb, n: na / (na + nb) * a + nb / (na + nb) * b,
    "ward.D2": _ward_of_agnes,
}
IN_SCIPY = {"ward.D": "ward", "ward.D2": "ward", "mcquitty": "weighted"}
SQUARED_IN_SCIPY = ("ward.D", "median", "centroid")  # SciPy squares its input for these, and R does not.
FEW = 100  # Observations up to which SciPy saves nothing worth a tie that only arises between clusters.
SEARCHED = (
    2_000_000  # Dissimilarities searched for a tie: all those of 2,000 rows. More would cost as much as the tree.
)


class _Neighbours:
    """Dissimilarities between clusters, each named by its lowest leaf, and each one's nearest among the later ones.

    Among equals `hclust` takes the first, and keeps a neighbour until that one merges or another comes strictly
    nearer. So its choice depends on the past, which the shared engine's cannot.
    """

    def __init__(self, condensed: Floats, n: int) -> None:
        self.values, self.n, self.live = np.array(condensed, dtype=float), n, np.arange(n)
        self.offset = self.live * (2 * n - self.live - 3) // 2 - 1  # The pair i < j lies at offset[i] + j.
        self.nearest, self.gap = np.full(n, -1), np.full(n, np.inf)
        for i in range(n - 1):
            self.look(i)

    def later(self, i: int) -> Floats:
        return self.values[self.offset[i] + i + 1 : self.offset[i] + self.n]

    def look(self, i: int) -> None:
        row = self.later(i)
        j = row.argmin()
        self.nearest[i], self.gap[i] = i + 1 + j, row[j]

    def closest(self) -> int:
        """The lower cluster of the next merge."""
        return int(self.gap.argmin())

    def places(self, i: int, others: Ints) -> Ints:
        cut = others.searchsorted(i)
        return np.concatenate([self.offset[others[:cut]] + i, self.offset[i] + others[cut:]])

    def join(self, low: int, high: int, update: Update, sizes: Floats) -> None:
        self.live = self.live[self.live != high]
        others = self.live[self.live != low]
        kept, freed = self.places(low, others), self.places(high, others)
        row = update(self.values[kept], self.values[freed], self.gap[low], sizes[low], sizes[high], sizes[others])
        self.values[kept], self.values[freed], self.values[self.offset[low] + high] = row, np.inf, np.inf
        self.nearest[high], self.gap[high] = -1, np.inf
        sizes[low] += sizes[high]
        earlier = others[: others.searchsorted(low)]
        self.revise(earlier, row[: len(earlier)], (self.nearest == low) | (self.nearest == high))

    def revise(self, earlier: Ints, to_union: Floats, orphans: Bools) -> None:
        orphans[earlier] |= to_union < self.gap[earlier]
        for i in np.flatnonzero(orphans).tolist():
            self.look(i)


class _LastNeighbours(_Neighbours):
    """Among equals `agnes` takes the last pair. The past plays no part, so a neighbour is sought only when needed."""

    def look(self, i: int) -> None:
        row = self.later(i)[::-1]
        j = row.argmin()
        self.nearest[i], self.gap[i] = self.n - 1 - j, row[j]

    def closest(self) -> int:
        while self.nearest[i := self.n - 2 - int(self.gap[-2::-1].argmin())] < 0 and self.gap[i] < np.inf:
            self.look(i)
        return i

    def join(self, low: int, high: int, update: Update, sizes: Floats) -> None:
        super().join(low, high, update, sizes)
        self.look(low)

    def revise(self, earlier: Ints, to_union: Floats, orphans: Bools) -> None:
        orphans[earlier] |= to_union <= self.gap[earlier]
        self.gap[earlier] = np.minimum(self.gap[earlier], to_union)  # Without a neighbour, it is a lower bound.
        self.nearest[orphans] = -1


def _one_by_one(table: _Neighbours, update: Update, sizes: Floats) -> Merges:
    count = table.n - 1
    merges = Merges(np.empty(count, dtype=np.intp), np.empty(count, dtype=np.intp), np.empty(count))
    with progress(count, "merging") as bar, np.errstate(over="ignore", invalid="ignore"):
        for step in range(count):
            low = table.closest()
            if not np.isfinite(table.gap[low]):
                raise ValueError("The dissimilarities between clusters overflow. Divide the data by a large number.")
            high = int(table.nearest[low])
            merges.low[step], merges.high[step], merges.cost[step] = low, high, table.gap[low]
            table.join(low, high, update, sizes)
            bar.reach(step + 1)
    return merges


def _from_scipy(condensed: Floats, method: str) -> Merges:
    from scipy.cluster.hierarchy import linkage

    rooted = method in SQUARED_IN_SCIPY
    steps = linkage(np.sqrt(condensed) if rooted else condensed, IN_SCIPY.get(method, method))
    names, pairs = list(range(len(steps) + 1)), []
    for left, right in steps[:, :2].astype(int).tolist():
        pairs.append(sorted((names[left], names[right])))
        names.append(pairs[-1][0])
    low, high = np.array(pairs).T
    return Merges(low, high, steps[:, 2] ** (2 if rooted else 1))


def _suits_scipy(condensed: Floats, n: int) -> bool:
    return n > FEW and bool(np.diff(np.sort(condensed[:SEARCHED])).all())


def link(condensed: Floats, n: int, method: str, sizes: Floats | None = None) -> Merges:
    """The merges of `hclust`."""
    if sizes is None and _suits_scipy(condensed, n):
        return _from_scipy(condensed, method)
    squared = method == "ward.D2"
    table = _Neighbours(condensed**2 if squared else condensed, n)
    merges = _one_by_one(table, UPDATES["ward.D" if squared else method], np.ones(n) if sizes is None else sizes.copy())
    return Merges(merges.low, merges.high, np.sqrt(merges.cost) if squared else merges.cost)


def nest(condensed: Floats, n: int, method: str | Update) -> Merges:
    """The merges of `agnes`, by a method under its name in `hclust`, or by any update."""
    if isinstance(method, str) and _suits_scipy(condensed, n):
        return _from_scipy(condensed, method)
    update = AGNES_UPDATES[method] if isinstance(method, str) else method
    return _one_by_one(_LastNeighbours(condensed, n), update, np.ones(n))
