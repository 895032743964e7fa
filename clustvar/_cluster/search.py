"""The search for the partition with the greatest objective. Arrays only."""

from functools import cache

import numpy as np
from scipy.cluster import hierarchy

from clustcore.base.arrays import Floats, Ints, own, slices
from clustcore.base.progress import Bar
from clustvar._cluster import constants
from clustvar._cluster.objective import GroupFit, Objective
from clustvar._cluster.pairs import Network
from clustvar._cluster.steps import linked, merged, moved, splits, with_new_group
from clustvar._cluster.variables import ALONE, evenly, renumbered


def most_groups(p: int) -> int:
    """The most groups that are looked for among p variables: several tables of p by k are in memory at once."""
    return min(500, 5_000_000 // max(p, 1))


class Search:
    """Maximises an objective over the partitions whose groups have at least ``min_size`` members."""

    def __init__(self, objective: Objective, min_size: int = 2) -> None:
        self.objective = objective
        self.variables = objective.variables
        self.min_size = min_size
        self.is_small = objective.n_tried <= constants.SEEDS
        self.value = cache(objective.value)
        self._seen: dict[bytes, GroupFit] = {}

    @property
    def by_count(self) -> dict[int, GroupFit]:
        """The best solution that was reached, by number of groups."""
        return {solution.k: solution for solution in sorted(self._seen.values(), key=self.value)}

    @property
    def best(self) -> GroupFit | None:
        """None if no partition is better than independent variables."""
        return max((each for each in self._seen.values() if each.log_evidence > 0), key=self.value, default=None)

    @property
    def _leader(self) -> GroupFit:
        """The best so far, even if it is worse than independent variables."""
        return max(self._seen.values(), key=self.value)

    def _try(self, labels: Ints) -> GroupFit | None:
        labels = renumbered(labels, self.min_size)
        if not 0 <= labels.max() < most_groups(self.objective.n_tried):
            return None
        key = labels.tobytes()
        if key not in self._seen:
            if not self.is_small:  # Large solutions are not worth their memory.
                self._seen = {kept.labels.tobytes(): kept for kept in self.by_count.values()}
                self.value.cache_clear()
            solution = self.objective.solution(labels)
            if self.min_size > 2:  # A variable that would rather stand alone does not make up the number.
                willing = labels[(labels != ALONE) & (self._preferred(solution) != ALONE)]
                is_short = np.bincount(willing, minlength=solution.k) < self.min_size
                if is_short.any():
                    return self._try(np.where(is_short[labels], ALONE, labels))
            self._seen[key] = solution
        return self._seen[key]

    def _preferred(self, solution: GroupFit) -> Ints:
        """The (p,) labels once every variable has gone where it would rather be."""
        is_member = solution.log_odds.max(axis=1) > 0
        is_member[solution.members[solution.model.pairs]] = True
        return np.where(is_member, self.objective.preferences(solution).argmax(axis=1), ALONE)

    def settle(self, labels: Ints) -> GroupFit | None:
        """Fit and move in turn from these (p,) labels, and give the best solution on the way."""
        path: list[GroupFit] = []
        solution = self._try(labels)
        while solution is not None and solution not in path and len(path) < constants.TRIALS:
            path.append(solution)
            labels = self._preferred(solution)
            # In a wide table, a few more moves or a start that lags behind are not worth another fit.
            is_few = np.count_nonzero(labels != solution.labels) < len(labels) / 500
            if not self.is_small and (is_few or (len(path) > 1 and solution is not self._leader)):
                break
            solution = self._try(labels)
        return max(path, key=self.value, default=None)

    def _cut(self, tree: Floats, leaves: Ints, k: int) -> Ints:
        return moved(np.full(len(self.variables), ALONE), leaves, hierarchy.fcluster(tree, k, "maxclust"))

    def _cut_tree(self) -> None:
        """Start from the cuts of the tree of the linked variables, further and further until they stop improving."""
        seeds = np.sort(linked(self.variables))
        if len(seeds) < 2:
            return
        tree = hierarchy.ward(np.sqrt(1 - np.abs(self.variables.correlations(seeds)[np.triu_indices(len(seeds), 1)])))
        is_thorough = self.is_small and len(seeds) <= constants.SEEDS // 4
        k = best_cut = 1
        while k < len(seeds) and (k < 1.3 * best_cut + 4 or (self.best is None and k <= len(seeds) / 2 + 1)):
            labels = self._cut(tree, seeds, k)
            before = max(map(self.value, self._seen.values()), default=-np.inf)
            solution = self.settle(labels) if is_thorough else self._try(labels)
            if solution is not None and self.value(solution) > before + 1 / self.objective.rows:
                best_cut = k
            k += 1 + k // (8 if is_thorough else 4)
        if self._seen:
            self.settle(self._leader.labels)

    def _with_groups_of(self, batches: list[Ints]) -> Ints:
        """Add the groups in each batch to the best solution. Returns the variables that are then alone, or weak."""
        labels = np.full(len(self.variables), ALONE) if self.best is None else self.best.labels.copy()
        for batch in batches:
            part = Search(Objective(self.variables.take(batch), self.objective.n_tried), self.min_size)
            part._cut_tree()
            if part.best is not None:
                labels[batch[part.best.members]] = labels.max() + 1 + part.best.labels[part.best.members]
        self.settle(np.where(labels < most_groups(len(labels)), labels, ALONE))
        if self.best is None:
            return np.arange(len(labels))
        group = self.best.labels[self.best.members]
        squares = self.best.model.loadings**2
        is_strong = squares >= (np.bincount(group, squares) / np.bincount(group))[group] / 2
        return np.setdiff1d(np.arange(len(labels)), self.best.members[is_strong])

    def _start_wide(self) -> None:
        """Samples give the large groups. Only what they leave is compared pair by pair."""
        left = np.arange(len(self.variables))
        before = np.inf
        while constants.SEEDS < len(left) < 0.7 * before:
            before = len(left)
            left = self._with_groups_of([left[evenly(len(left), constants.SEEDS)]])
        for _ in range(2):
            seeds = left[linked(self.variables.take(left))] if len(left) else left
            left = self._with_groups_of([seeds[part] for part in slices(len(seeds), constants.SEEDS)])
            if len(seeds) <= constants.SEEDS:  # Otherwise a group may have been cut between two batches.
                break

    def _single_moves(self, solution: GroupFit) -> None:
        """Fit the moves of one variable that look least bad."""
        gains = np.column_stack([np.zeros(len(solution.labels)), self.objective.preferences(solution)])
        losses = own(gains, solution.labels + 1)[:, None] - gains
        losses[np.arange(len(losses)), solution.labels + 1] = np.inf
        for move in np.argsort(losses.round(9), axis=None, kind="stable")[: constants.TRIALS]:
            variable, column = divmod(move, solution.k + 1)
            self._try(moved(solution.labels, variable, column - 1))

    def _improve(self) -> None:
        """Split, merge, dissolve and move for as long as that helps."""
        width = 3 if self.is_small else 1
        while self._seen:
            best = self._leader
            closeness = best.model.closeness
            self.settle(merged(best.labels, closeness, slice(np.count_nonzero(closeness > 0.9) // 2)))  # All the twins.
            for labels in splits(self.variables, best.labels, self.min_size, width, 0.0 if self.is_small else 1.3):
                self.settle(labels)
            for rank in range(min(width, best.k - 1)):
                self.settle(merged(best.labels, closeness, slice(rank, rank + 1)))
            if not self.objective.misfit:  # A group of chance goes before the misfit is judged.
                weakest = np.bincount(best.labels[best.members], best.log_odds[best.members].max(axis=1)).argmin()
                self._try(np.where(best.labels == weakest, ALONE, best.labels))
            if self.is_small:
                self._single_moves(best)
            if self._leader is best or (self._leader.k == best.k and not self.is_small):
                return

    def _merge_down(self, solution: GroupFit | None) -> None:
        """Reach the broader solutions, for as long as some groups are related."""
        fit = self.settle if self.is_small or self.objective.misfit else self._try
        while solution is not None and solution.k > 1 and solution.model.closeness.max() >= constants.SALIENT:
            count = 1 + solution.k // (12 if self.is_small else 5)
            broader = fit(merged(solution.labels, solution.model.closeness, slice(count)))
            solution = broader and self.by_count[broader.k]

    def _cut_network(self, network: Network) -> None:
        """Start afresh from the network's own tree, with about as many groups as the best solution has."""
        tree = hierarchy.average(network.excess.max() - network.excess[np.triu_indices(len(network.nodes), 1)])
        for k in range(max(self._leader.k - 1, 1), self._leader.k + 4) if self.is_small else [self._leader.k]:
            self.settle(self._cut(tree, network.nodes, k))

    def run(self, bar: Bar) -> GroupFit | None:
        """Find the `best` in four steps. Returns the solution of greatest evidence, by which the misfit was judged."""
        bar.reach(0)
        start = self._cut_tree if self.is_small else self._start_wide
        start()
        bar.reach(1)
        self._improve()
        bar.reach(2)
        finest = self.best
        if finest is not None:
            self.objective.allow_for_misfit(finest)
            self.value.cache_clear()
            self._merge_down(finest)
            bar.reach(3)
            if self.objective.misfit and self.objective.network is not None:
                self._cut_network(self.objective.network)
                self._improve()
        return finest

    def with_count(self, labels: Ints, k: int) -> GroupFit:
        """A solution with exactly k groups, reached from these (p,) labels without setting any member apart."""
        while True:
            if labels.max() + 1 < k:
                parted = list(splits(self.variables, labels, self.min_size, 1)) if labels.max() != ALONE else []
                labels = parted[0] if parted else with_new_group(self.variables, labels, self.min_size)
            solution = self.objective.solution(renumbered(labels))
            for _ in range(constants.TRIALS):
                preferred = self._preferred(solution)
                labels = renumbered(np.where(preferred == ALONE, solution.labels, preferred), self.min_size)
                if labels.max() + 1 != solution.k or np.array_equal(labels, solution.labels):
                    break
                solution = self.objective.solution(labels)
            if solution.k == k:
                return solution
            labels = renumbered(merged(solution.labels, solution.model.closeness, slice(int(solution.k > k))))
