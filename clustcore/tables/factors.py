"""The columns that a method takes as qualitative: the faults of some, and warnings that others are something else."""

import re
from dataclasses import replace
from typing import Any

import pandas as pd

from clustcore.base.advice import Advice, Argument, Cause, Caution, Refusal, Word, Wording
from clustcore.base.arrays import Ints
from clustcore.base.checks import gibibytes, quoted, warn
from clustcore.columns.cells import MAX_LEVELS, Tally, encode, holds_dates, holds_numbers
from clustcore.columns.identifiers import FEW_LEVELS
from clustcore.columns.text import suspicion
from clustcore.columns.written import NUMBER_LIKE, PLAIN_NUMBER, SIGN
from clustcore.tables.faults import DROP_IT, constant_faults, fault, or_prepare, tick_box_faults
from clustcore.tables.frames import date_faults


class Alike(Caution):
    """The same doubt on several columns. Each has its own advice, but only the first is spelled out."""

    def __str__(self) -> str:
        others = self.columns[1:]
        return f"{self.advice[0]} The same goes for {quoted(others)}." if others else super().__str__()


class NotQualitative(Alike):
    """A column taken as qualitative seems to be something else."""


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
        raise Refusal(*fault(Cause.TOO_MANY_LEVELS, [column.name], message, or_prepare(name)))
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


def _doubt(column: pd.Series, where: Word, codes: Ints, levels: list[str], typed: bool) -> Advice | None:
    """What a column seems to be, if not qualitative. ``codes``, of shape (n,), index ``levels``."""
    tally = Tally.of_codes(column, codes, levels)
    if tally.declared and len(levels) <= max(FEW_LEVELS, 0.5 * tally.filled):  # A few categories are a choice.
        return None
    cause = suspicion(tally)
    dropped = Advice((), (column.name,), remedy=(Argument("drop", [column.name]),))
    if cause is Cause.DATES:
        problem = f" holds dates, such as {levels[0]!r}, taken as categories. "
        return replace(dropped, words=(where, problem, DROP_IT, ", or make it a number."), cause=Cause.DATES)
    if cause is Cause.NUMBERS_AS_TEXT:
        return _numbers_as_text(column.name, where, levels, typed)
    if cause is Cause.IDENTIFIER:
        problem = (
            f" looks like an identifier: {len(levels)} levels in {tally.filled} rows, so it would seem "
            "to explain every variable. "
        )
        remedy = Wording(
            "Drop it, make it the index, or group its rare levels.", "Use --drop or --row-names, or group its levels."
        )
        return replace(dropped, words=(where, problem, remedy), cause=Cause.IDENTIFIER)
    return None


def suspicions(
    column: pd.Series, name: str | Wording, codes: Ints, levels: list[str], typed: bool = False
) -> list[Alike]:
    """Cautions of numbers or dates stored as text, of identifiers, and of levels spelled in two ways.

    A ``typed`` file stores the column as text, so no way of reading it would make it numbers.
    """
    table = name if isinstance(name, Wording) else Wording(name, name)
    label = quoted([column.name])
    where = Wording(f"{table.python} column {label}", f"{table.command} column {label}")
    doubt = _doubt(column, where, codes, levels, typed)
    found: list[Alike] = []
    if doubt is not None:
        found.append(NotQualitative(replace(doubt, words=(*doubt.words, or_prepare(table.python)))))
    spellings: dict[str, list[str]] = {}
    for level in levels:
        spellings.setdefault("".join(level.split()).casefold(), []).append(level)
    twins = [level for group in spellings.values() if len(group) > 1 for level in group]
    if twins:
        problem = f" has levels that differ only by case or spaces: {quoted(twins)}. If they are the same, "
        remedy = Wording("merge them with .str.strip().str.lower().", "spell them alike in the file.")
        words = (where, problem, remedy, or_prepare(table.python))
        found.append(Alike(Advice(words, (column.name,), examples=tuple(twins))))
    return found


def warn_if_suspect(column: pd.Series, name: str | Wording, codes: Ints, levels: list[str]) -> None:
    """Warn of the `suspicions`."""
    for caution in suspicions(column, name, codes, levels):
        warn(caution)
