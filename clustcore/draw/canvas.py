"""Axes, panels, titles, ticks and legends."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, cast
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from clustcore.base.checks import check_number
from clustcore.base.shortening import LONGEST, LONGEST_WORDED, captions, shortened
from clustcore.draw import palette
from clustcore.draw.lettering import plain
from clustcore.draw.sheet import DATA, current

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Titles: TypeAlias = tuple[str | None, str | None, str | None]  # main, xlab, ylab

_grown: "WeakKeyDictionary[Figure, Any]" = WeakKeyDictionary()  # The sizes that we gave to users' figures.
MARKERS = "o^sDvP*X<>ph"
LARGEST = 26.0  # Inches to which a user's figure may grow.
NAMES_SHARE = 0.62  # Of the room across an axis, before the layout, that its names may take.


def font(cex: float, name: str = "cex") -> float:
    """The size of labels in points."""
    return 9 * check_number(cex, name, low=0.05)


def _figure(ax: "Axes | None", width: float, height: float, grow: bool = True) -> "Figure":
    """A new figure of this size, or that of ``ax``: enlarged to give it that room, if its size was never chosen."""
    from matplotlib import pyplot, rcParams

    chosen = current().options.get("figsize")
    if ax is None:
        return pyplot.figure(figsize=chosen or (width, height), layout="constrained")
    figure, spec = figure_of(ax), ax.get_subplotspec()
    size = tuple(figure.get_size_inches())
    if chosen:
        figure.set_size_inches(chosen)
    elif grow and spec is not None and size in (tuple(rcParams["figure.figsize"]), _grown.get(figure)):
        rows, columns = spec.get_gridspec().get_geometry()
        share = np.divide(ax.figure.bbox.size, figure.bbox.size)  # Below 1 in a subfigure.
        wanted = np.array([width * columns / len(spec.colspan), height * rows / len(spec.rowspan)]) / share
        figure.set_size_inches(*np.maximum(size, np.minimum(wanted, LARGEST)))
        _grown[figure] = tuple(figure.get_size_inches())
    return figure


def axes(ax: Any, width: float | None = None, height: float | None = None) -> "Axes":
    """The given axes, or those of a new figure. A size says that the plot needs that much room."""
    if not any(ax is known for known in current().axes):
        if ax is not None and np.size(ax) != 1:
            raise ValueError(f"ax has {np.size(ax)} axes, but this plot has one panel. Pass one of them.")
        figure = _figure(ax, width or 6.4, height or 4.4, grow=width is not None)
        current().axes.append(ax := figure.add_subplot() if ax is None else ax)
    return cast("Axes", ax)


def split(ax: "Axes | None", width: float, height: float) -> tuple[Any, Any]:
    """A figure, and the place in it that ``ax`` gives up for panels."""
    figure = _figure(ax, width, height)
    if ax is None:
        return figure, figure.add_gridspec()[0]
    if (spec := ax.get_subplotspec()) is None:
        raise ValueError("ax must be a subplot, as pyplot.subplots makes them: this plot splits it into panels.")
    parent = ax.figure
    ax.remove()
    return parent, spec


def room_of(figure: Any, spec: Any) -> Any:
    """Width and height, in inches, of the place that `split` gave, with its margins."""
    rows, columns = spec.get_gridspec().get_geometry()
    return np.array(figure.bbox.size) / figure.dpi * [len(spec.colspan) / columns, len(spec.rowspan) / rows]


def figure_of(ax: "Axes") -> "Figure":
    return cast("Figure", ax.figure.figure)


def panels(ax: Any, count: int, width: float, height: float, columns: int = 3) -> list["Axes"]:
    """``count`` axes of the given size: those in ``ax``, a split of a single ``ax``, or a new grid."""
    if ax is not None and 1 < np.size(ax) < count:
        raise ValueError(f"ax has {np.size(ax)} axes, but this plot has {count} panels.")
    current().guest = ax is not None and len(np.ravel(ax)[0].figure.figure.axes) > np.size(ax)
    if ax is not None and np.size(ax) >= count:
        return [axes(panel, width, height) for panel in np.ravel(ax)[:count]]
    rows = -(-count // columns)
    columns = -(-count // rows)
    figure, spec = split(None if ax is None else np.ravel(ax)[0], width * columns, height * rows)
    grid = spec.subgridspec(rows, columns)
    current().axes += [figure.add_subplot(grid[place]) for place in range(count)]
    return current().axes[-count:]


def entitle(ax: "Axes", given: Titles, defaults: Titles) -> "Axes":
    """Set the title and axis labels."""
    setters: list[Any] = [ax.set_title, ax.set_xlabel, ax.set_ylabel]
    for setter, text, default in zip(setters, given, defaults):
        if text is not None or default:
            text = str(default if text is None else text)
            setter(text, **plain([text]))
    return ax


def entitle_panels(grid: Sequence["Axes"], main: str | None) -> "Figure":
    figure = figure_of(grid[0])
    if main and current().guest:
        entitle(grid[0], (f"{main}\n{grid[0].get_title()}".strip(), None, None), (None, None, None))
    elif main:
        figure.suptitle(str(main), gid=DATA, **plain([str(main)]))
    return figure


def remark(axis: Any, text: str) -> None:
    """Add a line to the label of an axis."""
    whole = f"{axis.get_label_text()}\n{text}".strip()
    axis.set_label_text(whole, **plain([whole]))


def inches(ax: "Axes") -> Any:
    """Width and height of the axes."""
    return np.array(ax.get_window_extent().size) / ax.figure.dpi


def name_ticks(
    ax: "Axes",
    axis: str,
    places: Any,
    names: Sequence[Any],
    size: float,
    inks: Sequence[Any] | None = None,
    marks: Sequence[str] | None = None,
    wording: Sequence[str] | None = None,
    share: float = NAMES_SHARE,
) -> None:
    """Name evenly spaced places, each with its wording and mark. Names that would touch are thinned, with a note."""
    along, line, options = "xy".index(axis), getattr(ax, f"{axis}axis"), current().options
    size, places = 9 * options["cex_axis"] if "cex_axis" in options else size, np.asarray(places)
    most = int(np.clip(share * 72 * inches(ax)[1 - along] / (0.55 * size), 16, LONGEST_WORDED if wording else LONGEST))
    short = captions(names, wording, most) if wording else shortened([*names, *current().names], most)
    texts = [text + mark for text, mark in zip(short, marks or [""] * len(names))]
    longest, style = max(map(len, texts)) * 0.68, plain(texts)

    def fit(final: bool) -> None:
        low, high = sorted(getattr(ax, f"get_{axis}lim")())
        seen = np.flatnonzero((low <= places) & (places <= high)) if f"{axis}lim" in options else np.arange(len(places))
        room = inches(ax)[along] * 72 / max(len(seen), 1)
        if final and len(seen) > 1:
            room = min(room, inches(ax)[along] * 72 * abs(places[1] - places[0]) / (high - low))
        lengthwise = {0: True, 1: axis == "x", 2: False, 3: axis == "y"}.get(options.get("las", -1))
        lengthwise = axis == "x" and longest * size <= room if lengthwise is None else lengthwise
        needed = longest if lengthwise else 1.1
        fitting = min(size, max(room / needed / 1.05, 0.7 * size))  # Shrink a little before thinning.
        kept = seen[:: (step := int(np.ceil(fitting * needed / room)))]
        turn = 90 * (lengthwise == (axis == "y"))
        line.set_ticks(places[kept], [texts[i] for i in kept], fontsize=fitting, rotation=turn, **style)
        for label, i in zip(line.get_ticklabels(), kept if inks is not None else ()):
            label.set_color(cast(Any, inks)[i])
        if final and step > 1:
            remark(line, f"{len(seen):,} names, of which one in {step} is shown")

    fit(final=False)
    current().fitting.append(lambda: fit(final=True))


def legend(ax: "Axes", handles: Sequence[Any], names: Sequence[Any], size: float) -> None:
    """A legend to the right of the axes, where it hides nothing."""
    options: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "ncols": 1 + len(names) // 25}
    box = ax.legend(handles, ["x"] * len(names), fontsize=size, frameon=False, **options)
    name_entries(box, names)


def name_entries(box: Any, names: Sequence[Any]) -> None:
    """Afterwards, since a legend would skip a name that starts with "_"."""
    for text, name in zip(box.get_texts(), shortened(names, LONGEST + 10)):
        text.set(text=name, **plain([name]))


def clipped() -> bool:
    """Marks on the edge are drawn whole, unless the user's ranges leave some outside."""
    return bool({"xlim", "ylim"} & set(current().options))


