"""The heat map of `relate` and the bars of `importance`."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from clustcore.base.shortening import shortened
from clustcore.draw import canvas, palette
from clustcore.draw.sheet import DATA

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_WRITTEN = (50, 14)  # The rows and columns of a heat map whose cells have room for text.


def _names(members: pd.Series) -> list[str]:
    """Each group's label with its first member, and each single column's name."""
    names = []
    for label, inside in members.items():
        more = f" +{len(inside) - 1}" if len(inside) > 1 else ""
        names.append(str(label) if inside == [label] else f"{label}: {shortened(inside[:1], 20)[0]}{more}")
    return names


def _text_inches(names: list[str], size: float) -> float:
    return max(map(len, shortened(names))) * size * 0.55 / 72


def draw_relations(
    values: pd.DataFrame, starred: pd.DataFrame, members: pd.Series, ax: "Axes | None", size: float
) -> "Axes":
    """Colour the size of the ``values``, which are groups by outcomes, and write them with their signs and stars."""
    height, width = values.shape
    names = _names(members)
    inches_across = 2.6 + _text_inches(names, size) + min(0.7 * max(width, 3), 10)
    ax = canvas.axes(ax, inches_across, 2.2 + min(0.3 * max(height, 4), 12))
    image = ax.imshow(values.abs().to_numpy(), cmap="Blues", vmin=0, vmax=1, aspect="auto", interpolation="nearest")
    bar = ax.inset_axes((1.03, 0, 0.04, 1))  # Room taken from ax itself would rebuild the user's grid.
    ax.figure.colorbar(image, cax=bar, label="Association").ax.tick_params(labelsize=size)
    has_room = height <= MOST_WRITTEN[0] and width <= MOST_WRITTEN[1]
    stars = starred.to_numpy()
    if has_room:
        for (row, column), value in np.ndenumerate(values.to_numpy()):
            if not np.isnan(value):
                text = f"{value:z.2f}{'*' if stars[row, column] else ''}"
                ink = "white" if abs(value) > 0.6 else "black"
                ax.text(column, row, text, ha="center", va="center", size=size, color=ink)
    else:
        rows, columns = np.nonzero(stars)
        ax.scatter(columns, rows, marker="*", s=16, color="black", edgecolors="white", linewidths=0.3)
    ax.tick_params(length=0)
    canvas.name_ticks(ax, "y", np.arange(height), names, size)
    canvas.name_ticks(ax, "x", np.arange(width), list(values.columns), size)
    return ax


def draw_importance(falls: pd.Series, spread: pd.Series, members: pd.Series, ax: "Axes | None", size: float) -> "Axes":
    """One bar per group, the first on top, with its ``spread`` to each side."""
    names = _names(members)
    places = np.arange(len(falls))
    ax = canvas.axes(ax, 5 + _text_inches(names, size), 1.6 + 0.24 * max(len(falls), 5))
    ax.barh(places, falls.to_numpy(), color=palette.each(len(falls), palette.colour(0)))
    ax.hlines(places, falls - spread, falls + spread, color=palette.ink(), linewidth=1, gid=DATA)
    ax.axvline(0, color=palette.ink(), linewidth=0.6)
    ax.set_ylim(len(falls) - 0.4, -0.6)
    ax.tick_params(labelsize=size)
    canvas.name_ticks(ax, "y", places, names, size)
    canvas.open_frame(ax)
    return ax
