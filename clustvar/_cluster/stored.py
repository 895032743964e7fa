"""Pickles of the result of `cluster`."""

from enum import Enum, auto
from typing import Any

from clustcore.base.advice import Advice
from clustcore.columns.reading import Kind, Reading
from clustcore.tables.raw import RawTable


class Relic:
    """Stands in for a class that an old pickle names, and holds its fields."""


class RelicKind(Enum):
    NUMBER = auto()
    NUMBER_AS_TEXT = auto()
    ORDERED = auto()
    UNORDERED = auto()


def table_of_relic(old: dict[str, Any]) -> RawTable:
    """From the fields of the table in a pickle of format 3."""
    kinds = {RelicKind.ORDERED: Kind.RATING, RelicKind.UNORDERED: Kind.CATEGORY}
    readings = dict.fromkeys(old["given"].labels, Reading(Kind.LEFT_OUT, reason="the weights"))
    readings |= {name: Reading(Kind.LEFT_OUT, reason=reason) for name, reason in old["left_out"].items()}
    readings |= dict.fromkeys(old["names"], Reading(Kind.NUMBER))
    for name, each in zip(old["names"], old.get("readings", ())):
        readings[name] = Reading(
            kinds.get(each.kind, Kind.NUMBER), levels=each.levels, decimal_comma=each.decimal_comma
        )
    notes = list(map(Advice.of, old["notes"]))
    rows = (old.get("values"), old.get("all_rows"), old.get("used_rows"), old.get("weights"))
    return RawTable(old["given"], list(readings.values()), old["left_out"], notes, *rows)
