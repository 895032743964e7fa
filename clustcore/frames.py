"""From whatever table a user passes to checked labels and arrays. The user's object is never changed."""

import re
from collections.abc import Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types
from scipy import sparse

from clustcore.arrays import Floats, Ints
from clustcore.checks import check_count, quoted


def _from_columnar(data: Any) -> Any:
    """Convert a Polars or Arrow object; leave anything else as it is."""
    library = type(data).__module__.partition(".")[0]
    if library == "pyarrow":
        return data.to_pandas()
    if library == "dask" or (library == "polars" and hasattr(data, "collect")):
        raise TypeError(f"A lazy {library} table has no values yet: compute or collect it first.")
    if library != "polars":
        return data
    if hasattr(data, "columns"):  # Column by column: Polars' own conversion needs Arrow.
        return pd.DataFrame({column.name: _from_columnar(column) for column in data})
    if data.dtype.is_numeric() or data.dtype.is_temporal():
        return pd.Series(data.to_numpy(), name=data.name)
    kind = str(data.dtype)
    levels = data.dtype.categories.to_list() if kind.startswith("Enum") else None
    dtype = pd.CategoricalDtype(levels) if kind.startswith(("Categorical", "Enum")) else None
    return pd.Series(data.to_list(), name=data.name, dtype=dtype)


def as_frame(data: Any, name: str, prefix: str = "V") -> pd.DataFrame:
    """A data frame with distinct column names. Columns without names are called ``prefix`` and a number."""
    if isinstance(data, str | bytes) or hasattr(data, "__fspath__"):
        raise TypeError(f"{name} must be a table, not the text {data!r}. Read a file with read_table(path).")
    data = _from_columnar(data)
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
    return frame


def _from_array(data: Any, name: str, prefix: str) -> pd.DataFrame:
    if sparse.issparse(data):
        raise TypeError(f"{name} is a sparse matrix, which centring would fill. Pass {name}.toarray().")
    if np.ma.isMaskedArray(data):
        data = np.ma.filled(data.astype(float if data.dtype.kind in "biuf" else object), np.nan)
    try:
        if isinstance(data, Mapping) or getattr(getattr(data, "dtype", None), "names", None):
            return pd.DataFrame(data)
        if np.ndim(data) not in (1, 2):
            raise ValueError(f"it is a {type(data).__name__} with {np.ndim(data)} dimensions")
        frame = pd.DataFrame(data if isinstance(data, list | tuple) else np.asarray(data), copy=False)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be a table of rows and columns: {error}.") from None
    return frame.set_axis([f"{prefix}{j + 1}" for j in range(frame.shape[1])], axis=1, **_NO_COPY)


_NO_COPY: dict[str, Any] = {"copy": False} if pd.__version__.startswith("2.") else {}


def as_series(data: Any, name: str) -> pd.Series:
    """One column of values."""
    frame = as_frame(data, name)
    if frame.shape[1] != 1:
        raise ValueError(f"{name} must be one column of values, but it has {frame.shape[1]}.")
    return frame.iloc[:, 0]


def has_column_names(data: Any) -> bool:
    """Whether the columns of ``data`` carry names of their own."""
    if isinstance(data, pd.Series):
        return data.name is not None
    return hasattr(data, "columns") or isinstance(data, Mapping)


def holds_numbers(column: pd.Series) -> bool:
    """Whether a column is numeric, even if stored as objects. Booleans and categories are not."""
    if types.is_bool_dtype(column.dtype) or isinstance(column.dtype, pd.CategoricalDtype):
        return False
    if types.is_numeric_dtype(column.dtype):
        return True
    return column.dtype == object and types.infer_dtype(column, skipna=True) in (
        "integer", "floating", "mixed-integer-float", "decimal",
    )  # fmt: skip


def holds_dates(column: pd.Series) -> bool:
    """Whether a column holds dates, times or durations."""
    if column.dtype == object:
        return types.infer_dtype(column, skipna=True).startswith(("date", "time", "period"))
    return getattr(column.dtype, "kind", "") in ("m", "M") or isinstance(column.dtype, pd.PeriodDtype)


