"""`hoeffd`: Hoeffding's test of independence, for every pair of columns."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats, Ints
from clustcore.base.checks import dimensions, quoted, warn
from clustcore.numerics.rounding import constant_columns
from clustcore.results.calls import keeping_cautions
from clustcore.results.result import Result
from clustcore.tables.frames import as_frame, check_shape, numbers
from clustcore.tables.matching import column_for, own_name, rows_of
from clustvar.hmisc._joint_ranks import FEWEST_ROWS, hoeffding
from clustvar.hmisc._similarities import check_size, shared_rows

# The upper tail of the limiting law of Blum, Kiefer and Rosenblatt, in ten thousandths, as Hmisc tabulates it.
TAIL_POINTS = np.concatenate([np.linspace(1.1, 5, 79), np.linspace(5.5, 8.5, 7)])
TAIL = np.array([
    5297, 4918, 4565, 4236, 3930, 3648, 3387, 3146, 2924, 2719, 2530, 2355, 2194, 2045, 1908, 1781, 1663, 1554, 1453,
    1359, 1273, 1192, 1117, 1047, 982, 921, 864, 812, 762, 716, 673, 633, 595, 560, 527, 496, 467, 440, 414, 390, 368,
    347, 327, 308, 291, 274, 259, 244, 230, 217, 205, 194, 183, 173, 163, 154, 145, 137, 130, 123, 116, 110, 104, 98,
    93, 87, 83, 78, 74, 70, 66, 63, 59, 56, 53, 50, 47, 45, 42, 25, 14, 8, 5, 3, 2, 1,
])  # fmt: skip


@dataclass(repr=False, eq=False)
class Hoeffd(Result):
    """The result of :func:`hoeffd`. Each field has a row and a column per variable.

    Attributes
    ----------
    D : DataFrame
        30 times Hoeffding's D. Without ties it lies between -0.5 and 1, and is near 0 for independent variables.
    n : DataFrame
        The rows that each pair shares.
    P : DataFrame
        The p-value of independence, at least 1e-8.
    aad, maxad : DataFrame
        The mean and the largest of ``|F(x, y) - G(x) H(y)|``: how far the joint distribution is from independence.
    """

    D: pd.DataFrame
    n: pd.DataFrame
    P: pd.DataFrame
    aad: pd.DataFrame
    maxad: pd.DataFrame

    _title = "Hoeffding's D"
    _r_names = "D n P aad maxad"

    def _facts(self) -> list[str]:
        rows = [] if np.ptp(self.n.to_numpy()) else [f"n = {self.n.iloc[0, 0]}"]
        return [*rows, "P assumes no ties: many ties lower D, and make P too large"]

    def _tables(self) -> dict[str, Any]:
        tables = {"D": self.D.round(2), "avg|F(x,y)-G(x)H(y)|": self.aad, "max|F(x,y)-G(x)H(y)|": self.maxad}
        if np.ptp(self.n.to_numpy()):
            tables["n"] = self.n
        return tables | {"P": self.P.round(4)}


def _p_values(D: Floats, rows: Ints) -> Floats:
    """For 30 times D (p, p), measured on so many ``rows`` (p, p). Beyond the table, the tail is exponential."""
    z = np.pi**4 / 2 * (rows * D / 30 + 1 / 36)
    beyond = np.exp(np.minimum(0.3885037 - 1.164879 * z, 0.0)).clip(1e-8)
    is_tabulated = (z >= TAIL_POINTS[0]) & (z <= TAIL_POINTS[-1])
    P = np.where(is_tabulated, np.interp(z, TAIL_POINTS, TAIL / 10_000), beyond)
    np.fill_diagonal(P, np.nan)
    return P


def warn_of_constants(values: Floats, names: pd.Index) -> None:
    """Hoeffding's formula gives a number even for a constant column of ``values`` (n, p)."""
    constant = names[constant_columns(values)]
    if len(constant):
        warn(f"Hoeffding's D means nothing for a constant column: {quoted(constant)}. Drop it.")


def _named(data: Any, name: str) -> pd.DataFrame:
    """A table in which a lone column without a name takes that of the argument."""
    frame = as_frame(data, name, prefix="V" if name == "x" else name)
    is_column = not isinstance(data, dict) and dimensions(data, name) == 1
    return frame.set_axis([own_name(data, name)], axis=1) if is_column else frame


def _side_by_side(x: Any, y: Any) -> pd.DataFrame:
    frame = _named(x, "x")
    if y is None:
        return frame
    more = _named(y, "y")
    repeated = frame.columns.intersection(more.columns)
    if len(repeated):
        raise ValueError(f"x and y both have a column {quoted(repeated)}. Rename it in one of them.")
    row_numbers = np.arange(len(more))
    labelled = pd.Series(row_numbers, index=more.index) if rows_of(y, more).given else row_numbers
    matched = column_for(labelled, "y", rows_of(x, frame), "the rows of x").to_numpy()
    return pd.concat([frame, more.iloc[matched].set_axis(frame.index)], axis=1)


@keeping_cautions
def hoeffd(x: Any, y: Any = None) -> Hoeffd:
    """Measure any kind of dependence between each pair of columns, by Hoeffding's D.

    Unlike a correlation, D also sees a relation that rises and then falls. Each pair is measured on the rows that have
    both values, with mid-ranks for ties, in n log n steps.

    Parameters
    ----------
    x : table of shape (n, p), or one column
        Numbers, in at least 5 rows.
    y : table or column, optional
        More columns, to put beside those of ``x``.

    Returns
    -------
    Hoeffd
        A pair that shares fewer than 5 rows gets NaN.

    Notes
    -----
    The p-values are asymptotic, and assume no ties. Many ties lower D, and make its p-value too large.

    Examples
    --------
    >>> import numpy as np
    >>> from clustvar.hmisc import hoeffd
    >>> x = np.linspace(-1, 1.1, 30)
    >>> hoeffd(x, x**2).D.round(2)  # their correlation is near 0
          x     y
    x  1.00  0.21
    y  0.21  1.00
    """
    frame = _side_by_side(x, y)
    check_shape(frame.shape, "x", FEWEST_ROWS, 2)
    check_size(len(frame), frame.shape[1], ranks_each_pair=True)
    values = numbers(frame, "x")
    names = frame.columns
    warn_of_constants(values, names)
    D, aad, maxad = hoeffding(values)
    rows = shared_rows(values)
    matrices = (D, rows, _p_values(D, rows), aad, maxad)
    return Hoeffd(*(pd.DataFrame(matrix, index=names, columns=names) for matrix in matrices))
