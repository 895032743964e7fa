"""General criteria for the agglomeration loop: cost ``H(A) + H(B) - H(A ∪ B)`` for a given H."""

from collections.abc import Callable
from itertools import islice

import numpy as np

from clustcore.base.arrays import Floats, Ints, ratio, slices
from clustcore.engines.criterion import ZERO, Criterion, is_lopsided, probes
from clustcore.numerics.linalg import lengths, unit
from clustcore.numerics.stacks import STACK_CELLS, Members
from clustcore.numerics.threads import in_threads

WAVE = 64  # Stacks whose members are listed at once.


def _loss(first: Floats, second: Floats, union: Floats) -> Floats:
    """The costs from H of two clusters and of their union, each (pairs,); 0 for what is only rounding."""
    loss = first + second - union
    least = np.minimum(first, second)
    size = np.where(least > 0, least, first + second)  # A constant variable has no scale of its own.
    return np.where(np.abs(loss) < ZERO * size, 0.0, loss)


class SumCriterion(Criterion):
    """H depends on a cluster only through the sum of its leaves' rows of ``parts``.

    H must not exceed the length of the first ``leading`` entries of the sum, which gives the bounds.
    ``alone`` is H of each leaf.
    """

    def __init__(self, parts: Floats, homogeneity: Callable[[Floats], Floats], leading: int, alone: Floats) -> None:
        self.leaves = len(parts)
        self.homogeneity = homogeneity
        self.leading = leading
        self.sums = np.concatenate([parts, np.zeros_like(parts[1:])])
        self.value = np.resize(alone, len(self.sums))

    def bounds(self, rows: Ints, columns: Ints) -> Floats:
        left = self.sums[rows, : self.leading]
        right = self.sums[columns, : self.leading]
        squares = (2 * left) @ right.T
        squares += (1 + 1e-12) * lengths(left)[:, None] ** 2  # Room for cancellation between opposite sums.
        squares += (1 + 1e-12) * lengths(right) ** 2
        union_lengths = np.sqrt(squares, out=squares)
        bounds = np.subtract((1 - 1e-9) * self.value[columns], union_lengths, out=union_lengths)
        bounds += (1 - 1e-9) * self.value[rows, None]
        return bounds

    def costs(self, a: Ints, b: Ints) -> Floats:
        unions = np.empty(len(a))
        for part in slices(len(a), STACK_CELLS // self.sums.shape[1]):
            unions[part] = self.homogeneity(self.sums[a[part]] + self.sums[b[part]])
        return _loss(self.value[a], self.value[b], unions)

    def merge(self, a: Ints, b: Ints, into: Ints, costs: Floats) -> None:
        self.sums[into] = self.sums[a] + self.sums[b]
        self.value[into] = self.homogeneity(self.sums[into])


class LengthCriterion(SumCriterion):
    """H is the length of the sum of a cluster's ``vectors``. Costs keep their digits however unequal the lengths."""

    def __init__(self, vectors: Floats) -> None:
        super().__init__(vectors, lengths, vectors.shape[1], lengths(vectors))

    def fingerprints(self) -> Floats:
        """Each leaf's direction along the probes. Opposite variables are not copies here."""
        return ratio(self.sums[: self.leaves] @ probes(self.leading), self.value[: self.leaves, None])

    def costs(self, a: Ints, b: Ints) -> Floats:
        costs = super().costs(a, b)
        only_rounding = (costs != 0) & (costs < ZERO * (self.value[a] + self.value[b]))
        cancelled = np.flatnonzero(only_rounding | is_lopsided(self.value[a], self.value[b]))
        for part in slices(len(cancelled), STACK_CELLS // self.leading):
            pairs = cancelled[part]
            sum_a = self.sums[a[pairs]]
            sum_b = self.sums[b[pairs]]
            length_a = self.value[a[pairs]]
            length_b = self.value[b[pairs]]
            # |x| + |y| - |x + y|, multiplied and divided by |x| + |y| + |x + y|.
            apart = lengths(unit(sum_a) - unit(sum_b)) ** 2
            apart[apart < 2 * ZERO] = 0.0
            costs[pairs] = ratio(length_a * length_b * apart, length_a + length_b + lengths(sum_a + sum_b))
        return costs


class MemberCriterion(Criterion):
    """H is any function of a cluster's members, given as the padded rows of a matrix; -inf forbids a cluster.

    There are no bounds, so every pair is solved, in stacks. One member takes ``cells`` numbers. With
    ``threads``, several stacks are solved at once.
    """

    def __init__(self, homogeneity: Callable[[Ints], Floats], cells: int, alone: Floats, threads: bool = False) -> None:
        self.leaves = len(alone)
        self.homogeneity = homogeneity
        self.cells = cells
        self.threads = threads
        self.value = np.resize(alone, 2 * self.leaves - 1)
        self.members = Members(np.arange(self.leaves), self.leaves, len(self.value))

    def _unions(self, a: Ints, b: Ints) -> Floats:
        """H of the union of each pair, (pairs,)."""
        values = np.empty(len(a))

        def solve(stack: tuple[Ints, Ints]) -> None:
            batch, members = stack
            # In order, the padding (-1) last, so that a set has one value however it was put together.
            ordered = np.sort(members.view(np.uintp), axis=1).view(np.intp)
            values[batch] = self.homogeneity(ordered)

        stacks = self.members.stacks(a, b, self.cells, slack=2**15)
        wave = list(islice(stacks, WAVE))
        while wave:
            in_threads(solve, wave, self.threads)
            wave = list(islice(stacks, WAVE))
        return values

    def costs(self, a: Ints, b: Ints) -> Floats:
        return _loss(self.value[a], self.value[b], self._unions(a, b))

    def merge(self, a: Ints, b: Ints, into: Ints, costs: Floats) -> None:
        self.value[into] = self.value[a] + self.value[b] - costs
        self.members.join(a, b, into)
