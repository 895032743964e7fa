"""The shape of a tree: its merges, in R's and SciPy's forms, and where they lie from left to right."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from clustcore.base.arrays import Bools, Floats, Ints, by_first_appearance


@dataclass
class Merges:
    """Merges in order. A cluster is named by its lowest leaf, and ``low < high`` in each merge."""

    low: Ints
    high: Ints
    cost: Floats


def merge_matrix(merges: Merges) -> Ints:
    """R's ``merge``, with the cluster that has the lower leaf on the left."""
    current = list(range(-1, -len(merges.low) - 2, -1))
    rows = []
    for step, (low, high) in enumerate(zip(merges.low.tolist(), merges.high.tolist()), start=1):
        rows.append((current[low], current[high]))
        current[low] = step
    return np.array(rows, dtype=np.intp).reshape(-1, 2)


def sorted_sides(merge: Ints) -> Ints:
    """Arrange each row as R's ``hclust`` does: a leaf before a cluster, then the lower number first."""
    rank = np.where(merge < 0, -merge - len(merge) - 2, merge)
    return np.where((rank[:, 0] > rank[:, 1])[:, None], merge[:, ::-1], merge)


def node_numbers(merge: Ints) -> Ints:
    """R's ``merge`` in SciPy's numbering: leaves from 0, then the clusters."""
    return np.where(merge < 0, -merge - 1, merge + len(merge))


class Layout:
    """Where the leaves and merges of a tree lie from left to right. Nothing here recurses.

    Nodes are numbered as in SciPy. ``children`` has the two nodes of each merge and ``heights`` its height, in the
    order of the merges. A node covers ``size`` places from ``start``, and ``order`` has the leaf at each place.
    """

    feet: Floats | None = None  #: The heights at which the leaves end, if they stand for branches that were cut off.

    def __init__(self, merge: Ints, heights: Floats | None = None) -> None:
        self.heights = np.zeros(len(merge)) if heights is None else heights
        n = len(merge) + 1
        self.n = n
        self.children = node_numbers(merge)
        pairs = self.children.tolist()
        size = [1] * n
        for left, right in pairs:
            size.append(size[left] + size[right])
        start = [0] * len(size)
        for step in reversed(range(n - 1)):
            left, right = pairs[step]
            start[left] = start[n + step]
            start[right] = start[n + step] + size[left]
        self.size = np.array(size)
        self.start = np.array(start)
        self.order = np.argsort(self.start[:n])
        # The merge that closes the gap to the left of each place.
        self.closing = np.full(n, -1)
        self.closing[self.start[self.children[:, 1]]] = np.arange(n - 1)

    def blocks(self, ks: Any) -> Ints:
        """Each leaf's cluster for each k, numbered from 0 at the left."""
        # Merge order, not height: heights can decrease.
        first_undone = self.n - np.asarray(ks)[..., None]
        block_at_place = np.cumsum(self.closing >= first_undone, axis=-1)
        return block_at_place[..., self.start[: self.n]]

    def memberships(self, k: int) -> Ints:
        """Each leaf's cluster, numbered from 0 in the order of the leaves, as ``cutree`` does."""
        return by_first_appearance(self.blocks(k))

    def merges_of(self, kept: Bools) -> tuple[Ints, Floats]:
        """R's ``merge`` and the heights for the tree of some leaves alone."""
        current = np.where(kept, -np.cumsum(kept), 0).tolist()  # 0 stands for nothing.
        merge = []
        heights = []
        for (left, right), height in zip(self.children.tolist(), self.heights):
            if current[left] and current[right]:
                merge.append((current[left], current[right]))
                heights.append(height)
                current.append(len(merge))
            else:
                current.append(current[left] or current[right])
        return np.array(merge, dtype=np.intp).reshape(-1, 2), np.array(heights)

    def pruned(self, kept: Bools) -> "Layout":
        """The tree of some leaves alone."""
        return Layout(*self.merges_of(kept))

    def halfway_up(self, levels: Floats) -> Floats:
        """For each node, the mean of its level and its parent's. The root keeps its own."""
        above = levels.copy()
        above[self.children] = levels[self.n :, None]
        return (levels + above) / 2

    def middles(self, places: Floats, groups: Ints | None) -> tuple[Floats, Ints]:
        """Where each node stands if the leaves are at ``places``, and its group: -1 if it spans several."""
        across = places[self.start[: self.n]].tolist()
        group = [-1] * self.n if groups is None else groups.tolist()
        for a, b in self.children.tolist():
            across.append((across[a] + across[b]) / 2)
            group.append(group[a] if group[a] == group[b] else -1)
        return np.array(across), np.array(group)
