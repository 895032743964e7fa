"""`cluster`: the way in for a raw table."""

from typing import Any

import pandas as pd

from clustcore.base.advice import Argument, ArgumentName, Refusal, Wording
from clustcore.base.checks import check_count, check_flag, check_number, either_k
from clustcore.numerics.threads import one_thread
from clustcore.results.calls import noting_call, this_call
from clustcore.tables.matrices import is_labelled_matrix, warn_if_matrix
from clustcore.tables.raw import matrix_of, raw_frame, table_of
from clustvar._cluster.analysis import Analysis, of_matrix, of_table
from clustvar._cluster.result import FoundGroups, checked_count

# A polychoric correlation varies more than Pearson's: its variance is 1.25 times as large for five even answers,
# and 2.5 times for two.
POLYCHORIC_WORTH = 0.5
AS_MATRIX = Wording("pass matrix=True and n=, its number of rows", "pass --matrix and --n, its number of rows")


def _of_matrix(X: Any, frame: pd.DataFrame, weights: Any, drop: Any, n: Any) -> Analysis:
    if weights is not None:
        raise ValueError("weights need rows, but X is a matrix. Pass them to correlations, which makes the matrix.")
    n = getattr(X, "attrs", {}).get("n") if n is None else n
    if n is None:
        raise Refusal.of(
            "A matrix needs ", Argument("n"), ", the number of rows behind it, to tell its groups from chance."
        )
    worth = POLYCHORIC_WORTH if frame.attrs.get("method") == "polychoric" else 1.0
    return of_matrix(*matrix_of(X, frame, drop), check_number(n, "n", low=3), worth)


@either_k
@noting_call
def cluster(
    X: Any,
    k: int | None = None,
    *,
    weights: Any = None,
    drop: Any = None,
    matrix: bool = False,
    n: float | None = None,
    kinds: Any = None,
) -> FoundGroups:
    """Find the groups of related columns in a raw table, and the columns that stand alone.

    A group is a set of columns that measure one thing, each with some noise of its own. The number of groups is found
    too. Nothing is random, and the order, units and signs of the columns do not matter.

    Parameters
    ----------
    X : table of shape (n, p)
        Numbers, ratings in numbers or words, categories and tick boxes, with or without missing values. Identifiers,
        free text, dates, a survey tool's own fields, and constant or empty columns are left out. Dummies count as
        their factor, and totals and recodes follow their sources. Up to 5,000 columns, or 50,000 within 25
        million cells.
    k, K : int, optional
        The number of groups, if you would rather choose it.
    weights : sequence of n numbers or str, optional
        Weights of the rows, or the name of their column. Their scale does not matter.
    drop : name or list of names, optional
        Columns to leave out, such as the outcome of a model.
    matrix : bool
        Whether ``X`` is a correlation or covariance matrix. The result of :func:`correlations` is recognised.
    n : float, optional
        The number of rows behind a matrix; by default ``X.attrs["n"]``, which :func:`correlations` sets.
    kinds : dict, optional
        Overrides the reading of some columns, by name: ``"number"``, ``"rating"``, ``"category"``, ``"yes/no"``,
        ``"drop"``, or a list of a rating's levels from low to high. See :func:`prepare`.

    Returns
    -------
    FoundGroups

    Examples
    --------
    >>> from clustvar import data
    >>> found = cluster(data("decathlon"), drop=["Rank", "Points"])
    >>> found.k
    2
    >>> found.representatives().tolist()  # One per group, then the columns that stand alone.
    ['110m.hurdle', 'Shot.put', 'Pole.vault', 'Javeline', '1500m', 'Competition']
    """
    matrix = check_flag(matrix, "matrix")
    k = None if k is None else check_count(k, "k", low=0)
    frame = raw_frame(X)
    if not matrix and is_labelled_matrix(X, frame) and (n is not None or "n" in frame.attrs):
        matrix = True
    if not matrix and n is not None:
        raise Refusal.of(Argument("n"), " is the number of rows behind a matrix. Leave it out, or ", AS_MATRIX, ".")
    if matrix and kinds:
        raise Refusal.of(
            ArgumentName("kinds"), " needs rows, but X is a matrix. Leave columns out with ", Argument("drop"), "."
        )
    with one_thread():
        if matrix:
            analysis = _of_matrix(X, frame, weights, drop, n)
        else:
            warn_if_matrix(frame, "X", AS_MATRIX)
            analysis = of_table(table_of(X, frame, weights, drop, kinds))
        return FoundGroups._of(analysis, analysis.answers.k if k is None else checked_count(k, analysis), this_call())
