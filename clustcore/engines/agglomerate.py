"""The one agglomeration loop: the exact greedy tree of any criterion, built many merges at a time.

The tree is defined one merge at a time: join the cheapest pair, ties going to the lowest pair of
indices. Two ideas make it cheap without changing it.

**Bounds.** A pair is solved only when its lower bound could make it a cluster's nearest partner.

**Looking ahead.** Each round joins many pairs of mutual nearest partners at once. That alone would
be wrong, because a union can be nearer to a third cluster than both its parts were. So every merge
gets the *time* at which the one-at-a-time process would make it, and each new cluster is checked
against the clusters already merged at a later time. If it would have taken one of them first, that
merge and those above it are undone. The earliest merge of a round is always final, so the loop ends.

`partner_search` has the first idea and `forest` the second; ``docs/architecture.md`` follows one undo by hand.
Copies of a variable defeat both, so `copies` deals with them first.
"""

import numpy as np

from clustcore.base.arrays import Ints, members_of
from clustcore.base.progress import progress
from clustcore.engines.copies import find_originals, in_greedy_order
from clustcore.engines.criterion import Criterion
from clustcore.engines.forest import Forest
from clustcore.engines.partner_search import find_partners
from clustcore.numerics.threads import one_thread
from clustcore.numerics.tree_layout import Merges

LEAST_WIDTH = 16  # The fewest clusters that a round attends to.
WIDTH_PER_MERGE = 8  # Clusters attended to for each merge of the last round. An undo halves the width instead.


def agglomerate(criterion: Criterion, families: Ints | None = None) -> Merges:
    """Merge until no pair is left that may merge.

    Leaves of different ``families`` never merge, so many small trees can grow in one run.
    """
    forest = Forest(criterion, families)
    with one_thread():
        originals = find_originals(criterion, families)
        forest.join_copies(originals)
        _grow(forest)
    if np.array_equal(originals, np.arange(criterion.leaves)):
        return forest.merges()
    return in_greedy_order(forest.merges(), criterion.leaves)


def _grow(forest: Forest) -> None:
    """Search and merge, round after round."""
    leaves = forest.criterion.leaves
    width = leaves
    with progress(leaves - 1, "merging") as bar:
        while True:
            live = np.flatnonzero(forest.live)
            time = forest.time[live]
            if len(live) < 2 or time.real.min() == np.inf:
                return
            # Attend to the earliest clusters only: what is learnt about late ones is soon out of date.
            width = min(width, len(live) - 1)
            horizon = np.partition(time, width)[width]
            undone = find_partners(forest, live, horizon, width)
            if undone:
                width //= 2
            else:
                n_merged = forest.join(live, horizon.real)
                width = WIDTH_PER_MERGE * n_merged
            width = max(LEAST_WIDTH, width)
            bar.reach(leaves - len(live))


def agglomerate_each(criterion: Criterion, count: int) -> list[Merges]:
    """Grow ``count`` trees at once, on equal consecutive runs of the leaves."""
    size = criterion.leaves // count
    families = np.arange(criterion.leaves) // size if count > 1 else None
    merges = agglomerate(criterion, families)
    steps = members_of(merges.low // size, count)
    return [Merges(merges.low[own] % size, merges.high[own] % size, merges.cost[own]) for own in steps]
