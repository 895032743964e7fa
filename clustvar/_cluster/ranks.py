"""Columns as the normal scores of their ranks, so that skew and units do not matter. Arrays only."""

from typing import TypeAlias

import numpy as np
from scipy import special

from clustcore.association.null_law import spikiness_of
from clustcore.base.arrays import Floats, ratio, slices
from clustcore.numerics.threads import in_threads

Scale: TypeAlias = tuple[Floats, Floats]  # Increasing values and their scores, with straight lines in between.


def _middle_ranks(ordered: Floats, shares: Floats) -> Floats:
    """Of (q, n) values that are sorted along each row, as shares of the rows. Tied values get the same."""
    up_to = np.cumsum(shares, axis=1)
    below = up_to - shares
    is_tied = ordered[:, 1:] == ordered[:, :-1]
    if is_tied.any():
        below[:, 1:][is_tied] = 0.0
        up_to[:, :-1][is_tied] = 1.0
        below = np.maximum.accumulate(below, axis=1)
        up_to = np.minimum.accumulate(up_to[:, ::-1], axis=1)[:, ::-1]
    return (below + up_to) / 2


def normal_scores(values: Floats, weights: Floats | None) -> tuple[Floats, Floats]:
    """The scores of (n, p) values or holes, with mean 0 and variance 1 under the (n,) weights, and their spikiness."""
    n, p = values.shape
    scores = np.empty((p, n))
    spikiness = np.empty(p)

    def score(part: slice) -> None:
        block = np.ascontiguousarray(values[:, part].T)
        is_hole = np.isnan(block)
        order = np.argsort(np.where(is_hole, np.inf, block), axis=1)  # NaN would slow the sort down.
        ordered = np.take_along_axis(block, order, axis=1)
        shares = ~np.isnan(ordered) * (1.0 if weights is None else weights[order])
        shares /= np.maximum(shares.sum(axis=1, keepdims=True), 1e-300)
        is_same_order = weights is None and not is_hole.any() and (ordered[:, 1:] > ordered[:, :-1]).all()
        if is_same_order:  # Then one column's scores serve all.
            ordered = ordered[:1]
            shares = shares[:1]
        ranked = special.ndtri(np.clip(_middle_ranks(ordered, shares), 1e-12, 1 - 1e-12))
        ranked -= np.einsum("ij,ij->i", shares, ranked)[:, None]
        spread = np.sqrt(np.einsum("ij,ij,ij->i", shares, ranked, ranked))
        ranked *= ratio(spread > 1e-9, spread)[:, None]
        cubes = shares * ranked * ranked * ranked
        spikiness[part] = spikiness_of(cubes.sum(axis=1), np.einsum("ij,ij->i", cubes, ranked))
        np.put_along_axis(scores[part], order, ranked, axis=1)
        scores[part][is_hole] = np.nan

    in_threads(score, list(slices(p, 2**16 // n)), worthwhile=n * p > 2**20)
    return scores.T, spikiness


def thinned(scale: Scale, most: int) -> Scale:
    """With at most so many knots: the ends, and those on either side of even steps in the scores."""
    values, scores = scale
    if len(values) <= most:
        return scale
    above = np.searchsorted(scores, np.linspace(scores[0], scores[-1], most // 2)[1:-1])
    knots = np.unique(np.concatenate([[0, len(values) - 1], above - 1, above]))
    return values[knots], scores[knots]


def scale_of(column: Floats, weights: Floats | None) -> Scale:
    """What scores new values of a (n,) column with holes."""
    known = ~np.isnan(column)
    values, first = np.unique(column[known], return_index=True)
    return thinned((values, normal_scores(column[:, None], weights)[0][known, 0][first]), 1000)


def scale_of_levels(codes: Floats, merits: Floats, weights: Floats | None) -> Scale:
    """The scale that ranks a factor's levels by their (levels,) ``merits``. ``codes`` (n,) number them from 0."""
    levels = np.arange(len(merits), dtype=float)
    rounded = np.round(merits / (np.abs(merits).max() or 1.0), 9)  # Levels that are equal but for rounding are tied.
    return levels, np.interp(rounded, *scale_of(np.interp(codes, levels, rounded), weights))
