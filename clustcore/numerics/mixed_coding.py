"""Numeric and qualitative variables in the coding of PCAmix, as arrays.

A numeric variable becomes one standardised column, with missing values at the mean. A qualitative
one becomes a column ``(indicator - f) / sqrt(f)`` per level of frequency f, a missing value being in
no level. The coded table Z can be far larger than the data, so it is built a run of rows at a time.
With weights on the rows, every mean, frequency and product is weighted.
"""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from clustcore.base.arrays import Bools, Floats, Ints, ratio
from clustcore.numerics.cross_tables import cross_tables
from clustcore.numerics.linalg import factor_gram
from clustcore.numerics.moments import Moments, row_chunks
from clustcore.numerics.rounding import constant_columns


class Mixed:
    """``numbers`` holds the numeric columns; ``codes`` one row of level numbers (-1 if missing) per factor.

    ``weights`` of the rows are positive. They are kept with a mean of 1, or as None if they are all equal.
    """

    weights: Floats | None = None

    def __init__(self, numbers: Floats, codes: Ints, n_levels: Ints, weights: Floats | None = None) -> None:
        if weights is not None and np.ptp(weights):
            relative = weights / weights.max()
            self.weights = relative / relative.mean()
        self.numbers, self.codes, self.n_levels = numbers, codes, n_levels
        self.n, self.p1 = numbers.shape
        self.p = self.p1 + len(codes)
        widths = np.concatenate([np.ones(self.p1, dtype=np.intp), n_levels])
        self.owner = np.repeat(np.arange(self.p), widths)  # The variable of each coded column.
        self.first_column = np.cumsum(widths) - widths
        self.moments = Moments(numbers, self.weights)
        counts = [np.bincount(row + 1, self.weights, size + 1)[1:] for row, size in zip(codes, n_levels)]
        self.frequency = np.concatenate([np.empty(0), *counts]) / self.n
        self.spread = np.concatenate([self.moments.deviation(self.n), np.sqrt(self.frequency)])

    @property
    def centre(self) -> Floats:
        return np.concatenate([self.moments.mean, self.frequency])

    @property
    def effective_n(self) -> float:
        """Kish's number of unweighted rows that would be as precise."""
        return self.n if self.weights is None else float(self.n / (self.weights**2).mean())

    def known(self) -> Bools:
        """Where each variable has a value: (p, n)."""
        return np.vstack([~np.isnan(self.numbers.T), self.codes >= 0])

    def weights_of(self, rows: Any) -> Floats | None:
        return None if self.weights is None else self.weights[rows]

    def rooted(self, block: Any, rows: Any = slice(None)) -> Any:
        """Rows times the roots of their weights, so that plain products of columns are weighted ones."""
        return block if self.weights is None else block * np.sqrt(self.weights[rows, None])

    def resampled(self, rows: Ints) -> "Mixed":
        """These rows with their weights, coded afresh. A level that is not among them becomes a column of zeros."""
        return Mixed(self.numbers[rows], self.codes[:, rows], self.n_levels, self.weights_of(rows))

    def constant_in(self, rows: Ints) -> Bools:
        """Which variables take fewer than two values in these rows."""
        codes = self.codes[:, rows]
        varies = ((codes != codes.max(axis=1, keepdims=True)) & (codes >= 0)).any(axis=1)
        return np.concatenate([constant_columns(self.numbers[rows]), ~varies])

    def _standardised(self, numbers: Floats, columns: Any = slice(None)) -> Floats:
        block = self.moments.centred(numbers, columns)
        block /= np.where(self.moments.constant, 1.0, self.spread[: self.p1])[columns]
        return np.where(np.isnan(block), 0.0, block) if np.isnan(block.sum()) else block

    def _indicators(self, codes: Ints) -> Any:
        """A sparse matrix of rows by levels."""
        known = (codes >= 0).T
        levels = (codes.T + (self.first_column[self.p1 :] - self.p1))[known]
        ends = np.concatenate([[0], np.cumsum(known.sum(axis=1))])
        return sparse.csr_array((np.ones(len(levels)), levels, ends), shape=(len(known), len(self.frequency)))

    def indicators(self, columns: Ints) -> Floats:
        """The 0/1 columns for these coded columns, which must be levels."""
        variables = self.owner[columns]
        return (columns - self.first_column[variables] == self.codes[variables - self.p1].T).astype(float)

    def coded(self, columns: Ints | None = None) -> Floats:
        """Z, or some of its columns in increasing order."""
        columns = np.arange(len(self.owner)) if columns is None else columns
        numeric, levels = columns[columns < self.p1], columns[columns >= self.p1]
        block = self._standardised(self.numbers[:, numeric], numeric)
        if not len(levels):
            return block
        return np.hstack(
            [block, ratio(self.indicators(levels) - self.frequency[levels - self.p1], self.spread[levels])]
        )

    def first_rows(self, count: int, numeric: Ints) -> Floats:
        """The first rows of these ``numeric`` columns of Z."""
        return self._standardised(self.numbers[:count, numeric], numeric)

    def project(self, weights: Any, numbers: Floats, codes: Ints) -> Floats:
        """``Z @ weights`` for any rows, coded with this table's means and frequencies."""
        weights = sparse.csr_array(weights)  # Sparse sums run in one order, whatever the number of rows.
        per_level = sparse.diags(1 / self.spread[self.p1 :]) @ weights[self.p1 :] if len(codes) else None
        scores = np.empty((len(numbers), weights.shape[1]))
        for rows in row_chunks(len(numbers), self.p):
            scores[rows] = self._standardised(numbers[rows]) @ weights[: self.p1]
            if per_level is not None:
                scores[rows] += (self._indicators(codes[:, rows]) @ per_level).toarray() - self.frequency @ per_level
        return scores

    def by_variable(self, values: Floats) -> Floats:
        """Sum rows that stand for coded columns over each variable."""
        return values if self.p == len(values) else np.add.reduceat(values, self.first_column, axis=0)

    @cached_property
    def vectors(self) -> Floats:
        """One row per coded column, with inner products ``Z'Z / n``, and no longer than there are rows."""
        if self.n <= len(self.owner):
            return np.ascontiguousarray(self.rooted(self.coded()).T) / np.sqrt(self.n)
        return factor_gram(self._gram())

    def release_vectors(self) -> None:
        """Free the `vectors` of a wide table, which are as large as it and quick to make again."""
        if self.n <= len(self.owner):
            vars(self).pop("vectors", None)

    def _gram(self) -> Floats:
        p1, moments = self.p1, self.moments
        gram, mean = np.zeros((len(self.owner),) * 2), moments.remainder / moments.unit
        for rows in row_chunks(self.n, self.p):
            block = moments.shifted(self.numbers[rows])
            if (moments.count < self.n).any():
                block = np.where(np.isnan(block), mean, block)
            block = self.rooted(block, rows)
            gram[:p1, :p1] += block.T @ block
            if p1 and len(self.codes):
                gram[p1:, :p1] += self._indicators(self.codes[:, rows]).T @ self.rooted(block, rows)
        # Centring and scaling the small matrix saves passes over the large one.
        gram /= self.n
        gram[:, :p1] -= np.outer(np.concatenate([mean, self.frequency]), mean)
        if len(self.codes):
            gram[p1:, p1:] = self._joint_counts() / self.n - np.outer(self.frequency, self.frequency)
            gram[:p1, p1:] = gram[p1:, :p1].T
        inverse = ratio(np.concatenate([moments.unit, np.ones_like(self.frequency)]), self.spread)
        gram *= inverse
        gram *= inverse[:, None]
        return gram

    def _joint_counts(self) -> Floats:
        """How often each two levels occur together."""
        counts = np.diag(self.frequency * self.n)
        starts = self.first_column[self.p1 :] - self.p1
        for a, b, tables in cross_tables(self.codes, self.n_levels, self.weights, np.arange(len(self.codes))):
            down = starts[a, None, None] + np.arange(tables.shape[1])[:, None]
            across = starts[b, None, None] + np.arange(tables.shape[2])
            counts[down, across] = counts[across, down] = tables
        return counts

    def columns_of(self, variables: Ints) -> Ints:
        return np.flatnonzero(np.isin(self.owner, variables))

    def similarities(self, a: Ints, b: Ints) -> Floats:
        """Squared correlation, correlation ratio or squared canonical correlation, for sorted variables."""
        rows, columns = self.columns_of(a), self.columns_of(b)
        cross = self.vectors[rows] @ self.vectors[columns].T
        row_edges, column_edges = (
            np.append(np.searchsorted(self.owner[coded], variables), len(coded))
            for coded, variables in ((rows, a), (columns, b))
        )
        result = np.add.reduceat(np.add.reduceat(cross**2, row_edges[:-1], axis=0), column_edges[:-1], axis=1)
        for i in np.flatnonzero(a >= self.p1):
            for j in np.flatnonzero(b >= self.p1):
                down, across = slice(*row_edges[i : i + 2]), slice(*column_edges[j : j + 2])
                # R takes the second root of the uncentred problem, which differs when values are missing.
                uncentred = cross[down, across] + np.outer(self.spread[rows[down]], self.spread[columns[across]])
                result[i, j] = np.linalg.svd(uncentred, compute_uv=False)[1] ** 2
        return result
