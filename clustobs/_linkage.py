"""Trees from dissimilarities: SciPy's, or the shared engine's where SciPy lacks the method or R's ties. Arrays only."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from clustcore.base.arrays import Floats, Ints
from clustcore.engines.agglomerate import agglomerate
from clustcore.engines.criterion import Criterion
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
IN_SCIPY = {"ward.D": "ward", "ward.D2": "ward", "mcquitty": "weighted"}
SQUARED_IN_SCIPY = ("ward.D", "median", "centroid")  # SciPy squares its input for these, and R does not.
MOST_WITH_TIES = 2000  # Observations up to which ties are broken as in R, at several times SciPy's cost.


class LanceWilliams(Criterion):
    """Costs kept in a full matrix, in which a union takes the place of its lower part."""

    lookahead = False
    tie_bits = 53

    def __init__(self, condensed: Floats, update: Update, sizes: Floats, tie_order: int) -> None:
        from scipy.spatial.distance import squareform

        self.matrix, self.update, self.sizes, self.tie_order = squareform(condensed), update, sizes.copy(), tie_order
        self.leaves = len(sizes)
        self.place = np.arange(2 * self.leaves - 1)

    def bounds(self, rows: Ints, columns: Ints) -> Floats:
        return self.matrix[np.ix_(self.place[rows], self.place[columns])]

    def costs(self, a: Ints, b: Ints) -> Floats:
        return self.matrix[self.place[a], self.place[b]]

    def merge(self, a: Ints, b: Ints, into: Ints, costs: Floats) -> None:
        low, high = sorted((self.place[a[0]], self.place[b[0]]))
        row = self.update(self.matrix[low], self.matrix[high], costs[0], self.sizes[low], self.sizes[high], self.sizes)
        self.matrix[low] = self.matrix[:, low] = row
        self.sizes[low] += self.sizes[high]
        self.place[into] = low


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


def link(condensed: Floats, n: int, method: str | Update, sizes: Floats | None = None, tie_order: int = 1) -> Merges:
    """The merges by one of R's methods, or by any update."""
    if isinstance(method, str) and sizes is None and (n > MOST_WITH_TIES or np.diff(np.sort(condensed)).all()):
        return _from_scipy(condensed, method)
    squared = method == "ward.D2"
    update = UPDATES["ward.D" if squared else method] if isinstance(method, str) else method
    sizes = np.ones(n) if sizes is None else sizes
    merges = agglomerate(LanceWilliams(condensed**2 if squared else condensed, update, sizes, tie_order))
    return Merges(merges.low, merges.high, np.sqrt(merges.cost) if squared else merges.cost)
