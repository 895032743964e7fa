"""The one agglomeration loop: the exact greedy tree of any criterion, built many merges at a time.

The tree is defined one merge at a time: join the cheapest pair, ties going to the lowest pair of
indices. Two ideas make it cheap without changing it.

**Bounds.** A pair is solved only when its lower bound could make it a cluster's nearest partner.

**Looking ahead.** Each round joins many pairs of mutual nearest partners at once. That alone would
be wrong, because a union can be nearer to a third cluster than both its parts were. So every merge
gets the *time* at which the one-at-a-time process would make it, and each new cluster is checked
against the clusters already merged at a later time. If it would have taken one of them first, that
merge and those above it are undone. The earliest merge of a round is always final, so the loop ends.

A pair's *key* is its cost and then its indices, held as one complex number because NumPy orders
those by real and then imaginary part. Its time is the largest of its key and the times at which its
two clusters were born. Pairs are ordered by time, then key.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from itertools import repeat
from typing import Any

import numpy as np

from clustcore.arrays import Bools, Floats, Ints, members_of, slices
from clustcore.progress import progress
from clustcore.threads import one_thread

BLOCK_CELLS = 2**19  # Bounds held at once: there is never a p by p matrix.
BLOCK_ROWS = 128  # Fewer rows in a block would not repay the calls.
MOST_REMEMBERED = 2**21  # Solved pairs kept for reuse.
NOBODY = -1


class Criterion(ABC):
    """What merging costs. Clusters live in ``2 * leaves - 1`` slots, the first ones being the leaves."""

    leaves: int
    lookahead = True  #: False if a cost depends on the order of earlier merges.
    tie_bits = 32  #: Costs that agree in this many leading bits are tied.
    tie_order = 1  #: -1 if ties go to the highest pair of indices instead.
    unit = 1.0  #: What a cost of 1 is worth in the tree's heights.

    def bounds(self, rows: Ints, columns: Ints) -> Floats:
        """A new matrix of lower bounds on the costs, with room for rounding."""
        return np.full((len(rows), len(columns)), -np.inf)

    def ceilings(self, a: Ints, b: Ints) -> Floats | None:
        """Upper bounds on the costs of some pairs, if there are cheap ones."""
        return None

    def tighten(self, a: Ints, b: Ints, bounds: Floats) -> Floats:
        """Better bounds for some pairs, if that is cheaper than solving them."""
        return bounds

    @abstractmethod
    def costs(self, a: Ints, b: Ints) -> Floats:
        """The exact cost of each pair; infinite if it must not merge."""

    @abstractmethod
    def merge(self, a: Ints, b: Ints, into: Ints, costs: Floats) -> None:
        """Store the union of each pair, whose cost is given, in a slot, leaving the parts as they are."""


@dataclass
class Merges:
    """Merges in order. A cluster is named by its lowest leaf, and ``low < high`` in each merge."""

    low: Ints
    high: Ints
    cost: Floats


def agglomerate(criterion: Criterion, families: Ints | None = None) -> Merges:
    """Merge until no pair is left that may merge.

    Leaves of different ``families`` never merge, so many small trees can grow in one run.
    """
    forest = _Forest(criterion, families)
    width = criterion.leaves
    with one_thread(), progress(criterion.leaves - 1, "merging") as bar:
        while True:
            live = np.flatnonzero(forest.live)
            if len(live) < 2 or forest.time[live].real.min() == np.inf:
                return forest.merges()
            # Attend to the earliest clusters only: what is learnt about late ones is soon out of date.
            width = min(width, len(live) - 1)
            horizon = np.partition(forest.time[live], width)[width] if criterion.lookahead else np.inf
            undone = forest.search(live, horizon)
            merged = 0 if undone else forest.join(live, horizon)
            width = max(32, width // 2 if undone else 8 * merged)
            bar.reach(criterion.leaves - len(live))


def agglomerate_each(criterion: Criterion, count: int) -> list[Merges]:
    """Grow ``count`` trees at once, on equal consecutive runs of the leaves."""
    size = criterion.leaves // count
    merges = agglomerate(criterion, np.arange(criterion.leaves) // size if count > 1 else None)
    steps = members_of(merges.low // size, count)
    return [Merges(merges.low[own] % size, merges.high[own] % size, merges.cost[own]) for own in steps]


def _earlier(time: Any, key: Any, other_time: Any, other_key: Any) -> Bools:
    return (time < other_time) | ((time == other_time) & (key < other_key))


def _first_of_each(groups: Ints, *order: Any) -> Ints:
    """Position of each group's smallest item, by the last of ``order`` first."""
    ranked = np.lexsort((*order, groups))
    ordered = groups[ranked]
    leads = np.ones(len(ranked), dtype=bool)
    leads[1:] = ordered[1:] != ordered[:-1]
    return ranked[leads]


