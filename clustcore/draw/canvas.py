"""Axes, colours, titles, and names that are drawn as plain text."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, cast

import numpy as np
import pandas as pd

from clustcore.base.checks import check_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Titles: TypeAlias = tuple[str | None, str | None, str | None]  # main, xlab, ylab

INK, FAINT = "#333333", "#aaaaaa"
PALETTE = (
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#7B3294", "#8C564B", "#9A9A00", "#E7298A",
    "#17365D", "#A50F15",
)  # fmt: skip
R_COLOURS = ("black", "#DF536B", "#61D04F", "#2297E6", "#28E2E5", "#CD0BBC", "#F5C710", "#9E9E9E")
MARKERS = "o^sDvP*X<>ph"


def colour(group: int) -> str:
    """The colour of a cluster numbered from 0; grey for -1."""
    return FAINT if group < 0 else PALETTE[group % len(PALETTE)]


def colours(given: Any, count: int) -> list[Any]:
    """``count`` colours: those given, repeated as R does and with R's numbers allowed, or the palette."""
    if given is None:
        return [colour(group) for group in range(count)]
    listed = [given] if np.isscalar(given) else list(given)
    listed = [R_COLOURS[(c - 1) % 8] if isinstance(c, int | np.integer) else c for c in listed]
    return [listed[i % len(listed)] for i in range(count)]


def font(cex: float, name: str = "cex") -> float:
    """The size of labels in points."""
    return 9 * check_number(cex, name, low=0.05)


def new_figure(width: float, height: float) -> "Figure":
    from matplotlib import pyplot

    return pyplot.figure(figsize=(width, height), layout="constrained")


def axes(ax: "Axes | None", width: float = 6.4, height: float = 4.4) -> "Axes":
    """The given axes, or those of a new figure."""
    return new_figure(width, height).add_subplot() if ax is None else ax


def figure_of(ax: "Axes") -> "Figure":
    return cast("Figure", ax.figure.figure)


def panels(ax: Any, count: int, width: float, height: float, columns: int = 3) -> list["Axes"]:
    """``count`` axes of the given size: those in ``ax``, a split of a single ``ax``, or a new grid."""
    if ax is not None and np.size(ax) >= count:
        return list(np.ravel(ax))[:count]
    if ax is not None and np.size(ax) > 1:
        raise ValueError(f"ax has {np.size(ax)} axes, but this plot has {count} panels.")
    rows = -(-count // columns)
    columns = -(-count // rows)
    if ax is None:
        figure = new_figure(width * columns, height * rows)
        grid = figure.add_gridspec(rows, columns)
    else:
        whole = np.ravel(ax)[0]
        figure, grid = whole.figure, whole.get_subplotspec().subgridspec(rows, columns)
        whole.remove()
    return [figure.add_subplot(grid[place]) for place in range(count)]


def entitle(ax: "Axes", given: Titles, defaults: Titles) -> "Axes":
    """Set the title and axis labels. Defaults can hold a user's names, so they are never read as mathtext."""
    setters: list[Any] = [ax.set_title, ax.set_xlabel, ax.set_ylabel]
    for setter, text, default in zip(setters, given, defaults):
        if text is not None:
            setter(text)
        elif default:
            setter(default, parse_math=False)
    return ax


def entitle_panels(grid: Sequence["Axes"], main: str | None) -> "Figure":
    figure = figure_of(grid[0])
    if main:
        figure.suptitle(main)
    return figure


def shortened(name: Any, most: int = 40) -> str:
    text = " ".join(str(name).splitlines())
    return text if len(text) <= most else f"{text[: most // 2]}…{text[-(most // 2 - 1) :]}"


def inches(ax: "Axes") -> Any:
    """Width and height of the axes."""
    return np.array(ax.get_window_extent().size) / ax.figure.dpi


def name_ticks(ax: "Axes", axis: str, places: Any, names: Sequence[Any], size: float) -> slice:
    """Name evenly spaced places, thinned so that no two names touch. Returns which were kept."""
    room = inches(ax)["xy".index(axis)] * 72
    fitting = min(size, max(room / len(names) / 1.15, 0.75 * size))  # Shrink a little before thinning.
    kept = slice(None, None, int(np.ceil(len(names) * fitting * 1.1 / room)))
    texts = [shortened(name) for name in names[kept]]
    crowded = axis == "x" and max(map(len, texts)) * fitting * 0.68 * len(texts) > room
    getattr(ax, f"set_{axis}ticks")(
        np.asarray(places)[kept], texts, fontsize=fitting, rotation=90 if crowded else 0, parse_math=False
    )
    return kept


def legend(ax: "Axes", handles: Sequence[Any], names: Sequence[Any], size: float) -> None:
    """A legend to the right of the axes, where it hides nothing."""
    options: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "ncols": 1 + len(names) // 25}
    box = ax.legend(handles, ["x"] * len(names), fontsize=size, frameon=False, **options)
    for text, name in zip(box.get_texts(), names):  # Afterwards: a legend would skip a name that starts with "_".
        text.set(text=shortened(name), parse_math=False)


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
    ax = axes(ax)
    marker = 5 if len(frame) <= 60 else 2
    lines = [
        ax.plot(frame.index, column, style, color=colour(j), markersize=marker, clip_on=False)[0]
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
