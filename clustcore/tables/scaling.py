"""R's ``scale``."""

from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Cause, refuse
from clustcore.base.arrays import Floats
from clustcore.base.checks import quoted
from clustcore.numerics.moments import Moments
from clustcore.tables.faults import MOST_NAMED, fault
from clustcore.tables.frames import as_frame, check_shape, numbers_and_faults
from clustcore.tables.matching import columns_of, numbers_each


def scale(x: Any, center: Any = True, scale: Any = True) -> pd.DataFrame:
    """Centre and scale columns, as R's ``scale`` does.

    Parameters
    ----------
    x : table of shape (n, p)
        Numeric columns. Missing values stay missing.
    center : bool or array of shape (p,)
        Subtract the means, nothing, or these values.
    scale : bool or array of shape (p,)
        Divide by the root mean square after centring (with n - 1), by nothing, or by these values.

    Returns
    -------
    DataFrame of shape (n, p)

    Examples
    --------
    >>> from clustvar import scale
    >>> scale({"height": [1.5, 1.6, 1.7], "weight": [50, 70, 60]}).round(2)
       height  weight
    0    -1.0    -1.0
    1     0.0     1.0
    2     1.0     0.0
    """
    frame = as_frame(x, "x")
    check_shape(frame.shape, "x", rows=1, columns=1)
    values, faults = numbers_and_faults(frame, "x")
    if faults:  # The constants would be refused next, so the same error names them.
        refuse(numbers_and_faults(frame, "x", must_vary=center is True and scale is True)[1])

    def given(value: Any, name: str) -> Floats:
        return numbers_each(value, name, columns_of(x, frame))

    if not isinstance(center, bool | np.bool_):
        values -= given(center, "center")
    elif center:
        values = Moments(values).centred(values)
    if not isinstance(scale, bool | np.bool_):
        divisors = given(scale, "scale")
    elif scale:
        moments = Moments(values)
        freedom = np.maximum(moments.count - 1, 1)
        divisors = np.hypot(moments.deviation(freedom), moments.mean * np.sqrt(moments.count / freedom))
    else:
        divisors = np.ones(frame.shape[1])
    constant = frame.columns[divisors == 0]
    message = f"x has constant columns, which cannot be scaled: {quoted(constant, MOST_NAMED)}. Drop them."
    refuse(fault(Cause.CONSTANT, constant, message))
    return pd.DataFrame(values / divisors, index=frame.index, columns=frame.columns)
