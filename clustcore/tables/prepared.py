"""A table whose columns were read, as a frame that any method takes."""

from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats
from clustcore.columns.reading import Kind, ReadColumns, Reading


def _column(values: Floats, reading: Reading) -> Any:
    if reading.kind != Kind.CATEGORY:
        return values
    return pd.Categorical.from_codes(np.nan_to_num(values, nan=-1).astype(int), pd.Index(reading.levels))


def prepared_frame(read: ReadColumns, rows: pd.Index) -> pd.DataFrame:
    """The columns that are not left out. Categories are categorical, and all others are numbers."""
    cells = {j: _column(values, read.readings[j]) for j, values in zip(read.used, read.values.T)}
    return pd.DataFrame(cells, index=rows).set_axis(read.names[read.used], axis=1)


def prepared_categories(data: Any) -> list[Any]:
    """The columns of a frame that ``clustvar.prepare`` made categories, and that still are."""
    names = data.attrs.get("categories") if isinstance(data, pd.DataFrame) else None
    if not isinstance(names, dict):
        return []
    return [name for name, dtype in data.dtypes.items() if isinstance(dtype, pd.CategoricalDtype) and name in names]
