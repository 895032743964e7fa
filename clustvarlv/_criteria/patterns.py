"""Stacks of clusters with holes, held row by row or as one Gram matrix for each pattern of holes. Arrays only.

Within the rows that lack the same variables, all that CLV computes is a linear combination of the variables and a
constant. So a small cluster of a tall table is described exactly by a few small matrices.
"""

from abc import ABC, abstractmethod
from copy import copy
from typing import NamedTuple

import numpy as np
from scipy import sparse

from clustcore.base.arrays import Bools, Floats, Ints, slices
from clustcore.numerics.linalg import inner_products
from clustcore.numerics.stacks import PADDING

MOST_LOOKED_UP = 2048  # Variables for whose pairs four moments may be stored: 128 MiB.
CACHED_CELLS = 2**16  # Numbers that stay in the processor's cache.


class SeriesMoments(NamedTuple):
    """A few moments of a series, which cost less than the series itself."""

    squares: Floats  # In each group.
    links: Floats
    total: Floats
    overlap: Floats | float  # The inner product with the series of the step before.
    trace: Floats


class Stack(ABC):
    """Clusters of equal width, whose rows come in groups that lack the same variables.

    Arrays have three axes: clusters first and groups last. A *series* stands for one number in each row. Series can
    be added, and multiplied by a number for each cluster or group; only the stack can read one.
    """

    seen: Floats  #: 1 where a member is observed in a group.
    count: Floats  #: The rows in each group.
    one: Floats  #: The series that is 1 in every row.
    data: Floats

    def only(self, chosen: Bools) -> "Stack":
        """Some of the clusters."""
        stack = copy(self)
        stack.seen, stack.count, stack.one, stack.data = (
            x[chosen] for x in (self.seen, self.count, self.one, self.data)
        )
        return stack

    @abstractmethod
    def combine(self, weights: Floats) -> Floats:
        """The series that is the weighted sum of the members, with 0 in their holes."""

    @abstractmethod
    def sums(self, series: Floats) -> Floats:
        """The sum of a series in each group."""

    @abstractmethod
    def squares(self, series: Floats) -> Floats:
        """Its sum of squares in each group."""

    @abstractmethod
    def products(self, series: Floats) -> Floats:
        """Its inner product with each member in each group."""

    @abstractmethod
    def links(self, series: Floats) -> Floats:
        """Its inner product with each member over all the rows, as a column."""

    @abstractmethod
    def gram(self) -> Floats:
        """The inner products of the members."""

    @abstractmethod
    def step(self, weights: Floats, factors: Floats, last: Floats | None) -> SeriesMoments:
        """What NIPALS needs of ``combine(weights) * factors``. ``last`` is the trace of the step before."""


class Rows(Stack):
    """Each row is a group, and a series is just its values."""

    def __init__(self, blocks: Floats, seen: Bools) -> None:
        self.data, self.seen = blocks, seen.astype(float)
        self.count = self.one = np.ones_like(blocks[:, :1])

    def combine(self, weights: Floats) -> Floats:
        return weights @ self.data

    def sums(self, series: Floats) -> Floats:
        return series

    def squares(self, series: Floats) -> Floats:
        return series * series

    def products(self, series: Floats) -> Floats:
        return self.data * series

    def links(self, series: Floats) -> Floats:
        return self.data @ series.swapaxes(1, 2)

    def gram(self) -> Floats:
        return self.data @ self.data.swapaxes(1, 2)

    def step(self, weights: Floats, factors: Floats, last: Floats | None) -> SeriesMoments:
        series = weights @ self.data
        series *= factors
        overlap = 0.0 if last is None else last @ series.swapaxes(1, 2)
        return SeriesMoments(series * series, self.links(series), series.sum(axis=2, keepdims=True), overlap, series)


