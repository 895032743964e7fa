"""One table or matrix, analysed: what every partition of it shares."""

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from clustcore.association.correlation import pair_moments
from clustcore.base.advice import Advice
from clustcore.base.arrays import Bools, Floats, Ints, slices
from clustcore.base.progress import progress
from clustcore.decisions.row_doubts import screen_rows
from clustcore.tables.covariates import Adjustment
from clustcore.tables.raw import RawTable
from clustvar._cluster import choice, constants, level_order
from clustvar._cluster.correlations import from_scores
from clustvar._cluster.objective import GroupFit, Objective
from clustvar._cluster.partition import ScoredGroups, with_followers, with_scores
from clustvar._cluster.ranks import Scale, normal_scores, scale_of, scale_of_levels
from clustvar._cluster.search import Search
from clustvar._cluster.variables import ALONE, Correlated, renumbered


def _pairs_of(fit: GroupFit, order: Ints) -> list[tuple[int, int, float]]:
    pairs = np.sort(order[fit.members[fit.model.pairs]], axis=0).tolist()
    return list(zip(*pairs, fit.model.residual_correlations.tolist()))


@dataclass
class Analysis:
    """The partitions of p columns of ``n`` rows (with weights, the effective number).

    Attributes
    ----------
    known, unseen : ndarray of shape (p,)
        Each column's rows, and its pairs without enough of them.
    scales : dict
        By column, what gives its normal scores. They are made when first needed, but for those of factors.
    notes : list of Advice
        Cautions on the rows.
    k, second_choice, levels
        Numbers of groups: the suggested one, another that is nearly as good, and up to three to offer.
    misfit : float
        How far the terms for real groups counted, from 0 to 1.
    mirrored : list of ndarray
        The members of each scale that divides by the direction of wording.
    misplaced : dict
        In the user's own groups, the group that suits a member clearly better.
    covariances : ndarray of shape (p, p), or None
        A matrix, as it was given.
    """

    table: RawTable
    variables: Correlated
    n: float
    known: Ints
    unseen: Ints
    min_size: int = 2
    scales: dict[int, Scale] = field(default_factory=dict)
    notes: list[Advice] = field(default_factory=list)
    partitions: dict[int, ScoredGroups] = field(default_factory=dict)
    k: int = 0
    second_choice: int | None = None
    levels: list[int] = field(default_factory=list)
    misfit: float = 0.0
    mirrored: list[Ints] = field(default_factory=list)
    misplaced: dict[int, int] = field(default_factory=dict)
    covariances: Floats | None = None
    adjustment: Adjustment | None = None

    def _search_of(self, chosen: Bools) -> tuple[Search, Ints]:
        """A search of some columns, in the order of their strength, which no order of the user's changes."""
        vectors = self.variables.vectors[chosen]
        strength = np.einsum("ij,ij->i", vectors @ (vectors.T @ vectors), vectors)
        order = np.flatnonzero(chosen)[np.lexsort((self.table.name_rank[chosen], -strength.round(7)))]
        return Search(Objective(self.variables.take(order).regularised(), len(order)), self.min_size), order

    def _partition_of(
        self, search: Search, order: Ints, solution: GroupFit | None, rivals: list[GroupFit], may_pair: bool = True
    ) -> ScoredGroups:
        """From a ``solution`` for the columns in ``order``. Its certainty allows for the ``rivals``."""
        p = len(self.variables)
        labels = np.full(p, ALONE)
        loadings = np.zeros(p)
        if solution is not None:
            labels[order] = solution.labels
            loadings[order[solution.members]] = solution.model.loadings
        certainty = np.ones(p)
        certainty[order] = choice.certainty(search, labels[order], rivals)
        # A column and its recodes are a group of their own, unless it is firmly in another.
        n_recodes = Counter(int(sources[0]) for sources in self.table.sources.values() if len(sources) == 1)
        pairing = [j for j in n_recodes if abs(loadings[j]) < constants.SALIENT and n_recodes[j] + 1 >= self.min_size]
        followers = self.table.followers if len(order) < p else {}
        labels, certainty = with_followers(self.variables, labels, certainty, followers, pairing if may_pair else [])
        table = self.table
        partition = with_scores(self.variables, labels, certainty, table.signed, table.is_original, table.name_rank)
        return partition if solution is None else replace(partition, pairs=_pairs_of(solution, order))

    def find_groups(self) -> None:
        """Search, and fill the ``partitions`` of the levels."""
        search, order = self._search_of(self.table.is_original)
        with progress(4, "Finding groups") as bar:
            finest = search.run(bar)
        best = search.best
        partition = self._partition_of(search, order, best, list(search.by_count.values()))
        self.k = partition.k
        self.misfit = search.objective.misfit
        self.partitions = {self.k: partition}
        if finest is not None and best is not None:
            self.mirrored = [order[members] for members in finest.mirrored()]
            levels, second_choice = choice.other_levels(search, best)
            for level in levels:
                partition = self._partition_of(search, order, level, [level])
                if self.partitions.setdefault(partition.k, partition) is partition and level is second_choice:
                    self.second_choice = partition.k
        self.levels = sorted(self.partitions)

    def take_groups(self, key: dict[str, Ints]) -> None:
        """Fill the ``partitions`` with the user's own, from the places of each group's columns."""
        table = self.table
        labels = np.full(len(table.names), ALONE)
        for group, members in enumerate(key.values()):
            labels[members] = group
        counted = np.ones(len(labels), dtype=bool)
        for j, sources in table.followers.items():  # A recode stands in for a source that was not listed.
            counted[j] = labels[j] != ALONE and labels[j] not in labels[sources]
        search, order = self._search_of(counted)
        certainty = np.ones(len(labels))
        pairs = []
        inner = renumbered(labels[order])
        if inner.max() != ALONE:
            fit = search.objective.solution(inner)
            search.objective.allow_for_misfit(fit)
            self.misfit = search.objective.misfit
            certainty[order] = choice.certainty(search, inner, [fit])
            pairs = _pairs_of(fit, order)
            gains = fit.log_odds[fit.members]
            lead = gains.max(axis=1) - gains[np.arange(len(gains)), inner[fit.members]]
            clearly = (lead > max(5.0, search.objective.rows * constants.TRIVIAL**2)) & (gains.max(axis=1) > 0)
            for member, group in zip(fit.members[clearly], gains[clearly].argmax(axis=1)):
                self.misplaced[int(order[member])] = int(labels[order[inner == group][0]])
        leaders = np.array([members[0] for members in key.values()], dtype=np.intp)
        partition = with_scores(self.variables, labels, certainty, table.signed, counted, table.name_rank, leaders)
        self.k = len(key)
        self.levels = [self.k]
        self.partitions = {self.k: replace(partition, pairs=pairs, names=list(key))}

    def refitted(self, counts: Ints) -> "Analysis":
        """The search again, with each row that was used counted so many times, as a weight."""
        weights = counts * (1.0 if self.table.weights is None else self.table.weights)
        used_rows = self.table.used_rows.copy()
        used_rows[used_rows] = counts > 0
        table = replace(self.table, used_rows=used_rows, weights=weights[counts > 0] / weights.max())
        return of_table(table, self.min_size, self.adjustment and replace(self.adjustment))

    def partition(self, k: int) -> ScoredGroups:
        """The partition into k groups, which may be any number up to p / ``min_size``."""
        if k not in self.partitions:
            nearest = self.partitions[min(self.levels, key=lambda count: (abs(count - k), -count))]
            is_original = self.table.is_original
            search, order = self._search_of(is_original | (k * self.min_size > is_original.sum()))
            start = renumbered(nearest.labels[order], self.min_size)
            if start.max() != ALONE:
                search.objective.allow_for_misfit(search.objective.solution(start), self.misfit)
            n_paired = nearest.k - (start.max() + 1)
            for may_pair in (True, False) if 0 < n_paired < k else (False,):
                solution = search.with_count(start, k - n_paired * may_pair)
                self.partitions[k] = self._partition_of(search, order, solution, [solution], may_pair)
                if self.partitions[k].k == k:
                    break
        return self.partitions[k]

    def scale(self, j: int) -> Scale:
        if j not in self.scales:
            assert self.table.values is not None
            self.scales[j] = scale_of(self.table.values[self.table.used_rows, j], self.table.weights)
        return self.scales[j]

    def scored(self, values: Floats, chosen: Ints, design: Floats | None = None) -> Floats:
        """The normal scores of (m, chosen) values of the ``chosen`` columns. Beyond its ends, a scale is flat.

        They are adjusted by the ``design`` of their rows, which by default are the rows that were used.
        """
        scores = np.empty(values.shape, order="F")
        for place, j in enumerate(chosen.tolist()):
            scores[:, place] = np.interp(values[:, place], *self.scale(j))
        if self.adjustment is None:
            return scores
        return self.adjustment.removed(
            scores, chosen, self.adjustment.rows(self.table.used_rows) if design is None else design
        )

    def correlations(self) -> Floats:
        """The (p, p) correlations of the normal scores, or those that were given."""
        everyone = np.arange(len(self.variables))
        if self.table.values is None:
            return self.variables.correlations(everyone)
        scores = self.scored(self.table.used, everyone)
        correlations = pair_moments(scores, weights=self.table.weights, least_rows=3).correlations
        factors = self.table.n_levels > 2  # Their order was chosen to suit the others, so they keep their discount.
        correlations[factors] = np.clip(self.variables.vectors[factors] @ self.variables.vectors.T, -1, 1)
        correlations[:, factors] = correlations[factors].T
        np.fill_diagonal(correlations, 1.0)
        return correlations

    def reliability(self, k: int) -> Floats:
        """The (k,) alphas of the groups."""
        partition = self.partition(k)
        if partition.reliability is None:
            counted = [members[partition.weights[members] != 0] for members in partition.members]
            partition.reliability = np.array([self._alpha(each, np.sign(partition.weights[each])) for each in counted])
        return partition.reliability

    def _alpha(self, members: Ints, signs: Floats) -> float:
        """Cronbach's standardised alpha of some columns as they are, each turned by its sign.

        A factor counts by its normal scores, as does every column that was adjusted.
        """
        table = self.table
        size = len(members)
        if table.values is None:
            total = np.square(signs @ self.variables.vectors[members]).sum() + self.variables.slack[members].sum()
            n_pairs = size**2
        else:
            values = table.used[:, members]
            factors = ~table.signed[members] | (self.adjustment is not None)
            values[:, factors] = self.scored(values[:, factors], members[factors])
            total = n_pairs = 0
            for part in slices(size, 2**21 // size):
                moments = pair_moments(values[:, part], values, weights=table.weights, least_rows=3)
                total += signs[part] @ moments.correlations @ signs
                n_pairs += int(np.count_nonzero(moments.count >= 3))
        mean = (total - size) / max(n_pairs - size, 1)
        variance = 1 + (size - 1) * mean
        return float(size * mean / variance) if size > 1 and variance > 1e-9 else np.nan


class _Scoring:
    """The (n, p) normal scores of a table's trusted rows, while the order of its factors' levels is being found."""

    def __init__(self, table: RawTable, adjustment: Adjustment | None) -> None:
        self.table = table
        self.adjustment = adjustment
        self.trusted = table.used_rows.copy()
        self.values = table.used
        self.weights = table.weights
        self.scores, self.spikiness = normal_scores(self.values, self.weights)
        self.known = np.count_nonzero(~np.isnan(self.values), axis=0)
        self.n = len(self.values) if self.weights is None else float(self.weights.sum() ** 2 / (self.weights**2).sum())
        trust, self.notes = screen_rows(table, self.scores)
        if trust is not None:
            self.trusted[table.used_rows] = trust > 0
            self.values = self.values[trust > 0]
            self.weights = (trust if self.weights is None else trust * self.weights)[trust > 0]
            self.scores, self.spikiness = normal_scores(self.values, self.weights)
        self.scales: dict[int, Scale] = {}
        self.discount = np.ones(len(table.names))
        self.n_levels = np.where(table.is_original & (table.n_levels > 2), table.n_levels, 0)  # Two have one order.

    def reorder(self, orders: dict[int, level_order.LevelOrder]) -> None:
        siblings = {columns[0]: columns.tolist() for columns, _, _ in self.table.dummies}
        for j, order in orders.items():
            columns = siblings.get(j, [j])
            scale = scale_of_levels(self.values[:, j], order.merits, self.weights)
            self.scales |= dict.fromkeys(columns, scale)
            scores, spikiness = normal_scores(np.interp(self.values[:, [j]], *scale), self.weights)
            self.scores[:, columns] = scores
            self.spikiness[columns] = spikiness
            self.discount[columns] = order.discount

    def adjusted(self) -> Floats:
        return self.scores if self.adjustment is None else self.adjustment.fit(self.scores, self.trusted, self.weights)

    def analysis(self, min_size: int, key: dict[str, Ints] | None = None) -> Analysis:
        variables, unseen = from_scores(self.adjusted(), self.weights, self.spikiness.copy(), self.discount)
        if self.adjustment is not None:
            variables = replace(variables, presence=variables.presence * np.sqrt(self.adjustment.freedom_left))
        analysis = Analysis(self.table, variables, self.n, self.known, unseen, min_size, dict(self.scales), self.notes)
        analysis.adjustment = self.adjustment
        if key is None:
            analysis.find_groups()
        else:
            analysis.take_groups(key)
        return analysis

    def orders_by_groups(self, partition: ScoredGroups) -> dict[int, level_order.LevelOrder]:
        """For each factor, the order that follows the closest group's score, as the other members give it."""
        groups = partition.members
        adjusted = self.adjusted()
        scores = np.column_stack([partition.score(g, own, adjusted[:, own]) for g, own in enumerate(groups)])
        orders = {}
        for j in np.flatnonzero(self.n_levels).tolist():
            without_it = scores.copy()
            group = partition.labels[j]
            if group >= 0:
                others = groups[group][groups[group] != j]
                without_it[:, group] = partition.score(group, others, adjusted[:, others])
            orders[j] = level_order.by_groups(self.values[:, j], self.n_levels[j], without_it, self.weights)
        return orders


def of_table(
    table: RawTable, min_size: int, adjustment: Adjustment | None, key: dict[str, Ints] | None = None
) -> Analysis:
    """With factors, the search runs twice: a whole group orders their levels better than single columns do."""
    scoring = _Scoring(table, adjustment)
    if not scoring.n_levels.any():
        return scoring.analysis(min_size, key)
    with_codes = np.where(scoring.n_levels > 0, scoring.values, scoring.scores * table.is_original)
    first_orders = level_order.by_relatives(with_codes, scoring.spikiness, scoring.n_levels, scoring.weights)
    scoring.reorder(first_orders)
    first = scoring.analysis(min_size)
    if not first.k:
        return first if key is None else scoring.analysis(min_size, key)
    orders = scoring.orders_by_groups(first.partition(first.levels[-1]))
    scoring.reorder({j: each for j, each in orders.items() if each.beyond_chance or not first_orders[j].beyond_chance})
    return scoring.analysis(min_size, key)
