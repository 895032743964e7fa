"""From the records of a text file or a sheet to a typed table.

pandas parses the columns that look like plain numbers in the first rows. Any of them that turns out otherwise is read
again as text, so a cell means the same wherever it stands in the file.
"""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats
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
from clustcore.files.text.parse_records import SMALL, Findings, TypeGuess, parse


def _without_codes(values: Floats, codes: Collection[float], low: float, high: float) -> Floats | None:
    """A column's ``values`` (n,), which lie from ``low`` to ``high``, with NaN for the codes. None if not needed."""
    if not any(low <= code <= high for code in codes):
        return None
    cleaned = np.where(np.isin(values, list(codes)), np.nan, values)
    return cleaned if np.isnan(cleaned).any() else None


class ParsedColumns:
    """The columns of a table: as pandas parsed them, and as text where that is needed.

    A column is known by its place in the records, from 0.

    Attributes
    ----------
    frame : DataFrame
        Every column as pandas parsed it.
    cells : dict of Series
        The cells as they are written, of the columns that were parsed as text.
    texts : dict of TextColumn
        Those of them that have been examined.
    used : list of int
        The places of the columns that have a heading or any content. ``headings`` and ``names`` follow it.
    """

    def __init__(self, plan: TablePlan, missing: Missing, roles: Roles) -> None:
        file = plan.records if isinstance(plan.records, TextFile) else None
        self.plan = plan
        self.roles = roles
        self.sep = file.sep if file else None
        self.decimal = missing.decimal
        words_for_missing = [text for text in missing.common.texts if not is_number(text)]
        self.guess = TypeGuess(plan.sample, plan.width, self.decimal, self.sep, words_for_missing)

        labelling = {item for item in (*roles.factors, roles.row_names) if isinstance(item, str)}
        as_text = self.guess.text | {j for j, name in enumerate(plan.names) if name in labelling or not name}
        self.frame, self.findings = self._parse(file, as_text)
        self.cells = {j: self.frame[j] for j in as_text}
        self.texts: dict[int, TextColumn] = {}
        if plan.width > 1000:
            self.frame = self.frame.copy()  # Joins the columns into a few arrays.

        blank = {j for j in as_text if not plan.names[j] and not any(map(str.strip, self.cells[j]))}
        self.used = [j for j in range(plan.width) if j not in blank]
        self.headings = [plan.names[j] for j in self.used]
        self.names = roles.distinct(pd.Index(column_names(self.headings)), plan.could_be_data)
        self.name_of = dict(zip(self.used, self.names.tolist()))
        self.codes: dict[int, Codes] = dict(zip(self.used, missing.of_columns(self.names, roles.numbered)))

    def _parse(self, file: TextFile | None, as_text: set[int]) -> tuple[pd.DataFrame, Findings]:
        """Numbers are parsed to the last bit, except in a large text file, which gets the quick parser."""
        plan = self.plan
        if file is None or file.lines.source.path.stat().st_size < SMALL:
            return parse(plan.rows(), plan.width, self.guess, as_text, exact=True)
        parsed = parse_directly(file, plan, self.guess, as_text)
        frame, findings = parsed or parse(plan.rows(), plan.width, self.guess, as_text, exact=False)
        if findings.has_tiny:  # The quick parser counts zeros among its 17 digits.
            frame, _ = parse(plan.rows(), plan.width, self.guess, as_text, exact=True)
        return frame, findings

    def _read_text(self, places: set[int]) -> None:
        """Put these columns in ``texts``, parsing the records again for those that were taken as numbers."""
        unread = places - set(self.cells)
        if unread:
            again, _ = parse(self.plan.rows(), self.plan.width, self.guess, unread, exact=False, only_text=True)
            self.cells |= dict(again.items())
        for j in sorted(places - set(self.texts)):
            self.texts[j] = TextColumn(self.name_of[j], self.cells[j], self.codes[j].match, self.codes[j].literal)

    def _row_names(self) -> int | None:
        """Where the row names are among the columns in use."""
        if self.roles.row_names is not None:
            return self.roles.labels(self.names)
        if self.names[0] in (*self.roles.factors, *self.roles.drop):
            return None
        if self.headings[0] in CORNERS:
            return 0
        first = self.used[0]
        is_numeric = first not in self.cells and self.frame[first].dtype.kind in "iuf"
        if is_numeric or len(self.used) == 1:
            return None
        self._read_text({first})
        return 0 if names_the_rows(self.texts[first]) else None

    def _unnamed(self, places: list[int]) -> list[str]:
        """The names of those columns that have no heading, unless the arguments account for them."""
        unnamed = [j for j in places if not self.plan.names[j] and j != self.used[0]]
        if self.plan.header is not None:  # The names are as stated, so only a few stray cells are suspect.
            unnamed = [j for j in unnamed if 2 * (self.cells[j].str.strip() == "").sum() > len(self.frame)]
        return [self.name_of[j] for j in unnamed]

    def _inspect_numbers(self) -> tuple[set[int], dict[int, Any]]:
        """The columns whose numbers are not to be trusted, and those with codes for missing, without them."""
        not_numbers = {j for j, dtype in enumerate(self.frame.dtypes) if dtype.kind not in "if"}
        doubtful = self.findings.lossy | not_numbers
        comma_is_guessed = self.guess.mark == "," and not self.decimal
        cleaned = {}
        for places, values in numeric_blocks(self.frame):
            highs = np.fmax.reduce(values)
            lows = np.fmin.reduce(values)
            may_be_rounded = np.fmax(highs, -lows) >= 2**53  # Beyond that, a double skips whole numbers.
            doubtful.update(places[may_be_rounded].tolist())
            for j, column, low, high in zip(places.tolist(), values.T, lows, highs):
                codes = self.codes[j].numbers if j in self.codes else ()
                without_codes = _without_codes(column, codes, low, high)
                if without_codes is not None:
                    cleaned[j] = without_codes
                is_unproven = comma_is_guessed and j not in self.guess.prove
                if is_unproven and high < 100 and (column % 1 > 0).any():  # 1,3 may be a list of choices.
                    doubtful.add(j)
        return doubtful, cleaned

    def _marks(self, places: list[int], say: Say) -> dict[int, str | None]:
        """The decimal mark of each of these columns that is held as text."""
        if self.decimal:
            return {j: self.decimal for j in places if j in self.texts}
        mark = self.guess.mark
        other_mark = "," if mark == "." else "."
        proving = self.guess.prove.intersection(places) - set(self.texts)
        numbers_as_text = [self.texts[j] for j in places if j in self.texts and self.texts[j].marks]
        is_disputed = any(other_mark in word for column in numbers_as_text for word in column.typed)
        is_unproven = not proving and (mark == "," or self.sep == ";")
        if self.findings.has_mark and (is_disputed or is_unproven):
            # What pandas took for a decimal mark may separate thousands, which only the text can show.
            floats = {j for j, dtype in enumerate(self.frame.dtypes) if dtype.kind == "f"}
            self._read_text(floats.intersection(places) - proving)
        held = [j for j in places if j in self.texts]
        proven = {mark} if proving else set()
        return dict(zip(held, decimal_marks([self.texts[j] for j in held], proven, self.sep, say)))

    def table(self, say: Say) -> tuple[pd.DataFrame, set[Any]]:
        """The table, and the names of its columns that are already settled or warned of."""
        row_names = self._row_names()
        kept_among_used, factors_among_used = self.roles.places(self.names, row_names, self.plan.could_be_data)
        kept = [self.used[j] for j in kept_among_used]
        factors = [self.used[j] for j in factors_among_used]
        labels = [] if row_names is None else [self.used[row_names]]
        doubt_unnamed(self._unnamed([j for j in kept if j not in factors]), say)

        doubtful, columns = self._inspect_numbers()
        literal = {j for j in kept if self.codes[j].literal}
        needing_text = doubtful.union(literal, self.cells).intersection(kept)
        self._read_text(needing_text.union(factors, labels))
        marks = self._marks(sorted(set(kept) - set(factors)), say)
        for j, mark in marks.items():
            columns[j] = self.texts[j].converted(mark, self.codes[j].numbers, say)
        for j in factors:
            columns[j] = self.texts[j].as_factor()
        for j in sorted(set(self.texts).intersection(kept)):
            self.texts[j].doubt_missing(say)

        frame = replaced(self.frame, columns, kept)
        frame.columns = pd.Index([self.name_of[j] for j in kept])
        for j in labels:
            self.texts[j].name = self.plan.names[j]
            frame.index = self.texts[j].as_labels()
        choices = [j for j, mark in marks.items() if mark is None and self.texts[j].marks]
        return frame, {self.name_of[j] for j in (*factors, *choices)}
