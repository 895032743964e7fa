"""Which clusters of a tree come back in the trees of resamples. Arrays only."""

from dataclasses import dataclass

import numpy as np

from clustcore.base.arrays import Floats, Ints
from clustcore.numerics.resampling import Resampler
from clustcore.numerics.tree_layout import Layout


def shared_merges(original: Layout, other: Layout) -> list[int]:
    """The merges of ``original`` whose sets of leaves are clusters of ``other`` too, in O(p).

    A cluster of the original is a run of its places. A set of leaves is that run if it has the same first place, last
    place and size.
    """
    n = original.n
    starts = original.start[n:]
    sizes = original.size[n:]
    ends = starts + sizes - 1
    runs = zip(starts.tolist(), ends.tolist(), sizes.tolist())
    merge_of = {run: merge for merge, run in enumerate(runs)}
    # The first and last place, in the original, of each node of the other tree.
    first = original.start[:n].tolist()
    last = first.copy()
    for left, right in other.children.tolist():
        first.append(min(first[left], first[right]))
        last.append(max(last[left], last[right]))
    spans = zip(first[n:], last[n:], other.size[n:].tolist())
    return [merge_of[span] for span in spans if span in merge_of]


@dataclass
class Cuts:
    """All the cuts of some trees, in two arrays (trees, leaves): each `Layout`'s places and its ``closing``."""

    places: Ints
    closing: Ints

    @classmethod
    def of(cls, layouts: list[Layout]) -> "Cuts":
        n = layouts[0].n
        kind = np.min_scalar_type(-n - 1)
        places = np.array([layout.start[:n] for layout in layouts], dtype=kind)
        closing = np.array([layout.closing for layout in layouts], dtype=kind)
        return cls(places, closing)

    @classmethod
    def joined(cls, parts: list["Cuts"]) -> "Cuts":
        places = np.vstack([part.places for part in parts])
        closing = np.vstack([part.closing for part in parts])
        return cls(places, closing)

    def staying(self, labels: Ints, k: int) -> Floats:
        """The share of trees whose cut at k keeps each leaf with its cluster, given by ``labels`` from 0.

        The cut breaks a cluster into pieces. The leaves of the largest piece stay, unless it is a single leaf, and
        pieces that tie share the credit. A leaf that is a cluster by itself stays if it is alone again.
        """
        n = len(labels)
        was_alone = np.bincount(labels)[labels] == 1
        total = np.zeros(n)
        for places, closing in zip(self.places, self.closing):
            new_labels = np.cumsum(closing >= n - k)[places]
            is_alone = np.bincount(new_labels)[new_labels] == 1
            total += np.where(was_alone, is_alone, _credit(labels, new_labels, k))
        return total / len(self.places)


def _credit(labels: Ints, new_labels: Ints, k: int) -> Floats:
    """Each leaf's credit for being in the largest piece of its cluster. All three arrays are (leaves,)."""
    # A piece is a pair of labels, coded as one integer: each is below k.
    pieces, piece_of, sizes = np.unique(labels * k + new_labels, return_inverse=True, return_counts=True)
    cluster = pieces // k
    largest = np.zeros(k, dtype=np.intp)
    np.maximum.at(largest, cluster, sizes)
    wins = sizes == largest[cluster]
    winners = np.bincount(cluster, weights=wins)
    credit = (wins & (sizes > 1)) / winners[cluster]
    return credit[piece_of]


def regrow(resampler: Resampler, original: Layout, samples: list[Ints]) -> tuple[Ints, Cuts]:
    """How many of the samples' trees have each cluster of the original, and those trees."""
    layouts = resampler.trees(samples)
    counts = np.zeros(original.n - 1, dtype=np.int32)
    for layout in layouts:
        counts[shared_merges(original, layout)] += 1
    return counts, Cuts.of(layouts)


def outermost(layout: Layout, merges: Ints) -> Ints:
    """Those of these merges, given in order, that lie inside none of the others."""
    covered = np.zeros(layout.n, dtype=bool)
    kept = []
    for merge in merges[::-1]:
        start = layout.start[layout.n + merge]
        size = layout.size[layout.n + merge]
        if not covered[start]:
            covered[start : start + size] = True
            kept.append(merge)
    return np.array(kept[::-1], dtype=np.intp)
