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
        clusters = (k * np.array(runs)[:, None] + np.arange(k)).ravel()
        labels = self.labels.reshape(count, -1)[runs, :-1] - k * np.array(runs)[:, None]
        kept = (None if array is None else array[clusters] for array in (self.scatters, self.peaks))
        return Axes(side_by_side(labels, k), self.values[clusters], self.axes[clusters], *kept)


def side_by_side(labels: Ints, k: int) -> Ints:
    """Partitions (rows) as one partition of as many copies of the `padded` vectors, with k clusters for each copy."""
    joined = np.full((len(labels), labels.shape[1] + 1), k * len(labels))
    np.add(labels, k * np.arange(len(labels))[:, None], out=joined[:, :-1], where=labels < k)
    return joined.ravel()


def axes_by_cluster(vectors: Floats, labels: Ints, k: int, before: Axes | None = None) -> Axes:
    """The axes of k clusters of `padded` vectors. Given those of other labels, only what moved is computed.

    Labels may be `side_by_side`. The scatters of ``before`` are handed on, not copied.
    """
    size = vectors.shape[1]
    if before is None:
        now, changed = Axes(labels, np.empty(k), np.empty((k, size))), np.arange(k)
    else:
        moved = np.flatnonzero(labels != before.labels)
        if not len(moved):
            return before
        now = Axes(labels, before.values.copy(), before.axes.copy())
        changed = np.flatnonzero(np.bincount(np.append(labels[moved], before.labels[moved]))[:k])
    if len(labels) < k * size:
        for batch, members in Members(labels, k).stacks(changed, None, size, slack=2**15):
            now.values[changed[batch]], now.axes[changed[batch]] = first_axes(_take(vectors, members))
    else:
        now.scatters, now.peaks = _updated_scatters(vectors, labels, k, before)
        for part in np.array_split(changed, max(1, len(changed) * size**2 // CACHED_CELLS)):
            scatters = now.scatters[part]
            starts = _heaviest_columns(scatters) if before is None else before.axes[part]
            now.values[part], now.axes[part] = _followed(scatters, starts)
    now.axes[now.values <= 0] = 0.0
    return now


def _take(vectors: Floats, items: Ints) -> Floats:
    return vectors.take(items % len(vectors), axis=0)


def _stacks(labels: Ints, k: int, size: int) -> Iterator[tuple[Ints, Ints]]:
    """`cluster_stacks`, with room for the products. Short integers sort in linear time."""
    return cluster_stacks(labels.astype(np.int16) if k < 2**15 else labels, k, 2 * size)


def _heaviest_columns(scatters: Floats) -> Floats:
    diagonals = np.einsum("kii->ki", scatters)
    return ratio(scatters[np.arange(len(scatters)), diagonals.argmax(axis=1)], diagonals.max(axis=1, keepdims=True))


def _followed(scatters: Floats, axes: Floats) -> tuple[Floats, Floats]:
    """First eigenpairs of matrices whose axes are likely to be near ``axes``.

    The squared eigenvalues add up to the squared norm. So a Rayleigh quotient that makes up most of the norm proves a
    gap below the first eigenvalue, and a small residual then proves the axis.
    """
    if len(scatters) * scatters.shape[1] ** 3 < 2**17:  # Too little work to repay the steps.
        return leading_eigenpairs(scatters)
    flat = scatters.reshape(len(scatters), 1, -1)
    with np.errstate(over="ignore"):
        norms = np.sqrt((flat @ flat.swapaxes(1, 2))[:, 0, 0])
    norms[norms < 1e-140] = np.inf  # Squares out of range prove nothing.
    values, axes = np.empty(len(axes)), axes.copy()
    waiting, matrices, left = np.arange(len(axes)), scatters, np.ones(len(axes), dtype=bool)
    shrink, current = 1 / norms[:, None, None], axes[:, :, None]
    for steps in (2, 12, 7, 12, 24):
        for _ in range(steps):
            last, current = current, (matrices @ current) * shrink
        size = np.maximum(lengths(last[:, :, 0]), 1e-100)[:, None]
        last, image = last[:, :, 0] / size, current[:, :, 0] / size
        shares = np.einsum("bi,bi->b", last, image)
        clear = shares**2 * (1 + CLEAR**2) > 1
        done = clear & (lengths(image - shares[:, None] * last) < 1e-13)
        solved, going = waiting[done], clear & ~done
        values[solved], axes[solved], left[solved] = shares[done] * norms[solved], unit(image[done]), False
        if not going.any():
            break
        if not going.all():
            waiting, matrices, shrink, current = waiting[going], matrices[going], shrink[going], current[going]
    if left.any():
        values[left], axes[left] = leading_eigenpairs(scatters[left])
    return values, axes


def _scatters(vectors: Floats, labels: Ints, k: int) -> Floats:
    scatters = np.empty((k, vectors.shape[1], vectors.shape[1]))
    for batch, members in _stacks(labels, k, vectors.shape[1]):
        blocks = _take(vectors, members)
        scatters[batch] = blocks.swapaxes(1, 2) @ blocks
    return scatters


def _updated_scatters(vectors: Floats, labels: Ints, k: int, before: Axes | None) -> tuple[Floats, Floats]:
    if before is not None and before.scatters is not None and before.peaks is not None:
        moved = np.flatnonzero(labels != before.labels)
        if 4 * len(moved) < len(labels):
            # Each mover is listed twice: added where it arrives, and subtracted where it leaves.
            items, signs = np.append(np.tile(moved, 2), -1), np.repeat([1.0, -1.0, 0.0], [len(moved), len(moved), 1])
            clusters = np.concatenate([labels[moved], before.labels[moved]])
            scatters, before.scatters = before.scatters, None
            for batch, members in _stacks(clusters, k, vectors.shape[1]):
                blocks = _take(vectors, items[members])
                updates = blocks.swapaxes(1, 2) @ (blocks * signs[members][:, :, None])
                if updates[0].size < 2**11:
                    scatters[batch] += updates
                else:  # In place: indexing by a list would copy each matrix out and back.
                    for cluster, update in zip(batch.tolist(), updates):
                        np.add(scatters[cluster], update, out=scatters[cluster])
            traces = np.einsum("kii->k", scatters)
            if (traces >= SHRUNK * before.peaks).all():
                return scatters, np.maximum(before.peaks, traces)
    scatters = _scatters(vectors, labels, k)
    return scatters, np.einsum("kii->k", scatters)
