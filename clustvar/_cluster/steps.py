"""Starts for the search: the variables with a link, and a partition's neighbours. Arrays only."""

from collections.abc import Iterator

import numpy as np

from clustcore.association.null_law import p_value
from clustcore.base.arrays import Floats, Ints, descending, first_largest, slices
from clustvar._cluster import constants
from clustvar._cluster.variables import ALONE, Correlated, Grouping


def linked(variables: Correlated) -> Ints:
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
    kept = np.flatnonzero(chance * (p - 1) < min(10 / p, 1.0))
    kept = np.union1d(kept, partner[kept])
    return kept[np.argsort(np.minimum(partner, partner[partner])[kept], kind="stable")]


def moved(labels: Ints, variables: Ints | int, group: Ints | int) -> Ints:
    labels = labels.copy()
    labels[variables] = group
    return labels


def merged(labels: Ints, closeness: Floats, ranks: slice) -> Ints:
    """The (p,) labels after merging the pairs of groups that have these ``ranks`` in the (k, k) ``closeness``."""
    pairs = np.transpose(np.triu_indices(len(closeness), 1))
    unions = np.arange(len(closeness))
    for first, second in pairs[descending(closeness[tuple(pairs.T)])[ranks]]:
        unions[unions == unions[second]] = unions[first]
    return np.where(labels == ALONE, ALONE, unions[labels])


def splits(variables: Correlated, labels: Ints, min_size: int, count: int, least: float = 0.0) -> Iterator[Ints]:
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
    is_clear = (sizes >= 2 * min_size) & (second >= least * by_chance - 1e-9)
    for group in descending(np.where(is_clear, second / by_chance, -1.0))[: min(count, is_clear.sum())]:
        part = grouping.parts[group]
        side = second_axis[part] * np.sign(axis[part])
        n_leaving = np.clip(np.count_nonzero(side > 0), min_size, len(side) - min_size)
        yield moved(labels, grouping.members[part][descending(side)[:n_leaving]], grouping.k)


def with_new_group(variables: Correlated, labels: Ints, min_size: int) -> Ints:
    """The (p,) labels with a new group around the two closest variables that no group needs."""
    surplus = [np.flatnonzero(labels == group)[min_size:] for group in range(labels.max() + 1)]
    spare = np.concatenate([*surplus, np.flatnonzero(labels == ALONE)])[: max(constants.SEEDS, min_size)]
    closeness = np.abs(variables.correlations(spare))
    centre = first_largest((closeness - 2 * np.eye(len(spare))).max(axis=1))
    closeness[centre, centre] = 2.0
    return moved(labels, spare[descending(closeness[centre])[:min_size]], labels.max() + 1)
