"""The result of `support`: its tables and its plot."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Ints, by_first_appearance
from clustcore.base.checks import check_choice, check_count, check_flag, check_number, either_k, quoted, warn
from clustcore.draw import canvas
from clustcore.draw.finishing import drawing
from clustcore.draw.sheet import current
from clustcore.results.result import Result
from clustcore.results.tree import Tree, layout_of
from clustvar._support import branch_labels
from clustvar._support.matching import Cuts, outermost

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RARE = 0.05  # Below this bp, the curve behind au is drawn through a few counts, and can give any value.


@dataclass(repr=False, eq=False)
class Support(Result):
    """The result of :func:`support`.

    Attributes
    ----------
    edges : DataFrame
        One row per merge, in their order from 1: its ``height``, the ``size`` and ``members`` of its cluster, the
        share ``bp`` of the resamples of n rows that have exactly this cluster, and its standard error ``se_bp``.
        ``multiscale=True`` adds the p-value ``au`` with ``se_au``, and the fitted curve: its share at n rows
        ``bp_fit`` (which pvclust calls bp), its coefficients ``v`` and ``c``, and ``pchi``, which is small if it fits
        badly. The last three are missing where no curve could be fitted.
    counts : DataFrame
        The number of resamples that have each cluster, with a column for each number of rows drawn.
    B : int
        The number of resamples of each size.
    tree : Tree
        The hierarchy, before any consolidation.
    call : str
        The call that made the result.
    """

    edges: pd.DataFrame
    counts: pd.DataFrame
    B: int
    tree: Tree
    call: str
    _names: pd.Index
    _leaves: Ints
    _cuts: Cuts

    _title = "Bootstrap support of the clusters"
    _digits = 3
    _described = {
        "edges": "every merge, with its members and its support",
        "pick()": "the largest clusters whose support reaches a level",
        "variables(k)": "how often each variable stays with its cluster",
    }

    @property
    def _measures(self) -> list[str]:
        return [name for name in ("au", "bp") if name in self.edges]

    def _facts(self) -> list[str]:
        sizes = self.counts.columns
        if len(sizes) == 1:
            return [f"{self.B} resamples of {sizes[0]} rows"]
        return [f"{self.B} resamples of each of {len(sizes)} sizes, {sizes[0]} to {sizes[-1]} rows"]

    def _tables(self) -> dict[str, Any]:
        table = self.summary()
        return {f"Best supported clusters ({min(len(table), 10)} of {len(table)})": table.head(10)}

    def summary(self) -> pd.DataFrame:
        """The clusters from the highest ``bp`` to the lowest, without the last merge, which every tree has."""
        table = self.edges.iloc[:-1].sort_values(["bp", "size"], ascending=False, kind="stable")
        members = [quoted(names, most=4) for names in table["members"]]
        return table[["size", *self._measures]].assign(members=members)

    def pick(self, alpha: float = 0.95, pv: str | None = None, *, max_only: bool = True) -> pd.DataFrame:
        """The clusters whose support reaches a level, as pvclust's ``pvpick`` finds them.

        Parameters
        ----------
        alpha : float
            The level, from 0 to 1.
        pv : {"au", "bp"}, optional
            The measure: by default ``au`` if it was computed, and otherwise ``bp``.
        max_only : bool
            Leave out the clusters that lie inside another that is picked.

        Returns
        -------
        DataFrame
            Those rows of ``edges``. The last merge, which holds every variable, is never among them. A warning
            names any that is picked by ``au`` although hardly any resample has it.
        """
        alpha = check_number(alpha, "alpha", 0, 1)
        pv = self._measures[0] if pv is None else check_choice(pv, "pv", ("au", "bp"))
        if pv not in self.edges:
            raise ValueError('pv is "au", which was not computed: call support with multiscale=True, or pass pv="bp".')
        merges = np.flatnonzero(self.edges[pv].to_numpy()[:-1] >= alpha)
        if check_flag(max_only, "max_only"):
            merges = outermost(layout_of(self.tree), merges)
        picked = self.edges.iloc[merges]
        rare = picked.index[picked["bp"] < RARE]
        if pv == "au" and alpha > 0 and len(rare):
            warn(
                f"Some merges are picked by au although their bp is below {RARE}: {quoted(rare)}. An au that rests "
                'on so few counts is unreliable. Raise B, or pass pv="bp".'
            )
        return picked

    @either_k
    def variables(self, k: int | None = None) -> pd.DataFrame:
        """How often each variable stays with its cluster, when every tree is cut into ``k`` clusters.

        The tree of a resample can break a cluster into pieces. The variables of the largest piece stay, unless it is
        a single variable; pieces of equal size share the credit. A variable that is a cluster by itself stays if it
        is alone again. After ``hclustvar(init=)``, each initial cluster counts as one variable.

        Parameters
        ----------
        k : int
            The number of clusters; also spelt ``K``.

        Returns
        -------
        DataFrame
            Each variable's ``cluster`` in the tree (for ``CLV``, before consolidation), and the share of the resamples
            of n rows in which it ``stays``.
        """
        k = check_count(k, "k", high=self.tree.n_leaves)
        labels = layout_of(self.tree).memberships(k)
        columns = {
            "cluster": by_first_appearance(labels[self._leaves]) + 1,
            "stays": self._cuts.staying(labels, k)[self._leaves],
        }
        return pd.DataFrame(columns, index=self._names)

    @drawing
    @either_k
    def plot(
        self,
        k: int | None = None,
        *,
        least: float = 0.0,
        horiz: bool | None = None,
        labels: Any = None,
        ax: "Axes | None" = None,
        main: str | None = None,
        xlab: str | None = None,
        ylab: str | None = None,
        cex: float = 1.0,
    ) -> "Axes":
        """Draw the dendrogram with ``bp``, and ``au`` if it was computed, in percent on the branch above each merge.

        Figures that would touch are moved, and a dotted line ties them to their merge. If there is no room for some,
        the key says how many.

        Parameters
        ----------
        k : int, optional
            Colour this many clusters.
        least : float
            Label only the merges whose ``au``, or else ``bp``, is at least this share.
        horiz : bool, optional
            Lay the tree on its side. By default, trees of 61 to 250 leaves are.
        labels : sequence or False, optional
            Other names for the leaves, or none.
        ax, main, xlab, ylab, cex
            The axes to draw on, the title, the axis labels and the relative size of text.

        Returns
        -------
        Axes
        """
        least = check_number(least, "least", 0, 1)
        ranked = self.summary()
        chosen = ranked[ranked[self._measures[0]] >= least]
        main = self._title if main is None else main
        drawn = self.tree.plot(k=k, labels=labels, horiz=horiz, ax=ax, main=main, xlab=xlab, ylab=ylab, cex=cex)
        layout = layout_of(self.tree)
        if ax is None and "figsize" not in current().options:
            _make_room(drawn, layout.n, cex)
        merges = chosen.index.to_numpy() - 1
        leaf_positions = np.arange(1.0, layout.n + 1)
        node_positions = layout.middles(leaf_positions, None)[0]
        across = node_positions[layout.n :]
        shares = {name: chosen[name].to_numpy() for name in self._measures}
        branch_labels.write(drawn, across[merges], layout.heights[merges], shares, cex)
        return drawn


def _make_room(ax: "Axes", leaves: int, cex: float) -> None:
    """Enlarge the figure: along the branches for their labels, and in width for the key."""
    figure = canvas.figure_of(ax)
    along_branches = np.array([1.0, 0.0] if ax.yaxis_inverted() else [0.0, 1.0])
    for_labels = 2.5 * along_branches * min(leaves / 40, 1)
    for_key = np.array([1.5 * cex, 0])
    figure.set_size_inches(*(figure.get_size_inches() + for_labels + for_key))
