"""A covariance or correlation matrix, given in place of rows."""

from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats
from clustcore.base.checks import quoted
from clustcore.tables.frames import as_frame, numbers
from clustcore.tables.matching import Axis, common_axis, has_row_labels


def symmetric_matrix(x: Any, name: str = "x", for_rows: str = "use hclustvar") -> tuple[Floats, pd.Index]:
    """Check a covariance or correlation matrix, and return it with the names of its variables."""
    frame = as_frame(x, name)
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
