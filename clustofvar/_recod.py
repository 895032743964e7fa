"""From a user's quantitative and qualitative blocks to the coding of PCAmix."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from clustcore.arrays import Floats, Ints
from clustcore.checks import check_flag, check_memory, quoted, warn
from clustcore.factors import checked_factor, encode, recode, warn_if_suspect
from clustcore.frames import as_frame, check_shape, holds_numbers, numbers, refuse_dates
from clustcore.matching import (
    Axis,
    common_axis,
    has_column_names,
    rows_of,
    select_columns,
)
from clustcore.mixed import Mixed
from clustcore.results import Result


@dataclass(repr=False, eq=False)
class Recod(Result):
    """Data in the coding of PCAmix, as :func:`recod` returns it. The tables are built when asked for."""

    _mixed: Mixed
    _rows: pd.Index
    _names: pd.Index
    _levels: list[list[str]]
    _columns: pd.Index
    _given: tuple[bool, bool] = (True, True)  # Whether the labels of the rows, and of the variables, are the user's.

    _title = "Recoded data"
    _described = {
        "X": "the data",
        "Y": "numeric columns with means for missing values, and indicators of the levels",
        "Z": "Y, centred and scaled",
        "W": "Y, with the numeric columns standardised and the indicators centred",
        "g": "means of the columns of Y",
        "s": "scales of the columns of Y",
        "indexj": "the variable of each column of Z",
    }

    def _facts(self) -> list[str]:
        kinds = f" ({self.p1} numerical, {self.p2} categorical)" if self.p1 and self.p2 else ""
        return [f"number of observations: {self.n}", f"number of variables: {self.p}{kinds}"]

    @property
    def _row_axis(self) -> Axis:
        return Axis(self._rows, self._given[0])

    @property
    def _variables(self) -> Axis:
        return Axis(self._names, self._given[1])

    def _frame(self, values: Floats, first: int = 0) -> pd.DataFrame:
        return pd.DataFrame(values, index=self._rows, columns=self._columns[first:])

    def _check_room(self) -> None:
        check_memory(self.n * len(self._columns), "The recoded table", "The clustering functions do not need it.")

    @property
    def n(self) -> int:
        """The number of rows."""
        return self._mixed.n

    @property
    def p(self) -> int:
        """The number of variables."""
        return self._mixed.p

    @property
    def p1(self) -> int:
        """The number of quantitative variables."""
        return self._mixed.p1

    @property
    def p2(self) -> int:
        """The number of qualitative variables."""
        return self.p - self.p1

    @property
    def X_quanti(self) -> pd.DataFrame | None:
        """The quantitative variables."""
        names = self._names[: self.p1]
        return pd.DataFrame(self._mixed.numbers, index=self._rows, columns=names, copy=True) if self.p1 else None

    @property
    def X_quali(self) -> pd.DataFrame | None:
        """The qualitative variables."""
        factors = (
            pd.Categorical.from_codes(row.copy(), levels) for row, levels in zip(self._mixed.codes, self._levels)
        )
        frame = pd.DataFrame(dict(enumerate(factors)), index=self._rows)
        return frame.set_axis(self._names[self.p1 :], axis=1) if self.p2 else None

    @property
    def X(self) -> pd.DataFrame:
        """All the variables, the quantitative ones first."""
        return pd.concat([self.X_quanti, self.X_quali], axis=1)

    @property
    def G(self) -> pd.DataFrame | None:
        """The indicators of the levels."""
        self._check_room()
        return self._frame(self._mixed.indicators(np.arange(self.p1, len(self._columns))), self.p1) if self.p2 else None

    @property
    def Gcod(self) -> pd.DataFrame | None:
        """The indicators, divided by the square roots of their frequencies."""
        return None if (indicators := self.G) is None else indicators / self._mixed.spread[self.p1 :]

    @property
    def Y(self) -> pd.DataFrame:
        """The numeric columns with means for missing values, and the indicators."""
        filled = np.where(np.isnan(self._mixed.numbers), self._mixed.moments.mean, self._mixed.numbers)
        return self._frame(np.hstack([filled, np.asarray(self.G)]) if self.p2 else filled)

    @property
    def Z(self) -> pd.DataFrame:
        """The coded table."""
        self._check_room()
        return self._frame(self._mixed.coded())

    @property
    def W(self) -> pd.DataFrame:
        """The standardised numeric columns, and the centred indicators."""
        return self.Z * np.concatenate([np.ones(self.p1), self._mixed.spread[self.p1 :]])

    @property
    def g(self) -> pd.Series:
        """The means of the columns of ``Y``."""
        return pd.Series(self._mixed.centre, index=self._columns)

    @property
    def s(self) -> pd.Series:
        """The standard deviations (with n), and the square roots of the levels' frequencies."""
        return pd.Series(self._mixed.spread, index=self._columns, copy=True)

    @property
    def indexj(self) -> Ints:
        """The variable, from 1, of each column of ``Z``."""
        return self._mixed.owner + 1

    @property
    def nbmoda(self) -> pd.Series | None:
        """The number of levels of each qualitative variable."""
        return pd.Series(self._mixed.n_levels, index=self._names[self.p1 :], copy=True) if self.p2 else None

    def _coefficients(self, weights: Floats, columns: Any = slice(None)) -> pd.Series:
        """A combination of coded columns as a constant and coefficients of the columns of ``Y``."""
        slopes = weights / self._mixed.spread[columns]
        constant = -slopes @ self._mixed.centre[columns]
        return pd.Series([constant, *slopes], index=pd.Index(["const", *self._columns[columns]], tupleize_cols=False))

    def _score(self, weights: Any, X_quanti: Any, X_quali: Any, labels: list[str]) -> pd.DataFrame:
        """Combinations of the coded columns, for new rows."""
        wanted = {"X_quanti": self._names[: self.p1], "X_quali": self._names[self.p1 :]}
        blocks = {}
        for (name, columns), data in zip(wanted.items(), (X_quanti, X_quali)):
            if len(columns) and data is None:
                raise ValueError(f"{name} is missing: the model was fitted with {quoted(columns)}.")
            if len(columns):
                blocks[name] = select_columns(data, columns, name)
            elif _block(data, name) is not None:
                raise ValueError(f"{name} was given, but the model was fitted without such variables. Leave it out.")
        quanti, quali, rows = _side_by_side(blocks.get("X_quanti"), blocks.get("X_quali"), X_quanti, X_quali)
        codes = np.empty((self.p2, len(rows)), dtype=np.int16)
        for j, ((name, column), levels) in enumerate(zip(quali.items(), self._levels)):
            own_codes, found = encode(column)
            codes[j] = recode(own_codes, found, levels)
            if unseen := sorted(set(found) - set(levels)):
                warn(f"X_quali column {name!r} has levels unseen in fitting, treated as missing: {quoted(unseen)}.")
        scores = self._mixed.project(weights, numbers(quanti, "X_quanti", "pass it in X_quali"), codes)
        return pd.DataFrame(scores, index=rows.labels, columns=labels)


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
    return _side_by_side(_block(X_quanti, "X_quanti"), _block(X_quali, "X_quali"), X_quanti, X_quali)


