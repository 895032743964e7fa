"""The results of `relate` and `importance`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Ints
from clustcore.base.checks import check_count, quoted
from clustcore.draw import canvas
from clustcore.draw.finishing import drawing
from clustcore.results.result import Result
from clustvar._outcome.figures import draw_importance, draw_relations, entitle_within
from clustvar._outcome.naming import first_members, flat_index, row_names

if TYPE_CHECKING:
    from matplotlib.axes import Axes

STARRED_BELOW = 0.05
CORRECTED_BY = {"holm": "Holm's adjustment", "fdr": "Benjamini and Hochberg's adjustment"}


@dataclass(repr=False, eq=False)
class Relations(Result):
    """The result of :func:`relate`. Its frames have one row per group and one column per outcome.

    A pair with too few rows or levels to be tested has missing values, and does not count as a test.

    Attributes
    ----------
    association : DataFrame
        From 0 to 1.
    correlation : DataFrame
        The association with its sign; missing where one side is a factor of more than two levels.
    rows : DataFrame
        The number of rows in which both are known.
    p_value, p_adjusted : DataFrame
        Of each test alone, and after the ``correction`` for all the tests together.
    cluster : Series
        Each group's number; 0 for a column that stands alone.
    members : Series
        The list of each group's columns.
    call : str
    correlation_low, correlation_high : DataFrame
        Each correlation's own 95% interval, by Fisher's z. It is missing where skew, rare values or unequal spreads
        rule out the textbook's test, since it would then be too narrow.
    positive : Series
        For each outcome of two levels, that with which a positive correlation goes: the second of its categories, or
        else the later in the alphabet, or True. None for other outcomes.
    representative : Series
        The column that stands best for each group.
    adjusted_for : tuple
        The names of the covariates.
    correction : str
    """

    association: pd.DataFrame
    correlation: pd.DataFrame
    rows: pd.DataFrame
    p_value: pd.DataFrame
    p_adjusted: pd.DataFrame
    cluster: pd.Series
    members: pd.Series
    call: str
    # Pickles of earlier releases lack these.
    correlation_low: pd.DataFrame | None = None
    correlation_high: pd.DataFrame | None = None
    positive: pd.Series | None = None
    representative: pd.Series | None = None
    adjusted_for: tuple[Any, ...] = ()
    correction: str = "holm"
    _order: Ints | None = None  # Of the rows in the figure.
    _wording: dict[Any, str] | None = None

    _title = "Groups against outcomes"
    _described = {
        "association": "groups by outcomes, as are .correlation, .rows, .p_value and .p_adjusted",
        "to_frame()": "one row per group and outcome, with intervals",
        "plot()": "a heat map",
    }

    def to_frame(self) -> pd.DataFrame:
        """One row per group and outcome.

        Returns
        -------
        DataFrame
            The columns ``group``, ``outcome``, ``association``, ``correlation``, ``rows``, ``p_value``,
            ``p_adjusted``, ``correlation_low``, ``correlation_high`` and ``positive``.
        """
        groups = self.association.index
        outcomes = self.association.columns
        pairs = {"group": groups.repeat(len(outcomes)), "outcome": np.tile(outcomes, len(groups))}
        for name in ("association", "correlation", "rows", "p_value", "p_adjusted"):
            pairs[name] = self[name].to_numpy().ravel()
        for name in ("correlation_low", "correlation_high"):
            pairs[name] = np.nan if self[name] is None else self[name].to_numpy().ravel()
        pairs["positive"] = None if self.positive is None else np.tile(self.positive, len(groups))
        return pd.DataFrame(pairs)

    def _with_levels(self) -> list[Any]:
        """The outcomes, each with its positive level if it has one."""
        if self.positive is None:
            return list(self.association.columns)
        return [name if level is None else f"{name}={level}" for name, level in self.positive.items()]

    def _facts(self) -> list[str]:
        n_tests = self.p_adjusted.count().sum()
        n_starred = np.count_nonzero(self.p_adjusted < STARRED_BELOW)
        method = CORRECTED_BY[self.correction]
        facts = [f"Tests with a p-value below {STARRED_BELOW} after {method}: {n_starred:,} of {n_tests:,}."]
        if self.adjusted_for:
            facts.append(f"Adjusted for {quoted(self.adjusted_for, 10)}.")
        if self.positive is not None and self.positive.notna().any():
            levels = [name for name, has in zip(self._with_levels(), self.positive.notna()) if has]
            facts.append(f"A positive correlation goes with {quoted(levels)}.")
        return facts

    def _tables(self) -> dict[str, Any]:
        table = self.to_frame()
        members = first_members(self.members, self.representative)
        table["members"] = members.to_numpy().repeat(self.association.shape[1])
        table = table.sort_values(["p_value", "association"], ascending=[True, False])
        for name in ("p_value", "p_adjusted"):
            table[name] = table[name].map("{:.2g}".format)
        table = table.drop(columns=["correlation_low", "correlation_high", "positive"])
        return {"Surest first": table.round(3).set_index(["group", "outcome"])}

    @drawing
    def plot(
        self,
        *,
        top: int | None = None,
        ax: "Axes | None" = None,
        main: str | None = None,
        xlab: str | None = None,
        ylab: str | None = None,
        cex: float = 1.0,
    ) -> "Axes":
        """Draw a heat map, in which related groups are neighbours and a star is an adjusted p below 0.05.

        A correlation is red if positive and blue if negative; an association without a sign is grey. A group without a
        name is shown as its representative and the number of its other columns.

        Parameters
        ----------
        top : int, optional
            The most rows to draw: those with the smallest p-values.
        ax, main, xlab, ylab, cex
            The axes to draw on, the title, the axis labels and the relative size of text.

        Returns
        -------
        Axes
        """
        order = np.arange(len(self.members)) if self._order is None else self._order
        title = self._title
        if top is not None and check_count(top, "top") < len(order):
            surest = np.argsort(self.p_value.min(axis=1).to_numpy(), kind="stable")[: check_count(top, "top")]
            title = f"The {len(surest)} surest of {len(order):,} groups"
            order = order[np.isin(order, surest)]
        association = self.association.iloc[order].set_axis(flat_index(self._with_levels(), "outcome"), axis=1)
        correlation = self.correlation.to_numpy()[order]
        starred = self.p_adjusted.to_numpy()[order] < STARRED_BELOW
        names = row_names(self.members, self.representative, self._wording).iloc[order]
        ax = draw_relations(association, correlation, starred, names, ax, canvas.font(cex))
        notes = ["Partial correlation" if self.adjusted_for else "Correlation"]
        if (np.isnan(correlation) & association.notna()).any(axis=None):
            notes = ["Partial association" if self.adjusted_for else "Association", "grey has no sign"]
        notes.append(f"* {'FDR' if self.correction == 'fdr' else 'Holm'} p < {STARRED_BELOW}".replace(" ", "\xa0"))
        return entitle_within(ax, (main, xlab, ylab), (title, "; ".join(notes), None))


@dataclass(repr=False, eq=False)
class Importance(Result):
    """The result of :func:`importance`. Groups come in the order of their first columns in ``X``.

    A group has the user's name. Otherwise it is labelled ``cluster1``, ``cluster2``, ..., or by its only column.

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
    representative : Series
        The column that stands best for each group; for a dict of groups, its first in ``X``.
    """

    importance: pd.Series
    std: pd.Series
    repeats: pd.DataFrame
    baseline: float
    cluster: pd.Series
    members: pd.Series
    call: str
    # Pickles of earlier releases lack these.
    representative: pd.Series | None = None
    _wording: dict[Any, str] | None = None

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

    def _highest_first(self) -> Ints:
        return np.argsort(-self.importance.to_numpy(), kind="stable")

    def _facts(self) -> list[str]:
        return [f"The model's score is {self.baseline:.4g}. Shuffles of each group: {self.repeats.shape[1]:,}."]

    def _tables(self) -> dict[str, Any]:
        table = self.to_frame().drop(columns="cluster")
        table["members"] = first_members(self.members, self.representative).to_numpy()
        return {"Fall in the score": table.iloc[self._highest_first()]}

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

        A group without a name is shown as its representative and the number of its other columns.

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
        order = self._highest_first()[: check_count(top, "top")]
        names = row_names(self.members, self.representative, self._wording).iloc[order]
        ax = draw_importance(self.importance.iloc[order], self.std.iloc[order], names, ax, canvas.font(cex))
        n_groups = len(self.importance)
        title = self._title if len(order) == n_groups else f"The {len(order)} most important of {n_groups:,} groups"
        return entitle_within(ax, (main, xlab, ylab), (title, "Fall in the model's score when shuffled", None))
