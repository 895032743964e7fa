"""Clusters of vectors with their first axis and two eigenvalues, kept up to date as they merge.

``slots``, ``a``, ``b``, ``strong``, ``weak`` and ``into`` are flat arrays of slots, with one entry per cluster or pair.
"""

from collections.abc import Callable

import numpy as np

from clustcore.base.arrays import Bools, Floats, Ints, ratio, slices
from clustcore.engines.criterion import ZERO, by_strength, is_lopsided
from clustcore.numerics.linalg import (
    factor_gram,
    first_axes,
    first_axes_and_seconds,
    inner_products,
    lengths,
    small_gram,
    submatrix,
    top_of_two,
    unit,
)
from clustcore.numerics.stacks import PADDING, Members, padded
from clustcore.numerics.threads import in_threads

LONG_VECTOR = 150  # From this length on, looking inner products up beats computing them,
MOST_LOOKED_UP = 8192  # for up to so many vectors (512 MiB),
LOOKUP_RATIO = 25  # and so many times their length.
LARGE_BLOCK = 100  # Above this order, a block of inner products is gathered faster by itself than in a stack.
CACHED_CELLS = 2**16  # Numbers that stay in the processor's cache.
THREAD_WORK = 200_000  # The cells of Gram matrices that are worth a second thread.


def with_room(vectors: Floats) -> Floats:
    """Add many rows of zeros. They take no memory until they are written, whereas each further copy would."""
    count, dimension = vectors.shape
    roomy = np.zeros((3 * count + dimension, dimension), dtype=vectors.dtype)
    roomy[:count] = vectors
    return roomy


