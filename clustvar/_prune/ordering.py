"""An order of the variables that does not depend on the one they came in.

All arithmetic is done in this order, so even rounding is the same however the columns were arranged.
"""

from hashlib import blake2b
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats, Ints
from clustcore.tables.matching import Axis


def _digest(values: Any) -> bytes:
    return blake2b(np.ascontiguousarray(values).tobytes(), digest_size=16).digest()


def _has_names(variables: Axis) -> bool:
    """Whole numbers are what pandas calls the columns of an array, so they may be mere positions."""
    return variables.given and not pd.api.types.is_integer_dtype(variables.labels)


def _sorted(keys: list[Any], variables: Axis) -> Ints:
    labelled = [(key, str(name), type(name).__name__) for key, name in zip(keys, variables.labels)]
    return np.array(sorted(range(len(keys)), key=labelled.__getitem__), dtype=np.intp)


def _content(column: Floats, weights: Floats | None) -> tuple[float, float, float, bytes]:
    """A sort key for a column (n,): first what the order of the rows cannot change, then all the values."""
    known = ~np.isnan(column)
    values = column[known].astype(float)
    low = values.min()
    high = values.max()
    centre = np.average((values - low) / (high - low), weights=None if weights is None else weights[known])
    return low, high, round(centre, 9), _digest(np.where(known, column, np.inf))


def column_order(columns: list[Floats], variables: Axis, weights: Floats | None) -> Ints:
    """Columns that vary: by name, or without names by their values."""
    named = _has_names(variables)
    return _sorted([() if named else _content(column, weights) for column in columns], variables)


def matrix_order(matrix: Floats, variables: Axis) -> Ints:
    """By name; or by each variable's associations, then by those of the variables it has them with, and so on."""
    kinds = np.zeros(len(matrix), dtype=np.intp)
    while not _has_names(variables):
        tied = np.bincount(kinds)[kinds] > 1
        if not tied.any():
            break
        # A complex number holds an association and the kind of its partner, so that the two sort together.
        digests = [_digest(np.sort(row + 1j * kinds)) if is_tied else b"" for row, is_tied in zip(matrix, tied)]
        keys = list(zip(kinds, digests))
        places = {key: place for place, key in enumerate(sorted(set(keys)))}
        if len(places) == kinds.max() + 1:  # No kind was split.
            break
        kinds = np.array([places[key] for key in keys])
    return _sorted(kinds.tolist(), variables)
