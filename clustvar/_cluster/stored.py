"""What a pickle holds of an `Analysis`: arrays, frames and names. Format 3 held the classes of a search."""

from dataclasses import fields, replace
from enum import Enum
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Advice
from clustcore.base.arrays import Floats
from clustcore.columns.reading import Kind, Reading
from clustcore.tables.covariates import Adjustment
from clustcore.tables.matching import Axis
from clustcore.tables.raw import RawTable
from clustvar._cluster.analysis import Analysis
from clustvar._cluster.partition import ScoredGroups, with_scores
from clustvar._cluster.ranks import thinned
from clustvar._cluster.variables import Correlated, renumbered


def _fields(record: Any) -> dict[str, Any]:
    plain = {field.name: getattr(record, field.name) for field in fields(record)}
    return plain | ({"notes": list(map(str, plain["notes"]))} if "notes" in plain else {})


def plain(analysis: Analysis) -> dict[str, Any]:
    table = analysis.table
    axes = {"given": _fields(table.given), "rows": table.rows and _fields(table.rows)}
    return _fields(analysis) | {
        "table": _fields(table) | axes | {"readings": [vars(reading) for reading in table.readings]},
        "variables": _fields(analysis.variables),
        "adjustment": analysis.adjustment and _fields(analysis.adjustment),
        "partitions": {k: _fields(partition) for k, partition in analysis.partitions.items()},
    }


def restored(state: dict[str, Any]) -> Analysis:
    """The inverse of `plain`."""
    table = dict(state["table"])
    table["given"] = Axis(**table["given"])
    table["rows"] = table["rows"] and Axis(**table["rows"])
    table["readings"] = [Reading(**each) for each in table["readings"]]
    table["notes"] = list(map(Advice.of, table["notes"]))
    state = dict(state, table=RawTable(**table), variables=Correlated(**state["variables"]))
    state["notes"] = list(map(Advice.of, state["notes"]))
    state["partitions"] = {k: ScoredGroups(**each) for k, each in state["partitions"].items()}
    state["adjustment"] = state["adjustment"] and Adjustment(**state["adjustment"])
    return Analysis(**state)


def _turned(vectors: Floats) -> Floats:
    """On their principal axes. The inner products stay, but a wide table's rows can no longer be read off."""
    return vectors @ np.linalg.eigh(vectors.T @ vectors)[1]


def without_rows(analysis: Analysis) -> Analysis:
    """What scores new rows, with a few quantiles of each column in place of its values."""
    table = analysis.table
    for k in analysis.partitions:
        analysis.reliability(k)
    most = int(np.clip(analysis.n // 4, 12, 100))
    scales = {j: analysis.scale(j) for j in range(len(table.names))}
    variables = analysis.variables
    return replace(
        analysis,
        table=replace(table, values=None, rows=None, used_rows=None, weights=None),
        variables=replace(variables, vectors=_turned(variables.vectors), presence=_turned(variables.presence)),
        scales={j: thinned(scale, most) if table.signed[j] else scale for j, scale in scales.items()},
        partitions=dict(analysis.partitions),
        adjustment=analysis.adjustment and replace(analysis.adjustment, design=None),
    )


class Relic:
    """Stands in for a class of format 3, and holds its fields."""


RelicKind = Enum("RelicKind", ["NUMBER", "NUMBER_AS_TEXT", "ORDERED", "UNORDERED"])


def _table_of_format_3(old: dict[str, Any]) -> RawTable:
    kinds = {RelicKind.ORDERED: Kind.RATING, RelicKind.UNORDERED: Kind.CATEGORY}
    readings = dict.fromkeys(old["given"].labels, Reading(Kind.LEFT_OUT, reason="the weights"))
    readings |= {name: Reading(Kind.LEFT_OUT, reason=reason) for name, reason in old["left_out"].items()}
    readings |= dict.fromkeys(old["names"], Reading(Kind.NUMBER))
    for name, each in zip(old["names"], old.get("readings", ())):
        readings[name] = Reading(kinds.get(each.kind, Kind.NUMBER), "", each.levels, decimal_comma=each.decimal_comma)
    notes = list(map(Advice.of, old["notes"]))
    rows = (old.get("values"), old.get("all_rows"), old.get("used_rows"), old.get("weights"))
    return RawTable(old["given"], list(readings.values()), old["left_out"], notes, *rows)


def of_format_3(old: dict[str, Any]) -> Analysis:
    """From the fields of an old analysis. Every partition that its search reached stays as it was."""
    table = _table_of_format_3(vars(old["columns"]))
    answers = old["answers"]
    back = np.argsort(answers.order)
    variables = answers.variables.take(back)
    known = np.full(len(back), round(old["n"])) if table.values is None else pd.notna(table.used).sum(axis=0)
    scales = {j: (scale.values, scale.scores) for j, scale in enumerate(old["scales"])}
    analysis = Analysis(table, variables, old["n"], known, old["unseen"], scales=scales, k=answers.k)
    analysis.levels = answers.levels
    analysis.second_choice = answers.second_choice
    for k, places in answers.found.items():
        labels = renumbered(places.labels)[back]
        counted = (table.signed, table.is_original, table.name_rank)
        analysis.partitions[k] = with_scores(variables, labels, places.certainty[back], *counted)
    analysis.partitions |= {k: ScoredGroups(**vars(each)) for k, each in old["_components"].items()}
    return analysis
