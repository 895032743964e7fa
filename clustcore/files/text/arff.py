"""Weka's ARFF: declared attributes, and then rows of values with commas between them."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pandas as pd

from clustcore.base.advice import Argument, Refusal
from clustcore.files.records import NumberedRecord
from clustcore.files.text.lines import Lines

QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
ATTRIBUTE = re.compile(rf"(?i)@attribute\s+({QUOTED}|[^\s{{]+)\s*(.+)")
CELL = re.compile(rf"""\s*+({QUOTED}|[^,%'"][^,%]*+|)\s*+(,|%.*|$)""")
ESCAPES = {"n": "\n", "t": "\t", "r": "\r"}


def _statements(lines: Lines) -> Iterator[NumberedRecord]:
    for number, line in lines:
        line = line.strip()
        if line and not line.startswith("%"):
            yield number, line


def is_arff(lines: Lines) -> bool:
    start = "\n".join(line for _, line in islice(_statements(lines), 2))
    return bool(re.match(r"(?i)@(relation|attribute)\s.*\n@", start))


def _unquoted(word: str) -> str:
    if not word.startswith(("'", '"')):
        return word
    return re.sub(r"\\(.)", lambda escape: ESCAPES.get(escape[1], escape[1]), word[1:-1])


def _cells(number: int, text: str) -> list[str | None]:
    """None is missing."""
    cells = []
    place = 0
    while True:
        found = CELL.match(text, place)
        if found is None:
            raise Refusal.of(
                f"Line {number} of the ARFF file has a stray quote. Correct it, or pass ",
                Argument("skip", [number]),
                ".",
            )
        word = found[1].strip()
        cells.append(None if word in ("?", "") else _unquoted(word))
        if found[2] != ",":
            return cells
        place = found.end()


def _column(name: str, declared: NumberedRecord, cells: list[str | None]) -> pd.Series:
    number, kind = declared
    if kind.startswith("{"):
        levels = dict.fromkeys(filter(None, _cells(number, kind[1:].rpartition("}")[0])))
        strangers = [cell for cell in cells if cell is not None and cell not in levels]
        if strangers:
            raise ValueError(
                f"The ARFF attribute {name!r} has {strangers[0]!r}. Add it to the levels in line {number}."
            )
        return pd.Series(pd.Categorical(cells, categories=list(levels)))
    if not re.match("(?i)numeric|real|integer", kind):
        return pd.Series(cells)
    try:
        return pd.Series([np.nan if cell is None else float(cell) for cell in cells])
    except ValueError as error:
        raise ValueError(f"The ARFF attribute {name!r} is declared numeric ({error}). Correct the file.") from None


def read_arff(lines: Lines) -> pd.DataFrame:
    """Nominal attributes become categorical, with their levels in the declared order."""
    statements = _statements(lines)
    attributes: list[tuple[str, NumberedRecord]] = []
    for number, line in statements:
        if line.lower().startswith("@data"):
            break
        attribute = ATTRIBUTE.fullmatch(line)
        if attribute:
            attributes.append((_unquoted(attribute[1]), (number, attribute[2])))
    rows = []
    for number, line in statements:
        if line.startswith("{"):
            raise ValueError("Sparse ARFF cannot be read. Save the table from Weka as CSV.")
        cells = _cells(number, line)
        if len(cells) != len(attributes):
            raise Refusal.of(
                f"Line {number} has {len(cells)} cells, but the ARFF file declares {len(attributes)} attributes. "
                "Correct that line, or leave it out with ",
                Argument("skip", [number]),
                ".",
            )
        rows.append(cells)
    if not rows:
        raise ValueError("The ARFF file has no rows below @data.")
    columns = [_column(name, declared, list(cells)) for (name, declared), cells in zip(attributes, zip(*rows))]
    return pd.concat(columns, axis=1).set_axis([name for name, _ in attributes], axis=1)
