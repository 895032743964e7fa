"""How to read a partition, in plain sentences: which way its scores run, which members are weak, what words mean."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from clustcore.base.arrays import members_of
from clustcore.base.shortening import shortened
from clustcore.decisions.basis import basis, listed, on_few_rows, on_left_out, words_of
from clustcore.decisions.doubts import uncautioned_members
from clustcore.results.view import View, view_of

MOST_NAMES = 12
MOST_CLUSTERS = 30
MEANINGS = {
    "explained (%)": "the share of the members' variance that the cluster's score holds",
    "representative": "the member that best stands for the cluster",
    "gain in cohesion": "how much the scores hold, from 0% with one cluster to 100% with one per variable",
    "squared loading": "the share of the variable's variance that its cluster's score explains",
    "r2_own": "the share of the variable's variance that its cluster's score explains, from 0 to 1",
    "next_cluster, r2_next": "the other cluster whose score explains most, and that share",
    "ratio": "(1 - r2_own) / (1 - r2_next): near 0 for a clear member, near 1 for one that fits the next as well",
    "sign": "1 if the variable rises with its cluster's score, -1 if it is reversed, 0 if it has no direction",
    "second eigenvalue": (
        "the strongest pattern that a cluster's score misses, in variables' worth of variance. "
        "Well above 1, it is a second dimension: the cluster mixes two things"
    ),
    "reliability": "how well the members agree (Cronbach's alpha); 0.7 or more is usually thought enough for a scale",
}
ON_VARIABLES = ("r2_own", "next_cluster, r2_next", "ratio")


def meanings(terms: Iterable[str]) -> list[str]:
    """A line for each of these words of the `MEANINGS`."""
    return [f"{term}: {MEANINGS[term]}." for term in terms]


def on_directions(view: View, k: int) -> list[str]:
    """Which way the scores run, and the members that run the other way."""
    if (view.labels(k) == k).all():
        return []
    signs = view.signs(k)
    rule = "Each cluster has a score (its synthetic variable)"
    if not signs.any():
        return [f"{rule}. Categories have no direction, so the sign of a score means nothing."]
    if (signs >= 0).all():
        has_factors = not signs[view.labels(k) < k].all()
        return [f"{rule}, which rises with its {'numeric members' if has_factors else 'members'}. None is reversed."]
    names = np.array(shortened(view.names), dtype=object)
    sentences = []
    wholly = []
    for number, members in enumerate(members_of(view.labels(k), k), start=1):
        against = members[signs[members] < 0]
        if len(against) > 1 and len(against) == len(members):
            wholly.append(str(number))
        elif len(against):
            sentences.append(f"Reversed in cluster {number}: {listed(names[against].tolist(), MOST_NAMES)}.")
    if len(sentences) > MOST_CLUSTERS:
        sentences[MOST_CLUSTERS:] = [f"{len(sentences) - MOST_CLUSTERS:,} more clusters have reversed members."]
    if wholly:
        which = f"cluster{'s' if len(wholly) > 1 else ''} {listed(wholly, MOST_CLUSTERS)}"
        sentences.append(f"Reversed in {which}: every member, so a high score means low values.")
    return [f"{rule}, which rises with a member unless that is reversed.", *sentences]


def on_weak_members(view: View, k: int) -> list[str]:
    """The members that have little to do with the rest of their cluster, unless a caution tells of them."""
    is_weak = uncautioned_members(view, k)
    labels = view.labels(k)
    names = np.array(shortened(view.names), dtype=object)
    weak = words_of(view).weak
    sentences = []
    pairs = [members for members in members_of(labels, k) if len(members) == 2 and is_weak[members].all()]
    if len(pairs) == 1:
        first, second = names[pairs[0]]
        sentences.append(f"The pair {first} and {second} is only {weak}.")
        is_weak[pairs[0]] = False
    if is_weak.any():
        whose = "its" if is_weak.sum() == 1 else "their"
        sentences.append(f"Only {weak} to the rest of {whose} cluster: {listed(names[is_weak].tolist(), MOST_NAMES)}.")
    return [" ".join(sentences)] if sentences else []


def _on_members(view: View, k: int) -> list[str]:
    try:
        return [*on_directions(view, k), *on_weak_members(view, k)]
    except ValueError:  # There are too many clusters to compare, and printing must not fail.
        return []


def notes_on(result: Any, terms: Iterable[str], k: int | None = None) -> list[list[str]]:
    """The paragraphs on a partition: its basis, its members, and the meanings of the ``terms``."""
    view = view_of(result)
    return [basis(view, MOST_NAMES), _on_members(view, view.count(k)), meanings(terms)]


def brief_notes_on(result: Any, terms: Iterable[str]) -> list[list[str]]:
    """`notes_on` for a print whose first lines have told of the rows, and whose cautions of the missing values."""
    view = view_of(result)
    few_rows = on_few_rows(view) if view.rows_by_design else []
    members = _on_members(view, view.count(None))
    return [[*few_rows, *on_left_out(view, MOST_NAMES), *members, *meanings(terms)]]
