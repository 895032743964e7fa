"""`naplot`: four charts of how many values are missing."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.checks import check_choice, check_type
from clustcore.base.shortening import LONGEST, shortened
from clustcore.draw import canvas, charts, maps, palette
from clustcore.draw.finishing import drawing
from clustvar.hmisc._naclus import NaClus

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FRACTION = "Fraction missing"
OTHERS = "Mean number of others missing"
TITLES: dict[str, canvas.Titles] = {
    "na per var": ("Missing values per variable", FRACTION, None),
    "na per obs": ("Missing values per row", "Number of rows", "Variables missing"),
    "mean na": ("When a variable is missing", OTHERS, None),
    "na per var vs mean na": ("How often, and with how many", FRACTION, OTHERS),
}
MOST_DOTS = 60  # The figure grows to name so many.


@drawing
def naplot(
    obj: NaClus,
    which: str = "all",
    *,
    ax: Any = None,
    main: str | None = None,
    xlab: str | None = None,
    ylab: str | None = None,
    cex: float = 1.0,
) -> "Axes | Figure":
    """Draw how many values are missing, by variable and by row, as ``Hmisc::naplot`` does.

    Parameters
    ----------
    obj : NaClus
        The result of :func:`naclus`.
    which : {"all", "na per var", "na per obs", "mean na", "na per var vs mean na"}
        All four charts; each variable's fraction of missing values; how many rows lack 0, 1, 2, ... values; the mean
        number of other variables that are missing when a variable is; or that mean against the fraction.
        The last two leave out the complete variables.
    ax : Axes, optional
        Where to draw. For ``"all"``, four axes, or one that is split.
    main, xlab, ylab, cex
        The title, the axis labels and the relative size of text.

    Returns
    -------
    Axes or Figure
        A figure for ``"all"``. The table that R returns is ``obj.na_per_obs.value_counts().sort_index()``.

    Examples
    --------
    >>> from clustvar import data
    >>> from clustvar.hmisc import naclus, naplot
    >>> X = data("USArrests")
    >>> ax = naplot(naclus(X.mask(X > X.quantile(0.8))), "na per var")
    """
    check_type(obj, "obj", NaClus, "naclus")
    which = check_choice(which, "which", ["all", *TITLES])
    size = canvas.font(cex)
    width = 3.6 + 0.55 * size * max(map(len, shortened(list(obj.sim.index)))) / 72
    height = max(3.4, 1.2 + 1.35 * size * min(len(obj.sim), MOST_DOTS) / 72)
    if which != "all":
        panel = canvas.axes(ax, width + 1, height if which in ("na per var", "mean na") else 4.4)
        _draw(panel, obj, which, size)
        return canvas.entitle(panel, (main, xlab, ylab), TITLES[which])
    grid = canvas.panels(ax, len(TITLES), width, height, columns=2)
    for panel, (chart, titles) in zip(grid, TITLES.items()):
        _draw(panel, obj, chart, size)
        canvas.entitle(panel, (None, xlab, ylab), titles)
    return canvas.entitle_panels(grid, main)


def _draw(ax: "Axes", obj: NaClus, which: str, size: float) -> None:
    fractions = pd.Series(np.diag(obj.sim), obj.sim.index)
    others = obj.mean_na.dropna()
    if which == "na per var":
        _ranked_dots(ax, fractions, size)
    elif which == "na per obs":
        _counted_dots(ax, obj.na_per_obs.value_counts().sort_index(), size)
    elif others.empty:
        ax.text(0.5, 0.5, "No value is missing", transform=ax.transAxes, ha="center", va="center", size=size)
        ax.set(xticks=[], yticks=[])
    elif which == "mean na":
        _ranked_dots(ax, others, size)
    else:
        _named_points(ax, fractions[obj.mean_na.notna()], others, size)


def _ranked_dots(ax: "Axes", values: pd.Series, size: float) -> None:
    """The smallest on top, as in R."""
    charts.dots(ax, values.sort_values(kind="stable").iloc[::-1], palette.colour(0), size)
    if not values.any():
        ax.set_xlim(-0.05, 1)


def _counted_dots(ax: "Axes", counts: pd.Series, size: float) -> None:
    """Each with its count beside it."""
    from matplotlib.ticker import MaxNLocator

    upwards = counts.iloc[::-1]
    charts.dots(ax, upwards, palette.colour(0), size)
    ax.set_xlim(right=1.25 * counts.max())
    ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    if len(counts) * size <= 72 * canvas.inches(ax)[1]:
        for place, count in enumerate(upwards):
            ax.annotate(f"{count:,}", (count, place), (6, 0), textcoords="offset points", va="center", size=size)


def _named_points(ax: "Axes", fractions: pd.Series, others: pd.Series, size: float) -> None:
    """Variables that are always missing together fall on one point, and share its label."""
    names_at: dict[tuple[float, float], list[str]] = {}
    for name, point in zip(shortened(list(others.index)), zip(fractions, others)):
        names_at.setdefault(point, []).append(name)
    labels = []
    for names in names_at.values():
        joined = ", ".join(names)
        is_crowded = len(names) > 1 and len(joined) > LONGEST
        labels.append(f"{names[0]} and {len(names) - 1} more" if is_crowded else joined)
    points = np.array(list(names_at))
    maps.points(ax, points, palette.colour(0))
    right, top = np.where(points.any(axis=0), points.max(axis=0), 1)
    ax.set(xlim=(0, 1.3 * right), ylim=(-0.08 * top, 1.2 * top))
    ax.tick_params(labelsize=size)
    maps.label(ax, points, labels, palette.ink(), size)
