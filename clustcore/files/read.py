"""`read_table`: the one way in for every format."""

import os
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Advice, Argument, Caution, Refusal, Word
from clustcore.base.arrays import Ints
from clustcore.base.checks import check_choice, warn
from clustcore.columns.repeated_names import on_repeats
from clustcore.files.columns import Roles
from clustcore.files.compression import InputFile
from clustcore.files.declared import declare
from clustcore.files.headers.layout import TablePlan
from clustcore.files.headers.wording import declared_by_header
from clustcore.files.missing import Missing
from clustcore.files.records import NOTHING, skipped_lines
from clustcore.files.sheets.workbook import is_workbook, sheet_layout
from clustcore.files.suspects import warn_of_suspects
from clustcore.files.table_from_records import ParsedColumns
from clustcore.files.text.arff import is_arff, read_arff
from clustcore.files.text.delimited import TextFile
from clustcore.files.text.json_rows import is_json, read_json
from clustcore.files.text.lines import Lines
from clustcore.files.text.markdown import markdown_header, markdown_records
from clustcore.files.typed import arrow
from clustcore.files.typed.formats import R_SUFFIXES, arranged, read_typed, typed_suffix

# By format, the arguments that it can use, apart from those that suit them all.
FOR_CELLS = ("decimal", "header", "skip", "literal", "notes")
USABLE = {
    "delimited text": (*FOR_CELLS, "encoding", "sep"),
    "Markdown": (*FOR_CELLS, "encoding"),
    "a workbook": (*FOR_CELLS, "sheet"),
    "ARFF": ("encoding", "skip"),
    "JSON": ("encoding", "skip"),
    "an R file": ("encoding", "name"),
    "a file of SPSS, Stata or SAS": ("encoding",),
    "Parquet or Feather": (),
}


