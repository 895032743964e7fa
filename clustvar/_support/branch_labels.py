"""Percentages on the branches of a dendrogram, moved aside where they would touch."""

from typing import TYPE_CHECKING, Any

import numpy as np

from clustcore.base.arrays import Floats
from clustcore.draw import canvas, palette
from clustcore.draw.sheet import current

if TYPE_CHECKING:
    from matplotlib.axes import Axes

KEY = {"au": ("au: p-value (%)", "#D6404E"), "bp": ("bp: share (%)", "#2B7BCC")}
DIGIT = 0.64  # The width of a digit, in font sizes.
LINE = 1.1  # The height of a line, likewise.
REACH = 4.5  # How far a label may move, in font sizes.


def free_places(points: Floats, wanted: Floats, extent: Floats, room: Floats, reach: float) -> Floats:
    """The centres of boxes of one ``extent``, each as near as it can be to where it is wanted; NaN if out of reach.

    No box covers its own point. Those that fit where they are wanted are placed first, in order, so that a moved one
    never takes their place. ``points``, ``wanted`` and the result are (boxes, 2); ``extent`` and ``room`` are (2,).
    """
    steps = np.linspace(-reach, reach, 25)
    moves = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    moves = moves[np.argsort(np.hypot(*moves.T), kind="stable")]
    places = np.full(wanted.shape, np.nan)
    for allowed in (moves[:1], moves):
        for box in np.flatnonzero(np.isnan(places[:, 0])):
            is_near = (np.abs(places - wanted[box]) < extent + reach).all(axis=1)
            tried = wanted[box] + allowed
            apart = (np.abs(tried[:, None] - places[is_near]) >= extent).any(axis=2)  # (tried, near boxes)
            inside = ((tried >= extent / 2) & (tried <= room - extent / 2)).all(axis=1)
            off_own_point = (np.abs(tried - points[box]) >= extent / 2).any(axis=1)
            free = apart.all(axis=1) & inside & off_own_point
            if free.any():
                places[box] = tried[free.argmax()]
    return places


def _key(ax: "Axes", names: list[str], hidden: int, size: float) -> None:
    from matplotlib.patches import Patch

    entries = [KEY[name] for name in names]
    if hidden:
        entries.append((f"{hidden} not shown", "none"))
    # Beside the axes, where it hides nothing; a tree on its side has its names on the right.
    corner: Any = "upper right" if ax.yaxis_inverted() else "upper left"
    anchor = (0, 1) if ax.yaxis_inverted() else (1, 1)
    patches = [Patch(color=colour, label=text) for text, colour in entries]
    ax.legend(handles=patches, loc=corner, bbox_to_anchor=anchor, fontsize=size, frameon=False, handlelength=0.8)


def write(ax: "Axes", across: Floats, heights: Floats, shares: dict[str, Floats], cex: float) -> None:
    """Write each merge's shares on the branch above it. Earlier merges have the first claim to the room."""
    _key(ax, list(shares), 0, canvas.font(cex))
    current().last.append(lambda: _place(ax, across, heights, shares, cex))  # Once the size of the axes is settled.


def _place(ax: "Axes", across: Floats, heights: Floats, shares: dict[str, Floats], cex: float) -> None:
    """Draw the labels. ``across``, ``heights`` and each of ``shares`` are (merges,). Lengths are in points."""
    sideways = ax.yaxis_inverted()
    size = 0.8 * canvas.font(cex)
    count = len(shares)
    nodes = np.column_stack([heights, across] if sideways else [across, heights])
    pixels = ax.transData.transform(nodes) - ax.get_window_extent().min
    points = pixels * 72 / ax.figure.dpi
    # The figures of one merge follow its branch, where there is more room than between the leaves.
    cell = size * np.array([3 * DIGIT + 0.2, LINE])
    step = cell * ([1, 0] if sideways else [0, -1])
    extent = cell + (count - 1) * np.abs(step) + 2
    towards_root = [-1, 0] if sideways else [0, 1]
    wanted = points + (extent / 2 + 1) * towards_root
    places = free_places(points, wanted, extent, canvas.inches(ax) * 72, REACH * size)
    shown = ~np.isnan(places[:, 0])
    for merge in np.flatnonzero(shown):
        node = tuple(nodes[merge])
        offset = places[merge] - points[merge]
        if (places[merge] != wanted[merge]).any():
            line = {"arrowstyle": "-", "color": "#777777", "lw": 0.6, "ls": ":", "shrinkA": 0, "shrinkB": 0}
            ax.annotate("", node, tuple(offset), textcoords="offset points", arrowprops=line).set_in_layout(False)
        for row, (name, values) in enumerate(shares.items()):
            ax.annotate(
                f"{100 * values[merge]:.0f}",
                node,
                tuple(offset + (row - (count - 1) / 2) * step),
                textcoords="offset points",
                ha="center",
                va="center_baseline",
                fontsize=size,
                color=KEY[name][1],
                bbox={"boxstyle": "square,pad=0.04", "fc": palette.background(), "ec": "none"},
                zorder=4,
                in_layout=False,
            )
    ax.scatter(nodes[shown, 0], nodes[shown, 1], s=5, color=palette.ink(), linewidths=0, zorder=5)
    _key(ax, list(shares), int((~shown).sum()), canvas.font(cex))
