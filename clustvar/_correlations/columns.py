"""From a table, or one partition of it, to the numbers and weights of the rows that count."""

from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from clustcore.base.advice import Advice, Caution, Refusal, Wording
from clustcore.base.arrays import Bools, Floats
from clustcore.base.checks import check_memory, quoted, warn
from clustcore.tables.faults import or_prepare
from clustcore.tables.frames import numbers
from clustcore.tables.prepared import prepared_categories

THE_TABLE = Wording("X", "The table")
TO_ORDER = "give the order of its levels with .astype(pandas.CategoricalDtype([lowest, ..., highest], ordered=True))"


def check_width(p: int) -> None:
    if p < 2:
        raise Refusal(Advice.of(THE_TABLE, f" has too few variables: {p}, and at least 2 are needed."))
    check_memory(12 * p**2, f"Correlating {p:,} variables", "Cluster the table itself, with hclustvar or CLV.")


def without_prepared_categories(frame: pd.DataFrame) -> pd.DataFrame:
    """The columns that can be correlated, of a frame that `clustvar.prepare` made."""
    categories = prepared_categories(frame)
    if not categories:
        return frame
    message = (
        f"X has categories, which have no correlation and are left out: {quoted(categories)}. If one has an order, "
        "list its levels in the kinds of clustvar.prepare. hclustvar takes such columns as they are."
    )
    warn(Caution.of(message, columns=tuple(categories)))
    return frame.drop(columns=categories)


def ordered_levels(frame: pd.DataFrame) -> dict[Any, list[Any]]:
    """The levels of each ordered factor. A factor without an order is refused."""
    factors = {name: dtype for name, dtype in frame.dtypes.items() if isinstance(dtype, pd.CategoricalDtype)}
    if unordered := [name for name, dtype in factors.items() if not dtype.ordered]:
        raise Refusal.of(
            f"X has factors without an order, which have no correlation: {quoted(unordered)}. For each, {TO_ORDER}, "
            "or drop it. hclustvar takes such columns as they are, in X_quali.",
            or_prepare("X"),
        )
    return {name: dtype.categories.tolist() for name, dtype in factors.items()}


def declared_ordinal(frame: pd.DataFrame) -> Bools:
    """Which columns are ordinal by their type, however many values they have."""
    return np.array([isinstance(dtype, pd.CategoricalDtype) or types.is_bool_dtype(dtype) for dtype in frame.dtypes])


def usable_rows(frame: pd.DataFrame, weights: Floats, complete: bool) -> tuple[Floats, Floats]:
    """The values, with ordered factors as level numbers, and the weights, without the rows that are left out."""
    if not weights.all():
        frame, weights = frame.loc[weights > 0], weights[weights > 0]
    if factors := ordered_levels(frame):
        frame = frame.copy(deep=False)
        for name in factors:
            codes = frame[name].cat.codes.to_numpy()
            frame[name] = np.where(codes < 0, np.nan, codes)
    values = numbers(frame, "X", f"{TO_ORDER}, or drop it")
    if complete:
        kept = ~np.isnan(values).any(axis=1)
        return values[kept], weights[kept]
    return values, weights
