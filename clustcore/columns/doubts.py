"""Cautions on how columns were read."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from clustcore.base.advice import Advice, Argument, Cause, Caution, Wording
from clustcore.base.arrays import Bools, Floats
from clustcore.base.checks import quoted, warn
from clustcore.columns.column import Reading
from clustcore.columns.missing_codes import CODES, HIGH_CODES, high_codes, low_codes
from clustcore.columns.numeric import Ranges
from clustcore.columns.ratings import is_non_answer


def _codes_in(ranges: Ranges, j: int) -> list[int]:
    """The codes for missing in one column. Its first rows can show that an end belongs to the scale."""
    low, high, head = ranges.low[j], ranges.high[j], ranges.head[:, j]
    codes = []
    if low in CODES and not (high == -low <= 5 and (low == -1 or low + 1 in head)):
        codes += low_codes(ranges.known(j))
    if high in HIGH_CODES and not (~np.isin(head, HIGH_CODES) & (high - head < head - low)).any():
        codes += high_codes(ranges.known(j))
    return codes


def on_codes(ranges: Ranges, names: Sequence[Any], among: Bools) -> list[Advice]:
    """A caution for each number such as -9 or 999 that may stand for missing, in the columns ``among`` (p,)."""
    holders: dict[int, list[Any]] = {}
    for j in np.flatnonzero(among & (np.isin(ranges.low, CODES) | np.isin(ranges.high, HIGH_CODES))).tolist():
        for code in _codes_in(ranges, j):
            holders.setdefault(code, []).append(names[j])
    return [
        Advice.of(
            f"{code} lies apart from the other values of {quoted(columns)}, and was taken as a value. "
            "If it is a code for missing, ",
            Wording("replace it with NaN, or read the file with ", "pass "),
            Argument("na_values", code),
            ".",
            columns=tuple(columns),
            cause=Cause.MISSING_CODE,
            remedy=(Argument("na_values", dict.fromkeys(columns, code)),),
            examples=(code,),
        )
        for code, columns in sorted(holders.items())
    ]


def warn_of_codes(values: Floats, names: Sequence[Any]) -> None:
    """Give the cautions of `on_codes`, for a method that takes these (n, p) finite numbers as they are."""
    for advice in on_codes(Ranges.of(values), names, np.ones(len(names), dtype=bool)):
        warn(Caution(advice))


def warn_of_new_codes(values: Floats, fitted: Floats, names: Sequence[Any]) -> None:
    """The same for (m, p) new ``values``. They may be few, so they are judged beside the (n, p) ``fitted`` ones."""
    old = Ranges.of(fitted)
    both = Ranges.of(np.vstack([fitted, values]))
    for advice in on_codes(both, names, (both.low != old.low) | (both.high != old.high)):
        warn(Caution(advice.after("In the new rows, ")))


def _is_plainly_missing(cell: Any) -> bool:
    return not isinstance(cell, str) or (any(map(str.isalpha, cell)) and is_non_answer(cell))


def on_lost_cells(readings: Mapping[Any, Reading]) -> list[Advice]:
    """Cautions on the texts that counted as missing, though they are no known non-answer. ``readings`` are by name."""
    cautions = []
    lost = {name: [cell for cell in one.missing if not _is_plainly_missing(cell)] for name, one in readings.items()}
    for has_levels in (True, False):
        names = [name for name, cells in lost.items() if cells and bool(readings[name].levels) == has_levels]
        if not names:
            continue
        cells = list(dict.fromkeys(cell for name in names for cell in lost[name]))
        if has_levels:
            problem = f"{quoted(cells)} counted as missing in {quoted(names)}, not being among the levels. "
            remedy = "Correct those cells, or list all the levels in order with "
            settles = Argument("kinds")
        else:
            problem = f"Text was read as numbers in {quoted(names)}, where {quoted(cells)} counted as missing. "
            remedy = "If those numbers are codes, pass "
            settles = Argument("kinds", {names[0]: "category"})
        parts = {"columns": tuple(names), "cause": Cause.UNREAD_CELLS, "examples": tuple(cells[:5])}
        as_categories = Argument("kinds", dict.fromkeys(names, "category"))
        cautions.append(Advice.of(problem, remedy, settles, ".", remedy=(as_categories,), **parts))
    return cautions


def on_units(readings: Mapping[Any, Reading]) -> list[Advice]:
    """A caution on the columns whose numbers have several units. ``readings`` are by name."""
    names = [name for name, reading in readings.items() if len(reading.units) > 1]
    if not names:
        return []
    units = " and ".join(repr(unit) if unit else "bare fractions" for unit in readings[names[0]].units[:3])
    problem = f"The numbers in {quoted(names)} have different units, such as {units}, which were ignored. "
    remedy = ("Convert them to one unit, or pass ", Argument("kinds", {names[0]: "drop"}), ".")
    dropped = Argument("kinds", dict.fromkeys(names, "drop"))
    return [Advice.of(problem, *remedy, columns=tuple(names), cause=Cause.UNREAD_CELLS, remedy=(dropped,))]


def on_infinities(names: Sequence[Any]) -> list[Advice]:
    message = f"Infinite values counted as missing in {quoted(names)}."
    return [Advice.of(message, columns=tuple(names), cause=Cause.INFINITE)] if names else []
