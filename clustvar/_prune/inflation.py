"""`vif`, and the checks of a table that it shares with `prune`."""

from typing import Any

import numpy as np
import pandas as pd

from clustcore.association.correlation import LEAST_ROWS
from clustcore.base.arrays import Bools
from clustcore.base.checks import quoted, warn
from clustcore.numerics.mixed_coding import Mixed
from clustcore.tables.frames import as_frame
from clustcore.tables.matching import take_column
from clustcore.tables.matrices import is_labelled_matrix, warn_if_matrix
from clustvar._prune.deflation import blocks_of, degrees_of_freedom
from clustvar._prune.inputs import of_rows
from clustvar._prune.inverse import MOST_COLUMNS, Inverse, check_size

LINKED = 1e-5  # Between two separate exact dependencies, rounding leaves a partial correlation of about 1e-7.
NEEDS_ROWS = "vif needs rows, but X is a correlation or covariance matrix. Pass the table that it was made from."


def vif(X: Any, *, weights: Any = None) -> pd.DataFrame:
    """Measure how well each variable is predicted by all the others: its variance inflation factor.

    For a numeric variable it is 1 / (1 - R²). For a qualitative one it is Fox and Monette's generalised factor. Both
    are those of R's ``car::vif`` for a linear model with an intercept and all the columns of ``X``.
    As there, rows with a missing value are left out; a warning counts them.

    Parameters
    ----------
    X : table of shape (n, p)
        The predictors, numeric or qualitative, without the outcome. They may be coded in up to 5,000 columns.
    weights : sequence of n numbers or str, optional
        Weights of the rows, or the name of the column of ``X`` that holds them.

    Returns
    -------
    DataFrame
        For each variable: ``vif``; its degrees of freedom ``df``; ``se_factor``, which is ``vif ** (1 / (2 * df))``
        and comparable between variables of different ``df``; and ``depends_on``. A variable in an exact dependency
        has an infinite ``vif``, and ``depends_on`` lists the others in it. A constant has NaN, with a warning.

    Notes
    -----
    Add no column of ones: the intercept is implied. A dependency is exact if it holds to about seven digits, so a
    rounded total gets a large, finite factor.

    Examples
    --------
    >>> from clustofvar import data
    >>> from clustvar import vif
    >>> X = data("USArrests")
    >>> vif(X)["vif"].round(2).tolist()
    [3.05, 3.56, 1.3, 2.07]
    >>> vif(X.assign(Total=X["Murder"] + X["Rape"])).loc["Total", "depends_on"]
    ['Murder', 'Rape']
    """
    frame = as_frame(X, "X")
    if is_labelled_matrix(X, frame):
        raise ValueError(NEEDS_ROWS)
    weights, frame = take_column(weights, "weights", frame)
    check_size(frame.shape, MOST_COLUMNS, "X")
    warn_if_matrix(frame, "X", "pass the table that it was made from")
    variables = of_rows(X, frame, None, weights)
    data = variables.data
    assert data is not None
    names = variables.names.to_numpy(dtype=object)
    places = variables.places
    factors = np.full(len(names), np.nan)
    df = np.zeros(len(names), dtype=np.int64)
    depends_on: list[list[Any]] = [[] for _ in names]
    if data.p:
        everything = np.ones(data.p, dtype=bool)
        rows = checked_rows(data, everything, names[places], MOST_COLUMNS)
        if not rows.all():
            warn(f"X has missing values: vif uses the {rows.sum():,} of its {data.n:,} rows that are complete.")
        inverse = Inverse(blocks_of(data, everything, rows))
        factors[places] = inverse.inflation()
        df[places] = inverse.widths
        exact = np.isinf(factors[places])
        for j in np.flatnonzero(exact).tolist():
            partners = exact & (inverse.parts(j) > LINKED)
            depends_on[places[j]] = names[np.sort(places[partners])].tolist()
    if not df.all():
        warn(f"X has columns that are empty, or constant on the rows used, and have no vif: {quoted(names[df == 0])}.")
    se_factor = factors ** (0.5 / np.maximum(df, 1))
    return pd.DataFrame({"vif": factors, "df": df, "se_factor": se_factor, "depends_on": depends_on}, variables.names)


def checked_rows(data: Mixed, chosen: Bools, labels: np.ndarray, most_columns: int) -> Bools:
    """The rows (n,) that are complete in the ``chosen`` variables (p,), if they are enough and not too large."""
    columns = int(degrees_of_freedom(data)[chosen].sum())
    check_size((data.n, columns), most_columns, "X, for vif,")
    holes = ~data.known()[chosen]
    rows = ~holes.any(axis=0)
    if rows.sum() < LEAST_ROWS or rows.sum() <= columns < data.n:
        most_first = np.argsort(-holes.sum(axis=1), kind="stable")[: holes.any(axis=1).sum()]
        raise ValueError(
            f"vif uses complete rows, and X has only {rows.sum():,} for {columns:,} degrees of freedom. Fill in the "
            f"missing values, or drop the columns that have the most: {quoted(labels[chosen][most_first])}."
        )
    if rows.sum() <= columns:
        warn(
            f"X has only {rows.sum():,} complete rows for {columns:,} degrees of freedom, so even unrelated variables "
            "predict each other exactly. Use fewer variables: prune with a lower threshold keeps fewer."
        )
    return rows
