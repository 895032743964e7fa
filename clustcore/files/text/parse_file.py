"""A short cut for a large, regular text file: pandas reads it from the disk, which it can do on several cores.

The bytes are checked first. Anything that would need a word or a repair sends the file the usual way, through records.
"""

from collections.abc import Collection, Iterator
from itertools import islice
from typing import BinaryIO

import numpy as np
import pandas as pd

from clustcore.files.headers.layout import TablePlan
from clustcore.files.headers.totals import SUMMARY
from clustcore.files.records import BETWEEN, NOTHING, STORED
from clustcore.files.text.delimited import TextFile
from clustcore.files.text.parse_records import BLOCK, Findings, TypeGuess, read_csv


def _blocks(file: BinaryIO) -> Iterator[bytes]:
    while block := file.read(BLOCK):
        rest = file.readline()
        yield b"".join([b"\n", block, rest, b"" if (rest or block).endswith(b"\n") else b"\n"])


def _lone_return(block: bytes) -> bool:
    if b"\r" not in block:
        return False
    data = np.frombuffer(block, np.uint8)
    return bool(((data[:-1] == ord("\r")) & (data[1:] != ord("\n"))).any())


def _quotes_are_simple(block: bytes, sep: int) -> bool:
    """Whether each pair of quotes wraps one whole cell, with no separator or line break in it."""
    if b'"' not in block:
        return True
    data = np.frombuffer(block, np.uint8)
    places = np.flatnonzero((data == ord('"')) | (data == sep) | (data == ord("\n")))
    quotes = np.flatnonzero(data[places] == ord('"'))
    if len(quotes) % 2 or (quotes[1::2] - quotes[::2] != 1).any():
        return False
    opening, closing = places[quotes[::2]], places[quotes[1::2]]
    before, after = data[opening - 1], data[closing + 1]
    whole = ((before == sep) | (before == ord("\n"))) & ((after == sep) | (after == ord("\n")) | (after == ord("\r")))
    return bool(whole.all()) and not (data[closing - 1] == ord("\\")).any()


def _ordinary_rows(block: bytes, sep: str, layout: TablePlan, headers: tuple[str, ...]) -> int:
    """The number of rows; 0 if one may be ragged, empty, a note, a total or a header."""
    data = np.frombuffer(block, np.uint8)
    breaks, seps, gaps = np.flatnonzero(data == ord("\n")), data == ord(sep), layout.width - 1
    # Sums of bytes are quick but wrap at 256. With the right total, a row that slips by is too long for pandas.
    counts = np.add.reduceat(seps.view(np.uint8), breaks[:-1], dtype=np.uint8)
    if (counts != gaps % 256).any() or np.count_nonzero(seps) != gaps * len(counts):
        return 0
    first = data[breaks[:-1] + 1]
    for row in np.flatnonzero((first - ord("0") >= 10) & (first != ord("-"))).tolist():
        start, end = int(breaks[row]) + 1, int(breaks[row + 1])
        record = block[start : min(end, start + 120)].decode(errors="ignore").replace('"', "").replace(sep, BETWEEN)
        if SUMMARY.match(record) or record.startswith(headers):
            return 0
    last = block[breaks[-2] : -1].decode().replace('"', "").replace(sep, BETWEEN)
    for row in np.flatnonzero((first <= ord('"')) | (first == ord(sep)) | (first > 127)).tolist():  # Perhaps empty.
        if not block[breaks[row] : breaks[row + 1]].decode().strip(NOTHING + sep + '"'):
            return 0
    return (len(breaks) - 1) * (BETWEEN in last.strip(NOTHING))


def parse_directly(
    file: TextFile, layout: TablePlan, sample: TypeGuess, text: Collection[int]
) -> tuple[pd.DataFrame, Findings] | None:
    """What `parse_records.parse` would return, or None if the file is not regular."""
    if (
        file.lines.source.compression
        or (file.lines.encoding, file.lines.errors) != ("utf-8", "strict")
        or file.sep not in ",;\t|"
        or file.sep == sample.mark
    ):
        return None
    findings, rows = Findings(layout.width, sample.mark, file.sep), 0
    headers = tuple(header[:12] for header in layout.repeats)
    with file.lines.source.path.open("rb") as stream:
        top = list(islice(stream, layout.start - 1))
        spaced = any(not line.strip(b'" \r\n' + file.sep.encode()) for line in top[layout.above :])
        if spaced or _lone_return(b"".join(top)) or any(line >= layout.start for line in file.lines.skip):
            return None
        for block in _blocks(stream):
            is_text = b"\0" not in block and STORED.encode() not in block
            plain = is_text and not _lone_return(block) and _quotes_are_simple(block, findings.sep)
            if not plain or not (count := _ordinary_rows(block, file.sep, layout, headers)):
                return None
            rows += count
            findings.inspect(block)
    try:
        frame = read_csv(str(file.lines.source.path), sample, text, False, sep=file.sep, skiprows=layout.start - 1)
    except ValueError:  # pandas may count the lines above the data in another way.
        return None
    return (frame, findings) if frame.shape == (rows, layout.width) else None
