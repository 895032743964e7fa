"""PCAmixdata's functions that split and code a table."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Wording
from clustcore.base.arrays import Floats, Ints
from clustcore.base.checks import check_flag, check_memory
from clustcore.columns.cells import encode
from clustcore.numerics.mixed_coding import Mixed
from clustcore.results.calls import keeping_cautions
from clustcore.results.result import Result
from clustcore.tables.coding import Blocks, Coding, prepare, split_columns
from clustcore.tables.factors import warn_if_suspect
from clustcore.tables.matching import Axis


@dataclass(repr=False, eq=False)
class Recod(Result):
    """Data in the coding of PCAmix, as :func:`recod` returns it. The tables are built when asked for."""

    _coding: Coding

    _title = "Recoded data"
    _r_names = "X Y Z W n p p1 p2 g s indexj G Gcod X_quanti X_quali nbmoda"
    _described = {
        "X": "the data",
        "Y": "numeric columns with means for missing values, and indicators of the levels",
        "Z": "Y, centred and scaled",
        "W": "Y, with the numeric columns standardised and the indicators centred",
        "g": "means of the columns of Y",
        "s": "scales of the columns of Y",
        "indexj": "the variable of each column of Z",
    }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_mixed" in state:  # The first pickles hold the parts of the coding one by one.
            rows, names = Axis(state["_rows"]), Axis(state["_names"])
            state = {"_coding": Coding(state["_mixed"], rows, names, state["_levels"], state["_columns"])}
        vars(self).update(state)

    @property
    def _mixed(self) -> Mixed:
        return self._coding.mixed

    def _facts(self) -> list[str]:
        return self._coding.facts()

    def _frame(self, values: Floats, first: int = 0) -> pd.DataFrame:
        return pd.DataFrame(values, index=self._coding.rows.labels, columns=self._coding.columns[first:])

    def _check_room(self) -> None:
        check_memory(
            self.n * len(self._coding.columns), "The recoded table", "The clustering functions do not need it."
        )

    @property
    def n(self) -> int:
        """The number of rows."""
        return self._mixed.n

    @property
    def p(self) -> int:
        """The number of variables."""
        return self._mixed.p

    @property
    def p1(self) -> int:
        """The number of quantitative variables."""
        return self._mixed.p1

    @property
    def p2(self) -> int:
        """The number of qualitative variables."""
        return self.p - self.p1

    @property
    def X_quanti(self) -> pd.DataFrame | None:
        """The quantitative variables."""
        names = self._coding.names[: self.p1]
        return (
            pd.DataFrame(self._mixed.numbers, index=self._coding.rows.labels, columns=names, copy=True)
            if self.p1
            else None
        )

    @property
    def X_quali(self) -> pd.DataFrame | None:
        """The qualitative variables."""
        factors = (
            pd.Categorical.from_codes(row.copy(), levels) for row, levels in zip(self._mixed.codes, self._coding.levels)
        )
        frame = pd.DataFrame(dict(enumerate(factors)), index=self._coding.rows.labels)
        return frame.set_axis(self._coding.names[self.p1 :], axis=1) if self.p2 else None

    @property
    def X(self) -> pd.DataFrame:
        """All the variables, the quantitative ones first."""
        return pd.concat([self.X_quanti, self.X_quali], axis=1)

    @property
    def G(self) -> pd.DataFrame | None:
        """The indicators of the levels."""
        self._check_room()
        return (
            self._frame(self._mixed.indicators(np.arange(self.p1, len(self._coding.columns))), self.p1)
            if self.p2
            else None
        )

    @property
    def Gcod(self) -> pd.DataFrame | None:
        """The indicators, divided by the square roots of their frequencies."""
        return None if (indicators := self.G) is None else indicators / self._mixed.spread[self.p1 :]

    @property
    def Y(self) -> pd.DataFrame:
        """The numeric columns with means for missing values, and the indicators."""
        filled = np.where(np.isnan(self._mixed.numbers), self._mixed.moments.mean, self._mixed.numbers)
        return self._frame(np.hstack([filled, np.asarray(self.G)]) if self.p2 else filled)

    @property
    def Z(self) -> pd.DataFrame:
        """The coded table."""
        self._check_room()
        return self._frame(self._mixed.coded())

    @property
    def W(self) -> pd.DataFrame:
        """The standardised numeric columns, and the centred indicators."""
        return self.Z * np.concatenate([np.ones(self.p1), self._mixed.spread[self.p1 :]])

    @property
    def g(self) -> pd.Series:
        """The means of the columns of ``Y``."""
        return pd.Series(self._mixed.centre, index=self._coding.columns)

    @property
    def s(self) -> pd.Series:
        """The standard deviations (with n), and the square roots of the levels' frequencies."""
        return pd.Series(self._mixed.spread, index=self._coding.columns, copy=True)

    @property
    def indexj(self) -> Ints:
        """The variable, from 1, of each column of ``Z``."""
        return self._mixed.owner + 1

    @property
    def nbmoda(self) -> pd.Series | None:
        """The number of levels of each qualitative variable."""
        return pd.Series(self._mixed.n_levels, index=self._coding.names[self.p1 :], copy=True) if self.p2 else None


