"""A heat map with a dendrogram, or a band of clusters, along each side."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats, Ints
from clustcore.base.name_words import width as width_of
from clustcore.base.shortening import captions, shortened
from clustcore.draw import canvas, dendrogram, palette
from clustcore.draw.sheet import DATA, current
from clustcore.numerics.tree_layout import Layout

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass
class Side:
    """The tree along one side, and the cluster of each of its leaves. Items beyond its leaves are the margin.

    Without a tree, ``groups`` has the cluster of each item in the order of the table.
    """

    layout: Layout | None
    groups: Ints | None
    widths: Ints | None = None  # The items under each leaf from left to right, if not one each.
    inks: list[Any] | None = None  # The colours of the names, and what follows each, in the order of the table.
    marks: list[str] | None = None
    wording: list[str] | None = None  # What is shown beside each name, in the same order.


def _band(panel: "Axes", groups: Any, sideways: bool, size: float) -> Floats:
    """Mark each run of a cluster with its colour and, where there is room, its number. Returns where runs meet."""
    starts = np.flatnonzero(np.diff(groups, prepend=-1))
    lengths = np.diff(starts, append=len(groups))
    middles, colours = starts + (lengths + 1) / 2, palette.colours_of(groups[starts])
    (panel.barh if sideways else panel.bar)(middles, 1, lengths, color=colours)
    panel.set(**{"xlim": (2.5, 0)} if sideways else {"ylim": (0, 2.5)})
    for g, middle, length in zip(groups[starts], middles, lengths):
        if 35 * length >= len(groups):
            x, y = (1.8, middle) if sideways else (middle, 1.7)
            panel.text(x, y, str(g + 1), ha="center", va="center", size=size)
    return starts[1:] + 0.5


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
    across, down = (0.35 if side.layout is None else 1 for side in (rows, columns))
    grid = spec.subgridspec(2, 3, width_ratios=(across, 5, 0.15), height_ratios=(down, 6))
    cells, left, top, bar = (figure.add_subplot(grid[place]) for place in ((1, 1), (1, 0), (0, 1), (1, 2)))
    current().axes.append(cells)
    extent = (0.5, width + 0.5, height + 0.5, 0.5)
    sampling = "nearest" if max(table.shape) <= 500 else "antialiased"
    image = cells.imshow(table.to_numpy(), aspect="auto", interpolation=sampling, extent=extent, **style)
    figure.colorbar(image, cax=bar, label=key).ax.tick_params(labelsize=size)
    cells.yaxis.tick_right()
    cells.tick_params(length=0)
    for side, panel, axis, names in ((rows, left, "y", table.index), (columns, top, "x", table.columns)):
        layout, line = side.layout, cells.axhline if axis == "y" else cells.axvline
        if layout is None:
            edges = _band(panel, side.groups, axis == "y", size)
        else:
            widths = np.ones(layout.n) if side.widths is None else side.widths
            ends = np.cumsum(widths) + 0.5
            dendrogram.branches(panel, layout, side.groups, -1, axis == "y", ends - widths / 2)
            edges = ends[:0] if side.groups is None else ends[np.flatnonzero(np.diff(side.groups[layout.order]))]
        panel.set(**{f"{axis}lim": extent[2:] if axis == "y" else extent[:2]})
        panel.axis("off")
        for edge in edges if len(edges) <= 60 else ():
            line(edge, color="black", linewidth=0.8)
        if layout is not None and len(names) > ends[-1]:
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
    cells.yaxis.set_label_position("right")
    canvas.entitle(cells, (None, *titles[1:]), (None, None, None))
    canvas.entitle(top, (titles[0], None, None), (None, None, None))
    top.title.set_gid(DATA)
    return canvas.figure_of(cells)
