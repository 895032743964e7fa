"""The bookkeeping of the agglomeration loop: clusters, the times of their merges, and how to undo one.

A pair's *key* is its cost and then its indices, held as one complex number because NumPy orders
those by real and then imaginary part. Its time is the largest of its key and the times at which its
two clusters were born. Pairs are ordered by time, then key.
"""

from itertools import repeat
from typing import Any

import numpy as np

from clustcore.base.arrays import Floats, Ints
from clustcore.engines.criterion import Criterion
from clustcore.engines.shortlists import Shortlists
from clustcore.numerics.tree_layout import Merges

TIE_BITS = 32  # Costs that agree in this many leading bits are tied.
MOST_REMEMBERED = 2**19  # Solved pairs kept for reuse.
SHORTLISTED = 4000  # With fewer leaves, searching again costs less than keeping shortlists.
NOBODY = -1


class Forest:
    """Clusters in slots: the live ones with their nearest partners, and the merged ones, which can come back."""

    def __init__(self, criterion: Criterion, families: Ints | None) -> None:
        self.criterion = criterion
        leaves = criterion.leaves
        slots = 2 * leaves - 1
        self.live = np.arange(slots) < leaves
        self.fresh = self.live.copy()  # Not yet compared with the other clusters.
        self.free = list(range(slots - 1, leaves - 1, -1))
        self.family = None if families is None else np.resize(families, slots)
        self.name = np.arange(slots)
        self.region = np.arange(slots)  # Clusters with the same candidates come to share it, and search together.
        self.parent = np.full(slots, NOBODY)
        self.children = np.full((slots, 2), NOBODY)
        self.height = np.zeros(slots)
        self.born = np.full(slots, -np.inf, dtype=complex)
        self.checked = self.born.copy()  # No merge up to this time can conflict with the cluster.
        # Time and key of the merge that ended a cluster, or of its best pair. Once the partner is
        # gone they remain a lower bound on its pairs.
        self.time = self.born.copy()
        self.key = self.born.copy()
        self.partner = np.full(slots, NOBODY)
        # Slots are reused after an undo; serial numbers are not.
        self.serial = np.arange(slots)
        self.created = leaves
        self.solved: dict[int, float] = {}
        self.shortlists = Shortlists(slots) if families is None and leaves >= SHORTLISTED else None

    def costs(self, a: Ints, b: Ints) -> Floats:
        """Solve each pair once, so that it also has the same cost from either side."""
        one, other = self.serial[a], self.serial[b]
        pairs = (np.minimum(one, other) << 32) | np.maximum(one, other)
        found = np.fromiter(map(self.solved.get, pairs.tolist(), repeat(np.nan)), float, len(pairs))
        new = np.flatnonzero(np.isnan(found))
        if len(new):
            distinct, first, inverse = np.unique(pairs[new], return_index=True, return_inverse=True)
            values = self.criterion.costs(a[new[first]], b[new[first]])
            if np.isnan(values).any():
                raise FloatingPointError("A merge cost is not a number: rescale the data to moderate values.")
            if len(self.solved) > MOST_REMEMBERED:
                self.solved.clear()
            self.solved.update(zip(distinct.tolist(), values.tolist()))
            found[new] = values[inverse]
        return found

    def timed(self, a: Ints, b: Ints, costs: Floats | None = None) -> tuple[Any, Any]:
        """The time and the key of each pair. From lower bounds on the ``costs``, the earliest that they can be."""
        fraction, exponent = np.frexp(self.costs(a, b) if costs is None else costs)
        key = np.ldexp(np.rint(np.ldexp(fraction, TIE_BITS)), exponent - TIE_BITS).astype(complex)
        one, other = self.name[a], self.name[b]
        key.imag = np.minimum(one, other) * self.criterion.leaves + np.maximum(one, other)
        return np.maximum(key, np.maximum(self.born[a], self.born[b])), key

    def join(self, live: Ints, horizon: float) -> int:
        """Merge mutual partners up to the horizon, and return how many pairs that was."""
        time = self.time[live]
        earliest = live[time == time.min()]
        first = earliest[self.key[earliest].argmin()]
        if self.partner[first] != NOBODY:  # The very next merge, even if its other half is out of date.
            other = self.partner[first]
            self.partner[other], self.time[other], self.key[other] = first, self.time[first], self.key[first]
        a = live[time.real <= horizon]
        b = self.partner[a]
        mutual = (a < b) & (self.partner[b] == a) & (self.time[a].real < np.inf)
        a, b = a[mutual], b[mutual]
        if not len(a):
            return 0
        into = np.array([self.free.pop() for _ in a])
        self.height[into] = self.costs(a, b)
        self.criterion.merge(a, b, into, self.height[into])
        self.children[into, 0], self.children[into, 1] = a, b
        self.parent[a] = self.parent[b] = into
        self.name[into] = np.minimum(self.name[a], self.name[b])
        self.region[into] = np.minimum(self.region[a], self.region[b])
        if self.family is not None:
            self.family[into] = self.family[a]
        self.serial[into] = self.created + np.arange(len(into))
        self.created += len(into)
        self.born[into] = self.checked[into] = self.time[into] = self.time[a]
        self.live[a] = self.live[b] = False
        self.live[into] = self.fresh[into] = True
        self.partner[into] = NOBODY
        self.partner[~self.live[self.partner]] = NOBODY
        return len(into)

    def undo(self, slot: int) -> None:
        """Bring a merged cluster back to life, dissolving every cluster above it."""
        above = []
        while self.parent[slot] != NOBODY:
            slot = self.parent[slot]
            above.append(slot)
        for union in reversed(above):
            parts = self.children[union].copy()
            self.live[union], self.children[union] = False, NOBODY
            self.free.append(union)
            self.live[parts] = self.fresh[parts] = True
            self.parent[parts] = self.partner[parts] = NOBODY
            self.checked[parts] = self.time[parts]
        self.partner[~self.live[self.partner]] = NOBODY

    def merges(self) -> Merges:
        unions = np.flatnonzero(self.children[:, 0] != NOBODY)
        # Merges that share a time are a chain of inversions, made in order.
        unions = unions[np.lexsort((self.serial[unions], self.born[unions]))]
        names = self.name[self.children[unions]]
        return Merges(names.min(axis=1), names.max(axis=1), self.height[unions] * self.criterion.unit)
