"""Parquet (``.parquet``, ``.pq``, or a folder of such files) and Feather or Arrow (``.feather``, ``.arrow``).

They need the extra ``parquet``, which installs pyarrow. Decimals become floats and dictionaries become categories.
Integers with holes become floats, unless that would round a value. The cells of nested columns are lists or dicts.
Row names and categorical columns that pandas saved come back.

The files of a folder are stacked in the order of their names, numbers by value. A column that some of them lack is
missing there, and subfolders such as ``site=Albi`` become columns. Files of another kind, such as a README, are left
out with a warning.
"""

import re
from itertools import islice
from json import JSONDecodeError
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
import pandas as pd

from clustcore.base.checks import quoted, warn
from clustcore.files.declared import declare
from clustcore.files.limits import BINARY, CELLS, Allowance, LimitError, explained
from clustcore.files.typed.conversions import whole_numbers
from clustcore.files.typed.metadata import declared_by_pandas

SUFFIXES = (".parquet", ".pq", ".feather", ".arrow")
# Besides Arrow's own errors: what a damaged description of pandas' columns leads to.
DAMAGE = (
    OSError,
    UnicodeError,
    JSONDecodeError,
    LookupError,
    TypeError,
    AttributeError,
    OverflowError,
    MemoryError,
    RecursionError,
)
STARTS = (b"PAR1", b"ARRO", b"FEA1", b"\xff\xff\xff\xff")


def _in_order(file: Path) -> list[Any]:
    return [int(part) if place % 2 else part for place, part in enumerate(re.split(r"(\d+)", file.as_posix()))]


def _partition_keys(file: Path) -> dict[str, str | None]:
    pairs = (map(unquote, folder.split("=", 1)) for folder in file.parts[:-1] if "=" in folder)
    return {key: None if value == "__HIVE_DEFAULT_PARTITION__" else value for key, value in pairs}


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(4)


def _folder(path: Path) -> tuple[Any, Allowance]:
    """Arrow's own reader of folders keeps only the first file's columns, and reads the keys 01 and 1 as one."""
    import pyarrow as pa

    found = sorted((file.relative_to(path) for file in path.rglob("*") if file.is_file()), key=_in_order)
    files = [file for file in found if not any(part[0] in "._" and "=" not in part for part in file.parts)]
    others = [file for file in files if file.suffix.lower() not in SUFFIXES and _start(path / file) not in STARTS]
    files = sorted(set(files) - set(others), key=_in_order)
    if not files:
        raise ValueError("The folder holds no Parquet file. Pass the path of a file.")
    if others:
        warn(f"{path.name}: {quoted([file.as_posix() for file in others])} is not Parquet, and was left out.")
    allowance = Allowance(sum((path / file).stat().st_size for file in files))
    parts = [_file(path / file, allowance) for file in files]
    keys = [_partition_keys(file) for file in files]
    table = pa.concat_tables(parts, promote_options="permissive")
    owners = np.repeat(range(len(parts)), [part.num_rows for part in parts])
    for key in dict.fromkeys(key for given in keys for key in given if key not in table.column_names):
        texts = [given.get(key) for given in keys]
        whole = all(text is None or re.fullmatch(r"0|-?[1-9][0-9]{0,17}", text) for text in texts)
        table = table.append_column(key, pa.array(texts).cast(pa.int64() if whole else pa.string()).take(owners))
    return table, allowance


def _bytes_in_row(schema: Any) -> int:
    """What a row takes in pandas, apart from its texts. Integers of any width become 64 bits."""
    import pyarrow as pa

    narrow = {pa.bool_(): 1, pa.float32(): 4}
    return sum(next((size for other, size in narrow.items() if kind == other), 8) for kind in schema.types)


