"""From the raw columns of a table to numbers, and the reason why a column is left out."""

import re
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from clustcore.base.arrays import Floats
from clustcore.base.checks import quoted
from clustcore.numerics.rounding import same_but_for_rounding
from clustcore.tables.factors import DATE_LIKE, MAX_LEVELS, NUMBER_LIKE, SIGN, encode, identifies_rows, recode
from clustcore.tables.frames import collection_faults, holds_dates, holds_numbers

FEWEST_VALUES = 3
FEW_LEVELS = 20  # So many texts such as "36 months" are categories. More are measurements.
MANY_LEVELS = 500
NAME_OF_IDENTIFIER = re.compile(
    r"(?i:(^|[\W_])(id|uid)($|[\W_])|^(index|idx|row|key|unnamed: 0|rownames?)$)|[a-z]I[Dd]$"
)
DOTTED_THOUSANDS = re.compile(r"\D*[1-9]\d{0,2}(\.\d{3})*\D*")
NAME_OF_SERIAL = re.compile(
    r"(?i)(^|[\W_])(no|nr|num|number|code|key)\.?$|(user|resp|case|customer|subject|patient|person)id$"
)


class Kind(Enum):
    NUMBER = auto()
    NUMBER_AS_TEXT = auto()
    ORDERED = auto()
    UNORDERED = auto()


@dataclass(frozen=True)
class ColumnReading:
    """How a column becomes numbers. A factor becomes the places of its ``levels``, and other text is missing."""

    kind: Kind
    levels: tuple[str, ...] = ()
    decimal_comma: bool = False

    def numbers(self, column: pd.Series) -> Floats:
        """The (n,) values of a column, old or new, with NaN for holes."""
        if self.levels:
            codes = recode(*encode(column), list(self.levels))
            return np.where(codes < 0, np.nan, codes)
        if types.is_timedelta64_dtype(column.dtype):
            column = column.dt.total_seconds()
        elif self.kind is Kind.NUMBER_AS_TEXT and not holds_numbers(column):
            codes, texts = encode(column)
            return np.append(_parsed(texts, self.decimal_comma), np.nan)[codes]
        elif not types.is_numeric_dtype(column.dtype):
            column = column.astype(object).where(column.notna(), np.nan)
            # An integer too large for a double is infinite, as its text would be.
            column = column.map(lambda value: str(value) if isinstance(value, int) and abs(value) > 1e308 else value)
        return column.to_numpy(dtype=float, na_value=np.nan)


def _parsed(texts: list[str], decimal_comma: bool) -> Floats:
    """The numbers in texts such as ``"$1,200"`` or ``"12,5 %"``; NaN for any other text."""
    bare = pd.Series(texts, dtype=object).str.replace(rf"{SIGN}|\s", "", regex=True)
    comma, meaning = (",", ".") if decimal_comma else (r"(?<=\d),(?=\d{3}\b)", "")
    bare = bare.str.replace(comma, meaning, regex=True)
    return pd.to_numeric(bare, errors="coerce").to_numpy(dtype=float)


def _as_numbers(texts: list[str], counts: Floats) -> ColumnReading | None:
    """The reading of texts that are numbers, but for a few words such as ``"n/a"``. ``counts`` are their rows."""
    if any(re.match(r"0\d+$", text) for text in texts):  # Postcodes and their like.
        return None
    if all(DOTTED_THOUSANDS.fullmatch(text) for text in texts) and len({"." in text for text in texts}) > 1:
        return None  # Beside 950, nothing says whether 1.200 is more or less.
    for decimal_comma in (False, True):
        is_number = ~np.isnan(_parsed(texts, decimal_comma))
        words = np.array(texts, dtype=object)[~is_number]
        if len(words) <= 3 and not re.search(r"\d", "".join(words)):
            mostly = counts[is_number].sum() > counts.sum() / 2 or is_number.sum() > FEW_LEVELS
            return ColumnReading(Kind.NUMBER_AS_TEXT, (), decimal_comma) if mostly and is_number.sum() > 1 else None
    return None


