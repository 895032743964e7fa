"""The correlations between variables, in the order of their tree or of their clusters."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Ints
from clustcore.base.checks import check_count, check_memory, one_count
from clustcore.base.shortening import worth_showing
from clustcore.decisions.seriation import cluster_order
from clustcore.decisions.variables import given_names
from clustcore.draw import heatmap
from clustcore.draw.blocks import draw_blocks
from clustcore.draw.finishing import drawing
from clustcore.results.moves import describe_moves, leaf_styles
from clustcore.results.tree import Tree, layout_of
from clustcore.results.view import view_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class HeatMapped:
    """The heat map of a tree or a partition of variables."""

    def _outlined(self) -> int | None:
        """How many clusters of a tree are outlined unless the user says."""
        return None

    @drawing
    def heatmap(
        self,
        k: int | None = None,
        *,
        K: int | None = None,
        ax: Any = None,
        main: str | None = None,
        xlab: str | None = None,
        ylab: str | None = None,
        cex: float = 1.0,
    ) -> "Figure":
        """Draw the correlations between the variables, in the order of the tree or, without one, by cluster.

        If some variables are qualitative, the cells show the strength of each association instead, from 0 to 1:
        the square root of ``mixedVarSim``, which for two numbers is their correlation without its sign. In
        three-way data, each variable's values over modes 1 and 3 are taken as one column. Variables that a partition
        sets aside come last, as cluster 0.

        Without a tree, clusters whose scores are related lie side by side, under their names or numbers. The figure
        then adapts to a ``figsize`` as small as a journal's column, (3.4, 3.4): names of variables that find no room
        are left out.

        Parameters
        ----------
        k, K : int, optional
            Colour and outline this many clusters of the tree. Names show where consolidation moved a variable.
        ax, main, xlab, ylab, cex
            The axes to draw on, the title, the axis labels and the relative size of text.

        Returns
        -------
        Figure
        """
        view = view_of(self)
        names, signed, k = view.names, view.signed, one_count(k, K)
        check_memory(6 * len(names) ** 2, "The heat map", "Draw the variables of one cluster at a time.")
        correlations = view.correlations()
        wording = worth_showing(names, view.wording())
        style = {"cmap": "RdBu_r" if signed else "Reds", "vmin": -1 if signed else 0, "vmax": 1}
        key = "correlation" if signed else "strength of association (0 none, 1 perfect)"

        def in_order(order: Ints) -> tuple[pd.DataFrame, list[str] | None]:
            table = pd.DataFrame(correlations[np.ix_(order, order)], index=names[order], columns=names[order])
            return table, wording and [wording[j] for j in order]

        tree = self if isinstance(self, Tree) else view.tree
        if tree is None:
            k = view.count(k)
            labels = view.labels(k)
            ranks = np.argsort([*cluster_order(view, k, correlations), k])
            order = np.lexsort((view.places(), ranks[labels]))
            named = given_names(view, k) or list(map(str, range(k + 1)))
            titles = [*named[1:], "alone" if view.keeps_lone else "0"]
            table, beside = in_order(order)
            groups = np.where(labels == k, -1, labels)[order]
            return draw_blocks(table, groups, titles, beside, style, key, ax, (main, xlab, ylab), cex)
        layout, leaf_of, k = layout_of(tree), view.leaves(), self._outlined() if k is None else k
        order = np.argsort(layout.start[leaf_of], kind="stable")
        k = None if k is None else check_count(k, "k", high=layout.n)
        side = heatmap.Side(layout, None if k is None else layout.memberships(k), np.bincount(leaf_of)[layout.order])
        if side.groups is not None and k is not None:
            cut = side.groups[leaf_of]
            final = view.labels(k) if view.consolidates and k <= view.most else cut
            side.inks, side.marks = leaf_styles(cut[order], final[order])
            if side.marks:
                xlab = f"{describe_moves(cut, final)}\n{xlab or ''}".strip()
        table, beside = in_order(order)
        return heatmap.draw(table, replace(side, wording=beside), side, style, key, ax, (main, xlab, ylab), cex)
