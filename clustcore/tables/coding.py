"""From a user's quantitative and qualitative blocks to the coding of PCAmix, with its labels."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Wording, refuse
from clustcore.base.arrays import Bools, Floats
from clustcore.base.checks import check_memory, quoted, warn
from clustcore.columns.cells import encode, holds_dates, recode
from clustcore.numerics.mixed_coding import Mixed
from clustcore.tables.factors import checked_factors, warn_if_suspect
from clustcore.tables.frames import as_frame, check_shape, numbers, numbers_and_faults
from clustcore.tables.matching import (
    Axis,
    common_axis,
    has_column_names,
    has_columns,
    row_weights,
    rows_of,
    select_columns,
    take_column,
)
from clustcore.tables.matrices import warn_if_matrix
from clustcore.tables.prepared import prepared_categories
from clustcore.tables.unusable import numeric_mask, table_faults

WHOLE = ". For a whole table of mixed columns, pass splitmix(X) in place of X"


@dataclass(eq=False)
class Coding:
    """Checked data in the coding of PCAmix.

    Attributes
    ----------
    mixed : Mixed
        The arrays.
    rows, variables : Axis
        The labels of the rows, and of the variables, the quantitative ones first.
    levels : list of lists of str
        The levels of each qualitative variable.
    columns : Index
        The names of the coded columns.
    """

    mixed: Mixed
    rows: Axis
    variables: Axis
    levels: list[list[str]]
    columns: pd.Index

    @property
    def names(self) -> pd.Index:
        return self.variables.labels

    def facts(self) -> list[str]:
        """The size of the data, as lines to print."""
        p1, p2 = self.mixed.p1, len(self.levels)
        kinds = f" ({p1} numerical, {p2} categorical)" if p1 and p2 else ""
        rows = f"number of observations: {self.mixed.n}"
        if self.rows.whole is not None:
            rows += f", after leaving out {len(self.rows.whole) - self.mixed.n}"
        if self.mixed.weights is not None:
            rows += f", weighted (as precise as {self.mixed.effective_n:.0f} unweighted ones)"
        return [rows, f"number of variables: {p1 + p2}{kinds}"]

    def coefficients(self, weights: Floats, columns: Any = slice(None)) -> pd.Series:
        """A combination of coded columns as a constant and coefficients of the columns of ``Y``."""
        slopes = weights / self.mixed.spread[columns]
        constant = -slopes @ self.mixed.centre[columns]
        return pd.Series([constant, *slopes], index=pd.Index(["const", *self.columns[columns]], tupleize_cols=False))

    def unknown_levels(self, table: pd.DataFrame) -> Bools:
        """Where new rows have a level that is missing or was not seen in fitting, in the order of ``names``."""
        unknown = np.zeros((len(table), len(self.names)), dtype=bool)
        for j, levels in enumerate(self.levels, start=self.mixed.p1):
            unknown[:, j] = recode(*encode(table[self.names[j]]), levels) < 0
        return unknown

    def _new_blocks(self, X_quanti: Any, X_quali: Any) -> tuple[Any, Any]:
        """The two blocks of new rows. A table that comes alone and has every variable serves as both."""
        X_quanti, X_quali = unpacked(X_quanti, X_quali)
        if (X_quanti is None) == (X_quali is None):
            return X_quanti, X_quali
        table = X_quanti if X_quali is None else X_quali
        if not has_columns(table, self.names, "X_quanti" if X_quali is None else "X_quali"):
            return X_quanti, X_quali
        return (table if self.mixed.p1 else None), (table if self.levels else None)

    def score(
        self, weights: Any, X_quanti: Any, X_quali: Any, labels: list[str], called: str = "X_quali"
    ) -> pd.DataFrame:
        """Combinations of the coded columns, for new rows. ``called`` is the argument that held the levels."""
        X_quanti, X_quali = self._new_blocks(X_quanti, X_quali)
        wanted = {"X_quanti": self.names[: self.mixed.p1], "X_quali": self.names[self.mixed.p1 :]}
        blocks = {}
        for (name, columns), data in zip(wanted.items(), (X_quanti, X_quali)):
            if len(columns) and data is None:
                raise ValueError(f"{name} is missing: the model was fitted with {quoted(columns)}.")
            if len(columns):
                blocks[name] = select_columns(data, columns, name)
            elif _block(data, name) is not None:
                raise ValueError(f"{name} was given, but the model was fitted without such variables. Leave it out.")
        quanti, quali, rows = _side_by_side(blocks.get("X_quanti"), blocks.get("X_quali"), X_quanti, X_quali)
        codes = np.empty((len(self.levels), len(rows)), dtype=np.int16)
        for j, ((name, column), levels) in enumerate(zip(quali.items(), self.levels)):
            own_codes, found = encode(column)
            codes[j] = recode(own_codes, found, levels)
            if unseen := sorted(set(found) - set(levels)):
                warn(f"{called} column {name!r} has levels unseen in fitting, treated as missing: {quoted(unseen)}.")
        scores = self.mixed.project(weights, numbers(quanti, "X_quanti", "pass it in X_quali"), codes)
        return pd.DataFrame(scores, index=rows.labels, columns=labels)


class Blocks:
    """An object that holds both blocks, and so can stand for the two arguments: the result of ``splitmix``."""

    X_quanti: pd.DataFrame | None
    X_quali: pd.DataFrame | None


def unpacked(X_quanti: Any, X_quali: Any) -> tuple[Any, Any]:
    """The two blocks, also if the first argument holds both."""
    if not isinstance(X_quanti, Blocks):
        return X_quanti, X_quali
    if X_quali is not None:
        raise ValueError(
            "X_quanti is the result of splitmix, which has both blocks: leave X_quali out, "
            "and pass the other arguments by name."
        )
    return X_quanti.X_quanti, X_quanti.X_quali


def _block(data: Any, name: str) -> pd.DataFrame | None:
    """A block as a frame, or None if it is absent or empty."""
    frame = None if data is None else as_frame(data, name, prefix="X" if name == "X_quanti" else "V")
    return None if frame is None or not frame.shape[1] or frame.shape == (0, 1) else frame


def _side_by_side(
    quanti: pd.DataFrame | None, quali: pd.DataFrame | None, X_quanti: Any, X_quali: Any
) -> tuple[pd.DataFrame, pd.DataFrame, Axis]:
    if quanti is not None and quali is not None:
        rows = rows_of(X_quanti, quanti), rows_of(X_quali, quali)
        return quanti, quali, common_axis(*rows, "the rows of X_quanti", "The rows of X_quali")
    if quanti is not None:
        return quanti, quanti.iloc[:, :0], rows_of(X_quanti, quanti)
    if quali is not None:
        return quali.iloc[:, :0], quali, rows_of(X_quali, quali)
    raise ValueError("There are no variables: pass X_quanti, X_quali or both.")


def read_blocks(X_quanti: Any, X_quali: Any) -> tuple[pd.DataFrame, pd.DataFrame, Axis]:
    """The two blocks as frames, one perhaps without columns, and the labels of their rows."""
    X_quanti, X_quali = unpacked(X_quanti, X_quali)
    return _side_by_side(_block(X_quanti, "X_quanti"), _block(X_quali, "X_quali"), X_quanti, X_quali)


def prepare(
    X_quanti: Any,
    X_quali: Any,
    rename_level: bool = True,
    least: tuple[int, int] = (2, 1),
    called: tuple[str, str] = ("X_quanti", "X_quali"),
    weights: Any = None,
    for_matrix: str | None = None,
) -> Coding:
    """Check and code the blocks. ``least`` is the rows and variables needed, and ``called`` the arguments' names.

    ``weights`` may name a column of either block. Rows whose weight is zero are left out before anything else is
    checked. ``for_matrix`` says what to do if the numeric block looks like a correlation matrix.
    """
    X_quanti, X_quali = unpacked(X_quanti, X_quali)
    categories = prepared_categories(X_quanti) if X_quali is None else []
    if categories:
        X_quali = X_quanti[categories]
        X_quanti = X_quanti.drop(columns=categories)
    quanti, quali, rows = read_blocks(X_quanti, X_quali)
    given = " with ".join(dict.fromkeys(name for name, block in zip(called, (quanti, quali)) if block.shape[1]))
    weights, quanti, quali = take_column(weights, "weights", quanti, quali, among=given)
    names = quanti.columns.append(quali.columns) if quanti.shape[1] and quali.shape[1] else None
    if names is None:
        names = (quanti if quanti.shape[1] else quali).columns
    elif names.has_duplicates:
        raise ValueError(f"{given} has duplicate names: {quoted(names[names.duplicated()])}. Rename them in one block.")
    if for_matrix is not None:
        warn_if_matrix(quanti, called[0], for_matrix)
    if weights is not None:
        weights = row_weights(weights, rows, what=f"the rows of {given}")
        if not (kept := weights > 0).all():
            quanti, quali, rows, weights = quanti.loc[kept], quali.loc[kept], rows.keeping(kept), weights[kept]
    check_shape((len(rows), len(names)), given, *least)
    elsewhere = "pass it in X_quali" + ("" if quali.shape[1] else WHOLE)
    values, number_faults = numbers_and_faults(quanti, called[0], elsewhere, must_vary=True)
    factors, factor_faults = checked_factors(quali, called[1])
    refuse(number_faults + factor_faults)
    for (_, column), factor in zip(quali.items(), factors):
        warn_if_suspect(column, Wording(called[1], "The table's"), *factor)
    levels = [found for _, found in factors]
    n_levels = np.array([len(found) for found in levels], dtype=np.intp)
    width = quanti.shape[1] + int(n_levels.sum())
    remedy = "Drop columns or group levels; or cluster parts of the table with kmeansvar, then hclustvar(init=)."
    # The engines hold about six tables of this size.
    check_memory(6 * width * min(width, len(rows)), f"Working on {given} as {width:,} coded columns", remedy)
    codes = np.array([row for row, _ in factors], dtype=np.int16).reshape(len(factors), len(rows))
    mixed = Mixed(values, codes, n_levels, weights)
    mixed.moments.refuse_constant(quanti.columns, called[0])

    columns = [*quanti.columns, *(level for found in levels for level in found)]
    if rename_level or len(set(columns)) < len(columns):
        columns[mixed.p1 :] = [f"{name}={level}" for name, found in zip(quali.columns, levels) for level in found]
    named = all(has_column_names(data) for data, block in ((X_quanti, quanti), (X_quali, quali)) if block.shape[1])
    return Coding(mixed, rows, Axis(names, named), levels, pd.Index(columns, tupleize_cols=False))


def split_columns(data: Any, name: str) -> tuple[pd.DataFrame | None, pd.DataFrame | None, Bools]:
    """The numeric columns of a table, the others, and which are which."""
    frame = as_frame(data, name)
    if not isinstance(data, pd.DataFrame):
        frame = frame.infer_objects()
    numeric = numeric_mask(frame)
    if any(holds_dates(column) for _, column in frame.loc[:, ~numeric].items()):
        refuse(table_faults(frame, name))
    quanti, quali = (frame.loc[:, chosen].copy() if chosen.any() else None for chosen in (numeric, ~numeric))
    return quanti, quali, numeric
