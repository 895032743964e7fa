"""Warnings about columns that may not be what they were read as."""

import re
from collections.abc import Container
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats
from clustcore.base.checks import quoted, warn
from clustcore.files.columns import numeric_blocks
from clustcore.files.layout import SUMMARY
from clustcore.files.records import BETWEEN
from clustcore.tables.factors import encode, warn_if_suspect
from clustcore.tables.frames import holds_dates, holds_numbers

COUNTER = re.compile(r"(?i)(.*[ _.])?(id|index|row|obs|no\.?|nr\.?)|x|#|\.\.\.1|respondentid")
CODES = (-99, -999, -9999)


def _codes(values: Floats) -> dict[int, float]:
    """The columns whose least value is a usual code for missing, far below the others."""
    low = np.fmin.reduce(values)
    found = np.flatnonzero(np.isin(low, CODES)).tolist()
    return {k: low[k] for k in found if not ((values[:, k] > low[k]) & (values[:, k] <= low[k] / 10)).any()}


def _ends_in_sum(values: Floats) -> list[bool]:
    with np.errstate(all="ignore"):
        return (np.isclose(np.nansum(values[:-1], axis=0), values[-1], atol=0) & (values[-1] != 0)).tolist()


def _labels_last_row(frame: pd.DataFrame) -> bool:
    """Whether the last row calls itself a total, of which the layout has warned."""
    return any(SUMMARY.match(f"{label}{BETWEEN}") for label in (frame.index[-1], frame.iloc[-1, 0]))


def warn_of_suspects(frame: pd.DataFrame, settled: Container[Any], where: str) -> None:
    names, coded = frame.columns.tolist(), dict[Any, float]()
    unseen = np.ones(len(names), dtype=bool)
    totals: list[bool] = []
    for places, values in numeric_blocks(frame):
        if all(totals):
            totals += _ends_in_sum(values)
        unseen[places] = False
        coded |= {names[places[k]]: code for k, code in _codes(values).items()}
    if len(frame) > 3 and len(totals) > 1 and all(totals) and not _labels_last_row(frame):
        warn(f"{where} ends with a row that is the sum of the others. If it is a total, pass its line in skip=.")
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
            warn_if_suspect(column, where, *encode(column))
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
