"""Correlations between the normal variables that are taken to lie behind ordinal ones."""

from collections.abc import Iterator

import numpy as np

from clustcore.base.arrays import Bools, Floats, Ints, slices
from clustvar._correlations.bivariate import LIMIT, fit_tables, thresholds
from clustvar._correlations.pearson import pair_moments
from clustvar._correlations.spearman import level_codes

MOST_VALUES = 10


def few_whole_numbers(values: Floats) -> Bools:
    """Which columns look like the answers on a rating scale."""
    whole = ((values == np.rint(values)) | np.isnan(values)).all(axis=0)
    whole[whole] = [len(np.unique(column[~np.isnan(column)])) <= MOST_VALUES for column in values.T[whole]]
    return whole


def _blocks(levels: Ints) -> Iterator[Ints]:
    """Sets of columns with the same number of levels, so that their tables stack, and few enough to fit in memory."""
    for size in np.unique(levels):
        columns = np.flatnonzero(levels == size)
        yield from (columns[part] for part in slices(len(columns), 512 // size))


def _indicators(codes: Ints, size: int) -> Floats:
    return (codes[:, None, :] == np.arange(1, size + 1)[:, None]).reshape(-1, codes.shape[1]).astype(float)


def polychoric(codes: Ints, weights: Floats) -> Floats:
    """The matrix for ordinal columns, given as their ``level_codes``."""
    levels, matrix = codes.max(axis=1), np.eye(len(codes))
    blocks = list(_blocks(levels))
    for place, first in enumerate(blocks):
        for second in blocks[place:]:
            r, c = levels[first[0]], levels[second[0]]
            crossed = np.zeros((len(first) * r, len(second) * c))
            for rows in slices(len(weights), 4096):
                crossed += (_indicators(codes[first, rows], r) * weights[rows]) @ _indicators(codes[second, rows], c).T
            i, j = np.nonzero((first[:, None] < second) | (first is not second))
            tables = crossed.reshape(len(first), r, len(second), c)[i, :, j, :]
            matrix[first[i], second[j]] = matrix[second[j], first[i]] = fit_tables(tables)
    return matrix


def _polyserial_factors(margins: Floats) -> Floats:
    """What turns a correlation with the level numbers into a polyserial one (Olsson, Drasgow and Dorans, 1982)."""
    shares, numbers = margins / margins.sum(axis=1, keepdims=True), np.arange(margins.shape[1])
    deviation = np.sqrt((shares * (numbers - (shares @ numbers)[:, None]) ** 2).sum(axis=1))
    return deviation * np.sqrt(2 * np.pi) / np.exp(-(thresholds(margins) ** 2) / 2).sum(axis=1)


def polyserial(codes: Ints, others: Floats, weights: Floats) -> Floats:
    """The correlations of ordinal columns (rows of the result) with continuous ones."""
    numbered = np.where(codes > 0, codes, np.nan).T
    matrix = pair_moments(np.hstack([numbered, others]), weights).correlations[: len(codes), len(codes) :]
    present = ~np.isnan(others) * weights[:, None]
    for i, column in enumerate(codes):
        margins = np.array([present[column == level].sum(axis=0) for level in range(1, column.max() + 1)]).T
        whole = margins.all(axis=1)
        matrix[i, whole] *= _polyserial_factors(margins[whole])
        for j in np.flatnonzero(~whole):  # A level that this pair's rows lack is not counted.
            pair = np.column_stack([np.where(present[:, j] > 0, numbered[:, i], np.nan), others[:, j]])
            matrix[i, j] = polyserial(level_codes(pair[:, :1]), pair[:, 1:], weights)[0, 0]
    return np.clip(matrix, -LIMIT, LIMIT)


def latent_correlations(values: Floats, weights: Floats, ordinal: Bools, pearson: Floats) -> Floats:
    """``pearson``, with polychoric and polyserial entries for the ``ordinal`` columns."""
    matrix, codes = pearson.copy(), level_codes(values[:, ordinal])
    matrix[np.ix_(ordinal, ordinal)] = polychoric(codes, weights)
    if ordinal.any() and not ordinal.all():
        mixed = polyserial(codes, values[:, ~ordinal], weights)
        matrix[np.ix_(ordinal, ~ordinal)], matrix[np.ix_(~ordinal, ordinal)] = mixed, mixed.T
    return matrix
