"""The user's table or matrix, less the columns that cannot be used."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Argument, ArgumentName, Refusal
from clustcore.base.arrays import Bools, Floats, Ints
from clustcore.base.checks import quoted, warn
from clustcore.numerics.linalg import as_correlations
from clustcore.tables.frames import as_frame, check_shape, numbers
from clustcore.tables.matching import Axis, has_column_names, row_weights, rows_of, select_columns, take_column
from clustcore.tables.matrices import symmetric_matrix
from clustcore.tables.triangles import mirrored
from clustvar._cluster.columns import ColumnReading, Kind, new_numbers, reading_of, reason_to_leave_out

MOST_COLUMNS = 50_000
MOST_CELLS = 25_000_000  # Columns times the lesser of rows and columns: the size of what the search works on.


@dataclass
class Columns:
    """The p columns that are used, and the reasons why the others are ``left_out``.

    ``given`` has all the user's columns, with whether they had names. ``notes`` are cautions on how they were read.
    """

    names: pd.Index
    given: Axis
    left_out: dict[Any, str]
    notes: list[str] = field(default_factory=list)

    @property
    def signed(self) -> Bools:
        """Which columns have a direction: all but the unordered factors."""
        return np.ones(len(self.names), dtype=bool)

    @property
    def name_rank(self) -> Ints:
        """The place of each name in alphabetical order, which breaks ties whatever the order of the columns."""
        return np.argsort(np.argsort([str(name) for name in self.names], kind="stable"))


@dataclass(kw_only=True)
class Table(Columns):
    """Columns with rows. ``values`` (n, p) are numbers, with NaN for holes. ``weights`` are those of the rows used."""

    values: Floats
    readings: list[ColumnReading]
    all_rows: Axis
    used_rows: Bools
    weights: Floats | None

    @property
    def signed(self) -> Bools:
        return np.array([reading.kind is not Kind.UNORDERED for reading in self.readings], dtype=bool)

    @property
    def used(self) -> Floats:
        """The values in the rows that have a weight."""
        return self.values if self.used_rows.all() else self.values[self.used_rows]

    def new_values(self, newdata: Any, wanted: Ints) -> tuple[Floats, pd.Index]:
        """The (m, wanted) values of some columns in new rows, and the labels of those rows."""
        by_name = self.given.given and (has_column_names(newdata) or isinstance(newdata, pd.Series))
        if isinstance(newdata, pd.DataFrame):
            newdata = _with_distinct_names(newdata)
        frame = select_columns(newdata, self.names[wanted] if by_name else self.given.labels, "newdata", by_name)
        values = np.empty((len(frame), len(wanted)), order="F")
        unread = []
        for place, j in enumerate(wanted):
            column = frame.iloc[:, frame.columns.get_loc(self.names[j])]
            values[:, place] = new_numbers(column, self.readings[j])
            lost = column[np.isnan(values[:, place]) & column.notna().to_numpy()]
            if self.readings[j].levels and lost.astype(str).str.strip().any():
                unread.append(self.names[j])
        if unread:
            warn(f"newdata has levels that the fit did not see in {quoted(unread)}. They count as missing.")
        values[np.isinf(values)] = np.nan
        return values, frame.index


@dataclass(kw_only=True)
class Matrix(Columns):
    """Columns known only by their (p, p) ``correlations``, which are NaN for a pair without rows."""

    correlations: Floats


def _with_distinct_names(frame: pd.DataFrame) -> pd.DataFrame:
    """Number the repeats of a name, as pandas' readers do."""
    if not frame.columns.has_duplicates:
        return frame
    taken = set(frame.columns)
    seen: Counter[Any] = Counter()
    names = []
    for name in frame.columns:
        while seen[name] and f"{name}.{seen[name]}" in taken:
            seen[name] += 1
        names.append(f"{name}.{seen[name]}" if seen[name] else name)
        seen[name] += 1
    return frame.set_axis(pd.Index(names, tupleize_cols=False), axis=1)


def raw_frame(X: Any) -> pd.DataFrame:
    """Any table as a frame, whatever its cells hold."""
    return as_frame(_with_distinct_names(X) if isinstance(X, pd.DataFrame) else X, "X", only=pd.Index([]))


def _dropped(drop: Any, names: pd.Index) -> dict[Any, str]:
    if drop is None:
        return {}
    is_one_name = isinstance(drop, str) or not np.iterable(drop) or (isinstance(drop, tuple) and drop in names)
    chosen = [drop] if is_one_name else list(drop)
    unknown = [name for name in chosen if name not in names]
    if unknown:
        problem = f" names {quoted(unknown)}, not among the columns of X: {quoted(names, 10)}."
        raise Refusal.of(ArgumentName("drop"), problem)
    return dict.fromkeys(chosen, "dropped on request")


def _check_size(rows: int, columns: int) -> None:
    if columns > MOST_COLUMNS or columns * min(rows, columns) > MOST_CELLS:
        raise Refusal.of(
            f"X is too large: {columns:,} columns, of {rows:,} rows. cluster takes up to {MOST_COLUMNS:,} columns, and "
            f"beyond 5,000 columns up to {MOST_CELLS:,} cells. Leave columns out with ",
            Argument("drop"),
            ", or pass a sample of the rows.",
        )


