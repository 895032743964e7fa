"""Rows that make groups out of unrelated columns."""

from clustcore.base.advice import Advice
from clustcore.base.arrays import Floats, Ints
from clustcore.tables.raw import RawTable


def screen_rows(table: RawTable, scores: Floats) -> tuple[Floats | None, list[Advice]]:
    """Multipliers of the rows' weights for the search, or None if all are 1, and the cautions that say why."""
    return None, []


def doubts_on_rows(table: RawTable, labels: Ints) -> list[Advice]:
    """Cautions on groups that the order of the rows, or a constant sum, could have made."""
    return []
