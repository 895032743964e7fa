"""The first step of `partner_search`: the pairs that the cheap bound cannot rule out, found a block at a time.

``rows`` are the slots that search, the fresh ones first. ``columns`` are those that they look at: the live ones in
rising order, and then merged ones. ``reach`` and ``limit`` (slots,) are explained in `partner_search`.
"""

from collections.abc import Iterator
from math import ceil

import numpy as np

from clustcore.base.arrays import Floats, Ints, members_of, slices
from clustcore.engines.forest import Forest
from clustcore.engines.shortlists import Candidates
from clustcore.numerics.threads import in_threads

BLOCK_CELLS = 2**19  # Bounds that a thread holds at once: there is never a p by p matrix.
BLOCK_ROWS = 256  # Fewer rows in a block would not repay gathering its columns.
FAMILY_ROWS = 128  # Rows in a block of small trees, whose columns are those of their own families.
WAVE = 8  # Blocks that are searched side by side.
THREAD_CELLS = 2**19  # Fewer bounds than this are not worth a second thread.
MOST_CANDIDATES = 2**17  # Pairs gathered from the blocks before they are settled.


def in_batches(forest: Forest, rows: Ints, columns: Ints, reach: Floats, limit: Floats) -> Iterator[Candidates]:
    """The candidates of all the rows, a manageable number at a time. It sets the ``limit`` of each row."""

    def search(block: tuple[Ints, Ints]) -> Candidates:
        block_rows, block_columns = block
        return _in_block(forest, block_rows, block_columns, reach, limit)

    if forest.family is None:
        threads_pay = len(rows) * len(columns) >= THREAD_CELLS
        blocks = _even_blocks(rows, columns, fewest=2 if threads_pay else 1)
    else:
        threads_pay = False
        blocks = _family_blocks(rows, columns, forest.family)
    batch: list[Candidates] = []
    for wave in slices(len(blocks), WAVE):
        for found in in_threads(search, blocks[wave], threads_pay):
            batch.append(found)
            if sum(len(part.a) for part in batch) > MOST_CANDIDATES:
                yield Candidates.joined(batch)
                batch = []
    if batch:
        yield Candidates.joined(batch)


def _even_blocks(rows: Ints, columns: Ints, fewest: int) -> list[tuple[Ints, Ints]]:
    """Equal runs of the rows, each with all the columns."""
    count = max(ceil(len(rows) / BLOCK_ROWS), fewest)
    rows_per_block = ceil(len(rows) / count)
    return [(rows[part], columns) for part in slices(len(rows), rows_per_block)]


def _family_blocks(rows: Ints, columns: Ints, family: Ints) -> list[tuple[Ints, Ints]]:
    """The rows and columns, in their order, of a few families at a time. ``family`` is (slots,)."""
    count = ceil(len(rows) / FAMILY_ROWS)
    group = family * count // (family.max() + 1)
    blocks = []
    for down, across in zip(members_of(group[rows], count), members_of(group[columns], count)):
        for part in slices(len(down), BLOCK_ROWS):
            blocks.append((rows[down[part]], columns[across]))
    return blocks


def _in_block(forest: Forest, rows: Ints, columns: Ints, reach: Floats, limit: Floats) -> Candidates:
    """The pairs whose bound allows them to be a row's best or, for a fresh row, a column's."""
    limit[rows] = np.finfo(float).max
    lowest = np.full(len(rows), np.inf)
    tiles = slices(len(columns), BLOCK_CELLS // len(rows))
    by_tile = [_in_tile(forest, rows, columns[tile], reach, limit, lowest) for tile in tiles]
    found = Candidates.joined(by_tile)
    if len(by_tile) > 1:  # The limits have fallen since the first tiles.
        for_row = found.bound <= limit[rows][found.a]
        for_column = found.bound <= reach[found.b]
        kept = np.flatnonzero(for_row | for_column)
        by_row = np.argsort(found.a[kept].astype(np.int16), kind="stable")  # Short integers sort in linear time.
        found = found.at(kept[by_row])
    return Candidates(rows[found.a], found.b, found.bound)


def _in_tile(forest: Forest, rows: Ints, columns: Ints, reach: Floats, limit: Floats, lowest: Floats) -> Candidates:
    """`_in_block` among some columns. Here ``a`` is a position in ``rows``, not a slot."""
    bounds = forest.criterion.bounds(rows, columns)
    if forest.family is not None:
        bounds[forest.family[rows, None] != forest.family[columns]] = np.inf
    n_live = np.count_nonzero(forest.live[columns])
    if n_live:
        own_column = np.minimum(np.searchsorted(columns[:n_live], rows), n_live - 1)
        meets_itself = np.flatnonzero(columns[own_column] == rows)
        bounds[meets_itself, own_column[meets_itself]] = np.inf
        _lower_limits(forest, rows, columns[:n_live], bounds[:, :n_live], limit, lowest)

    largest = np.finfo(bounds.dtype).max  # Finite, so that a forbidden pair is never close.
    close = bounds <= np.minimum(limit[rows, None], largest).astype(bounds.dtype)
    close[:, n_live:] = False
    n_fresh = np.count_nonzero(forest.fresh[rows])
    if n_fresh and reach[columns].max() > -np.inf:
        column_reach = np.minimum(reach[columns], largest).astype(bounds.dtype)
        close[:n_fresh] |= bounds[:n_fresh] <= column_reach
    cells = np.flatnonzero(close)
    down = cells // len(columns)
    b = columns[cells - down * len(columns)]
    if n_live < len(columns):
        merged_later = forest.time[b] > forest.checked[rows[down]]
        coexist = np.flatnonzero(forest.live[b] | merged_later)
        cells = cells[coexist]
        down = down[coexist]
        b = b[coexist]
    return Candidates(down, b, bounds.take(cells))


def _lower_limits(forest: Forest, rows: Ints, columns: Ints, bounds: Floats, limit: Floats, lowest: Floats) -> None:
    """Lower each row's limit to the ceiling of its most promising pair, by ``bounds`` (rows, columns).

    ``lowest`` (rows,) is the lowest bound that each row has met, and is kept up to date.
    """
    nearest = bounds.argmin(axis=1)
    least = bounds[np.arange(len(rows)), nearest]
    better = np.flatnonzero((least < lowest) & np.isfinite(least))
    if not len(better):
        return
    lowest[better] = least[better]
    a = rows[better]
    b = columns[nearest[better]]
    ceilings = forest.criterion.ceilings(a, b)
    both_born = np.maximum(forest.born[a].real, forest.born[b].real)
    latest = np.maximum(ceilings, both_born)
    margin = 0.0 if forest.shortlists is None else forest.shortlists.margin
    crossed = ceilings < least[better]
    proposed = np.where(crossed, np.inf, latest + margin * np.abs(latest))
    limit[a] = np.minimum(limit[a], proposed)
