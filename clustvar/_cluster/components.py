"""Each group's score: its first principal component, in rows with or without holes. Arrays only."""

from dataclasses import dataclass

import numpy as np

from clustcore.base.arrays import Bools, Floats, Ints, descending, members_of, ratio
from clustvar._cluster.answers import Answers
from clustvar._cluster.variables import ALONE, Grouping

POWER_STEPS = 500
LEAST_NOISE = 0.02


@dataclass(frozen=True)
class GroupScores:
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
    """

    labels: Ints
    certainty: Floats
    weights: Floats
    correlations: Floats
    preference: Floats

    @property
    def k(self) -> int:
        return self.correlations.shape[1]

    @property
    def members(self) -> list[Ints]:
        return members_of(self.labels, self.k)

    def score(self, group: int, members: Ints, values: Floats) -> Floats:
        """The (n,) scores from the (n, q) normal scores of ``members``; NaN where all of them are missing.

        A hole is filled with what the row's other members predict for it.
        """
        known = ~np.isnan(values) & (self.weights[members] != 0)
        filled = np.where(known, values, 0.0)
        loadings = self.correlations[members, group]
        precision = loadings / np.maximum(1 - loadings**2, LEAST_NOISE)
        expected = (filled @ precision) / (1 + known @ (precision * loadings))
        weights = self.weights[members]
        scores = filled @ weights + expected * (~known @ (weights * loadings))
        return np.where(known.any(axis=1), scores, np.nan)


def components_at(answers: Answers, k: int, signed: Bools, name_rank: Ints, is_original: Bools) -> GroupScores:
    """The partition at k with its scores. Only the (p,) ``signed`` variables have a say in a score's direction.

    A score is made of the members that are original, and only they represent it.
    """
    places = answers.at(k)
    p = len(places.labels)
    back = np.argsort(answers.order)
    if not k:
        return GroupScores(places.labels, places.certainty[back], np.zeros(p), np.zeros((p, 0)), np.zeros(p))

    counted = np.where(is_original[answers.order], places.labels, ALONE)
    counted = counted if len(np.unique(counted[counted != ALONE])) == k else places.labels
    grouping = Grouping(answers.variables, counted)
    axis, first = grouping.components(grouping.like_first_member(), POWER_STEPS)
    unit_weights = ratio(axis, np.sqrt(np.maximum(first, 0.0))[grouping.group])
    correlations = np.clip(grouping.with_every_sum(unit_weights), -1, 1)
    own = (grouping.members, grouping.group)
    weights = np.zeros(p)
    weights[grouping.members] = unit_weights
    rows_known = answers.variables.rows_known
    usefulness = np.zeros(p)
    usefulness[grouping.members] = correlations[own] ** 2 * rows_known[grouping.members] / rows_known.max()
    preference = np.argsort(np.lexsort((-name_rank[answers.order], usefulness.round(8))))  # Ties go by name.

    for group, members in enumerate(members_of(counted, k)):
        votes = np.sign(weights[members]) * signed[answers.order[members]]
        best_first = votes[np.argsort(-preference[members])]
        deciding = [votes.sum(), *best_first[best_first != 0], weights[members[preference[members].argmax()]]]
        if next((vote for vote in deciding if vote), 1) < 0:
            weights[members] *= -1
            correlations[:, group] *= -1

    largest_first = descending(grouping.sizes + first / (p + 1))
    labels = np.where(places.labels == ALONE, ALONE, np.argsort(largest_first)[places.labels])
    return GroupScores(
        labels[back], places.certainty[back], weights[back], correlations[back][:, largest_first], preference[back]
    )
