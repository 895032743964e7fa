"""Pairing the clustered variables with the columns of a model's table, when names cannot do it."""

import re
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Ints
from clustcore.base.checks import quoted, warn
from clustcore.results.view import View
from clustcore.tables.frames import as_frame
from clustcore.tables.matching import Axis
from clustvar._cluster.result import GroupsView

MADE_UP_NAME = re.compile(r"[VX]\.?\d+")  # What the column of an array is called.


def places_without_names(view: View, X: Any, columns: Axis) -> Ints:
    """Where each clustered variable stands among the ``columns`` of ``X``."""
    if columns.given and not all(MADE_UP_NAME.fullmatch(str(name)) for name in view.names):
        raise ValueError(
            f"X has none of the clustered variables: {quoted(view.names)}. Its columns are {quoted(columns.labels)}. "
            "Rename them; for a model of the groups' scores, pass the whole pipeline and the table that it takes."
        )
    data = view.data()
    is_in_blocks = data is not None and 0 < data.p1 < data.p  # Numbers were moved before factors.
    if len(columns) == len(view.names) and not is_in_blocks:
        return view.places().argsort().argsort()
    if isinstance(view, GroupsView):  # Only `cluster` leaves columns out.
        layout = _layout(view, as_frame(X, "X"))
        if layout is not None:
            return layout.get_indexer(view.names)
    raise ValueError(
        f"The {len(columns)} columns of X cannot be paired by position with the {len(view.names)} clustered "
        f"variables: {quoted(view.names)}. Cluster a DataFrame, and pass X as one with the same names."
    )


def _layout(view: GroupsView, table: pd.DataFrame) -> pd.Index | None:
    """The columns of the clustered table that ``table`` has, in order; None if that cannot be told."""
    given = view.table.given.labels
    width = table.shape[1]
    if width == len(given):
        return given
    if width > len(given):
        warn(f"X has {width} columns, and the clustered table had {len(given)}. They are taken to be the first of X.")
        return given
    reasons = view.left_out().reindex(given.difference(view.names, sort=False), fill_value="weights")
    constants = reasons.index[reasons == "constant"]
    is_constant = table.nunique().to_numpy() <= 1
    layouts = [layout for layout in _layouts(given, reasons, width) if is_constant[layout.isin(constants)].all()]
    # A constant column that stands where it should is evidence; one that is absent is none.
    confirmed = [layout for layout in layouts if layout.isin(constants).any()]
    layouts = confirmed or layouts
    if not layouts and view.names.isin(given[:width]).all():
        layouts = [given[:width]]
    if len({tuple(layout.get_indexer(view.names)) for layout in layouts}) != 1:
        return None
    is_certain = np.array_equal(given.get_indexer(view.names), np.arange(len(view.names)))
    if not confirmed and not is_certain:
        warn(
            f"X has {width} of the {len(given)} columns of the clustered table, and is taken to lack "
            f"{quoted(given.difference(layouts[0], sort=False))}. If it lacks others, use DataFrames with names."
        )
    return layouts[0]


def _layouts(given: pd.Index, reasons: pd.Series, width: int) -> list[pd.Index]:
    """Each way to get ``width`` columns by removing all those that were left out for some of the ``reasons``."""
    kinds = reasons.unique()
    choices = [choice for count in range(1, len(kinds) + 1) for choice in combinations(kinds, count)]
    layouts = [given.difference(reasons.index[reasons.isin(choice)], sort=False) for choice in choices]
    return [layout for layout in layouts if len(layout) == width]
