"""The search for each cluster's nearest partner, solving only the pairs whose bounds allow them to be it.

A search has three steps: `candidates.in_batches` by the cheap bound, a block at a time; `_narrow` by the tight bound;
and `_settle` by the exact costs. The last also finds the merges that were made too early.

The clusters that search are *rows*, and those that they look at are *columns*. Two arrays (slots,) steer it:
a row's best pair is no later than its ``limit``, and a column must be told of any pair within its ``reach``.

A lower bound that exceeds a ceiling or a cost proves that rounding outgrew its room. Each step then discards nothing
on the word of those bounds.
"""

import numpy as np

from clustcore.base.arrays import Bools, Floats, Ints
from clustcore.engines.candidates import in_batches
from clustcore.engines.forest import NOBODY, Forest, Keys
from clustcore.engines.shortlists import Candidates, Shortlists

TIE_ROOM = 1e-9  # More than the costs of tied pairs can differ, relative to themselves.


def find_partners(forest: Forest, live: Ints, horizon: complex, width: int) -> bool:
    """Find partners for fresh clusters and early ones that lost theirs. Say if a merge was undone."""
    fresh = live[forest.fresh[live]]
    if forest.shortlists is None:
        return _search(forest, live, fresh, _stale(forest, live, horizon, width))
    none = fresh[:0]
    # The fresh ones first, so that they are on the others' lists.
    if _search(forest, live, fresh, stale=none):
        return True
    unsure = _recall(forest, forest.shortlists, _stale(forest, live, horizon, width))
    return _search(forest, live, fresh=none, stale=unsure)


def _earlier(time: Keys, key: Keys, other_time: Keys, other_key: Keys) -> Bools:
    """Which pairs come before the others. All are (pairs,)."""
    return (time < other_time) | ((time == other_time) & (key < other_key))


def _tie_room(costs: Floats) -> Floats:
    return TIE_ROOM * np.abs(np.nan_to_num(costs))


def _first_of_each(groups: Ints, *order: Keys) -> Ints:
    """Position of each group's smallest item, by each array of ``order`` in turn. All are (items,)."""
    chosen = np.argsort(groups, kind="stable")
    leads = np.diff(groups[chosen], prepend=NOBODY) != 0
    for keys in order:
        for part in (keys.real, keys.imag):
            if leads.all():
                return chosen
            values = part[chosen]
            smallest = np.minimum.reduceat(values, np.flatnonzero(leads))
            group_number = np.cumsum(leads) - 1
            chosen = chosen[values == smallest[group_number]]
            leads = np.diff(groups[chosen], prepend=NOBODY) != 0
    return chosen[leads]


def _stale(forest: Forest, live: Ints, horizon: complex, width: int) -> Ints:
    """The slots among ``live`` that lost their partner and are early enough to need another."""
    stale = live[~forest.fresh[live] & (forest.partner[live] == NOBODY)]
    time = forest.time[stale]
    due = time <= horizon
    # In a wide tie the next merge is of the lowest names, whose old keys need not be the earliest.
    tied = np.flatnonzero(time.real == horizon.real)
    by_name = np.argsort(forest.name[stale[tied]])
    due[tied[by_name[:width]]] = True
    return stale[due]


def _recall(forest: Forest, shortlists: Shortlists, stale: Ints) -> Ints:
    """Give these slots the best partner on their shortlist. Return those for which one off the list could be better."""
    slots = len(forest.live)
    listed = shortlists.keep(forest.live, forest.live)
    is_stale = np.zeros(slots, dtype=bool)
    is_stale[stale] = True
    candidates = listed.at(np.flatnonzero(is_stale[listed.a]))
    forest.time[stale] = np.inf
    no_reach = np.full(slots, -np.inf)
    limit = shortlists.floor - _tie_room(shortlists.floor)
    a, b = _worth_solving(forest, candidates, no_reach, limit)
    _settle(forest, a, b, no_reach)
    certain = forest.time[stale].real < limit[stale]
    return stale[~certain]


def _by_region(forest: Forest, slots: Ints) -> Ints:
    return slots[np.argsort(forest.region[slots], kind="stable")]


