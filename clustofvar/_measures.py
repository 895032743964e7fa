"""The building blocks that ClustOfVar exports: similarities, scores and dissimilarities."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats, Ints
from clustcore.numerics.linalg import first_values
from clustcore.results.result import Result
from clustcore.tables.coding import prepare
from clustcore.tables.frames import as_frame, as_series, check_shape, holds_numbers, numbers
from clustcore.tables.matching import column_for, common_axis, positions, rows_of
from clustcore.tables.matrices import read_matrix
from clustofvar._hierarchy import NEGLIGIBLE


def mixedVarSim(X1: Any, X2: Any) -> float:
    """Measure the similarity of two variables of any type.

    Parameters
    ----------
    X1, X2 : sequence of n values
        Numeric or qualitative. Missing values are treated as in :func:`recod`.

    Returns
    -------
    float
        The squared correlation of two numeric variables, the correlation ratio of a numeric and a
        qualitative one, or the squared canonical correlation of two qualitative ones.

    Examples
    --------
    >>> from clustofvar import mixedVarSim
    >>> round(mixedVarSim([1.0, 2.0, 3.0, 4.0], ["a", "a", "b", "b"]), 4)
    0.8
    """
    first = as_series(X1, "X1")
    pair = {"X1": first, "X2": column_for(X2, "X2", rows_of(X1, first), "the values of X1")}
    frame = pd.DataFrame({name: series.reset_index(drop=True) for name, series in pair.items()})
    numeric = np.array([holds_numbers(series) for series in pair.values()])
    coding = prepare(frame.loc[:, numeric], frame.loc[:, ~numeric], called=("mixedVarSim", "mixedVarSim"))
    return float(coding.mixed.similarities(np.array([0]), np.array([1]))[0, 0])


@dataclass(repr=False, eq=False)
class ClusterScore(Result):
    """The result of :func:`clusterscore`.

    Attributes
    ----------
    f : Series
        The synthetic variable.
    sv : float
        Its standard deviation; the square is the cluster's homogeneity.
    v : Series
        The unit vector of loadings.
    """

    f: pd.Series
    sv: float
    v: pd.Series


def _coded(data: Any, name: str) -> tuple[pd.DataFrame, Floats]:
    frame = as_frame(data, name)
    check_shape(frame.shape, name, 1, 1)
    advice = "code the data with recod(...).Z"
    return frame, numbers(frame, name, advice, missing=f"First {advice}.") / np.sqrt(len(frame))


def clusterscore(Z: Any) -> ClusterScore:
    """Compute the synthetic variable of one cluster.

    Parameters
    ----------
    Z : table of shape (n, m)
        The cluster's columns of ``recod(...).Z``.

    Returns
    -------
    ClusterScore

    Examples
    --------
    >>> from clustofvar import clusterscore, data, recod
    >>> round(clusterscore(recod(data("USArrests")).Z).sv, 4)
    1.5749
    """
    frame, block = _coded(Z, "Z")
    left, singular, right = np.linalg.svd(block, full_matrices=False)
    scores = pd.Series(left[:, 0] * singular[0] * np.sqrt(len(block)), index=frame.index)
    return ClusterScore(scores, float(singular[0]), pd.Series(right[0], index=frame.columns))


def _loss(first: float, second: float, union: float) -> float:
    loss = float(first + second - union)
    return loss if loss >= NEGLIGIBLE * min(1.0, first, second) else 0.0


def clust_diss(A: Any, B: Any) -> float:
    """Compute the loss of homogeneity from merging two clusters.

    Parameters
    ----------
    A, B : table of n rows
        The columns of ``recod(...).Z`` for each cluster.

    Returns
    -------
    float

    Examples
    --------
    >>> from clustofvar import clust_diss, data, recod
    >>> Z = recod(data("USArrests")).Z
    >>> round(clust_diss(Z["Murder"], Z["Assault"]), 4)
    0.1981
    """
    (first_frame, first), (second_frame, second) = _coded(A, "A"), _coded(B, "B")
    common_axis(rows_of(A, first_frame), rows_of(B, second_frame), "the rows of A", "The rows of B")
    return _loss(*(first_values(block[None])[0] for block in (first, second, np.hstack([first, second]))))


def clust_diss2(x: Any, A: Any, B: Any) -> float:
    """Compute the loss of homogeneity from merging two clusters, given a covariance matrix.

    Parameters
    ----------
    x : table of shape (p, p)
        A covariance or correlation matrix.
    A, B : sequence
        The variables of each cluster: numbers from 1, or names.

    Returns
    -------
    float

    Examples
    --------
    >>> from clustofvar import clust_diss2, data
    >>> round(clust_diss2(data("USArrests").corr(), [1], [2]), 4)
    0.1981
    """
    given = read_matrix(x)
    matrix = given.values
    first = list(positions(A, "A", given.names))
    second = list(positions(B, "B", given.names))
    if not first or not second:
        raise ValueError(f"{'B' if first else 'A'} is empty: give it at least one variable.")
    return _loss(*(np.linalg.eigvalsh(matrix[np.ix_(part, part)])[-1] for part in (first, second, first + second)))


@dataclass(repr=False, eq=False)
class NearestNeighbours(Result):
    """The result of :func:`getnnsvar`: each variable's neighbour ``nn``, from 1, and its dissimilarity ``nndiss``."""

    nn: Ints
    nndiss: Floats


def getnnsvar(diss: Any, flag: Any) -> NearestNeighbours:
    """Find each variable's nearest neighbour in a matrix of dissimilarities.

    Parameters
    ----------
    diss : table of shape (p, p)
        The diagonal is ignored. Unlike in R, another variable at 0 counts as a neighbour.
    flag : sequence of p values
        1 for the variables whose neighbour is wanted; the others get 0 and 0.

    Returns
    -------
    NearestNeighbours

    Examples
    --------
    >>> from clustofvar import getnnsvar
    >>> found = getnnsvar([[0, 3, 1], [3, 0, 2], [1, 2, 0]], [1, 1, 0])
    >>> print(found.nn)
    [3 3 0]
    """
    matrix = numbers(as_frame(diss, "diss"), "diss", missing="Give every dissimilarity.")
    wanted = numbers(as_frame(flag, "flag"), "flag", missing="Use 0 or 1.").ravel() != 0
    if matrix.shape != (len(wanted),) * 2 or len(wanted) < 2:
        raise ValueError(
            f"diss must be square, with a row for each of flag's {len(wanted)} values, not {matrix.shape}."
        )
    np.fill_diagonal(matrix, np.inf)
    return NearestNeighbours((matrix.argmin(axis=1) + 1) * wanted, matrix.min(axis=1) * wanted)