def read_table(
    path: str | os.PathLike[str],
    *,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: int | Sequence[int] | bool | None = None,
    skip: Any = None,
    row_names: str | int | bool | None = None,
    na_values: Any = (),
    factors: Any = (),
    drop: Any = (),
    sheet: str | int | None = None,
    name: str | None = None,
    literal: Any = (),
    notes: bool = True,
    number_repeats: bool | None = None,
) -> pd.DataFrame:
    """Read a table from text, a workbook, or a file of R, SPSS, Stata, SAS, Parquet or Feather.

    Text may be delimited, or in Markdown, ARFF or JSON lines. An argument that the format cannot use is ignored,
    with a warning.

    What the file shows is detected: compression, byte-order marks and UTF-16, the separator, each column's
    decimal mark, a title above the header, the header rows of a survey export, padding, spellings of missing,
    and row names. Where it is ambiguous, an error or a warning names the argument below that settles it. So
    does a text column that is nearly all numbers, dates or identifiers, unless it is a survey tool's own field.

    Parameters
    ----------
    path : path
        A local file, which may be compressed with gzip, bzip2, xz or zip, or a folder of Parquet files.
        ``.xls`` needs the extra ``excel``; SPSS, Stata and SAS need ``stats``; Parquet and Feather need ``parquet``.
    sep : str, optional
        The separator; ``" "`` is any run of blanks.
    decimal : {".", ","}, optional
        The decimal mark; the other one may then separate thousands.
    encoding : str, optional
        Such as ``"cp1250"``.
    header : int, sequence of int or bool, optional
        The line of the names, from 1 at the top of the file, or False if there is none. For a header of several
        rows, such as a survey's, a list of their lines. Below a single line, the rows that a survey tool adds are
        still header, with a warning; a list, even ``[1]``, is taken as it is.
    skip : int or sequence of int, optional
        How many lines to leave out at the top, as in R; or a list of the lines to leave out, from 1.
    row_names : str, int or False, optional
        The column of row names (its number counts from 1), or False for none. In text and workbooks it is by
        default the first, if that has no heading or holds a different text in each row. If the header is one name
        short, 1 says that the first column lacks it, and False that the last does.
    na_values : str, number, sequence or dict, optional
        More codes for missing, such as ``-99``, which also matches ``-99.00``. A dict gives them by column.
    factors, drop : sequence, optional
        Columns to make categorical, with their text as it is written, and columns to leave out.
    sheet : str or int, optional
        The sheet of a workbook that has several tables, or a hidden sheet.
    name : str, optional
        The object in an R file, or the file in a zip archive, if there are several.
    literal : sequence, optional
        Columns in which ``NA`` and the other usual spellings of missing are text, as for North America.
        Empty cells and ``na_values`` are still missing.
    notes : bool, default True
        Whether lines of one cell below the table, or above one without names, may be notes, which are skipped.
        False keeps them as rows.
    number_repeats : bool, optional
        Whether a name that repeats gets a number, as in ``Why? (2)``, with a warning; if not, it is an error. By
        default it does in a survey tool's export, or if every such name is a question in full. In the other
        arguments, the name without a number stands for all those columns.

    Returns
    -------
    DataFrame
        Its ``attrs`` hold what the file declares, each key only if there is any. By the name of a column:

        - ``"labels"``: its variable label, or the wording of its question.
        - ``"value_labels"``: the label of each of its codes, apart from the codes that were read as missing.
        - ``"dates"``: its format, if SPSS, Stata or SAS shows its numbers as dates or times of day.
        - ``"tool_fields"``: the survey tool that added it to the answers.
        - ``"tick_boxes"``: the option that it stands for, in a question that takes several answers.

        ``"skipped_rows"`` has the first and last number of each run of rows that were left out, such as empty ones,
        from 1 below the header. Copies of the frame share these dicts and this list: replace one rather than edit it.

    Notes
    -----
    Column numbers in ``drop`` and ``factors`` count from 1, without the column of row names.

    Some columns are read with a warning, because they are probably not what you want to cluster:

    - A numeric column has a usual code for "missing" below its range: ``-99`` or ``-999``, or ``-1`` to ``-9`` among
      years, counts or ratings. A scale such as -2 to 2, or -1, 0, 1, is left alone. So is a ``-1`` next to 0 if the
      values thin out towards it.
    - A numeric column varies only by the rounding of single precision (1, 0.99999994, 1.0000001).
    - The first column looks like an identifier.
    - A column of text holds mostly numbers, percentages, prices or dates, has a different value in nearly every row,
      or has levels that differ only by case or spaces.

    **Titles, names and notes.**

    - A title above the header, blank lines or padding. It skips them, and warns of a title. A comment that starts
      with ``#`` brings a warning only if it could be a row or the names. See ``header=``, ``skip=``.
    - Numbers where the column names should be. It stops with an error if the next row has numbers there too, and
      otherwise warns. Numbers that count up, such as years, or that follow an empty corner, are read as names, with a
      warning if they could be values. See ``header=False`` if they are data, or ``header=`` with the line's number.
    - A first row of levels or missing values, like the rows below it. It reads that row as the names, and warns. See
      ``header=False``, ``header=``.
    - A comment such as ``# a b c`` above numbers, as NumPy writes it. It reads the names from the comment. See
      ``header=False``.
    - A header that is one name short. If the first column could name the rows, it becomes the row names; otherwise
      the last column goes without a name. It warns, unless the names and row names are in quotes, as R's
      ``write.table`` leaves them. See ``row_names=1``, ``row_names=False``.
    - A first column without a heading, or with a different text in each row. It takes that column for the row names,
      unless its values are percentages or prices. See ``row_names=``.
    - Another column without a heading, such as a note beside the table. It names the column as R does (``V4``), and
      warns. See ``drop=``.
    - A header that is repeated further down, or a row of empty cells. It skips that row, and warns. If the column
      names are numbers, a row that equals them is kept as data. See ``skip=``.
    - A note below the table, or above a table without names. It skips the note, and warns. A line with a single cell
      is kept as data if that cell is one of its column's levels. See ``notes=False``.
    - A row named ``Total``, ``Mean``, ``SD`` or the like, a last row of sums, or a row of units. It keeps the row,
      and warns that it may not be an observation. See ``skip=``.

    **Decimal marks,** by what a column has:

    - Both ``2,5`` and ``2.5``. It stops with an error.
    - Only values like ``1.234``. It reads them as decimals. If semicolons separate the cells, the point could mark
      thousands, so it stops with an error unless other columns show which decimal mark the file uses.
    - Only values like ``1,234``. It stops with an error, unless other columns show which decimal mark the file uses.
    - Only values like ``1.234`` or ``1,234``, while other columns use the other sign as their decimal mark. It reads
      them as 1234, and warns. In comma-separated files and in workbooks, ``1.234`` stays a decimal.
    - Values like ``1,3``, ``2`` and ``2,4``, which could be answers to a multiple choice. It reads them as text, or
      as numbers if the rest of the file suggests decimal commas. It warns in both cases.

    **R files.** ``name`` can also be that of a vector, which becomes one column. A factor keeps the order of its
    levels. Integers with ``NA`` become floats, unless that would round them. haven's labelled columns are read as
    SPSS's are, and times are given in UTC. A matrix in the column ``m`` is spread into ``m.1``, ``m.2``, ...

    **Limits.** Besides its unpacked size, lines, cells and columns, a file is limited in the length of a compressed
    line (1,000,000 bytes), a workbook's XML tags and R's objects (500,000 each). The limits grow with the file, and
    the environment variable ``CLUSTVAR_READ_FACTOR`` multiplies them all.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from clustvar import read_table
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "wines.csv")
    ...     _ = path.write_text(";acid;soil\\nA;2,5;clay\\nB;NA;sand\\n")
    ...     wines = read_table(path)
    >>> wines
       acid  soil
    A   2.5  clay
    B   NaN  sand
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(
            f"path must be the path of a file or a folder, not a {type(path).__name__}. Pass that path. "
            "A table that is already in memory goes straight to a method, such as cluster."
        )
    path = Path(path).expanduser()
    decimal = None if decimal is None else check_choice(decimal, "decimal", (".", ","))
    reading = _Reading(
        roles=Roles(row_names, factors, drop, number_repeats),
        missing=Missing(na_values, decimal, literal),
        skip=skipped_lines(skip),
        sep=sep,
        encoding=encoding,
        header=header,
        sheet=sheet,
        name=name,
        notes=notes,
    )
    start = f"{path.name}: "
    try:
        frame, settled = reading.table(path)
    except ValueError as error:
        faults = error.advice if isinstance(error, Refusal) else [Advice.of(str(error))]
        refusal = Refusal(*(advice.after(start) for advice in faults))
        for guess in reading.guesses:  # One of them may be the cause.
            refusal.add_caution(Caution(guess.after(start)))
        raise refusal from None
    in_the_file = [reading.roles.numbered.get(name, name) for name in frame.columns] if reading.roles.numbered else []
    fields = frame.attrs.get("tool_fields", {})
    for guess in reading.guesses + on_repeats(in_the_file):
        if fields.keys().isdisjoint(guess.columns):
            warn(Caution(guess.after(start)))
    warn_of_suspects(frame, settled, path.name, reading.last_line)
    return frame


def row_numbers(frame: pd.DataFrame) -> Ints:
    """The number that each row has in its file, from 1 below the header, for a frame as `read_table` returned it."""
    steps = np.ones(len(frame), dtype=np.int64)
    n_skipped = 0
    for first, last in frame.attrs.get("skipped_rows", ()):
        following = first - 1 - n_skipped  # The place in the frame of the row below this run.
        steps[following : following + 1] += last - first + 1
        n_skipped += last - first + 1
    return steps.cumsum()


@dataclass
class _Reading:
    """The arguments of one call, and what was guessed on the way."""

    roles: Roles
    missing: Missing
    skip: Collection[int]
    sep: str | None
    encoding: str | None
    header: int | Sequence[int] | bool | None
    sheet: str | int | None
    name: str | None
    notes: bool
    guesses: list[Advice] = field(default_factory=list)
    last_line: int | None = None

    def say(self, *words: Word, columns: tuple[Any, ...] = ()) -> None:
        """Note a guess once, even if the file is read twice."""
        if Advice(words, columns) not in self.guesses:
            self.guesses.append(Advice(words, columns))

    def table(self, path: Path) -> tuple[pd.DataFrame, set[Any]]:
        """The table, and the names of its columns that are already settled or warned of."""
        if path.is_dir():
            self._check_arguments("Parquet or Feather", None)
            return arranged(arrow.read_arrow(path), self.roles, self.missing)
        source = InputFile(path, self.name)
        if is_workbook(source):
            self._check_arguments("a workbook", source)
            layout = sheet_layout(source, self.sheet, self.skip, self.header, self.say, self.notes)
            return self._from_layout(layout)
        suffix = typed_suffix(source)
        if suffix:
            return self._from_typed(source, suffix)
        return self._from_text(Lines(source, self.encoding, self.skip))

    def _check_arguments(self, kind: str, source: InputFile | None) -> None:
        stated = {
            "sep": self.sep is not None and (kind, self.sep) != ("Markdown", "|"),
            "decimal": self.missing.decimal is not None,
            "encoding": self.encoding is not None,
            "header": self.header is not None,
            "skip": bool(self.skip),
            "sheet": self.sheet is not None,
            "name": self.name is not None and not (source and source.member),  # It chose from a zip archive.
            "literal": bool(self.missing.literal),
            "notes": not self.notes,
        }
        unusable = [Argument(argument) for argument in stated if stated[argument] and argument not in USABLE[kind]]
        if unusable:
            alternatives = [word for argument in unusable for word in (" or ", argument)]
            outcome = "It was ignored." if len(unusable) == 1 else "They were ignored."
            self.say(f"This is {kind}, which has no use for ", *alternatives[1:], f". {outcome}")
        if "literal" not in USABLE[kind]:
            self.missing.literal = []

    def _from_typed(self, source: InputFile, suffix: str) -> tuple[pd.DataFrame, set[Any]]:
        if suffix in R_SUFFIXES:
            self._check_arguments("an R file", source)
        elif suffix in arrow.SUFFIXES:
            self._check_arguments("Parquet or Feather", source)
        else:
            self._check_arguments("a file of SPSS, Stata or SAS", source)
        return arranged(read_typed(source, suffix, self.name, self.encoding, self.roles), self.roles, self.missing)

    def _from_text(self, lines: Lines) -> tuple[pd.DataFrame, set[Any]]:
        for kind, matches, read in (("ARFF", is_arff, read_arff), ("JSON", is_json, read_json)):
            if matches(lines):
                self._check_arguments(kind, lines.source)
                return arranged(read(lines), self.roles, self.missing)
        top = markdown_header(lines)
        if top:
            self._check_arguments("Markdown", lines.source)
            records = markdown_records(lines, top, self.say)
            has_names = bool(records[0][1].strip(NOTHING))
            header = (top if has_names else False) if self.header is None else self.header
            rules = set(range(top, records[-1][0])).difference(dict(records), self.skip)
            layout = TablePlan(records if has_names else records[1:], header, self.say, self.notes)
            return self._from_layout(layout, rules)
        self._check_arguments("delimited text", lines.source)
        text = TextFile(lines, self.sep, self.missing.decimal)
        unskipped = text.unskipped() if self.skip else None
        layout = TablePlan(text, self.header, self.say, self.notes, row_names=self.roles.row_names, unskipped=unskipped)
        table = self._from_layout(layout, text.splitter.inner_lines)
        for line in sorted(text.splitter.doubts)[:3]:
            self.say(
                f"Line {line} opens a quote, so the lines up to its end were read as one cell, though they look "
                "like rows. If they are, remove the quote."
            )
        return table

    def _from_layout(self, layout: TablePlan, inner_lines: Collection[int] = ()) -> tuple[pd.DataFrame, set[Any]]:
        """``inner_lines`` start no row. They need be complete only once the rows have been read."""
        columns = ParsedColumns(layout, self.missing, self.roles)
        frame, settled = columns.table(self.say)
        self.last_line = layout.last
        declared = declared_by_header(frame, layout.heading, layout.top, columns.name_of)
        declare(frame, declared, layout.skipped_rows(len(frame), inner_lines))
        return frame, settled
