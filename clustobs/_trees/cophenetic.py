"""The distances that a tree implies."""

from typing import Any

import numpy as np

from clustcore.results.cutting import tree_of
from clustcore.results.tree import layout_of
from clustcore.tables.matching import is_labelled
from clustobs._distances.dist import Dist, check_distances


def cophenetic(x: Any) -> Dist:
    """Compute the height at which each two leaves of a tree join, as R's ``cophenetic`` does.

    Parameters
    ----------
    x : result of a hierarchical clustering
        Of observations or of variables.

    Returns
    -------
    Dist

    Examples
    --------
    >>> import numpy as np
    >>> from clustobs import cophenetic, data, dist, hclust
    >>> d = dist(data("USArrests"))
    >>> print(np.corrcoef(d, cophenetic(hclust(d, "average")))[0, 1].round(4))
    0.7659
    """
    tree = tree_of(x, "cophenetic", "x")
    layout, n = layout_of(tree), tree.n_leaves
    check_distances(n, "leaves", "Cut the tree with cut_dendrogram, and take one branch at a time.")
    places, values, steps = layout.start[:n], [np.empty(0)], np.zeros(n, dtype=np.intp)
    for leaf, place in enumerate(places[:-1]):
        # Two leaves join at the latest merge that closes a gap between them.
        steps[place + 1 :] = np.maximum.accumulate(layout.closing[place + 1 :])
        steps[:place] = np.maximum.accumulate(layout.closing[place:0:-1])[::-1]
        values.append(layout.heights[steps[places[leaf + 1 :]]])
    return Dist(np.concatenate(values), tree.labels, "cophenetic", is_labelled(tree.labels))
