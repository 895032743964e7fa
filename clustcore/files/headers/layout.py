"""Where the table lies among the records: its title, header, rows and notes.

A guess that could drop a row or move a name is reported, with the argument that makes it needless.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from itertools import islice, pairwise
from typing import Any

import numpy as np

from clustcore.base.advice import Argument, ArgumentName, Refusal
from clustcore.base.checks import check_count
from clustcore.columns.tool_fields import tool_fields
from clustcore.files.cell_values import is_text
from clustcore.files.headers.body import Body, repeatable
from clustcore.files.headers.evidence import MOST_COLUMNS, Evidence, Row, filled, weigh
from clustcore.files.headers.names import doubt_names, doubt_units, place_short_names
from clustcore.files.headers.surveys import Header, padded_rows, report_header, stated_header, survey_header
from clustcore.files.headers.titles import count_titles_above_data, count_titles_above_names, uncomment_names
from clustcore.files.records import NumberedRecord, Say, cells_of, head_of, say_nothing
from clustcore.files.text.delimited import TextFile

MOST_CELLS = 200_000  # So many show what the columns hold, if their first rows do not.


def _usual_width(rows: list[Row]) -> int:
    uncommented = [row for row in rows if not row[1][0].startswith("#")]
    if len(uncommented) > 1 and len({len(cells) for _, cells in uncommented}) == 1:  # Comments may outnumber them.
        rows = uncommented
    # From the bottom, so that the rows win a tie with the titles.
    widths = Counter(len(cells) for _, cells in reversed(rows) if filled(cells) > 1)
    if not widths:
        widths = Counter(len(cells) for _, cells in rows)
    return widths.most_common(1)[0][0]


def _indent(rows: list[Row]) -> int:
    """How many empty columns stand before the table."""
    first_filled = [next(j for j, cell in enumerate(cells) if cell) for _, cells in rows if any(cells)]
    return min(first_filled)


def _stated_lines(header: Any) -> list[int]:
    if header is None or isinstance(header, bool):
        return []
    lines = list(header) if np.iterable(header) and not isinstance(header, str) else []
    return list(dict.fromkeys(check_count(line, "header") for line in lines or [header]))


def _head_from(line: int | None, records: Iterable[NumberedRecord]) -> list[NumberedRecord]:
    head = head_of(record for record in records if record[0] >= (line or 0))
    if line and (not head or head[0][0] != line):
        raise Refusal.of(
            ArgumentName("header"),
            f" is {line}, but that line is empty, skipped or beyond the file. Lines count from 1, at the top of the "
            "file.",
        )
    if not head:
        raise ValueError("The file is empty.")
    return head


def _rows_sharing_text(names: list[str], records: Iterable[str]) -> list[list[str]]:
    """For each text among the names, the first row that has it in the same column. Copies of the names do not count."""
    unseen = {place: name for place, name in enumerate(names[:MOST_COLUMNS]) if is_text(name)}
    sharing = []
    for record in records:
        if not unseen:
            break
        if not any(map(record.__contains__, unseen.values())):
            continue
        cells = cells_of(record)
        shared = [place for place, name in unseen.items() if cells[place : place + 1] == [name]]
        if shared and cells != names:
            sharing.append(cells)
            unseen = {place: name for place, name in unseen.items() if place not in shared}
    return sharing


class TablePlan:
    """A table's ``names``, a ``sample`` of its rows, and all its `rows`. What is guessed goes to ``say``.

    ``start`` is the line of the first row, and ``above`` the last line of the title and header. ``top`` has the
    first rows from the start of the ``heading``. If ``skip`` has thinned the records, ``unskipped`` has them all.
    """

    def __init__(
        self,
        records: Iterable[NumberedRecord],
        header: Any,
        say: Say,
        notes: bool = True,
        *,
        row_names: Any = None,
        unskipped: Iterable[NumberedRecord] | None = None,
    ) -> None:
        self.records = records
        self.header = header
        self.say = say
        self.stated_lines = _stated_lines(header)
        header_line = min(self.stated_lines, default=None)
        head = _head_from(header_line, records)
        rows = [(number, cells_of(record)) for number, record in head]
        self.width = _usual_width(rows)
        if header is False:
            n_titles = count_titles_above_data(rows, self.width, notes, say)
            self.heading = Header([f"V{j + 1}" for j in range(self.width)], n_rows=0)
        else:
            rows = uncomment_names(rows, self.width, say if header is None else say_nothing)
            n_titles = 0 if header_line else count_titles_above_names(rows, self.width, say)
            self.heading = self._header(rows[n_titles:], row_names)
        self.names = self.heading.names
        n_headers = self.heading.n_rows
        first = n_titles + n_headers
        if first >= len(rows):
            raise ValueError("The file has no rows of data below its header.")
        body = [cells for _, cells in rows[first:]]
        self.start = rows[first][0]
        self.above = rows[first - 1][0] if first else 0
        self.repeats = repeatable(head[n_titles:first], body)
        self.sample = [record for record in head[first:] if record[1] not in self.repeats]
        self.body = Body(records, self.above, self.width, _indent(rows[n_titles:]), self.repeats, notes, say)
        if n_headers == 1 and len(body) > 2:
            doubt_units(rows[first], body[1:], say)
        self.top = padded_rows(rows[n_titles : n_titles + 3], self.width)
        if unskipped is not None and n_headers:
            self._recover_wording(unskipped)

    def _recover_wording(self, unskipped: Iterable[NumberedRecord]) -> None:
        """The rows of a survey's header still describe the columns when they are left out with ``skip``."""
        try:
            head = _head_from(self.top[0][0], unskipped)
        except ValueError:  # A line may have been skipped because it cannot be read.
            return
        rows = padded_rows([(number, cells_of(record)) for number, record in head], self.width)
        survey = survey_header(rows, self.width, guess=False)
        if survey and survey.names == self.names:
            self.heading = survey
            self.top = rows[:3]
        elif self.heading.n_rows == 1:
            self.top = rows[:3]

    def skipped_rows(self, n_rows: int, inner_lines: Collection[int]) -> list[tuple[int, int]]:
        """The first and last number of each run of rows that the table's ``n_rows`` lack, from 1 below the header.

        ``inner_lines`` start no row, as the second line of a cell does not.
        """
        origin = self.above if self.heading.n_rows else self.start - 1
        lines = self.body.lines or range(self.start, self.start + n_rows)  # A regular file bypasses `rows`.
        if lines[-1] - origin == n_rows:
            return []
        inner = sorted(line for line in inner_lines if line > origin)
        numbers = [line - origin - bisect_left(inner, line) for line in lines]
        return [(before + 1, after - 1) for before, after in pairwise([0, *numbers]) if after - before > 1]

    @property
    def last(self) -> int | None:
        """The line of the last row, once `rows` has come to it."""
        return self.body.lines[-1] if self.body.lines else None

    def rows(self) -> Iterator[str]:
        """The records of data, all of the table's width."""
        return self.body.rows()

    def could_be_data(self, names: Iterable[str]) -> bool:
        """Whether the header was guessed, and one of these names is like a cell of the rows."""
        if self.header is not None:
            return False
        cells = {cell for _, record in self.sample for cell in cells_of(record)}
        return any(name in cells or not is_text(name) for name in names)

    def _header(self, rows: list[Row], row_names: Any) -> Header:
        number, names = rows[0]
        body = [cells for _, cells in rows[1:]]
        too_long = any(names[self.width :])
        n_stated = len(self.stated_lines)
        if n_stated > 1 and not too_long:
            if [line for line, _ in rows[:n_stated]] != self.stated_lines:
                raise Refusal.of(
                    ArgumentName("header"),
                    f" is {self.stated_lines}, but its lines must follow each other, and none may be empty. Leave out "
                    "those between them with ",
                    Argument("skip"),
                    ".",
                )
            return stated_header(rows, self.width, n_stated)
        is_exact = np.iterable(self.header) and not isinstance(self.header, str)
        survey = None if too_long or is_exact else survey_header(rows, self.width, guess=self.header is None)
        if survey:
            report_header(survey, rows, self.say)
            return survey
        is_short = len(names) == self.width - 1
        if is_short:
            by_r = isinstance(self.records, TextFile) and self.records.start_with_quotes(line for line, _ in rows[:5])
            names = place_short_names(rows[0], body, row_names, by_r, self.say)
            if by_r and not names[0]:
                return Header(names, 1)
        if self.header is None and body and len(tool_fields(names)) < 2:  # A tool's fields are no row of answers.
            doubt_names((number, names), self._weigh(names, rows), body, self.say)
        if len(names) < self.width or too_long:
            raise Refusal.of(
                f"Line {number} has {len(names)} names, but the rows have {self.width} cells. Pass ",
                Argument("sep"),
                " or ",
                Argument("header"),
                ".",
            )
        return Header(names[: self.width], 1)

    def _weigh(self, names: list[str], rows: list[Row]) -> Evidence:
        """Compare the names with the first rows; unless these leave no doubt, with their whole columns."""
        body = [cells for _, cells in rows[1:]]
        evidence = weigh(names, body)
        # One word above numbers, or the same in several columns, could be an answer such as "refused".
        if len(set(evidence.headings)) > 1 + len(evidence.values) + evidence.holes:
            return evidence
        below = (record for number, record in self.records if number > rows[-1][0])
        if not evidence.shows_names and not evidence.values:
            body += map(cells_of, islice(below, MOST_CELLS // self.width))
        return weigh(names, body + _rows_sharing_text(names, below))
