"""From whatever table a user passes to checked labels and arrays. The user's object is never changed."""

import re
from collections.abc import Mapping
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pandas.api import types
from scipy import sparse

from clustcore.base.advice import Advice, Argument, Cause, Refusal, Word, Wording, refuse
from clustcore.base.arrays import Bools, Floats
from clustcore.base.checks import dimensions, quoted
from clustcore.columns.cells import holds_dates, holds_numbers
from clustcore.numerics.rounding import constant_columns, level_constants
from clustcore.tables.faults import (
    DROP_IT,
    MOST_NAMED,
    about_cells,
    cell_faults,
    constant_faults,
    empty_faults,
    fault,
    or_prepare,
    tick_box_faults,
)

# By library, the methods that give the values of a table that is only a plan or a stream.
_LOADERS = {
    "pyarrow": ("to_table", "read_all", "read"),
    "polars": ("collect",),
    "dask": ("compute",),
    "dask_expr": ("compute",),
}


def _library(data: Any) -> str:
    return type(data).__module__.partition(".")[0]


def refuse_lazy(data: Any, name: str) -> None:
    """Such a table may not fit in memory, and a stream can be read only once, so loading it is left to its owner."""
    if type(data).__module__ == "clustvar._prepare":
        raise TypeError(f"{name} is the whole result of prepare. Pass its table: prepare(...).data.")
    for method in _LOADERS.get(_library(data), ()):
        if hasattr(type(data), method):
            raise TypeError(
                f"{name} is a lazy {_library(data)} {type(data).__name__}, which has no values yet. "
                f"Load them first: pass {name}.{method}()."
            )


def _from_columnar(data: Any, ordered_enums: bool) -> Any:
    """Convert a Polars or Arrow object; leave anything else as it is."""
    library = _library(data)
    if library == "pyarrow" and hasattr(data, "to_pandas"):
        return data.to_pandas()
    if library != "polars":
        return data
    if hasattr(data, "columns"):  # Column by column: Polars' own conversion needs Arrow.
        return pd.DataFrame({column.name: _from_columnar(column, ordered_enums) for column in data})
    if data.dtype.is_numeric() or data.dtype.is_temporal():
        return pd.Series(data.to_numpy(), name=data.name)
    kind = str(data.dtype)
    levels = data.dtype.categories.to_list() if kind.startswith("Enum") else None
    ordered = ordered_enums and levels is not None
    dtype = pd.CategoricalDtype(levels, ordered) if kind.startswith(("Categorical", "Enum")) else None
    return pd.Series(data.to_list(), name=data.name, dtype=dtype)


def as_frame(
    data: Any, name: str, prefix: str = "V", only: pd.Index | None = None, *, ordered_enums: bool = False
) -> pd.DataFrame:
    """A data frame with distinct column names and one value in each cell, at least in the columns ``only``.

    Columns without names are called ``prefix`` and a number. A Polars Enum often lists mere categories, so its order
    counts only with ``ordered_enums``, for callers that have no other use for a factor.
    """
    if isinstance(data, str | bytes) or hasattr(data, "__fspath__"):
        raise TypeError(f"{name} must be a table, not the text {data!r}. Read a file with read_table(path).")
    refuse_lazy(data, name)
    data = _from_columnar(data, ordered_enums)
    if type(data).__module__.startswith("xarray") and data.ndim in (1, 2):
        data = data.to_pandas()
    if isinstance(data, pd.Series | pd.Categorical | pd.Index):
        data = pd.Series(data)
        frame = data.to_frame(f"{prefix}1" if data.name in (None, "") else data.name)
    elif isinstance(data, pd.DataFrame):
        frame = data
    else:
        frame = _from_array(data, name, prefix)
    if frame.columns.nlevels > 1:
        frame = frame.set_axis(frame.columns.to_flat_index(), axis=1)
    if frame.columns.has_duplicates:
        repeated = frame.columns[frame.columns.duplicated()].unique()
        raise ValueError(f"{name} has duplicate column names: {quoted(repeated)}. Rename or drop the copies.")
    refuse(collection_faults(frame, name, only))
    return frame


def collection_faults(frame: pd.DataFrame, name: str, only: pd.Index | None = None) -> list[Advice]:
    """The columns with a list or the like in a cell, among ``only`` if that is given."""
    faults = []
    for j in np.flatnonzero([dtype.kind == "O" for dtype in frame.dtypes]):
        if only is None or frame.columns[j] in only:
            faults += _collection_fault(frame.iloc[:, j], name)
    return faults


def _collection_fault(column: pd.Series, name: str) -> list[Advice]:
    if isinstance(column.dtype, pd.CategoricalDtype | pd.StringDtype) or types.infer_dtype(column) == "string":
        return []
    for row, cell in column.items():
        if not types.is_hashable(cell):
            message = (
                f"{name} has a {type(cell).__name__} in column {quoted([column.name])}, row {quoted([row])}, where one "
                "value is expected. Drop the column, or give each of its parts a column."
            )
            return fault(Cause.COLLECTIONS, [column.name], message)
    return []


