"""Correlations between the normal variables that are taken to lie behind ordinal ones."""

import numpy as np

from clustcore.association.correlation import pair_moments
from clustcore.association.margins import normal_scores
from clustcore.base.arrays import Bools, Floats, Ints
from clustcore.numerics.cross_tables import cross_tables
from clustvar._correlations.bivariate import LIMIT, fit_tables, thresholds
from clustvar._correlations.spearman import level_codes

MOST_VALUES = 10


def few_whole_numbers(values: Floats) -> Bools:
    """Which columns look like the answers on a rating scale."""
    whole = ((values == np.rint(values)) | np.isnan(values)).all(axis=0)
    whole[whole] = [len(np.unique(column[~np.isnan(column)])) <= MOST_VALUES for column in values.T[whole]]
    return whole


def polychoric(codes: Ints, weights: Floats) -> Floats:
    """The matrix for ordinal columns, given as their ``level_codes``."""
    matrix = np.eye(len(codes))
    uneven = weights if np.ptp(weights) else None
    for i, j, tables in cross_tables(codes - 1, codes.max(axis=1), uneven, np.arange(len(codes))):
        matrix[i, j] = matrix[j, i] = fit_tables(tables)
    return matrix


def _polyserial_factors(margins: Floats) -> Floats:
    """What turns a correlation with the level numbers into a polyserial one (Olsson, Drasgow and Dorans, 1982)."""
    shares, numbers = margins / margins.sum(axis=1, keepdims=True), np.arange(margins.shape[1])
    deviation = np.sqrt((shares * (numbers - (shares @ numbers)[:, None]) ** 2).sum(axis=1))
    return deviation * np.sqrt(2 * np.pi) / np.exp(-(thresholds(margins) ** 2) / 2).sum(axis=1)


def polyserial(codes: Ints, others: Floats, weights: Floats) -> Floats:
    """The correlations of ordinal columns (rows of the result) with continuous ones."""
    numbered = np.where(codes > 0, codes, np.nan).T
    matrix = pair_moments(numbered, others, weights=weights).correlations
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


def efficiencies(values: Floats, weights: Floats, ordinal: Bools) -> Floats:
    """The (p,) squared correlations between the columns' normal scores and their latent variables.

    A latent correlation near 0 has the variance 1 / (n e_i e_j), where Pearson's has 1 / n.
    """
    result = np.ones(len(ordinal))
    for j, codes in zip(np.flatnonzero(ordinal), level_codes(values[:, ordinal])):
        mass = np.bincount(codes, weights)[1:]
        densities = np.exp(-(thresholds(mass[None])[0] ** 2) / 2) / np.sqrt(2 * np.pi)
        # Between two thresholds, the integral of z φ(z) is the fall in φ.
        result[j] = (normal_scores(mass / mass.sum()) @ np.diff(densities)) ** 2
    return result
