"""Imputation of missing values from the components of CLV."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Bools, Floats, members_of, own, ratio
from clustcore.base.checks import check_flag, check_type, either_k, quoted, warn
from clustcore.numerics.linalg import first_axes
from clustcore.numerics.moments import Moments
from clustcore.results.calls import keeping_cautions
from clustcore.results.result import Result
from clustcore.tables.frames import numbers, refuse_cells
from clustcore.tables.matching import common_axis, rows_of, select_columns
from clustvarlv._criteria.filling import MAX_ITER
from clustvarlv._criteria.missing import filled
from clustvarlv._results import CLVKmeans, CLVTree


@dataclass(repr=False, eq=False)
class Imputation(Result):
    """The result of :func:`imput_clv`.

    Attributes
    ----------
    X0imput : DataFrame
        The data, with its missing values filled and the others unchanged.
    Ximput : DataFrame
        The filled table, centred and scaled as for the clustering.
    """

    X0imput: pd.DataFrame
    Ximput: pd.DataFrame


def _regressed(block: Floats, holes: Bools) -> Floats:
    """Fill a cluster's holes from its first component, shrunk by the noise, until they stop changing."""
    if len(block) < 2 or not holes.any():
        return block
    for _ in range(MAX_ITER):
        (first,), (axis,) = first_axes(block[None])
        noise = ((block**2).sum() - first) / (len(block) - 1)
        before, block = block, np.where(holes, np.outer(block @ axis, axis) * ratio(first - noise, first), block)
        if ((block - before) ** 2).sum() <= 1e-10 * first:
            return block
    warn(f"The imputation did not converge in {MAX_ITER} iterations: drop the columns with most missing values.")
    return block


@either_k
@keeping_cautions
def imput_clv(x: CLVTree | CLVKmeans, X0: Any, K: int | None = None, *, regression: bool = False) -> Imputation:
    """Fill each missing value from the latent component of its variable's cluster.

    Where a component says nothing (in the noise cluster, or in a row with no value in the cluster),
    the variable's mean is used, with a warning.

    Parameters
    ----------
    x : result of CLV or CLV_kmeans
    X0 : table of shape (n, p)
        The data that ``x`` was fitted on, with its missing values.
    K : int
        The number of clusters; not needed after k-means.
    regression : bool
        Fill by regression on the component. R's way, the default, puts in the component itself. That suits
        local groups, but a directional component has more variance than its variables: the values overshoot,
        and in large clusters can be worse than the column means.

    Returns
    -------
    Imputation

    Examples
    --------
    >>> from clustvarlv import CLV, data, imput_clv
    >>> X = data("USArrests").astype(float)
    >>> X.loc["Alabama", "Assault"] = None
    >>> res = CLV(X, method="directional", graph=False)
    >>> imput_clv(res, X, K=2, regression=True).X0imput.head(2).round(1)
             Murder  Assault  UrbanPop  Rape
    Alabama    13.2    215.6      58.0  21.2
    Alaska     10.0    263.0      48.0  44.5
    """
    check_type(x, "x", CLVTree | CLVKmeans, "CLV or CLV_kmeans")
    partition, study = x._partition(K), x._study
    frame = select_columns(X0, study.names, "X0", study.given[1])
    rows = common_axis(study.row_axis, rows_of(X0, frame), "the rows that were clustered", "The rows of X0").labels
    original, table = numbers(frame, "X0"), study.tables.X.values
    absent = np.isnan(table)
    refuse_cells(np.isnan(original) != absent, frame, "X0 differs from the clustered data", "Pass the same table.")

    labels, values, moments = partition._solution.labels, np.nan_to_num(table.T), Moments(original)
    guesses = np.vstack([partition._components.T, np.full(len(table), np.nan)])[labels]
    if (blind := (np.isnan(guesses) & absent.T).any(axis=1)).any():
        warn(f"No component covers some missing values of {quoted(study.names[blind])}: they are set to the mean.")
    if check_flag(regression, "regression"):
        for variables in members_of(labels, partition._k):
            values[variables] = _regressed(values[variables], absent.T[variables])
        complete = values.T
    else:
        signs = np.sign(own(partition._correlations, labels))[:, None] if study.tables.directional else 1.0
        complete = filled(values, ~absent.T, signs * np.nan_to_num(guesses), np.True_)[0].T
    restored = moments.mean + complete * np.where(study.tables.X.scaled, moments.deviation(moments.count - 1), 1.0)
    imputed = (np.where(absent, restored, original), complete)
    return Imputation(*(pd.DataFrame(values, index=rows, columns=study.names) for values in imputed))
