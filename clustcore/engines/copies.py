"""Copies of a variable, which would otherwise take a round each: they all want the first of them as their partner.

Where no cost is negative, the tree begins with the merges that cost nothing. The first leaf takes, in their order, all
those that share a best component with what it holds so far; then the first of the others does. A cluster that takes
one leaf takes its copies too, and one that refuses it refuses them. So joining the copies beforehand leads to the same
clusters, and only the order of these merges has to be restored.
"""

import numpy as np

from clustcore.base.arrays import Floats, Ints
from clustcore.engines.criterion import Criterion
from clustcore.numerics.tree_layout import Merges

ALIKE = 1e-7  # The most that the fingerprints of copies differ. Such an angle costs a tenth of what counts as zero.


def find_originals(criterion: Criterion, families: Ints | None) -> Ints:
    """For each leaf, the first of its family that it is a copy of, or itself. Fingerprints propose, costs confirm."""
    originals = np.arange(criterion.leaves)
    fingerprints = criterion.fingerprints()
    if fingerprints is None:
        return originals
    groups = np.zeros_like(originals) if families is None else families
    for values in fingerprints.T:
        groups = _split_at_gaps(groups, values)
        if groups.max() == criterion.leaves - 1:
            return originals
    _, first_of_group = np.unique(groups, return_index=True)
    proposed = first_of_group[groups]
    alike = np.abs(fingerprints - fingerprints[proposed]).max(axis=1) <= ALIKE
    copies = np.flatnonzero(alike & (proposed != originals))
    copies = copies[criterion.costs(proposed[copies], copies) == 0]
    originals[copies] = proposed[copies]
    return originals


def _split_at_gaps(groups: Ints, values: Floats) -> Ints:
    """Finer groups, numbered from 0: each is cut wherever its sorted ``values`` leave a gap. All are (leaves,)."""
    order = np.lexsort((values, groups))
    cuts = (np.diff(groups[order]) != 0) | (np.diff(values[order]) > ALIKE)
    finer = np.zeros(len(groups), dtype=np.intp)
    finer[order[1:]] = np.cumsum(cuts)
    return finer


def in_greedy_order(merges: Merges, leaves: int) -> Merges:
    """Rewrite the first merges, which cost nothing, as the lowest leaf of each cluster taking the others in turn."""
    n_free = np.count_nonzero(np.logical_and.accumulate(merges.cost == 0))
    lowest = np.arange(leaves)
    for step in reversed(range(n_free)):
        lowest[merges.high[step]] = lowest[merges.low[step]]
    taken = merges.high[:n_free]
    taken = taken[np.lexsort((taken, lowest[taken]))]
    low = np.concatenate([lowest[taken], merges.low[n_free:]])
    high = np.concatenate([taken, merges.high[n_free:]])
    return Merges(low, high, merges.cost)
