"""From a partition to its neighbours: one group more, or one fewer. Arrays only."""

import numpy as np
from scipy.cluster import hierarchy

from clustcore.base.arrays import Ints, first_largest
from clustvar._cluster.model import FactorModel
from clustvar._cluster.variables import ALONE, Correlated, Grouping

MOST_PAIRED = 2000  # Variables among which `paired` looks for the closest two.


def merged(labels: Ints, model: FactorModel) -> Ints:
    """The (p,) labels with the two groups whose factors correlate most made one."""
    closeness = np.triu(np.abs(model.between) + 1, 1)
    kept, absorbed = divmod(first_largest(closeness.ravel()), len(closeness))
    return np.where(labels == absorbed, kept, labels)


def merged_above(labels: Ints, model: FactorModel, least: float) -> Ints:
    """The (p,) labels with the groups made one whose factors correlate above ``least``, on average."""
    distances = 1 - np.abs(model.between[np.triu_indices(len(model.between), 1)])
    if distances.min(initial=1.0) > 1 - least:
        return labels
    unions = hierarchy.fcluster(hierarchy.linkage(np.maximum(distances, 0.0), "average"), 1 - least, "distance")
    return np.where(labels == ALONE, ALONE, unions[labels])


def split(variables: Correlated, labels: Ints) -> Ints | None:
    """The (p,) labels with the group that most clearly has two dimensions cut in two. None if none has four members."""
    grouping = Grouping(variables, labels)
    sizes = grouping.sizes
    if sizes.max(initial=0) < 4:
        return None
    axis, first = grouping.components(grouping.like_first_member(), steps=20)
    uneven = axis * np.cos(np.arange(len(axis)) - grouping.starts[grouping.group])  # Any start that is not the axis.
    second_axis, second = grouping.components(uneven, steps=30, apart_from=axis)
    rows = grouping.totals(variables.rows_known[grouping.members]) / sizes
    # The edge of the Marchenko-Pastur law: the second eigenvalue that noise would leave.
    by_chance = np.maximum(sizes - first, 1e-9) / (sizes - 1) * (1 + np.sqrt(sizes / rows)) ** 2
    inside = grouping.group == np.where(sizes >= 4, second / by_chance, -np.inf).argmax()
    side = second_axis[inside] * np.sign(axis[inside])
    leaving = np.clip(np.count_nonzero(side > 0), 2, len(side) - 2)
    parted = labels.copy()
    parted[grouping.members[inside][np.argsort(-side.round(9), kind="stable")[:leaving]]] = grouping.k
    return parted


def paired(variables: Correlated, labels: Ints) -> Ints:
    """The (p,) labels with a new group of the two closest variables that are alone, or third in their groups."""
    grouping = Grouping(variables, labels)
    thirds = grouping.members[grouping.starts[grouping.sizes > 2] + 2]
    spare = np.concatenate([thirds, np.flatnonzero(labels == ALONE)])[:MOST_PAIRED]
    closeness = np.triu(np.abs(variables.correlations(spare)) + 1, 1)
    with_pair = labels.copy()
    with_pair[spare[list(divmod(first_largest(closeness.ravel()), len(spare)))]] = grouping.k
    return with_pair
