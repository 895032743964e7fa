"""One pass over a Dask frame. Each partition is reduced to its moments, and only those travel."""

from dataclasses import dataclass
from functools import reduce
from typing import Any

import pandas as pd

from clustcore.association.correlation import PairMoments
from clustcore.association.merging import merge, part_moments
from clustcore.base.arrays import slices
from clustcore.base.checks import quoted
from clustcore.tables.frames import as_frame
from clustcore.tables.matching import Axis, column_for, own_name, row_weights, take_column
from clustvar._correlations.columns import TO_ORDER, check_width, ordered_levels, usable_rows


@dataclass(frozen=True)
class Summary:
    """What is kept of some partitions."""

    moments: PairMoments
    columns: pd.Index
    levels: dict[Any, list[Any]]


def is_dask(data: Any) -> bool:
    return type(data).__module__.partition(".")[0] in ("dask", "dask_expr")


def _summarise(partition: pd.DataFrame, weights: Any, complete: bool) -> Summary | None:
    weights, frame = take_column(weights, "weights", as_frame(partition, "X"))
    rows = Axis(frame.index)
    name = own_name(weights, "weights")
    weights = pd.Series(1.0, frame.index) if weights is None else column_for(weights, "weights", rows).rename(name)
    if weights.notna().all() and (weights == 0).all():  # No fault in one partition of many.
        return None
    values, weights = usable_rows(frame, row_weights(weights, rows), complete)
    return Summary(part_moments(values, weights), frame.columns, ordered_levels(frame)) if len(values) else None


def _combine(*summaries: Summary | None) -> Summary | None:
    found = [summary for summary in summaries if summary is not None]
    if not found:
        return None
    first = found[0]
    for other in found[1:]:
        if not other.columns.equals(first.columns):
            raise ValueError("The partitions of X differ in their columns or their order. Pass X[list(X.columns)].")
        if odd := [name for name in first.columns if first.levels.get(name) != other.levels.get(name)]:
            raise ValueError(f"The partitions of X differ in the levels of {quoted(odd)}. For each, {TO_ORDER}.")
    return Summary(reduce(merge, (summary.moments for summary in found)), first.columns, first.levels)


def lazy_moments(X: Any, weights: Any, complete: bool) -> tuple[PairMoments | None, pd.Index]:
    """The moments of a Dask frame, or None if no row counts, and the names of its variables."""
    from dask import delayed

    if not hasattr(X, "columns") or X.ndim != 2:
        raise TypeError("X must be a Dask DataFrame. Convert a Dask array with dask.dataframe.from_dask_array(X).")
    names = take_column(weights, "weights", X)[1].columns
    check_width(len(names))
    if weights is None or isinstance(weights, str):
        pieces = [(part, weights) for part in X.to_delayed()]
    elif is_dask(weights) and hasattr(weights, "index") and weights.npartitions == X.npartitions:
        # Optimised apart, the two would each read the source, and could be cut into different partitions.
        pieces = list(zip(X.to_delayed(optimize_graph=False), weights.to_delayed(optimize_graph=False), strict=True))
    else:
        raise ValueError(
            "With a Dask frame, weights must be the name of one of its columns, or a Dask series with the same "
            "partitions. Put the weights in X, and pass the name of their column."
        )
    tasks = [delayed(_summarise)(part, its_weights, complete) for part, its_weights in pieces]
    while len(tasks) > 1:
        tasks = [delayed(_combine)(*tasks[group]) for group in slices(len(tasks), 4)]
    summary = tasks[0].compute()
    return (None, names) if summary is None else (summary.moments, summary.columns)
