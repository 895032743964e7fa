"""Three-way arrays in their three forms, and their scaling."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Refusal
from clustcore.base.arrays import Floats, ratio
from clustcore.base.checks import check_choice, check_flag, dimensions, quoted
from clustcore.numerics.moments import Moments
from clustcore.tables.frames import numbers
from clustvarlv._threeway.panel import reshaping

FORMS = "a three-way NumPy array, an xarray DataArray, or a DataFrame with two column levels (mode 2, mode 3)"


@dataclass
class Cube:
    """Values of shape (n, p, q), and the labels of each mode."""

    values: Floats
    modes: list[pd.Index]

    @property
    def slabs(self) -> Floats:
        """One n by q table per variable."""
        return np.ascontiguousarray(self.values.swapaxes(0, 1))

    def frame(self) -> pd.DataFrame:
        columns = pd.MultiIndex.from_product(self.modes[1:])
        return pd.DataFrame(self.values.reshape(len(self.values), -1), index=self.modes[0], columns=columns, copy=True)


def read_cube(X: Any) -> Cube:
    """Check any of the three forms."""
    if isinstance(X, pd.DataFrame) and X.columns.nlevels == 2:
        modes = [X.index, X.columns.unique(0), X.columns.unique(1)]
        grid = pd.MultiIndex.from_product(modes[1:])
        if X.columns.has_duplicates:
            raise ValueError(f"X has duplicate columns: {quoted(X.columns[X.columns.duplicated()])}. Drop the copies.")
        if len(grid) > X.shape[1]:
            raise ValueError(
                f"X needs a column for every pair of modes 2 and 3, and lacks {quoted(grid.difference(X.columns))}."
            )
        frame = X.iloc[:, X.columns.get_indexer(grid)]
    elif dimensions(X, "X") == 3:
        array, indexes = np.ma.asarray(X), getattr(X, "indexes", {})
        dims = getattr(X, "dims", (None,) * 3)
        modes = [indexes.get(dim, pd.RangeIndex(1, size + 1)).rename(None) for dim, size in zip(dims, array.shape)]
        for number, labels in enumerate(modes[1:], start=2):
            if labels.has_duplicates:
                raise ValueError(
                    f"X has duplicate names in mode {number}: {quoted(labels[labels.duplicated()])}. Rename them."
                )
        flat = array.reshape(len(array), array.shape[1] * array.shape[2])
        frame = pd.DataFrame(flat, index=modes[0], columns=pd.MultiIndex.from_product(modes[1:]))
    else:
        remedy = reshaping(X) if isinstance(X, pd.DataFrame) else ""
        raise Refusal(f"X must be {FORMS}, not a {type(X).__name__} with {np.ndim(X)} dimensions.{remedy}")
    shape = tuple(len(labels) for labels in modes)
    if shape[0] < 2 or shape[1] < 2 or not shape[2]:
        raise ValueError(f"X is too small: its shape is {shape}, and modes 1 and 2 need at least 2 items.")
    return Cube(
        numbers(frame, "X", missing="Three-way methods need complete data: impute it first.").reshape(shape), modes
    )


def scaled(cube: Cube, centre: bool, scaling: Any, name: str) -> Cube:
    """Centre each (mode 2, mode 3) column, and scale. What does not vary stays as it is."""
    scaling = check_choice(scaling, name, (0, 1, 2, 3))
    n, p, q = cube.values.shape
    flat = cube.values.reshape(n, -1)
    moments = Moments(flat)
    values = (moments.centred(flat) if centre else flat).reshape(n, p, q)
    if scaling == 1:
        values = values * ratio(1.0, moments.deviation(n - 1), otherwise=1.0).reshape(p, q)
    elif scaling == 2:
        inertia = (values**2).sum(axis=(0, 2))
        values = values * np.sqrt(ratio(inertia.mean(), inertia))[:, None]
    elif scaling == 3:  # As in R, by the ratio of the inertias rather than by its square root.
        inertia = (values**2).sum(axis=(0, 1))
        values = values * ratio(inertia.mean(), inertia)
    return Cube(values, cube.modes)


def block_scale(X: Any, xcenter: bool = True, xscale: int = 0) -> Any:
    """Centre and scale a three-way array, as :func:`CLV3W` does.

    Parameters
    ----------
    X : three-way array of shape (n, p, q)
        A NumPy array, an xarray ``DataArray``, or a DataFrame with two column levels (mode 2, mode 3).
    xcenter : bool
        Centre each of the p × q columns.
    xscale : {0, 1, 2, 3}
        No scaling; unit variance for each column; equal inertia for each item of mode 2; or each item
        of mode 3 multiplied by the mean inertia over its own.

    Returns
    -------
    ndarray, DataArray or DataFrame
        In the form of ``X``.

    Examples
    --------
    >>> import numpy as np
    >>> from clustvarlv import block_scale
    >>> X = np.arange(12).reshape(3, 2, 2)
    >>> block_scale(X, xscale=1)[:, :, 0]
    array([[-1., -1.],
           [ 0.,  0.],
           [ 1.,  1.]])
    """
    cube = scaled(read_cube(X), check_flag(xcenter, "xcenter"), xscale, "xscale")
    if isinstance(X, pd.DataFrame):
        return cube.frame().reindex(columns=X.columns)
    return X.copy(data=cube.values) if hasattr(X, "dims") else cube.values