def open_frame(ax: "Axes") -> None:
    ax.spines[["top", "right"]].set_visible(False)


def draw_curve(
    values: pd.Series | pd.DataFrame,
    ax: "Axes | None",
    given: Titles,
    defaults: Titles,
    cex: float,
    style: str = "o-",
    from_zero: bool = False,
) -> "Axes":
    """One line per column against whole numbers, such as numbers of clusters."""
    from matplotlib.ticker import MaxNLocator

    frame = pd.DataFrame(values)
    ax = axes(ax, *((6.4, 4.4) if frame.shape[1] > 1 else ()))  # A legend needs room.
    marker = 5 if len(frame) <= 60 else 2
    lines = [
        ax.plot(frame.index, column, style, color=palette.colour(j), gid=DATA, markersize=marker, clip_on=clipped())[0]
        for j, (_, column) in enumerate(frame.items())
    ]
    if len(lines) > 1:
        legend(ax, lines, list(frame.columns), font(cex))
    ax.xaxis.set_major_locator(MaxNLocator(nbins="auto", integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    if len(frame) <= 15:
        ax.set_xticks(list(frame.index))
    if from_zero:
        ax.set_ylim(bottom=min(0.0, frame.min().min()))
    ax.tick_params(labelsize=font(cex))
    open_frame(ax)
    return entitle(ax, given, defaults)
