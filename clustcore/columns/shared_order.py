"""One order for the levels that several columns share, by common optimal scaling.

The levels get one set of scores that makes the strongest correlations between the columns as large as possible,
whatever their signs. The order of the scores stands only if the association is beyond chance, if each level is told
from the next, and if it is more than a habit of giving the same answer twice.
"""

import zlib
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy import linalg, special

from clustcore.base.arrays import Bools, Floats, Ints
from clustcore.numerics.cross_tables import cross_tables
from clustcore.numerics.threads import one_thread

MOST_LEVELS = 12
MOST_COLUMNS = 120  # The cost grows with their square, and a sample this large has enough related pairs.
MOST_PAIRS = 200
FEW_PAIRS = 20  # Choosing so few by their own strength adds little bias.
FEWEST_ROWS = 20
ROUNDS = 8
CHANCE = 0.005  # At most, of finding a related pair among independent columns.
LEAST_STEP = 1.5  # Standard errors between neighbouring levels.
LEAST_NEARNESS = 3.0  # Standard errors by which two answers that differ are nearer than chance.
CLEAR_LEAD = 0.15  # With normal traits, the second canonical correlation over the first is about the first.


@dataclass(frozen=True)
class ColumnPairs:
    """Pairs of columns (m,) with their cross-tables (m, levels, levels)."""

    first: Ints
    second: Ints
    tables: Floats

    def at(self, places: Ints) -> "ColumnPairs":
        return ColumnPairs(self.first[places], self.second[places], self.tables[places])

    @property
    def sizes(self) -> Floats:
        return self.tables.sum(axis=(1, 2))

    @property
    def expected(self) -> Floats:
        """The tables of independent columns with the same margins."""
        return self.tables.sum(axis=2)[:, :, None] * self.tables.sum(axis=1)[:, None, :] / self.sizes[:, None, None]


def shared_order(codes: Ints, n_levels: int) -> Ints | None:
    """The levels from one end of their common order to the other, or None if the data shows none.

    Parameters
    ----------
    codes : array of int, shape (n, q)
        Levels from 0, with -1 for a hole. Items may be reversed, and may belong to unrelated scales.
    n_levels : int

    Returns
    -------
    array of int, shape (n_levels,), or None
        The code of the lowest level, then of the next. The data cannot tell which end is high: the one that the answers
        lean to comes last. The order of the columns does not matter.

    Notes
    -----
    Three levels say little: loyalty to two brands, but not to a third, gives the tables of an order.

    Examples
    --------
    >>> import numpy as np
    >>> from clustcore.columns.shared_order import shared_order
    >>> rng = np.random.default_rng(0)
    >>> places = np.digitize(rng.normal(size=(300, 1)) + rng.normal(size=(300, 5)), [-1.5, -0.5, 0.5])
    >>> shared_order(np.array([2, 0, 3, 1])[places], 4).tolist()
    [2, 0, 3, 1]
    """
    if codes.shape[1] < 2 or len(codes) < FEWEST_ROWS or not 2 <= n_levels <= MOST_LEVELS:
        return None
    columns = _sampled(codes)
    counts = np.bincount(columns.ravel() + 1, minlength=n_levels + 1)[1:]
    if not counts.all():
        return None
    with one_thread():
        pairs = _informative_pairs(columns, n_levels)
        if not len(pairs.first):
            return None
        fits = [_scaling(pairs, start, counts) for start in _starts(pairs, counts)]
        scores = max(fits, key=lambda scores: np.sum(_strengths(pairs, scores) ** 4))
        order = np.argsort(scores)
        if not _is_ordinal(columns, pairs, scores):
            return None
    lean = counts[order] @ (2 * np.arange(n_levels) - (n_levels - 1))
    return order if (lean, order[-1]) > (0, order[0]) else order[::-1]


def _sampled(codes: Ints) -> Ints:
    """Some of the columns as rows (q, n), chosen and sorted by their content alone."""
    columns = np.ascontiguousarray(codes.T, dtype=np.int8)
    checksums = [zlib.crc32(column.tobytes()) for column in columns]
    return columns[np.argsort(checksums)[:MOST_COLUMNS]]


def _informative_pairs(columns: Ints, n_levels: int) -> ColumnPairs:
    """The pairs with enough rows. Copies and recodes are left out, since they fit any order."""
    q = len(columns)
    stacks = cross_tables(columns, np.full(q, n_levels), None, np.arange(q))
    pairs = ColumnPairs(*map(np.concatenate, zip(*stacks)))
    matched = np.minimum(pairs.tables.max(axis=1).sum(axis=1), pairs.tables.max(axis=2).sum(axis=1))
    return pairs.at((pairs.sizes >= FEWEST_ROWS) & (matched < 0.98 * pairs.sizes))


