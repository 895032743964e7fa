"""The dendrogram of nested levels."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from clustcore.base.arrays import Ints, members_of
from clustcore.numerics.tree_layout import Layout, Merges, merge_matrix
from clustcore.results.tree import Tree
from clustvar._varclus.analysed import Analysed
from clustvar._varclus.divide import Level
from clustvar._varclus.space import Subset


def no_level(k: Any, levels: range) -> str:
    """What to tell a user who asks for a level that was not reached."""
    found = f"{levels[0]} to {levels[-1]} clusters" if len(levels) > 1 else f"only the level {levels[0]}"
    remedy = f" Run it with maxclusters={k} and no maxeigen or proportion." if k > levels[-1] else ""
    return f"There is no level of {k} clusters: varclus made {found}.{remedy}"


class _Cuts(Layout):
    """Merges of one height stand for a single fork, so a cut among them would be arbitrary."""

    levels: range

    def blocks(self, ks: Any) -> Ints:
        for k in np.ravel(ks).tolist():
            if k != 1 and k not in self.levels:
                raise ValueError(no_level(k, self.levels))
        return super().blocks(ks)


@dataclass(repr=False, eq=False)
class LevelTree(Tree):
    """A tree that can be cut at its ``levels`` alone. A height is the share of variation left unexplained."""

    levels: range

    _plot_title = "Clusters of variables"

    @cached_property
    def _layout(self) -> Layout:
        layout = _Cuts(self.merge, self.height)
        layout.levels, layout.feet = self.levels, np.zeros(self.n_leaves)
        return layout


def tree_of_levels(source: Analysed, levels: list[Level], call: str) -> LevelTree:
    """Join the members of the last clusters, undo each split, and join the first clusters."""
    space, order = source.space, source.order
    steps = [(level.labels[order], level.explained.sum()) for level in reversed(levels)]
    if levels[0].k > 1:
        steps.append((np.zeros(space.p, dtype=np.intp), Subset(space, np.arange(space.p)).explained))
    merges = []
    for (finer, _), (coarser, explained) in pairwise([(np.arange(space.p), 0.0), *steps]):
        firsts, height = np.sort(np.unique(finer, return_index=True)[1]), 1 - explained / space.variances.sum()
        for parts in members_of(coarser[firsts], coarser.max() + 1):
            merges += [(firsts[parts[0]], other, max(height, 0.0)) for other in firsts[parts[1:]]]
    found = Merges(*map(np.array, zip(*merges)))
    reached = range(levels[0].k, levels[-1].k + 1)
    return LevelTree(merge_matrix(found), found.cost, source.names[order], reached, method="varclus", call=call)