class _Forest:
    def __init__(self, criterion: Criterion, families: Ints | None) -> None:
        self.criterion = criterion
        leaves = criterion.leaves
        slots = 2 * leaves - 1
        self.live = np.arange(slots) < leaves
        self.fresh = self.live.copy()  # Not yet compared with the other clusters.
        self.free = list(range(slots - 1, leaves - 1, -1))
        self.family = None if families is None else np.resize(families, slots)
        self.name = np.arange(slots)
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

    def timed(self, a: Ints, b: Ints) -> tuple[Any, Any]:
        fraction, exponent = np.frexp(self.costs(a, b))
        bits = self.criterion.tie_bits
        key = np.ldexp(np.rint(np.ldexp(fraction, bits)), exponent - bits).astype(complex)
        one, other = self.name[a], self.name[b]
        key.imag = self.criterion.tie_order * (np.minimum(one, other) * self.criterion.leaves + np.maximum(one, other))
        return np.maximum(key, np.maximum(self.born[a], self.born[b])), key

    def search(self, live: Ints, horizon: complex) -> bool:
        """Find partners for fresh clusters and early ones that lost theirs. Say if a merge was undone."""
        is_fresh = self.fresh[live]
        fresh = live[is_fresh]
        stale = live[~is_fresh & (self.partner[live] == NOBODY) & (self.time[live] <= horizon)]
        columns = live
        if len(fresh):
            merged_later = (self.parent != NOBODY) & (self.time > self.checked[fresh].min())
            columns = np.concatenate([live, np.flatnonzero(merged_later)])
        rows = np.concatenate([fresh, stale])
        # Rows search for themselves; any other cluster must be told of a pair that beats its own.
        reach = self.time.real.copy()
        reach[rows] = -np.inf
        limit = np.empty(len(self.live))  # A row's best pair is no later than this.
        wrong: list[int] = []
        found: list[tuple[Ints, Ints, Floats]] = []
        blocks = self.blocks(rows, columns)
        for done, block in enumerate(blocks, start=1):
            found.append(self.candidates(*block, reach, limit))
            if done == len(blocks) or sum(len(a) for a, _, _ in found) > BLOCK_CELLS // 4:
                a, b, bound = (np.concatenate(part) for part in zip(*found))
                wrong += self.settle(*self.narrow(a, b, bound, reach, limit), reach).tolist()
                found = []
        self.fresh[fresh] = False
        for slot in wrong:
            self.undo(slot)
        return bool(wrong)

    def blocks(self, rows: Ints, columns: Ints) -> list[tuple[Ints, Ints]]:
        """Cover the pairs that may merge with blocks, keeping the order of rows and of columns in each."""
        groups = [(rows, columns)]
        if self.family is not None:
            count = -(-len(rows) // BLOCK_ROWS)
            group = self.family * count // (self.family.max() + 1)
            down, across = members_of(group[rows], count), members_of(group[columns], count)
            groups = [(rows[i], columns[j]) for i, j in zip(down, across) if len(i)]
        return [(a[part], b) for a, b in groups for part in slices(len(a), max(BLOCK_ROWS, BLOCK_CELLS // len(b)))]

    def candidates(self, rows: Ints, columns: Ints, reach: Floats, limit: Floats) -> tuple[Ints, Ints, Floats]:
        """The pairs whose bound allows them to be a row's best or, for a fresh row, a column's."""
        self.time[rows], self.partner[rows] = np.inf, NOBODY
        bounds = self.criterion.bounds(rows, columns)
        each, n_live = np.arange(len(rows)), np.count_nonzero(self.live[columns])
        bounds[each, np.searchsorted(columns[:n_live], rows)] = np.inf
        if self.family is not None:
            bounds[self.family[rows, None] != self.family[columns]] = np.inf
        limit[rows] = largest = np.finfo(bounds.dtype).max
        guess = bounds[:, :n_live].argmin(axis=1)
        bounded = np.isfinite(bounds[each, guess])
        a, b = rows[bounded], columns[guess[bounded]]
        ceilings = self.criterion.ceilings(a, b)
        if ceilings is None:
            limit[a] = self.timed(a, b)[0].real
        else:
            limit[a] = np.maximum(ceilings, np.maximum(self.born[a].real, self.born[b].real))

        close = bounds <= limit[rows, None].astype(bounds.dtype)
        close[:, n_live:] = False
        fresh = slice(np.count_nonzero(self.fresh[rows]))
        if reach[columns].max() > -np.inf:
            close[fresh] |= bounds[fresh] <= np.minimum(reach[columns], largest).astype(bounds.dtype)
        cells = np.flatnonzero(close)
        i, j = np.divmod(cells, len(columns))
        a, b = rows[i], columns[j]
        coexist = j < n_live
        merged = np.flatnonzero(~coexist)
        coexist[merged] = self.time[b[merged]] > self.checked[a[merged]]
        return a[coexist], b[coexist], bounds.take(cells[coexist])

    def narrow(self, a: Ints, b: Ints, bound: Floats, reach: Floats, limit: Floats) -> tuple[Ints, Ints]:
        """Drop candidates by tighter bounds, and by the exact cost of each row's most promising one."""
        if len(a) < 100:
            return a, b
        bound = self.criterion.tighten(a, b, bound)
        must = (bound <= reach[b]) & self.fresh[a]
        keep = np.flatnonzero(must | (bound <= limit[a]))
        a, b, bound, must = a[keep], b[keep], bound[keep], must[keep]
        bounded = np.flatnonzero(self.live[b] & np.isfinite(bound))
        lowest = np.full(len(limit), np.inf)
        np.minimum.at(lowest, a[bounded], bound[bounded])
        best = bounded[bound[bounded] == lowest[a[bounded]]]
        best = best[np.diff(a[best], prepend=NOBODY) != 0]
        limit[a[best]] = np.minimum(limit[a[best]], self.timed(a[best], b[best])[0].real)
        needed = must | (self.live[b] & (bound <= limit[a]))
        return a[needed], b[needed]

    def settle(self, a: Ints, b: Ints, reach: Floats) -> Ints:
        """Solve the pairs and record partners. Return the merged clusters that a row would take first."""
        time, key = self.timed(a, b)
        alive = self.live[b]
        beats = (reach[b] > -np.inf) & ~_earlier(self.time[b], self.key[b], time, key)
        told = alive & beats
        slots, partners, time, key = (
            np.concatenate([x[alive], y[told]]) for x, y in ((a, b), (b, a), (time, time), (key, key))
        )
        best = _first_of_each(slots, key, time)
        slots = slots[best]
        self.partner[slots], self.time[slots], self.key[slots] = partners[best], time[best], key[best]
        return b[beats & ~alive]

    def join(self, live: Ints, horizon: complex) -> int:
        """Merge mutual partners up to the horizon, and return how many pairs that was."""
        time = self.time[live]
        earliest = live[time == time.min()]
        first = earliest[self.key[earliest].argmin()]
        if self.partner[first] != NOBODY:  # The very next merge, even if its other half is out of date.
            other = self.partner[first]
            self.partner[other], self.time[other], self.key[other] = first, self.time[first], self.key[first]
        if self.criterion.lookahead:
            a = live[time <= horizon]
        else:
            a = np.array([first, self.partner[first]] if self.partner[first] != NOBODY else [], dtype=np.intp)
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
