"""Moving each variable to the group that best predicts it, or setting it apart. Arrays only."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from clustcore.association.null_law import evidence
from clustcore.base.arrays import Bools, Floats, Ints, ratio
from clustvar._cluster.model import FactorModel, fit_model, predicted_by_others
from clustvar._cluster.steps import merged, merged_above
from clustvar._cluster.variables import ALONE, Correlated, Grouping, members_by_group, without_singles

TRIVIAL = 0.2  # A correlation with the rest of a group that makes no member, however many rows prove it.
SAME_FACTOR = 0.92  # Groups whose factors correlate more are one, however many rows tell them apart.
WRONG_MEMBER = 5  # How much worse it is to admit a stranger than to miss a member, once strangers are known to exist.
NEW_GROUP = 2.5  # The evidence that a pair needs beyond that of the best pair in noise: a risk of about 2%.
FURTHER_MEMBER = 1.5  # What each further member's free loading can gain in noise.
MOST_ROUNDS = 8


@dataclass(frozen=True, eq=False)
class GroupFit:
    """A partition of p variables with its model.

    Attributes
    ----------
    labels : ndarray of shape (p,)
    model : FactorModel
    ambiguity : float
        The log of the number of partitions that are about as good, because members could change groups.
    """

    labels: Ints
    model: FactorModel
    ambiguity: float

    @property
    def k(self) -> int:
        return len(self.model.between)

    def certainty(self, variables: Correlated, trust: float) -> Floats:
        return Placement(Grouping(variables, self.labels), self.model, trust).certainty()

    def merged(self) -> Ints:
        """The labels with one group fewer."""
        return merged(self.labels, self.model)

    @property
    def members(self) -> Ints:
        """In the order of the model's loadings."""
        return members_by_group(self.labels)


def loading_price(rows: Floats | float) -> Floats:
    """The evidence that a loading must earn: the log of the range from -1 to 1 over the range that the rows leave."""
    return np.log(2 * np.maximum(rows, 2.0) / np.pi) / 2


class Placement:
    """What a fitted model says of every variable's place, if the share ``trust`` of the rows counts."""

    def __init__(self, grouping: Grouping, model: FactorModel, trust: float = 1.0) -> None:
        self.grouping = grouping
        self.model = model
        variables = grouping.variables
        self.correlations, self.slopes = predicted_by_others(grouping, model)
        self.correlations = np.clip(self.correlations * variables.shrinkage[:, None], -0.999, 0.999)
        self.rows = grouping.shared_rows()
        spikiness = np.outer(
            variables.spikiness, grouping.totals(variables.spikiness[grouping.members]) / grouping.sizes
        )
        self.evidence = evidence(self.correlations, self.rows, spikiness)

        n_members = len(grouping.members)
        prior = n_members / (n_members + WRONG_MEMBER * (len(variables) - n_members)) / grouping.k
        # Of each group, against standing alone.
        log_odds = trust * self.evidence - loading_price(trust * self.rows) + np.log(prior)
        self.best = log_odds.argmax(axis=1)
        top = self._at_best(log_odds)
        self.shares = np.exp(log_odds - top[:, None])
        total = self.shares.sum(axis=1)
        self.shares /= total[:, None]
        self.membership = 1 / (1 + np.exp(-np.clip(top + np.log(total), -40, 40)))
        # A link is trivial only if it would still be so one standard error higher.
        reach = np.abs(self._at_best(self.correlations)) + 1 / np.sqrt(np.maximum(self._at_best(self.rows), 1.0))
        self.membership[reach < TRIVIAL] = 0.0

    def _at_best(self, matrix: Floats) -> Floats:
        return matrix[np.arange(len(matrix)), self.best]

    def _chance_groups(self) -> Bools:
        """Which of the k groups are no closer than the closest that the variables outside all groups would give."""
        grouping = self.grouping
        sizes = grouping.sizes
        own = (grouping.members, grouping.group)
        first = np.clip(grouping.components(self.model.loadings, steps=2)[1], 1.0, sizes - 1e-9)
        gain_per_row = -(np.log(first) + (sizes - 1) * np.log((sizes - first) / (sizes - 1))) / 2
        # Holes and rare events make a group's rows worth less, in the same ratio as its members' evidence.
        evidence_per_row = -np.log1p(-(self.correlations[own] ** 2)) / 2
        rows = ratio(grouping.totals(self.evidence[own]), grouping.totals(evidence_per_row))
        n_alone = len(grouping.labels) - len(grouping.members)
        log_subsets = special.gammaln(n_alone + sizes + 1) - special.gammaln(sizes + 1) - special.gammaln(n_alone + 1)
        needed = log_subsets + NEW_GROUP + FURTHER_MEMBER * (sizes - 2)
        return rows * gain_per_row < needed

    def without_needless_groups(self) -> Ints:
        """The (p,) labels once the chance groups are dissolved or, if there is none, those that are the same merged."""
        labels = self.grouping.labels
        by_chance = np.flatnonzero(self._chance_groups())
        if len(by_chance):
            return np.where(np.isin(labels, by_chance), ALONE, labels)
        return merged_above(labels, self.model, SAME_FACTOR)

    def moved(self) -> Ints:
        """The (p,) labels after every variable has moved."""
        return np.where(self.membership > 0.5, self.best, ALONE)

    def loadings_after(self, labels: Ints) -> Floats:
        """A (p,) start for the next fit: the loading of a member that stays, and the slope of one that moves."""
        loadings = self._at_best(self.slopes)
        members = self.grouping.members
        stays = labels[members] == self.grouping.group
        loadings[members[stays]] = self.model.loadings[stays]
        return loadings

    def certainty(self) -> Floats:
        """The (p,) probability of each variable's place, if the other variables' places are right."""
        members = self.grouping.members
        certainty = 1 - self.membership
        certainty[members] = self.membership[members] * self.shares[members, self.grouping.group]
        return certainty

    def solution(self) -> GroupFit:
        ambiguity = -np.log(self._at_best(self.shares)[self.grouping.members]).sum()
        return GroupFit(self.grouping.labels, self.model, float(ambiguity))


def settle_keeping_groups(variables: Correlated, labels: Ints) -> GroupFit:
    """Like `settle`, but no member is set apart and no group is lost. The (p,) labels must have a group."""
    labels = without_singles(labels)
    for _ in range(MOST_ROUNDS):
        grouping = Grouping(variables, labels)
        placement = Placement(grouping, fit_model(grouping))
        moved = placement.moved()
        moved = without_singles(np.where(moved == ALONE, labels, moved))
        if moved.max() != labels.max() or np.array_equal(moved, labels):
            break
        labels = moved
    return placement.solution()


def settle(variables: Correlated, labels: Ints) -> GroupFit | None:
    """Fit and move in turn from these (p,) labels, until nothing changes. None if no group is left."""
    labels = without_singles(labels)
    loadings = None
    seen = set()
    rounds = 0
    while labels.max() != ALONE:
        seen.add(labels.tobytes())
        grouping = Grouping(variables, labels)
        placement = Placement(grouping, fit_model(grouping, None if loadings is None else loadings[grouping.members]))
        moved = placement.moved()
        rounds += 1
        if rounds >= MOST_ROUNDS or without_singles(moved).tobytes() in seen:
            moved = placement.without_needless_groups()
            if np.array_equal(moved, labels):
                return placement.solution()
        loadings = placement.loadings_after(moved)
        labels = without_singles(moved)
    return None
