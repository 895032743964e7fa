"""The tight bound, from how strongly two clusters are linked along and beyond their first axes.

A pair's *links* are four sums of squared inner products: of A's unit axis with B's, of A's axis with B's members,
of A's members with B's axis, and of members with members.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from clustcore.base.arrays import Floats, Ints, ranges, ratio, slices
from clustcore.numerics.linalg import submatrix, top_of_two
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
    slots = len(clusters.size)
    sums = np.empty((4, len(a)))
    tighter = np.empty(len(a))

    def link(run: Ints) -> None:
        pairs = ranges(starts[run], counts[run])
        partners = b[pairs]
        is_partner = np.zeros(slots, dtype=bool)
        is_partner[partners] = True
        columns = np.flatnonzero(is_partner)
        column_of = np.empty(slots, dtype=np.intp)
        column_of[columns] = np.arange(len(columns))
        down = np.repeat(np.arange(len(run)), counts[run])
        table = links(a[starts[run]], columns)
        sums[:, pairs] = table[:, :, down, column_of[partners]].reshape(4, -1)

    def bound(part: slice) -> None:
        tighter[part] = _bound(clusters, a[part], b[part], bounds[part], sums[:, part])

    threads_pay = len(a) > THREAD_PAIRS or clusters.size[a[0]] > RUN_VECTORS
    in_threads(link, _runs(clusters.size, a, b, starts, counts), threads_pay)
    in_threads(bound, list(slices(len(a), 2**14)))
    return np.maximum(tighter, bounds)


def _runs(size: Ints, a: Ints, b: Ints, starts: Ints, counts: Ints) -> list[Ints]:
    """Divide the clusters of ``a`` into runs of about `RUN_VECTORS` vectors, as positions in ``starts``.

    ``size`` is (slots,); ``a`` and ``b`` are (pairs,). ``starts`` and ``counts`` (clusters,) locate each one's pairs.
    """
    order, label = _sharing_partners(b, starts, counts, len(size))
    vectors = np.maximum(size[a[starts[order]]], 3)
    run_number = np.cumsum(vectors) // RUN_VECTORS
    distinct_partners = np.count_nonzero(np.bincount(b))
    if 4 * counts.mean() < distinct_partners:  # They have their own partners, so mixing them is waste.
        new_label = np.diff(label[order], prepend=-1) != 0
        run_number += np.cumsum(new_label & (counts[order] > RUN_VECTORS))
    edges = np.flatnonzero(np.diff(run_number, prepend=-1, append=-2))
    return [order[low:high] for low, high in pairwise(edges)]


def _sharing_partners(b: Ints, starts: Ints, counts: Ints, slots: int) -> tuple[Ints, Ints]:
    """Order the clusters by the lowest label that two steps through shared partners reach.

    Returns the order and that label, both (clusters,).
    """
    labels = [np.minimum.reduceat(b, starts)]
    steps = 2 if len(b) < 100 * len(starts) else 1  # With many partners each, one step reaches most.
    for _ in range(steps):
        of_partner = np.full(slots, slots)
        np.minimum.at(of_partner, b, np.repeat(labels[-1], counts))
        labels.append(np.minimum.reduceat(of_partner[b], starts))
    return np.lexsort(labels), labels[-1]


def _totals(values: Floats, sizes: Ints) -> Floats:
    """Sums (rows, runs) over consecutive runs of the columns of ``values``, whose lengths are ``sizes`` (runs,)."""
    if len(sizes) == values.shape[1]:
        return values
    return np.add.reduceat(values, np.cumsum(sizes) - sizes, axis=1)


def links_of_vectors(
    vectors: Floats, axis: Floats, trace: Floats, members: Members, rows: Ints, columns: Ints
) -> Floats:
    """The links of all pairs, of shape (2, 2, rows, columns): by A's axis or members, and then by B's."""
    n_rows = len(rows)
    kind = vectors.dtype
    left = np.concatenate([axis[rows], vectors.take(members.of(rows), axis=0)], dtype=kind)
    # Its product with the squares sums them over each row's members, and leaves those of the axes as they are.
    summed_together = np.concatenate([np.ones(n_rows, dtype=int), members.size[rows]])
    by_row = np.repeat(np.eye(2 * n_rows, dtype=kind), summed_together, axis=1)

    def squares(right: Floats) -> Floats:
        """For vectors (m, dimension), their links (m, 2 * rows) with the rows' axes and then with their members."""
        products = right @ left.T
        return np.square(products, out=products) @ by_row.T

    sizes = members.size[columns]
    with_members = squares(vectors.take(members.of(columns), axis=0))
    links = np.empty((2, len(columns), 2 * n_rows), dtype=kind)
    links[1] = np.add.reduceat(with_members, np.cumsum(sizes) - sizes)
    links[0] = links[1] * ratio(1.0, trace[columns])[:, None]  # A single member is its own axis.
    several = np.flatnonzero(sizes > 1)
    their_axes = axis.take(columns[several], axis=0).astype(kind, copy=False)
    links[0, several] = squares(their_axes)
    return links.reshape(2, len(columns), 2, n_rows).transpose(2, 0, 3, 1)


