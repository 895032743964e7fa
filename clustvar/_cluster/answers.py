"""The partitions that the search offers, and those that a user asks for. Arrays only."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from clustcore.base.arrays import Bools, Floats, Ints
from clustvar._cluster.links import Links
from clustvar._cluster.placing import settle_keeping_groups
from clustvar._cluster.search import Search
from clustvar._cluster.steps import paired, split
from clustvar._cluster.variables import ALONE, Correlated, without_singles

FIRM = 0.45  # The loading from which a variable takes its copies into a group with it.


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
    trust : float
        The share of the rows that count, given the misfit.
    """

    variables: Correlated
    order: Ints
    found: dict[int, Places]
    k: int
    levels: list[int]
    second_choice: int | None = None
    trust: float = 1.0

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
        return Places(solution.labels, solution.certainty(variables, self.trust))


def _originals(copy_of: Ints, rows_known: Floats) -> Ints:
    """For each of p variables, the one of its copies that has the most rows: the first of them, if they tie."""
    p = len(copy_of)
    family = connected_components(sparse.coo_matrix((np.ones(p), (np.arange(p), copy_of)), (p, p)))[1]
    best_first = np.argsort(-rows_known.round(6), kind="stable")
    return best_first[np.unique(family[best_first], return_index=True)[1]][family]


def _with_copies(places: Places, is_firm: Bools, searched: Ints, original: Ints) -> Places:
    """The places of all p variables, from those of the q ``searched`` ones.

    Copies follow their original if it ``is_firm`` (q,) in a group, and otherwise make a group of their own.
    """
    is_placed = np.isin(original, searched)
    source = np.searchsorted(searched, original) * is_placed
    apart = (np.bincount(source[is_placed]) > 1) & ~is_firm
    labels = np.where(apart, len(original) + np.arange(len(searched)), places.labels)
    return Places(
        without_singles(np.where(is_placed, labels[source], ALONE)), np.where(apart, 1.0, places.certainty)[source]
    )


def _with_followers(places: Places, variables: Correlated, followers: dict[int, Ints], recodes: set[int]) -> Places:
    """Put each follower in the closest group of its sources. A lone column and its recodes are a group."""
    labels = places.labels.copy()
    certainty = places.certainty.copy()
    for j, sources in followers.items():
        if j in recodes and len(sources) == 1 and labels[sources[0]] == ALONE:
            labels[sources] = labels.max() + 1
            certainty[sources] = 1.0
    for j, sources in followers.items():
        closeness = (variables.vectors[sources] @ variables.vectors[j]) ** 2
        labels[j] = np.bincount(labels[sources] + 1, closeness + 1e-9).argmax() - 1
        certainty[j] = certainty[sources[labels[sources] == labels[j]]].mean()
    return Places(without_singles(labels), certainty)


def find_answers(
    variables: Correlated, links: Links, name_rank: Ints, followers: dict[int, Ints], recodes: set[int]
) -> Answers:
    """Search for the groups. ``name_rank`` (p,) breaks ties of strength."""
    order = np.lexsort((name_rank, -links.strength.round(8)))
    place = np.argsort(order)
    variables = variables.take(order)
    # A copy would make its original a factor of its own, so only one of them takes part in the search.
    original = _originals(place[links.copy_of[order]], variables.rows_known)
    followers = {int(place[j]): place[sources] for j, sources in followers.items()}
    recodes = {int(place[j]) for j in recodes}
    searched = np.setdiff1d(original, list(followers)).astype(np.intp)
    linked = place[links.related()]
    related = np.flatnonzero(np.isin(searched, original[linked]))  # A link of a copy counts for its original.
    search = Search(variables.take(searched).consistent(), related) if len(related) > 1 else None
    if search is None or search.finest is None:
        all_alone = Places(np.full(len(searched), ALONE), np.ones(len(searched)))
        copies = _with_copies(all_alone, np.zeros(len(searched), dtype=bool), searched, original)
        copies = _with_followers(copies, variables, followers, recodes)
        return Answers(variables, order, {copies.k: copies}, copies.k, [copies.k])

    places = {}
    for count, candidate in search.candidates.items():
        solution = candidate.solution
        is_firm = np.zeros(len(searched), dtype=bool)
        is_firm[solution.members] = np.abs(solution.model.loadings) >= FIRM
        certainty = solution.certainty(search.variables, search.trust)
        places[count] = _with_copies(Places(solution.labels, certainty), is_firm, searched, original)
        weak = np.intersect1d(searched[~is_firm], [followers[j][0] for j in recodes if len(followers[j]) == 1])
        places[count].labels[weak.astype(np.intp)] = ALONE
        places[count] = _with_followers(places[count], variables, followers, recodes)
    k = search.suggested()
    # Copies can give two candidates the same number of groups. The later one here prevails.
    worst_first = [*sorted(places, key=search.scores.__getitem__), *search.levels(), k]
    found = {places[count].k: places[count] for count in worst_first}
    second = search.second_choice()
    second_choice = None if second is None or places[second].k == places[k].k else places[second].k
    levels = sorted({places[count].k for count in search.levels()})
    return Answers(variables, order, found, places[k].k, levels, second_choice, search.trust)
