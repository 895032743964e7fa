"""The groups as bars: each member's correlation with its group's score."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from clustcore.base.name_words import width
from clustcore.base.shortening import captions, shortened, worth_showing
from clustcore.draw import canvas, palette
from clustcore.draw.lettering import plain
from clustcore.draw.sheet import DATA

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_NAMED = 80  # The figure grows no taller than these need.


def draw_groups(variables: pd.DataFrame, ax: "Axes | None", size: float, labels: list[str] | None = None) -> "Axes":
    """One bar for each row of ``to_frame``, by group, named with its wording in ``labels``. A lone column has a dot."""
    k = variables["cluster"].max()
    labels = worth_showing(variables.index, labels)
    ranked = variables.assign(block=variables["cluster"].where(variables["cluster"] > 0, k + 1), wording=labels)
    ranked = ranked.round(9).sort_values(["block", "r2_own"], ascending=[True, False], kind="stable")
    group = ranked["cluster"].to_numpy()
    lengths = np.sqrt(ranked["r2_own"].to_numpy()) * np.where(ranked["sign"] < 0, -1, 1)
    places = np.arange(len(ranked))
    colours = palette.colours_of(group - 1)

    names = list(ranked.index)
    wording = ranked["wording"].tolist() if labels else None
    margin = max(map(width, captions(names[:500], wording[:500]))) * 0.55 * size / 72 if wording else 0.0
    ax = canvas.axes(ax, max(7.0, 5.8 + margin), 1.5 + 0.021 * size * min(len(ranked), MOST_NAMED))
    if len(ranked) <= 5 * MOST_NAMED:
        ax.barh(places, lengths, 0.75, color=colours)
    else:
        ax.hlines(places, 0, lengths, colors=colours, linewidth=0.6)
    if not group.all():
        ax.plot(lengths[group == 0], places[group == 0], "o", color=palette.FAINT, markersize=3, gid=DATA)
    ax.axvline(0, color=palette.ink(), linewidth=0.6)
    ax.set(xlim=(-1 if (lengths < 0).any() else -0.05, 1), ylim=(len(ranked) - 0.4, -0.6))
    ax.tick_params(labelsize=size)
    canvas.name_ticks(ax, "y", places, names, size, wording=wording)
    canvas.open_frame(ax)

    starts = np.flatnonzero(np.diff(group, prepend=-1))
    titles = ranked.get("name", "group " + ranked["cluster"].astype(str)).where(group > 0, "alone").iloc[starts]
    for start, count, title in zip(starts, np.diff(starts, append=len(group)), shortened(titles, 20)):
        if start:
            ax.axhline(start - 0.5, color=palette.FAINT, linewidth=0.5)
        if count * MOST_NAMED >= len(group):
            middle = start + (count - 1) / 2
            ax.text(1.02, middle, title, transform=ax.get_yaxis_transform(), va="center", size=size, **plain([title]))
    return ax
