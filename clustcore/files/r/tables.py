"""R's vectors, matrices and data frames as pandas columns and frames."""

from collections.abc import Iterator
from itertools import product
from math import prod
from typing import Any

import numpy as np
import pandas as pd

from clustcore.files.declared import Declared, labelled_codes
from clustcore.files.limits import CELLS, COLUMNS, Allowance
from clustcore.files.r.serialization import NA_INTEGER, Node
from clustcore.files.typed.conversions import whole_numbers

ATOMIC = ("logical", "integer", "double", "complex", "character", "raw")
HAVEN = ("haven_labelled", "haven_labelled_spss", "labelled_spss")
SECONDS = {"secs": 1, "mins": 60, "hours": 3600, "days": 86400, "weeks": 604800}
PERIOD_SECONDS = {"minute": 60, "hour": 3600, "day": 86400, "month": 2629800, "year": 31557600}


def is_frame(node: Node) -> bool:
    return node.kind == "list" and (node.inherits("data.frame") or "row.names" in node.attributes)


def is_vector(node: Node) -> bool:
    """Whether an object has one value in each cell. A ``dist`` is stored as a vector, but is half a matrix."""
    return (node.kind in ATOMIC and not node.inherits("dist")) or (node.kind == "list" and node.inherits("POSIXlt"))


def describe(node: Node) -> str:
    """What R would call an object."""
    if len(shape := node.get("dim")) > 2:
        return f"array of {len(shape)} ways"
    return str(next(iter(node.get("class")), "vector" if node.kind in ATOMIC else node.kind))


def _floats(node: Node) -> Any:
    if node.kind in ("integer", "logical"):
        return np.where(node.values == NA_INTEGER, np.nan, node.values)
    return np.where(np.isnan(node.values), np.nan, node.values)  # R's NA is a signalling NaN, on which NumPy warns.


def _factor(node: Node) -> pd.Categorical:
    levels = ["<NA>" if level is None else str(level) for level in node.get("levels")]
    places, distinct = pd.factorize(np.array(levels, dtype=object))
    codes = np.append(-1, places)[np.where(node.values > 0, node.values, 0).astype(int)]
    return pd.Categorical.from_codes(codes, list(distinct), ordered=node.inherits("ordered"))


def _times(seconds: Any, dtype: str) -> Any:
    return np.where(np.abs(seconds) < 9e12, np.round(seconds * 1e6), np.nan).astype(f"{dtype}[us]")


def _clock_times(node: Node) -> Any:
    second, minute, hour, day, month, year = (_floats(part) for part in node.values[:6])
    first = ((year - 70) * 12 + month).astype("datetime64[M]")
    return first + _times((day - 1) * 86400 + hour * 3600 + minute * 60 + second, "timedelta64")


def _values(node: Node) -> Any:
    if node.kind == "character":
        return np.array(node.values, dtype=object)
    if node.inherits("POSIXlt"):
        return _clock_times(node)
    if node.inherits("factor"):
        return _factor(node)
    if node.inherits("integer64") and node.kind == "double":
        return whole_numbers(node.values.view(np.int64), node.values.view(np.int64) == -(2**63))
    if node.inherits("Date", "POSIXct"):
        return _times(_floats(node) * (86400 if node.inherits("Date") else 1), "datetime64")
    if node.inherits("difftime", "ITime", "Duration", "Interval"):
        return _times(_floats(node) * SECONDS[next(iter(node.get("units")), "secs")], "timedelta64")
    if node.inherits("Period"):  # lubridate keeps only the seconds in the vector itself.
        larger = sum(_floats(node.attributes[unit]) * size for unit, size in PERIOD_SECONDS.items())
        return _times(_floats(node) + larger, "timedelta64")
    if node.kind in ("double", "complex"):
        return _floats(node)
    values = node.values.astype(np.int64)
    missing = values == NA_INTEGER
    if node.kind == "logical":
        return pd.arrays.BooleanArray(values != 0, missing) if missing.any() else values != 0
    return whole_numbers(values, missing)


