"""Tables under headings, as text and as HTML."""

import textwrap
from collections.abc import Iterable
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.shortening import shortened

WIDEST = 68  # Characters of a name that are printed whole.
ACROSS = 12  # A series of up to so many values is shown as one row.
WIDTH = 118  # Characters of a line of prose.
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


def _long_texts(table: pd.Series | pd.DataFrame) -> list[str]:
    frame = pd.DataFrame(table)
    cells = frame.select_dtypes(exclude=["number", "bool"]).to_numpy().ravel()
    return [text for text in (*frame.index, *frame.columns, *cells) if isinstance(text, str) and len(text) > WIDEST]


def _fitted(parts: list[tuple[str, Any]]) -> list[tuple[str, Any]]:
    """Shorten long names alike in all the tables. pandas would cut off the ends, in which they may differ."""
    tables = pd.Series | pd.DataFrame
    long = [text for _, part in parts if isinstance(part, tables) for text in _long_texts(part)]
    short = dict(zip(long, shortened(long, WIDEST - 20)))

    def fit(value: Any) -> Any:
        return short.get(value, value) if isinstance(value, str) else value

    def fit_all(table: Any) -> Any:
        table = table.map(fit).rename(index=fit)
        return table.rename(columns=fit) if isinstance(table, pd.DataFrame) else table

    return [(title, fit_all(part) if isinstance(part, tables) and _long_texts(part) else part) for title, part in parts]


def fitted(table: pd.DataFrame) -> pd.DataFrame:
    """A table with its long names shortened, so that one name does not widen every row."""
    return _fitted([("", table)])[0][1]


def as_text(parts: Iterable[tuple[str, Any]], digits: int = 4) -> list[str]:
    with _options(digits):
        return [
            f"{heading}:\n{_as_frame(part)}"
            if isinstance(part, pd.Series | pd.DataFrame | np.ndarray)
            else f"{heading}: {part}"
            for heading, part in _fitted(list(parts))
        ]


def as_html(parts: Iterable[tuple[str, Any]], digits: int = 4) -> list[str]:
    blocks = []
    with _options(digits), pd.option_context("display.max_colwidth", None):
        for heading, part in parts:
            if isinstance(part, pd.Series | pd.DataFrame):
                body = _as_frame(part).to_html(max_rows=60, max_cols=20, classes=NO_TEX)
            else:
                body = part._repr_html_() if hasattr(part, "_repr_html_") else f"<pre>{escape(str(part))}</pre>"
            blocks.append(f"<p><em>{escape(heading)}</em></p>{body}")
    return blocks


def paragraphs(notes: list[list[str]]) -> list[str]:
    """Each list of sentences that is not empty as a block of text, in which every sentence starts a line."""
    wrapper = textwrap.TextWrapper(WIDTH, subsequent_indent="  ", break_on_hyphens=False, break_long_words=False)
    return ["\n".join(map(wrapper.fill, lines)) for lines in notes if lines]


def page(blocks: Iterable[str]) -> str:
    return f'<div class="{NO_TEX}">{"".join(blocks)}</div>'
