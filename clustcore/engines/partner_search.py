"""The search for each cluster's nearest partner, solving only the pairs whose bounds allow them to be it.

A search has three steps: `_candidates` by the cheap bound, a block at a time; `_narrow` by the tight bound; and
`_settle` by the exact costs. The last also finds the merges that were made too early.

A lower bound that exceeds a ceiling or a cost proves that rounding outgrew its room. Each step then discards nothing
on the word of those bounds.
"""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np

from clustcore.base.arrays import Bools, Floats, Ints, members_of, slices
from clustcore.engines.forest import NOBODY, Forest
from clustcore.engines.shortlists import Shortlists
from clustcore.numerics.threads import in_threads

BLOCK_CELLS = 2**19  # Bounds that a thread holds at once: there is never a p by p matrix.
BLOCK_ROWS = 256  # Fewer rows in a block would not repay gathering its columns.
FAMILY_ROWS = 128  # Rows in a block of small trees, whose columns are those of their own families.
WAVE = 8  # Blocks that are searched side by side.
THREAD_CELLS = 2**19  # Fewer bounds than this are not worth a second thread.
MOST_CANDIDATES = 2**17  # Pairs gathered from the blocks before they are settled.
TIE_ROOM = 1e-9  # More than the costs of tied pairs can differ, relative to themselves.

Pairs: TypeAlias = tuple[Ints, Ints, Floats]  # Rows, columns and lower bounds. Pairs of one row are adjacent.


def _earlier(time: Any, key: Any, other_time: Any, other_key: Any) -> Bools:
    return (time < other_time) | ((time == other_time) & (key < other_key))


def _first_of_each(groups: Ints, *order: Any) -> Ints:
    """Position of each group's smallest item, by the complex numbers of ``order`` in turn."""
    chosen = np.argsort(groups, kind="stable")
    for values in (part for numbers in order for part in (numbers.real, numbers.imag)):
        leads = np.diff(groups[chosen], prepend=NOBODY) != 0
        if leads.all():
            return chosen
        values = values[chosen]
        chosen = chosen[values == np.minimum.reduceat(values, np.flatnonzero(leads))[np.cumsum(leads) - 1]]
    return chosen[np.diff(groups[chosen], prepend=NOBODY) != 0]


def find_partners(forest: Forest, live: Ints, horizon: complex, width: int) -> bool:
    """Find partners for fresh clusters and early ones that lost theirs. Say if a merge was undone."""
    fresh = live[forest.fresh[live]]
    if forest.shortlists is None:
        return _search(forest, live, fresh, _stale(forest, live, horizon, width))
    # The fresh ones first, so that they are on the others' lists.
    if _search(forest, live, fresh, fresh[:0]):
        return True
    return _search(forest, live, fresh[:0], _recall(forest, forest.shortlists, _stale(forest, live, horizon, width)))


def _stale(forest: Forest, live: Ints, horizon: complex, width: int) -> Ints:
    """The clusters that lost their partner and are early enough to need another."""
    stale = live[~forest.fresh[live] & (forest.partner[live] == NOBODY)]
    due = forest.time[stale] <= horizon
    # In a wide tie the next merge is of the lowest names, whose old keys need not be the earliest.
    tied = np.flatnonzero(forest.time[stale].real == horizon.real)
    due[tied[np.argsort(forest.name[stale[tied]])[:width]]] = True
    return stale[due]


def _recall(forest: Forest, shortlists: Shortlists, stale: Ints) -> Ints:
    """Give clusters the best partner on their shortlist. Return those for which one off the list could be better."""
    a, b, bound = shortlists.keep(forest.live, forest.live)
    wanted = np.zeros(len(forest.live), dtype=bool)
    wanted[stale] = True
    own = np.flatnonzero(wanted[a])
    forest.time[stale], unreached = np.inf, np.full(len(wanted), -np.inf)
    limit = shortlists.floor - TIE_ROOM * np.abs(np.nan_to_num(shortlists.floor))
    _settle(forest, *_worth_solving(forest, (a[own], b[own], bound[own]), unreached, limit), unreached)
    return stale[~(forest.time[stale].real < limit[stale])]


