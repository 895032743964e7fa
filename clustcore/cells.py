"""From a file to a grid of text cells: its encoding and separator, or its sheet."""

import codecs
import csv
import io
import re
import unicodedata
from collections import Counter
from itertools import islice
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from clustcore.checks import check_count, quoted, warn

Lines: TypeAlias = dict[int, list[str]]  # The cells of each line that has any, by line number from 1.

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = [
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1255",
    "cp1256",
    "cp932",
    "gb18030",
    "cp949",
    "mac_roman",
]
SEPARATORS = ("\t", ";", "|", ",", " ")  # By preference: a comma or a space may also be part of a number.
BLANKS = " \t\r\n\x00\x1a\u00a0\u2009\u200b\u202f\u3000\ufeff"


def _guess_encoding(raw: bytes) -> str:
    for mark, encoding in MARKS.items():
        if raw.startswith(mark):
            return encoding
    even, odd = raw[:2000:2].count(0), raw[1:2000:2].count(0)
    if max(even, odd) > 2 * min(even, odd) + len(raw[:2000]) // 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    if even or odd:
        raise ValueError("This is not a text table. Save it as CSV, Excel (.xlsx), .rds or .rda, or pass encoding=.")
    try:
        raw.decode("utf-8")
    except UnicodeDecodeError as error:
        return _guess_code_page(raw, error.start)
    return "utf-8"


def _guess_code_page(raw: bytes, place: int) -> str:
    from charset_normalizer import from_bytes

    words = list(dict.fromkeys(re.findall(rb"[^\x00-\x2f;|]*[\x80-\xff][^\x00-\x2f;|]*", raw)))[:2000]
    sample = b" ".join(words)
    # Western text has a few accents among plain letters, and too few of them for a detector to judge.
    western = sum(byte > 127 for byte in sample) < 0.5 * len(sample) and "\ufffd" not in sample.decode(
        "cp1252", "replace"
    )
    best = None if western else from_bytes(sample, cp_isolation=CODE_PAGES).best()
    encoding = best.encoding if best else "cp1252"
    line = raw.count(b"\n", 0, place) + 1
    example = words[0].decode(encoding, "replace")
    warn(f"Line {line} is not UTF-8, so the file was read as {encoding}. If {example!r} is wrong, pass encoding=.")
    return encoding


def decode(raw: bytes, encoding: str | None) -> str:
    encoding = encoding or _guess_encoding(raw)
    try:
        return raw.decode(encoding).lstrip("\ufeff")
    except (LookupError, UnicodeDecodeError) as error:
        raise ValueError(f"The file cannot be read as {encoding} ({error}). Pass another encoding=.") from None


def tidy(cell: str) -> str:
    cell = cell.strip(BLANKS)
    return cell if cell.isascii() else unicodedata.normalize("NFC", cell)


def _split(text: str, sep: str, most: int | None = None) -> Lines:
    source: Any = io.StringIO(text, newline=None)
    if sep == " ":  # Any run of blanks, and quotes escaped as write.table does.
        source = (line.strip().replace('\\"', '""').replace("\t", " ") + "\n" for line in source)
    reader, lines = csv.reader(source, delimiter=sep, skipinitialspace=True), {}
    try:
        for row in islice(reader, most):
            if any(cells := [tidy(cell) for cell in row]):
                lines[reader.line_num] = cells
    except csv.Error as error:
        raise ValueError(
            f"Line {reader.line_num} cannot be split ({error}). Look for an unclosed quote before it."
        ) from None
    return lines


def _regularity(text: str, sep: str) -> int:
    """How many of the first lines have the usual number of cells. A header may lack the one for the row names."""
    widths = [len(cells) for cells in _split(text, sep, most=200).values()]
    width, count = Counter(widths).most_common(1)[0] if widths else (0, 0)
    start = widths.index(width) if widths else 0
    return (width > 1) * (count + (start > 0 and widths[start - 1] == width - 1 > 1))


def text_lines(raw: bytes, encoding: str | None, sep: str | None) -> tuple[Lines, str]:
    """The cells of a text file, and the separator between them."""
    text = decode(raw, encoding)
    if text[:4].lower() == "sep=" and text[5:6] in "\r\n":  # Excel's hint.
        sep, text = sep or text[4], text[5:]
    if sep is None:
        sep = max(SEPARATORS, key=lambda candidate: _regularity(text[: 2**22], candidate))
    sep = {"\\t": "\t", "tab": "\t", "": " ", "space": " "}.get(sep, sep)
    if len(sep) != 1:
        raise ValueError(f"sep must be one character, or ' ' for any run of blanks, not {sep!r}.")
    return _split(text, sep), sep


def sheet_lines(path: Path, sheet: str | int | None) -> Lines:
    """The cells of a workbook's sheet, as text."""
    try:
        book = pd.read_excel(path, sheet_name=None, header=None, dtype=object, na_filter=False)
    except ImportError as error:
        raise ImportError(f"Reading Excel needs another package: install clustvar's extra 'excel'. {error}") from None
    except Exception as error:  # Each engine has errors of its own.
        raise ValueError(
            f"The file is not a workbook that can be read ({error}). Save it again as .xlsx or CSV."
        ) from None
    if sheet is None:
        tables = [name for name, cells in book.items() if min(cells.shape) > 1] or list(book)[:1]
        if len(tables) > 1:
            raise ValueError(f"The workbook has several tables: {quoted(tables, 20)}. Choose one with sheet=.")
        sheet = tables[0]
    elif sheet not in book:
        if isinstance(sheet, str) and not sheet.isdigit():
            raise ValueError(f"sheet must be one of {quoted(book, 20)}, not {sheet!r}.")
        sheet = list(book)[check_count(int(sheet), "sheet", high=len(book)) - 1]
    rows = ([tidy(str(cell)) for cell in row] for row in book[sheet].to_numpy())
    return {number: cells for number, cells in enumerate(rows, start=1) if any(cells)}
