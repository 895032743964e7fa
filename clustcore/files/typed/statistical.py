"""Files of SPSS (``.sav``, ``.zsav``, ``.por``), Stata (``.dta``) and SAS (``.sas7bdat``, ``.xpt``).

They need the extra ``stats``, which installs pyreadstat. SPSS's user-missing codes and ranges, the extended missing
values of Stata and SAS (``.a`` to ``.z``) and empty texts are all missing.

Codes that have value labels stay numbers, which suits rating scales; ``factors=`` makes them categories. If SPSS
marks such a variable as nominal, and it has more than two values, a warning names it. Stata and SAS have no such
mark.

A time of more than a day, or below zero, makes its column one of durations. A date outside the years 1 to 9999 is
missing, with a warning.

SAS transport files and those of Stata 13 and before name no encoding, and others may name a wrong one. Their text
is read as UTF-8, or else as Windows-1252 with a warning; ``encoding=`` settles it. A transport file must hold one
data set.
"""

import codecs
import re
from collections.abc import Collection
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from clustcore.base.advice import Argument, ArgumentName, Caution, Refusal
from clustcore.base.checks import quoted, warn
from clustcore.files.declared import declare
from clustcore.files.limits import BINARY, Allowance, LimitError, explained
from clustcore.files.text.encoding import check_encoding
from clustcore.files.typed.conversions import warn_of_guess, western
from clustcore.files.typed.metadata import declared_by_metadata

FORMATS = {
    ".sav": ("SPSS", "read_sav"),
    ".zsav": ("SPSS", "read_sav"),
    ".por": ("SPSS portable", "read_por"),
    ".dta": ("Stata", "read_dta"),
    ".sas7bdat": ("SAS", "read_sas7bdat"),
    ".xpt": ("SAS transport", "read_xport"),
}
SUFFIXES = tuple(FORMATS)
# For each program: the first day of its calendar, and the seconds in one unit of each of its formats for dates.
CALENDARS = {
    "SPSS": ("1582-10-14", {"[AEJS]?DATE|YMDHMS": 1.0}),
    "Stata": ("1960-01-01", {"%-?t[cC]": 0.001, "%-?t?d": 86400.0}),
    "SAS": (
        "1960-01-01",
        {
            "DATETIME|DATEAMPM|MDYAMPM|(E|B|IS)8601D[TN]": 1.0,
            "(WEEK)?DATE|MMDDYY|DDMMYY|YYMMDD|(E|B|IS)8601DA": 86400.0,
        },
    ),
}
TIME_FORMATS = "D?TIME|HHMM|TOD|(E|B|IS)8601TM"
SHORTEST_CUT = 40  # Bytes. No format has less room for a label than SAS transport.
FIRST_SECOND, LAST_SECOND = -62135596800, 253402300799  # Of the years 1 and 9999, counted from 1970.


def _plain(column: pd.Series) -> pd.Series:
    if column.dtype.kind != "O":
        return column
    kind = pd.api.types.infer_dtype(column, skipna=True)
    if kind == "string":
        return column.mask(column.str.strip() == "")
    return column.astype(float) if kind in ("integer", "floating", "mixed-integer-float", "empty") else column


