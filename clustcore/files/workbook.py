"""From a sheet of an Excel or OpenDocument workbook to records."""

import io
import warnings
from collections.abc import Collection
from numbers import Real
from typing import Any

import pandas as pd

from clustcore.base.checks import check_count, quoted
from clustcore.files.compression import Source
from clustcore.files.records import BETWEEN, BREAK, STORED, Record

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


def sheet_records(source: Source, sheet: str | int | None, skip: Collection[int]) -> list[Record]:
    content = io.BytesIO(b"".join(source.blocks()))
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The .* engine is deprecated|Workbook contains no default style")
            book = pd.read_excel(content, sheet_name=None, header=None, dtype=object, na_filter=False)
    except ImportError as error:
        raise ImportError(
            f"Reading a workbook needs the extra 'excel': pip install 'clustvar[excel]'. {error}"
        ) from None
    except Exception as error:  # Each engine has errors of its own.
        raise ValueError(
            f"The file is not a workbook that can be read ({error}). Save it again as .xlsx or CSV."
        ) from None
    rows = enumerate(book[_choose(book, sheet)].to_numpy(), start=1)
    return [(number, BETWEEN.join(map(_cell, row))) for number, row in rows if number not in skip]
