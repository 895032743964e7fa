"""Varimax rotation of the components of mixed data."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats
from clustcore.base.checks import check_count, check_flag, check_type
from clustcore.numerics.mixed_coding import Mixed
from clustcore.results.calls import noting_call, this_call
from clustcore.results.result import Named, Record
from clustofvar._pcamix.components import Components
from clustofvar._pcamix.fit import PCAmixResult

SETTLED = 5e-4  # Radians. R stops when every angle of a sweep rounds to 0.000.


@dataclass(repr=False, eq=False, kw_only=True)
class PCArotResult(Components):
    """The result of :func:`PCArot`. It has the methods of :class:`PCAmixResult`.

    Attributes
    ----------
    eig : DataFrame
        The ``Variance`` of each rotated component, and its ``Proportion`` of the total, in percent.
    ind, quanti, levels, quali : Record
        ``coord`` of the rows, numeric variables, levels and qualitative variables; None if there are none.
    sqload : DataFrame
        Squared correlations and correlation ratios with the rotated components.
    coef : dict of Series
        Each rotated component as a constant plus a combination of variables and indicators.
    T : DataFrame
        The rotation: ``scores_stand`` before it, times ``T``, is ``scores_stand`` after it.
    theta : float or None
        Its angle in radians, if two components were rotated.
    iter : int
        The number of sweeps over the pairs of components.
    V : DataFrame
        The rotated axes: with ``W`` and ``M`` of the first result, the scores are ``(W * M) @ V``.
    """

    theta: float | None
    T: pd.DataFrame
    iter: int
    V: pd.DataFrame

    _title = "Rotated principal components (PCArot)"
    _r_names = (
        "call theta T eig ind quanti levels quali coef sqload scores_stand scores categ_coord quanti_cor quali_eta2 "
        "ndim rec iter V rename_level"
    )
    _described = {
        "eig": "variances of the rotated components",
        "ind": "coordinates of the individuals",
        "quanti": "coordinates of the quantitative variables",
        "levels": "coordinates of the levels of the qualitative variables",
        "quali": "correlation ratios of the qualitative variables",
        "sqload": "squared loadings",
        "coef": "coefficients that define the rotated components",
        "theta": "angle of the rotation, if dim is 2",
        "T": "matrix of the rotation",
    }

    def _method(self) -> str:
        return f"rotation after {super()._method()}"

    def _facts(self) -> list[str]:
        return [*super()._facts(), f"number of iterations: {self.iter}"]

    def _heading(self, choice: str) -> str:
        return f"{super()._heading(choice)} after rotation"


def best_angle(pair: Floats, mixed: Mixed) -> float:
    """The turn of two columns of loadings that maximises the variance of their squared loadings.

    Give each variable the sum w of (x + iy)² over its rows. A turn by t multiplies w by exp(-2it), and the
    criterion is a constant plus the variance of its real part, which is largest at 4t = arg Σ(w - mean w)².
    """
    w = mixed.by_variable((pair[:, 0] + 1j * pair[:, 1]) ** 2)
    moment = complex(((w - w.mean()) ** 2).sum())
    noise = 1e-12 * (pair**2).sum() ** 2 / len(w)  # Rounding must not choose among equally good angles.
    real, imaginary = (part if abs(part) > noise else 0.0 for part in (moment.real, moment.imag))
    return float(np.arctan2(imaginary, real)) / 4


def varimax(loadings: Floats, mixed: Mixed, itermax: int) -> tuple[Floats, int]:
    """The rotation matrix and the number of sweeps, each of which turns every pair of columns in order."""
    dim = loadings.shape[1]
    rotation = np.eye(dim)
    for sweep in range(1, itermax + 1):
        largest = 0.0
        for pair in map(list, combinations(range(dim), 2)):
            angle = best_angle(loadings @ rotation[:, pair], mixed)
            cos, sin = np.cos(angle), np.sin(angle)
            rotation[:, pair] = rotation[:, pair] @ np.array([[cos, -sin], [sin, cos]])
            largest = max(largest, abs(angle))
        if dim == 2 or largest < SETTLED:
            return rotation, sweep
    raise ValueError(f"The rotation has not settled after itermax={itermax} iterations. Raise itermax, or lower dim.")


@noting_call
def PCArot(obj: PCAmixResult, dim: int, itermax: int = 100, graph: bool = True) -> PCArotResult:
    """Rotate the first components of :func:`PCAmix`, so that each variable loads on few of them.

    The rotation is orthogonal, and maximises the variance of the squared loadings (Chavent, Kuentz-Simonet and
    Saracco, 2012). For numeric variables it is varimax without Kaiser's normalisation. Every variable counts
    alike, in the criterion and in ``eig``, whatever its weight in ``obj``.

    Parameters
    ----------
    obj : PCAmixResult
        The components. Supplementary variables are left behind: call :func:`supvar` on the result.
    dim : int
        How many components to rotate, from 2 to ``obj.ndim``.
    itermax : int
        The most sweeps over the pairs of components.
    graph : bool
        Draw every map that applies.

    Returns
    -------
    PCArotResult

    Examples
    --------
    >>> from clustofvar import PCAmix, PCArot, data
    >>> pca = PCAmix(data("USArrests"), graph=False)
    >>> PCArot(pca, 2, graph=False).sqload.round(2)
              dim1.rot  dim2.rot
    Murder        0.88      0.00
    Assault       0.84      0.04
    UrbanPop      0.00      0.94
    Rape          0.52      0.24
    """
    check_type(obj, "obj", PCAmixResult, "PCAmix")
    if obj.ndim < 2:
        raise ValueError("obj has one component, and a rotation needs two. Raise ndim in PCAmix, or add variables.")
    dim = check_count(dim, "dim", 2, obj.ndim, "PCAmix keeps at most ndim components.")
    itermax, graph = check_count(itermax, "itermax"), check_flag(graph, "graph")
    coding, mixed, p1 = obj._coding, obj._coding.mixed, obj.rec.p1
    before = obj.A.to_numpy()[:, :dim]
    rotation, sweeps = varimax(before, mixed, itermax)
    loadings = before @ rotation
    squared = mixed.by_variable(loadings**2)
    variances = squared.sum(axis=0)
    change = rotation * np.sqrt(variances) / np.sqrt(obj.eig["Eigenvalue"].to_numpy()[:dim, None])  # Of the scores.
    weights = obj._weights[:, :dim] @ change
    dims = [f"dim{number}.rot" for number in range(1, dim + 1)]

    def frame(values: Floats, index: pd.Index) -> Any:
        return pd.DataFrame(values, index=index, columns=dims, copy=True) if len(index) else None

    result = PCArotResult(
        eig=pd.DataFrame({"Variance": variances, "Proportion": 100 * variances / (mixed.vectors**2).sum()}, index=dims),
        ind=Record(coord=frame(obj.scores.to_numpy()[:, :dim] @ change, obj.scores.index)),
        quanti=Record(coord=frame(loadings[:p1], coding.columns[:p1])),
        levels=Record(coord=frame(loadings[p1:] / mixed.spread[p1:, None], coding.columns[p1:])),
        quali=Record(coord=frame(squared[p1:], coding.names[p1:])),
        sqload=frame(squared, coding.names),
        coef=Named({name: coding.coefficients(column) for name, column in zip(dims, weights.T)}),
        rec=obj.rec,
        call=this_call(),
        _weights=weights,
        rename_level=obj.rename_level,
        theta=float(np.arctan2(rotation[1, 0], rotation[0, 0])) if dim == 2 else None,
        T=pd.DataFrame(rotation, obj.sqload.columns[:dim], obj.sqload.columns[:dim]),
        iter=sweeps,
        V=frame(obj.V.to_numpy()[:, :dim] @ change, coding.columns),
    )
    if graph:
        result._draw_all()
    return result
