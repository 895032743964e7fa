"""How one column becomes numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Self

import numpy as np
import pandas as pd

from clustcore.base.advice import Cause
from clustcore.base.arrays import Floats, Ints
from clustcore.columns.cells import factorized, folded, level_name, stored_numbers
from clustcore.columns.written import parsed

BLANK = ""  # The level of a tick box that means no.
FEWEST_VALUES = 3


class Kind(StrEnum):
    NUMBER = "number"
    RATING = "rating"
    CATEGORY = "category"
    YES_NO = "yes/no"
    LEFT_OUT = "left out"


@dataclass(frozen=True)
class Reading:
    """What a column is, and why. Every field is a plain value, so that a pickled dict of them restores it.

    Attributes
    ----------
    kind : str
        The value of a `Kind`.
    label : str
        The wording of its question.
    levels, numbers : tuple
        The levels in order, and the number of each. Without ``numbers``, they count from 0. A column without levels
        holds its own numbers, perhaps as text.
    missing : tuple
        The cells that count as missing. A labelled code is there with its label.
    reason : str
        Why it was read so, or left out. Empty if nothing was guessed.
    cause : str
        The name of the `Cause`, if it is left out.
    decimal_comma : bool
        Whether a comma in its text is the decimal mark.
    codes : tuple
        The code of each level, if the column holds codes and the levels are their labels.
    worded : bool
        Whether the levels are on a known scale, which may have others.
    witnesses : tuple
        For a tick box, the names of columns. A row that is blank in all of them never reached the question.
    units, marks : tuple
        For numbers in text, the signs or words that go with them, and which of "." and "," occur.
    """

    kind: str
    label: str = ""
    levels: tuple[str, ...] = ()
    numbers: tuple[float, ...] = ()
    missing: tuple[Any, ...] = ()
    reason: str = ""
    cause: str = ""
    decimal_comma: bool = False
    codes: tuple[float, ...] = ()
    worded: bool = False
    witnesses: tuple[Any, ...] = ()
    units: tuple[str, ...] = ()
    marks: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "kind", str(self.kind))  # A pickle then names no class.

    @classmethod
    def left_out(cls, cause: Cause, reason: str) -> Self:
        return cls(Kind.LEFT_OUT, reason=reason, cause=cause.name)

    @classmethod
    def of_scale(cls, kind: Kind, scale: dict[str, float], **fields: Any) -> Self:
        """From the number of each level."""
        levels = sorted(scale, key=scale.__getitem__)
        return cls(kind, levels=tuple(levels), numbers=tuple(float(scale[level]) for level in levels), **fields)

    @property
    def scale(self) -> dict[str, float]:
        """The number of each level."""
        return dict(zip(self.levels, self.numbers or range(len(self.levels))))

    def values(self, column: pd.Series) -> Floats:
        """The (n,) values of a column, with NaN for holes. A category gives its codes from 0."""
        stored = None if self.levels else stored_numbers(column)
        if stored is None:
            return self.decoded(*factorized(column))
        codes = [cell for cell in self.missing if not isinstance(cell, str)]
        return np.where(np.isin(stored, codes), np.nan, stored) if codes else stored

    def decoded(self, codes: Ints, texts: Sequence[str]) -> Floats:
        """The values of (n,) ``codes`` of these texts, where -1 is a blank."""
        return self.of_texts([*texts, BLANK])[codes]

    def of_texts(self, texts: Sequence[str]) -> Floats:
        """The number of each text, or NaN."""
        if not self.levels:
            values = parsed(texts, self.decimal_comma, self.units)
            values[np.isin(values, [cell for cell in self.missing if not isinstance(cell, str)])] = np.nan
            return values
        exact = self.scale | dict(zip(map(level_name, self.codes), self.numbers))
        exact |= dict.fromkeys(map(level_name, self.missing), np.nan)
        loose = {folded(text): number for text, number in exact.items()}
        return np.array([exact[text] if text in exact else loose.get(folded(text), np.nan) for text in texts], float)


NUMBER = Reading(Kind.NUMBER)
EMPTY = Reading.left_out(Cause.EMPTY, "empty")
CONSTANT = Reading.left_out(Cause.CONSTANT, "constant")


def too_few(count: int) -> Reading:
    """For a column with fewer than `FEWEST_VALUES` values."""
    return Reading.left_out(Cause.TOO_FEW_VALUES, f"only {count} values") if count else EMPTY
