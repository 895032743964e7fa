"""Where the table lies among the records: its title, header, rows and notes."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import Any

from clustcore.base.checks import check_count, quoted
from clustcore.files.cell_values import ALWAYS_MISSING, is_number, is_text
from clustcore.files.headers.surveys import Row, survey_header
from clustcore.files.records import BETWEEN, NOTHING, STORED, Record, cells_of, head_of, tidy

SUMMARY = re.compile(
    rf"(?i)[ {BETWEEN}]*+((?:grand |sub-? ?|column |overall )?(?:totals?|sums?|means?|averages?|avg|medians?)"
    r"|s\.?d\.?|s\.?e\.?m?|st(?:an)?d(?:ard)?\.? ?(?:dev(?:iation)?|err(?:or)?)?\.?|variance"
    r"|min(?:imum)?\.?|max(?:imum)?\.?"
    rf"|moyenne|somme|[ée]cart[- ]type|summe|gesamt|mittelwert|totale|promedio)(?: \(.*?\))?:? *{BETWEEN}"
)


def _filled(cells: list[str]) -> int:
    return len(cells) - cells.count("")


def _lines(numbers: list[int]) -> str:
    return f"Line{'s' * (len(numbers) > 1)} {quoted(numbers)}"


def _is_title(cells: list[str], below: list[Row], width: int, typical: int) -> bool:
    if cells[0].startswith("#") and len(cells) != width:
        return True
    if (len(cells) == width - 1 or cells[0].startswith("# ")) and len(below) > 1 and len(below[0][1]) == width:
        # It could be a header, such as write.table's, if the true one did not follow.
        pairs = [(name, cell) for name, cell in zip(below[0][1][:50], below[1][1]) if is_number(cell)]
        if pairs and all(is_text(name) for name, _ in pairs):
            return True
    if len(cells) == width == _filled(cells) + 1 and not cells[0]:
        return False
    return len(cells) < width - 1 or _filled(cells) <= min(typical / 2, typical - 1)


def _stands_apart(rows: list[Row]) -> bool:
    """Whether a blank line parts the first row from a fuller one of names, which the data follows at once."""
    if len(rows) < 3:
        return False
    (first, title), (second, names), (third, _) = rows
    fuller = bool(title[0]) and _filled(title) < len(names) - names[1:].count("")
    return fuller and second - first > third - second and all(map(is_text, filter(None, names)))


def _refuse_data_as_names(number: int, names: list[str], first: list[str]) -> None:
    above_numbers = [name for name, cell in zip(names, first) if is_number(cell)]
    if len(names) < len(first) or any(
        name.lower() not in ALWAYS_MISSING and not is_number(name) for name in above_numbers
    ):
        return
    numeric = [name for name in above_numbers if is_number(name)]
    counting = len(numeric) > 2 and all(a.isdecimal() and b == str(int(a) + 1) for a, b in pairwise(numeric))
    # Years or the numbers of items are names, unless the cells below are just such numbers.
    if counting and not set(filter(None, first)) <= set(names):
        return
    if numeric and (names[0] or not all(names[1:]) or not first[0]):
        raise ValueError(
            f"Line {number} has numbers ({quoted(numeric, 3)}) where names are expected. "
            f"Pass header=False if the table has no names, or header={number} if these are its names."
        )


class Layout:
    """A table's ``names``, a ``sample`` of its rows, and all its `rows`. What is guessed goes to ``say``."""

    def __init__(self, records: Iterable[Record], header: Any, say: Callable[[str], None], notes: bool = True) -> None:
        self.records, self.say, self.notes = records, say, notes
        self.last: int | None = None  # The line of the last row, once `rows` has come to it.
        given = None if header is None or isinstance(header, bool) else check_count(header, "header")
        head = head_of(record for record in records if record[0] >= (given or 0))
        if given and (not head or head[0][0] != given):
            raise ValueError(
                f"header is {given}, but that line is empty, skipped or beyond the file. "
                "Lines count from 1, at the top of the file."
            )
        if not head:
            raise ValueError("The file is empty.")
        rows = [(number, cells_of(record)) for number, record in head]
        widths = Counter(len(cells) for _, cells in reversed(rows) if _filled(cells) > 1)
        self.width = (widths or Counter(len(cells) for _, cells in rows)).most_common(1)[0][0]
        top = 0 if given else self._below_title(rows, header)
        self.names, count = self._header(rows[top:], header)
        self.sample = head[top + count :]
        if not self.sample:
            raise ValueError("The file has no rows of data below its header.")
        body = [cells for _, cells in rows[top + count :]]
        self.indent = min(next(j for j, cell in enumerate(cells) if cell) for _, cells in rows[top:] if any(cells))
        self.repeats = self._repeats(head[top : top + count], body)
        self.sample, self.start = [row for row in self.sample if row[1] not in self.repeats], self.sample[0][0]
        self.above = rows[top + count - 1][0] if count else self.start - 1  # The last line before the data.
        if count == 1 and len(body) > 2:
            self._doubt_first_row(body)

    def _padded(self, rows: list[Row]) -> list[Row]:
        return [(number, (cells + [""] * self.width)[: self.width]) for number, cells in rows]

    def _below_title(self, rows: list[Row], header: bool | None) -> int:
        quiet = list[str]().append
        typical = max(_filled(cells) for _, cells in rows[:50])
        for top, (_, cells) in enumerate(rows):
            if header is False:
                if len(cells) >= self.width and (typical < 3 or _filled(cells) > 1 or not is_text(cells[0])):
                    break
            elif _stands_apart(rows[top : top + 3]):
                continue
            elif not _is_title(cells, rows[top + 1 : top + 3], self.width, typical) or (
                _filled(cells) > 1
                and survey_header(self._padded(rows[top : top + 30]), quiet if len(cells) == self.width else None)
            ):
                break
        else:
            return 0
        for number, cells in rows[:top]:
            whole = len(cells) == self.width and (_filled(cells) > 1 or any(map(is_number, cells)))
            if header is False or whole or (len(cells) > 1 and not any(map(is_text, cells))):
                self.say(
                    f"Line {number} was skipped as a title: {quoted(filter(None, cells), 3)}. "
                    f"Pass skip={rows[top][0] - 1} if it is one"
                    + ("." if header is False else f", or header={number} if it has the names.")
                )
                break
        return top

    def _header(self, rows: list[Row], header: Any) -> tuple[list[str], int]:
        """The names, and how many rows they take."""
        (number, names), width = rows[0], self.width
        if header is False:
            return [f"V{j + 1}" for j in range(width)], 0
        if not any(names[width:]) and (
            survey := survey_header(self._padded(rows[:30]), self.say if header is None else None)
        ):
            return survey
        if header is None and len(rows) > 1:
            _refuse_data_as_names(number, names, rows[1][1])
        if len(names) == width - 1:  # Either each row ends with a separator, or the row names have no heading.
            return (["", *names] if any(cells[-1] for _, cells in rows[1:] if len(cells) == width) else [*names, ""]), 1
        if len(names) < width or any(names[width:]):
            raise ValueError(
                f"Line {number} has {len(names)} names, but the rows have {width} cells. Pass sep= or header=."
            )
        return names[:width], 1

    def _repeats(self, headers: list[Record], body: list[list[str]]) -> set[str]:
        """The header's records, which may recur on each page, unless they could be rows of data."""
        if len(headers) == 1:
            names = cells_of(headers[0][1])
            columns = zip(names, zip(*(cells for cells in body if cells != names and len(cells) == len(names))))
            seen = [name in cells for name, cells in columns]
            if not any(map(is_text, names)) or (seen and all(seen)):
                return set()
        return {record for _, record in headers}

    def _doubt_first_row(self, body: list[list[str]]) -> None:
        columns = [
            cells
            for cells in zip(*(cells[:50] for cells in body[:20]))
            if any(map(is_number, cells[1:])) and not any(map(is_text, cells[1:]))
        ]
        words = [cells[0] for cells in columns if is_text(cells[0])]
        if set(body[0]) <= {"", "-", "--", "–"}:  # "No unit", in every column.
            words = [max(body[0])]
        if len(columns) > 1 and words and not any(is_number(cells[0]) for cells in columns):
            self.say(
                f"Line {self.start} has text above columns of numbers, such as {words[0]!r}. "
                f"If it holds units or labels, pass skip=[{self.start}]; if it holds the names, header={self.start}."
            )

    def _fitted(self, number: int, record: str) -> str:
        cells = record.split(BETWEEN)
        if len(cells) < self.width or "".join(cells[self.width :]).strip(NOTHING):
            raise ValueError(
                f"Line {number} has {len(cells)} cells, but the table has {self.width}. Correct that line, "
                f"leave it out with skip=[{number}], or pass sep= or header= if they were misjudged."
            )
        return BETWEEN.join(cells[: self.width])

    def _may_be_note(self, record: str, content: str) -> bool:
        margin = record[: record.index(content)].count(BETWEEN) <= self.indent
        narrow = self.width - self.indent <= 2 and record.count(BETWEEN) + 1 >= self.width
        return margin and not narrow and is_text(content)

    def _rows_among(self, notes: list[Record]) -> int:
        """How many of the last lines, which have one cell each, are rows: up to the last that holds a level."""
        if not notes or not self.notes:
            return len(notes)
        seen = {
            cell
            for number, record in self.records
            if self.above < number < notes[0][0] and record not in self.repeats
            for cell in enumerate(map(tidy, record.split(BETWEEN, self.indent + 1)[: self.indent + 1]))
        }
        levels = [any(cell[1] and cell in seen for cell in enumerate(cells_of(record))) for _, record in notes]
        return max((count for count, level in enumerate(levels, 1) if level), default=0)

    def rows(self) -> Iterator[str]:
        """The records of data, all of the table's width."""
        notes: list[Record] = []
        empty: list[int] = []
        repeated: list[int] = []
        summaries: list[Record] = []
        last, gaps = 0, self.width - 1
        for number, record in self.records:
            if number <= self.above:
                continue
            content = record.strip(NOTHING)
            if not content:
                if record.count(BETWEEN) >= gaps:
                    empty.append(number)
            elif record in self.repeats:
                repeated.append(number)
            elif last and BETWEEN not in content and self._may_be_note(record, content):
                notes.append((number, record))
            else:
                if notes:  # More data follows, so they were rows.
                    yield from (self._fitted(*note) for note in notes)
                    notes.clear()
                if label := SUMMARY.match(record):
                    summaries.append((number, label[1]))
                last = number
                yield record if record.count(BETWEEN) == gaps else self._fitted(number, record)
        if not last:
            raise ValueError("The file has no rows of data below its header.")
        count = self._rows_among(notes)
        for last, record in notes[:count]:
            yield self._fitted(last, record + BETWEEN * (gaps - record.count(BETWEEN)))
        self.last = last
        self._report(notes[count:], [number for number in empty if number < last], repeated, summaries)

    def _report(self, notes: list[Record], empty: list[int], repeated: list[int], summaries: list[Record]) -> None:
        if notes:
            text = notes[0][1].strip(NOTHING + STORED)
            numbers, several = [number for number, _ in notes], len(notes) > 1
            self.say(
                f"{_lines(numbers)}: {len(notes)} line{'s' * several} skipped as a note, {text!r}. "
                f"Pass notes=False to keep {'them as rows' if several else 'it as a row'}."
            )
        if empty:
            self.say(f"{_lines(empty)}: skipped, as every cell is empty.")
        if repeated:
            self.say(f"{_lines(repeated)}: skipped, as a repeat of the header.")
        counts = Counter(label for _, label in summaries)
        # A word that recurs, such as "average", is a level.
        summaries = [
            (number, label)
            for number, label in summaries
            if counts[label] == 1 or re.match("(?i)sub|total|mean", label)
        ]
        if {label.lower() for _, label in summaries} not in (set(), {"max"}, {"min"}, {"se"}):  # Alone, a name.
            numbers = [number for number, _ in summaries]
            self.say(
                f"{_lines(numbers)}: read as data, but it looks like a total or summary "
                f"({quoted(dict.fromkeys(label for _, label in summaries))}). If it is, pass skip={numbers[:50]}."
            )
