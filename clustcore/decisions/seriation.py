"""An order of the clusters of a partition in which related ones are neighbours."""

import numpy as np
from scipy import sparse
from scipy.cluster import hierarchy

from clustcore.base.arrays import Floats, Ints, own, ratio
from clustcore.results.view import View

MOST_OPTIMAL = 300  # The best order of a tree's leaves takes cubic time.


def cluster_order(view: View, k: int, correlations: Floats) -> Ints:
    """The k clusters, from 0, as the leaves of an average-linkage tree of their scores, in optimal leaf order.

    The scores' correlations are derived from the variables' (p, p) ``correlations``, so no rows are needed: each member
    weighs as its loading, as in a principal component.
    """
    if k < 3:
        return np.arange(k)
    labels = view.labels(k)
    members = np.flatnonzero(labels < k)
    loadings = np.sqrt(np.maximum(own(view.r2(k), labels), 0.0)) * (view.signs(k) if view.signed else 1)
    weights = sparse.csr_array((loadings[members], (labels[members], members)), shape=(k, len(labels)))
    covariances = np.nan_to_num(weights @ (weights @ correlations).T)
    spreads = np.sqrt(np.abs(covariances.diagonal()))
    between = ratio(covariances, np.outer(spreads, spreads))[np.triu_indices(k, 1)].clip(-1, 1)
    distances = 1 - (np.abs(between) if view.directional else between).round(9)
    order = hierarchy.leaves_list(hierarchy.linkage(distances, "average", optimal_ordering=k <= MOST_OPTIMAL))
    return np.asarray(order if order[0] < order[-1] else order[::-1], dtype=np.intp)
