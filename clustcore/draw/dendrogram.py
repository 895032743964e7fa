"""Dendrograms. The leaves stand at 1, 2, ..., as in R."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from clustcore.base.arrays import Floats, Ints
from clustcore.base.shortening import shortened
from clustcore.draw import canvas, palette
from clustcore.draw.sheet import DATA, current
from clustcore.numerics.tree_layout import Layout

if TYPE_CHECKING:
    from matplotlib.axes import Axes

UPRIGHT_LEAVES, SIDEWAYS_LEAVES = 60, 250  # The most that get a label each.


def branches(ax: "Axes", layout: Layout, groups: Ints | None, hang: float, horiz: bool, places: Floats) -> Floats:
    """Draw the lines alone, with the leaves at ``places``. Returns the height at which each leaf ends."""
    from matplotlib.collections import LineCollection

    n, heights, (left, right) = layout.n, layout.heights, layout.children.T
    x, group = layout.middles(places, groups)
    y = np.concatenate([np.full(n, heights.min(initial=0.0)) if layout.feet is None else layout.feet, heights])
    if hang >= 0 and n > 1:
        for side in (left, right):
            y[side[side < n]] = heights[side < n] - hang * (np.ptp(heights) or 1.0)
    corners = np.array([(x[left], y[left]), (x[left], heights), (x[right], heights), (x[right], y[right])])
    lines = LineCollection(
        list(corners.transpose(2, 0, 1)[:, :, :: -1 if horiz else 1]),
        colors=branch_colours(group[n:], groups is not None),
        linewidths=1.1 if n <= SIDEWAYS_LEAVES else 0.6,
        gid=_signature(layout, horiz),
    )
    ax.add_collection(lines, autolim=False)
    low, high = y.min(initial=np.inf if layout.feet is None else 0.0), y.max() + 0.04 * (np.ptp(y) or 1.0)
    if horiz:
        ax.set(xlim=(high, low), ylim=(n + 0.5, 0.5))
    else:
        ax.set(xlim=(0.5, n + 0.5), ylim=(low, high))
    if groups is not None:
        stems = layout.halfway_up(y)
        number_clusters(ax, layout, group, np.column_stack([stems, x] if horiz else [x, stems]))
    return y[:n]


def branch_colours(groups: Ints, coloured: bool) -> list[Any]:
    """Each merge in its cluster's colour, and in ink above the clusters."""
    ink = palette.ink() if coloured else (palette.own_colours() or [palette.ink()])[0]
    return [ink if group < 0 else colour for group, colour in zip(groups, palette.colours_of(groups))]


def number_clusters(ax: "Axes", layout: Layout, group: Ints, places: Floats) -> None:
    """Write each cluster's number on the stem above it. ``group`` and ``places`` are by node."""
    tops = np.full(group.max() + 1, -1)
    np.maximum.at(tops, group[group >= 0], np.flatnonzero(group >= 0))
    numbers = np.flatnonzero(tops >= 0)
    colours, backing, gid = palette.colours_of(numbers), palette.background(), "cluster-number"

    def write() -> None:
        # Large clusters first. A number that would cover another is left out, and a note says so.
        spots, taken, dot = ax.transData.transform(places[tops[numbers]]), np.empty((0, 2)), ax.figure.dpi / 72
        room = dot * np.array([2.5 + 5.5 * len(str(len(tops))), 9.5])
        for i in np.argsort(-layout.size[tops[numbers]], kind="stable"):
            if not (np.abs(taken - spots[i]) < room).all(axis=1).any():
                taken = np.vstack([taken, spots[i]])
                box = {"boxstyle": "round,pad=0.15", "fc": backing, "ec": colours[i], "lw": 0.8}
                ax.annotate(
                    str(numbers[i] + 1), tuple(places[tops[numbers[i]]]), ha="center", va="center", size=8,
                    weight="bold", color=colours[i], bbox=box, zorder=4, gid=gid, in_layout=False,
                )  # fmt: skip
        if len(taken) < len(numbers):
            note = f"{len(taken)} of {len(numbers)} clusters numbered"
            ax.text(
                0.99, 0.99, note, transform=ax.transAxes, ha="right", va="top", size=7, style="italic", in_layout=False
            )

    current().last.append(write)


