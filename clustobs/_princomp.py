"""Principal components as R's princomp gives them, and clusters drawn on two of them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.checks import check_flag, check_type
from clustcore.draw import canvas, charts, maps
from clustcore.numerics.moments import Moments
from clustcore.results.result import Result, numbered
from clustcore.tables.frames import as_frame, check_shape, numbers
from clustcore.tables.matching import Axis, column_for, has_row_labels, is_labelled, select_columns

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COMPLETE = "Principal components need complete rows: drop or impute them."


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
    n_obs : int
        The number of rows.
    scores : DataFrame
        The components.
    """

    sdev: pd.Series
    loadings: pd.DataFrame
    center: pd.Series
    scale: pd.Series
    n_obs: int
    scores: pd.DataFrame
    _given: bool = True  # Whether the labels of the rows are the user's.

    _title = "Principal components"

    def _facts(self) -> list[str]:
        return [f"{len(self.center)} variables and {self.n_obs} observations"]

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
        frame = select_columns(newdata, self.center.index, "newdata")
        values = (numbers(frame, "newdata", missing=COMPLETE) - self.center.to_numpy()) / self.scale.to_numpy()
        return pd.DataFrame(values @ self.loadings.to_numpy(), index=frame.index, columns=self.sdev.index)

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
        ax = charts.bars(canvas.axes(ax), self.sdev.iloc[:10] ** 2, canvas.colour(0), canvas.font(cex))
        return canvas.entitle(ax, (main, xlab, ylab), (self._title, None, "Variances"))


def princomp(x: Any, cor: bool = False) -> Princomp:
    """Compute principal components, with variances over n as in R's ``princomp``.

    Parameters
    ----------
    x : table of shape (n, p)
        Numeric columns, without missing values. For R's formula, select the columns.
    cor : bool
        Use the correlation matrix instead of the covariance matrix.

    Returns
    -------
    Princomp
        With min(n, p) components, each signed so that its first loading is not negative.

    Examples
    --------
    >>> from clustobs import data
    >>> princomp(data("USArrests"), cor=True).sdev.round(4).tolist()
    [1.5749, 0.9949, 0.5971, 0.4164]
    """
    frame = as_frame(x, "x")
    check_shape(frame.shape, "x", rows=2, columns=1)
    values, n = numbers(frame, "x", missing=COMPLETE), len(frame)
    moments = Moments(values)
    if check_flag(cor, "cor") or moments.constant.all():
        moments.refuse_constant(frame.columns, "x")
    scale = moments.deviation(n) if cor else np.ones(frame.shape[1])
    values = moments.centred(values) / scale
    _, singular, right = np.linalg.svd(values / np.sqrt(n), full_matrices=False)
    vectors, names = right.T * np.where(right[:, 0] < 0, -1, 1), numbered("Comp.", len(singular))
    return Princomp(
        sdev=pd.Series(singular, index=names),
        loadings=pd.DataFrame(vectors, index=frame.columns, columns=names),
        center=pd.Series(moments.mean, index=frame.columns),
        scale=pd.Series(scale, index=frame.columns),
        n_obs=n,
        scores=pd.DataFrame(values @ vectors, index=frame.index, columns=names),
        _given=has_row_labels(x),
    )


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
    >>> from clustobs import data
    >>> loadings(princomp(data("USArrests"))).shape
    (4, 4)
    """
    check_type(x, "x", Princomp, "princomp")
    return x.loadings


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
    >>> from clustobs import data, kmeans, scale
    >>> X = scale(data("USArrests"))
    >>> plot_clusters(princomp(X), kmeans(X, 4, seed=1)).get_xlabel()
    'Dim 1 (62.01%)'
    """
    check_type(pca, "pca", Princomp, "princomp")
    shown, size = maps.check_axes(axes, len(pca.sdev)), canvas.font(cex)
    given = cluster["cluster"] if isinstance(cluster, Result) else cluster
    if isinstance(cluster, Result) and not is_labelled(given.index):
        given = given.to_numpy()  # As after clustering an array.
    rows = Axis(pca.scores.index, pca._given)
    series = column_for(np.ones(pca.n_obs, dtype=int) if given is None else given, "cluster", rows, "the rows of pca")
    groups, names = pd.factorize(series, sort=True, use_na_sentinel=False)
    xy, ax = pca.scores.to_numpy()[:, shown], canvas.axes(ax, 8.4, 6.4)
    maps.frame(ax, xy, size)
    handles = [maps.points(ax, xy[groups == g], canvas.colour(g)) for g in range(len(names))]
    if given is not None:
        canvas.legend(ax, handles, list(names), size)
        for g in range(len(names) * check_flag(centers, "centers")):
            ax.plot(*xy[groups == g].mean(axis=0), "*", color=canvas.colour(g), markersize=20, alpha=0.6, zorder=1)
    canvas.entitle(ax, (main, xlab, ylab), maps.axis_titles(None, shown, 100 * pca._shares))
    if len(xy) <= 100 if label is None else label:
        maps.label(ax, xy, pca.scores.index, [canvas.colour(g) for g in groups], 0.9 * size)
    return ax
