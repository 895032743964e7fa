"""What agnes and diana share: their input, and a tree whose heights are in the order of its banner."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats, Ints, ratio
from clustcore.base.checks import check_count, check_flag, dimensions, listed
from clustcore.draw import canvas, palette
from clustcore.draw.finishing import drawing
from clustcore.numerics.tree_layout import Layout
from clustcore.results.tree import Tree
from clustcore.tables.frames import as_frame, numbers
from clustobs._distances.daisy import daisy, standardised
from clustobs._distances.dist import Dist, as_dist, checked_dist

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BANNER_OPTIONS = ("labels", "xlab", "ylab", "cex")


def dissimilarities(
    x: Any, diss: bool | None, metric: str, stand: bool, keep_data: bool
) -> tuple[Dist, pd.DataFrame | None]:
    """The dissimilarities that ``x`` holds or leads to, and a copy of the data behind them if it is wanted."""
    keep_data = check_flag(keep_data, "keep_data")
    if isinstance(x, Dist) or (diss is not None and check_flag(diss, "diss")):
        return checked_dist(x if isinstance(x, Dist) or dimensions(x, "x") == 1 else as_dist(x), "x"), None
    given = checked_dist(daisy(x, metric, stand), "x")
    if not keep_data:
        return given, None
    frame = as_frame(x, "x")
    if stand and given.method != "gower":
        return given, pd.DataFrame(standardised(numbers(frame, "x")), index=frame.index, columns=frame.columns)
    return given, frame.copy()


def coefficient(merge: Ints, costs: Floats) -> float:
    """The mean of one minus the height at which an observation hangs, over the greatest height."""
    return float(np.mean(1 - ratio(costs[np.nonzero(merge < 0)[0]], costs.max(), otherwise=1.0)))


@dataclass(repr=False, eq=False)
class BannerTree(Tree):
    """A tree in which ``height[i]`` is the level at which the leaves ``order[i]`` and ``order[i + 1]`` join."""

    _hang = 0.1
    _descending = False

    @property
    def _coefficient(self) -> tuple[str, float]:
        raise NotImplementedError

    @property
    def _costs(self) -> Floats:
        return self.height[np.argsort(Layout(self.merge).closing[1:])]

    @property
    def order_lab(self) -> pd.Index:
        """The labels from left to right."""
        return self.labels[self.order - 1]

    def _facts(self) -> list[str]:
        return [*super()._facts(), "{} coefficient: {:.4f}".format(*self._coefficient)]

    @drawing
    def plot(  # type: ignore[override]
        self,
        type: str = "tree",
        sub: str | None = None,
        *,
        which_plots: Any = None,
        which_plot: Any = None,
        which: Any = None,
        **options: Any,
    ) -> Any:
        """Draw the dendrogram, the banner of the levels at which neighbours join, or both.

        Parameters
        ----------
        type : str
            ``"banner"``, or a type of :meth:`Tree.plot`.
        sub : str, optional
            A subtitle; by default, the coefficient.
        which_plots, which_plot, which : 1, 2 or [1, 2], optional
            R's numbers, under any of these names: 1 is the banner and 2 the tree.
        **options
            As in :meth:`Tree.plot`. The banner takes ``labels``, ``ax``, ``main``, ``xlab``, ``ylab`` and ``cex``.

        Returns
        -------
        Axes or Figure
            A figure when both plots are drawn.
        """
        name, value = self._coefficient
        sub = f"{name.capitalize()} coefficient = {value:.2f}" if sub is None else sub
        banner = isinstance(type, str) and type != "" and "banner".startswith(type)
        given = [value for value in (which_plots, which_plot, which) if value is not None]
        if len(given) > 1:
            raise ValueError("which and which_plot are short for which_plots: pass one of them.")
        asked = given[0] if given else None
        shown = {
            check_count(number, "which_plots", high=2, remedy="1 is the banner and 2 the tree.")
            for number in listed((1 if banner else 2) if asked is None else asked, "which_plots")
        }
        if not shown or (banner and 2 in shown):
            raise ValueError('which_plots must be 1 (the banner), 2 (the tree) or [1, 2], without type="banner".')
        if len(shown) == 1:
            if 2 in shown:
                return super().plot(type, sub, **options)
            options.pop("hang", None)  # R's scripts pass it to both plots.
            return self._banner(sub, **options)
        main, grid = options.pop("main", None), canvas.panels(options.pop("ax", None), 2, 7.5, 7.5)
        self._banner(sub, ax=grid[0], **{key: options[key] for key in BANNER_OPTIONS if key in options})
        super().plot(type, sub, ax=grid[1], **options)
        return canvas.entitle_panels(grid, main)

    def _banner(
        self,
        sub: str,
        *,
        labels: Any = None,
        ax: "Axes | None" = None,
        main: str | None = None,
        xlab: str | None = None,
        ylab: str | None = None,
        cex: float = 1.0,
    ) -> "Axes":
        n, top = self.n_leaves, self.height.max()
        names = self.labels if labels is None or isinstance(labels, bool) else pd.Index(labels)
        if len(names) != n:
            raise ValueError(f"labels must name each of the {n} leaves, not {len(names)}.")
        ax = canvas.axes(ax, 6.4, 1.8 + 0.15 * min(n, 60))
        ax.barh(np.arange(1.5, n), top - self.height, height=1, left=self.height, color=palette.colour(1))
        ax.set(ylim=(n + 0.5, 0.5), xlim=(top or 1, 0) if self._descending else (0, top or 1))
        ax.tick_params(labelsize=canvas.font(cex))
        ax.yaxis.set_ticks_position("right")
        if labels is False:
            ax.set_yticks([])
        else:
            canvas.name_ticks(ax, "y", np.arange(1, n + 1), list(names[self.order - 1]), canvas.font(cex))
        return canvas.entitle(
            ax, (main, xlab, ylab), (self._plot_title.replace("Dendrogram", "Banner"), f"Height\n{sub}", None)
        )
