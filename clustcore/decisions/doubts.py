"""What could mislead in a tree or partition that a port gives: filled values, strangers, and tables of noise."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from clustcore.base.advice import Advice, Cause, Wording
from clustcore.base.arrays import Bools
from clustcore.base.checks import quoted
from clustcore.decisions.relatedness import MOST_COLUMNS, Standardised, any_related, compared_variables, strangers
from clustcore.numerics.threads import one_thread
from clustcore.results.missing import Handling, MissingValues
from clustcore.results.view import View, view_of

FRONT_DOOR = Wording("clustvar.cluster(X)", "clustvar --method auto")
MOST_NAMED = 5
ON_HANDLING = {
    Handling.FILLED: (
        "They were filled in: a number with its column's mean, a category with no level. This weakens associations, "
        "and can make questions that were skipped together cluster together. "
    ),
    Handling.FITTED: (
        "CLV fitted each component to the values that are known, and filled in the others from it. Associations "
        "then rest on fewer rows and can be weakened, and questions that were skipped together can cluster together. "
    ),
    Handling.ROWS_DROPPED: (
        "Only {used:,} of the {rows:,} rows were used, which weakens the evidence, and misleads if the incomplete "
        "rows are unlike the others. "
    ),
}


def _first_few(items: list[str], count: int) -> str:
    return ", ".join(items) + (f" and {count - len(items):,} more" if count > len(items) else "")


def _percent(share: float) -> str:
    return "under 1%" if share < 0.01 else f"{min(share, 0.99):.0%}"


def _on_missing(missing: MissingValues) -> Advice:
    worst = [f"{quoted([name])} ({_percent(share)})" for name, share in missing.shares.head(MOST_NAMED).items()]
    how_many = "1 value is" if missing.total == 1 else f"{missing.total:,} values are"
    return Advice.of(
        f"{how_many} missing, in {_first_few(worst, len(missing.counts))}. ",
        ON_HANDLING[missing.handling].format(used=missing.n_used, rows=missing.n_rows),
        FRONT_DOOR,
        " compares each pair of columns on the rows that have both.",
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


def _on_noise(n_compared: int, p: int) -> Advice:
    which = f"the {p:,} variables" if n_compared == p else f"{n_compared:,} variables sampled from the {p:,}"
    return Advice.of(
        f"Nothing seems related: the associations among {which} are trivial, or no stronger than chance would give. "
        "This method forms clusters all the same, and one variable cannot stand for the others. ",
        FRONT_DOOR,
        " can answer that there is no group.",
    )


def _on_strangers(view: View, variables: Standardised, k: int) -> Iterator[Advice]:
    labels = view.labels(k)
    found, r2 = strangers(variables, labels, k, view.directional)
    if not len(found):
        return
    named = [
        f"{quoted([view.names[j]])} (cluster {labels[j] + 1}, R² {share:.3f})"
        for j, share in zip(found[:MOST_NAMED], r2)
    ]
    verb = "has" if len(found) == 1 else "each have"
    yield Advice.of(
        f"At K = {k}, {_first_few(named, len(found))} {verb} little or nothing to do with the rest of its cluster: "
        "the R² with the other members' component is trivial, or could be chance. The cluster's score and "
        "representative do not stand for such a variable. ",
        FRONT_DOOR,
        " lets a variable stand alone.",
        columns=tuple(view.names[found]),
    )


def _doubts(view: View, k: int | None) -> Iterator[Advice]:
    missing = view.missing()
    # Comparing pair by pair is the remedy that this doubt offers.
    if missing is not None and missing.total and missing.handling is not Handling.PAIRWISE:
        yield _on_missing(missing)
    variables = _standardised(view, missing)
    if variables is None:
        return
    compared = compared_variables(variables)
    is_noise = len(compared) > 1 and not any_related(variables, compared)
    if is_noise:
        yield _on_noise(len(compared), len(view.names))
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


def belonging_nowhere_at(view: View, ks: Iterable[int]) -> dict[int, Bools]:
    """`belonging_nowhere` by k, for little more than the cost of one."""
    nowhere = {k: view.labels(k) == k for k in ks}
    if view.keeps_lone:
        return nowhere
    with suppress(ValueError, MemoryError), np.errstate(all="ignore"), one_thread():
        variables = _standardised(view, view.missing())
        if variables is not None:
            for k, marks in nowhere.items():
                found, _ = strangers(variables, view.labels(k), k, view.directional)
                marks[found] = True
    return nowhere


def belonging_nowhere(view: View, k: int) -> Bools:
    """Which variables are in no cluster, or have little or nothing to do with the rest of theirs."""
    return belonging_nowhere_at(view, [k])[k]


def set_doubts(result: Any, doubts: Iterable[Advice]) -> None:
    """Make these the doubts among the result's ``cautions``, in place of those that it would find itself."""
    vars(result)["_doubts"] = tuple(doubts)
