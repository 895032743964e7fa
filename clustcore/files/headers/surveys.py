"""Headers of two or three rows, as survey tools and pandas export them."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import TypeAlias

from clustcore.files.cell_values import is_number, is_text

Row: TypeAlias = tuple[int, list[str]]

QUALTRICS_FIELDS = {
    "startdate", "enddate", "recordeddate", "responseid", "ipaddress", "durationinseconds", "userlanguage",
    "distributionchannel", "progress", "finished",
}  # fmt: skip
MONKEY_FIELDS = {"respondentid", "collectorid"}
MONKEY_ANSWERS = {"Response", "Open-Ended Response"}


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()


def _is_import_row(cells: list[str]) -> bool:
    return any(re.match(r"""\{\s*["']ImportId["']""", cell) for cell in cells[:20])


def _distinct(names: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    taken, result = set(names), []
    for name in names:
        seen[name] += 1
        new = name
        if name and seen[name] > 1:
            while (new := f"{name} ({seen[name]})") in taken:
                seen[name] += 1
        result.append(" ".join(new.split()))
    return result


def _joined(questions: list[str], items: list[str]) -> list[str]:
    """A question stands above the first of its items only."""
    names, question = [], ""
    for above, item in zip(questions, items):
        question = above or question
        parts = [question if above or item else "", "" if item in MONKEY_ANSWERS else item]
        names.append(" - ".join(filter(None, parts)))
    return _distinct(names)


def _numeric(cells: Sequence[str]) -> bool:
    return any(map(is_number, cells)) and not any(map(is_text, cells))


def _qualtrics(rows: list[Row], say: Callable[[str], None] | None) -> tuple[list[str], int] | None:
    names, second = rows[0][1], rows[1][1]
    imports = [place for place, (_, cells) in enumerate(rows[1:3], start=2) if _is_import_row(cells)]
    count = imports[0] if imports else 2
    if names[0] == "V1" and _key(second[0]) == "responseid":  # The older layout numbers its own fields.
        return _distinct([text if re.fullmatch(r"V\d+", name) else name for name, text in zip(names, second)]), count
    if imports or any(
        _key(a) == _key(b) and _key(a) in QUALTRICS_FIELDS for a, b in zip(names[:20], second) if names != second
    ):
        return _distinct(names), count
    if say is None or len(rows) < 4:
        return None
    questions = [j for j, name in enumerate(names[:200]) if re.match(r"Q(ID)?\d", name)]
    below = [[cells[j] for _, cells in rows[2:]] for j in questions]
    worded = all(is_text(second[j]) and second[j] not in cells for j, cells in zip(questions, below))
    if len(questions) > 1 and worded and any(_numeric(cells) or 2 * len(set(cells)) <= len(cells) for cells in below):
        say(
            f"Line {rows[1][0]} was skipped as the wording of the questions: {second[questions[0]]!r}. "
            f"Pass skip=[{rows[1][0]}] if it is, or header={rows[0][0]} if it is data."
        )
        return _distinct(names), 2
    return None


def _two_levels(rows: list[Row], say: Callable[[str], None] | None) -> tuple[list[str], int] | None:
    (top, questions), (number, items) = rows[:2]
    if not any(items):
        return None
    own_fields = [item for question, item in zip(questions[:5], items) if _key(question) in MONKEY_FIELDS]
    answers = [j for j, item in enumerate(items) if item in MONKEY_ANSWERS and questions[j]]
    recurring = any(cells[j] in MONKEY_ANSWERS for j in answers for _, cells in rows[2:])
    if (own_fields and not any(own_fields)) or (answers and not recurring and not (all(items) and all(questions))):
        return _joined(questions, items), 2
    gaps = [j for j, question in enumerate(questions) if j and not question and items[j]]
    if say is None or not gaps or not questions[0] or items[0] or not any(questions[1:]):
        return None
    if all(is_text(items[j]) and all(cells[j] != items[j] for _, cells in rows[2:]) for j in gaps):
        say(f"Lines {top} and {number} were joined into one header. If only one has the names, pass it as header=.")
        return _joined(questions, items), 2
    return None


def _spread(cells: list[str]) -> list[str]:
    """A merged heading stands above the first of its columns only."""
    heading = ""
    return [heading := cell or heading for cell in cells]


def _is_level(cells: list[str], body: list[list[str]], unlabelled: bool) -> bool:
    """Whether a row holds headings. Under an empty corner they may be numbers, such as years."""
    if unlabelled and not cells[0] and all(row[0] for row in body):
        return any(cells)
    columns = [(cell, column) for cell, column in zip(cells, zip(*body)) if cell]
    return not any(map(is_number, cells)) and any(is_text(cell) and _numeric(column) for cell, column in columns)


def _stacked(rows: list[Row], say: Callable[[str], None] | None) -> tuple[list[str], int] | None:
    """Levels of headings that tell the columns apart only together, as pandas writes a MultiIndex."""
    table = [cells for _, cells in rows]

    def repeats(cells: list[str]) -> bool:
        return len(set(filter(None, cells))) < len(cells) - cells.count("")

    if say is None or not (repeats(table[0]) or (not all(table[0][1:]) and repeats(table[1]))):
        return None
    body = table[4:] or table[-1:]  # Below any header.
    for count in range(2, min(5, len(table))):
        if not _is_level(table[count - 1], body, not table[0][0]):
            return None
        levels = [*map(_spread, table[: count - 1]), table[count - 1]]
        names = [" - ".join(filter(None, parts)) for parts in zip(*levels)]
        if repeats(names):
            continue
        say(
            f"Lines {rows[0][0]} to {rows[count - 1][0]} were joined into one header. "
            "If only one has the names, pass it as header=."
        )
        labels = table[count][: max(1, names.count(""))]
        if all(map(is_text, labels)) and not any(table[count][len(labels) :]):  # The heading of the row names.
            return [*labels, *names[len(labels) :]], count + 1
        if all(cells[0] == str(k) for k, cells in enumerate(table[count:])):  # Above these stand the levels' names.
            names[0] = ""
        return names, count
    return None


def survey_header(rows: list[Row], say: Callable[[str], None] | None) -> tuple[list[str], int] | None:
    """The names and the number of header rows, if these rows of equal length start an export.

    Where the tool left no mark of its own, a guess is made only if it can be reported through ``say``.
    """
    return (_qualtrics(rows, say) or _two_levels(rows, say) or _stacked(rows, say)) if len(rows) > 1 else None
