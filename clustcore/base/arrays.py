"""Array types, and small helpers for arrays of cluster labels."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[Any]
Ints: TypeAlias = NDArray[Any]
Bools: TypeAlias = Any  # An array too, but NumPy's stubs let `any` and `all` return a scalar even along an axis.


def slices(total: int, step: int) -> Iterator[slice]:
    """Cover ``range(total)`` with consecutive slices of at most ``step`` items."""
    step = max(1, step)
    return (slice(start, min(start + step, total)) for start in range(0, total, step))


def fixed_sample(total: int, most: int) -> Ints:
    """At most ``most`` of ``range(total)``, sorted, and the same every time. Even steps could fall in with a cycle."""
    if total <= most:
        return np.arange(total)
    return np.sort(np.random.RandomState(0).permutation(total)[:most])


def ranges(starts: Ints, sizes: Ints) -> Ints:
    """Concatenate ``arange(start, start + size)`` for each start and size."""
    return np.repeat(starts - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())


def by_first_appearance(labels: Ints) -> Ints:
    """Renumber labels 0, 1, ... in the order in which they first appear."""
    _, first, inverse = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[inverse]


def members_of(labels: Ints, k: int) -> list[Ints]:
    """Positions of the items labelled 0, ..., k - 1. Other labels are left out."""
    order = np.argsort(labels, kind="stable")
    edges = np.searchsorted(labels[order], np.arange(k + 1))
    return [order[edges[g] : edges[g + 1]] for g in range(k)]


def own(matrix: Floats, labels: Ints) -> Floats:
    """Each row's entry in the column of its own cluster; 0 for a row that is set aside."""
    inside = np.flatnonzero(labels < matrix.shape[1])
    entries = np.zeros(len(labels))
    entries[inside] = matrix[inside, labels[inside]]
    return entries


def ratio(top: Any, bottom: Any, otherwise: float = 0.0) -> Floats:
    """``top / bottom``, and ``otherwise`` where ``bottom`` is zero."""
    out = np.full(np.broadcast(top, bottom).shape, otherwise, dtype=float)
    return np.divide(top, bottom, out=out, where=np.asarray(bottom) != 0)


def descending(values: Floats) -> Ints:
    """Order from largest to smallest. Values equal but for rounding keep their order, on every machine."""
    return np.argsort(-np.round(ratio(values, np.abs(values).max(initial=0.0)), 11), kind="stable")


def first_largest(values: Floats) -> int:
    """Position of the largest value; the first of those equal but for rounding."""
    top = values.max()
    return int(np.argmax(values >= top - 1e-11 * abs(top)))
