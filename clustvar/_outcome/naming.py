"""The labels of groups and of their columns, in tables that also have a row for each single column."""

import re
from collections.abc import Sequence
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats, own
from clustcore.base.checks import check_comparisons
from clustcore.base.shortening import shortened
from clustcore.results.view import View

MEMBERS_SHOWN = 3
MEMBERS_ROOM = 44  # Characters.
NUMBERED = re.compile(r"cluster_*\d+")


def source_columns(view: View) -> pd.Index:
    """The user's column behind each variable. Only `hmisc.varclus` makes others: a factor becomes dummies."""
    return getattr(view, "sources", view.names)


def group_labels(names: Sequence[str] | None, k: int, columns: pd.Index) -> list[str]:
    """The user's ``names`` of k groups, or else their numbers. Underscores tell them from the single ``columns``."""
    if names is None:
        prefix = "cluster"
        while any(f"{prefix}{number}" in columns for number in range(1, k + 1)):
            prefix += "_"
        return [f"{prefix}{number}" for number in range(1, k + 1)]
    labels: list[str] = []
    for name in names:
        label = name
        while label in columns or label in labels or (label != name and label in names):
            label += "_"
        labels.append(label)
    return labels


def preferences(view: View, k: int) -> Floats:
    """How well each variable would represent its group. All tie if there are too many groups to compare."""
    try:
        check_comparisons(len(view.names), k, "k")
    except ValueError:
        return np.zeros(len(view.names))
    return view.preference(k, own(view.r2(k), view.labels(k)))


def wording_by_name(view: View) -> dict[Any, str]:
    return dict(zip(view.names, view.wording() or ()))


def flat_index(labels: Sequence[object], name: str) -> pd.Index:
    """An index in which a tuple is one label."""
    return pd.Index(list(labels), name=name, dtype=object, tupleize_cols=False)


def _leading(members: pd.Series, representative: pd.Series | None) -> list[list[Any]]:
    """Each group's first few columns, led by its representative. An old result has none."""
    if representative is None:
        return [inside[:MEMBERS_SHOWN] for inside in members]
    return [
        [best, *(name for name in inside if name != best)][:MEMBERS_SHOWN]
        for inside, best in zip(members, representative)
    ]


def first_members(members: pd.Series, representative: pd.Series | None) -> pd.Series:
    """A few of each group's columns, for printing."""
    leading = _leading(members, representative)
    short = iter(shortened(chain.from_iterable(leading), 32))
    texts = []
    for inside, first in zip(members, leading):
        shown = list(islice(short, len(first)))
        while len(shown) > 1 and len(", ".join(shown)) > MEMBERS_ROOM:
            shown.pop()
        text = ", ".join(shown)
        texts.append(f"{text} (+{len(inside) - len(shown)})" if len(inside) > len(shown) else text)
    return pd.Series(texts, index=members.index)


def row_names(members: pd.Series, representative: pd.Series | None, wording: dict[Any, str] | None) -> pd.DataFrame:
    """For a figure: each group's ``name`` or else its representative's, with its ``wording``, and a ``mark`` to add."""
    rows = []
    for (label, inside), (best, *_) in zip(members.items(), _leading(members, representative)):
        if inside == [label] or NUMBERED.fullmatch(str(label)):
            rows.append((str(best), (wording or {}).get(best, ""), f" +{len(inside) - 1}" if len(inside) > 1 else ""))
        else:
            rows.append((str(label), "", ""))
    return pd.DataFrame(rows, columns=["name", "wording", "mark"])
