"""The result of pruning: its tables and its plot."""

from collections.abc import Mapping
from dataclasses import dataclass
from textwrap import shorten
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Bools
from clustcore.base.checks import check_count, quoted
from clustcore.draw.canvas import axes, clipped, entitle, font, legend, name_ticks, open_frame
from clustcore.draw.finishing import drawing
from clustcore.draw.palette import FAINT, colour, ink
from clustcore.draw.sheet import DATA, current
from clustcore.results.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SPARED_COLUMNS = ["first", "second", "association", "reason", "without_few_rows", "p_value"]


@dataclass(repr=False, eq=False)
class PruningSummary(Result):
    """The summary of a :class:`Pruning`.

    Attributes
    ----------
    groups : DataFrame
        For each kept variable: how many it ``stands_for``, its ``weakest`` association with those, and their names.
    strongest_left, weakest_dropped : float
        The highest association of two kept variables, and the lowest of a dropped one with its closest; or NaN.
        Spared pairs are left out.
    constant : list
        The columns that were set apart.
    n_spared : int
        The number of pairs that reach the threshold through chance or a few rows.
    predicted : DataFrame or None
        With ``vif``, the dropped variables that no single kept one stands for: ``r2`` and ``predicted_from``.
    """

    call: str
    groups: pd.DataFrame
    strongest_left: float
    weakest_dropped: float
    constant: list[Any]
    n_spared: int = 0
    predicted: pd.DataFrame | None = None

    _title = "Summary of the pruning"

    def _facts(self) -> list[str]:
        figures = {
            "strongest association of two kept variables": self.strongest_left,
            "weakest association of a dropped variable with its closest kept one": self.weakest_dropped,
        }
        lines = [f"{text}: {value:.4f}" for text, value in figures.items() if not np.isnan(value)]
        if self.n_spared:
            lines.append(f"pairs spared, and left out of these figures: {self.n_spared:,}")
        named = self.groups.loc[self.groups["stands_for"] > 0, "dropped"].iloc[:20]
        lines += [f"{kept} stands for {shorten(names, 600, placeholder=' ...')}" for kept, names in named.items()]
        return lines + ([f"constant: {quoted(self.constant, 20)}"] if self.constant else [])

    def _tables(self) -> Mapping[str, Any]:
        # pandas would cut the names short, and hide other columns to make room.
        tables = {"Kept variables": self.groups.drop(columns="dropped")}
        if self.predicted is not None and len(self.predicted):
            tables["Dropped for their inflation"] = self.predicted
        return tables


