"""The results of CLV, CLV_kmeans and LCLV."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from clustcore.association.correlation import pair_moments
from clustcore.base.arrays import Bools, Floats, members_of
from clustcore.base.checks import check_comparisons, either_k, quoted, same_k, warn
from clustcore.decisions.explaining import brief_notes_on
from clustcore.decisions.heat_map import HeatMapped
from clustcore.decisions.variables import Grouped
from clustcore.numerics.linalg import lengths, unit
from clustcore.numerics.rounding import without_cancelled
from clustcore.results.result import Printed, Record, Result, numbered
from clustcore.results.tree import Tree
from clustcore.tables.matching import common_axis, rows_of
from clustvarlv._criteria.missing import Incomplete
from clustvarlv._hierarchical import Hierarchical, clusters_frame
from clustvarlv._search import Solution
from clustvarlv._study import Study, combine
from clustvarlv._summary import CLVSummary, summarise


def _about(study: Study) -> list[str]:
    return [f"number of variables: {len(study.names)}", f"number of observations: {len(study.rows)}"]


def _proximity(study: Study) -> str:
    return f"measure of proximity: {'squared covariance' if study.tables.directional else 'covariance'}"


@dataclass(repr=False, eq=False)
class Partition(Grouped, Result, HeatMapped):
    """What the partitions of CLV and of LCLV share."""

    _study: Study
    _solution: Solution
    _sparse: bool

    _names_fields_only = True

    @property
    def _k(self) -> int:
        return self._solution.latent.k

    def _facts(self) -> list[str]:
        return [*_about(self._study), f"number of clusters: {self._k}"]

    def _tables(self) -> dict[str, Any]:
        return self._overview()

    def _notes(self) -> list[list[str]]:
        return brief_notes_on(self, ["explained (%)", "representative"])

    def _partition(self, K: Any) -> "Partition":
        same_k(K, self._k)
        return self

    def _frame(self, values: Floats | None, index: pd.Index | None) -> pd.DataFrame:
        return pd.DataFrame(values, index=index, columns=numbered("Comp", self._k), copy=True)

    @cached_property
    def _components(self) -> Floats:
        """The components that describe the clusters, as columns."""
        latent, tables = self._solution.latent, self._study.tables
        if latent.values is not None:
            return latent.values
        if latent.on_rows is not None and tables.Xr is not None:
            return tables.Xr.values @ latent.on_rows.T
        terms = np.abs(np.asarray(latent.coefficients)) * lengths(tables.X.values.T)
        terms = np.bincount(latent.labels, terms, latent.k)[: latent.k]
        return without_cancelled(combine(tables.X.values, latent).T, terms).T

    @cached_property
    def _correlations(self) -> Floats:
        """Of every variable with every component."""
        check_comparisons(len(self._study.names), self._k, "K")
        return pair_moments(self._study.tables.X.values, self._components).correlations

    @property
    def _discarded(self) -> Bools:
        """Which variables are in the noise cluster or have no weight."""
        coefficients = self._solution.latent.coefficients
        return np.asarray(coefficients == 0 if self._sparse else self._solution.labels == self._k)

    def _from_variables(self, X: Any) -> pd.DataFrame:
        rows = self._study.new_rows(X, "X")
        return self._frame(combine(rows.to_numpy(), self._solution.latent), rows.index)

    def _from_rows(self, Xr: Any) -> pd.DataFrame:
        rows, weights = self._study.new_rows(Xr, "Xr", external=True), np.asarray(self._solution.latent.on_rows)
        return self._frame(np.einsum("iq,kq->ik", rows.fillna(0.0).to_numpy(), weights), rows.index)

    @property
    def clusters(self) -> pd.DataFrame:
        """The cluster of each variable before (``initgroupes``) and after (``lastgroupes``) relocation."""
        return clusters_frame(self._solution.start, self._solution.labels, self._k, self._study.names)

    @either_k
    def summary(self, K: int | None = None) -> CLVSummary:
        """Describe each cluster by the correlations of its variables with the components."""
        same_k(K, self._k)
        labels = np.where(self._discarded, self._k, self._solution.labels)
        self._study.check_pairs(np.bincount(labels, minlength=self._k)[: self._k].max(), "summary", "Use to_frame()")
        return summarise(self._study, labels, self._components, self._correlations, self._sparse)

    def plot(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Refuse, as R does: there is no tree. Use :func:`plot_var`."""
        raise TypeError("A single partition has no tree to plot: use plot_var(res) or res.heatmap(), or run CLV.")


