"""Drawing one map of components: its colours, its legend and its ranges."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats, Ints
from clustcore.base.checks import check_choice
from clustcore.columns.cells import encode, level_name
from clustcore.draw import canvas, maps, palette
from clustcore.tables.frames import holds_numbers
from clustcore.tables.matching import Axis, column_for

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TITLES = {
    "ind": "Individuals component map",
    "levels": "Levels component map",
    "cor": "Correlation circle",
    "sqload": "Squared loadings",
}
PLACES = {
    "topleft": "upper left", "top": "upper center", "topright": "upper right",
    "left": "center left", "center": "center", "right": "center right",
    "bottomleft": "lower left", "bottom": "lower center", "bottomright": "lower right",
}  # fmt: skip
NOTHING = pd.DataFrame(np.empty((0, 2)))


@dataclass
class Groups:
    """The group of each point (-1 if it has none), the groups' colours, and their names if they need a legend."""

    codes: Ints
    colours: list[Any]
    names: list[str]


@dataclass
class Style:
    """Checked options of a map. Sizes are in points."""

    circle: bool
    rays: bool
    label: bool
    legend: str | None
    xlim: tuple[float, float] | None
    ylim: tuple[float, float] | None
    size: float
    legend_size: float
    title_size: float | None
    axis_size: float | None
    tick_size: float


def one_group(count: int) -> Groups:
    return Groups(np.zeros(count, dtype=np.intp), [palette.colour(0)], [])


def groups_of_variables(p1: int, p2: int) -> Groups:
    return Groups(np.repeat([0, 1], [p1, p2]), palette.colours(None, 2), ["numerical", "categorical"])


def groups_of_rows(values: Any, colours: Any, rows: Axis) -> Groups:
    """The groups that ``coloring_ind`` and ``col_ind`` describe."""

    column = column_for(values, "coloring_ind", rows, "the rows of the data")
    if holds_numbers(column):
        if (column.dropna() % 1 != 0).any():
            raise ValueError("coloring_ind must be qualitative, but has fractions. Make classes with pandas.cut.")
        column = column.astype("category")
    codes, levels = encode(column, keep_order=True)
    if colours is not None:
        colours = [colours] if np.isscalar(colours) else list(colours)
        if isinstance(column.dtype, pd.CategoricalDtype) and len(colours) == len(column.cat.categories):
            # A level keeps its colour when another does not occur.
            by_level = dict(zip(map(level_name, column.cat.categories), colours))
            colours = [by_level[level] for level in levels]
        if len(colours) < len(levels):
            raise ValueError(f"col_ind must have a colour for each of the {len(levels)} levels, not {len(colours)}.")
    colours = palette.colours(colours, len(levels), "col_ind")
    name = values.name if isinstance(values, pd.Series) else None
    return Groups(codes, colours, [level if name is None else f"{name}={level}" for level in levels])


def legend_place(posleg: Any) -> str:
    """matplotlib's name for R's position of a legend."""
    return PLACES[check_choice(posleg, "posleg", list(PLACES))]


def draw_map(ax: "Axes", active: pd.DataFrame, kept: Any, groups: Groups, extra: pd.DataFrame, style: Style) -> None:
    """Draw the ``kept`` rows of ``active`` and all of ``extra``, in a frame that has room for them all."""
    xy = np.vstack([active.to_numpy(), extra.to_numpy()])
    is_extra = np.arange(len(xy)) >= len(active)
    drawn = np.concatenate([np.broadcast_to(kept, len(active)), np.ones(len(extra), dtype=bool)])
    maps.frame(ax, xy, style.tick_size, circle=style.circle)
    entries = []
    for group in np.unique(groups.codes):
        members = np.flatnonzero((groups.codes == group) & kept)
        handle = maps.points(ax, xy[members], groups.colours[group] if group >= 0 else palette.FAINT, rays=style.rays)
        if groups.names:
            entries.append((handle, groups.names[group] if group >= 0 else "missing"))
    if len(extra):
        handle = maps.points(ax, xy[is_extra], palette.colour(2), marker="D", rays=style.rays)
        if style.rays:
            ax.collections[-1].set_linestyle("--")
        if entries:
            entries.append((handle, "supplementary"))
    _size_titles(ax, style)
    _set_ranges(ax, style)
    if entries and style.legend:
        _legend(ax, entries, xy[drawn], style)
    if style.label:
        inks = [groups.colours[group] if groups.names and group >= 0 else palette.ink() for group in groups.codes]
        inks += [palette.colour(2)] * len(extra)
        for values, limits in zip(xy.T, (style.xlim, style.ylim)):
            if limits:
                drawn &= (values >= min(limits)) & (values <= max(limits))
        names, named = [*active.index, *extra.index], np.flatnonzero(drawn)
        maps.label(ax, xy[named], [names[i] for i in named], [inks[i] for i in named], style.size)


def _size_titles(ax: "Axes", style: Style) -> None:
    if style.title_size:
        ax.title.set_fontsize(style.title_size)
    if style.axis_size:
        ax.xaxis.label.set_fontsize(style.axis_size)
        ax.yaxis.label.set_fontsize(style.axis_size)


def _set_ranges(ax: "Axes", style: Style) -> None:
    if style.xlim or style.ylim:
        # Equal scales would stretch the ranges that were asked for. The circle stays round in a smaller box.
        ax.set_aspect("equal" if style.circle else "auto", adjustable="box")
        ax.autoscale_view()
        ax.set(xlim=style.xlim or ax.get_xlim(), ylim=style.ylim or ax.get_ylim())


def _legend(ax: "Axes", entries: list[tuple[Any, str]], xy: Floats, style: Style) -> None:
    """A legend inside the axes. If it would hide points, the map grows above or below to make room."""
    place: Any = style.legend
    handles, names = zip(*entries)
    box = ax.legend(handles, ["x"] * len(names), loc=place, fontsize=style.legend_size, ncols=1 + len(names) // 13)
    box.set_in_layout(False)
    canvas.name_entries(box, names)
    if style.ylim or place.startswith("center"):
        return
    canvas.figure_of(ax).draw_without_rendering()
    covered = box.get_window_extent().padded(2 * style.size * ax.figure.dpi / 72)
    if covered.count_contains(ax.transData.transform(xy)):
        share = min(covered.height / ax.get_window_extent().height, 0.5)
        low, high = xy[:, 1].min(initial=0.0), xy[:, 1].max(initial=0.0)
        bottom, top = ax.get_ylim()
        if place.startswith("upper"):
            bottom = max(bottom, low - 0.1 * (high - low))
            top = max(top, bottom + (high - bottom) / (1 - share))
        else:
            top = min(top, high + 0.1 * (high - low))
            bottom = min(bottom, top - (top - low) / (1 - share))
        if style.xlim:
            ax.set_ylim(bottom, top)
        else:
            ax.update_datalim([(0, bottom), (0, top)])
            ax.autoscale_view()