def vector(node: Node) -> Any:
    """The values of a vector, matrix or array, down the columns, with haven's user-missing codes as missing."""
    values = _values(node)
    if not node.inherits(*HAVEN):
        return values
    column = pd.Series(values)
    missing = column.isin([*node.get("na_values"), ""])
    if len(limits := node.get("na_range")) and node.kind != "character":
        missing |= column.between(*limits)
    return column.mask(missing).to_numpy()


def _cell(node: Node) -> list[Any]:
    if is_vector(node):
        values = vector(node)
        plain = isinstance(values, np.ndarray) and values.dtype.kind in "bif"
        return list((values if plain else pd.Series(values)).tolist())
    if node.kind == "list" and (is_frame(node) or not node.get("class")):
        return [_cell(part) for part in node.values]
    return [] if node.kind == "NULL" else [f"<{describe(node)}>"]


def _cells(node: Node) -> Any:
    if is_vector(node):
        return vector(node)
    parts = node.values if node.kind == "list" else ()
    return np.fromiter(map(_cell, parts), dtype=object, count=len(parts))


def _unlisted(cells: Any, parts: Any) -> Any:
    """The cells of a list as an ordinary column, if each of its ``parts`` is one value and all are of one type."""
    if not all(len(cell) == 1 and is_vector(part) for cell, part in zip(cells, parts)):
        return cells
    values = [None if pd.isna(cell[0]) else cell[0] for cell in cells]
    kind = pd.api.types.infer_dtype(values, skipna=True)
    if kind in ("mixed", "mixed-integer"):
        return cells
    return pd.Series(values, dtype="boolean" if kind == "boolean" and None in values else None)


def _column(node: Node, cells: Any, rows: slice) -> Any:
    """One column of a matrix, which ``rbind`` of lists makes a matrix of lists."""
    return cells[rows] if is_vector(node) or node.kind != "list" else _unlisted(cells[rows], node.values[rows])


def dimnames(node: Node) -> list[list[str | None]]:
    """The labels along each way, empty where there are none."""
    if node.inherits("ftable"):
        ways = [[part.values for part in node.get(side)] for side in ("row.vars", "col.vars")]
        if sum(prod(map(len, way)) for way in ways) > len(node.values) + 1:
            raise ValueError("it has more labels than cells")
        return [["_".join(map(str, levels)) for levels in product(*way)] for way in ways]
    return [list(way.values) for way in node.get("dimnames")] or [[] for _ in node.get("dim")]


def _index(labels: Any, size: int) -> pd.Index:
    return pd.Index(["<NA>" if label is None else label for label in labels]) if len(labels) else pd.RangeIndex(size)


def _row_names(node: Node) -> pd.Index:
    labels = node.get("row.names")
    if not len(labels):  # Some packages leave them out.
        return pd.RangeIndex(len(_cells(node.values[0])) if node.values else 0)
    if isinstance(labels, list):
        return _index(labels, 0)
    if len(labels) == 2 and (labels[0] == NA_INTEGER or np.isnan(labels[0])):  # R's short form of 1..n.
        return pd.RangeIndex(abs(int(labels[1])))
    automatic = np.array_equal(labels, np.arange(1, len(labels) + 1))
    return pd.RangeIndex(len(labels)) if automatic else pd.Index(labels.tolist())


def _matrix_columns(node: Node, allowance: Allowance) -> list[tuple[str | None, Any]]:
    rows, *others = (int(size) for size in node.get("dim"))
    width = prod(others)
    cells = _cells(node)
    if min(rows, *others) < 0 or rows * width != len(cells):
        raise ValueError(f"it claims {rows:,} rows and {width:,} columns, but has {len(cells):,} values")
    allowance.spend(COLUMNS, width)
    labels = dimnames(node)[1] if len(others) == 1 else []
    return [
        (labels[j] if labels else None, _column(node, cells, slice(j * rows, (j + 1) * rows))) for j in range(width)
    ]


