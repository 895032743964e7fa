"""Imputation of missing values from the components of CLV."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from clustcore.arrays import own
from clustcore.checks import check_type, quoted, warn
from clustcore.frames import common_labels, numbers, refuse_cells, select_columns
from clustcore.moments import Moments
from clustcore.results import Result
from clustvarlv._missing import filled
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


def imput_clv(x: CLVTree | CLVKmeans, X0: Any, K: int | None = None) -> Imputation:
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

    Returns
    -------
    Imputation

    Examples
    --------
    >>> from clustvarlv import CLV, data
    >>> X = data("USArrests").astype(float)
    >>> X.loc["Alabama", "Assault"] = None
    >>> res = CLV(X, method="directional", graph=False)
    >>> bool(imput_clv(res, X, K=2).X0imput.notna().all(axis=None))
    True
    """
    check_type(x, "x", CLVTree | CLVKmeans, "CLV or CLV_kmeans")
    partition, study = x._partition(K), x._study
    frame = select_columns(X0, study.names, "X0")
    rows = common_labels(study.rows, frame.index, "the rows that were clustered", "The rows of X0")
    original, table = numbers(frame, "X0"), study.tables.X.values
    absent = np.isnan(table)
    refuse_cells(np.isnan(original) != absent, frame, "X0 differs from the clustered data", "Pass the same table.")

    labels = partition._solution.labels
    guesses = np.vstack([partition._components.T, np.full(len(table), np.nan)])[labels]
    if study.tables.directional:
        guesses *= np.sign(own(partition._correlations, labels))[:, None]
    if (blind := (np.isnan(guesses) & absent.T).any(axis=1)).any():
        warn(f"No component covers some missing values of {quoted(study.names[blind])}: they are set to the mean.")
    complete = filled(np.nan_to_num(table.T), ~absent.T, np.nan_to_num(guesses), np.True_)[0].T
    moments = Moments(original)
    restored = moments.mean + complete * np.where(study.tables.X.scaled, moments.deviation(moments.count - 1), 1.0)
    imputed = (np.where(absent, restored, original), complete)
    return Imputation(*(pd.DataFrame(values, index=rows, columns=study.names) for values in imputed))
