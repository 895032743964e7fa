"""Every column of a mixed table that cannot be clustered, found in one pass."""

import numpy as np
import pandas as pd

from clustcore.base.advice import Advice
from clustcore.base.arrays import Bools
from clustcore.columns.cells import holds_numbers
from clustcore.tables.factors import checked_factors
from clustcore.tables.frames import collection_faults, numbers_and_faults


def numeric_mask(frame: pd.DataFrame) -> Bools:
    """Which columns hold numbers. The types settle most, which is quick on a wide table."""
    numeric = np.array([isinstance(dtype, np.dtype) and dtype.kind in "iuf" for dtype in frame.dtypes], dtype=bool)
    for j in np.flatnonzero(~numeric):
        numeric[j] = holds_numbers(frame.iloc[:, j])
    return numeric


def table_faults(frame: pd.DataFrame, name: str, must_vary: bool = True) -> list[Advice]:
    """The faults of the numeric columns, and those of the others as factors. ``must_vary`` is for the former."""
    faults = collection_faults(frame, name)
    frame = frame.loc[:, ~frame.columns.isin([column for advice in faults for column in advice.columns])]
    numeric = numeric_mask(frame)
    faults += numbers_and_faults(frame.loc[:, numeric], name, must_vary=must_vary)[1]
    return faults + checked_factors(frame.loc[:, ~numeric], name)[1]
