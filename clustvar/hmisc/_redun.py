"""`redun`: from a user's table to its terms, and from the steps to the labelled result."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from clustcore.association.correlation import LEAST_ROWS
from clustcore.base.advice import Refusal
from clustcore.base.arrays import Floats
from clustcore.base.checks import check_choice, check_count, check_flag, check_number, listed, quoted, warn
from clustcore.numerics.rounding import constant_columns
from clustcore.numerics.threads import one_thread
from clustcore.results.calls import noting_call, this_call
from clustcore.results.result import Named
from clustcore.tables.coding import split_columns
from clustcore.tables.factors import checked_factor
from clustcore.tables.frames import as_frame, check_shape, numbers
from clustcore.tables.matrices import warn_if_matrix
from clustvar._prune.inverse import MOST_UPDATED, basis, check_size, dummies, standardised
from clustvar.hmisc._elimination import Term, eliminate
from clustvar.hmisc._redundancy import Redun
from clustvar.hmisc._splines import LEAST_KNOTS, knots_for, spline

MOST_KNOTS = 100


class _Column(NamedTuple):
    """A variable's numbers or level numbers (n,) on the complete rows, and how they are to be coded."""

    values: np.ndarray
    vtype: str
    df: int
    knots: Floats = np.empty(0)


@noting_call
def redun(
    data: Any,
    r2: float = 0.9,
    type: str = "ordinary",
    nk: int = 3,
    tlinear: bool = True,
    allcat: bool = False,
    minfreq: int = 0,
    *,
    linear: Any = None,
) -> Redun:
    """Find the variables that the others predict, as R's ``Hmisc::redun(~ ., data)`` does.

    Each variable is predicted from splines of the other numeric variables and dummies of the qualitative ones. The
    best predicted is removed, and this is repeated until none reaches ``r2``, or until a removal would take an earlier
    one below it. Of equally predictable variables, such as a total and its parts, the first is removed.
    Rows with a missing value are left out.

    Parameters
    ----------
    data : table of shape (n, p)
        Numeric and qualitative columns. Splines and dummies may come to 2,000 columns.
    r2 : float
        The R² at which a variable is redundant, from 0 to 1.
    type : {"ordinary", "adjusted"}
        The kind of R².
    nk : int
        The number of knots of the restricted cubic splines: 3 or more, or 0 for straight lines. A column with too
        few values for three knots is taken as linear, with a warning.
    tlinear : bool
        Whether a numeric variable is predicted as it is. Otherwise its best predicted spline counts, as the best
        predicted scoring of its levels always does for a qualitative one.
    allcat : bool
        Whether each level of a qualitative variable, other than the first, must be redundant too.
    minfreq : int
        A binary or qualitative variable is set apart unless two of its levels have this many rows. With ``allcat``,
        rarer levels need not be redundant.
    linear : name or list of names, optional
        Numeric columns that get no spline, as with ``I(x)`` in R's formula. They keep their names. As in R, a
        qualitative column stays qualitative.

    Returns
    -------
    Redun
        The variables that stay ``In``, those that go ``Out``, and their R².

    Notes
    -----
    Of equally predictable variables, such as a total and its parts, the first is removed.

    Examples
    --------
    >>> from clustvar import data
    >>> from clustvar.hmisc import redun
    >>> result = redun(data("decathlon").iloc[:, :12])
    >>> result.Out
    ['Points', 'Rank']
    """
    r2 = check_number(r2, "r2", 0, 1)
    type = check_choice(type, "type", ("ordinary", "adjusted"))
    nk = check_count(nk, "nk", low=0, high=MOST_KNOTS)
    if 0 < nk < LEAST_KNOTS:
        raise ValueError(f"nk must be 0, for straight lines, or at least {LEAST_KNOTS}, not {nk}.")
    tlinear = check_flag(tlinear, "tlinear")
    allcat = check_flag(allcat, "allcat")
    minfreq = check_count(minfreq, "minfreq", low=0)
    frame = as_frame(data, "data")
    check_shape(frame.shape, "data", LEAST_ROWS, 2)
    check_size(frame.shape, MOST_UPDATED, "data")
    warn_if_matrix(frame, "data", "pass the table that it was made from")
    straight = _linear_names(linear, frame.columns)
    complete, na_action = _complete(frame if isinstance(data, pd.DataFrame) else frame.infer_objects())
    columns, cat_levels = _columns(complete, nk, minfreq, straight)
    _check_room(len(complete), list(columns.values()), type)
    with one_thread():
        terms = [_term(column, tlinear, allcat, minfreq) for column in columns.values()]
        steps = eliminate(terms, r2, type == "adjusted")

    names = frame.columns[[name in columns for name in frame.columns]]
    out = names[steps.removed]
    return Redun(
        call=this_call(),
        In=list(names.delete(steps.removed)),
        Out=list(out),
        toofew=[name for name in frame.columns if name not in columns],
        rsquared=pd.Series(steps.rsquared, out, dtype=float),
        r2later=Named({name: pd.Series(row, out[: len(row)], dtype=float) for name, row in zip(out, steps.later)}),
        rsq1=pd.Series(steps.first, names),
        n=len(complete),
        p=len(names),
        na_action=na_action,
        vtype=pd.Series([column.vtype for column in columns.values()], names),
        tlinear=tlinear,
        allcat=allcat,
        minfreq=minfreq,
        nk=nk,
        df=pd.Series([column.df for column in columns.values()], names),
        cat_levels=cat_levels,
        r2=r2,
        type=type,
    )


