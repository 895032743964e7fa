"""Rank correlations, with the ranks taken within each pair's rows."""

import numpy as np

from clustcore.base.arrays import Floats, Ints, slices


def level_codes(values: Floats) -> Ints:
    """One row for each column: its distinct values numbered in order from 1, and 0 for a hole."""
    codes = np.zeros(values.shape[::-1], dtype=np.intp)
    for row, column in zip(codes, values.T):
        seen = ~np.isnan(column)
        row[seen] = np.unique(column[seen], return_inverse=True)[1] + 1
    return codes


def _unit_ranks(codes: Ints, weights: Floats) -> Floats:
    """Centred mid-ranks along each row, times the roots of the weights, with length 1.

    A value's rank is the weight below it and half its own, which is what repeating the rows would give.
    """
    width = int(codes.max()) + 1
    cells = codes + width * np.arange(len(weights))[:, None]
    mass = np.bincount(cells.ravel(), weights.ravel(), width * len(weights)).reshape(-1, width)
    below = mass.cumsum(axis=1)
    ranks = below - mass / 2 - below[:, -1:] / 2
    ranks /= np.sqrt((mass * ranks**2).sum(axis=1, keepdims=True))
    return ranks.ravel()[cells] * np.sqrt(weights)


def spearman(values: Floats, weights: Floats) -> Floats:
    """The matrix for columns that vary within every pair's rows."""
    codes = level_codes(values)
    seen = codes > 0
    ranks = _unit_ranks(codes, seen * weights)
    matrix = ranks @ ranks.T
    # Those ranks are right only for two columns with the same holes.
    pattern = np.unique([np.packbits(row).tobytes() for row in seen], return_inverse=True)[1]
    for i in range(len(codes)):
        others = np.flatnonzero(pattern[:i] != pattern[i])
        for part in slices(len(others), 2**17 // len(weights)):
            j = others[part]
            shared = seen[j] * (seen[i] * weights)
            matrix[i, j] = matrix[j, i] = (_unit_ranks(codes[i], shared) * _unit_ranks(codes[j], shared)).sum(axis=1)
    return matrix
