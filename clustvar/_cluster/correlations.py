"""From normal scores or a matrix to the correlations that the search works on. Arrays only."""

import numpy as np

from clustcore.association.correlation import pair_moments
from clustcore.base.arrays import Bools, Floats, Ints, ratio, slices
from clustcore.numerics.linalg import factor_symmetric, unit
from clustvar._cluster.variables import Correlated

FEWEST_SHARED = 5  # The correlation of a pair with fewer rows is not used.


def _vectors_of(matrix: Floats) -> Floats:
    """The (p, m) vectors whose inner products are nearest to a symmetric (p, p) matrix."""
    vectors, shift = factor_symmetric(matrix)
    if not shift:
        return vectors
    shifted = np.einsum("ij,ij->j", vectors, vectors)  # The eigenvalues, plus the shift.
    positive = shifted > shift
    return vectors[:, positive] * np.sqrt(1 - shift / shifted[positive])


def _with_unseen_inferred(correlations: Floats, unseen: Bools) -> Floats:
    """Fill the (p, p) ``unseen`` cells, which are 0, from the variables that were seen with both of a pair.

    If k is in the group of i, and l in that of j, the model has the tetrad r(i, j) r(k, l) = r(i, l) r(k, j). That is
    solved by least squares over all k and l, each weighted by its closeness to i or j.
    """
    pairs = np.argwhere(np.triu(unseen))
    if not 0 < len(pairs) * unseen.size < 5e9:
        return correlations
    seen = correlations - np.eye(len(correlations))
    filled = correlations.copy()
    for run in slices(len(pairs), 2**21 // len(seen)):
        i, j = pairs[run].T
        near_i = seen[i] ** 2 * ~unseen[j]
        near_j = seen[j] ** 2 * ~unseen[i]
        products = ((near_i * seen[j]) @ seen * (near_j * seen[i])).sum(axis=1)
        squares = (near_i @ seen**2 * near_j).sum(axis=1)
        filled[i, j] = filled[j, i] = np.clip(products / (squares + 1e-3), -0.95, 0.95)  # With no anchor, it stays 0.
    return filled


def from_matrix(correlations: Floats, rows: Floats, spikiness: Floats) -> tuple[Correlated, Ints]:
    """From the (p, p) correlations, and the rows behind each; with each variable's number of pairs without rows."""
    presence = np.sqrt(rows[:, :1]) if rows.min() == rows.max() else _vectors_of(rows)
    unseen = (rows < FEWEST_SHARED) & (correlations == 0)
    vectors = _vectors_of(_with_unseen_inferred(correlations, unseen))
    return Correlated(vectors, presence, spikiness, np.ones(len(rows))), unseen.sum(axis=1)


def from_scores(scores: Floats, weights: Floats | None, spikiness: Floats, discount: Floats) -> tuple[Correlated, Ints]:
    """From (n, p) normal scores with holes. Each variable's correlations are multiplied by its (p,) ``discount``."""
    n, p = scores.shape
    shares = np.ones(n) if weights is None else weights / weights.max()
    # In a short table, the best pair of coarse columns agrees better by chance than normal ones would.
    n_distinct = 1 + (np.diff(np.sort(scores[:100], axis=0), axis=0) > 0).sum(axis=0)
    worth = max(1 - 2 * np.log(p) * np.mean(n_distinct <= 3) / n, 0.25)
    known = ~np.isnan(scores.T)
    is_complete = known.all()
    if p <= n or (p <= 1000 and not is_complete):
        moments = pair_moments(scores, weights=weights, least_rows=min(FEWEST_SHARED, n))
        correlations = moments.correlations * np.outer(discount, discount)
        np.fill_diagonal(correlations, 1.0)
        return from_matrix(correlations, moments.effective_count * worth, spikiness)

    vectors = unit(np.where(known, scores.T, 0.0) * np.sqrt(shares)) * discount[:, None]
    if not is_complete:
        # Zeros in the holes shrink a pair's correlation by the cosine of its two patterns of presence. Each vector is
        # lengthened by its part in those cosines, which undoes that on average.
        patterns = unit(known * np.sqrt(shares))
        overlap = (patterns @ patterns.sum(axis=0) - 1) / (p - 1)
        vectors *= ratio(np.sqrt(overlap.mean()), overlap)[:, None]
    effective_n = shares.sum() ** 2 / (shares**2).sum()  # By Kish.
    presence = (np.full((p, 1), np.sqrt(n)) if is_complete else known) * np.sqrt(worth * effective_n / n)
    return Correlated(vectors, presence, spikiness, np.ones(p)), np.zeros(p, dtype=np.intp)