def _from_array(data: Any, name: str, prefix: str) -> pd.DataFrame:
    if sparse.issparse(data):
        raise TypeError(f"{name} is a sparse matrix, which centring would fill. Pass {name}.toarray().")
    if isinstance(data, Mapping):  # pandas would align Series by name, and leave the arrays beside them as they are.
        labelled = [(key, column.index) for key, column in data.items() if isinstance(column, pd.Series)]
        if odd := [key for key, index in labelled if not index.equals(labelled[0][1])]:
            raise ValueError(
                f"{name} has columns whose rows differ in labels or order: {quoted([labelled[0][0], odd[0]])}. "
                "Put them in the same order with .loc, or pass arrays (.to_numpy()) to go by position."
            )
    if np.ma.isMaskedArray(data):
        data = np.ma.filled(data.astype(float if data.dtype.kind in "biuf" else object), np.nan)
    try:
        if isinstance(data, Mapping) or getattr(getattr(data, "dtype", None), "names", None):
            return pd.DataFrame(data)
        if (count := dimensions(data, "it")) not in (1, 2):
            raise ValueError(f"it is a {type(data).__name__} with {count} dimensions")
        if isinstance(data, list | tuple):  # Rows that are Series would be aligned by name.
            frame = pd.DataFrame([list(row) for row in data] if count == 2 else data)
        else:
            frame = pd.DataFrame(np.asarray(data), copy=False)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be a table of rows and columns: {str(error).rstrip('.')}.") from None
    return frame.set_axis([f"{prefix}{j + 1}" for j in range(frame.shape[1])], axis=1, **_NO_COPY)


_NO_COPY: dict[str, Any] = {"copy": False} if pd.__version__.startswith("2.") else {}


def as_series(data: Any, name: str) -> pd.Series:
    """One column of values."""
    frame = as_frame(data, name)
    if frame.shape[1] != 1:
        raise ValueError(f"{name} must be one column of values, but it has {frame.shape[1]}.")
    return frame.iloc[:, 0]


class _WrongType(NamedTuple):
    """A kind of column that is not numbers: what to call one, and several, and what to do with it."""

    cause: Cause
    one: str
    several: str
    remedy: tuple[Word, ...]

    def faults(self, name: str, examples: dict[Any, Any]) -> list[Advice]:
        """One fault for all such columns. ``examples`` has, for each, a cell to show or None."""
        shown = [f"{label!r}" if cell is None else f"{label!r} (value {cell!r})" for label, cell in examples.items()]
        listing = ", ".join(shown[:MOST_NAMED])
        if len(shown) > MOST_NAMED:
            listing += f" and {len(shown) - MOST_NAMED} more"
        problem = f"{self.one}: {listing}. " if len(shown) == 1 else f"{self.several}: {listing}. For each: "
        cells = [cell for cell in examples.values() if cell is not None]
        return fault(self.cause, examples, f"{name} has {problem}", *self.remedy, or_prepare(name), examples=cells)


_DATES = _WrongType(
    Cause.DATES,
    "a column of dates or times",
    "columns of dates or times",
    (DROP_IT, ", or turn it into a number (days since a start) or a category (the month)."),
)


def date_faults(column: pd.Series, name: str) -> list[Advice]:
    return _DATES.faults(name, {column.name: None}) if holds_dates(column) else []


def refuse_dates(column: pd.Series, name: str) -> None:
    refuse(date_faults(column, name))


def _wrong_type(column: pd.Series, elsewhere: str) -> tuple[_WrongType, Any] | None:
    """Why a column cannot be read as numbers, if it cannot; and a cell that shows it, or None."""
    remedy: tuple[Word, ...]
    if holds_dates(column):
        return _DATES, None
    if isinstance(column.dtype, pd.CategoricalDtype):
        remedy = (f"Convert it to numbers, or {elsewhere}.",)
        return _WrongType(Cause.QUALITATIVE, "a categorical column", "categorical columns", remedy), None
    if types.is_complex_dtype(column.dtype):
        remedy = ("Take its real part.",)
        return _WrongType(Cause.COMPLEX, "a column of complex numbers", "columns of complex numbers", remedy), None
    if holds_numbers(column) or types.is_bool_dtype(column.dtype):
        return None
    text = [value for value in column.dropna().unique() if not isinstance(value, Real | Decimal | np.bool_)]
    if not text:
        return None
    odd = next((value for value in text if not re.fullmatch(r"[-+\d.eE]+", str(value))), text[0])
    if re.fullmatch(r"\s*[-+]?\d+,\d+\s*", str(odd)):
        remedy = ("Read the file with ", Argument("decimal", ","), f", or {elsewhere}.")
    else:
        remedy = (f"Convert it with pandas.to_numeric, or {elsewhere}.",)
    return _WrongType(Cause.QUALITATIVE, "a text column", "text columns", remedy), odd


