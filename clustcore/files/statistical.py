"""Files of SPSS (``.sav``, ``.zsav``, ``.por``), Stata (``.dta``) and SAS (``.sas7bdat``, ``.xpt``).

They need the extra ``stats``, which installs pyreadstat. SPSS's user-missing codes and ranges, the extended missing
values of Stata and SAS (``.a`` to ``.z``) and empty texts are all missing.

Codes that have value labels stay numbers, which suits rating scales; ``factors=`` makes them categories. If SPSS
marks such a variable as nominal, and it has more than two values, a warning names it. Stata and SAS have no such
mark. Text that is not in the encoding that the file declares is read as Windows-1252, with a warning;
``encoding=`` settles it.
"""

import codecs
from collections.abc import Collection
from pathlib import Path
from typing import Any

import pandas as pd

from clustcore.checks import quoted, warn

FORMATS = {
    ".sav": ("SPSS", "read_sav"),
    ".zsav": ("SPSS", "read_sav"),
    ".por": ("SPSS portable", "read_por"),
    ".dta": ("Stata", "read_dta"),
    ".sas7bdat": ("SAS", "read_sas7bdat"),
    ".xpt": ("SAS transport", "read_xport"),
}
SUFFIXES = tuple(FORMATS)


def _plain(column: pd.Series) -> pd.Series:
    if column.dtype.kind != "O":
        return column
    kind = pd.api.types.infer_dtype(column, skipna=True)
    if kind == "string":
        return column.mask(column.str.strip() == "")
    return column.astype(float) if kind in ("integer", "floating", "mixed-integer-float", "empty") else column


def _warn_of_nominal_codes(frame: pd.DataFrame, about: Any, where: str, settled: Collection[Any]) -> None:
    # Two values are left alone: as numbers or as categories, they have the same link with any other variable.
    names = [
        name
        for name in about.variable_value_labels
        if about.variable_measure.get(name) == "nominal"
        and name not in settled
        and frame[name].dtype.kind in "if"
        and frame[name].nunique() > 2
    ]
    if names:
        warn(
            f"{where} marks {quoted(names, 20)} as nominal, but their codes are read as numbers. "
            "Name those that are categories, rather than scales, in factors=."
        )


def read_statistical(path: Path, encoding: str | None = None, settled: Collection[Any] = ()) -> pd.DataFrame:
    """The table in a file of SPSS, Stata or SAS. No warning is given about the columns named in ``settled``."""
    program, reader = FORMATS[path.suffix.lower()]
    try:
        import pyreadstat
    except ImportError:
        raise ImportError(f"{program} files need the extra 'stats': pip install 'clustvar[stats]'.") from None
    path.open("rb").close()  # A missing file raises Python's own error.
    options = {"encoding": codecs.lookup(encoding).name} if encoding and reader != "read_por" else {}
    try:
        frame, about = getattr(pyreadstat, reader)(str(path), **options)
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, ValueError, OverflowError) as error:
        raise ValueError(
            f"The file cannot be read as {program} data ({error}). Copy it again, or export the table as CSV."
        ) from None
    frame = pd.DataFrame({name: _plain(column) for name, column in frame.items()})
    _warn_of_nominal_codes(frame, about, path.name, settled)
    return frame
