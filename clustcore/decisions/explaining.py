"""How to read a partition, in plain sentences: which way its scores run, what belongs nowhere, what the words mean."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from clustcore.base.arrays import members_of
from clustcore.base.shortening import shortened
from clustcore.decisions.basis import basis, listed
from clustcore.decisions.doubts import belonging_nowhere
from clustcore.results.view import View, view_of

MOST_NAMES = 12
MOST_CLUSTERS = 30
MEANINGS = {
    "explained (%)": "the share of the members' variance that the cluster's score holds",
    "representative": "the member that best stands for the cluster",
    "gain in cohesion": "how much the scores hold, from 0% with one cluster to 100% with one per variable",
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
    rule = "Each cluster is summed up by a score (its component, or synthetic variable)"
    if not signs.any():
        return [f"{rule}. Categories have no direction, so the sign of a score means nothing."]
    if (signs >= 0).all():
        return [f"{rule}, which rises with its {'members' if signs.all() else 'numeric members'}. None is reversed."]
    names = np.array(shortened(view.names), dtype=object)
    sentences = []
    for number, members in enumerate(members_of(view.labels(k), k), start=1):
        against = members[signs[members] < 0]
        if len(against) > 1 and len(against) == len(members):
            sentences.append(f"Reversed in cluster {number}: every member, so a high score means low values.")
        elif len(against):
            sentences.append(f"Reversed in cluster {number}: {listed(names[against].tolist(), MOST_NAMES)}.")
    if len(sentences) > MOST_CLUSTERS:
        sentences[MOST_CLUSTERS:] = [f"{len(sentences) - MOST_CLUSTERS:,} more clusters have reversed members."]
    return [f"{rule}. It rises with the members, but falls as a reversed one rises.", *sentences]


def on_nowhere(view: View, k: int) -> list[str]:
    """The variables that are set aside, or unrelated to the rest of their cluster, if there are any."""
    nowhere = belonging_nowhere(view, k)
    if not nowhere.any():
        return []
    names = np.array(shortened(view.names), dtype=object)[nowhere].tolist()
    meaning = "set aside, or not clearly related to the rest of their cluster"
    return [f"Belonging nowhere ({meaning}): {listed(names, MOST_NAMES)}."]


def notes_on(result: Any, terms: Iterable[str], k: int | None = None) -> list[list[str]]:
    """The paragraphs under a printed partition, the last of which explains the ``terms``."""
    view = view_of(result)
    k = view.count(k)
    try:
        members = [*on_directions(view, k), *on_nowhere(view, k)]
    except ValueError:  # There are too many clusters to compare, and printing must not fail.
        members = []
    return [basis(view, MOST_NAMES), members, meanings(terms)]
