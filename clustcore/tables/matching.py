"""Pairing the items of two inputs: by name if both have names, and by position if one is an array or a list."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from clustcore.base.advice import ArgumentName, Refusal, Wording
from clustcore.base.arrays import Bools, Floats, Ints
from clustcore.base.checks import check_count, dimensions, listed, quoted, warn
from clustcore.tables.frames import as_frame, as_series, numbers, refuse_cells


@dataclass(frozen=True)
class Axis:
    """The labels of rows or of columns, and whether the user gave them. Those of an array are made up.

    If some rows were left out, ``whole`` is the axis that the user passed, and ``kept`` says which of it remain.
    """

    labels: pd.Index
    given: bool = True
    whole: "Axis | None" = None
    kept: Bools = None

    def keeping(self, kept: Bools) -> "Axis":
        return self if kept.all() else Axis(self.labels[kept], self.given, self, kept)

    def __len__(self) -> int:
        return len(self.labels)


def has_column_names(data: Any) -> bool:
    """Whether the columns of ``data`` carry names of their own."""
    if isinstance(data, pd.Series):
        return data.name is not None
    if hasattr(data, "dims"):
        return data.ndim == 2 and data.dims[1] in data.indexes
    fields = getattr(getattr(data, "dtype", None), "names", None)
    return hasattr(data, "columns") or isinstance(data, Mapping) or bool(fields)


def has_row_labels(data: Any) -> bool:
    """Whether the rows of ``data`` carry labels of their own, if only pandas' 0, 1, 2, ..."""
    if isinstance(data, Mapping):
        return any(isinstance(column, pd.Series | Mapping) for column in data.values())
    if hasattr(data, "dims"):
        return data.dims[0] in data.indexes
    return isinstance(data, pd.Series | pd.DataFrame)


def rows_of(data: Any, frame: pd.DataFrame | pd.Series) -> Axis:
    """The rows of the ``frame`` that was made from a user's ``data``."""
    return Axis(frame.index, has_row_labels(data))


def columns_of(data: Any, frame: pd.DataFrame) -> Axis:
    """The columns of the ``frame`` that was made from a user's ``data``."""
    return Axis(frame.columns, has_column_names(data))


def is_labelled(index: pd.Index) -> bool:
    """False for the 0, 1, 2, ... that pandas gives to rows without names."""
    return not (isinstance(index, pd.RangeIndex) and index.start == 0 and index.step == 1)


def common_axis(first: Axis, second: Axis, one_name: str, other_name: str) -> Axis:
    """Two axes that must match, item by item. An axis without labels takes the other's."""
    one, other = first.labels, second.labels
    if len(one) != len(other):
        raise ValueError(f"{other_name} must match {one_name}, but they number {len(other)} and {len(one)}.")
    if not (first.given and second.given):
        return second if second.given else first
    for bare, named in ((other, one), (one, other)):
        # Against other row numbers the default ones do count: a shuffled table must not slip through.
        shuffled = types.is_integer_dtype(named) and not named.is_monotonic_increasing
        if not is_labelled(bare) and not shuffled:
            return Axis(named)
    if one.equals(other):
        return first
    texts = [np.array([str(label) for label in index], dtype=object) for index in (one, other)]
    differ = np.flatnonzero(texts[0] != texts[1])
    if len(differ):
        reorder = set(texts[0]) == set(texts[1])
        remedy = "Put them in the same order with .loc" if reorder else "Give them the same labels"
        raise ValueError(
            f"{other_name} must match {one_name}, but at position {differ[0] + 1} their labels are "
            f"{quoted([other[differ[0]]])} and {quoted([one[differ[0]]])}. {remedy}, or pass an array "
            "(.to_numpy()) to go by position."
        )
    return first


def column_for(values: Any, name: str, rows: Axis, what: str = "the rows of X") -> pd.Series:
    """One value for each of the ``rows``, which labels must confirm if there are any."""
    series = as_series(values, name)
    if rows.whole is not None and len(series) != len(rows):
        return column_for(values, name, rows.whole, what)[rows.kept]
    common_axis(rows, rows_of(values, series), what, f"The values of {name}")
    return series


def take_column(value: Any, name: str, *frames: Any, among: str = "X") -> tuple[Any, ...]:
    """The values of the argument ``name``, then the ``frames`` (of pandas or Dask) that hold the variables.

    A text names a column, which then leaves the variables. Anything else comes back as it is, with the whole frames.
    ``among`` is the argument that the frames came from.

    >>> import pandas as pd
    >>> from clustcore.tables.matching import take_column
    >>> weights, frame = take_column("w", "weights", pd.DataFrame({"a": [5, 7], "w": [1, 2]}))
    >>> weights.tolist(), list(frame)
    ([1, 2], ['a'])
    """
    if not isinstance(value, str):
        return value, *frames
    holders = [frame for frame in frames if value in frame.columns]
    if not holders:
        columns = quoted(column for frame in frames for column in frame.columns)
        raise ValueError(f"{name} names {value!r}, which is not among the columns of {among}: {columns}.")
    if len(holders) > 1:
        raise ValueError(f"{name} names {value!r}, but {among} has two such columns. Rename one of them.")
    return holders[0][value], *(frame.drop(columns=value) if frame is holders[0] else frame for frame in frames)


def _names_all(series: pd.Series, items: Axis) -> bool:
    """Whether a user's Series has an entry under each item's name. The row numbers of an array are not names."""
    nameless = not items.given and types.is_integer_dtype(items.labels)
    return not nameless and series.index.is_unique and bool(items.labels.isin(series.index).all())


