"""R's ``read.table`` and its variants."""

import os
from collections.abc import Mapping
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.checks import check_choice, check_count, check_flag, listed, quoted, warn
from clustcore.files.compression import InputFile
from clustcore.files.text.encoding import find_encoding
from clustcore.tables.matching import positions
from clustvar.rbase._convert import CLASSES, as_text, convert
from clustvar.rbase._fields import Dialect
from clustvar.rbase._names import make_names


def _content(file: Any, text: Any, encoding: str | None) -> str:
    """The whole text, each line ended by a line feed."""
    if (file is None) == (text is None):
        raise ValueError("Pass either file, a path or an open file, or text, the table itself.")
    if encoding and encoding.upper() == "UTF-8-BOM":
        encoding = "utf-8"
    if text is not None:
        content = text if isinstance(text, str) else "\n".join(text)
    elif hasattr(file, "read"):
        content = file.read()
        content = content if isinstance(content, str) else content.decode(encoding or "utf-8")
    elif not isinstance(file, str | os.PathLike):
        raise TypeError(f"file must be a path or an open file, not a {type(file).__name__}.")
    elif "://" in str(file):
        raise ValueError(f"file is an address, {file!r}. Download it, and pass the path of the copy.")
    else:
        source = InputFile(Path(file))
        if source.is_workbook:
            raise ValueError("file is a workbook, not text. Read it with clustvar.read_table.")
        content = b"".join(source.blocks()).decode(*find_encoding(source, encoding))
    if "\0" in content:
        raise ValueError("The text holds null characters. If the file is UTF-16, pass fileEncoding='UTF-16LE'.")
    content = content.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    return content if content.endswith("\n") else content + "\n"


def _sign(value: Any, name: str) -> str:
    if not isinstance(value, str) or len(value) > 1 or value == "\n" or (name == "dec" and not value):
        raise ValueError(f"{name} must be a single character, not {value!r}.")
    return value


def _warn_of_other_separator(names: list[str], sep: str) -> None:
    """A file read with the wrong separator has one long name, and decimal commas can still split its rows."""
    others = [sign for sign in ";\t," if sign != sep and len(names) == 1 and sign in names[0]]
    if others:
        warn(f"The header is the single name {names[0][:40]!r}. If it names several columns, pass sep={others[0]!r}.")


def _layout(
    dialect: Dialect, text: str, start: int, header: bool | None, col_names: Any, nrows: int | None
) -> tuple[list[str], bool, int]:
    """From the first five lines: the names, whether a column of row names precedes them, and where the rows start."""
    top = next(dialect.records(text, start, header=True), None)
    given = None if col_names is None else [str(name) for name in listed(col_names, "col_names")]
    if top is None:
        if not given:
            raise ValueError("There are no lines to read. Check file, skip and comment_char.")
        return given, False, len(text)
    first, _, end = top
    more = 4 if nrows is None else min(4, nrows + bool(header) - 1)
    named = len(first if given is None else given)
    width = max([named, *(len(fields) for fields, _, _ in islice(dialect.records(text, end), more))])
    header = width == named + 1 if header is None else check_flag(header, "header")
    labelled = header and width == named + 1
    if header and given is None:
        _warn_of_other_separator(first, dialect.sep)
    elif header and len(first) != named:
        warn(f"The header has {len(first)} names, but col_names has {named}.")
    names = given or (first if header else [f"V{j + 1}" for j in range(width)])
    if len(names) + labelled < width:
        raise ValueError(f"There are {width} columns, but {named} names. Check sep, skip and col_names.")
    return names, labelled, end if header else start


def _classes(colClasses: Any, names: list[str]) -> list[str | None]:
    if isinstance(colClasses, Mapping | pd.Series):
        if unknown := [name for name in dict(colClasses) if name not in names]:
            warn(f"colClasses names {quoted(unknown)}, but the columns are {quoted(names)}.")
        kinds = [colClasses.get(name) for name in names]
    else:
        kinds = listed(colClasses, "colClasses") or [None]
        if len(kinds) > len(names):
            raise ValueError(f"colClasses has {len(kinds)} classes for {len(names)} columns. Check it, and sep.")
    kinds = [None if pd.isna(kind) else check_choice(kind, "colClasses", CLASSES) for kind in kinds]
    return [kinds[j % len(kinds)] for j in range(len(names))]


def _kept_as_text(as_is: Any, names: list[str]) -> Any:
    chosen = listed(as_is, "as_is")
    if chosen and all(isinstance(item, bool) for item in chosen):
        return np.resize(chosen, len(names))
    return np.isin(np.arange(len(names)), positions(chosen, "as_is", pd.Index(names)))


