"""A dendrogram bent into a circle, with the root at the centre."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from clustcore.base.arrays import Ints
from clustcore.base.shortening import shortened
from clustcore.draw import canvas
from clustcore.draw.dendrogram import branch_colours, number_clusters
from clustcore.draw.lettering import plain
from clustcore.draw.sheet import DATA, current
from clustcore.numerics.tree_layout import Layout

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_NAMED = 240  # Leaves that get a label each.
ARC_POINTS = 48


def draw(
    layout: Layout,
    names: Sequence[Any] | None,
    groups: Ints | None,
    ax: "Axes | None",
    cex: float,
    inks: Sequence[Any],
    marks: Sequence[str] | None = None,
) -> "Axes":
    """The leaves go round anticlockwise from three o'clock, as in R's package ape."""
    from matplotlib.collections import LineCollection

    n, size = layout.n, canvas.font(cex)
    texts = [] if names is None else [text + mark for text, mark in zip(shortened(names), marks or [""] * n)]
    margin = max(map(len, texts), default=0) * size * 0.6 / 72 + 0.1  # Inches for the labels.
    side = 2 * (margin + max(2.0, min(n, MOST_NAMED) * size * 1.15 / 72 / (2 * np.pi))) + 0.5
    ax = canvas.axes(ax, side, side)
    angles, group = layout.middles(2 * np.pi * np.arange(n) / n, groups)
    heights = np.concatenate([np.full(n, layout.heights.min(initial=0.0)), layout.heights])
    radii = (heights.max() - heights) / (np.ptp(heights) or 1.0)
    (left, right), lines = layout.children.T, []
    for node, a, b in zip(range(n, 2 * n - 1), left, right):
        turn = np.r_[angles[a], np.linspace(angles[a], angles[b], ARC_POINTS), angles[b]]
        radius = np.r_[radii[a], np.full(ARC_POINTS, radii[node]), radii[b]]
        lines.append(np.column_stack([radius * np.cos(turn), radius * np.sin(turn)]))
    colours = branch_colours(group[n:], groups is not None)
    ax.add_collection(LineCollection(lines, colors=colours, gid=DATA, linewidths=1.1 if n <= MOST_NAMED else 0.6))
    ax.set(xlim=(-2, 2), ylim=(-2, 2), aspect="equal", xticks=[], yticks=[])
    ax.spines[:].set_visible(False)
    style = plain(texts)

    def write() -> None:
        half = canvas.inches(ax).min() / 2
        inner = max(half - margin, half / 3)  # The radius of the leaves, in inches.
        step = int(np.ceil(n * size * 0.7 / (2 * np.pi * inner * 72)))
        fitting = min(size, 2 * np.pi * inner * 72 * step / n / 1.05)
        for leaf in layout.order[: n - step + 1 : step] if texts else ():
            flipped = np.cos(angles[leaf]) < -1e-9
            ax.text(
                1.04 * np.cos(angles[leaf]), 1.04 * np.sin(angles[leaf]), texts[leaf], fontsize=fitting,
                rotation=np.degrees(angles[leaf]) + 180 * flipped, rotation_mode="anchor", va="center",
                ha="right" if flipped else "left", color=inks[leaf], in_layout=False, **style,
            )  # fmt: skip
        ax.set(xlim=(-half / inner, half / inner), ylim=(-half / inner, half / inner))
        if texts and step > 1:
            canvas.remark(ax.xaxis, f"{n:,} names, of which one in {step} is shown")

    current().fitting.append(write)
    if groups is not None:
        number_clusters(
            ax, layout, group, layout.halfway_up(radii)[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
        )
    return ax
