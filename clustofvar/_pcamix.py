"""Principal components of a mixture of quantitative and qualitative variables."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats, ratio
from clustcore.base.checks import check_choice, check_count, check_flag
from clustcore.draw import canvas, maps
from clustcore.results.result import Record, Result, describe_call, numbered
from clustcore.tables.coding import Coding, prepare
from clustcore.tables.matching import Axis, check_weights, has_column_names
from clustofvar._recod import Recod

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAPS = {
    "ind": "Individuals component map",
    "levels": "Levels component map",
    "cor": "Correlation circle",
    "sqload": "Squared loadings",
}


@dataclass(repr=False, eq=False)
class PCAmixResult(Result):
    """The result of :func:`PCAmix`.

    Attributes
    ----------
    eig : DataFrame
        ``Eigenvalue``, ``Proportion`` and ``Cumulative`` of every dimension.
    ind, quanti, levels : Record or None
        ``coord``, ``contrib``, ``contrib_pct`` and ``cos2`` of the rows, numeric variables and levels.
    quali : Record or None
        ``contrib`` and ``contrib_pct`` of the qualitative variables.
    sqload : DataFrame
        Squared correlations and correlation ratios with the components.
    coef : dict of Series
        Each component as a constant plus a combination of variables and indicators.
    rec : Recod
        The coded data.
    call : str
        The call that made the result.
    """

    eig: pd.DataFrame
    ind: Record
    quanti: Record | None
    levels: Record | None
    quali: Record | None
    sqload: pd.DataFrame
    coef: dict[str, pd.Series]
    rec: Recod
    call: str
    _weights: Floats

    _title = "Principal components of mixed data (PCAmix)"
    _described = {
        "eig": "eigenvalues",
        "ind": "results for the individuals",
        "quanti": "results for the quantitative variables",
        "levels": "results for the levels of the qualitative variables",
        "quali": "results for the qualitative variables",
        "sqload": "squared loadings",
        "coef": "coefficients that define the components",
    }

    @property
    def _coding(self) -> Coding:
        return self.rec._coding

    def _facts(self) -> list[str]:
        return self._coding.facts()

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
        return self.scores / np.sqrt(self.eig["Eigenvalue"].iloc[: self.ndim])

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

    def summary(self) -> Record:
        """The eigenvalues and the squared loadings."""
        return Record(eig=self.eig, sqload=self.sqload)

    def predict(self, X_quanti: Any = None, X_quali: Any = None) -> pd.DataFrame:
        """The components of new rows, which are read as in :meth:`ClustVar.predict`."""
        return self._coding.score(self._weights, X_quanti, X_quali, list(self.sqload.columns))

    def plot(
        self,
        axes: Any = (1, 2),
        choice: str = "ind",
        label: bool = True,
        *,
        ax: "Axes | None" = None,
        main: str | None = None,
        xlab: str | None = None,
        ylab: str | None = None,
        cex: float = 1.0,
    ) -> "Axes":
        """Draw a map on two components.

        Parameters
        ----------
        axes : pair of int
            The components, from 1.
        choice : {"ind", "levels", "cor", "sqload"}
            The rows, the levels, the correlation circle, or the squared loadings.
        label : bool
            Name the points.
        ax, main, xlab, ylab, cex
            The axes to draw on, the title, the axis labels and the relative size of text.

        Returns
        -------
        Axes
        """
        choice, shown = check_choice(choice, "choice", list(MAPS)), maps.check_axes(axes, self.ndim)
        table = self._maps()[choice]
        if table is None:
            raise ValueError(
                f"choice={choice!r} needs {'X_quanti' if choice == 'cor' else 'X_quali'}, which was not given."
            )
        xy, size, ax = table.to_numpy()[:, shown], canvas.font(cex), canvas.axes(ax, 6.4, 6.4)
        maps.frame(ax, xy, size, circle=choice == "cor")
        maps.points(ax, xy, canvas.colour(0), rays=choice in ("cor", "sqload"))
        canvas.entitle(ax, (main, xlab, ylab), maps.axis_titles(MAPS[choice], shown, self.eig["Proportion"]))
        if label:
            maps.label(ax, xy, table.index, canvas.INK, size)
        return ax

    def _maps(self) -> dict[str, pd.DataFrame | None]:
        return {"ind": self.scores, "levels": self.categ_coord, "cor": self.quanti_cor, "sqload": self.sqload}


def PCAmix(
    X_quanti: Any = None,
    X_quali: Any = None,
    ndim: int = 5,
    rename_level: bool = False,
    weight_col_quanti: Any = None,
    weight_col_quali: Any = None,
    graph: bool = True,
) -> PCAmixResult:
    """Compute the principal components of quantitative and qualitative variables.

    Standardised PCA and multiple correspondence analysis are its special cases. It is the function
    of the R package PCAmixdata.

    Parameters
    ----------
    X_quanti, X_quali : table, optional
        Numeric and qualitative columns, coded as in :func:`recod`.
    ndim : int
        The most components to keep.
    rename_level : bool
        Name levels ``variable=level``.
    weight_col_quanti, weight_col_quali : sequence of float, optional
        A positive weight for each variable of a block.
    graph : bool
        Draw every map that applies.

    Returns
    -------
    PCAmixResult

    Examples
    --------
    >>> from clustofvar import data
    >>> round(float(PCAmix(data("decathlon").iloc[:, :10], graph=False).eig.iloc[0, 0]), 4)
    3.2719
    """
    ndim, graph = check_count(ndim, "ndim"), check_flag(graph, "graph")
    coding = prepare(X_quanti, X_quali, check_flag(rename_level, "rename_level"))
    rec, mixed, p1 = Recod(coding), coding.mixed, coding.mixed.p1
    weights = np.concatenate(
        [
            check_weights(
                weight_col_quanti,
                "weight_col_quanti",
                Axis(coding.names[:p1], has_column_names(X_quanti)),
                positive=True,
            ),
            check_weights(
                weight_col_quali, "weight_col_quali", Axis(coding.names[p1:], has_column_names(X_quali)), positive=True
            ),
        ]
    )
    root = np.sqrt(weights[mixed.owner])[:, None]
    directions, singular, _ = np.linalg.svd(mixed.vectors * root, full_matrices=False)
    rank = int((singular > 1e-7 * singular[0]).sum())
    directions, values = directions[:, :rank], singular[:rank] ** 2
    directions = directions * np.where(directions.sum(axis=0) < -1e-12, -1, 1)
    kept = slice(min(ndim, rank))
    dims = numbered("dim ", rank)

    def results(coord: Floats, contrib: Floats, index: pd.Index, located: bool = True) -> Record | None:
        parts = {"coord": coord, "contrib": contrib, "contrib_pct": 100 * contrib / values}
        parts["cos2"] = ratio(coord**2, (coord**2).sum(axis=1, keepdims=True))
        names = list(parts) if located else ["contrib", "contrib_pct"]
        frames = {name: pd.DataFrame(parts[name][:, kept], index=index, columns=dims[kept]) for name in names}
        return Record(**frames) if len(index) else None

    scores = rec.Z.to_numpy() @ (directions * root)
    loadings, contributions = directions / root * np.sqrt(values), directions**2 * values
    by_variable = mixed.by_variable(contributions)
    shares = 100 * values / values.sum()
    rows = results(scores, scores**2 / mixed.n, coding.rows.labels)
    assert rows is not None
    result = PCAmixResult(
        eig=pd.DataFrame({"Eigenvalue": values, "Proportion": shares, "Cumulative": shares.cumsum()}, index=dims),
        ind=rows,
        quanti=results(loadings[:p1], contributions[:p1], coding.columns[:p1]),
        levels=results(loadings[p1:] / mixed.spread[p1:, None], contributions[p1:], coding.columns[p1:]),
        quali=results(by_variable[p1:], by_variable[p1:], coding.names[p1:], located=False),
        sqload=pd.DataFrame(by_variable[:, kept] / weights[:, None], index=coding.names, columns=dims[kept]),
        coef={f"dim{i}": coding.coefficients(column) for i, column in enumerate((directions * root).T[kept], start=1)},
        rec=rec,
        call=describe_call("PCAmix", X_quanti=X_quanti, X_quali=X_quali, ndim=ndim),
        _weights=(directions * root)[:, kept],
    )
    for choice, table in result._maps().items():
        if graph and table is not None and result.ndim > 1:
            result.plot(choice=choice)
    return result