def _row_labels(values: Any, n: int, remedy: str) -> pd.Index:
    if len(values) != n:
        raise ValueError(f"row_names has {len(values)} names for {n} rows. Pass one for each row, or one column.")
    if (missing := np.flatnonzero(pd.isna(values))).size:
        raise ValueError(f"Row {missing[0] + 1} has no name. {remedy}")
    labels = pd.Index([as_text(value) for value in values])
    if labels.has_duplicates:
        raise ValueError(f"Row names must differ, but {quoted(labels[labels.duplicated()].unique())} repeat. {remedy}")
    return labels


def read_table_r(
    file: Any = None,
    header: bool | None = None,
    sep: str = "",
    quote: str | None = "\"'",
    dec: str = ".",
    *,
    row_names: Any = ...,
    col_names: Any = None,
    as_is: Any = None,
    na_strings: Any = "NA",
    colClasses: Any = None,
    nrows: int = -1,
    skip: int = 0,
    check_names: bool = True,
    fill: bool | None = None,
    strip_white: bool = False,
    blank_lines_skip: bool = True,
    comment_char: str = "#",
    flush: bool = False,
    stringsAsFactors: bool = False,
    fileEncoding: str = "",
    encoding: str = "unknown",
    text: Any = None,
) -> pd.DataFrame:
    """Read a text table as R's ``read.table`` does, with R's column positions, names and types.

    Parameters
    ----------
    file : path or open file
        It may be compressed with gzip, bzip2, xz or zip.
    header : bool, optional
        Whether the first line holds names. By default it does if it is one field shorter than the rows.
        Under such a short header, the first column holds the row names.
    sep, quote, dec, comment_char : str
        The separator (``""`` for any white space), the quotation marks, the decimal mark, and the sign
        that starts a comment.
    row_names : int, str, list or None, optional
        The column of row names, by number from 1 or by name; or the names themselves. None (R's ``NULL``)
        keeps every column, even under a short header. Rows without names get pandas' default index.
    col_names : list of str, optional
        Names for the columns.
    as_is : bool or list, optional
        The text columns that do not become factors, as flags, numbers from 1, or names.
    na_strings : str or list of str
        What marks a missing value. A blank field is also missing, except in a column of text.
    colClasses : str, list or dict, optional
        "logical", "integer", "numeric", "character", "factor", "Date", "POSIXct", "NULL" to drop the
        column, or None to find out.
    nrows, skip : int
        The most rows to read, and the lines to pass over first.
    check_names : bool
        Make the names valid and unique, with `make_names`.
    fill, flush : bool
        Complete short rows with blanks; cut long rows.
    strip_white, blank_lines_skip : bool
        Drop the spaces around unquoted fields; pass over empty lines.
    stringsAsFactors : bool
        Make text columns categorical.
    fileEncoding, encoding : str
        The encoding, under either name. By default it is UTF-8, or is guessed with a warning.
    text : str or list of str, optional
        The table itself, instead of a file.

    Returns
    -------
    DataFrame

    Examples
    --------
    >>> from clustvar.rbase import read_table_r
    >>> read_table_r(text="100m points\\nAnn 11.2 810\\nBea 11.6 790")
         X100m  points
    Ann   11.2     810
    Bea   11.6     790
    """
    if not isinstance(quote, str | None):
        raise ValueError(f"quote must be the quotation marks as one string, not {quote!r}.")
    dialect = Dialect(
        _sign(sep, "sep"),
        quote or "",
        _sign(comment_char, "comment_char"),
        _sign(dec, "dec"),
        [] if na_strings is None else [as_text(word) for word in listed(na_strings, "na_strings")],
        check_flag(strip_white, "strip_white"),
        check_flag(blank_lines_skip, "blank_lines_skip"),
    )
    fill = not blank_lines_skip if fill is None else check_flag(fill, "fill")
    flush, factors = check_flag(flush, "flush"), check_flag(stringsAsFactors, "stringsAsFactors")
    most = nrows if (nrows := check_count(nrows, "nrows", low=-np.inf)) > 0 else None  # R reads everything for 0.
    content, start = _content(file, text, fileEncoding or (None if encoding == "unknown" else encoding)), 0
    for _ in range(min(check_count(skip, "skip", low=0), len(content))):
        start = content.find("\n", start) + 1 or len(content)

    names, labelled, start = _layout(dialect, content, start, header, col_names, most)
    names = ["row.names"] * labelled + (make_names(names, True) if check_flag(check_names, "check_names") else names)
    kinds = _classes(colClasses, names)
    if labelled and kinds[0] not in ("NULL", "integer", "numeric"):
        kinds[0] = "character"
    plain = _kept_as_text(not factors if as_is is None else as_is, names)
    textual = {j for j, kind in enumerate(kinds) if kind not in (None, "numeric")}
    cells = None if most else dialect.columns_at_once(content[start:], len(names), textual)
    cells = cells or dialect.columns(content, start, len(names), most, fill, flush)
    columns = {
        j: convert(cells[j], names[j], kind, not plain[j], dec, dialect.na_strings)
        for j, kind in enumerate(kinds)
        if kind != "NULL"
    }

    n, remedy = len(cells[0]), "Pass row_names=None to keep that column as data."
    if row_names is ... and labelled:
        remedy = "The header is one field short, so the first column names the rows. " + remedy
        if dialect.sep and all(cell == "" or cell != cell for cell in cells[-1]) and n:
            warn(
                "The rows end with a separator that the header lacks, so, as in R, the first column names the rows "
                "and each name heads the next column's values. Add the separator to the header to prevent this."
            )
    chosen = [1] * labelled if row_names is ... else [] if row_names is None else listed(row_names, "row_names")
    if len(chosen) == 1:
        if (place := int(positions(chosen, "row_names", pd.Index(names))[0])) not in columns:
            raise ValueError(f"The row names are in {names[place]!r}, which colClasses drops. Pass row_names=None.")
        index = _row_labels(columns.pop(place), n, remedy)
    else:
        index = _row_labels(np.array(chosen, dtype=object), n, "Correct row_names.") if chosen else pd.RangeIndex(n)
    return pd.DataFrame(columns, index=index).set_axis([names[j] for j in columns], axis=1)


