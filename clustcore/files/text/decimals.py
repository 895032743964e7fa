"""The decimal mark of each column. A comma may also separate thousands, or the answers to a multiple choice."""

import re
from collections.abc import Iterable

from clustcore.base.advice import Advice, Argument, Cause, Refusal, refuse
from clustcore.files.cell_values import NUMBER, SPACERS, TextColumn, is_number
from clustcore.files.records import STORED, Say
from clustcore.tables.faults import fault

CHOICES = re.compile(r"([1-9]\d?)(?:,([1-9]\d?))?")


def may_be_choices(words: Iterable[str]) -> bool:
    """Whether each cell could be one answer, or two in the order of their codes."""
    found = (CHOICES.fullmatch(word.removeprefix(STORED)) for word in words)
    return all(pair and (not pair[2] or int(pair[1]) < int(pair[2])) for pair in found)


def _marked(column: TextColumn) -> str:
    return next((word for word in column.typed if "." in word or "," in word), "")


def _mixed_marks(column: TextColumn) -> list[Advice]:
    if column.marks or not all(map(is_number, column.typed)):
        return []
    examples = [next(word for word in column.typed if not form.fullmatch(word)) for form in NUMBER.values()]
    problem = f"Column {column.name!r} mixes decimal marks: {examples[0]!r} and {examples[1]!r}. "
    remedy = ("Correct the file, or pass ", Argument("drop", column.name), " or ", Argument("factors", column.name))
    return fault(Cause.MIXED_MARKS, [column.name], problem, *remedy, ".", examples=examples)


def _commas_prevail(commas: list[TextColumn], unsure: list[TextColumn]) -> bool:
    """Whether columns such as 1,5 outweigh those such as 1.234, which could each be something else.

    A multiple choice has some single answers, and a column of decimals has its point in most cells.
    """
    if any(all("," in word for word in column.typed) for column in commas):
        return True
    for column in unsure:
        cells = [column.cells[code] for code in column.codes]
        hundreds = any(word.isdecimal() and len(word) == 3 for word in column.typed)
        if not hundreds and 2 * sum("." in cell for cell in cells if cell) > len(cells) - cells.count(None):
            return False
    return True


def decimal_marks(columns: list[TextColumn], proven: set[str], sep: str | None, say: Say) -> list[str | None]:
    """A mark for each column, or None for text. ``proven`` are the marks of the file's other columns."""
    refuse(advice for column in columns for advice in _mixed_marks(column))
    settled = [column for column in columns if len(column.marks) == 1]
    proven = proven | {min(column.marks) for column in settled if not may_be_choices(column.words)}
    unsure = [column for column in columns if len(column.marks) == 2 and "." in _marked(column)]
    commas = [column for column in settled if column.marks == {","}]
    points = "." in proven or bool(unsure)
    if unsure and commas and "." not in proven and sep not in (",", None) and _commas_prevail(commas, unsure):
        proven, points = proven | {","}, False
    marks: list[str | None] = []
    for column in columns:
        if column.marks == {","}:
            marks.append(_comma_or_text(column, proven, points, sep, say))
        elif len(column.marks) == 2 and _marked(column):
            marks.append(_decimal_or_thousands(column, proven, points, bool(commas), sep, say))
        else:
            marks.append(max(column.marks, default=None))
    return marks


def _comma_or_text(column: TextColumn, proven: set[str], points: bool, sep: str | None, say: Say) -> str | None:
    start, name = f"Column {column.name!r} has {_marked(column)!r}", column.name
    ordered, point_file = may_be_choices(column.words), sep in (",", None)
    unordered = all(map(CHOICES.fullmatch, column.typed)) and points and sep == ","
    if unordered or (ordered and "," not in proven and (points or point_file)):
        say(
            f"{start}, which may be a list of choices, and is read as text. Pass ",
            Argument("factors", name),
            " if it is, or ",
            Argument("decimal", ","),
            " if it is a number.",
        )
        return None
    if ordered and 3 <= sum("," in word for word in column.words) < len(column.words):
        say(
            f"{start}, read as a number. If it is a list of choices, pass ",
            Argument("factors", name),
            "; if not, ",
            Argument("decimal", ","),
            ".",
        )
    return ","


def _decimal_or_thousands(
    column: TextColumn, proven: set[str], points: bool, commas: bool, sep: str | None, say: Say
) -> str:
    """For a column whose every mark has three digits after it, as in 1,234."""
    cell = _marked(column)
    own, other = (",", ".") if "," in cell else (".", ",")
    doubt = f"Column {column.name!r} has {cell!r}, whose mark may be a decimal one or separate thousands."
    if proven == {own} or (own == "." and not proven and sep != ";"):
        return own
    if proven == {other} and (own == "," or sep not in (",", None)):
        if not any(spacer in word for word in column.typed for spacer in SPACERS):
            say(
                f"{doubt} It is read as {cell.replace(own, '')}. Pass ",
                Argument("decimal", other),
                " if so, or ",
                Argument("decimal", own),
                ".",
            )
        return other
    if (own == "." and (proven or commas)) or (own == "," and commas and not points and sep == ";"):
        say(
            f"{doubt} It is read as a decimal one. Pass ",
            Argument("decimal", own),
            " if so, or ",
            Argument("decimal", other),
            ".",
        )
        return own
    raise Refusal.of(
        f"{doubt} Pass ", Argument("decimal", ","), " or ", Argument("decimal", "."), ".", columns=(column.name,)
    )