def _starts(pairs: ColumnPairs, counts: Ints) -> Floats:
    """The leading axes of all the tables together. A habit of extreme answers can outweigh the order on the first."""
    root = np.sqrt(counts)
    residuals = (pairs.tables - pairs.expected) / np.outer(root, root)
    stacked = np.concatenate([residuals, residuals.transpose(0, 2, 1)]).reshape(-1, len(counts))
    axes = np.linalg.eigh(stacked.T @ stacked)[1]
    return axes.T[::-1][: min(3, len(counts) - 1)] / root


def _correlations(pairs: ColumnPairs, scores: Floats) -> Floats:
    sizes = pairs.sizes
    margins = np.array([pairs.tables.sum(axis=2), pairs.tables.sum(axis=1)]) / sizes[:, None]
    scores = (scores - scores.mean()) / (np.ptp(scores) or 1)
    means = margins @ scores
    variances = np.maximum(margins @ scores**2 - means**2, 1e-9)
    return (pairs.tables @ scores @ scores / sizes - means.prod(axis=0)) / np.sqrt(variances.prod(axis=0))


def _strengths(pairs: ColumnPairs, scores: Floats) -> Floats:
    """Each correlation in standard errors."""
    return _correlations(pairs, scores) * np.sqrt(pairs.sizes)


def _indirect_strengths(pairs: ColumnPairs, scores: Floats, q: int) -> Floats:
    """Each pair's strength through the other columns. Chosen by its own, a pair's noise would suit the order."""
    direct = np.zeros((q, q))
    direct[pairs.first, pairs.second] = direct[pairs.second, pairs.first] = _strengths(pairs, scores)
    return (direct @ direct)[pairs.first, pairs.second]


