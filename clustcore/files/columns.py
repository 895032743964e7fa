"""What ``row_names``, ``factors`` and ``drop`` select, and numeric columns in bulk."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Argument, Refusal, Word
from clustcore.base.arrays import Floats, Ints
from clustcore.base.checks import quoted
from clustcore.columns.repeated_names import distinct_names, with_repeats
from clustcore.columns.tool_fields import is_question, tool_fields
from clustcore.tables.matching import positions


@dataclass
class Roles:
    """The user's choice of columns. Numbers in ``factors`` and ``drop`` do not count the column of row names.

    ``numbered`` has the file's name of each column that `distinct` has given a number.
    """

    row_names: Any
    factors: Any
    drop: Any
    number_repeats: bool | None = None
    numbered: dict[Any, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.factors, self.drop = (
            [] if given is None else list(given) if np.iterable(given) and not isinstance(given, str) else [given]
            for given in (self.factors, self.drop)
        )

    def distinct(self, names: pd.Index, could_be_data: Callable[[pd.Index], bool] | None = None) -> pd.Index:
        """The names with their repeats numbered, on request or in a survey's export. `places` refuses any others."""
        if not names.has_duplicates or self.number_repeats is False:
            return names
        repeated = names[names.duplicated() & (names != "")].unique()
        if not tool_fields(names):
            if could_be_data and could_be_data(repeated):
                return names
            if not self.number_repeats and not all(is_question(str(name)) for name in repeated):
                return names
        distinct = distinct_names(names, in_brackets=True)
        self.numbered = {new: name for new, name in zip(distinct, names) if new != name}
        return pd.Index(distinct)

    def labels(self, names: pd.Index) -> int | None:
        """The place of the column of row names, if one was chosen."""
        if self.row_names is None or self.row_names is False:
            return None
        return int(positions([1 if self.row_names is True else self.row_names], "row_names", names)[0])

    def places(
        self, names: pd.Index, labels: int | None, could_be_data: Callable[[pd.Index], bool] | None = None
    ) -> tuple[list[int], set[int]]:
        """The places of the columns to keep, and of the factors among them.

        ``could_be_data`` tells whether names that repeat could be the first row of a table without a header.
        """
        others = np.delete(np.arange(len(names)), [] if labels is None else [labels])
        factors, drop = (
            set(
                others[
                    positions(_numbered(with_repeats(chosen, self.numbered), names), argument, names[others])
                ].tolist()
            )
            for argument, chosen in (("factors", self.factors), ("drop", self.drop))
        )
        kept = [j for j in others.tolist() if j not in drop]
        if not kept:
            raise Refusal.of(
                "The table has no column left. Check ",
                Argument("drop"),
                ", ",
                Argument("row_names"),
                " and ",
                Argument("sep"),
                ".",
            )
        if (copies := np.array(kept)[names[kept].duplicated()]).size:
            numbers = (others.searchsorted(copies) + 1).tolist()
            repeated = names[copies].unique()
            problem = f"The table has duplicate column names: {quoted(repeated)}. "
            keep_first: tuple[Word, ...] = (
                "them in the file, or keep the first of each with ",
                Argument("drop", [*self.drop, *numbers]),
                ".",
            )
            if could_be_data and could_be_data(repeated):
                raise Refusal.of(
                    f"{problem}They look like values, so if the table has no names, pass ",
                    Argument("header", False),
                    ". If they are names, rename ",
                    *keep_first,
                )
            remedy = (Argument("drop", numbers),)
            raise Refusal.of(f"{problem}Rename ", *keep_first, remedy=remedy, examples=tuple(names[copies]))
        return kept, factors - drop


def _numbered(chosen: list[Any], names: pd.Index) -> list[Any]:
    """A command gives the number of a column as text."""
    return [int(item) if isinstance(item, str) and item.isdecimal() and item not in names else item for item in chosen]


def numeric_blocks(frame: pd.DataFrame) -> Iterator[tuple[Ints, Floats]]:
    """Places and values of the plain numeric columns, many at a time: one by one is slow on a wide table."""
    places = np.flatnonzero([isinstance(dtype, np.dtype) and dtype.kind in "iuf" for dtype in frame.dtypes])
    step = max(1, 2**18 // max(1, len(frame)))
    for start in range(0, len(places) * bool(len(frame)), step):
        some = places[start : start + step]
        yield some, frame.iloc[:, some].to_numpy(dtype=float)


def replaced(frame: pd.DataFrame, columns: dict[int, Any], keep: list[int]) -> pd.DataFrame:
    """Of a frame whose columns are numbered from 0, those to keep, with some of them replaced."""
    if columns:
        new = pd.DataFrame(columns, copy=False)
        frame = pd.concat([frame.drop(columns=list(columns)), new], axis=1)
    return frame if frame.columns.tolist() == keep else frame[keep]
