"""What a column's cells are, and the levels among them. Nothing here guesses."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Self

import numpy as np
import pandas as pd
from pandas.api import types

from clustcore.base.arrays import Bools, Floats, Ints
from clustcore.base.collation import english_order

MAX_LEVELS = 5000
GENOTYPE = re.compile(r"\w|((\w)\2)+", re.IGNORECASE)
NEEDLESS_SPACE = re.compile(r"(?<!\d) | (?!\d)")


def holds_numbers(column: pd.Series) -> bool:
    """Whether a column is numeric, even if stored as objects. Booleans and categories are not."""
    if types.is_bool_dtype(column.dtype) or isinstance(column.dtype, pd.CategoricalDtype):
        return False
    if types.is_numeric_dtype(column.dtype):
        return True
    return column.dtype == object and types.infer_dtype(column, skipna=True) in (
        "integer", "floating", "mixed-integer-float", "decimal",
    )  # fmt: skip


def holds_dates(column: pd.Series) -> bool:
    """Whether a column holds dates, times or durations."""
    if column.dtype == object:
        return types.infer_dtype(column, skipna=True).startswith(("date", "time", "period"))
    return getattr(column.dtype, "kind", "") in ("m", "M") or isinstance(column.dtype, pd.PeriodDtype)


def stored_numbers(column: pd.Series) -> Floats | None:
    """The (n,) values of a column of real numbers, booleans or durations (in seconds). None for any other column."""
    if isinstance(column.dtype, pd.CategoricalDtype | pd.StringDtype) or types.is_complex_dtype(column.dtype):
        return None
    if types.is_timedelta64_dtype(column.dtype):
        column = column.dt.total_seconds()
    elif column.dtype == object:
        if not holds_numbers(column) and types.infer_dtype(column, skipna=True) != "boolean":
            return None
        # An integer too large for a double is infinite, as its text would be.
        column = column.map(lambda value: str(value) if isinstance(value, int) and abs(value) > 1e308 else value)
        column = column.astype(object).where(column.notna(), np.nan)
    elif not types.is_numeric_dtype(column.dtype) and not types.is_bool_dtype(column.dtype):
        return None
    return column.to_numpy(dtype=float, na_value=np.nan)


def without_attrs(frame: pd.DataFrame) -> pd.DataFrame:
    """The same cells, not copied. pandas makes a deep copy of ``attrs`` for each column that is taken from a frame."""
    bare = pd.DataFrame(frame, copy=False)
    bare.attrs = {}
    return bare


def declared_in(attrs: Mapping[Any, Any], key: str) -> dict[Any, Any]:
    """What a file says of its columns, by name. Other libraries also write in ``attrs``, so other forms are ignored."""
    found = attrs.get(key)
    form = Mapping if key == "value_labels" else str
    return {name: said for name, said in found.items() if isinstance(said, form)} if isinstance(found, dict) else {}


def level_name(value: Any) -> str:
    """A level as text. A code is the same level whether it was stored as 2 or as 2.0."""
    return str(int(value)) if isinstance(value, float | np.floating) and float(value).is_integer() else str(value)


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """What the spellings of one level share, whatever their case and spacing. AA, Aa and aa remain three levels."""
    bare = NEEDLESS_SPACE.sub("", " ".join(text.split()))
    return bare if GENOTYPE.fullmatch(bare) else bare.casefold()


def factorized(column: pd.Series) -> tuple[Ints, list[str]]:
    """Codes from 0 (-1 if missing), and their texts. A categorical column has those of all its categories."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes, values = column.array.codes, column.dtype.categories  # type: ignore[attr-defined]
    else:
        codes, values = column.array.factorize()
    return codes, [level_name(value) for value in values.tolist()]


def encode(column: pd.Series, keep_order: bool = False) -> tuple[Ints, list[str]]:
    """Codes from 0 (-1 if missing) and the names of the levels that occur.

    Levels are sorted as text, as R does in an English locale. With ``keep_order``, a categorical
    column keeps its own order.
    """
    is_categorical = isinstance(column.dtype, pd.CategoricalDtype)
    codes, values = (column.cat.codes.to_numpy(), column.cat.categories) if is_categorical else pd.factorize(column)
    names = [level_name(value) for value in values]
    seen = np.zeros(len(names) + 1, dtype=bool)
    seen[codes] = True
    levels = list(dict.fromkeys(name for name, occurs in zip(names, seen) if occurs))
    if not (keep_order and is_categorical):
        levels.sort(key=english_order)
    return recode(codes, names, levels), levels


def recode(codes: Ints, names: list[str], levels: list[str]) -> Ints:
    """Turn codes of ``names`` into codes of ``levels``, with -1 for the others."""
    places = {level: place for place, level in enumerate(levels)}
    return np.array([places.get(name, -1) for name in names] + [-1], dtype=np.min_scalar_type(-len(levels) - 1))[codes]


@dataclass
class Tally:
    """A column as (n,) ``codes`` of its ``texts``.

    ``counts`` has the texts that are not blank and occur in the rows that count, the commonest first. ``blanks`` is
    the number of the other such rows. A categorical column is ``declared``, and perhaps ``ordered`` as its texts are.
    """

    name: Any
    codes: Ints
    texts: list[str]
    counts: dict[str, int]
    blanks: int
    declared: bool = False
    ordered: bool = False

    @classmethod
    def of(cls, column: pd.Series, rows: Bools | None = None) -> Self:
        return cls.of_codes(column, *factorized(column), rows)

    @classmethod
    def of_codes(cls, column: pd.Series, codes: Ints, texts: list[str], rows: Bools | None = None) -> Self:
        codes = codes.astype(np.min_scalar_type(-len(texts) - 2))
        counted = codes if rows is None else codes[rows]
        sizes = np.bincount(counted + 1, minlength=len(texts) + 1)[1:].tolist()
        counts: dict[str, int] = {}
        for text, size in sorted(zip(texts, sizes), key=lambda pair: (-pair[1], pair[0])):
            if size and text.strip():
                counts[text] = counts.get(text, 0) + size
        declared = isinstance(column.dtype, pd.CategoricalDtype)
        ordered = bool(getattr(column.dtype, "ordered", False))
        return cls(column.name, codes, texts, counts, len(counted) - sum(counts.values()), declared, ordered)

    @property
    def sizes(self) -> Ints:
        return np.array(list(self.counts.values()), dtype=np.intp)

    @property
    def filled(self) -> int:
        return sum(self.counts.values())

    def spellings(self) -> dict[str, str]:
        """The commonest spelling of each level, by its `folded` text."""
        usual: dict[str, str] = {}
        for text in self.counts:
            usual.setdefault(folded(text), text)
        return usual
