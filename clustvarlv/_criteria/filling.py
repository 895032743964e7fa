"""The component of each cluster of a `Stack`, when values are missing. Arrays only.

As in R, a cluster's holes are filled with its provisional component, its variables are brought back to their observed
spread, and the component is computed again. The moments of the filled variables are enough for that.
"""

from typing import NamedTuple

import numpy as np

from clustcore.base.arrays import Bools, Floats
from clustcore.numerics.linalg import unit
from clustvarlv._criteria.patterns import Rows, SeriesMoments, Stack

TOLERANCE = 1e-5  # On the variance of a component's change, relative to its own.
MAX_ITER = 500
DOUBLINGS = 4  # Power iteration takes 2**DOUBLINGS steps at a time,
WIDE = 128  # unless a cluster has more members than this, which makes products of its matrices dear.


class Variables(NamedTuple):
    """What is known of each member, from its observed values, which are centred. Arrays are columns."""

    observed: Floats  # How many values.
    variance: Floats
    squares: Floats
    rank: Floats  # 2 if it is complete, 1 if it has holes, and 0 if it is zero.


def _over(top: Floats | float, bottom: Floats) -> Floats:
    """``top / bottom``, or 0 where ``bottom`` is not positive."""
    return top / (bottom if bottom.min() > 0 else np.where(bottom > 0, bottom, np.inf))


def _total(values: Floats) -> Floats:
    return np.add.reduce(values, axis=2, keepdims=True)


def _flip(values: Floats) -> Floats:
    return values.swapaxes(1, 2)


def _centred(stack: Stack, series: Floats, known: Bools) -> Floats:
    series = series * known
    return series - stack.one * (known * _over(_total(stack.sums(series)), _total(stack.count * known)))


def variance(stack: Stack, series: Floats, known: Bools) -> Floats:
    """The variance of a series over the ``known`` groups."""
    return _over(_total(stack.squares(_centred(stack, series, known))), _total(stack.count * known) - 1)


def _last_of_best(rank: Floats) -> Floats:
    """Weights that pick the last member of the highest rank."""
    width = rank.shape[1]
    return (np.arange(width) == width - 1 - rank[:, ::-1].argmax(axis=1, keepdims=True)).astype(float)


def _nipals(stack: Stack, start: Floats, rows: Floats) -> tuple[Floats, Bools]:
    """First components by R's variant of NIPALS, known in so many ``rows``; and which of them converged."""
    loadings, converged = np.empty_like(start), np.zeros(len(start), dtype=bool)
    active, held, going, share = stack, np.arange(len(start)), ~converged, _over(1.0, rows)
    step = stack.step(start, np.ones_like(stack.count), None)
    size = _total(step.squares)
    for iteration in range(MAX_ITER):
        weights = _flip(_over(step.links, np.sqrt(active.seen @ _flip(step.squares))))
        weights = _over(weights, np.sqrt(size))  # Their length does not matter, as long as it stays moderate.
        old, old_size = step, size
        step = active.step(weights, _over(1.0, np.sqrt(weights**2 @ active.seen)), old.trace)
        size = _total(step.squares)
        moved = size + old_size - 2 * step.overlap - (step.total - old.total) ** 2 * share
        done = (moved <= TOLERANCE * (old_size - old.total**2 * share))[:, 0, 0] & going
        loadings[held[going]] = weights[going]
        if iteration and done.any():
            converged[held[done]] = True
            going &= ~done
            if not going.any():
                break
            if 3 * np.count_nonzero(going) <= 2 * len(going):  # Dropping clusters costs a copy of the others.
                active, step = active.only(going), SeriesMoments(*(np.asarray(x)[going] for x in step))
                size, share, held, going = size[going], share[going], held[going], going[going]
    return stack.combine(loadings) * _over(1.0, np.sqrt(loadings**2 @ stack.seen)), converged


