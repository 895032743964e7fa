"""From a user's table or matrix to the variables that can be pruned."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from clustcore.association.correlation import LEAST_ROWS
from clustcore.association.strength import associations, associations_with
from clustcore.base.arrays import Bools, Floats, Ints
from clustcore.decisions.target import CONSTANT_TARGET, with_target
from clustcore.numerics.mixed_coding import Mixed
from clustcore.numerics.rounding import constant_columns
from clustcore.tables.coding import split_columns
from clustcore.tables.factors import checked_factor
from clustcore.tables.frames import check_shape, numbers
from clustcore.tables.matching import Axis, column_for, has_column_names, row_weights, rows_of, take_column
from clustcore.tables.matrices import is_labelled_matrix, read_matrix, warn_if_matrix
from clustvar._prune.choice import MOST_VARIABLES, Between, from_matrix, too_wide
from clustvar._prune.evidence import Examiner
from clustvar._prune.observations import observations
from clustvar._prune.ordering import column_order, matrix_order


@dataclass
class Prunable:
    """The variables that vary, in an order of their own. ``places`` are their positions among ``names``."""

    names: pd.Index
    places: Ints
    between: Between
    merit: Floats | None = None  # The association with the target.
    data: Mixed | None = None  # Only if there are rows.
    weights: Floats | None = None  # Of the rows, on the user's scale.
    spare: bool = False  # Whether to ask the rows what an association rests on.


def is_matrix(X: Any, frame: pd.DataFrame) -> bool:
    """Whether a table is square and symmetric, with the same labels on both axes. Warns if it only comes close."""
    if is_labelled_matrix(X, frame):
        return True
    remedy = "call prune with matrix=True and any names as the labels of its rows and columns"
    warn_if_matrix(frame, "X", remedy)
    return False


def of_matrix(X: Any, frame: pd.DataFrame, target: Any, weights: Any) -> Prunable:
    """The variables of a correlation or covariance matrix, without the one that ``target`` names."""
    if weights is not None:
        raise ValueError("weights need rows, but X is a matrix. Pass the rows, or weigh them when making the matrix.")
    if target is not None and not isinstance(target, str):
        raise ValueError("X is a matrix, so target must be the name of one of its variables. Or pass the rows as X.")
    check_shape(frame.shape, "X", 1, 1)
    given = read_matrix(frame, "X", "leave matrix=True out", constants=True)
    names = given.all_names
    places = given.places
    matrix = np.abs(given.correlations(limit=1 + 1e-6))
    matrix = np.maximum(matrix, matrix.T)  # The two divisions round differently on the two sides.
    order = matrix_order(matrix, Axis(names[places], has_column_names(X)))
    merit = None
    if target is not None:
        other_names = take_column(target, "target", pd.DataFrame(columns=names))[1].columns
        place = names.get_loc(target)
        if place not in places:
            raise ValueError(CONSTANT_TARGET)
        order = order[places[order] != place]
        merit = matrix[np.searchsorted(places, place), order]
        names = other_names
        places = places - (places > place)
    return Prunable(names, places[order], from_matrix(matrix[np.ix_(order, order)]), merit)


def of_rows(
    X: Any, frame: pd.DataFrame, target: Any, weights: Any, weights_name: str = "weights", spare: bool = True
) -> Prunable:
    """The variables of a table, on the rows that have weight. ``target`` and ``weights`` are values, or None."""
    if frame.shape[1] > MOST_VARIABLES:
        raise too_wide(frame.shape[1])
    rows = rows_of(X, frame)
    if target is not None:
        target = column_for(target, "target", rows)
    if weights is not None:
        weights = row_weights(weights, rows, weights_name)
        used = weights > 0
        if not used.all():
            frame = frame.loc[used]
            weights = weights[used]
            target = None if target is None else target.loc[used]
    check_shape(frame.shape, "X", LEAST_ROWS, 1)
    typed = frame if isinstance(X, pd.DataFrame) else frame.infer_objects()
    data, places = _varying(typed, has_column_names(X), weights)
    merit = None if target is None else _merit(data, target, weights, spare)
    return Prunable(frame.columns, places, partial(associations, data), merit, data, weights, spare)


def _varying(frame: pd.DataFrame, named: bool, weights: Floats | None) -> tuple[Mixed, Ints]:
    """The columns that vary, numbers before factors and each kind in its `column_order`; and their places."""
    quanti, quali, numeric = split_columns(frame, "X")
    no_columns = frame.iloc[:, :0]
    values = numbers(no_columns if quanti is None else quanti, "X").T
    del quanti  # It may be a copy of a large table.
    codes, n_levels = _factors(no_columns if quali is None else quali)

    def in_order(columns: Floats, names: pd.Index, varies: Bools) -> Ints:
        chosen = np.flatnonzero(varies)
        return chosen[column_order([columns[j] for j in chosen], Axis(names[chosen], named), weights)]

    number_order = in_order(values, frame.columns[numeric], ~constant_columns(values.T))
    factor_order = in_order(codes, frame.columns[~numeric], n_levels > 1)
    values = np.ascontiguousarray(values[number_order]).T
    places = np.append(np.flatnonzero(numeric)[number_order], np.flatnonzero(~numeric)[factor_order])
    return Mixed(values, codes[factor_order], n_levels[factor_order], weights), places


def _factors(frame: pd.DataFrame) -> tuple[Ints, Ints]:
    """The level numbers (q, n), with -1 for a hole, and the number of levels (q,). An empty column has none."""
    n, q = frame.shape
    codes = np.full((q, n), -1, dtype=np.int16)
    n_levels = np.zeros(q, dtype=np.intp)
    for j, (_, column) in enumerate(frame.items()):
        if column.notna().any():
            codes[j], levels = checked_factor(column, "X")
            n_levels[j] = len(levels)
    return codes, n_levels


def _merit(data: Mixed, target: pd.Series, weights: Floats | None, spare: bool) -> Floats:
    """Each variable's association with the target (p,); with ``spare``, less what chance or a few rows explain."""
    joined, place = with_target(data, target)
    others = np.delete(np.arange(joined.p), place)
    measured = associations_with(joined, place)[others]
    if not spare:
        return measured
    return Examiner(observations(joined, weights)).trusted_with(place, others, measured)
