"""Spellings of missing: the usual ones, and those of ``na_values``."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from clustcore.columns.repeated_names import with_repeats
from clustcore.files.cell_values import NUMBER, is_number, plain
from clustcore.files.records import tidy
from clustcore.tables.frames import holds_numbers
from clustcore.tables.matching import positions


class Codes:
    """The user's codes for one column. A number matches however it is spelled. If ``literal``, NA is text."""

    def __init__(self, given: list[Any], decimal: str | None = None, literal: bool = False) -> None:
        self.literal = literal
        self.texts = {tidy(str(code)) for code in given}
        self.numbers = {float(code) for code in given if isinstance(code, Real)}
        for text in (tidy(code) for code in given if isinstance(code, str)):
            marks = [mark for mark in (decimal or ".", ".", ",") if NUMBER[mark].fullmatch(text)]
            self.numbers.update(float(plain(text, mark)) for mark in marks[:1])
        # A column that was once in single precision holds -99.9 as -99.90000152587891.
        singles = [float(np.float32(number)) for number in self.numbers if abs(number) < 2**23]
        self.numbers.update(single for single in singles if not single.is_integer())

    def match(self, cell: str) -> bool:
        """Whether a cell is a code under any reading. One such as 1.000 waits for its column's decimal mark."""
        if cell in self.texts:
            return True
        if not self.numbers or not is_number(cell):
            return False
        return all(float(plain(cell, mark)) in self.numbers for mark in NUMBER if NUMBER[mark].fullmatch(cell))

    def removed_from(self, column: pd.Series) -> pd.Series:
        """A column that already has a type, without these codes."""
        if holds_numbers(column):
            numbers = np.array(list(self.numbers))
            found = column.isin(numbers.astype(np.float32) if column.dtype == np.float32 else numbers)
            return column.mask(found) if found.any() else column
        codes = [value for value in column.dropna().unique() if self.match(tidy(str(value)))]
        if isinstance(column.dtype, pd.CategoricalDtype):
            return column.cat.remove_categories(codes)
        return column.mask(column.isin(codes)) if codes else column


class Missing:
    """``na_values``: codes for all columns, a dict of codes by column, or a list of both. And ``literal``."""

    def __init__(self, na_values: Any, decimal: str | None, literal: Any = ()) -> None:
        items, self.literal = _listed(na_values), _listed(literal)
        self.everywhere = [item for item in items if not isinstance(item, Mapping)]
        self.by_column = [pair for item in items if isinstance(item, Mapping) for pair in item.items()]
        self.decimal, self.common = decimal, Codes(self.everywhere, decimal)

    def of_columns(self, names: pd.Index, numbered: dict[Any, Any]) -> list[Codes]:
        """The codes of each column. ``numbered`` has the name in the file of those whose name repeats."""
        given: dict[int, list[Any]] = {}
        for column, codes in self.by_column:
            for place in positions(with_repeats([column], numbered), "na_values", names):
                given.setdefault(place, list(self.everywhere)).extend(_listed(codes))
        literal = set(positions(with_repeats(self.literal, numbered), "literal", names).tolist())
        return [
            Codes(given.get(j, self.everywhere), self.decimal, j in literal)
            if j in given or j in literal
            else self.common
            for j in range(len(names))
        ]


def _listed(given: Any) -> list[Any]:
    if given is None:
        return []
    return list(given) if np.iterable(given) and not isinstance(given, str | Mapping) else [given]
