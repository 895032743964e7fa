"""``--key``: the user's own groups, from an edited ``memberships.csv`` or a file of columns and their groups."""

import csv
import io
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from clustcore.base.advice import Refusal
from clustcore.base.checks import quoted, warn
from clustcore.files.text.encoding import MARKS
from clustcore.front.command.outputs import as_text

COLUMN_HEADINGS = ("variable", "column", "item")
GROUP_HEADINGS = ("cluster", "group", "scale", "name")
NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?([eE][-+]?\d+)?", re.ASCII)
LARGEST = 2**26  # Bytes. A larger file is no key.

Line = tuple[int, list[str]]  # Its number, and its cells.


@dataclass
class KeyEntry:
    """One line of a key. ``group`` is a number, a name, or 0 for none; ``name`` is the cell under that heading."""

    line: int
    column: Any
    group: int | str
    name: str
    sign: float
    r2: float


def _refusal(path: Path, problem: str, line: int | None = None) -> Refusal:
    return Refusal(f"--key {path}{'' if line is None else f', line {line}'}: {problem}")


def _text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST + 1)
    except OSError as error:
        raise _refusal(path, f"{error.strerror}. Name a CSV file, such as an edited memberships.csv.") from None
    marked = next((encoding for mark, encoding in MARKS.items() if content.startswith(mark)), "utf-8")
    try:
        text = content.decode(marked)
    except UnicodeError:
        text = content.decode("cp1252", "replace")
        if "\0" not in text:
            warn(f"--key {path} is not UTF-8, and was read as cp1252. If names look wrong, save it as CSV UTF-8.")
    if "\0" in text or len(content) > LARGEST:
        raise _refusal(path, "this is no key in plain text. Save the key as CSV.")
    return text.removeprefix("\ufeff")


def _lines(path: Path, spellings: Collection[str]) -> list[Line]:
    """The lines that are not blank, split at the separator that reveals most names of columns."""
    text = _text(path)
    readings = []
    for separator in ",;\t":
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
        try:
            readings.append([(reader.line_num, cells) for cells in reader if "".join(cells).strip()])
        except csv.Error:
            raise _refusal(path, "a cell is too long. Close any open quote above it.", reader.line_num) from None

    def sense(lines: list[Line]) -> tuple[int, int]:
        split = [cells for _, cells in lines if len(cells) > 1]
        return sum(cell.strip() in spellings for cells in split for cell in cells[:2]), len(split)

    lines = max(readings, key=sense)
    if not sense(lines)[1]:
        raise _refusal(path, "each line needs a column and its group, as in q1,calm.")
    return lines


def _headings(first: list[str], spellings: Collection[str]) -> list[str] | None:
    """The first line's cells as headings, with ``variable`` among them; None if it is a line like the others."""
    words = [cell.strip().lower() for cell in first]
    has_group = any(word in GROUP_HEADINGS for word in words[1:])
    if first[0].strip() in spellings and not (has_group and words[0] in COLUMN_HEADINGS):
        return None
    place = next((place for place, word in enumerate(words) if word in COLUMN_HEADINGS), 0 if has_group else None)
    if place is None:
        return None
    words[place] = "variable"
    if len(words) == 2:
        words[1 - place] = "cluster"
    return words


def _unescaped(cell: str) -> str:
    return (cell[1:] if as_text(cell[1:]) == cell else cell).strip()


def _number(cell: str) -> float | None:
    return float(cell.replace(",", ".")) if NUMBER.fullmatch(cell) else None


