"""The first axis of each cluster of a partition, kept up to date while variables move."""

from dataclasses import dataclass

import numpy as np

from clustcore.base.arrays import Floats, Ints
from clustcore.numerics.linalg import first_axes, leading_eigenpairs
from clustcore.numerics.stacks import Members, cluster_stacks

SHRUNK = 1e-3  # A scatter whose trace falls below this share of its peak has lost digits, and is summed afresh.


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


def axes_by_cluster(vectors: Floats, labels: Ints, k: int, before: Axes | None = None) -> Axes:
    """The axes of k clusters of `padded` vectors. Given those of other labels, only what moved is computed."""
    size = vectors.shape[1]
    if before is None:
        now, changed = Axes(labels, np.empty(k), np.empty((k, size))), np.arange(k)
    else:
        moved = np.flatnonzero(labels != before.labels)
        if not len(moved):
            return before
        now = Axes(labels, before.values.copy(), before.axes.copy())
        changed = np.union1d(labels[moved], before.labels[moved])
        changed = changed[changed < k]
    if len(labels) < k * size:
        for batch, members in Members(labels, k).stacks(changed, None, size, slack=2**15):
            now.values[changed[batch]], now.axes[changed[batch]] = first_axes(vectors.take(members, axis=0))
    else:
        now.scatters, now.peaks = _updated_scatters(vectors, labels, k, before)
        now.values[changed], now.axes[changed] = leading_eigenpairs(now.scatters[changed])
    now.axes[now.values <= 0] = 0.0
    return now


def _scatters(vectors: Floats, labels: Ints, k: int) -> Floats:
    scatters = np.empty((k, vectors.shape[1], vectors.shape[1]))
    for batch, members in cluster_stacks(labels, k, vectors.shape[1]):
        blocks = vectors.take(members, axis=0)
        scatters[batch] = blocks.swapaxes(1, 2) @ blocks
    return scatters


def _updated_scatters(vectors: Floats, labels: Ints, k: int, before: Axes | None) -> tuple[Floats, Floats]:
    if before is not None and before.scatters is not None and before.peaks is not None:
        moved = np.flatnonzero(labels != before.labels)
        if 4 * len(moved) < len(labels):
            # Each mover is listed twice: added where it arrives, and subtracted where it leaves.
            items, signs = np.append(np.tile(moved, 2), -1), np.repeat([1.0, -1.0, 0.0], [len(moved), len(moved), 1])
            clusters = np.concatenate([labels[moved], before.labels[moved]])
            scatters = before.scatters.copy()
            for batch, members in cluster_stacks(clusters, k, vectors.shape[1]):
                blocks = vectors.take(items[members], axis=0)
                scatters[batch] += blocks.swapaxes(1, 2) @ (blocks * signs[members][:, :, None])
            traces = np.einsum("kii->k", scatters)
            if (traces >= SHRUNK * before.peaks).all():
                return scatters, np.maximum(before.peaks, traces)
    scatters = _scatters(vectors, labels, k)
    return scatters, np.einsum("kii->k", scatters)
