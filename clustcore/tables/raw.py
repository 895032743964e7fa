"""A raw table or a matrix, as the reading of its columns leaves it for `cluster`."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Advice, Argument, Refusal
from clustcore.base.arrays import Bools, Floats, Ints
from clustcore.base.checks import quoted
from clustcore.columns import derived
from clustcore.columns.reading import Kind, Reading, columns_frame, new_values, read_columns, reading_summary
from clustcore.columns.repeated_names import with_distinct_names
from clustcore.tables.frames import as_frame, check_shape
from clustcore.tables.matching import Axis, has_column_names, row_weights, rows_of, select_columns, take_column
from clustcore.tables.matrices import dropped_names, read_matrix

MOST_COLUMNS = 50_000
MOST_CELLS = 25_000_000  # Columns times the lesser of rows and columns: the size of what the search works on.


@dataclass
class RawTable:
    """The p columns that are used, among those ``given``.

    Attributes
    ----------
    given : Axis
    readings : list of Reading
        One for each given column.
    left_out : dict
        Why a column is not used, by its name.
    notes : list of Advice
        Cautions on how the columns were read.
    values : ndarray of shape (n, p), or None
        Numbers, with NaN for holes. Each dummy holds the codes of its factor. A matrix has none.
    rows : Axis or None
        All the n rows, of which the (n,) ``used_rows`` have one of the ``weights``.
    dummies : list of (ndarray, ndarray, bool)
        For each factor: its dummies, the value of each that means yes, and whether a row may have none.
    sources : dict
        By recode or total, the columns that it was computed from.
    """

    given: Axis
    readings: list[Reading]
    left_out: dict[Any, str]
    notes: list[Advice] = field(default_factory=list)
    values: Floats | None = None
    rows: Axis | None = None
    used_rows: Bools = None
    weights: Floats | None = None
    dummies: list[tuple[Ints, Floats, bool]] = field(default_factory=list)
    sources: dict[int, Ints] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.places = np.flatnonzero([reading.kind != Kind.LEFT_OUT for reading in self.readings])
        self.names = self.given.labels[self.places]

    @property
    def used(self) -> Floats:
        """The values in the rows that have a weight."""
        assert self.values is not None
        return self.values if self.used_rows.all() else self.values[self.used_rows]

    @cached_property
    def n_levels(self) -> Ints:
        """The (p,) numbers of levels of the unordered factors, and 0 for the columns that have a direction."""
        readings = [self.readings[place] for place in self.places]
        counts = np.array([len(reading.levels) * (reading.kind == Kind.CATEGORY) for reading in readings], dtype=int)
        for columns, _, has_base in self.dummies:
            if len(columns) + has_base > 2:
                counts[columns] = len(columns) + has_base
        return counts

    @property
    def signed(self) -> Bools:
        return self.n_levels == 0

    @property
    def followers(self) -> dict[int, Ints]:
        """By column that takes no part in the search, the columns that it follows."""
        return self.sources | {int(j): columns[:1] for columns, _, _ in self.dummies for j in columns[1:]}

    @property
    def is_original(self) -> Bools:
        """Which of the p columns follow no others."""
        return ~np.isin(np.arange(len(self.names)), list(self.followers))

    @property
    def name_rank(self) -> Ints:
        """The place of each name in alphabetical order, which breaks ties whatever the order of the columns."""
        return np.argsort(np.argsort([str(name) for name in self.names], kind="stable"))

    def code_dummies(self, values: Floats, wanted: Ints) -> None:
        """In the (m, wanted) ``values`` of some sorted columns, replace each set of dummies by its factor's codes."""
        for columns, yes, has_base in self.dummies:
            if len(columns) + has_base > 2 and np.isin(columns, wanted).all():
                places = np.searchsorted(wanted, columns)
                is_yes = np.isclose(values[:, places], yes, rtol=1e-6, atol=0.0)
                is_base = has_base & ~np.isnan(values[:, places]).any(axis=1)
                codes = np.where(is_yes.any(axis=1), is_yes.argmax(axis=1), np.where(is_base, len(columns), np.nan))
                values[:, places] = codes[:, None]

    def new_values(self, newdata: Any, wanted: Ints) -> tuple[Floats, pd.Index]:
        """The (m, wanted) values of some sorted columns in new rows, and the labels of those rows."""
        by_name = self.given.given and (has_column_names(newdata) or isinstance(newdata, pd.Series))
        if isinstance(newdata, pd.DataFrame):
            newdata = with_distinct_names(newdata)
        frame = select_columns(newdata, self.names[wanted] if by_name else self.given.labels, "newdata", by_name)
        whole = newdata if isinstance(newdata, pd.DataFrame) and by_name else frame
        frame = frame.iloc[:, frame.columns.get_indexer(self.names[wanted])]
        values = new_values(frame, [self.readings[place] for place in self.places[wanted]], whole=whole)
        self.code_dummies(values, wanted)
        return values, frame.index


