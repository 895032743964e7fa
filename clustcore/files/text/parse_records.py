"""Records through pandas' parser: plain numbers as numbers, and every other column as text."""

import csv
import io
import re
import warnings
from collections.abc import Collection, Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from clustcore.files.records import BETWEEN, NumberedRecord
from clustcore.files.text.decimals import may_be_choices

USUAL_MISSING = ["", "NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", ".", "?", "#N/A"]
BLOCK = 2**18
SMALL = 2**22  # Up to this many bytes, numbers are parsed to the last bit, which older pandas does slowly.
ALWAYS_EXACT = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)


class TypeGuess:
    """What the first rows say: the likely decimal ``mark``, the columns of ``text``, and those that ``prove`` it."""

    def __init__(
        self, records: list[NumberedRecord], width: int, decimal: str | None, sep: str | None, codes: list[str]
    ) -> None:
        rows = [cells for _, record in records if len(cells := record.split(BETWEEN)) == width]
        columns = ["\n".join(cells) + "\n" for cells in zip(*rows)]
        everything = "".join(columns[:200])
        commas, points = (len(re.findall(rf"(?m)^ *-?\d+[{mark}]\d+ *$", everything)) for mark in ",.")
        self.mark = mark = decimal or ("," if commas > points and sep != "," else ".")
        self.missing = USUAL_MISSING + codes
        number = rf"-?+(?!0\d)(?:\d++(?:[{mark}]\d*+)?+|[{mark}]\d++)(?:[eE][-+]?\d+)?"
        simple = re.compile(rf"(?a)(?: *+(?:{number} *+|{'|'.join(map(re.escape, self.missing))})\n)*+")
        proof = re.compile(rf"(?m)^ *-?(?![1-9]\d{{0,2}}[{mark}]\d{{3}} *$)\d*[{mark}]\d")
        self.text = {j for j, column in enumerate(columns) if not simple.fullmatch(column)}
        self.prove = {
            j
            for j, column in enumerate(columns)
            if j not in self.text and proof.search(column) and not (mark == "," and _may_be_choices(column))
        }


def _may_be_choices(column: str) -> bool:
    return may_be_choices(word for word in column.split() if word not in USUAL_MISSING)


class _Verbatim(dict[str, str]):
    """Gives a cell a trailing space, so that pandas takes none for missing. Equal cells share one string."""

    def __missing__(self, cell: str) -> str:
        return self.setdefault(cell, cell + " ")


class Findings:
    """What the bytes show and pandas' numbers do not. ``lossy`` are the columns in which it would lose something."""

    def __init__(self, width: int, mark: str, sep: str = BETWEEN) -> None:
        self.width, self.mark, self.sep = width, mark, ord(sep)
        self.lossy: set[int] = set()
        self.has_mark = self.has_tiny = False

    def inspect(self, block: bytes) -> None:
        """Look at whole rows, with a line break before the first and after each."""
        data = np.frombuffer(block, np.uint8)
        lossy = (data[:-2] <= ord('"')) | (data[:-2] == self.sep)
        lossy &= data[1:-1] == ord("0")
        lossy &= data[2:] - ord("0") < 10  # Leading zeros.
        if self.mark == ",":
            lossy |= data[1:-1] == ord(".")
        if lossy.any():
            starts = np.flatnonzero((data == self.sep) | (data == ord("\n")))
            self.lossy.update(((starts.searchsorted(np.flatnonzero(lossy), "right") - 1) % self.width).tolist())
        self.has_mark |= self.mark.encode() in block
        self.has_tiny |= not ALWAYS_EXACT and self.mark.encode() + b"000000000" in block


class _Feed(io.RawIOBase):
    """Rows as a binary file, inspected on the way."""

    def __init__(self, rows: Iterable[str], findings: Findings) -> None:
        self.blocks, self.rest, self.findings = self._blocks(rows), memoryview(b""), findings

    def _blocks(self, rows: Iterable[str]) -> Iterator[bytes]:
        block, size = [], 0
        for row in rows:
            block.append(row)
            size += len(row)
            if size > BLOCK:
                yield self._inspected(block)
                block, size = [], 0
        if block:
            yield self._inspected(block)

    def _inspected(self, rows: list[str]) -> bytes:
        block = "\n".join(["", *rows, ""]).encode()
        self.findings.inspect(block)
        return block[1:]

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self.rest = self.rest or memoryview(next(self.blocks, b""))
        size = min(len(buffer), len(self.rest))
        buffer[:size], self.rest = self.rest[:size], self.rest[size:]
        return size


def read_csv(file: Any, sample: TypeGuess, text: Collection[int], exact: bool, **settings: Any) -> pd.DataFrame:
    """Columns numbered from 0. Those in ``text`` come as they are written, with a space added."""
    if exact and not ALWAYS_EXACT:
        settings["float_precision"] = "round_trip"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)  # Such columns are read again, as text.
        return pd.read_csv(
            file,
            header=None,
            engine="c",
            compression=None,
            skip_blank_lines=False,
            skipinitialspace=True,
            decimal=sample.mark,
            keep_default_na=False,
            na_values=sample.missing,
            converters=dict.fromkeys(text, _Verbatim().__getitem__),
            **settings,
        )


def parse(
    rows: Iterable[str], width: int, sample: TypeGuess, text: Collection[int], exact: bool, only_text: bool = False
) -> tuple[pd.DataFrame, Findings]:
    findings, wanted = Findings(width, sample.mark), sorted(text) if only_text else None
    feed = io.BufferedReader(_Feed(rows, findings))
    return read_csv(feed, sample, text, exact, sep=BETWEEN, quoting=csv.QUOTE_NONE, usecols=wanted), findings
