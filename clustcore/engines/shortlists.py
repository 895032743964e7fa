"""Each cluster's few nearest candidates, so that one that loses its partner need not search all the others again."""

import numpy as np

from clustcore.base.arrays import Bools, Floats, Ints

LENGTH = 48  # The most candidates that a search lists for a cluster.


class Shortlists:
    """Every pair of a live cluster whose lower bound is below the cluster's ``floor`` is on its list."""

    margin = 0.2  #: How far a search looks beyond a cluster's best cost, relative to it.

    def __init__(self, slots: int) -> None:
        self.floor = np.full(slots, -np.inf)
        self.parts: list[tuple[Ints, Ints, Floats]] = []  # Owners, their candidates, and lower bounds.

    def keep(self, owners: Bools, live: Bools) -> tuple[Ints, Ints, Floats]:
        """Forget all lists but those of ``owners``, and the candidates that are gone. Returns what is left."""
        empty = np.empty(0, dtype=np.int32), np.empty(0, dtype=np.int32), np.empty(0)
        for place, (a, b, bound) in enumerate(self.parts):
            kept = owners[a] & live[b]
            self.parts[place] = a[kept], b[kept], bound[kept]
        a, b, bound = (np.concatenate(part) for part in zip(empty, *self.parts))
        self.parts = [(a, b, bound)]
        return self.parts[0]

    def note(self, a: Ints, b: Ints, bound: Floats, limit: Floats, news: Bools) -> None:
        """List what a search found: all pairs of its rows ``a`` up to ``limit``, and those that are ``news`` to b."""
        told = np.flatnonzero(news & (bound < self.floor[b]))
        self._add(b[told], a[told], bound[told])
        near = np.flatnonzero(bound <= limit[a])
        a, b, bound = a[near], b[near], bound[near]
        starts = np.flatnonzero(np.diff(a, prepend=-1))
        self.floor[a[starts]] = limit[a[starts]]
        crowded = starts[np.diff(starts, append=len(a)) > LENGTH]
        self.floor[a[crowded]] = bound[np.lexsort((bound, np.cumsum(np.diff(a, prepend=-1) != 0)))[crowded + LENGTH]]
        listed = np.flatnonzero(bound < self.floor[a])
        self._add(a[listed], b[listed], bound[listed])

    def _add(self, a: Ints, b: Ints, bound: Floats) -> None:
        self.parts.append((a.astype(np.int32), b.astype(np.int32), bound))
