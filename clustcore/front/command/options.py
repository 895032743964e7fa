"""The options that every command takes, and the arguments of `read_table` that they stand for."""

import argparse
import re
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from clustcore.base.checks import check_choice
from clustcore.base.writing import expanded
from clustcore.front.command import kinds
from clustcore.front.command.streams import show, tell
from clustcore.front.command.wording import flag, worded

READING = {
    "sep": "the separator",
    "decimal": "the decimal mark: . or ,",
    "encoding": "such as cp1250",
    "header": "the line of the names, from 1; several, such as 1,2; or False",
    "row_names": "the column of row names, or False",
    "sheet": "the sheet of a workbook",
    "name": "the table in an R file, or the file in a zip archive",
    "notes": "False to keep lines of one cell below the table as rows",
}
LISTS = {
    "na_values": "another spelling of missing",
    "factors": "a column to treat as qualitative",
    "drop": "a column to leave out; write --drop=-name if it starts with a dash",
    "literal": "a column in which NA is text, not missing",
}
OUT = (
    "write memberships.csv, scores.csv, report.html and a figure: all or, after an error, none; the input is never "
    "replaced, and outputs of an earlier run that this one does not write are removed"
)
SHIELD = "\0"  # No shell can pass this character. After it, argparse takes a word with a dash for a value.


class Parser(argparse.ArgumentParser):
    """The options that every command takes."""

    def __init__(self, package: str, description: str, program: str | None = None) -> None:
        super().__init__(prog=program or f"python -m {package}", description=description)
        self.package = package
        self.add_argument(
            "file",
            help="a table: text, a workbook, or a file of R, SPSS, Stata, SAS, Parquet or Feather; - for a pipe",
        )
        self.add_argument("-k", type=int, help="the number of clusters (default: the suggested one)")
        self.add_argument("--out", type=expanded, metavar="FOLDER", help=OUT)
        self.add_argument(
            "--kinds",
            type=lambda word: kinds.declaration(_unshielded(word)),
            action="append",
            default=[],
            metavar="NAME=KIND",
            help=kinds.HELP,
        )
        self.add_argument(
            "--transpose",
            action="store_true",
            help="each row of the file is a variable, such as a gene; columns of annotations, such as text among "
            "numbers or a Start, End or Length, are set aside with a warning; --drop may name rows or columns",
        )
        reading = self.add_argument_group("reading the file (detected unless given)")
        for name, text in READING.items():
            reading.add_argument(flag(name), help=text)
        for name, text in LISTS.items():
            reading.add_argument(
                flag(name),
                type=_unshielded,
                action="append",
                default=[],
                metavar="NAME",
                help=f"{text}; may be repeated",
            )
        reading.add_argument(
            "--na-in",
            nargs=2,
            type=_unshielded,
            action="append",
            default=[],
            metavar=("COLUMN", "CODE"),
            help="a spelling of missing in one column; may be repeated",
        )
        reading.add_argument(
            "--skip",
            type=_skipped,
            metavar="LINES",
            help="how many lines to leave out at the top, or which: 2,3 or 7-7",
        )

    def options(self, arguments: Sequence[str] | None) -> argparse.Namespace:
        """Parse these arguments, or those of the process."""
        return self.parse_args(_shielded(sys.argv[1:] if arguments is None else arguments))

    def say(self, kind: str, message: Any) -> None:
        """One line on standard error, with arguments spelled as options."""
        tell(f"{self.package}: {kind}: {worded(message)}")

    def exit(self, status: int = 0, message: str | None = None) -> NoReturn:
        show("", end="")  # Flushes --help and --version, whose reader may have left.
        super().exit(status, message)

    def error(self, message: str) -> NoReturn:
        self.say("error", message)
        sys.exit(2)


def _skipped(text: str) -> int | list[int]:
    if text.isdecimal():
        return int(text)
    if not re.fullmatch(r"(\d{1,9}(-\d{1,7})?(,|$))+", text):
        raise argparse.ArgumentTypeError(f"give a count such as 2, or lines such as 2,3 or 7-9, not {text!r}")
    spans = [part.split("-") for part in text.split(",") if part]
    return [line for span in spans for line in range(int(span[0]), int(span[-1]) + 1)]


def _shielded(arguments: Sequence[str]) -> list[str]:
    """Protect the values that argparse would misread: those of ``--na-in`` and ``--kinds``, and the name ``--``."""
    words = list(arguments)
    for place, word in enumerate(words):
        before = words[place - 1] if place else ""
        # argparse would take the file for one more declaration, so each gets the option to itself.
        is_another = kinds.is_declaration(word) and not word.startswith("--")
        if before == "--kinds" and kinds.is_declaration(word):
            words[place] = SHIELD + word
        elif (before.startswith("--kinds=") or (place > 1 and words[place - 2] == "--kinds")) and is_another:
            words[place] = f"--kinds={word}"
        elif word == "--na-in":
            values = slice(place + 1, place + 3)
            words[values] = [SHIELD + value for value in words[values]]
        elif word in (f"{flag(name)}=--" for name in LISTS):
            words[place] = word.replace("=", "=" + SHIELD)
    return words


def _unshielded(word: str) -> str:
    return word.removeprefix(SHIELD)


def reading_arguments(options: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments of `read_table`."""
    settings = {name: getattr(options, name) for name in (*READING, *LISTS, "skip")}
    settings["na_values"] = [*options.na_values, *({column: code} for column, code in options.na_in)]
    settings["notes"] = check_choice((options.notes or "true").lower(), "notes", ("true", "false")) == "true"
    for name in ("header", "row_names"):
        value = settings[name] or ""
        if value.lower() == "false":
            settings[name] = False
        elif value.isdecimal():
            settings[name] = int(value)
        elif name == "header" and re.fullmatch(r"\d+(,\d+)+", value):
            settings[name] = [int(line) for line in value.split(",")]
    return settings
