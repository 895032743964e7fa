"""Where the table lies among the records: its title, header, rows and notes.

A guess that could drop a row or move a name is reported, with the argument that makes it needless.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from clustcore.base.checks import check_count
from clustcore.files.headers.body import Body, repeatable
from clustcore.files.headers.evidence import Evidence, Row, filled, weigh
from clustcore.files.headers.names import doubt_names, doubt_units, place_short_names
from clustcore.files.headers.surveys import survey_header
from clustcore.files.headers.titles import count_titles_above_data, count_titles_above_names, uncomment_names
from clustcore.files.records import Record, Say, cells_of, head_of
from clustcore.files.text.delimited import TextFile

MOST_CELLS = 200_000  # How far down a header is compared with its columns, if their first rows leave it in doubt.


def _usual_width(rows: list[Row]) -> int:
    uncommented = [row for row in rows if not row[1][0].startswith("#")]
    if len(uncommented) > 1 and len({len(cells) for _, cells in uncommented}) == 1:  # Comments may outnumber them.
        rows = uncommented
    widths = Counter(len(cells) for _, cells in reversed(rows) if filled(cells) > 1)
    return (widths or Counter(len(cells) for _, cells in rows)).most_common(1)[0][0]


def _head_from(line: int | None, records: Iterable[Record]) -> list[Record]:
    head = head_of(record for record in records if record[0] >= (line or 0))
    if line and (not head or head[0][0] != line):
        raise ValueError(
            f"header is {line}, but that line is empty, skipped or beyond the file. "
            "Lines count from 1, at the top of the file."
        )
    if not head:
        raise ValueError("The file is empty.")
    return head


class Layout:
    """A table's ``names``, a ``sample`` of its rows, and all its `rows`. What is guessed goes to ``say``.

    ``start`` is the line of the first row, and ``above`` the last line of the title and header.
    """

    def __init__(
        self, records: Iterable[Record], header: Any, say: Say, notes: bool = True, *, row_names: Any = None
    ) -> None:
        self.records = records
        self.header = header
        self.say = say
        header_line = None if header is None or isinstance(header, bool) else check_count(header, "header")
        head = _head_from(header_line, records)
        rows = [(number, cells_of(record)) for number, record in head]
        self.width = _usual_width(rows)
        if header is False:
            n_titles = count_titles_above_data(rows, self.width, notes, say)
            self.names = [f"V{j + 1}" for j in range(self.width)]
            n_headers = 0
        else:
            rows = uncomment_names(rows, self.width, say if header is None else list[str]().append)
            n_titles = 0 if header_line else count_titles_above_names(rows, self.width, say)
            self.names, n_headers = self._header(rows[n_titles:], row_names)
        first = n_titles + n_headers
        if first >= len(rows):
            raise ValueError("The file has no rows of data below its header.")
        body = [cells for _, cells in rows[first:]]
        self.start = rows[first][0]
        self.above = rows[first - 1][0] if first else 0
        self.repeats = repeatable(head[n_titles:first], body)
        self.sample = [record for record in head[first:] if record[1] not in self.repeats]
        indent = min(next(j for j, cell in enumerate(cells) if cell) for _, cells in rows[n_titles:] if any(cells))
        self.body = Body(records, self.above, self.width, indent, self.repeats, notes, say)
        if n_headers == 1 and len(body) > 2:
            doubt_units(rows[first], body[1:], say)

    @property
    def last(self) -> int | None:
        """The line of the last row, once `rows` has come to it."""
        return self.body.last

    def rows(self) -> Iterator[str]:
        """The records of data, all of the table's width."""
        return self.body.rows()

    def _header(self, rows: list[Row], row_names: Any) -> tuple[list[str], int]:
        """The names, and how many rows they take."""
        number, names = rows[0]
        body = [cells for _, cells in rows[1:]]
        too_long = any(names[self.width :])
        survey = None if too_long else survey_header(rows, self.width, guess=self.header is None)
        if survey:
            if survey.doubt:
                self.say(survey.doubt)
            return survey.names, survey.n_rows
        is_short = len(names) == self.width - 1
        if is_short:
            by_r = isinstance(self.records, TextFile) and self.records.start_with_quotes(line for line, _ in rows[:5])
            names = place_short_names(rows[0], body, row_names, by_r, self.say)
            if by_r and not names[0]:
                return names, 1
        if self.header is None and body:
            doubt_names((number, names), self._weigh(names, rows), body, self.say)
        if len(names) < self.width or too_long:
            raise ValueError(
                f"Line {number} has {len(names)} names, but the rows have {self.width} cells. Pass sep= or header=."
            )
        return names[: self.width], 1

    def _weigh(self, names: list[str], rows: list[Row]) -> Evidence:
        evidence = weigh(names, [cells for _, cells in rows[1:]])
        if evidence.shows_names or evidence.values:
            return evidence
        below = (cells_of(record) for number, record in self.records if number > rows[0][0])
        return weigh(names, list(islice(below, max(len(rows), MOST_CELLS // self.width))))
