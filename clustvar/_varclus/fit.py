"""`varclus`: its options, and their defaults."""

from typing import Any

import numpy as np

from clustcore.base.arrays import Ints
from clustcore.base.checks import check_count, check_flag, check_number, quoted, warn
from clustcore.numerics.threads import one_thread
from clustcore.results.calls import noting_call, this_call
from clustcore.tables.matching import Axis, check_partition
from clustvar._varclus import views  # noqa: F401  Registers the views of the results.
from clustvar._varclus.analysed import Analysed, from_matrix, from_rows
from clustvar._varclus.divide import Level, Rules, divide
from clustvar._varclus.result import VarClusResult


def _thresholds(maxeigen: Any, proportion: Any, counted: bool, source: Analysed) -> tuple[float | None, float | None]:
    """The user's, or SAS's defaults. ``counted`` says whether ``maxclusters`` was given."""
    if maxeigen is None and proportion is None:
        if source.space.centroid:
            return None, 1.0 if counted else 0.75
        return 0.0 if counted else float(source.space.variances.mean()) if source.cov else 1.0, None
    if maxeigen is not None:
        maxeigen = check_number(maxeigen, "maxeigen", low=0)
    if proportion is not None and (proportion := check_number(proportion, "proportion", low=0, high=100)) > 1:
        proportion /= 100
    return maxeigen, proportion


def _start(minclusters: Any, initial: Any, most: int, source: Analysed) -> Ints | int:
    remedy = "It cannot exceed maxclusters, or the number of variables."
    least = 1 if minclusters is None else check_count(minclusters, "minclusters", high=most, remedy=remedy)
    if initial is None:
        return least
    if isinstance(initial, str):
        raise ValueError(f"initial must give each variable's cluster, as a list or a Series, not the text {initial!r}.")
    labels = check_partition(initial, "initial", Axis(source.names[source.order], source.named))
    if not least <= (count := labels.max() + 1) <= most:
        bound = f"maxclusters is {most}" if count > most else f"minclusters is {least}"
        raise ValueError(f"initial has {count} clusters, but {bound}. Change one of them.")
    return labels[source.order.argsort()]


def _warn_of_rounding(levels: list[Level], source: Analysed) -> None:
    for level in levels if source.cov else ():
        for g in level.blurred(source.space):
            members = np.flatnonzero(level.labels == g)
            variances = source.space.variances[members]
            large, small = (quoted(source.names[members[[j]]]) for j in (variances.argmax(), variances.argmin()))
            warn(
                f"Precision was lost: the variance of {large} is {variances.max() / variances.min():.0e} times that of "
                f"{small}, so rounding hides the second eigenvalue of their cluster, which may be left unsplit. "
                "Rescale them, or leave cov out."
            )
            return