def links_from_gram(gram: Floats, loadings: Floats, members: Members, rows: Ints, columns: Ints) -> Floats:
    """The same from the vectors' inner products. An axis is its members times their ``loadings``."""
    down = members.places(rows)
    across = members.places(columns)
    sizes = members.size[columns]
    block = submatrix(gram, members.pool[down], members.pool[across])
    by_row = np.repeat(np.eye(len(rows)), members.size[rows], axis=1)
    to_row_axes = by_row * loadings[down]
    with_column_axes = _totals(block * loadings[across], sizes)
    axis_axis = (to_row_axes @ with_column_axes) ** 2
    axis_members = _totals((to_row_axes @ block) ** 2, sizes)
    members_axis = by_row @ with_column_axes**2
    block *= block
    members_members = _totals(by_row @ block, sizes)
    return np.array([[axis_axis, axis_members], [members_axis, members_members]])


def _bound(clusters: Spectra, a: Ints, b: Ints, bounds: Floats, links: Floats) -> Floats:
    """Better ``bounds`` (pairs,) from the ``links`` (4, pairs).

    Given an upper bound t on the union's eigenvalue, it finds a better one, twice. Later axes count at most
    ``(t - λ) / (t - μ)`` times as much as the first. The link between the clusters is then at most the norm of a
    2 by 2 matrix, of first and later axes on either side.
    """
    first_a = clusters.first[a]
    first_b = clusters.first[b]
    second_a = clusters.second[a]
    second_b = clusters.second[b]
    # Each is named by what it links in A, and then in B: the first axis, the later ones, or all.
    first_first = links[0] * first_a * first_b
    first_all = links[1] * first_a
    all_first = links[2] * first_b
    all_all = links[3]
    # The norm grows with each of the four blocks, so each is raised by what rounding can have taken off it.
    rounding = clusters.error * np.sqrt(clusters.trace[a] * clusters.trace[b])
    rounding *= 8 * np.sqrt(all_all) + 4 * rounding
    first_later = np.maximum(first_all - first_first + rounding, 0.0)
    later_first = np.maximum(all_first - first_first + rounding, 0.0)
    later_later = np.clip(all_all - all_first - first_all + first_first + 2 * rounding, 0.0, second_a * second_b)
    first_first += rounding / 2
    determinant = (np.sqrt(first_first * later_later) - np.sqrt(later_first * first_later)) ** 2
    total = first_a + first_b
    room = ROOM * total + np.finfo(float).tiny
    top = total - bounds + room
    for _ in range(2):
        weight_a = (top - first_a) / (top - second_a)
        weight_b = (top - first_b) / (top - second_b)
        half_trace = (first_first + weight_b * first_later + weight_a * (later_first + weight_b * later_later)) / 2
        discriminant = (1 + 1e-14) * half_trace**2 - weight_a * weight_b * determinant
        link = half_trace + np.sqrt(np.maximum(discriminant, 0.0))
        top = np.minimum(top, top_of_two(first_a, first_b, link) + room)
    return total - top