@keeping_cautions
def recod(X_quanti: Any = None, X_quali: Any = None, rename_level: bool = False) -> Recod:
    """Code quantitative and qualitative variables for PCAmix.

    Numeric columns are standardised (with n), missing values being set to the mean. Each level
    of frequency f becomes the column ``(indicator - f) / sqrt(f)``, a missing value being in no level.

    Parameters
    ----------
    X_quanti : table of shape (n, p1), optional
        Numeric columns.
    X_quali : table of shape (n, p2), optional
        Categorical, string or boolean columns.
    rename_level : bool
        Name levels ``variable=level``. This happens anyway if two levels would share a name.

    Returns
    -------
    Recod

    Examples
    --------
    >>> from clustofvar import data, recod
    >>> wine = data("wine")
    >>> recod(wine[["Spice"]], wine[["Label"]]).Z.head(3).round(2)
          Spice  Bourgueuil  Chinon  Saumur
    2EL   -1.68       -0.53   -0.44    0.66
    1CHA  -2.18       -0.53   -0.44    0.66
    1FON   0.36        1.34   -0.44   -0.72
    """
    return Recod(prepare(X_quanti, X_quali, check_flag(rename_level, "rename_level")))


@dataclass(repr=False, eq=False)
class SplitMix(Result, Blocks):
    """A table split by :func:`splitmix`.

    Attributes
    ----------
    X_quanti, X_quali : DataFrame or None
        The numeric columns, and the others.
    col_quant, col_qual : ndarray
        Their positions in the table, from 1 as in R: subtract 1 for ``iloc``.
    """

    X_quanti: pd.DataFrame | None
    X_quali: pd.DataFrame | None
    col_quant: Ints
    col_qual: Ints

    _r_names = "X_quanti X_quali col_quant col_qual"


@keeping_cautions
def splitmix(data: Any) -> SplitMix:
    """Split a table into its quantitative and qualitative columns.

    Integers are quantitative; categorical, string and boolean columns are qualitative. Text that is
    nearly all numbers or dates, identifiers, and levels that differ only by case or spaces get a
    warning. A column of dates is refused.

    Parameters
    ----------
    data : table

    Returns
    -------
    SplitMix

    Examples
    --------
    >>> from clustofvar import data, splitmix
    >>> wine = data("wine")
    >>> split = splitmix(wine)
    >>> split.X_quali.head(3)
               Label  Soil
    2EL       Saumur  Env1
    1CHA      Saumur  Env1
    1FON  Bourgueuil  Env1

    Positions count from 1, so R's ``wine[, split$col.quant]`` is ``split.X_quanti``, or:

    >>> numeric = wine.iloc[:, split.col_quant - 1]
    """
    quanti, quali, numeric = split_columns(data, "data")
    for _, column in () if quali is None else quali.items():
        warn_if_suspect(column, Wording("data", "The table's"), *encode(column))
    return SplitMix(quanti, quali, np.flatnonzero(numeric) + 1, np.flatnonzero(~numeric) + 1)
