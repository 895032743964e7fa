"""Rows that sum up the others. They are kept, and pointed out."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from clustcore.base.advice import Argument
from clustcore.base.arrays import Floats
from clustcore.base.checks import quoted
from clustcore.files.records import BETWEEN, Say, lines_named

SUMMARY = re.compile(
    rf"(?i)[ {BETWEEN}]*+((?:grand |sub-? ?|column |overall )?(?:totals?|sums?|means?|averages?|avg|medians?)"
    r"|s\.?d\.?|s\.?e\.?m?|st(?:an)?d(?:ard)?\.? ?(?:dev(?:iation)?|err(?:or)?)?\.?|variance"
    r"|min(?:imum)?\.?|max(?:imum)?\.?"
    rf"|moyenne|somme|[ée]cart[- ]type|summe|gesamt|mittelwert|totale|promedio)(?: \(.*?\))?:? *{BETWEEN}"
)


def doubt_summaries(labels: dict[int, str], say: Say) -> None:
    """Report the rows that call themselves a total or the like. ``labels`` are their words, by line."""
    counts = Counter(labels.values())
    # A word that recurs, such as "average", is a level.
    labels = {line: word for line, word in labels.items() if counts[word] == 1 or re.match("(?i)sub|total|mean", word)}
    words = {word.lower() for word in labels.values()}
    may_be_a_name = words in ({"max"}, {"min"}, {"se"})
    if words and not may_be_a_name:
        lines = list(labels)
        say(
            f"{lines_named(lines)}: read as data, but it looks like a total or summary "
            f"({quoted(dict.fromkeys(labels.values()))}). If it is, pass ",
            Argument("skip", lines[:50]),
            ".",
        )


def grade_sums(values: Floats) -> Floats:
    """For each column of (n, p) values that has a last one: 1 if that is the others' sum, 2 if hardly by chance."""
    last = values[-1]
    others = values[:-1]
    with np.errstate(all="ignore"):
        sums = np.nansum(others, axis=0)
        grades = np.isclose(sums, last, atol=0) * 1.0
        for k in np.flatnonzero(np.isclose(sums, last, rtol=2e-3, atol=0)):  # The terms may have been rounded.
            sizes = np.abs(others[:, k])
            if np.count_nonzero(sizes > 0) > 3 and abs(last[k]) > 1.5 * np.fmax.reduce(sizes):
                grades[k] = 2
    return grades[np.abs(last) > 0]


def ends_in_unlabelled_total(frame: pd.DataFrame, grades: list[float]) -> bool:
    """By the `grade_sums` of its columns, some of which may hold something else, such as a mean."""
    all_are_sums = len(grades) > 1 and all(grades)
    a_fifth_are_surely_sums = 5 * grades.count(2) >= max(1, len(grades))
    if len(frame) <= 3 or not (all_are_sums or a_fifth_are_surely_sums):
        return False
    return not any(SUMMARY.match(f"{label}{BETWEEN}") for label in (frame.index[-1], frame.iloc[-1, 0]))
