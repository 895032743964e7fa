"""From a user's table or matrix to the variables that can be pruned."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from clustcore.association.correlation import LEAST_ROWS
from clustcore.association.strength import associations, associations_with
from clustcore.base.arrays import Floats, Ints
from clustcore.base.checks import quoted
from clustcore.decisions.target import CONSTANT_TARGET, with_target
from clustcore.numerics.linalg import as_correlations
from clustcore.numerics.mixed_coding import Mixed
from clustcore.numerics.rounding import constant_columns
from clustcore.tables.coding import split_columns
from clustcore.tables.factors import checked_factor
from clustcore.tables.frames import check_shape, numbers
from clustcore.tables.matching import Axis, column_for, has_column_names, row_weights, rows_of
from clustcore.tables.matrices import is_labelled_matrix, symmetric_matrix, warn_if_matrix
from clustcore.tables.triangles import mirrored
from clustvar._prune.choice import MOST_VARIABLES, Between, from_matrix, too_wide
from clustvar._prune.evidence import Examiner
from clustvar._prune.observations import observations
from clustvar._prune.ordering import column_order, matrix_order


@dataclass
class Candidates:
    """The variables that vary, in an order of their own. ``places`` are their positions among ``names``."""

    names: pd.Index
    places: Ints
    between: Between
    merit: Floats | None = None  # The association with the target.
    data: Mixed | None = None  # Only if there are rows.
    weights: Floats | None = None  # Of the rows, on the user's scale.


def is_matrix(X: Any, frame: pd.DataFrame) -> bool:
    """Whether a table is square and symmetric, with the same labels on both axes. Warns if it only comes close."""
    if is_labelled_matrix(X, frame):
        return True
    remedy = "call prune with matrix=True and any names as the labels of its rows and columns"
    warn_if_matrix(frame, "X", remedy)
    return False


def _place_of(target: str, names: pd.Index) -> int:
    if target not in names:
        raise ValueError(f"target names {target!r}, which is not among the columns of X: {quoted(names)}.")
    return int(names.get_loc(target))


def of_matrix(X: Any, frame: pd.DataFrame, target: Any, weights: Any) -> Candidates:
    if weights is not None:
        raise ValueError("weights need rows, but X is a matrix. Pass the rows, or weigh them when making the matrix.")
    if target is not None and not isinstance(target, str):
        raise ValueError("X is a matrix, so target must be the name of one of its variables. Or pass the rows as X.")
    check_shape(frame.shape, "X", 1, 1)
    frame = mirrored(frame, "X")
    names, varies = frame.columns, np.ones(frame.shape[1], dtype=bool)
    if frame.shape[0] == frame.shape[1]:  # A constant has a line of NaN in X.corr(), and of zeros in X.cov().
        filled = np.nan_to_num(numbers(frame, "X"), copy=False) != 0
        varies = filled.any(axis=0) | filled.any(axis=1)
        frame = frame if varies.all() else frame.iloc[varies, varies]
    matrix, places = np.empty((0, 0)), np.flatnonzero(varies)
    if len(places):
        covariances = symmetric_matrix(frame, "X", "leave matrix=True out")[0]
        matrix = np.abs(as_correlations(covariances))
        matrix = np.maximum(matrix, matrix.T)  # The two divisions round differently on the two sides.
    if (matrix > 1 + 1e-6).any():
        pair = quoted(names[places[np.argwhere(matrix > 1 + 1e-6)[0]]])
        raise ValueError(f"X gives {pair} a correlation beyond 1. Pass a covariance or correlation matrix.")
    order = matrix_order(np.minimum(matrix, 1.0, out=matrix), Axis(names[places], has_column_names(X)))
    merit = None
    if target is not None:
        if not varies[place := _place_of(target, names)]:
            raise ValueError(CONSTANT_TARGET)
        order = order[places[order] != place]
        merit = matrix[np.searchsorted(places, place), order]
        names, places = names.delete(place), places - (places > place)
    return Candidates(names, places[order], from_matrix(matrix[np.ix_(order, order)]), merit)


def of_rows(X: Any, frame: pd.DataFrame, target: Any, weights: Any, weights_name: str = "weights") -> Candidates:
    if frame.shape[1] > MOST_VARIABLES:
        raise too_wide(frame.shape[1])
    rows = rows_of(X, frame)
    if isinstance(target, str):
        _place_of(target, frame.columns)
        target, frame = frame[target], frame.drop(columns=target)
    elif target is not None:
        target = column_for(target, "target", rows).infer_objects()
    if weights is not None:
        weights = row_weights(weights, rows, weights_name)
        if not (used := weights > 0).all():
            frame, weights, target = frame.loc[used], weights[used], None if target is None else target.loc[used]
    check_shape(frame.shape, "X", LEAST_ROWS, 1)
    quanti, quali, numeric = split_columns(frame if isinstance(X, pd.DataFrame) else frame.infer_objects(), "X")
    values = numbers(frame.iloc[:, :0] if quanti is None else quanti, "X").T
    del quanti
    codes, n_levels = _factors(frame.iloc[:, :0] if quali is None else quali, "X")

    def ordered(columns: Floats, places: Ints, varies: Any) -> Ints:
        chosen, named = np.flatnonzero(varies), has_column_names(X)
        return chosen[column_order([columns[j] for j in chosen], Axis(frame.columns[places[chosen]], named), weights)]

    of_numbers, of_factors = np.flatnonzero(numeric), np.flatnonzero(~numeric)
    first, second = ordered(values, of_numbers, ~constant_columns(values.T)), ordered(codes, of_factors, n_levels > 1)
    values = np.ascontiguousarray(values[first]).T
    data = Mixed(values, codes[second], n_levels[second], weights)
    merit = None if target is None else _merit(data, target, weights)
    places = np.append(of_numbers[first], of_factors[second])
    return Candidates(frame.columns, places, partial(associations, data), merit, data, weights)


def _factors(frame: pd.DataFrame, name: str) -> tuple[Ints, Ints]:
    codes, n_levels = np.full(frame.shape[::-1], -1, dtype=np.int16), np.zeros(frame.shape[1], dtype=np.intp)
    for j, (_, column) in enumerate(frame.items()):
        if column.notna().any():
            codes[j], levels = checked_factor(column, name)
            n_levels[j] = len(levels)
    return codes, n_levels


def _merit(data: Mixed, target: pd.Series, weights: Floats | None) -> Floats:
    """Each variable's association with the target (p,), less what chance or a few rows explain."""
    joined, place = with_target(data, target)
    others = np.delete(np.arange(joined.p), place)
    examiner = Examiner(observations(joined, weights))
    return examiner.trusted_with(place, others, associations_with(joined, place))
