"""Which variables to keep: a greedy independent set of the graph of strong associations. Arrays only."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from clustcore.base.arrays import Bools, Floats, Ints, slices
from clustvar._prune.sparing import Sparing

Between: TypeAlias = Callable[[Ints, Ints], Floats]  # A new block of associations, for two sorted sets of variables.

ROUNDING = 1e-12  # An association this close to the threshold has reached it.
BARRED = -1.0  # In place of the association of a variable with itself, or of a spared pair.
TILE = 1024  # A multiple of 8, so that tiles start at whole bytes.
MOST_VARIABLES = 200_000  # One bit for each pair is then 5 GB.


def from_matrix(matrix: Floats) -> Between:
    return lambda a, b: matrix[np.ix_(a, b)]


def too_wide(p: int) -> ValueError:
    return ValueError(
        f"X has too many columns to prune at once: comparing {p:,} needs {p * p / 8e9:,.1f} GB of memory. "
        "Prune blocks of some 20,000 columns, and then the columns that those keep."
    )


class Choice(NamedTuple):
    """Which variables are ``kept``; and each one's ``closest`` other kept one (or -1), with their ``association``.

    A dropped variable is ``paired`` if that association reaches the threshold.
    """

    kept: Bools
    closest: Ints
    association: Floats
    paired: Bools


def choose(
    between: Between,
    threshold: float,
    merit: Floats,
    observed: Floats,
    sparing: Sparing | None,
    protected: Bools,
    thinned: Callable[[Bools], Bools] | None,
) -> Choice:
    """Keep the best undecided variable and drop those that it stands for, until none is left.

    The best has the highest ``merit`` (p,), then stands for the most undecided ones, then has the highest share
    ``observed`` (p,), then the highest sum of strong associations, and last comes first. A pair that is spared
    counts as not associated. The ``protected`` (p,) are all kept first. At the end, ``thinned`` may keep fewer.
    """
    p = len(merit)
    everything = np.arange(p)
    if 0 < p <= TILE:  # Read a tall table only once.
        upper = np.triu(between(everything, everything), 1)
        between = from_matrix(upper + upper.T)
    links, degree, strength = _graph(between, p, threshold, sparing)

    # Values that differ by rounding alone are tied.
    merit_rank = np.unique(merit.round(11), return_inverse=True)[1]
    worst_first = np.lexsort((-everything, strength.round(9), observed.round(11)))
    last_resort = np.argsort(worst_first)
    # One integer sorts by merit, then degree, then last resort: each is below p. A lost link takes p off it.
    priority = (merit_rank * p + degree) * p + last_resort
    kept = (degree == 0) | protected
    undecided = ~kept
    waiting = np.flatnonzero(protected).tolist()
    while undecided.any():
        best = waiting.pop() if waiting else np.where(undecided, priority, -1).argmax()
        dropped = np.flatnonzero(undecided & _unpacked(links[best], p))
        settled = np.append(dropped, best)
        kept[best] = True
        undecided[settled] = False
        for run in slices(len(settled), TILE):
            priority -= p * _unpacked(links[settled[run]], p).sum(axis=0)
    if thinned is not None:
        kept = thinned(kept)
    closest, association = _closest(between, kept, links, threshold)
    paired = ~kept if thinned is None else ~kept & _reaches(association, threshold)
    return Choice(kept, closest, np.where(paired, np.maximum(association, threshold), association), paired)


def _bytes_for(n_bits: int) -> int:
    return (n_bits + 7) // 8


def _unpacked(bits: Ints, count: int) -> Bools:
    """Rows of the graph (..., bytes) as flags (..., count)."""
    return np.unpackbits(bits, axis=-1, count=count).view(bool)


def _reaches(block: Floats, threshold: float) -> Bools:
    return block >= max(threshold - ROUNDING, threshold / 2)


def _graph(between: Between, p: int, threshold: float, sparing: Sparing | None) -> tuple[Ints, Ints, Floats]:
    """One bit for each strong pair that is not spared (p, bytes); and each variable's number and sum of links (p,)."""
    try:
        links = np.zeros((p, _bytes_for(p)), dtype=np.uint8)
    except MemoryError:
        raise too_wide(p) from None
    degree = np.zeros(p, dtype=np.int64)
    strength = np.zeros(p)
    everything = np.arange(p)
    tiles = list(slices(p, TILE))

    def record(rows: slice, columns: slice, strong: Bools, block: Floats) -> None:
        links[rows, columns.start // 8 : _bytes_for(columns.stop)] |= np.packbits(strong, axis=1)
        degree[rows] += strong.sum(axis=1)
        strength[rows] += block.sum(axis=1)

    for i, down in enumerate(tiles):
        for across in tiles[i:]:
            block = between(everything[down], everything[across])
            strong = _reaches(block, threshold)
            if down == across:
                strong = np.triu(strong, 1)
            if not strong.any():
                continue
            if sparing is not None:
                for run in slices(len(strong), TILE // 8):  # The evidence takes more room than the block.
                    a, b = np.nonzero(strong[run])
                    a += run.start
                    strong[a, b] = ~sparing.spares(a + down.start, b + across.start, block[a, b])
            block *= strong
            record(down, across, strong, block)
            record(across, down, strong.T, block.T)
    return links, degree, strength


def _closest(between: Between, kept: Bools, links: Ints, threshold: float) -> tuple[Ints, Floats]:
    """For each variable, the closest other kept one with which it was not spared, and their association: both (p,)."""
    p = len(kept)
    everything = np.arange(p)
    all_kept = np.flatnonzero(kept)
    closest = np.full(p, -1)
    association = np.full(p, BARRED / 2)  # Below any association, yet a barred pair does not beat it.
    for down in slices(p, TILE):
        variables = everything[down]
        for across in slices(len(all_kept), TILE):
            partners = all_kept[across]
            block = between(variables, partners)
            block[variables[:, None] == partners] = BARRED
            a, b = np.nonzero(_reaches(block, threshold))
            byte, bit = np.divmod(partners[b], 8)
            spared = (links[variables[a], byte] & (128 >> bit)) == 0
            block[a[spared], b[spared]] = BARRED
            top = block.max(axis=1)
            first_at_top = (block >= top[:, None] - ROUNDING).argmax(axis=1)
            better = top > association[down] + ROUNDING
            closest[variables[better]] = partners[first_at_top[better]]
            association[variables[better]] = top[better]
    return closest, np.where(closest < 0, np.nan, association)
