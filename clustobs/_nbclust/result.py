"""The result of NbClust: its tables, its vote and its plots."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.checks import check_choice
from clustcore.draw import canvas, palette
from clustcore.draw.finishing import drawing
from clustcore.results.result import Result
from clustobs._nbclust.catalogue import CRITICAL, INDICES, step

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(repr=False, eq=False)
class NbClustResult(Result):
    """The result of :func:`NbClust`. The first three fields are series for one index, and frames for several.

    Attributes
    ----------
    All_index : Series or DataFrame
        Each index, for each number of clusters.
    All_CriticalValues : Series, DataFrame or None
        What decides the four tests: the critical values of ``"duda"`` and ``"pseudot2"``, the p-value of
        ``"beale"``, and for ``"gap"`` a margin that must not be negative.
    Best_nc : Series, DataFrame or None
        ``Number_clusters`` and ``Value_Index``. If an index proposes no number, None; or in a frame NaN,
        and 0 for the two graphical indices.
    Best_partition : Series or None
        The clusters for the best number: with several indices, the one with the most votes.
    """

    All_index: pd.Series | pd.DataFrame
    All_CriticalValues: pd.Series | pd.DataFrame | None
    Best_nc: pd.Series | pd.DataFrame | None
    Best_partition: pd.Series | None

    _title = "Number of clusters"
    _r_names = "All_index All_CriticalValues Best_nc Best_partition"

    def _numbered(self) -> list[str]:
        """R leaves the critical values out where there are none."""
        return [name for name in super()._numbered() if name != "All_CriticalValues" or getattr(self, name) is not None]

    def _proposals(self) -> pd.Series:
        """The number that each index proposes, by its name in lower case."""
        if isinstance(self.Best_nc, pd.DataFrame):
            return self.Best_nc.iloc[0].rename(str.lower)
        return pd.Series({self.All_index.name: np.nan if self.Best_nc is None else self.Best_nc.iloc[0]})

    def votes(self) -> pd.Series:
        """How many indices propose each number of clusters from ``min_nc`` to ``max_nc``."""
        proposals, ks = self._proposals().to_numpy(), self.All_index.index
        return pd.Series([(proposals == k).sum() for k in ks], index=ks, name="votes")

    def _facts(self) -> list[str]:
        if self.All_index.ndim == 1:
            return []
        proposals, votes = self._proposals(), self.votes()
        lines = ["Among all indices:"] + [
            f"* {count} proposed {k} as the best number of clusters ({', '.join(proposals.index[proposals == k])})"
            for k, count in votes[votes > 0].items()
        ]
        if len(silent := proposals.index[~proposals.isin(votes.index)]):
            lines.append(f"* {len(silent)} did not vote ({', '.join(silent)})")
        if votes.any():
            best, *tied = votes.index[votes == votes.max()]
            tie = f" (the smallest of those tied: also {', '.join(map(str, tied))})" if tied else ""
            lines.append(f"According to the majority rule, the best number of clusters is {best}{tie}.")
        return lines

    def _tables(self) -> Any:
        return super()._tables() if self.All_index.ndim == 1 else {"Best_nc": pd.DataFrame(self.Best_nc).T}

    def summary(self) -> pd.DataFrame:
        """The indices, and any critical values, for each number of clusters."""
        return pd.concat([self.All_index, self.All_CriticalValues], axis=1)

    @drawing
    def plot(
        self,
        *,
        index: str | None = None,
        ax: "Axes | None" = None,
        main: str | None = None,
        xlab: str | None = None,
        ylab: str | None = None,
        cex: float = 1.0,
    ) -> "Axes | Figure":
        """Draw the vote of several indices, or one index against the number of clusters with a line at the best.

        ``index`` picks one index out of several. ``"hubert"`` and ``"dindex"`` get a second panel, of differences:
        its peak marks the knee of the curve.
        """
        titles, proposals = (main, xlab, ylab), self._proposals()
        if index is None and self.All_index.ndim == 2:
            return self._draw_votes(ax, titles, cex)
        names = list(proposals.index)
        name = names[0] if index is None else check_choice(str(index).lower(), "index", names)
        about, curves = INDICES[name], self.summary()
        if self.All_index.ndim == 2:
            curves = curves[[about.column, CRITICAL[name]] if name in CRITICAL else [about.column]]
        if about.rule == "plot" and about.differences:
            grid = canvas.panels(ax, 2, 4.8, 4.0)
            changes = curves.apply(lambda column: about.differences(column.to_numpy()))
            kind = "Change from K - 1" if about.differences is step else "Second differences"
            canvas.draw_curve(curves, grid[0], (None, xlab, ylab), (about.title, "K", name), cex)
            canvas.draw_curve(changes, grid[1], (None, xlab, None), (kind, "K", None), cex)
            grid[1].set_xlim(grid[0].get_xlim())
            return canvas.entitle_panels(grid, main)
        ax = canvas.draw_curve(curves, ax, titles, (about.title, "K", name), cex)
        if not np.isnan(proposals[name]):
            ax.axvline(proposals[name], color=palette.FAINT, linestyle="--", zorder=0)
        return ax

    def _draw_votes(self, ax: "Axes | None", titles: canvas.Titles, cex: float) -> "Axes":
        from matplotlib.ticker import MaxNLocator

        ax, votes, size = canvas.axes(ax), self.votes(), canvas.font(cex)
        best = votes.idxmax()
        bars = ax.bar(votes.index, votes, color=[palette.colour(0 if k == best else -1) for k in votes.index])
        ax.bar_label(bars, [str(count or "") for count in votes], fontsize=size)
        canvas.name_ticks(ax, "x", votes.index, list(votes.index), size)
        ax.set_ylim(0, 1.1 * max(votes.max(), 1))
        ax.yaxis.set_major_locator(MaxNLocator(integer=True))
        ax.tick_params(axis="y", labelsize=size)
        canvas.open_frame(ax)
        title = f"Majority rule: K = {best}" if votes.any() else "No index voted"
        return canvas.entitle(ax, titles, (title, "K", "Number of indices"))
