"""Linear algebra on stacks of small matrices.

Throughout the engines a table is stored as ``vectors``: one *row* per variable.
"""

import numpy as np
from scipy.linalg import blas, lapack
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from clustcore.base.arrays import Floats, Ints, ratio, slices
from clustcore.numerics.threads import in_threads

LANCZOS_SIZE = 300  # From this order on, a few products with a vector beat any dense method.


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
    """Whether ``grams`` (count, order, order) are too few or too small to repay the squaring."""
    count, order = grams.shape[:2]
    return order < 4 or (order < LANCZOS_SIZE and count * (order**2 + 30) < budget)


def leading_eigenpairs(grams: Floats, values_only: bool = False) -> tuple[Floats, Floats]:
    """First eigenvalue and unit eigenvector of each positive semi-definite matrix of a stack.

    Squaring a matrix squares the ratio of its second eigenvalue to its first, so a few stacked
    products leave it nearly of rank one. Unlike power iteration this needs no starting vector, and it
    proves its own convergence: once ``trace(M²) > 0.75 trace(M)²``, that ratio is below 0.03 for M².

    Large matrices go to Lanczos instead. With ``values_only`` the vectors are rougher, and the squaring runs in single
    precision: an error in the vector enters the value squared.
    """
    if grams.shape[1] >= LANCZOS_SIZE:
        pairs = [_lanczos(gram, 1e-10 if values_only else 1e-13) for gram in grams]
        return np.array([value for value, _ in pairs]), np.array([vector for _, vector in pairs])
    if _lapack_is_cheaper(grams, 1500):
        values, vectors = np.linalg.eigh(grams)
        return values[:, -1], vectors[:, :, -1]
    vectors = np.empty(grams.shape[:2])
    waiting = np.arange(len(grams))
    traces = np.einsum("bii->b", grams)
    power = grams / np.where(traces > 0, traces, 1.0)[:, None, None]
    if values_only:
        power = power.astype(np.float32)
    for _ in range(9 if values_only else 13):
        power = power @ (power.swapaxes(1, 2) if power.shape[1] > 56 else power)  # A symmetric product, where it pays.
        traces = np.einsum("bii->b", power)
        power *= (1 / np.maximum(traces, 1e-9))[:, None, None]
        done = traces > 0.75
        if 3 * np.count_nonzero(done) >= 2 * len(done):
            vectors[waiting] = _dominant_column(power, 4 if values_only else 9)
            if done.all():
                break
            waiting = waiting[~done]
            power = power[~done]
    else:  # The first eigenvalue is (nearly) repeated.
        vectors[waiting] = np.linalg.eigh(grams[waiting])[1][:, :, -1]
    vectors = unit(vectors)
    return np.einsum("bi,bi->b", (grams @ vectors[:, :, None])[:, :, 0], vectors), vectors


def _dominant_column(power: Floats, steps: int) -> Floats:
    """The first eigenvectors (count, order), unscaled, of matrices (count, order, order) nearly of rank one."""
    heaviest = np.einsum("bii->bi", power).argmax(axis=1)
    column = power[np.arange(len(power)), heaviest][:, :, None]
    for _ in range(steps):
        column = power @ column
    return column[:, :, 0]


def _lanczos(gram: Floats, tolerance: float, seed: int = 0) -> tuple[float, Floats]:
    """First eigenpair of one large matrix, to a residual of ``tolerance`` times the value."""
    scale = np.abs(np.diag(gram)).max() or 1.0  # ARPACK's tolerance is not relative for tiny values.
    # The transpose is in the order BLAS wants, and a symmetric product reads only half of it.
    operator = LinearOperator(gram.shape, matvec=lambda v: blas.dsymv(1 / scale, gram.T, v), dtype=float)
    try:
        start = np.random.default_rng(seed).standard_normal(len(gram))
        values, vectors = eigsh(operator, k=1, which="LA", v0=start, tol=tolerance, maxiter=60)
    except ArpackError:
        values, vectors = np.linalg.eigh(gram / scale)
    return float(values[-1] * scale), vectors[:, -1]


def first_values(blocks: Floats) -> Floats:
    """Squared first singular value of each block of a stack."""
    return leading_eigenvalues(small_gram(blocks))


