"""The tight bound, from how strongly two clusters are linked along and beyond their first axes.

A pair's *links* are four sums of squared inner products: of A's unit axis with B's, of A's axis with B's members,
of A's members with B's axis, and of members with members.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from clustcore.base.arrays import Floats, Ints, ranges, ratio, slices
from clustcore.numerics.linalg import top_of_two
from clustcore.numerics.stacks import Members
from clustcore.numerics.threads import in_threads

RUN_VECTORS = 128  # Vectors on the left of one product.
ROOM = 1e-9  # Taken off the bound, relative to the eigenvalues.
THREAD_PAIRS = 20_000  # Fewer pairs of small clusters are not worth a second thread.


@dataclass
class Spectra:
    """The first two eigenvalues, their total and the number of members, by slot; and how far off a cosine can be."""

    first: Floats
    second: Floats
    trace: Floats
    size: Ints
    error: float


def tight_bounds(clusters: Spectra, links: Callable[[Ints, Ints], Floats], a: Ints, b: Ints, bounds: Floats) -> Floats:
    """Better lower bounds on the costs of pairs. Pairs with the same ``a`` are adjacent.

    ``links`` serves a run of clusters and all their partners at once, so clusters that share partners are put in
    the same run.
    """
    starts = np.flatnonzero(np.diff(a, prepend=-1))
    counts = np.diff(starts, append=len(a))
    order, label = _sharing_partners(b, starts, counts, len(clusters.size))
    filled = np.cumsum(np.maximum(clusters.size[a[starts[order]]], 3)) // RUN_VECTORS
    if 4 * counts.mean() < np.count_nonzero(np.bincount(b)):  # They have their own partners, so mixing them is waste.
        filled += np.cumsum((np.diff(label[order], prepend=-1) != 0) & (counts[order] > RUN_VECTORS))
    edges = np.flatnonzero(np.diff(filled, prepend=-1, append=-2))
    sums, tighter = np.empty((4, len(a))), np.empty(len(a))

    def link(run: Ints) -> None:
        pairs = ranges(starts[run], counts[run])
        partners, used = b[pairs], np.zeros(len(clusters.size), dtype=bool)
        used[partners] = True
        columns, place = np.flatnonzero(used), np.empty(len(used), dtype=np.intp)
        place[columns] = np.arange(len(columns))
        down = np.repeat(np.arange(len(run)), counts[run])
        sums[:, pairs] = links(a[starts[run]], columns)[:, :, down, place[partners]].reshape(4, -1)

    def bound(part: slice) -> None:
        tighter[part] = _bound(clusters, a[part], b[part], bounds[part], sums[:, part])

    large = len(a) > THREAD_PAIRS or clusters.size[a[0]] > RUN_VECTORS
    in_threads(link, [order[low:high] for low, high in pairwise(edges)], large)
    in_threads(bound, list(slices(len(a), 2**14)))
    return np.maximum(tighter, bounds)


def _sharing_partners(b: Ints, starts: Ints, counts: Ints, slots: int) -> tuple[Ints, Ints]:
    """Order the clusters by the lowest label that two steps through shared partners reach. Also gives that label."""
    labels = [np.minimum.reduceat(b, starts)]
    for _ in range(2 if len(b) < 100 * len(starts) else 1):  # With many partners each, one step reaches most.
        of_partner = np.full(slots, slots)
        np.minimum.at(of_partner, b, np.repeat(labels[-1], counts))
        labels.append(np.minimum.reduceat(of_partner[b], starts))
    return np.lexsort(labels), labels[-1]


def _totals(values: Floats, sizes: Ints) -> Floats:
    """Sums over consecutive runs of columns."""
    return values if len(sizes) == values.shape[1] else np.add.reduceat(values, np.cumsum(sizes) - sizes, axis=1)


def links_of_vectors(
    vectors: Floats, axis: Floats, trace: Floats, members: Members, rows: Ints, columns: Ints
) -> Floats:
    """The links of all pairs, of shape (2, 2, rows, columns): by A's axis or members, and then by B's."""
    n_rows, sizes, kind = len(rows), members.size[columns], vectors.dtype
    left = np.concatenate([axis[rows], vectors.take(members.of(rows), axis=0)], dtype=kind)
    # Its product with the squares sums them over each row's members, and leaves those of the axes as they are.
    by_row = np.repeat(np.eye(2 * n_rows, dtype=kind), np.r_[np.ones(n_rows, dtype=int), members.size[rows]], axis=1)
    across, several = vectors.take(members.of(columns), axis=0), np.flatnonzero(sizes > 1)

    def squares(right: Floats) -> Floats:
        products = right @ left.T
        return np.square(products, out=products) @ by_row.T

    with_members, starts = squares(across), np.cumsum(sizes) - sizes
    links = np.empty((2, len(columns), 2 * n_rows), dtype=kind)
    links[1] = np.add.reduceat(with_members, starts)
    links[0] = links[1] * ratio(1.0, trace[columns])[:, None]  # A single member is its own axis.
    links[0, several] = squares(axis.take(columns[several], axis=0).astype(kind, copy=False))
    return links.reshape(2, len(columns), 2, n_rows).transpose(2, 0, 3, 1)


def links_from_gram(gram: Floats, loadings: Floats, members: Members, rows: Ints, columns: Ints) -> Floats:
    """The same from the vectors' inner products. An axis is its members times their ``loadings``."""
    down, across, sizes = members.places(rows), members.places(columns), members.size[columns]
    block = gram.take(members.pool[down, None] * len(gram) + members.pool[across])
    by_row = np.repeat(np.eye(len(rows)), members.size[rows], axis=1)
    with_axes = _totals(block * loadings[across], sizes)
    to_axes = by_row * loadings[down]
    both, with_b = (to_axes @ with_axes) ** 2, _totals((to_axes @ block) ** 2, sizes)
    block *= block
    return np.array([both, with_b, by_row @ with_axes**2, _totals(by_row @ block, sizes)]).reshape(2, 2, len(rows), -1)


