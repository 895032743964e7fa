"""Starts for the search: the variables with a link, and a partition's neighbours. Arrays only."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from clustcore.association.null_law import p_value
from clustcore.base.arrays import Floats, Ints, descending, first_largest, slices
from clustvar._cluster import constants
from clustvar._cluster.variables import ALONE, Correlated, Grouping


def linked(variables: Correlated, n_tried: int) -> Ints:
    """The variables whose best link may be more than chance, with each one near its partner. Ten may be false."""
    p = len(variables)
    vectors = (variables.vectors * variables.shrinkage[:, None]).astype(np.float32)
    presence = variables.presence.astype(np.float32)
    is_even = np.ptp(presence, axis=0).max() < 1e-3
    partner = np.empty(p, dtype=np.intp)
    for part in slices(p, 2**20 // p):
        closeness = np.abs(vectors[part] @ vectors.T)
        if not is_even:
            closeness *= np.sqrt(np.maximum(presence[part] @ presence.T, 0.0))
        np.fill_diagonal(closeness[:, part], -1.0)
        partner[part] = closeness.argmax(axis=1)
    correlations = np.einsum("ij,ij->i", vectors, vectors[partner], dtype=float)
    rows = np.einsum("ij,ij->i", presence, presence[partner], dtype=float)
    chance = p_value(correlations, np.maximum(rows, 1.0), variables.spikiness * variables.spikiness[partner])
    kept = np.flatnonzero(chance * (p - 1) < min(10 / p, 1.0) * p / n_tried)
    kept = np.union1d(kept, partner[kept])
    family = connected_components(sparse.coo_array((np.ones(p), (np.arange(p), partner)), (p, p)))[1]
    return kept[np.argsort(family[kept], kind="stable")]


def merged(labels: Ints, closeness: Floats, count: int = 1, skip: int = 0) -> Ints:
    """The (p,) labels after ``count`` merges of the groups with the greatest (k, k) ``closeness``, but for ``skip``."""
    first, second = np.triu_indices(len(closeness), 1)
    unions = np.arange(len(closeness))
    for pair in descending(closeness[first, second])[skip:]:
        if count and unions[second[pair]] == second[pair] and np.count_nonzero(unions == second[pair]) == 1:
            unions[second[pair]] = unions[first[pair]]
            count -= 1
        if not count:
            break
    return np.where(labels == ALONE, ALONE, unions[labels])


def splits(variables: Correlated, labels: Ints, min_size: int, count: int, least: float = 0.0) -> list[Ints]:
    """The (p,) labels with one group cut in two, for the ``count`` groups that most clearly have two dimensions.

    Their second eigenvalue must be at ``least`` so many times that of noise.
    """
    grouping = Grouping(variables, labels)
    sizes = grouping.sizes
    axis, first = grouping.components(steps=8)
    second_axis, second = grouping.components(steps=16, apart_from=axis)
    rows = grouping.totals(variables.rows_known[grouping.members]) / sizes
    # The edge of the Marchenko-Pastur law: the second eigenvalue that noise would leave.
    by_chance = np.maximum(sizes - first, 1e-9) / (sizes - 1) * (1 + np.sqrt(sizes / rows)) ** 2
    clearest = descending(second / by_chance)
    parted = []
    for group in clearest[((sizes >= 2 * min_size) & (second >= least * by_chance - 1e-9))[clearest]][:count]:
        part = grouping.parts[group]
        side = second_axis[part] * np.sign(axis[part])
        leaving = np.clip(np.count_nonzero(side > 0), min_size, len(side) - min_size)
        parted.append(labels.copy())
        parted[-1][grouping.members[part][descending(side)[:leaving]]] = grouping.k
    return parted


def with_new_group(variables: Correlated, labels: Ints, min_size: int) -> Ints:
    """The (p,) labels with a new group around the two closest variables that no group needs."""
    surplus = [np.flatnonzero(labels == group)[min_size:] for group in range(labels.max() + 1)]
    spare = np.concatenate([*surplus, np.flatnonzero(labels == ALONE)])[: max(constants.SEEDS, min_size)]
    closeness = np.abs(variables.correlations(spare))
    centre = first_largest((closeness - 2 * np.eye(len(spare))).max(axis=1))
    closeness[centre, centre] = 2.0
    extended = labels.copy()
    extended[spare[descending(closeness[centre])[:min_size]]] = labels.max() + 1
    return extended