def leading_eigenvalues(grams: Floats) -> Floats:
    """First eigenvalue of each positive semi-definite matrix of a stack."""
    if _lapack_is_cheaper(grams, 3000):
        return np.linalg.eigvalsh(grams)[:, -1]
    return leading_eigenpairs(grams, values_only=True)[0]


def first_axes(blocks: Floats) -> tuple[Floats, Floats]:
    """Squared first singular value of each block, and the unit vector that its rows follow best."""
    first, vectors = leading_eigenpairs(small_gram(blocks))
    return first, _as_axes(vectors, blocks)


def _as_axes(vectors: Floats, blocks: Floats) -> Floats:
    """The axes (count, n) of ``blocks`` (count, m, n), from eigenvectors (count, min(m, n)) of their `small_gram`."""
    if blocks.shape[1] > blocks.shape[2]:
        return vectors
    return unit((vectors[:, None, :] @ blocks)[:, 0])


def first_axes_and_seconds(blocks: Floats, grams: Floats | None = None) -> tuple[Floats, Floats, Floats]:
    """What `first_axes` returns, and each block's squared second singular value. ``grams`` is their `small_gram`."""
    order = min(blocks.shape[1:])
    if order == 1:
        axes = unit(blocks[:, 0]) if blocks.shape[1] == 1 else np.ones((len(blocks), 1))
        return np.einsum("bij,bij->b", blocks, blocks), axes, np.zeros(len(blocks))
    grams = small_gram(blocks) if grams is None else grams
    if _lapack_is_cheaper(grams, 3000):
        values, vectors = np.linalg.eigh(grams)
        return values[:, -1], _as_axes(vectors[:, :, -1], blocks), np.maximum(values[:, -2], 0.0)
    first, vectors = leading_eigenpairs(grams)
    if order < LANCZOS_SIZE:
        second = np.linalg.eigvalsh(grams)[:, -2]
    else:
        second = np.array([_second_from_above(*problem) for problem in zip(grams, first, vectors)])
    return first, _as_axes(vectors, blocks), np.clip(second, 0.0, first)


def _second_from_above(gram: Floats, first: float, vector: Floats) -> float:
    """The second eigenvalue of a large matrix, given its first eigenpair. It can be a little too high, not too low."""
    tolerance = 1e-7
    # From another start: the first one has no part along a second copy of a repeated eigenvalue.
    second, _ = _lanczos(gram - first * np.outer(vector, vector), tolerance, seed=1)
    second *= 1 + tolerance
    # Only an exact value can tell whether the first is repeated.
    return second if second < first * (1 - tolerance) else float(np.linalg.eigvalsh(gram)[-2])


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
    """Rows whose inner products are ``matrix + shift * I``, and the least shift that allows it.

    With no shift, each product is right at the scale of its own two rows; otherwise, at that of the whole matrix.
    """
    rows = factor_gram(matrix)
    scale = np.sqrt(np.diag(matrix))
    if (np.abs(rows @ rows.T - matrix) <= 1e-11 * np.outer(scale, scale)).all():
        return rows, 0.0
    values, vectors = np.linalg.eigh(matrix)
    shift = float(max(-values[0], np.finfo(float).eps * values[-1]))
    return vectors * np.sqrt(values + shift), shift


def as_correlations(covariances: Floats) -> Floats:
    spread = np.sqrt(np.diag(covariances))
    return covariances / spread / spread[:, None]


def inner_products(vectors: Floats) -> Floats:
    """``vectors @ vectors.T``, in bands that threads can share."""
    gram = np.empty((len(vectors),) * 2)

    def fill(band: slice) -> None:
        np.matmul(vectors[band], vectors[: band.stop].T, out=gram[band, : band.stop])
        gram[: band.start, band] = gram[band, : band.start].T

    in_threads(fill, list(slices(len(vectors), 256))[::-1])
    return gram


def submatrix(matrix: Floats, rows: Ints, columns: Ints) -> Floats:
    """``matrix[np.ix_(rows, columns)]``, sooner."""
    if 8 * len(columns) <= matrix.shape[1]:
        return matrix.take(rows[:, None] * matrix.shape[1] + columns)
    # Whole rows are then quicker to copy than their cells are to pick.
    return np.concatenate([matrix.take(rows[part], axis=0).take(columns, axis=1) for part in slices(len(rows), 16)])
