"""A heat map with a dendrogram along each side."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Ints
from clustcore.base.name_words import width as width_of
from clustcore.base.shortening import captions, shortened
from clustcore.draw import canvas, dendrogram
from clustcore.draw.sheet import DATA, current
from clustcore.numerics.tree_layout import Layout

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass
class Side:
    """The tree along one side, and the cluster of each of its leaves. Items beyond its leaves are the margin."""

    layout: Layout
    groups: Ints | None
    widths: Ints | None = None  # The items under each leaf from left to right, if not one each.
    inks: list[Any] | None = None  # The colours of the names, and what follows each, in the order of the table.
    marks: list[str] | None = None
    wording: list[str] | None = None  # What is shown beside each name, in the same order.


def draw_cells(cells: "Axes", table: pd.DataFrame, style: dict[str, Any]) -> Any:
    """The image of the table, with its items at 1, 2, ... and its rows' names on the right."""
    current().axes.append(cells)
    cells.yaxis.tick_right()
    cells.yaxis.set_label_position("right")
    cells.tick_params(length=0)
    extent = (0.5, table.shape[1] + 0.5, len(table) + 0.5, 0.5)
    sampling = "nearest" if max(table.shape) <= 500 else "antialiased"
    return cells.imshow(table.to_numpy(), aspect="auto", interpolation=sampling, extent=extent, **style)


def draw(
    table: pd.DataFrame,
    rows: Side,
    columns: Side,
    style: dict[str, Any],
    key: str,
    ax: Any,
    titles: canvas.Titles,
    cex: float,
) -> "Figure":
    """Draw ``table``, which is already in the order of the trees. ``style`` goes to ``imshow``."""
    size, (height, width) = canvas.font(cex), table.shape
    names_shown = shortened([*table.index[:500], *table.columns[:500]])
    beside = captions(list(table.index[:500]), rows.wording[:500]) if rows.wording else names_shown
    margins = [max(map(width_of, texts)) * size * 0.55 / 72 for texts in (beside, names_shown)]
    extents = [3.2 + margin + min(max(count, 15), 60) * 0.15 for margin, count in zip(margins, (width + 6, height))]
    figure, spec = canvas.split(ax, *extents)
    grid = spec.subgridspec(2, 3, width_ratios=(1, 5, 0.15), height_ratios=(1, 6))
    cells, left, top, bar = (figure.add_subplot(grid[place]) for place in ((1, 1), (1, 0), (0, 1), (1, 2)))
    image = draw_cells(cells, table, style)
    extent = image.get_extent()
    figure.colorbar(image, cax=bar, label=key).ax.tick_params(labelsize=size)
    for side, panel, axis, names in ((rows, left, "y", table.index), (columns, top, "x", table.columns)):
        layout, line = side.layout, cells.axhline if axis == "y" else cells.axvline
        widths = np.ones(layout.n) if side.widths is None else side.widths
        ends = np.cumsum(widths) + 0.5
        dendrogram.branches(panel, layout, side.groups, -1, axis == "y", ends - widths / 2)
        edges = ends[:0] if side.groups is None else ends[np.flatnonzero(np.diff(side.groups[layout.order]))]
        panel.set(**{f"{axis}lim": extent[2:] if axis == "y" else extent[:2]})
        panel.axis("off")
        for edge in edges if len(edges) <= 60 else ():
            line(edge, color="black", linewidth=0.8)
        if len(names) > ends[-1]:
            line(layout.n + 0.5, color="white", linewidth=5)
            line(layout.n + 0.5, color="black", linewidth=1.2, linestyle="--")
            middle = (layout.n + len(names) + 1) / 2
            place, turn = ((0.85, middle), 90) if axis == "y" else ((middle, 0.15), 0)
            transform = panel.get_yaxis_transform() if axis == "y" else panel.get_xaxis_transform()
            note = "poorly represented"
            panel.text(
                *place, note, transform=transform, rotation=turn, ha="center", va="center", size=size, in_layout=False
            )
        canvas.name_ticks(
            cells, axis, np.arange(1, len(names) + 1), list(names), size, side.inks, side.marks, side.wording
        )
    canvas.entitle(cells, (None, *titles[1:]), (None, None, None))
    canvas.entitle(top, (titles[0], None, None), (None, None, None))
    top.title.set_gid(DATA)
    return canvas.figure_of(cells)
