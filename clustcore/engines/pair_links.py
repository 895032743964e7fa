"""How strongly pairs of clusters are linked: the ingredients of the tight bound."""

from itertools import pairwise

import numpy as np

from clustcore.base.arrays import Floats, Ints, ranges
from clustcore.numerics.stacks import Members

RUN_VECTORS = 96  # Vectors on the left of one product.


def links(
    vectors: Floats, gram: Floats | None, members: Members, axis: Floats, first: Floats, a: Ints, b: Ints
) -> Floats:
    """Four sums of squared inner products for each pair, as rows. Pairs with the same ``a`` are adjacent.

    They link A's axis to B's axis, A's axis to B's members, A's members to B's axis, and members
    to members. An axis has the squared length ``first``. ``gram`` may hold the vectors' inner products.

    One matrix product serves a run of clusters and all their partners, so clusters that share
    partners are put in the same run.
    """
    starts = np.flatnonzero(np.diff(a, prepend=-1))
    counts = np.diff(starts, append=len(a))
    order = _sharing_partners(b, starts, counts, len(axis))
    filled = np.cumsum(np.maximum(members.size[a[starts[order]]], 3)) // RUN_VECTORS
    edges = np.flatnonzero(np.diff(filled, prepend=-1, append=-2))
    sums = np.empty((4, len(a)))
    place = np.zeros(len(axis), dtype=np.intp)
    for low, high in pairwise(edges):
        run = order[low:high]
        pairs = ranges(starts[run], counts[run])
        partners = b[pairs]
        columns = np.flatnonzero(np.bincount(partners))
        place[columns] = np.arange(len(columns))
        cells = np.repeat(np.arange(len(run)) * len(columns), counts[run]) + place[partners]
        sums[:, pairs] = _all_pairs(vectors, gram, members, axis, a[starts[run]], columns).take(cells, axis=1)
    sums[:2] *= first[a]
    sums[::2] *= first[b]
    return sums


def _sharing_partners(b: Ints, starts: Ints, counts: Ints, slots: int) -> Ints:
    """Order the clusters by the lowest label that two steps through shared partners reach."""
    labels = [np.minimum.reduceat(b, starts)]
    if len(b) < 100 * len(starts):  # Otherwise they share most partners anyway.
        for _ in range(2):
            of_partner = np.full(slots, slots)
            np.minimum.at(of_partner, b, np.repeat(labels[-1], counts))
            labels.append(np.minimum.reduceat(of_partner[b], starts))
    return np.lexsort(labels)


def _all_pairs(
    vectors: Floats, gram: Floats | None, members: Members, axis: Floats, rows: Ints, columns: Ints
) -> Floats:
    down, across, n_rows = members.of(rows), members.of(columns), len(rows)
    left = np.concatenate([axis[rows], vectors.take(down, axis=0)])
    with_axes = left @ axis.take(columns, axis=0).T
    if gram is None:
        with_members = left @ vectors.take(across, axis=0).T
    else:
        with_members = np.concatenate([(left[:n_rows] @ vectors.T)[:, across], gram[down].take(across, axis=1)])
    with_axes *= with_axes
    with_members *= with_members
    by_row, sizes = np.repeat(np.eye(n_rows), members.size[rows], axis=1), members.size[columns]
    by_both = np.concatenate([with_members[:n_rows], by_row @ with_members[n_rows:]])
    by_both = np.add.reduceat(by_both, np.cumsum(sizes) - sizes, axis=1)
    return np.array([with_axes[:n_rows], by_both[:n_rows], by_row @ with_axes[n_rows:], by_both[n_rows:]]).reshape(
        4, -1
    )
