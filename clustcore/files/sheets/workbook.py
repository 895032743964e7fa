"""From a sheet of an Excel or OpenDocument workbook to the layout of its records."""

import io
import warnings
from collections.abc import Callable, Collection
from numbers import Real
from typing import Any

import pandas as pd

from clustcore.base.checks import check_count, quoted
from clustcore.files.compression import Source
from clustcore.files.headers.layout import Layout
from clustcore.files.records import BETWEEN, BREAK, STORED, Record
from clustcore.files.sheets.markup import Span, markup_of

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
CONTROLS = str.maketrans({"\n": BREAK, "\r": None, "\0": None, BETWEEN: " ", STORED: None})


def is_workbook(source: Source) -> bool:
    """By content: many a file named .xls is text."""
    packed = source.suffix in SUFFIXES and source.start.startswith(b"PK\3\4")
    return source.is_workbook or packed or source.start.startswith(b"\xd0\xcf\x11\xe0")


def _cell(value: Any) -> str:
    if isinstance(value, Real) and not isinstance(value, bool):
        return "" if pd.isna(value) else f"{STORED}{value}"
    return str(value).translate(CONTROLS)


def _choose(book: dict[str, pd.DataFrame], sheet: str | int | None) -> str:
    if sheet is None:
        filled = [name for name, cells in book.items() if cells.size]
        tables = [name for name in filled if min(book[name].shape) > 1] or filled or list(book)[:1]
        if len(tables) > 1:
            raise ValueError(f"The workbook has several tables: {quoted(tables, 20)}. Choose one with sheet=.")
        return tables[0]
    if isinstance(sheet, str) and sheet in book:
        return sheet
    if isinstance(sheet, str) and not sheet.isdigit():
        raise ValueError(f"sheet must be one of {quoted(book, 20)}, not {sheet!r}.")
    return list(book)[check_count(int(sheet), "sheet", high=len(book)) - 1]


def _address(row: int, column: int) -> str:
    """As a spreadsheet writes it, such as B7."""
    letters = ""
    while column >= 0:
        letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
    return f"{letters}{row + 1}"


def _fill(cells: list[list[str]], span: Span) -> bool:
    """Give the rows of a merged range its value, unless they hold nothing else, as those of a note do."""
    top, bottom, left, right = span
    rows = [row for row in cells[top:bottom] if any(row[:left]) or any(row[right:])]
    value = "".join(cells[top][left : left + 1]) if rows else ""
    if not value or rows == [cells[top]]:
        return False
    for row in rows:
        row[left:right] = [value] * len(row[left:right])
    return True


def _book(content: bytes) -> dict[str, pd.DataFrame]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The .* engine is deprecated|Workbook contains no default style")
            return pd.read_excel(io.BytesIO(content), sheet_name=None, header=None, dtype=object, na_filter=False)
    except ImportError as error:
        raise ImportError(
            f"Reading a workbook needs the extra 'excel': pip install 'clustvar[excel]'. {error}"
        ) from None
    except Exception as error:  # Each engine has errors of its own.
        raise ValueError(
            f"The file is not a workbook that can be read ({error}). Save it again as .xlsx or CSV."
        ) from None


def sheet_layout(
    source: Source, sheet: str | int | None, skip: Collection[int], header: Any, say: Callable[[str], None], notes: bool
) -> Layout:
    content = b"".join(source.blocks())
    book = _book(content)
    name = _choose(book, sheet)
    cells = [list(map(_cell, row)) for row in book[name].to_numpy()]
    spans, unsaved = markup_of(content, name)

    def records() -> list[Record]:
        return [(number, BETWEEN.join(row)) for number, row in enumerate(cells, start=1) if number not in skip]

    if formulas := [_address(row, column) for row, column in unsaved if row + 1 not in skip]:
        say(
            f"The formulas in {quoted(formulas, 3)} have no saved result, and are read as missing. "
            "Open the workbook in a spreadsheet and save it, to have them computed."
        )
    if tall := [span for span in sorted(spans) if span[1] - span[0] > 1]:
        above = Layout(records(), header, list[str]().append).above  # Merged headings are the header's affair.
        if filled := [_address(span[0], span[2]) for span in tall if span[0] >= above and _fill(cells, span)]:
            say(
                f"The merged cells at {quoted(filled, 3)} give their value to each of their rows. "
                "If it belongs to one row only, unmerge them."
            )
    return Layout(records(), header, say, notes)
