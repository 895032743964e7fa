"""The one reading of a table's columns: the kind of each, its numbers, and the reason."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from clustcore.base.advice import Advice, ArgumentName, Cause, Refusal
from clustcore.base.arrays import Bools, Floats, Ints
from clustcore.base.checks import quoted
from clustcore.columns.batteries import read_ratings
from clustcore.columns.cells import Tally, declared_in, holds_dates, stored_numbers, without_attrs
from clustcore.columns.column import NUMBER, Kind, Reading
from clustcore.columns.declared import numbered_labels, ordered_reading, read_labelled
from clustcore.columns.doubts import on_codes, on_infinities, on_lost_cells, on_units
from clustcore.columns.kinds import DROP, ON_REQUEST, checked_kinds, requested
from clustcore.columns.new_rows import new_values
from clustcore.columns.numeric import Ranges, compact_dates, identifiers, uninformative
from clustcore.columns.summary import columns_frame, reading_summary
from clustcore.columns.text import as_category, read_text
from clustcore.columns.tick_boxes import UNLESS_UNREACHED, has_one_value, read_tick_boxes, unreached
from clustcore.columns.tool_fields import known_fields, without_namesakes

__all__ = ["Kind", "ReadColumns", "Reading", "columns_frame", "new_values", "read_columns", "reading_summary"]

DROPPED = Reading.left_out(Cause.ON_REQUEST, "dropped on request")
BINARY = Reading(Kind.YES_NO)


@dataclass
class ReadColumns:
    """The ``names`` and ``readings`` of all the columns, and the places (q,) and ``values`` (n, q) of those ``used``.

    The ``cautions`` come worst first, and have not been warned of.
    """

    names: pd.Index
    readings: list[Reading]
    used: Ints
    values: Floats
    cautions: list[Advice]


class _Reader:
    """The steps of `read_columns`. Each settles some of the ``readings``, and writes their (n, p) ``values``."""

    def __init__(self, frame: pd.DataFrame, kinds: Any, rows: Bools | None) -> None:
        self.attrs = frame.attrs
        self.value_labels = declared_in(frame.attrs, "value_labels")
        self.tick_boxes = declared_in(frame.attrs, "tick_boxes")
        self.frame = without_attrs(frame)
        self.names = frame.columns.tolist()
        self.rows = None if rows is None or rows.all() else rows
        self.requests = checked_kinds(kinds, frame.columns)
        self.readings = [NUMBER] * len(self.names)
        self.tallies: dict[int, Tally] = {}
        self.cautions: list[Advice] = []
        self.infinite: list[int] = []
        dtypes = frame.dtypes.tolist()
        self.plain = [isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in dtypes]
        if all(self.plain):
            self.values = np.asfortranarray(self.frame.to_numpy(dtype=float, copy=True))
        else:
            self.values = np.empty(frame.shape, order="F")

    def used(self) -> list[int]:
        return [j for j, reading in enumerate(self.readings) if reading.kind != Kind.LEFT_OUT]

    def counted(self, values: Floats) -> Floats:
        return values if self.rows is None else values[self.rows]

    def tally(self, j: int) -> Tally:
        return self.tallies.get(j) or Tally.of(self.frame.iloc[:, j], self.rows)

    def settle(self, j: int, reading: Reading, tally: Tally | None = None) -> None:
        self.readings[j] = reading
        if reading.kind == Kind.LEFT_OUT:
            self.values[:, j] = np.nan
        elif tally is None:
            self.values[:, j] = reading.values(self.frame.iloc[:, j])
        else:
            self.values[:, j] = reading.decoded(tally.codes, tally.texts)

    def leave_out_by_name(self, dropped: Iterable[Any]) -> None:
        tools = without_namesakes(known_fields(self.names, self.attrs), self.frame)
        why = {name: Reading.left_out(Cause.TOOL_FIELD, f"a field of {tool}") for name, tool in tools.items()}
        for name, form in declared_in(self.attrs, "dates").items():
            why.setdefault(name, Reading.left_out(Cause.DATES, f"dates, in the format {form}"))
        why = {name: reading for name, reading in why.items() if name not in self.requests}
        why |= dict.fromkeys([*dropped, *(name for name, wish in self.requests.items() if wish == DROP)], DROPPED)
        for j, name in enumerate(self.names):
            if name in why:
                self.settle(j, why[name])

    def take_cells(self) -> None:
        """Copy the numbers and tally the texts. Other cells leave their column out."""
        for j, (name, column) in enumerate(() if all(self.plain) else self.frame.items()):
            if self.readings[j].kind == Kind.LEFT_OUT:
                continue
            stored = stored_numbers(column)
            if stored is not None:
                self.values[:, j] = stored
            elif types.is_complex_dtype(column.dtype):
                self.settle(j, Reading.left_out(Cause.COMPLEX, "complex numbers"))
            elif holds_dates(column) and self.requests.get(name, Kind.NUMBER) in (Kind.NUMBER, Kind.RATING):
                self.settle(j, Reading.left_out(Cause.DATES, "dates"))
            else:
                try:
                    self.tallies[j] = Tally.of(column, self.rows)
                except (TypeError, NotImplementedError):  # Such cells cannot be hashed.
                    self.settle(j, Reading.left_out(Cause.COLLECTIONS, "lists or other collections"))
            if self.readings[j].kind == Kind.LEFT_OUT and name in self.requests:
                raise Refusal.of(
                    ArgumentName("kinds"),
                    f" has {self.requests[name]!r} for {quoted([name])}, which holds {self.readings[j].reason}. "
                    "Convert the column to plain numbers first, or drop it.",
                )

    def read_labelled_codes(self) -> None:
        used = self.used()
        coded = [j for j in used if self.names[j] in self.value_labels and j not in self.tallies]
        if not coded:
            return
        labels = {j: numbered_labels(self.value_labels[self.names[j]]) for j in coded}
        ordered = [j for j in used if self.readings[j].kind != Kind.CATEGORY]
        as_numbers = {j for j in coded if self.requests.get(self.names[j]) in (Kind.NUMBER, Kind.RATING)}
        for j, reading in read_labelled(self.counted(self.values), labels, ordered, as_numbers).items():
            self.settle(j, reading)

    def may_be_rated(self, tally: Tally) -> bool:
        is_tick_box = len(tally.counts) == 1 and tally.name in self.tick_boxes
        return not (is_tick_box or tally.ordered or self.requests.get(tally.name) == Kind.CATEGORY)

    def read_texts(self) -> None:
        worded = {j: tally for j, tally in self.tallies.items() if self.may_be_rated(tally)}
        listed = {name for name, request in self.requests.items() if isinstance(request, tuple)}
        ratings, self.cautions = read_ratings(worded, self.rows, listed)
        for j, tally in self.tallies.items():
            if tally.ordered:
                reading = ordered_reading(tally)
            else:
                reading = ratings.get(j) or (read_text(tally) if len(tally.counts) > 1 else as_category(tally))
            self.settle(j, reading, tally)

    def obey_requests(self) -> None:
        for j, name in enumerate(self.names if self.requests else ()):
            if name not in self.requests or self.readings[j] is DROPPED:
                continue
            request = self.requests[name]
            guess = self.readings[j]
            if j not in self.tallies and request in (Kind.NUMBER, Kind.RATING):
                self.readings[j] = replace(guess, kind=str(request), reason=ON_REQUEST)
                continue
            tally = self.tally(j)
            has_numbers = guess.kind not in (Kind.CATEGORY, Kind.LEFT_OUT)
            labels = numbered_labels(self.value_labels.get(name, {}))
            self.settle(j, requested(request, tally, guess if has_numbers else None, labels), tally)

    def ranges(self) -> Ranges:
        """The range of each column, once its infinite values are missing."""
        ranges = Ranges.of(self.counted(self.values))
        whole = ranges if self.rows is None else Ranges.of(self.values)
        self.infinite = np.flatnonzero(np.isinf(whole.low) | np.isinf(whole.high)).tolist()
        for j in self.infinite:
            self.values[np.isinf(self.values[:, j]), j] = np.nan
        return Ranges.of(self.counted(self.values)) if self.infinite else ranges

    def read_flat_columns(self, ranges: Ranges) -> list[int]:
        """Leave out the columns without variety, but for tick boxes, whose places are returned."""
        flat = {j: why for j, why in uninformative(ranges).items() if self.readings[j].kind != Kind.LEFT_OUT}
        may_be_ticked = [j for j in flat if self.names[j] not in self.requests and np.isnan(self.values[:, j]).any()]
        # One level of a battery's scale is no tick.
        tallies = {j: self.tally(j) for j in may_be_ticked if not self.readings[j].worded}
        tallies = {j: tally for j, tally in tallies.items() if has_one_value(tally)}
        boxes = read_tick_boxes(tallies, self.tick_boxes)
        for j, why in flat.items():
            self.settle(j, boxes.get(j, why), tallies.get(j))
        return list(boxes)

    def read_numbers(self, ranges: Ranges) -> None:
        guessed = np.array([reading.kind == Kind.NUMBER and reading.reason != ON_REQUEST for reading in self.readings])
        for j, why in (identifiers(ranges, self.names, guessed) | compact_dates(ranges, guessed)).items():
            self.settle(j, why)
        for j in np.flatnonzero(guessed & ranges.binary()).tolist():
            self.readings[j] = BINARY if self.readings[j] is NUMBER else replace(self.readings[j], kind=Kind.YES_NO)

    def blank_the_unreached(self, boxes: list[int]) -> None:
        for run, witnesses, gone in unreached(self.values, set(boxes), self.used()) if boxes else ():
            names = tuple(self.names[j] for j in (*run, *witnesses))
            for name in names[len(run) :]:  # "Don't know" is missing, but whoever said it was still there.
                cells = self.frame[name]
                gone &= (cells.isna() | (cells.astype(str).str.strip() == "")).to_numpy()
            for j in run if gone.any() else ():
                self.readings[j] = replace(self.readings[j], reason=UNLESS_UNREACHED, witnesses=names)
                self.values[gone, j] = np.nan
            for k, why in uninformative(Ranges.of(self.counted(self.values[:, run]))).items():
                self.settle(run[k], why)

    def result(self, ranges: Ranges) -> ReadColumns:
        used = self.used()
        hold_numbers = np.array([reading.kind != Kind.LEFT_OUT and not reading.levels for reading in self.readings])
        cautions = on_lost_cells({self.names[j]: self.readings[j] for j in used if self.readings[j].missing})
        cautions += on_units({self.names[j]: self.readings[j] for j in used if self.names[j] not in self.requests})
        cautions += self.cautions
        cautions += on_infinities([self.names[j] for j in self.infinite if self.readings[j].kind != Kind.LEFT_OUT])
        cautions = on_codes(ranges, self.names, hold_numbers) + cautions
        for place, j in enumerate(used):  # In place, which saves a copy of a large table.
            if place != j:
                self.values[:, place] = self.values[:, j]
        labels = declared_in(self.attrs, "labels")
        readings = [
            replace(reading, label=labels[name]) if labels.get(name) else reading
            for name, reading in zip(self.names, self.readings)
        ]
        places = np.array(used, dtype=np.intp)
        return ReadColumns(self.frame.columns, readings, places, self.values[:, : len(used)], cautions)


def read_columns(
    frame: pd.DataFrame, kinds: Any = None, *, rows: Bools | None = None, dropped: Iterable[Any] = ()
) -> ReadColumns:
    """Read every column of a frame whose names are distinct, with what its ``attrs`` declare.

    ``kinds`` overrides the reading. Only the (n,) ``rows`` count in judging, but all get values. The columns named in
    ``dropped`` are left out.

    >>> import pandas as pd
    >>> from clustcore.columns.reading import read_columns
    >>> frame = pd.DataFrame({"q": ["Agree", "Don't know", "Disagree", "Agree"], "pay": ["$1,200", "$950", "", "$80"]})
    >>> [reading.kind for reading in read_columns(frame).readings]
    ['rating', 'number']
    """
    reader = _Reader(frame, kinds, rows)
    reader.leave_out_by_name(dropped)
    reader.take_cells()
    reader.read_texts()
    reader.read_labelled_codes()
    reader.obey_requests()
    ranges = reader.ranges()
    boxes = reader.read_flat_columns(ranges)
    reader.read_numbers(ranges)
    reader.blank_the_unreached(boxes)
    return reader.result(ranges)
