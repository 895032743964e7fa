"""From cells of text to numbers, booleans, levels and missing values."""

import re
from collections.abc import Callable, Collection
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Argument
from clustcore.files.records import STORED, Say, tidy

EXCEL_ERRORS = {"#n/a", "#na", "#div/0!", "#value!", "#null!", "#num!", "#ref!", "#name?"}
ALWAYS_MISSING = {"", "na", "n/a", "n.a.", "<na>", "nan", "-nan", "null", "\\n", ".", "?"} | EXCEL_ERRORS
# Elsewhere these may be levels.
MISSING_AMONG_NUMBERS = {"none", "nil", "missing", "-", "--", "–", "—", "..", "nd", "n.d."}
TRUTH = {"TRUE": True, "True": True, "true": True, "FALSE": False, "False": False, "false": False}
SPACERS = " '’\u00a0\u202f\u2009"
# Spellings of missing that are also codes (North America, Namibia, sodium), and the form of such codes.
ALSO_CODES = {"NA": "[A-Z]{2,5}", "Na": "[A-Z][a-z]?", "na": "[a-z]{2}", "NAN": "[A-Z]{3}", "nan": "[a-z]{3}"}
ANSWERS = {"yes", "no", "true", "false", "oui", "non", "ja", "nein", "si"}
INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")  # One that prints as it was written.
PLAIN = {mark: str.maketrans({**dict.fromkeys(".," + SPACERS), mark: ".", "−": "-"}) for mark in ".,"}


def _number(point: str, group: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{group}{SPACERS}]\d{{3}})+|\d+"
    digits = rf"(?:(?:{whole})(?:[{point}]\d*)?|[{point}]\d+)(?:[eE][-+]?\d+)?"
    return re.compile(rf"[-+−]?(?:{digits}|(?i:inf(?:inity)?))|{STORED}.+")


NUMBER = {".": _number(".", ","), ",": _number(",", ".")}


def is_number(cell: str) -> bool:
    return bool(NUMBER["."].fullmatch(cell) or NUMBER[","].fullmatch(cell))


def is_text(cell: str) -> bool:
    """Neither a number nor missing."""
    return not (is_number(cell) or cell.lower() in ALWAYS_MISSING or cell.lower() in MISSING_AMONG_NUMBERS)


def plain(word: str, mark: str) -> str:
    """A number as Python spells it."""
    return word[1:] if word.startswith(STORED) else word.translate(PLAIN[mark])


class TextColumn:
    """A column's distinct cells, and the decimal marks with which all of them are numbers."""

    def __init__(self, name: str, cells: Any, is_code: Callable[[str], bool], literal: bool = False) -> None:
        self.name, self.is_code = name, is_code
        usual, among_numbers = ({""}, set()) if literal else (ALWAYS_MISSING, MISSING_AMONG_NUMBERS)
        self.codes, distinct = pd.factorize(cells)
        self.distinct = [tidy(cell) for cell in distinct.tolist()]
        self.cells = [
            None if cell.lower() in usual or is_code(cell.removeprefix(STORED)) else cell for cell in self.distinct
        ]
        self.words = [cell for cell in self.cells if cell is not None and cell.lower() not in among_numbers]
        self.typed = [word for word in self.words if not word.startswith(STORED)]
        self.marks = {mark for mark, pattern in NUMBER.items() if all(map(pattern.fullmatch, self.typed))}

    def _spread(self, values: list[Any]) -> list[Any]:
        return np.array(values, dtype=object)[self.codes].tolist()

    def _texts(self) -> list[Any]:
        return [np.nan if cell is None else cell.removeprefix(STORED) for cell in self.cells]

    def doubt_missing(self, say: Say) -> None:
        """Report a spelling of missing that has the form of the column's levels."""
        for cell, value in zip(self.distinct, self.cells):
            if value is None and cell in ALSO_CODES and not self.is_code(cell):
                alike = [word for word in self.words if re.fullmatch(ALSO_CODES[cell], word)]
                if 2 * len(alike) > len(self.words) and not {word.lower() for word in alike} <= ANSWERS:
                    say(
                        f"Column {self.name!r} has {cell!r}, read as missing, among codes such as {alike[0]!r}. Pass ",
                        Argument("literal", self.name),
                        " if it is one of them, or ",
                        Argument("na_values", {self.name: cell}),
                        " if not.",
                    )

    def as_labels(self) -> pd.Index:
        labels = [cell.removeprefix(STORED) for cell in self.distinct]
        whole = all(map(INTEGER.fullmatch, labels))
        name = None if self.name in ("", "Unnamed: 0") else self.name
        return pd.Index(self._spread(list(map(int, labels)) if whole else labels), name=name)

    def as_factor(self) -> pd.Series:
        """Levels as they are written. Whole numbers and booleans lose nothing by being such."""
        texts = self._texts()
        levels = {text for text in texts if isinstance(text, str)}
        convert: Any = int if all(map(INTEGER.fullmatch, levels)) else TRUTH.get if levels <= set(TRUTH) else str
        categories = pd.Index(sorted(set(map(convert, levels))))
        places = {level: place for place, level in enumerate(categories)}
        codes = np.array([places[convert(text)] if text in levels else -1 for text in texts])
        return pd.Series(pd.Categorical.from_codes(codes[self.codes], categories))

    def converted(self, mark: str | None, codes: Collection[float], say: Say) -> Any:
        """Numbers if the cells are such with this decimal mark; otherwise booleans or text."""
        if mark is not None and mark in self.marks and (self.words or not any(self.cells)):
            return self._numbers(mark, codes, say)
        if all(cell is None or cell in TRUTH for cell in self.cells):
            truths = self._spread([TRUTH.get(cell or "") for cell in self.cells])
            return pd.Series(truths, dtype="boolean" if None in self.cells else bool)
        return pd.Series(self._spread(self._texts()))

    def _numbers(self, mark: str, codes: Collection[float], say: Say) -> Any:
        known = {word: plain(word, mark) for word in self.words}
        values = np.array([float(known.get(cell or "", "nan")) for cell in self.cells])
        values[np.isin(values, list(codes))] = np.nan
        holes = np.isnan(values)
        remedy = ("If they are codes, pass ", Argument("factors", self.name), " or ", Argument("drop", self.name), ".")
        if padded := next((word for word in self.typed if re.fullmatch(r"0\d+", word)), None):
            say(
                f"Column {self.name!r} has leading zeros, as in {padded!r}, but is read as numbers. ",
                *remedy,
                columns=(self.name,),
            )
        if not all(text.lstrip("+-").isdigit() for text in known.values()):
            return values[self.codes]
        largest = np.abs(values[~holes]).max(initial=0)
        if largest >= 2.0**63:
            say(
                f"Column {self.name!r} has integers of 19 digits or more, which are read rounded. ",
                *remedy,
                columns=(self.name,),
            )
        if largest >= 2.0**63 or (holes.any() and largest < 2**53):
            return values[self.codes]
        exact = np.array([0 if hole else int(known[cell or ""]) for cell, hole in zip(self.cells, holes)], np.int64)
        return pd.arrays.IntegerArray(exact, holes)[self.codes] if holes.any() else exact[self.codes]
