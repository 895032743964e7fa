"""Read a table for a method that never refuses it for one column: what cannot be read is left out, with a reason."""

import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from clustcore.base.advice import Advice, Cause, Caution, Refusal
from clustcore.files.read import read_table
from clustcore.front.command.telling import unread_columns
from clustcore.tables.factors import NotQualitative

REASONS = {Cause.COLLECTIONS: "lists or other collections", Cause.MIXED_MARKS: "mixed decimal marks"}
UNCLEAR_MARK = "its mark may be a decimal one or separate thousands: say which with --decimal"
REPEATED_NAME = "an earlier column has the same name: rename it in the file"
MOST_UNCLEAR = 3  # With more such columns, the doubt is about the whole file, and --decimal settles it.


def _to_drop(advice: Advice) -> list[tuple[Any, Any, str]]:
    """For each column at fault: its name or number for ``drop``, its name, and the reason."""
    if advice.columns:
        reason = UNCLEAR_MARK if advice.cause is None else REASONS.get(advice.cause, "unreadable")
        return [(name, name, reason) for name in advice.columns]
    numbers = [number for argument in advice.remedy if argument.name == "drop" for number in argument.value]
    return [(number, name, REPEATED_NAME) for number, name in zip(numbers, advice.examples)]


def readable_table(path: Path, settings: dict[str, Any]) -> tuple[pd.DataFrame, list[tuple[Any, str]], list[Any]]:
    """The table; the name of each column that it lacks, with the reason; and the reader's warnings, not yet shown.

    Doubts on whether text holds categories are not among the warnings: the method judges that itself.
    """
    drop: Any = list(settings["drop"])
    left_out: list[tuple[Any, str]] = []
    while True:
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", UserWarning)
                table = read_table(path, **dict(settings, drop=drop))
            break
        except Refusal as refusal:
            faults = [fault for advice in refusal.advice for fault in _to_drop(advice) if fault[0] not in drop]
            drop += [item for item, _, _ in faults]
            left_out += [(name, reason) for _, name, reason in faults]
            if not faults or sum(reason == UNCLEAR_MARK for _, reason in left_out) > MOST_UNCLEAR:
                raise
    heard = [warning.message for warning in caught if not isinstance(warning.message, NotQualitative)]
    return table, unread_columns(table, settings["drop"]) + left_out, heard


def still_matters(warning: Any, used: pd.Index) -> bool:
    """Whether a warning of the reader is about more than columns that were left out anyway."""
    return not (isinstance(warning, Caution) and warning.columns) or bool(used.isin(warning.columns).any())
