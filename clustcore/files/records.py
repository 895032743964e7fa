"""Rows in the one plain form to which text files and sheets are brought.

A record is its cells joined by a control character, with no quotes. It can be checked and passed to pandas' parser
without ever being split in Python.
"""

import unicodedata
from collections.abc import Collection, Iterable
from typing import Any, Protocol, TypeAlias

import numpy as np

from clustcore.base.advice import Word, Wording
from clustcore.base.checks import check_count, quoted

NumberedRecord: TypeAlias = tuple[int, str]  # The number of its first line, from 1, and its cells.

BETWEEN = "\x1f"  # Between two cells.
BREAK = "\x1e"  # A line break inside a cell.
STORED = "\x02"  # Before what a workbook stores as a number, to which no decimal mark applies.
BLANKS = " \t\r\n\x00\x1a\u00a0\u2009\u200b\u202f\u3000\ufeff" + BREAK
NOTHING = BLANKS + BETWEEN


class Say(Protocol):
    """Takes the report of a guess, word by word."""

    def __call__(self, *words: Word, columns: tuple[Any, ...] = ()) -> None: ...


def say_nothing(*words: Word, columns: tuple[Any, ...] = ()) -> None:
    """The `Say` for a guess that needs no report."""


def tidy(cell: str) -> str:
    cell = cell.strip(BLANKS).replace(BREAK, "\n")
    return cell if cell.isascii() else unicodedata.normalize("NFC", cell)


def cells_of(record: str) -> list[str]:
    return [tidy(cell) for cell in record.replace(STORED, "").split(BETWEEN)]


def head_of(records: Iterable[NumberedRecord]) -> list[NumberedRecord]:
    """The first records that hold anything: 200, or fewer if they are very long."""
    head, size = [], 0
    for record in records:
        if record[1].strip(NOTHING):
            head.append(record)
            size += len(record[1])
        if len(head) == 200 or (len(head) >= 8 and size > 2**19):
            break
    return head


def lines_named(numbers: list[int]) -> str:
    return f"Line{'s' * (len(numbers) > 1)} {quoted(numbers)}"


def skipped_lines(skip: Any) -> Collection[int]:
    """A count means the first lines, as in R; a sequence means those very lines."""
    if skip is None:
        return ()
    if isinstance(skip, str) or not np.iterable(skip):
        return range(1, check_count(skip, "skip", low=0) + 1)
    name = Wording("Each line in skip", "Each line in --skip")
    return {check_count(line, name, remedy="Lines count from 1.") for line in skip}
