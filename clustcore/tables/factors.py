"""Qualitative columns: their levels, and signs that a column is not really qualitative."""

import re
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Ints
from clustcore.base.checks import gibibytes, quoted, warn
from clustcore.base.collation import english_order
from clustcore.tables.frames import holds_numbers, refuse_dates

MAX_LEVELS = 5000
SIGN = r"(?:[%‰]|[A-Z]{0,2}\$|[¢-¥₠-₿]|CHF|EUR|USD|GBP|Kč|zł|kr\.?)"
NUMBER_LIKE = re.compile(
    rf"[<>~(]?\s*[-+−]?(?:{SIGN}\s*[-−]?)?\s*(\d[\d.,' \u00a0\u202f]*|[.,]\d+)([eE][-+]?\d+)?"
    rf"(\s*(?:[-)]|{SIGN}\)?)|\s[^\W\d]{{1,3}})?"
)
DATE_LIKE = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d\d(\d\d)?|\d{4}-\d\d"
    r"|\d\d?[- ][^\W\d]{3,9}\.?[- ]\d\d(\d\d)?|[^\W\d]{3,9}\.? \d\d?, \d{4})([ T]\d\d?:\d\d.*)?"
)


class NotQualitative(UserWarning):
    """A column taken as qualitative seems to be something else."""


def _suspect(message: str) -> None:
    warn(message, NotQualitative)


def level_name(value: Any) -> str:
    """A level as text. A code is the same level whether it was stored as 2 or as 2.0."""
    return str(int(value)) if isinstance(value, float | np.floating) and float(value).is_integer() else str(value)


def encode(column: pd.Series, keep_order: bool = False) -> tuple[Ints, list[str]]:
    """Codes from 0 (-1 if missing) and the names of the levels that occur.

    Levels are sorted as text, as R does in an English locale. With ``keep_order``, a categorical
    column keeps its own order.
    """
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes, values = column.cat.codes.to_numpy(), column.cat.categories
    else:
        (codes, values), keep_order = pd.factorize(column), False
    names = [level_name(value) for value in values]
    seen = np.zeros(len(names) + 1, dtype=bool)
    seen[codes] = True
    levels = list(dict.fromkeys(name for name, occurs in zip(names, seen) if occurs))
    if not keep_order:
        levels.sort(key=english_order)
    return recode(codes, names, levels), levels


def recode(codes: Ints, names: list[str], levels: list[str]) -> Ints:
    """Turn codes of ``names`` into codes of ``levels``, with -1 for the others."""
    places = {level: place for place, level in enumerate(levels)}
    return np.array([places.get(name, -1) for name in names] + [-1], dtype=np.min_scalar_type(-len(levels) - 1))[codes]


def checked_factor(column: pd.Series, name: str, keep_order: bool = False) -> tuple[Ints, list[str]]:
    """`encode` a column that a user gave as qualitative; refuse or warn if it looks like something else."""
    label = quoted([column.name])
    refuse_dates(column, name)
    if column.isna().all():
        raise ValueError(f"{name} has a column with only missing values: {label}. Drop it.")
    if holds_numbers(column):
        raise ValueError(
            f"{name} has a numeric column: {label}. Pass it with the quantitative variables or, "
            "if its numbers are codes, convert it with .astype('category')."
        )
    codes, levels = encode(column, keep_order)
    if len(levels) > MAX_LEVELS:
        raise ValueError(
            f"{name} has a column with {len(levels):,} levels: {label}. The limit is {MAX_LEVELS:,}; comparing these "
            f"would need {gibibytes(len(levels) ** 2)} of memory. If it is an identifier, drop it or make it the "
            "index; otherwise group its rare levels. (For very many variables, run kmeansvar, then hclustvar(init=).)"
        )
    warn_if_suspect(column, name, codes, levels)
    return codes, levels


def _remedy_for_numbers(odd: list[str], typed: bool) -> str:
    codes = "use .astype('category') if they are codes."
    if any(re.search(SIGN, level) and NUMBER_LIKE.fullmatch(level.strip()) for level in odd):
        return f"Remove the % or currency signs from its cells to make them numbers. Otherwise {codes}"
    if typed:
        return f"Store it as numbers, or convert it with pandas.to_numeric. Otherwise {codes}"
    return f"Read the file with the right decimal= and na_values=, or {codes}"


def warn_if_suspect(column: pd.Series, name: str, codes: Ints, levels: list[str], typed: bool = False) -> None:
    """Warn of numbers or dates stored as text, of identifiers, and of levels spelled in two ways.

    A ``typed`` file stores the column as text, so no way of reading it would make it numbers.
    """
    where = f"{name} column {quoted([column.name])}"
    counts = np.bincount(codes[codes >= 0], minlength=len(levels))

    def mostly(pattern: re.Pattern[str]) -> bool:
        return counts[[bool(pattern.fullmatch(level.strip())) for level in levels]].sum() > counts.sum() / 2

    # A few codes in a categorical column are a choice; anything else that looks numeric is an accident.
    deliberate = isinstance(column.dtype, pd.CategoricalDtype) and len(levels) <= max(20, 0.5 * counts.sum())
    if not deliberate and mostly(DATE_LIKE):
        _suspect(f"{where} holds dates, such as {levels[0]!r}, taken as categories. Drop it, or make it a number.")
    elif not deliberate and mostly(NUMBER_LIKE):
        odd = [level for level in levels if not re.fullmatch(r"\s*[-+]?\d*\.?\d+([eE][-+]?\d+)?\s*", level)]
        _suspect(
            f"{where} holds numbers as text{f' (see {quoted(odd, 3)})' if odd else ''}, each taken as a category. "
            + _remedy_for_numbers(odd, typed)
        )
    elif not deliberate and counts.sum() >= 10 and len(levels) >= 0.9 * counts.sum():
        _suspect(
            f"{where} looks like an identifier: {len(levels)} levels in {counts.sum()} rows, so it would seem "
            "to explain every variable. Drop it, or make it the index."
        )
    spellings: dict[str, list[str]] = {}
    for level in levels:
        spellings.setdefault("".join(level.split()).casefold(), []).append(level)
    twins = [level for group in spellings.values() if len(group) > 1 for level in group]
    if twins:
        warn(
            f"{where} has levels that differ only by case or spaces: {quoted(twins)}. "
            "If they are the same, merge them with .str.strip().str.lower()."
        )
