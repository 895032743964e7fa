"""Tables under headings, as text and as HTML."""

import sys
import textwrap
from collections.abc import Iterable
from html import escape
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.shortening import shortened
from clustcore.base.terminal import encodable, printable

WIDEST = 68  # Characters of a name that are printed whole.
ACROSS = 12  # A series of up to so many values is shown as one row.
WIDTH = 118  # Characters of a line of prose.
NO_TEX = "tex2jax_ignore mathjax_ignore"  # Keeps a notebook from reading a name between dollar signs as TeX.
# A translucent tint under the theme's own text colour is legible on a light page and on a dark one.
CAUTION_STYLE = "margin:0.5em 0;padding:0.4em 0.8em;border-left:4px solid #d98e04;background:rgba(240,170,20,0.16)"


def _as_frame(part: Any) -> Any:
    if not isinstance(part, pd.Series):
        return part
    across = len(part) <= ACROSS and sum(len(str(label)) + 2 for label in part.index) <= 100
    return part.to_frame("").T if across else part.to_frame("value" if part.name is None else part.name)


def _options(digits: int) -> Any:
    return pd.option_context(
        "display.precision", digits, "display.max_colwidth", 70, "display.width", 130, "display.max_columns", 20
    )


def line(text: Any) -> str:
    """One line that can be printed, whatever names it holds and whatever standard output can encode."""
    return encodable(printable(text), sys.stdout)


def _texts(table: pd.Series | pd.DataFrame) -> list[str]:
    """The labels, headings and cells that are text."""
    frame = pd.DataFrame(table)
    found = list(frame.select_dtypes(exclude=["number", "bool"]).to_numpy().ravel())
    for axis in (frame.index, frame.columns):
        found += axis.names
        for level in range(axis.nlevels):
            found += axis.get_level_values(level).tolist()
    return [text for text in found if isinstance(text, str)]


def _respelled(table: Any, spellings: dict[str, str]) -> Any:
    def spell(value: Any) -> Any:
        return spellings.get(value, value) if isinstance(value, str) else value

    if isinstance(table, pd.Series):
        table = table.rename(spell(table.name))
    else:
        table = table.rename(columns=spell).rename_axis(columns=list(map(spell, table.columns.names)))
    return table.map(spell).rename(index=spell).rename_axis(index=list(map(spell, table.index.names)))


def _fitted(parts: list[tuple[str, Any]]) -> list[tuple[str, Any]]:
    """Make names printable, and shorten long ones alike in all the tables, before pandas aligns them.

    pandas would cut off the ends, in which they may differ.
    """
    texts = [_texts(part) if isinstance(part, pd.Series | pd.DataFrame) else [] for _, part in parts]
    lines = {text: line(text) for text in dict.fromkeys(chain.from_iterable(texts))}
    long = [text for text in lines if len(lines[text]) > WIDEST]
    lines.update(zip(long, map(line, shortened(long, WIDEST - 20))))
    changed = {text: shown for text, shown in lines.items() if shown != text}
    return [
        (heading, part if changed.keys().isdisjoint(own) else _respelled(part, changed))
        for (heading, part), own in zip(parts, texts)
    ]


def fitted(table: pd.DataFrame) -> pd.DataFrame:
    """A table with its long names shortened, so that one name does not widen every row."""
    return _fitted([("", table)])[0][1]


def _block(heading: str, part: Any) -> str:
    if isinstance(part, str):
        return line(f"{heading}: {part}")
    joint = "\n" if isinstance(part, pd.Series | pd.DataFrame | np.ndarray) else " "
    # Names can also lie deeper than `_fitted` looks, as in a cell that holds a list.
    body = "\n".join(map(line, str(_as_frame(part)).split("\n")))
    return f"{line(heading)}:{joint}{body}"


def as_text(parts: Iterable[tuple[str, Any]], digits: int = 4) -> list[str]:
    with _options(digits):
        return [_block(heading, part) for heading, part in _fitted(list(parts))]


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
    return ["\n".join(wrapper.fill(line(sentence)) for sentence in lines) for lines in notes if lines]


def caution_as_html(sentence: str) -> str:
    return f'<div role="note" style="{CAUTION_STYLE}"><strong>Caution:</strong> {escape(sentence)}</div>'


def page(blocks: Iterable[str]) -> str:
    return f'<div class="{NO_TEX}">{"".join(blocks)}</div>'
