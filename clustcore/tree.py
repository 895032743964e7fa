"""The one tree type, in the form of R's ``hclust``, and what base R does with it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.agglomerate import Merges
from clustcore.arrays import Bools, Floats, Ints, by_first_appearance, members_of
from clustcore.checks import check_choice, check_count, check_memory, check_number, check_type, gibibytes, listed
from clustcore.draw import dendrogram
from clustcore.draw.canvas import draw_curve
from clustcore.results import Result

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


def merge_matrix(merges: Merges) -> Ints:
    """R's ``merge``, with the cluster that has the lower leaf on the left."""
    current = list(range(-1, -len(merges.low) - 2, -1))
    rows = []
    for step, (low, high) in enumerate(zip(merges.low.tolist(), merges.high.tolist()), start=1):
        rows.append((current[low], current[high]))
        current[low] = step
    return np.array(rows, dtype=np.intp).reshape(-1, 2)


def sorted_sides(merge: Ints) -> Ints:
    """Arrange each row as R's ``hclust`` does: a leaf before a cluster, then the lower number first."""
    rank = np.where(merge < 0, -merge - len(merge) - 2, merge)
    return np.where((rank[:, 0] > rank[:, 1])[:, None], merge[:, ::-1], merge)


def node_numbers(merge: Ints) -> Ints:
    """R's ``merge`` in SciPy's numbering: leaves from 0, then the clusters."""
    return np.where(merge < 0, -merge - 1, merge + len(merge))


class Layout:
    """Where the leaves and merges of a tree lie from left to right. Nothing here recurses."""

    def __init__(self, merge: Ints) -> None:
        self.n = n = len(merge) + 1
        self.children = node_numbers(merge)
        pairs = self.children.tolist()
        size = [1] * n
        for left, right in pairs:
            size.append(size[left] + size[right])
        start = [0] * len(size)
        for step in reversed(range(n - 1)):
            left, right = pairs[step]
            start[left], start[right] = start[n + step], start[n + step] + size[left]
        self.size, self.start = np.array(size), np.array(start)
        self.order = np.argsort(self.start[:n])
        # The merge that closes the gap to the left of each place.
        self.closing = np.full(n, -1)
        self.closing[self.start[self.children[:, 1]]] = np.arange(n - 1)

    def blocks(self, ks: Any) -> Ints:
        """Each leaf's cluster for each k, numbered from 0 at the left."""
        # Merge order, not height: heights can decrease.
        return np.cumsum(self.closing >= self.n - np.asarray(ks)[..., None], axis=-1)[..., self.start[: self.n]]

    def memberships(self, k: int) -> Ints:
        """Each leaf's cluster, numbered from 0 in the order of the leaves, as ``cutree`` does."""
        return by_first_appearance(self.blocks(k))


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

    _title = "Hierarchical clustering"
    _described = {"merge": "what each step merges", "height": "cost of each step", "order": "leaves from left to right"}
    _plot_title = "Cluster Dendrogram"
    _hang = -1.0

    @cached_property
    def _layout(self) -> Layout:
        return Layout(self.merge)

    @property
    def _tree(self) -> "Tree":
        return self

    @property
    def _costs(self) -> Floats:
        """Heights in the order of the merges."""
        return self.height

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

    def _pruned(self, kept: Bools) -> "Tree":
        """The tree of some leaves alone."""
        current = np.where(kept, -np.cumsum(kept), 0).tolist()  # 0 stands for nothing.
        merge, heights = [], []
        for (left, right), height in zip(self._layout.children.tolist(), self._costs):
            if current[left] and current[right]:
                merge.append((current[left], current[right]))
                heights.append(height)
                current.append(len(merge))
            else:
                current.append(current[left] or current[right])
        return Tree(np.array(merge), np.array(heights), self.labels[kept])

    def to_linkage(self) -> Floats:
        """The tree as a SciPy linkage matrix; see :func:`to_linkage`."""
        layout = self._layout
        return np.column_stack([layout.children, np.maximum(self._costs, 0.0), layout.size[layout.n :]])

    def summary(self) -> pd.DataFrame:
        """One row per number of clusters K: the height and size of the merge that leaves K."""
        sizes = self._layout.size[self.n_leaves :]
        index = pd.RangeIndex(1, self.n_leaves, name="K")
        return pd.DataFrame({"height": self._costs[::-1], "size": sizes[::-1]}, index=index)

    def plot(
        self,
        type: str = "tree",
        sub: str = "",
        *,
        k: int | None = None,
        labels: Any = None,
        hang: float | None = None,
        horiz: bool | None = None,
        ax: "Axes | None" = None,
        main: str | None = None,
        xlab: str | None = None,
        ylab: str | None = None,
        cex: float = 1.0,
    ) -> "Axes":
        """Draw the dendrogram, or the aggregation levels.

        Parameters
        ----------
        type : {"tree", "index"}
            The dendrogram, or the height of the merge that leaves each number of clusters.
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
        ax, main, xlab, ylab, cex
            The axes to draw on, the title, the axis labels and the relative size of text.

        Returns
        -------
        Axes
        """
        k = None if k is None else check_count(k, "k", high=self.n_leaves)
        if check_choice(type, "type", ("tree", "dendrogram", "index")) == "index":
            levels = self.summary()["height"].iloc[:k]
            titles = ("Aggregation levels", "number of clusters", "Height")
            return draw_curve(levels, ax, (main, xlab, ylab), titles, cex, style="+", from_zero=True)
        if labels is None or labels is True:
            labels = self.labels
        elif labels is not False and len(labels) != self.n_leaves:
            raise ValueError(f"labels must name each of the {self.n_leaves} leaves, not {len(labels)}.")
        ax = dendrogram.draw(
            self._layout,
            self._costs,
            None if labels is False else list(labels),
            groups=None if k is None else self._layout.memberships(k),
            hang=self._hang if hang is None else check_number(hang, "hang"),
            horiz=horiz,
            ax=ax,
            cex=cex,
        )
        return dendrogram.title(ax, self._plot_title if main is None else main, sub, xlab, ylab)


