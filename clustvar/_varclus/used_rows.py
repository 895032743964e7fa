"""Which rows count, and how much: SAS's rules for missing values, WEIGHT and FREQ."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Advice, Refusal, Word, Wording
from clustcore.base.arrays import Bools, Floats
from clustcore.base.checks import quoted, warn
from clustcore.columns.cells import encode
from clustcore.tables.frames import numbers, refuse_dates
from clustcore.tables.matching import Axis, column_for, own_name
from clustcore.tables.unusable import numeric_mask


@dataclass
class UsedRows:
    """The rows that are ``kept``, with ``mass``, their weight times their frequency, if they have either.

    ``n`` is SAS's number of observations, and ``effective_n`` that of unweighted ones that would be as precise.
    ``gaps`` counts the missing values of the user's columns; old pickles lack it.
    """

    kept: Bools
    mass: Floats | None
    n: int
    effective_n: float
    incomplete: int
    notes: list[str]
    gaps: dict[Any, int] | None = None


def missing_cells(frame: pd.DataFrame, name: str) -> Bools:
    """Where a number or a level is missing."""
    missing = frame.isna().to_numpy(dtype=bool, copy=True)
    for j in np.flatnonzero(~numeric_mask(frame)):
        refuse_dates(frame.iloc[:, j], name)
        missing[:, j] = encode(frame.iloc[:, j])[0] < 0
    return missing


def _per_row(values: Any, name: str, rows: Axis) -> Floats:
    if values is None:
        return np.ones(len(rows))
    return numbers(
        column_for(values, name, rows).set_axis(rows.labels).to_frame(own_name(values, name)), name, "correct it"
    )[:, 0]


def sample(tables: dict[str, pd.DataFrame], rows: Axis, weights: Any, freq: Any) -> UsedRows:
    """Drop the rows that SAS drops, and warn of them. ``tables`` are the user's, by the name of their argument."""
    weight, given = _per_row(weights, "weights", rows), _per_row(freq, "freq", rows)
    count, incomplete = np.trunc(given), np.isnan(weight) | np.isnan(given)
    gaps: dict[Any, int] = {}
    for name, table in tables.items():
        missing = missing_cells(table, name)
        if missing.any():
            incomplete |= missing.any(axis=1)
            gaps.update(zip(table.columns, missing.sum(axis=0)))
    gaps.update({own_name(weights, "weights"): np.isnan(weight).sum()} if weights is not None else {})
    gaps.update({own_name(freq, "freq"): np.isnan(given).sum()} if freq is not None else {})
    worst = quoted(sorted((name for name in gaps if gaps[name]), key=lambda name: -gaps[name]), 3)
    reasons = {
        f"as incomplete (values are missing in {worst})": incomplete,
        "for a weight of 0 or less": weight <= 0,
        "for a freq below 1": count < 1,
    }
    kept, notes = np.ones(len(rows), dtype=bool), []
    for reason, dropped in reasons.items():
        if number := int((dropped & kept).sum()):
            notes.append(f"Dropped {number} of {len(rows)} rows {reason}.")
            kept &= ~dropped
    if number := int((count != given)[kept].sum()):
        notes.append(f"Truncated freq to a whole number in {number} of {len(rows)} rows.")
    if kept.sum() < 2:
        shortage = f" has too few usable rows: {kept.sum()}, and at least 2 are needed."
        words: list[Word] = [Wording("X", "The table"), " ".join([shortage, *notes])]
        if incomplete.any():
            by_pairs = Wording("use varclus(X.corr(), matrix=True)", "pass --correlation pearson")
            words += [" Drop or fill the columns with most gaps, or ", by_pairs, "."]
        raise Refusal(Advice.of(*words))
    if notes:
        warn(" ".join([*notes, "SAS does the same."]))
    weight, count = weight[kept], count[kept]
    relative = weight / weight.max()
    mass = None if weights is None and freq is None else weight * count
    effective = float((count @ relative) ** 2 / (count @ relative**2))
    return UsedRows(kept, mass, int(count.sum()), effective, int(incomplete.sum()), notes, gaps)
