"""The correlations between variables, in the order of their tree or of their clusters."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.checks import check_count, check_memory, one_count
from clustcore.base.shortening import worth_showing
from clustcore.draw import heatmap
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
        if (tree := self if isinstance(self, Tree) else view.tree) is None:
            k = view.count(k)
            labels = view.labels(k)
            order = np.lexsort((view.places(), labels))
            side = heatmap.Side(None, np.where(labels == k, -1, labels)[order])  # Those set aside show as cluster 0.
        else:
            layout, leaf_of, k = layout_of(tree), view.leaves(), self._outlined() if k is None else k
            order = np.argsort(layout.start[leaf_of], kind="stable")
            k = None if k is None else check_count(k, "k", high=layout.n)
            groups = None if k is None else layout.memberships(k)
            side = heatmap.Side(layout, groups, np.bincount(leaf_of)[layout.order])
            if groups is not None and k is not None:
                cut = groups[leaf_of]
                final = view.labels(k) if view.consolidates and k <= view.most else cut
                side.inks, side.marks = leaf_styles(cut[order], final[order])
                if side.marks:
                    xlab = f"{describe_moves(cut, final)}\n{xlab or ''}".strip()
        table = pd.DataFrame(view.correlations()[np.ix_(order, order)], index=names[order], columns=names[order])
        style = {"cmap": "RdBu_r" if signed else "Reds", "vmin": -1 if signed else 0, "vmax": 1}
        key = "correlation" if signed else "strength of association (0 none, 1 perfect)"
        wording = worth_showing(names, view.wording())
        rows = replace(side, wording=wording and [wording[j] for j in order])
        return heatmap.draw(table, rows, side, style, key, ax, (main, xlab, ylab), cex)
