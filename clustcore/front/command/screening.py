"""Read a table for a method. The columns that it cannot use are left out, or refused at once with their remedies."""

import argparse
import warnings
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Advice, Cause, Caution, Refusal
from clustcore.base.arrays import Bools
from clustcore.base.checks import quoted, warn
from clustcore.columns.cells import encode, holds_dates, holds_numbers
from clustcore.columns.reading import Kind, columns_frame, read_columns
from clustcore.files.cell_values import is_number
from clustcore.files.read import read_table, row_numbers
from clustcore.front.command.kinds import kinds_of, reading_with_kinds
from clustcore.front.command.needs import Needs, column_faults, dropped_by, dropping, remedy_for, settled_by, too_few
from clustcore.front.command.options import reading_arguments
from clustcore.front.command.pairs import WITHOUT_PAIR, unpaired_columns
from clustcore.front.command.transposing import transposed
from clustcore.front.command.wording import list_of_faults
from clustcore.tables.factors import Alike, NotQualitative, suspicions
from clustcore.tables.matching import row_weights, rows_of
from clustcore.tables.prepared import prepared_frame
from clustcore.tables.triangles import mirrored

UNREADABLE = {
    Cause.COLLECTIONS: "lists or other collections",
    Cause.MIXED_MARKS: "mixed decimal marks",
    None: "its mark may be a decimal one or separate thousands: say which with --decimal",
}
REPEATED_NAME = "an earlier column has the same name: rename it in the file"
MOST_UNCLEAR = 3  # With more unclear marks, the doubt is about the whole file, and --decimal settles it.


@dataclass
class Screened:
    """One attempt to read the file. The ``table`` is empty if its ``faults`` stopped the reader."""

    table: pd.DataFrame
    faults: list[Advice] = field(default_factory=list)
    heard: list[Any] = field(default_factory=list)  # The reader's warnings that are still to be shown.
    refusal: Refusal | None = None  # The reader's.
    gaps: str = ""  # What to say if columns vary only in the rows that the method leaves out as incomplete.
    kinds: dict[Any, Any] = field(default_factory=dict)
    left_out: list[tuple[Any, str]] = field(default_factory=list)
    columns: pd.DataFrame | None = None  # How the columns were read, if that was done here.


def screened(path: Path, options: argparse.Namespace, needs: Needs) -> Screened:
    """The table of the file, with only such columns as the method can take."""
    settings = reading_arguments(options)
    if needs.leaves_out and needs.matrix:
        settings["drop"] = []  # A variable must lose its row too, which the method sees to.
    if needs.leaves_out and not needs.matrix:
        settings["number_repeats"] = True
    first = _attempt(path, settings, options, needs)
    if first.refusal is not None and not options.transpose:
        obeyed = reading_with_kinds(settings, options.kinds, first.refusal.columns)
        if obeyed != settings:
            settings = obeyed
            first = _attempt(path, settings, options, needs)
    while first.heard and not needs.leaves_out:
        warn(first.heard.pop(0))
    last = first
    faults = list(first.faults)
    gaps = first.gaps
    # The remedies are tried before they are offered: one can uncover a fault, such as a constant among codes.
    while faults:
        if sum(len(advice.columns) for advice in faults if advice.words == (UNREADABLE[None],)) > MOST_UNCLEAR:
            break
        try:
            last = _attempt(path, settled_by(settings, faults), options, needs)
        except ValueError:
            if needs.leaves_out:
                raise
            gentle = [advice for advice in faults if advice.columns and advice.remedy != dropping(advice).remedy]
            if not gentle:
                break
            faults = [dropping(advice) if advice in gentle else advice for advice in faults]
            continue
        gaps = last.gaps or gaps
        uncovered = [advice for advice in last.faults if advice not in faults]
        if not uncovered:
            break
        faults += uncovered
    if faults and not needs.leaves_out:
        # Numbers of columns count those that the user has dropped too, which the table no longer shows.
        names = pd.Index([]) if settings["drop"] or options.transpose else first.table.columns
        sentences = [list_of_faults(faults), gaps, too_few(last.table, faults, needs)]
        sentences.append(remedy_for(faults, names, options.transpose))
        raise Refusal(f"{path.name} has unusable columns: {' '.join(filter(None, sentences))}")
    if gaps:
        raise Refusal(f"{path.name}: {gaps}")
    if last.refusal is not None:
        raise last.refusal
    last.left_out += [(name, "dropped on request") for name in settings["drop"]]
    if not (needs.leaves_out and needs.matrix):
        last.left_out += [(name, "used as row names") for name in last.table.index.names if name is not None]
    last.left_out += [(name, str(advice)) for advice in faults for name in advice.columns]
    return last