def refuse_dates(column: pd.Series, name: str) -> None:
    if holds_dates(column):
        raise ValueError(
            f"{name} has a column of dates or times: {column.name!r}. Drop it, or turn it into a number "
            "(days since a start) or a category (the month)."
        )


def _as_numbers(column: pd.Series, name: str, elsewhere: str) -> pd.Series:
    refuse_dates(column, name)
    if isinstance(column.dtype, pd.CategoricalDtype):
        raise ValueError(f"{name} has a categorical column: {column.name!r}. Convert it to numbers, or {elsewhere}.")
    if types.is_complex_dtype(column.dtype):
        raise ValueError(f"{name} has a column of complex numbers: {column.name!r}. Take its real part.")
    if not (types.is_numeric_dtype(column.dtype) or types.is_bool_dtype(column.dtype)):
        text = [value for value in column.dropna().unique() if not isinstance(value, Real | Decimal | np.bool_)]
        if text:
            odd = next((value for value in text if not re.fullmatch(r"[-+\d.eE]+", str(value))), text[0])
            comma = re.fullmatch(r"\s*[-+]?\d+,\d+\s*", str(odd))
            remedy = "Read the file with decimal=','" if comma else "Convert it with pandas.to_numeric"
            raise ValueError(f"{name} has a text column: {column.name!r} (value {odd!r}). {remedy}, or {elsewhere}.")
        column = column.astype(object).where(column.notna(), np.nan)
    return pd.Series(column.to_numpy(dtype=float, na_value=np.nan), index=column.index)


def numbers(frame: pd.DataFrame, name: str, elsewhere: str = "drop it", missing: str | None = None) -> Floats:
    """A private copy of the values, as doubles without infinities.

    ``elsewhere`` says what to do with a column that is not numeric. Missing values are kept as NaN,
    unless ``missing`` says what to do about them instead.
    """
    dtypes = frame.dtypes.to_numpy()
    if all(isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in set(dtypes)):
        values = frame.to_numpy(dtype=float, copy=True)
    else:
        values = np.empty(frame.shape, order="F")
        for j, (_, column) in enumerate(frame.items()):
            values[:, j] = _as_numbers(column, name, elsewhere)
    with np.errstate(all="ignore"):
        if np.isfinite(values.sum()):
            return values
    refuse_cells(np.isinf(values), frame, f"{name} has an infinite value", "Replace it with a number or NaN.")
    if missing is not None:
        refuse_cells(np.isnan(values), frame, f"{name} has a missing value", missing)
    return values


def refuse_cells(wrong: Any, frame: pd.DataFrame, problem: str, remedy: str) -> None:
    """Name the first cell at which ``wrong`` is true, if there is one."""
    if wrong.any():
        column = wrong.any(axis=0).argmax()
        row = wrong[:, column].argmax()
        raise ValueError(
            f"{problem} in column {quoted([frame.columns[column]])}, row {quoted([frame.index[row]])}. {remedy}"
        )


def check_shape(frame_shape: tuple[int, ...], name: str, rows: int, columns: int) -> None:
    """Refuse a table with fewer rows or variables than a method needs."""
    for found, least, what in zip(frame_shape, (rows, columns), ("rows", "variables")):
        if found < least:
            raise ValueError(f"{name} has too few {what}: {found}, and at least {least} are needed.")


def is_labelled(index: pd.Index) -> bool:
    """False for the 0, 1, 2, ... that pandas gives to rows without names."""
    return not (isinstance(index, pd.RangeIndex) and index.start == 0 and index.step == 1)


