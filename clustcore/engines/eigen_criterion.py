"""The criterion of ClustOfVar and of directional CLV: a cluster's homogeneity is its first eigenvalue."""

from collections.abc import Callable
from typing import Any

import numpy as np

from clustcore.base.arrays import Bools, Floats, Ints, ratio, slices
from clustcore.engines.criterion import ZERO, Criterion, is_lopsided
from clustcore.engines.pair_links import Spectra, links_from_gram, links_of_vectors, tight_bounds
from clustcore.numerics.linalg import (
    factor_gram,
    first_axes,
    first_axes_and_seconds,
    inner_products,
    leading_eigenvalues,
    lengths,
    small_gram,
    top_of_two,
    unit,
)
from clustcore.numerics.stacks import PADDING, Members, padded
from clustcore.numerics.threads import in_threads, one_thread

ROUNDING = 1e-12  # Taken off each bound, relative to the eigenvalues.
TIE = 1e-9  # Added to each ceiling, relative to itself: more than the costs of tied pairs can differ.
SINGLE_RANGE = 1e-10  # Below this share of the largest eigenvalue, products of two underflow in single precision.
MOST_KEPT = 2**26  # Tight bounds that may be stored: 256 MiB, enough for 4,096 leaves.
LONG_VECTOR = 150  # From this length on, looking inner products up beats computing them,
MOST_LOOKED_UP, LOOKUP_RATIO = 8192, 25  # for up to so many vectors (512 MiB), and so many times their length.
CACHED_CELLS = 2**16  # Numbers that stay in the processor's cache.
CALL_WORK, CHEAP_WORK = 100, 100_000  # In cells of a Gram matrix: the overhead of a pair, and that of the tight bound.
THREAD_WORK = 200_000  # The cells of Gram matrices that are worth a second thread.
WEAK_BOUND = 10  # Candidates per leaf above which tight bounds are worth storing.
BLURRED = 8  # Partners per leaf that single precision cannot tell apart, above which it is not used.


def _with_room(vectors: Floats) -> Floats:
    """Add many rows of zeros. They take no memory until they are written, whereas each further copy would."""
    roomy = np.zeros((3 * len(vectors) + vectors.shape[1], vectors.shape[1]), dtype=vectors.dtype)
    roomy[: len(vectors)] = vectors
    return roomy