def _frame_columns(node: Node, rows: int, allowance: Allowance) -> Iterator[tuple[str, Any]]:
    for place, (name, part) in enumerate(node.members(), 1):
        name = name or f"V{place}"
        if is_frame(part):
            yield from ((f"{name}.{inner}", values) for inner, values in _frame_columns(part, rows, allowance))
        elif len(part.get("dim")) > 1 and part.get("dim")[0] == rows:
            columns = _matrix_columns(part, allowance)
            for j, (inner, values) in enumerate(columns, 1):
                yield (name if len(columns) == 1 else f"{name}.{inner or j}"), values
        elif len(values := _cells(part)) == rows and not part.inherits("vctrs_rcrd"):
            yield name, values
        elif part.kind in ATOMIC and (part.inherits("factor", "Date", "POSIXct") or not len(part.get("class"))):
            raise ValueError(f"it claims {rows:,} rows, but column {name!r} has {len(values):,} values")
        else:  # A class with a storage of its own. As lists it can be dropped, but never taken for data.
            allowance.spend(CELLS, rows)
            yield name, np.fromiter(([f"<{describe(part)}>"] for _ in range(rows)), dtype=object, count=rows)


def _value_labels(column: Node) -> dict[Any, str]:
    """As haven, or foreign's ``read.spss``, keeps them. A factor has its labels as its levels."""
    codes = column.attributes.get("labels") or column.attributes.get("value.labels")
    kinds = ("integer", "double", "character")
    if codes is None or codes.kind not in kinds or column.kind not in kinds or column.inherits("factor"):
        return {}
    numeric = column.kind != "character"
    if not len(codes.get("names")) or numeric != (codes.kind != "character"):
        return {}
    # As cells of the column, so that its user-missing codes become missing.
    of_missing = {key: part for key, part in column.attributes.items() if key in ("class", "na_values", "na_range")}
    as_cells = Node(codes.kind, codes.values, of_missing if column.inherits(*HAVEN) else {})
    return labelled_codes(zip(vector(as_cells), codes.get("names")), numeric)


def declared_by_attributes(node: Node, frame: pd.DataFrame) -> Declared:
    """The labels that haven, Hmisc and foreign give to the columns of a data frame, which was read as ``frame``."""
    if not is_frame(node):
        return {}
    unambiguous = set(frame.columns.drop_duplicates(keep=False))
    columns = {name: part for name, part in node.members() if name in unambiguous}
    names = [name for name, _ in node.members()]
    of_foreign = node.get("variable.labels") if "variable.labels" in node.attributes else node.get("var.labels")
    # R keeps the frame's list when a column is removed, and it then fits no more.
    labels = dict(zip(names, of_foreign)) if len(of_foreign) == len(names) else {}
    labels |= {name: part.get("label")[0] for name, part in columns.items() if len(part.get("label")) == 1}
    return {
        "labels": {name: labels[name] for name in columns if isinstance(labels.get(name), str)},
        "value_labels": {name: _value_labels(part) for name, part in columns.items()},
    }


def table(node: Node, allowance: Allowance, name: str = "V1") -> pd.DataFrame:
    """A data frame, a matrix, or a vector as the one column ``name``."""
    shape = node.get("dim")
    if is_frame(node):
        index = _row_names(node)
        columns = list(_frame_columns(node, len(index), allowance))
    elif len(shape) == 2:
        index = _index(dimnames(node)[0], int(shape[0]))
        columns = [(label or f"V{j}", values) for j, (label, values) in enumerate(_matrix_columns(node, allowance), 1)]
    else:
        columns = [("Freq" if node.inherits("table") else name, vector(node))]
        labels = dimnames(node)[0] if len(shape) else () if node.kind == "list" else node.get("names")
        index = _index(labels, len(columns[0][1]))
    frame = pd.DataFrame({j: values for j, (_, values) in enumerate(columns)}, index=pd.RangeIndex(len(index)))
    frame.index, frame.columns = index, pd.Index([label for label, _ in columns])
    return frame
