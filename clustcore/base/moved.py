"""Where the classes that old pickles name have gone.

A pickle records each class by its module. When a class that a result holds moves, add its old module here,
and its old name too if that changes.
When its fields change, give them defaults, or give the class a ``__setstate__``.
"""

import sys
from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import Any

MOVED = {
    "clustcore.choosing": ["clustcore.decisions.choose_k"],
    "clustcore.mixed": ["clustcore.numerics.mixed_coding"],
    "clustcore.moments": ["clustcore.numerics.moments"],
    "clustcore.results": ["clustcore.results.result"],
    "clustcore.tree": ["clustcore.results.tree", "clustcore.numerics.tree_layout"],
    "clustobs._ca": ["clustobs._axes.correspondence"],
    "clustobs._diana": ["clustobs._trees.diana"],
    "clustobs._dist": ["clustobs._distances.dist"],
    "clustobs._hierarchy": ["clustobs._trees.hierarchy"],
    "clustobs._kmeans": ["clustobs._means.kmeans"],
    "clustobs._princomp": ["clustobs._axes.princomp"],
    "clustobs._scree": ["clustobs._twoway.scree"],
    "clustobs._silhouette": ["clustobs._distances.silhouette"],
    "clustofvar._pcamix": ["clustofvar._pcamix.fit"],
    "clustvar._cluster.answers": ["clustvar._cluster.stored"],
    "clustvar._cluster.columns": ["clustvar._cluster.stored"],
    "clustvar._cluster.components": ["clustvar._cluster.stored"],
    "clustvar._cluster.normal_scores": ["clustvar._cluster.stored"],
    "clustvar._cluster.table": ["clustvar._cluster.stored"],
    "clustvar._varclus.rows": ["clustvar._varclus.used_rows"],
    "clustvar._varclus.source": ["clustvar._varclus.analysed"],
    "clustvarlv._boosting": ["clustvarlv._supervised.model"],
    "clustvarlv._data": ["clustvarlv._study"],
    "clustvarlv._external": ["clustvarlv._criteria.external"],
    "clustvarlv._methods": ["clustvarlv._criteria.complete"],
    "clustvarlv._missing": ["clustvarlv._criteria.missing"],
    "clustvarlv._threeway_data": ["clustvarlv._threeway.cube"],
    "clustvarlv._threeway_results": ["clustvarlv._threeway.results"],
}
RENAMED = {
    ("clustvar._cluster.answers", "Answers"): "Relic",
    ("clustvar._cluster.answers", "Places"): "Relic",
    ("clustvar._cluster.components", "GroupScores"): "Relic",
    ("clustvar._cluster.normal_scores", "Scale"): "Relic",
    ("clustvar._cluster.table", "Columns"): "Relic",
    ("clustvar._cluster.table", "Table"): "Relic",
    ("clustvar._cluster.columns", "ColumnReading"): "Relic",
    ("clustvar._cluster.columns", "Kind"): "RelicKind",
    ("clustvar._varclus.rows", "Sample"): "UsedRows",
    ("clustvar._varclus.source", "Source"): "Analysed",
}


def forwarder(old: str) -> Callable[[str], Any]:
    """A module's ``__getattr__`` that finds the classes that it used to hold."""

    def find(name: str) -> Any:
        new_name = RENAMED.get((old, name), name)
        for new in MOVED[old] if name[:1].isupper() else ():
            module = import_module(new)
            if hasattr(module, new_name):
                return getattr(module, new_name)
        raise AttributeError(f"module {old!r} has no attribute {name!r}")

    return find


def stand_in_for_moved_modules() -> None:
    """Let ``pickle`` import the old modules. One whose name a folder has taken calls `forwarder` itself."""
    for old, new in MOVED.items():
        if not new[0].startswith(f"{old}."):
            vars(sys.modules.setdefault(old, ModuleType(old)))["__getattr__"] = forwarder(old)