def _reading_of_text(column: pd.Series) -> ColumnReading | str:
    is_categorical = isinstance(column.dtype, pd.CategoricalDtype)
    is_ordered = is_categorical and column.cat.ordered
    codes, texts = encode(column, keep_order=is_ordered)
    counts = np.bincount(codes[codes >= 0], minlength=len(texts))
    filled = np.array([bool(text.strip()) for text in texts], dtype=bool)
    texts = [text for text, kept in zip(texts, filled) if kept]
    counts = counts[filled]
    if not texts:
        return "empty"
    if is_ordered:
        return ColumnReading(Kind.ORDERED, tuple(texts))

    commonest = np.argsort(-counts, kind="stable")[:200]

    def mostly(pattern: re.Pattern[str]) -> bool:
        matches = [bool(pattern.fullmatch(texts[level].strip())) for level in commonest]
        return bool(counts[commonest][matches].sum() > counts[commonest].sum() / 2)

    if mostly(DATE_LIKE):
        return "dates"
    is_named_so = not is_categorical and len(texts) > FEW_LEVELS and NAME_OF_IDENTIFIER.search(str(column.name))
    repeats_rarely = len(texts) >= MANY_LEVELS and counts.mean() < 10  # As people do in a panel.
    is_identifier = identifies_rows(counts) or is_named_so or repeats_rarely
    if not is_categorical or is_identifier:  # Otherwise the user has said that any numbers are codes.
        as_numbers = _as_numbers(texts, counts) if mostly(NUMBER_LIKE) or len(texts) > FEW_LEVELS else None
        if as_numbers is not None:
            return as_numbers
        if len(texts) > FEW_LEVELS and mostly(NUMBER_LIKE) and not all(text.isdigit() for text in texts):
            return f"numbers that cannot be read, such as {texts[commonest[0]]!r}"
    if is_identifier:
        words = np.median([len(texts[level].split()) for level in commonest])
        return "free text" if words > 3 else f"identifier: {len(texts):,} different values in {counts.sum():,} rows"
    if len(texts) > MAX_LEVELS:
        return f"too many categories: {len(texts):,}"
    return ColumnReading(Kind.UNORDERED, tuple(texts))


def reading_of(column: pd.Series) -> ColumnReading | str:
    """How to read a column, or why it cannot be."""
    if types.is_complex_dtype(column.dtype):
        return "complex numbers"
    if types.is_timedelta64_dtype(column.dtype) or holds_numbers(column):
        return ColumnReading(Kind.NUMBER)
    if collection_faults(column.to_frame("column"), "X"):
        return "lists or other collections"
    if holds_dates(column):
        return "dates"
    if not isinstance(column.dtype, pd.CategoricalDtype) and types.infer_dtype(column.dropna()) == "boolean":
        return ColumnReading(Kind.NUMBER)
    return _reading_of_text(column)


def _numbers_rows(known: Floats, name: Any) -> str | None:
    """Whether the (m,) known values of a column only tell its rows apart."""
    if len(known) < 6 or (known[:50] % 1).any() or (known % 1).any():
        return None
    if abs(known[1] - known[0]) == 1 and np.ptp(np.diff(known)) == 0:
        return "row numbers"
    if NAME_OF_IDENTIFIER.search(str(name)):
        least_distinct = min(len(known), FEW_LEVELS + 1)
    elif NAME_OF_SERIAL.search(str(name)):
        least_distinct = max(len(known), FEW_LEVELS + 1)
    else:
        return None
    return "identifier: whole numbers with such a name" if len(np.unique(known)) >= least_distinct else None


def reason_to_leave_out(values: Floats, name: Any, reading: ColumnReading) -> str | None:
    """Why a column with these (n,) values says nothing about the others, if that is so."""
    known = values[~np.isnan(values)]
    if not len(known):
        return "empty"
    if same_but_for_rounding(known.min(), known.max()):
        is_tick_box = FEWEST_VALUES <= len(known) < 0.9 * len(values)
        return "constant where it is filled in: if a blank means no, fill it in" if is_tick_box else "constant"
    if len(known) < FEWEST_VALUES:
        return f"only {len(known)} values"
    return None if reading.levels else _numbers_rows(known, name)


def new_numbers(column: pd.Series, reading: ColumnReading) -> Floats:
    """`ColumnReading.numbers`, for rows that the reading was not made from."""
    try:
        return reading.numbers(column)
    except (TypeError, ValueError):
        raise ValueError(
            f"newdata has text in column {quoted([column.name])}, which had numbers. Convert it with pandas.to_numeric."
        ) from None
