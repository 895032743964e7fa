"""What a clustering did about missing values, as data."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
import pandas as pd

from clustcore.numerics.mixed_coding import Mixed


class Handling(Enum):
    """What became of a missing value."""

    FILLED = auto()  # A number takes its column's mean, and a category is in no level.
    ROWS_DROPPED = auto()
    FITTED = auto()  # Components are fitted to the known values, as in CLV.
    PAIRWISE = auto()  # Each pair of columns is compared on the rows that have both.


@dataclass(frozen=True, eq=False)
class MissingValues:
    """The holes in a table, and the rows that were used.

    Attributes
    ----------
    handling : Handling
        What the method does with a hole.
    counts : Series
        The number of holes by column, worst first, for the columns that have any.
    n_rows : int
        The rows in which they were counted.
    n_used : int
        Those of them that the method used.
    n_incomplete : int
        Those of them that were dropped for a hole, rather than for their weight.
    """

    handling: Handling
    counts: pd.Series
    n_rows: int
    n_used: int
    n_incomplete: int = 0

    @property
    def total(self) -> int:
        return int(self.counts.sum())

    @property
    def shares(self) -> pd.Series:
        """The ``counts`` as shares of the rows."""
        return self.counts / self.n_rows


def worst_first(counts: pd.Series) -> pd.Series:
    """The counts that are not zero, falling."""
    return counts[counts.to_numpy() > 0].sort_values(ascending=False, kind="stable")


def missing_in(data: Mixed, names: pd.Index, handling: Handling) -> MissingValues:
    """The holes of a table whose rows were all used."""
    # Unweighted, the moments have counted the known values already, which spares a pass over the table.
    holes = (data.n - data.moments.count).astype(int) if data.weights is None else np.isnan(data.numbers).sum(axis=0)
    counts = np.concatenate([holes, (data.codes < 0).sum(axis=1)])
    return MissingValues(handling, worst_first(pd.Series(counts, index=names)), data.n, data.n)
