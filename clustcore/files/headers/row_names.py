"""Whether the first column names the rows."""

import re

import pandas as pd

from clustcore.files.cell_values import TextColumn, is_number
from clustcore.tables.factors import NUMBER_LIKE

CORNERS = ("", "Unnamed: 0")  # The headings that mean row names.
COUNTER = re.compile(
    r"(?i:(.*[ _.-])?(u?id|index|row|obs|no\.?|nr\.?)|x|#|\.\.\.1)"
    r"|.*[a-z]I[Dd]"  # RespId and caseID, but not Paid or ACID.
    r"|(?i:(resp|respondent|response|case|user|subj|subject|person|patient|participant|customer|record|row|sample)id)"
)


def names_the_rows(column: TextColumn) -> bool:
    """Whether it has a different text in each row, other than prices and percentages."""
    distinct = len(set(column.cells)) == len(column.codes) > 3 and None not in column.cells
    amounts = (is_number(word) or bool(NUMBER_LIKE.fullmatch(word)) for word in column.words)
    return distinct and sum(amounts) < 0.5 * len(column.words)


def numbers_the_rows(column: pd.Series) -> bool:
    """Whether it has the name of an identifier, and a different whole number in each row."""
    if not COUNTER.fullmatch(str(column.name)) or column.dtype.kind not in "iuf":
        return False
    return len(column) > 3 and column.is_unique and bool((column.round() == column).all())