def _search(forest: Forest, live: Ints, fresh: Ints, stale: Ints) -> bool:
    """Compare these clusters with all the others. Say if a merge was undone."""
    rows = np.concatenate([part[np.argsort(forest.region[part], kind="stable")] for part in (fresh, stale)])
    if not len(rows):
        return False
    columns = live
    if len(fresh):
        merged_later = (forest.parent != NOBODY) & (forest.time > forest.checked[fresh].min())
        columns = np.concatenate([live, np.flatnonzero(merged_later)])
    # Rows search for themselves; any other cluster must be told of a pair that beats its own, or belongs on its list.
    reach = forest.time.real + TIE_ROOM * np.abs(np.nan_to_num(forest.time.real))  # Times are rounded costs.
    if (shortlists := forest.shortlists) is not None:
        reach[live] = np.maximum(reach[live], shortlists.floor[live])
        shortlists.floor[rows] = -np.inf
        shortlists.keep(forest.live & (shortlists.floor > -np.inf), forest.live)
    reach[rows] = -np.inf
    limit = np.empty(len(forest.live))  # A row's best pair is no later than this.
    forest.time[rows], forest.partner[rows] = np.inf, NOBODY
    wrong = [
        slot
        for pairs in _in_batches(forest, rows, columns, reach, limit)
        for slot in _settle(forest, *_narrow(forest, pairs, reach, limit), reach).tolist()
    ]
    forest.fresh[fresh] = False
    for slot in wrong:
        forest.undo(slot)
    return bool(wrong)


def _in_batches(forest: Forest, rows: Ints, columns: Ints, reach: Floats, limit: Floats) -> Iterator[Pairs]:
    """The `_candidates` of all the rows, a manageable number at a time."""
    found: list[Pairs] = []
    blocks = _blocks(forest, rows, columns)
    large = forest.family is None and len(rows) * len(columns) >= THREAD_CELLS
    for wave in slices(len(blocks), WAVE):
        for pairs in in_threads(lambda block: _candidates(forest, *block, reach, limit), blocks[wave], large):
            found.append(pairs)
            if sum(len(a) for a, _, _ in found) > MOST_CANDIDATES:
                yield _joined(found)
                found = []
    if found:
        yield _joined(found)


def _joined(found: list[Pairs]) -> Pairs:
    a, b, bound = found[0] if len(found) == 1 else (np.concatenate(part) for part in zip(*found))
    return a, b, bound


