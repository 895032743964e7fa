"""Which clusters of one tree or partition come back in another. Arrays only."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from clustcore.base.arrays import Bools, Floats, Ints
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
        """The share of trees in whose cut at k each leaf `stays` with its cluster, given by ``labels`` from 0."""
        total = np.zeros(len(labels))
        for places, closing in zip(self.places, self.closing):
            total += stays(labels, np.cumsum(closing >= len(labels) - k)[places])
        return total / len(self.places)


def lone_apart(labels: Ints) -> Ints:
    """The (p,) labels with a group of its own for each variable that has -1. The other groups keep their numbers."""
    is_lone = labels < 0
    return np.where(is_lone, labels.max() + np.cumsum(is_lone), labels)


@dataclass
class Pieces:
    """What a second partition breaks the groups of a first into: the cells of their cross-table that are not empty.

    Attributes
    ----------
    first, second, sizes, jaccard : ndarray of shape (pieces,)
        The two groups that share the piece, its size, and that as a share of their union.
    piece_of : ndarray of shape (p,)
    """

    first: Ints
    second: Ints
    sizes: Ints
    jaccard: Floats
    piece_of: Ints

    @classmethod
    def of(cls, labels: Ints, new_labels: Ints) -> "Pieces":
        """From two partitions (p,), labelled from 0."""
        base = int(new_labels.max()) + 1
        # A piece is a pair of labels, coded as one integer.
        codes = labels.astype(np.int64) * base + new_labels
        pieces, piece_of, sizes = np.unique(codes, return_inverse=True, return_counts=True)
        first, second = np.divmod(pieces, base)
        union = np.bincount(labels)[first] + np.bincount(new_labels)[second] - sizes
        return cls(first, second, sizes, sizes / union, piece_of)

    def highest(self, values: Floats) -> Floats:
        """The highest of some (pieces,) values, none negative, in each group of the first partition."""
        found = np.zeros(self.first.max() + 1)
        np.maximum.at(found, self.first, values)
        return found

    def matched(self, priority: Ints) -> Bools:
        """The pieces that pair the groups one to one, so that most variables lie in a pair: the Hungarian method.

        One shared variable makes no pair, unless it is all of both groups. Of pairings that keep as many, the one with
        the higher Jaccard indices wins, and then the one with the variables of higher (p,) ``priority``, from 0.
        """
        p = len(priority)
        candidates = np.flatnonzero((self.sizes > 1) & (self.jaccard < 1))
        highest_priority = np.zeros(len(self.sizes))
        np.maximum.at(highest_priority, self.piece_of, priority)
        worth = self.sizes + (self.jaccard + 1e-3 * highest_priority / p**2) / p
        rows = np.unique(self.first[candidates], return_inverse=True)[1]
        columns = np.unique(self.second[candidates], return_inverse=True)[1]
        table = np.zeros((rows.max(initial=-1) + 1, columns.max(initial=-1) + 1))
        table[rows, columns] = worth[candidates]
        partner = np.full(len(table), -1)
        paired_rows, paired_columns = linear_sum_assignment(table, maximize=True)
        partner[paired_rows] = paired_columns
        is_matched = self.jaccard == 1  # Equal groups have no rivals.
        is_matched[candidates] = partner[rows] == columns
        return is_matched


def stays(labels: Ints, new_labels: Ints) -> Floats:
    """Each variable's credit for staying with its group in a new partition. All are (p,), and labels start at 0.

    The variables of a group's largest piece stay, unless it is a single one, and pieces that tie share the credit. A
    variable that is a group by itself stays if it is alone again.
    """
    pieces = Pieces.of(labels, new_labels)
    wins = pieces.sizes == pieces.highest(pieces.sizes)[pieces.first]
    winners = np.bincount(pieces.first, weights=wins)
    credit = (wins & (pieces.sizes > 1)) / winners[pieces.first]
    return np.where(pieces.jaccard == 1, 1.0, credit)[pieces.piece_of]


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
