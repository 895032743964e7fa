"""The results of `relate` and `importance`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.checks import check_count
from clustcore.draw import canvas
from clustcore.draw.finishing import drawing
from clustcore.results.result import Result
from clustvar._outcome.figures import draw_importance, draw_relations
from clustvar._outcome.naming import first_members

if TYPE_CHECKING:
    from matplotlib.axes import Axes

STARRED_BELOW = 0.05


@dataclass(repr=False, eq=False)
class Relations(Result):
    """The result of :func:`relate`. Its frames have one row per group and one column per outcome.

    A pair with too few rows or levels to be tested has missing values, and does not count as a test.

    Attributes
    ----------
    association : DataFrame
        From 0 to 1.
    correlation : DataFrame
        The association with its sign; missing where one side is qualitative.
    rows : DataFrame
        The number of rows in which both are known.
    p_value, p_adjusted : DataFrame
        Of each test alone, and by Holm's method for all the tests together.
    cluster : Series
        Each group's number; 0 for a column that stands alone.
    members : Series
        The list of each group's columns.
    call : str
    """

    association: pd.DataFrame
    correlation: pd.DataFrame
    rows: pd.DataFrame
    p_value: pd.DataFrame
    p_adjusted: pd.DataFrame
    cluster: pd.Series
    members: pd.Series
    call: str

    _title = "Groups against outcomes"
    _described = {
        "association": "groups by outcomes, as are .correlation, .rows, .p_value and .p_adjusted",
        "to_frame()": "one row per group and outcome",
        "plot()": "a heat map",
    }

    def to_frame(self) -> pd.DataFrame:
        """One row per group and outcome.

        Returns
        -------
        DataFrame
            The columns ``group``, ``outcome``, ``association``, ``correlation``, ``rows``, ``p_value`` and
            ``p_adjusted``.
        """
        groups = self.association.index
        outcomes = self.association.columns
        pairs = {"group": groups.repeat(len(outcomes)), "outcome": np.tile(outcomes, len(groups))}
        fields = ("association", "correlation", "rows", "p_value", "p_adjusted")
        return pd.DataFrame(pairs | {name: self[name].to_numpy().ravel() for name in fields})

    def _facts(self) -> list[str]:
        n_tests = self.p_adjusted.count().sum()
        n_starred = np.count_nonzero(self.p_adjusted < STARRED_BELOW)
        return [f"Tests with a p-value below {STARRED_BELOW} after Holm's adjustment: {n_starred:,} of {n_tests:,}."]

    def _tables(self) -> dict[str, Any]:
        table = self.to_frame()
        table["members"] = self.members.map(first_members).to_numpy().repeat(self.association.shape[1])
        table = table.sort_values(["p_value", "association"], ascending=[True, False])
        for name in ("p_value", "p_adjusted"):
            table[name] = table[name].map("{:.2g}".format)
        return {"Surest first": table.round(3).set_index(["group", "outcome"])}

    @drawing
    def plot(
        self,
        *,
        ax: "Axes | None" = None,
        main: str | None = None,
        xlab: str | None = None,
        ylab: str | None = None,
        cex: float = 1.0,
    ) -> "Axes":
        """Draw a heat map of the associations. Correlations keep their signs, and a star is an adjusted p below 0.05.

        Parameters
        ----------
        ax, main, xlab, ylab, cex
            The axes to draw on, the title, the axis labels and the relative size of text.

        Returns
        -------
        Axes
        """
        signed = self.correlation.fillna(self.association)
        ax = draw_relations(signed, self.p_adjusted < STARRED_BELOW, self.members, ax, canvas.font(cex))
        return canvas.entitle(ax, (main, xlab, ylab), (self._title, f"* adjusted p below {STARRED_BELOW}", None))


@dataclass(repr=False, eq=False)
class Importance(Result):
    """The result of :func:`importance`. Groups come in the order of their first columns in ``X``.

    A group of several columns is labelled ``cluster1``, ``cluster2``, ..., and a single column by its name.

    Attributes
    ----------
    importance : Series
        The mean fall in the model's score when the group is shuffled.
    std : Series
        The standard deviation of the falls, with the divisor ``n_repeats`` as in scikit-learn. It shows the luck of
        the shuffles, not that of the sample.
    repeats : DataFrame
        The fall in each shuffle.
    baseline : float
        The score with nothing shuffled.
    cluster : Series
        Each group's number; 0 for a column that is in no cluster.
    members : Series
        The list of each group's columns.
    call : str
    """

    importance: pd.Series
    std: pd.Series
    repeats: pd.DataFrame
    baseline: float
    cluster: pd.Series
    members: pd.Series
    call: str

    _title = "Importance of groups"
    _described = {
        "importance": "the mean fall in the score when a group is shuffled",
        "to_frame()": "one row per group, with all its members",
        "plot()": "a bar for each group",
    }

    def to_frame(self) -> pd.DataFrame:
        """One row per group, and per column that stands alone.

        Returns
        -------
        DataFrame
            Its ``importance``, ``std``, ``cluster``, ``size`` and ``members``.
        """
        sizes = self.members.map(len).rename("size")
        return pd.concat([self.importance, self.std, self.cluster, sizes, self.members], axis=1)

    def _highest_first(self) -> pd.DataFrame:
        return self.to_frame().sort_values("importance", ascending=False, kind="stable")

    def _facts(self) -> list[str]:
        return [f"The model's score is {self.baseline:.4g}. Shuffles of each group: {self.repeats.shape[1]:,}."]

    def _tables(self) -> dict[str, Any]:
        table = self._highest_first().drop(columns="cluster")
        return {"Fall in the score": table.assign(members=table["members"].map(first_members))}

    @drawing
    def plot(
        self,
        *,
        top: int = 30,
        ax: "Axes | None" = None,
        main: str | None = None,
        xlab: str | None = None,
        ylab: str | None = None,
        cex: float = 1.0,
    ) -> "Axes":
        """Draw each group's importance as a bar, the highest on top, with a standard deviation to each side.

        Parameters
        ----------
        top : int
            The most groups to draw.
        ax, main, xlab, ylab, cex
            The axes to draw on, the title, the axis labels and the relative size of text.

        Returns
        -------
        Axes
        """
        table = self._highest_first().head(check_count(top, "top"))
        ax = draw_importance(table["importance"], table["std"], table["members"], ax, canvas.font(cex))
        n_groups = len(self.importance)
        title = self._title if len(table) == n_groups else f"The {len(table)} most important of {n_groups:,} groups"
        return canvas.entitle(ax, (main, xlab, ylab), (title, "Fall in the model's score when shuffled", None))
