"""Gower's dissimilarity for columns of mixed types."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats, ratio
from clustcore.base.checks import check_choice, check_flag, check_number, quoted
from clustcore.columns.cells import encode
from clustcore.results.calls import keeping_cautions
from clustcore.tables.factors import warn_if_suspect
from clustcore.tables.frames import holds_numbers, numbers, refuse_dates
from clustcore.tables.matching import Axis, check_weights, columns_of, has_row_labels, one_each, positions
from clustobs._distances.dist import Dist, category_codes, check_metric, dist, observations, row_by_row

TYPES = ("asymm", "symm", "factor", "ordered", "ordratio", "logratio", "numeric")
SCALED = ("numeric", "ordered", "ordratio", "logratio")


def _kind(column: pd.Series) -> str:
    refuse_dates(column, "x")
    if holds_numbers(column):
        return "numeric"
    if pd.api.types.infer_dtype(column, skipna=True) == "boolean":
        return "asymm"
    return "ordered" if getattr(column.dtype, "ordered", False) else "factor"


def _kinds(frame: pd.DataFrame, given: Any) -> list[str]:
    if not isinstance(given, Mapping | None):
        raise TypeError("type must be a dict from a type to its columns, such as {'asymm': ['V1', 'V3']}.")
    kinds = [_kind(column) for _, column in frame.items()]
    for kind, columns in (given or {}).items():
        for j in positions(columns, f"type[{kind!r}]", frame.columns):
            kinds[j] = check_choice(kind, "Each key of type", TYPES)
    return kinds


def _coded(column: pd.Series, kind: str) -> Floats:
    """A column as numbers; for an asymmetric one, 1 is the presence."""
    categorical = isinstance(column.dtype, pd.CategoricalDtype)
    if kind == "factor" and not holds_numbers(column) and not categorical:
        warn_if_suspect(column, "x", *encode(column))
    if kind == "factor" or categorical:
        values = category_codes(column)
    elif kind in ("asymm", "symm") and _kind(column) == "factor":
        codes = encode(column)[0]
        values = np.where(codes < 0, np.nan, codes)
    else:
        values = numbers(column.to_frame(), "x", "make it an ordered categorical")[:, 0]
    distinct = np.unique(values[~np.isnan(values)])
    if kind in ("asymm", "symm"):
        if len(distinct) > 2:
            raise ValueError(f"x column {column.name!r} is declared binary, but has {len(distinct)} values.")
        return values if np.isin(distinct, (0, 1)).all() else np.sign(values - distinct[0])
    if kind == "logratio":
        if (distinct <= 0).any():
            raise ValueError(f"x column {column.name!r} is declared logratio, but has values that are not positive.")
        return np.log10(values)
    if kind in ("ordratio", "ordered") and not categorical:
        return np.where(np.isnan(values), np.nan, np.searchsorted(distinct, values))
    return values


def _ranges(given: Any, columns: Axis) -> dict[int, Any]:
    """The ranges that are given, by the position of their column."""
    if given is None:
        return {}
    if isinstance(given, Mapping) or (isinstance(given, pd.Series) and given.index.inferred_type == "string"):
        spans = {int(positions([key], "ranges", columns.labels)[0]): span for key, span in given.items()}
    else:
        spans = dict(enumerate(one_each(given, "ranges", columns, "columns")))
    return {j: span for j, span in spans.items() if pd.isna(span) is not True}


def standardised(values: Floats) -> Floats:
    """Centred columns over their mean absolute deviations. The means are as precise as R's, to keep its ties."""
    centred = values - np.nanmean(values, axis=0, dtype=np.longdouble).astype(float)
    spread = np.nanmean(np.abs(centred), axis=0, dtype=np.longdouble).astype(float)
    return centred / np.where(spread > 0, spread, 1.0)


@keeping_cautions
def daisy(
    x: Any, metric: str = "euclidean", stand: bool = False, type: Any = None, weights: Any = None, *, ranges: Any = None
) -> Dist:
    """Compute dissimilarities between rows of mixed types, as ``daisy`` of R's package cluster does.

    Gower's is the weighted mean, over the columns in which two rows can be compared, of a difference
    between 0 and 1: the gap over the column's range if it is numeric or ordinal, else whether they differ.
    Missing values cannot be compared, nor two absences in an asymmetric column.

    Parameters
    ----------
    x : table of shape (n, m)
        Ordered categoricals are ordinal, booleans asymmetric, and other categoricals and text nominal.
    metric : {"euclidean", "manhattan", "gower"}
        Gower's is used anyway if a column is not numeric.
    stand : bool
        For the first two, divide each column by its mean absolute deviation.
    type : dict, optional
        Columns (names, or numbers from 1) to treat as ``"asymm"`` or ``"symm"`` (binary, the higher
        value being the presence), ``"factor"``, ``"ordered"``, ``"ordratio"``, ``"logratio"`` or ``"numeric"``.
    weights : sequence of m floats, optional
        Weights of the columns in Gower's mean.
    ranges : dict, Series or sequence of m floats, optional
        Ranges to use for some columns instead of the observed ones; None keeps the observed one.

    Returns
    -------
    Dist

    Examples
    --------
    >>> from clustobs import daisy
    >>> people = {"age": [20, 30, 40], "town": ["a", "a", "b"]}
    >>> daisy(people, metric="gower").as_matrix()
          0     1     2
    0  0.00  0.25  1.00
    1  0.25  0.00  0.75
    2  1.00  0.75  0.00
    """
    metric, frame = check_metric(metric, "metric", ("euclidean", "manhattan", "gower")), observations(x)
    kinds = _kinds(frame, type)
    values = np.column_stack([_coded(column, kind) for (_, column), kind in zip(frame.items(), kinds)])
    if (empty := np.isnan(values).all(axis=0)).any():
        raise ValueError(f"x has columns with only missing values: {quoted(frame.columns[empty])}. Drop them.")
    if metric != "gower" and set(kinds) == {"numeric"}:
        if weights is not None or ranges is not None:
            raise ValueError('weights and ranges apply to metric="gower" only.')
        if check_flag(stand, "stand"):
            values = standardised(values)
        return replace(dist(values, metric), labels=frame.index, _given=has_row_labels(x))

    weights = check_weights(weights, "weights", columns_of(x, frame))
    spans = np.nanmax(values, axis=0) - np.nanmin(values, axis=0)
    for j, span in _ranges(ranges, columns_of(x, frame)).items():
        name = f"The entry of ranges for {quoted([frame.columns[j]])}"
        spans[j] = check_number(span, name, low=spans[j] * (1 - 1e-12))
    # Codes of categories differ by 1 or more, so capping the gaps at 1 tells whether they differ.
    scaled, asymmetric = np.isin(kinds, SCALED) & (spans > 0), np.array(kinds) == "asymm"
    # Scaling first and adding from left to right rounds as R does, which keeps its ties.
    values = (values - np.where(scaled, np.nanmin(values, axis=0), 0.0)) / np.where(scaled, spans, 1.0)

    def gower(row: Floats, others: Floats) -> Floats:
        gaps = np.minimum(np.abs(others - row), 1.0)
        used = ~np.isnan(gaps) & ~(asymmetric & (row == 0) & (others == 0))
        sums = (np.nan_to_num(gaps) * weights).cumsum(axis=1)[:, -1]
        # Two rows that share nothing but absences are alike.
        return np.where(~np.isnan(gaps) @ weights > 0, ratio(sums, used @ weights), np.nan)

    return Dist(row_by_row(values, frame.index, gower), frame.index, "gower", has_row_labels(x))
