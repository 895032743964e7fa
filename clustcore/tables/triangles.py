"""A correlation or covariance matrix of which only one triangle is given, as papers print it."""

import numpy as np
import pandas as pd

from clustcore.base.arrays import Bools, Floats
from clustcore.base.checks import warn
from clustcore.columns.cells import holds_numbers

BLANKS = ["", ".", "-", "--", "\N{EN DASH}", "\N{EM DASH}"]


def empty_half(values: Floats) -> Bools | None:
    """The cells on one side of a square matrix's diagonal, if they are all blank or zero and the others are not."""
    blank = np.isnan(values)
    unused = blank | (values == 0)
    below = np.tri(len(values), k=-1, dtype=bool)
    for half in (below, below.T):
        if half.any() and unused[half].all():
            faces_zeros = blank[half].all() and not blank[half.T].any()
            if faces_zeros or not unused[half.T].all():
                return half
    return None


def _squared_up(frame: pd.DataFrame) -> pd.DataFrame:
    """Put back the first or last row and column, which a triangle without its diagonal leaves empty and may omit."""
    rows = list(frame.index)
    columns = list(frame.columns)
    if rows != columns and min(frame.shape) > 1 and frame.index.is_unique:
        for names in (rows, columns, [columns[0], *rows], [rows[0], *columns]):
            parts = (names, names[1:], names[:-1])
            if rows in parts and columns in parts and len(set(names)) == len(names):
                return frame.reindex(index=names, columns=names)
    return frame


def _cells(frame: pd.DataFrame) -> Floats | None:
    """The numbers, with NaN for a blank or a dash; None if a cell holds anything else."""
    if all(isinstance(dtype, np.dtype) and dtype.kind in "iuf" for dtype in set(frame.dtypes)):
        return frame.to_numpy(dtype=float)
    values = np.empty(frame.shape)
    for j, (_, column) in enumerate(frame.items()):
        text = column.astype(str).str.strip()
        blank = column.isna() | text.isin(BLANKS)
        try:
            cells = column if holds_numbers(column) and column.dtype.kind != "c" else text
            values[:, j] = np.where(blank, np.nan, cells.to_numpy(dtype=object)).astype(float)
        except ValueError:
            return None
    return values


def mirrored(frame: pd.DataFrame, name: str) -> pd.DataFrame:
    """The whole matrix if ``frame`` is one triangle of it, with a warning for any guess; otherwise ``frame`` itself."""
    square = _squared_up(frame)
    if square.shape[0] != square.shape[1]:
        return frame
    values = _cells(square)
    half = None if values is None else empty_half(values)
    if values is None or half is None:
        return frame
    guesses = []
    if (values[half] == 0).any():
        side = "above" if half[0, 1] else "below"
        guesses.append(f"the zeros {side} its diagonal are taken as blanks, and filled from the other side")
    like_correlations = not (np.abs(values[half.T]) > 1 + 1e-6).any()
    whole = np.where(half, values.T, values)
    diagonal = np.diag(whole)
    if not np.nan_to_num(diagonal).any():
        if not like_correlations:
            raise ValueError(
                f"{name} is a triangle without a diagonal, and has values beyond 1, so they are not correlations. "
                "If they are covariances, put the variances on the diagonal."
            )
        np.fill_diagonal(whole, 1.0)
        guesses.append("its diagonal is empty, so the values are taken as correlations, with 1 on the diagonal")
    elif like_correlations and not np.allclose(diagonal, 1):
        # Papers also print reliabilities or standard deviations there.
        guesses.append("its diagonal is not 1, so it is taken as variances, and the other values as covariances")
    if guesses:
        warn(f"{name} is triangular: {'; '.join(guesses)}. If that is not what it holds, pass the whole matrix.")
    return pd.DataFrame(whole, index=square.index, columns=square.columns)
