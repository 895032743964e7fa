"""A raw table or a matrix, as the reading of its columns leaves it for `cluster`."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Advice, Argument, Cause, Caution, Refusal
from clustcore.base.arrays import Bools, Floats, Ints
from clustcore.base.checks import quoted, warn
from clustcore.columns import derived
from clustcore.columns.cells import declared_in
from clustcore.columns.doubts import warn_of_new_codes
from clustcore.columns.missing_codes import CODES, HIGH_CODES
from clustcore.columns.reading import Kind, Reading, columns_frame, new_values, read_columns, reading_summary
from clustcore.columns.repeated_names import on_repeats, with_distinct_names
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
        For each factor: its dummies, the value of each that means yes, and whether a row may have none. A column that
        holds the whole factor, as its levels or their codes, is among them, with NaN for that value.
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
        for columns, yes, has_base in self.dummies:
            size = np.count_nonzero(~np.isnan(yes)) + has_base or counts[columns[0]]
            if size > 2:
                counts[columns] = size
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
            if self.n_levels[columns[0]] > 2 and np.isin(columns, wanted).all():
                places = np.searchsorted(wanted, columns)
                values[:, places] = _factor_codes(values[:, places], yes, has_base)[:, None]

    def new_frame(self, newdata: Any) -> pd.DataFrame:
        """New rows as they are, under the names of the fit if they have none."""
        if isinstance(newdata, pd.Series):
            return newdata.to_frame().T.infer_objects()
        if has_column_names(newdata):
            return raw_frame(newdata)
        return select_columns(newdata, self.given.labels, "newdata", False)

    def new_values(self, newdata: Any, wanted: Ints) -> tuple[Floats, pd.Index]:
        """The (m, wanted) values of some sorted columns in new rows, and the labels of those rows."""
        by_name = self.given.given and (has_column_names(newdata) or isinstance(newdata, pd.Series))
        if isinstance(newdata, pd.DataFrame):
            newdata = with_distinct_names(newdata)
        frame = select_columns(newdata, self.names[wanted] if by_name else self.given.labels, "newdata", by_name)
        whole = newdata if isinstance(newdata, pd.DataFrame) and by_name else frame
        frame = frame.iloc[:, frame.columns.get_indexer(self.names[wanted])]
        values = new_values(frame, [self.readings[place] for place in self.places[wanted]], whole=whole)
        self._doubt_new_values(values, wanted)
        self.code_dummies(values, wanted)
        return values, frame.index

    def _doubt_new_values(self, values: Floats, wanted: Ints) -> None:
        """Warn of codes for missing in the (m, wanted) ``values``, and of rows with two levels of one factor."""
        values = np.where((self.n_levels[wanted] > 0) & (values == -1), 0.0, values)  # Effect coding.
        is_plain = np.array([not self.readings[place].levels for place in self.places[wanted]], dtype=bool)
        suspects = np.flatnonzero(is_plain & np.isin(values, CODES + HIGH_CODES).any(axis=0))
        fitted = values[:0, suspects] if self.values is None else self.values[:, wanted[suspects]]
        warn_of_new_codes(values[:, suspects], fitted, self.names[wanted[suspects]].tolist())
        clashing = []
        for columns, yes, _ in self.dummies:
            if np.isin(columns, wanted).all():
                is_yes = _is_yes(values[:, np.searchsorted(wanted, columns)], yes)
                clashing += self.names[columns[is_yes[is_yes.sum(axis=1) > 1].any(axis=0)]].tolist()
        if clashing:
            message = (
                f"newdata has rows in which several dummies of one factor are set, among {quoted(clashing)}. "
                "The factor counts as missing there. Set at most one of them in each row."
            )
            warn(Caution.of(message, columns=tuple(clashing), cause=Cause.UNREAD_CELLS))


def _is_yes(cells: Floats, yes: Floats) -> Bools:
    return np.isclose(cells, yes, rtol=1e-6, atol=0.0)


def _factor_codes(cells: Floats, yes: Floats, has_base: bool) -> Floats:
    """The (m,) codes of a factor, from the (m, q) ``cells`` of its dummies or else of its first column."""
    is_dummy = ~np.isnan(yes)
    if not is_dummy.any():
        return cells[:, 0]
    is_yes = _is_yes(cells[:, is_dummy], yes[is_dummy])
    count = is_yes.sum(axis=1)
    is_base = has_base & (count == 0) & ~np.isnan(cells[:, is_dummy]).any(axis=1)
    return np.where(count == 1, is_yes.argmax(axis=1), np.where(is_base, is_dummy.sum(), np.nan))


def derivations(table: RawTable) -> dict[int, str]:
    """By column that was computed from others, a phrase that says so."""
    phrases: dict[int, str] = {}
    for columns, yes, _ in table.dummies:
        factor = f"the factor {quoted(table.names[np.sort(columns)], 3)}"
        for j, value in zip(columns.tolist(), yes):
            phrases[j] = f"{'a coding' if np.isnan(value) else 'a dummy'} of {factor}"
    for j, sources in table.sources.items():
        phrases[j] = f"{'a recode' if len(sources) == 1 else 'a total or mean'} of {quoted(table.names[sources], 3)}"
    return phrases


def on_reading(table: RawTable) -> list[str]:
    """A line for each kind of guess in the reading of the columns."""
    lines = reading_summary(columns_frame(table.given.labels, table.readings))
    if table.dummies:
        dummies = np.sort(np.concatenate([columns for columns, _, _ in table.dummies]))
        forms = "Codings" if any(np.isnan(yes).any() for _, yes, _ in table.dummies) else "Dummies"
        lines.append(f"{forms}, which count as their factor: {quoted(table.names[dummies], 4)}.")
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


def _join_codings(table: RawTable, is_category: Bools, is_free: Bools) -> None:
    """Add to ``dummies`` the columns that repeat a factor whole. They stop being among the (p,) ``is_free``."""
    values = table.used
    by_name = np.argsort(table.name_rank)
    may_be_codes = is_category | ~(values[: derived.HEAD] % 1 > 0).any(axis=0)
    categories = by_name[is_category[by_name]] if is_category.sum() <= derived.MOST_COLUMNS else by_name[:0]
    factors = table.dummies + [(np.array([j]), np.array([np.nan]), False) for j in categories]
    table.dummies = []
    for columns, yes, has_base in factors:
        if np.isnan(yes[0]) and not is_free[columns[0]]:
            continue
        is_free[columns] = False
        codes = _factor_codes(values[:, columns], yes, has_base)
        same = derived.same_factor(codes, values, by_name[(is_free & may_be_codes)[by_name]])
        same = [j for j in same if is_category[j] or derived.are_codes(values[:, j])]
        is_free[same] = False
        if len(columns) + len(same) > 1:
            table.dummies.append((np.array([*columns, *same]), np.append(yes, [np.nan] * len(same)), has_base))


def _find_derived(table: RawTable) -> None:
    """Fill ``dummies`` and ``sources``."""
    assert table.values is not None
    names = [str(name) for name in table.names]
    values = table.used
    readings = [table.readings[place] for place in table.places]
    is_category = np.array([reading.kind == Kind.CATEGORY for reading in readings])
    flags = values.copy(order="F") if is_category.any() else values
    for j in np.flatnonzero(is_category):
        levels = readings[j].levels
        flags[:, j] = flags[:, j] + int(levels[0]) if levels in (("0", "1"), ("1", "2")) else np.nan
    is_free = np.ones(len(names), dtype=bool)
    for columns, yes in derived.coded_factors(flags, names):
        order = np.argsort(table.name_rank[columns])
        # A category holds its levels' places, which start from 0.
        yes = yes - [int(readings[j].levels[0]) if is_category[j] else 0 for j in columns]
        has_base = bool((_factor_codes(values[:, columns], yes, True) == len(columns)).any())
        table.dummies.append((columns[order], yes[order], has_base))
        is_free[columns] = False
    _join_codings(table, is_category, is_free)
    eligible = is_free & ~is_category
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
    notes = read.cautions + (on_repeats(X.columns) if isinstance(X, pd.DataFrame) else [])
    weights = None if weights is None else weights[used_rows] / weights.max()
    table = RawTable(given, readings, left_out, notes, read.values, rows, used_rows, weights)
    _refuse_if_none_is_left(table)
    _find_derived(table)
    return table


def matrix_of(X: Any, frame: pd.DataFrame, drop: Any) -> tuple[RawTable, Floats, Floats]:
    """The columns of a matrix, its values, and their correlations: NaN for a pair without rows."""
    _check_size(frame.shape[1], frame.shape[1])
    matrix = read_matrix(frame, "X", "do not call it a matrix", constants=True, holes=True, drop=drop)
    labels = declared_in(frame.attrs, "labels")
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
    return table, matrix.values, matrix.correlations(limit=1.1)  # Pairs on different rows can give a little over 1.
