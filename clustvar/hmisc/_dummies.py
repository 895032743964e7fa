"""A table as the numeric columns of R's ``model.matrix``, without its intercept."""

from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types
from scipy.linalg import eigh_tridiagonal

from clustcore.base.arrays import Floats
from clustcore.base.checks import quoted
from clustcore.tables.factors import checked_factor
from clustcore.tables.frames import holds_dates, holds_numbers, numbers
from clustvar.hmisc._similarities import check_size


def _polynomials(levels: int) -> Floats:
    """R's ``contr.poly``: the orthonormal polynomials of degree 1, 2, ... at equal steps, (levels, levels - 1)."""
    degree = np.arange(1.0, levels)
    # They are the eigenvectors of the matrix of their three-term recurrence.
    recurrence = degree / 2 * np.sqrt((levels**2 - degree**2) / (4 * degree**2 - 1))
    _, vectors = eigh_tridiagonal(np.zeros(levels), recurrence)
    # Values that are equal in theory must tie when they are ranked.
    return (vectors[1:] * np.sign(vectors[0])).T.round(12)


def _contrasts(column: pd.Series, levels: list[str]) -> tuple[Floats, list[str]]:
    """The values (levels, levels - 1) that stand for each level of a factor, and the names of those columns."""
    if getattr(column.dtype, "ordered", False):
        endings = [".L", ".Q", ".C", *(f"^{degree}" for degree in range(4, len(levels)))]
        return _polynomials(len(levels)), [f"{column.name}{ending}" for ending in endings[: len(levels) - 1]]
    return np.eye(len(levels))[:, 1:], [f"{column.name}{level}" for level in levels[1:]]


def _is_logical(column: pd.Series) -> bool:
    return types.infer_dtype(column, skipna=True) == "boolean"


def with_dummies(frame: pd.DataFrame) -> tuple[Floats, pd.Index, pd.Index]:
    """The values (n, p), their names, and the column that each comes from. A factor's holes are in all its dummies."""
    check_size(len(frame), frame.shape[1], ranks_each_pair=False)
    # `numbers` refuses dates, in the usual words.
    is_factor = [not (holds_numbers(c) or holds_dates(c) or _is_logical(c)) for _, c in frame.items()]
    qualitative = np.array(is_factor, dtype=bool)
    numeric = iter(numbers(frame.loc[:, ~qualitative], "x").T)
    factors = {name: checked_factor(c, "x", keep_order=True) for name, c in frame.loc[:, qualitative].items()}
    width = frame.shape[1] + sum(len(levels) - 2 for _, levels in factors.values())
    check_size(len(frame), width, ranks_each_pair=False)

    blocks = []
    names: list[Any] = []
    for name, column in frame.items():
        if name not in factors:
            blocks.append(next(numeric))
            names.append(f"{name}TRUE" if _is_logical(column) else name)
            continue
        codes, levels = factors[name]
        if len(levels) < 2:
            raise ValueError(f"x has a factor with only one level: {quoted([name])}. Drop it.")
        contrasts, new_names = _contrasts(column, levels)
        blocks.append(np.where(codes[:, None] < 0, np.nan, contrasts[codes]))
        names += new_names
    index = pd.Index(names, tupleize_cols=False)
    if index.has_duplicates:
        repeated = quoted(index[index.duplicated()])
        raise ValueError(f"A dummy of x, named by its column and level, has another's name: {repeated}. Rename one.")
    widths = [1 if block.ndim == 1 else block.shape[1] for block in blocks]
    return np.column_stack(blocks), index, frame.columns.repeat(widths)
