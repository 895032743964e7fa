"""What components offer before and after a rotation: fields, a summary, predictions and maps."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats
from clustcore.base.checks import check_choice, check_flag, check_number, check_range, warn
from clustcore.draw import canvas, maps
from clustcore.draw.finishing import drawing
from clustcore.results.result import Named, Record, Result
from clustcore.tables.coding import Coding
from clustofvar._pcamix import plotting
from clustofvar._pcamix.summary import PCAmixSummary
from clustofvar._recod import Recod

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SUPPLEMENTARY = ("quanti_sup", "levels_sup", "sqload_sup")


@dataclass(repr=False, eq=False)
class Components(Result):
    """The base of the results of :func:`PCAmix` and :func:`PCArot`."""

    eig: pd.DataFrame
    ind: Record
    quanti: Record | None
    levels: Record | None
    quali: Record | None
    sqload: pd.DataFrame
    coef: Named
    rec: Recod
    call: str
    _weights: Floats  # The scores are Z @ _weights.
    rename_level: bool = False
    quanti_sup: Record | None = None
    levels_sup: Record | None = None
    sqload_sup: pd.DataFrame | None = None
    rec_sup: Recod | None = None

    @property
    def _coding(self) -> Coding:
        return self.rec._coding

    def _method(self) -> str:
        if self.rec.p1 and self.rec.p2:
            return "principal component analysis of mixed data (PCAmix)"
        return "principal component analysis (PCA)" if self.rec.p1 else "multiple correspondence analysis (MCA)"

    def _facts(self) -> list[str]:
        extra = [name for name in SUPPLEMENTARY if getattr(self, name) is not None]
        added = [f"supplementary variables: {self.rec_sup.p}, in .{', .'.join(extra)}"] if self.rec_sup else []
        return [f"method: {self._method()}", *self._coding.facts(), *added]

    def _tables(self) -> dict[str, Any]:
        return {"Variances of the components": self.eig.iloc[: self.ndim]}

    def _by_column(self, values: Floats) -> pd.DataFrame:
        return pd.DataFrame(values, index=self._coding.columns, columns=self.sqload.columns)

    @property
    def ndim(self) -> int:
        """The number of components kept."""
        return int(self.sqload.shape[1])

    @property
    def scores(self) -> pd.DataFrame:
        """The components: ``ind.coord``."""
        return self.ind.coord

    @property
    def scores_stand(self) -> pd.DataFrame:
        """The components, with variance 1."""
        return self.scores / np.sqrt(self.eig.iloc[: self.ndim, 0])

    @property
    def quanti_cor(self) -> pd.DataFrame | None:
        """``quanti.coord``."""
        return None if self.quanti is None else self.quanti.coord

    @property
    def categ_coord(self) -> pd.DataFrame | None:
        """``levels.coord``."""
        return None if self.levels is None else self.levels.coord

    @property
    def quali_eta2(self) -> pd.DataFrame | None:
        """The correlation ratios of the qualitative variables."""
        return self.sqload.iloc[self.rec.p1 :] if self.rec.p2 else None

    def summary(self) -> PCAmixSummary:
        """The method, the size of the data, the variances and the squared loadings."""
        return PCAmixSummary(self.eig, self.sqload, self.sqload_sup, self._method(), self.call, self._coding.facts())

    def predict(self, X_quanti: Any = None, X_quali: Any = None, rename_level: bool = False) -> pd.DataFrame:
        """The components of new rows, which are read as in :meth:`ClustVar.predict`.

        ``rename_level`` is R's argument. It changes nothing, since levels are matched within each variable.
        """
        check_flag(rename_level, "rename_level")
        return self._coding.score(self._weights, X_quanti, X_quali, list(self.sqload.columns))

    @drawing
    def plot(
        self,
        axes: Any = (1, 2),
        choice: str = "ind",
        label: bool = True,
        coloring_ind: Any = None,
        col_ind: Any = None,
        coloring_var: bool = False,
        lim_cos2_plot: float = 0,
        lim_contrib_plot: float = 0,
        posleg: str = "topleft",
        xlim: Any = None,
        ylim: Any = None,
        cex: float = 1.0,
        leg: bool = True,
        main: str | None = None,
        cex_leg: float = 1.0,
        *,
        ax: "Axes | None" = None,
        xlab: str | None = None,
        ylab: str | None = None,
        cex_main: float | None = None,
        cex_lab: float | None = None,
        cex_axis: float | None = None,
    ) -> "Axes":
        """Draw a map on two components. Supplementary variables are green diamonds, with dashed lines.

        Parameters
        ----------
        axes : pair of int
            The components, from 1.
        choice : {"ind", "levels", "cor", "sqload"}
            The rows, the levels, the correlation circle, or the squared loadings.
        label : bool
            Name the points.
        coloring_ind : sequence of length n, optional
            A qualitative variable, or cluster numbers, by which to colour the rows. Missing values are grey.
        col_ind : sequence of colours, optional
            One for each level of ``coloring_ind``: matplotlib's names or R's numbers.
        coloring_var : bool
            Colour the squared loadings by the type of the variable.
        lim_cos2_plot : float
            Draw only the points whose squared cosine with the plane is at least this, from 0 to 1.
        lim_contrib_plot : float
            Draw only the points that contribute at least this percentage to the plane.
        posleg : str
            Where the legend goes: ``"topleft"``, ``"top"``, ``"bottomright"``, and so on.
        xlim, ylim : pair of float, optional
            The ranges of the axes.
        leg : bool
            Explain the colours of ``coloring_ind`` or ``coloring_var`` in a legend.
        cex, cex_leg, cex_main, cex_lab, cex_axis : float
            The relative size of the names, the legend, the title, the axis labels and the ticks.
        ax, main, xlab, ylab
            The axes to draw on, the title and the axis labels.

        Returns
        -------
        Axes

        Examples
        --------
        >>> from clustofvar import PCAmix, data
        >>> wine = data("wine")
        >>> pca = PCAmix(wine.iloc[:, 2:29], wine.iloc[:, :2], graph=False)
        >>> ax = pca.plot(coloring_ind=wine["Label"], posleg="bottomleft")
        """
        choice, shown = check_choice(choice, "choice", list(plotting.TITLES)), maps.check_axes(axes, self.ndim)
        active, extra = self._maps()[choice]
        if active is None and extra is None:
            needed = "X_quanti" if choice == "cor" else "X_quali"
            raise ValueError(f"choice={choice!r} needs {needed}, which was not given.")
        if choice == "ind" and coloring_ind is not None:
            groups = plotting.groups_of_rows(coloring_ind, col_ind, self._coding.rows)
        elif check_flag(coloring_var, "coloring_var") and choice == "sqload":
            groups = plotting.groups_of_variables(self.rec.p1, self.rec.p2)
        else:
            groups = plotting.one_group(0 if active is None else len(active))
        if (coloring_ind is not None or col_ind is not None) and (choice != "ind" or coloring_ind is None):
            warn("coloring_ind and col_ind are ignored: they need choice='ind', and col_ind needs coloring_ind.")
        kept = self._well_shown(choice, shown, lim_cos2_plot, lim_contrib_plot)
        style = plotting.Style(
            circle=choice == "cor",
            rays=choice in ("cor", "sqload"),
            label=check_flag(label, "label"),
            legend=plotting.legend_place(posleg) if check_flag(leg, "leg") else None,
            xlim=check_range(xlim, "xlim"),
            ylim=check_range(ylim, "ylim"),
            size=canvas.font(cex),
            legend_size=canvas.font(cex_leg, "cex_leg"),
            title_size=None if cex_main is None else canvas.font(cex_main, "cex_main") * 12 / 9,
            axis_size=None if cex_lab is None else canvas.font(cex_lab, "cex_lab") * 10 / 9,
            tick_size=canvas.font(cex if cex_axis is None else cex_axis, "cex_axis"),
        )
        ax = canvas.axes(ax, 6.4, 6.4)
        canvas.entitle(ax, (main, xlab, ylab), maps.axis_titles(self._heading(choice), shown, self.eig["Proportion"]))
        active, extra = (plotting.NOTHING if table is None else table.iloc[:, shown] for table in (active, extra))
        plotting.draw_map(ax, active, kept, groups, extra, style)
        return ax

    def _heading(self, choice: str) -> str:
        return plotting.TITLES[choice]

    def _maps(self) -> dict[str, tuple[pd.DataFrame | None, pd.DataFrame | None]]:
        """The active and the supplementary points of each map."""
        return {
            "ind": (self.scores, None),
            "levels": (self.categ_coord, None if self.levels_sup is None else self.levels_sup.coord),
            "cor": (self.quanti_cor, None if self.quanti_sup is None else self.quanti_sup.coord),
            "sqload": (self.sqload, self.sqload_sup),
        }

    def _draw_all(self) -> None:
        for choice, (table, _) in self._maps().items():
            if table is not None and self.ndim > 1:
                self.plot(choice=choice)

    def _well_shown(self, choice: str, shown: list[int], least_cos2: float, least_share: float) -> Any:
        """Which active points reach the limit on the squared cosine or on the contribution."""
        least_cos2 = check_number(least_cos2, "lim_cos2_plot", 0, 1)
        least_share = check_number(least_share, "lim_contrib_plot", 0, 100)
        if least_cos2 and least_share:
            raise ValueError("lim_cos2_plot and lim_contrib_plot were both given. Pass one of them.")
        if not (least_cos2 or least_share):
            return True
        name = "lim_cos2_plot" if least_cos2 else "lim_contrib_plot"
        part = {"ind": self.ind, "levels": self.levels, "cor": self.quanti}.get(choice)
        if part is None:
            warn(f"{name} is ignored: it selects among the active rows, levels or correlations, and this map has none.")
            return True
        if "cos2" not in part:
            raise ValueError(f"{name} needs cos2 and contrib, which rotated components lack. Leave it out.")
        measure = part.cos2 if least_cos2 else 100 * part.contrib / self.eig.iloc[shown, 0].sum()
        values = measure.to_numpy()[:, shown].sum(axis=1)
        kept = values >= (least_cos2 or least_share) - 1e-12  # A point in the plane has cos2 = 1 but for rounding.
        if not kept.any():
            warn(f"{name} leaves no point to draw: the largest value on this plane is {values.max():.3g}. Lower it.")
        return kept