def _observe(part: Any, size: int, allowance: Allowance) -> None:
    """Show the allowance the values of a few columns of a table or a batch, which stands for ``size`` bytes."""
    places = range(0, part.num_columns, part.num_columns // 30 + 1)
    for place in places:
        column = part.column(place)
        for chunk in getattr(column, "chunks", [column])[:1]:
            values = chunk.buffers()[-1]
            sample = b"" if values is None else values[: 2**18].to_pybytes()
            allowance.observe(sample, size // len(places))


def _parquet(source: Any, allowance: Allowance) -> Any:
    from pyarrow import parquet

    file = parquet.ParquetFile(source)
    groups = [file.metadata.row_group(place) for place in range(file.num_row_groups)]
    rows = sum(group.num_rows for group in groups)
    row_size = _bytes_in_row(file.schema_arrow)
    size = max(rows * row_size, sum(group.total_byte_size for group in groups))
    if size > allowance.most(BINARY):  # The first rows may yet show that the values vary.
        for batch in islice(file.iter_batches(max(1, min(2**16, 2**27 // max(row_size, 1)))), 1):
            _observe(batch, size, allowance)
    allowance.check(BINARY, size)
    table = file.read()
    if table.num_columns and table.num_rows != rows:
        raise OSError(f"it claims {rows:,} rows, but has {table.num_rows:,}")
    return table


def _file(path: Path, allowance: Allowance) -> Any:
    import pyarrow as pa
    from pyarrow import feather

    def counted(part: Any) -> Any:
        # A column of nulls takes no room in Arrow, however long it is.
        size = max(part.get_total_buffer_size(), part.num_rows * _bytes_in_row(part.schema))
        _observe(part, size, allowance)
        allowance.spend(BINARY, size)
        return part

    start = _start(path)
    with pa.OSFile(str(path)) as source:
        if start == b"ARRO":
            reader = pa.ipc.open_file(source)
            batches = map(reader.get_batch, range(reader.num_record_batches))
            table = pa.Table.from_batches(map(counted, batches), reader.schema)
        elif start == b"\xff\xff\xff\xff":
            reader = pa.ipc.open_stream(source)
            table = pa.Table.from_batches(map(counted, reader), reader.schema)
        else:
            table = counted(feather.read_table(source) if start == b"FEA1" else _parquet(source, allowance))
    table.validate(full=True)  # Arrow trusts a file's offsets, and a wrong one would crash Python.
    return table


def _periods(values: Any, dtype: str) -> pd.Series:
    """pandas stores a month or a quarter as its number since 1970."""
    import pyarrow as pa

    if isinstance(values.type, pa.BaseExtensionType):
        values = pa.chunked_array([chunk.storage for chunk in values.chunks], pa.int64())
    ordinals = values.fill_null(pd.NaT.value).to_numpy().copy()
    return pd.Series(pd.arrays.PeriodArray(ordinals, dtype=pd.api.types.pandas_dtype(dtype)))


def _column(values: Any, categorical: bool) -> pd.Series:
    import pyarrow as pa

    kind = values.type
    if pa.types.is_nested(kind):
        return pd.Series(np.fromiter(values.to_pylist(), dtype=object, count=len(values)))
    if pa.types.is_decimal(kind):  # Arrow's direct cast can miss the nearest float.
        values = values.cast(pa.string()).cast(pa.float64())
    elif pa.types.is_null(kind) or pa.types.is_float16(kind):
        return pd.Series(values.to_numpy(), dtype=float)
    elif pa.types.is_boolean(kind) and values.null_count and not categorical:
        return pd.Series(values.to_pylist(), dtype="boolean")
    elif pa.types.is_integer(kind) and not categorical:
        whole = values.fill_null(0).to_numpy().astype(np.uint64 if kind == pa.uint64() else np.int64)
        return pd.Series(whole_numbers(whole, values.is_null().to_numpy()))
    if categorical and not pa.types.is_dictionary(values.type):  # Parquet keeps dictionaries of text only.
        return pd.Series(pd.Categorical(values.to_pylist()))
    return values.to_pandas()


def _inner_cells(array: Any) -> int:
    """How many Python objects the cells of a nested array become."""
    import pyarrow as pa

    if pa.types.is_struct(array.type):
        return len(array) + sum(map(_inner_cells, array.flatten()))
    return len(array) + (_inner_cells(array.values) if hasattr(array, "values") else 0)


def _frame(table: Any, allowance: Allowance) -> pd.DataFrame:
    saved = table.schema.pandas_metadata or {}
    described = {column.get("field_name", column["name"]): column for column in saved.get("columns", [])}
    columns, names, labels = [], [], []
    for name, values in zip(table.column_names, table.columns):
        about = described.get(name, {})
        if values.type.num_fields:
            allowance.spend(CELLS, max(map(_inner_cells, values.chunks), default=0))
        if str(about.get("numpy_type")).startswith("period["):
            column = _periods(values, about["numpy_type"])
        else:
            column = _column(values, about.get("pandas_type") == "categorical")
        if isinstance(column.dtype, pd.CategoricalDtype) and (about.get("metadata") or {}).get("ordered"):
            column = column.cat.as_ordered()
        if name in saved.get("index_columns", []):
            labels.append(pd.Index(column).rename(about.get("name")))
        else:
            columns.append(column)
            names.append(name)
    frame = pd.DataFrame(dict(enumerate(columns)), index=pd.RangeIndex(table.num_rows))
    frame.columns = pd.Index(names)
    for index in saved.get("index_columns", []):
        if isinstance(index, dict) and len(rows := range(index["start"], index["stop"], index["step"])) == len(frame):
            labels.append(pd.RangeIndex(rows, name=index["name"]))
    if labels:
        frame.index = labels[0] if len(labels) == 1 else pd.MultiIndex.from_arrays(labels)
    declare(frame, declared_by_pandas(frame, table.schema))
    return frame


def read_arrow(path: Path, size: int | None = None) -> pd.DataFrame:
    """The table in a Parquet, Feather or Arrow file, or in a folder of Parquet files. Column names may repeat.

    ``size`` is that of the archive from which the file came, if any. It sets the limits of reading.
    """
    try:
        import pyarrow as pa
    except ImportError:
        raise ImportError("Parquet and Feather need the extra 'parquet': pip install 'clustvar[parquet]'.") from None
    try:
        if path.is_dir():
            return _frame(*_folder(path))
        allowance = Allowance(size or path.stat().st_size)
        return _frame(_file(path, allowance), allowance)
    except (FileNotFoundError, PermissionError, LimitError):
        raise
    except (pa.ArrowException, *DAMAGE) as error:
        raise ValueError(
            f"It cannot be read as Parquet or Feather ({explained(error)}). Copy it again, or export the table as CSV."
        ) from None