def _refuse_if_none_is_left(names: pd.Index, left_out: dict[Any, str]) -> None:
    if not len(names):
        reasons = "; ".join(f"{quoted([name])}: {reason}" for name, reason in list(left_out.items())[:10])
        raise ValueError(f"No column of the table can be clustered ({reasons}). Pass numbers or categories that vary.")


def _notes_on_reading(frame: pd.DataFrame, values: Floats, readings: list[ColumnReading], kept: Ints) -> list[str]:
    """What was assumed of the columns that hold numbers as text. ``values`` (n, p) and ``readings`` are of all."""
    as_text = [j for j in kept if readings[j].kind is Kind.NUMBER_AS_TEXT]
    if not as_text:
        return []
    note = f"Text was read as numbers in {quoted(frame.columns[as_text])}"
    words = {str(word) for j in as_text for word in frame.iloc[np.isnan(values[:, j]), j].dropna().unique()}
    if words:
        note += f", where {quoted(sorted(words))} counted as missing"
    return [f"{note}. If those numbers are codes, declare the columns categorical."]


def table_of(X: Any, frame: pd.DataFrame, weights: Any, drop: Any) -> Table:
    """Read every column of the ``frame`` that `raw_frame` made of ``X``."""
    given = Axis(frame.columns, has_column_names(X))
    all_rows = rows_of(X, frame)
    left_out = _dropped(drop, frame.columns)
    weights, frame = take_column(weights, "weights", frame)
    weights = None if weights is None else row_weights(weights, all_rows)
    used_rows = np.ones(len(frame), dtype=bool) if weights is None else weights > 0
    check_shape((int(used_rows.sum()), frame.shape[1]), "X", 3, 1)
    if left_out:
        frame = frame.loc[:, ~frame.columns.isin(list(left_out))]
    _check_size(int(used_rows.sum()), frame.shape[1])

    plain = np.array([isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in frame.dtypes], dtype=bool)
    values = np.full(frame.shape, np.nan, order="F")
    values[:, plain] = (frame if plain.all() else frame.loc[:, plain]).to_numpy(dtype=float)
    readings = [ColumnReading(Kind.NUMBER)] * frame.shape[1]
    infinite = []
    for j, name in enumerate(frame.columns):
        if not plain[j]:
            reading = reading_of(frame.iloc[used_rows, j])
            if isinstance(reading, str):
                left_out[name] = reading
                continue
            readings[j] = reading
            values[:, j] = reading.numbers(frame.iloc[:, j])
        column = values[:, j]
        if np.isinf(column).any():
            column[np.isinf(column)] = np.nan
            infinite.append(name)
        reason = reason_to_leave_out(column if weights is None else column[used_rows], name, readings[j])
        if reason is not None:
            left_out[name] = reason

    kept = np.flatnonzero([name not in left_out for name in frame.columns])
    _refuse_if_none_is_left(frame.columns[kept], left_out)
    notes = _notes_on_reading(frame, values, readings, kept)
    if infinite:
        notes.append(f"Infinite values counted as missing in {quoted(infinite)}.")
    if isinstance(X, pd.DataFrame) and X.columns.has_duplicates:
        notes.append(f"Columns with the same name were numbered: {quoted(X.columns[X.columns.duplicated()].unique())}.")
    return Table(
        frame.columns[kept],
        given,
        {name: left_out[name] for name in given.labels if name in left_out},
        notes,
        values=values if len(kept) == frame.shape[1] else np.asfortranarray(values[:, kept]),
        readings=[readings[j] for j in kept],
        all_rows=all_rows,
        used_rows=used_rows,
        weights=None if weights is None else weights[used_rows] / weights.max(),
    )


def matrix_of(X: Any, frame: pd.DataFrame, drop: Any) -> Matrix:
    """Read a correlation or covariance matrix. A constant has a line of NaN or of zeros in it."""
    _check_size(frame.shape[1], frame.shape[1])
    frame = mirrored(frame, "X")
    for_rows = "do not call it a matrix"
    if frame.shape[0] != frame.shape[1]:
        symmetric_matrix(frame, "X", for_rows)  # It says what is wrong.
    cells = numbers(frame, "X")
    constant = ~np.nan_to_num(cells).any(axis=0)
    left_out = dict.fromkeys(frame.columns[constant], "constant") | _dropped(drop, frame.columns)
    kept = np.flatnonzero([name not in left_out for name in frame.columns])
    _refuse_if_none_is_left(frame.columns[kept], left_out)
    covariances, names = symmetric_matrix(frame.iloc[kept, kept].fillna(0.0), "X", for_rows)
    correlations = as_correlations(covariances)
    i, j = np.unravel_index(np.abs(correlations).argmax(), correlations.shape)
    if abs(correlations[i, j]) > 1.1:  # Covariances on different rows can give a little more than 1.
        raise ValueError(
            f"The matrix gives {quoted(names[[i, j]])} a correlation of {correlations[i, j]:.3g}. Check that cell, "
            "or pass the table's rows instead."
        )
    correlations = np.where(np.isnan(cells[np.ix_(kept, kept)]), np.nan, np.clip(correlations, -1, 1))
    return Matrix(names, Axis(frame.columns, has_column_names(X)), left_out, correlations=correlations)
