"""`cluster`: the way in for a raw table."""

from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Argument, ArgumentName, Refusal, Wording
from clustcore.base.checks import check_count, check_flag, check_number, either_k
from clustcore.columns.reading import Kind, Reading
from clustcore.numerics.threads import one_thread
from clustcore.results.calls import noting_call, this_call
from clustcore.tables.covariates import Adjustment, covariate_columns
from clustcore.tables.matching import rows_of
from clustcore.tables.matrices import dropped_names, is_labelled_matrix, warn_if_matrix
from clustcore.tables.raw import RawTable, matrix_of, raw_frame, table_of
from clustvar._cluster.analysis import Analysis, of_table
from clustvar._cluster.correlations import from_matrix
from clustvar._cluster.result import FoundGroups, checked_count
from clustvar._scales.key import places_in

ADJUSTED = "adjusted for"
AS_MATRIX = Wording("pass matrix=True and n=, its number of rows", "pass --matrix and --n, its number of rows")


def _declared(frame: pd.DataFrame, key: str, names: pd.Index, otherwise: float) -> Any:
    """What `correlations` says of each variable in ``attrs``."""
    by_name = frame.attrs[key] if isinstance(frame.attrs.get(key), dict) else {}
    return np.array([by_name.get(name, by_name.get(str(name), otherwise)) for name in names], dtype=float)


def _of_matrix(X: Any, frame: pd.DataFrame, drop: Any, n: Any, min_size: int, groups: Any) -> Analysis:
    given_n = getattr(X, "attrs", {}).get("n") if n is None else n
    if given_n is None:
        raise Refusal.of(
            "A matrix needs ", Argument("n"), ", the number of rows behind it, to tell its groups from chance."
        )
    given_n = check_number(given_n, "n", low=3)
    table, covariances, correlations = matrix_of(X, frame, drop)
    known = _declared(frame, "known" if n is None else "", table.names, given_n)
    shares = known / known.max()
    rows = np.outer(shares, shares) * given_n / np.median(shares) ** 2 * ~np.isnan(correlations)
    # A polychoric correlation is as imprecise as it is enlarged, so it is brought back to that of the answers.
    efficiency = _declared(frame, "efficiency", table.names, 0.7 if frame.attrs.get("method") == "polychoric" else 1.0)
    attenuation = np.sqrt(np.outer(efficiency, efficiency))
    is_empty_cell = (attenuation < 0.35) & (np.abs(correlations) > 0.95)  # Between rare events, it comes by chance.
    correlations = np.nan_to_num(correlations) * attenuation * ~is_empty_cell
    np.fill_diagonal(correlations, 1.0)
    variables, unseen = from_matrix(correlations, np.minimum(rows, np.minimum.outer(known, known)), np.zeros(len(rows)))
    analysis = Analysis(table, variables, given_n, known.round().astype(int), unseen, min_size, covariances=covariances)
    if groups is None:
        analysis.find_groups()
    else:
        analysis.take_groups(places_in(table, groups))
    return analysis


def _of_rows(
    X: Any, frame: pd.DataFrame, weights: Any, drop: Any, kinds: Any, adjust: Any
) -> tuple[RawTable, Adjustment | None]:
    warn_if_matrix(frame, "X", AS_MATRIX)
    covariates, taken = (frame[[]], []) if adjust is None else covariate_columns(adjust, frame, rows_of(X, frame))
    table = table_of(X, frame, weights, [*dropped_names(drop, frame.columns), *taken], kinds)
    for name in taken:
        table.left_out[name] = ADJUSTED
        table.readings[frame.columns.get_loc(name)] = Reading(Kind.LEFT_OUT, reason=ADJUSTED)
    own_kinds = {name: kinds[name] for name in taken if kinds is not None and name in kinds}
    return table, Adjustment.of(covariates, own_kinds) if covariates.shape[1] else None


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
    min_size: int = 2,
    groups: Any = None,
    adjust: Any = None,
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
    min_size : int
        The fewest columns that make a group. Those of a smaller one join another group, or stand alone.
    groups : dict, optional
        Your own groups in place of the search, as a list of columns for each name; ``key`` of any result is one. A
        score rises with the first column listed, and the other signs come from the data. Columns not listed stand
        alone.
    adjust : name, list of names or table, optional
        Columns, numeric or qualitative, whose effect is first removed from the normal scores of all the others, such as
        a batch or a date. A number's effect may be gently curved, and costs three degrees of freedom. Numbers that are
        codes need ``kinds``. ``predict`` needs these columns too.

    Returns
    -------
    FoundGroups

    Examples
    --------
    >>> from clustvar import cluster, data
    >>> found = cluster(data("decathlon"), drop=["Rank", "Points"])
    >>> found.k
    2
    >>> found.representatives().tolist()  # One per group, then the columns that stand alone.
    ['110m.hurdle', 'Shot.put', 'Pole.vault', 'Javeline', '1500m', 'Competition']
    """
    matrix = check_flag(matrix, "matrix")
    k = None if k is None else check_count(k, "k", low=0)
    min_size = check_count(min_size, "min_size", low=2)
    frame = raw_frame(X)
    if not matrix and is_labelled_matrix(X, frame) and (n is not None or "n" in frame.attrs):
        matrix = True
    if not matrix and n is not None:
        raise Refusal.of(Argument("n"), " is the number of rows behind a matrix. Leave it out, or ", AS_MATRIX, ".")
    for name, value in {"weights": weights, "kinds": kinds, "adjust": adjust}.items() if matrix else ():
        if value is not None:
            verb = "need" if name == "weights" else "needs"
            raise Refusal.of(ArgumentName(name), f" {verb} rows, but X is a matrix. Pass the table itself.")
    if groups is not None and k is not None:
        raise Refusal.of(ArgumentName("groups"), " already gives the number of groups. Leave out ", Argument("k"), ".")
    with one_thread():
        if matrix:
            analysis = _of_matrix(X, frame, drop, n, min_size, groups)
        else:
            table, adjustment = _of_rows(X, frame, weights, drop, kinds, adjust)
            analysis = of_table(table, min_size, adjustment, None if groups is None else places_in(table, groups))
        return FoundGroups._of(analysis, analysis.k if k is None else checked_count(k, analysis), this_call())
