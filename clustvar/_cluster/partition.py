"""A partition with each group's score: its first principal component, in rows with or without holes. Arrays only."""

from dataclasses import dataclass, field

import numpy as np

from clustcore.base.arrays import Bools, Floats, Ints, descending, members_of, ratio
from clustvar._cluster.variables import ALONE, Correlated, Grouping, renumbered


@dataclass
class ScoredGroups:
    """k groups of p variables, in the order of the user's columns. The largest group comes first.

    Attributes
    ----------
    labels, certainty : ndarray of shape (p,)
    weights : ndarray of shape (p,)
        What each standardised member adds to its group's score, whose variance is 1.
    correlations : ndarray of shape (p, k)
        Of every variable with every score.
    preference : ndarray of shape (p,)
        A rank of how well each member could stand for its group, by its R² with the score times its share of rows.
    pairs : list of (int, int, float)
        The members that share more than their group, with their residual correlation.
    reliability : ndarray of shape (k,), or None until it is asked for
    names : list of str, or None
        Those of the user's own groups.
    """

    labels: Ints
    certainty: Floats
    weights: Floats
    correlations: Floats
    preference: Floats
    pairs: list[tuple[int, int, float]] = field(default_factory=list)
    reliability: Floats | None = None
    names: list[str] | None = None

    @property
    def k(self) -> int:
        return self.correlations.shape[1]

    @property
    def members(self) -> list[Ints]:
        return members_of(self.labels, self.k)

    def score(self, group: int, members: Ints, values: Floats) -> Floats:
        """The (n,) scores from the (n, q) normal scores of ``members``; NaN where all that count are missing.

        A hole is filled with what the row's other members predict for it.
        """
        weights = self.weights[members]
        known = ~np.isnan(values) & (weights != 0)
        filled = np.where(known, values, 0.0)
        loadings = self.correlations[members, group]
        precision = loadings / np.maximum(1 - loadings**2, 0.02)
        expected = (filled @ precision) / (1 + known @ (precision * loadings))
        scores = filled @ weights + expected * (~known @ (weights * loadings))
        return np.where(known.any(axis=1), scores, np.nan)


def with_scores(
    variables: Correlated,
    labels: Ints,
    certainty: Floats,
    signed: Bools,
    counted: Bools,
    name_rank: Ints,
    leaders: Ints | None = None,
) -> ScoredGroups:
    """Give a partition its scores. All the arrays are (p,).

    A score is made of the ``counted`` members, and only they represent it. It rises with most of the ``signed`` ones.
    With (k,) ``leaders``, it rises with those instead, and the groups keep their order.
    """
    p = len(labels)
    k = labels.max(initial=ALONE) + 1
    if not k:
        return ScoredGroups(labels, certainty, np.zeros(p), np.zeros((p, 0)), np.zeros(p))
    counted = counted | ~np.isin(labels, labels[counted])
    grouping = Grouping(variables, np.where(counted, labels, ALONE))
    members = grouping.members
    axis, first = grouping.components(steps=500)
    weights = np.zeros(p)
    weights[members] = ratio(axis, np.sqrt(np.maximum(first, 0.0))[grouping.group])
    correlations = np.clip(grouping.with_every_sum(weights[members]), -1, 1)
    usefulness = np.zeros(p)
    usefulness[members] = correlations[members, grouping.group] ** 2 * variables.rows_known[members]
    preference = np.argsort(np.lexsort((-name_rank, (usefulness / variables.rows_known.max()).round(8))))

    for group, part in enumerate(grouping.parts):
        best_first = members[part][np.argsort(-preference[members[part]])]
        votes = np.sign(weights[best_first]) * signed[best_first]
        wish = 0.0 if leaders is None else correlations[leaders[group], group]
        if next((vote for vote in [wish, votes.sum(), *votes, weights[best_first[0]]] if vote), 1) < 0:
            weights[best_first] *= -1
            correlations[:, group] *= -1

    largest_first = descending(grouping.sizes + first / (p + 1)) if leaders is None else np.arange(k)
    labels = np.where(labels == ALONE, ALONE, np.argsort(largest_first)[labels])
    return ScoredGroups(labels, certainty, weights, correlations[:, largest_first], preference)


def with_followers(
    variables: Correlated, labels: Ints, certainty: Floats, followers: dict[int, Ints], pairing: list[int]
) -> tuple[Ints, Floats]:
    """The (p,) labels and certainty, with each follower in the closest group of its sources.

    The variables in ``pairing`` make a new group with their followers.
    """
    labels = labels.copy()
    certainty = certainty.copy()
    labels[pairing] = labels.max() + 1 + np.arange(len(pairing))
    certainty[pairing] = 1.0
    for j, sources in followers.items():
        closeness = (variables.vectors[sources] @ variables.vectors[j]) ** 2
        labels[j] = np.bincount(labels[sources] + 1, closeness + 1e-9).argmax() - 1
        certainty[j] = certainty[sources[labels[sources] == labels[j]]].mean()
    return renumbered(labels), certainty
