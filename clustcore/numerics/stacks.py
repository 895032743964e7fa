"""The members of many clusters in one flat array, and stacks of equal width made from them."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from clustcore.base.arrays import Floats, Ints, ranges

STACK_CELLS = 2**17  # Numbers in one stack: small enough to stay in the processor's cache.
PADDING = -1  # Indexes the row of zeros that `padded` appends.


def padded(vectors: Floats) -> Floats:
    """Append the row of zeros that fills a stack's unused places."""
    return np.concatenate([vectors, np.zeros((1, *vectors.shape[1:]), dtype=vectors.dtype)])


def similar_sizes(sizes: Ints, cells: int, slack: int = 2**12) -> Iterator[tuple[Ints, int]]:
    """Split items into batches of similar size; yield each batch's positions and largest size.

    One member takes ``cells`` numbers. A batch takes in smaller items down to two thirds of its
    width, and further while that pads it with no more than ``slack`` numbers.
    """
    order = np.argsort(-sizes, kind="stable")
    negated = -sizes[order]  # Rising, as searchsorted needs.
    start = 0
    while start < len(order):
        width = max(int(-negated[start]), 1)
        cells_each = width * cells
        end_of_similar = int(np.searchsorted(negated, -2 * width // 3, side="right"))
        end_of_slack = start + 1 + slack // cells_each
        end_of_room = start + max(1, STACK_CELLS // cells_each)
        stop = min(max(end_of_similar, end_of_slack), end_of_room)
        yield order[start:stop], width
        start = stop


class Members:
    """Item numbers of the cluster in each slot. Slots are filled as an agglomeration goes on."""

    def __init__(self, labels: Ints, count: int, slots: int | None = None) -> None:
        """Put the items labelled 0, ..., ``count`` - 1 in the first slots; larger labels are left out."""
        self.pool = np.argsort(labels, kind="stable")
        self.used = len(self.pool)
        self.size = np.zeros(slots or count, dtype=np.intp)
        self.size[:count] = np.bincount(labels, minlength=count)[:count]
        self.start = np.cumsum(self.size) - self.size

    def places(self, slots: Ints) -> Ints:
        """Where in the pool the members of the slots are, one slot after another."""
        return ranges(self.start[slots], self.size[slots])

    def of(self, slots: Ints) -> Ints:
        """The members of the slots, one slot after another."""
        return self.pool[self.places(slots)]

    def assign(self, slots: Ints, sizes: Ints, items: Ints) -> None:
        """Fill the slots with consecutive runs of ``items``."""
        end = self.used + len(items)
        if end > len(self.pool):
            self.pool = np.resize(self.pool, 2 * end)
        self.pool[self.used : end] = items
        self.start[slots] = self.used + np.cumsum(sizes) - sizes
        self.size[slots] = sizes
        self.used = end

    def join(self, a: Ints, b: Ints, into: Ints) -> None:
        """Fill each slot of ``into`` with the members of the matching slots of ``a`` and ``b``."""
        alternating = np.column_stack([a, b]).ravel()
        self.assign(into, self.size[a] + self.size[b], self.of(alternating))

    def stacks(self, a: Ints, b: Ints | None, cells: int, slack: int = 2**12) -> Iterator[tuple[Ints, Ints]]:
        """Yield positions in ``a``, and a matrix with the members of each (and of ``b``), padded."""
        first = self.size[a]
        total = first if b is None else first + self.size[b]
        start = self.start[a]
        jump = None if b is None else self.start[b] - first
        for batch, width in similar_sizes(total, cells, slack):
            place = np.arange(width)
            origin = start[batch, None]
            if jump is not None:
                origin = np.where(place < first[batch, None], origin, jump[batch, None])
            members = self.pool.take(origin + place, mode="clip")
            yield batch, np.where(place < total[batch, None], members, PADDING)


def cluster_stacks(labels: Ints, k: int, cells: int) -> Iterator[tuple[Ints, Ints]]:
    """Yield cluster numbers below k, and a matrix with the members of each, padded."""
    return Members(labels, k).stacks(np.arange(k), None, cells, slack=2**15)


def sums_by_cluster(rows: Floats, labels: Ints, k: int) -> Floats:
    """The sum of the rows labelled 0, ..., k - 1. Rows labelled k are left out."""
    count = len(labels)
    indicator = sparse.csc_array((np.ones(count), labels, np.arange(count + 1)), shape=(k + 1, count))
    return (indicator @ rows)[:k]
