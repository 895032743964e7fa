"""One table or matrix, analysed: what every partition of it shares."""

from dataclasses import dataclass, field

import numpy as np

from clustcore.association.correlation import pair_moments
from clustcore.base.arrays import Floats, Ints, slices
from clustcore.tables.raw import RawTable
from clustvar._cluster import level_order
from clustvar._cluster.answers import Answers, find_answers
from clustvar._cluster.components import GroupScores, components_at
from clustvar._cluster.level_order import LevelOrder
from clustvar._cluster.links import CELLS, from_matrix, from_scores
from clustvar._cluster.normal_scores import Scale, normal_scores, scale_of_levels


@dataclass
class Analysis:
    """The ``answers`` for p columns of ``n`` rows (with weights, the effective number).

    ``scales`` give the normal scores of a table's columns. ``unseen`` (p,) counts the pairs without enough rows.
    """

    columns: RawTable
    answers: Answers
    n: float
    unseen: Ints
    scales: list[Scale] = field(default_factory=list)
    _components: dict[int, GroupScores] = field(default_factory=dict)
    _reliabilities: dict[int, Floats] = field(default_factory=dict)

    def components(self, k: int) -> GroupScores:
        if k not in self._components:
            self._components[k] = components_at(
                self.answers, k, self.columns.signed, self.columns.name_rank, self.columns.is_original
            )
        return self._components[k]

    def scored(self, values: Floats, chosen: Ints) -> Floats:
        """The normal scores of (m, chosen) values of the ``chosen`` columns."""
        scores = np.empty(values.shape, order="F")
        for place, j in enumerate(chosen):
            scores[:, place] = self.scales[j].of(values[:, place])
        return scores

    def correlations(self) -> Floats:
        """The (p, p) correlations of the normal scores, or those that were given."""
        if self.columns.values is None:
            return self.answers.variables.correlations(np.argsort(self.answers.order))
        scores = self.scored(self.columns.used, np.arange(len(self.scales)))
        return pair_moments(scores, weights=self.columns.weights, least_rows=3).correlations

    def reliabilities(self, k: int) -> Floats:
        """The (k,) alphas of the groups."""
        if k not in self._reliabilities:
            components = self.components(k)
            signs = np.where(components.weights < 0, -1.0, 1.0)
            is_original = self.columns.is_original
            counted = [members[is_original[members]] for members in components.members]
            self._reliabilities[k] = np.array([self._alpha(members, signs[members]) for members in counted])
        return self._reliabilities[k]

    def _alpha(self, members: Ints, signs: Floats) -> float:
        """Cronbach's standardised alpha of some columns as they are, each turned by its sign. A factor is scored."""
        table = self.columns
        size = len(members)
        if table.values is not None:
            values = table.used[:, members]
            factors = ~table.signed[members]
            values[:, factors] = self.scored(values[:, factors], members[factors])
            total = -size
            n_pairs = -size
            for part in slices(size, CELLS // size):
                moments = pair_moments(values[:, part], values, weights=table.weights, least_rows=3)
                total += signs[part] @ moments.correlations @ signs
                n_pairs += int(np.count_nonzero(moments.count >= 3))
        else:
            total = signs @ self.answers.variables.correlations(np.argsort(self.answers.order)[members]) @ signs - size
            n_pairs = size * (size - 1)
        mean = total / max(n_pairs, 1)
        variance = 1 + (size - 1) * mean
        return float(size * mean / variance) if size > 1 and variance > 1e-9 else np.nan


def of_matrix(table: RawTable, correlations: Floats, n: float, worth: float) -> Analysis:
    """Each of the ``n`` rows tells ``worth`` times as much as it would of Pearson's correlation."""
    unknown = np.isnan(correlations)
    rows = np.broadcast_to(n * worth, unknown.shape)
    variables, links = from_matrix(np.nan_to_num(correlations), rows, np.zeros(len(rows)), table.is_original)
    return Analysis(table, find_answers(variables, links, table.name_rank, {}, set()), n, unknown.sum(axis=1))


class _Scoring:
    """The (n, p) normal scores of a table, while the order of its factors' levels is being found."""

    def __init__(self, table: RawTable) -> None:
        self.table = table
        self.values = table.used
        self.scores = np.empty(self.values.shape, order="F")
        self.scales = []
        for j, column in enumerate(self.values.T):
            self.scores[:, j], scale = normal_scores(column, table.weights)
            self.scales.append(scale)
        self.discount = np.ones(len(self.scales))
        self.siblings = {int(columns[0]): columns for columns, _, _ in table.dummies}
        self.n_levels = np.where(table.is_original & (table.n_levels > 2), table.n_levels, 0)  # Two have one order.

    def reorder(self, orders: dict[int, LevelOrder]) -> None:
        for j, order in orders.items():
            self.scales[j] = scale_of_levels(self.values[:, j], order.merits, self.table.weights)
            self.scores[:, j] = self.scales[j].of(self.values[:, j])
            self.discount[j] = order.discount
            for sibling in self.siblings.get(j, ()):
                self.scales[sibling] = self.scales[j]
                self.scores[:, sibling] = self.scores[:, j]
                self.discount[sibling] = order.discount

    def analysis(self) -> Analysis:
        weights = self.table.weights
        variables, links = from_scores(self.scores, weights, self.scales, self.discount, self.table.is_original)
        n = len(self.values) if weights is None else float(weights.sum() ** 2 / (weights**2).sum())
        answers = find_answers(variables, links, self.table.name_rank, self.table.followers, set(self.table.sources))
        return Analysis(self.table, answers, n, links.unseen, list(self.scales))

    def orders_by_groups(self, components: GroupScores) -> dict[int, LevelOrder]:
        """For each factor, the order that follows the closest group's score, as the other members give it."""
        groups = components.members
        scores = np.column_stack([components.score(g, own, self.scores[:, own]) for g, own in enumerate(groups)])
        orders = {}
        for j in np.flatnonzero(self.n_levels).tolist():
            without_it = scores.copy()
            group = components.labels[j]
            if group >= 0:
                others = groups[group][groups[group] != j]
                without_it[:, group] = components.score(group, others, self.scores[:, others])
            orders[j] = level_order.by_groups(self.values[:, j], self.n_levels[j], without_it, self.table.weights)
        return orders


def of_table(table: RawTable) -> Analysis:
    """With factors, the search runs twice: a whole group orders their levels better than single columns do."""
    scoring = _Scoring(table)
    if not scoring.n_levels.any():
        return scoring.analysis()
    with_codes = np.where(scoring.n_levels > 0, scoring.values, scoring.scores)
    with_codes[:, ~table.is_original] = 0.0
    spikiness = np.array([scale.spikiness for scale in scoring.scales])
    first_orders = level_order.by_relatives(with_codes, spikiness, scoring.n_levels, table.weights)
    scoring.reorder(first_orders)
    first = scoring.analysis()
    if not first.answers.k:
        return first
    orders = scoring.orders_by_groups(first.components(first.answers.levels[-1]))
    scoring.reorder(
        {j: order for j, order in orders.items() if order.beyond_chance or not first_orders[j].beyond_chance}
    )
    return scoring.analysis()