@dataclass(repr=False, eq=False)
class CLVPartition(Partition):
    """One partition of :func:`CLV`: ``res[K]``."""

    _r_names = "clusters comp loading"
    _title = "Partition of variables around latent components"
    _described = {
        "clusters": "cluster memberships, before and after consolidation",
        "comp": "latent components of the clusters",
        "loading": "weights of the external variables, if any",
    }

    @property
    def comp(self) -> pd.DataFrame:
        """The latent components. A row with no observed value in a cluster has none, with a warning."""
        unknown = np.isnan(self._components).any(axis=1)
        if unknown.any():
            warn(f"Rows {quoted(self._study.rows[unknown])} have no value in some cluster: their component is NaN.")
        return self._frame(self._components, self._study.rows)

    @property
    def loading(self) -> pd.DataFrame | None:
        """The weights of the columns of ``Xr`` or ``Xu`` in each component; None without them."""
        latent = self._solution.latent
        if latent.on_rows is not None:
            return self._frame(latent.on_rows.T, self._study.row_traits)
        return None if latent.on_variables is None else self._frame(latent.on_variables.T, self._study.variable_traits)

    def _loadings(self) -> dict[int, pd.Series]:
        """The weights of each cluster's own variables."""
        tables, latent, loadings = self._study.tables, self._solution.latent, Printed()
        for g, variables in enumerate(members_of(latent.labels if self._sparse else self._solution.labels, self._k)):
            if self._sparse and latent.coefficients is not None:
                weights = latent.coefficients[variables]
            elif not tables.directional:
                weights = np.ones(len(variables)) / len(variables)
            elif isinstance(tables.method, Incomplete):
                weights = unit(tables.method.covariances(self._components.T[g, None], variables)[:, 0])
            else:
                weights = unit(self._components[:, g] @ tables.X.values[:, variables])
            loadings[g + 1] = pd.Series(weights, index=self._study.names[variables], name="loading")
        return loadings

    @either_k
    def predict(self, X: Any = None, K: int | None = None, *, Xr: Any = None) -> pd.DataFrame:
        """Compute the components of new rows.

        Parameters
        ----------
        X : table
            New rows, with the fitted columns in any order. A missing value counts as the mean; so after
            a fit with missing values, the result only approximates ``comp`` on the fitted rows.
        K : int, optional
            The number of clusters, for the result of :func:`CLV`.
        Xr : table
            After a fit with ``Xr``, the components are combinations of its columns: pass this instead of ``X``.

        Returns
        -------
        DataFrame of shape (rows, K)
        """
        same_k(K, self._k)
        if self._study.tables.Xr is not None:
            return self._from_rows(Xr)
        if Xr is not None:
            raise ValueError("Xr was given, but the model was fitted without it. Leave it out.")
        return self._from_variables(X)


@dataclass(repr=False, eq=False)
class LCLVPartition(Partition):
    """One partition of :func:`LCLV`: ``res[K]``."""

    _r_names = "clusters compt compc loading_u loading_v"
    _title = "Partition of variables by L-CLV"
    _described = {
        "clusters": "cluster memberships, before and after consolidation",
        "compt": "latent components defined by Xr",
        "compc": "latent components defined by Xu",
        "loading_v": "weights of the columns of Xr",
        "loading_u": "weights of the columns of Xu",
    }

    @property
    def compt(self) -> pd.DataFrame:
        """The components that are combinations of ``Xr``."""
        return self._frame(self._components, self._study.rows)

    @property
    def compc(self) -> pd.DataFrame:
        """The components that are combinations of ``X Xu``."""
        return self._frame(combine(self._study.tables.X.values, self._solution.latent), self._study.rows)

    @property
    def loading_v(self) -> pd.DataFrame:
        """The weights of the columns of ``Xr``."""
        return self._frame(np.asarray(self._solution.latent.on_rows).T, self._study.row_traits)

    @property
    def loading_u(self) -> pd.DataFrame:
        """The weights of the columns of ``Xu``."""
        return self._frame(np.asarray(self._solution.latent.on_variables).T, self._study.variable_traits)

    @either_k
    def predict(self, X: Any = None, K: int | None = None, *, Xr: Any = None) -> Record:
        """The components of new rows: ``compc`` from ``X`` and ``compt`` from ``Xr``, or None without it."""
        same_k(K, self._k)
        compt = None if Xr is None else self._from_rows(Xr)
        compc = None if X is None and compt is not None else self._from_variables(X)
        if compt is not None and compc is not None:
            common_axis(rows_of(X, compc), rows_of(Xr, compt), "the rows of X", "The rows of Xr")
        return Record(compt=compt, compc=compc)


