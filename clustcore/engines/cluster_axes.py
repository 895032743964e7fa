"""The first axis of each cluster of a partition, kept up to date while variables move."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from clustcore.base.arrays import Floats, Ints, ratio
from clustcore.numerics.linalg import first_axes, leading_eigenpairs, lengths, unit
from clustcore.numerics.stacks import Members, cluster_stacks

SHRUNK = 1e-3  # A scatter whose trace falls below this share of its peak has lost digits, and is summed afresh.
CACHED_CELLS = 2**17  # Numbers that the processor's cache holds from one step of power iteration to the next.
CLEAR = 0.6  # Power iteration is used where the second eigenvalue is proved to be below this share of the first.


@dataclass
class Axes:
    """First eigenvalue and unit axis of each cluster; both are 0 for an empty one.

    ``scatters`` holds each cluster's X'X, if the clusters are large enough for that to pay, and
    ``peaks`` the largest trace that each has had since it was summed.
    """

    labels: Ints
    values: Floats
    axes: Floats
    scatters: Floats | None = None
    peaks: Floats | None = None

    def of_runs(self, runs: list[int], k: int) -> "Axes":
        """Some of the partitions that `side_by_side` joined."""
        count = len(self.values) // k
        if runs == list(range(count)):
            return self
        offsets = k * np.array(runs)[:, None]
        clusters = (offsets + np.arange(k)).ravel()
        labels = self.labels.reshape(count, -1)[runs, :-1] - offsets
        scatters = None if self.scatters is None else self.scatters[clusters]
        peaks = None if self.peaks is None else self.peaks[clusters]
        return Axes(side_by_side(labels, k), self.values[clusters], self.axes[clusters], scatters, peaks)


def side_by_side(labels: Ints, k: int) -> Ints:
    """Partitions (rows) as one partition of as many copies of the `padded` vectors, with k clusters for each copy."""
    count, p = labels.shape
    joined = np.full((count, p + 1), k * count)  # The padding and what is set aside belong to no cluster.
    offsets = k * np.arange(count)[:, None]
    np.add(labels, offsets, out=joined[:, :-1], where=labels < k)
    return joined.ravel()


def axes_by_cluster(vectors: Floats, labels: Ints, k: int, before: Axes | None = None) -> Axes:
    """The axes of k clusters of `padded` vectors. Given those of other labels, only what moved is computed.

    Labels may be `side_by_side`. The scatters of ``before`` are handed on, not copied.
    """
    size = vectors.shape[1]
    if before is None:
        now = Axes(labels, np.empty(k), np.empty((k, size)))
        changed = np.arange(k)
    else:
        moved = np.flatnonzero(labels != before.labels)
        if not len(moved):
            return before
        now = Axes(labels, before.values.copy(), before.axes.copy())
        entered_or_left = np.append(labels[moved], before.labels[moved])
        changed = np.flatnonzero(np.bincount(entered_or_left)[:k])
    if len(labels) < k * size:
        for batch, members in Members(labels, k).stacks(changed, None, size, slack=2**15):
            own = changed[batch]
            now.values[own], now.axes[own] = first_axes(_take(vectors, members))
    else:
        now.scatters, now.peaks = _updated_scatters(vectors, labels, k, before)
        n_parts = max(1, len(changed) * min(size**2, CACHED_CELLS) // CACHED_CELLS)
        for part in np.array_split(changed, n_parts):
            scatters = now.scatters[part]
            starts = _heaviest_columns(scatters) if before is None else before.axes[part]
            now.values[part], now.axes[part] = _followed(scatters, starts)
    now.axes[now.values <= 0] = 0.0
    return now


def _take(vectors: Floats, items: Ints) -> Floats:
    """The vectors (clusters, m, n) of ``items`` (clusters, m), which may number copies laid `side_by_side`."""
    return vectors.take(items % len(vectors), axis=0)


def _stacks(labels: Ints, k: int, size: int) -> Iterator[tuple[Ints, Ints]]:
    """`cluster_stacks`, with room for the products. Short integers sort in linear time."""
    return cluster_stacks(labels.astype(np.int16) if k < 2**15 else labels, k, 2 * size)


def _heaviest_columns(scatters: Floats) -> Floats:
    """A first guess at the axes (k, n) of ``scatters`` (k, n, n): the column with the largest diagonal entry."""
    diagonals = np.einsum("kii->ki", scatters)
    columns = scatters[np.arange(len(scatters)), diagonals.argmax(axis=1)]
    return ratio(columns, diagonals.max(axis=1, keepdims=True))


def _followed(scatters: Floats, axes: Floats) -> tuple[Floats, Floats]:
    """First eigenpairs of ``scatters`` (k, n, n) whose axes are likely to be near ``axes`` (k, n).

    The squared eigenvalues add up to the squared norm. So a Rayleigh quotient that makes up most of the norm proves a
    gap below the first eigenvalue, and a small residual then proves the axis.
    """
    if len(scatters) * scatters.shape[1] ** 3 < 2**17:  # Too little work to repay the steps.
        return leading_eigenpairs(scatters)
    flat = scatters.reshape(len(scatters), 1, -1)
    with np.errstate(over="ignore"):
        norms = np.sqrt((flat @ flat.swapaxes(1, 2))[:, 0, 0])
    norms[norms < 1e-140] = np.inf  # Squares out of range prove nothing.
    values = np.empty(len(axes))
    axes = axes.copy()
    unsolved = np.ones(len(axes), dtype=bool)
    # These four shrink to the matrices on which the iteration goes on.
    waiting = np.arange(len(axes))
    matrices = scatters
    inverse_norms = 1 / norms[:, None, None]
    current = axes[:, :, None]
    for steps in (2, 12, 7, 12, 24):
        for _ in range(steps):
            previous = current
            current = (matrices @ current) * inverse_norms
        length = np.maximum(lengths(previous[:, :, 0]), 1e-100)[:, None]
        guess = previous[:, :, 0] / length
        image = current[:, :, 0] / length
        shares = np.einsum("bi,bi->b", guess, image)
        clear = shares**2 * (1 + CLEAR**2) > 1
        residuals = lengths(image - shares[:, None] * guess)
        done = clear & (residuals < 1e-13)
        solved = waiting[done]
        values[solved] = shares[done] * norms[solved]
        axes[solved] = unit(image[done])
        unsolved[solved] = False
        going = clear & ~done
        if not going.any():
            break
        if not going.all():
            waiting = waiting[going]
            matrices = matrices[going]
            inverse_norms = inverse_norms[going]
            current = current[going]
    if unsolved.any():
        values[unsolved], axes[unsolved] = leading_eigenpairs(scatters[unsolved])
    return values, axes


def _scatters(vectors: Floats, labels: Ints, k: int) -> Floats:
    """X'X (k, n, n) of each cluster of ``vectors`` (p + 1, n)."""
    scatters = np.empty((k, vectors.shape[1], vectors.shape[1]))
    for batch, members in _stacks(labels, k, vectors.shape[1]):
        blocks = _take(vectors, members)
        scatters[batch] = blocks.swapaxes(1, 2) @ blocks
    return scatters


