"""From a sheet of an Excel or OpenDocument workbook to the layout of its records."""

from bisect import bisect_left
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

from clustcore.base.advice import Argument, ArgumentName, Refusal
from clustcore.base.checks import check_count, quoted
from clustcore.files.compression import InputFile
from clustcore.files.headers.layout import TablePlan
from clustcore.files.limits import CELLS, COLUMNS, Allowance, LimitError, explained
from clustcore.files.records import BETWEEN, NumberedRecord, Say, say_nothing
from clustcore.files.sheets.cells import Page, Sheet, sheets_of
from clustcore.files.sheets.markup import Span, markup_of

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
WIDEST_GAP = 10  # Empty rows or columns in a run. More would say nothing new about the layout.
FAR = 1000  # Empty rows or columns, beyond which a cell is out of sight and probably a slip.


def is_workbook(source: InputFile) -> bool:
    """By content: many a file named .xls is text."""
    packed = source.suffix in SUFFIXES and source.start.startswith(b"PK\3\4")
    return source.is_workbook or packed or source.start.startswith(b"\xd0\xcf\x11\xe0")


def _is_table(sheet: Sheet) -> bool:
    return any(i > 0 for i in sheet) and any(max(row) > 0 for row in sheet.values())


def _n_cells(page: Page) -> int:
    return sum(map(len, page.cells.values()))


def _only_table(pages: list[Page], say: Say) -> str:
    """Hidden sheets, which mostly hold the lists of drop-down menus, count only if no table is in view."""
    filled = [page for page in pages if page.cells]
    tables = [page for page in filled if _is_table(page.cells)] or filled or pages[:1]
    candidates = [page for page in tables if not page.is_hidden] or tables
    if len(candidates) > 1:
        names = quoted([page.name for page in candidates], 20)
        raise Refusal.of(f"The workbook has several tables: {names}. Choose one with ", Argument("sheet"), ".")
    chosen = candidates[0]
    larger = [page.name for page in tables if _n_cells(page) > _n_cells(chosen)]
    if larger:
        say(
            f"Sheet {chosen.name!r} was read, but the hidden sheet {quoted(larger)} is larger. Choose one with ",
            Argument("sheet"),
            ".",
        )
    elif chosen.is_hidden and len(filled) > 1:
        say(
            f"Sheet {chosen.name!r} is hidden, but was read as the only table. Choose one with ", Argument("sheet"), "."
        )
    return chosen.name


def _choose(book: dict[str, Page], sheet: str | int | None, say: Say) -> str:
    if sheet is None:
        return _only_table(list(book.values()), say)
    if isinstance(sheet, str) and sheet in book:
        return sheet
    if isinstance(sheet, str) and not sheet.isdigit():
        raise Refusal.of(ArgumentName("sheet"), f" must be one of {quoted(book, 20)}, not {sheet!r}.")
    return list(book)[check_count(int(sheet), "sheet", high=len(book)) - 1]


def _address(row: int, column: int) -> str:
    """As a spreadsheet writes it, such as B7."""
    letters = ""
    while column >= 0:
        letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
    return f"{letters}{row + 1}"


def _fill(cells: list[list[str]], span: Span) -> bool:
    """Give the rows of a merged range its value, unless they hold nothing else, as those of a note do."""
    top, bottom, left, right = span
    rows = [row for row in cells[top:bottom] if any(row[:left]) or any(row[right:])]
    value = "".join(cells[top][left : left + 1]) if rows else ""
    if not value or rows == [cells[top]]:
        return False
    for row in rows:
        row[left:right] = [value] * len(row[left:right])
    return True


@contextmanager
def _explaining_damage() -> Iterator[None]:
    try:
        yield
    except ImportError as error:
        if error.name != "xlrd":
            raise
        raise ImportError(
            "Reading an .xls workbook needs the extra 'excel': pip install 'clustvar[excel]'. Or save it as .xlsx."
        ) from None
    except LimitError:
        raise
    except Exception as error:  # Each engine has errors of its own.
        raise ValueError(
            f"The file is not a workbook that can be read ({explained(error)}). Save it again as .xlsx or CSV."
        ) from None


def _with_short_gaps(filled: Iterable[int]) -> list[int]:
    """The filled rows or columns, in order, each with a few of the empty ones before it."""
    kept: list[int] = []
    for previous, place in pairwise([-1, *sorted(filled)]):
        kept += range(max(previous + 1, place - WIDEST_GAP), place + 1)
    return kept


def _far_cells(sheet: Sheet, rows: list[int], columns: list[int]) -> list[str]:
    """The addresses of the cells that lie beyond a very wide gap."""
    last_row, last_column = (
        next((place for place, following in pairwise(places) if following - place > FAR), places[-1])
        for places in (rows, columns)
    )
    if (last_row, last_column) == (rows[-1], columns[-1]):
        return []
    return [_address(i, j) for i, row in sheet.items() for j in row if i > last_row or j > last_column]


def sheet_layout(
    source: InputFile, sheet: str | int | None, skip: Collection[int], header: Any, say: Say, notes: bool
) -> TablePlan:
    content = b"".join(source.binary_blocks())
    with _explaining_damage():
        book = sheets_of(content, Allowance(source.size))
    name = _choose(book, sheet, say)
    chosen = book[name].cells
    with _explaining_damage():
        spans, unsaved = markup_of(content, name)
    written = {i: row for i, row in chosen.items() if i + 1 not in skip}
    rows = _with_short_gaps(chosen)
    columns = _with_short_gaps(set().union(*chosen.values()))
    allowance = Allowance(source.size, varies=True)  # The filled cells are counted; a sparse table has far more.
    allowance.check(COLUMNS, len(columns))
    allowance.check(CELLS, len(rows) * len(columns))
    cells = [[row.get(j, "") for j in columns] for row in (chosen.get(i, {}) for i in rows)]

    def records(skipped: Collection[int] = skip) -> list[NumberedRecord]:
        return [(i + 1, BETWEEN.join(row)) for i, row in zip(rows, cells) if i + 1 not in skipped]

    def fill(span: Span) -> bool:
        if span[2] not in chosen.get(span[0], ()):
            return False
        top, bottom = (bisect_left(rows, i) for i in span[:2])
        left, right = (bisect_left(columns, j) for j in span[2:])
        allowance.spend(CELLS, (bottom - top) * (right - left))
        return _fill(cells, (top, bottom, left, right))

    far = _far_cells(written, rows, columns) if rows else []
    if far:
        say(f"The sheet has cells far from the others: {quoted(far, 3)}. If they are no part of the table, clear them.")
    if formulas := [_address(row, column) for row, column in unsaved if row + 1 not in skip]:
        say(
            f"The formulas in {quoted(formulas, 3)} have no saved result, and are read as missing. "
            "Open the workbook in a spreadsheet and save it, to have them computed."
        )
    if tall := [span for span in sorted(spans) if span[1] - span[0] > 1]:
        above = TablePlan(records(), header, say_nothing).above  # Merged headings are the header's affair.
        if filled := [_address(span[0], span[2]) for span in tall if span[0] >= above and fill(span)]:
            say(
                f"The merged cells at {quoted(filled, 3)} give their value to each of their rows. "
                "If it belongs to one row only, unmerge them."
            )
    return TablePlan(records(), header, say, notes, unskipped=records(()) if skip else None)
