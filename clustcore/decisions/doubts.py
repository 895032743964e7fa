"""What could mislead in a tree or partition that a port gives: filled values, few rows, weak members, and noise."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from clustcore.base.advice import Advice, Cause, Word, Wording
from clustcore.base.arrays import Bools, Floats, Ints
from clustcore.base.checks import quoted
from clustcore.decisions.basis import on_few_rows, words_of
from clustcore.decisions.relatedness import (
    MOST_COLUMNS,
    TRIVIAL_MEMBER,
    Standardised,
    any_related,
    compared_variables,
    strangers,
)
from clustcore.numerics.threads import one_thread
from clustcore.results.missing import Handling, MissingValues
from clustcore.results.view import View, view_of

FRONT_DOOR = Wording("clustvar.cluster(X)", "clustvar --method auto")
MOST_NAMED = 5
ON_HANDLING = {
    Handling.FILLED: "A number counts as its column's mean, and a category as no level, which can distort clusters.",
    Handling.FITTED: "Each score was fitted to the values that are known, which can distort clusters.",
    Handling.ROWS_DROPPED: "Only {used:,} of the {rows:,} rows were used, which misleads if the others differ.",
}


def _first_few(items: list[str], count: int) -> str:
    return ", ".join(items) + (f" and {count - len(items):,} more" if count > len(items) else "")


def _percent(share: float) -> str:
    return "under 1%" if share < 0.01 else f"{min(share, 0.99):.0%}"


def _front_door(view: View, does: str) -> list[Word]:
    """The advice to use ``cluster``, unless that would answer another question than the method does."""
    return [" ", FRONT_DOOR, f" {does}."] if view.for_weak is None else []


def _on_missing(view: View, missing: MissingValues) -> Advice:
    worst = [f"{quoted([name])} ({_percent(share)})" for name, share in missing.shares.head(MOST_NAMED).items()]
    how_many = "1 value is" if missing.total == 1 else f"{missing.total:,} values are"
    return Advice.of(
        f"{how_many} missing, in {_first_few(worst, len(missing.counts))}. ",
        ON_HANDLING[missing.handling].format(used=missing.n_used, rows=missing.n_rows),
        *_front_door(view, "compares each pair of columns on the rows that have both"),
        columns=tuple(missing.counts.index),
        cause=Cause.MISSING,
    )


def _standardised(view: View, missing: MissingValues | None) -> Standardised | None:
    """The variables as the method saw them; None if they would be slow to get."""
    p = len(view.names)
    known = np.ones(p)
    if missing is not None and missing.handling is not Handling.ROWS_DROPPED:
        known[view.names.get_indexer(missing.counts.index)] -= missing.shares.to_numpy()
    data = view.data()
    if data is None:
        if view.rows is not None and p > MOST_COLUMNS:  # Unlike a given matrix, that of three-way data must be made.
            return None
        return Standardised(np.nan_to_num(view.correlations()), True, np.arange(p), known, view.n * view.values_per_row)
    coded = view.vectors()
    return Standardised(data.vectors if coded is None else coded.rows, False, data.owner, known, view.n, data)


def _on_noise(view: View, n_compared: int) -> Advice:
    p = len(view.names)
    which = f"the {p:,} variables" if n_compared == p else f"{n_compared:,} variables sampled from the {p:,}"
    return Advice.of(
        f"Nothing seems related: the associations among {which} are trivial, or could be chance.",
        *_front_door(view, "can answer that there is no group"),
    )


def _has_trivial_link(variables: Standardised, found: Ints, r2: Floats) -> bool:
    """Whether `strangers` deserve a caution. A link that is merely unproven does not."""
    return bool((r2 / variables.known[found] < TRIVIAL_MEMBER).any())


def _on_strangers(view: View, variables: Standardised, k: int) -> Iterator[Advice]:
    found, r2 = strangers(variables, view.labels(k), k, view.directional)
    if not _has_trivial_link(variables, found, r2):
        return
    named = _first_few([quoted([name]) for name in view.names[found[:MOST_NAMED]]], len(found))
    verb, whose = ("is", "its") if len(found) == 1 else ("are", "their")
    remedy = _front_door(view, "lets a variable stand alone") if view.for_weak is None else [" ", view.for_weak]
    yield Advice.of(
        f"At K = {k}, {named} {verb} only {words_of(view).weak} to the rest of {whose} cluster.",
        *remedy,
        columns=tuple(view.names[found]),
    )


def _doubts(view: View, k: int | None) -> Iterator[Advice]:
    missing = view.missing()
    # Comparing pair by pair is the remedy that this doubt offers.
    if missing is not None and missing.total and missing.handling is not Handling.PAIRWISE:
        yield _on_missing(view, missing)
    if not view.rows_by_design:
        yield from map(Advice.of, on_few_rows(view))
    variables = _standardised(view, missing)
    if variables is None:
        return
    compared = compared_variables(variables)
    is_noise = len(compared) > 1 and not any_related(variables, compared)
    if is_noise:
        yield _on_noise(view, len(compared))
    elif k is not None:
        yield from _on_strangers(view, variables, k)


def doubts_about(result: Any, k: int | None = None) -> list[Advice]:
    """What could mislead in a result at k clusters. Without ``k``: a partition's own, or only what a tree has at any k.

    The result of ``cluster`` has cautions of its own, and gets none of these.
    """
    view = view_of(result)
    if view.keeps_lone:
        return []
    if k is None:
        with suppress(TypeError, ValueError):  # A tree has no k of its own.
            k = view.count(None)
    doubts = []
    # Printing must not fail, so a table too large or too degenerate to judge keeps the doubts found so far.
    with suppress(ValueError, MemoryError), np.errstate(all="ignore"), one_thread():
        for advice in _doubts(view, k):
            doubts.append(advice)
    return doubts


def weak_members_at(view: View, ks: Iterable[int]) -> dict[int, Bools]:
    """By k, which members have little to do with the rest of their cluster, for little more than the cost of one k."""
    weak = {k: np.zeros(len(view.names), dtype=bool) for k in ks}
    if view.keeps_lone:
        return weak
    with suppress(ValueError, MemoryError), np.errstate(all="ignore"), one_thread():
        variables = _standardised(view, view.missing())
        if variables is not None:
            for k, marks in weak.items():
                found, _ = strangers(variables, view.labels(k), k, view.directional)
                marks[found] = True
    return weak


def uncautioned_members(view: View, k: int) -> Bools:
    """The weak members at k, if they are not so weak that a caution tells of them."""
    is_weak = np.zeros(len(view.names), dtype=bool)
    with suppress(ValueError, MemoryError), np.errstate(all="ignore"), one_thread():
        variables = None if view.keeps_lone else _standardised(view, view.missing())
        if variables is not None:
            found, r2 = strangers(variables, view.labels(k), k, view.directional)
            is_weak[found] = not _has_trivial_link(variables, found, r2)
    return is_weak


def doubts_only_at(view: View, k: int) -> list[Advice]:
    """Those of `doubts_about` that hold for k clusters alone."""
    with suppress(ValueError, MemoryError), np.errstate(all="ignore"), one_thread():
        variables = None if view.keeps_lone else _standardised(view, view.missing())
        if variables is not None:
            return list(_on_strangers(view, variables, k))
    return []


def set_doubts(result: Any, doubts: Iterable[Advice]) -> None:
    """Make these the doubts among the result's ``cautions``, in place of those that it would find itself."""
    vars(result)["_doubts"] = tuple(doubts)