class Patterns(Stack):
    """Each pattern of holes is a group. ``grams`` is by cluster, member, member and group; a last member is constant.

    A series is its coefficients on those members, followed by its inner products with them.
    """

    def __init__(self, grams: Floats, seen: Floats) -> None:
        self.data, self.seen, self.order = grams, seen, grams.shape[1]
        self.count = grams[:, -1:, -1]
        self.one = np.concatenate([np.zeros_like(seen), np.ones_like(self.count), grams[:, -1]], axis=1)

    def combine(self, weights: Floats) -> Floats:
        series, flat = np.zeros(self.one.shape), self.data.reshape(len(weights), self.order, -1)
        np.multiply(weights.swapaxes(1, 2), self.seen, out=series[:, : self.order - 1])
        series[:, self.order :] = (weights @ flat[:, :-1]).reshape(len(weights), self.order, -1)
        return series

    def sums(self, series: Floats) -> Floats:
        return series[:, -1:]

    def squares(self, series: Floats) -> Floats:
        return np.abs(np.einsum("big,big->bg", series[:, : self.order], series[:, self.order :]))[:, None]

    def products(self, series: Floats) -> Floats:
        return series[:, self.order : -1]

    def links(self, series: Floats) -> Floats:
        return np.einsum("big->bi", self.products(series))[:, :, None]

    def gram(self) -> Floats:
        return self.data[:, :-1, :-1].sum(axis=3)

    def step(self, weights: Floats, factors: Floats, last: Floats | None) -> SeriesMoments:
        count, width = len(weights), self.order - 1
        products = (weights @ self.data.reshape(count, self.order, -1)[:, :-1]).reshape(count, self.order, -1)
        links, overlap = products @ factors.swapaxes(1, 2), 0.0
        if last is not None:
            overlap = (last[:, :, :width] @ products[:, :-1] * factors) @ last[:, :, width:].swapaxes(1, 2)
        squares = np.abs(weights @ products[:, :-1]) * factors**2
        return SeriesMoments(squares, links[:, :-1], links[:, -1:], overlap, np.concatenate([weights, factors], axis=2))


def _ranks(keys: Ints, size: int) -> tuple[Ints, int]:
    """Renumber keys below ``size`` from 0, in order and without sorting; and say how many differ."""
    used = np.zeros(size, dtype=bool)
    used[keys] = True
    found, ranks = np.flatnonzero(used), np.empty(size, dtype=np.intp)
    ranks[found] = np.arange(len(found))
    return ranks.take(keys), len(found)