def _names_no_encoding(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(32)
    if path.suffix.lower() == ".dta":
        return not start.startswith(b"<stata_dta>") or b"<release>117" in start
    return path.suffix.lower() == ".xpt"


def _check_transport(content: bytes) -> None:
    """The format does not count its rows, so pyreadstat would read a part of a file, or a header as data."""
    if len(content) % 80:
        raise ValueError("it is truncated, or is not made of records of 80 bytes")
    if content.count(b"HEADER RECORD*******MEMB") > 1:
        raise ValueError("it holds several data sets, where one is needed")


def _recoded(frame: pd.DataFrame, encoding: str | None, where: str) -> pd.DataFrame:
    """Decode text that was read byte for byte. pyreadstat's own UTF-8 would cut the é off a Windows 'café'."""
    worded = [name for name, column in frame.items() if pd.api.types.infer_dtype(column, skipna=True) == "string"]
    texts = dict.fromkeys([*frame.columns, *(text for name in worded for text in frame[name].dropna().unique())])
    decoded, guessed = {}, []
    for text in texts:
        try:
            decoded[text] = text.encode("latin-1").decode(encoding or "utf-8")
        except UnicodeDecodeError:
            if encoding:
                raise Refusal.of(
                    ArgumentName("encoding"),
                    f" is {encoding!r}, but {text!r} is not in it. Leave ",
                    Argument("encoding"),
                    " out.",
                ) from None
            decoded[text] = western(text.encode("latin-1"))
            guessed.append(decoded[text])
    if guessed:
        warn_of_guess(where, guessed[0])
    for name in worded:
        frame[name] = frame[name].map(decoded)
    return frame.rename(columns=decoded)


def _decoded_label(text: str, encoding: str | None) -> str:
    """A label is no data, and programs cut a long one in the middle of a letter, so it brings no error or warning."""
    content = text.encode("latin-1")
    try:
        return codecs.getincrementaldecoder(encoding or "utf-8")().decode(content, final=len(content) < SHORTEST_CUT)
    except UnicodeError:
        return western(content)


def _durations(seconds: pd.Series) -> Any:
    return (seconds.where(seconds.abs() < 9e12) * 1e6).round().to_numpy(float).astype("timedelta64[us]")


def _with_dates(frame: pd.DataFrame, about: Any, program: str, where: str) -> pd.DataFrame:
    """Convert the dates and times of a table that was read with their bare numbers."""
    first_day, units = CALENDARS[program.split()[0]]
    for name in frame:
        form = about.original_variable_types.get(name) or ""
        unit = next((seconds for pattern, seconds in units.items() if re.match(pattern, form)), None)
        if re.match(TIME_FORMATS, form):
            frame[name] = _durations(frame[name].astype(float))
        elif unit:
            seconds = frame[name].astype(float) * unit + pd.Timestamp(first_day).timestamp()
            far = (seconds < FIRST_SECOND) | (seconds > LAST_SECOND)
            if far.any():
                warn(f"{where} column {name!r} has dates outside the years 1 to 9999, which were read as missing.")
            frame[name] = _durations(seconds.mask(far)).view("datetime64[us]")
    return frame


def _read(read: Any, program: str, where: str, allowance: Allowance) -> tuple[pd.DataFrame, Any]:
    """pyreadstat makes room for the rows that a file claims, fails on one far date, and wraps times at 24 hours."""
    _, about = read(metadataonly=True)
    allowance.check(BINARY, 8 * (about.number_rows or 0) * about.number_columns)
    try:
        frame, about = read()
    except (OverflowError, ValueError):
        frame, about = read(disable_datetime_conversion=True)
        return _with_dates(frame, about, program, where), about
    times = [
        name
        for name, column in frame.items()
        if pd.api.types.infer_dtype(column, skipna=True) == "time"
        or re.match(TIME_FORMATS, about.original_variable_types.get(name) or "")  # An old pyreadstat knows fewer.
    ]
    if times and program != "Stata":  # Stata's times are moments, of which only the clock is shown.
        bare, _ = read(disable_datetime_conversion=True)
        for name in times:
            seconds = bare[name].astype(float)
            if ((seconds < 0) | (seconds >= 86400)).any():
                frame[name] = _durations(seconds)
    return frame, about


def _load(path: Path, bytewise: bool, size: int | None) -> tuple[pd.DataFrame, Any, bool]:
    """The table, pyreadstat's description of it, and whether its text was read byte for byte."""
    program, reader = FORMATS[path.suffix.lower()]
    try:
        import pyreadstat
    except ImportError:
        raise ImportError(f"{program} files need the extra 'stats': pip install 'clustvar[stats]'.") from None
    try:
        if reader == "read_xport":
            _check_transport(path.read_bytes())
        read = partial(getattr(pyreadstat, reader), str(path), **({"encoding": "ISO-8859-1"} if bytewise else {}))
        allowance = Allowance(size or path.stat().st_size, varies=True)  # Only pyreadstat sees the values.
        frame, about = _read(read, program, path.name, allowance)
        if reader == "read_sav":  # The codes that stand for missing are listed only on request.
            about.missing_ranges = read(metadataonly=True, user_missing=True)[1].missing_ranges
    except LimitError:
        raise
    except Exception as error:  # The types of pyreadstat's errors differ between its versions.
        # Only a second reading, in which every byte is a character, tells an odd encoding from damage.
        if not bytewise and reader != "read_por":
            return _load(path, True, size)
        raise ValueError(
            f"The file cannot be read as {program} data ({explained(error)}). "
            "Save the table again, on its own or as CSV."
        ) from None
    return frame, about, bytewise


def _warn_of_nominal_codes(frame: pd.DataFrame, about: Any, where: str, settled: Collection[Any]) -> None:
    names = [
        name
        for place, (stored, (name, column)) in enumerate(zip(about.column_names, frame.items()), 1)
        if stored in about.variable_value_labels
        and about.variable_measure.get(stored) == "nominal"
        and name not in settled
        and place not in settled
        and column.dtype.kind in "if"
        and column.nunique() > 2  # Two values have the same links, as numbers or as categories.
    ]
    if names:
        warn(
            Caution.of(
                f"{where} marks {quoted(names, 20)} as nominal, but the codes are read as numbers. If they are "
                "categories rather than a scale, name the columns in ",
                Argument("factors"),
                ".",
            )
        )


def read_statistical(
    path: Path, encoding: str | None = None, settled: Collection[Any] = (), size: int | None = None
) -> pd.DataFrame:
    """The table in a file of SPSS, Stata or SAS. ``settled`` names or numbers columns that need no warning.

    ``size`` is that of the archive from which the file came, if any. It sets the limits of reading.
    """
    check_encoding(encoding)
    portable = path.suffix.lower() == ".por"  # It carries its own table of characters.
    frame, about, bytewise = _load(path, _names_no_encoding(path) or (bool(encoding) and not portable), size)
    if bytewise:
        frame = _recoded(frame, encoding, path.name)
    frame = pd.DataFrame({name: _plain(column) for name, column in frame.items()})
    # Their precision tells rounding from data, and which value a code such as -99.9 was stored as.
    kinds = about.readstat_variable_types
    singles = [name for name, stored in zip(frame, about.column_names) if kinds.get(stored) == "float"]
    frame = frame.astype({name: "float32" for name in singles if frame[name].dtype.kind == "f"})
    _warn_of_nominal_codes(frame, about, path.name, settled)
    program = FORMATS[path.suffix.lower()][0].split()[0]
    decode = partial(_decoded_label, encoding=encoding) if bytewise else str
    declare(frame, declared_by_metadata(frame, about, program, decode))
    return frame
