"""The criterion of ClustOfVar and of directional CLV: a cluster's homogeneity is its first eigenvalue."""

import numpy as np

from clustcore.base.arrays import Floats, Ints, ratio, slices
from clustcore.engines.criterion import Criterion
from clustcore.engines.pair_links import links
from clustcore.numerics.linalg import (
    factor_gram,
    first_axes_and_seconds,
    leading_eigenvalues,
    lengths,
    small_gram,
    top_of_two,
)
from clustcore.numerics.stacks import Members, padded

ROUNDING = 1e-9  # Taken off each bound, relative to the eigenvalues: more than rounding and than a tie.
MOST_KEPT = 2**26  # Tight bounds that may be stored: 256 MiB, enough for 4,096 leaves.
ZERO = 1e-13  # A cost or a second eigenvalue below this share of the first eigenvalue is zero.
LONG_VECTOR = 150  # From this length on, inner products may be worth looking up.
LARGE_BLOCK = 100  # Above this order, a block of inner products is gathered faster by itself than in a stack.
CACHED_CELLS = 2**16  # Numbers that stay in the processor's cache.
CALL_WORK, CHEAP_WORK = 100, 100_000  # In cells of a Gram matrix: the overhead of a pair, and that of the tight bound.
WEAK_BOUND = 10  # Candidates per leaf above which tight bounds are worth storing.


