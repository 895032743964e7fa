"""The public function: it checks the table and its pairs, and labels the matrix."""

from typing import Any

import numpy as np
import pandas as pd

from clustcore.association.correlation import LEAST_ROWS, PairMoments, pair_moments
from clustcore.base.advice import Advice, Caution, Refusal, Wording
from clustcore.base.arrays import Bools, Floats
from clustcore.base.checks import check_choice, check_memory, quoted, warn
from clustcore.files.declared import SharedDict
from clustcore.tables.faults import or_prepare
from clustcore.tables.frames import as_frame
from clustcore.tables.matching import row_weights, rows_of, take_column
from clustcore.tables.matrices import warn_if_matrix
from clustvar._correlations.bivariate import LIMIT
from clustvar._correlations.columns import (
    THE_TABLE,
    check_width,
    declared_ordinal,
    usable_rows,
    without_prepared_categories,
)
from clustvar._correlations.latent import efficiencies, few_whole_numbers, latent_correlations
from clustvar._correlations.lazy import is_dask, lazy_moments
from clustvar._correlations.spearman import spearman

USE_SPEARMAN = Wording("use method='spearman'", "use --correlation spearman")
USES = {"pairwise.complete.obs": False, "complete.obs": True}


def correlations(X: Any, method: str = "pearson", use: str = "pairwise", weights: Any = None) -> pd.DataFrame:
    """Correlate the columns of a table that may have weights, ordinal items and missing values.

    Parameters
    ----------
    X : table of shape (n, p)
        Numbers, booleans and ordered factors, whose levels count as 1, 2, 3, ... For ``"pearson"`` it may be a Dask
        frame, which is read once and never held in memory.
    method : {"pearson", "spearman", "polychoric"}
        ``"spearman"`` ranks the values within each pair's rows, as R does. ``"polychoric"`` takes ordered factors,
        booleans and whole numbers with at most 10 values as ordinal. It gives polychoric correlations between those,
        polyserial ones between them and the other columns, and Pearson's between the others.
    use : {"pairwise", "complete"}
        Use for each pair the rows that have both values, or for all pairs the rows that have every value.
    weights : sequence of n floats or str, optional
        Weights of the rows, or the name of the column of ``X`` that holds them; for a Dask frame, a name or a Dask
        series. Whole weights equal repeated rows, their scale does not matter, and 0 leaves a row out.
        A pair needs 3 actual rows, however much they weigh.

    Returns
    -------
    DataFrame of shape (p, p)
        It need not be positive definite. ``attrs["n"]`` is the median number of rows behind a pair (with weights,
        Kish's effective number), which :func:`clustofvar.hclustvar2` passes on to ``choose_k``. Two dicts by
        column tell :func:`cluster` how precise each pair is. If holes leave the pairs with different numbers of rows,
        ``attrs["known"]`` has each column's own number. For ``"polychoric"``, ``attrs["efficiency"]`` has the squared
        correlation e between a column's normal scores and its latent variable: 1 if it is continuous, and 0.42 for
        15% yes. A correlation near 0 has the variance 1 / (n e_i e_j).

    Raises
    ------
    ValueError
        If a pair has fewer than 3 rows, or one of its columns is constant in them.

    Notes
    -----
    An ordinal item is taken to be a normal variable cut at thresholds, which are estimated from its margin in the
    pair's rows. The polychoric correlation then maximises the likelihood of the pair's table, with nothing added to
    empty cells. The polyserial one is Pearson's with the level numbers, times their standard deviation, over the sum
    of the normal densities at the thresholds. Both are the defaults of R's polycor, and stop at ±0.9999.
    A warning names a pair whose polyserial estimate is cut off there.

    One empty cell in a 2 × 2 table, or a skewed continuous column, can be enough to reach that limit: use
    ``"spearman"`` for such columns. polycor usually agrees to four decimals, but can be a few hundredths nearer to
    zero for a strongly related pair.

    Examples
    --------
    >>> from clustofvar import data, hclustvar2
    >>> from clustvar import correlations
    >>> R = correlations(data("USArrests"), "spearman")
    >>> R.round(2)
              Murder  Assault  UrbanPop  Rape
    Murder      1.00     0.82      0.11  0.68
    Assault     0.82     1.00      0.28  0.71
    UrbanPop    0.11     0.28      1.00  0.44
    Rape        0.68     0.71      0.44  1.00
    >>> tree = hclustvar2(R)  # the matrix is enough to cluster the variables
    """
    method = check_choice(method, "method", ("pearson", "spearman", "polychoric"))
    complete = USES[check_choice(use, "use", list(USES))]
    if is_dask(X):
        if method != "pearson":
            raise ValueError(f"method={method!r} needs the rows in memory. Pass X.compute(), or use 'pearson'.")
        moments, names = lazy_moments(X, weights, complete)
        moments = _check_pairs(moments, names, complete)
        return _labelled(moments.correlations, moments, names, method)

    weights, frame = take_column(weights, "weights", as_frame(X, "X", ordered_enums=True))
    frame = without_prepared_categories(frame)
    warn_if_matrix(frame, "X", "pass it to hclustvar2 as it is")
    names = frame.columns
    check_width(len(names))
    weights = np.ones(len(frame)) if weights is None else row_weights(weights, rows_of(X, frame))
    values, weights = usable_rows(frame, weights, complete)
    moments = _check_pairs(pair_moments(values, weights=weights) if len(values) else None, names, complete)
    matrix, weights = moments.correlations, weights / weights.max()
    if method == "spearman":
        matrix = spearman(values, weights)
    elif method == "polychoric":
        declared = declared_ordinal(frame)
        _check_levels(frame.loc[:, declared])
        ordinal = declared | few_whole_numbers(values)
        matrix = latent_correlations(values, weights, ordinal, matrix)
        _warn_of_limits(matrix, moments.correlations, ordinal, names)
        result = _labelled(matrix, moments, names, method)
        result.attrs["efficiency"] = _by_name(names, efficiencies(values, weights, ordinal))
        return result
    return _labelled(matrix, moments, names, method)


