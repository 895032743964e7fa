"""Warnings about columns that may not be what they were read as."""

import re
from collections.abc import Container
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats
from clustcore.base.checks import quoted, warn
from clustcore.files.columns import numeric_blocks
from clustcore.files.headers.layout import SUMMARY
from clustcore.files.records import BETWEEN
from clustcore.numerics.rounding import single_precision_noise
from clustcore.tables.factors import encode, warn_if_suspect
from clustcore.tables.frames import holds_dates, holds_numbers

COUNTER = re.compile(r"(?i)(.*[ _.])?(id|index|row|obs|no\.?|nr\.?)|x|#|\.\.\.1|respondentid")
CODES = (-99, -999, -9999)


def _codes(values: Floats) -> dict[int, float]:
    """The columns whose least value is a usual code for missing, far below the others."""
    low = np.fmin.reduce(values)
    found = np.flatnonzero(np.isin(low, CODES)).tolist()
    return {k: low[k] for k in found if not ((values[:, k] > low[k]) & (values[:, k] <= low[k] / 10)).any()}


def _ends_in_sum(values: Floats) -> Floats:
    """For each column with a last value: 0 if that is not the sum of the others, 1 if it is, 2 if hardly by chance."""
    last, others = values[-1], values[:-1]
    with np.errstate(all="ignore"):
        sums = np.nansum(others, axis=0)
        grades = np.isclose(sums, last, atol=0) * 1.0
        for k in np.flatnonzero(np.isclose(sums, last, rtol=2e-3, atol=0)):  # The terms may have been rounded.
            sizes = np.abs(others[:, k])
            if np.count_nonzero(sizes > 0) > 3 and abs(last[k]) > 1.5 * np.fmax.reduce(sizes):
                grades[k] = 2
    return grades[np.abs(last) > 0]


def _is_total(grades: list[float]) -> bool:
    """Some columns of a row of totals may hold something else, such as a mean."""
    return (len(grades) > 1 and all(grades)) or 5 * grades.count(2) >= max(1, len(grades))


def _labels_last_row(frame: pd.DataFrame) -> bool:
    """Whether the last row calls itself a total, of which the layout has warned."""
    return any(SUMMARY.match(f"{label}{BETWEEN}") for label in (frame.index[-1], frame.iloc[-1, 0]))


def warn_of_suspects(frame: pd.DataFrame, settled: Container[Any], where: str, last_line: int | None) -> None:
    """``last_line`` is that of the last row; None in a typed format, which has neither lines nor decimal marks."""
    names, coded = frame.columns.tolist(), dict[Any, float]()
    unseen = np.ones(len(names), dtype=bool)
    totals: list[float] = []
    rounded = []
    for places, values in numeric_blocks(frame):
        totals += _ends_in_sum(values).tolist()
        unseen[places] = False
        coded |= {names[places[k]]: code for k, code in _codes(values).items()}
        rounded += [names[places[k]] for k in single_precision_noise(values)]
    if len(frame) > 3 and _is_total(totals) and not _labels_last_row(frame):
        remedy = f"pass skip=[{last_line}]" if last_line else "remove that row"
        warn(f"{where} ends with a row that is the sum of the others. If it is a total, {remedy}.")
    if rounded:
        warn(
            f"{where} column {quoted(rounded)} varies only by the rounding of single precision, as a total of shares "
            f"does. If it is a constant, pass drop={rounded[0] if len(rounded) == 1 else rounded!r}."
        )
    for j in np.flatnonzero(unseen) if len(frame) else ():
        name, column = names[j], frame.iloc[:, j]
        if name in settled:
            continue
        if holds_dates(column):
            warn(f"{where} column {name!r} holds dates. Pass drop={name!r}, or make it a number.")
        elif holds_numbers(column):
            coded |= {
                names[j + k]: code for k, code in _codes(column.to_numpy(float, na_value=np.nan)[:, None]).items()
            }
        else:
            warn_if_suspect(column, where, *encode(column), typed=last_line is None)
    if names and COUNTER.fullmatch(str(names[0])):
        first = frame.iloc[:, 0]
        if first.dtype.kind in "iuf" and len(first) > 3 and first.is_unique and (first.round() == first).all():
            warn(
                f"{where} column {names[0]!r} looks like an identifier, "
                f"but is read as a number. If it is one, pass row_names={names[0]!r}."
            )
    for code in sorted(set(coded.values())):
        holders = [name for name in coded if coded[name] == code]
        warn(
            f"{where} column {quoted(holders)} has {code:g}. If that stands for missing, pass na_values='{code:g}', "
            f"or na_values={ {holders[0]: int(code)} } for one column."
        )
