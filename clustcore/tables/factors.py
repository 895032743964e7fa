"""Qualitative columns: their levels, and signs that a column is not really qualitative."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Advice, Argument, Cause, Caution, Refusal, Word, Wording
from clustcore.base.arrays import Ints
from clustcore.base.checks import gibibytes, quoted, warn
from clustcore.base.collation import english_order
from clustcore.tables.faults import DROP_IT, constant_faults, fault, tick_box_faults
from clustcore.tables.frames import date_faults, holds_dates, holds_numbers

MAX_LEVELS = 5000
SIGN = r"(?:[%‰]|[A-Z]{0,2}\$|[¢-¥₠-₿]|CHF|EUR|USD|GBP|Kč|zł|kr\.?)"
NUMBER_LIKE = re.compile(
    rf"[<>~(]?\s*[-+−]?(?:{SIGN}\s*[-−]?)?\s*(\d[\d.,' \u00a0\u202f]*|[.,]\d+)([eE][-+]?\d+)?"
    rf"(\s*(?:[-)]|{SIGN}\)?)|\s[^\W\d]{{1,3}})?"
)
PLAIN_NUMBER = re.compile(r"\s*[-+]?\d*\.?\d+([eE][-+]?\d+)?\s*")
DATE_LIKE = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d\d(\d\d)?|\d{4}-\d\d"
    r"|\d\d?[- ][^\W\d]{3,9}\.?[- ]\d\d(\d\d)?|[^\W\d]{3,9}\.? \d\d?, \d{4})([ T]\d\d?:\d\d.*)?"
)


class NotQualitative(Caution):
    """A column taken as qualitative seems to be something else."""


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


def _encode_or_refuse(column: pd.Series, name: str, keep_order: bool) -> tuple[Ints, list[str]]:
    label = quoted([column.name])
    if column.isna().all():
        problem = f"{name} has a column with only missing values: {label}. "
        raise Refusal(*fault(Cause.EMPTY, [column.name], problem, DROP_IT, "."))
    if holds_dates(column):
        raise Refusal(*date_faults(column, name))
    if holds_numbers(column):
        message = (
            f"{name} has a numeric column: {label}. Pass it with the quantitative variables or, "
            "if its numbers are codes, convert it with .astype('category')."
        )
        raise Refusal(*fault(Cause.NUMERIC, [column.name], message))
    codes, levels = encode(column, keep_order)
    if len(levels) > MAX_LEVELS:
        message = (
            f"{name} has a column with {len(levels):,} levels: {label}. The limit is {MAX_LEVELS:,}; comparing these "
            f"would need {gibibytes(len(levels) ** 2)} of memory. If it is an identifier, drop it or make it the "
            "index; otherwise group its rare levels. (For very many variables, run kmeansvar, then hclustvar(init=).)"
        )
        raise Refusal(*fault(Cause.TOO_MANY_LEVELS, [column.name], message))
    return codes, levels


def checked_factor(column: pd.Series, name: str, keep_order: bool = False) -> tuple[Ints, list[str]]:
    """`encode` a column that a user gave as qualitative; refuse or warn if it looks like something else."""
    codes, levels = _encode_or_refuse(column, name, keep_order)
    warn_if_suspect(column, Wording(name, "The table's"), codes, levels)
    return codes, levels


def checked_factors(
    frame: pd.DataFrame, name: str, keep_order: bool = False
) -> tuple[list[tuple[Ints, list[str]]], list[Advice]]:
    """The codes and levels of the columns that can be factors, and the faults of the others, constants included."""
    factors = []
    faults: list[Advice] = []
    constant = []
    tick_boxes = []
    for label, column in frame.items():
        try:
            codes, levels = _encode_or_refuse(column, name, keep_order)
        except Refusal as refusal:
            faults += refusal.advice
            continue
        if len(levels) > 1:
            factors.append((codes, levels))
        elif (codes < 0).any():
            tick_boxes.append(label)
        else:
            constant.append(label)
    return factors, faults + constant_faults(constant, name) + tick_box_faults(tick_boxes, name)


def _numbers_as_text(label: Any, where: Word, levels: list[str], typed: bool) -> Advice:
    odd = [level for level in levels if not PLAIN_NUMBER.fullmatch(level)]
    seen = f" (see {quoted(odd, 3)})" if odd else ""
    problem = f" holds numbers as text{seen}, each taken as a category. "
    remedy: tuple[Word, ...]
    if any(re.search(SIGN, level) and NUMBER_LIKE.fullmatch(level.strip()) for level in odd):
        remedy = ("Remove the % or currency signs from its cells to make them numbers. Otherwise ",)
    elif typed:
        convert = Wording(", or convert it with pandas.to_numeric", " in the file")
        remedy = ("Store it as numbers", convert, ". Otherwise ")
    else:
        remedy = ("Read the file with the right ", Argument("decimal"), " and ", Argument("na_values"), ", or ")
    words = (where, problem, *remedy, "use ", Wording(".astype('category')", "--factors"), " if they are codes.")
    # A few words such as "n.d." may stand for missing. A cell such as "<5" holds a value, which that would lose.
    stand_for_missing = not typed and 0 < len(odd) <= 5 and not re.search(r"\d", "".join(odd))
    settles = Argument("na_values", {label: odd}) if stand_for_missing else Argument("drop", [label])
    return Advice(words, (label,), Cause.NUMBERS_AS_TEXT, (settles,), tuple(odd[:3]))


def identifies_rows(counts: Ints) -> bool:
    """Whether levels with these numbers of rows, of shape (levels,), mostly tell the rows apart.

    By chance alone, L levels in n rows explain (L - 1) / (n - 1) of the variance of any variable.
    """
    rows = counts.sum()
    levels = len(counts)
    nearly_all_differ = rows >= 10 and levels >= 0.9 * rows
    two_rows_per_level = levels > 10 and levels >= rows / 2
    # Free text, beside a usual answer such as "none".
    many_occur_once = levels > 20 and np.count_nonzero(counts == 1) >= rows / 3
    return bool(nearly_all_differ or two_rows_per_level or many_occur_once)


def _doubt(column: pd.Series, where: Word, codes: Ints, levels: list[str], typed: bool) -> Advice | None:
    """What a column seems to be, if not qualitative. ``codes``, of shape (n,), index ``levels``."""
    counts = np.bincount(codes[codes >= 0], minlength=len(levels))

    def mostly(pattern: re.Pattern[str]) -> bool:
        return counts[[bool(pattern.fullmatch(level.strip())) for level in levels]].sum() > counts.sum() / 2

    # A few codes in a categorical column are a choice; anything else that looks numeric is an accident.
    if isinstance(column.dtype, pd.CategoricalDtype) and len(levels) <= max(20, 0.5 * counts.sum()):
        return None
    dropped = Advice((), (column.name,), remedy=(Argument("drop", [column.name]),))
    if mostly(DATE_LIKE):
        problem = f" holds dates, such as {levels[0]!r}, taken as categories. "
        return replace(dropped, words=(where, problem, DROP_IT, ", or make it a number."), cause=Cause.DATES)
    if mostly(NUMBER_LIKE):
        return _numbers_as_text(column.name, where, levels, typed)
    if identifies_rows(counts):
        problem = (
            f" looks like an identifier: {len(levels)} levels in {counts.sum()} rows, so it would seem "
            "to explain every variable. "
        )
        remedy = Wording(
            "Drop it, make it the index, or group its rare levels.", "Use --drop or --row-names, or group its levels."
        )
        return replace(dropped, words=(where, problem, remedy), cause=Cause.IDENTIFIER)
    return None


def warn_if_suspect(
    column: pd.Series, name: str | Wording, codes: Ints, levels: list[str], typed: bool = False
) -> None:
    """Warn of numbers or dates stored as text, of identifiers, and of levels spelled in two ways.

    A ``typed`` file stores the column as text, so no way of reading it would make it numbers.
    """
    table = name if isinstance(name, Wording) else Wording(name, name)
    label = quoted([column.name])
    where = Wording(f"{table.python} column {label}", f"{table.command} column {label}")
    doubt = _doubt(column, where, codes, levels, typed)
    if doubt is not None:
        warn(NotQualitative(doubt))
    spellings: dict[str, list[str]] = {}
    for level in levels:
        spellings.setdefault("".join(level.split()).casefold(), []).append(level)
    twins = [level for group in spellings.values() if len(group) > 1 for level in group]
    if twins:
        problem = f" has levels that differ only by case or spaces: {quoted(twins)}. If they are the same, "
        remedy = Wording("merge them with .str.strip().str.lower().", "spell them alike in the file.")
        warn(Caution.of(where, problem, remedy, columns=(column.name,), examples=tuple(twins)))
