"""The inner products of the variables, and the component of any cluster of them."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from clustcore.base.arrays import Floats, Ints, ratio
from clustcore.numerics.linalg import LANCZOS_SIZE, leading_eigenpairs, unit

TIE = 1e-11  # Amounts that differ by less than this share are equal.


def top_pairs(matrix: Floats, count: int) -> tuple[Floats, Floats]:
    """The largest eigenvalues in falling order, and their eigenvectors as columns; zeros if there are too few."""
    order = len(matrix)
    wanted = min(count, order)
    values, vectors, found, _, failed = lapack.dsyevr(matrix.T, range="I", il=order - wanted + 1, iu=order)
    if failed or found != wanted:  # It can lose count among equal eigenvalues.
        values, vectors = (part[..., -wanted:] for part in np.linalg.eigh(matrix))
    values, vectors = values[wanted - 1 :: -1], vectors[:, ::-1]
    if wanted < count:
        return np.pad(values, (0, count - wanted)), np.pad(vectors, ((0, 0), (0, count - wanted)))
    return values, vectors


class Space:
    """Coded columns, given by the ``matrix`` of their inner products or, if that is much larger, as ``vectors``.

    ``owner`` has the variable of each column, in rising order: a qualitative variable has one column per level.
    """

    def __init__(self, owner: Ints, centroid: bool, *, matrix: Any = None, vectors: Any = None) -> None:
        if vectors is not None and len(vectors) <= 2 * vectors.shape[1]:
            matrix, vectors = vectors @ vectors.T, None
        self.owner, self.centroid, self.matrix, self.vectors = owner, centroid, matrix, vectors
        self.widths = np.bincount(owner)
        self.p, self.mixed = len(self.widths), bool(self.widths.max() > 1)
        diagonal = np.diag(matrix) if vectors is None else np.einsum("ij,ij->i", vectors, vectors)
        #: The most of each variable that one component can explain.
        self.variances = np.ones(self.p) if self.mixed else diagonal

    def columns(self, variables: Ints) -> Ints:
        return np.flatnonzero(np.isin(self.owner, variables)) if self.mixed else variables

    def by_variable(self, values: Floats, variables: Any = slice(None)) -> Floats:
        """Sum rows that stand for the columns of some variables over each variable."""
        if not self.mixed:
            return values
        widths = self.widths[variables]
        return np.add.reduceat(values, np.cumsum(widths) - widths, axis=0)

    def block(self, rows: Ints, columns: Ints) -> Floats:
        if self.vectors is not None:
            return self.vectors[rows] @ self.vectors[columns].T
        return self.matrix[rows[:, None], columns]

    def covariances(self, weights: Any) -> Floats:
        """Of every column with each of the combinations that are the rows of ``weights``."""
        return (weights @ self.matrix).T if self.vectors is None else self.vectors @ (weights @ self.vectors).T

    def eigenpairs(self, columns: Ints, count: int) -> tuple[Floats, Floats]:
        """`top_pairs` of the block of some columns."""
        rows = None if self.vectors is None else self.vectors[columns]
        if rows is not None and len(rows) > rows.shape[1]:
            values, axes = _top(rows.T @ rows, count)
            return values, unit((rows @ axes).T).T
        return _top(self.block(columns, columns) if rows is None else rows @ rows.T, count)


def _top(matrix: Floats, count: int) -> tuple[Floats, Floats]:
    if count == 1 and len(matrix) >= LANCZOS_SIZE:
        values, vectors = leading_eigenpairs(matrix[None])
        return values, vectors.T
    return top_pairs(matrix, count)


class Subset:
    """Some variables, and their component of variance 1: ``weights`` on their columns, which ``explained`` so much."""

    def __init__(self, space: Space, members: Ints) -> None:
        self.space, self.members, self.columns = space, members, space.columns(members)
        self.variation = float(space.variances[members].sum())
        if space.centroid:
            self.axis, self.explained = np.full(len(members), len(members) ** -0.5), self._centroid_variance()
        else:  # The second eigenpair of a large cluster is dear, and most clusters never need it.
            values, vectors = self.pairs if len(self.columns) < LANCZOS_SIZE else space.eigenpairs(self.columns, 1)
            self.axis, self.explained = vectors[:, 0], float(values[0])
        self.weights = self.axis * (self.explained**-0.5 if self.explained > 0 else 0.0)

    def _centroid_variance(self) -> float:
        space, members = self.space, self.members
        if space.vectors is None:
            total = space.block(members, members).sum()
        else:
            total = (space.vectors[members].sum(axis=0) ** 2).sum()
        return float(total / len(members)) if abs(total) > TIE * self.variation else 0.0

    @cached_property
    def pairs(self) -> tuple[Floats, Floats]:
        """The first two eigenpairs of the coded columns."""
        return self.space.eigenpairs(self.columns, 2)

    def dimensions(self, count: int) -> tuple[Floats, Floats]:
        """The first eigenpairs of the members. A qualitative one is the scores of its levels on the component."""
        if len(self.columns) == len(self.members):
            return self.pairs if count == 2 else self.space.eigenpairs(self.columns, count)
        place = np.repeat(np.arange(len(self.members)), self.space.widths[self.members])
        scores, left = self.axis.copy(), np.arange(len(place))
        # A member unrelated to the component has no such scores, and takes those of the component of the rest.
        while len(left := left[np.bincount(place, scores**2)[place[left]] < TIE]):
            scores[left] = self.space.eigenpairs(self.columns[left], 1)[1][:, 0]
        scores /= np.sqrt(np.bincount(place, scores**2))[place]
        combine = sparse.csr_array((scores, (place, np.arange(len(place)))))
        return top_pairs(combine @ (combine @ self.space.block(self.columns, self.columns)).T, count)

    @cached_property
    def second(self) -> float:
        """The second eigenvalue; NaN for a lone member."""
        if len(self.members) == 1:
            return np.nan
        first, second = self.dimensions(2)[0]
        return float(second) if abs(second) > 1e-14 * first else 0.0

    @cached_property
    def signed_weights(self) -> Floats:
        """Those of the numeric members have a positive sum, or else the first weight is positive."""
        space, axis = self.space, self.axis
        total = axis[space.widths[space.owner[self.columns]] == 1].sum()
        return self.weights * np.sign(total if abs(total) > 1e-9 else axis[np.argmax(np.abs(axis) > 1e-9)])


def r_squared(space: Space, covariances: Floats, variables: Any = slice(None)) -> Floats:
    """R², or the correlation ratio, from the covariances of the variables' columns with components."""
    return ratio(space.by_variable(covariances**2, variables).T, space.variances[variables]).T
