"""Read a table, or refuse it once, with every column that the method cannot use and the options that settle them."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Advice, Argument, Cause, Refusal
from clustcore.base.checks import quoted, warn
from clustcore.files.cell_values import is_number
from clustcore.files.read import read_table
from clustcore.front.command.pairs import WITHOUT_PAIR, unpaired_columns
from clustcore.front.command.wording import as_options, list_of_faults, printable
from clustcore.tables.factors import NotQualitative
from clustcore.tables.faults import fault
from clustcore.tables.frames import holds_numbers
from clustcore.tables.triangles import mirrored
from clustcore.tables.unusable import numeric_mask, table_faults

DOUBTS = (Cause.NUMBERS_AS_TEXT, Cause.IDENTIFIER)


@dataclass(frozen=True, kw_only=True)
class Needs:
    """What a method asks of the columns."""

    numbers_only: bool = False
    ordinal: bool = False  # Booleans and ordered factors count as numbers.
    must_vary: bool = True
    least_values: int = 1
    least_columns: int = 2
    complete_rows: bool = False  # Rows with a missing value are left out.
    pairwise: bool = False  # Each pair of columns needs a correlation, from the rows that have both.
    weights: str | None = None  # The column of weights. Rows without a positive one are left out.
    matrix: bool = False  # The columns are those of a matrix, which has checks of its own.


@dataclass
class Reading:
    """One attempt to read the file."""

    table: pd.DataFrame | None
    faults: list[Advice]
    gaps: str = ""  # What to say if columns vary only in the rows that the method leaves out as incomplete.


def usable_table(path: Path, settings: dict[str, Any], needs: Needs) -> pd.DataFrame:
    """The table that `read_table` gives with these ``settings``, if the method can use all its columns."""
    first = _read(path, settings, needs, pass_on_warnings=True)
    if first.table is not None and not first.faults:
        if first.gaps:
            raise Refusal(f"{path.name}: {first.gaps}")
        return first.table
    faults = list(first.faults)
    left = first.table
    gaps = first.gaps
    # The remedies are tried before they are offered: one can uncover a fault, such as a constant among codes.
    while True:
        try:
            again = _read(path, _settled(settings, faults), needs)
        except ValueError:
            gentle = [advice for advice in faults if advice.columns and advice.remedy != _dropping(advice).remedy]
            if not gentle:
                break
            faults = [_dropping(advice) if advice in gentle else advice for advice in faults]
            continue
        left = again.table
        gaps = again.gaps or gaps
        uncovered = [advice for advice in again.faults if advice not in faults]
        if not uncovered:
            break
        faults += uncovered
    sentences = [list_of_faults(faults), gaps, _too_few(left, faults, needs)]
    # Numbers of columns count those that the user has dropped too, which the table no longer shows.
    names = None if first.table is None or settings["drop"] else first.table.columns
    sentences.append(_remedy(faults, names))
    raise Refusal(f"{path.name} has unusable columns: {' '.join(filter(None, sentences))}")


def check_weights(table: pd.DataFrame, name: str | None) -> None:
    """Refuse a ``--weights`` that is no column of numbers."""
    if name is None:
        return
    if name not in table:
        raise Refusal(f"--weights names {name!r}, which is not among {quoted(table.columns, 10)}.")
    column = table[name]
    if holds_numbers(column) or column.dtype.kind == "b":
        return
    cells = column.dropna().astype(str).unique()
    words = [cell for cell in cells if not is_number(cell)]
    problem = f"--weights needs numbers, but column {name!r} has {quoted((words or cells)[:1])}. "
    if not words:
        raise Refusal(f"{problem}It is read as categories: leave it out of --factors, or store it as numbers.")
    if len(words) < len(cells):
        raise Refusal(f"{problem}Correct such cells in the file. A weight of 0 leaves a row out.")
    raise Refusal(f"{problem}Name another column, or leave --weights out.")


def square_table(table: pd.DataFrame, file: str) -> pd.DataFrame:
    """A matrix as it was read, without its column of names, and with both of its triangles."""
    if table.shape[1] == len(table) + 1 and not holds_numbers(table.iloc[:, 0]):
        table = table.set_index(table.columns[0])
    table = mirrored(table, file)
    if len(table) != table.shape[1]:
        raise Refusal(
            f"--matrix needs a square table, but {file} has {len(table):,} rows and {table.shape[1]:,} columns. "
            "For raw data leave --matrix out."
        )
    return table


def _too_few(table: pd.DataFrame | None, faults: Sequence[Advice], needs: Needs) -> str:
    """A sentence if the remedies would leave the method too few columns."""
    if table is None:
        return ""
    left = table.columns.difference([*_dropped(faults), needs.weights], sort=False).size
    if left >= needs.least_columns:
        return ""
    return (
        f"Too few usable columns would remain: {left}, and this method needs {needs.least_columns}. "
        "Check how the file is read."
    )


def _read(path: Path, settings: dict[str, Any], needs: Needs, pass_on_warnings: bool = False) -> Reading:
    doubts: list[Advice] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            table = read_table(path, **settings)
    except Refusal as refusal:
        if not all(advice.remedy and advice.columns for advice in refusal.advice):
            raise
        if pass_on_warnings:
            for guess in refusal.cautions:
                warn(guess)
        return Reading(None, list(refusal.advice))
    finally:
        for warning in caught:
            if isinstance(warning.message, NotQualitative):  # Nobody is there to look before the result is printed.
                doubts += warning.message.advice
            elif pass_on_warnings:
                warn(warning.message)
    return Reading(table, doubts) if needs.matrix else _screened(table, doubts, needs)


def _screened(whole: pd.DataFrame, doubts: list[Advice], needs: Needs) -> Reading:
    """With the ``doubts`` of the reader, and one fault for each other column that the method cannot use."""
    table = whole
    if needs.weights is not None and needs.weights in table:
        weights = table[needs.weights]
        table = table.drop(columns=needs.weights)
        # Leaving out the weights would settle nothing. What else is wrong with them, the method says.
        doubts = [advice for advice in doubts if needs.weights not in _dropped([advice])]
        if holds_numbers(weights) and (weights > 0).sum() > 1:
            table = table.loc[(weights > 0).to_numpy(dtype=bool, na_value=False)]
    if len(table) < 2:  # Every column is constant, but the fault is the lack of rows.
        return Reading(whole, doubts)
    faults = doubts + table_faults(_without(table, doubts), "The table", needs.must_vary)
    table = _without(table, faults)
    counts = table.count().to_numpy()
    faults += fault(Cause.EMPTY, table.columns[counts == 0], "")
    if len(table) >= needs.least_values:
        faults += fault(Cause.TOO_FEW_VALUES, table.columns[(counts > 0) & (counts < needs.least_values)], "")
    if needs.numbers_only:
        table = _without(table, faults)
        usable = numeric_mask(table)
        if needs.ordinal:
            usable |= np.array([getattr(dtype, "ordered", dtype.kind == "b") for dtype in table.dtypes], dtype=bool)
        faults += fault(Cause.QUALITATIVE, table.columns[~usable], "")
    unpaired = unpaired_columns(_without(table, faults)) if needs.pairwise else []
    if unpaired:
        problem = f"a correlation is lacking for {quoted(unpaired, len(unpaired))} ({WITHOUT_PAIR})"
        faults.append(_dropping(Advice.of(problem, columns=tuple(unpaired))))
    if not needs.complete_rows:
        return Reading(whole, faults)
    constants, gaps = _lost_with_incomplete_rows(_without(table, faults))
    return Reading(whole, faults + constants, gaps)


def _lost_with_incomplete_rows(table: pd.DataFrame) -> tuple[list[Advice], str]:
    """The faults of the columns that are constant in the complete rows, and sentences that give the cause."""
    complete = table.dropna()
    constants = table_faults(complete, "The table") if 1 < len(complete) < len(table) else []
    if not constants:
        return [], ""
    gaps = (
        f"Only {len(complete):,} of {len(table):,} rows are complete. This method uses no others, "
        f"and in these there is no variation in {quoted(_dropped(constants))}. "
        "To keep the rows with missing values, use --method hclustvar."
    )
    if 2 * len(complete) >= len(table):
        return constants, gaps
    # Most rows are lost, which leaving out the constants would not mend.
    missing = table.isna().sum().sort_values(ascending=False, kind="stable")
    return [], f"{gaps} The columns with most missing values are {quoted(missing[missing > 0].index[:3])}."


def _without(table: pd.DataFrame, faults: Sequence[Advice]) -> pd.DataFrame:
    faulty = table.columns.isin([column for advice in faults for column in advice.columns])
    return table.loc[:, ~faulty] if faulty.any() else table


def _dropping(advice: Advice) -> Advice:
    return replace(advice, remedy=(Argument("drop", list(advice.columns)),))


def _dropped(faults: Sequence[Advice]) -> list[Any]:
    """The columns that the remedies leave out."""
    drops = [argument.value for advice in faults for argument in advice.remedy if argument.name == "drop"]
    return list(dict.fromkeys(column for value in drops for column in (value if isinstance(value, list) else [value])))


def _other_remedies(faults: Sequence[Advice]) -> list[Argument]:
    """The remedies for the columns that stay."""
    dropped = set(_dropped(faults))
    kept = [advice for advice in faults if not dropped.issuperset(advice.columns)]
    return [argument for advice in kept for argument in advice.remedy if argument.name != "drop"]


def _settled(settings: dict[str, Any], faults: Sequence[Advice]) -> dict[str, Any]:
    """The settings, as they would be with the remedies added to the command."""
    settled = settings | {"drop": [*settings["drop"], *_dropped(faults)]}
    for argument in _other_remedies(faults):
        value = argument.value
        if isinstance(settled.get(argument.name), list):
            value = [*settled[argument.name], *(value if isinstance(value, list) else [value])]
        settled[argument.name] = value
    return settled


def _easy_to_type(column: Any, names: pd.Index | None) -> Any:
    """A column's name; or its number if the name has a line break or the like, which shells quote differently."""
    if names is None or printable(column) == str(column) or column not in names:
        return column
    number = names.tolist().index(column) + 1
    return column if str(number) in names else number


def _remedy(faults: Sequence[Advice], names: pd.Index | None) -> str:
    """Sentences that end with the options, so that the rest of the line can be pasted."""
    dropped = [_easy_to_type(column, names) for column in _dropped(faults)]
    others = _other_remedies(faults)
    options = " ".join(map(as_options, [*others, Argument("drop", dropped)])).strip()
    sentences = []
    if any(advice.cause is Cause.ONE_VALUE_AND_BLANKS for advice in faults):
        sentences.append('If a blank means "no", as under a tick box, write that in the file.')
    if any(advice.cause in DOUBTS for advice in faults):
        sentences.append("Text that really holds categories can be kept with --factors.")
    if others:
        return " ".join([*sentences, f"If those cells stand for missing values, add {options}"])
    return " ".join([*sentences, f"Leave them out with {options}"])
