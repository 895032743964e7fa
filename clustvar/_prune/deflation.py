"""Dropping variables until none is predicted too well by the rest. Arrays only."""

from collections.abc import Iterator

import numpy as np

from clustcore.association.correlation import LEAST_ROWS
from clustcore.base.arrays import Bools, Floats, Ints
from clustcore.numerics.mixed_coding import Mixed
from clustcore.numerics.rounding import CANCELLED, constant_columns
from clustvar._prune.inverse import Inverse, basis, dummies, standardised

MARGIN = 1 + 1e-9  # An inflation factor within this ratio of the limit is not above it.
ENOUGH = 0.99  # The share of a prediction that the variables named for it must give.


def degrees_of_freedom(data: Mixed) -> Ints:
    """The number of columns (p,) that code each variable."""
    return np.append(np.ones(data.p1, dtype=np.intp), data.n_levels - 1)


def blocks_of(data: Mixed, chosen: Bools, rows: Bools) -> list[Floats]:
    """Each variable's block on these rows. It has no columns if the variable is not chosen, or is constant there."""
    blocks = [np.empty((rows.sum(), 0))] * data.p
    for j in np.flatnonzero(chosen):
        columns = data.numbers[rows, j, None] if j < data.p1 else dummies(data.codes[j - data.p1, rows])
        if not constant_columns(columns).all():
            blocks[j] = basis(standardised(columns, data.weights_of(rows)))
    return blocks


def deflate(data: Mixed, kept: Bools, limit: float, merit: Floats, protected: Bools) -> tuple[Bools, Floats]:
    """Which of the ``kept`` variables stay, and their inflation factors. All arrays are (p,).

    The factors are always those of the rows that are complete in the variables still kept.
    """
    kept = kept.copy()
    holes = ~data.known()
    n_holes = holes.sum(axis=1)
    holes_in_row = holes[kept].sum(axis=0)
    while True:
        rows = holes_in_row == 0
        inverse = Inverse(blocks_of(data, kept, rows))
        curable = Inverse(blocks_of(data, protected, rows)).inflation() <= limit * MARGIN
        while np.array_equal(rows, holes_in_row == 0):
            factors = inverse.inflation()
            above = factors > limit * MARGIN
            free = inverse.present & ~protected
            if (above & free).any():
                # The lowest merit, then the highest factor; among infinite ones the most holes, then the largest term.
                keys = (np.log1p(inverse.involvement()).round(6), n_holes, np.log(factors).round(9), -merit.round(11))
                order = np.lexsort(keys)
                worst = order[(above & free)[order]][-1]
            elif (above & curable).any():
                most_inflated = np.where(above & curable, factors, 0).argmax()
                worst = np.where(free, inverse.parts(int(most_inflated)), -1).argmax()
            else:
                return kept, factors
            inverse.remove(worst)
            kept[worst] = False
            holes_in_row -= holes[worst]


def predictions(data: Mixed, kept: Bools, targets: Ints) -> Iterator[tuple[int, float, list[int]]]:
    """For each target: itself, an R², and the few kept variables that give it, the weightiest first."""
    known = data.known()
    complete = known[kept].all(axis=0)
    alike: dict[bytes, list[int]] = {}
    for j in targets.tolist():
        alike.setdefault(np.packbits(complete & known[j]).tobytes(), []).append(j)
    for group in alike.values():
        rows = complete & known[group[0]]
        if rows.sum() < max(LEAST_ROWS, degrees_of_freedom(data)[kept].sum() + 2) and (rows != complete).any():
            continue  # On so few rows any variable would seem to be predicted exactly.
        blocks = blocks_of(data, kept, rows)
        columns = np.hstack(blocks)
        inverse = Inverse(blocks)
        for j in group:
            target = blocks_of(data, np.arange(data.p) == j, rows)[j]
            if not target.size or not columns.size:
                continue
            fitted = inverse.fitted(columns.T @ target)
            best_axis = np.linalg.svd(fitted, full_matrices=False)[2][:1].T
            best_fit = fitted @ best_axis
            order = np.argsort(-inverse.coefficients(best_fit).round(9), kind="stable")
            yield j, *_shortest(target @ best_axis, float(np.sum(best_fit**2)), blocks, order[inverse.present[order]])


def _shortest(target: Floats, full_r2: float, blocks: list[Floats], order: Ints) -> tuple[float, list[int]]:
    """The R² of the first few blocks in ``order`` that predict ``target`` (n, 1) about as well as all; and those."""
    tolerated = CANCELLED**2 if full_r2 > 1 - 1e-12 else 1 - ENOUGH * full_r2
    spanned = np.empty((len(target), 0))
    chosen = []
    for j in order.tolist():
        fresh = blocks[j] - spanned @ (spanned.T @ blocks[j])
        axes, lengths, _ = np.linalg.svd(fresh, full_matrices=False)
        axes = axes[:, lengths > CANCELLED]
        if axes.size:
            spanned = np.hstack([spanned, axes])
            target = target - axes @ (axes.T @ target)
            chosen.append(j)
        if np.sum(target**2) <= tolerated:
            break
    return 1 - float(np.sum(target**2)), chosen