def one_each(values: Any, name: str, items: Axis, what: str) -> pd.Series:
    """One value per item, in their order. A Series is matched by name, and a list or array by position."""
    if isinstance(values, Mapping):
        values = pd.Series(values)
    elif dimensions(values, name) == 2 and np.shape(values)[0] == 1 and len(items) > 1:
        values = as_frame(values, name).iloc[0] if has_column_names(values) else np.asarray(values)[0]
    series = as_series(values, name)
    if has_row_labels(values) and _names_all(series, items):
        places = series.index.get_indexer(items.labels)
        if not is_labelled(series.index) and (np.diff(places) < 0).any():
            warn(f"{name} is a Series, so its labels 0, 1, ... were matched by name. To go by position, pass a list.")
        return series.iloc[places]
    if len(series) != len(items):
        raise ValueError(f"{name} must have a value for each of the {len(items)} {what}, not {len(series)}.")
    common_axis(items, rows_of(values, series), f"the {what}", f"The labels of {name}")
    return series


def numbers_each(values: Any, name: str, items: Axis, what: str = "columns") -> Floats:
    """`one_each`, for finite numbers."""
    column = one_each(values, name, items, what).to_frame(name)
    return numbers(column, name, "correct it", missing=f"Give a number for each of the {what}.")[:, 0]


def _made_up(columns: pd.Index) -> bool:
    return all(re.fullmatch(rf"(V|X|Xr)\.?{j}", str(name)) for j, name in enumerate(columns, start=1))


def has_columns(data: Any, columns: pd.Index, name: str) -> bool:
    """Whether a table, or one row of it as a Series, has all these columns by name."""
    if isinstance(data, pd.Series) and data.name not in list(columns):
        return _names_all(data, Axis(columns))
    return has_column_names(data) and bool(columns.isin(as_frame(data, name, only=columns).columns).all())


def select_columns(data: Any, columns: pd.Index, name: str, given: bool = True) -> pd.DataFrame:
    """New rows with the columns of a fitted model: by name if both have names, else by position."""
    if isinstance(data, pd.Series) and data.name not in list(columns[:1] if len(columns) == 1 else []):
        if _names_all(data, Axis(columns)):
            data = data.to_frame().T.infer_objects()  # One row, as `frame.iloc[0]` gives it.
        elif len(columns) > 1:
            data = one_each(data, name, Axis(columns, given and not _made_up(columns)), "columns").tolist()
    if not has_column_names(data) and len(columns) > 1 and dimensions(data, name) == 1:
        data = [list(data)]
    frame = as_frame(data, name, only=columns)
    places = frame.columns.get_indexer(columns)
    if has_column_names(data) and (places >= 0).all():
        return frame.iloc[:, places]
    if has_column_names(data) and given:
        if (places >= 0).any() or not _made_up(columns) or frame.shape[1] != len(columns):
            raise ValueError(
                f"{name} lacks columns that the model was fitted on: {quoted(columns[places < 0], whole=True)}. "
                "Rename them, or pass an array (.to_numpy()) to go by position."
            )
        warn(f"The model was fitted on columns without names, so those of {name} are taken in their order.")
    if frame.shape[1] != len(columns):
        raise ValueError(f"{name} has {frame.shape[1]} columns, but the model was fitted on {len(columns)}.")
    return as_frame(frame.set_axis(columns, axis=1), name)


def positions(chosen: Any, name: str, labels: pd.Index) -> Ints:
    """Items given by number from 1, as in R, or by name; as positions from 0."""
    found = []
    each_number = Wording(f"Each number in {name}", f"Each number in --{name.replace('_', '-')}")
    for item in listed(chosen, name):
        if not isinstance(item, str):
            found.append(check_count(item, each_number, high=len(labels)) - 1)
        elif item in labels:
            found += np.flatnonzero(labels == item).tolist()
        else:
            raise Refusal.of(ArgumentName(name), f" names {item!r}, which is not among {quoted(labels, whole=True)}.")
    return np.array(found, dtype=np.intp)


def check_partition(partition: Any, name: str, variables: Axis, what: str = "variables") -> Ints:
    """Cluster numbers 1, ..., k, one per variable, as labels from 0."""
    series = one_each(partition, name, variables, what)
    labels = np.array([check_count(value, f"Each cluster number in {name}", high=len(series)) for value in series])
    unused = np.setdiff1d(np.arange(1, labels.max() + 1), labels)
    if len(unused):
        raise ValueError(f"{name} must number its clusters from 1 to k without gaps, but skips {quoted(unused)}.")
    return labels - 1


def check_weights(weights: Any, name: str, items: Axis, positive: bool = False, what: str = "columns") -> Floats:
    """One weight per item, all 1 by default."""
    if weights is None:
        return np.ones(len(items))
    values = numbers_each(weights, name, items, what)
    if (values < 0).any() or not (values.all() if positive else values.any()):
        raise ValueError(f"{name} must be {'positive' if positive else 'zero or more, and not all zero'}.")
    return values


def own_name(values: Any, otherwise: str) -> Any:
    """The name that the user gave to a column, for a message."""
    name = values.columns[0] if isinstance(values, pd.DataFrame) else getattr(values, "name", None)
    return otherwise if name is None or name == "" else name


def row_weights(weights: Any, rows: Axis, name: str = "weights", what: str = "the rows of X") -> Floats:
    """One weight for each row: none negative or missing, and not all zero."""
    frame = column_for(weights, name, rows, what).set_axis(rows.labels).to_frame(own_name(weights, name))
    values = numbers(frame, name, "correct it", missing="Give the row a weight, or 0 to leave it out.")
    refuse_cells(values < 0, frame, f"{name} has a negative value", "Give the row a weight, or 0 to leave it out.")
    if not values.any():
        raise ValueError(f"{name} are all zero, which leaves no rows.")
    return values[:, 0]
