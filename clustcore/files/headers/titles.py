"""Lines above the table: titles, and comments."""

import re

from clustcore.base.advice import Argument
from clustcore.base.checks import quoted
from clustcore.files.cell_values import is_number, is_text
from clustcore.files.headers.evidence import Row, column_of, could_label_rows, filled, weigh
from clustcore.files.headers.surveys import survey_header
from clustcore.files.records import Say


def _names_in_comment(cells: list[str], width: int) -> list[str] | None:
    """One name for each column, if the comment has as many words or cells."""
    first = cells[0].lstrip("# ")
    as_cells = [first, *cells[1:]] if first else cells[1:]
    as_words = re.findall(r"[^,;\s]+", " ".join(as_cells))
    return next((names for names in (as_words, as_cells) if len(names) == width and any(map(is_text, names))), None)


def uncomment_names(rows: list[Row], width: int, say: Say) -> list[Row]:
    """NumPy writes the names as the last comment above its numbers: ``# a b c``, whatever separates the cells."""
    place = next((k for k, (_, cells) in enumerate(rows) if not cells[0].startswith("#")), 0)
    if not place:
        return rows
    number, cells = rows[place - 1]
    body = [below for _, below in rows[place : place + 20]]
    values = [cell for row in body for cell in row]
    if weigh(body[0], body[1:]).headings or not any(map(is_number, values)):
        return rows
    if len(cells) == width:
        if cells[0] == "#" and not could_label_rows(column_of(body, 0)):
            say(
                f"Line {number} was read as the names, with '#' as the first. Pass ",
                Argument("header", number),
                " if so, or ",
                Argument("header", False),
                " if it is a comment.",
            )
        if not re.match(r"# (?!of )", cells[0]) or any(map(is_text, values)):  # A heading, such as "# of rooms".
            return rows
    names = _names_in_comment(cells, width)
    if names is None:
        return rows
    rivals = [line for line, comment in rows[: place - 1] if _names_in_comment(comment, width)]
    if rivals:
        say(
            f"Line {number} was read as the names: {quoted(names, 3)}. Pass ",
            Argument("header", number),
            " if so, or ",
            Argument("skip", [number]),
            " if a comment above it has them.",
        )
    return [*rows[: place - 1], (number, names), *rows[place:]]


def _heads_every_column(cells: list[str], below: list[Row]) -> bool:
    """Whether its only empty cells stand above columns that are mostly empty too, as beside a table."""
    body = [row for _, row in below]
    columns = (column_of(body, place) for place, cell in enumerate(cells) if not cell)
    return filled(cells) > 1 and all(2 * filled(column) < len(column) for column in columns)


def _is_title(cells: list[str], below: list[Row], width: int, fullest: int) -> bool:
    """``fullest`` is the most cells that any of the first rows fills."""
    if cells[0].startswith("#") and len(cells) != width:
        return True
    if (len(cells) == width - 1 or cells[0].startswith("# ")) and len(below) > 1 and len(below[0][1]) == width:
        # It could be a header, such as write.table's, if the true one did not follow.
        evidence = weigh(below[0][1], [row for _, row in below[1:]])
        if evidence.headings and not evidence.numbers and not evidence.holes:
            return True
    lacks_only_corner = len(cells) == width == filled(cells) + 1 and not cells[0]
    if lacks_only_corner:
        return False
    if len(cells) < width - 1:
        return True
    return filled(cells) <= min(fullest / 2, fullest - 1) and not _heads_every_column(cells, below)


def _stands_apart(rows: list[Row]) -> bool:
    """Whether a blank line parts the first row from a fuller one of names, which the data follows at once."""
    if len(rows) < 3:
        return False
    title_line, title = rows[0]
    names_line, names = rows[1]
    data_line = rows[2][0]
    n_names = 1 + filled(names[1:])  # An empty corner counts.
    is_fuller = bool(title[0]) and filled(title) < n_names
    is_parted = names_line - title_line > data_line - names_line
    return is_fuller and is_parted and all(map(is_text, filter(None, names)))


def _starts_survey(rows: list[Row], width: int) -> bool:
    cells = rows[0][1]
    return filled(cells) > 1 and survey_header(rows, width, guess=len(cells) == width) is not None


def _could_be_row(cells: list[str], width: int) -> bool:
    if len(cells) == width and (filled(cells) > 1 or any(map(is_number, cells))):
        return True
    return len(cells) > 1 and not any(map(is_text, cells))


def count_titles_above_names(rows: list[Row], width: int, say: Say) -> int:
    """They are reported, except comments that could be neither a row nor the names."""
    fullest = max(filled(cells) for _, cells in rows[:50])
    for count, (_, cells) in enumerate(rows):
        if _stands_apart(rows[count : count + 3]):
            continue
        if not _is_title(cells, rows[count + 1 : count + 30], width, fullest) or _starts_survey(rows[count:], width):
            break
    else:
        return 0
    if not count:
        return 0
    names_are_clear = weigh(rows[count][1], [cells for _, cells in rows[count + 1 :]]).shows_names
    for number, cells in rows[:count]:
        is_comment = cells[0].startswith("#")
        if not is_comment or _could_be_row(cells, width) or (len(cells) > 1 and not names_are_clear):
            say(
                f"Line {number} was skipped as a title: {quoted(filter(None, cells), 3)}. Pass ",
                Argument("skip", rows[count][0] - 1),
                " if it is one, ",
                Argument("header", number),
                " if it has the names, or ",
                Argument("header", False),
                " if the table has none.",
            )
            break
    return count


def count_titles_above_data(rows: list[Row], width: int, notes: bool, say: Say) -> int:
    """In a table without names. If ``notes`` is False, a line with enough cells is always a row."""
    fullest = max(filled(cells) for _, cells in rows[:50])
    for count, (_, cells) in enumerate(rows):
        if len(cells) < width or (cells[0].startswith("#") and len(cells) > width):
            continue
        if not notes or fullest < 3 or filled(cells) > 1 or not is_text(cells[0]):
            break
        if weigh(cells[:1], [row for _, row in rows[count + 1 :]]).levels:
            break
    else:
        return 0
    if count:
        number, cells = rows[0]
        other = (", or ", Argument("notes", False), " if it is a row") if len(cells) == width else ()
        say(
            f"Line {number} was skipped as a title: {quoted(filter(None, cells), 3)}. Pass ",
            Argument("skip", rows[count][0] - 1),
            " if it is one",
            *other,
            ".",
        )
    return count
