"""The search for the groups: from the cuts of a tree to the best solution for each number of groups. Arrays only."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from clustcore.base.arrays import Floats, Ints, descending, ratio
from clustcore.engines.agglomerate import agglomerate
from clustcore.engines.eigen_criterion import EigenCriterion
from clustcore.numerics.linalg import unit
from clustcore.numerics.tree_layout import Layout, merge_matrix
from clustvar._cluster.merit import merit, trusted_rows, usual_rows
from clustvar._cluster.placing import GroupFit, settle
from clustvar._cluster.steps import split
from clustvar._cluster.variables import ALONE, Correlated

MOST_GROUPS = 500
MOST_PLACES = 5_000_000  # Variables times groups: several such tables are in memory at once.
SMALL = 500  # Variables.
MOST_IMPROVEMENTS = 20  # Of one group more or fewer, from the best cut.
MERGED_FROM = 12  # Up to so many groups, each solution is also tried with two of its groups made one.
NEARLY_ALL = 0.8  # If this share of the rows is trusted, broader solutions have no chance.
JUMP_WEIGHT = 4.0  # What a jump is worth, in units of evidence, when the rows cannot be trusted.
CLEAR_JUMP = 0.5  # Chance jumps average about a third.
CLOSE = 2.0  # A second choice is close if its score is within this of the best: odds of about 1 to 7.
APART = 0.75  # Two levels are worth offering if the broader has at most this share of the groups of the finer.


@dataclass
class Candidate:
    """A solution, with the jump of the tree's cut that led to it."""

    solution: GroupFit
    jump: float = 0.0


