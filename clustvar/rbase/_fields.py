"""From text to fields, by the rules of R's ``scan``."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.checks import warn
from clustcore.files.limits import CELLS, Allowance
from clustcore.files.text.parse_records import ALWAYS_EXACT

MOST_WARNINGS = 10  # About quotes. Each counts the lines above it, so thousands would take minutes.
QUOTE_REMEDY = 'Correct the file, or pass quote="" if such signs are plain text.'


@dataclass(frozen=True)
class Dialect:
    """How a file is written. An empty ``sep`` stands for any white space."""

    sep: str
    quote: str
    comment: str
    dec: str
    na_strings: list[str]
    strip_white: bool
    blank_lines_skip: bool

    @cached_property
    def _doubts(self) -> Iterator[int]:
        return count()

    def _may_warn(self) -> bool:
        return next(self._doubts) < MOST_WARNINGS

    @cached_property
    def _special(self) -> re.Pattern[str]:
        return re.compile(f"[{re.escape(self.quote + self.comment)}\n]")

    @cached_property
    def _piece(self) -> re.Pattern[str]:
        """A quoted stretch, a plain one, or a single sign. Between separators, a quote opens anywhere."""
        inside = "{0}(?:[^{0}]++|{0}{0})*+{0}" if self.sep else r"{0}(?:[^{0}\\]++|\\.)*+{0}"
        quoted = "|".join(inside.format(re.escape(sign)) for sign in self.quote) or "(?!)"
        ends = re.escape((self.sep or " \t") + self.comment) + "\n"
        plain = f"[^{ends}{re.escape(self.quote)}]" + ("+" if self.sep else f"[^{ends}]*")
        return re.compile(f"({quoted})|({plain})|.", re.DOTALL)

    def records(self, text: str, start: int, header: bool = False) -> Iterator[tuple[list[str], int, int]]:
        """The fields of each row, with its start and end in a ``text`` that ends with a line break."""
        strip = self.strip_white or header
        while found := self._special.search(text, start):
            if found[0] != "\n":
                fields, end = self._with_quotes(text, start, strip)
            else:
                line, end = text[start : found.start()], found.end()
                fields = line.split(self.sep) if self.sep else re.findall("[^ \t]+", line)
                fields = [field.strip(" \t") for field in fields] if strip else fields
            if fields not in ([], [""]) or not self.blank_lines_skip:
                yield fields or [""], start, end
            elif header and text[start] in self.quote:
                yield [], start, end  # What write.csv puts above row names alone.
            start = end

    def _with_quotes(self, text: str, start: int, strip: bool) -> tuple[list[str], int]:
        fields, field, protected = [], "", 0
        for piece in self._piece.finditer(text, start):
            found = piece[0]
            if piece[1] and not self.sep:
                fields.append(re.sub(r"(?s)\\(.)", lambda pair: pair[0] if pair[1] == "\\" else pair[1], found[1:-1]))
            elif piece[1]:
                loose = field.strip() or text[piece.end()] not in self.sep + self.comment + " \n"
                if loose and ("\n" in found or self.sep in found) and self._may_warn():
                    warn(
                        f"Line {line_at(text, piece.start())} has a quote inside a field, so {found[:40]!r} "
                        f"was read as part of one value, as in R. {QUOTE_REMEDY}"
                    )
                field += found[1:-1].replace(found[0] * 2, found[0])
                protected = len(field)
            elif piece[2] and not self.sep:
                fields.append(found)
            elif piece[2]:
                field += found.lstrip(" \t") if strip and not field else found
            elif found in self.quote:
                line = line_at(text, piece.start())
                raise ValueError(f"Line {line} opens a quote ({found}) that is never closed. {QUOTE_REMEDY}")
            else:
                if self.sep:
                    fields.append(field[:protected] + field[protected:].rstrip(" \t") if strip else field)
                    field, protected = "", 0
                if found in ("\n", self.comment):
                    break
        end = text.index("\n", piece.start()) + 1
        if not self.sep and text.count("\n", start, end) > 1 and self._may_warn():
            warn(f"A quote on line {line_at(text, start)} joins several lines in one value, as in R. {QUOTE_REMEDY}")
        return fields, end

    def columns(self, text: str, start: int, width: int, nrows: int | None, fill: bool, flush: bool) -> list[Any]:
        """The text of each column, read row by row."""
        rows: list[list[str]] = []
        allowance = Allowance(len(text))
        for fields, begin, _ in self.records(text, start):
            if len(fields) > width and not flush and fields[width:] != [""]:
                raise ValueError(
                    f"Line {line_at(text, begin)} has {len(fields)} fields, but the table has {width} columns. "
                    "Correct the line, name every column in col_names, or pass flush=True to drop the extra fields."
                )
            if len(fields) < width and not fill:
                raise ValueError(
                    f"Line {line_at(text, begin)} has {len(fields)} of {width} fields. "
                    "Check sep, quote and comment_char, or pass fill=True to leave the rest blank."
                )
            if len(fields) < width:
                allowance.spend(CELLS, width - len(fields))
            rows.append(fields[:width] + [""] * (width - len(fields)))
            if len(rows) == nrows:
                break
        return list(np.array(rows, dtype=object).reshape(len(rows), width).T)

    def _is_regular(self, body: str, width: int) -> bool:
        """Whether pandas splits the text as R does: full rows, and quotes only around whole fields."""
        plain = self.blank_lines_skip and not self.strip_white and len(self.quote) < 2
        if not (plain and width > 1 and self.sep and (self.sep + self.quote + self.dec).isascii()):
            return False
        if self.quote:
            whole = "{0}(?<![^{1}\n]{0})(?:[^{0}]++|{0}{0})*+{0}(?![^{1}\n])"
            body = re.sub(whole.format(re.escape(self.quote), re.escape(self.sep)), "x", body)
        if any(sign in body for sign in self.quote + self.comment + "\ufeff"):
            return False
        return {line.count(self.sep) for line in body.split("\n") if line} == {width - 1}

    def columns_at_once(self, body: str, width: int, as_text: set[int]) -> list[Any] | None:
        """Each column as numbers or as text, by pandas' parser. None if its rules would differ from R's."""
        if not self._is_regular(body, width) or (self.sep in " \t" and re.search("(?m)^[ \t]+$", body)):
            return None
        if any(re.search(r"(?i)\d|inf", word) for word in self.na_strings):
            as_text = set(range(width))  # To pandas, "-9" would also stand for -9.0.
        data = body.encode()
        options: dict[str, Any] = {"sep": self.sep, "header": None, "keep_default_na": False, "low_memory": False}
        options |= {"quotechar": self.quote} if self.quote else {"quoting": 3}
        found: dict[Any, Any] = {}
        if guessed := [j for j in range(width) if j not in as_text]:
            numeric = {"decimal": self.dec, "na_values": ["", *self.na_strings]}
            numeric |= {} if ALWAYS_EXACT else {"float_precision": "round_trip"}
            table = pd.read_csv(io.BytesIO(data), usecols=guessed, **options, **numeric)
            found = {j: column.to_numpy() for j, column in table.items() if column.dtype.kind in "if"}
            found = {j: values for j, values in found.items() if not np.isnan(values).all()}
        if rest := [j for j in range(width) if j not in found]:
            table = pd.read_csv(io.BytesIO(data), usecols=rest, dtype=object, na_filter=False, **options)
            found |= {j: column.to_numpy() for j, column in table.items()}
        return [found[j] for j in range(width)]


def line_at(text: str, place: int) -> int:
    return text.count("\n", 0, place) + 1