def _attempt(path: Path, settings: dict[str, Any], options: argparse.Namespace, needs: Needs) -> Screened:
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            table = _turned_table(path, settings) if options.transpose else read_table(path, **settings)
    except Refusal as refusal:
        faults = _unreadable(refusal) if needs.leaves_out else refusal.advice
        if not all(advice.remedy and advice.columns for advice in faults):
            raise
        return Screened(pd.DataFrame(), list(faults), list(refusal.cautions), refusal=refusal)
    if isinstance(table.index, pd.RangeIndex) and table.attrs.get("skipped_rows") and not needs.matrix:
        table.index = pd.Index(row_numbers(table) - 1 + table.index.start)  # So that the scores line up with the file.
    kinds = kinds_of(options.kinds, [*table.columns, *settings["drop"]])
    kinds = {name: kind for name, kind in kinds.items() if name in table and name != needs.weights}
    heard = [part for warning in caught for part in _by_column(warning.message)]
    if not (needs.leaves_out or needs.matrix):
        heard += _on_tool_fields(table, path.name)
    found = Screened(table, heard=[said for said in heard if _still_matters(said, kinds, needs)], kinds=kinds)
    if needs.leaves_out or needs.matrix:
        return found
    # Nobody is there to look before the result is printed, so a doubt on a column is a fault.
    doubts = [advice for said in heard if isinstance(said, NotQualitative) for advice in said.advice]
    # Leaving out the weights would settle nothing. What else is wrong with them, the method says.
    judged = table.columns.difference([*kinds, needs.weights], sort=False)
    doubts = [advice for advice in doubts if judged.isin(advice.columns).any()]
    if kinds:
        _apply_reading(found, list(kinds))
    found.faults, found.gaps = column_faults(found.table, doubts, needs)
    return found


def _by_column(warning: Any) -> list[Any]:
    return [type(warning)(advice) for advice in warning.advice] if isinstance(warning, Alike) else [warning]


def _on_tool_fields(table: pd.DataFrame, file: str) -> list[Alike]:
    """The reader says nothing of a survey tool's fields, but this method would take their text for categories."""
    fields = [table[name] for name in table.attrs.get("tool_fields", ()) if name in table]
    texts = [field for field in fields if not (holds_numbers(field) or holds_dates(field) or field.dtype == "category")]
    return [caution for field in texts for caution in suspicions(field, file, *encode(field))]


def _still_matters(warning: Any, kinds: dict[Any, Any], needs: Needs) -> bool:
    """False for a warning of the reader that becomes a fault, that ``kinds`` settles, or that the reading repeats."""
    if not isinstance(warning, Caution) or not warning.columns:
        return True
    is_repeated = needs.leaves_out and not needs.matrix and warning.advice[0].cause is Cause.MISSING_CODE
    return not (isinstance(warning, NotQualitative) or is_repeated or kinds.keys() >= set(warning.columns))


def _turned_table(path: Path, settings: dict[str, Any]) -> pd.DataFrame:
    """The reader knows only the file's columns, so it drops only those that it cannot read."""
    for_reader: dict[str, Any] = settings | {"drop": []}
    while True:
        rest = [item for item in settings["drop"] if item not in for_reader["drop"]]
        try:
            table = read_table(path, **for_reader)
        except Refusal as refusal:
            faulty = set(map(str, [*refusal.columns, *dropped_by(refusal.advice)]))
            if faulty.isdisjoint(map(str, rest)):
                raise
            for_reader["drop"] += [item for item in rest if str(item) in faulty]
        else:
            return transposed(table, rest)


def _unreadable(refusal: Refusal) -> list[Advice]:
    """The reader's faults as columns to drop. The words of each are the reason for leaving it out."""
    return [
        dropping(replace(advice, words=(UNREADABLE.get(advice.cause, "unreadable"),)))
        if advice.columns
        else replace(advice, words=(REPEATED_NAME,), columns=advice.examples)
        for advice in refusal.advice
    ]


def _apply_reading(found: Screened, names: list[Any], rows: Bools | None = None) -> None:
    """Put these columns as they are read, as numbers or categories, in place of their cells."""
    table = found.table
    read = read_columns(table[names], found.kinds, rows=rows)
    found.heard += map(Caution, read.cautions)
    found.columns = columns_frame(read.names, read.readings)
    left_out = {name: one.reason for name, one in zip(names, read.readings) if one.kind == Kind.LEFT_OUT}
    found.left_out += left_out.items()
    columns = dict(table.items()) | dict(prepared_frame(read, table.index).items())
    kept = {name: cells.array for name, cells in columns.items() if name not in left_out}
    found.table = pd.DataFrame(kept, table.index)
    found.table.attrs = table.attrs


def keep_correlatable(found: Screened, weights: str | None) -> None:
    """Read every column as ``cluster`` would, and leave out those that lack a correlation with some other."""
    table = found.table
    rows = (
        np.ones(len(table), dtype=bool) if weights is None else row_weights(table[weights], rows_of(table, table)) > 0
    )
    _apply_reading(found, [name for name in table if name != weights], rows)
    factors = found.table.drop(columns=[weights], errors="ignore").select_dtypes("category")
    unordered = [name for name in factors if factors[name][rows].nunique() > 2]
    table = found.table.drop(columns=unordered)
    for name in factors.columns.drop(unordered):
        table[name] = table[name].cat.as_ordered()
    unpaired = unpaired_columns(table.loc[rows, table.columns != weights])
    found.table = table.drop(columns=unpaired)
    found.left_out += [(name, "categories have no correlation: leave --correlation out") for name in unordered]
    found.left_out += [(name, WITHOUT_PAIR) for name in unpaired]
    if np.count_nonzero(found.table.columns != weights) < 2:
        raise Refusal("Fewer than 2 columns have correlations. Leave --correlation out.")


def check_weights(table: pd.DataFrame, name: str | None) -> None:
    """Refuse a ``--weights`` that is no column of numbers."""
    if name is None:
        return
    if name not in table:
        raise Refusal(f"--weights names {name!r}, which is not among {quoted(table.columns, 10, whole=True)}.")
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
