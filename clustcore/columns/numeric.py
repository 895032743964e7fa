"""Columns of numbers, judged all at once. A few rows clear most of them, so that a large table is read quickly."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from clustcore.base.advice import Cause
from clustcore.base.arrays import Bools, Floats
from clustcore.columns.column import CONSTANT, FEWEST_VALUES, Reading, too_few
from clustcore.columns.identifiers import may_identify, why_numbers_identify
from clustcore.numerics.rounding import same_but_for_rounding

SAMPLE = 64
COMPACT_DATES = (1900_01_01, 2100_12_31)


@dataclass
class Ranges:
    """The (n, p) ``values`` of the rows that count, each column's least and greatest (p,), and the first rows."""

    values: Floats
    low: Floats
    high: Floats
    head: Floats

    @classmethod
    def of(cls, values: Floats) -> Self:
        low = np.fmin.reduce(values, axis=0, initial=np.nan)
        high = np.fmax.reduce(values, axis=0, initial=np.nan)
        return cls(values, low, high, values[:SAMPLE])

    def known(self, j: int) -> Floats:
        column = self.values[:, j]
        return column[~np.isnan(column)]

    @property
    def flat(self) -> Bools:
        """Which columns have fewer than two different values."""
        return same_but_for_rounding(self.low, self.high)

    @property
    def may_be_whole(self) -> Bools:
        return ~(self.head % 1 > 0).any(axis=0)

    def binary(self) -> Bools:
        """Which columns hold 0 and 1, and nothing else."""
        found = (self.low == 0) & (self.high == 1) & self.may_be_whole
        for j in np.flatnonzero(found):
            column = self.values[:, j]
            found[j] = not ((column > 0) & (column < 1)).any()
        return found


def uninformative(ranges: Ranges) -> dict[int, Reading]:
    """The columns that are empty, constant or nearly empty, by place."""
    found = {}
    flat = ranges.flat
    is_sparse = np.count_nonzero(~np.isnan(ranges.head), axis=0) < FEWEST_VALUES
    for j in np.flatnonzero(flat | is_sparse).tolist():
        count = len(ranges.known(j))
        if count and flat[j]:
            found[j] = CONSTANT
        elif count < FEWEST_VALUES:
            found[j] = too_few(count)
    return found


def compact_dates(ranges: Ranges, among: Bools) -> dict[int, Reading]:
    """The columns whose numbers are all dates such as 20210228, by place, of those marked in ``among`` (p,)."""
    found = {}
    for j in np.flatnonzero(among & (ranges.low >= COMPACT_DATES[0]) & (ranges.high <= COMPACT_DATES[1])).tolist():
        days = np.unique(ranges.known(j))
        dates = pd.to_datetime(days.astype(int).astype(str), format="%Y%m%d", errors="coerce")
        if not (days % 1).any() and dates.notna().all():
            found[j] = Reading.left_out(Cause.DATES, f"dates, such as {days[0]:.0f}")
    return found


def identifiers(ranges: Ranges, names: Sequence[Any], among: Bools) -> dict[int, Reading]:
    """The columns that only tell the rows apart, by place, of those marked in ``among`` (p,)."""
    steps = np.abs(np.diff(ranges.head, axis=0))
    may_count = np.count_nonzero((steps > 1) | (steps < 1), axis=0) == 0
    found = {}
    for j in np.flatnonzero(among & ranges.may_be_whole & (ranges.high - ranges.low >= 5)).tolist():
        if may_count[j] or may_identify(names[j]):
            reason = why_numbers_identify(names[j], ranges.known(j))
            if reason is not None:
                found[j] = Reading.left_out(Cause.IDENTIFIER, reason)
    return found
