"""A heat map of a symmetric table whose items come in named blocks, legible down to a journal's column."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats, Ints, descending
from clustcore.base.name_words import width
from clustcore.base.shortening import captions, shortened
from clustcore.draw import canvas, palette
from clustcore.draw.heatmap import draw_cells
from clustcore.draw.lettering import plain
from clustcore.draw.sheet import DATA, current

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

NARROW = 4.5  # Inches. A smaller figure has no room for wording, nor for the names a second time.
SMALL_TYPE = 7 / 9  # Of the usual size, in a figure that is smaller than it would like.


def _spread(wanted: Floats, gap: float, low: float, high: float) -> Floats:
    """Places near the ascending ``wanted`` ones, at least ``gap`` apart, and between ``low`` and ``high``."""
    steps = gap * np.arange(len(wanted))
    pushed_down = np.maximum.accumulate(wanted - steps)
    pushed_up = np.minimum.accumulate((wanted - steps)[::-1])[::-1]
    return np.clip((pushed_down + pushed_up) / 2, low, high - steps[-1]) + steps


def _name_blocks(
    band: "Axes", middles: Floats, lengths: Ints, names: list[str], colours: list[Any], size: float
) -> None:
    """Name as many blocks as there is room for, the largest first. A line leads from each name to its block."""
    style = plain(names)
    count = lengths.sum()

    def place(final: bool) -> None:
        height = 72 * canvas.inches(band)[1]
        fitting = np.clip(height / (1.7 * len(names)), 0.8 * size, size)  # Crowded names stray far from their blocks.
        gap = 1.15 * fitting * count / height
        kept = np.sort(descending(lengths)[: max(int(count / gap), 1)])
        places = _spread(middles[kept], gap, 0.5 + gap / 2, count + 0.5 - gap / 2)
        band.set_yticks(places, [names[g] for g in kept], size=fitting, **style)
        for g, y in zip(kept, places) if final else ():
            band.plot([0, 0.6], [y, middles[g]], color=colours[g], linewidth=0.6)
        band.set_ylim(count + 0.5, 0.5)

    place(final=False)
    current().last.append(lambda: place(final=True))


def draw_blocks(
    table: pd.DataFrame,
    groups: Ints,
    group_names: list[str],
    wording: list[str] | None,
    style: dict[str, Any],
    key: str,
    ax: Any,
    titles: canvas.Titles,
    cex: float,
) -> "Figure":
    """Draw ``table``, whose items have their ``groups`` (from 0) together. The last name is that of group -1."""
    from matplotlib.collections import PatchCollection
    from matplotlib.patches import Rectangle

    size = canvas.font(cex)
    names = list(table.index)
    starts = np.flatnonzero(np.diff(groups, prepend=-2))
    lengths = np.diff(starts, append=len(groups))
    middles = starts + (lengths + 1) / 2
    block_names = [group_names[g] for g in groups[starts]]

    def margin(texts: list[str]) -> float:
        return max(map(width, texts)) * size * 0.55 / 72

    side = 2.5 + np.clip(len(names), 15, 60) * 0.15
    beside = margin(captions(names[:500], wording and wording[:500])) + margin(shortened(block_names))
    wanted = np.array([side + 0.3 + beside, side + 0.6 + margin(shortened(names[:500]))])
    figure, spec = canvas.split(ax, *wanted)
    room = canvas.room_of(figure, spec)
    is_cramped = (room < 0.95 * wanted).any() or room[0] < NARROW
    is_narrow = room.min() < NARROW
    size *= SMALL_TYPE if is_cramped else 1

    grid = spec.subgridspec(3, 2, width_ratios=(1, 17), height_ratios=(1, 45, 1.2), wspace=0, hspace=0)
    cells, left, top, bar = (figure.add_subplot(grid[place]) for place in ((1, 1), (1, 0), (0, 1), (2, 1)))
    image = draw_cells(cells, table, style)
    figure.colorbar(image, cax=bar, orientation="horizontal", ticks=np.linspace(style["vmin"], style["vmax"], 3))
    bar.tick_params(labelsize=size, length=2, pad=1.5)
    bar.set_xlabel(key.partition(" (")[0] if is_narrow else key, size=size, labelpad=1)
    squares = [Rectangle((start + 0.5, start + 0.5), n, n) for start, n in zip(starts, lengths) if groups[start] >= 0]
    cells.add_collection(PatchCollection(squares, facecolor="none", edgecolor="black", linewidth=0.7), autolim=False)

    colours = palette.colours_of(groups[starts])
    top.bar(middles, 1, lengths, color=colours)
    top.set(xlim=(0.5, len(names) + 0.5), ylim=(0, 1))
    top.axis("off")
    left.barh(middles, 0.4, lengths, left=0.6, color=colours)
    left.set(xlim=(0, 1), xticks=[], frame_on=False)
    left.tick_params(length=0, pad=1.5)
    longest = int(max(0.24 * 72 * room[0] / (0.55 * size), 12))
    _name_blocks(left, middles, lengths, shortened(block_names, longest), colours, size)

    # The order within a block means nothing, so a few scattered names would say little: they are then left out.
    shown_shares = canvas.inches(cells) * 72 / (0.8 * size * len(names))
    places = np.arange(1, len(names) + 1)
    share = 0.36 if is_cramped else canvas.NAMES_SHARE
    cells.set(xticks=[], yticks=[])
    if shown_shares[1] > (0.9 if is_narrow else 0.45):
        canvas.name_ticks(cells, "y", places, names, size, wording=None if is_narrow else wording, share=share)
    if not is_narrow and shown_shares[0] > (1.4 if is_cramped else 0.45):
        canvas.name_ticks(cells, "x", places, names, size, share=share)
    if is_cramped:
        cells.xaxis.label.set_size(size)
        cells.yaxis.label.set_size(size)
    canvas.entitle(cells, (None, *titles[1:]), (None, None, None))
    canvas.entitle(top, (titles[0], None, None), (None, None, None))
    top.title.set_gid(DATA)
    return canvas.figure_of(cells)
