"""Colours: one for each of any number of clusters, on a light or a dark background, and R's names and numbers."""

import re
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from clustcore.base.arrays import Floats
from clustcore.base.checks import listed
from clustcore.draw.sheet import CURRENT

FAINT = "#aaaaaa"
LIGHT = (
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#7B3294", "#8C564B", "#9A9A00", "#E7298A",
    "#17365D", "#A50F15",
)  # fmt: skip
DARK = ("#56B4E9", "#FF8040", "#00C896", "#E899C7", "#F0E442", "#8C8CFF", "#FF4FA3", "#7FE64D")
R_NUMBERS = ("black", "#DF536B", "#61D04F", "#2297E6", "#28E2E5", "#CD0BBC", "#F5C710", "#9E9E9E")


def background() -> Any:
    from matplotlib import rcParams

    sheet = CURRENT.get()
    return rcParams["axes.facecolor"] if sheet is None or sheet.background is None else sheet.background


def is_dark() -> bool:
    from matplotlib import rcParams
    from matplotlib.colors import to_rgba

    *colour, opacity = to_rgba(background())
    if opacity < 0.5:  # Whatever is behind it, the style's text is meant to show on it.
        return bool(lab(np.array(to_rgba(rcParams["text.color"])[:3]))[0] > 50)
    return bool(lab(np.array(colour))[0] < 45)


def ink() -> str:
    """The colour of branches and names."""
    return "#e6e6e6" if is_dark() else "#333333"


def lab(rgb: Floats) -> Floats:
    """CIE L*a*b* coordinates, in which distances are about as the eye sees them."""
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    xyz = linear @ np.array([[0.4339, 0.2126, 0.0177], [0.3762, 0.7152, 0.1095], [0.1899, 0.0722, 0.8728]])
    x, y, z = np.moveaxis(np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116), -1, 0)
    return np.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)], axis=-1)


@cache
def palette(count: int, dark: bool = False) -> tuple[str, ...]:
    """At least ``count`` different colours: the chosen ones, then each time the one farthest from all before it."""
    chosen = list(DARK if dark else LIGHT)
    if count > len(chosen):
        grid = np.array(np.meshgrid(*[np.arange(0, 256, 15 if count <= 2048 else 5)] * 3)).reshape(3, -1).T
        places = lab(grid / 255)
        # They must show on the background, and not pass for the grey of what is set aside.
        usable = (np.abs(places[:, 0] - (70 if dark else 47)) < 21) & (np.hypot(*places[:, 1:].T) > 18)
        grid, places = grid[usable], places[usable]
        taken = lab(np.array([list(bytes.fromhex(colour[1:])) for colour in chosen]) / 255)
        distance = ((places[:, None] - taken) ** 2).sum(axis=2).min(axis=1)
        while len(chosen) < count:
            best = distance.argmax()
            chosen.append("#{:02X}{:02X}{:02X}".format(*grid[best]))
            distance = np.minimum(distance, ((places - places[best]) ** 2).sum(axis=1))
    return tuple(chosen)


def own_colours() -> list[Any]:
    """Those of the argument ``col``, if it was given."""
    sheet = CURRENT.get()
    return [] if sheet is None else list(sheet.options.get("col", []))


def colours_of(groups: Any) -> list[Any]:
    """The colours of clusters numbered from 0; grey for -1."""
    groups = np.asarray(groups, dtype=np.intp)
    available = own_colours() or palette(min(1 << int(groups.max(initial=0)).bit_length(), 2048), is_dark())
    return [FAINT if group < 0 else available[group % len(available)] for group in groups.tolist()]


def colour(group: int) -> Any:
    return colours_of([group])[0]


def each(count: int, otherwise: Any) -> list[Any]:
    """A colour for each bar, box or point: as in R, those of ``col`` in turn."""
    return colours(own_colours() or [otherwise], count)


@cache
def _x11() -> dict[str, str]:
    """R's names are those of the X Window System, and some differ from the web's: green, grey, maroon, purple."""
    words = (files("clustcore.draw") / "x11_colours.txt").read_text().split()
    return {name: f"#{value}" for name, _, value in (word.partition(":") for word in words)}


def from_r(value: Any, name: str) -> Any:
    """One colour for matplotlib, from R's name or number, or as it is."""
    from matplotlib.colors import is_color_like

    if value is None or (isinstance(value, float) and np.isnan(value)):
        return "none"
    if isinstance(value, int | float) and not isinstance(value, bool) and value >= 0 and value == int(value):
        return "none" if value == 0 else ink() if value % 8 == 1 else R_NUMBERS[int(value - 1) % 8]
    if isinstance(value, str):
        word = value.lower().replace(" ", "")
        if (grey := re.fullmatch(r"gr[ae]y(\d\d?|100)", word)) is not None:
            return "#" + f"{int(int(grey[1]) * 2.55 + 0.5):02X}" * 3
        value = "none" if word == "transparent" else _x11().get(word, value)
    if not is_color_like(value):
        raise ValueError(
            f"{name} has an unknown colour: {value!r}. Use a name such as 'green4', '#rrggbb' or a number."
        )
    return value


def colours(given: Any, count: int | None = None, name: str = "The list of colours") -> list[Any]:
    """``count`` colours: those given, repeated as R does, or the palette. A factor stands for its level numbers."""
    if given is None:
        return colours_of(np.arange(count or 0))
    if hasattr(getattr(given, "dtype", None), "categories"):
        given = np.asarray(getattr(given, "cat", given).codes) + 1
    if isinstance(given, tuple) and len(given) in (3, 4) and all(isinstance(part, float) for part in given):
        given = [given]  # One RGB colour.
    items = list(given) if isinstance(given, list | tuple) or np.ndim(given) == 2 else listed(given, name)
    if not items:
        raise ValueError(f"{name} is empty.")
    found = [from_r(item.item() if isinstance(item, np.generic) else item, name) for item in items]
    return found if count is None else [found[i % len(found)] for i in range(count)]
