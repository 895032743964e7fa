"""Two-way clustering by correspondence analysis, after Ciampi, González Marcos and Castejón Limas (2005)."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Bools, Floats, Ints
from clustcore.base.checks import check_count, check_flag, check_number, quoted, warn
from clustcore.base.random_stream import stream_for
from clustcore.draw import canvas, charts, heatmap, palette
from clustcore.draw.finishing import drawing
from clustcore.results.calls import keeping_cautions
from clustcore.results.cutting import cutree
from clustcore.results.result import Record, Result
from clustcore.results.tree import Tree, layout_of
from clustcore.tables.frames import refuse_cells
from clustcore.tables.matching import Axis, columns_of, numbers_each
from clustobs._axes.correspondence import CAResult, analyse, counts
from clustobs._distances.dist import check_distances, dist
from clustobs._trees.hierarchy import hclust
from clustobs._twoway.scree import Scree, doubled, permutation_scree

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NO_STRUCTURE = "The permutation rule finds no structure, so there are no trees. To cluster anyway, pass axes=."


@dataclass
class _Setup:
    """The whole table, and the parts of it that shape the axes and that are clustered."""

    table: pd.DataFrame
    limits: Floats | None
    n_perm: int
    active_rows: Bools
    rows: Bools
    columns: Bools


@dataclass(repr=False, eq=False)
class TwoWay(Result):
    """The result of :func:`twoway`.

    Attributes
    ----------
    axes : int
        The number of axes used. If it is 0 there is no structure, and the fields after ``ca`` are None.
    scree : Scree or None
        The evidence for that number, unless it was given.
    ca : CAResult
        The correspondence analysis, of the doubled table if there is one.
    row_coord, col_coord : DataFrame
        Coordinates on those axes of the rows, and of the original columns.
    row_quality, col_quality : Series
        The share of each one's squared distance from the centre that lies on those axes.
    row_tree, col_tree : Tree
        Ward's trees of the coordinates.
    """

    axes: int
    scree: Scree | None
    ca: CAResult
    _setup: _Setup
    row_coord: Any = None
    col_coord: Any = None
    row_quality: Any = None
    col_quality: Any = None
    row_tree: Any = None
    col_tree: Any = None

    _title = "Two-way clustering by correspondence analysis"
    _described = {
        "row_tree": "Ward's tree of the rows",
        "col_tree": "Ward's tree of the columns",
        "row_quality": "how well the axes represent each row",
        "col_quality": "how well the axes represent each column",
        "scree": "the evidence for the number of axes",
    }

    def _facts(self) -> list[str]:
        setup = self._setup
        extra = (setup.rows & ~setup.active_rows).sum()
        rows = f"{setup.rows.sum()} rows" + (f" ({extra} supplementary)" if extra else "")
        return [f"{rows} and {setup.columns.sum()} columns", f"number of axes: {self.axes or 'none (no structure)'}"]

    def _need_structure(self) -> None:
        if not self.axes:
            raise ValueError(NO_STRUCTURE)

    @property
    def X(self) -> pd.DataFrame:
        """The rows and columns that are clustered."""
        return self._setup.table.loc[self._setup.rows, self._setup.columns]

    def summary(self) -> Record:
        """The eigenvalues of the axes used, and the qualities of representation."""
        self._need_structure()
        return Record(
            eig=self.ca.eig.iloc[: self.axes], col_quality=self.col_quality, row_quality=self.row_quality.describe()
        )

    def cut(self, k_rows: int, k_cols: int | None = None) -> Record:
        """Cut the trees. Returns ``rows`` and ``cols`` (None without ``k_cols``), clusters numbered from 1."""
        self._need_structure()
        rows = cutree(self.row_tree, check_count(k_rows, "k_rows", high=self.row_tree.n_leaves))
        if k_cols is None:
            return Record(rows=rows, cols=None)
        return Record(rows=rows, cols=cutree(self.col_tree, check_count(k_cols, "k_cols", high=self.col_tree.n_leaves)))

    def profiles(self, k_rows: int) -> pd.DataFrame:
        """The mean of every column of the whole table, in each of ``k_rows`` clusters of rows."""
        return (
            self._setup.table[self._setup.rows].groupby(self.cut(k_rows).rows.to_numpy()).mean().rename_axis("cluster")
        )

    def _well_represented(self, threshold: float) -> tuple[Bools, Bools]:
        rows, columns = self._setup.rows.copy(), self._setup.columns.copy()
        rows[rows], columns[columns] = self.row_quality.to_numpy() > threshold, self.col_quality.to_numpy() > threshold
        return rows, columns

    def refit(
        self,
        threshold: float = 0.5,
        axes: int | None = None,
        *,
        rows: bool = True,
        cols: bool = True,
        supplementary: bool = False,
        seed: int | None = None,
    ) -> "TwoWay":
        """Repeat the analysis on the rows and columns that are well represented.

        Parameters
        ----------
        threshold : float
            The quality that a row or column must exceed, from 0 to 1.
        axes : int, optional
            The number of axes; by default the permutation rule chooses again.
        rows, cols : bool
            Whether to drop rows, and whether to drop columns.
        supplementary : bool
            Bring the dropped rows back: they are placed on the new axes and clustered with the others.
        seed : int, optional
            For the permutations.

        Returns
        -------
        TwoWay
        """
        self._need_structure()
        old = self._setup
        good_rows, good_columns = self._well_represented(check_number(threshold, "threshold", 0, 1))
        active = old.active_rows & (good_rows | (not check_flag(rows, "rows")))
        columns = old.columns & (good_columns | (not check_flag(cols, "cols")))
        # What the dropping leaves empty has no profile, and goes too.
        values, p = doubled(old.table.to_numpy(), old.limits), len(columns)
        columns &= (active @ values).reshape(-1, p).all(axis=0)
        placeable = values @ np.resize(columns, values.shape[1]) > 0
        active &= placeable
        if active.sum() < 3 or columns.sum() < 2:
            raise ValueError(
                f"Only {active.sum()} rows and {columns.sum()} columns are above threshold={threshold}. Lower it."
            )
        shown = placeable if check_flag(supplementary, "supplementary") else active
        return _fit(_Setup(old.table, old.limits, old.n_perm, active, shown, columns), axes, seed)

    @drawing
    def plot(
        self,
        k_rows: int | None = None,
        k_cols: int | None = None,
        *,
        threshold: float | None = None,
        ax: Any = None,
        main: str | None = None,
        xlab: str | None = None,
        ylab: str | None = None,
        cex: float = 1.0,
    ) -> "Figure":
        """Draw the table as a heat map in the order of both trees, with poorly represented items at the margin.

        Parameters
        ----------
        k_rows, k_cols : int, optional
            Colour this many clusters.
        threshold : float, optional
            Items whose quality is not above this go to the margin, beside any that :meth:`refit` dropped.
            It is 0.5 for a first fit and 0 after a refit; 0 moves nothing.
        ax, main, xlab, ylab, cex
            The axes to draw on, the title, the axis labels and the relative size of text.

        Returns
        -------
        Figure
        """
        self._need_structure()
        setup = self._setup
        if threshold is None:
            threshold = 0.5 if setup.active_rows.all() and setup.columns.all() else 0.0
        good = self._well_represented(check_number(threshold, "threshold", 0, 1) or -1.0)
        rows, down = _side(self.row_tree, setup.rows, good[0], k_rows, "k_rows")
        columns, across = _side(self.col_tree, setup.columns, good[1], k_cols, "k_cols")
        table = setup.table.iloc[down, across]
        return heatmap.draw(table, rows, columns, {"cmap": "YlOrRd"}, "value", ax, (main, xlab, ylab), cex)

    @drawing
    def plot_profiles(
        self,
        k_rows: int,
        *,
        ax: Any = None,
        main: str | None = None,
        xlab: str | None = None,
        ylab: str | None = None,
        cex: float = 1.0,
    ) -> "Figure":
        """Draw :meth:`profiles` as one bar chart per cluster."""
        profiles, sizes = self.profiles(k_rows), self.cut(k_rows).rows.value_counts()
        grid = canvas.panels(ax, len(profiles), 4.4, 2.8)
        for panel, (g, means) in zip(grid, profiles.iterrows()):
            charts.bars(panel, means, palette.colour(g - 1), canvas.font(cex))
            panel.set_ylim(top=profiles.max(axis=None))
            canvas.entitle(panel, (None, xlab, ylab), (f"Cluster {g} ({sizes[g]} rows)", None, "mean"))
        return canvas.entitle_panels(grid, main)


def _side(tree: Tree, clustered: Bools, good: Bools, k: int | None, name: str) -> tuple[heatmap.Side, Ints]:
    """The tree of the well represented items, and the order of all items with the others last."""
    places = np.flatnonzero(clustered)
    kept = good[places] if good.sum() >= 2 else clustered[places]
    groups = None if k is None else layout_of(tree).memberships(check_count(k, name, high=tree.n_leaves))[kept]
    order = layout_of(tree).order
    ordered = np.concatenate([places[order[kept[order]]], places[order[~kept[order]]], np.flatnonzero(~clustered)])
    return heatmap.Side(layout_of(tree).pruned(kept), groups), ordered


def _fit(setup: _Setup, axes: int | None, seed: int | None) -> TwoWay:
    table, active = setup.table.loc[setup.rows, setup.columns], setup.active_rows[setup.rows]
    limits, p = None if setup.limits is None else setup.limits[:, setup.columns], table.shape[1]
    names = list(table.columns) + ([] if limits is None else [f"{name} (doubled)" for name in table.columns])
    frame = pd.DataFrame(
        doubled(table.to_numpy(), limits), index=table.index, columns=pd.Index(names, tupleize_cols=False)
    )
    ca = analyse(frame, len(names), active, np.ones(len(names), dtype=bool))
    scree = None
    if axes is None:
        scree = permutation_scree(table.to_numpy()[active], limits, setup.n_perm, stream_for(seed))
    result = TwoWay(scree.axes if scree else check_count(axes, "axes", high=min(len(ca.eig), p)), scree, ca, setup)
    if not result.axes:
        warn(NO_STRUCTURE)
        return result

    def of_rows(field: str) -> pd.DataFrame:
        parts = [side[field].iloc[:, : result.axes] for side in (ca.row, ca.row_sup) if side is not None]
        return pd.concat(parts).iloc[np.argsort(np.argsort(~active, kind="stable"))]

    result.row_coord, result.row_quality = of_rows("coord"), of_rows("cos2").sum(axis=1)
    result.col_coord, result.col_quality = (
        ca.col.coord.iloc[:p, : result.axes],
        ca.col.cos2.iloc[:p, : result.axes].sum(axis=1),
    )
    result.row_tree, result.col_tree = (
        hclust(dist(coord), "ward.D2") for coord in (result.row_coord, result.col_coord)
    )
    return result


def _limits(doubling: Any, table: pd.DataFrame, columns: Axis) -> Floats:
    """The lowest and highest value of each column, as two rows."""
    if isinstance(doubling, list | tuple):
        doubling = tuple(
            numbers_each(limit, "doubling", columns) if isinstance(limit, pd.Series) else limit for limit in doubling
        )
    try:
        low, high = (np.broadcast_to(np.asarray(limit, dtype=float), table.shape[1]) for limit in doubling)
    except (TypeError, ValueError):
        raise ValueError(f"doubling must be (low, high), each a number or one per column, not {doubling!r}.") from None
    if not (np.isfinite(high - low) & (low < high)).all():
        raise ValueError(f"doubling must be (low, high) with low below high, not {doubling!r}.")
    values = table.to_numpy()
    refuse_cells(
        (values < low) | (values > high), table, f"X has a value outside doubling={doubling}", "Correct one of them."
    )
    if (stuck := (values == low).all(axis=0) | (values == high).all(axis=0)).any():
        raise ValueError(
            f"X has columns that are constant at an end of the scale: {quoted(table.columns[stuck])}. Drop them."
        )
    return np.array([low, high])


@keeping_cautions
def twoway(
    X: Any, doubling: Any = None, axes: int | None = None, *, n_perm: int = 99, seed: int | None = None
) -> TwoWay:
    """Cluster both the rows and the columns of a table, on the first axes of its correspondence analysis.

    Parameters
    ----------
    X : table of shape (n, p)
        Counts or, with ``doubling``, ordinal scores. No value may be missing.
    doubling : (low, high), optional
        The ends of the ordinal scale, the same for all columns or one for each. Every column is then
        analysed as its distances from both ends, so that a row's level counts as well as its profile.
    axes : int, optional
        The number of axes. By default, those whose eigenvalues lie above all those of ``n_perm`` copies
        of the table with each column shuffled. If there is none, a warning says so and ``axes`` is 0.
    n_perm : int
        The number of shuffled copies. Pure noise passes for structure once in ``n_perm + 1`` tables.
    seed : int, optional
        Makes the permutations reproducible, as does :func:`set_seed`.

    Returns
    -------
    TwoWay

    Examples
    --------
    >>> from clustobs import data, twoway
    >>> res = twoway(data("apples_sh").pref, axes=2)
    >>> res.cut(3, 2).rows.head(4)  # the apples in three clusters
    Aurora                      1
    Braeburn                    1
    Celeste                     1
    Compact Golden Delicious    2
    Name: cluster, dtype: int64
    >>> res.profiles(3).iloc[:, :4].round(1)  # their mean scores from four consumers
               X1    X2    X3    X4
    cluster
    1        62.0  53.8  75.7  60.8
    2        40.8  38.2  59.0  74.4
    3        13.0  23.0   5.0  67.0
    """
    table = counts(X)
    check_distances(len(table), "rows", "Cluster a sample of the rows, or run kmeans on CA(X).row.coord.")
    check_distances(table.shape[1], "columns", "Drop columns, or run kmeans on CA(X).col.coord.")
    limits = None if doubling is None else _limits(doubling, table, columns_of(X, table))
    rows, columns = (np.ones(size, dtype=bool) for size in table.shape)
    return _fit(_Setup(table, limits, check_count(n_perm, "n_perm"), rows, rows, columns), axes, seed)
