"""Whether the first column names the rows."""

from clustcore.columns.written import NUMBER_LIKE
from clustcore.files.cell_values import TextColumn, is_number

CORNERS = ("", "Unnamed: 0")  # The headings that mean row names.


def names_the_rows(column: TextColumn) -> bool:
    """Whether it has a different text in each row, other than prices and percentages."""
    distinct = len(set(column.cells)) == len(column.codes) > 3 and None not in column.cells
    amounts = (is_number(word) or bool(NUMBER_LIKE.fullmatch(word)) for word in column.words)
    return distinct and sum(amounts) < 0.5 * len(column.words)
