"""From columns of text to numbers, booleans and missing values."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

EXCEL_ERRORS = {"#n/a", "#na", "#div/0!", "#value!", "#null!", "#num!", "#ref!"}
ALWAYS_MISSING = {"", "na", "n/a", "n.a.", "<na>", "nan", "-nan", "null", "\\n", ".", "?"} | EXCEL_ERRORS
MISSING_AMONG_NUMBERS = {
    "none",
    "nil",
    "missing",
    "-",
    "--",
    "–",
    "—",
    "..",
    "nd",
    "n.d.",
}  # Elsewhere they may be levels.
TRUTH = {"TRUE": True, "True": True, "true": True, "FALSE": False, "False": False, "false": False}


def _number(point: str, group: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{group} '’\u00a0\u202f\u2009]\d{{3}})+|\d+"
    return re.compile(rf"[-+−]?(?:(?:(?:{whole})(?:[{point}]\d*)?|[{point}]\d+)(?:[eE][-+]?\d+)?|[iI]nf(?:inity)?)")


NUMBER = {".": _number(".", ","), ",": _number(",", ".")}


class TextColumn:
    """A column's distinct cells, and the decimal marks with which all of them are numbers."""

    def __init__(self, name: str, cells: Collection[str], extra_missing: Collection[str]) -> None:
        self.name = name
        self.codes, self.distinct = pd.factorize(np.array(cells, dtype=object))
        self.cells = [
            None if cell.lower() in ALWAYS_MISSING or cell in extra_missing else cell for cell in self.distinct
        ]
        self.words = [cell for cell in self.cells if cell is not None and cell.lower() not in MISSING_AMONG_NUMBERS]
        self.marks = {mark for mark, pattern in NUMBER.items() if all(map(pattern.fullmatch, self.words))}

    def ambiguous(self) -> str | None:
        """A cell such as 1,234 if nothing in the column says whether that is about one or a thousand."""
        return next((word for word in self.words if "." in word or "," in word), None) if len(self.marks) == 2 else None

    def mixed(self) -> list[str]:
        """A cell with each mark, if all the cells are numbers but by no one convention."""
        if self.marks or not all(is_number(word) for word in self.words):
            return []
        return [next(word for word in self.words if not pattern.fullmatch(word)) for pattern in NUMBER.values()]

    def raw(self) -> list[str]:
        return list(self.distinct[self.codes])

    def as_text(self) -> pd.Series:
        return pd.Series(
            np.array([np.nan if cell is None else cell for cell in self.cells], dtype=object)[self.codes].tolist()
        )

    def converted(self, mark: str) -> pd.Series:
        """Numbers if the cells are such with this decimal mark; otherwise booleans or text."""
        if mark in self.marks and (self.words or not any(self.cells)):
            plain = str.maketrans({**dict.fromkeys(".,'’ \u00a0\u202f\u2009"), mark: ".", "−": "-"})
            known = {word: word.translate(plain) for word in self.words}
            values = np.array([float(known.get(cell or "", "nan")) for cell in self.cells])
            whole = np.abs(values).max() < 2**53 and all(text.lstrip("+-").isdigit() for text in known.values())
            return pd.Series(values.astype(np.int64 if whole else float)[self.codes])
        text = self.as_text()
        if all(cell is None or cell in TRUTH for cell in self.cells):
            return text.map(TRUTH).astype("boolean" if text.hasnans else bool)
        return text


def is_number(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in NUMBER.values())


def decimal_marks(columns: list[TextColumn], decimal: str | None, sep: str | None) -> list[str]:
    """The decimal mark of each column: the given one, its own, or that of the rest of the file."""
    if decimal is not None:
        return [decimal] * len(columns)
    proven = {mark for column in columns if len(column.marks) == 1 for mark in column.marks}
    marks = []
    for column in columns:
        if both := column.mixed():
            raise ValueError(
                f"Column {column.name!r} mixes decimal marks: {both[0]!r} and {both[1]!r}. "
                "Correct the file, or pass decimal=."
            )
        cell = column.ambiguous()
        if len(column.marks) == 1 or len(proven) == 1:
            marks.append(min(column.marks if len(column.marks) == 1 else proven))
        elif cell is not None and ("," in cell or sep == ";" or proven):
            raise ValueError(
                f"Column {column.name!r} has {cell!r}, whose mark may be a decimal one or separate thousands. "
                "Pass decimal=',' or decimal='.'."
            )
        else:
            marks.append(".")
    return marks
