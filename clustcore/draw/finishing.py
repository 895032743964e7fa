"""What every plot does around its drawing: R's graphical arguments, the layout, and showing once in a notebook."""

import inspect
import sys
import warnings
from functools import partial, wraps
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from clustcore.base.checks import Function, check_choice, check_count, check_number, check_range, quoted, warn
from clustcore.draw import palette
from clustcore.draw.canvas import remark
from clustcore.draw.sheet import CURRENT, DATA, Sheet

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

LINE_TYPES = {
    "solid": "-",
    "dashed": "--",
    "dotted": ":",
    "dotdash": "-.",
    "longdash": (0, (7, 3)),
    "twodash": (0, (2, 2, 6, 2)),
}
MARGINS = ("left", "right", "bottom", "top", "wspace", "hspace")
SYMBOLS = "so^+xDvX*dPHsXsso^Do.osD^v"  # The nearest to R's 0 to 25. Those below 15 are hollow.


def _line_type(value: Any, name: str) -> Any:
    if isinstance(value, str):
        return LINE_TYPES[check_choice(value, name, list(LINE_TYPES))]
    return list(LINE_TYPES.values())[check_count(value, name, high=6) - 1]


def _one_colour(value: Any, name: str) -> Any:
    return palette.colours([value], name=name)[0]


def _size(value: Any, name: str) -> tuple[float, float]:
    if np.shape(value) != (2,):
        raise ValueError(f"{name} must be a width and a height in inches, such as (8, 5), not {value!r}.")
    return check_number(value[0], name, 1, 200), check_number(value[1], name, 1, 200)


ARGUMENTS: dict[str, Any] = {
    "figsize": _size,
    "col": lambda value, name: palette.colours(value, name=name),
    "border": _one_colour,
    "las": partial(check_count, low=0, high=3),
    "lwd": partial(check_number, low=0),
    "lty": _line_type,
    "pch": partial(check_count, low=0, high=25),
    "xlim": check_range,
    "ylim": check_range,
    "sub": lambda value, _: str(value),
    "font_main": partial(check_count, high=4),
    **dict.fromkeys(["cex_main", "cex_lab", "cex_axis"], partial(check_number, low=0.05)),
    **dict.fromkeys(["col_main", "col_lab", "col_axis"], _one_colour),
}


def drawing(function: Function) -> Function:
    """Make a function a public plot. It takes the ``ARGUMENTS`` that it lacks, and its figure is finished after it."""
    parameters = inspect.signature(function).parameters
    passes_on = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    lacking = [name for name in ARGUMENTS if name not in parameters and not (passes_on and name == "sub")]

    @wraps(function)
    def wrapper(*args: Any, **kwargs: Any) -> Any:
        outer = CURRENT.get()
        sheet = outer or Sheet()
        if outer is None and kwargs.get("ax") is not None:
            if not all(hasattr(ax, "get_facecolor") for ax in np.ravel(kwargs["ax"])):
                raise TypeError("ax must be matplotlib's axes, as from figure, ax = pyplot.subplots().")
            sheet.background = np.ravel(kwargs["ax"])[0].get_facecolor()
        token = CURRENT.set(sheet)
        try:
            for name in lacking:
                if (value := kwargs.pop(name, None)) is not None:
                    sheet.options[name] = ARGUMENTS[name](value, name)
            result = function(*args, **kwargs)
            if outer is None and sheet.axes:
                _finish(sheet, result)
            return result
        finally:
            CURRENT.reset(token)

    return cast(Function, wrapper)


def _finish(sheet: Sheet, result: Any) -> None:
    from matplotlib.figure import Figure

    figures = list(dict.fromkeys(ax.figure.figure for ax in sheet.axes))
    for ax in sheet.axes:
        _style_marks(ax, sheet.options)
        _style_frame(ax, sheet.options)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        for steps in (sheet.fitting, sheet.last):
            for figure in figures:
                if steps or steps is sheet.last:
                    _lay_out(figure, needed=bool(steps))
            for step in steps:
                step()
    if sheet.unwritable:
        warn(
            f"No font that matplotlib knows has {quoted(sorted(sheet.unwritable))}, so they are drawn as boxes. "
            "Install one, such as Noto Sans for that script, and empty the folder matplotlib.get_cachedir()."
        )
        # matplotlib would say it again for each character, each time that the figure is drawn.
        codes = "|".join(str(ord(sign)) for sign in sorted(sheet.unwritable))
        warnings.filterwarnings("ignore", rf"Glyph ({codes}) .*missing from")
    if isinstance(result, Figure) and "IPython" in sys.modules:
        vars(result)["_ipython_display_"] = partial(_show_once, result)


