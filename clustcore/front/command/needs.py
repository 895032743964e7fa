"""What a method asks of the columns, the faults of those that fail it, and the options that settle them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Advice, Argument, Cause
from clustcore.base.checks import quoted
from clustcore.columns.cells import holds_numbers
from clustcore.columns.written import SIGN
from clustcore.front.command.pairs import WITHOUT_PAIR, unpaired_columns
from clustcore.front.command.wording import as_options, printable
from clustcore.tables.faults import fault
from clustcore.tables.unusable import numeric_mask, table_faults

DOUBTS = (Cause.NUMBERS_AS_TEXT, Cause.IDENTIFIER)


@dataclass(frozen=True, kw_only=True)
class Needs:
    """What a method asks of the columns."""

    leaves_out: bool = False  # It reads the columns itself, and is never stopped by one.
    numbers_only: bool = False
    ordinal: bool = False  # Booleans and ordered factors count as numbers.
    must_vary: bool = True
    least_values: int = 1
    least_columns: int = 2
    complete_rows: bool = False  # Rows with a missing value are left out.
    pairwise: bool = False  # Each pair of columns needs a correlation, from the rows that have both.
    weights: str | None = None  # The column of weights. Rows without a positive one are left out.
    covariates: tuple[str, ...] = ()  # The columns to adjust for.
    key: Path | None = None  # A second input, with the user's own groups.
    matrix: bool = False  # The columns are those of a matrix, which has checks of its own.


def too_few(table: pd.DataFrame, faults: Sequence[Advice], needs: Needs) -> str:
    """A sentence if the remedies would leave the method too few columns."""
    if not table.shape[1]:
        return ""
    left = table.columns.difference([*dropped_by(faults), needs.weights], sort=False).size
    if left >= needs.least_columns:
        return ""
    return (
        f"Too few usable columns would remain: {left}, and this method needs {needs.least_columns}. "
        "Check how the file is read."
    )


def column_faults(table: pd.DataFrame, doubts: list[Advice], needs: Needs) -> tuple[list[Advice], str]:
    """The ``doubts`` of the reader, and one fault for each other column that the method cannot use; and the gaps."""
    if needs.weights is not None and needs.weights in table:
        weights = table[needs.weights]
        table = table.drop(columns=needs.weights)
        if holds_numbers(weights) and (weights > 0).sum() > 1:
            table = table.loc[(weights > 0).to_numpy(dtype=bool, na_value=False)]
    if len(table) < 2:  # Every column is constant, but the fault is the lack of rows.
        return doubts, ""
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
        faults.append(dropping(Advice.of(problem, columns=tuple(unpaired))))
    if not needs.complete_rows:
        return faults, ""
    constants, gaps = _lost_with_incomplete_rows(_without(table, faults))
    return faults + constants, gaps


def _lost_with_incomplete_rows(table: pd.DataFrame) -> tuple[list[Advice], str]:
    """The faults of the columns that are constant in the complete rows, and sentences that give the cause."""
    complete = table.dropna()
    constants = table_faults(complete, "The table") if 1 < len(complete) < len(table) else []
    if not constants:
        return [], ""
    gaps = (
        f"Only {len(complete):,} of {len(table):,} rows are complete. This method uses no others, "
        f"and in these there is no variation in {quoted(dropped_by(constants))}. "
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


def dropping(advice: Advice) -> Advice:
    return replace(advice, remedy=(Argument("drop", list(advice.columns)),))


def dropped_by(faults: Sequence[Advice]) -> list[Any]:
    """The columns that the remedies leave out."""
    drops = [argument.value for advice in faults for argument in advice.remedy if argument.name == "drop"]
    return list(dict.fromkeys(column for value in drops for column in (value if isinstance(value, list) else [value])))


def _other_remedies(faults: Sequence[Advice]) -> list[Argument]:
    """The remedies for the columns that stay."""
    dropped = set(dropped_by(faults))
    kept = [advice for advice in faults if not dropped.issuperset(advice.columns)]
    return [argument for advice in kept for argument in advice.remedy if argument.name != "drop"]


def settled_by(settings: dict[str, Any], faults: Sequence[Advice]) -> dict[str, Any]:
    """The settings, as they would be with the remedies added to the command."""
    settled = settings | {"drop": [*settings["drop"], *dropped_by(faults)]}
    for argument in _other_remedies(faults):
        value = argument.value
        if isinstance(settled.get(argument.name), list):
            value = [*settled[argument.name], *(value if isinstance(value, list) else [value])]
        settled[argument.name] = value
    return settled


def _easy_to_type(column: Any, names: pd.Index) -> Any:
    """A column's name; or its number if the name has a line break or the like, which shells quote differently."""
    if printable(column) == str(column) or column not in names:
        return column
    number = names.tolist().index(column) + 1
    return column if str(number) in names else number


def _are_amounts(cells: Sequence[str]) -> bool:
    return any(re.search(SIGN, cell) for cell in cells)


def remedy_for(faults: Sequence[Advice], names: pd.Index, is_transposed: bool) -> str:
    """Sentences that end with the options, so that the rest of the line can be pasted."""
    dropped = [_easy_to_type(column, names) for column in dropped_by(faults)]
    others = _other_remedies(faults)
    options = " ".join(map(as_options, [*others, Argument("drop", dropped)])).strip()
    sentences = []
    if any(advice.cause is Cause.ONE_VALUE_AND_BLANKS for advice in faults):
        sentences.append('If a blank means "no", as under a tick box, say so with --kinds NAME=yes/no.')
    if any(advice.cause is Cause.NUMBERS_AS_TEXT and _are_amounts(advice.examples) for advice in faults):
        sentences.append("Amounts and percentages can be read with --kinds NAME=number.")
    if any(advice.cause in DOUBTS for advice in faults):
        keeper = "--kinds NAME=category" if is_transposed else "--factors"
        sentences.append(f"Text that really holds categories can be kept with {keeper}.")
    if others:
        return " ".join([*sentences, f"If those cells stand for missing values, add {options}"])
    return " ".join([*sentences, f"Leave them out with {options}"])
