"""Tables under headings, as text and as HTML."""

from collections.abc import Iterable
from html import escape
from typing import Any

import numpy as np
import pandas as pd

ACROSS = 12  # A series of up to so many values is shown as one row.
NO_TEX = "tex2jax_ignore mathjax_ignore"  # Keeps a notebook from reading a name between dollar signs as TeX.


def _as_frame(part: Any) -> Any:
    if not isinstance(part, pd.Series):
        return part
    across = len(part) <= ACROSS and sum(len(str(label)) + 2 for label in part.index) <= 100
    return part.to_frame("").T if across else part.to_frame("value" if part.name is None else part.name)


def _options(digits: int) -> Any:
    return pd.option_context(
        "display.precision", digits, "display.max_colwidth", 70, "display.width", 130, "display.max_columns", 20
    )


def as_text(parts: Iterable[tuple[str, Any]], digits: int = 4) -> list[str]:
    with _options(digits):
        return [
            f"{heading}:\n{_as_frame(part)}"
            if isinstance(part, pd.Series | pd.DataFrame | np.ndarray)
            else f"{heading}: {part}"
            for heading, part in parts
        ]


def as_html(parts: Iterable[tuple[str, Any]], digits: int = 4) -> list[str]:
    blocks = []
    with _options(digits):
        for heading, part in parts:
            if isinstance(part, pd.Series | pd.DataFrame):
                body = _as_frame(part).to_html(max_rows=60, max_cols=20, classes=NO_TEX)
            else:
                body = part._repr_html_() if hasattr(part, "_repr_html_") else f"<pre>{escape(str(part))}</pre>"
            blocks.append(f"<p><em>{escape(heading)}</em></p>{body}")
    return blocks


def page(blocks: Iterable[str]) -> str:
    return f'<div class="{NO_TEX}">{"".join(blocks)}</div>'
