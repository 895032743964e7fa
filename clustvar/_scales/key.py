"""A key: the user's own groups, as a dict of each group's name and its columns."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Argument, ArgumentName, Refusal
from clustcore.base.arrays import Ints
from clustcore.base.checks import quoted, warn
from clustcore.tables.raw import RawTable


def checked_key(key: Any, names: pd.Index | None, argument: str = "groups") -> dict[str, list[Any]]:
    """A key with text for names and a list for each group. Its columns must be among the ``names``, if given."""

    def refusal(problem: str) -> Refusal:
        return Refusal.of(ArgumentName(argument), problem)

    if not isinstance(key, Mapping):
        raise refusal(f" must be a dict such as {{'calm': ['q1', 'q4']}}, not a {type(key).__name__}.")
    groups = {}
    for name, columns in key.items():
        if isinstance(columns, set | frozenset):
            raise refusal(f" has a set for {quoted([name])}. Pass a list, whose first column gives the direction.")
        is_one = isinstance(columns, str) or not np.iterable(columns)
        is_one = is_one or (isinstance(columns, tuple) and names is not None and columns in names)
        groups[str(name)] = [columns] if is_one else list(columns)
        if not groups[str(name)]:
            raise refusal(f" has no column for {quoted([name])}. List some, or leave that group out.")
    if len(groups) < len(key):
        raise refusal(f" has names that read alike: {quoted(key)}. Rename one.")
    counts = Counter(column for columns in groups.values() for column in columns)
    unknown = [column for column in counts if names is not None and column not in names]
    if unknown and names is not None:
        raise refusal(f" names {quoted(unknown, whole=True)}, not among the columns: {quoted(names, 10)}.")
    repeated = [column for column, count in counts.items() if count > 1]
    if repeated:
        raise refusal(f" lists {quoted(repeated)} more than once. A column can be in one group only.")
    return groups


def places_in(table: RawTable, key: Any) -> dict[str, Ints]:
    """By group, the places of its columns among those used, with all the dummies of a factor."""
    groups = checked_key(key, table.given.labels)
    siblings = {j: columns.tolist() for columns, _, _ in table.dummies for j in columns.tolist()}
    places = {}
    lost = []
    for name, columns in groups.items():
        found = [table.names.get_loc(column) for column in columns if column in table.names]
        lost += [column for column in columns if column not in table.names]
        if not found:
            reason = table.left_out.get(columns[0], "the weights")
            problem = f" has no usable column for {quoted([name])}: {quoted(columns[:1])} was left out ({reason}). See "
            raise Refusal.of(ArgumentName("groups"), problem, Argument("kinds"), ", or leave that group out.")
        places[name] = np.array(list(dict.fromkeys([*found, *(j for i in found for j in siblings.get(i, ()))])))
    counts = np.bincount(np.concatenate([[0], *places.values()]).astype(int)[1:], minlength=len(table.names))
    if counts.max() > 1:
        problem = f" parts the dummies of one factor: {quoted(table.names[counts > 1])}. List them in one group."
        raise Refusal.of(ArgumentName("groups"), problem)
    if lost:
        warn(f"The groups lack {quoted(lost)}, which could not be used: see the columns that were left out.")
    return places