class EigenCriterion(Criterion):
    """Cost ``λ(A) + λ(B) - λ(A ∪ B)``, where λ is the squared first singular value of a set of vectors.

    ``leaf_of`` gives each vector's leaf: a qualitative variable, or a cluster to start from, has several.

    Every shortcut leaves eigenvalues and axes right to about ``ZERO``, a tenth of the room in the bounds.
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
        self.n_given, self.dimension = vectors.shape
        self.n_vectors = self.n_given
        self.members = Members(leaf_of, self.leaves, slots)
        self.first, self.second = np.zeros((2, slots))
        self.trace = np.bincount(leaf_of, lengths(self.vectors[:-1]) ** 2, slots)
        self.axis = np.zeros((slots, self.dimension))
        self.compressed = np.zeros(slots, dtype=bool)  # Whether a cluster holds vectors that were not given.
        # Tight bounds by pair of slots (0 if unknown), kept only for data on which the gap bound is weak.
        self.tight: Floats | None = None
        self.whole = np.inf  # The first eigenvalue of all the vectors, once ties make it worth knowing.
        lookup = self.dimension >= LONG_VECTOR and self.n_given <= min(MOST_LOOKED_UP, LOOKUP_RATIO * self.dimension)
        with one_thread():
            self.gram = inner_products(self.vectors) if lookup else None
            self.loadings = np.zeros(self.n_given)  # With `gram`: each axis in its members, laid out as their pool.
            leaves = np.arange(self.leaves)
            self._describe(leaves)
            self.fits_single = not ((self.first > 0) & (self.first < SINGLE_RANGE)).any()
            # The gap bound is most of the work, so it runs in single precision where it can.
            self._set_precision(np.float32 if self.fits_single else np.float64)
            if self.fits_single and self._is_blurred():
                self._set_precision(np.float64)

    def _is_blurred(self) -> bool:
        """Whether the bounds are too coarse to tell near copies or ties apart, judged by a sample of the leaves."""
        leaves = np.arange(self.leaves)
        sample = self.bounds(leaves[:: self.leaves // 16 + 1], leaves)
        nearest = np.partition(sample, 1, axis=1)[:, 1:2] if self.leaves > 1 else 0.0  # After the leaf itself.
        alike = sample <= nearest + 4 * self.slack * np.median(self.first[leaves])
        return bool(alike.sum(axis=1).mean() > BLURRED)

    def _set_precision(self, kind: type[np.floating[Any]]) -> None:
        self.slack = float(np.finfo(kind).eps) / 3 * (self.dimension + 20) + ROUNDING
        self.underflow = 10 * float(np.sqrt(np.finfo(kind).tiny))  # What a square that underflows can hide.
        self.gap_axis = np.zeros(self.axis.shape, dtype=kind)
        self.half_gap, self.safe_half_gap = np.zeros((2, len(self.axis)), dtype=kind)
        self._measure_gaps(np.arange(self.leaves))
        self.coarse = self.vectors.astype(kind, copy=False)  # For the tight bound.

    def _measure_gaps(self, slots: Ints) -> None:
        gap = np.maximum(self.first[slots] - self.second[slots], 0.0)
        for part in slices(len(slots), CACHED_CELLS // self.dimension):
            self.gap_axis[slots[part]] = self.axis[slots[part]] * np.sqrt(gap[part])[:, None]
        self.half_gap[slots] = gap / 2
        self.safe_half_gap[slots] = gap / 2 - self.slack * self.first[slots] - self.underflow

    def _grams(self, members: Ints) -> Floats:
        if self.gram is None or members.shape[1] > self.dimension or members.max() >= self.n_given:
            return small_gram(self.vectors.take(members, axis=0))
        return self.gram[members[:, :, None], members[:, None, :]]

    def _each_stack(self, work: Callable[[Ints, Ints], None], a: Ints, b: Ints | None) -> None:
        stacks = list(self.members.stacks(a, b, self.dimension))
        cells = sum(len(members) * min(members.shape[1], self.dimension) ** 2 for _, members in stacks)
        in_threads(lambda stack: work(*stack), stacks, cells > THREAD_WORK)

    def _describe(self, slots: Ints, known: bool = False) -> None:
        """Find the first axis and two eigenvalues of some clusters, unless they are ``known``, and the loadings."""

        def work(batch: Ints, members: Ints) -> None:
            own, blocks = slots[batch], self.vectors.take(members, axis=0)
            if not known:
                grams = None if self.gram is None else self._grams(members)
                self.first[own], self.axis[own], second = first_axes_and_seconds(blocks, grams)
                self.second[own] = np.where(second > ZERO * self.first[own], second, 0.0)
            if self.gram is not None:
                loadings = ratio((blocks @ self.axis[own, :, None])[:, :, 0], self.first[own, None])
                self.loadings[self.members.places(own)] = loadings[members != PADDING]

        if len(slots) and (self.gram is not None or not known):
            if len(self.loadings) < len(self.members.pool):
                self.loadings = np.resize(self.loadings, len(self.members.pool))
            self._each_stack(work, slots, None)

    def bounds(self, rows: Ints, columns: Ints) -> Floats:
        bounds = self._gap_bounds(rows, columns)
        if self.tight is not None:
            np.maximum(bounds, self.tight[rows].take(columns, axis=1), out=bounds)
        return bounds

    def _gap_bounds(self, rows: Ints, columns: Ints) -> Floats:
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
        return bounds

    def _on_first_axes(self, a: Ints, b: Ints) -> Floats:
        """The cost if each cluster were its first axis alone: exact at rank one, and never too low."""
        first_a, first_b, cosines = self.first[a], self.first[b], np.empty(len(a))
        for part in slices(len(a), CACHED_CELLS // self.dimension):
            cosines[part] = np.einsum("ij,ij->i", self.axis.take(a[part], axis=0), self.axis.take(b[part], axis=0))
        link = first_a * first_b * cosines**2
        # The second root of the 2 by 2 problem, in a form free of cancellation between scales.
        return ratio(first_a * first_b - link, top_of_two(first_a, first_b, link))

    def ceilings(self, a: Ints, b: Ints) -> Floats:
        return self._on_first_axes(a, b) * (1 + TIE) + ROUNDING * (self.first[a] + self.first[b])

    def _hard(self, a: Ints, b: Ints) -> Ints:
        """The pairs that need an eigenproblem. One cluster that is as strong as the whole spares it."""
        hard = np.maximum(self.second[a], self.second[b]) > 0
        if self.whole < np.inf:
            first_a, first_b = self.first[a], self.first[b]
            hard &= (np.maximum(first_a, first_b) < self.whole * (1 - ZERO)) | is_lopsided(first_a, first_b)
        return np.flatnonzero(hard)

    def _is_dear(self, a: Ints, b: Ints) -> bool:
        """Whether these pairs take so long to solve that it pays to try and rule some out."""
        size, few = self.members.size, slice(CHEAP_WORK // CALL_WORK)
        return bool((np.minimum(size[a[few]] + size[b[few]], self.dimension) ** 2 + CALL_WORK).sum() >= CHEAP_WORK)

    def tighten(self, a: Ints, b: Ints, bounds: Floats) -> Floats:
        """The tight bound, which also weighs how the clusters are linked beyond their first axes."""
        tighter, hard, slots = np.maximum(bounds, 0.0, dtype=float), self._hard(a, b), len(self.first)
        if self.whole < np.inf:
            tighter = np.maximum(tighter, self.first[a] + self.first[b] - self.whole * (1 + 3 * ROUNDING))
        if not self._is_dear(a[hard[:CHEAP_WORK]], b[hard[:CHEAP_WORK]]):
            return tighter
        if self.tight is not None:
            known = self.tight.take(a[hard] * slots + b[hard])
            tighter[hard], hard = np.maximum(tighter[hard], known), hard[known == 0]
        if not len(hard):
            return tighter
        a, b = a[hard], b[hard]
        direct = np.full(len(a), True) if self.gram is None else self.compressed[a] | self.compressed[b]
        for chosen, table in ((direct, self._multiplied), (~direct, self._looked_up)):
            if chosen.any():
                some = slice(None) if chosen.all() else chosen
                clusters = Spectra(
                    self.first, self.second, self.trace, self.members.size, self.slack if chosen is direct else ROUNDING
                )
                tighter[hard[some]] = tight_bounds(clusters, table, a[some], b[some], tighter[hard[some]])
        if self.tight is None and self.fits_single and len(hard) > WEAK_BOUND * self.leaves and slots**2 <= MOST_KEPT:
            self.tight = np.zeros((slots, slots), dtype=np.float32)
        if self.tight is not None:
            self.tight[a, b] = self.tight[b, a] = tighter[hard] * (1 - 2e-7)
        return tighter

    def _multiplied(self, rows: Ints, columns: Ints) -> Floats:
        return links_of_vectors(self.coarse, self.axis, self.trace, self.members, rows, columns)

    def _looked_up(self, rows: Ints, columns: Ints) -> Floats:
        assert self.gram is not None
        return links_from_gram(self.gram, self.loadings, self.members, rows, columns)

    def costs(self, a: Ints, b: Ints) -> Floats:
        first_a, first_b = self.first[a], self.first[b]
        costs, hard = self._on_first_axes(a, b), self._hard(a, b)
        lopsided = is_lopsided(first_a[hard], first_b[hard])
        if lopsided.any():
            pairs = hard[lopsided]
            costs[pairs] = np.minimum(costs[pairs], self._lopsided_costs(*self._by_strength(a[pairs], b[pairs])))
            hard = hard[~lopsided]

        def solve(batch: Ints, members: Ints) -> None:
            pairs = hard[batch]
            exact = first_a[pairs] + first_b[pairs] - leading_eigenvalues(self._grams(members))
            costs[pairs] = np.minimum(costs[pairs], exact)

        self._each_stack(solve, a[hard], b[hard])
        return np.where(costs > ZERO * np.minimum(first_a, first_b), costs, 0.0)

    def _by_strength(self, a: Ints, b: Ints) -> tuple[Ints, Ints]:
        """The cluster of each pair with the larger eigenvalue, and the other."""
        a_leads = self.first[a] >= self.first[b]
        return np.where(a_leads, a, b), np.where(a_leads, b, a)

    def _lopsided_costs(self, strong: Ints, weak: Ints) -> Floats:
        """The cost as what each cluster loses by following the union's axis, in terms of the weak one's size."""
        costs = np.empty(len(strong))

        def solve(batch: Ints, members: Ints) -> None:
            blocks = self.vectors.take(members, axis=0)
            in_strong = np.arange(members.shape[1]) < self.members.size[strong[batch], None]

            def followed(axes: Floats, chosen: Bools) -> Floats:
                return lengths((blocks @ axes[:, :, None])[:, :, 0] * chosen) ** 2

            own_axis = self.axis[strong[batch]]
            union_axis = first_axes(blocks)[1]
            tilt = union_axis - own_axis * np.einsum("bi,bi->b", union_axis, own_axis)[:, None]
            strong_loss = np.maximum(self.first[strong[batch]] * lengths(tilt) ** 2 - followed(tilt, in_strong), 0.0)
            # Where the true tilt is smaller than rounding, the strong cluster's own axis is the better one.
            rise = np.maximum(followed(union_axis, ~in_strong) - strong_loss, followed(own_axis, ~in_strong))
            costs[batch] = self.first[weak[batch]] - rise

        self._each_stack(solve, strong, weak)
        return costs

    def _join_copies(self, strong: Ints, weak: Ints, into: Ints, costs: Floats) -> Bools:
        """Describe the unions that are of rank one without an eigenproblem, and say which they are."""
        copies = costs == 0
        if not copies.any():
            return copies
        first = self.first[strong] + self.first[weak] - self._on_first_axes(strong, weak)
        copies &= self.trace[into] - first <= ZERO * first  # By the trace, so that small remainders cannot add up.
        strong, weak, into = strong[copies], weak[copies], into[copies]
        # Copies can be at an angle of √ZERO. One step of power iteration leaves its cube.
        pull = np.einsum("ij,ij->i", self.axis[strong], self.axis[weak]) * ratio(self.first[weak], self.first[strong])
        self.axis[into] = unit(self.axis[strong] + pull[:, None] * self.axis[weak])
        self.first[into] = first[copies]
        self.second[into] = 0.0
        return copies

    def _join_level(self, strong: Ints, weak: Ints, into: Ints, costs: Floats) -> Bools:
        """The same for the unions whose first eigenvalue is repeated and does not rise, as among balanced dummies."""
        first = self.first[strong]
        level = (self.second[strong] > first * (1 - ZERO)) & (costs >= self.first[weak] - ZERO * first)
        if not level.any():
            return level
        level &= ~is_lopsided(first, self.first[weak])
        for pair in np.flatnonzero(level):  # The axis stays only if the weak cluster does not pull at it.
            pull = self.vectors[self.members.of(weak[[pair]])] @ self.axis[strong[pair]]
            level[pair] = lengths(pull) <= ZERO * np.sqrt(first[pair])
        self.axis[into[level]] = self.axis[strong[level]]
        self.first[into[level]] = self.second[into[level]] = first[level]
        if self.whole == np.inf and level.any():
            self.whole = float(first_axes(self.vectors[None, : self.n_given])[0][0])
        return level

    def merge(self, a: Ints, b: Ints, into: Ints, costs: Floats) -> None:
        self.members.join(a, b, into)
        self.trace[into] = self.trace[a] + self.trace[b]
        self.compressed[into] = self.compressed[a] | self.compressed[b]
        if self.tight is not None:
            reused = into[self.first[into] > 0]
            self.tight[reused] = self.tight[:, reused] = 0
        for slot in into[self.members.size[into] > 2 * self.dimension]:
            self._compress(np.array([slot]))
        strong, weak = self._by_strength(a, b)
        known = self._join_copies(strong, weak, into, costs) | self._join_level(strong, weak, into, costs)
        self._describe(into[known], known=True)
        self._describe(into[~known])
        self._measure_gaps(into)

    def _compress(self, slot: Ints) -> None:
        """Replace a large cluster's vectors by at most ``dimension`` others with the same scatter."""
        block = self.vectors[self.members.of(slot)]
        vectors = factor_gram(block.T @ block).T
        start, self.n_vectors = self.n_vectors, self.n_vectors + len(vectors)
        if self.n_vectors >= len(self.vectors):
            shared = self.coarse is self.vectors
            self.vectors = _with_room(self.vectors)
            self.coarse = self.vectors if shared else _with_room(self.coarse)
        self.vectors[start : self.n_vectors] = vectors
        self.members.assign(slot, np.array([len(vectors)]), np.arange(start, self.n_vectors))
        self.compressed[slot] = True
        self.coarse[start : self.n_vectors] = vectors
