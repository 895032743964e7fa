"""The tight bound, from how strongly two clusters are linked along and beyond their first axes.

A pair's *links* are four sums of squared inner products: of A's unit axis with B's, of A's axis with B's members,
of A's members with B's axis, and of members with members.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from clustcore.base.arrays import Floats, Ints, ranges, ratio, slices
from clustcore.numerics.linalg import lengths, submatrix, top_of_two
from clustcore.numerics.stacks import Members
from clustcore.numerics.threads import in_threads

RUN_VECTORS = 96  # Vectors on the left of one product.
ROOM = 1e-9  # Taken off the bound, relative to the eigenvalues.
THREAD_PAIRS = 2000  # Fewer pairs of small clusters are not worth a second thread.


@dataclass
class Spectra:
    """The first two eigenvalues and the number of members, by slot."""

    first: Floats
    second: Floats
    size: Ints


def tight_bounds(clusters: Spectra, links: Callable[[Ints, Ints], Floats], a: Ints, b: Ints, bounds: Floats) -> Floats:
    """Better lower bounds on the costs of pairs. Pairs with the same ``a`` are adjacent.

    ``links`` serves a run of clusters and all their partners at once, so clusters that share partners are put in
    the same run.
    """
    starts = np.flatnonzero(np.diff(a, prepend=-1))
    counts = np.diff(starts, append=len(a))
    order = _sharing_partners(b, starts, counts, len(clusters.size))
    filled = np.cumsum(np.maximum(clusters.size[a[starts[order]]], 3)) // RUN_VECTORS
    edges = np.flatnonzero(np.diff(filled, prepend=-1, append=-2))
    sums, tighter = np.empty((4, len(a))), np.empty(len(a))

    def link(run: Ints) -> None:
        pairs = ranges(starts[run], counts[run])
        partners, used = b[pairs], np.zeros(len(clusters.size), dtype=bool)
        used[partners] = True
        columns, place = np.flatnonzero(used), np.empty(len(used), dtype=np.intp)
        place[columns] = np.arange(len(columns))
        cells = np.repeat(np.arange(len(run)) * len(columns), counts[run]) + place[partners]
        sums[:, pairs] = links(a[starts[run]], columns).reshape(4, -1).take(cells, axis=1)

    def bound(part: slice) -> None:
        tighter[part] = _bound(clusters, a[part], b[part], bounds[part], sums[:, part])

    large = len(a) > THREAD_PAIRS or clusters.size[a[0]] > RUN_VECTORS
    in_threads(link, [order[low:high] for low, high in pairwise(edges)], large)
    in_threads(bound, list(slices(len(a), 2**14)))
    return np.maximum(tighter, bounds)


def _sharing_partners(b: Ints, starts: Ints, counts: Ints, slots: int) -> Ints:
    """Order the clusters by the lowest label that two steps through shared partners reach."""
    labels = [np.minimum.reduceat(b, starts)]
    if len(b) < 100 * len(starts):  # Otherwise they share most partners anyway.
        for _ in range(2):
            of_partner = np.full(slots, slots)
            np.minimum.at(of_partner, b, np.repeat(labels[-1], counts))
            labels.append(np.minimum.reduceat(of_partner[b], starts))
    return np.lexsort(labels)


def _totals(values: Floats, sizes: Ints) -> Floats:
    """Sums over consecutive runs of columns."""
    return values if len(sizes) == values.shape[1] else np.add.reduceat(values, np.cumsum(sizes) - sizes, axis=1)


def links_of_vectors(vectors: Floats, axis: Floats, members: Members, rows: Ints, columns: Ints) -> Floats:
    """The links of all pairs, of shape (4, rows, columns)."""
    n_rows, sizes = len(rows), members.size[columns]
    left = np.concatenate([axis[rows], vectors.take(members.of(rows), axis=0)])
    by_row = np.repeat(np.eye(n_rows), members.size[rows], axis=1)
    links = np.empty((4, n_rows, len(columns)))

    def squares(right: Floats) -> Floats:
        products = left @ right.T
        products *= products
        return np.concatenate([products[:n_rows], by_row @ products[n_rows:]])

    # A single member is its own axis.
    several = np.flatnonzero(sizes > 1)
    links[1::2] = _totals(squares(vectors.take(members.of(columns), axis=0)), sizes).reshape(2, n_rows, -1)
    links[::2] = links[1::2] * ratio(1.0, lengths(vectors.take(members.pool[members.start[columns]], axis=0)) ** 2)
    links[::2, :, several] = squares(axis.take(columns[several], axis=0)).reshape(2, n_rows, len(several))
    return links


def links_from_gram(gram: Floats, loadings: Floats, members: Members, rows: Ints, columns: Ints) -> Floats:
    """The same from the vectors' inner products. An axis is its members times their ``loadings``."""
    down, across, sizes = members.places(rows), members.places(columns), members.size[columns]
    block = submatrix(gram, members.pool[down], members.pool[across])
    by_row = np.repeat(np.eye(len(rows)), members.size[rows], axis=1)
    with_axes = _totals(block * loadings[across], sizes)
    to_axes = by_row * loadings[down]
    both, with_b = (to_axes @ with_axes) ** 2, _totals((to_axes @ block) ** 2, sizes)
    block *= block
    return np.array([both, with_b, by_row @ with_axes**2, _totals(by_row @ block, sizes)])


def _bound(clusters: Spectra, a: Ints, b: Ints, bounds: Floats, sums: Floats) -> Floats:
    """Given an upper bound t on the union's eigenvalue, find a better one, twice.

    Later axes count at most ``(t - λ) / (t - μ)`` times as much as the first. The link between the
    clusters is then at most the norm of a 2 by 2 matrix, of first and later axes on either side.
    """
    first_a, first_b, second_a, second_b = clusters.first[a], clusters.first[b], clusters.second[a], clusters.second[b]
    both, with_b, with_a, everything = sums[0] * first_a * first_b, sums[1] * first_a, sums[2] * first_b, sums[3]
    rest_b, rest_a = np.maximum(with_b - both, 0.0), np.maximum(with_a - both, 0.0)
    rests = np.clip(everything - both - rest_a - rest_b, 0.0, second_a * second_b)
    # Square roots magnify the rounding in these differences, hence the allowance.
    determinant = np.maximum(np.abs(np.sqrt(both * rests) - np.sqrt(rest_a * rest_b)) - 1e-7 * everything, 0.0) ** 2
    total = first_a + first_b
    room = ROOM * total + np.finfo(float).tiny
    top = total - bounds + room
    for _ in range(2):
        weight_a, weight_b = (top - first_a) / (top - second_a), (top - first_b) / (top - second_b)
        half = (both + weight_b * rest_b + weight_a * (rest_a + weight_b * rests)) / 2
        link = half + np.sqrt(np.maximum((1 + 1e-14) * half**2 - weight_a * weight_b * determinant, 0.0))
        top = np.minimum(top, top_of_two(first_a, first_b, link) + room)
    return total - top