class EigenClusters:
    """Sets of ``vectors`` (count, dimension), divided by ``scale``. ``leaf_of`` (count,) gives each vector's leaf.

    Attributes
    ----------
    first, second, trace : (slots,)
        The first two eigenvalues of each cluster, and the total of all of them.
    axis : (slots, dimension)
        Its first axis, of length 1.
    compressed : (slots,)
        Whether it holds vectors that were not given.
    gram : (count + 1, count + 1) or None
        The inner products of the given vectors and the padding, if looking them up pays.
    loadings : (places,)
        With ``gram``: each axis in terms of its members, laid out as their pool.
    first_of_all : float
        The first eigenvalue of all the vectors; infinite until ties make it worth knowing.
    """

    def __init__(self, vectors: Floats, leaf_of: Ints) -> None:
        self.leaves = int(leaf_of.max()) + 1
        slots = 2 * self.leaves - 1
        longest = lengths(vectors).max() or 1.0
        # Exact, being a power of two, and it keeps single precision in range.
        self.scale = 2.0 ** np.round(np.log2(longest))
        self.vectors = padded(vectors)
        self.vectors /= self.scale
        self.n_given, self.dimension = vectors.shape
        self.n_vectors = self.n_given
        self.members = Members(leaf_of, self.leaves, slots)
        self.first = np.zeros(slots)
        self.second = np.zeros(slots)
        self.trace = np.bincount(leaf_of, weights=lengths(self.vectors[:-1]) ** 2, minlength=slots)
        self.axis = np.zeros((slots, self.dimension))
        self.compressed = np.zeros(slots, dtype=bool)
        self.first_of_all = np.inf
        few_enough = self.n_given <= min(MOST_LOOKED_UP, LOOKUP_RATIO * self.dimension)
        self.gram = inner_products(self.vectors) if self.dimension >= LONG_VECTOR and few_enough else None
        self.loadings = np.zeros(self.n_given)
        self._describe(np.arange(self.leaves))

    def grams(self, members: Ints) -> Floats:
        """The smaller Gram matrix of each padded row of ``members`` (clusters, size)."""
        if self.gram is None or members.shape[1] > self.dimension or members.max() >= self.n_given:
            return small_gram(self.vectors.take(members, axis=0))
        if members.shape[1] > LARGE_BLOCK:
            # The padding is -1, which is the last row.
            return np.array([submatrix(self.gram, row, row) for row in members % len(self.gram)])
        return self.gram[members[:, :, None], members[:, None, :]]

    def each_stack(self, work: Callable[[Ints, Ints], None], a: Ints, b: Ints | None) -> None:
        """Call ``work`` on stacks of unions of like size: positions in ``a`` (stack,), and members (stack, size)."""
        stacks = list(self.members.stacks(a, b, self.dimension))
        cells = sum(len(members) * min(members.shape[1], self.dimension) ** 2 for _, members in stacks)
        in_threads(lambda stack: work(*stack), stacks, cells > THREAD_WORK)

    def cost_on_first_axes(self, a: Ints, b: Ints) -> Floats:
        """The cost of each pair if each cluster were its first axis alone: exact at rank one, and never too low."""
        cosines = np.empty(len(a))
        for part in slices(len(a), CACHED_CELLS // self.dimension):
            cosines[part] = np.einsum("ij,ij->i", self.axis.take(a[part], axis=0), self.axis.take(b[part], axis=0))
        first_a = self.first[a]
        first_b = self.first[b]
        product = first_a * first_b
        link = product * cosines**2
        # The second root of the 2 by 2 problem, in a form free of cancellation between scales.
        return ratio(product - link, top_of_two(first_a, first_b, link))

    def is_repeated(self, slots: Ints) -> Bools:
        """Which clusters have their first eigenvalue twice, as a factor of three levels or more does."""
        return self.second[slots] > self.first[slots] * (1 - ZERO)

    def hard_pairs(self, a: Ints, b: Ints) -> Ints:
        """The positions of the pairs that need an eigenproblem. A cluster as strong as the whole spares it."""
        hard = np.maximum(self.second[a], self.second[b]) > 0
        if self.first_of_all < np.inf:
            first_a = self.first[a]
            first_b = self.first[b]
            can_rise = np.maximum(first_a, first_b) < self.first_of_all * (1 - ZERO)
            hard &= can_rise | is_lopsided(first_a, first_b)
        return np.flatnonzero(hard)

    def merge(self, a: Ints, b: Ints, into: Ints, costs: Floats) -> None:
        """Store and describe the union of each pair."""
        self.members.join(a, b, into)
        self.trace[into] = self.trace[a] + self.trace[b]
        self.compressed[into] = self.compressed[a] | self.compressed[b]
        for slot in into[self.members.size[into] > 2 * self.dimension]:
            self._compress(np.array([slot]))
        strong, weak = by_strength(a, b, self.first)
        known = self._join_copies(strong, weak, into, costs)
        known |= self._join_level(strong, weak, into, costs)
        self._describe(into[known], known=True)
        self._describe(into[~known])

    def _describe(self, slots: Ints, known: bool = False) -> None:
        """Find the first axis and two eigenvalues of some clusters, unless they are ``known``, and the loadings."""
        if not len(slots) or (known and self.gram is None):
            return

        def describe_stack(batch: Ints, members: Ints) -> None:
            own = slots[batch]
            blocks = self.vectors.take(members, axis=0)
            if not known:
                grams = None if self.gram is None else self.grams(members)
                first, axis, second = first_axes_and_seconds(blocks, grams)
                self.first[own] = first
                self.axis[own] = axis
                self.second[own] = np.where(second > ZERO * first, second, 0.0)
            if self.gram is not None:
                along_axis = (blocks @ self.axis[own, :, None])[:, :, 0]
                loadings = ratio(along_axis, self.first[own, None])
                self.loadings[self.members.places(own)] = loadings[members != PADDING]

        if len(self.loadings) < len(self.members.pool):
            self.loadings = np.resize(self.loadings, len(self.members.pool))
        self.each_stack(describe_stack, slots, None)

    def _join_copies(self, strong: Ints, weak: Ints, into: Ints, costs: Floats) -> Bools:
        """Describe the unions that are of rank one without an eigenproblem. Returns which they are, (pairs,)."""
        copies = costs == 0
        if not copies.any():
            return copies
        first = self.first[strong] + self.first[weak] - self.cost_on_first_axes(strong, weak)
        copies &= self.trace[into] - first <= ZERO * first  # By the trace, so that small remainders cannot add up.
        strong = strong[copies]
        weak = weak[copies]
        into = into[copies]
        # Copies can be at an angle of √ZERO. One step of power iteration leaves its cube.
        cosines = np.einsum("ij,ij->i", self.axis[strong], self.axis[weak])
        pull = cosines * ratio(self.first[weak], self.first[strong])
        self.axis[into] = unit(self.axis[strong] + pull[:, None] * self.axis[weak])
        self.first[into] = first[copies]
        self.second[into] = 0.0
        return copies

    def _join_level(self, strong: Ints, weak: Ints, into: Ints, costs: Floats) -> Bools:
        """The same for the unions whose first eigenvalue is repeated and does not rise, as among balanced dummies."""
        first = self.first[strong]
        no_rise = costs >= self.first[weak] - ZERO * first
        level = self.is_repeated(strong) & no_rise
        if not level.any():
            return level
        level &= ~is_lopsided(first, self.first[weak])
        for pair in np.flatnonzero(level):  # The axis stays only if the weak cluster does not pull at it.
            weak_vectors = self.vectors[self.members.of(weak[[pair]])]
            pull = weak_vectors @ self.axis[strong[pair]]
            level[pair] = lengths(pull) <= ZERO * np.sqrt(first[pair])
        unions = into[level]
        self.axis[unions] = self.axis[strong[level]]
        self.first[unions] = first[level]
        self.second[unions] = first[level]
        if self.first_of_all == np.inf and level.any():
            values, _ = first_axes(self.vectors[None, : self.n_given])
            self.first_of_all = float(values[0])
        return level

    def _compress(self, slot: Ints) -> None:
        """Replace the vectors of a large cluster, ``slot`` (1,), by at most ``dimension`` with the same scatter."""
        block = self.vectors[self.members.of(slot)]
        fewer = factor_gram(block.T @ block).T
        start = self.n_vectors
        self.n_vectors += len(fewer)
        if self.n_vectors >= len(self.vectors):
            self.vectors = with_room(self.vectors)
        self.vectors[start : self.n_vectors] = fewer
        self.members.assign(slot, np.array([len(fewer)]), np.arange(start, self.n_vectors))
        self.compressed[slot] = True
