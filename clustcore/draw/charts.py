"""Bar, dot and box charts of labelled values."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.shortening import shortened
from clustcore.draw import canvas, palette
from clustcore.draw.finishing import drawing
from clustcore.draw.sheet import DATA, current
from clustcore.tables.frames import as_frame, numbers

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def bars(ax: "Axes", values: pd.Series, colour: str, size: float) -> "Axes":
    """One named bar per value."""
    places = np.arange(len(values))
    ax.bar(places, values, color=palette.each(len(values), colour) if len(current().axes) == 1 else colour)
    ax.axhline(0, color=palette.ink(), linewidth=0.6)
    ax.tick_params(labelsize=size)
    if len(values):
        canvas.name_ticks(ax, "x", places, list(values.index), size)
    canvas.open_frame(ax)
    return ax


def dots(ax: "Axes", values: pd.Series, colour: str, size: float) -> "Axes":
    """One named dot per value, the first at the bottom."""
    places = np.arange(len(values))
    ax.axvline(0, color=palette.FAINT, linewidth=0.8)
    ax.plot(values.to_numpy(), places, "o", color=colour, markersize=5, gid=DATA, clip_on=canvas.clipped())
    ax.set_ylim(-0.7, len(values) - 0.3)
    ax.tick_params(labelsize=size)
    canvas.name_ticks(ax, "y", places, list(values.index), size)
    ax.grid(axis="y", linestyle=":")
    return ax


@drawing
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
    >>> from clustofvar import boxplot, data
    >>> ax = boxplot(data("USArrests"), main="Arrests")
    """
    frame = as_frame(x, "x")
    columns = [column[~np.isnan(column)] for column in numbers(frame, "x").T]
    text = max(map(len, shortened(frame.columns)), default=0) * canvas.font(cex) * 0.55 / 72
    ax = canvas.axes(ax, float(np.clip(1.2 + 0.17 * len(columns), 5.6, 12)), 3.8 + text)
    drawn = ax.boxplot(
        columns,
        patch_artist=True,
        manage_ticks=False,
        widths=0.6,
        medianprops={"color": palette.ink(), "linewidth": 2},
        flierprops={"markersize": 3},
    )
    for box, face in zip(drawn["boxes"], palette.each(len(columns), "#2b5876" if palette.is_dark() else "#dbe9f4")):
        box.set_facecolor(face)
    for line in drawn["whiskers"] + drawn["caps"] + drawn["fliers"]:
        line.set_gid(DATA)
    ax.set_xlim(0.4, len(columns) + 0.6)
    ax.tick_params(labelsize=canvas.font(cex))
    canvas.name_ticks(ax, "x", np.arange(1, len(columns) + 1), list(frame.columns), canvas.font(cex))
    canvas.open_frame(ax)
    return canvas.entitle(ax, (main, xlab, ylab), (None, None, None))
