"""Bar, dot and box charts of labelled values."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.draw import canvas
from clustcore.tables.frames import as_frame, numbers

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def bars(ax: "Axes", values: pd.Series, colour: str, size: float) -> "Axes":
    """One named bar per value."""
    places = np.arange(len(values))
    ax.bar(places, values, color=colour)
    ax.axhline(0, color=canvas.INK, linewidth=0.6)
    ax.tick_params(labelsize=size)
    if len(values):
        canvas.name_ticks(ax, "x", places, list(values.index), size)
    canvas.open_frame(ax)
    return ax


def dots(ax: "Axes", values: pd.Series, colour: str, size: float) -> "Axes":
    """One named dot per value, the first at the bottom."""
    places = np.arange(len(values))
    ax.axvline(0, color=canvas.FAINT, linewidth=0.8)
    ax.plot(values.to_numpy(), places, "o", color=colour, markersize=5, clip_on=False)
    ax.set_ylim(-0.7, len(values) - 0.3)
    ax.tick_params(labelsize=size)
    canvas.name_ticks(ax, "y", places, list(values.index), size)
    ax.grid(axis="y", linestyle=":")
    return ax


def boxplot(
    x: Any,
    *,
    ax: "Axes | None" = None,
    main: str | None = None,
    xlab: str | None = None,
    ylab: str | None = None,
    cex: float = 1.0,
) -> "Axes":
    """Draw one box per column, as R's ``boxplot`` does for a matrix.

    Parameters
    ----------
    x : table
        Numeric columns, such as the ``matCR`` of ``stability``. Missing values are left out.
    ax, main, xlab, ylab, cex
        The axes to draw on, the title, the axis labels and the relative size of text.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from clustofvar import data
    >>> ax = boxplot(data("USArrests"), main="Arrests")
    """
    frame = as_frame(x, "x")
    columns = [column[~np.isnan(column)] for column in numbers(frame, "x").T]
    ax = canvas.axes(ax)
    ax.boxplot(
        columns,
        patch_artist=True,
        manage_ticks=False,
        widths=0.6,
        boxprops={"facecolor": "#dbe9f4"},
        medianprops={"color": canvas.colour(0), "linewidth": 2},
        flierprops={"markersize": 3},
    )
    ax.set_xlim(0.4, len(columns) + 0.6)
    ax.tick_params(labelsize=canvas.font(cex))
    canvas.name_ticks(ax, "x", np.arange(1, len(columns) + 1), list(frame.columns), canvas.font(cex))
    canvas.open_frame(ax)
    return canvas.entitle(ax, (main, xlab, ylab), (None, None, None))
