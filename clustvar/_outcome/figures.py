"""The heat map of `relate` and the bars of `importance`."""

from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd

from clustcore.base.arrays import Bools, Floats
from clustcore.base.shortening import captions
from clustcore.draw import canvas, palette
from clustcore.draw.sheet import DATA, current

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SMALLEST_TEXT = 6.0  # Points: the least that journals accept.
NARROW = 4.0  # Inches. In one column of a journal, text is two points smaller.
CELL_TEXT = (3.5, 1.2)  # The width and height of "-0.00*" with some air, in font sizes.
BAR = (0.08, 0.1, 1.6)  # Inches: the colour bar's distance, its width, and its greatest height.


def _wording(names: pd.DataFrame) -> list[str] | None:
    return names["wording"].tolist() if (names["wording"] != "").any() else None


def _text_inches(names: pd.DataFrame, size: float) -> float:
    texts = captions(names["name"].tolist(), _wording(names))
    return max(len(text + mark) for text, mark in zip(texts, names["mark"])) * size * 0.55 / 72


def _text_size(ax: "Axes", size: float) -> float:
    return size * 7 / 9 if canvas.figure_of(ax).get_figwidth() < NARROW else size


def _name_rows(ax: "Axes", names: pd.DataFrame, size: float) -> None:
    marks = names["mark"].tolist()
    canvas.name_ticks(ax, "y", np.arange(len(names)), names["name"].tolist(), size, None, marks, _wording(names))


def _colour_bar(ax: "Axes", image: Any, size: float) -> None:
    """Its size is in inches, so that a narrow figure keeps its room for the cells."""
    from matplotlib.transforms import Bbox, ScaledTranslation

    gap, width, most = BAR
    from_corner = ax.figure.dpi_scale_trans + ScaledTranslation(1, 1, cast(Any, ax.transAxes))

    def place(*_: Any) -> Any:
        height = min(canvas.inches(ax)[1], most)
        return Bbox.from_bounds(gap, -height, width, height).transformed(from_corner - ax.figure.transSubfigure)

    bar = ax.inset_axes((1, 0, 0.04, 1))  # Room taken from ax itself would rebuild the user's grid.
    bar.set_axes_locator(place)
    low, high = image.get_clim()
    ax.figure.colorbar(image, cax=bar, ticks=[low, (low + high) / 2, high], format="{x:g}")
    bar.tick_params(labelsize=size, length=2, pad=2)


def _write_cells(ax: "Axes", values: Floats, starred: Bools, size: float) -> None:
    """The numbers with their stars if the cells have room for them, or else the stars alone."""
    room = 72 * canvas.inches(ax) / values.shape[::-1]
    fitting = min(size, *(room / CELL_TEXT))
    if fitting < min(size, SMALLEST_TEXT):
        rows, columns = np.nonzero(starred)
        area = np.clip(room.min(), 4, 9) ** 2
        ax.scatter(columns, rows, marker="*", s=area, color="black", edgecolors="white", linewidths=0.4)
        return
    for (row, column), value in np.ndenumerate(values):
        if not np.isnan(value):
            text = f"{value:z.2f}{'*' if starred[row, column] else ''}"
            ink = "white" if abs(value) > 0.6 else "black"
            ax.text(column, row, text, ha="center", va="center", size=fitting, color=ink, in_layout=False)


def draw_relations(
    association: pd.DataFrame, correlation: Floats, starred: Bools, names: pd.DataFrame, ax: "Axes | None", size: float
) -> "Axes":
    """Groups by outcomes: a correlation is red if positive and blue if negative, and any other association grey."""
    height, width = association.shape
    outcomes = pd.DataFrame({"name": association.columns.map(str), "wording": "", "mark": ""})
    cell_inches = 0.55 if width <= 14 else 0.2
    below = _text_inches(outcomes, size)
    inches_across = max(0.9 + _text_inches(names, size) + min(cell_inches * width, 10), NARROW)
    inches_down = 1.1 + (below if below > cell_inches else 0.2) + min(0.22 * max(height, 5), 12)
    ax = canvas.axes(ax, inches_across, inches_down)
    size = _text_size(ax, size)
    ax.xaxis.label.set_fontsize(size)
    has_sign = ~np.isnan(correlation)
    style: dict[str, Any] = {"vmax": 1, "aspect": "auto", "interpolation": "nearest"}
    signed = ax.imshow(correlation, cmap="RdBu_r", vmin=-1, **style)
    unsigned = ax.imshow(np.where(has_sign, np.nan, association), cmap="Greys", vmin=0, **style)
    _colour_bar(ax, signed if has_sign.any() else unsigned, size)
    ax.tick_params(length=0)
    _name_rows(ax, names, size)
    canvas.name_ticks(ax, "x", np.arange(width), list(association.columns), size)
    current().last.append(lambda: _write_cells(ax, np.where(has_sign, correlation, association), starred, size))
    return ax


def draw_importance(falls: pd.Series, spread: pd.Series, names: pd.DataFrame, ax: "Axes | None", size: float) -> "Axes":
    """One bar per group, the first on top, with its ``spread`` to each side. Rises have another colour than falls."""
    places = np.arange(len(falls))
    ax = canvas.axes(ax, 5 + _text_inches(names, size), 1.6 + 0.24 * max(len(falls), 5))
    size = _text_size(ax, size)
    ax.xaxis.label.set_fontsize(size + 1)
    by_sign = palette.colours_of(falls.to_numpy() < 0)
    ax.barh(places, falls.to_numpy(), color=palette.colours(palette.own_colours() or by_sign, len(falls)))
    ax.hlines(places, falls - spread, falls + spread, color=palette.ink(), linewidth=1, gid=DATA)
    ax.axvline(0, color=palette.ink(), linewidth=0.6)
    ax.set_ylim(len(falls) - 0.4, -0.6)
    ax.tick_params(labelsize=size)
    _name_rows(ax, names, size)
    canvas.open_frame(ax)
    return ax


def entitle_within(ax: "Axes", given: canvas.Titles, defaults: canvas.Titles) -> "Axes":
    """Our own titles are wrapped, since long names leave the axes of a narrow figure far off its centre."""
    canvas.entitle(ax, given, defaults)
    ax.title.set_wrap(given[0] is None)
    ax.xaxis.label.set_wrap(given[1] is None)
    return ax
