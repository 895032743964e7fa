"""A partition of variables: its synthetic variables, loadings, and predictions."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import sparse

from clustcore.association.correlation import pair_moments
from clustcore.base.arrays import Floats, Ints, descending, first_largest, members_of
from clustcore.base.checks import check_count, check_flag, check_memory, check_type, either_k, listed, same_k
from clustcore.decisions.explaining import brief_notes_on, meanings
from clustcore.decisions.heat_map import HeatMapped
from clustcore.decisions.variables import Grouped
from clustcore.draw import canvas, charts, palette
from clustcore.draw.finishing import drawing
from clustcore.draw.sheet import current
from clustcore.numerics.cohesion import gain_in_cohesion
from clustcore.numerics.linalg import first_axes, first_values, unit
from clustcore.numerics.mixed_coding import Mixed
from clustcore.numerics.threads import one_thread
from clustcore.results.calls import noting_call, this_call
from clustcore.results.doors import wrong_result
from clustcore.results.result import Named, Result, numbered
from clustcore.tables.coding import Coding
from clustcore.tables.matching import check_partition
from clustofvar._recod import Recod
from clustofvar._short_block import block_to_decompose

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SVD_CELLS = 30_000_000  # Above this, a tall table is not decomposed just to learn the signs that R would give.


@dataclass(repr=False, eq=False)
class ClustVarSummary(Result):
    """The summary of a partition: the loadings ``var``, the sizes, ``wss``, and the gain in cohesion ``E``."""

    var: dict[str, pd.DataFrame]
    size: pd.Series
    wss: pd.Series
    E: float
    call: str
    _about: list[str]

    _title = "Summary of a partition of variables"
    _digits = 2

    def _facts(self) -> list[str]:
        return self._about

    def _notes(self) -> list[list[str]]:
        return [meanings(["squared loading", "gain in cohesion"])]

    def _tables(self) -> dict[str, Any]:
        clusters = {f"Cluster {g}": frame for g, frame in enumerate(self.var.values(), start=1)}
        return {**clusters, "Gain in cohesion (in %)": f"{self.E:.2f}"}


@dataclass(repr=False, eq=False)
class ClustVar(Grouped, Result, HeatMapped):
    """A partition of variables, from :func:`cutreevar`, :func:`kmeansvar` or :func:`descript`.

    Attributes
    ----------
    cluster : Series
        The cluster of each variable, from 1.
    wss : Series
        The homogeneity of each cluster: the sum of its squared loadings.
    E : float
        The gain in cohesion, in percent: 0 for one cluster, 100 for one per variable.
    scores : DataFrame of shape (n, k), or None
        The synthetic variable of each cluster; None after :func:`hclustvar2`, which has no rows.
    sim : dict of DataFrame, or None
        With ``matsim``, the similarities between the variables of each cluster.
    iter : int or False
        The iterations of :func:`kmeansvar`.
    rec : Recod
        The coded data.
    call : str
        The call that made the partition.
    """

    cluster: pd.Series
    wss: pd.Series
    E: float
    scores: pd.DataFrame
    sim: dict[str, pd.DataFrame] | None
    iter: int
    rec: Recod
    call: str
    _labels: Ints
    _weights: Floats  # Of each coded column in its own cluster's synthetic variable.

    _r_names = "var coef sim cluster wss E size scores rec k call iter"
    _title = "Partition of variables"
    _names_fields_only = True
    _described = {
        "var": "variables in each cluster, with their loadings",
        "sim": "similarity matrix in each cluster",
        "cluster": "cluster memberships",
        "wss": "within-cluster sum of squares",
        "E": "gain in cohesion (in %)",
        "size": "size of each cluster",
        "scores": "synthetic variable of each cluster",
        "coef": "coefficients that define the synthetic variables",
    }

    @property
    def _coding(self) -> Coding:
        return self.rec._coding

    def _about(self) -> list[str]:
        iterations = [f"number of iterations: {self.iter}"] if self.iter else []
        return [*iterations, *self._coding.facts(), f"number of clusters: {self.k}"]

    def _facts(self) -> list[str]:
        return [*self._about(), f"gain in cohesion: {self.E:.2f}%"]

    def _tables(self) -> dict[str, Any]:
        return self._overview()

    def _notes(self) -> list[list[str]]:
        return brief_notes_on(self, ["explained (%)", "representative"])

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({name: Named(value) if type(value) is dict else value for name, value in state.items()})

    def _by_cluster(self, coded: bool = False) -> dict[str, Ints]:
        labels = self._labels[self._coding.mixed.owner] if coded else self._labels
        return dict(zip(self.wss.index, members_of(labels, self.k)))

    @property
    def k(self) -> int:
        """The number of clusters."""
        return len(self.wss)

    @property
    def size(self) -> pd.Series:
        """The number of variables in each cluster."""
        return pd.Series(np.bincount(self._labels), index=self.wss.index)

    @cached_property
    def var(self) -> dict[str, pd.DataFrame]:
        """Each cluster's variables by falling ``"squared loading"``; ``"correlation"`` is NaN for factors."""
        mixed = self._coding.mixed
        squared = mixed.by_variable(self._weights**2) * self.wss.to_numpy()[self._labels]
        tables = Named()
        for name, variables in self._by_cluster().items():
            correlation = np.full(len(variables), np.nan)
            numeric = variables < mixed.p1
            values = mixed.numbers[:, variables[numeric]]
            moments = pair_moments(values, self.scores[[name]].to_numpy(), weights=mixed.weights)
            correlation[numeric] = moments.correlations[:, 0]
            columns = {"squared loading": squared[variables], "correlation": correlation}
            tables[name] = pd.DataFrame(columns, index=self._coding.names[variables]).iloc[
                descending(squared[variables])
            ]
        return tables

    @cached_property
    def coef(self) -> dict[str, pd.Series]:
        """Each synthetic variable as a constant plus a combination of variables and indicators."""
        clusters = self._by_cluster(coded=True)
        return Named({name: self._coding.coefficients(self._weights[part], part) for name, part in clusters.items()})

    def _coordinates(self, levels: bool) -> dict[str, pd.Series]:
        mixed, coordinates = self._coding.mixed, Named()
        for name, columns in self._by_cluster(coded=True).items():
            columns = columns[(columns >= mixed.p1) == levels]
            values = self._weights[columns] * np.sqrt(self.wss[name]) / (mixed.spread[columns] if levels else 1.0)
            coordinates[name] = pd.Series(values, index=self._coding.columns[columns]).sort_values(kind="stable")
        return coordinates

    @property
    def coord_quanti(self) -> dict[str, pd.Series]:
        """The correlations of the numeric variables with their synthetic variable, as :meth:`plot` draws them."""
        return self._coordinates(levels=False)

    @property
    def coord_levels(self) -> dict[str, pd.Series]:
        """The mean of the standardised synthetic variable in each level, as :meth:`plot` draws them."""
        return self._coordinates(levels=True)

    @either_k
    def summary(self, k: int | None = None) -> ClustVarSummary:
        """The loadings in each cluster, and the gain in cohesion. ``k`` can only confirm the number of clusters."""
        same_k(k, self.k, "k")
        return ClustVarSummary(self.var, self.size, self.wss, self.E, self.call, self._about())

    @either_k
    def predict(self, X_quanti: Any = None, X_quali: Any = None, *, k: int | None = None) -> pd.DataFrame:
        """Score new rows on the synthetic variables.

        Parameters
        ----------
        X_quanti, X_quali : table, optional
            The variables of the fit, in any order; other columns are ignored. One frame that has them all is
            enough. Missing values are treated as in the fit. So is a level that the fit did not see, with a warning.
        k : int, optional
            It can only confirm the number of clusters.

        Returns
        -------
        DataFrame of shape (rows, k)
        """
        same_k(k, self.k, "k")
        weights = _weight_matrix(self._weights, self._labels[self._coding.mixed.owner])
        return self._coding.score(weights, X_quanti, X_quali, list(self.wss.index))

    @drawing
    @either_k
    def plot(
        self,
        *,
        k: int | None = None,
        clusters: Any = None,
        ax: Any = None,
        main: str | None = None,
        xlab: str | None = None,
        ylab: str | None = None,
        cex: float = 1.0,
    ) -> "Figure":
        """Draw dot charts of :attr:`coord_quanti` and :attr:`coord_levels`, cluster by cluster.

        Parameters
        ----------
        k : int, optional
            It can only confirm the number of clusters.
        clusters : int or sequence of int, optional
            Draw only these.
        ax, main, xlab, ylab, cex
            The axes to draw on, the title, the axis labels and the relative size of text.

        Returns
        -------
        Figure
        """
        same_k(k, self.k, "k")
        shown = range(1, self.k + 1) if clusters is None else listed(clusters, "clusters")
        kinds = {
            "Correlation with the synthetic variable": self.coord_quanti,
            "Mean value of the synthetic variable": self.coord_levels,
        }
        drawn = [
            (g, kind, values)
            for g in (check_count(number, "clusters", high=self.k) for number in shown)
            for kind, coordinates in kinds.items()
            if len(values := coordinates[f"cluster{g}"])
        ]
        current().names += [name for *_, values in drawn for name in values.index]
        is_mixed = len({kind for _, kind, _ in drawn}) > 1
        width = 5.6 if any(len(str(name)) > 24 for name in current().names) else 4.6
        grid = canvas.panels(ax, len(drawn), width, 1.2 + 0.2 * min(max(len(values) for *_, values in drawn), 30))
        for panel, (g, kind, values) in zip(grid, drawn):
            is_numeric = kind.startswith("Correlation")
            subject = (": numeric variables" if is_numeric else ": categories") if is_mixed else ""
            charts.dots(panel, values, palette.colour(g - 1), canvas.font(cex))
            canvas.entitle(panel, (None, xlab, ylab), (f"Cluster {g}{subject}", kind, None))
            panel.locator_params(axis="x", nbins=4)  # Long names leave a panel too narrow for more ticks.
            if is_numeric:
                panel.set_xlim(-1, 1)
        return canvas.entitle_panels(grid, main)


