"""`prune`: from the checked variables to the labelled result."""

from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Bools, Floats, Ints
from clustcore.base.checks import check_flag, check_number, quoted, warn
from clustcore.numerics.mixed_coding import Mixed
from clustcore.results.calls import noting_call, this_call
from clustcore.tables.frames import as_frame
from clustcore.tables.matching import take_column
from clustvar._prune.choice import Choice, choose
from clustvar._prune.inputs import Prunable, is_matrix, of_matrix, of_rows
from clustvar._prune.observations import observations
from clustvar._prune.result import SPARED_COLUMNS, Pruning
from clustvar._prune.sparing import Sparing


@noting_call
def prune(X: Any, threshold: float, *, target: Any = None, matrix: bool = False, weights: Any = None) -> Pruning:
    """Drop the variables that others stand for.

    Every dropped variable is associated by ``threshold`` or more with a kept one. No two kept ones are, unless
    chance or a few rows explain their association: such a pair is *spared*, and listed in the result. Copies and
    recodings are never spared, nor is anything in a matrix, which has no rows to judge by. The order of the columns
    does not matter. The variable that stands for the most others is kept first and those others are dropped; the
    rest are then pruned in the same way.

    The association is the absolute correlation, or with a qualitative variable the root of
    :func:`clustofvar.mixedVarSim`. Each pair is measured on the rows where both are known, as by ``X.corr()``;
    with fewer than three such rows it counts as 0. Constant columns are set apart, with a warning.

    Parameters
    ----------
    X : table of shape (n, p), or matrix of shape (p, p)
        Numeric and qualitative columns, perhaps with missing values.
    threshold : float
        Above 0 and at most 1, on the scale of r, not of its square. 1 removes only copies, in any units.
    target : sequence of n values or str, optional
        A numeric or qualitative outcome. The variables most associated with it are kept first. A name is that of a
        column of ``X``, which is then not among the variables; a matrix allows only this form.
    matrix : bool
        Whether ``X`` is a correlation or covariance matrix. A symmetric frame with the same labels on both
        axes is always taken as one.
    weights : sequence of n numbers or str, optional
        Weights of the rows, or the name of the column of ``X`` that holds them, which is then not among the
        variables. Their scale does not matter, and zero leaves a row out.

    Returns
    -------
    Pruning
        The names ``kept``, ``dropped`` and ``constant``, the ``table`` of who stands for whom, and the pairs
        that were ``spared``.

    Examples
    --------
    >>> from clustofvar import data
    >>> X = data("USArrests")
    >>> result = prune(X, 0.65)
    >>> X[result.kept].head(3)
             Assault  UrbanPop
    Alabama      236        58
    Alaska       263        48
    Arizona      294        80
    >>> result.table.round(2)
           represented_by  association
    Murder        Assault         0.80
    Rape          Assault         0.67
    """
    threshold = checked_threshold(threshold)
    frame = as_frame(X, "X")
    if check_flag(matrix, "matrix") or is_matrix(X, frame):
        candidates = of_matrix(X, frame, target, weights)
    else:
        weights, frame = take_column(weights, "weights", frame)
        target, frame = take_column(target, "target", frame)
        candidates = of_rows(X, frame, target, weights)
    call = this_call()
    return pruned(candidates, threshold, call)


def checked_threshold(threshold: Any) -> float:
    if not 0 < check_number(threshold, "threshold") <= 1:
        raise ValueError(f"threshold must be above 0 and at most 1, like an absolute correlation, not {threshold}.")
    return float(threshold)


def _spared_table(listed: np.ndarray, labels: np.ndarray) -> pd.DataFrame:
    reasons = np.where(listed["few_rows"], "few rows", "chance").astype(object)
    first = labels[listed["a"]]
    second = labels[listed["b"]]
    columns = [first, second, listed["association"], reasons, listed["without"], listed["chance"]]
    return pd.DataFrame(dict(zip(SPARED_COLUMNS, columns)))


def _known(data: Mixed) -> Bools:
    """Where each variable is known: (p, n)."""
    return np.vstack([~np.isnan(data.numbers.T), data.codes >= 0])


def _shared_rows(known: Bools, choice: Choice, labels: np.ndarray) -> Ints:
    """How many rows each variable shares with its closest (p,). Warns where a dropped one shares under half."""
    shared = np.count_nonzero(known & known[choice.closest], axis=1) * (choice.closest >= 0)
    thin = ~choice.kept & (2 * shared < np.count_nonzero(known, axis=1))
    if thin.any():
        warn(
            f"Some variables ({quoted(labels[thin])}) were dropped for others, missing on most of their rows: "
            f"{quoted(dict.fromkeys(labels[choice.closest[thin]]))}. Remove or fill in those, and prune again."
        )
    return shared


def pruned(candidates: Prunable, threshold: float, call: str) -> Pruning:
    """Choose among checked variables, and label the choice."""
    data = candidates.data
    p = len(candidates.places)
    known = np.ones((p, 1), dtype=bool) if data is None else _known(data)
    weights = None if data is None else data.weights
    observed = known.mean(axis=1) if weights is None else np.array([weights[rows].sum() / len(rows) for rows in known])
    merit = np.zeros(p) if candidates.merit is None else candidates.merit
    sparing = None if data is None else Sparing(observations(data, candidates.weights), threshold)
    choice = choose(candidates.between, threshold, merit, observed, sparing)

    def column(values: Floats, for_constants: Any, dtype: Any = None) -> pd.Series:
        full = np.full(len(candidates.names), for_constants, dtype=dtype)
        full[candidates.places] = values
        return pd.Series(full, index=candidates.names, dtype=dtype)

    labels = candidates.names.to_numpy(dtype=object)[candidates.places]
    columns = {
        "status": column(np.where(choice.kept, "kept", "dropped"), "constant", object),
        "closest": column(np.where(choice.closest < 0, np.array(None), labels[choice.closest]), None, object),
        "association": column(choice.association, np.nan),
        "stands_for": column(np.bincount(choice.closest[~choice.kept], minlength=p), 0),
    }
    if candidates.merit is not None:
        columns["target"] = column(merit, np.nan)
    if not known.all():
        columns["rows"] = column(_shared_rows(known, choice, labels), 0)
    result = Pruning(call, threshold, None if data is None else data.n, pd.DataFrame(columns))
    if sparing is not None and sparing.n_spared:
        result.n_spared = sparing.n_spared
        result._spared = _spared_table(sparing.listed, labels)
    if result.constant:
        warn(f"X has constant or empty columns, which are left out: {quoted(result.constant)}.")
    return result
