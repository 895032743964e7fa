"""Correspondence analysis, with the field names of FactoMineR."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Bools, Floats, ratio
from clustcore.base.checks import check_count, check_flag, quoted
from clustcore.draw import canvas, maps, palette
from clustcore.draw.finishing import drawing
from clustcore.numerics.rounding import without_tiny_negatives
from clustcore.results.calls import keeping_cautions
from clustcore.results.result import Record, Result, numbered
from clustcore.tables.frames import as_frame, check_shape, numbers, refuse_cells
from clustcore.tables.matching import positions

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(repr=False, eq=False)
class CAResult(Result):
    """The result of :func:`CA`.

    Attributes
    ----------
    eig : DataFrame
        The ``eigenvalue`` of every axis, its ``percentage of variance``, and the cumulative percentage.
    row, col : Record
        ``coord`` (principal coordinates), ``contrib`` (in percent), ``cos2`` and ``inertia``.
    row_sup, col_sup : Record or None
        ``coord`` and ``cos2`` of the supplementary rows and columns.
    """

    eig: pd.DataFrame
    row: Record
    col: Record
    row_sup: Record | None
    col_sup: Record | None

    _title = "Correspondence analysis"
    _r_names = "eig call row col svd"
    _described = {
        "eig": "eigenvalues",
        "row": "results for the rows: coord, contrib, cos2, inertia",
        "col": "results for the columns",
        "row_sup": "results for the supplementary rows",
        "col_sup": "results for the supplementary columns",
    }

    def _numbered(self) -> list[str]:
        extra = [name for name in ("row_sup", "col_sup") if getattr(self, name) is not None]
        return [*self._r_names.split(), *extra]

    def _facts(self) -> list[str]:
        return [f"{len(self.row.coord)} rows and {len(self.col.coord)} columns"]

    def summary(self) -> Record:
        """The eigenvalues, and the coordinates of the rows and columns."""
        return Record(eig=self.eig, row=self.row.coord, col=self.col.coord)

    @drawing
    def plot(
        self,
        axes: Any = (1, 2),
        *,
        label: bool = True,
        ax: "Axes | None" = None,
        main: str | None = None,
        xlab: str | None = None,
        ylab: str | None = None,
        cex: float = 1.0,
    ) -> "Axes":
        """Draw the rows and the columns on two axes. With ``label``, sets of up to 100 points are named."""
        shown, size = maps.check_axes(axes, self.row.coord.shape[1]), canvas.font(cex)
        sets = {
            "rows": self.row,
            "columns": self.col,
            "supplementary rows": self.row_sup,
            "supplementary columns": self.col_sup,
        }
        drawn = [
            (g, name, part.coord.iloc[:, shown]) for g, (name, part) in enumerate(sets.items()) if part is not None
        ]
        ax = canvas.axes(ax, 8.4, 6.4)
        maps.frame(ax, np.vstack([xy for *_, xy in drawn]), size)
        handles = [maps.points(ax, xy.to_numpy(), palette.colour(g), "o^"[g % 2]) for g, _, xy in drawn]
        canvas.entitle(ax, (main, xlab, ylab), maps.axis_titles("CA factor map", shown, self.eig.iloc[:, 1]))
        if named := [(g, xy) for g, _, xy in drawn if label and len(xy) <= 100]:
            for handle, (*_, xy) in zip(handles, drawn):
                if len(xy) > 100:  # A cloud without names recedes behind the points that have them.
                    handle.set(alpha=0.35, markeredgewidth=0, zorder=1)
            points = pd.concat([xy for _, xy in named])
            maps.label(
                ax, points.to_numpy(), points.index, [palette.colour(g) for g, xy in named for _ in xy.index], size
            )
        canvas.legend(ax, handles, [name for _, name, _ in drawn], size)
        return ax


def counts(X: Any) -> pd.DataFrame:
    """A checked copy of a table of numbers, none of them missing."""
    frame = as_frame(X, "X")
    check_shape(frame.shape, "X", rows=2, columns=2)
    values = numbers(frame, "X", missing="Correspondence analysis needs a complete table: drop the row, or impute it.")
    return pd.DataFrame(without_tiny_negatives(values), index=frame.index, columns=frame.columns)


def residuals(table: Floats) -> Floats:
    """Departures from independence, whose squared singular values are the eigenvalues. Works on stacks."""
    shares = table / table.sum(axis=(-2, -1), keepdims=True)
    expected = shares.sum(axis=-1, keepdims=True) * shares.sum(axis=-2, keepdims=True)
    return ratio(shares - expected, np.sqrt(expected))


def analyse(frame: pd.DataFrame, ncp: int, rows: Bools, columns: Bools) -> CAResult:
    """The analysis of the active ``rows`` and ``columns``, with the others as supplementary."""
    values = frame.to_numpy()
    refuse_cells(values < 0, frame, "X has a negative value", "Correspondence analysis needs counts or other amounts.")
    table = values[np.ix_(rows, columns)]
    check_shape(table.shape, "X, without its supplementary rows and columns,", rows=2, columns=2)
    for what, names, totals in (("rows", frame.index, values @ columns), ("columns", frame.columns, rows @ values)):
        if not totals.all():
            raise ValueError(f"X has empty {what}, which have no profile: {quoted(names[totals == 0])}. Drop them.")
    left, singular, right = np.linalg.svd(residuals(table), full_matrices=False)
    singular = np.where(singular > 1e-13, singular, 0.0)[:-1]
    kept = min(ncp, len(singular))
    signs = np.where(right[:kept].sum(axis=1) < 0, -1, 1) * (singular[:kept] > 0)
    dims, inertia = numbered("Dim ", kept), singular**2

    def side(block: Floats, names: pd.Index, active: Bools, vectors: Floats) -> tuple[Record, Record | None]:
        """Results for the rows of ``block``, placed by their profiles on the other side's axes."""
        masses = block.sum(axis=1) / table.sum()
        average = block[active].sum(axis=0) / table.sum()
        departures = (block / block.sum(axis=1, keepdims=True) - average) / np.sqrt(average)
        coord, distances = departures @ (vectors[:, :kept] * signs), (departures**2).sum(axis=1)
        parts = {
            "coord": coord,
            "contrib": 100 * ratio(masses[:, None] * coord**2, inertia[:kept]),
            "cos2": ratio(coord**2, np.where(distances > 1e-26, distances, 0.0)[:, None]),
        }
        frames = {name: pd.DataFrame(part, index=names, columns=dims) for name, part in parts.items()}
        own = Record(
            **{name: part[active] for name, part in frames.items()},
            inertia=pd.Series(masses * distances, names)[active],
        )
        return own, None if active.all() else Record(coord=frames["coord"][~active], cos2=frames["cos2"][~active])

    row, row_sup = side(values[:, columns], frame.index, rows, right.T)
    col, col_sup = side(values[rows].T, frame.columns, columns, left)
    shares = 100 * ratio(inertia, inertia.sum())
    eig = {
        "eigenvalue": inertia,
        "percentage of variance": shares,
        "cumulative percentage of variance": shares.cumsum(),
    }
    return CAResult(pd.DataFrame(eig, index=numbered("dim ", len(inertia))), row, col, row_sup, col_sup)


