"""What a finished search says besides its best solution: other levels, and how sure each place is. Arrays only."""

import numpy as np
from scipy import optimize, special

from clustcore.base.arrays import Floats, Ints
from clustvar._cluster import constants
from clustvar._cluster.objective import GroupFit, Objective
from clustvar._cluster.search import Search
from clustvar._cluster.variables import ALONE, renumbered


def _shared(labels: Ints, other: Ints) -> Ints:
    """How many members each group of one partition has in each group of another."""
    counts = np.zeros((labels.max() + 2, other.max() + 2), dtype=np.intp)
    np.add.at(counts, (labels, other), 1)
    return counts[:-1, :-1]


def _trusted_rows(objective: Objective, at_once: float = 1.0) -> float:
    """The rows that count in a choice that moves so many variables ``at_once``, since their errors go together."""
    return 1 / (1 / objective.rows + objective.misfit * at_once / constants.MISFIT_ROWS)


def posterior(search: Search, solutions: list[GroupFit]) -> Floats:
    """The probabilities of some solutions, and last that of independent variables."""
    objective = search.objective
    values = np.array([*map(search.value, solutions), 0.0])
    return special.softmax(constants.TEMPERING * values * _trusted_rows(objective, np.sqrt(len(objective.members)) / 8))


def certainty(search: Search, labels: Ints, solutions: list[GroupFit]) -> Floats:
    """The probability of each of the (p,) places, averaged over the ``solutions`` and over independent variables."""
    *weights, of_none = posterior(search, solutions)
    total = of_none * (labels == ALONE)
    for solution, weight in zip(solutions, weights):
        if weight > 1e-4:
            # The objective would rather miss a weak member than admit a stranger, so its odds are doubled here.
            log_odds = special.logsumexp(solution.log_odds.astype(float), axis=1) + np.log(2)
            membership = special.expit(constants.TEMPERING * log_odds)
            membership[solution.members[solution.model.pairs]] = 1.0
            shares = special.softmax(search.objective.preferences(solution) * _trusted_rows(search.objective), axis=1)
            chances = np.column_stack([shares * membership[:, None], np.zeros(len(labels)), 1 - membership])
            counterpart = np.append(np.full(labels.max() + 1, solution.k), ALONE)  # A group may have none.
            ours, theirs = optimize.linear_sum_assignment(-_shared(labels, solution.labels))
            counterpart[ours] = theirs
            total = total + weight * chances[np.arange(len(labels)), counterpart[labels]]
    rows = _trusted_rows(search.objective)
    return total * (rows + 1) / (rows + 2)  # Laplace's rule of succession: so many rows make nothing surer.


def _nested(search: Search, best: GroupFit, other: GroupFit) -> GroupFit:
    """The nearest to ``other`` that only joins the groups of the ``best``, or only divides them."""
    shared = _shared(best.labels, other.labels)
    if other.k < best.k:  # A group goes whole to where most of it went, and stays apart if none of it did.
        labels = np.where(shared.any(axis=1), shared.argmax(axis=1), other.k + np.arange(best.k))[best.labels]
    else:  # Its parts are the finer groups that lie mostly in it. A member of none of them takes the one it prefers.
        is_part = (shared == shared.max(axis=0)) & (shared >= search.min_size)
        wishes = np.where(other.labels[:, None] == np.arange(other.k), np.inf, search.objective.preferences(other))
        labels = best.labels * other.k + np.where(is_part[best.labels], wishes, -np.inf).argmax(axis=1)
    return search.objective.solution(renumbered(np.where(best.labels == ALONE, ALONE, labels)))


def other_levels(search: Search, best: GroupFit) -> tuple[list[GroupFit], GroupFit | None]:
    """A broader and a finer solution, if any would win with more or less dislike of overlap; and the second choice."""
    objective = search.objective
    solutions = [solution for solution in search.by_count.values() if solution.log_evidence > 0]
    chances = posterior(search, solutions)[:-1]
    close = [solutions[i] for i in np.argsort(-chances) if chances[i] > chances.max() / 2][1:2]
    is_related = best.model.closeness.max() >= constants.SALIENT  # Otherwise the strictest would merge by chance.
    stricter = [(max(objective.misfit, 0.5), each) for each in np.geomspace(1, 256, 17)[: None if is_related else 5]]
    milder = [(objective.misfit * share, 0.0) for share in (1, 0.5, 0.25, 0)]
    winners = [max(solutions, key=lambda each: objective.value(each, *terms)) for terms in [*stricter, *milder]]
    levels = {}
    second_choice = None
    for candidate in [*close, *winners]:
        side = np.sign(candidate.k - best.k)
        if side and side not in levels:
            level = _nested(search, best, candidate)
            if np.sign(level.k - best.k) == side:
                levels[side] = level
                second_choice = level if candidate in close else second_choice
    return list(levels.values()), second_choice
