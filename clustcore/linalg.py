"""Linear algebra on stacks of small matrices.

Throughout the engines a table is stored as ``vectors``: one *row* per variable.
"""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any

import numpy as np
from scipy.linalg import lapack
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from clustcore.arrays import Floats, ratio

LANCZOS_SIZE = 300  # From this order on, a few products with a vector beat any dense method.


@cache
def _blas() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def one_thread() -> AbstractContextManager[Any]:
    """Keep BLAS on one thread: faster on small matrices, and the same bits in every worker."""
    return _blas().limit(limits=1, user_api="blas")


def lengths(vectors: Floats) -> Floats:
    """Euclidean norms along the last axis."""
    return np.sqrt(np.einsum("...i,...i->...", vectors, vectors))


def unit(vectors: Floats) -> Floats:
    """Scale to unit length along the last axis; a zero vector stays zero."""
    norms = lengths(vectors)[..., None]
    return vectors / np.where(norms > 0, norms, 1.0)


def top_of_two(a: Floats, b: Floats, squared_link: Floats) -> Floats:
    """First eigenvalue of ``[[a, w], [w, b]]``, given ``w**2``."""
    return (a + b) / 2 + np.sqrt(((a - b) / 2) ** 2 + squared_link)


def small_gram(blocks: Floats) -> Floats:
    """``B B'`` or ``B' B`` for each block, whichever is smaller: they share their non-zero eigenvalues."""
    flipped = blocks.swapaxes(-1, -2)
    return blocks @ flipped if blocks.shape[-2] <= blocks.shape[-1] else flipped @ blocks


def _lapack_is_cheaper(grams: Floats, budget: int) -> bool:
    count, order = grams.shape[:2]
    return order < 4 or count * (order**2 + 30) < budget


def leading_eigenpairs(grams: Floats) -> tuple[Floats, Floats]:
    """First eigenvalue and unit eigenvector of each positive semi-definite matrix of a stack.

    Squaring a matrix squares the ratio of its second eigenvalue to its first, so a few stacked
    products leave a matrix of rank one. Unlike power iteration this needs no starting vector, and
    it proves its own convergence: ``trace(M²) = trace(M)²`` holds only at rank one.
    """
    if _lapack_is_cheaper(grams, 1500):
        values, vectors = np.linalg.eigh(grams)
        return values[:, -1], vectors[:, :, -1]
    vectors = np.empty(grams.shape[:2])
    waiting = np.arange(len(grams))
    power = grams * ratio(1.0, np.einsum("bii->b", grams))[:, None, None]
    for _ in range(6):
        power = power @ power
        power = power @ power
        power *= ratio(1.0, np.einsum("bii->b", power))[:, None, None]
        done = np.einsum("bij,bij->b", power, power) > 1 - 2e-4
        if 2 * done.sum() >= len(done):
            vectors[waiting] = _dominant_column(power)
            waiting, power = waiting[~done], power[~done]
            if not len(waiting):
                break
    else:  # The first eigenvalue is (nearly) repeated.
        vectors[waiting] = np.linalg.eigh(grams[waiting])[1][:, :, -1]
    return np.einsum("bi,bi->b", (grams @ vectors[:, :, None])[:, :, 0], vectors), vectors


def _dominant_column(power: Floats) -> Floats:
    column = power[np.arange(len(power)), np.einsum("bii->bi", power).argmax(axis=1)][:, :, None]
    return unit((power @ (power @ (power @ column)))[:, :, 0])


def _lanczos(block: Floats, seed: int) -> tuple[float, Floats]:
    width = block.shape[1]
    operator = LinearOperator((width, width), matvec=lambda v: (block @ v) @ block, dtype=float)
    try:
        start = np.random.default_rng(seed).standard_normal(width)
        values, vectors = eigsh(operator, k=1, which="LA", v0=start, tol=1e-11, ncv=30, maxiter=50)
    except ArpackError:
        values, vectors = np.linalg.eigh(block.T @ block)
    return float(values[-1]), vectors[:, -1]


def first_values(blocks: Floats) -> Floats:
    """Squared first singular value of each block of a stack."""
    if min(blocks.shape[1:]) >= LANCZOS_SIZE:
        return first_axes(blocks)[0]
    grams = small_gram(blocks)
    return np.linalg.eigvalsh(grams)[:, -1] if _lapack_is_cheaper(grams, 3000) else leading_eigenpairs(grams)[0]


def first_axes(blocks: Floats) -> tuple[Floats, Floats]:
    """Squared first singular value of each block, and the unit vector that its rows follow best."""
    if min(blocks.shape[1:]) >= LANCZOS_SIZE:
        values, axes = zip(*(_lanczos(block, seed=0) for block in blocks))
        return np.array(values), np.array(axes)
    first, vectors = leading_eigenpairs(small_gram(blocks))
    return first, _as_axes(vectors, blocks)


def _as_axes(vectors: Floats, blocks: Floats) -> Floats:
    return unit((vectors[:, None, :] @ blocks)[:, 0]) if blocks.shape[1] <= blocks.shape[2] else vectors


def first_axes_and_seconds(blocks: Floats) -> tuple[Floats, Floats, Floats]:
    """What `first_axes` returns, and each block's squared second singular value."""
    order = min(blocks.shape[1:])
    if order == 1:
        return *first_axes(blocks), np.zeros(len(blocks))
    if order >= LANCZOS_SIZE:
        first, axes = first_axes(blocks)
        # Another start: the first one has no part along a second copy of a repeated eigenvalue.
        rests = (block - np.outer(block @ axis, axis) for block, axis in zip(blocks, axes))
        return first, axes, np.array([_lanczos(rest, seed=1)[0] for rest in rests])
    grams = small_gram(blocks)
    if _lapack_is_cheaper(grams, 3000):
        values, all_vectors = np.linalg.eigh(grams)
        vectors = all_vectors[:, :, -1]
    else:
        values, vectors = np.linalg.eigvalsh(grams), leading_eigenpairs(grams)[1]
    return values[:, -1], _as_axes(vectors, blocks), np.maximum(values[:, -2], 0.0)


def factor_gram(gram: Floats) -> Floats:
    """Rows whose inner products are the positive semi-definite ``gram``, in as few columns as its rank."""
    scale = np.sqrt(np.diag(gram))
    inverse = ratio(1.0, scale)  # At unit scale, so that a tiny variable is not mistaken for rounding.
    lower, pivots, rank, _ = lapack.dpstrf(gram * inverse[:, None] * inverse, lower=1)
    rows = np.zeros((len(gram), max(rank, 1)))
    rows[pivots - 1, :rank] = np.tril(lower[:, :rank])
    return rows * scale[:, None]


def shorten(vectors: Floats) -> Floats:
    """Rows with the same inner products as ``vectors``, and no more columns than rows."""
    if vectors.shape[1] <= vectors.shape[0]:
        return np.ascontiguousarray(vectors)
    return factor_gram(vectors @ vectors.T)


def factor_symmetric(matrix: Floats) -> tuple[Floats, float]:
    """Rows whose inner products are ``matrix + shift * I``, and the least shift that allows it."""
    rows = factor_gram(matrix)
    scale = np.sqrt(np.diag(matrix))
    if (np.abs(rows @ rows.T - matrix) <= 1e-11 * np.outer(scale, scale)).all():
        return rows, 0.0
    values, vectors = np.linalg.eigh(matrix)
    shift = max(-float(values[0]), 0.0)
    return vectors * np.sqrt(values + shift), shift