def _weight_matrix(weights: Floats, column_labels: Ints) -> Any:
    return sparse.csr_array((weights, (np.arange(len(weights)), column_labels)))


def _first_component(mixed: Mixed, columns: Ints) -> tuple[float, Floats]:
    if mixed.n <= len(mixed.owner) or mixed.n * len(mixed.owner) <= SVD_CELLS:
        _, singular, right = np.linalg.svd(block_to_decompose(mixed, columns), full_matrices=False)
        return singular[0] ** 2, right[0]
    values, axes = first_axes(mixed.vectors[None, columns])
    weights = unit(mixed.vectors[columns] @ axes[0])
    return values[0], weights * np.sign(weights[first_largest(np.abs(weights))])


def describe(rec: Recod, labels: Ints, matsim: bool, call: str, iterations: int = False) -> ClustVar:
    """Build the result for cluster labels from 0."""
    coding = rec._coding
    mixed, k = coding.mixed, int(labels.max()) + 1
    names = numbered("cluster", k)
    homogeneity, weights = np.empty(k), np.empty(len(mixed.owner))
    with one_thread():
        for g, columns in enumerate(members_of(labels[mixed.owner], k)):
            homogeneity[g], weights[columns] = _first_component(mixed, columns)
    together = homogeneity[0] if k == 1 else first_values(mixed.vectors[None])[0]
    scores = mixed.project(_weight_matrix(weights, labels[mixed.owner]), mixed.numbers, mixed.codes)
    sim = None
    if matsim:
        check_memory((np.bincount(labels) ** 2).sum(), "matsim=True", "Leave it out, or use more clusters.")
        sim = Named()
        for name, variables in zip(names, members_of(labels, k)):
            table = mixed.similarities(variables, variables)
            np.fill_diagonal(table, 1.0)
            sim[name] = pd.DataFrame(table, index=coding.names[variables], columns=coding.names[variables])
    return ClustVar(
        cluster=pd.Series(labels + 1, index=coding.names, name="cluster"),
        wss=pd.Series(homogeneity, index=names),
        E=gain_in_cohesion(homogeneity.sum(), together, mixed.p),
        scores=pd.DataFrame(scores, index=coding.rows.labels, columns=names),
        sim=sim,
        iter=iterations,
        rec=rec,
        call=call,
        _labels=labels,
        _weights=weights,
    )