def common_labels(one: pd.Index, other: pd.Index, one_name: str, other_name: str) -> pd.Index:
    """The labels of two axes that must match, item by item. An axis without labels takes the other's."""
    if len(one) != len(other):
        raise ValueError(f"{other_name} must match {one_name}, but they number {len(other)} and {len(one)}.")
    for bare, named in ((other, one), (one, other)):
        # Against other row numbers the default ones do count: a shuffled table must not slip through.
        shuffled = types.is_integer_dtype(named) and not named.is_monotonic_increasing
        if not is_labelled(bare) and not shuffled:
            return named
    if one.equals(other):
        return one
    texts = [np.array([str(label) for label in index], dtype=object) for index in (one, other)]
    differ = np.flatnonzero(texts[0] != texts[1])
    if len(differ):
        reorder = set(texts[0]) == set(texts[1])
        remedy = "Put them in the same order with .loc" if reorder else "Give them the same labels, or pass an array"
        raise ValueError(
            f"{other_name} must match {one_name}, but at position {differ[0] + 1} their labels are "
            f"{quoted([other[differ[0]]])} and {quoted([one[differ[0]]])}. {remedy}."
        )
    return one


def select_columns(data: Any, columns: pd.Index, name: str) -> pd.DataFrame:
    """New rows with the columns of a fitted model: by name if they have names, else by position."""
    if isinstance(data, pd.Series) and data.index.is_unique and columns.isin(data.index).all():
        data = data.to_frame().T.infer_objects()  # One row, as `frame.iloc[0]` gives it.
    elif not has_column_names(data) and len(columns) > 1 and np.ndim(data) == 1:
        data = [list(data)]
    frame = as_frame(data, name)
    if not has_column_names(data):
        if frame.shape[1] != len(columns):
            raise ValueError(f"{name} has {frame.shape[1]} columns, but the model was fitted on {len(columns)}.")
        return frame.set_axis(columns, axis=1)
    places = frame.columns.get_indexer(columns)
    if (places < 0).any():
        raise ValueError(f"{name} lacks columns that the model was fitted on: {quoted(columns[places < 0])}.")
    return frame.iloc[:, places]


def positions(chosen: Any, name: str, labels: pd.Index) -> Ints:
    """Items given by number from 1, as in R, or by name; as positions from 0."""
    found = []
    for item in np.ravel(np.array(chosen, dtype=object)):
        if not isinstance(item, str):
            found.append(check_count(item, f"Each number in {name}", high=len(labels)) - 1)
        elif item in labels:
            found += np.flatnonzero(labels == item).tolist()
        else:
            raise ValueError(f"{name} names {item!r}, which is not among {quoted(labels)}.")
    return np.array(found, dtype=np.intp)


def check_partition(partition: Any, name: str, variables: pd.Index, what: str = "variables") -> Ints:
    """Cluster numbers 1, ..., k, one per variable, as labels from 0. A Series is matched by name."""
    series = as_series(np.squeeze(partition) if isinstance(partition, pd.DataFrame) else partition, name)
    if len(series) != len(variables):
        raise ValueError(f"{name} must give a cluster to each of the {len(variables)} {what}, not {len(series)}.")
    if series.index.is_unique and variables.isin(series.index).all():
        series = series.iloc[series.index.get_indexer(variables)]
    common_labels(variables, series.index, f"the {what}", f"The labels of {name}")
    labels = np.array([check_count(value, f"Each cluster number in {name}", high=len(series)) for value in series])
    unused = np.setdiff1d(np.arange(1, labels.max() + 1), labels)
    if len(unused):
        raise ValueError(f"{name} must number its clusters from 1 to k without gaps, but skips {quoted(unused)}.")
    return labels - 1


def check_weights(weights: Any, name: str, columns: pd.Index, positive: bool = False) -> Floats:
    """One weight per column, all 1 by default. A Series is matched by name."""
    if weights is None:
        return np.ones(len(columns))
    values = numbers(select_columns(weights, columns, name), name, missing="Give a weight to each column.").ravel()
    if len(values) != len(columns) or (values < 0).any() or not (values.all() if positive else values.any()):
        rule = "positive" if positive else "not negative, and not all zero"
        raise ValueError(f"{name} must be {len(columns)} weights, one per column and {rule}.")
    return values
