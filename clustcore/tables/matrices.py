"""A covariance or correlation matrix, given in place of rows."""

from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Caution, Wording
from clustcore.base.arrays import Floats
from clustcore.base.checks import quoted, warn
from clustcore.tables.frames import as_frame, holds_numbers, numbers
from clustcore.tables.matching import Axis, common_axis, has_row_labels
from clustcore.tables.triangles import empty_half, mirrored


def _square(frame: pd.DataFrame) -> tuple[Floats, bool] | None:
    """The numbers of a square table, with rows in the order of the columns, and whether their labels agree as given."""
    n, p = frame.shape
    if n < 2 or p not in (n, n + 1):
        return None
    square = frame.iloc[:, p - n :]  # A file's first column may hold the names.
    if not all(holds_numbers(column) for _, column in square.items()) or (p > n and holds_numbers(frame.iloc[:, 0])):
        return None
    if any(dtype.kind == "c" for dtype in square.dtypes):
        return None
    values = square.to_numpy(dtype=float, na_value=np.nan)
    rows, columns = square.index.map(str), square.columns.map(str)
    if columns.is_unique and set(rows) == set(columns) and not rows.equals(columns):
        values = values[rows.get_indexer(columns)]
    return None if np.isinf(values).any() else (values, p == n and rows.equals(columns))


def _symmetric(values: Floats) -> bool:
    slack = 1e-12 * np.nansum(np.abs(np.diag(values)))
    return all(np.allclose(values[part], values.T[part], 1e-6, slack, equal_nan=True) for part in (0, slice(None)))


def is_labelled_matrix(x: Any, frame: pd.DataFrame) -> bool:
    """Whether the ``frame`` made from ``x`` is symmetric or triangular, with the same labels on both axes."""
    square = _square(frame) if has_row_labels(x) else None
    if square is None or not square[1]:
        return False
    # Row numbers equal column numbers in any square table, so a triangle needs real names to count.
    return _symmetric(square[0]) or (frame.columns.dtype.kind not in "iu" and empty_half(square[0]) is not None)


def warn_if_matrix(frame: pd.DataFrame, name: str, remedy: str | Wording = "use hclustvar2") -> None:
    """Warn if a table that is taken as rows is symmetric or triangular, or looks like correlations."""
    if (square := _square(frame)) is None:
        return
    values = square[0]
    if np.count_nonzero(values) == np.count_nonzero(np.diag(values)):  # More likely indicators of single rows.
        return
    correlations = np.allclose(np.diag(values), 1) and not (np.abs(values) > 1 + 1e-6).any()
    triangular = len(values) > 3 and empty_half(values) is not None  # A smaller table can be so by chance.
    if _symmetric(values) or correlations or triangular:
        problem = " looks like a correlation or covariance matrix, but is taken as rows of observations. If it is one, "
        for_commands = "use clustvar --matrix, with --method hclustvar or varclus"
        instead = Wording(remedy, for_commands) if isinstance(remedy, str) else remedy
        warn(Caution.of(Wording(name, "The table"), problem, instead, "."))


def symmetric_matrix(x: Any, name: str = "x", for_rows: str = "use hclustvar") -> tuple[Floats, pd.Index]:
    """Check a covariance or correlation matrix, or one triangle of it, and return it whole with its names."""
    frame = mirrored(as_frame(x, name), name)
    advice = f"Pass a covariance or correlation matrix, such as X.corr(); for raw data {for_rows}."
    if frame.shape[0] != frame.shape[1]:
        raise ValueError(f"{name} must be square and symmetric, but its shape is {frame.shape}. {advice}")
    matrix, names = numbers(frame, name, missing="Drop the variable, which may be constant."), frame.columns
    if has_row_labels(x) and set(frame.index) == set(names):
        common_axis(Axis(frame.index), Axis(names), "its rows", f"The columns of {name}")
    variances = np.diag(matrix)
    if (variances <= 0).any():
        raise ValueError(
            f"{name} has no positive variance on its diagonal for {quoted(names[variances <= 0])}. {advice}"
        )
    uneven = np.abs(matrix - matrix.T) > 1e-6 * np.outer(np.sqrt(variances), np.sqrt(variances))
    if uneven.any():
        i, j = np.argwhere(uneven)[0]
        raise ValueError(
            f"{name} is not symmetric: {quoted(names[[i, j]])} have {matrix[i, j]:g} and {matrix[j, i]:g}. {advice}"
        )
    return (matrix + matrix.T) / 2, names