def _as_numbers(column: pd.Series) -> Floats:
    if not (types.is_numeric_dtype(column.dtype) or types.is_bool_dtype(column.dtype)):
        column = column.astype(object).where(column.notna(), np.nan)
    return column.to_numpy(dtype=float, na_value=np.nan)


def numbers(
    frame: pd.DataFrame, name: str, elsewhere: str = "drop it", missing: str | None = None, must_vary: bool = False
) -> Floats:
    """A private copy of the values, as doubles without infinities. A column constant but for rounding is constant.

    ``elsewhere`` says what to do with a column that is not numeric. Missing values are kept as NaN, unless ``missing``
    says what to do about them instead. With ``must_vary``, empty and constant columns are refused too. One error
    lists all the columns that are refused.
    """
    values, faults = numbers_and_faults(frame, name, elsewhere, missing, must_vary)
    refuse(faults)
    return values


def numbers_and_faults(
    frame: pd.DataFrame, name: str, elsewhere: str = "drop it", missing: str | None = None, must_vary: bool = False
) -> tuple[Floats, list[Advice]]:
    """What `numbers` returns, which means nothing in a faulty column, and what it refuses: each column once."""
    dtypes = frame.dtypes.to_numpy()
    faults: list[Advice] = []
    sound = np.ones(frame.shape[1], dtype=bool)
    if all(isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in set(dtypes)):
        values = frame.to_numpy(dtype=float, copy=True)
    else:
        values = np.zeros(frame.shape, order="F")
        by_type: dict[_WrongType, dict[Any, Any]] = {}
        for j, (label, column) in enumerate(frame.items()):
            found = _wrong_type(column, elsewhere)
            if found is None:
                values[:, j] = _as_numbers(column)
            else:
                wrong_type, cell = found
                by_type.setdefault(wrong_type, {})[label] = cell
                sound[j] = False
        for wrong_type, examples in by_type.items():
            faults += wrong_type.faults(name, examples)
    with np.errstate(all="ignore"):
        finite = np.isfinite(values.sum())
    if not finite:
        infinite = np.isinf(values)
        problem = f"{name} has an infinite value"
        faults += cell_faults(Cause.INFINITE, infinite, frame, problem, "Replace it with a number or NaN.")
        sound &= ~infinite.any(axis=0)
        if missing is not None:
            holes = np.isnan(values) & sound
            faults += cell_faults(Cause.MISSING, holes, frame, f"{name} has a missing value", missing)
            sound &= ~holes.any(axis=0)
        values[:, ~sound] = 0.0
    singles = {dtype for dtype in set(dtypes) if str(dtype).lower() in ("float32", "float[pyarrow]")}
    level_constants(values, sound, 2.0**-52)
    if singles:
        level_constants(values, np.array([dtype in singles for dtype in dtypes]), 2.0**-23)
    if must_vary:
        faults += _flat_faults(values, sound, frame.columns, name)
    return values, faults


def _flat_faults(values: Floats, among: Bools, columns: pd.Index, name: str) -> list[Advice]:
    """The empty and the constant columns of ``values`` (n, p), of those marked in ``among`` (p,)."""
    suspects = np.flatnonzero(among & constant_columns(values[:32]))  # The first rows clear most.
    flat = suspects[constant_columns(values[:, suspects])]
    observed = np.count_nonzero(~np.isnan(values[:, flat]), axis=0)
    single = columns[flat[observed == 1]]
    message = f"{name} has constant columns, with fewer than two observed values: {quoted(single, MOST_NAMED)}."
    return [
        *empty_faults(columns[flat[observed == 0]], name),
        *fault(Cause.TOO_FEW_VALUES, single, f"{message} Drop them."),
        *constant_faults(columns[flat[(observed > 1) & (observed == len(values))]], name),
        *tick_box_faults(columns[flat[(observed > 1) & (observed < len(values))]], name),
    ]


def refuse_cells(wrong: Any, frame: pd.DataFrame, problem: str, remedy: str) -> None:
    """Name the first cell at which ``wrong`` is true, if there is one, and the other columns that have one."""
    if wrong.any():
        message = about_cells(wrong, frame, problem, remedy, most=5)
        raise Refusal.of(message, columns=tuple(frame.columns[wrong.any(axis=0)]))


def check_shape(frame_shape: tuple[int, ...], name: str, rows: int, columns: int) -> None:
    """Refuse a table with fewer rows or variables than a method needs."""
    for found, least, what in zip(frame_shape, (rows, columns), ("rows", "variables")):
        if found < least:
            problem = f" has too few {what}: {found}, and at least {least} are needed."
            raise Refusal.of(Wording(name, "The table"), problem)