class EigenCriterion(Criterion):
    """Cost ``λ(A) + λ(B) - λ(A ∪ B)``, where λ is the squared first singular value of a set of vectors.

    ``leaf_of`` gives each vector's leaf: a qualitative variable, or a cluster to start from, has several.
    """

    def __init__(self, vectors: Floats, leaf_of: Ints | None = None) -> None:
        leaf_of = np.arange(len(vectors)) if leaf_of is None else leaf_of
        self.leaves = int(leaf_of.max()) + 1
        slots = 2 * self.leaves - 1
        # Exact, being a power of two, and it keeps single precision in range.
        scale = 2.0 ** np.round(np.log2(lengths(vectors).max() or 1.0))
        self.unit = scale**2
        self.vectors = padded(vectors)
        self.vectors /= scale
        self.n_vectors, self.dimension = vectors.shape
        # For long vectors and few of them, looking inner products up beats computing them.
        lookup = self.dimension >= LONG_VECTOR and self.n_vectors <= 2 * self.dimension
        self.gram = self.vectors @ self.vectors.T if lookup else None
        self.members = Members(leaf_of, self.leaves, slots)
        self.first = np.zeros(slots)
        self.second = np.zeros(slots)
        self.axis = np.zeros((slots, self.dimension))
        # The gap bound is most of the work, so it runs in single precision with room for its rounding.
        self.gap_axis = np.zeros((slots, self.dimension), dtype=np.float32)
        self.half_gap = np.zeros(slots, dtype=np.float32)
        self.safe_half_gap = np.zeros(slots, dtype=np.float32)
        # Tight bounds by pair of slots (0 if unknown), kept only for data on which the gap bound is weak.
        self.tight: Floats | None = None
        self._describe(np.arange(self.leaves))

    def _grams(self, members: Ints) -> Floats:
        if self.gram is None or members.shape[1] > self.dimension:
            return small_gram(self.vectors.take(members, axis=0))
        if members.shape[1] > LARGE_BLOCK:
            return np.array([self.gram.take(row, axis=0).take(row, axis=1) for row in members])
        return self.gram[members[:, :, None], members[:, None, :]]

    def _describe(self, slots: Ints) -> None:
        for batch, members in self.members.stacks(slots, None, self.dimension):
            first, axis, second = first_axes_and_seconds(self.vectors[members], self._grams(members))
            self.first[slots[batch]], self.axis[slots[batch]] = first, axis
            self.second[slots[batch]] = np.where(second > ZERO * first, second, 0.0)
        gap = np.maximum(self.first[slots] - self.second[slots], 0.0)
        self.gap_axis[slots] = self.axis[slots] * np.sqrt(gap)[:, None]
        self.half_gap[slots] = gap / 2
        self.safe_half_gap[slots] = gap / 2 - 4e-8 * (self.dimension + 20) * self.first[slots] - 1e-18

    def bounds(self, rows: Ints, columns: Ints) -> Floats:
        """The gap bound: raise every later eigenvalue to the second, and a 2 by 2 problem is left."""
        row_half, column_half = self.half_gap[rows, None], self.half_gap[columns]
        row_part, column_part = self.safe_half_gap[rows, None], self.safe_half_gap[columns]
        bounds = self.gap_axis[rows] @ self.gap_axis.take(columns, axis=0).T
        for part in slices(len(rows), CACHED_CELLS // len(columns)):  # In pieces that stay in the cache.
            piece = bounds[part]
            spread = row_half[part] - column_half
            spread *= spread
            piece *= piece
            piece += spread
            np.sqrt(piece, out=piece)
            np.subtract(column_part, piece, out=piece)
            piece += row_part[part]
        if self.tight is not None:
            np.maximum(bounds, self.tight[rows].take(columns, axis=1), out=bounds)
        return bounds

    def _on_first_axes(self, a: Ints, b: Ints) -> Floats:
        """The cost if each cluster were its first axis alone: exact at rank one, and never too low."""
        first_a, first_b = self.first[a], self.first[b]
        link = first_a * first_b * np.einsum("ij,ij->i", self.axis[a], self.axis[b]) ** 2
        # The second root of the 2 by 2 problem, in a form free of cancellation between scales.
        return ratio(first_a * first_b - link, top_of_two(first_a, first_b, link))

    def ceilings(self, a: Ints, b: Ints) -> Floats:
        return self._on_first_axes(a, b) + ROUNDING * (self.first[a] + self.first[b])

    def tighten(self, a: Ints, b: Ints, bounds: Floats) -> Floats:
        """The tight bound, which also weighs how the clusters are linked beyond their first axes."""
        slots, size = len(self.first), self.members.size
        tighter, hard = bounds.astype(float), np.flatnonzero((self.second[a] > 0) | (self.second[b] > 0))
        few = hard[: CHEAP_WORK // CALL_WORK]
        if (np.minimum(size[a[few]] + size[b[few]], self.dimension) ** 2 + CALL_WORK).sum() < CHEAP_WORK:
            return tighter  # Solving them all takes no longer.
        if self.tight is not None:
            hard = hard[self.tight.take(a[hard] * slots + b[hard]) == 0]
        if not len(hard):
            return tighter
        a, b = a[hard], b[hard]
        sums = links(self.vectors, self.gram, self.members, self.axis, self.first, a, b)
        for part in slices(len(hard), CACHED_CELLS // 8):
            tighter[hard[part]] = self._tight(a[part], b[part], tighter[hard[part]], sums[:, part])
        if self.tight is None and len(hard) > WEAK_BOUND * self.leaves and slots**2 <= MOST_KEPT:
            self.tight = np.zeros((slots, slots), dtype=np.float32)
        if self.tight is not None:
            self.tight[a, b] = self.tight[b, a] = tighter[hard] * (1 - 2e-7)
        return tighter

    def _tight(self, a: Ints, b: Ints, bounds: Floats, sums: Floats) -> Floats:
        """Given an upper bound t on the union's eigenvalue, find a better one, twice.

        Later axes count at most ``(t - λ) / (t - μ)`` times as much as the first. The link between the
        clusters is then at most the norm of a 2 by 2 matrix, of first and later axes on either side.
        """
        both, with_b, with_a, everything = sums
        first_a, first_b, second_a, second_b = self.first[a], self.first[b], self.second[a], self.second[b]
        rest_b, rest_a = np.maximum(with_b - both, 0.0), np.maximum(with_a - both, 0.0)
        rests = np.clip(everything - both - rest_a - rest_b, 0.0, second_a * second_b)
        # Square roots magnify the rounding in these differences, hence the allowance.
        determinant = np.maximum(np.abs(np.sqrt(both * rests) - np.sqrt(rest_a * rest_b)) - 1e-7 * everything, 0.0) ** 2
        total = first_a + first_b
        room = ROUNDING * total + np.finfo(float).tiny
        top = total - bounds + room
        for _ in range(2):
            weight_a, weight_b = (top - first_a) / (top - second_a), (top - first_b) / (top - second_b)
            half = (both + weight_b * rest_b + weight_a * (rest_a + weight_b * rests)) / 2
            link = half + np.sqrt(np.maximum((1 + 1e-14) * half**2 - weight_a * weight_b * determinant, 0.0))
            top = np.minimum(top, top_of_two(first_a, first_b, link) + room)
        return total - top

    def costs(self, a: Ints, b: Ints) -> Floats:
        first_a, first_b = self.first[a], self.first[b]
        costs = self._on_first_axes(a, b)
        hard = np.flatnonzero((self.second[a] > 0) | (self.second[b] > 0))
        for batch, members in self.members.stacks(a[hard], b[hard], self.dimension):
            pairs = hard[batch]
            costs[pairs] = first_a[pairs] + first_b[pairs] - leading_eigenvalues(self._grams(members))
        return np.where(costs > ZERO * np.minimum(first_a, first_b), costs, 0.0)

    def merge(self, a: Ints, b: Ints, into: Ints, costs: Floats) -> None:
        self.members.join(a, b, into)
        if self.tight is not None:
            reused = into[self.first[into] > 0]
            self.tight[reused] = self.tight[:, reused] = 0
        for slot in into[self.members.size[into] > 2 * self.dimension]:
            self._compress(np.array([slot]))
        self._describe(into)

    def _compress(self, slot: Ints) -> None:
        """Replace a large cluster's vectors by at most ``dimension`` others with the same scatter."""
        block = self.vectors[self.members.of(slot)]
        vectors = factor_gram(block.T @ block).T
        start, self.n_vectors = self.n_vectors, self.n_vectors + len(vectors)
        if self.n_vectors >= len(self.vectors):
            self.vectors = np.concatenate([self.vectors, np.zeros_like(self.vectors)])
        self.vectors[start : self.n_vectors] = vectors
        self.members.assign(slot, np.array([len(vectors)]), np.arange(start, self.n_vectors))