def read_csv(
    file: Any = None,
    header: bool = True,
    sep: str = ",",
    quote: str | None = '"',
    dec: str = ".",
    fill: bool = True,
    comment_char: str = "",
    **options: Any,
) -> pd.DataFrame:
    """Read a table with commas between fields, as R's ``read.csv`` does.

    It takes every argument of `read_table_r`.

    Returns
    -------
    DataFrame

    Examples
    --------
    >>> from clustvar.rbase import read_csv
    >>> read_csv(text=",100m\\nAnn,11.2")
         X  X100m
    0  Ann   11.2
    """
    return read_table_r(file, header, sep, quote, dec, fill=fill, comment_char=comment_char, **options)


def read_csv2(
    file: Any = None,
    header: bool = True,
    sep: str = ";",
    quote: str | None = '"',
    dec: str = ",",
    fill: bool = True,
    comment_char: str = "",
    **options: Any,
) -> pd.DataFrame:
    """Read a table with semicolons and decimal commas, as R's ``read.csv2`` does.

    It takes every argument of `read_table_r`.

    Returns
    -------
    DataFrame

    Examples
    --------
    >>> from clustvar.rbase import read_csv2
    >>> read_csv2(text=";100m\\nAnn;11,2")
         X  X100m
    0  Ann   11.2
    """
    return read_table_r(file, header, sep, quote, dec, fill=fill, comment_char=comment_char, **options)


def read_delim(
    file: Any = None,
    header: bool = True,
    sep: str = "\t",
    quote: str | None = '"',
    dec: str = ".",
    fill: bool = True,
    comment_char: str = "",
    **options: Any,
) -> pd.DataFrame:
    """Read a table with tabs between fields, as R's ``read.delim`` does.

    It takes every argument of `read_table_r`.

    Returns
    -------
    DataFrame

    Examples
    --------
    >>> from clustvar.rbase import read_delim
    >>> read_delim(text="\\t100m\\nAnn\\t11.2")
         X  X100m
    0  Ann   11.2
    """
    return read_table_r(file, header, sep, quote, dec, fill=fill, comment_char=comment_char, **options)


def read_delim2(
    file: Any = None,
    header: bool = True,
    sep: str = "\t",
    quote: str | None = '"',
    dec: str = ",",
    fill: bool = True,
    comment_char: str = "",
    **options: Any,
) -> pd.DataFrame:
    """Read a table with tabs and decimal commas, as R's ``read.delim2`` does.

    It takes every argument of `read_table_r`.

    Returns
    -------
    DataFrame

    Examples
    --------
    >>> from clustvar.rbase import read_delim2
    >>> read_delim2(text="\\t100m\\nAnn\\t11,2")
         X  X100m
    0  Ann   11.2
    """
    return read_table_r(file, header, sep, quote, dec, fill=fill, comment_char=comment_char, **options)
