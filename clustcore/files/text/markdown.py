"""A table in Markdown, or in the like style of a database's console."""

import re
from itertools import pairwise

from clustcore.base.advice import Argument
from clustcore.files.records import BETWEEN, NumberedRecord, Say
from clustcore.files.text.lines import Lines

RULE = re.compile(r"(?=.*[|+])(?=\s*\||.*(?:---|:-|-:))[\s|+:]*+-[-\s|+:]*+")
BAR = re.compile(r"(?<!\\)\|")
EMPHASIS = re.compile(r"(\*\*|`)(.+)\1")


def markdown_header(lines: Lines) -> int | None:
    """The line of the names, if the first line with a bar has a rule below it."""
    for (number, line), (_, below) in pairwise(lines.head):
        if "|" in line and RULE.fullmatch(below):
            return number
        if "|" in line and "|" in below and not below.lstrip().startswith("|"):  # Text with bars between its cells.
            return None
    return None


def _record(line: str, framed: bool) -> str:
    line = line.strip()
    if framed:
        line = re.sub(r"^\||(?<!\\)\|$", "", line)
    cells = []
    for cell in BAR.split(line):
        cell = cell.strip().replace("\\|", "|")
        emphasised = EMPHASIS.fullmatch(cell)
        cells.append(emphasised[2] if emphasised else cell)
    return BETWEEN.join(cells)


def markdown_records(lines: Lines, header: int, say: Say) -> list[NumberedRecord]:
    """The names and rows of the table that starts at line ``header``, without the prose around it."""
    records: list[NumberedRecord] = []
    framed = False
    ended = False
    for number, line in lines:
        if number < header:
            continue
        if number == header:
            framed = line.lstrip().startswith("|")
        is_rule = RULE.fullmatch(line) and (len(records) == 1 or "---" in line)
        if is_rule:
            continue
        if "|" not in line:
            ended = True
        elif ended:
            say(
                f"The Markdown table ends at line {records[-1][0]}, so line {number} and the rest were not read. Pass ",
                Argument("skip", number - 1),
                " if the table that you want starts there.",
            )
            break
        else:
            records.append((number, _record(line, framed)))
    return records
