"""What one call of a plot is drawing on, and the graphical arguments that it was given."""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

DATA = "data"  # Starts the gid of the lines and marks that `lwd`, `lty` and `pch` change.


@dataclass
class Sheet:
    """The state of the outermost plot being drawn."""

    options: dict[str, Any] = field(default_factory=dict)  # Checked, under R's names.
    background: Any = None  # Of the user's axes, if there are any.
    axes: list[Any] = field(default_factory=list)  # Those that show the data, to which the options apply.
    fitting: list[Callable[[], None]] = field(default_factory=list)  # Steps that need the axes' size, and change it.
    last: list[Callable[[], None]] = field(default_factory=list)  # Steps that need the finished axes.
    names: list[Any] = field(default_factory=list)  # Of all the panels, so that no two are shortened alike.
    guest: bool = False  # Whether the figure holds other plots, so that its title is not ours to set.
    unwritable: set[str] = field(default_factory=set)  # Characters that no font has.


CURRENT: ContextVar[Sheet | None] = ContextVar("sheet", default=None)


def current() -> Sheet:
    sheet = CURRENT.get()
    assert sheet is not None, "A public plot needs the decorator `drawing`."
    return sheet
