"""The partitions that the search offers, and those that a user asks for. Arrays only."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from clustcore.base.arrays import Floats, Ints
from clustvar._cluster.links import Links
from clustvar._cluster.placing import GroupFit, settle_keeping_groups
from clustvar._cluster.search import Search
from clustvar._cluster.steps import paired, split
from clustvar._cluster.variables import ALONE, Correlated, without_singles

CLOSE = 2.0  # A second choice is close if its score is within this of the best: odds of about 1 to 7.


@dataclass(frozen=True)
class Places:
    """The ``labels`` of p variables, and the ``certainty`` of each."""

    labels: Ints
    certainty: Floats

    @property
    def k(self) -> int:
        return int(self.labels.max(initial=ALONE)) + 1


@dataclass(frozen=True)
class Answers:
    """What the search found for p variables.

    Attributes
    ----------
    variables : Correlated
        In the ``order`` (p,) of their strength, which no order of the user's columns changes.
    found : dict
        The `Places` of those, by number of groups.
    k : int
        The suggested number.
    levels : list of int
    second_choice : int or None
        Another number that is nearly as good as k.
    """

    variables: Correlated
    order: Ints
    found: dict[int, Places]
    k: int
    levels: list[int]
    second_choice: int | None = None

    def at(self, k: int) -> Places:
        """The places in k groups, which may be any number up to p / 2, in the order of `variables`."""
        if k in self.found:
            return self.found[k]
        variables = self.variables.consistent()
        nearest = min(self.found, key=lambda count: (abs(count - k), -count))
        labels = self.found[nearest].labels
        for _ in range(k - nearest):
            parted = split(variables, labels)
            labels = paired(variables, labels) if parted is None else parted
            labels = settle_keeping_groups(variables, labels).labels
        solution = settle_keeping_groups(variables, labels)
        while solution.k > k:
            solution = settle_keeping_groups(variables, solution.merged())
        return Places(solution.labels, solution.certainty)


def _originals(copy_of: Ints, rows_known: Floats) -> Ints:
    """For each of p variables, the one of its copies that has the most rows: the first of them, if they tie."""
    p = len(copy_of)
    family = connected_components(sparse.coo_array((np.ones(p), (np.arange(p), copy_of)), (p, p)))[1]
    best_first = np.argsort(-rows_known.round(6), kind="stable")
    return best_first[np.unique(family[best_first], return_index=True)[1]][family]


def _with_copies(solution: GroupFit | None, searched: Ints, original: Ints) -> Places:
    """The places of all p variables, from those of the ``searched`` ones. Copies with no group make their own."""
    p = len(original)
    labels = np.full(p, ALONE)
    certainty = np.ones(p)
    if solution is not None:
        labels[searched] = solution.labels
        certainty[searched] = solution.certainty
    labels = labels[original]
    return Places(without_singles(np.where(labels == ALONE, p + original, labels)), certainty[original])


def find_answers(variables: Correlated, links: Links, name_rank: Ints) -> Answers:
    """Search for the groups. ``name_rank`` (p,) breaks ties of strength."""
    order = np.lexsort((name_rank, -links.strength.round(8)))
    place = np.argsort(order)
    variables = variables.take(order)
    # A copy would make its original a factor of its own, so only one of them takes part in the search.
    original = _originals(place[links.copy_of[order]], variables.rows_known)
    searched = np.unique(original)
    related = np.flatnonzero(np.isin(searched, original[place[links.related()]]))
    search = Search(variables.take(searched).consistent(), related) if len(related) > 1 else None
    if search is None or search.finest is None:
        copies = _with_copies(None, searched, original)
        return Answers(variables, order, {copies.k: copies}, copies.k, [copies.k])

    places = {k: _with_copies(candidate.solution, searched, original) for k, candidate in search.candidates.items()}
    k = search.suggested()
    # Copies can give two candidates the same number of groups. The later one here prevails.
    worst_first = [*sorted(places, key=search.scores.__getitem__), *search.levels(), k]
    found = {places[count].k: places[count] for count in worst_first}
    close = [count for count in search.scores if count != k and abs(search.scores[k] - search.scores[count]) < CLOSE]
    second_choice = places[max(close, key=search.scores.__getitem__)].k if close else None
    levels = sorted({places[count].k for count in search.levels()})
    return Answers(
        variables, order, found, places[k].k, levels, None if second_choice == places[k].k else second_choice
    )
