"""Tables as people really save them."""

import gzip
import os
import re
from collections import Counter
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from clustcore.cells import Lines, sheet_lines, text_lines
from clustcore.checks import check_choice, check_count, quoted, warn
from clustcore.columns import ALWAYS_MISSING, TextColumn, decimal_marks, is_number
from clustcore.factors import encode, warn_if_suspect
from clustcore.frames import as_frame, holds_dates, holds_numbers, positions
from clustcore.rfiles import read_r

R_SUFFIXES, EXCEL_SUFFIXES = (".rds", ".rda", ".rdata"), (".xlsx", ".xlsm", ".xls", ".ods")
COUNTER = re.compile(r"(?i)(.*[ _.])?(id|index|row|obs|no\.?|nr\.?)|x|#|\.\.\.1")


def _filled(cells: list[str]) -> int:
    return len(cells) - cells.count("")


def _header_line(lines: Lines, width: int) -> int:
    """The first line that is about as full as the table: what is above it is a title."""
    typical = max(_filled(cells) for cells in list(lines.values())[:50])
    for number, cells in lines.items():
        comment = cells[0].startswith("#") and len(cells) != width
        if len(cells) >= width - 1 and _filled(cells) > min(typical / 2, typical - 1) and not comment:
            return number
    return next(iter(lines))


def _refuse_data_as_names(number: int, names: list[str], first: list[str]) -> None:
    above_numbers = [name for name, cell in zip(names, first) if is_number(cell)]
    numeric = [name for name in above_numbers if is_number(name)]
    if len(names) < len(first) or not names[0] or not numeric:
        return
    counting = len(numeric) > 2 and all(
        a.isdigit() and b.isdigit() and int(b) == int(a) + 1 for a, b in pairwise(numeric)
    )
    if not counting and all(is_number(name) or name.lower() in ALWAYS_MISSING for name in above_numbers):
        raise ValueError(
            f"Line {number} has numbers ({quoted(numeric, 3)}) where names are expected. "
            f"Pass header=False if the table has no names, or header={number} if these are its names."
        )


def _body(lines: Lines, names: list[str] | None, width: int) -> list[list[str]]:
    """The rows of data, all ``width`` cells long."""
    numbers = [number for number, cells in lines.items() if cells != names]  # A header may recur on each page.
    notes: list[int] = []
    while (
        len(numbers) > 1 and width > 2 and _filled(lines[numbers[-1]]) == 1 and not is_number(max(lines[numbers[-1]]))
    ):
        notes.insert(0, numbers.pop())
    if notes:
        warn(f"Line {notes[0]} and any after it were skipped as a note: {max(lines[notes[0]])!r}.")
    for number in numbers:
        if len(lines[number]) < width or any(lines[number][width:]):
            raise ValueError(
                f"Line {number} has {len(lines[number])} cells, but the table has {width}. "
                "Correct that line, or pass sep= or header= if they were misjudged."
            )
    if numbers and re.fullmatch(r"(?i)(grand |sub)?(totals?|sum|mean|average):?", lines[numbers[-1]][0]):
        warn(f"Line {numbers[-1]} looks like a total ({lines[numbers[-1]][0]!r}), but is read as a row.")
    return [lines[number][:width] for number in numbers]


def _text_columns(lines: Lines, header: Any, missing: list[str]) -> list[TextColumn]:
    if not lines:
        raise ValueError("The file is empty.")
    width = Counter(len(cells) for cells in reversed(lines.values()) if _filled(cells) > 1).most_common(1) or [(1, 0)]
    columns = width[0][0]
    top = _header_line(lines, columns) if header is None or isinstance(header, bool) else check_count(header, "header")
    if top not in lines:
        raise ValueError(f"header is {top}, but that line is empty or beyond the file. Lines count from 1.")
    names = None if header is False else lines[top]
    rows = _body({number: cells for number, cells in lines.items() if number >= top}, names, columns)
    if not rows:
        raise ValueError("The file has no rows of data below its header.")
    if names is None:
        names = [f"V{j + 1}" for j in range(columns)]
    elif header is None:
        _refuse_data_as_names(top, names, rows[0])
    if len(names) == columns - 1:  # Either each row ends with a separator, or the row names have no heading.
        names = ["", *names] if any(row[-1] for row in rows) else [*names, ""]
    if len(names) < columns or any(names[columns:]):
        raise ValueError(f"Line {top} has {len(names)} names, but the rows have {columns} cells. Pass sep= or header=.")
    return [TextColumn(name, cells, missing) for name, cells in zip(names, zip(*rows)) if name or any(cells)]


def _from_lines(
    lines: Lines, sep: str | None, decimal: str | None, header: Any, row_names: Any, missing: list[str]
) -> pd.DataFrame:
    columns = _text_columns(lines, header, missing)
    names = pd.Index([column.name or f"V{j + 1}" for j, column in enumerate(columns)])
    first = columns[0]
    if row_names is None:
        distinct = len(first.cells) == len(first.codes) > 3 and None not in first.cells
        wordy = sum(map(is_number, first.words)) < 0.5 * len(first.words)
        row_names = first.name in ("", "Unnamed: 0") or (distinct and wordy and len(columns) > 1)
    index = None
    if row_names is not False:
        (place,) = [0] if row_names is True else positions([row_names], "row_names", names)
        labels, names = columns.pop(place), names.delete(place)
        index = pd.Index(labels.raw(), name=labels.name if labels.name not in ("", "Unnamed: 0") else None)
        if all(re.fullmatch(r"0|[1-9]\d{0,17}", label) for label in index):
            index = index.astype(np.int64)
    marks = decimal_marks(columns, decimal, sep)
    frame = pd.DataFrame({j: column.converted(mark) for j, (column, mark) in enumerate(zip(columns, marks))})
    frame = frame.set_axis(names, axis=1)
    return frame if index is None else frame.set_axis(index)


