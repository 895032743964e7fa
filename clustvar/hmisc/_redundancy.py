"""The result of `redun`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from clustcore.base.checks import quoted
from clustcore.results.result import Named, Result


@dataclass(repr=False, eq=False)
class Redun(Result):
    """The result of :func:`redun`.

    Attributes
    ----------
    In, Out : list
        The variables that stay; and the redundant ones, in the order of their removal.
    toofew : list
        Those set apart as constant, or by ``minfreq``.
    rsquared : Series
        The R² of each redundant variable when it was removed.
    r2later : dict of Series
        After each removal, the R² of those removed before it.
    rsq1 : Series
        The R² of each variable from all the others.
    n, p : int
        The numbers of rows and variables used.
    na_action : dict
        ``nmiss``, each column's number of missing values, and ``omit``, the labels of the rows left out.
    vtype, df : Series
        How each variable was coded ("s" for a spline, "l" linear, "c" categorical), and in how many columns.
    cat_levels : dict
        The levels of each categorical variable.
    tlinear, allcat, minfreq, nk, r2, type
        The arguments.
    """

    call: str
    In: list[Any]
    Out: list[Any]
    toofew: list[Any]
    rsquared: pd.Series
    r2later: Named
    rsq1: pd.Series
    n: int
    p: int
    na_action: Named
    vtype: pd.Series
    tlinear: bool
    allcat: bool
    minfreq: int
    nk: int
    df: pd.Series
    cat_levels: Named
    r2: float
    type: str

    _title = "Redundancy analysis"
    _digits = 3
    _r_names = (
        "call formula In Out toofew rsquared r2later rsq1 n p na_action vtype tlinear allcat minfreq nk df "
        "cat_levels r2 type"
    )

    def _facts(self) -> list[str]:
        lines = [f"n: {self.n}  p: {self.p}  nk: {self.nk}"]
        lines.append(f"rows left out for missing values: {len(self.na_action['omit'])}")
        if self.tlinear:
            lines.append("transformation of target variables forced to be linear")
        if self.allcat:
            lines.append("all levels of a categorical variable had to be redundant: the lowest R² of a level is shown")
        if self.minfreq:
            lines.append(f"minimum frequency of two levels of a binary or categorical variable: {self.minfreq}")
        if self.toofew:
            lines.append(f"removed because of inadequate frequencies: {quoted(self.toofew, 60)}")
        lines.append(f"R² cutoff: {self.r2:g}  type: {self.type}")
        if not self.Out:
            return [*lines, "no redundant variables"]
        return [*lines, f"redundant variables: {quoted(self.Out, 60)}", f"predicted from: {quoted(self.In, 60)}"]

    def _tables(self) -> Mapping[str, Any]:
        missing = self.na_action["nmiss"]
        steps = list(self.r2later.values())
        later = [" ".join(f"{step.iloc[i]:.3f}" for step in steps[i + 1 :]) for i in range(len(steps))]
        tables = {
            "Missing values": missing[missing > 0],
            "R² with which each variable can be predicted from all the others": self.rsq1,
            "Variables deleted": pd.DataFrame({"R²": self.rsquared, "R² after later deletions": later}),
        }
        return {title: table for title, table in tables.items() if len(table)}
