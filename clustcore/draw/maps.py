"""Maps of points and arrows on two axes, with labels that do not overlap."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from clustcore.base.arrays import Floats
from clustcore.base.checks import check_count, listed
from clustcore.base.shortening import shortened
from clustcore.draw import canvas, palette
from clustcore.draw.lettering import plain
from clustcore.draw.sheet import DATA, current

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_LABELS = 300
MOST_AVOIDED = 2000  # Points that names keep clear of.


def check_axes(axes: Any, available: int, name: str = "axes") -> list[int]:
    """Two axis numbers from 1, as positions from 0."""
    if len(listed(axes, name)) != 2:
        raise ValueError(f"{name} must be two axis numbers, such as (1, 2), not {axes!r}.")
    return [
        check_count(axis, name, high=available, remedy="There are no more axes.") - 1 for axis in listed(axes, name)
    ]


def axis_titles(main: str | None, axes: Sequence[int], percentages: Any) -> canvas.Titles:
    across, up = (f"Dim {axis + 1} ({np.asarray(percentages)[axis]:.2f}%)" for axis in axes)
    return main, across, up


def frame(ax: "Axes", points: Floats, size: float, circle: bool = False) -> None:
    """Equal scales, lines through the origin, and room around the points or the unit circle."""
    from matplotlib.patches import Circle

    if circle:
        ax.add_patch(Circle((0, 0), 1, fill=False, color=palette.FAINT, linewidth=0.8))
        points = np.array([[-1.0, -1.0], [1.0, 1.0]])
    low, high = points.min(axis=0, initial=0.0), points.max(axis=0, initial=0.0)
    span = (high - low).max() or 1.0
    ax.update_datalim([low - 0.1 * span, high + 0.1 * span])
    ax.margins(0)
    ax.set_aspect("equal", adjustable="datalim")  # Shrinking the box instead would defeat the figure's layout.
    for line in (ax.axhline, ax.axvline):
        line(0, color=palette.FAINT, linewidth=0.6, linestyle="--", zorder=0)
    ax.tick_params(labelsize=size)


def points(ax: "Axes", xy: Floats, colour: Any, marker: str = "o", rays: bool = False) -> Any:
    """Points, with lines from the origin if ``rays``. Returns a handle for a legend."""
    from matplotlib.collections import LineCollection

    if rays:
        segments = list(np.stack([np.zeros_like(xy), xy], axis=1))
        ax.add_collection(LineCollection(segments, colors=[colour], linewidths=0.7, alpha=0.6, gid=DATA), autolim=False)
    style: dict[str, Any] = {"linestyle": "", "marker": marker, "markersize": 4.5 if len(xy) < 500 else 2, "gid": DATA}
    if len(given := palette.own_colours()) == len(xy) > 1 and colour == given[0]:  # As in R, one for each point.
        for own in dict.fromkeys(map(str, given)):
            same = [i for i, other in enumerate(given) if str(other) == own]
            handle = ax.plot(*xy[same].T, color=given[same[0]], **style)[0]
        return handle
    return ax.plot(*xy.T, color=colour, **style)[0]


def label(ax: "Axes", xy: Floats, names: Sequence[Any], colours: Any, size: float) -> None:
    """Name points once the axes are finished. Names that find no room are left out, and a note counts them."""
    inks = [colours] * len(xy) if isinstance(colours, str) else colours
    current().last.append(lambda: _place_labels(ax, xy, shortened(names), inks, size))


def _unnamed_points(ax: "Axes", named: Floats) -> Floats:
    """The places (m, 2) on the screen of the marks that are not at the ``named`` (names, 2) places of the data."""
    marks = [np.asarray(line.get_xydata()) for line in ax.lines if line.get_gid() == DATA]
    taken = set(map(tuple, named))
    unnamed = [place for places in marks for place in places[:MOST_AVOIDED] if tuple(place) not in taken]
    return ax.transData.transform(np.reshape(unnamed[:MOST_AVOIDED], (-1, 2)))


def _place_labels(ax: "Axes", xy: Floats, names: list[str], colours: Any, size: float) -> None:
    """Outermost first, each at the nearest free place; over points that have no name only if there is no other."""
    from matplotlib.lines import Line2D

    style, placed = plain(names), 0
    dot = ax.figure.dpi / 72
    anchors, origin = ax.transData.transform(xy.reshape(-1, 2)), ax.transData.transform((0, 0))
    inside = ax.get_window_extent().get_points()
    turns = np.radians([0, 30, -30, 60, -60, 90, -90, 120, -120, 150, -150, 180])
    unnamed = _unnamed_points(ax, xy.reshape(-1, 2))
    beyond_cloud = [92, 112] if len(unnamed) else []
    gaps = np.repeat([3, 8, 14, 22, 32, 44, 58, 74, *beyond_cloud], len(turns)) * dot
    outermost = np.argsort(-np.hypot(*(anchors - origin).T), kind="stable")
    visible = outermost[((anchors >= inside[0]) & (anchors <= inside[1])).all(axis=1)[outermost]]
    outermost = visible[:MOST_LABELS]
    centres, halves = anchors[outermost], np.full((len(outermost), 2), 1.5 * dot)  # What is taken.
    if (legend := ax.get_legend()) is not None:
        box = legend.get_window_extent()
        centres, halves = (
            np.vstack([centres, box.get_points().mean(axis=0)]),
            np.vstack([halves, np.array(box.size) / 2]),
        )
    for i in outermost:
        text = ax.annotate(
            names[i], tuple(xy[i]), (0, 0), textcoords="offset points", ha="center", va="center",
            fontsize=size, color=colours[i], in_layout=False, **style,
        )  # fmt: skip
        half = np.array(text.get_window_extent().size) / 2 + 0.6 * dot
        angles = np.resize(np.arctan2(*(anchors[i] - origin)[::-1]) + turns, len(gaps))
        ways = np.column_stack([np.cos(angles), np.sin(angles)])
        places = anchors[i] + ways * gaps[:, None] + half * np.clip(2 * ways, -1, 1)
        free = ((places - half >= inside[0]) & (places + half <= inside[1])).all(axis=1)
        free &= ~(np.abs(places[:, None] - centres) < half + halves).all(axis=2).any(axis=1)
        if not free.any():
            text.remove()
            continue
        covers = (np.abs(places[free, None] - unnamed) < half + 2.5 * dot).all(axis=2).any(axis=1)
        best = np.flatnonzero(free)[covers.argmin()]
        placed += 1
        text.xyann = tuple((places[best] - anchors[i]) / dot)
        centres, halves = np.vstack([centres, places[best]]), np.vstack([halves, half])
        if gaps[best] > 5 * dot:
            tip = ax.transData.inverted().transform(anchors[i] + ways[best] * gaps[best])
            ax.add_artist(Line2D(*np.column_stack([xy[i], tip]), color=colours[i], linewidth=0.5, linestyle=":"))
    if placed < len(visible):
        note = f"{len(visible) - placed:,} of {len(visible):,} names left out for lack of room"
        backing = {"facecolor": palette.background(), "edgecolor": "none", "alpha": 0.8, "pad": 1}
        ax.text(0.99, 0.01, note, transform=ax.transAxes, ha="right", va="bottom", size=8, style="italic", bbox=backing)
