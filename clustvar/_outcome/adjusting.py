"""The covariates of `relate`: those that the user passes, and those that the clustering was adjusted for."""

from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import ArgumentName, Refusal
from clustcore.base.arrays import Floats, Ints
from clustcore.base.checks import quoted
from clustcore.columns.cells import holds_numbers
from clustcore.columns.reading import Kind, read_columns
from clustcore.results.view import View
from clustcore.tables.covariates import Covariates
from clustcore.tables.frames import as_frame
from clustcore.tables.matching import Axis, column_for, has_row_labels
from clustvar._cluster.result import GroupsView


def places_of_rows(table: pd.DataFrame, name: str, rows: Axis, labelled: bool = False) -> Ints:
    """Where the ``rows`` that were used stand in a table, which may also have those that were left out."""
    places = np.arange(len(table))
    given = pd.Series(places, index=table.index) if labelled else places
    return column_for(given, name, rows, "the rows that were clustered").to_numpy()


def is_names(value: Any, rows: Axis) -> bool:
    """Whether an argument names columns, instead of holding a value for each row."""
    is_short = isinstance(value, list | tuple | pd.Index) and len(value) < len(rows)
    return isinstance(value, str) or (is_short and all(isinstance(item, str) for item in value))


def covariates_of(adjust: Any, view: View, rows: Axis) -> tuple[Floats | None, list[Any]]:
    """The (n, q) covariates of the ``rows``, or None if there are none; and the names of their columns."""
    design, names = _of_clustering(view)
    if adjust is not None and is_names(adjust, rows):
        lacking = [name for name in ([adjust] if isinstance(adjust, str) else adjust) if name not in names]
        if lacking:
            problem = f" must be values, not names. Pass the columns themselves: table[[{quoted(lacking, 20)}]]."
            raise Refusal.of(ArgumentName("adjust"), problem)
    elif adjust is not None:
        frame = as_frame(adjust, "adjust", prefix="adjust")
        if frame.shape[1]:
            frame = frame.iloc[places_of_rows(frame, "adjust", rows, has_row_labels(adjust))].infer_objects()
            design = np.hstack([design, _design(frame)]) if design is not None else _design(frame)
            names = list(dict.fromkeys([*names, *frame.columns]))
    return design, names


def _design(frame: pd.DataFrame) -> Floats:
    """As in a linear model, ordered levels each get an effect of their own."""
    worded = frame.loc[:, [not holds_numbers(column) for _, column in frame.items()]]
    readings = read_columns(worded, {}).readings if worded.shape[1] else []
    kinds = {name: "category" for name, reading in zip(worded, readings) if reading.levels}
    return Covariates.of(frame, kinds).design(frame)


def _of_clustering(view: View) -> tuple[Floats | None, list[Any]]:
    """The linear terms alone, so that passing the same columns again changes nothing."""
    if not isinstance(view, GroupsView) or view.analysis.adjustment is None:
        return None, []
    adjustment = view.analysis.adjustment
    covariates = Covariates(**adjustment.covariates)
    is_linear = [True]
    for name, reading in zip(covariates.names, covariates.readings):
        is_linear += [True] * (len(reading["levels"]) - 1 if reading["kind"] == Kind.CATEGORY else 1)
        is_linear += [False, False] if name in covariates.quantiles else []
    return adjustment.rows(view.table.used_rows)[:, is_linear], list(covariates.names)
