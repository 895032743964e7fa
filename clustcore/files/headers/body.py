"""Below the header: the rows of data, apart from notes, empty rows and repeats of the header."""

from collections.abc import Iterable, Iterator

from clustcore.base.advice import Argument, Refusal
from clustcore.files.cell_values import is_text
from clustcore.files.headers.totals import SUMMARY, doubt_summaries
from clustcore.files.records import BETWEEN, NOTHING, STORED, NumberedRecord, Say, cells_of, lines_named, tidy


def repeatable(header: list[NumberedRecord], body: list[list[str]]) -> set[str]:
    """The header's records, which may recur on each page, unless they could be rows of data."""
    if len(header) == 1:
        names = cells_of(header[0][1])
        columns = zip(*(cells for cells in body if cells != names and len(cells) == len(names)))
        seen = [name in cells for name, cells in zip(names, columns)]
        if not any(map(is_text, names)) or (seen and all(seen)):
            return set()
    return {record for _, record in header}


class Body:
    """The records below line ``above``. The table starts after ``indent`` empty cells."""

    def __init__(
        self,
        records: Iterable[NumberedRecord],
        above: int,
        width: int,
        indent: int,
        repeats: set[str],
        notes: bool,
        say: Say,
    ) -> None:
        self.records = records
        self.above = above
        self.width = width
        self.indent = indent
        self.repeats = repeats
        self.notes = notes
        self.say = say
        self.lines: list[int] = []  # The line of each row, once `rows` has come to the end.

    def rows(self) -> Iterator[str]:
        """The records of data, all of the table's width."""
        notes: list[NumberedRecord] = []
        empty: list[int] = []
        repeated: list[int] = []
        summaries: dict[int, str] = {}
        lines: list[int] = []
        gaps = self.width - 1
        for number, record in self.records:
            if number <= self.above:
                continue
            content = record.strip(NOTHING)
            if not content:
                if record.count(BETWEEN) >= gaps:
                    empty.append(number)
            elif record in self.repeats:
                repeated.append(number)
            elif lines and BETWEEN not in content and self._may_be_note(record, content):
                notes.append((number, record))
            else:
                if notes:  # More data follows, so they were rows.
                    yield from (self._fitted(*note) for note in notes)
                    lines += [line for line, _ in notes]
                    notes.clear()
                label = SUMMARY.match(record)
                if label:
                    summaries[number] = label[1]
                lines.append(number)
                yield record if record.count(BETWEEN) == gaps else self._fitted(number, record)
        if not lines:
            raise ValueError("The file has no rows of data below its header.")
        count = self._rows_among(notes)
        for number, record in notes[:count]:
            lines.append(number)
            padding = BETWEEN * (gaps - record.count(BETWEEN))
            yield self._fitted(number, record + padding)
        self.lines = lines
        self._report_notes(notes[count:])
        self._report_skipped([number for number in empty if number < lines[-1]], "every cell is empty")
        self._report_skipped(repeated, "a repeat of the header")
        doubt_summaries(summaries, self.say)

    def _fitted(self, number: int, record: str) -> str:
        cells = record.split(BETWEEN)
        if len(cells) < self.width or "".join(cells[self.width :]).strip(NOTHING):
            raise Refusal.of(
                f"Line {number} has {len(cells)} cells, but the table has {self.width}. Correct that line, leave it "
                "out with ",
                Argument("skip", [number]),
                ", or pass ",
                Argument("sep"),
                " or ",
                Argument("header"),
                " if they were misjudged.",
            )
        return BETWEEN.join(cells[: self.width])

    def _may_be_note(self, record: str, content: str) -> bool:
        """For a record with one filled cell, ``content``. In a table of two columns, that is an ordinary row."""
        at_margin = record[: record.index(content)].count(BETWEEN) <= self.indent
        fits_narrow_table = self.width - self.indent <= 2 and record.count(BETWEEN) + 1 >= self.width
        return at_margin and not fits_narrow_table and is_text(content)

    def _rows_among(self, notes: list[NumberedRecord]) -> int:
        """How many of the last lines, which have one cell each, are rows: up to the last that holds a level."""
        if not notes or not self.notes:
            return len(notes)
        first_note = notes[0][0]
        margin = self.indent + 1  # A note stands in one of so many cells.
        levels: set[tuple[int, str]] = set()  # Places and cells of the rows above.
        for number, record in self.records:
            if self.above < number < first_note and record not in self.repeats:
                cells = record.split(BETWEEN, margin)[:margin]
                levels.update(enumerate(map(tidy, cells)))
        n_rows = 0
        for count, (_, record) in enumerate(notes, start=1):
            if any(cell and (place, cell) in levels for place, cell in enumerate(cells_of(record))):
                n_rows = count
        return n_rows

    def _report_notes(self, notes: list[NumberedRecord]) -> None:
        if notes:
            text = notes[0][1].strip(NOTHING + STORED)
            lines = lines_named([number for number, _ in notes])
            several = len(notes) > 1
            self.say(
                f"{lines}: {len(notes)} {'lines' if several else 'line'} skipped as a note, {text!r}. Pass ",
                Argument("notes", False),
                f" to keep {'them as rows' if several else 'it as a row'}.",
            )

    def _report_skipped(self, lines: list[int], reason: str) -> None:
        if lines:
            self.say(f"{lines_named(lines)}: skipped, as {reason}. Pass ", Argument("skip", lines[:50]), " to say so.")
