"""Qualitative variables as standardised indicators."""

from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Wording, refuse
from clustcore.base.checks import check_choice, check_memory
from clustcore.tables.factors import checked_factors, warn_if_suspect
from clustcore.tables.frames import as_frame, check_shape


def stand_quali(X_quali: Any, metric: str = "chisq") -> pd.DataFrame:
    """Code qualitative variables as indicators divided by the square root of their frequency.

    Parameters
    ----------
    X_quali : table of shape (n, p)
        Categorical, string or boolean columns. A missing value belongs to no level.
    metric : {"chisq"}
        The only one that R has.

    Returns
    -------
    DataFrame
        One column ``variable.level`` for each level that occurs. Cluster it with ``sX=False``.

    Examples
    --------
    >>> from clustvarlv import data, stand_quali
    >>> stand_quali(data("wine")[["Label"]]).head(3).round(2)
          Label.Saumur  Label.Bourgueuil  Label.Chinon
    2EL           1.38              0.00           0.0
    1CHA          1.38              0.00           0.0
    1FON          0.00              1.87           0.0
    """
    check_choice(metric, "metric", ("chisq",))
    frame = as_frame(X_quali, "X_quali")
    check_shape(frame.shape, "X_quali", rows=1, columns=1)
    factors, faults = checked_factors(frame, "X_quali", keep_order=True)
    refuse(faults)
    for (_, column), factor in zip(frame.items(), factors):
        warn_if_suspect(column, Wording("X_quali", "The table's"), *factor)
    names = [f"{name}.{level}" for name, (_, levels) in zip(frame.columns, factors) for level in levels]
    check_memory(len(frame) * len(names), "The indicators of X_quali", "Group rare levels, or use hclustvar.")
    indicators = np.hstack([codes[:, None] == np.arange(len(levels)) for codes, levels in factors])
    return pd.DataFrame(indicators / np.sqrt(indicators.mean(axis=0)), index=frame.index, columns=names)