def _strongest(pairs: ColumnPairs, strengths: Floats) -> tuple[ColumnPairs, Floats]:
    """The pairs that carry the association, and their strengths. Unrelated ones would add only noise."""
    places = np.flatnonzero(np.abs(strengths) >= 0.4 * np.abs(strengths).max())
    # Spread evenly: the very strongest of many are those whose noise happens to suit the scores.
    places = places[:: len(places) // MOST_PAIRS + 1]
    return pairs.at(places), strengths[places]


def _scaling(pairs: ColumnPairs, scores: Floats, counts: Ints) -> Floats:
    """Alternate between the strongest pairs for the scores, and the best scores for those pairs."""
    for _ in range(ROUNDS):
        chosen, strengths = _strongest(pairs, _strengths(pairs, scores))
        between = np.tensordot(strengths, chosen.tables - chosen.expected, 1)
        margins = np.concatenate([chosen.tables.sum(axis=1), chosen.tables.sum(axis=2)])
        weighted = margins * np.tile(np.abs(strengths), 2)[:, None]
        within = np.diag(weighted.sum(axis=0)) - weighted.T @ (margins / np.tile(chosen.sizes, 2)[:, None])
        # Constant scores have no variance, so the ridge keeps the problem definite.
        ridge = np.diag(counts / counts.sum()) * (1e-6 * np.trace(within) + 1e-9)
        scores = linalg.eigh(between + between.T, within + ridge)[1][:, -1]
    return scores


def _skips_levels(places: Ints, n_levels: int) -> bool:
    """Whether many of the (q, n) columns lack a level between two that are common in them, as mere codes do."""
    counts = np.array([np.bincount(column + 1, minlength=n_levels + 1)[1:] for column in places])
    below = np.maximum.accumulate(counts, axis=1)
    above = np.maximum.accumulate(counts[:, ::-1], axis=1)[:, ::-1]
    return bool(((counts == 0) & (np.minimum(below, above) >= FEWEST_ROWS)).any(axis=1).mean() > 0.2)


def _is_ordinal(columns: Ints, pairs: ColumnPairs, scores: Floats) -> bool:
    n_levels = len(scores)
    order = np.argsort(scores)
    # From here on a level is its place in the order. The last entry takes a hole's -1 to itself.
    places = np.append(np.argsort(order), -1)[columns]
    if _skips_levels(places, n_levels):
        return False
    ordered = replace(pairs, tables=pairs.tables[:, order][:, :, order])
    # Even scores, since fitted ones can owe a correlation to a few rows of a rare level.
    even = np.arange(n_levels, dtype=float)
    chosen, strengths = _strongest(ordered, _strengths(ordered, even))
    # Bonferroni's bound, over the pairs and over the orders that the scaling could have found.
    tries = len(pairs.first) * special.factorial(n_levels) / 2
    if 2 * special.ndtr(-np.abs(strengths).max()) * tries > CHANCE:
        return False
    # First and second choices exclude each other.
    agreement = np.trace(chosen.tables, axis1=1, axis2=2) / np.maximum(
        np.trace(chosen.expected, axis1=1, axis2=2), 1e-9
    )
    if np.median(agreement) < 0.1:
        return False
    if n_levels == 2:
        return True
    # With few levels, chance more easily spreads out some that are alike.
    if _steps(places, chosen, strengths, n_levels).min() < LEAST_STEP + (n_levels == 3):
        return False
    if len(chosen.first) > FEW_PAIRS:
        chosen, strengths = _strongest(ordered, _indirect_strengths(ordered, even, len(columns)))
    aligned = replace(chosen, tables=np.where(strengths[:, None, None] < 0, chosen.tables[:, :, ::-1], chosen.tables))
    if n_levels == 3:
        first, second = _canonical_correlations(aligned)[:2]
        return bool(second < first * min(first + CLEAR_LEAD, 0.9))
    return _nearness(places, aligned, strengths < 0) > LEAST_NEARNESS


def _steps(places: Ints, pairs: ColumnPairs, strengths: Floats, n_levels: int) -> Floats:
    """By how many standard errors each level exceeds the one before, in what the related columns predict.

    The two levels count alike in the related columns, so that repeating an answer does not tell them apart.
    """
    used, ends = np.unique([pairs.first, pairs.second], return_inverse=True)
    weights = np.zeros((len(used), len(used)))
    weights[tuple(ends.reshape(2, -1))] = strengths
    places = places[used]
    seen = places >= 0
    steps = []
    for upper in range(1, n_levels):
        merged = (places - (places >= upper)) * seen
        centred = (merged - merged.sum(axis=1, keepdims=True) / seen.sum(axis=1, keepdims=True)) * seen
        steps.append(_difference((weights + weights.T) @ centred, places == upper - 1, places == upper))
    return np.array(steps)


def _difference(values: Floats, lower: Bools, upper: Bools) -> float:
    """The mean of ``values`` (q, n) in the upper cells minus that in the lower ones, in standard errors.

    It is taken within each column and then pooled, as by Mantel and Haenszel. A row is in many columns, so the error is
    clustered by row.
    """
    either = lower | upper
    sizes = np.maximum(either.sum(axis=1, keepdims=True), 1)
    values = values / np.maximum(values.std(axis=1, keepdims=True), 1e-12)
    deviations = (values - (values * either).sum(axis=1, keepdims=True) / sizes) * either
    contrasts = (upper - upper.sum(axis=1, keepdims=True) / sizes) * either
    by_row = (contrasts * deviations).sum(axis=0)
    # A rare level has too few rows for the clustered variance alone.
    unclustered = (contrasts**2).sum(axis=1) @ ((deviations**2).sum(axis=1) / np.maximum(sizes[:, 0] - 1, 1))
    return float(by_row.sum() / np.sqrt(max(len(by_row) * by_row.var(), unclustered, 1e-12)))


def _canonical_correlations(pairs: ColumnPairs) -> Floats:
    """Those of all the tables together, largest first."""
    pooled = pairs.tables.sum(axis=0)
    margins = np.maximum(np.outer(pooled.sum(axis=1), pooled.sum(axis=0)), 1)
    return np.linalg.svd((pooled - pairs.expected.sum(axis=0)) / np.sqrt(margins), compute_uv=False)


def _nearness(places: Ints, pairs: ColumnPairs, is_reversed: Bools) -> float:
    """Concordant minus discordant pairs of rows, in standard errors, in the 2 x 2 subtables that avoid the diagonal.

    Its mean is 0 under quasi-independence: where people may repeat an answer, but otherwise choose freely.
    """
    n_levels = pairs.tables.shape[1]
    signs = np.zeros((n_levels,) * 4)
    for a, b, c, d in product(range(n_levels), repeat=4):
        if len({a, b, c, d}) == 4:
            signs[a, b, c, d] = np.sign((a - c) * (b - d))
    gradients = np.tensordot(pairs.tables, signs, 2) / pairs.sizes[:, None, None]
    totals = (gradients * pairs.tables).sum(axis=(1, 2))
    influences = np.zeros(places.shape[1])
    for i, gradient in enumerate(gradients):
        first = places[pairs.first[i]]
        second = places[pairs.second[i]]
        cells = (gradient[:, ::-1] if is_reversed[i] else gradient)[first, second]
        influences += np.where((first >= 0) & (second >= 0), cells - totals[i] / pairs.tables[i].sum(), 0)
    return float(totals.sum() / 2 / max(np.linalg.norm(influences), 1e-12))
