"""What base R does with a tree: cut it, convert it, and box its clusters."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats, members_of
from clustcore.base.checks import check_count, check_memory, check_number, either_k, listed
from clustcore.draw import dendrogram
from clustcore.results.doors import wrong_result
from clustcore.results.result import Record, numbered
from clustcore.results.tree import Tree, layout_of
from clustcore.results.view import has_view, view_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class _Quiet(dict[int, pd.Series]):
    """Like R's invisible values, it does not show at the end of a notebook's cell."""

    def _ipython_display_(self) -> None:
        pass


def tree_of(result: Any, asked: str, name: str = "tree") -> Tree:
    """The tree inside any hierarchical result, for the function ``asked``."""
    if isinstance(result, Tree):
        return result
    view = view_of(result) if has_view(result) else None
    if view is not None and view.tree is not None:
        return view.tree
    source = "a hierarchical clustering, such as hclustvar, CLV or hclust"
    remedy = "" if view is None else view.for_tree
    raise TypeError(f"{wrong_result(result, name, source, asked)} {remedy}".strip())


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
    levels = np.maximum.accumulate(layout_of(tree).heights)
    return [tree.n_leaves - int((levels <= check_number(value, "h")).sum()) for value in values]


@either_k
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
    >>> from clustofvar import cutree, data, hclustvar
    >>> cutree(hclustvar(data("USArrests")), k=[2, 3])
              2  3
    Murder    1  1
    Assault   1  1
    UrbanPop  2  2
    Rape      1  3
    """
    tree = tree_of(tree, "cutree")
    counts = _counts(tree, k, h)
    cuts = [layout_of(tree).memberships(count) + 1 for count in counts]
    if len(cuts) == 1:
        return pd.Series(cuts[0], index=tree.labels, name="cluster")
    return pd.DataFrame(np.column_stack(cuts), index=tree.labels, columns=counts if h is None else np.ravel(h))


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
    >>> from clustofvar import data, hclustvar, to_linkage
    >>> to_linkage(hclustvar(data("USArrests"))).round(2)
    array([[0.  , 1.  , 0.2 , 2.  ],
           [3.  , 4.  , 0.44, 3.  ],
           [2.  , 5.  , 0.88, 4.  ]])
    """
    return tree_of(tree, "to_linkage").to_linkage()


def to_newick(tree: Any) -> str:
    """Write a tree as Newick text, as ``write.tree(as.phylo(tree))`` does with R's package ape.

    Parameters
    ----------
    tree : result of a hierarchical clustering

    Returns
    -------
    str
        Branches are half as long as the differences of height, as in R. Names are quoted where Newick needs it.

    Examples
    --------
    >>> from clustobs import dist, hclust, to_newick
    >>> to_newick(hclust(dist([0, 1, 5]), "single"))
    '(2:2,(0:0.5,1:0.5):1.5);'
    """
    return tree_of(tree, "to_newick").to_newick()


@either_k
def cut_dendrogram(tree: Any, h: float | None = None, *, k: int | None = None) -> Record:
    """Cut a tree into its top and its branches, as ``cut(as.dendrogram(tree), h)`` does in R.

    Parameters
    ----------
    tree : result of a hierarchical clustering
    h, k : float or int
        Where to cut: a height, or a number of branches.

    Returns
    -------
    Record
        ``upper`` is the :class:`Tree` above the cut, with leaves ``Branch 1``, ``Branch 2``, ... from the left.
        ``lower[i]`` is the tree of branch i.

    Examples
    --------
    >>> from clustobs import cut_dendrogram, data, dist, hclust
    >>> parts = cut_dendrogram(hclust(dist(data("USArrests"))), h=150)
    >>> ax = parts.upper.plot()
    >>> [branch.n_leaves for branch in parts.lower.values()]
    [16, 14, 20]
    """
    tree = tree_of(tree, "cut_dendrogram")
    layout, (count, *others) = layout_of(tree), _counts(tree, k, h)
    if others:
        raise ValueError("Pass one value of k or h.")
    blocks, lower = layout.blocks(count), {}
    for g in range(count):
        lower[g + 1] = Tree(*layout.merges_of(blocks == g), tree.labels[blocks == g], method=tree.method)
    # The top is the tree of one leaf from each branch.
    first = np.unique(blocks, return_index=True)[1]
    merge, heights = layout.merges_of(np.isin(np.arange(layout.n), first))
    merge[merge < 0] = -blocks[np.sort(first)][-merge[merge < 0] - 1] - 1
    feet = np.array([branch.height[-1] if branch.n_leaves > 1 else 0.0 for branch in lower.values()])
    upper = Tree(merge, heights, pd.Index(numbered("Branch ", count)), method=tree.method, _feet=feet)
    return Record(upper=upper, lower=lower)


@either_k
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
    >>> from clustofvar import data, hclustvar, rect_hclust
    >>> tree = hclustvar(data("USArrests"))
    >>> ax = tree.plot()
    >>> boxes = rect_hclust(tree, k=2)
    >>> boxes[2]  # the variables in the second box, with their positions in the data
    Murder     1
    Assault    2
    Rape       4
    dtype: int64
    """
    tree = tree_of(tree, "rect_hclust")
    count, *others = _counts(tree, k, h)
    if others or (which is not None and x is not None):
        raise ValueError("Pass one value of k or h, and at most one of which and x.")
    members = members_of(layout_of(tree).blocks(count), count)
    edges = np.cumsum([0] + [len(group) for group in members]) + 0.5
    if x is not None:
        which = np.searchsorted(edges, [check_number(place, "x") for place in listed(x, "x")]).clip(1, count)
    chosen = (
        range(1, count + 1) if which is None else [check_count(g, "which", high=count) for g in listed(which, "which")]
    )
    costs, done = layout_of(tree).heights, tree.n_leaves - count
    below = costs[:done].max(initial=0.0)
    top = (below + max(below, costs[done:].min() if count > 1 else 1.06 * below)) / 2
    ax = dendrogram.showing(layout_of(tree), ax) or tree.plot(ax=ax)
    dendrogram.boxes(ax, [(edges[g - 1], edges[g]) for g in chosen], top, border)
    return _Quiet(
        enumerate((pd.Series(members[g - 1] + 1, index=tree.labels[members[g - 1]]) for g in chosen), start=1)
    )