def _updated_scatters(vectors: Floats, labels: Ints, k: int, before: Axes | None) -> tuple[Floats, Floats]:
    """The scatters (k, n, n) and their peaks (k,): those of ``before`` brought up to date, if few items have moved."""
    if before is not None and before.scatters is not None and before.peaks is not None:
        moved = np.flatnonzero(labels != before.labels)
        if 4 * len(moved) < len(labels):
            scatters = before.scatters
            before.scatters = None
            _move(scatters, vectors, moved, before.labels[moved], labels[moved])
            traces = np.einsum("kii->k", scatters)
            if (traces >= SHRUNK * before.peaks).all():
                return scatters, np.maximum(before.peaks, traces)
    scatters = _scatters(vectors, labels, k)
    return scatters, np.einsum("kii->k", scatters)


def _move(scatters: Floats, vectors: Floats, moved: Ints, sources: Ints, targets: Ints) -> None:
    """Update ``scatters`` (k, n, n) for items that have left one cluster for another. The last three are (movers,)."""
    # Each mover is listed twice: added where it arrives, and subtracted where it leaves. The padding comes last.
    items = np.concatenate([moved, moved, [-1]])
    signs = np.repeat([1.0, -1.0, 0.0], [len(moved), len(moved), 1])
    clusters = np.concatenate([targets, sources])
    for batch, members in _stacks(clusters, len(scatters), vectors.shape[1]):
        blocks = _take(vectors, items[members])
        updates = blocks.swapaxes(1, 2) @ (blocks * signs[members][:, :, None])
        if updates[0].size < 2**11:
            scatters[batch] += updates
        else:  # In place: indexing by a list would copy each matrix out and back.
            for cluster, update in zip(batch.tolist(), updates):
                np.add(scatters[cluster], update, out=scatters[cluster])
