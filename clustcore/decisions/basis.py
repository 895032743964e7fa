"""What a clustering is based on, in the plain sentences that printing, the commands and the report share."""

from dataclasses import dataclass

import numpy as np

from clustcore.association.null_law import critical_r2
from clustcore.base.shortening import shortened
from clustcore.results.missing import Handling, MissingValues
from clustcore.results.origin import RowBasis
from clustcore.results.view import View

FEW_ROWS = 20  # With fewer, the 95% interval of a correlation near 0 is wider than 0.9.
WHAT_WAS_DONE = {
    Handling.FILLED: "A missing number counts as its column's mean, and a missing category as no level.",
    Handling.FITTED: "Each score was fitted to the values that are known.",
    Handling.ROWS_DROPPED: "A row with a missing value is not used.",
    Handling.PAIRWISE: "Each pair of columns was compared on the rows that have both.",
}


@dataclass(frozen=True)
class Words:
    """What printing, the commands and the report call the parts of one result. Each word has one meaning.

    Attributes
    ----------
    cluster : str
        A set of variables that the method put together.
    outside : str
        Said of a variable that is in none, and is listed under number 0.
    weak : str
        Said of a member that has little to do with the other members. It is still a member.
    """

    cluster: str
    outside: str
    weak: str = "weakly related"


def words_of(view: View) -> Words:
    return Words("group", "alone") if view.keeps_lone else Words("cluster", "set aside")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: list[str], most: int | None) -> str:
    """The first ``most`` names, and a count of the others."""
    if most is None or len(names) <= most:
        return ", ".join(names)
    return f"{', '.join(names[:most])} and {len(names) - most:,} more"


def rows_behind(view: View) -> RowBasis | None:
    """None if only a matrix was given."""
    if view.rows is None:
        return view.origin.rows
    given = len(view.rows.whole or view.rows)
    return RowBasis(given, len(view.rows), view.n, view.weighted, view.missing())


def _on_matrix(view: View) -> str:
    matrix = f"Based on a matrix of {counted(len(view.names), 'variable')}"
    if np.isfinite(view.n):
        return f"{matrix}, from {counted(round(view.n), 'row')}."
    return f"{matrix}; the number of rows behind it is not known."


def _on_rows(rows: RowBasis, p: int) -> str:
    variables = counted(p, "variable")
    dropped = rows.given - rows.used
    if not dropped:
        return f"Based on {variables} and all {rows.used:,} rows."
    reason = "a weight or frequency that is missing or too small to count"
    missing = rows.missing
    if missing is not None and missing.n_incomplete:
        reason = "a missing value" if missing.n_incomplete == dropped else f"a missing value, or {reason}"
    verb = "was" if dropped == 1 else "were"
    return (
        f"Based on {variables} and {rows.used:,} of the {rows.given:,} rows: {dropped:,} {verb} dropped for {reason}."
    )


def _on_missing(missing: MissingValues) -> str:
    if not missing.total:  # An old pickle may have counted only the incomplete rows.
        return WHAT_WAS_DONE[missing.handling] if missing.n_incomplete else "No value is missing."
    how_many = "1 value is" if missing.total == 1 else f"{missing.total:,} values are"
    return f"{how_many} missing, in {counted(len(missing.counts), 'column')}. {WHAT_WAS_DONE[missing.handling]}"


def on_rows(view: View) -> list[str]:
    """The rows that were used and dropped, their weights, and their missing values."""
    rows = rows_behind(view)
    if rows is None:
        return [_on_matrix(view)]
    sentences = [_on_rows(rows, len(view.names))]
    if rows.weighted:
        sentences.append(f"The rows are weighted, and count as {counted(round(rows.effective), 'unweighted row')}.")
    if rows.missing is not None:
        sentences.append(_on_missing(rows.missing))
    return sentences


def on_few_rows(view: View) -> list[str]:
    """How little the rows can tell, if they are few. The result of ``cluster`` has a caution of its own."""
    rows = view.n * view.values_per_row
    if view.keeps_lone or rows >= FEW_ROWS:
        return []
    by_chance = np.sqrt(critical_r2(0.05, rows))
    return [
        f"There are few rows: with {rows:.0f}, a correlation of {by_chance:.2f} could be chance, "
        "and other rows may give other clusters."
    ]


def on_left_out(view: View, most: int | None = None) -> list[str]:
    """One sentence for each reason to leave columns out. It has all their names in full, or ``most`` short ones."""
    left_out = view.left_out()
    names = list(map(str, left_out.index)) if most is None else shortened(left_out.index, 48)
    by_reason: dict[str, list[str]] = {}
    for name, reason in zip(names, left_out):
        by_reason.setdefault(reason, []).append(name)
    return [f"Left out ({reason}): {listed(alike, most)}." for reason, alike in by_reason.items()]


def basis(view: View, most: int | None = None) -> list[str]:
    """The sentences of `on_rows` and of `on_left_out`, and of `on_few_rows` where that is no caution."""
    few_rows = on_few_rows(view) if view.rows_by_design else []
    return [*on_rows(view), *few_rows, *on_left_out(view, most)]
