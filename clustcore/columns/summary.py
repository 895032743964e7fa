"""The readings of a table, as the user sees them."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from clustcore.base.checks import quoted
from clustcore.columns.column import Kind, Reading
from clustcore.columns.kinds import ON_REQUEST


def columns_frame(names: pd.Index, readings: Sequence[Reading]) -> pd.DataFrame:
    """A row for each column: its kind, label, levels in order, the cells that count as missing, and the reason."""
    fields = ("kind", "label", "levels", "missing", "reason")
    rows = [[getattr(reading, field) for field in fields] for reading in readings]
    return pd.DataFrame(rows, index=names, columns=fields, dtype=object)


def _which(names: list[Any]) -> str:
    is_short = len(names) <= 2 and all(len(str(name)) <= 30 for name in names)
    return quoted(names) if is_short else f"{len(names):,} column{'s' * (len(names) > 1)}"


def reading_summary(columns: pd.DataFrame) -> list[str]:
    """A line on the guesses in a `columns_frame`, and one on what counted as missing. Left-out columns are in none."""
    guesses: dict[str, list[Any]] = {}
    cells: dict[Any, None] = {}
    holders = []
    for name, kind, missing, reason in zip(columns.index, columns["kind"], columns["missing"], columns["reason"]):
        if kind == Kind.LEFT_OUT:
            continue
        if reason and reason != ON_REQUEST:
            guesses.setdefault(reason, []).append(name)
        if missing:
            cells |= dict.fromkeys(cell for cell in missing if isinstance(cell, str))
            holders.append(name)
    lines = []
    if guesses:
        commonest = sorted(guesses.items(), key=lambda guess: -len(guess[1]))
        lines.append("Read as: " + "; ".join(f"{reason} ({_which(names)})" for reason, names in commonest) + ".")
    if cells:
        lines.append(f"Counted as missing: {quoted(cells, 4)} (in {_which(holders)}).")
    return lines
