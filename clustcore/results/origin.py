"""What was done to a table before a method saw it. A command knows this; the result alone does not."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from clustcore.results.missing import MissingValues


@dataclass(frozen=True, eq=False)
class RowBasis:
    """The rows behind a clustering: how many were ``given`` and ``used``, and their ``missing`` values.

    With weights, they are as precise as ``effective`` unweighted ones.
    """

    given: int
    used: int
    effective: float
    weighted: bool
    missing: MissingValues | None


@dataclass(frozen=True, eq=False)
class Origin:
    """The columns that were ``left_out``, each with its reason.

    If the method saw only a matrix, also the ``rows`` behind it, and how the ``columns`` were read.
    """

    left_out: tuple[tuple[Any, str], ...] = ()
    rows: RowBasis | None = None
    columns: pd.DataFrame | None = None


def reasons_by_name(left_out: Iterable[tuple[Any, str]]) -> pd.Series:
    """Pairs of a name and a reason, as a series. A name can repeat."""
    pairs = list(left_out)
    names = pd.Index([name for name, _ in pairs], dtype=object, tupleize_cols=False)
    return pd.Series([reason for _, reason in pairs], index=names, name="reason", dtype=object)


def set_origin(result: Any, origin: Origin) -> None:
    """Let the result's view tell of this."""
    vars(result)["_origin"] = origin  # A frozen dataclass would refuse an assignment.
