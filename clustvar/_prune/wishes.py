"""What a user asks of `prune` beyond a threshold: columns to keep, scores, and a limit on inflation."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from clustcore.base.arrays import Bools, Floats
from clustcore.base.checks import check_number, quoted
from clustcore.tables.matching import Axis, numbers_each
from clustvar._prune.inflation import NEEDS_ROWS
from clustvar._prune.inputs import Prunable


class Wishes(NamedTuple):
    """``protected`` and ``scores`` have an entry for each name, constants included."""

    protected: Bools
    scores: Floats | None
    vif: float | None


def checked_wishes(candidates: Prunable, named: bool, keep: Any, by: Any, vif: Any) -> Wishes:
    """The arguments of `prune`. ``named`` says whether the variables' names are the user's."""
    if vif is not None:
        vif = check_number(vif, "vif", low=1)
        if candidates.data is None:
            raise ValueError(NEEDS_ROWS)
    scores = None
    if by is not None:
        if candidates.merit is not None:
            raise ValueError("by and a target both say which variables to keep first. Pass only one of them.")
        if isinstance(by, str):
            raise TypeError(f"by must be a score for each variable, such as a Series by name, not the text {by!r}.")
        if named and isinstance(by, pd.Series | Mapping):
            unscored = [name for name in candidates.names if name not in by]
            if 0 < len(unscored) < len(candidates.names):
                raise ValueError(f"by has no score for {quoted(unscored)}. Give one to every variable, by name.")
        scores = numbers_each(by, "by", Axis(candidates.names, named), "variables")
    return Wishes(_protected(keep, list(candidates.names)), scores, vif)


def _protected(keep: Any, names: list[Any]) -> Bools:
    protected = np.zeros(len(names), dtype=bool)
    if keep is None:
        return protected
    places = {name: place for place, name in enumerate(names)}
    several = isinstance(keep, Iterable) and not isinstance(keep, str) and not (type(keep) is tuple and keep in names)
    for name in keep if several else [keep]:
        # True would pass for the name 1, and a mask for the names 0 and 1.
        if isinstance(name, bool | np.bool_ | list | np.ndarray) or name not in places:
            raise ValueError(f"keep must list names of variables, but {quoted([name])} is not among {quoted(names)}.")
        protected[places[name]] = True
    return protected
