"""The summary of principal components."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from clustcore.results.result import Result


@dataclass(repr=False, eq=False)
class PCAmixSummary(Result):
    """The summary of a result of :func:`PCAmix` or :func:`PCArot`.

    Attributes
    ----------
    eig : DataFrame
        The variances of the components. Only those kept are printed.
    sqload, sqload_sup : DataFrame
        Squared loadings of the variables, and of the supplementary ones (None if there are none).
    method, call : str
        The kind of analysis, and the call that made it.
    """

    eig: pd.DataFrame
    sqload: pd.DataFrame
    sqload_sup: pd.DataFrame | None
    method: str
    call: str
    _sizes: list[str]

    _title = "Summary of the principal components"
    _digits = 2

    def _facts(self) -> list[str]:
        return [f"method: {self.method}", *self._sizes]

    def _tables(self) -> Mapping[str, Any]:
        tables = {
            "Variances": self.eig.iloc[: self.sqload.shape[1]],
            "Squared loadings": self.sqload,
            "Squared loadings of the supplementary variables": self.sqload_sup,
        }
        return {heading: table.round(self._digits) for heading, table in tables.items() if table is not None}