def _first_pair(wrong: Bools) -> tuple[int, int, str]:
    """A pair at which ``wrong`` is true, and a remark on how many others there are."""
    i, j = np.argwhere(wrong)[0]
    others = int(np.triu(wrong | wrong.T, 1).sum()) - 1
    return i, j, f" (likewise {others:,} more {'pair' if others == 1 else 'pairs'})" if others else ""


def _check_pairs(moments: PairMoments | None, names: pd.Index, complete: bool) -> PairMoments:
    rows = 0 if moments is None else int(moments.count.max())
    if complete and rows < LEAST_ROWS:
        problem = f" has too few complete rows: {rows}, and at least {LEAST_ROWS} are needed. "
        remedy = "Pass use='pairwise', or drop the columns with the most missing values."
        raise Refusal(Advice.of(THE_TABLE, problem, remedy))
    if moments is None:
        raise ValueError("X has no rows, or none with a weight above zero.")
    apart = ~np.eye(len(names), dtype=bool)
    few = (moments.count < LEAST_ROWS) & apart
    if few.any():
        i, j, more = _first_pair(few)
        sparser = min((j, i), key=lambda column: moments.count[column, column])
        problem = (
            f" has too few rows with both {quoted(names[[i]])} and {quoted(names[[j]])}: {moments.count[i, j]:.0f}, "
            f"and at least {LEAST_ROWS} are needed{more}. Drop one of the two, such as {quoted(names[[sparser]])}."
        )
        raise Refusal(Advice.of(THE_TABLE, problem, columns=(names[i], names[j])))
    constant = moments.down.constant & apart
    if constant.any():
        i, j, more = _first_pair(constant)
        raise ValueError(
            f"X has no correlation between {quoted(names[[i]])} and {quoted(names[[j]])}, because the first is "
            f"constant in the {moments.count[i, j]:,.0f} rows used for them{more}. Drop {quoted(names[[i]])}."
            f"{or_prepare('X')}"
        )
    return moments


def _check_levels(factors: pd.DataFrame) -> None:
    if factors.shape[1] > 1:
        sizes = factors.nunique().nlargest(2)
        what = f"The table of {quoted(sizes.index)}"
        check_memory(20.0 * sizes.prod(), what, "Pass columns with so many levels as numbers, with .cat.codes.")


def _warn_of_limits(latent: Floats, pearson: Floats, ordinal: Bools, names: pd.Index) -> None:
    """A rare answer that never meets another one is enough to make the likelihood greatest at ±1."""
    extreme = np.abs(latent) >= LIMIT
    beyond = extreme & np.outer(ordinal, ~ordinal)
    if beyond.any():
        i, j, more = _first_pair(beyond)
        problem = (
            f"The polyserial correlation of {quoted(names[[i]])} and {quoted(names[[j]])} comes out beyond its limit, "
            f"and is set to {latent[i, j]:g}, though Pearson's is {pearson[i, j]:.2f}{more}. It takes "
            f"{quoted(names[[j]])} to be normal. If that is skewed, transform it, as by a logarithm; or else "
        )
        warn(Caution(Advice.of(problem, USE_SPEARMAN, ".", columns=(names[i], names[j]))))
    doubtful = extreme & np.outer(ordinal, ordinal) & (np.abs(pearson) < 0.5)
    if doubtful.any():
        i, j, more = _first_pair(doubtful)
        problem = (
            f"The latent correlation of {quoted(names[[i]])} and {quoted(names[[j]])} is at its limit, "
            f"{latent[i, j]:g}, though Pearson's is {pearson[i, j]:.2f}{more}. It rests on empty cells or rare "
            "answers. Drop such items, or "
        )
        warn(Caution(Advice.of(problem, USE_SPEARMAN, ".", columns=(names[i], names[j]))))


def _by_name(names: pd.Index, numbers: Floats) -> SharedDict:
    """pandas saves ``attrs`` as JSON, so a name that JSON cannot hold, such as a date, becomes text."""
    keys = [name if isinstance(name, str | int | float) else str(name) for name in names.tolist()]
    return SharedDict(zip(keys, numbers.tolist()))


def _labelled(matrix: Floats, moments: PairMoments, names: pd.Index, method: str) -> pd.DataFrame:
    matrix = np.clip((matrix + matrix.T) / 2, -1, 1)
    np.fill_diagonal(matrix, 1.0)
    result = pd.DataFrame(matrix, index=names, columns=names)
    pairs = np.triu_indices(len(names), 1)
    rows = moments.effective_count
    result.attrs["n"] = float(np.median(rows[pairs]))
    result.attrs["method"] = method
    if np.ptp(moments.count[pairs]):
        result.attrs["known"] = _by_name(names, rows.diagonal())
    return result