def tree_of(result: Any, name: str = "tree") -> Tree:
    """The tree inside any hierarchical result."""
    tree = getattr(result, "_tree", result)
    check_type(tree, name, Tree, "a hierarchical clustering, such as hclustvar, CLV or hclust")
    return tree


def _counts(tree: Tree, k: Any, h: Any) -> list[int]:
    if (k is None) == (h is None):
        raise ValueError("Pass either k, a number of clusters, or h, a height.")
    name = "h" if k is None else "k"
    values = listed(h if k is None else k, name)
    if not values:
        raise ValueError(f"{name} is empty: pass at least one value.")
    check_memory(2 * len(values) * tree.n_leaves, f"{len(values):,} cuts", f"Pass fewer values of {name}.")
    if k is not None:
        return [check_count(value, "k", high=tree.n_leaves) for value in values]
    # A merge lies below h only if all before it do.
    levels = np.maximum.accumulate(tree._costs)
    return [tree.n_leaves - int((levels <= check_number(value, "h")).sum()) for value in values]


def cutree(tree: Any, k: Any = None, h: Any = None) -> pd.Series | pd.DataFrame:
    """Cut a tree into clusters, as R's ``cutree`` does.

    Parameters
    ----------
    tree : result of a hierarchical clustering
        From ``hclustvar``, ``CLV`` (before consolidation), ``hclust`` and the like.
    k : int or sequence of int, optional
        Numbers of clusters. Cuts follow the order of the merges.
    h : float or sequence of float, optional
        Heights. The merges are kept up to the first one above ``h``.

    Returns
    -------
    Series or DataFrame
        Cluster numbers from 1; a frame with one column per cut if there are several.

    Examples
    --------
    >>> from clustofvar import data, hclustvar
    >>> cutree(hclustvar(data("USArrests")), k=2).tolist()
    [1, 1, 2, 1]
    """
    tree = tree_of(tree)
    cuts = [tree._layout.memberships(count) + 1 for count in _counts(tree, k, h)]
    if len(cuts) == 1:
        return pd.Series(cuts[0], index=tree.labels, name="cluster")
    return pd.DataFrame(np.column_stack(cuts), index=tree.labels, columns=np.ravel(h if k is None else k))


def to_linkage(tree: Any) -> Floats:
    """Convert a tree for ``scipy.cluster.hierarchy``.

    Parameters
    ----------
    tree : result of a hierarchical clustering

    Returns
    -------
    ndarray of shape (n - 1, 4)
        The linkage matrix, in merge order. SciPy refuses negative heights, so any are set to 0.

    Examples
    --------
    >>> from clustofvar import data, hclustvar
    >>> to_linkage(hclustvar(data("USArrests")))[:, 3].tolist()
    [2.0, 3.0, 4.0]
    """
    return tree_of(tree).to_linkage()


def rect_hclust(
    tree: Any,
    k: int | None = None,
    which: Any = None,
    x: Any = None,
    h: float | None = None,
    border: Any = 2,
    *,
    ax: "Axes | None" = None,
) -> dict[int, pd.Series]:
    """Draw boxes around the clusters of a dendrogram, as R's ``rect.hclust`` does.

    Parameters
    ----------
    tree : result of a hierarchical clustering
    k, h : int or float
        Where to cut: a number of clusters, or a height.
    which : int or sequence of int, optional
        Box only these clusters, counted from 1 at the left.
    x : float or sequence of float, optional
        Box only the clusters at these positions; the leaves stand at 1, 2, ...
    border : colour or sequence of colours
        Names, or R's colour numbers.
    ax : Axes, optional
        The dendrogram's axes; by default the current ones. If they do not show this tree, it is drawn.

    Returns
    -------
    dict of Series
        The leaf numbers in each box, from 1, indexed by their labels.

    Examples
    --------
    >>> from clustofvar import data, hclustvar
    >>> tree = hclustvar(data("USArrests"))
    >>> ax = tree.plot()
    >>> rect_hclust(tree, k=2)[1].to_dict()
    {'UrbanPop': 3}
    """
    tree = tree_of(tree)
    count, *others = _counts(tree, k, h)
    if others or (which is not None and x is not None):
        raise ValueError("Pass one value of k or h, and at most one of which and x.")
    members = members_of(tree._layout.blocks(count), count)
    edges = np.cumsum([0] + [len(group) for group in members]) + 0.5
    if x is not None:
        which = np.searchsorted(edges, [check_number(place, "x") for place in listed(x, "x")]).clip(1, count)
    chosen = (
        range(1, count + 1) if which is None else [check_count(g, "which", high=count) for g in listed(which, "which")]
    )
    costs, done = tree._costs, tree.n_leaves - count
    below = costs[:done].max(initial=0.0)
    top = (below + max(below, costs[done:].min() if count > 1 else 1.06 * below)) / 2
    ax = dendrogram.showing(tree._layout, ax) or tree.plot(ax=ax)
    dendrogram.boxes(ax, [(edges[g - 1], edges[g]) for g in chosen], top, border)
    return {i: pd.Series(members[g - 1] + 1, index=tree.labels[members[g - 1]]) for i, g in enumerate(chosen, start=1)}
