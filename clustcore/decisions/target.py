"""An outcome by which variables are chosen."""

import numpy as np
import pandas as pd

from clustcore.numerics.mixed_coding import Mixed
from clustcore.numerics.rounding import constant_columns
from clustcore.tables.factors import checked_factor
from clustcore.tables.frames import holds_numbers, numbers

CONSTANT_TARGET = "target is constant or missing, so nothing is associated with it."


def with_target(data: Mixed, target: pd.Series) -> tuple[Mixed, int]:
    """The table with ``target`` (n,) as one more variable, and the place of that variable."""
    target = target.infer_objects()
    if holds_numbers(target):
        column = numbers(target.to_frame(), "target")
        if constant_columns(column)[0]:
            raise ValueError(CONSTANT_TARGET)
        return Mixed(np.hstack([data.numbers, column]), data.codes, data.n_levels, data.weights), data.p1
    classes, levels = checked_factor(target, "target") if target.notna().any() else (np.empty(0), [])
    if len(levels) < 2:
        raise ValueError(CONSTANT_TARGET)
    codes = np.vstack([data.codes, classes])
    return Mixed(data.numbers, codes, np.append(data.n_levels, len(levels)), data.weights), data.p
