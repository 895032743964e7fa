"""From a column of text to R's types."""

import re
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.collation import english_order

CLASSES = ["logical", "integer", "numeric", "double", "real", "character", "factor", "Date", "POSIXct", "NULL"]
LOGICALS = {"T": True, "TRUE": True, "F": False, "FALSE": False}
SPELT_OUT = {"true": True, "True": True, "false": False, "False": False}
INTEGER = re.compile(r"\s*[-+]?[0-9]{1,18}", re.ASCII)
NUMBER = re.compile(
    r"\s*(?!NA)[-+]?(?i:(\d++\.?\d*|\.\d+)(e[-+]?\d*)?|0x[\da-f]+(\.[\da-f]*)?(p[-+]?\d{1,3})?|inf(inity)?|nan)\s*",
    re.ASCII,
)
LARGEST_INTEGER = 2**31 - 1


def _number(word: str, dec: str) -> float | None:
    if dec != ".":
        word = word.replace(".", "?").replace(dec, ".")
    if not NUMBER.fullmatch(word):
        return None
    try:
        return float(word)
    except ValueError:  # Hexadecimal, or an exponent without digits.
        return float.fromhex(word) if "x" in word.lower() else float(word.strip().rstrip("eE+-"))


def _as_logical(words: list[str | None], spellings: dict[str, bool]) -> Any:
    if not all(word is None or word in spellings for word in words):
        return None
    return pd.array([spellings[word] if word else None for word in words], dtype="boolean")


def _as_numbers(words: list[str | None], dec: str) -> Any:
    numbers = []
    for word in words:
        if (number := np.nan if word is None else _number(word, dec)) is None:
            return None
        numbers.append(number)
    whole = all(word and INTEGER.fullmatch(word) for word in words) and max(map(abs, numbers)) <= LARGEST_INTEGER
    return np.array(numbers, dtype=np.int64 if whole else float)


def as_text(value: Any) -> str:
    """A value as R's ``as.character`` writes it."""
    if isinstance(value, bool | np.bool_):
        return str(value).upper()
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def convert(cells: Any, name: str, kind: str | None, factor: bool, dec: str, na_strings: list[str]) -> Any:
    """The column in the class ``kind``, or else as the first that fits of logical, integer, double and text."""
    if cells.dtype != object:
        small = cells.min() >= -LARGEST_INTEGER and cells.max() <= LARGEST_INTEGER
        return cells if small and kind is None else cells.astype(float)
    if not len(cells):
        return cells
    codes, distinct = pd.factorize(cells)
    texts = [None if word in na_strings else word for word in distinct]
    words = [word if word and word.strip(" \t\n") else None for word in texts]
    values = None
    if kind is None:
        values = _as_logical(words, LOGICALS)
        values = _as_numbers(words, dec) if values is None else values
    elif kind not in ("character", "factor"):
        words = [None if word is None or word.strip() in na_strings else word.strip() for word in words]
        values = _as_class(words, name, kind, dec)
    if values is not None:
        return (values.to_numpy(dtype=bool) if values.dtype.kind == "b" and None not in words else values)[codes]
    column = np.array([np.nan if word is None else word for word in texts], dtype=object)[codes]
    if kind == "factor" or (factor and kind is None):
        return pd.Categorical(column, sorted((word for word in texts if word is not None), key=english_order))
    return column


def _as_class(words: list[str | None], name: str, kind: str, dec: str) -> Any:
    def attempt(some: list[str | None]) -> Any:
        if kind == "logical":
            return _as_logical(some, LOGICALS | SPELT_OUT)
        if kind in ("Date", "POSIXct"):
            dates = pd.to_datetime(
                [word and word.replace("/", "-") for word in some], format="ISO8601", errors="coerce"
            )
            return None if dates.isna().sum() > some.count(None) else dates.array
        if kind == "integer" and not all(word is None or INTEGER.fullmatch(word) for word in some):
            return None
        numbers = _as_numbers(some, dec)
        return numbers if numbers is None or kind == "integer" else numbers.astype(float)

    if (values := attempt(words)) is None:
        wrong = next(word for word in words if attempt([word]) is None)
        raise ValueError(
            f"colClasses says that {name!r} is {kind}, but it holds {wrong!r}. "
            "Check dec and na_strings, or read the column as 'character'."
        )
    return values
