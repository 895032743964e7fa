"""A plain sentence for each term that the page uses."""

from typing import Any

from clustcore.decisions.basis import words_of
from clustcore.results.view import View

SCORE = (
    "One number per row that sums up a cluster: a weighted average of its members, also called its synthetic "
    "variable or component."
)
DIRECTION = (
    "A reversed variable falls as its cluster's score rises: turn it round before adding it to the others. Categories "
    "without an order have no direction."
)
EITHER_WAY = " With some methods, most members, or all, can be reversed."
OUTSIDE = "The variable is in no cluster, and no score or representative stands for it. It is listed as cluster 0."
WEAK = (
    "The variable is a member, but has little to do with the other members. Its own R² can still look fair, since it "
    "is part of its own score."
)
BY_RANKS = (
    " Each column counts by the normal scores of its ranks, here and in every R², so that skew and extreme values "
    "matter little. Pearson's correlation of the values themselves can be quite different."
)
ITEM_HEADINGS = {"mean": "Mean", "sd": "SD", "r_rest": "r with the rest", "alpha_if_dropped": "Alpha if dropped"}
ITEM_TERMS = {
    "r with the rest": "The correlation of an item with the sum of the other items of its scale.",
    "Alpha if dropped": (
        "Cronbach's alpha of the scale without this item, on the items' own values. The item with the highest adds "
        "least to the scale."
    ),
}
# By the name under which a level, or one of its clusters, holds the figure.
FIGURES = {
    "reliability": (
        "Reliability",
        "How well the members agree, up to 1: Cronbach's standardised alpha, with reversed members turned. From 0.7, "
        "a scale is usually called sound.",
    ),
    "certainty": (
        "Certainty",
        "The probability that the variable is in its right place, if the others are. It does not cover doubt about "
        "the number of clusters.",
    ),
    "r2_representative": (
        "Rep. R²",
        "The share of a variable's variance that its cluster's representative explains: how much of it you still "
        "have if you keep only the representative.",
    ),
    "rows": ("Rows", "The number of rows in which the variable is known."),
    "bp": (
        "Support",
        "The rows were drawn again at random many times, and a tree was grown on each such resample. Support (bp) is "
        "the share of those trees that have exactly this cluster. A single variable, all of them together, and a "
        "cluster that is not a branch of the tree have none.",
    ),
    "au": (
        "AU",
        "Support corrected for its bias, by resamples of several sizes. From 95%, a cluster is usually called well "
        "supported, unless hardly any resample has it.",
    ),
    "stays": ("Stays", "The share of the resamples in which the variable stays with most of its branch of the tree."),
}


def _is_by_ranks(view: View) -> bool:
    """``cluster`` ranks the values of a table, and takes a matrix as it is."""
    return view.keeps_lone and view.rows is not None


def measure(view: View) -> str:
    """What the heat map shows."""
    return ("correlation" if view.signed else "association") + (" by ranks" if _is_by_ranks(view) else "")


def terms(view: View, levels: list[dict[str, Any]]) -> dict[str, str]:
    """The explanations, by term, for a page with these levels."""
    level = levels[0]
    words = words_of(view)
    explained = {
        "Score": SCORE,
        "Representative": "The member closest to its cluster's score"
        + (", preferring one with few missing values." if view.keeps_lone else "."),
        "Reversed": DIRECTION if view.keeps_lone else DIRECTION + EITHER_WAY,
        "Variance explained": "How much of the differences between rows, on the members, the score keeps.",
        "Own R², next cluster, next R²": (
            "R² is the share of a variable's variance that a score explains, from 0 to 1. The own R² is with its "
            "cluster's score, and the next R² with the closest other score, that of the next cluster."
        ),
        "Ratio": "(1 − own R²) / (1 − next R²). Near 0 marks a clear member; from 1, another cluster fits as well.",
    }
    if any(0 in each["cluster"] for each in levels):
        explained[words.outside.capitalize()] = OUTSIDE
    if any(each["weak"] for each in levels):
        explained[words.weak.capitalize()] = WEAK
    explained |= dict(FIGURES[name] for name in FIGURES if name in level or name in level["clusters"][0])
    if any(each["items"] for each in levels):
        explained |= ITEM_TERMS
    if level["cohesion"] is not None:
        explained["Gain in cohesion"] = (
            "How much better the clusters sum up the variables than a single one would: 0% for one cluster, and 100% "
            "for one per variable."
        )
        explained["Second dimension, second eigenvalue"] = (
            "The strongest pattern in a cluster that its score misses. The second eigenvalue is its size, in "
            "variables' worth: well above 1, the cluster mixes two things."
        )
    if view.tree is not None:
        explained["Tree, height"] = (
            "The tree joins the most alike variables first. The height of a join measures how unlike its two branches "
            "are; the suggested number of clusters looks at this cost of merging."
        )
        if view.consolidates:
            explained["Consolidation"] = "After the tree is cut, each variable may move to the cluster it fits best."
    if view.signed:
        meaning = "1 if two variables rise together exactly, −1 if one falls as the other rises."
    else:
        meaning = "Like a correlation without its sign, but also for categories: from 0 to 1."
    explained[measure(view).capitalize()] = meaning + (BY_RANKS if _is_by_ranks(view) else "")
    return {
        term.replace("cluster", words.cluster): text.replace("cluster", words.cluster)
        for term, text in explained.items()
    }