def most_groups(p: int) -> int:
    """The most groups that are looked for among p variables."""
    return min(MOST_GROUPS, MOST_PLACES // max(p, 1))


def _jumps(costs: Floats) -> Floats:
    """For k = 0, 1, 2, ... clusters, the log of how much dearer the next merge is than the last, times k.

    ``costs`` are those of the merges in order. The k-th gap between sorted values shrinks as 1 / k by chance.
    """
    last_first = np.maximum(costs[::-1], 1e-3)
    logs = np.log(ratio(last_first[:-1], last_first[1:]))
    jumps = np.concatenate([[0.0, 0.0], np.maximum(logs, 0.0), [0.0]])
    return jumps * np.arange(len(jumps))


class Search:
    """The best solutions for p variables, of which those numbered in ``related`` (at least two) may start a group.

    Attributes
    ----------
    finest : GroupFit or None
        The one of greatest merit; None if no group is better than chance.
    candidates : dict
        The best for each number of groups that was reached. None of them loses a group of the finest.
    scores : dict
        Theirs, with the rows that can be trusted. The greatest is the answer.
    trust : float
        The share of the rows that can be trusted.
    """

    def __init__(self, variables: Correlated, related: Ints) -> None:
        self.variables = variables
        self.related = related
        self.rows = usual_rows(variables.take(related))
        merges = agglomerate(EigenCriterion(unit(variables.vectors[related])))
        self.tree = Layout(merge_matrix(merges))
        self.jumps = _jumps(merges.cost)
        self.candidates: dict[int, Candidate] = {}
        self.scores: dict[int, float] = {}
        self.finest: GroupFit | None = None
        self.tried: dict[int, float] = {}  # The merit that each cut led to.
        self._merits: dict[GroupFit, float] = {}
        self.trust = 1.0
        self.is_small = len(variables) <= SMALL

        self._try_cuts()
        if self.candidates:
            self.finest = self._improved(self._best())
            self._weigh(self.finest)

    def _merit(self, solution: GroupFit | None) -> float:
        if solution is None:
            return -np.inf
        if solution not in self._merits:
            self._merits[solution] = merit(solution, self.rows)
        return self._merits[solution]

    def _best(self) -> GroupFit:
        return max((candidate.solution for candidate in self.candidates.values()), key=self._merit)

    def _try(self, labels: Ints | None) -> GroupFit | None:
        """Settle from (p,) labels, and keep the solution if it is the best with its number of groups."""
        solution = None if labels is None else settle(self.variables, labels)
        if solution is not None:
            self._keep(solution)
        return solution

    def _keep(self, solution: GroupFit, jump: float = 0.0) -> None:
        kept = self.candidates.setdefault(solution.k, Candidate(solution))
        kept.solution = max(kept.solution, solution, key=self._merit)
        kept.jump = max(kept.jump, jump)

    def _try_cut(self, k: int) -> None:
        labels = np.full(len(self.variables), ALONE)
        labels[self.related] = self.tree.memberships(k)
        solution = self._try(labels)
        if solution is not None and solution.k >= APART * k:  # Otherwise little is left of the cut that had the jump.
            self._keep(solution, self.jumps[k] * solution.k / k)
        self.tried[k] = self._merit(solution)

    def _ladder(self, first: int, last: int) -> Iterator[int]:
        """The cuts from ``first`` to ``last`` that are yet to be tried, at ever larger steps."""
        k = first
        while k <= last:
            if k not in self.tried:
                yield k
            k += 1 + k // (8 if self.is_small else 3)

    def _try_cuts(self) -> None:
        """Cut at the clearest jumps, then further and further until the solutions have stopped improving."""
        last = min(len(self.related) - 1, most_groups(len(self.variables)))
        jumps = self.jumps[: min(last, len(self.related) // 2) + 1]
        least = max(CLEAR_JUMP, jumps.max() / 20)
        for k in descending(jumps)[:4].tolist():
            if jumps[k] > least:
                self._try_cut(k)
        # A cut of a large table is dear, so its ladder starts from the best cut so far and has little patience.
        first = 1 if self.is_small else self._best_cut()
        for k in self._ladder(first, last):
            self._try_cut(k)
            enough = self._best_cut() + 6 if self.is_small else self._best_cut() + 2
            if k >= enough and (self.candidates or k >= len(self.related) / 2):
                break

    def _best_cut(self) -> int:
        """The lowest of the cuts that led to the best merit, give or take a trifle."""
        best = max(self.tried.values(), default=0.0)
        return min((k for k, found in self.tried.items() if found >= best - 1), default=1)

    def _improved(self, solution: GroupFit) -> GroupFit:
        """Split a group or merge two for as long as that helps."""
        for _ in range(MOST_IMPROVEMENTS):
            if solution.k < most_groups(len(self.variables)):
                finer = self._try(split(self.variables, solution.labels))
                if finer is not None and finer.k > 1:
                    self._try(finer.merged())
            if solution.k > 1:
                self._try(solution.merged())
            previous = solution
            solution = self._best()
            if self._merit(solution) < self._merit(previous) + 0.1:
                break
        return solution

    def _with_lost_groups(self, solution: GroupFit, finest: GroupFit) -> GroupFit | None:
        """Give back the groups of the finest solution that a broader one has scattered, for want of relatives."""
        members = finest.members
        lost = members[solution.labels[members] == ALONE]
        sizes = np.bincount(finest.labels[members])
        scattered = np.bincount(finest.labels[lost], minlength=finest.k) > sizes / 2
        if not scattered.any():
            return solution
        if solution.k + scattered.sum() >= finest.k:
            return None
        labels = solution.labels.copy()
        returning = members[scattered[finest.labels[members]]]
        labels[returning] = solution.k + finest.labels[returning]
        return settle(self.variables, labels)

    def _weigh(self, finest: GroupFit) -> None:
        """Fill `scores`. The less the rows can be trusted, the more the jumps of the tree decide."""
        trusted = trusted_rows(self.variables, finest, self.rows)
        if trusted < NEARLY_ALL * self.rows:
            for k in self._ladder(1, finest.k):
                self._try_cut(k)
            for k in range(min(finest.k, MERGED_FROM), 2, -1):
                if k in self.candidates:
                    self._try(self.candidates[k].solution.merged())
        found = self.candidates
        self.candidates = {}
        for candidate in found.values():
            whole = self._with_lost_groups(candidate.solution, finest)
            if whole is not None:
                self._keep(whole, candidate.jump)
        self._keep(finest)
        self.trust = trusted / self.rows
        for k, candidate in sorted(self.candidates.items()):
            self.scores[k] = merit(candidate.solution, trusted) + (1 - self.trust) * JUMP_WEIGHT * candidate.jump

    def suggested(self) -> int:
        """The number of groups of the best candidate, which is never finer than the finest."""
        if self.finest is None:
            return 0
        return max((k for k in self.scores if k <= self.finest.k), key=self.scores.__getitem__)

    def second_choice(self) -> int | None:
        """Another number of groups whose score is close to the suggestion's."""
        k = self.suggested()
        close = [count for count in self.scores if count != k and abs(self.scores[k] - self.scores[count]) < CLOSE]
        return max(close, key=self.scores.__getitem__, default=None)

    def levels(self) -> list[int]:
        """The suggestion, with the clearest broader and finer candidates, if any. A close finer one comes first."""
        k = self.suggested()
        if self.finest is None:
            return [k]
        jumps = {count: candidate.jump for count, candidate in sorted(self.candidates.items())}
        levels = [k]
        broader = [count for count in jumps if 1 < count <= APART * k and jumps[count] > CLEAR_JUMP]
        if broader:  # The root favours few groups, which is what a broad level is for.
            levels.insert(0, max(broader, key=lambda count: jumps[count] / np.sqrt(count)))
        finer = [count for count in jumps if k / APART <= count <= self.finest.k]
        second = self.second_choice()
        if second is not None and second > k:
            levels.append(second)
        elif finer:
            levels.append(max(finer, key=jumps.__getitem__))
        return levels