def _blocks(forest: Forest, rows: Ints, columns: Ints) -> list[tuple[Ints, Ints]]:
    """Cover the pairs that may merge with blocks, keeping the order of rows and of columns in each."""
    if forest.family is None:
        count = max(-(-len(rows) // BLOCK_ROWS), 2 if len(rows) * len(columns) >= THREAD_CELLS else 1)
        return [(rows[part], columns) for part in slices(len(rows), -(-len(rows) // count))]
    count = -(-len(rows) // FAMILY_ROWS)
    group = forest.family * count // (forest.family.max() + 1)
    down, across = members_of(group[rows], count), members_of(group[columns], count)
    return [(rows[i[part]], columns[j]) for i, j in zip(down, across) for part in slices(len(i), BLOCK_ROWS)]


def _candidates(forest: Forest, rows: Ints, columns: Ints, reach: Floats, limit: Floats) -> Pairs:
    """The pairs whose bound allows them to be a row's best or, for a fresh row, a column's."""
    limit[rows], lowest = np.finfo(float).max, np.full(len(rows), np.inf)
    tiles = list(slices(len(columns), BLOCK_CELLS // len(rows)))
    i, b, bound = _joined([_in_tile(forest, rows, columns[tile], reach, limit, lowest) for tile in tiles])
    if len(tiles) > 1:  # The limits have fallen since the first tiles.
        keep = np.flatnonzero((bound <= limit[rows][i]) | (bound <= reach[b]))
        keep = keep[np.argsort(i[keep].astype(np.int16), kind="stable")]
        i, b, bound = i[keep], b[keep], bound[keep]
    return rows[i], b, bound


def _in_tile(forest: Forest, rows: Ints, columns: Ints, reach: Floats, limit: Floats, lowest: Floats) -> Pairs:
    """`_candidates` among some columns, with rows by position. It lowers ``limit``, and the ``lowest`` bounds."""
    bounds = forest.criterion.bounds(rows, columns)
    n_live, largest = np.count_nonzero(forest.live[columns]), np.finfo(bounds.dtype).max
    if forest.family is not None:
        bounds[forest.family[rows, None] != forest.family[columns]] = np.inf
    if n_live:
        place = np.minimum(np.searchsorted(columns[:n_live], rows), n_live - 1)
        itself = np.flatnonzero(columns[place] == rows)
        bounds[itself, place[itself]] = np.inf
        guess = bounds[:, :n_live].argmin(axis=1)
        least = bounds[np.arange(len(rows)), guess]
        if len(better := np.flatnonzero((least < lowest) & np.isfinite(least))):
            a, b, lowest[better] = rows[better], columns[guess[better]], least[better]
            ceilings = forest.criterion.ceilings(a, b)
            latest = np.maximum(ceilings, np.maximum(forest.born[a].real, forest.born[b].real))
            margin = 0.0 if forest.shortlists is None else forest.shortlists.margin
            crossed = ceilings < least[better]
            limit[a] = np.minimum(limit[a], np.where(crossed, np.inf, latest + margin * np.abs(latest)))

    close = bounds <= np.minimum(limit[rows, None], largest).astype(bounds.dtype)
    close[:, n_live:] = False
    fresh = np.count_nonzero(forest.fresh[rows])
    if fresh and reach[columns].max() > -np.inf:
        close[:fresh] |= bounds[:fresh] <= np.minimum(reach[columns], largest).astype(bounds.dtype)
    cells = np.flatnonzero(close)
    i = cells // len(columns)
    b = columns[cells - i * len(columns)]
    if n_live < len(columns):
        coexist = np.flatnonzero(forest.live[b] | (forest.time[b] > forest.checked[rows[i]]))
        cells, i, b = cells[coexist], i[coexist], b[coexist]
    return i, b, bounds.take(cells)


def _narrow(forest: Forest, pairs: Pairs, reach: Floats, limit: Floats) -> tuple[Ints, Ints]:
    """Drop candidates by tighter bounds, and then by exact costs."""
    a, b, bound = pairs
    if not len(a):
        return a, b
    starts = np.flatnonzero(np.diff(a, prepend=NOBODY))
    forest.region[a[starts]] = np.minimum(forest.region[a[starts]], np.minimum.reduceat(forest.region[b], starts))
    tighter = forest.criterion.tighten(a, b, bound)
    # The pair whose ceiling set a row's limit is within it, unless the bounds have crossed.
    sound = np.logical_or.reduceat((tighter <= limit[a]) & forest.live[b], starts)
    bound = tighter if sound.all() else np.where(np.repeat(sound, np.diff(starts, append=len(a))), tighter, bound)
    keep = np.flatnonzero((bound <= limit[a]) | ((bound <= reach[b]) & forest.fresh[a]))
    a, b, bound = a[keep], b[keep], bound[keep]
    if forest.shortlists is not None:
        alive = forest.live[b]
        news = forest.fresh[a] & (reach[b] > -np.inf)
        forest.shortlists.note(a[alive], b[alive], bound[alive], limit, news[alive])
    return _worth_solving(forest, (a, b, bound), reach, limit)


def _worth_solving(forest: Forest, pairs: Pairs, reach: Floats, limit: Floats) -> tuple[Ints, Ints]:
    """Solve each row's most promising pair, and keep those that could beat it, or their column's best."""
    a, b, bound = pairs
    # Keys rather than bounds, so that of many tied pairs only the first is solved.
    time, key = forest.timed(a, b, bound)
    bounded = np.flatnonzero(forest.live[b] & np.isfinite(bound))
    best = bounded[_first_of_each(a[bounded], key[bounded])]
    best_time, best_key = np.full((2, len(limit)), np.inf, dtype=complex)
    best_time[a[best]], best_key[a[best]] = forest.timed(a[best], b[best])
    for_row = forest.live[b] & (bound <= limit[a]) & ~_earlier(best_time[a], best_key[a], time, key)
    for_column = forest.fresh[a] & (reach[b] > -np.inf) & ~_earlier(forest.time[b], forest.key[b], time, key)
    for_row[best] = True
    needed = for_row | for_column
    crossed = best[best_key[a[best]].real < key[best].real]
    if len(crossed):
        needed |= np.isin(a, a[crossed]) & (forest.live[b] | forest.fresh[a])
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
    best = _first_of_each(slots, time, key)
    slots = slots[best]
    forest.partner[slots], forest.time[slots], forest.key[slots] = partners[best], time[best], key[best]
    return b[beats & ~alive]
