"""Headers of two or three rows, as survey tools and pandas export them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from clustcore.base.advice import Argument, Wording
from clustcore.base.checks import quoted
from clustcore.columns.repeated_names import distinct_names
from clustcore.columns.tool_fields import SOSCI, tool_fields
from clustcore.files.cell_values import is_number, is_text
from clustcore.files.headers.evidence import Row, filled, weigh
from clustcore.files.records import Say, lines_named

QUALTRICS_FIELDS = {
    "startdate", "enddate", "recordeddate", "responseid", "ipaddress", "durationinseconds", "userlanguage",
    "distributionchannel", "progress", "finished",
}  # fmt: skip
SOSCI_NUMBERS = {"CASE", "LASTPAGE", "MAXPAGE", "MISSING", "TIME_SUM"}
MONKEY_FIELDS = {"respondentid", "collectorid"}
MONKEY_ANSWERS = {"Response", "Open-Ended Response"}


class Header(NamedTuple):
    names: list[str]
    n_rows: int
    joined: bool = True  # Otherwise the rows after the first only describe the columns.
    marked: bool = False  # Whether a survey tool left its own mark on it.
    worded: bool = False  # Whether it has the form of Qualtrics: short names, then their wording.


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()


def is_import_row(cells: list[str]) -> bool:
    return any(re.match(r"""\{\s*["']ImportId["']""", cell) for cell in cells[:20])


def _distinct(names: list[str]) -> list[str]:
    numbered = distinct_names(names, in_brackets=True)
    return [" ".join(new.split()) if name else "" for name, new in zip(names, numbered)]


def _joined(questions: list[str], items: list[str]) -> list[str]:
    """A question stands above the first of its items only."""
    names = []
    question = ""
    for above, item in zip(questions, items):
        question = above or question
        parts = [question if above or item else "", "" if item in MONKEY_ANSWERS else item]
        names.append(" - ".join(filter(None, parts)))
    return _distinct(names)


def _numeric(cells: Sequence[str]) -> bool:
    return any(map(is_number, cells)) and not any(map(is_text, cells))


def _qualtrics(rows: list[Row]) -> Header | None:
    names = rows[0][1]
    second = rows[1][1]
    imports = [place for place, (_, cells) in enumerate(rows[1:3], start=2) if is_import_row(cells)]
    count = imports[0] if imports else 2
    if names[0] == "V1" and _key(second[0]) == "responseid":  # The older layout numbers its own fields.
        worded = [text if re.fullmatch(r"V\d+", name) else name for name, text in zip(names, second)]
        return Header(_distinct(worded), count, marked=True, worded=True)
    if imports:
        return Header(_distinct(names), count, joined=False, marked=True, worded=True)
    body = [cells for _, cells in rows[2:]]
    # Qualtrics words its own fields by spelling out their names: "Start Date" below "StartDate".
    spelled_out = [_key(name) for name, wording in zip(names[:20], second) if _key(name) == _key(wording)]
    fields = [key for key in spelled_out if key in QUALTRICS_FIELDS]
    questions = [j for j, name in enumerate(names[:200]) if re.match(r"Q(ID)?\d", name)]
    if names == second or not (fields or questions) or not weigh(second, body).may_be_names:
        return None
    if len(fields) > 1:
        return Header(_distinct(names), 2, joined=False, marked=True, worded=True)
    columns = [[cells[j] for cells in body] for j in questions]
    all_worded = all(is_text(second[j]) and second[j] not in cells for j, cells in zip(questions, columns))
    closed = any(_numeric(cells) or 2 * len(set(cells)) <= len(cells) for cells in columns)
    words_the_questions = len(questions) > 1 and len(body) > 1 and all_worded and closed
    if words_the_questions or (fields and weigh(second, body).headings):
        return Header(_distinct(names), 2, joined=False, marked=bool(fields), worded=True)
    return None


def is_sosci_wording(names: list[str], second: list[str]) -> bool:
    """Whether there is text below each of the fields in which SoSci Survey writes numbers."""
    below = [cell for name, cell in zip(names, second) if name in SOSCI_NUMBERS]
    return bool(below) and all(map(is_text, below)) and SOSCI in tool_fields(names).values()


def _sosci(rows: list[Row]) -> Header | None:
    names = rows[0][1]
    if len(rows) < 3 or not is_sosci_wording(names, rows[1][1]) or is_sosci_wording(names, rows[2][1]):
        return None
    return Header(names, 2, joined=False, marked=True)


def _two_levels(rows: list[Row]) -> Header | None:
    questions = rows[0][1]
    items = rows[1][1]
    body = [cells for _, cells in rows[2:]]
    own_fields = [item for question, item in zip(questions[:5], items) if _key(question) in MONKEY_FIELDS]
    answers = [j for j, item in enumerate(items) if item in MONKEY_ANSWERS and questions[j]]
    gaps = [j for j, question in enumerate(questions) if j and not question and items[j]]
    if not any(items) or not (own_fields or answers or gaps):
        return None
    evidence = weigh(items, body)
    recurring = any(cells[j] in MONKEY_ANSWERS for j in answers for cells in body)
    answered = bool(answers) and not recurring and evidence.may_be_names
    has_own_fields = bool(own_fields) and not any(own_fields)
    if has_own_fields and (answered or gaps or (evidence.headings and not evidence.values)):
        return Header(_joined(questions, items), 2, marked=True)
    if answered and not (all(items) and all(questions)):
        return Header(_joined(questions, items), 2, marked=True)
    if not gaps or not questions[0] or items[0] or not any(questions[1:]) or not evidence.may_be_names:
        return None
    if all(is_text(items[j]) and all(cells[j] != items[j] for cells in body) for j in gaps):
        return Header(_joined(questions, items), 2)
    return None


def _spread(cells: list[str]) -> list[str]:
    """A merged heading stands above the first of its columns only."""
    spread = cells[:1]
    for cell in cells[1:]:
        spread.append(cell or spread[-1])
    return spread


def _joined_levels(table: list[list[str]]) -> list[str]:
    levels = [*map(_spread, table[:-1]), table[-1]]
    return [" - ".join(filter(None, parts)) for parts in zip(*levels)]


def _is_level(cells: list[str], body: list[list[str]], unlabelled: bool) -> bool:
    """Whether a row holds headings. Under an empty corner they may be numbers, such as years."""
    if unlabelled and not cells[0] and all(row[0] for row in body):
        return any(cells)
    columns = [(cell, column) for cell, column in zip(cells, zip(*body)) if cell]
    return not any(map(is_number, cells)) and any(is_text(cell) and _numeric(column) for cell, column in columns)


def _stacked(rows: list[Row]) -> Header | None:
    """Levels of headings that tell the columns apart only together, as pandas writes a MultiIndex."""
    table = [cells for _, cells in rows]

    def repeats(cells: list[str]) -> bool:
        return len(set(filter(None, cells))) < filled(cells)

    if not (repeats(table[0]) or (not all(table[0][1:]) and repeats(table[1]))):
        return None
    body = table[4:] or table[-1:]  # Below any header.
    for count in range(2, min(5, len(table))):
        if not _is_level(table[count - 1], body, not table[0][0]):
            return None
        names = _joined_levels(table[:count])
        if repeats(names):
            continue
        labels = table[count][: max(1, names.count(""))]
        if all(map(is_text, labels)) and not any(table[count][len(labels) :]):  # The heading of the row names.
            return Header([*labels, *names[len(labels) :]], count + 1)
        if all(cells[0] == str(k) for k, cells in enumerate(table[count:])):  # Above these stand the levels' names.
            names[0] = ""
        return Header(names, count)
    return None


def padded_rows(rows: list[Row], width: int) -> list[Row]:
    return [(number, (cells + [""] * width)[:width]) for number, cells in rows]


def survey_header(rows: list[Row], width: int, *, guess: bool) -> Header | None:
    """The header, if these rows start an export. Without ``guess``, only one that bears its tool's mark."""
    if len(rows) < 2:
        return None
    padded = padded_rows(rows, width)
    header = _qualtrics(padded) or _sosci(padded) or _two_levels(padded) or _stacked(padded[:30])
    return header if header and (guess or header.marked) else None


def stated_header(rows: list[Row], width: int, n_rows: int) -> Header:
    """A header that is known to take the first ``n_rows``."""
    header = survey_header(rows, width, guess=True)
    if header and header.n_rows == n_rows and (header.joined or header.worded):
        return header
    return Header(_joined_levels([cells for _, cells in padded_rows(rows[:n_rows], width)]), n_rows)


def report_header(header: Header, rows: list[Row], say: Say) -> None:
    lines = [number for number, _ in rows[: header.n_rows]]
    # A bare number leaves a tool's own rows in the header. A command can write a list of one only by repeating it.
    as_list = Wording(f"header=[{lines[0]}]", f"--header {lines[0]},{lines[0]}")
    first_only = as_list if header.marked else Argument("header", lines[0])
    if header.joined:
        say(
            f"Lines {lines[0]} {'and' if len(lines) == 2 else 'to'} {lines[-1]} were joined into one header. Pass ",
            Argument("header", lines),
            " if so, or ",
            first_only,
            " if only the first has the names.",
        )
    else:
        as_header = (Argument("header", lines), " or ") if header.worded else ()  # Any other rows would be joined.
        say(
            f"{lines_named(lines[1:])}: skipped as the wording of the questions, "
            f"{quoted(filter(None, rows[1][1]), 2)}. Pass ",
            *as_header,
            Argument("skip", lines[1:]),
            " if so, or ",
            first_only,
            " if it is data.",
        )
