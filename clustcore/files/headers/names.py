"""A header of one row: whether it holds names at all, and which column each of them belongs to."""

from itertools import pairwise
from typing import Any

import numpy as np

from clustcore.base.advice import Argument, Refusal
from clustcore.base.checks import quoted
from clustcore.files.cell_values import is_number, is_text
from clustcore.files.headers.evidence import Evidence, Row, column_of, could_label_rows, filled, number_in, weigh
from clustcore.files.records import Say


def _counts_up(cells: list[str]) -> bool:
    return all(a.isdecimal() and len(a) < 20 and b == str(int(a) + 1) for a, b in pairwise(cells))


def _numbers_at(places: list[int], body: list[list[str]]) -> np.ndarray:
    cells = [cell for place in places for cell in column_of(body, place)]
    numbers = np.array([number_in(cell) for cell in cells if is_number(cell)])
    return numbers[np.isfinite(numbers)]


def _could_be_values(numbers: dict[int, str], body: list[list[str]]) -> bool:
    """Whether chance could have put these numbers, by place, above their columns. Years above prices are names."""
    cells = list(numbers.values())
    below = _numbers_at(list(numbers), body)
    if len(below) < 6:
        return True
    span = np.ptp(below)
    reach = 3 * max(span, 1)
    if not any(below.min() - reach <= number_in(cell) <= below.max() + reach for cell in cells):
        return False
    if len(cells) < 2 or not _counts_up(cells):
        return True
    if any(_counts_up([row[place] for place in numbers]) for row in body if len(row) > max(numbers)):
        return True
    share_of_whole = (np.count_nonzero(below % 1 == 0) + 1) / (len(below) + 1)
    chance_of_run = share_of_whole * (share_of_whole / (span + 1)) ** (len(cells) - 1)
    return bool(chance_of_run > 1e-6)


def _first_row_is_alike(names: list[str], first: list[str]) -> bool:
    """Whether the numbers of the first row stand below numbers that do not count up, and none below a text."""
    above = [name for name, cell in zip(names, first) if is_number(cell)]
    numbers = list(filter(is_number, above))
    return bool(numbers) and not any(map(is_text, above)) and not _is_run(numbers, names, first)


def _is_run(numbers: list[str], names: list[str], first: list[str]) -> bool:
    """Years or the numbers of items are names, unless the cells below are just such numbers."""
    return len(numbers) > 2 and _counts_up(numbers) and not set(filter(None, first)) <= set(names)


def _numbers_may_be_data(row: Row, evidence: Evidence, body: list[list[str]]) -> bool:
    """For a header with no text above any column of numbers. It is refused if it is just like the first row."""
    number, names = row
    numbers = list(evidence.numbers.values())
    has_corner = not names[0] and all(names[1:]) and bool(body[0][0])
    if not _is_run(numbers, names, body[0]) and not has_corner:
        if not _first_row_is_alike(names, body[0]):
            return True
        raise Refusal.of(
            f"Line {number} has numbers ({quoted(numbers, 3)}) where names are expected. Pass ",
            Argument("header", False),
            " if the table has no names, or ",
            Argument("header", number),
            " if these are its names.",
        )
    labels = column_of(body, 0)
    as_pandas_numbers_them = numbers[0] == "0" == labels[0] and _counts_up(numbers) and _counts_up(labels)
    if has_corner and as_pandas_numbers_them:
        return False
    if has_corner and not could_label_rows(labels):
        return True
    return bool(evidence.holes - has_corner > 0 or evidence.levels) or _could_be_values(evidence.numbers, body)


def _outweighs_headings(evidence: Evidence, body: list[list[str]]) -> bool:
    """An odd cell, such as "refused" or <0.1, does not make names of a row of values."""
    words = [heading for heading in evidence.headings if not heading.startswith(("<", ">"))]
    if len(evidence.values) < max(len(words), 1):
        return False
    if evidence.levels:
        return True
    numbers = [number_in(cell) for cell in evidence.numbers.values()]
    steps = {b - a for a, b in pairwise(numbers)}
    evenly_spaced = len(numbers) > 4 and len(steps) == 1 and min(steps) > 0  # As years and wavelengths are.
    return not evenly_spaced and _could_be_values(evidence.numbers, body)


def doubt_names(row: Row, evidence: Evidence, body: list[list[str]], say: Say) -> None:
    """Refuse or report a header that could be the first row of a table without one."""
    number, names = row
    if evidence.headings:
        doubtful = _outweighs_headings(evidence, body)
    elif evidence.numbers:
        doubtful = _numbers_may_be_data(row, evidence, body)
    else:
        holes = evidence.holes - (not names[0])  # A corner is empty anyway.
        all_missing = not any(map(is_text, names))
        doubtful = all_missing or (bool(holes > 0 or evidence.levels) and not evidence.shows_names)
    if doubtful:
        say(
            f"Line {number} was read as the names, but it looks like the rows below it: {quoted(names, 4)}. Pass ",
            Argument("header", False),
            " if the table has no names, or ",
            Argument("header", number),
            " if these are its names.",
        )


def place_short_names(row: Row, body: list[list[str]], row_names: Any, by_r: bool, say: Say) -> list[str]:
    """Add the heading that a header lacks: that of the row names, or that of the last column.

    ``by_r`` says that the names and the first cells are in quotes, as R's write.table leaves them.
    """
    number, names = row
    whole = [cells for cells in body if len(cells) == len(names) + 1]
    labelled = could_label_rows(column_of(whole, 0))
    last = column_of(whole, len(names))
    if (by_r and labelled) or row_names in (1, "1"):
        return ["", *names]
    if not any(last) or row_names is False:  # Each row may just end with a separator.
        return [*names, ""]
    start = f"Line {number} has {len(names)} names for {len(names) + 1} columns."
    if labelled and 2 * filled(last) > len(last):
        say(
            f"{start} The first column was read as row names, and {names[0]!r} as the name of the second. Pass ",
            Argument("row_names", 1),
            " if so, or ",
            Argument("row_names", False),
            " if it is the last column that has no name.",
        )
        return ["", *names]
    say(
        f"{start} They were given to the first columns, and the last has none. Pass ",
        Argument("row_names", False),
        " if so, or ",
        Argument("row_names", 1),
        " if the first column holds row names.",
    )
    return [*names, ""]


def doubt_units(row: Row, below: list[list[str]], say: Say) -> None:
    """Report a first row of data that has text, and no number, above the columns of numbers."""
    number, cells = row
    evidence = weigh(cells, below[:20])
    words = evidence.headings
    if set(cells) <= {"", "-", "--", "–"}:  # "No unit", in every column.
        words = [max(cells)]
    if words and not evidence.numbers and len(evidence.headings) + evidence.holes > 1:
        say(
            f"Line {number} has text above columns of numbers, such as {words[0]!r}. If it holds units or labels, "
            "pass ",
            Argument("skip", [number]),
            "; if it holds the names, ",
            Argument("header", number),
            ".",
        )


def column_names(headings: list[str]) -> list[str]:
    """A column without a heading is named as in R."""
    taken = set(headings)
    names = []
    for place, heading in enumerate(headings):
        name = heading or f"V{place + 1}"
        while not heading and name in taken:
            name += "_"
        names.append(name)
    return names


def doubt_unnamed(names: list[str], say: Say) -> None:
    """Report the columns that were kept although they have no heading."""
    if names:
        say(
            f"Column {quoted(names)} has no heading. If it is a note beside the table, pass ",
            Argument("drop", names[0] if len(names) == 1 else names[:50]),
            "; if not, give it a name in the file.",
        )
