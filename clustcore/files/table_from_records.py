"""From the records of a text file or a sheet to a typed table.

pandas parses the columns that look like plain numbers in the first rows. Any of them that turns out otherwise is read
again as text, so a cell means the same wherever it stands in the file.
"""

from typing import Any

import numpy as np
import pandas as pd

from clustcore.files.cell_values import TextColumn, is_number
from clustcore.files.columns import Roles, numeric_blocks, replaced
from clustcore.files.headers.layout import TablePlan
from clustcore.files.headers.names import column_names, doubt_unnamed
from clustcore.files.headers.row_names import CORNERS, names_the_rows
from clustcore.files.missing import Codes, Missing
from clustcore.files.records import Say
from clustcore.files.text.decimals import decimal_marks
from clustcore.files.text.delimited import TextFile
from clustcore.files.text.parse_file import parse_directly
from clustcore.files.text.parse_records import SMALL, TypeGuess, parse


class ParsedColumns:
    """The columns of a layout, by place: as pandas parsed them, and as text where that is needed."""

    def __init__(self, layout: TablePlan, missing: Missing, roles: Roles) -> None:
        file = layout.records if isinstance(layout.records, TextFile) else None
        sep, exact = file.sep if file else None, file is None or file.lines.source.path.stat().st_size < SMALL
        self.layout, self.sep, self.roles, self.decimal = layout, sep, roles, missing.decimal
        words = [text for text in missing.common.texts if not is_number(text)]
        self.sample = TypeGuess(layout.sample, layout.width, self.decimal, sep, words)
        named = {item for item in (*roles.factors, roles.row_names) if isinstance(item, str)}
        text = self.sample.text | {j for j, name in enumerate(layout.names) if name in named or not name}
        parsed = parse_directly(file, layout, self.sample, text) if file and not exact else None
        self.frame, self.findings = parsed or parse(layout.rows(), layout.width, self.sample, text, exact)
        if self.findings.has_tiny and not exact:  # The quick parser counts zeros among its 17 digits.
            self.frame, _ = parse(layout.rows(), layout.width, self.sample, text, exact=True)
        self.cells = {j: self.frame[j] for j in text}
        if layout.width > 1000:
            self.frame = self.frame.copy()  # Joins the columns into a few arrays.
        blank = {j for j in text if not layout.names[j] and not any(map(str.strip, self.cells[j]))}
        self.used = [j for j in range(layout.width) if j not in blank]
        self.headings = [layout.names[j] for j in self.used]
        self.names = pd.Index(column_names(self.headings))
        self.codes: dict[int, Codes] = dict(zip(self.used, missing.of_columns(self.names)))
        self.name_of = dict(zip(self.used, self.names.tolist()))
        self.texts: dict[int, TextColumn] = {}

    def _read_text(self, places: set[int]) -> None:
        if unread := places - set(self.cells):
            again, _ = parse(self.layout.rows(), self.layout.width, self.sample, unread, exact=False, only_text=True)
            self.cells |= dict(again.items())
        for j in sorted(places - set(self.texts)):
            self.texts[j] = TextColumn(self.name_of[j], self.cells[j], self.codes[j].match, self.codes[j].literal)

    def _labels(self) -> int | None:
        """Where the row names are among the columns in use."""
        roles, first = self.roles, self.used[0]
        if roles.row_names is not None:
            return roles.labels(self.names)
        if self.names[0] in (*roles.factors, *roles.drop):
            return None
        if self.headings[0] in CORNERS:
            return 0
        if len(self.used) == 1 or (first not in self.cells and self.frame[first].dtype.kind in "iuf"):
            return None
        self._read_text({first})
        return 0 if names_the_rows(self.texts[first]) else None

    def _unnamed(self, places: list[int]) -> list[str]:
        """The names of those columns that have no heading, unless the arguments account for them."""
        unnamed = [j for j in places if not self.layout.names[j] and j != self.used[0]]
        if self.layout.header is not None:  # The names are as stated, so only a few stray cells are suspect.
            unnamed = [j for j in unnamed if 2 * (self.cells[j].str.strip() == "").sum() > len(self.frame)]
        return [self.name_of[j] for j in unnamed]

    def _inspect_numbers(self) -> tuple[set[int], dict[int, Any]]:
        """The columns whose numbers are not to be trusted, and those with codes for missing, without them."""
        doubtful = self.findings.lossy | {j for j, dtype in enumerate(self.frame.dtypes) if dtype.kind not in "if"}
        cleaned = {}
        for places, values in numeric_blocks(self.frame):
            high, low = np.fmax.reduce(values), np.fmin.reduce(values)
            doubtful.update(places[np.fmax(high, -low) >= 2**53].tolist())
            for k, j in enumerate(places.tolist()):
                codes = self.codes[j].numbers if j in self.codes else ()
                if any(low[k] <= code <= high[k] for code in codes):
                    cleaned[j] = values[:, k].copy()
                    for code in codes:
                        cleaned[j][cleaned[j] == code] = np.nan
                    if not np.isnan(cleaned[j]).any():
                        del cleaned[j]
                unproven = self.sample.mark == "," and not self.decimal and j not in self.sample.prove
                if unproven and high[k] < 100 and (values[:, k] % 1 > 0).any():  # Perhaps lists of choices.
                    doubtful.add(j)
        return doubtful, cleaned

    def _marks(self, places: list[int], say: Say) -> dict[int, str | None]:
        """The decimal mark of each of these columns that is held as text."""
        if self.decimal:
            return {j: self.decimal for j in places if j in self.texts}
        mark, proving = self.sample.mark, self.sample.prove.intersection(places) - set(self.texts)
        other = "," if mark == "." else "."
        columns = [self.texts[j] for j in places if j in self.texts]
        disputed = any(column.marks and any(other in word for word in column.typed) for column in columns)
        if self.findings.has_mark and (disputed or (not proving and (mark == "," or self.sep == ";"))):
            floats = {j for j, dtype in enumerate(self.frame.dtypes) if dtype.kind == "f"}
            self._read_text(floats.intersection(places) - proving)
        held = [j for j in places if j in self.texts]
        proven = {mark} if proving else set()
        return dict(zip(held, decimal_marks([self.texts[j] for j in held], proven, self.sep, say)))

    def table(self, say: Say) -> tuple[pd.DataFrame, set[Any]]:
        """The table, and the names of its columns that are already settled or warned of."""
        place = self._labels()
        kept, factors = ([self.used[j] for j in places] for places in self.roles.places(self.names, place))
        labels = [] if place is None else [self.used[place]]
        doubt_unnamed(self._unnamed([j for j in kept if j not in factors]), say)
        doubtful, columns = self._inspect_numbers()
        doubtful.update(j for j in kept if self.codes[j].literal)
        self._read_text((doubtful | set(self.cells)).intersection(kept).union(factors, labels))
        marks = self._marks(sorted(set(kept) - set(factors)), say)
        for j, mark in marks.items():
            columns[j] = self.texts[j].converted(mark, self.codes[j].numbers, say)
        columns |= {j: self.texts[j].as_factor() for j in factors}
        for j in sorted(set(self.texts).intersection(kept)):
            self.texts[j].doubt_missing(say)
        frame = replaced(self.frame, columns, kept)
        frame.columns = pd.Index([self.name_of[j] for j in kept])
        for j in labels:
            self.texts[j].name = self.layout.names[j]
            frame.index = self.texts[j].as_labels()
        choices = [j for j, mark in marks.items() if mark is None and self.texts[j].marks]
        return frame, {self.name_of[j] for j in (*factors, *choices)}
