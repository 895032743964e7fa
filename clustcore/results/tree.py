"""The one tree type, in the form of R's ``hclust``, and what base R does with it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats, Ints
from clustcore.base.checks import check_choice, check_count, check_number, either_k, gibibytes
from clustcore.draw import canvas, dendrogram, fan, palette
from clustcore.draw.canvas import draw_curve
from clustcore.draw.finishing import drawing
from clustcore.numerics.tree_layout import Layout
from clustcore.results.moves import describe_moves, leaf_styles
from clustcore.results.newick import newick
from clustcore.results.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_LEAVES = 100_000


def check_leaves(count: int, name: str, remedy: str) -> None:
    """Refuse a tree that would take hours."""
    if count > MAX_LEAVES:
        raise ValueError(
            f"{name} has {count:,} variables or clusters, and a tree takes at most {MAX_LEAVES:,}: "
            f"their pairs alone are {gibibytes(count**2 / 2)} of numbers to go through. {remedy}"
        )


@dataclass(repr=False, eq=False)
class Tree(Result):
    """A hierarchy, with the fields of R's ``hclust``.

    Attributes
    ----------
    merge : ndarray of shape (n - 1, 2)
        Row i holds what step i + 1 merged: -j is leaf j, and j the cluster formed at step j.
    height : ndarray of shape (n - 1,)
        The cost of each step. It can decrease.
    labels : Index
        The names of the leaves.
    method : str
        The criterion.
    call : str
        The call that made the tree.
    """

    merge: Ints
    height: Floats
    labels: pd.Index
    method: str = field(default="", kw_only=True)
    call: str = field(default="", kw_only=True)
    _feet: Floats | None = field(default=None, kw_only=True)

    _r_names = "merge height order labels method call"
    _title = "Hierarchical clustering"
    _described = {"merge": "what each step merges", "height": "cost of each step", "order": "leaves from left to right"}
    _plot_title = "Cluster Dendrogram"
    _hang = -1.0

    @cached_property
    def _layout(self) -> Layout:
        layout = Layout(self.merge, self._costs)
        layout.feet = self._feet
        return layout

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({name: value for name, value in state.items() if name != "_layout"})  # It is only a cache.

    @property
    def _costs(self) -> Floats:
        """Heights in the order of the merges."""
        return self.height

    def _consolidated(self, k: int) -> Ints | None:
        """The clusters of the leaves, if they can differ from the cut at k."""
        return None

    @property
    def n_leaves(self) -> int:
        """The number of leaves."""
        return len(self.labels)

    @property
    def order(self) -> Ints:
        """The leaves from left to right, numbered from 1."""
        return self._layout.order + 1

    def _facts(self) -> list[str]:
        return [f"cluster method: {self.method}", f"number of objects: {self.n_leaves}"]

    def to_linkage(self) -> Floats:
        """The tree as a SciPy linkage matrix; see :func:`to_linkage`."""
        layout = self._layout
        return np.column_stack([layout.children, np.maximum(self._costs, 0.0), layout.size[layout.n :]])

    def to_newick(self) -> str:
        """The tree as Newick text; see :func:`to_newick`."""
        return newick(self._layout, [str(label) for label in self.labels])

    def summary(self) -> pd.DataFrame:
        """One row per number of clusters K: the height and size of the merge that leaves K."""
        sizes = self._layout.size[self.n_leaves :]
        index = pd.RangeIndex(1, self.n_leaves, name="K")
        return pd.DataFrame({"height": self._costs[::-1], "size": sizes[::-1]}, index=index)

    @drawing
    @either_k
    def plot(
        self,
        type: str = "tree",
        sub: str = "",
        *,
        k: int | None = None,
        labels: Any = None,
        hang: float | None = None,
        horiz: bool | None = None,
        tip_color: Any = None,
        ax: "Axes | None" = None,
        main: str | None = None,
        xlab: str | None = None,
        ylab: str | None = None,
        cex: float = 1.0,
    ) -> "Axes":
        """Draw the dendrogram, or the aggregation levels.

        Parameters
        ----------
        type : {"tree", "fan", "phylogram", "index"}
            The dendrogram: upright, in a circle, or on its side. Or the height of the merge that
            leaves each number of clusters.
        sub : str
            A subtitle.
        k : int, optional
            Colour this many clusters. For ``"index"``, the largest number of clusters shown.
        labels : sequence or False, optional
            Other names for the leaves, or none.
        hang : float, optional
            The share of the height by which leaves hang below their merge; negative to reach 0.
        horiz : bool, optional
            Lay the tree on its side. By default, trees of 61 to 250 leaves are, so that every label
            shows; larger ones have their labels thinned.
        tip_color : colour or sequence of colours, optional
            Of each leaf's label, in the order of the data.
        ax, main, xlab, ylab, cex
            The axes to draw on, the title, the axis labels and the relative size of text.

        Returns
        -------
        Axes
        """
        k = None if k is None else check_count(k, "k", high=self.n_leaves)
        if (type := check_choice(type, "type", ("tree", "dendrogram", "fan", "phylogram", "index"))) == "index":
            levels = self.summary()["height"].iloc[:k]
            titles = ("Aggregation levels", "number of clusters", "Height")
            return draw_curve(levels, ax, (main, xlab, ylab), titles, cex, style="+", from_zero=True)
        if labels is None or labels is True:
            labels = self.labels
        elif labels is not False and len(labels) != self.n_leaves:
            raise ValueError(f"labels must name each of the {self.n_leaves} leaves, not {len(labels)}.")
        names = None if labels is False else list(labels)
        groups = None if k is None else self._layout.memberships(k)
        final = None if groups is None else self._consolidated(int(groups.max()) + 1)
        inks, marks = ([palette.ink()] * self.n_leaves, None) if groups is None else leaf_styles(groups, final)
        if marks and groups is not None and final is not None:
            sub = f"{describe_moves(groups, final)}\n{sub}".strip()
        inks = inks if tip_color is None else palette.colours(tip_color, self.n_leaves, "tip_color")
        if type == "fan":
            ax = fan.draw(self._layout, names, groups, ax, cex, inks, marks)
            return canvas.entitle(ax, (main, sub or xlab, ylab), (self._plot_title, None, None))
        hang = self._hang if hang is None else check_number(hang, "hang")
        ax = dendrogram.draw(self._layout, names, groups, hang, type == "phylogram" or horiz, ax, cex, inks, marks)
        return dendrogram.title(ax, self._plot_title if main is None else main, sub, xlab, ylab)


def layout_of(tree: Tree) -> Layout:
    """The shape and heights of a tree, for other modules."""
    return tree._layout


@dataclass(repr=False, eq=False)
class ConsolidatedTree(Tree):
    """A tree that is drawn with the partitions that relocation made of its cuts."""

    partitions: Mapping[int, Ints]

    def _consolidated(self, k: int) -> Ints | None:
        return self.partitions.get(k)