def _search(forest: Forest, live: Ints, fresh: Ints, stale: Ints) -> bool:
    """Compare the slots ``fresh`` and ``stale`` with all the others. Say if a merge was undone."""
    rows = np.concatenate([_by_region(forest, fresh), _by_region(forest, stale)])
    if not len(rows):
        return False
    columns = live
    if len(fresh):
        merged_later = (forest.parent != NOBODY) & (forest.time > forest.checked[fresh].min())
        columns = np.concatenate([live, np.flatnonzero(merged_later)])
    # Rows search for themselves; any other cluster must be told of a pair that beats its own, or belongs on its list.
    reach = forest.time.real + _tie_room(forest.time.real)  # Times are rounded costs.
    shortlists = forest.shortlists
    if shortlists is not None:
        reach[live] = np.maximum(reach[live], shortlists.floor[live])
        shortlists.floor[rows] = -np.inf
        shortlists.keep(forest.live & (shortlists.floor > -np.inf), forest.live)
    reach[rows] = -np.inf
    limit = np.empty(len(forest.live))
    forest.time[rows] = np.inf
    forest.partner[rows] = NOBODY
    merged_too_early = []
    for candidates in in_batches(forest, rows, columns, reach, limit):
        a, b = _narrow(forest, candidates, reach, limit)
        merged_too_early += _settle(forest, a, b, reach).tolist()
    forest.fresh[fresh] = False
    for slot in merged_too_early:
        forest.undo(slot)
    return bool(merged_too_early)


def _narrow(forest: Forest, candidates: Candidates, reach: Floats, limit: Floats) -> tuple[Ints, Ints]:
    """Drop candidates by tighter bounds, and then by exact costs. Returns the slots of the pairs that are left."""
    a, b, bound = candidates
    if not len(a):
        return a, b
    starts = np.flatnonzero(np.diff(a, prepend=NOBODY))
    rows = a[starts]
    lowest_region = np.minimum.reduceat(forest.region[b], starts)
    forest.region[rows] = np.minimum(forest.region[rows], lowest_region)
    tighter = forest.criterion.tighten(a, b, bound)
    # The pair whose ceiling set a row's limit is within it, unless the bounds have crossed.
    row_is_sound = np.logical_or.reduceat((tighter <= limit[a]) & forest.live[b], starts)
    if not row_is_sound.all():
        pairs_per_row = np.diff(starts, append=len(a))
        tighter = np.where(np.repeat(row_is_sound, pairs_per_row), tighter, bound)
    for_row = tighter <= limit[a]
    for_column = (tighter <= reach[b]) & forest.fresh[a]
    kept = Candidates(a, b, tighter).at(np.flatnonzero(for_row | for_column))
    if forest.shortlists is not None:
        alive = kept.at(forest.live[kept.b])
        news = forest.fresh[alive.a] & (reach[alive.b] > -np.inf)
        forest.shortlists.note(alive, limit, news)
    return _worth_solving(forest, kept, reach, limit)


def _worth_solving(forest: Forest, candidates: Candidates, reach: Floats, limit: Floats) -> tuple[Ints, Ints]:
    """Solve each row's most promising pair. Returns the slots of those that could beat it, or their column's best."""
    a, b, bound = candidates
    alive = forest.live[b]
    # Keys rather than bounds, so that of many tied pairs only the first is solved.
    time, key = forest.timed(a, b, bound)
    bounded = np.flatnonzero(alive & np.isfinite(bound))
    best = bounded[_first_of_each(a[bounded], key[bounded])]
    rows = a[best]
    best_time = np.full(len(limit), np.inf, dtype=complex)
    best_key = np.full(len(limit), np.inf, dtype=complex)
    best_time[rows], best_key[rows] = forest.timed(rows, b[best])

    row_has_better = _earlier(best_time[a], best_key[a], time, key)
    for_row = alive & (bound <= limit[a]) & ~row_has_better
    for_row[best] = True
    column_has_better = _earlier(forest.time[b], forest.key[b], time, key)
    for_column = forest.fresh[a] & (reach[b] > -np.inf) & ~column_has_better
    needed = for_row | for_column
    crossed_rows = rows[best_key[rows].real < key[best].real]
    if len(crossed_rows):
        needed |= np.isin(a, crossed_rows) & (alive | forest.fresh[a])
    return a[needed], b[needed]


def _settle(forest: Forest, a: Ints, b: Ints, reach: Floats) -> Ints:
    """Solve the pairs of slots (pairs,) and record partners. Return the merged slots that a row would take first."""
    time, key = forest.timed(a, b)
    alive = forest.live[b]
    column_has_better = _earlier(forest.time[b], forest.key[b], time, key)
    takes_column = (reach[b] > -np.inf) & ~column_has_better
    told = alive & takes_column
    # Each pair is an offer to its row, and some are offers to their column too.
    takers = np.concatenate([a[alive], b[told]])
    partners = np.concatenate([b[alive], a[told]])
    times = np.concatenate([time[alive], time[told]])
    keys = np.concatenate([key[alive], key[told]])
    best = _first_of_each(takers, times, keys)
    slots = takers[best]
    forest.partner[slots] = partners[best]
    forest.time[slots] = times[best]
    forest.key[slots] = keys[best]
    return b[takes_column & ~alive]
