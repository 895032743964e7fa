"""The numbered lines of a text file."""

import io
import re
from collections.abc import Collection, Iterator

from clustcore.base.advice import Argument, Refusal
from clustcore.files.compression import InputFile
from clustcore.files.records import STORED, NumberedRecord, head_of
from clustcore.files.text.encoding import find_encoding


class Lines:
    """The lines that are not skipped. Each iteration reads the file again, so that it is never all in memory."""

    def __init__(self, source: InputFile, encoding: str | None, skip: Collection[int]) -> None:
        self.source = source
        self.skip = skip
        self.stated_sep = ""  # Excel may name the separator in a first line of its own.
        self.encoding, self.errors = find_encoding(source, encoding)
        self.head = head_of(self)

    def __iter__(self) -> Iterator[NumberedRecord]:
        with self.source.open() as stream, io.TextIOWrapper(stream, self.encoding, self.errors) as text:
            for number, line in enumerate(text, start=1):
                line = line.rstrip("\n\0\x1a").lstrip("\ufeff")
                hint = number == 1 and re.fullmatch(r'(?i)"?sep=(.)"?[,;\t]*', line)
                if hint:
                    self.stated_sep = hint[1]
                elif number not in self.skip:
                    if "\0" in line:
                        raise Refusal.of(
                            f"Line {number} is not text. Correct it, or pass ", Argument("skip", [number]), "."
                        )
                    if STORED in line:  # Records have their own use for it, so it becomes its visible symbol.
                        line = line.replace(STORED, "\N{SYMBOL FOR START OF TEXT}")
                    yield number, line
