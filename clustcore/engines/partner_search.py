"""The search for each cluster's nearest partner, solving only the pairs whose bounds allow them to be it.

A search has three steps: `_candidates` by the cheap bound, a block at a time; `_narrow` by the tight bound; and
`_settle` by the exact costs. The last also finds the merges that were made too early.
"""

from typing import Any

import numpy as np

from clustcore.base.arrays import Bools, Floats, Ints, members_of, slices
from clustcore.engines.forest import NOBODY, Forest

BLOCK_CELLS = 2**19  # Bounds held at once: there is never a p by p matrix.
BLOCK_ROWS = 128  # Fewer rows in a block would not repay the calls.
MOST_CANDIDATES = 2**17  # Pairs gathered from the blocks before they are settled.
FEW_CANDIDATES = 100  # Fewer pairs are solved sooner than their bounds are tightened.


def _earlier(time: Any, key: Any, other_time: Any, other_key: Any) -> Bools:
    return (time < other_time) | ((time == other_time) & (key < other_key))


def _first_of_each(groups: Ints, *order: Any) -> Ints:
    """Position of each group's smallest item, by the last of ``order`` first."""
    ranked = np.lexsort((*order, groups))
    ordered = groups[ranked]
    leads = np.ones(len(ranked), dtype=bool)
    leads[1:] = ordered[1:] != ordered[:-1]
    return ranked[leads]


def find_partners(forest: Forest, live: Ints, horizon: complex) -> bool:
    """Find partners for fresh clusters and early ones that lost theirs. Say if a merge was undone."""
    is_fresh = forest.fresh[live]
    fresh = live[is_fresh]
    stale = live[~is_fresh & (forest.partner[live] == NOBODY) & (forest.time[live] <= horizon)]
    columns = live
    if len(fresh):
        merged_later = (forest.parent != NOBODY) & (forest.time > forest.checked[fresh].min())
        columns = np.concatenate([live, np.flatnonzero(merged_later)])
    rows = np.concatenate([fresh, stale])
    # Rows search for themselves; any other cluster must be told of a pair that beats its own.
    reach = forest.time.real.copy()
    reach[rows] = -np.inf
    limit = np.empty(len(forest.live))  # A row's best pair is no later than this.
    wrong: list[int] = []
    found: list[tuple[Ints, Ints, Floats]] = []
    blocks = _blocks(forest, rows, columns)
    for done, block in enumerate(blocks, start=1):
        found.append(_candidates(forest, *block, reach, limit))
        if done == len(blocks) or sum(len(a) for a, _, _ in found) > MOST_CANDIDATES:
            a, b, bound = (np.concatenate(part) for part in zip(*found))
            wrong += _settle(forest, *_narrow(forest, a, b, bound, reach, limit), reach).tolist()
            found = []
    forest.fresh[fresh] = False
    for slot in wrong:
        forest.undo(slot)
    return bool(wrong)


def _blocks(forest: Forest, rows: Ints, columns: Ints) -> list[tuple[Ints, Ints]]:
    """Cover the pairs that may merge with blocks, keeping the order of rows and of columns in each."""
    groups = [(rows, columns)]
    if forest.family is not None:
        count = -(-len(rows) // BLOCK_ROWS)
        group = forest.family * count // (forest.family.max() + 1)
        down, across = members_of(group[rows], count), members_of(group[columns], count)
        groups = [(rows[i], columns[j]) for i, j in zip(down, across) if len(i)]
    return [(a[part], b) for a, b in groups for part in slices(len(a), max(BLOCK_ROWS, BLOCK_CELLS // len(b)))]


def _candidates(forest: Forest, rows: Ints, columns: Ints, reach: Floats, limit: Floats) -> tuple[Ints, Ints, Floats]:
    """The pairs whose bound allows them to be a row's best or, for a fresh row, a column's."""
    forest.time[rows], forest.partner[rows] = np.inf, NOBODY
    bounds = forest.criterion.bounds(rows, columns)
    each, n_live = np.arange(len(rows)), np.count_nonzero(forest.live[columns])
    bounds[each, np.searchsorted(columns[:n_live], rows)] = np.inf
    if forest.family is not None:
        bounds[forest.family[rows, None] != forest.family[columns]] = np.inf
    limit[rows] = largest = np.finfo(bounds.dtype).max
    guess = bounds[:, :n_live].argmin(axis=1)
    bounded = np.isfinite(bounds[each, guess])
    a, b = rows[bounded], columns[guess[bounded]]
    ceilings = forest.criterion.ceilings(a, b)
    if ceilings is None:
        limit[a] = forest.timed(a, b)[0].real
    else:
        limit[a] = np.maximum(ceilings, np.maximum(forest.born[a].real, forest.born[b].real))

    close = bounds <= limit[rows, None].astype(bounds.dtype)
    close[:, n_live:] = False
    fresh = slice(np.count_nonzero(forest.fresh[rows]))
    if reach[columns].max() > -np.inf:
        close[fresh] |= bounds[fresh] <= np.minimum(reach[columns], largest).astype(bounds.dtype)
    cells = np.flatnonzero(close)
    i, j = np.divmod(cells, len(columns))
    a, b = rows[i], columns[j]
    coexist = j < n_live
    merged = np.flatnonzero(~coexist)
    coexist[merged] = forest.time[b[merged]] > forest.checked[a[merged]]
    return a[coexist], b[coexist], bounds.take(cells[coexist])


def _narrow(forest: Forest, a: Ints, b: Ints, bound: Floats, reach: Floats, limit: Floats) -> tuple[Ints, Ints]:
    """Drop candidates by tighter bounds, and by the exact cost of each row's most promising one."""
    if len(a) < FEW_CANDIDATES:
        return a, b
    bound = forest.criterion.tighten(a, b, bound)
    must = (bound <= reach[b]) & forest.fresh[a]
    keep = np.flatnonzero(must | (bound <= limit[a]))
    a, b, bound, must = a[keep], b[keep], bound[keep], must[keep]
    bounded = np.flatnonzero(forest.live[b] & np.isfinite(bound))
    lowest = np.full(len(limit), np.inf)
    np.minimum.at(lowest, a[bounded], bound[bounded])
    best = bounded[bound[bounded] == lowest[a[bounded]]]
    best = best[np.diff(a[best], prepend=NOBODY) != 0]
    limit[a[best]] = np.minimum(limit[a[best]], forest.timed(a[best], b[best])[0].real)
    needed = must | (forest.live[b] & (bound <= limit[a]))
    return a[needed], b[needed]


def _settle(forest: Forest, a: Ints, b: Ints, reach: Floats) -> Ints:
    """Solve the pairs and record partners. Return the merged clusters that a row would take first."""
    time, key = forest.timed(a, b)
    alive = forest.live[b]
    beats = (reach[b] > -np.inf) & ~_earlier(forest.time[b], forest.key[b], time, key)
    told = alive & beats
    slots, partners, time, key = (
        np.concatenate([x[alive], y[told]]) for x, y in ((a, b), (b, a), (time, time), (key, key))
    )
    best = _first_of_each(slots, key, time)
    slots = slots[best]
    forest.partner[slots], forest.time[slots], forest.key[slots] = partners[best], time[best], key[best]
    return b[beats & ~alive]
