"""Two groupings as a cross-table, with the matched groups on its diagonal."""

from typing import TYPE_CHECKING, Any

import numpy as np

from clustcore.base.arrays import Bools, Ints
from clustcore.draw import canvas, palette

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_NUMBERED = 40  # Groups on one side, beyond which a cell has no room for its count.


def draw_crossing(
    counts: Ints, has_moved: Bools, rows: list[Any], columns: list[Any], ax: "Axes | None", size: float
) -> "Axes":
    """One square for each cell of the (rows, columns) ``counts`` that is not empty. Darker ones hold more."""
    from matplotlib.collections import PolyCollection
    from matplotlib.colors import to_rgba_array
    from matplotlib.patches import Patch

    cell = 0.036 * size
    height, width = cell * np.minimum(counts.shape, MOST_NUMBERED)
    ax = canvas.axes(ax, 3.6 + max(width, 2.0), 1.8 + max(height, 1.6))
    down, across = np.nonzero(counts)
    shown = counts[down, across]
    is_numbered = max(counts.shape) <= MOST_NUMBERED
    colours = to_rgba_array(palette.colours_of([0, 1]))
    fills = colours[has_moved[down, across].astype(np.intp)]
    fills[:, 3] = 0.25 + 0.3 * shown / shown.max() if is_numbered else 1.0
    corners = 0.46 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    squares = np.column_stack([across, down])[:, None] + corners
    ax.add_collection(PolyCollection(list(squares), facecolors=fills, linewidths=0))
    if is_numbered:
        for x, y, count in zip(across.tolist(), down.tolist(), shown):
            ax.text(x, y, str(count), ha="center", va="center_baseline", size=size)
    ax.set(xlim=(-0.55, len(columns) - 0.45), ylim=(len(rows) - 0.45, -0.55))
    canvas.name_ticks(ax, "x", np.arange(len(columns)), columns, size)
    canvas.name_ticks(ax, "y", np.arange(len(rows)), rows, size)
    canvas.open_frame(ax)
    canvas.legend(ax, [Patch(facecolor=colour, alpha=0.5) for colour in colours], ["stay", "move"], size)
    return ax
