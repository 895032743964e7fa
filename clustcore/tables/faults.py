"""Advice about columns that cannot be used. Each function returns a list, empty if no column has the fault."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from clustcore.base.advice import Advice, Argument, Cause, Word, Wording
from clustcore.base.arrays import Bools
from clustcore.base.checks import quoted

MOST_NAMED = 200  # A message is for reading. Its advice holds all the columns.
DROP_IT = Wording("Drop it", "Leave it out with --drop")


def or_prepare(name: str) -> Wording:
    """The last sentence of advice on a column that the reading of columns would settle, if ``name`` is the table."""
    is_table = name in ("X", "X_quanti", "X_quali")
    return Wording(" Or pass clustvar.prepare(X).data, which reads or leaves out such columns." * is_table, "")


def fault(cause: Cause, columns: Iterable[Any], *words: Word, examples: Iterable[Any] = ()) -> list[Advice]:
    """A fault that leaving out the columns settles."""
    names = tuple(columns)
    remedy = (Argument("drop", list(names)),)
    return [Advice(words, names, cause, remedy, tuple(examples))] if names else []


def empty_faults(columns: Iterable[Any], name: str) -> list[Advice]:
    message = f"{name} has columns with only missing values: {quoted(columns, MOST_NAMED)}. Drop them."
    return fault(Cause.EMPTY, columns, message)


def constant_faults(columns: Iterable[Any], name: str) -> list[Advice]:
    return fault(Cause.CONSTANT, columns, f"{name} has constant columns: {quoted(columns, MOST_NAMED)}. Drop them.")


def tick_box_faults(columns: Iterable[Any], name: str) -> list[Advice]:
    """Columns with one value and blanks. They are constant, unless a blank is an answer."""
    message = (
        f"{name} has constant columns: {quoted(columns, MOST_NAMED)}. Drop them or, "
        'if their missing values mean "no", as under a tick box, fill those in.'
    )
    return fault(Cause.ONE_VALUE_AND_BLANKS, columns, message, or_prepare(name))


def cell_faults(cause: Cause, wrong: Bools, frame: pd.DataFrame, problem: str, remedy: str) -> list[Advice]:
    """Name the first cell at which ``wrong``, of the frame's shape, is true, and the other columns that have one."""
    if not wrong.any():
        return []
    return fault(cause, frame.columns[wrong.any(axis=0)], about_cells(wrong, frame, problem, remedy))


def about_cells(wrong: Bools, frame: pd.DataFrame, problem: str, remedy: str, most: int = MOST_NAMED) -> str:
    """The message of `cell_faults`, with at most ``most`` other columns."""
    first, *others = wrong.any(axis=0).nonzero()[0]
    row = frame.index[wrong[:, first].argmax()]
    also = f", and also in {quoted(frame.columns[others], most)}" if others else ""
    return f"{problem} in column {quoted([frame.columns[first]])}, row {quoted([row])}{also}. {remedy}"
