"""One pass over all the pairs of variables: their correlations, and each one's best link. Arrays only."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from clustcore.association.correlation import pair_moments
from clustcore.association.null_law import evidence, p_value_of_evidence
from clustcore.base.arrays import Bools, Floats, Ints, ratio, slices
from clustcore.numerics.linalg import factor_symmetric, unit
from clustvar._cluster.normal_scores import Scale
from clustvar._cluster.variables import Correlated

FEWEST_SHARED = 5  # The correlation of a pair with fewer rows is not used.
MOST_PAIRWISE = 1000  # A wide table with holes and more variables is too large for the matrix of its pairs.
CELLS = 2**21  # Of the matrix, at a time.
WEAKEST_LINK = 0.1
NOISE_KEPT = 0.05  # The share of unrelated variables that may start a group. In a small table, ten of them may.
COPY = 0.98  # From this correlation on, two columns are one measurement, such as a length in two units.
DERIVED = 0.88  # From this one on they are too, such as an age and its band, if the next closest column
FURTHER = 0.12  # is at least so much further away.
MOST_INFERRED = 5e9  # Pairs without rows, times the cells of the matrix.

Block = tuple[slice, Floats, Floats]  # Some variables, and their correlations and rows shared with all p.


@dataclass
class Links:
    """What the pairs say of each of p variables. All the arrays are (p,).

    Attributes
    ----------
    strength
        The sum of its squared correlations.
    chance
        The probability of a link as strong as its best, if it were unrelated to all the others.
    copy_of
        Its closest copy, or itself if it has none.
    unseen
        The number of variables with which it shares too few rows.
    """

    strength: Floats
    chance: Floats
    copy_of: Ints
    unseen: Ints

    def related(self) -> Ints:
        """The variables that may start a group. Leaving out the rest spares the tree its worst case, noise."""
        return np.flatnonzero(self.chance < max(NOISE_KEPT, min(10 / len(self.chance), 1.0)))


def _unseen(correlations: Floats, rows: Floats) -> Bools:
    return (rows < FEWEST_SHARED) & (correlations == 0)


def _links(blocks: Iterator[Block], spikiness: Floats, is_original: Bools) -> Links:
    p = len(spikiness)
    links = Links(np.zeros(p), np.ones(p), np.arange(p), np.zeros(p, dtype=np.intp))
    for part, correlations, rows in blocks:
        own = np.arange(part.start, part.stop)
        places = np.arange(len(own))
        sizes = np.abs(correlations)
        sizes[:, ~is_original] = 0.0
        sizes[~is_original[part]] = 0.0
        sizes[places, own] = 0.0
        links.strength[part] = np.einsum("ij,ij->i", sizes, sizes)
        closest = sizes.argmax(axis=1)
        closeness = sizes[places, closest]
        of_closest = evidence(closeness, rows[places, closest], spikiness[own] * spikiness[closest])
        if spikiness.any() or rows.min() < rows.max():
            best = (evidence(sizes, rows, np.outer(spikiness[own], spikiness)) * (sizes > WEAKEST_LINK)).max(axis=1)
            links.unseen[part] = np.count_nonzero(_unseen(correlations, rows), axis=1)
        else:
            best = of_closest * (closeness > WEAKEST_LINK)
        links.chance[part] = np.minimum(p_value_of_evidence(best) * (p - 1), 1.0)
        sizes[places, closest] = 0.0
        is_derived = (closeness >= DERIVED) & (sizes.max(axis=1) <= closeness - FURTHER)
        is_copy = (is_derived | (closeness >= COPY)) & (p_value_of_evidence(of_closest) * p**2 < 1e-3)
        links.copy_of[part] = np.where(is_copy, closest, own)
    return links


def _parts(p: int) -> Iterator[slice]:
    return slices(p, CELLS // max(p, 1))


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

    If k is in the group of i, and l in that of j, the model has r(i, j) r(k, l) = r(i, l) r(k, j). That is solved by
    least squares over all k and l, each weighted by its closeness to i or j.
    """
    pairs = np.argwhere(np.triu(unseen))
    if not len(pairs) or len(pairs) * unseen.size > MOST_INFERRED:
        return correlations
    seen = correlations - np.eye(len(correlations))
    filled = correlations.copy()
    for run in slices(len(pairs), CELLS // len(seen)):
        i, j = pairs[run].T
        near_i = seen[i] ** 2 * ~unseen[j]
        near_j = seen[j] ** 2 * ~unseen[i]
        products = ((near_i * seen[j]) @ seen * (near_j * seen[i])).sum(axis=1)
        squares = (near_i @ seen**2 * near_j).sum(axis=1)
        filled[i, j] = filled[j, i] = np.clip(products / (squares + 1e-3), -0.95, 0.95)  # With no anchor, it stays 0.
    return filled


def from_matrix(correlations: Floats, rows: Floats, spikiness: Floats, is_original: Bools) -> tuple[Correlated, Links]:
    """From the (p, p) correlations, and the rows behind each of them."""
    links = _links(((part, correlations[part], rows[part]) for part in _parts(len(rows))), spikiness, is_original)
    uniform = rows.min() == rows.max()
    presence = np.sqrt(rows[:, :1]) if uniform else _vectors_of(rows)
    correlations = _with_unseen_inferred(correlations, _unseen(correlations, rows))
    return Correlated(_vectors_of(correlations), presence, spikiness, np.ones(len(rows))), links


def _wide_vectors(scores: Floats, root_weights: Floats) -> Floats:
    """The (p, n) vectors of (n, p) normal scores. They are exact if there are no holes.

    Zeros in the holes shrink a pair's correlation by the cosine of its two patterns of presence. Each vector is
    lengthened by its part in those cosines, which undoes that on average.
    """
    vectors = unit(np.nan_to_num(scores.T) * root_weights)
    patterns = unit(~np.isnan(scores.T) * root_weights)
    overlap = (patterns @ patterns.sum(axis=0) - 1) / (len(patterns) - 1)
    return vectors * ratio(np.sqrt(overlap.mean()), overlap)[:, None]


def from_scores(
    scores: Floats, weights: Floats | None, scales: list[Scale], discount: Floats, is_original: Bools
) -> tuple[Correlated, Links]:
    """From (n, p) normal scores with holes. Each variable's correlations are multiplied by its (p,) ``discount``."""
    spikiness = np.array([scale.spikiness for scale in scales])
    n, p = scores.shape
    shares = np.ones(n) if weights is None else weights / weights.max()
    # In a short table, the best pair of coarse columns agrees better by chance than normal ones would.
    coarse = np.mean([len(scale.values) <= 3 for scale in scales])
    worth = max(1 - 2 * np.log(p) * coarse / n, 0.25)
    least_rows = min(FEWEST_SHARED, n)
    complete = not np.isnan(scores).any()

    if p <= n or (p <= MOST_PAIRWISE and not complete):
        moments = pair_moments(scores, weights=weights, least_rows=least_rows)
        correlations = moments.correlations * np.outer(discount, discount)
        np.fill_diagonal(correlations, 1.0)
        return from_matrix(correlations, moments.effective_count * worth, spikiness, is_original)

    vectors = _wide_vectors(scores, np.sqrt(shares)) * discount[:, None]

    effective_n = shares.sum() ** 2 / (shares**2).sum()  # By Kish.

    def block(part: slice) -> Block:
        if complete:
            return part, vectors[part] @ vectors.T, np.broadcast_to(effective_n * worth, (part.stop - part.start, p))
        moments = pair_moments(scores[:, part], scores, weights=weights, least_rows=least_rows)
        return part, moments.correlations * np.outer(discount[part], discount), moments.effective_count * worth

    presence = np.full((p, 1), np.sqrt(n)) if complete else ~np.isnan(scores.T)
    return Correlated(vectors, presence * np.sqrt(worth * effective_n / n), spikiness, np.ones(p)), _links(
        map(block, _parts(p)), spikiness, is_original
    )
