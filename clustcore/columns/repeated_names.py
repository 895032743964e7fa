"""Numbers for the names that repeat."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import pandas as pd

from clustcore.base.advice import Advice
from clustcore.base.checks import quoted


def distinct_names(names: Iterable[Any], *, in_brackets: bool = False) -> list[Any]:
    """The names, with a number after each repeat: as pandas' readers write it, or ``in_brackets`` for wording.

    >>> from clustcore.columns.repeated_names import distinct_names
    >>> distinct_names(["a", "a", "a.1", "a"]), distinct_names(["Why?", "Why?"], in_brackets=True)
    (['a', 'a.2', 'a.1', 'a.3'], ['Why?', 'Why? (2)'])
    """
    given = list(names)
    taken = set(given)
    repeats: Counter[Any] = Counter()
    distinct = []
    for name in given:
        new = name
        while repeats[name] and new in taken:
            new = f"{name} ({repeats[name] + 1})" if in_brackets else f"{name}.{repeats[name]}"
            repeats[name] += 1
        repeats[name] = repeats[name] or 1
        taken.add(new)
        distinct.append(new)
    return distinct


def with_distinct_names(frame: pd.DataFrame) -> pd.DataFrame:
    if not frame.columns.has_duplicates:
        return frame
    return frame.set_axis(pd.Index(distinct_names(frame.columns), tupleize_cols=False), axis=1)


def with_repeats(chosen: list[Any], numbered: dict[Any, Any]) -> list[Any]:
    """Some chosen names, and their repeats. ``numbered`` has the old name of each repeat, by its new one."""
    return [*chosen, *(new for new, name in numbered.items() if name in chosen)]


def on_repeats(names: Iterable[Any], what: str = "Columns") -> list[Advice]:
    """A caution, if any of the names had to be numbered."""
    repeated = [name for name, count in Counter(names).items() if count > 1]
    return [Advice.of(f"{what} with the same name were numbered: {quoted(repeated)}.")] if repeated else []