def _entries(path: Path, spellings: dict[str, Any]) -> list[KeyEntry]:
    lines = _lines(path, spellings)
    headings = _headings(lines[0][1], spellings)
    body = lines if headings is None else lines[1:]
    headings = headings or ["variable", "cluster"]
    heading = next((word for word in GROUP_HEADINGS if word in headings), None)
    if heading is None:
        raise _refusal(path, "no column has the groups. Give one the heading cluster.", lines[0][0])
    entries: list[KeyEntry] = []
    listed_in: dict[Any, int] = {}
    for line, cells in body:
        if "".join(cells[len(headings) :]).strip():
            problem = f"there are over {len(headings)} cells. Quote a name that holds the separator, or give every "
            raise _refusal(path, problem + "column a heading, with variable and cluster among them.", line)
        row = dict.fromkeys([*headings, "name", "sign", "r2_own"], "") | dict(zip(headings, cells))
        spelled = row["variable"] if row["variable"] in spellings else row["variable"].strip()
        row = {word: _unescaped(cell) for word, cell in row.items()}
        number = _number(row[heading] or "0")
        if number is not None and (number < 0 or not number.is_integer()):
            raise _refusal(path, f"{row[heading]!r} is no group. Give a name, a whole number, or 0 for none.", line)
        name = "" if heading == "name" else row["name"]
        if spelled not in spellings:
            if number == 0 and not name:  # It would stand alone, so a table can do without it.
                continue
            known = quoted(dict.fromkeys(spellings.values()), 10, whole=True)
            hint = " If these are headings, write variable and cluster." if line == lines[0][0] else ""
            raise _refusal(path, f"{quoted([spelled], whole=True)} is not among the columns: {known}.{hint}", line)
        column = spellings[spelled]
        if listed_in.setdefault(column, line) != line:
            raise _refusal(path, f"{quoted([column])} is also on line {listed_in[column]}. Keep one of them.", line)
        group = row[heading] if number is None else int(number)
        entries.append(KeyEntry(line, column, group, name, _number(row["sign"]) or 0, _number(row["r2_own"]) or 0))
    return entries


def _names_of_numbers(path: Path, entries: list[KeyEntry]) -> dict[int, str]:
    """The name of each numbered group. Where a number and a name disagree, nothing says which was edited."""
    named: dict[int, KeyEntry] = {}
    for entry in entries:
        if isinstance(entry.group, str) or not entry.name:
            continue
        first = named.setdefault(entry.group, entry)
        if not entry.group or first.name != entry.name:
            clash = f"line {first.line} calls it {quoted([first.name])}" if entry.group else "that is no group"
            problem = f"{quoted([entry.column])} has cluster {entry.group} and the name {quoted([entry.name])}, but "
            raise _refusal(path, f"{problem}{clash}. Make them agree, or delete one of those two columns.", entry.line)
    numbers = sorted({entry.group for entry in entries if isinstance(entry.group, int)} - {0})
    return {number: named[number].name if number in named else f"cluster{number}" for number in numbers}


def read_key(path: Path, columns: Iterable[Any], dropped: Collection[Any] = ()) -> dict[str, list[Any]]:
    """The argument ``groups``, for a table with these ``columns``. Lines on the ``dropped`` ones are passed over.

    Each group begins with the column that its score is to rise with: the closest member of positive ``sign`` or,
    in a file without signs, the first.
    """
    columns = [*columns, *dropped]
    spellings = {spell(str(column)): column for spell in (str.strip, as_text, str) for column in columns}
    entries = [entry for entry in _entries(path, spellings) if entry.column not in dropped]
    numbered = _names_of_numbers(path, entries)
    order = [entry.group for entry in entries if isinstance(entry.group, str) and entry.group not in numbered.values()]
    order = list(dict.fromkeys(order))
    for number, name in numbered.items():  # Groups keep their numbers, and those with only a name fill the gaps.
        order.insert(min(number - 1, len(order)), name)
    groups: dict[str, list[KeyEntry]] = {name: [] for name in order}
    for entry in entries:
        if entry.group:
            groups[entry.group if isinstance(entry.group, str) else numbered[entry.group]].append(entry)
    if not groups:
        raise _refusal(path, "no column is in a group. Give some a name or a number, or leave --key out.")
    key = {}
    for name, members in groups.items():
        leader = max(members, key=lambda entry: (entry.sign, entry.r2))
        if leader.sign < 0:
            warn(f"--key has no positive sign in {quoted([name])}, so its score rises with {quoted([leader.column])}.")
        key[name] = [leader.column, *(entry.column for entry in members if entry is not leader)]
    return key
