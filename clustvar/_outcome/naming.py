"""The labels of groups and of their columns, in tables that also have a row for each single column."""

import pandas as pd

from clustcore.base.shortening import shortened
from clustcore.results.view import View

MEMBERS_SHOWN = 3


def source_columns(view: View) -> pd.Index:
    """The user's column behind each variable. Only `hmisc.varclus` makes others: a factor becomes dummies."""
    return getattr(view, "sources", view.names)


def group_prefix(columns: pd.Index, k: int) -> str:
    """What precedes a group's number, so that none of k groups has the name of one of the single ``columns``."""
    prefix = "cluster"
    while any(f"{prefix}{number}" in columns for number in range(1, k + 1)):
        prefix += "_"
    return prefix


def flat_index(labels: list[object], name: str) -> pd.Index:
    """An index in which a tuple is one label."""
    return pd.Index(labels, name=name, dtype=object, tupleize_cols=False)


def first_members(members: list[object]) -> str:
    """A few of a group's columns, for printing."""
    shown = ", ".join(shortened(members[:MEMBERS_SHOWN], 20))
    n_hidden = len(members) - MEMBERS_SHOWN
    return f"{shown} (+{n_hidden})" if n_hidden > 0 else shown