def prepare(
    X_quanti: Any,
    X_quali: Any,
    rename_level: bool = True,
    least: tuple[int, int] = (2, 1),
    called: tuple[str, str] = ("X_quanti", "X_quali"),
) -> Recod:
    """Check and code the blocks. ``least`` is the rows and variables needed, and ``called`` the arguments' names."""
    quanti, quali, rows = read_blocks(X_quanti, X_quali)
    names = quanti.columns.append(quali.columns) if quanti.shape[1] and quali.shape[1] else None
    given = " with ".join(dict.fromkeys(name for name, block in zip(called, (quanti, quali)) if block.shape[1]))
    if names is None:
        names = (quanti if quanti.shape[1] else quali).columns
    elif names.has_duplicates:
        raise ValueError(f"{given} has duplicate names: {quoted(names[names.duplicated()])}. Rename them in one block.")
    check_shape((len(rows), len(names)), given, *least)
    values = numbers(quanti, called[0], "pass it in X_quali")
    factors = [checked_factor(column, called[1]) for _, column in quali.items()]
    levels = [found for _, found in factors]
    n_levels = np.array([len(found) for found in levels], dtype=np.intp)
    if (n_levels < 2).any():
        raise ValueError(f"{called[1]} has constant columns: {quoted(quali.columns[n_levels < 2])}. Drop them.")
    width = quanti.shape[1] + int(n_levels.sum())
    remedy = "Drop columns or group levels; or cluster parts of the table with kmeansvar, then hclustvar(init=)."
    # The engines hold about six tables of this size.
    check_memory(6 * width * min(width, len(rows)), f"Working on {given} as {width:,} coded columns", remedy)
    codes = np.array([row for row, _ in factors], dtype=np.int16).reshape(len(factors), len(rows))
    mixed = Mixed(values, codes, n_levels)
    mixed.moments.refuse_constant(quanti.columns, called[0])

    columns = [*quanti.columns, *(level for found in levels for level in found)]
    if rename_level or len(set(columns)) < len(columns):
        columns[mixed.p1 :] = [f"{name}={level}" for name, found in zip(quali.columns, levels) for level in found]
    named = all(has_column_names(data) for data, block in ((X_quanti, quanti), (X_quali, quali)) if block.shape[1])
    return Recod(mixed, rows.labels, names, levels, pd.Index(columns, tupleize_cols=False), (rows.given, named))


