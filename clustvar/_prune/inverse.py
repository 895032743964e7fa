"""How well each variable is predicted by all the others, from one inverse that is updated as they leave. Arrays only.

A variable is a *block*: an orthonormal basis (n, width) of its centred columns. If G holds the inner products of all
the blocks, the inverse of a block on the diagonal of G⁻¹ is the covariance that the others leave unexplained.
"""

import numpy as np
from scipy.linalg import solve_triangular

from clustcore.base.arrays import Bools, Floats, Ints, ratio
from clustcore.base.checks import check_memory
from clustcore.numerics.rounding import CANCELLED

RIDGE = 1e-9  # Its square is added to G, so that exact dependencies have an inverse. It is far above rounding.
SLIGHT = 1e-6  # A smaller standardised coefficient is no part of a dependency.
SHRINKAGE = 1e4  # A row of the root that updates have shrunk by more has lost four digits, and is computed afresh.
MOST_COLUMNS = 5000  # For one inverse.
MOST_UPDATED = 2000  # For one that is updated after each variable.


def check_size(shape: tuple[int, ...], most: int, name: str) -> None:
    """Refuse at once a table whose inverse would take too long, or too much memory."""
    n, columns = shape
    remedy = "Drop identifiers and other factors with many levels, or first drop columns with prune(X, threshold)."
    if columns > most:
        raise ValueError(f"{name} would be coded in {columns:,} columns, and the limit is {most:,}. {remedy}")
    check_memory(4 * n * columns, f"Coding {name} in {n:,} rows of {columns:,} columns", "Take a sample of the rows.")


def dummies(codes: Ints) -> Floats:
    """An indicator (n, levels - 1) for each level that occurs in ``codes`` (n,), but the first."""
    return (codes[:, None] == np.unique(codes)[1:]).astype(float)


def standardised(columns: Floats, weights: Floats | None = None) -> Floats:
    """Columns (n, k) that vary, centred and of length 1. Rows are multiplied by the roots of their weights."""
    shifted = columns - columns[0]  # A large mean would leave its rounding in every row.
    shifted /= np.abs(shifted).max(axis=0)
    centred = shifted - np.average(shifted, axis=0, weights=weights) if shifted.size else shifted
    if weights is not None:
        centred *= np.sqrt(weights)[:, None]
    return centred / np.linalg.norm(centred, axis=0)


def basis(columns: Floats) -> Floats:
    """The block (n, rank) that spans `standardised` columns (n, k)."""
    if columns.shape[1] < 2:
        return columns
    axes, lengths, _ = np.linalg.svd(columns, full_matrices=False)
    return axes[:, lengths > CANCELLED]


class Inverse:
    """G⁻¹ for the variables that are ``present``, kept as a root W with G⁻¹ = W W′, which loses half as many digits."""

    def __init__(self, blocks: list[Floats]) -> None:
        self.widths = np.array([block.shape[1] for block in blocks])
        self.present: Bools = self.widths > 0
        self._owner = np.repeat(np.arange(len(blocks)), self.widths)
        self._starts = np.cumsum(self.widths) - self.widths
        # The same inner products, in few rows.
        self._columns: Floats = np.asarray(np.linalg.qr(np.hstack(blocks), mode="r"))
        self._invert()

    def _invert(self) -> None:
        used = self.present[self._owner]
        identity = np.eye(used.sum())
        triangle = np.linalg.qr(np.vstack([self._columns[:, used], RIDGE * identity]), mode="r")
        self._root = np.zeros((len(used), len(identity)))  # An absent variable has rows of zeros.
        if used.any():
            self._root[used] = solve_triangular(triangle, identity)
        self._first_lengths = np.linalg.norm(self._root, axis=1)

    def _span(self, j: int) -> slice:
        return slice(self._starts[j], self._starts[j] + self.widths[j])

    def _by_variable(self, rows: Floats) -> Floats:
        """The length (p,) of each variable's part of ``rows`` (columns, k)."""
        return np.sqrt(np.bincount(self._owner, np.einsum("ij,ij->i", rows, rows), len(self.widths)))

    def _axes(self, j: int) -> tuple[Floats, Floats, Floats]:
        """The singular value decomposition of a variable's rows of the root."""
        rows = self._root[self._span(j)]
        if len(rows) > 1:
            return np.linalg.svd(rows, full_matrices=False)
        length = np.linalg.norm(rows, axis=1)
        return np.ones((1, 1)), length, rows / length

    def remove(self, j: int) -> None:
        """Take a variable out, in time proportional to the size of G."""
        directions = self._axes(j)[2]
        self._root -= (self._root @ directions.T) @ directions
        self._root[self._span(j)] = 0
        self.present[j] = False
        shrunk = SHRINKAGE * np.linalg.norm(self._root, axis=1) < self._first_lengths
        if (shrunk & self.present[self._owner]).any():
            self._invert()

    def unexplained(self, j: int) -> tuple[Floats, Floats]:
        """Axes (width, width) of a present variable, and the share of each (width,) that the others do not predict.

        The best predicted axis comes first, and one that is predicted exactly has 0.
        """
        axes, lengths, directions = self._axes(j)
        shares = lengths**-2.0
        for axis in np.flatnonzero(lengths > SLIGHT / RIDGE):
            # A small part of a large total is exact although its share is not tiny: the ridge made that share.
            if shares[axis] < CANCELLED**2 or RIDGE * np.linalg.norm(self._root @ directions[axis]) > 0.5:
                shares[axis] = 0
        return axes, shares

    def unexplained_outside(self, absent: list[int]) -> list[tuple[Floats, Floats]]:
        """`unexplained` for each of some variables that were removed."""
        if not absent:
            return []
        targets = np.hstack([self._columns[:, self._span(j)] for j in absent])
        fits = np.split(self.fitted(self._columns.T @ targets), np.cumsum(self.widths[absent])[:-1], axis=1)
        spectra = [np.linalg.eigh(np.eye(fit.shape[1]) - fit.T @ fit) for fit in fits]
        return [(axes, shares.clip(0, 1)) for shares, axes in spectra]

    def fitted(self, products: Floats) -> Floats:
        """From targets' inner products with the blocks (columns, k), their predictions in an orthonormal basis."""
        return self._root.T @ products

    def coefficients(self, fitted: Floats) -> Floats:
        """The size (p,) of each variable's coefficients in these predictions."""
        return self._by_variable(self._root @ fitted)

    def parts(self, j: int) -> Floats:
        """The size (p,) of the others' partial correlations with a variable's exact axes, or else its best one."""
        directions = self._axes(j)[2]
        chosen = max(1, np.count_nonzero(self.unexplained(j)[1] == 0))
        sizes = ratio(self.coefficients(directions[:chosen].T), self.involvement())
        sizes[j] = 0
        return sizes

    def involvement(self) -> Floats:
        """Grows with the inflation (p,), but stays finite: in an exact dependency, the largest term has the most."""
        return self._by_variable(self._root)

    def inflation(self) -> Floats:
        """The generalised variance inflation factors (p,); NaN for an absent variable."""
        lengths = self.involvement()
        factors = np.where(self.present, lengths**2, np.nan)
        with np.errstate(divide="ignore", over="ignore"):
            for j in np.flatnonzero((self.present & (self.widths > 1)) | (lengths > SLIGHT / RIDGE)):
                factors[j] = 1 / self.unexplained(int(j))[1].prod()
        return np.maximum(factors, 1)
