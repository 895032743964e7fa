"""`read_table`: the one way in for every format."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from clustcore.base.checks import check_choice, warn
from clustcore.files.columns import Roles
from clustcore.files.compression import Source
from clustcore.files.headers.layout import Layout
from clustcore.files.missing import Missing
from clustcore.files.records import skipped_lines
from clustcore.files.sheets.workbook import is_workbook, sheet_layout
from clustcore.files.suspects import warn_of_suspects
from clustcore.files.table_from_records import Grid
from clustcore.files.text.delimited import TextFile
from clustcore.files.typed.arrow import read_arrow
from clustcore.files.typed.formats import arranged, read_typed, typed_suffix


def read_table(
    path: str | os.PathLike[str],
    *,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: int | bool | None = None,
    skip: Any = None,
    row_names: str | int | bool | None = None,
    na_values: Any = (),
    factors: Any = (),
    drop: Any = (),
    sheet: str | int | None = None,
    name: str | None = None,
    literal: Any = (),
    notes: bool = True,
) -> pd.DataFrame:
    """Read a table from text, a workbook, or a file of R, SPSS, Stata, SAS, Parquet or Feather.

    What the file shows is detected: compression, byte-order marks and UTF-16, the separator, each column's
    decimal mark, a title above the header, the header rows of a survey export, padding, spellings of missing,
    and row names. Where it is ambiguous, an error or a warning names the argument below that settles it. So
    does a text column that is nearly all numbers, dates or identifiers.

    Parameters
    ----------
    path : path
        A local file, which may be compressed with gzip, bzip2, xz or zip, or a folder of Parquet files.
        Workbooks need the extra ``excel``; SPSS, Stata and SAS need ``stats``; Parquet and Feather need ``parquet``.
    sep : str, optional
        The separator; ``" "`` is any run of blanks.
    decimal : {".", ","}, optional
        The decimal mark; the other one may then separate thousands.
    encoding : str, optional
        Such as ``"cp1250"``.
    header : int or bool, optional
        The line of the names, from 1 at the top of the file, or False if there is none.
    skip : int or sequence of int, optional
        How many lines to leave out at the top, as in R; or a list of the lines to leave out, from 1.
    row_names : str, int or False, optional
        The column of row names (its number counts from 1), or False for none. In text and workbooks it is by
        default the first, if that has no heading or holds a different text in each row.
    na_values : str, number, sequence or dict, optional
        More codes for missing, such as ``-99``, which also matches ``-99.00``. A dict gives them by column.
    factors, drop : sequence, optional
        Columns to make categorical, with their text as it is written, and columns to leave out.
    sheet : str or int, optional
        The sheet of a workbook that has several tables.
    name : str, optional
        The object in an R file, or the file in a zip archive, if there are several.
    literal : sequence, optional
        Columns in which ``NA`` and the other usual spellings of missing are text, as for North America.
        Empty cells and ``na_values`` are still missing.
    notes : bool, default True
        Whether lines of one cell below the table may be notes, which are skipped. False keeps them as rows.

    Returns
    -------
    DataFrame

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "wines.csv")
    ...     _ = path.write_text("Tasting 2024\\n;acid;soil\\nA;2,5;clay\\nB;NA;sand\\n")
    ...     wines = read_table(path)
    >>> wines
       acid  soil
    A   2.5  clay
    B   NaN  sand
    """
    path = Path(path).expanduser()
    decimal = None if decimal is None else check_choice(decimal, "decimal", (".", ","))
    roles, missing, skipped = Roles(row_names, factors, drop), Missing(na_values, decimal, literal), skipped_lines(skip)
    guesses: list[str] = []
    layout = None
    try:
        if path.is_dir():
            frame, settled = arranged(read_arrow(path), roles, missing)
        elif is_workbook(source := Source(path, name)):
            layout = sheet_layout(source, sheet, skipped, header, guesses.append, notes)
            frame, settled = Grid(layout, missing, roles).table(guesses.append)
        elif suffix := typed_suffix(source):
            if skipped:
                raise ValueError("This format has no lines to leave out: skip= is for text files and workbooks.")
            frame, settled = arranged(read_typed(source, suffix, name, encoding, roles), roles, missing)
        else:
            text = TextFile(source, encoding, sep, skipped, decimal)
            layout = Layout(text, header, guesses.append, notes)
            frame, settled = Grid(layout, missing, roles).table(guesses.append)
            guesses += [
                f"Line {line} opens a quote, so the lines up to its end were read as one cell, though they look "
                "like rows. If they are, remove the quote."
                for line in sorted(text.splitter.doubts)[:3]
            ]
    except ValueError as error:
        refusal = ValueError(f"{path.name}: {str(error).removeprefix(f'{path.name}: ')}")
        for guess in dict.fromkeys(guesses):  # One of them may be the cause.
            refusal.add_note(f"{path.name}: {guess}")
        raise refusal from None
    for guess in dict.fromkeys(guesses):  # A file that is read twice reports twice.
        warn(f"{path.name}: {guess}")
    warn_of_suspects(frame, settled, path.name, layout.last if layout else None)
    return frame