def recod(X_quanti: Any = None, X_quali: Any = None, rename_level: bool = False) -> Recod:
    """Code quantitative and qualitative variables for PCAmix.

    Numeric columns are standardised (with n), missing values being set to the mean. Each level
    of frequency f becomes the column ``(indicator - f) / sqrt(f)``, a missing value being in no level.

    Parameters
    ----------
    X_quanti : table of shape (n, p1), optional
        Numeric columns.
    X_quali : table of shape (n, p2), optional
        Categorical, string or boolean columns.
    rename_level : bool
        Name levels ``variable=level``. This happens anyway if two levels would share a name.

    Returns
    -------
    Recod

    Examples
    --------
    >>> from clustofvar import data
    >>> wine = data("wine")
    >>> list(recod(wine[["Spice"]], wine[["Label"]]).Z.columns)
    ['Spice', 'Bourgueuil', 'Chinon', 'Saumur']
    """
    return prepare(X_quanti, X_quali, check_flag(rename_level, "rename_level"))


@dataclass(repr=False, eq=False)
class SplitMix(Result):
    """A table split by :func:`splitmix`.

    Attributes
    ----------
    X_quanti, X_quali : DataFrame or None
        The numeric columns, and the others.
    col_quant, col_qual : ndarray
        Their positions in the table, from 1.
    """

    X_quanti: pd.DataFrame | None
    X_quali: pd.DataFrame | None
    col_quant: Ints
    col_qual: Ints


def split_columns(data: Any, name: str) -> SplitMix:
    """`splitmix` without its warnings, for callers that go on to check the blocks."""
    frame = as_frame(data, name)
    if not isinstance(data, pd.DataFrame):
        frame = frame.infer_objects()
    for _, column in frame.items():
        refuse_dates(column, name)
    numeric = np.array([holds_numbers(column) for _, column in frame.items()], dtype=bool)
    quanti, quali = (frame.loc[:, chosen].copy() if chosen.any() else None for chosen in (numeric, ~numeric))
    return SplitMix(quanti, quali, np.flatnonzero(numeric) + 1, np.flatnonzero(~numeric) + 1)


def splitmix(data: Any) -> SplitMix:
    """Split a table into its quantitative and qualitative columns.

    Integers are quantitative; categorical, string and boolean columns are qualitative. Text that is
    nearly all numbers or dates, identifiers, and levels that differ only by case or spaces get a
    warning. A column of dates is refused.

    Parameters
    ----------
    data : table

    Returns
    -------
    SplitMix

    Examples
    --------
    >>> from clustofvar import data
    >>> list(splitmix(data("wine")).X_quali.columns)
    ['Label', 'Soil']
    """
    parts = split_columns(data, "data")
    for _, column in () if parts.X_quali is None else parts.X_quali.items():
        warn_if_suspect(column, "data", *encode(column))
    return parts
