"""Warnings about columns that may not be what they were read as."""

from collections.abc import Container
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Advice, Argument, Cause, Caution
from clustcore.base.checks import quoted, warn
from clustcore.columns.cells import encode, holds_dates, holds_numbers
from clustcore.columns.identifiers import named_as_identifier
from clustcore.columns.missing_codes import CODES, low_codes
from clustcore.files.columns import numeric_blocks
from clustcore.files.headers.totals import ends_in_unlabelled_total, grade_sums
from clustcore.numerics.rounding import single_precision_noise
from clustcore.tables.factors import Alike, suspicions


def _warn_of_codes(frame: pd.DataFrame, where: str) -> None:
    holders: dict[int, list[Any]] = {}
    for name, column in frame.items():
        values = column.to_numpy(float, na_value=np.nan)
        for code in low_codes(values[np.isfinite(values)]):
            holders.setdefault(code, []).append(name)
    for code, names in sorted(holders.items()):
        warn(
            Caution.of(
                f"{where} column {quoted(names)} has {code}. If that stands for missing, pass ",
                Argument("na_values", str(code)),
                ", or ",
                Argument("na_values", {names[0]: code}),
                " for one column.",
                columns=tuple(names),
                cause=Cause.MISSING_CODE,
                examples=(code,),
            )
        )


def _numbers_the_rows(column: pd.Series) -> bool:
    if column.dtype.kind not in "iuf" or len(column) <= 3 or column.hasnans:
        return False
    return named_as_identifier(column.name, column.to_numpy())


def warn_of_suspects(frame: pd.DataFrame, settled: Container[Any], where: str, last_line: int | None) -> None:
    """``last_line`` is that of the last row; None in a typed format, which has neither lines nor decimal marks."""
    names = frame.columns.tolist()
    unseen = np.ones(len(names), dtype=bool)
    may_have_codes = np.zeros(len(names), dtype=bool)
    sums: list[float] = []
    rounded = []
    for places, values in numeric_blocks(frame):
        unseen[places] = False
        may_have_codes[places] = np.isin(np.fmin.reduce(values), CODES)
        sums += grade_sums(values).tolist()
        rounded += [names[places[k]] for k in single_precision_noise(values)]
    if ends_in_unlabelled_total(frame, sums):
        remedy = ("pass ", Argument("skip", [last_line])) if last_line else ("remove that row",)
        warn(Caution.of(f"{where} ends with a row that is the sum of the others. If it is a total, ", *remedy, "."))
    if rounded:
        warn(
            Caution.of(
                f"{where} column {quoted(rounded)} varies only by the rounding of single precision, as a total of "
                "shares does. If it is a constant, pass ",
                Argument("drop", rounded[0] if len(rounded) == 1 else rounded),
                ".",
            )
        )
    fields = frame.attrs.get("tool_fields", {})
    is_field = np.array([name in fields for name in names], dtype=bool)
    alike: dict[tuple[type[Alike], Cause | None], list[Advice]] = {}
    for j in np.flatnonzero(unseen & ~is_field) if len(frame) else ():
        name = names[j]
        column = frame.iloc[:, j]
        if name in settled:
            continue
        if holds_dates(column):
            words = (
                f"{where} column {quoted([name])} holds dates. Pass ",
                Argument("drop", name),
                ", or make it a number.",
            )
            alike.setdefault((Alike, Cause.DATES), []).append(Advice(words, (name,)))
        elif holds_numbers(column):
            may_have_codes[j] = True
        else:
            # Of a column that is no category, the spelling of the levels does not matter.
            for caution in suspicions(column, where, *encode(column), typed=last_line is None)[:1]:
                alike.setdefault((type(caution), caution.advice[0].cause), []).extend(caution.advice)
    for (form, _), doubts in alike.items():
        warn(form(*doubts))
    if names and not is_field[0] and _numbers_the_rows(frame.iloc[:, 0]):
        warn(
            Caution.of(
                f"{where} column {names[0]!r} looks like an identifier, but is read as a number. If it is one, pass ",
                Argument("row_names", names[0]),
                ".",
                columns=(names[0],),
            )
        )
    _warn_of_codes(frame.loc[:, may_have_codes & ~is_field], where)
