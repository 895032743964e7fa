"""Progress bars that appear only for long runs, in a terminal or a notebook."""

import os
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

DELAY = 2.0  # Seconds before a bar appears.
_inside_another: ContextVar[bool] = ContextVar("inside_another", default=False)
_choice: dict[str, bool] = {}


def set_progress(show: bool) -> None:
    """Switch progress bars on or off.

    When on, a bar appears after two seconds in a terminal or a notebook, and never in redirected
    output. They start on, unless the environment variable ``CLUSTVAR_PROGRESS`` is ``0``.

    Parameters
    ----------
    show : bool
        Whether long runs may show a bar.

    Examples
    --------
    >>> from clustvar import set_progress
    >>> set_progress(False)
    >>> set_progress(True)
    """
    _choice["show"] = bool(show)


def _wanted() -> bool:
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    return watched and _choice.get("show", os.environ.get("CLUSTVAR_PROGRESS") != "0")


class Bar:
    """A bar that imports and draws nothing until it is due."""

    def __init__(self, total: int, label: str, due: float) -> None:
        self.total, self.label, self.due = total, label, due
        self.shown: Any = None

    def reach(self, done: int) -> None:
        """Report that ``done`` of the steps are finished."""
        if self.shown is not None:
            self.shown.update(max(0, done - self.shown.n))
        elif time.monotonic() >= self.due:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # Without widgets, tqdm warns and then draws text.
                from tqdm.auto import tqdm

            self.shown = tqdm(total=self.total, initial=done, desc=self.label, leave=False)


@contextmanager
def progress(total: int, label: str) -> Iterator[Bar]:
    """Track a loop of ``total`` steps. Only the outermost loop shows."""
    visible = not _inside_another.get() and _wanted()
    bar = Bar(total, label, time.monotonic() + DELAY if visible else float("inf"))
    token = _inside_another.set(True)
    try:
        yield bar
    finally:
        _inside_another.reset(token)
        if bar.shown is not None:
            bar.shown.close()
