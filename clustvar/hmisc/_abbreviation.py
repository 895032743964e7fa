"""Short, distinct names that agree with those of R's ``abbreviate``, and their key beside a plot."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from clustcore.draw import canvas
from clustcore.draw.lettering import plain
from clustcore.draw.sheet import current

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SHORTEST = 4  # As in R.


def _is_vowel(sign: str) -> bool:
    return unicodedata.normalize("NFD", sign)[0] in "aeiouøı"


def _is_small(sign: str) -> bool:
    return "a" <= sign <= "z"  # R keeps ñ and ß as long as it keeps capitals.


# Which characters go, in this order; and whether only the last of each word may go.
ROUNDS = [(_is_vowel, True), (_is_vowel, False), (_is_small, True), (_is_small, False), (bool, False)]


def _shorten(name: str, length: int) -> str:
    """Drop characters from the right until ``length`` are left. Each word keeps its first."""
    signs = list(name)
    excess = sum(not sign.isspace() for sign in signs) - length
    for may_go, only_last in ROUNDS:
        for i in range(len(signs) - 1, 0, -1):
            is_inner = not signs[i].isspace() and not signs[i - 1].isspace()
            is_last = i + 1 == len(signs) or signs[i + 1].isspace()
            if excess > 0 and is_inner and may_go(signs[i]) and (is_last or not only_last):
                del signs[i]
                excess -= 1
    short = "".join(signs)
    return short if len(short) <= length else "".join(short.split())


def abbreviate(names: Iterable[Any]) -> list[str]:
    """Each name in four characters, or in as many more as keep different names apart."""
    whole = [str(name).strip(" ") for name in names]
    short = {}
    clashing = set(whole)
    length = SHORTEST
    while clashing:
        short.update({name: _shorten(name, length) for name in clashing})
        uses = Counter(short.values())
        clashing = {name for name in short if uses[short[name]] > 1}
        length += 1
    return [short[name] for name in whole]


def draw_key(ax: "Axes", meanings: Mapping[str, str], size: float, owns_figure: bool) -> None:
    """List the abbreviations and their ``meanings`` to the right of the axes, in as many columns as they need."""
    from matplotlib.lines import Line2D

    entries = [f"{short}: {whole}" for short, whole in sorted(meanings.items(), key=lambda pair: pair[0].casefold())]
    rows = max(int(0.9 * 72 * canvas.inches(ax)[1] / (1.3 * size)), 1)
    # A tree on its side has its own labels on the right.
    gap = 1.5 + (0.7 * max(map(len, meanings)) if ax.yaxis_inverted() else 0)
    box = ax.legend(
        [Line2D([], [], linestyle="")] * len(entries),
        ["x"] * len(entries),  # A legend would skip a name that starts with "_".
        loc="center left",
        bbox_to_anchor=(1, 0.5),
        borderaxespad=gap,
        ncols=-(-len(entries) // rows),
        fontsize=size,
        frameon=False,
        handlelength=0,
        handletextpad=0,
        labelspacing=0.25,
    )
    for text, entry in zip(box.get_texts(), entries):
        text.set(text=entry, **plain([entry]))
    if owns_figure and "figsize" not in current().options:
        figure = canvas.figure_of(ax)
        figure.set_figwidth(figure.get_figwidth() + box.get_window_extent().width / figure.dpi)