def _power_iteration(grams: Floats, start: Floats) -> tuple[Floats, Bools]:
    """The loadings at which NIPALS stops on complete variables with these inner products, and whether it converged."""
    grams = _over(grams, np.einsum("bii->b", grams)[:, None, None])
    steps, leap, doublings = start, grams, DOUBLINGS if grams.shape[1] <= WIDE else 0
    for _ in range(doublings):
        steps = np.concatenate([steps, unit(steps @ leap)], axis=1)
        leap = leap @ leap
        leap = _over(leap, np.einsum("bii->b", leap)[:, None, None])
    result, waiting = np.empty_like(start), np.arange(len(start))
    for first in range(0, MAX_ITER, 2**doublings):
        steps = steps[:, : MAX_ITER - first]
        images = steps @ grams
        following = unit(images)
        change = following - steps
        settled = _total(change * (change @ grams)) <= TOLERANCE * _total(steps * images)
        settled[:, 0] &= first > 0
        done: Bools = settled.any(axis=(1, 2))
        result[waiting, 0] = following[np.arange(len(done)), np.where(done, settled[:, :, 0].argmax(axis=1), -1)]
        if done.any():
            waiting, steps, grams, leap = (x[~done] for x in (waiting, steps, grams, leap))
            if not len(waiting):
                break
        steps = unit(steps @ leap)
    converged = np.ones(len(start), dtype=bool)
    converged[waiting] = False
    return result, converged


def first_components(stack: Stack, variables: Variables) -> tuple[Floats, Bools, Bools]:
    """The directional components, the groups in which they are known, and which of them converged."""
    known = stack.seen.any(axis=1, keepdims=True)
    rows = _total(stack.count * known)
    provisional, converged = _nipals(stack, _last_of_best(variables.rank), rows)
    provisional = _centred(stack, provisional, known)
    # Each member gains the provisional component times its row of this.
    fill = (known - stack.seen) * np.sign(stack.links(provisional))
    if isinstance(stack, Rows) and fill.shape[1] > min(WIDE, fill.shape[2]):
        block = stack.data + fill * provisional
        block -= _over(_total(block), rows) * known
        block *= np.sqrt(_over(variables.variance * (rows - 1), _total(block**2)))
        start = _last_of_best(block.any(axis=2, keepdims=True))
        components, converged_again = _nipals(Rows(block, np.broadcast_to(known, block.shape)), start, rows)
        return components, known, converged & converged_again
    sums, cross = fill @ _flip(stack.sums(provisional)), stack.products(provisional) @ _flip(fill)
    grams = stack.gram() + cross + _flip(cross) + (fill * stack.squares(provisional)) @ _flip(fill)
    grams -= sums * _flip(_over(sums, rows))
    scale = np.sqrt(_over(variables.variance * (rows - 1), np.einsum("bii->bi", grams)[:, :, None]))
    loadings, converged_again = _power_iteration(grams * scale * _flip(scale), _last_of_best(scale > 0))
    weights = loadings * _flip(scale)
    components = stack.combine(weights) + (weights @ fill) * provisional
    return _centred(stack, components, known), known, converged & converged_again


def means(stack: Stack, variables: Variables) -> tuple[Floats, Bools, Bools]:
    """The local components, the groups in which they are known, and that they converged."""
    present, converged = _flip(variables.observed > 0).astype(float), np.ones(len(stack.seen), dtype=bool)
    share, observed, target = _over(1.0, _total(present)), present @ stack.seen, _flip(variables.variance)
    # One value does not make a mean to fill with; such rows are filled on the second pass, after which
    # nothing is left to change.
    known, several, single = observed > 0, observed > 1, observed == 1

    def restoring(series: Floats, where: Bools, count: Floats, squares: Floats) -> tuple[Floats, Floats, Floats]:
        """Each member's count, factor and mean, once the series is in its holes ``where`` it may be."""
        moments = np.concatenate([stack.count, stack.sums(series), stack.squares(series)], axis=1) * where
        added = (_total(moments) - moments @ _flip(stack.seen)) * present
        count, sums = count + added[:, :1], added[:, 1:2]
        mean = _over(sums, count)
        return count, np.sqrt(_over(target * (count - 1), squares + added[:, 2:] - sums * mean)), mean

    old = _centred(stack, stack.combine(present) * _over(1.0, observed), several)
    count, scale, mean = restoring(old, several, _flip(variables.observed), _flip(variables.squares))

    def filled_sum(weights: Floats) -> Floats:
        shifts = weights * mean
        shift = np.where(several, _total(shifts), shifts @ stack.seen)
        return stack.combine(weights) + (_total(weights) - weights @ stack.seen) * old - stack.one * shift

    first = _centred(stack, filled_sum(scale) * np.where(several, share, 1.0), known)
    if not single.any():
        return first, known, converged
    again = restoring(first, single, count, target * (count - 1))[1]
    second = filled_sum(again * scale) + (_total(again) - again @ stack.seen) * single * first
    settled = variance(stack, first - old, several) <= TOLERANCE * variance(stack, old, several)
    return np.where(settled, first, _centred(stack, second * share, known)), known, converged
