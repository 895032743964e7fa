"""How the names on a tree show where consolidation put each variable."""

from typing import Any

import numpy as np

from clustcore.base.arrays import Ints
from clustcore.draw import palette

NOTE = "→ marks a variable that consolidation moved"


def leaf_styles(cut: Ints, final: Ints | None) -> tuple[list[Any], list[str] | None]:
    """The colour of each leaf's final cluster, and a mark for those whose cluster in the ``cut`` is another."""
    if final is None or np.array_equal(cut, final):
        return palette.colours_of(cut), None
    return palette.colours_of(final), ["" if old == new else f" → {new + 1}" for old, new in zip(cut, final)]


def describe_moves(cut: Ints, final: Ints) -> str:
    sizes = ", ".join(map(str, np.bincount(final, minlength=cut.max() + 1)))
    return f"{NOTE} ({(cut != final).sum()} in all)" + (f".\nFinal sizes: {sizes}" if cut.max() < 12 else "")
