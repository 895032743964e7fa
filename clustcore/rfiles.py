"""R's ``.rda`` and ``.rds`` files as ordinary pandas objects."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd


def read_r(path: Path) -> Any:
    """The object in an ``.rds`` file, or a dict of those in an ``.rda`` file."""
    import rdata

    def dated(unit: Any) -> Any:
        return lambda values, _: pd.to_datetime(np.ma.filled(np.ma.asarray(values, dtype=float), np.nan), unit=unit)

    constructors = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": dated("D"), "POSIXct": dated("s")}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of classes such as a tibble's, which rightly fall back to a data frame.
        return _plain(rdata.conversion.convert(rdata.parser.parse_file(path), constructors))


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(name): _plain(part) for name, part in value.items()}
    if getattr(value, "ndim", 0) == 2 and not isinstance(value, pd.DataFrame):
        named = hasattr(value, "to_pandas")
        value = value.to_pandas() if named else pd.DataFrame(value).rename(columns=lambda j: f"V{j + 1}")
    if not isinstance(value, pd.DataFrame):
        return value
    frame = pd.DataFrame({j: _plain_column(value.iloc[:, j]).array for j in range(value.shape[1])})
    frame.index = value.index if isinstance(value.index, pd.RangeIndex) else pd.Index(np.asarray(value.index).tolist())
    return frame.set_axis([str(name) for name in value.columns], axis=1).rename_axis(None)


def _plain_column(column: pd.Series) -> pd.Series:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.cat.rename_categories([str(level) for level in column.cat.categories])
    if pd.api.types.is_integer_dtype(column.dtype):
        return column.astype(float if column.hasnans else np.int64)
    return column