def _bound(clusters: Spectra, a: Ints, b: Ints, bounds: Floats, sums: Floats) -> Floats:
    """Given an upper bound t on the union's eigenvalue, find a better one, twice.

    Later axes count at most ``(t - λ) / (t - μ)`` times as much as the first. The link between the
    clusters is then at most the norm of a 2 by 2 matrix, of first and later axes on either side.
    """
    first_a, first_b, second_a, second_b = clusters.first[a], clusters.first[b], clusters.second[a], clusters.second[b]
    both, with_b, with_a, everything = sums[0] * first_a * first_b, sums[1] * first_a, sums[2] * first_b, sums[3]
    # The norm grows with each of the four blocks, so each is raised by what rounding can have taken off it.
    off = clusters.error * np.sqrt(clusters.trace[a] * clusters.trace[b])
    off *= 8 * np.sqrt(everything) + 4 * off
    rest_b, rest_a = np.maximum(with_b - both + off, 0.0), np.maximum(with_a - both + off, 0.0)
    rests = np.clip(everything - with_a - with_b + both + 2 * off, 0.0, second_a * second_b)
    both += off / 2
    determinant = (np.sqrt(both * rests) - np.sqrt(rest_a * rest_b)) ** 2
    total = first_a + first_b
    room = ROOM * total + np.finfo(float).tiny
    top = total - bounds + room
    for _ in range(2):
        weight_a, weight_b = (top - first_a) / (top - second_a), (top - first_b) / (top - second_b)
        half = (both + weight_b * rest_b + weight_a * (rest_a + weight_b * rests)) / 2
        link = half + np.sqrt(np.maximum((1 + 1e-14) * half**2 - weight_a * weight_b * determinant, 0.0))
        top = np.minimum(top, top_of_two(first_a, first_b, link) + room)
    return total - top
