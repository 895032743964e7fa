"""The result of `support` for the groups of `cluster`: its tables and its plot."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.checks import check_choice, quoted
from clustcore.base.shortening import shortened
from clustcore.decisions.basis import counted
from clustcore.draw import canvas, palette
from clustcore.draw.finishing import drawing
from clustcore.draw.lettering import plain
from clustcore.results.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_PRINTED = 20  # Groups.
MOST_NAMED = 80  # The figure grows no taller than so many columns need.
UNSTEADY = 0.7  # A column that stays less often is named in the print.


@dataclass(repr=False, eq=False)
class GroupSupport(Result):
    """The result of :func:`support` for the groups of :func:`cluster`. All shares are of the random halves of the rows.

    Attributes
    ----------
    groups : DataFrame
        One row per group, by its name or number. ``jaccard`` is its mean Jaccard index with the closest group of a
        half: the columns in both, as a share of those in either. ``recovered`` is the share of halves in which that
        index is at least 0.75, and ``exact`` the share in which it is 1.
    members : DataFrame
        Each column's ``cluster``, and the share of halves in which it ``stays`` with the largest piece of its group,
        and not alone. A column that stands alone (cluster 0) stays if it is alone again.
    k_shares : Series
        The share of halves in which each number of groups is suggested.
    B : int
        The number of halves.
    call : str
    """

    groups: pd.DataFrame
    members: pd.DataFrame
    k_shares: pd.Series
    B: int
    call: str
    _n: int
    _is_imposed: bool

    _title = "Support of the groups"
    _digits = 2
    _described = {
        "groups": "how often each group comes back",
        "members": "how often each column stays in its place",
        "k_shares": "how often each number of groups is suggested",
    }

    def _facts(self) -> list[str]:
        facts = [f"Based on {counted(self.B, 'resample')}: each is a random half of the {self._n:,} rows."]
        commonest = self.k_shares.sort_values(ascending=False, kind="stable").head(4)
        shares = ", ".join(f"{k} in {share:.0%}" for k, share in commonest.items())
        facts.append(f"Number of groups suggested: {shares}. This result has {len(self.groups)}.")
        if self._is_imposed:
            facts.append(f"Each half was made to give {counted(len(self.groups), 'group')}, whatever it suggested.")
        stays = self.members["stays"].sort_values(kind="stable")
        unsteady = stays.index[stays < UNSTEADY]
        if len(unsteady):
            facts.append(f"In their place in under {UNSTEADY:.0%} of the halves: {quoted(unsteady)}.")
        else:
            facts.append(f"Every column stays in its place in at least {UNSTEADY:.0%} of the halves.")
        return facts

    def _tables(self) -> dict[str, Any]:
        shown = self.summary().head(MOST_PRINTED)
        part = f" ({len(shown)} of {len(self.groups):,})" if len(shown) < len(self.groups) else ""
        return {f"Groups{part}": shown} if len(shown) else {}

    def _notes(self) -> list[list[str]]:
        notes = [
            "A group is recovered in a half whose closest group overlaps it by three quarters or more (jaccard).",
            "Half the rows are less evidence than all, so a weak group can be real and yet come back seldom.",
        ]
        return [notes] if len(self.groups) else []

    def summary(self) -> pd.DataFrame:
        """``groups``, with the first few members of each."""
        positions = self.members.groupby("cluster").indices
        names = [self.members.index[positions[number]] for number in range(1, len(self.groups) + 1)]
        return self.groups.assign(members=[quoted(each, most=3) for each in names])

    @drawing
    def plot(
        self,
        type: str = "groups",
        *,
        ax: "Axes | None" = None,
        main: str | None = None,
        xlab: str | None = None,
        ylab: str | None = None,
        cex: float = 1.0,
    ) -> "Axes":
        """Draw how often the groups and their members come back, or each number of groups.

        Parameters
        ----------
        type : {"groups", "k"}
            A bar for each column, beside the share of halves that recover its group; or one for each number of groups.
        ax, main, xlab, ylab, cex
            The axes to draw on, the title, the axis labels and the relative size of text.

        Returns
        -------
        Axes
        """
        if check_choice(type, "type", ("groups", "k")) == "k":
            ax = self._draw_counts(ax, canvas.font(cex))
            titles = ("How many groups the halves suggest", "Number of groups", "Share of the halves (%)")
            return canvas.entitle(ax, (main, xlab, ylab), titles)
        ax = self._draw_members(ax, canvas.font(cex))
        return canvas.entitle(ax, (main, xlab, ylab), (self._title, "Halves in which the column stays (%)", None))

    def _draw_counts(self, ax: "Axes | None", size: float) -> "Axes":
        from matplotlib.ticker import MaxNLocator

        k = len(self.groups)
        counts = self.k_shares.index
        ax = canvas.axes(ax)
        ax.bar(counts, 100 * self.k_shares, 0.75, color=palette.colour(0))
        mark = ax.axvline(k, color=palette.ink(), linewidth=0.8, linestyle="--")
        ax.set(xlim=(min(counts.min(), k) - 0.9, max(counts.max(), k) + 0.9), ylim=(0, 100))
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        ax.tick_params(labelsize=size)
        canvas.legend(ax, [mark], ["this result"], size)
        canvas.open_frame(ax)
        return ax

    def _draw_members(self, ax: "Axes | None", size: float) -> "Axes":
        k = len(self.groups)
        blocks = (self.members["cluster"].to_numpy() - 1) % (k + 1)  # The lone columns come last.
        order = np.lexsort((-self.members["stays"].to_numpy(), blocks))
        ranked = self.members.iloc[order]
        places = np.arange(len(ranked))
        ax = canvas.axes(ax, 7.5, 1.5 + 0.021 * size * min(len(ranked), MOST_NAMED))
        colours = palette.colours_of(ranked["cluster"] - 1)
        if len(ranked) <= 5 * MOST_NAMED:
            ax.barh(places, 100 * ranked["stays"], 0.75, color=colours)
        else:
            ax.hlines(places, 0, 100 * ranked["stays"], colors=colours, linewidth=0.6)
        ax.set(xlim=(0, 100), ylim=(len(ranked) - 0.4, -0.6))
        ax.tick_params(labelsize=size)
        canvas.name_ticks(ax, "y", places, list(ranked.index), size)
        canvas.open_frame(ax)

        names = shortened([name if isinstance(name, str) else f"group {name}" for name in self.groups.index], 24)
        texts = [f"{name}: {share:.0%} recovered" for name, share in zip(names, self.groups["recovered"])]
        sizes = np.bincount(blocks)
        for text, start, count in zip([*texts, "alone"], np.cumsum(sizes) - sizes, sizes):
            if start:
                ax.axhline(start - 0.5, color=palette.FAINT, linewidth=0.5)
            if count * MOST_NAMED >= len(ranked):
                middle = start + (count - 1) / 2
                ax.text(1.02, middle, text, transform=ax.get_yaxis_transform(), va="center", size=size, **plain([text]))
        return ax