@dataclass(repr=False, eq=False)
class CLVKmeans(CLVPartition):
    """The result of :func:`CLV_kmeans`: a :class:`CLVPartition` with the story of its search.

    Attributes
    ----------
    tabres : DataFrame
        The criterion, its percentage of the initial one, and the number of iterations.
    trials : ndarray
        The criterion reached from each start.
    param : Record
        The settings, and ``X`` as it was analysed.
    call : str
        The call that made the result.
    """

    tabres: pd.DataFrame
    trials: Floats
    param: Record
    call: str

    _described = {
        "tabres": "results of the clustering",
        **CLVPartition._described,
        "trials": "criterion from each start",
    }

    def _numbered(self) -> list[str]:
        optional = [name for name in ("loading", "sloading") if getattr(self, name) is not None]
        return ["tabres", "clusters", "comp", "trials", *optional, "param"]

    def _facts(self) -> list[str]:
        what = {"kplusone": "set aside", "sparselv": "with zero loading"}.get(self.param.strategy)
        discarded = [f"number of variables {what}: {self._discarded.sum()}"] if what else []
        return [*super()._facts(), _proximity(self._study), *discarded]

    @property
    def sloading(self) -> dict[int, pd.Series] | None:
        """With ``strategy="sparselv"``, the loadings in each cluster."""
        return self._loadings() if self._sparse else None


@dataclass(repr=False, eq=False)
class StudyTree(Hierarchical, HeatMapped):
    """What the results of CLV and of LCLV share."""

    _study: Study
    _maxiter: int

    _r_names = "tabres param mydendC"
    _described = {
        "tabres": "results of each step of the clustering",
        "partitionK": "(or [K]) the partition into K clusters: its clusters, components and loadings",
        "param": "the settings",
    }

    def _facts(self) -> list[str]:
        return [*_about(self._study), f"consolidation for K up to {len(self._solutions)}"]

    @property
    def mydendC(self) -> Tree:
        """The tree, before consolidation."""
        return self._tree

    @either_k
    def predict(self, X: Any = None, K: int | None = None, *, Xr: Any = None) -> Any:
        """Compute the components of new rows for ``K`` clusters; see :meth:`CLVPartition.predict`."""
        return self._partition(K).predict(X, Xr=Xr)


@dataclass(repr=False, eq=False)
class CLVTree(StudyTree):
    """The result of :func:`CLV`. ``res[K]`` is the :class:`CLVPartition` into K clusters.

    Attributes
    ----------
    tabres : DataFrame
        For each merge: the two clusters, the new one's number, the cost, then the criterion and its
        percentage of the initial one before and after consolidation, and the iterations of the latter.
    param : Record
        The settings, and ``X`` as it was analysed.
    call : str
        The call that made the result.
    """

    _title = "Clustering of variables around latent variables"

    def _facts(self) -> list[str]:
        return [*super()._facts(), _proximity(self._study)]

    def _label(self, k: int) -> CLVPartition:
        return CLVPartition(self._study, self._solutions[k], False)


@dataclass(repr=False, eq=False)
class LCLVTree(StudyTree):
    """The result of :func:`LCLV`, with the fields of :class:`CLVTree`. ``res[K]`` is an :class:`LCLVPartition`."""

    _title = "L-CLV: clustering of variables with external information"

    def _label(self, k: int) -> LCLVPartition:
        return LCLVPartition(self._study, self._solutions[k], False)
