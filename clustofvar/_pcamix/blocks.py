"""The coding of one block at a time: standardised numbers, or indicators of levels."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Advice, Cause, Refusal, Wording
from clustcore.base.arrays import Ints
from clustcore.base.checks import check_flag, check_memory, quoted
from clustcore.columns.cells import encode, level_name
from clustcore.numerics.mixed_coding import Mixed
from clustcore.results.result import Result
from clustcore.tables.frames import as_frame, check_shape, holds_numbers, numbers, refuse_dates


@dataclass(repr=False, eq=False)
class RecodQuant(Result):
    """Numeric columns as :func:`recodquant` codes them.

    Attributes
    ----------
    Z : DataFrame or None
        The standardised columns. A single row cannot be standardised, and gives None.
    g, s : Series
        The means and the standard deviations (with n) of ``Xcod``. ``s`` is None for a single row.
    Xcod : DataFrame
        The data, with means for missing values.
    """

    Z: pd.DataFrame | None
    g: pd.Series
    s: pd.Series | None
    Xcod: pd.DataFrame

    _title = "Recoded numeric data"
    _r_names = "Z g s Xcod"


def recodquant(X: Any) -> RecodQuant:
    """Replace missing values by the means of their columns, then standardise (with n).

    Parameters
    ----------
    X : table of shape (n, p)
        Numeric columns.

    Returns
    -------
    RecodQuant

    Examples
    --------
    >>> from clustofvar import recodquant
    >>> recodquant({"height": [1.5, None, 1.7]}).Xcod
       height
    0     1.5
    1     1.6
    2     1.7
    """
    frame = as_frame(X, "X", prefix="X")
    check_shape(frame.shape, "X", 1, 1)
    values, rows, names = numbers(frame, "X", "pass it to recodqual"), frame.index, frame.columns
    if len(frame) == 1:
        return RecodQuant(None, pd.Series(values[0], names, copy=True), None, pd.DataFrame(values, rows, names))
    mixed = Mixed(values, np.empty((0, len(frame)), dtype=np.intp), np.empty(0, dtype=np.intp))
    mixed.moments.refuse_constant(names, "X")
    return RecodQuant(
        Z=pd.DataFrame(mixed.coded(), rows, names),
        g=pd.Series(mixed.centre, names),
        s=pd.Series(mixed.spread, names),
        Xcod=pd.DataFrame(np.where(np.isnan(values), mixed.centre, values), rows, names),
    )


def _as_factor(column: pd.Series, name: str) -> tuple[Ints, list[str]]:
    """Codes and levels, as R's ``as.factor`` gives them: all of a factor's own, and numbers in their order."""
    refuse_dates(column, name)
    if holds_numbers(column):
        column = column.astype("category")
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes, levels = column.cat.codes.to_numpy(), [level_name(level) for level in column.cat.categories]
    else:
        codes, levels = encode(column)
    if not levels:
        problem = f"{name} has a column with only missing values: {quoted([column.name])}. "
        remedy = Wording("Drop it.", "Leave it out with --drop.")
        raise Refusal(Advice.of(problem, remedy, columns=(column.name,), cause=Cause.EMPTY))
    return codes, levels


def _indicators(data: Any, name: str, rename_level: bool, missing: float, must_vary: bool) -> pd.DataFrame:
    rename_level, frame = check_flag(rename_level, "rename_level"), as_frame(data, name)
    check_shape(frame.shape, name, 1, 1)
    factors = [_as_factor(column, name) for _, column in frame.items()]
    constant = [len(np.unique(codes[codes >= 0])) < 2 for codes, _ in factors]
    if must_vary and len(frame) > 1 and any(constant):
        raise ValueError(f"{name} has constant columns: {quoted(frame.columns[constant])}. Drop them.")
    columns = [
        f"{variable}={level}" if rename_level else level
        for variable, (_, levels) in zip(frame.columns, factors)
        for level in levels
    ]
    check_memory(2 * len(frame) * len(columns), f"The indicators of {name}", "Drop identifiers, or group levels.")
    blocks = [
        np.where(codes[:, None] < 0, missing, codes[:, None] == np.arange(len(found))) for codes, found in factors
    ]
    return pd.DataFrame(np.hstack(blocks), frame.index, columns)


def tab_disjonctif_NA(tab: Any, rename_level: bool = False) -> pd.DataFrame:
    """Build the indicators of qualitative variables. A missing value is NaN in all its variable's columns.

    Parameters
    ----------
    tab : table of shape (n, p)
        Qualitative columns. Numbers are taken as codes. A categorical column keeps the order of its levels, and
        those that do not occur.
    rename_level : bool
        Name the columns ``variable=level``. Otherwise, as in R, several can share a name.

    Returns
    -------
    DataFrame
        One column of 0 and 1 for each level.

    Examples
    --------
    >>> from clustofvar import tab_disjonctif_NA
    >>> tab_disjonctif_NA({"soil": ["clay", None, "sand"]})
       clay  sand
    0   1.0   0.0
    1   NaN   NaN
    2   0.0   1.0
    """
    return _indicators(tab, "tab", rename_level, np.nan, must_vary=False)


def recodqual(X: Any, rename_level: bool = False) -> pd.DataFrame:
    """Build the indicators of qualitative variables. A missing value is 0 in all its variable's columns.

    Parameters
    ----------
    X : table of shape (n, p)
        Qualitative columns, read as in :func:`tab_disjonctif_NA`. None may be constant, unless there is one row.
    rename_level : bool
        Name the columns ``variable=level``. Otherwise, as in R, several can share a name.

    Returns
    -------
    DataFrame
        One column of 0 and 1 for each level.

    Examples
    --------
    >>> from clustofvar import recodqual
    >>> recodqual({"soil": ["clay", None, "sand"]}, rename_level=True)
       soil=clay  soil=sand
    0        1.0        0.0
    1        0.0        0.0
    2        0.0        1.0
    """
    return _indicators(X, "X", rename_level, 0.0, must_vary=True)
