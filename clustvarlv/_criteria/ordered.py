"""A criterion for the tree whose homogeneity depends on the order of a cluster's members. Arrays only.

With holes, R starts a directional component from the last column that it is given, and stops early enough for the
start to show. It lists the members of a union with those of the part that was formed later at the end.
"""

from collections.abc import Callable, Iterator

import numpy as np

from clustcore.base.arrays import Floats, Ints
from clustcore.engines.general_criteria import MemberCriterion
from clustcore.numerics.stacks import PADDING, Members


class _Marked(Members):
    """Adds the number of leaves to the members of a union's second part, so that they stay last when sorted."""

    def __init__(self, leaves: int) -> None:
        super().__init__(np.arange(leaves), leaves, 2 * leaves - 1)
        self.leaves = leaves

    def stacks(self, a: Ints, b: Ints | None, cells: int, slack: int = 2**12) -> Iterator[tuple[Ints, Ints]]:
        for batch, members in super().stacks(a, b, cells, slack):
            second = np.arange(members.shape[1]) >= self.size[a[batch], None]
            yield batch, members + self.leaves * (second & (members != PADDING))


class LaterLast(MemberCriterion):
    """``homogeneity`` gets the members of the earlier part of a union, then those of the later, each in order."""

    def __init__(self, homogeneity: Callable[[Ints], Floats], cells: int, alone: Floats, threads: bool = False) -> None:
        leaves = len(alone)

        def of_marked(members: Ints) -> Floats:
            return homogeneity(np.where(members >= leaves, members - leaves, members))

        super().__init__(of_marked, cells, alone, threads)
        self.members = _Marked(leaves)
        # Merges are not made in order, but one at a time they would come by the dearest merge inside each cluster.
        self.formed = np.full(2 * leaves - 1, -np.inf)
        self.first_leaf = np.arange(2 * leaves - 1)

    def costs(self, a: Ints, b: Ints) -> Floats:
        tied = self.formed[a] == self.formed[b]
        in_order = np.where(tied, self.first_leaf[a] < self.first_leaf[b], self.formed[a] < self.formed[b])
        return super().costs(np.where(in_order, a, b), np.where(in_order, b, a))

    def merge(self, a: Ints, b: Ints, into: Ints, costs: Floats) -> None:
        super().merge(a, b, into, costs)
        self.formed[into] = np.maximum(costs, np.maximum(self.formed[a], self.formed[b]))
        self.first_leaf[into] = np.minimum(self.first_leaf[a], self.first_leaf[b])
