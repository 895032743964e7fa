"""Each cluster's few nearest candidates, so that one that loses its partner need not search all the others again."""

from typing import NamedTuple

import numpy as np

from clustcore.base.arrays import Bools, Floats, Ints

LENGTH = 48  # The most candidates that a search lists for a cluster.


class Candidates(NamedTuple):
    """Pairs of slots, and lower bounds on their costs, each (pairs,). A search keeps those of one ``a`` adjacent."""

    a: Ints
    b: Ints
    bound: Floats

    def at(self, chosen: Ints | Bools) -> "Candidates":
        """Some of the pairs, by position or by mask."""
        return Candidates(self.a[chosen], self.b[chosen], self.bound[chosen])

    @classmethod
    def joined(cls, parts: list["Candidates"]) -> "Candidates":
        if len(parts) == 1:
            return parts[0]
        return cls(*(np.concatenate(field) for field in zip(*parts)))


class Shortlists:
    """Every pair of a live cluster whose lower bound is below the cluster's ``floor`` (slots,) is on its list."""

    margin = 0.2  #: How far a search looks beyond a cluster's best cost, relative to it.

    def __init__(self, slots: int) -> None:
        self.floor = np.full(slots, -np.inf)
        no_slots = np.empty(0, dtype=np.int32)
        self.parts = [Candidates(no_slots, no_slots, np.empty(0))]  # Each pair is on the list of its `a`.

    def keep(self, owners: Bools, live: Bools) -> Candidates:
        """Forget all lists but those of ``owners`` (slots,), and the candidates that are gone. Returns what is left."""
        for place, part in enumerate(self.parts):
            self.parts[place] = part.at(owners[part.a] & live[part.b])
        self.parts = [Candidates.joined(self.parts)]
        return self.parts[0]

    def note(self, found: Candidates, limit: Floats, news: Bools) -> None:
        """List what a search found: for ``a``, all up to its ``limit`` (slots,); for ``b``, the ``news`` (pairs,)."""
        told = found.at(np.flatnonzero(news & (found.bound < self.floor[found.b])))
        self._add(Candidates(told.b, told.a, told.bound))

        near = found.at(np.flatnonzero(found.bound <= limit[found.a]))
        leads = np.diff(near.a, prepend=-1) != 0
        starts = np.flatnonzero(leads)
        owners = near.a[starts]
        self.floor[owners] = limit[owners]
        # A list that would be too long ends at the first bound that it has no room for.
        crowded = starts[np.diff(starts, append=len(leads)) > LENGTH]
        by_owner_and_bound = np.lexsort((near.bound, np.cumsum(leads)))
        first_left_out = by_owner_and_bound[crowded + LENGTH]
        self.floor[near.a[crowded]] = near.bound[first_left_out]
        self._add(near.at(np.flatnonzero(near.bound < self.floor[near.a])))

    def _add(self, pairs: Candidates) -> None:
        self.parts.append(Candidates(pairs.a.astype(np.int32), pairs.b.astype(np.int32), pairs.bound))
