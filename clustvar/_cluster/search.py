"""The search for the partition with the greatest objective. Arrays only."""

import numpy as np
from scipy.cluster import hierarchy

from clustcore.base.arrays import Floats, Ints, slices
from clustcore.base.progress import Bar
from clustvar._cluster import constants
from clustvar._cluster.objective import Objective, GroupFit
from clustvar._cluster.steps import linked, merged, splits, with_new_group
from clustvar._cluster.variables import ALONE, evenly, renumbered


def most_groups(p: int) -> int:
    """The most groups that are looked for among p variables: several tables of p by k are in memory at once."""
    return min(500, 5_000_000 // max(p, 1))


class Search:
    """Maximises an objective over the partitions whose groups have at least ``min_size`` members.

    Attributes
    ----------
    by_count : dict
        The best solution that was reached, by number of groups.
    """

    def __init__(self, objective: Objective, min_size: int = 2) -> None:
        self.objective = objective
        self.variables = objective.variables
        self.min_size = min_size
        self.is_small = objective.n_tried <= constants.SEEDS
        self.by_count: dict[int, GroupFit] = {}
        self._seen: dict[bytes, GroupFit] = {}
        self._values: dict[GroupFit, float] = {}

    def value(self, solution: GroupFit | None) -> float:
        if solution is None:
            return 0.0
        if solution not in self._values:
            self._values[solution] = self.objective.value(solution)
        return self._values[solution]

    @property
    def best(self) -> GroupFit | None:
        """None if no partition is better than independent variables."""
        possible = [solution for solution in self.by_count.values() if solution.log_evidence > 0]
        return max(possible, key=self.value, default=None)

    def _keep(self, solution: GroupFit) -> None:
        self.by_count[solution.k] = max(self.by_count.get(solution.k, solution), solution, key=self.value)

    def _try(self, labels: Ints) -> GroupFit | None:
        labels = renumbered(labels, self.min_size)
        if not 0 <= labels.max() < most_groups(self.objective.n_tried):
            return None
        key = labels.tobytes()
        if key not in self._seen:
            if not self.is_small:  # Large solutions are not worth their memory.
                self._seen = {kept.labels.tobytes(): kept for kept in self.by_count.values()}
                self._values.clear()
            self._seen[key] = self.objective.solution(labels)
            self._keep(self._seen[key])
        return self._seen[key]

    def _moved(self, solution: GroupFit) -> Ints:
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
            moved = self._moved(solution)
            # In a wide table, a few more moves or a start that lags behind are not worth another fit.
            lags = len(path) > 1 and self.value(solution) < self.value(self.best)
            if not self.is_small and (lags or np.count_nonzero(moved != solution.labels) < len(moved) / 500):
                break
            solution = self._try(moved)
        best = max(path, key=self.value, default=None)
        if best is None or not best.by_chance.any():
            return best
        fewer = self.settle(np.where(best.by_chance[best.labels], ALONE, best.labels))
        return best if fewer is None else max(best, fewer, key=self.value)

    def _cut_tree(self, seeds: Ints) -> None:
        """Start from the cuts of the seeds' tree, further and further until they have stopped improving."""
        correlations = self.variables.correlations(seeds)[np.triu_indices(len(seeds), 1)]
        tree = hierarchy.ward(np.sqrt(1 - np.abs(correlations)))
        is_thorough = self.is_small and len(seeds) <= constants.SEEDS // 4
        labels = np.full(len(self.variables), ALONE)
        k = best_cut = 1
        while k < len(seeds) and (k < 1.3 * best_cut + 4 or (self.best is None and k <= len(seeds) / 2 + 1)):
            labels[seeds] = hierarchy.fcluster(tree, k, "maxclust")
            before = max(map(self.value, self.by_count.values()), default=-np.inf)
            solution = self.settle(labels) if is_thorough else self._try(labels)
            if solution is not None and self.value(solution) > before + 1 / self.objective.rows:
                best_cut = k
            k += 1 + k // (8 if is_thorough else 4)
        if self.by_count:
            self.settle(max(self.by_count.values(), key=self.value).labels)

    def _with_groups_of(self, batches: list[Ints]) -> None:
        """Add to the best solution the groups that a search of each batch of variables finds."""
        labels = np.full(len(self.variables), ALONE) if self.best is None else self.best.labels.copy()
        for batch in batches:
            part = Search(Objective(self.variables.take(batch), self.objective.n_tried), self.min_size)
            seeds = linked(part.variables, len(batch))
            if len(seeds) > 1:
                part._cut_tree(np.sort(seeds))
            found = part.best
            if found is not None:
                numbers = labels.max() + 1 + found.labels[found.members]
                fits = numbers < most_groups(len(labels))
                labels[batch[found.members[fits]]] = numbers[fits]
        self.settle(labels)

    def _unexplained(self) -> Ints:
        """The variables that are alone, or weak for their group."""
        is_left = np.ones(len(self.variables), dtype=bool)
        if self.best is not None:
            group = self.best.labels[self.best.members]
            squares = self.best.model.loadings**2
            is_left[self.best.members] = squares < (np.bincount(group, squares) / np.bincount(group))[group] / 2
        return np.flatnonzero(is_left)

    def _start(self) -> None:
        """In a wide table, samples give the large groups. Only what they leave is compared pair by pair."""
        if self.is_small:
            seeds = linked(self.variables, len(self.variables))
            if len(seeds) > 1:
                self._cut_tree(np.sort(seeds))
            return
        left = self._unexplained()
        before = np.inf
        while constants.SEEDS < len(left) < 0.7 * before:
            before = len(left)
            self._with_groups_of([left[evenly(len(left), constants.SEEDS)]])
            left = self._unexplained()
        for _ in range(2):
            seeds = left[linked(self.variables.take(left), len(left))] if len(left) > 1 else left[:0]
            self._with_groups_of([seeds[part] for part in slices(len(seeds), constants.SEEDS) if len(seeds[part]) > 1])
            if len(seeds) <= constants.SEEDS:  # Otherwise a group may have been cut between two batches.
                break
            left = self._unexplained()

    def _closeness(self, solution: GroupFit) -> list[Floats]:
        """Measures (k, k) of which groups could be one."""
        network = self.objective.network
        if network is None or not self.objective.misfit:
            return [solution.closeness]
        inside = solution.labels[network.nodes, None] == np.arange(solution.k)
        return [solution.closeness, inside.T @ network.ties(solution.labels)]

    def _single_moves(self, solution: GroupFit) -> None:
        """Fit the moves of one variable that look least bad."""
        gains = np.column_stack([self.objective.preferences(solution), np.zeros(len(solution.labels))])
        here = (np.arange(len(gains)), solution.labels)
        gains -= gains[here][:, None]
        gains[here] = -np.inf
        for move in np.argsort(-gains.round(9), axis=None, kind="stable")[
            : min(constants.TRIALS, gains.size - len(gains))
        ]:
            variable, group = divmod(move, solution.k + 1)
            labels = solution.labels.copy()
            labels[variable] = ALONE if group == solution.k else group
            self._try(labels)

    def _improve(self) -> None:
        """Split, merge and move for as long as that helps."""
        width = 3 if self.is_small else 1
        previous = None
        while self.by_count:
            best = max(self.by_count.values(), key=self.value)
            if previous is not None and (best is previous or (best.k == previous.k and not self.is_small)):
                return
            previous = best
            n_twins = int(np.triu(best.closeness > 0.9).any(axis=0).sum())
            if n_twins > 1:  # One merge at a time would be slow.
                self.settle(merged(best.labels, best.closeness, n_twins))
            for labels in splits(self.variables, best.labels, self.min_size, width, 0.0 if self.is_small else 1.3):
                finer = self.settle(labels)
                if finer is not None and finer.k > best.k > 1 and self.value(finer) < self.value(best):
                    self.settle(merged(finer.labels, finer.closeness))
            for closeness in self._closeness(best):
                for skip in range(min(width, best.k - 1)):
                    self.settle(merged(best.labels, closeness, skip=skip))
            if self.is_small:
                self._single_moves(best)

    def _merge_down(self, solution: GroupFit | None) -> None:
        """Reach the broader solutions, for as long as some groups are related."""
        while solution is not None and solution.k > 1:
            is_rising = solution is self.best and self.objective.misfit
            if solution.closeness.max() < constants.SALIENT and not is_rising:
                return
            count = 1 + solution.k // (12 if self.is_small else 5)
            fit = self.settle if self.is_small or self.objective.misfit else self._try
            broader = [fit(merged(solution.labels, each, count)) for each in self._closeness(solution)]
            reached = max((each.k for each in broader if each is not None), default=0)
            solution = self.by_count.get(reached)

    def _cut_network(self) -> None:
        """Start afresh from the network's own tree, with about as many groups as the best solution has."""
        network = self.objective.network
        if network is None or self.best is None or len(network.nodes) < 3:
            return
        distances = network.excess.max() - network.excess[np.triu_indices(len(network.nodes), 1)]
        tree = hierarchy.linkage(distances, "average")
        labels = np.full(len(self.variables), ALONE)
        k = self.best.k
        for count in range(max(k - 1, 1), k + 4) if self.is_small else [k]:
            labels[network.nodes] = hierarchy.fcluster(tree, count, "maxclust")
            self.settle(labels)

    def run(self, bar: Bar) -> GroupFit | None:
        """Find the `best`, and return the solution of greatest evidence, from which the misfit was judged.

        The ``bar`` has four steps.
        """
        bar.reach(0)
        self._start()
        bar.reach(1)
        self._improve()
        bar.reach(2)
        finest = self.best
        if finest is not None:
            self.objective.allow_for_misfit(finest)
            self._values.clear()
            for solution in self._seen.values():
                self._keep(solution)
            self._merge_down(finest)
            bar.reach(3)
            if self.objective.misfit:
                self._cut_network()
                self._improve()
        return finest

    def with_count(self, labels: Ints, k: int) -> GroupFit:
        """A solution with exactly k groups, reached from these (p,) labels without setting any member apart."""
        while True:
            count = labels.max() + 1
            if count < k:
                parted = splits(self.variables, labels, self.min_size, 1) if count else []
                labels = parted[0] if parted else with_new_group(self.variables, labels, self.min_size)
            solution = self.objective.solution(renumbered(labels))
            for _ in range(constants.TRIALS):
                moved = self._moved(solution)
                moved = renumbered(np.where(moved == ALONE, solution.labels, moved), self.min_size)
                if moved.max() + 1 != solution.k or np.array_equal(moved, solution.labels):
                    break
                solution = self.objective.solution(moved)
            if solution.k == k:
                return solution
            labels = solution.labels if solution.k < k else renumbered(merged(solution.labels, solution.closeness))
