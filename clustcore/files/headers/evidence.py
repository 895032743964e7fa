"""What the columns say about a row above them: whether it holds their names, or more of their values."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import islice
from typing import TypeAlias

from clustcore.files.cell_values import NUMBER, is_number, is_text, plain

Row: TypeAlias = tuple[int, list[str]]  # The number of its line, and its cells.

MOST_COLUMNS = 100  # So many say enough about a wider table.
DIGITS = re.compile(r"\d+")


def filled(cells: list[str]) -> int:
    return len(cells) - cells.count("")


def number_in(cell: str) -> float:
    return float(plain(cell, "." if NUMBER["."].fullmatch(cell) else ","))


def column_of(body: list[list[str]], place: int) -> list[str]:
    return [cells[place] for cells in body if place < len(cells)]


def could_label_rows(column: list[str]) -> bool:
    """Whether each row has a text or a whole number of its own."""
    return len(set(column)) == len(column) and all(cell.isdecimal() or is_text(cell) for cell in column)


@dataclass
class Evidence:
    """The cells of a row, sorted by how they compare with their columns."""

    headings: list[str] = field(default_factory=list)  # Text above numbers.
    numbers: dict[int, str] = field(default_factory=dict)  # Numbers above numbers, by place.
    levels: list[str] = field(default_factory=list)  # Text that recurs below, or differs from it only in digits.
    holes: int = 0  # How many columns of numbers have nothing above them.
    chance: float = 1.0  # That a row of data would have as many texts that its columns lack.

    @property
    def values(self) -> list[str]:
        return [*self.numbers.values(), *self.levels]

    @property
    def may_be_names(self) -> bool:
        return not self.values or len(self.headings) > len(self.values)

    @property
    def shows_names(self) -> bool:
        return bool(self.headings) or self.chance < 1e-3


def _has_form_of(cell: str, texts: Counter[str]) -> bool:
    """As a date has among dates, or S01 among S02 and S03."""
    if not DIGITS.search(cell):
        return False
    form = DIGITS.sub("0", cell)
    alike = sum(count for text, count in texts.items() if DIGITS.sub("0", text) == form)
    return 2 * alike > texts.total()


def weigh(cells: list[str], body: list[list[str]]) -> Evidence:
    """Compare each cell with its column. Copies of the row do not count: a header may recur on each page."""
    evidence = Evidence()
    others = [row for row in body if row != cells] or body
    for place, cell in enumerate(cells[:MOST_COLUMNS]):
        counts = Counter(column_of(others, place))
        is_name = is_text(cell) or cell == "Na"  # Sodium.
        if is_name and cell not in counts and len(counts) > 20 and all(map(is_number, islice(counts, 20))):
            evidence.headings.append(cell)  # The usual case, which needs no look at the other values.
            continue
        texts = Counter({word: count for word, count in counts.items() if is_text(word)})
        n_numbers = sum(count for word, count in counts.items() if word not in texts and is_number(word))
        numeric = n_numbers > 0 and n_numbers >= texts.total()
        if is_number(cell):
            if n_numbers or not texts:
                evidence.numbers[place] = cell
        elif not is_name:
            evidence.holes += numeric
        elif cell in texts:
            evidence.levels.append(cell)
        elif numeric:
            evidence.headings.append(cell)
        elif _has_form_of(cell, texts):
            evidence.levels.append(cell)
        else:
            # Good and Turing: a new level is about as likely as those that were seen once.
            seen_once = list(texts.values()).count(1)
            evidence.chance *= (seen_once + 1) / (texts.total() + 1)
    return evidence
