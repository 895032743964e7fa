"""Dendrograms. The leaves stand at 1, 2, ..., as in R."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from clustcore.base.arrays import Floats, Ints
from clustcore.draw import canvas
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
        colors=[canvas.INK if g < 0 else canvas.colour(g) for g in group[n:]],
        linewidths=1.1 if n <= SIDEWAYS_LEAVES else 0.6,
        gid=_signature(layout, horiz),
    )
    ax.add_collection(lines, autolim=False)
    low, high = y.min(initial=np.inf if layout.feet is None else 0.0), y.max() + 0.04 * (np.ptp(y) or 1.0)
    if horiz:
        ax.set(xlim=(high, low), ylim=(n + 0.5, 0.5))
    else:
        ax.set(xlim=(0.5, n + 0.5), ylim=(low, high))
    return y[:n]


def _signature(layout: Layout, horiz: bool) -> str:
    """Lets `showing` and `boxes` recognise a tree that is already drawn."""
    return f"dendrogram-{hash(tuple(layout.order.tolist()))}-{'sideways' if horiz else 'upright'}"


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
) -> "Axes":
    """A dendrogram with its labels, on a figure that is sized to them unless ``ax`` is given."""
    n, size = layout.n, canvas.font(cex)
    if horiz is None:
        horiz = ax is None and names is not None and UPRIGHT_LEAVES < n <= SIDEWAYS_LEAVES
    along = 1.2 + min(n, SIDEWAYS_LEAVES if horiz else UPRIGHT_LEAVES) * size * 1.45 / 72
    text = max(len(canvas.shortened(name)) for name in names or [""]) * size * 0.55 / 72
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
        kept = canvas.name_ticks(ax, "y" if horiz else "x", np.arange(1, n + 1), [names[i] for i in layout.order], size)
        for label, leaf in zip(leaves.get_ticklabels(), layout.order[kept]):
            label.set_color(inks[leaf])
            if hang >= 0 or layout.feet is not None:  # A faint line ties a hanging leaf to its label.
                guide = ax.hlines if horiz else ax.vlines
                guide(
                    layout.start[leaf] + 1,
                    min(ax.get_xlim() if horiz else ax.get_ylim()),
                    ends[leaf],
                    color=canvas.FAINT,
                    lw=0.5,
                    linestyles=":",
                )
        if kept.step > 1:
            leaves.set_label_text(f"{n} leaves, one label in {kept.step}")
    return ax


def title(ax: "Axes", main: str, sub: str, xlab: str | None, ylab: str | None) -> "Axes":
    """``ylab`` names the heights and ``xlab`` the leaves, whichever way the tree lies."""
    leaves, heights = (ax.yaxis, ax.xaxis) if _is_sideways(ax) else (ax.xaxis, ax.yaxis)
    ax.set_title(main)
    heights.set_label_text("Height" if ylab is None else ylab)
    if xlab is not None:
        leaves.set_label_text(xlab)
    ax.set_xlabel("\n".join(filter(None, [ax.get_xlabel(), sub])))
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
    for (low, high), edge in zip(spans, canvas.colours(border, len(spans))):
        corner, extent = (low + 0.1, bottom), (high - low - 0.2, top - bottom)
        if sideways:
            corner, extent = corner[::-1], extent[::-1]
        ax.add_patch(Rectangle(corner, *extent, fill=False, edgecolor=edge, clip_on=False, zorder=3))