def _from_r(path: Path, name: str | None) -> pd.DataFrame:
    try:
        content = read_r(path)
    except Exception as error:  # The parser has no error type of its own.
        raise ValueError(f"The file cannot be read as R data ({error}). In R, save the table with write.csv.") from None

    def tables(value: Any, label: str) -> dict[str, pd.DataFrame]:
        if isinstance(value, dict):
            return {
                key: table
                for part in value
                for key, table in tables(value[part], f"{label}${part}".lstrip("$")).items()
            }
        return {label: value} if isinstance(value, pd.DataFrame) else {}

    found = tables(content, "")
    matching = [label for label in found if name in (None, label, label.rpartition("$")[2])]
    if not found:
        raise ValueError("The file holds no data frame or matrix.")
    if len(matching) != 1:
        raise ValueError(f"The file holds these tables: {quoted(found, 20)}. Choose one with name=.")
    return found[matching[0]]


def _warn_of_suspects(frame: pd.DataFrame, where: str) -> None:
    for j, (name, column) in enumerate(frame.items()):
        if holds_dates(column):
            warn(f"{where} column {name!r} holds dates. Drop it, or make it a number.")
        elif not holds_numbers(column):
            warn_if_suspect(column, where, *encode(column))
        elif j == 0 and COUNTER.fullmatch(name) and column.dtype.kind == "i" and len(column) > 3 and column.is_unique:
            warn(
                f"{where} column {name!r} looks like an identifier, "
                f"but is read as a number. If it is one, pass row_names={name!r}."
            )
        elif column.min() in (-99, -999, -9999) and column[column > column.min()].min() > column.min() / 10:
            warn(
                f"{where} column {name!r} has {column.min():g}. "
                f"If that stands for missing, pass na_values='{column.min():g}'."
            )


def read_table(
    path: str | os.PathLike[str],
    *,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: int | bool | None = None,
    row_names: str | int | bool | None = None,
    na_values: Any = (),
    factors: Any = (),
    drop: Any = (),
    sheet: str | int | None = None,
    name: str | None = None,
) -> pd.DataFrame:
    """Read a table from a text file, an Excel workbook, or R's ``.rds`` or ``.rda``.

    What the file shows is detected: byte-order marks and UTF-16, the separator, decimal commas and
    thousands, a title above the header, empty rows, padding, spellings of missing, and row names. Where it
    is ambiguous, an error or a warning names the argument below that settles it. So does a text column that
    is nearly all numbers, dates or identifiers.

    Parameters
    ----------
    path : path
        A local file. Text may be compressed with gzip. Excel needs the extra ``excel``.
    sep : str, optional
        The separator; ``" "`` is any run of blanks.
    decimal : {".", ","}, optional
        The decimal mark; the other one may then separate thousands.
    encoding : str, optional
        Such as ``"cp1250"``.
    header : int or False, optional
        The line of the names, from 1, or False if there is none.
    row_names : str, int or False, optional
        The column of row names (its number counts from 1), or False for none. By default, the first if it
        has no heading, or holds a different text in each row.
    na_values : str or sequence, optional
        More spellings of missing, such as ``"-999"``.
    factors, drop : sequence, optional
        Columns to make categorical, whatever they hold, and columns to leave out.
    sheet : str or int, optional
        The sheet of a workbook that has several tables.
    name : str, optional
        The object in an R file that has several tables.

    Returns
    -------
    DataFrame

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "wines.csv")
    ...     _ = path.write_text("Tasting 2024\\n;acid;soil\\nA;2,5;clay\\nB;NA;sand\\n")
    ...     read_table(path).to_dict("list")
    {'acid': [2.5, nan], 'soil': ['clay', 'sand']}
    """
    path = Path(path).expanduser()
    decimal = None if decimal is None else check_choice(decimal, "decimal", (".", ","))
    raw, missing = path.read_bytes(), [str(value) for value in np.ravel(np.array(na_values, dtype=object))]
    try:
        if path.suffix.lower() in R_SUFFIXES:
            frame = _from_r(path, name)
            if row_names not in (None, False):
                frame = frame.set_index(frame.columns[positions([row_names], "row_names", frame.columns)[0]])
        elif path.suffix.lower() in EXCEL_SUFFIXES and raw.startswith((b"PK", b"\xd0\xcf")):
            frame = _from_lines(sheet_lines(path, sheet), None, decimal, header, row_names, missing)
        else:
            lines, sep = text_lines(gzip.decompress(raw) if raw.startswith(b"\x1f\x8b") else raw, encoding, sep)
            frame = _from_lines(lines, sep, decimal, header, row_names, missing)
        categorical = frame.columns[positions(factors, "factors", frame.columns)]
        frame = as_frame(
            frame.iloc[:, np.setdiff1d(range(frame.shape[1]), positions(drop, "drop", frame.columns))], "The table"
        )
    except (ValueError, EOFError) as error:
        raise ValueError(f"{path.name}: {error}") from None
    _warn_of_suspects(frame.drop(columns=categorical, errors="ignore"), path.name)
    return frame.astype(dict.fromkeys(categorical.intersection(frame.columns), "category"))