class PatternFinder:
    """Sorts the rows of clusters by pattern. ``values`` and ``seen`` have a row for each variable, then the padding."""

    def __init__(self, values: Floats, seen: Bools) -> None:
        self.n, self.constant = values.shape[1], len(values)
        self.values = np.concatenate([values, np.ones((1, self.n))])
        self.holes = ~seen
        self.holes[PADDING] = False
        self.holed = np.flatnonzero(self.holes.any(axis=0))
        self.bits = self.holes.take(self.holed, axis=1).view(np.uint8)
        self.gram: Floats | None = None
        self.in_holes: list[Floats] = []  # The count, sum and sum of squares of each variable in each one's holes.
        if len(values) <= MOST_LOOKED_UP:
            self.gram, holes = inner_products(self.values), self.bits.T.astype(float)
            part = values.take(self.holed, axis=1)
            self.in_holes = [x @ holes for x in (1 - holes.T, part, part**2)]

    def __call__(self, members: Ints, most: float) -> Patterns | None:
        """The clusters by pattern, or None if they have more than ``most`` patterns each."""
        terms = np.column_stack([members % self.constant, np.full(len(members), self.constant)])
        looked_up = members.shape[1] == 2 and self.in_holes
        if (found := self._of_pairs(members) if looked_up else self._of_any(members, terms, most)) is None:
            return None
        grams, seen = found
        grams[..., 0] = self._of_complete_rows(members, terms, grams.sum(axis=3))
        seen[..., 0] = grams[:, -1:, -1, 0] > 0
        return Patterns(grams, seen * (members != PADDING)[:, :, None])

    def _of_pairs(self, members: Ints) -> tuple[Floats, Floats]:
        """What `_of_any` gives, for two members. Rows that lack both play no part, but for their number."""
        grams, seen = np.zeros((len(members), 3, 3, 4)), np.zeros((len(members), 2, 4))
        for j, (own, other) in enumerate((members.T, members.T[::-1])):
            count, sums, squares = (moments[own, other] for moments in self.in_holes)
            gram = grams[..., j + 1]
            gram[:, j, j], gram[:, j, 2], gram[:, 2, j], gram[:, 2, 2] = squares, sums, sums, count
            seen[:, j, j + 1] = count > 0
        grams[:, 2, 2, 3] = self.in_holes[0][PADDING, members[:, 1]] - grams[:, 2, 2, 1]
        return grams, seen

    def _of_any(self, members: Ints, terms: Ints, most: float) -> tuple[Floats, Floats] | None:
        """The Gram matrix and the observed members of each pattern with holes. The first group is left empty."""
        (count, width), order = members.shape, members.shape[1] + 1
        codes = np.zeros((-(-width // 8), count, len(self.holed)), dtype=np.uint8)
        for j in range(width):
            codes[j // 8] |= self.bits[members[:, j]] * np.uint8(1 << j % 8)
        cells = np.flatnonzero(np.bitwise_or.reduce(codes) != 0)
        cluster = cells // len(self.holed)
        rows, pattern, distinct = self.holed[cells - cluster * len(self.holed)], cluster, count
        for byte in codes:
            pattern, distinct = _ranks(pattern * 256 + byte.take(cells), distinct * 256)
            if distinct > most * count:
                return None
        example = np.empty(distinct, dtype=np.intp)
        example[pattern] = np.arange(len(cells))
        owner = cluster[example]
        place = 1 + np.arange(distinct) - np.searchsorted(owner, owner)  # After the complete rows.
        if (groups := place.max(initial=0) + 1) > 2 * most:
            return None

        grams, seen = np.zeros((count, order, order, groups)), np.zeros((count, width, groups))
        grams[owner, :, :, place] = self._grams(terms, cluster, rows, pattern, distinct)
        seen[owner, :, place] = ~self.holes[members[owner], rows[example, None]]
        return grams, seen

    def _grams(self, terms: Ints, cluster: Ints, rows: Ints, pattern: Ints, distinct: int) -> Floats:
        """The Gram matrix of each pattern, from its rows: one sparse product adds them all where they belong."""
        order = terms.shape[1]
        grams, places = (
            np.zeros((distinct * order, order)),
            np.arange(distinct * order, dtype=np.int32).reshape(-1, order),
        )
        for part in slices(len(rows), max(CACHED_CELLS // order, 1024)):
            cells = (terms * self.n).take(cluster[part], axis=0)
            cells += rows[part, None]
            block, low, high = self.values.take(cells), pattern[part].min(), pattern[part].max() + 1
            starts = np.arange(0, block.size + 1, order, dtype=np.int32)
            layout = block.ravel(), places.take(pattern[part] - low, axis=0).ravel(), starts
            grams[low * order : high * order] += sparse.csc_array(layout, ((high - low) * order, len(block))) @ block
        return grams.reshape(distinct, order, order)

    def _of_complete_rows(self, members: Ints, terms: Ints, others: Floats) -> Floats:
        """The whole Gram matrix less that of the ``others``, unless too little would be left to trust."""
        grams, direct = np.empty_like(others), np.arange(len(members))
        if self.gram is not None:
            grams = self.gram[terms[:, :, None], terms[:, None, :]] - others
            direct = np.flatnonzero((np.einsum("bii->bi", grams) < 0.1 * np.einsum("bii->bi", others)).any(axis=1))
        for i in direct:
            block = self.values[terms[i]] * ~self.holes[members[i]].any(axis=0)
            grams[i] = block @ block.T
        return grams
