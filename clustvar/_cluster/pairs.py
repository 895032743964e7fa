"""What a pair of variables shares beyond all the others: residual and partial correlations. Arrays only."""

import numpy as np

from clustcore.association.null_law import evidence
from clustcore.base.arrays import Floats, Ints, ratio
from clustvar._cluster import constants
from clustvar._cluster.variables import ALONE, Correlated


def residual_pairs(variables: Correlated, members: Ints, cost: Floats) -> Ints:
    """The (2, e) pairs of one group's s members that correlate more than their tetrads with the others predict.

    A pair must gain its (s, s) ``cost`` per row, and have a salient loading. The pairs form no cycle. They are at most
    half as many as the members, and leave three members' worth to identify the factor.
    """
    size = len(members)
    most = min(size - 3, size // 2)
    correlations = variables.correlations(members)
    signs = np.sign(correlations @ (correlations @ (correlations @ correlations[0])))
    common = correlations * np.outer(signs, signs) - np.diag(signs**2)
    rows = variables.shared_rows(members)
    family = np.arange(size)
    is_open = ~np.eye(size, dtype=bool)
    pairs: list[tuple[int, int]] = []
    while True:
        # Spearman's loading of i, from its correlations with the members other than j.
        sums = common.sum(axis=1)
        among_others = (sums.sum() - 2 * np.add.outer(sums, sums) + 2 * common) / ((size - 2) * (size - 3))
        among_others = np.clip(among_others, 1e-9, 0.998)
        loadings = np.clip((sums[:, None] - common) / ((size - 2) * np.sqrt(among_others)), 0.0, 0.999)
        uniquenesses = 1 - loadings**2
        predicted = loadings * loadings.T
        residuals = np.clip((common - predicted) / np.sqrt(uniquenesses * uniquenesses.T), 0.0, 0.999)
        # The fewer and weaker the others, the less sure is that prediction.
        signal = (size - 3) * among_others / (1 - among_others)
        sureness = signal / (signal + loadings**2 / uniquenesses)
        residuals *= np.sqrt(sureness * sureness.T) * is_open
        profit = -np.log1p(-(residuals**2)) / 2 - cost
        partner = profit.argmax(axis=1)
        first = np.flatnonzero((partner[partner] == np.arange(size)) & (np.arange(size) < partner))
        first = first[profit[first, partner[first]] > 0]
        if not len(first) or len(pairs) == most:
            found = np.array(pairs, dtype=np.intp).reshape(-1, 2).T
            return found[:, np.maximum(loadings, loadings.T)[tuple(found)] >= constants.SALIENT]
        for i in first[np.argsort(-profit[first, partner[first]])]:
            j = partner[i]
            is_open[i, j] = is_open[j, i] = False
            spikiness = variables.spikiness[members[[i, j]]].prod()
            if spikiness > 1 and evidence(residuals[i, j], rows[i, j], spikiness) < cost[i, j] * rows[i, j]:
                continue
            common[i, j] = common[j, i] = predicted[i, j]
            if family[i] != family[j] and len(pairs) < most:
                family[family == family[j]] = family[i]
                pairs.append((i, j))


class Network:
    """The partial correlations of some ``nodes`` among the variables, where they have the sign of the correlations.

    References
    ----------
    Golino and Epskamp (2017). Exploratory graph analysis. PLoS ONE 12, e0174035.
    Newman and Girvan (2004). Finding and evaluating community structure in networks. Physical Review E 69, 026113.
    """

    def __init__(self, variables: Correlated, nodes: Ints) -> None:
        self.nodes = nodes
        correlations = variables.correlations(nodes)
        precision = np.linalg.inv(correlations + constants.NETWORK_RIDGE * np.eye(len(nodes)))
        partial = -precision / np.sqrt(np.outer(np.diag(precision), np.diag(precision)))
        noise = 0.5 / np.sqrt(np.maximum(variables.shared_rows(nodes), 1.0)) / (1 + constants.NETWORK_RIDGE)
        # The root keeps a few close pairs from taking most of the weight.
        links = np.sqrt(np.maximum(partial * correlations - noise * np.abs(correlations), 0.0))
        links = ratio(links, np.sqrt(np.outer(links.sum(axis=0), links.sum(axis=0))))  # So that weak nodes count too.
        links = ratio(links, links.sum())
        self.excess = links - np.outer(links.sum(axis=0), links.sum(axis=0))
        np.fill_diagonal(self.excess, 0.0)

    def ties(self, labels: Ints) -> Floats:
        """Each node's links to each of k groups, less those that chance would give it, for (p,) labels."""
        return self.excess @ (labels[self.nodes, None] == np.arange(labels.max() + 1))

    def modularity(self, labels: Ints) -> float:
        own = labels[self.nodes]
        return float(self.ties(labels)[own != ALONE, own[own != ALONE]].sum())
