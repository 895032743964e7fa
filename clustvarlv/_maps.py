"""The variables, and the rows, on two principal components."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats, Ints, members_of
from clustcore.base.checks import check_flag, either_k
from clustcore.draw import canvas, maps, palette
from clustcore.draw.finishing import drawing
from clustcore.numerics.linalg import lengths
from clustcore.results.doors import right_door
from clustcore.tables.frames import as_frame, check_shape
from clustvarlv._accessors import partition_of
from clustvarlv._results import Partition
from clustvarlv._study import centred_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def _principal_plane(values: Floats, axeh: int, axev: int, main: str | None) -> tuple[Floats, Floats, canvas.Titles]:
    """Coordinates of the variables and of the rows, each axis pointing towards most variables."""
    shown = maps.check_axes((axeh, axev), min(values.shape), "axeh and axev")
    left, singular, right = np.linalg.svd(np.nan_to_num(values) / np.sqrt(len(values)), full_matrices=False)
    scales = singular[shown] * np.where(right[shown].sum(axis=1) < 0, -1, 1)
    titles = maps.axis_titles(main, shown, 100 * singular**2 / (singular**2).sum())
    return right[shown].T * scales, left[:, shown] * scales, titles


def stretched(arrows: Floats, points: Floats) -> Floats:
    """Arrows rescaled so that the longest reaches as far as the farthest point."""
    return arrows * lengths(points).max() / (lengths(arrows).max() or 1.0)


def group_styles(labels: Ints, k: int, v_colors: Any, v_symbol: bool) -> list[tuple[str, Ints, Any, str]]:
    """Name, members, colour and marker of each cluster, then of the discarded variables if there are any."""
    *clusters, discarded = members_of(labels, k + 1)
    colours = palette.colours(palette.ink() if check_flag(v_symbol, "v_symbol") else v_colors, k, "v_colors")
    markers = canvas.MARKERS if v_symbol else "o"
    styles = [(f"G{g + 1}", members, colours[g], markers[g % len(markers)]) for g, members in enumerate(clusters)]
    return styles + ([("others", discarded, palette.FAINT, ".")] if len(discarded) else [])


def draw_groups(
    ax: "Axes", xy: Floats, styles: list[tuple[str, Ints, Any, str]], size: float
) -> tuple[Ints, list[Any]]:
    """Rays for some groups of variables, with a legend. Returns the variables drawn and their colours."""
    handles = [maps.points(ax, xy[members], colour, marker, rays=True) for _, members, colour, marker in styles]
    canvas.legend(ax, handles, [name for name, *_ in styles], size)
    colours = [colour for _, members, colour, _ in styles for _ in members]
    return np.concatenate([members for _, members, *_ in styles]), colours


@drawing
@either_k
def plot_var(
    resclv: Any,
    K: int | None = None,
    axeh: int = 1,
    axev: int = 2,
    label: bool = False,
    cex_lab: float = 1,
    v_colors: Any = None,
    v_symbol: bool = False,
    beside: bool = False,
    *,
    ax: Any = None,
    main: str | None = None,
    xlab: str | None = None,
    ylab: str | None = None,
    cex: float = 1.0,
) -> "Axes | Figure":
    """Draw the variables on two principal components of X, coloured by cluster.

    Variables in the noise cluster, or with a zero loading, are grey. Missing values count as the mean.

    Parameters
    ----------
    resclv : result of CLV, CLV_kmeans or LCLV
    K : int
        The number of clusters; not needed after k-means.
    axeh, axev : int
        The horizontal and vertical components, from 1.
    label : bool
        Name the variables. Names never overlap: a note counts any that find no room.
    cex_lab : float
        The relative size of those names.
    v_colors : sequence of colours, optional
        One per cluster.
    v_symbol : bool
        Tell the clusters apart by black symbols instead.
    beside : bool
        One panel per cluster.
    ax, main, xlab, ylab, cex
        The axes to draw on, the title, the axis labels and the relative size of other text.

    Returns
    -------
    Axes or Figure
        A figure with ``beside=True``.

    Examples
    --------
    >>> from clustvarlv import CLV, data, plot_var
    >>> res = CLV(data("USArrests"), method="directional", graph=False)
    >>> ax = plot_var(res, K=2, label=True)
    """
    partition = partition_of(resclv, K, "plot_var")
    if not isinstance(partition, Partition):
        raise TypeError(f"resclv is a three-way result.{right_door(resclv, 'plot_var')}")
    table, k = partition._study.tables.X, partition._k
    xy, _, titles = _principal_plane(table.values, axeh, axev, None)
    styles = group_styles(np.where(partition._discarded, k, partition._solution.labels), k, v_colors, v_symbol)
    label, beside = check_flag(label, "label"), check_flag(beside, "beside")
    grid = canvas.panels(ax, len(styles), 4.8, 4.2) if beside else [canvas.axes(ax, 7.6, 6.8)]
    drawn = []
    for panel, shown in zip(grid, [[style] for style in styles] if beside else [styles]):
        maps.frame(panel, np.vstack([xy, -xy]), canvas.font(cex), circle=table.scaled)
        drawn.append(draw_groups(panel, xy, shown, canvas.font(cex)))
        canvas.entitle(panel, (None if beside else main, xlab, ylab), titles)
    result = canvas.entitle_panels(grid, main) if beside else grid[0]
    for panel, (members, colours) in zip(grid, drawn if label else []):
        maps.label(panel, xy[members], partition._study.names[members], colours, canvas.font(cex_lab, "cex_lab"))
    return result


@drawing
def data_biplot(
    X: Any,
    sX: bool = True,
    axeh: int = 1,
    axev: int = 2,
    cex_lab: float = 1,
    *,
    ax: "Axes | None" = None,
    main: str | None = None,
    xlab: str | None = None,
    ylab: str | None = None,
    cex: float = 1.0,
) -> "Axes":
    """Draw the biplot of a table: its rows by name, and its variables as grey rays.

    Parameters
    ----------
    X : table of shape (n, p)
        Numeric columns. Missing values count as the mean.
    sX : bool
        Scale the columns.
    axeh, axev : int
        The horizontal and vertical principal components, from 1.
    cex_lab : float
        The relative size of the rows' names.
    ax, main, xlab, ylab, cex
        The axes to draw on, the title, the axis labels and the relative size of other text.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from clustvarlv import data, data_biplot
    >>> ax = data_biplot(data("apples_sh").pref)
    """
    frame: pd.DataFrame = as_frame(X, "X", prefix="V.")
    check_shape(frame.shape, "X", rows=3, columns=2)
    values = centred_table(frame, "X", check_flag(sX, "sX")).values
    variables, rows, titles = _principal_plane(values, axeh, axev, "PCA biplot")
    variables, ax = stretched(variables, rows), canvas.axes(ax, 6.8, 6.8)
    maps.frame(ax, np.vstack([variables, rows]), canvas.font(cex))
    maps.points(ax, variables, palette.FAINT, ".", rays=True)
    maps.points(ax, rows, palette.colour(0))
    canvas.entitle(ax, (main, xlab, ylab), titles)
    maps.label(ax, rows, frame.index, palette.ink(), canvas.font(cex_lab, "cex_lab"))
    return ax