def derivations(table: RawTable) -> dict[int, str]:
    """By column that was computed from others, a phrase that says so."""
    phrases: dict[int, str] = {}
    for columns, _, _ in table.dummies:
        phrases |= dict.fromkeys(columns.tolist(), f"a dummy of the factor {quoted(table.names[np.sort(columns)], 3)}")
    for j, sources in table.sources.items():
        phrases[j] = f"{'a recode' if len(sources) == 1 else 'a total or mean'} of {quoted(table.names[sources], 3)}"
    return phrases


def on_reading(table: RawTable) -> list[str]:
    """A line for each kind of guess in the reading of the columns."""
    lines = reading_summary(columns_frame(table.given.labels, table.readings))
    if table.dummies:
        dummies = np.sort(np.concatenate([columns for columns, _, _ in table.dummies]))
        lines.append(f"Dummies, which count as their factor: {quoted(table.names[dummies], 4)}.")
    return lines


def raw_frame(X: Any) -> pd.DataFrame:
    """Any table as a frame, whatever its cells hold."""
    return as_frame(with_distinct_names(X) if isinstance(X, pd.DataFrame) else X, "X", only=pd.Index([]))


def _check_size(rows: int, columns: int) -> None:
    if columns > MOST_COLUMNS or columns * min(rows, columns) > MOST_CELLS:
        raise Refusal.of(
            f"X is too large: {columns:,} columns, of {rows:,} rows. cluster takes up to {MOST_COLUMNS:,} columns, and "
            f"beyond 5,000 columns up to {MOST_CELLS:,} cells. Leave columns out with ",
            Argument("drop"),
            ", or pass a sample of the rows.",
        )


def _refuse_if_none_is_left(table: RawTable) -> None:
    if not len(table.names):
        reasons = "; ".join(f"{quoted([name])}: {reason}" for name, reason in list(table.left_out.items())[:10])
        raise ValueError(f"No column of the table can be clustered ({reasons}). Pass numbers or categories that vary.")


def _find_derived(table: RawTable) -> None:
    """Fill ``dummies`` and ``sources``."""
    assert table.values is not None
    names = [str(name) for name in table.names]
    values = table.used
    eligible = np.array([table.readings[place].kind != Kind.CATEGORY for place in table.places])
    for columns in derived.dummies(np.where(eligible, values, np.nan) if not eligible.all() else values, names):
        columns = columns[np.argsort(table.name_rank[columns])]
        yes = np.fmax.reduce(values[:, columns])
        has_base = bool((values[:, columns] < yes).all(axis=1).any())
        table.dummies.append((columns, yes, has_base))
        eligible[columns] = False
    table.sources = derived.recodes_and_totals(values, names, eligible)
    if table.dummies:
        table.values = np.array(table.values, order="F")
        table.code_dummies(table.values, np.arange(len(names)))


def table_of(X: Any, frame: pd.DataFrame, weights: Any, drop: Any, kinds: Any) -> RawTable:
    """Read every column of the ``frame`` that `raw_frame` made of ``X``."""
    given = Axis(frame.columns, has_column_names(X))
    rows = rows_of(X, frame)
    dropped = dropped_names(drop, frame.columns)
    weights, features = take_column(weights, "weights", frame)
    weights = None if weights is None else row_weights(weights, rows)
    used_rows = np.ones(len(frame), dtype=bool) if weights is None else weights > 0
    check_shape((int(used_rows.sum()), features.shape[1]), "X", 3, 1)
    _check_size(int(used_rows.sum()), len(features.columns.difference(dropped, sort=False)))

    read = read_columns(features, kinds, rows=None if weights is None else used_rows, dropped=dropped)
    by_name = dict(zip(read.names, read.readings))
    left_out = {name: reading.reason for name, reading in by_name.items() if reading.kind == Kind.LEFT_OUT}
    readings = [by_name.get(name, Reading(Kind.LEFT_OUT, reason="the weights")) for name in given.labels]
    notes = list(read.cautions)
    if isinstance(X, pd.DataFrame) and X.columns.has_duplicates:
        repeated = X.columns[X.columns.duplicated()].unique()
        notes.append(Advice.of(f"Columns with the same name were numbered: {quoted(repeated)}."))
    weights = None if weights is None else weights[used_rows] / weights.max()
    table = RawTable(given, readings, left_out, notes, read.values, rows, used_rows, weights)
    _refuse_if_none_is_left(table)
    _find_derived(table)
    return table


def matrix_of(X: Any, frame: pd.DataFrame, drop: Any) -> tuple[RawTable, Floats]:
    """The columns of a correlation or covariance matrix, and their correlations: NaN for a pair without rows."""
    _check_size(frame.shape[1], frame.shape[1])
    matrix = read_matrix(frame, "X", "do not call it a matrix", constants=True, holes=True, drop=drop)
    labels = frame.attrs.get("labels", {})
    readings = [
        Reading(
            Kind.LEFT_OUT if name in matrix.left_out else Kind.NUMBER,
            label=labels.get(name, ""),
            reason=matrix.left_out.get(name, ""),
        )
        for name in matrix.all_names
    ]
    table = RawTable(Axis(matrix.all_names, has_column_names(X)), readings, matrix.left_out)
    _refuse_if_none_is_left(table)
    return table, matrix.correlations(limit=1.1)  # Covariances on different rows can give a little more than 1.
