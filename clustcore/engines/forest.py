"""The bookkeeping of the agglomeration loop: clusters, the times of their merges, and how to undo one.

A pair's *key* is its cost and then its indices, held as one complex number because NumPy orders
those by real and then imaginary part. Its time is the largest of its key and the times at which its
two clusters were born. Pairs are ordered by time, then key.
"""

from itertools import repeat
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from clustcore.base.arrays import Floats, Ints
from clustcore.engines.criterion import Criterion
from clustcore.engines.shortlists import Shortlists
from clustcore.numerics.tree_layout import Merges

TIE_BITS = 32  # Costs that agree in this many leading bits are tied.
MOST_REMEMBERED = 2**19  # Solved pairs kept for reuse.
SHORTLISTED = 4000  # With fewer leaves, searching again costs less than keeping shortlists.
NOBODY = -1

Keys: TypeAlias = NDArray[Any]  # Complex: the keys or the times of pairs.


class Forest:
    """Clusters in slots: the live ones with their nearest partners, and the merged ones, which can come back.

    Every array has one entry per slot. ``a`` and ``b`` are the slots of pairs, of shape (pairs,).
    """

    def __init__(self, criterion: Criterion, families: Ints | None) -> None:
        self.criterion = criterion
        leaves = criterion.leaves
        slots = 2 * leaves - 1
        self.live = np.arange(slots) < leaves
        self.fresh = self.live.copy()  # Not yet compared with the other clusters.
        self.free = list(range(slots - 1, leaves - 1, -1))
        self.family = None if families is None else np.resize(families, slots)
        self.name = np.arange(slots)  # The lowest of its leaves.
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
        serial_a = self.serial[a]
        serial_b = self.serial[b]
        codes = (np.minimum(serial_a, serial_b) << 32) | np.maximum(serial_a, serial_b)  # One integer for a pair.
        remembered = map(self.solved.get, codes.tolist(), repeat(np.nan))
        found = np.fromiter(remembered, dtype=float, count=len(codes))
        new = np.flatnonzero(np.isnan(found))
        if len(new):
            distinct, first, inverse = np.unique(codes[new], return_index=True, return_inverse=True)
            unsolved = new[first]
            values = self.criterion.costs(a[unsolved], b[unsolved])
            if np.isnan(values).any():
                raise FloatingPointError("A merge cost is not a number: rescale the data to moderate values.")
            if len(self.solved) > MOST_REMEMBERED:
                self.solved.clear()
            self.solved.update(zip(distinct.tolist(), values.tolist()))
            found[new] = values[inverse]
        return found

    def timed(self, a: Ints, b: Ints, costs: Floats | None = None) -> tuple[Keys, Keys]:
        """The time and the key of each pair. From lower bounds on the ``costs``, the earliest that they can be."""
        if costs is None:
            costs = self.costs(a, b)
        fraction, exponent = np.frexp(costs)
        leading_bits = np.rint(np.ldexp(fraction, TIE_BITS))
        key = np.ldexp(leading_bits, exponent - TIE_BITS).astype(complex)
        name_a = self.name[a]
        name_b = self.name[b]
        key.imag = np.minimum(name_a, name_b) * self.criterion.leaves + np.maximum(name_a, name_b)
        both_born = np.maximum(self.born[a], self.born[b])
        return np.maximum(key, both_born), key

    def join(self, live: Ints, horizon: float) -> int:
        """Merge mutual partners up to the horizon, and return how many pairs that was."""
        time = self.time[live]
        earliest = live[time == time.min()]
        first = earliest[self.key[earliest].argmin()]
        if self.partner[first] != NOBODY:  # The very next merge, even if its other half is out of date.
            other = self.partner[first]
            self.partner[other] = first
            self.time[other] = self.time[first]
            self.key[other] = self.key[first]
        due = live[time.real <= horizon]
        partners = self.partner[due]
        mutual = (due < partners) & (self.partner[partners] == due)
        allowed = self.time[due].real < np.inf
        pairs = np.flatnonzero(mutual & allowed)
        if len(pairs):
            a = due[pairs]
            b = partners[pairs]
            self._merge(a, b, self.costs(a, b))
        return len(pairs)

    def join_copies(self, originals: Ints) -> None:
        """Before time begins, merge the leaves that have the same ``originals`` (leaves,), halving them each pass."""
        slots = np.argsort(originals, kind="stable")
        while True:
            groups = originals[self.name[slots]]
            place_in_group = np.arange(len(slots)) - np.searchsorted(groups, groups)
            odd = np.flatnonzero(place_in_group % 2)
            if not len(odd):
                return
            self._merge(slots[odd - 1], slots[odd], np.zeros(len(odd)))
            slots[odd - 1] = self.parent[slots[odd]]
            slots = np.delete(slots, odd)

    def _merge(self, a: Ints, b: Ints, costs: Floats) -> None:
        into = np.array([self.free.pop() for _ in a])
        self.height[into] = costs
        self.criterion.merge(a, b, into, costs)
        self.children[into, 0] = a
        self.children[into, 1] = b
        self.parent[a] = self.parent[b] = into
        self.name[into] = np.minimum(self.name[a], self.name[b])
        self.region[into] = np.minimum(self.region[a], self.region[b])
        if self.family is not None:
            self.family[into] = self.family[a]
        self.serial[into] = self.created + np.arange(len(into))
        self.created += len(into)
        now = self.time[a]
        self.born[into] = now
        self.checked[into] = now
        self.time[into] = now
        self.live[a] = self.live[b] = False
        self._make_fresh(into)
        self._forget_lost_partners()

    def _make_fresh(self, slots: Ints) -> None:
        self.live[slots] = True
        self.fresh[slots] = True
        self.partner[slots] = NOBODY

    def _forget_lost_partners(self) -> None:
        self.partner[~self.live[self.partner]] = NOBODY

    def undo(self, slot: int) -> None:
        """Bring a merged cluster back to life, dissolving every cluster above it."""
        above = []
        while self.parent[slot] != NOBODY:
            slot = self.parent[slot]
            above.append(slot)
        for union in reversed(above):
            parts = self.children[union].copy()
            self.live[union] = False
            self.children[union] = NOBODY
            self.free.append(union)
            self._make_fresh(parts)
            self.parent[parts] = NOBODY
            self.checked[parts] = self.time[parts]
        self._forget_lost_partners()

    def merges(self) -> Merges:
        """The merges that stand, in the order of the one-at-a-time process."""
        unions = np.flatnonzero(self.children[:, 0] != NOBODY)
        # Merges that share a time are a chain of inversions, made in order.
        unions = unions[np.lexsort((self.serial[unions], self.born[unions]))]
        names = self.name[self.children[unions]]
        return Merges(names.min(axis=1), names.max(axis=1), self.height[unions] * self.criterion.unit)
