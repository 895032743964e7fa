"""Lower bounds on the costs of the eigenvalue criterion: the cheap *gap* bound, and the dearer *tight* one.

``a`` and ``b`` (pairs,) are the slots of pairs. ``rows`` and ``columns`` are slots too, and stand for all their pairs.

Bounds run in single precision with room for their rounding, or in double precision if that would blur copies or
ties. Of tied pairs only the first is solved.

**Shortcuts.** A union of copies, and a union whose repeated first eigenvalue does not rise, get their axis
without an eigenproblem. A shortcut's error must fit the room in the bounds: eigenvalues and axes stay right to
about 1e-13, and the bounds leave 1e-12. If a lower bound still exceeds a ceiling or a cost, the search discards
nothing on its word.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from clustcore.base.arrays import Floats, Ints, slices
from clustcore.engines.eigen_clusters import CACHED_CELLS, EigenClusters, with_room
from clustcore.engines.pair_links import Spectra, links_from_gram, links_of_vectors, tight_bounds

ROUNDING = 1e-12  # Taken off each bound, relative to the eigenvalues.
SINGLE_RANGE = 1e-10  # Below this share of the largest eigenvalue, products of two underflow in single precision.
MOST_KEPT = 2**26  # Tight bounds that may be stored: 256 MiB, enough for 4,096 leaves.
CALL_WORK = 100  # The overhead of solving a pair, in cells of a Gram matrix.
CHEAP_WORK = 100_000  # The overhead of the tight bound, likewise.
WEAK_BOUND = 10  # Candidates per leaf above which tight bounds are worth storing.
BLURRED = 8  # Partners per leaf that single precision cannot tell apart, above which it is not used.


class EigenBounds:
    """The bounds are most of the work, so they run in single precision where they can."""

    def __init__(self, clusters: EigenClusters) -> None:
        self.clusters = clusters
        # Tight bounds (slots, slots), 0 if unknown. Kept only for data on which the gap bound is weak.
        self.stored: Floats | None = None
        would_underflow = (clusters.first > 0) & (clusters.first < SINGLE_RANGE)
        self.fits_single = not would_underflow.any()
        self._set_precision(np.float32 if self.fits_single else np.float64)
        if self.fits_single and self._is_blurred():
            self._set_precision(np.float64)

    def _set_precision(self, kind: type[np.floating[Any]]) -> None:
        clusters = self.clusters
        limits = np.finfo(kind)
        self.slack = float(limits.eps) / 3 * (clusters.dimension + 20) + ROUNDING
        self.underflow = 10 * float(np.sqrt(limits.tiny))  # What a square that underflows can hide.
        self.gap_axis = np.zeros(clusters.axis.shape, dtype=kind)  # Each axis times the root of its gap.
        self.half_gap = np.zeros(len(clusters.axis), dtype=kind)
        self.safe_half_gap = np.zeros(len(clusters.axis), dtype=kind)  # Less the room for rounding.
        self._measure_gaps(np.arange(clusters.leaves))
        self.coarse_vectors = clusters.vectors.astype(kind, copy=False)  # For the tight bound.
        self.n_coarse = clusters.n_vectors

    def _is_blurred(self) -> bool:
        """Whether the bounds are too coarse to tell near copies or ties apart, judged by a sample of the leaves."""
        leaves = np.arange(self.clusters.leaves)
        sampled = leaves[:: len(leaves) // 16 + 1]
        bounds = self.of_block(sampled, leaves)
        nearest = np.partition(bounds, 1, axis=1)[:, 1:2] if len(leaves) > 1 else 0.0  # After the leaf itself.
        blur = 4 * self.slack * np.median(self.clusters.first[leaves])
        alike = bounds <= nearest + blur
        return bool(alike.sum(axis=1).mean() > BLURRED)

    def _measure_gaps(self, slots: Ints) -> None:
        """Note the gap between the first two eigenvalues of these clusters."""
        first = self.clusters.first[slots]
        gap = np.maximum(first - self.clusters.second[slots], 0.0)
        for part in slices(len(slots), CACHED_CELLS // self.clusters.dimension):
            self.gap_axis[slots[part]] = self.clusters.axis[slots[part]] * np.sqrt(gap[part])[:, None]
        self.half_gap[slots] = gap / 2
        self.safe_half_gap[slots] = gap / 2 - self.slack * first - self.underflow

    def forget(self, slots: Ints) -> None:
        """Drop what is stored about the clusters in these slots, before others take their place."""
        if self.stored is not None:
            reused = slots[self.clusters.first[slots] > 0]
            self.stored[reused] = 0
            self.stored[:, reused] = 0

    def learn(self, slots: Ints) -> None:
        """Take in the new clusters in these slots, and the vectors that compressing them has added."""
        self._measure_gaps(slots)
        vectors = self.clusters.vectors
        if self.coarse_vectors.dtype == vectors.dtype:
            self.coarse_vectors = vectors
            return
        while len(self.coarse_vectors) < len(vectors):
            self.coarse_vectors = with_room(self.coarse_vectors)
        added = slice(self.n_coarse, self.clusters.n_vectors)
        self.coarse_vectors[added] = vectors[added]
        self.n_coarse = added.stop

    def of_block(self, rows: Ints, columns: Ints) -> Floats:
        """The gap bounds (rows, columns), or the tight ones where those are stored."""
        bounds = self._gap_bounds(rows, columns)
        if self.stored is not None:
            np.maximum(bounds, self.stored[rows].take(columns, axis=1), out=bounds)
        return bounds

    def _gap_bounds(self, rows: Ints, columns: Ints) -> Floats:
        """Raise every later eigenvalue to the second, and a 2 by 2 problem is left. Returns (rows, columns).

        With half gaps g and h, and the product x of the two `gap_axis`, the bound is g + h - √((g - h)² + x²).
        """
        row_half = self.half_gap[rows, None]
        column_half = self.half_gap[columns]
        safe_row_half = self.safe_half_gap[rows, None]
        safe_column_half = self.safe_half_gap[columns]
        bounds = self.gap_axis[rows] @ self.gap_axis.take(columns, axis=0).T
        for part in slices(len(rows), CACHED_CELLS // len(columns)):  # In place, in pieces that stay in the cache.
            piece = bounds[part]
            spread = row_half[part] - column_half
            spread *= spread
            piece *= piece
            piece += spread
            np.sqrt(piece, out=piece)
            np.subtract(safe_column_half, piece, out=piece)
            piece += safe_row_half[part]
        return bounds

    def tighten(self, a: Ints, b: Ints, bounds: Floats) -> Floats:
        """Better ``bounds`` (pairs,), which also weigh how the clusters are linked beyond their first axes."""
        clusters = self.clusters
        tighter = np.maximum(bounds, 0.0, dtype=float)
        if clusters.first_of_all < np.inf:
            strongest_union = clusters.first_of_all * (1 + 3 * ROUNDING)
            tighter = np.maximum(tighter, clusters.first[a] + clusters.first[b] - strongest_union)
        hard = clusters.hard_pairs(a, b)
        if not self._is_dear(a, b, hard):
            return tighter
        if self.stored is not None:
            known = self.stored.take(a[hard] * len(self.stored) + b[hard])
            tighter[hard] = np.maximum(tighter[hard], known)
            hard = hard[known == 0]
        if len(hard):
            hard_a = a[hard]
            hard_b = b[hard]
            found = self._tight_bounds(hard_a, hard_b, tighter[hard])
            self._store(hard_a, hard_b, found)
            tighter[hard] = found
        return tighter

    def _is_dear(self, a: Ints, b: Ints, hard: Ints) -> bool:
        """Whether the pairs at the positions ``hard`` take so long to solve that it pays to try and rule some out."""
        enough = hard[: CHEAP_WORK // CALL_WORK]  # The overhead of so many settles it.
        size = self.clusters.members.size
        orders = np.minimum(size[a[enough]] + size[b[enough]], self.clusters.dimension)
        return bool((orders**2 + CALL_WORK).sum() >= CHEAP_WORK)

    def _tight_bounds(self, a: Ints, b: Ints, bounds: Floats) -> Floats:
        """Improve ``bounds`` (pairs,) in place. Inner products are looked up, for the pairs that have them."""
        clusters = self.clusters

        def improve(chosen: Any, links: Callable[[Ints, Ints], Floats], error: float) -> None:
            spectra = Spectra(clusters.first, clusters.second, clusters.trace, clusters.members.size, error)
            bounds[chosen] = tight_bounds(spectra, links, a[chosen], b[chosen], bounds[chosen])

        every_pair = slice(None)
        if clusters.gram is None:
            improve(every_pair, self._multiplied_links, self.slack)
            return bounds
        compressed = clusters.compressed[a] | clusters.compressed[b]
        if not compressed.any():
            improve(every_pair, self._looked_up_links, ROUNDING)
            return bounds
        improve(compressed, self._multiplied_links, self.slack)
        if not compressed.all():
            improve(~compressed, self._looked_up_links, ROUNDING)
        return bounds

    def _multiplied_links(self, rows: Ints, columns: Ints) -> Floats:
        clusters = self.clusters
        return links_of_vectors(self.coarse_vectors, clusters.axis, clusters.trace, clusters.members, rows, columns)

    def _looked_up_links(self, rows: Ints, columns: Ints) -> Floats:
        clusters = self.clusters
        assert clusters.gram is not None
        return links_from_gram(clusters.gram, clusters.loadings, clusters.members, rows, columns)

    def _store(self, a: Ints, b: Ints, bounds: Floats) -> None:
        """Keep these tight ``bounds`` (pairs,), from the first time that the gap bound leaves many candidates."""
        if self.stored is None:
            slots = len(self.clusters.first)
            gap_bound_is_weak = len(a) > WEAK_BOUND * self.clusters.leaves
            if not (gap_bound_is_weak and self.fits_single and slots**2 <= MOST_KEPT):
                return
            self.stored = np.zeros((slots, slots), dtype=np.float32)
        lowered = bounds * (1 - 2e-7)  # Single precision may round up.
        self.stored[a, b] = lowered
        self.stored[b, a] = lowered