@keeping_cautions
def CA(
    X: Any, ncp: int = 5, row_sup: Any = None, col_sup: Any = None, *, graph: bool = True, axes: Any = (1, 2)
) -> CAResult:
    """Compute the correspondence analysis of a table of counts.

    Parameters
    ----------
    X : table of shape (n, p)
        Counts or other amounts: none negative or missing, and no row or column all zero.
    ncp : int
        The most axes for which coordinates are kept.
    row_sup, col_sup : sequence, optional
        Rows and columns (numbers from 1, or names) that are placed on the axes without shaping them.
    graph : bool
        Draw the map, if there are two axes.
    axes : pair of int
        The axes of that map.

    Returns
    -------
    CAResult

    Examples
    --------
    >>> from clustobs import CA
    >>> counts = [[30, 10, 5], [10, 30, 10], [5, 10, 20]]
    >>> CA(counts, graph=False).eig["eigenvalue"].round(3)
    dim 1    0.255
    dim 2    0.111
    Name: eigenvalue, dtype: float64
    """
    frame, graph = counts(X), check_flag(graph, "graph")
    rows, columns = (
        ~np.isin(np.arange(len(labels)), [] if chosen is None else positions(chosen, name, labels))
        for chosen, name, labels in ((row_sup, "row_sup", frame.index), (col_sup, "col_sup", frame.columns))
    )
    result = analyse(frame, check_count(ncp, "ncp"), rows, columns)
    if graph and result.row.coord.shape[1] > 1:
        result.plot(axes)
    return result
