"""What is left of an association without the few rows that do most for it. Arrays only.

The pairs come in stacks: ``x``, ``y`` and ``weights`` are (m, n), and a row that a pair lacks has a weight of 0.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from clustcore.association.strength import standardised_residuals
from clustcore.base.arrays import Bools, Floats, Ints, ratio
from clustcore.numerics.cross_tables import cross_table

Scores: TypeAlias = Callable[[Ints, Floats], tuple[Floats, Floats]]  # Some pairs of a stack as numbers, given weights.

STANDARD_ERRORS = 2.0  # A smaller fall is what the best rows of any sample give.
NEARLY_PERFECT = 0.95
ALMOST_ONE = 1 - 1e-15  # Fisher's scale has no end.


def few(rows: Floats, association: Floats | float = 1.0) -> Ints:
    """How many rows are few: half the root of their number, as 5 of 100 or 50 of 10,000, and at least one.

    In a short table that is a large share, with which any association may fall. So it is at most a twentieth, or a
    tenth for the nearly perfect associations that shared codes give.
    """
    share = np.where(np.asarray(association) >= NEARLY_PERFECT, rows // 10, rows // 20)
    return np.maximum(np.minimum(np.sqrt(rows) // 2, share), 1).astype(np.intp)


def effective_rows(weights: Floats) -> Floats:
    """Kish's number of unweighted rows that would be as precise."""
    return ratio(weights.sum(axis=-1) ** 2, (weights**2).sum(axis=-1))


def collapses(before: Floats, after: Floats, rows: Floats) -> Bools:
    """Whether an association loses half its size on Fisher's scale, and more than sampling error. All are (m,)."""
    start = np.arctanh(np.clip(before, 0.0, ALMOST_ONE))
    fall = start - np.arctanh(np.clip(after, 0.0, ALMOST_ONE))
    return (fall > start / 2) & (fall * np.sqrt(np.maximum(rows - 3, 1)) > STANDARD_ERRORS)


def standardised(values: Floats, weights: Floats) -> Floats:
    """Centred, with a weighted sum of squares of 1; or all 0 if constant on the rows that have weight."""
    # Measured from one of its own values, a constant is exactly 0.
    origin = np.take_along_axis(values, weights.argmax(axis=1)[:, None], axis=1)
    centred = np.where(weights > 0, values - origin, 0.0)
    centred = ratio(centred, np.abs(centred).max(axis=1, keepdims=True))
    centred -= ratio((weights * centred).sum(axis=1), weights.sum(axis=1))[:, None]
    return ratio(centred, np.sqrt((weights * centred**2).sum(axis=1, keepdims=True)))


def share_of_few(standard: Floats, weights: Floats) -> Floats:
    """At most what share of each standardised variable's spread goes with a few rows; 1 if they may be most weight."""
    count = int(few(np.count_nonzero(weights, axis=1)).max())
    squares = np.partition(weights * standard**2, -count, axis=1)[:, -count:].sum(axis=1)
    heaviest = np.partition(weights**2, -count, axis=1)[:, -count:]
    weight_share = ratio(np.sqrt(heaviest).sum(axis=1), weights.sum(axis=1))
    dominant = 2 * heaviest.sum(axis=1) > (weights**2).sum(axis=1)
    return np.where(dominant, 1.0, np.minimum(squares / np.maximum(1 - weight_share, 1e-9), 1.0))


def may_collapse(association: Floats, share_x: Floats, share_y: Floats, rows: Floats) -> Bools:
    """False where no choice of a few rows can make a correlation collapse, by Cauchy-Schwarz. All are (m,)."""
    lost = np.sqrt(share_x * share_y)
    return (lost >= 1) | collapses(association, ratio(association - lost, 1 - lost), rows)


