"""The members of a cluster as lines of text, with the wording of their questions."""

import textwrap
from collections.abc import Iterator

import numpy as np
import pandas as pd

from clustcore.base.arrays import Ints
from clustcore.base.name_words import width
from clustcore.base.shortening import batteries, one_line, shortened, worth_showing
from clustcore.decisions.basis import listed
from clustcore.results.display import WIDTH

MOST_NAMES = 12
MOST_WORDED = 120  # Lines of wording in all the groups. Further members are only named.
LONGEST_NAME = 48  # Characters of a name in a sentence.
LONGEST_CODE = 28  # Characters of a name before its wording.
LEAST_STEM = 20  # A shorter stem is not worth a line of its own.


def wrapped_text(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(text, WIDTH, initial_indent=indent, subsequent_indent="  ", break_on_hyphens=False)


def _within(texts: list[str], room: int) -> list[str]:
    """Shortened, and by more where their characters are wide."""
    short = shortened(texts, room)
    if max(map(width, short)) <= room:
        return short
    return [text if width(text) <= room else half for text, half in zip(short, shortened(texts, room // 2))]


def _without_stem(texts: list[str]) -> tuple[str, list[str]]:
    """The stem that all the texts share, if they do, and what is left of each."""
    parted = batteries(texts)
    stems = {parted[text][:2] if text in parted else ("", "") for text in texts}
    stem, separator = stems.pop()
    if stems or width(stem) < LEAST_STEM:
        return "", texts
    items = [parted[text].item.removesuffix("]" if separator == " [" else "") for text in texts]
    return stem + (separator.strip() if separator.strip() in "?？:：" else ""), items


class MemberLines:
    """Lists variables, given by their places: in a sentence, or one to a line if they have wording or long names."""

    def __init__(self, variables: pd.DataFrame, labels: list[str] | None) -> None:
        self.names = variables.index
        self.labels = worth_showing(self.names, labels) or [""] * len(variables)
        self.marks = np.where(variables["sign"] < 0, " (reversed)", "").tolist()
        self.short = [name + mark for name, mark in zip(shortened(self.names, LONGEST_NAME), self.marks)]

    def _text(self, j: int) -> str:
        return one_line(self.labels[j] or self.names[j])

    def have_wording(self, places: Ints) -> bool:
        return any(self.labels[j] or len(str(self.names[j])) > LONGEST_NAME for j in places[:MOST_NAMES])

    def named(self, places: Ints) -> str:
        return listed([self.short[j] for j in places], MOST_NAMES)

    def worded(self, places: Ints, most: int, rivals: Ints) -> Iterator[str]:
        """A line for each of the first ``most``, under their stem if they share one; then the names of the others.

        A text that is too long keeps what tells it from those of the ``rivals``.
        """
        shown = places[:most]
        stem, texts = _without_stem([self._text(j) for j in shown])
        codes = shortened(self.names[shown], LONGEST_CODE)
        heads = [f"{code}{self.marks[j]}: " if self.labels[j] else "" for j, code in zip(shown, codes)]
        tails = ["" if self.labels[j] else self.marks[j] for j in shown]
        indent = "    " if stem else "  "
        head_width = max(map(width, heads))
        if stem:
            yield f"  {_within([stem], WIDTH - 2)[0]}"
        room = WIDTH - len(indent) - head_width - max(map(len, tails))
        if not stem:
            texts += [self._text(j) for j in rivals]
        for head, text, tail in zip(heads, _within(texts, room), tails):
            padding = " " * (head_width - width(head)) if head else ""
            yield f"{indent}{head}{padding}{text}{tail}"
        if len(places) > most:
            yield from wrapped_text(f"Also: {self.named(places[most:])}.", "  ")


def lines_each(sizes: list[int]) -> int:
    """How many members of each group get a line, so that all the groups together have at most `MOST_WORDED`."""
    fitting = (most for most in range(MOST_NAMES, 3, -1) if np.minimum(sizes, most).sum() <= MOST_WORDED)
    return next(fitting, 3)
