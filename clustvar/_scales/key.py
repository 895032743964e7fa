"""A key: the user's own groups, as a dict of each group's name and its columns."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import ArgumentName, Refusal
from clustcore.base.checks import quoted


def checked_key(key: Any, names: pd.Index | None, argument: str = "groups") -> dict[str, list[Any]]:
    """A key with text for names and a list for each group. Its columns must be among the ``names``, if given."""

    def refusal(problem: str) -> Refusal:
        return Refusal.of(ArgumentName(argument), problem)

    if not isinstance(key, Mapping):
        raise refusal(f" must be a dict such as {{'calm': ['q1', 'q4']}}, not a {type(key).__name__}.")
    groups = {}
    for name, columns in key.items():
        if isinstance(columns, set | frozenset):
            raise refusal(
                f" has a set for {quoted([name])}. Pass a list: its first column gives the score's direction."
            )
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