@noting_call
def descript(part: Any, rec: Recod, matsim: bool = False) -> ClustVar:
    """Describe any partition of coded variables.

    Parameters
    ----------
    part : sequence of p ints
        The cluster of each variable, from 1.
    rec : Recod
        From :func:`recod`, or the ``rec`` of a tree or a partition.
    matsim : bool
        Also compute the similarities between the variables of each cluster.

    Returns
    -------
    ClustVar

    Examples
    --------
    >>> from clustofvar import data, descript, recod
    >>> P = descript([1, 1, 2, 1], recod(data("USArrests")))
    >>> P.to_frame().round(2)
              cluster  r2_own  next_cluster  r2_next  ratio
    Murder          1    0.80             2     0.00   0.20
    Assault         1    0.87             2     0.07   0.14
    UrbanPop        2    1.00             1     0.07   0.00
    Rape            1    0.69             2     0.17   0.38
    """
    check_type(rec, "rec", Recod, "recod")
    labels = check_partition(part, "part", rec._coding.variables)
    return describe(rec, labels, check_flag(matsim, "matsim"), this_call())


def selvar(part: ClustVar, nsel: int) -> dict[str, list[Any]]:
    """Select the variables with the highest squared loadings in each cluster.

    Parameters
    ----------
    part : ClustVar
    nsel : int
        How many to take. A smaller cluster gives all of its variables.

    Returns
    -------
    dict of list
        The names, by cluster.

    Examples
    --------
    >>> from clustofvar import cutreevar, data, hclustvar, selvar
    >>> selvar(cutreevar(hclustvar(data("decathlon").iloc[:, :10]), 3), 2)["cluster2"]
    ['Shot.put', 'Discus']
    """
    if not isinstance(part, ClustVar):
        raise wrong_result(part, "part", "cutreevar or kmeansvar", "selvar")
    nsel = check_count(nsel, "nsel")
    return Named({name: list(table.index[:nsel]) for name, table in part.var.items()})
