"""From delimited text to records: the separator, and quotes."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from copy import copy
from itertools import dropwhile

from clustcore.base.advice import Argument, ArgumentName, Refusal
from clustcore.files.cell_values import ALWAYS_MISSING, NUMBER, is_number, is_text
from clustcore.files.records import BETWEEN, BREAK, NOTHING, NumberedRecord
from clustcore.files.text.lines import Lines

SEPARATORS = ("\t", ";", "|", ",", " ")  # By preference: a comma or a space may also be part of a number.
DOUBLED, ESCAPED = r'(?:[^"]++|"")*+', r'(?:[^"\\]++|\\"?)*+'  # Inside quotes; write.table has the second kind.


def _open_quote(line: int) -> ValueError:
    return Refusal.of(
        f"Line {line} opens a quote that is not closed at the end of its cell. Close or remove the quote, or leave "
        "the line out with ",
        Argument("skip", [line]),
        ".",
    )


class Splitter:
    """Splits lines at one separator. ``doubts`` are the lines whose quoted cell may have swallowed rows.

    ``inner_lines`` are those that continue a quoted cell.
    """

    def __init__(self, sep: str) -> None:
        self.inner_lines: set[int] = set()
        self.sep, self.doubts = sep, set[int]()
        stop = r" \t" if sep == " " else re.escape(sep)
        pad = "" if sep == " " else " *" if sep == "\t" else r"[ \t]*"
        self.quoted = [re.compile(rf'{pad}"({inside})"{pad}(?![^{stop}])') for inside in (DOUBLED, ESCAPED)]
        self.unclosed = [re.compile(rf'{pad}"{inside}\Z') for inside in (DOUBLED, ESCAPED)]
        self.opening, self.bare = re.compile(f'{pad}"'), re.compile(f"[^{stop}]*")
        self.gap = re.compile(f"[{stop}]" + "+" * (sep == " "))

    def records(self, lines: Iterable[NumberedRecord]) -> Iterator[NumberedRecord]:
        lines, sep = iter(lines), self.sep
        for number, line in lines:
            if sep == " ":
                line = line.strip(" \t")
            if '"' not in line:
                yield number, self._plain(line)
            else:
                yield number, self._simply_quoted(line) or self._cell_by_cell(number, line, lines)

    def _plain(self, text: str) -> str:
        if self.sep == " " and ("  " in text or "\t" in text):
            return self.gap.sub(BETWEEN, text)
        return text.replace(self.sep, BETWEEN)

    def _simply_quoted(self, line: str) -> str | None:
        """The record, if each pair of quotes wraps a whole cell."""
        if line[0] == '"' == line[-1] and len(line) > 1:
            record = line[1:-1].replace(f'"{self.sep}"', BETWEEN)
            if '"' not in record:  # Every cell is quoted.
                return record
        parts = line.split('"')
        pairs = len(parts) // 2
        outside = self._plain('"'.join(parts[::2]))
        edged = f"{BETWEEN}{outside}{BETWEEN}"
        if len(parts) % 2 == 0 or not edged.count(BETWEEN + '"') == edged.count('"' + BETWEEN) == pairs:
            return None
        parts[::2] = outside.split('"')
        return None if "\\" in line and '\\"' in line else "".join(parts)

    def _cell_by_cell(self, number: int, text: str, more: Iterator[NumberedRecord]) -> str:
        cells, place, lines = [], 0, [text]
        while True:
            if self.opening.match(text, place) and self._runs_on(text, place):
                text = self._continued(number, lines, more)
                continue
            cell, place = self._cell(text, place)
            if cell is None:
                raise _open_quote(number)
            cells.append(cell)
            gap = self.gap.match(text, place)
            if gap is None:
                break
            place = gap.end()
        if len(lines) > 1:
            self._check_for_swallowed_rows(number, lines, len(cells))
        return BETWEEN.join(cells)

    def _runs_on(self, text: str, place: int) -> bool:
        closed = any(pattern.match(text, place) for pattern in self.quoted)
        return not closed and any(pattern.match(text, place) for pattern in self.unclosed)

    def _continued(self, number: int, lines: list[str], more: Iterator[NumberedRecord]) -> str:
        """The text up to the next line that could close the quote."""
        for inner, line in more:
            self.inner_lines.add(inner)
            lines.append(line)
            if '"' in line.replace('""', ""):
                return BREAK.join(lines)
            if len(lines) > 10_000:
                break
        raise _open_quote(number)

    def _cell(self, text: str, place: int) -> tuple[str | None, int]:
        """The cell that starts here (None if its quote stays open), and where it ends."""
        if doubled := self.quoted[0].match(text, place):
            # A cell may end in a backslash, as a folder does; then no quote is left over after it.
            escapes = doubled[1].endswith("\\") and text.count('"', doubled.end()) % 2
            if not (escapes and self.quoted[1].match(text, place)):
                return doubled[1].replace('""', '"'), doubled.end()
        if escaped := self.quoted[1].match(text, place):
            return escaped[1].replace('\\"', '"'), escaped.end()
        bare = self.bare.match(text, place)
        assert bare is not None
        broken = self.opening.match(bare[0]) and (bare[0].count('"') % 2 or BREAK in bare[0])
        return None if broken else bare[0], bare.end()

    def _check_for_swallowed_rows(self, number: int, lines: list[str], width: int) -> None:
        """Two stray quotes make one cell of all the rows between them."""
        rows = [self.gap.split(line) for line in lines if line.strip()]
        if width > 1 and all(len(row) == width for row in rows):
            if any(all(is_number(cell.strip()) for cell in column) for column in zip(*rows)):
                raise _open_quote(number)
            self.doubts.add(number)


def _regularity(lines: list[NumberedRecord], sep: str) -> int:
    """How many of the first lines have the usual number of cells. A header may lack the one for the row names."""
    widths = []
    if sep == " ":  # The words of a title must not outvote tabs, which are blanks too.
        lines = list(dropwhile(lambda line: "\t" not in line[1], lines)) or lines
    if any(sep in line for _, line in lines):
        with suppress(ValueError):  # The lines above an open quote still count.
            for _, record in Splitter(sep).records(lines):
                if record.strip(NOTHING):
                    widths.append(record.count(BETWEEN) + 1)
    width, count = (
        Counter(width for width in widths if width > 1).most_common(1)[0] if max(widths, default=0) > 1 else (0, 0)
    )
    if sep == " " and 2 * count <= len(widths):  # A few spaces in one column of text.
        return 0
    if sep == " " and widths[0] == 1 and not any(is_number(word) for _, line in lines for word in line.split()):
        return 0
    start = widths.index(width) if count else 0
    return count + (start > 0 and widths[start - 1] == width - 1 > 1)


def _may_be_one_column(lines: list[NumberedRecord]) -> bool:
    """Whether one name stands above numbers with decimal commas."""
    texts = [line.strip() for _, line in lines]
    body = list(dropwhile(lambda text: "," not in text, texts))
    named = any(map(is_text, texts[: len(texts) - len(body)]))
    return named and bool(body) and all(NUMBER[","].fullmatch(text) or text.lower() in ALWAYS_MISSING for text in body)


class TextFile:
    """The records of delimited text. Each iteration reads the file again."""

    def __init__(self, lines: Lines, sep: str | None, decimal: str | None = None) -> None:
        self.lines = lines
        head = lines.head
        if head and re.match(r"(?i)\s*<(!doctype|html|\?xml|table)", head[0][1]):
            raise ValueError("This is a web page or XML, not a table. Open it in a spreadsheet, and save it as CSV.")
        # The words of a comment say nothing of what separates the cells below it.
        uncommented = list(dropwhile(lambda line: line[1].startswith("# "), head))
        if sep is None and not lines.stated_sep and decimal != "." and _may_be_one_column(head):
            if decimal is None:
                raise Refusal.of(
                    "The file may be one column with decimal commas. Pass ",
                    Argument("sep", ";"),
                    " and ",
                    Argument("decimal", ","),
                    " if it is, or ",
                    Argument("sep", ","),
                    " if its commas separate cells.",
                )
            sep = ";"
        if sep is None:
            sep = lines.stated_sep or max(SEPARATORS, key=lambda candidate: _regularity(uncommented or head, candidate))
        self.sep = {"\\t": "\t", "tab": "\t", "": " ", "space": " "}.get(sep, sep)
        if not isinstance(self.sep, str) or len(self.sep) != 1:
            raise Refusal.of(ArgumentName("sep"), f" must be one character, or ' ' for any run of blanks, not {sep!r}.")
        self.splitter = Splitter(self.sep)

    def start_with_quotes(self, numbers: Iterable[int]) -> bool:
        """Whether these lines, which are among the first, all do."""
        head = dict(self.lines.head)
        return all(head.get(number, "").startswith('"') for number in numbers)

    def unskipped(self) -> Iterator[NumberedRecord]:
        """The records as they would be if no line were skipped."""
        lines = copy(self.lines)
        lines.skip = ()
        return Splitter(self.sep).records(lines)

    def __iter__(self) -> Iterator[NumberedRecord]:
        return self.splitter.records(self.lines)