def _signature(layout: Layout, horiz: bool) -> str:
    """Lets `showing` and `boxes` recognise a tree that is already drawn."""
    return f"{DATA}-dendrogram-{hash(tuple(layout.order.tolist()))}-{'sideways' if horiz else 'upright'}"


def _is_sideways(ax: "Axes") -> bool:
    return any((lines.get_gid() or "").endswith("-sideways") for lines in ax.collections)


def draw(
    layout: Layout,
    names: Sequence[Any] | None,
    groups: Ints | None,
    hang: float,
    horiz: bool | None,
    ax: "Axes | None",
    cex: float,
    inks: Sequence[Any],
    marks: Sequence[str] | None = None,
) -> "Axes":
    """A dendrogram with its labels, each followed by its mark, on a figure that is sized to them."""
    n, size = layout.n, canvas.font(cex)
    if horiz is None:
        horiz = names is not None and UPRIGHT_LEAVES < n <= SIDEWAYS_LEAVES
    along = 1.2 + min(n, SIDEWAYS_LEAVES if horiz else UPRIGHT_LEAVES) * size * 1.45 / 72
    text = (max(map(len, shortened(names or [""]))) + 4 * bool(marks)) * size * 0.55 / 72
    ax = canvas.axes(ax, *((5.5 + text, max(along, 3.0)) if horiz else (max(along, 5.0), 4.0 + text)))
    ends = branches(ax, layout, groups, hang, horiz, np.arange(1.0, n + 1))
    leaves = ax.yaxis if horiz else ax.xaxis
    ax.spines[["top", "right", "left" if horiz else "bottom"]].set_visible(False)
    ax.tick_params(labelsize=size)
    if horiz:
        ax.yaxis.tick_right()
    leaves.set_tick_params(length=0)
    leaves.set_ticks([])
    if names is not None:
        texts, colours, notes = ([part[i] for i in layout.order] for part in (names, inks, marks or [""] * n))
        canvas.name_ticks(ax, "y" if horiz else "x", np.arange(1, n + 1), texts, size, colours, notes)
        if (hang >= 0 or layout.feet is not None) and n <= SIDEWAYS_LEAVES:  # A faint line ties a leaf to its label.
            guide, floor = (ax.hlines, min(ax.get_xlim())) if horiz else (ax.vlines, min(ax.get_ylim()))
            guide(layout.start[:n] + 1, floor, ends, color=palette.FAINT, lw=0.5, linestyles=":")
    return ax


def title(ax: "Axes", main: str, sub: str, xlab: str | None, ylab: str | None) -> "Axes":
    """``ylab`` names the heights and ``xlab`` the leaves, whichever way the tree lies."""
    across, up = (ylab, xlab) if _is_sideways(ax) else (xlab, ylab)
    canvas.entitle(ax, (main, across, up), (None, "Height", None) if _is_sideways(ax) else (None, None, "Height"))
    if sub:
        canvas.remark(ax.xaxis, sub)
    return ax


def showing(layout: Layout, ax: "Axes | None") -> "Axes | None":
    """The given or current axes, if they show this tree."""
    from matplotlib import pyplot

    if ax is None and pyplot.get_fignums() and pyplot.gcf().axes:
        ax = pyplot.gca()
    signatures = {_signature(layout, horiz) for horiz in (False, True)}
    return ax if ax is not None and any(lines.get_gid() in signatures for lines in ax.collections) else None


def boxes(ax: "Axes", spans: Sequence[tuple[float, float]], top: float, border: Any) -> None:
    """A box from the leaves up to ``top`` over each span of leaves."""
    from matplotlib.patches import Rectangle

    sideways = _is_sideways(ax)
    bottom = min(ax.get_xlim() if sideways else ax.get_ylim())
    for (low, high), edge in zip(spans, palette.colours(border, len(spans), "border")):
        corner, extent = (low + 0.1, bottom), (high - low - 0.2, top - bottom)
        if sideways:
            corner, extent = corner[::-1], extent[::-1]
        ax.add_patch(Rectangle(corner, *extent, fill=False, edgecolor=edge, clip_on=False, zorder=3))
