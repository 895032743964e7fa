"""Any grouping of columns (a result, a tree, labels or a key) in one form."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Argument, ArgumentName, Refusal
from clustcore.base.arrays import Ints
from clustcore.base.checks import quoted
from clustcore.results.cutting import cutree
from clustcore.results.tree import Tree
from clustcore.results.view import has_view, view_of
from clustvar._scales.key import checked_key


@dataclass
class NamedGroups:
    """The ``columns``, the (p,) ``labels`` of their groups from 0 (-1 for none), and the groups' ``names``.

    Labels that came in a plain list have no ``columns``.
    """

    columns: pd.Index | None
    labels: Ints
    names: list[Any]


def needs_count(grouping: Any) -> bool:
    """Whether it has no number of groups of its own, as a tree has none."""
    if not has_view(grouping):
        return isinstance(grouping, Tree)
    try:
        view_of(grouping).count(None)
    except ValueError:
        return True
    return False


def _of_result(result: Any, k: Any) -> NamedGroups:
    view = view_of(result)
    k = view.count(k)
    labels = view.labels(k)
    return NamedGroups(view.names, np.where(labels == k, -1, labels), view.group_names(k) or list(range(1, k + 1)))


def _of_key(key: Any, argument: str) -> NamedGroups:
    groups = checked_key(key, None, argument)
    columns = [column for members in groups.values() for column in members]
    labels = np.repeat(np.arange(len(groups)), [len(members) for members in groups.values()])
    return NamedGroups(pd.Index(columns, dtype=object, tupleize_cols=False), labels, list(groups))


def _of_labels(given: Any, argument: str) -> NamedGroups:
    is_flat = isinstance(given, list | tuple | pd.Series | pd.Categorical) or getattr(given, "ndim", 0) == 1
    if not is_flat or not all(map(pd.api.types.is_scalar, given)):
        raise TypeError(
            f"{argument} must be a grouping of columns, not this {type(given).__name__}. Pass the result of cluster or "
            "its like, a Series with each column's group, or a dict such as {'calm': ['q1', 'q4']}."
        )
    values = [None if pd.isna(label) or (label == 0 and label is not False) else label for label in pd.Series(given)]
    labels, names = pd.factorize(pd.Series(values, dtype=object), sort=True)
    return NamedGroups(given.index if isinstance(given, pd.Series) else None, labels, list(names))


def named_groups(grouping: Any, k: Any, argument: str) -> NamedGroups:
    """Read the user's ``argument``. A result is taken at ``k`` groups, or at its own number if that is None."""
    if k is None and needs_count(grouping):
        raise Refusal.of(
            ArgumentName(argument), " is a tree. Pass the number of its clusters, such as ", Argument("k", 3), "."
        )
    if has_view(grouping):
        groups = _of_result(grouping, k)
    elif isinstance(grouping, Tree):
        groups = _of_labels(cutree(grouping, k), argument)
    elif k is not None:
        raise Refusal.of(ArgumentName("k"), f" is given for {argument}, whose groups are fixed. Leave it out.")
    elif isinstance(grouping, Mapping):
        groups = _of_key(grouping, argument)
    else:
        groups = _of_labels(grouping, argument)
    if groups.columns is not None and not groups.columns.is_unique:
        repeated = groups.columns[groups.columns.duplicated()].unique()
        raise Refusal.of(
            ArgumentName(argument),
            f" has {quoted(repeated)} more than once. Give each column one name and one group.",
            columns=tuple(repeated),
        )
    return groups