def _style_marks(ax: "Axes", options: dict[str, Any]) -> None:
    marks: list[Any] = [*ax.lines, *ax.collections]
    for mark in marks:
        if (mark.get_gid() or "").startswith(DATA):
            if "lwd" in options:
                mark.set(linewidth=1.1 * options["lwd"])
            if "lty" in options and mark.get_linestyle() != "None":
                mark.set(linestyle=options["lty"])
            if "pch" in options and hasattr(mark, "set_marker") and mark.get_marker() != "None":
                mark.set(marker=SYMBOLS[options["pch"]], fillstyle="none" if options["pch"] < 15 else "full")
    for patch in ax.patches if "border" in options else ():
        patch.set_edgecolor(options["border"])


def _style_frame(ax: "Axes", options: dict[str, Any]) -> None:
    if "sub" in options:
        remark(ax.xaxis, options["sub"])
    if "xlim" in options or "ylim" in options:
        if ax.get_adjustable() == "datalim" and ax.get_aspect() != "auto":
            ax.set_adjustable("box")  # Equal scales would otherwise stretch the ranges.
        ax.set(**{name: options[name] for name in ("xlim", "ylim") if name in options})
    figure: Any = ax.figure.figure
    titles = [
        ax.title,
        *(text for text in [*figure.texts, *(other.title for other in figure.axes)] if text.get_gid() == DATA),
    ]
    for part, texts, usual in (("main", titles, 12), ("lab", [ax.xaxis.label, ax.yaxis.label], 10)):
        for text in texts:
            if f"cex_{part}" in options:
                text.set_fontsize(usual * options[f"cex_{part}"])
            if f"col_{part}" in options:
                text.set_color(options[f"col_{part}"])
            if (face := options.get(f"font_{part}")) is not None:
                text.set(weight="bold" if face in (2, 4) else "normal", style="italic" if face > 2 else "normal")
    if "cex_axis" in options:
        ax.tick_params(labelsize=9 * options["cex_axis"])
    if "col_axis" in options:
        ax.tick_params(labelcolor=options["col_axis"])
    if "las" in options:
        ax.tick_params("x", labelrotation=90 * (options["las"] >= 2))
        ax.tick_params("y", labelrotation=90 * (options["las"] in (0, 3)))


def _lay_out(figure: "Figure", needed: bool) -> None:
    """Make room for the labels. A figure without a layout engine gets this once, unless its user set the margins."""
    from matplotlib import rcParams
    from matplotlib.layout_engine import ConstrainedLayoutEngine, TightLayoutEngine

    usual = {name: cast(Any, rcParams)[f"figure.subplot.{name}"] for name in MARGINS}
    if figure.get_layout_engine() is not None:
        if needed:
            figure.draw_without_rendering()
    elif all(getattr(figure.subplotpars, name) == usual[name] for name in MARGINS):
        with warnings.catch_warnings():
            # An engine that finds no room leaves things as they are.
            warnings.filterwarnings("ignore", ".*(constrained_layout|layoutgrids|tight.layout)")
            if any(map(_has_empty_cells, figure.axes)):
                figure.subplots_adjust(**usual)  # The engine measures from where the margins say that the axes are.
                TightLayoutEngine().execute(figure)
                figure.subplotpars.update(**usual)  # The axes stay; the next plot must not take these for the user's.
            else:
                for _ in range(2):
                    ConstrainedLayoutEngine().execute(figure)
    for ax in figure.axes:
        ax.apply_aspect()


def _has_empty_cells(ax: "Axes") -> bool:
    """Whether its grid has a row or column of size 0, as a colour bar makes. The constrained layout divides by it."""
    spec = ax.get_subplotspec()
    if spec is None:
        return False
    grid: Any = spec.get_gridspec()
    return 0 in [*grid.get_height_ratios(), *grid.get_width_ratios()]


def _show_once(figure: "Figure") -> None:
    """A notebook would show a returned figure twice: as the cell's value, and as an open figure."""
    from IPython.display import display
    from matplotlib import get_backend, pyplot

    del vars(figure)["_ipython_display_"]
    display(figure)
    if "inline" in get_backend():
        pyplot.close(figure)