def without_few_rows(scores: Scores, weights: Floats) -> tuple[Floats, Floats]:
    """The association that each pair can be trusted with (m,), and the weights of the rows that it rests on (m, n).

    Rows are set aside in growing batches, with a new fit after each, since one outlier hides the next. A pair
    keeps all its rows unless that makes its association collapse, or shows that they held most of the weight.
    """
    active = np.arange(len(weights))
    x, y = (standardised(values, weights) for values in scores(active, weights))
    whole = np.abs((weights * x * y).sum(axis=1))
    rows = effective_rows(weights)
    allowed = few(np.count_nonzero(weights, axis=1), whole)
    trusted = whole.copy()
    support = weights.copy()
    leans = np.zeros(len(weights), dtype=bool)
    active = np.flatnonzero(may_collapse(whole, share_of_few(x, weights), share_of_few(y, weights), rows))
    x = x[active]
    y = y[active]
    left = weights[active]
    removed = 0
    while len(active) and removed < allowed[active].max():
        batch = min(max(removed // 2, 1), allowed[active].max() - removed)
        _set_aside(x, y, left, np.clip(allowed[active] - removed, 0, batch))
        removed += batch
        x, y = (standardised(values, left) for values in scores(active, left))
        rest = np.abs((left * x * y).sum(axis=1))
        rows_left = effective_rows(left)
        outweighed = rows_left > 2 * rows[active]
        falls_first = ~leans[active] & (outweighed | collapses(whole[active], rest, rows[active]))
        falls_again = leans[active] & collapses(trusted[active], rest, rows_left)
        lighter = rows_left > 2 * effective_rows(support[active])
        lower = falls_first | falls_again | lighter
        trusted[active[lower]] = rest[lower]
        support[active[lower]] = left[lower]
        leans[active[lower]] = True
        # A pair that has fallen is finished once no further rows could make it fall again.
        again = may_collapse(rest, share_of_few(x, left), share_of_few(y, left), rows_left)
        unfinished = ~lower | again
        active = active[unfinished]
        x = x[unfinished]
        y = y[unfinished]
        left = left[unfinished]
    return trusted, support


def _set_aside(x: Floats, y: Floats, weights: Floats, counts: Ints) -> None:
    """Give no weight, in place, to the ``counts`` (m,) rows that do most for each pair of standardised scores."""
    products = weights * x * y
    products *= np.sign(products.sum(axis=1, keepdims=True))
    # A very heavy row is the centre, so its product is small: its weight counts too.
    pull = np.where(weights > 0, products + ratio(weights, weights.sum(axis=1, keepdims=True)), -np.inf)
    order = np.argsort(-pull, axis=1, kind="stable")[:, : counts.max()]
    pair, rank = np.nonzero(np.arange(order.shape[1]) < counts[:, None])
    weights[pair, order[pair, rank]] = 0.0


def in_rare_levels(codes: Ints) -> Bools:
    """The rows (n,) that are alone in their level; and those in levels of a few rows, rarest first, up to half."""
    sizes = np.bincount(codes)[codes]
    rows_up_to = np.cumsum(np.bincount(sizes))
    return (sizes == 1) | ((sizes <= few(np.array(len(codes)), 0.0)) & (2 * rows_up_to[sizes] <= len(codes)))


def level_means(codes: Ints, values: Floats, weights: Floats) -> Floats:
    """A factor as the numbers that correlate best with ``values``. All are (n,)."""
    return ratio(np.bincount(codes, weights * values), np.bincount(codes, weights))[codes]


def canonical_scores(first: Ints, second: Ints, weights: Floats) -> tuple[Floats, Floats]:
    """Two factors as the numbers that correlate best. All are (n,)."""
    if first.max() > second.max():
        return canonical_scores(second, first, weights)[::-1]
    table = cross_table(first, second, (first.max() + 1, second.max() + 1), weights)
    residuals = standardised_residuals(table)
    axis = np.linalg.eigh(residuals @ residuals.T)[1][:, -1]
    scores = ratio(axis, np.sqrt(table.sum(axis=1)))[first]
    return scores, level_means(second, scores, weights)