@noting_call
def varclus(
    X: Any,
    *,
    maxclusters: int | None = None,
    minclusters: int | None = None,
    maxeigen: float | None = None,
    proportion: float | None = None,
    centroid: bool = False,
    cov: bool = False,
    hierarchy: bool = False,
    maxiter: int | None = None,
    maxsearch: int | None = None,
    initial: Any = None,
    partial: Any = None,
    weights: Any = None,
    freq: Any = None,
    matrix: bool = False,
) -> VarClusResult:
    """Split variables into clusters that each have one dimension, as SAS's PROC VARCLUS does.

    The worst cluster is split along its first two principal components, rotated by quartimax. Variables are then
    sorted to the component that they correlate with most, and a search moves any that would raise the variation
    explained. This repeats until every cluster is good enough.

    Parameters
    ----------
    X : table of shape (n, p)
        Numeric or qualitative columns; the latter count by their correlation ratio, as in ClustOfVar.
        Rows with a missing value are dropped, with a warning.
    maxclusters : int, optional
        The most clusters. Without ``maxeigen`` and ``proportion``, splitting goes on until there are so many.
    minclusters : int, optional
        Start from so many rotated components, rather than from one cluster.
    maxeigen : float, optional
        Split while a cluster's second eigenvalue is above this. If nothing else says when to stop it is 1, or with
        ``cov`` the mean variance.
    proportion : float, optional
        Split while a component explains less than this share of its cluster. Above 1, it is a percentage.
    centroid : bool
        Summarise a cluster by the plain mean of its members. The default rule is then ``proportion=0.75``.
    cov : bool
        Analyse covariances rather than correlations.
    hierarchy : bool
        Move variables only between the halves of a split, so that the levels nest and have a dendrogram.
    maxiter : int, optional
        The most rounds of sorting after a split: 10, or 1 with ``centroid``.
    maxsearch : int, optional
        The most rounds of searching after a split: ``1000 // p``.
    initial : sequence or Series of p ints, optional
        Start from these clusters, numbered from 1. With ``maxiter=0, maxsearch=0`` they stay as they are.
    partial : names of columns of X, n values, or a table of n rows, optional
        Analyse what is left of the variables once these are held fixed. A sequence of n numbers is always values.
    weights : sequence of n numbers, or the name of a column, optional
        Weights of the rows. As in SAS, a row whose weight is missing, 0 or less is dropped, with a warning.
    freq : sequence of n numbers, or the name of a column, optional
        How often each row occurs, truncated to a whole number.
    matrix : bool
        X is a correlation or covariance matrix, or one triangle of it. It need not be positive definite.
        ``X.attrs["n"]`` can give its number of rows.

    Returns
    -------
    VarClusResult
        ``v[k]`` is the level of k clusters, and ``v`` itself stands for the last.

    Notes
    -----
    These choices are not checked against SAS:

    - With both thresholds, ``maxeigen`` is tried first. The defaults with ``cov`` and ``centroid``, and that of
      ``maxsearch``, are ours too.
    - A round of sorting that would empty a cluster is not taken, and a variable that fits two clusters equally stays.
    - ``hierarchy=True`` confines sort and search to the two halves of the split.
    - A centroid explains the sum of its cluster's correlations (or covariances), divided by the number of members.
      ``by_cluster`` and the report give that share too, which is not the mean of the members' R².
    - A row with a missing weight or frequency is dropped. Covariances are divided by n − 1, also with weights or
      ``partial``. Scores do not depend on the scale of the weights.
    - ``choose_k`` judges second eigenvalues on the scale of correlations, also with ``cov=True``.

    For the second eigenvalue and the split, a qualitative variable is replaced by the means of the cluster's
    component in its levels, so that its own dimensions do not force a split. If a matrix is not positive definite,
    proportions, ``structure`` and ``intercluster`` can exceed 1, while the R² of ``to_frame`` is capped at 1. In the
    dendrogram, a fork stands at the proportion of variation that is unexplained before that split.

    Examples
    --------
    >>> from clustvar import data, varclus
    >>> v = varclus(data("decathlon").iloc[:, :10])
    >>> v.clusters.round(2)
             members  variation  explained  proportion  second
    cluster
    1              4        4.0       2.68        0.67    0.51
    2              4        4.0       2.14        0.54    0.89
    3              2        2.0       1.25        0.62    0.75
    >>> v.representatives(by="ratio").to_frame()
               variable
    cluster
    1         Long.jump
    2          Shot.put
    3        Pole.vault
    """
    centroid = check_flag(centroid, "centroid")
    cov = check_flag(cov, "cov")
    hierarchy = check_flag(hierarchy, "hierarchy")
    matrix = check_flag(matrix, "matrix")
    if centroid and maxeigen is not None:
        raise ValueError("maxeigen does not apply with centroid=True: pass proportion or maxclusters.")
    if matrix and (weights is not None or freq is not None):
        raise ValueError("weights and freq belong to rows: with matrix=True, use them when you compute the matrix.")
    source = from_matrix(X, cov, centroid, partial) if matrix else from_rows(X, cov, centroid, partial, weights, freq)
    p = source.space.p
    rules = Rules(
        p if maxclusters is None else min(check_count(maxclusters, "maxclusters"), p),
        *_thresholds(maxeigen, proportion, maxclusters is not None, source),
        hierarchy=hierarchy,
        maxiter=(1 if centroid else 10) if maxiter is None else check_count(maxiter, "maxiter", low=0),
        maxsearch=1000 // p if maxsearch is None else check_count(maxsearch, "maxsearch", low=0),
    )
    start = _start(minclusters, initial, rules.maxclusters, source)
    with one_thread():
        levels = divide(source.space, rules, start)
    _warn_of_rounding(levels, source)
    return VarClusResult(source, levels, rules, this_call())
