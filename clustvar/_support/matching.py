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
    starts, sizes = original.start[n:], original.size[n:]
    runs = dict(zip(zip(starts.tolist(), (starts + sizes - 1).tolist(), sizes.tolist()), range(n - 1)))
    first, last = original.start[:n].tolist(), original.start[:n].tolist()
    for left, right in other.children.tolist():
        first.append(min(first[left], first[right]))
        last.append(max(last[left], last[right]))
    return [runs[run] for run in zip(first[n:], last[n:], other.size[n:].tolist()) if run in runs]


@dataclass
class Cuts:
    """All the cuts of some trees in two small integers per leaf: each row has a `Layout`'s places and ``closing``."""

    places: Ints
    closing: Ints

    @classmethod
    def of(cls, layouts: list[Layout]) -> "Cuts":
        n = layouts[0].n
        kind = np.min_scalar_type(-n - 1)
        return cls(np.array([t.start[:n] for t in layouts], kind), np.array([t.closing for t in layouts], kind))

    @classmethod
    def joined(cls, parts: list["Cuts"]) -> "Cuts":
        return cls(np.vstack([part.places for part in parts]), np.vstack([part.closing for part in parts]))

    def staying(self, labels: Ints, k: int) -> Floats:
        """The share of trees whose cut at k keeps each leaf with its cluster, given by ``labels`` from 0.

        The cut breaks a cluster into pieces. The leaves of the largest piece stay, unless it is a single leaf, and
        pieces that tie share the credit. A leaf that is a cluster by itself stays if it is alone again.
        """
        n = len(labels)
        single, total = np.bincount(labels)[labels] == 1, np.zeros(n)
        for places, closing in zip(self.places, self.closing):
            again = np.cumsum(closing >= n - k)[places]
            pieces, piece_of, sizes = np.unique(labels * k + again, return_inverse=True, return_counts=True)
            cluster, largest = pieces // k, np.zeros(k, dtype=np.intp)
            np.maximum.at(largest, cluster, sizes)
            wins = sizes == largest[cluster]
            credit = (wins & (sizes > 1)) / np.bincount(cluster, wins)[cluster]
            total += np.where(single, np.bincount(again)[again] == 1, credit[piece_of])
        return total / len(self.places)


def regrow(resampler: Resampler, original: Layout, samples: list[Ints]) -> tuple[Ints, Cuts]:
    """How many of the samples' trees have each cluster of the original, and those trees."""
    layouts = resampler.trees(samples)
    counts = np.zeros(original.n - 1, dtype=np.int32)
    for layout in layouts:
        counts[shared_merges(original, layout)] += 1
    return counts, Cuts.of(layouts)


def outermost(layout: Layout, merges: Ints) -> Ints:
    """Those of these merges, given in order, that lie inside none of the others."""
    covered, kept = np.zeros(layout.n, dtype=bool), []
    for merge in merges[::-1]:
        start, size = layout.start[layout.n + merge], layout.size[layout.n + merge]
        if not covered[start]:
            covered[start : start + size] = True
            kept.append(merge)
    return np.array(kept[::-1], dtype=np.intp)
