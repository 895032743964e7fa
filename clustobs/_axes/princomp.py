"""Principal components as R's princomp gives them, and clusters drawn on two of them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats
from clustcore.base.checks import check_count, check_flag, check_type, listed, quoted, warn
from clustcore.draw import canvas, charts, maps, palette
from clustcore.draw.finishing import drawing
from clustcore.numerics.moments import Moments
from clustcore.results.calls import noting_call, this_call
from clustcore.results.result import Result, numbered
from clustcore.tables.frames import as_frame, check_shape, numbers, refuse_cells
from clustcore.tables.matching import (
    Axis,
    column_for,
    common_axis,
    has_column_names,
    has_row_labels,
    is_labelled,
    numbers_each,
    positions,
    rows_of,
    select_columns,
)
from clustcore.tables.triangles import mirrored

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COMPLETE = "Principal components need complete rows: drop or impute them."
WITH_CENTER = 'Pass princomp the data, or covmat={"cov": ..., "center": ..., "n_obs": ...}.'


@dataclass(repr=False, eq=False)
class Princomp(Result):
    """The result of :func:`princomp`.

    Attributes
    ----------
    sdev : Series
        The standard deviations of the components.
    loadings : DataFrame
        The unit eigenvectors, as columns.
    center, scale : Series
        What was subtracted from each variable, and what it was divided by.
    n_obs : int or None
        The number of rows. A bare covariance matrix does not tell it, nor ``center``, which is then NaN.
    scores : DataFrame or None
        The components, if there are rows and they were asked for.
    call : str
        The call that made the result.
    """

    sdev: pd.Series
    loadings: pd.DataFrame
    center: pd.Series
    scale: pd.Series
    n_obs: int | None
    scores: pd.DataFrame | None
    _given: bool = True  # Whether the labels of the rows are the user's.
    call: str = ""

    _title = "Principal components"
    _r_names = "sdev loadings center scale n_obs scores call"

    def _facts(self) -> list[str]:
        return [f"{len(self.center)} variables" + (f" and {self.n_obs} observations" if self.n_obs else "")]

    def _tables(self) -> dict[str, Any]:
        return {"Standard deviations": self.sdev}

    @property
    def _shares(self) -> pd.Series:
        return self.sdev**2 / (self.sdev**2).sum()

    def summary(self) -> pd.DataFrame:
        """The importance of the components."""
        rows = {"Standard deviation": self.sdev, "Proportion of Variance": self._shares}
        return pd.DataFrame(rows | {"Cumulative Proportion": self._shares.cumsum()}).T

    def predict(self, newdata: Any) -> pd.DataFrame:
        """The components of new rows."""
        if self.center.isna().any():
            raise ValueError(f"The means of the variables are unknown, so rows have no scores. {WITH_CENTER}")
        frame = select_columns(newdata, self.center.index, "newdata")
        values = (numbers(frame, "newdata", missing=COMPLETE) - self.center.to_numpy()) / self.scale.to_numpy()
        return pd.DataFrame(values @ self.loadings.to_numpy(), index=frame.index, columns=self.sdev.index)

    @drawing
    def plot(
        self,
        *,
        ax: "Axes | None" = None,
        main: str | None = None,
        xlab: str | None = None,
        ylab: str | None = None,
        cex: float = 1.0,
    ) -> "Axes":
        """Draw the variances of the first ten components."""
        ax = charts.bars(canvas.axes(ax), self.sdev.iloc[:10] ** 2, palette.colour(0), canvas.font(cex))
        return canvas.entitle(ax, (main, xlab, ylab), (self._title, None, "Variances"))


def _chosen_rows(x: Any, subset: Any) -> pd.DataFrame:
    frame = as_frame(x, "x")
    if subset is None:
        return frame
    if all(isinstance(item, bool) for item in listed(subset, "subset")):
        return frame[column_for(subset, "subset", rows_of(x, frame), "the rows of x").to_numpy(dtype=bool)]
    return frame.iloc[positions(subset, "subset", frame.index)]


def _result(sdev: Floats, vectors: Floats, center: Floats, scale: Floats, columns: pd.Index, n: int | None) -> Princomp:
    names = numbered("Comp.", len(sdev))
    loadings = pd.DataFrame(vectors, index=columns, columns=names)
    return Princomp(pd.Series(sdev, names), loadings, pd.Series(center, columns), pd.Series(scale, columns), n, None)


def _of_rows(frame: pd.DataFrame, cor: bool) -> tuple[Princomp, Floats]:
    """The components of a table, and its centred and scaled values."""
    check_shape(frame.shape, "x", rows=2, columns=1)
    values, n = numbers(frame, "x", missing=COMPLETE), len(frame)
    moments = Moments(values)
    if cor or moments.constant.all():
        moments.refuse_constant(frame.columns, "x")
    scale = moments.deviation(n) if cor else np.ones(frame.shape[1])
    values = moments.centred(values) / scale
    _, singular, right = np.linalg.svd(values / np.sqrt(n), full_matrices=False)
    return _result(singular, right.T, moments.mean, scale, frame.columns, n), values


def _covariances(given: Any) -> tuple[Floats, pd.Index]:
    frame = mirrored(as_frame(given, "covmat"), "covmat")
    if frame.shape[0] != frame.shape[1] or frame.empty:
        raise ValueError(f"covmat must be a square matrix, not of shape {frame.shape}. Pass data as x.")
    if has_row_labels(given) and has_column_names(given) and set(frame.index) == set(frame.columns):
        common_axis(Axis(frame.index), Axis(frame.columns), "its rows", "The columns of covmat")
    matrix = numbers(frame, "covmat", missing="Give every covariance.")
    spread = np.sqrt(np.abs(np.diag(matrix)))
    refuse_cells(
        np.abs(matrix - matrix.T) > 1e-8 * np.outer(spread, spread), frame, "covmat is not symmetric", "Pass data as x."
    )
    return matrix, frame.columns


def _of_covariances(covmat: Any, cor: bool) -> Princomp:
    parts = {str(key).replace(".", "_"): covmat[key] for key in covmat} if _is_list(covmat) else {"cov": covmat}
    matrix, columns = _covariances(parts["cov"])
    variances = np.diag(matrix)
    if (flat := variances <= 0).all() or (cor and flat.any()):
        raise ValueError(f"covmat has variables without a positive variance: {quoted(columns[flat])}. Drop them.")
    scale = np.sqrt(variances) if cor else np.ones(len(columns))
    roots, vectors = np.linalg.eigh(matrix / np.outer(scale, scale))
    if roots[0] < -1e-12 * roots[-1]:
        raise ValueError(
            f"covmat has a negative eigenvalue ({roots[0]:.3g}), so it is not a covariance matrix. "
            "Compute it from complete rows, without rounding."
        )
    n = None if parts.get("n_obs") is None else check_count(parts["n_obs"], "n_obs of covmat")
    center = np.full(len(columns), np.nan)
    if parts.get("center") is not None:
        center = numbers_each(parts["center"], "center of covmat", Axis(columns, has_column_names(parts["cov"])))
    return _result(np.sqrt(np.maximum(roots[::-1], 0.0)), vectors[:, ::-1], center, scale, columns, n)


def _is_list(covmat: Any) -> bool:
    return isinstance(covmat, Mapping | Result) and "cov" in covmat


@noting_call
def princomp(
    x: Any = None, cor: bool = False, scores: bool = True, covmat: Any = None, subset: Any = None, fix_sign: bool = True
) -> Princomp:
    """Compute principal components, with variances over n as in R's ``princomp``.

    Parameters
    ----------
    x : table of shape (n, p), optional
        Numeric columns, without missing values. For R's formula, select the columns.
    cor : bool
        Use the correlation matrix instead of the covariance matrix.
    scores : bool
        Compute the components of the rows of ``x``.
    covmat : table of shape (p, p) or dict, optional
        A covariance matrix to use instead of that of ``x``. Or, as from R's ``cov.wt``, a dict with ``"cov"``
        and perhaps ``"center"`` and ``"n_obs"``. Rows have scores only if there is a centre.
    subset : sequence, optional
        The rows of ``x`` to use: a boolean for each, or names, or numbers from 1.
    fix_sign : bool
        Sign each component so that its first loading is not negative. Otherwise the signs are arbitrary.

    Returns
    -------
    Princomp
        With min(n, p) components, or p from ``covmat``.

    Examples
    --------
    >>> from clustobs import data, princomp
    >>> princomp(data("USArrests"), cor=True).sdev.round(2)
    Comp.1    1.57
    Comp.2    0.99
    Comp.3    0.60
    Comp.4    0.42
    dtype: float64
    """
    cor, scores, fix_sign = check_flag(cor, "cor"), check_flag(scores, "scores"), check_flag(fix_sign, "fix_sign")
    if x is None and (covmat is None or subset is not None):
        raise ValueError("Pass x, a table; or covmat, a covariance matrix, without subset.")
    frame = None if x is None else _chosen_rows(x, subset)
    result, values = _of_rows(frame, cor) if covmat is None else (_of_covariances(covmat, cor), None)
    if fix_sign:
        result.loadings *= np.where(result.loadings.iloc[0] < 0, -1, 1)
    if frame is not None and result.center.isna().any():
        warn(f"x is ignored, because covmat has no centre. {WITH_CENTER}")
    elif frame is not None and scores:
        if values is None:
            rows = frame if has_column_names(x) else frame.to_numpy()
            result.scores = result.predict(rows).set_axis(frame.index)
        else:
            result.scores = pd.DataFrame(values @ result.loadings.to_numpy(), frame.index, result.sdev.index)
    result._given, result.call = has_row_labels(x), this_call()
    return result


def loadings(x: Princomp) -> pd.DataFrame:
    """Get the loadings of principal components: the same as ``x.loadings``.

    Parameters
    ----------
    x : Princomp

    Returns
    -------
    DataFrame

    Examples
    --------
    >>> from clustobs import data, loadings, princomp
    >>> loadings(princomp(data("USArrests"), cor=True)).round(2)
              Comp.1  Comp.2  Comp.3  Comp.4
    Murder      0.54    0.42    0.34    0.65
    Assault     0.58    0.19    0.27   -0.74
    UrbanPop    0.28   -0.87    0.38    0.13
    Rape        0.54   -0.17   -0.82    0.09
    """
    check_type(x, "x", Princomp, "princomp")
    return x.loadings


@drawing
def plot_clusters(
    pca: Princomp,
    cluster: Any = None,
    axes: Any = (1, 2),
    *,
    centers: bool = True,
    label: bool | None = None,
    ax: "Axes | None" = None,
    main: str | None = None,
    xlab: str | None = None,
    ylab: str | None = None,
    cex: float = 1.0,
) -> "Axes":
    """Draw the observations on two principal axes, coloured by cluster, with a star at each centre.

    Parameters
    ----------
    pca : Princomp
    cluster : sequence of n labels, or the result of kmeans, optional
    axes : pair of int
        The components, from 1.
    centers : bool
        Draw the centres.
    label : bool, optional
        Name the observations; by default, if there are at most 100.
    ax, main, xlab, ylab, cex
        The axes to draw on, the title, the axis labels and the relative size of text.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from clustobs import data, kmeans, plot_clusters, princomp, scale
    >>> X = scale(data("USArrests"))
    >>> ax = plot_clusters(princomp(X), kmeans(X, 4, seed=1))
    """
    check_type(pca, "pca", Princomp, "princomp")
    if pca.scores is None:
        raise ValueError("pca has no scores to draw. Pass princomp the data, with scores=True.")
    shown, size = maps.check_axes(axes, len(pca.sdev)), canvas.font(cex)
    given = cluster["cluster"] if isinstance(cluster, Result) else cluster
    if isinstance(cluster, Result) and not is_labelled(given.index):
        given = given.to_numpy()  # As after clustering an array.
    rows = Axis(pca.scores.index, pca._given)
    series = column_for(np.ones(len(rows), dtype=int) if given is None else given, "cluster", rows, "the rows of pca")
    groups, names = pd.factorize(series, sort=True, use_na_sentinel=False)
    xy, ax = pca.scores.to_numpy()[:, shown], canvas.axes(ax, 8.4, 6.4)
    maps.frame(ax, xy, size)
    handles = [maps.points(ax, xy[groups == g], palette.colour(g)) for g in range(len(names))]
    if given is not None:
        canvas.legend(ax, handles, list(names), size)
        for g in range(len(names) * check_flag(centers, "centers")):
            ax.plot(*xy[groups == g].mean(axis=0), "*", color=palette.colour(g), markersize=20, alpha=0.6, zorder=1)
    canvas.entitle(ax, (main, xlab, ylab), maps.axis_titles(None, shown, 100 * pca._shares))
    if len(xy) <= 100 if label is None else label:
        maps.label(ax, xy, pca.scores.index, palette.colours_of(groups), 0.9 * size)
    return ax