def _linear_names(linear: Any, columns: pd.Index) -> list[Any]:
    names = [] if linear is None else listed(linear, "linear")
    unknown = [name for name in names if isinstance(name, bool) or name not in columns]
    if unknown:
        raise Refusal(
            f"linear has {quoted(unknown)}, but must name columns of data: {quoted(columns, whole=True)}. "
            "To make every column linear, pass nk=0."
        )
    return names


def _complete(frame: pd.DataFrame) -> tuple[pd.DataFrame, Named]:
    """The rows without a missing value, and a record of the others."""
    holes = frame.isna()
    nmiss = holes.sum()
    omitted = holes.to_numpy().any(axis=1)
    if (~omitted).sum() < LEAST_ROWS:
        most = nmiss[nmiss > 0].sort_values(ascending=False, kind="stable").index
        raise ValueError(
            f"redun uses complete rows, and data has only {(~omitted).sum()}. "
            f"Fill in the missing values, or drop the columns that have the most: {quoted(most)}."
        )
    return frame.loc[~omitted], Named(nmiss=nmiss, omit=list(frame.index[omitted]))


def _columns(frame: pd.DataFrame, nk: int, minfreq: int, linear: list[Any]) -> tuple[dict[Any, _Column], Named]:
    """By name, the variables that vary enough; and the levels of the categorical ones."""
    quanti, _, numeric = split_columns(frame, "data")
    numeric_values = iter(numbers(frame.iloc[:, :0] if quanti is None else quanti, "data").T)
    columns = {}
    cat_levels = Named()
    constant = []
    straightened = []
    for name, is_numeric in zip(frame.columns, numeric):
        if is_numeric:
            values = np.ascontiguousarray(next(numeric_values))
        else:
            codes, levels = checked_factor(frame[name], "data", keep_order=True)
            values = codes.astype(float)
        counts = np.unique(values, return_counts=True)[1]
        if constant_columns(values[:, None])[0]:
            constant.append(name)
        elif (len(counts) == 2 or not is_numeric) and np.count_nonzero(counts >= minfreq) < 2:
            continue
        elif not is_numeric and not pd.api.types.is_bool_dtype(frame[name]):
            columns[name] = _Column(values, "c", len(levels) - 1)
            cat_levels[name] = levels
        elif nk == 0 or len(counts) == 2 or name in linear:
            columns[name] = _Column(values, "l", 1)
        else:
            knots = knots_for(values, nk)
            if len(knots) >= LEAST_KNOTS:
                columns[name] = _Column(values, "s", len(knots) - 1, knots)
            else:
                columns[name] = _Column(values, "l", 1)
                straightened.append(name)
    if constant:
        warn(f"data has columns that are constant on its complete rows, and are left out: {quoted(constant)}.")
    if straightened:
        warn(f"data has columns with too few values for three knots, taken as linear: {quoted(straightened, 20)}.")
    return columns, cat_levels


def _check_room(n: int, columns: list[_Column], type: str) -> None:
    """Refuse too few variables and too many columns; and say if the rows are too few for an R² to mean anything."""
    if len(columns) < 2:
        raise ValueError(
            f"data has {len(columns)} variable(s) that vary enough; 2 are needed. Add some, or lower minfreq."
        )
    total = sum(column.df for column in columns)
    check_size((n, total), MOST_UPDATED, "data")
    if total < n:
        return
    problem = f"data has only {n:,} complete rows for {total:,} degrees of freedom"
    remedy = "Use fewer variables, or nk=0."
    if type == "adjusted":
        raise ValueError(f"{problem}, so there is no adjusted R². {remedy}")
    warn(f"{problem}, so even unrelated variables can predict each other exactly. {remedy}")


def _term(column: _Column, tlinear: bool, allcat: bool, minfreq: int) -> Term:
    if column.vtype == "c":
        coded = dummies(column.values)
    elif column.vtype == "s":
        coded = spline(column.values, column.knots)
        coded = coded[:, np.ptp(coded, axis=0) > 0]
    else:
        coded = column.values[:, None]
    unit_columns = standardised(coded)
    block = basis(unit_columns)
    coordinates = block.T @ unit_columns
    if column.vtype == "c" and allcat:
        counts = coded.sum(axis=0)
        return Term(block, column.df, None, coordinates[:, np.minimum(counts, len(coded) - counts) >= minfreq])
    linear = coordinates[:, 0] if column.vtype == "s" and tlinear else None
    return Term(block, column.df, linear, coordinates[:, :0])