@dataclass(repr=False, eq=False)
class Pruning(Result):
    """The result of :func:`prune`. Each variable is kept, dropped or constant; names are in the data's order.

    Attributes
    ----------
    threshold : float
    n : int or None
        The number of rows used; None for a matrix.
    n_spared : int
        The number of pairs that reach the threshold through chance or a few rows.
    """

    call: str
    threshold: float
    n: int | None
    _variables: pd.DataFrame
    n_spared: int = 0
    _spared: pd.DataFrame | None = None
    _vif: float | None = None
    _protected: tuple[Any, ...] = ()

    _title = "Pruning of redundant variables"
    # Programs read x[6] for the kept names, so a new field goes at the end.
    _r_names = "call threshold n constant dropped kept mask table n_spared spared"
    _described = {
        "kept": "the names to keep, as in X[result.kept]",
        "dropped": "the names that a kept variable stands for",
        "table": "who stands for whom",
        "spared": "the pairs that reach the threshold through chance or a few rows",
    }

    def _with_status(self, status: str) -> pd.DataFrame:
        return self._variables[self._variables["status"] == status]

    @property
    def kept(self) -> list[Any]:
        """The names of the variables to keep."""
        return list(self._with_status("kept").index)

    @property
    def dropped(self) -> list[Any]:
        """The names of the variables that a kept one stands for."""
        return list(self._with_status("dropped").index)

    @property
    def constant(self) -> list[Any]:
        """The names of the constant or empty columns, which are neither kept nor stood for."""
        return list(self._with_status("constant").index)

    @property
    def mask(self) -> Bools:
        """Whether each row of ``to_frame()`` is kept: for an array, use ``X[:, result.mask]``."""
        return (self._variables["status"] == "kept").to_numpy(copy=True)

    @property
    def table(self) -> pd.DataFrame:
        """For each dropped variable, the closest kept one (``represented_by``) and their ``association``.

        With ``vif``, the ``reason`` is "pair" if that association reaches the threshold, and otherwise "vif". The
        variable can be ``predicted_from`` a list of kept ones, with this ``r2``.
        """
        dropped = self._with_status("dropped").drop(columns=["status", "stands_for"])
        return dropped.rename(columns={"closest": "represented_by"})

    @property
    def spared(self) -> pd.DataFrame:
        """The pairs that reach the threshold, but of which neither may stand for the other: the strongest 100,000.

        The ``reason`` is "few rows", with the association that is left ``without_few_rows``; or "chance", for many
        levels. Those pairs, and those that share only a few rows, have the ``p_value`` of a test of independence,
        which is not adjusted for the number of pairs. However small it is, a pair is spared if its R², adjusted for
        the levels, is under half of its squared association.
        """
        return pd.DataFrame(columns=SPARED_COLUMNS) if self._spared is None else self._spared.copy()

    def to_frame(self) -> pd.DataFrame:
        """Tabulate all the variables.

        Returns
        -------
        DataFrame
            Each variable's ``status``; the ``closest`` kept variable other than itself, and their ``association``;
            and the number of dropped ones that it ``stands_for``. With a target, ``target`` is the association with
            it, less what chance or a few rows explain. With missing values, ``rows`` counts those that it shares
            with the closest. The two variables of a spared pair are never each other's closest.
        """
        return self._variables.copy()

    def _paired(self) -> pd.DataFrame:
        """The rows of ``table`` for which a single kept variable stands."""
        table = self.table
        return table if self._vif is None else table[table["reason"] == "pair"]

    def _members(self) -> dict[Any, list[Any]]:
        """Those that each kept variable stands for, the closest first; the largest groups come first."""
        members: dict[Any, list[Any]] = {name: [] for name in self.kept}
        table = self._paired().sort_values("association", ascending=False, kind="stable")
        for name, kept in table["represented_by"].items():
            members[kept].append(name)
        return dict(sorted(members.items(), key=lambda item: -len(item[1])))

    def summary(self) -> PruningSummary:
        """List what each kept variable stands for, and how close the choice came to the threshold."""
        members = self._members()
        association = self._variables["association"].to_dict()
        rows = [
            (len(names), association[names[-1]] if names else np.nan, ", ".join(map(str, names)))
            for names in members.values()
        ]
        index = pd.Index(list(members), tupleize_cols=False)
        groups = pd.DataFrame(rows, index=index, columns=["stands_for", "weakest", "dropped"])
        strongest = self._with_status("kept")["association"].max()
        weakest = self._paired()["association"].min()
        table = self.table
        predicted = None if self._vif is None else table.loc[table["reason"] == "vif", ["r2", "predicted_from"]]
        return PruningSummary(
            self.call, groups, float(strongest), float(weakest), self.constant, self.n_spared, predicted
        )

    def _facts(self) -> list[str]:
        kept = self.kept
        rows = [] if self.n is None else [f"number of observations: {self.n}"]
        if "rows" in self._variables:
            rows.append("missing values: each pair is measured on the rows where both are known")
        if self.n_spared:
            rows.append(f"pairs spared, since chance or a few rows explain their association: {self.n_spared:,}")
        if self._protected:
            rows.append(f"protected: {quoted(self._protected, 20)}")
        if self._vif is not None:
            rows.append(f"dropped to bring vif down to {self._vif:g}: {len(self.dropped) - len(self._paired())}")
        constant = [f"constant: {quoted(self.constant)}"] if self.constant else []
        return [*rows, f"kept {len(kept)} of {len(self._variables)} variables: {quoted(kept, 20)}", *constant]

    def _tables(self) -> Mapping[str, Any]:
        tables = {"Dropped": self.table, "Spared": self.spared}
        return {title: table for title, table in tables.items() if len(table)}

    @drawing
    def plot(
        self,
        *,
        most: int = 60,
        ax: "Axes | None" = None,
        main: str | None = None,
        xlab: str | None = None,
        ylab: str | None = None,
        cex: float = 1.0,
    ) -> "Axes":
        """Draw each kept variable above those it stands for, at its association with the closest kept variable.

        The kept lie left of the threshold, and the dropped right of it. Those dropped for ``vif`` are not shown.

        Parameters
        ----------
        most : int
            The number of variables to show, from the largest group down.
        ax, main, xlab, ylab, cex
            The axes, the title, the labels of the axes, and the relative size of the names.

        Returns
        -------
        Axes
        """
        names = [name for kept, members in self._members().items() for name in (kept, *members)]
        if not names:
            raise ValueError("There is nothing to plot: all the variables are constant.")
        total = len(self.kept) + len(self.dropped)
        names = names[: check_count(most, "most")]
        size = font(cex)
        shown = self._variables.iloc[self._variables.index.get_indexer(pd.Index(names, tupleize_cols=False))]
        kept = (shown["status"] == "kept").to_numpy()
        y = np.arange(len(names))
        x = shown["association"].fillna(0.0).to_numpy()
        ax = axes(ax, 7.5, min(1.6 + 0.021 * size * len(names), 20))
        starts = np.append(y[kept], len(names)) - 0.5
        for top, bottom in zip(starts[::2], starts[1::2]):
            ax.axhspan(top, bottom, color=FAINT, alpha=0.15, linewidth=0)
        ax.hlines(y, self.threshold, x, color=FAINT, linewidth=0.8)
        # An empty line that is not clipped would stretch the plot's extent to the corner of the figure.
        handles = [
            ax.plot(x[kept], y[kept], "o", color=colour(0), gid=DATA, clip_on=clipped())[0],
            ax.plot(x[~kept], y[~kept], "x", color=colour(1), gid=DATA, clip_on=clipped() or kept.all())[0],
            ax.axvline(self.threshold, color=ink(), linestyle="--", linewidth=1),
        ]
        ax.set(xlim=(0, 1.02), ylim=(len(names) - 0.5, -0.5))
        name_ticks(ax, "y", y, names, size, [colour(0) if stays else ink() for stays in kept])

        def embolden() -> None:  # When it is settled which names are shown, and before the last layout.
            for label, place in zip(ax.get_yticklabels(), ax.get_yticks()):
                label.set_fontweight("bold" if kept[int(place)] else "normal")

        current().fitting.append(embolden)
        legend(ax, handles, ["kept", "dropped", f"threshold {self.threshold:g}"], size)
        open_frame(ax)
        title = f"{len(self.kept):,} of {len(self._variables):,} variables kept"
        title += f" ({len(names):,} shown)" if len(names) < total else ""
        return entitle(ax, (main, xlab, ylab), (title, "Association with the closest kept variable", None))
