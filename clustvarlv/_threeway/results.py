"""The results of CLV3W and CLV3W_kmeans."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats, Ints, members_of, ratio
from clustcore.base.checks import either_k, same_k
from clustcore.decisions.explaining import brief_notes_on
from clustcore.decisions.heat_map import HeatMapped
from clustcore.decisions.variables import Grouped
from clustcore.numerics.linalg import unit
from clustcore.results.result import Printed, Record, Result, numbered
from clustcore.results.tree import Tree
from clustvarlv._hierarchical import Hierarchical, clusters_frame
from clustvarlv._threeway.cube import Cube


@dataclass
class ThreeWaySolution:
    """A partition, with each cluster's scores, loadings and weights as rows."""

    start: Ints
    labels: Ints
    scores: Floats
    loadings: Floats
    weights: Floats
    losses: Floats
    total: float
    iterations: int
    non_negative: bool


def _about(cube: Cube, non_negative: bool) -> list[str]:
    n, p, q = cube.values.shape
    return [
        f"number of observations in mode 1: {n}",
        f"number of variables in mode 2: {p}",
        f"number of parameters in mode 3: {q}",
        f"one rank-one PARAFAC model per cluster{', with non-negative loadings' if non_negative else ''}",
    ]


@dataclass(repr=False, eq=False)
class CLV3WSummary(Result):
    """The summary of a three-way partition.

    Attributes
    ----------
    size : Series
        The number of variables in each cluster.
    prop_explained_per_cluster, prop_explained_total
        The percentage of inertia that the rank-one models explain.
    comp, weight : DataFrame
        The scores of mode 1 and the weights of mode 3.
    groups : dict of DataFrame
        For each cluster from 1: its variables' loadings, and the correlations of their weighted sums
        over mode 3 with their own component and with the nearest other.
    cormatrix : DataFrame
        The correlations between the components.
    """

    size: pd.Series
    prop_explained_per_cluster: pd.Series
    prop_explained_total: float
    comp: pd.DataFrame
    weight: pd.DataFrame
    groups: dict[int, pd.DataFrame]
    cormatrix: pd.DataFrame

    _title = "Summary of a three-way partition"
    _digits = 3


class _ThreeWay:
    """What the partitions and the tree of three-way data share."""

    def predict(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Refuse: there is no rule for scoring new rows of three-way data."""
        raise TypeError("A three-way result cannot score new rows. get_comp(res, K) has the scores of its own rows.")


@dataclass(repr=False, eq=False)
class CLV3WPartition(Grouped, Result, HeatMapped, _ThreeWay):
    """One partition of :func:`CLV3W`: ``res[K]``."""

    _cube: Cube
    _solution: ThreeWaySolution

    _r_names = "clusters comp weight loading criterion"
    _title = "Partition of the second mode of a three-way array"
    _names_fields_only = True
    _described = {
        "clusters": "cluster memberships, before and after relocation",
        "comp": "latent components of the clusters (n x K)",
        "loading": "loadings of mode 2 (p x K)",
        "weight": "weights of mode 3 (q x K)",
        "criterion": "residual sum of squares of each cluster",
    }

    @property
    def _k(self) -> int:
        return len(self._solution.losses)

    def _facts(self) -> list[str]:
        return [*_about(self._cube, self._solution.non_negative), f"number of clusters: {self._k}"]

    def _tables(self) -> dict[str, Any]:
        return self._overview()

    def _notes(self) -> list[list[str]]:
        return brief_notes_on(self, ["explained (%)", "representative"])

    def _partition(self, K: Any) -> "CLV3WPartition":
        same_k(K, self._k)
        return self

    def plot(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Refuse: a partition has no tree. Use :func:`plot_var_clv3w`."""
        raise TypeError("A single partition has no tree to plot: use plot_var_clv3w(res) or res.heatmap().")

    def _frame(self, rows: Floats, mode: int) -> pd.DataFrame:
        return pd.DataFrame(rows.T, index=self._cube.modes[mode], columns=numbered("Comp", self._k), copy=True)

    @property
    def clusters(self) -> pd.DataFrame:
        """The cluster of each variable before and after relocation."""
        return clusters_frame(self._solution.start, self._solution.labels, self._k, self._cube.modes[1])

    @property
    def comp(self) -> pd.DataFrame:
        """The scores of mode 1, of unit length."""
        return self._frame(self._solution.scores, 0)

    @property
    def loading(self) -> pd.DataFrame:
        """The loadings of mode 2, of unit length, and zero outside their cluster."""
        return self._frame(self._solution.loadings, 1)

    @property
    def weight(self) -> pd.DataFrame:
        """The weights of mode 3, of unit length."""
        return self._frame(self._solution.weights, 2)

    @property
    def criterion(self) -> Floats:
        """The residual sum of squares of each cluster."""
        return self._solution.losses.copy()

    def _loadings(self) -> dict[int, pd.Series]:
        clusters = members_of(self._solution.labels, self._k)
        return Printed({g + 1: self.loading.iloc[variables, g] for g, variables in enumerate(clusters)})

    @cached_property
    def _correlations(self) -> Floats:
        """Of each variable's weighted sum over mode 3 with each component, all being centred."""
        sums = np.einsum("npq,kq->pkn", self._cube.values, self._solution.weights)
        return np.einsum("pkn,kn->pk", unit(sums), self._solution.scores)

    @either_k
    def summary(self, K: int | None = None) -> CLV3WSummary:
        """Describe each cluster by its share of inertia explained and its variables' correlations."""
        same_k(K, self._k)
        solution, groups = self._solution, Printed()
        name, correlations = (
            ("cor", self._correlations) if solution.non_negative else ("|cor|", np.abs(self._correlations))
        )
        for g, variables in enumerate(members_of(solution.labels, self._k)):
            columns = {"loading": solution.loadings[g, variables], f"{name} in.group": correlations[variables, g]}
            if self._k > 1:
                columns[f"{name} next.group"] = np.delete(correlations[variables], g, axis=1).max(axis=1)
            groups[g + 1] = pd.DataFrame(columns, index=self._cube.modes[1][variables])
        inertia = np.bincount(solution.labels, (self._cube.values**2).sum(axis=(0, 2)))
        numbers, names = range(1, self._k + 1), numbered("Comp.", self._k)
        return CLV3WSummary(
            size=pd.Series(np.bincount(solution.labels), index=numbers),
            prop_explained_per_cluster=pd.Series(100 * ratio(inertia - solution.losses, inertia), index=numbers),
            prop_explained_total=float(100 * (1 - solution.losses.sum() / inertia.sum())),
            comp=self.comp,
            weight=self.weight,
            groups=groups,
            cormatrix=pd.DataFrame(solution.scores @ solution.scores.T, index=names, columns=names),
        )


@dataclass(repr=False, eq=False)
class CLV3WKmeans(CLV3WPartition):
    """The result of :func:`CLV3W_kmeans`: a :class:`CLV3WPartition`.

    Attributes
    ----------
    niter : int
        The iterations of the best start.
    param : Record
        The settings, and ``X`` as it was analysed, with two column levels.
    call : str
        The call that made the result.
    """

    niter: int
    param: Record
    call: str

    _r_names = "clusters comp loading weight criterion niter call param"

    @property
    def clusters(self) -> pd.DataFrame:
        """The cluster of each variable before (``init``) and after (``last``) relocation."""
        return super().clusters.set_axis(["init", "last"])


@dataclass(repr=False, eq=False)
class CLV3WTree(Hierarchical, HeatMapped, _ThreeWay):
    """The result of :func:`CLV3W`. ``res[K]`` is the :class:`CLV3WPartition` into K clusters.

    Attributes
    ----------
    tabres : DataFrame
        As for :class:`CLVTree`, with the residual sum of squares as the criterion.
    param : Record
        The settings, and ``X`` as it was analysed, with two column levels.
    call : str
        The call that made the result.
    """

    _cube: Cube

    _limit = "gmax"
    _r_names = "tabres hclust param call"
    _title = "Clustering of the second mode of a three-way array"
    _described = {
        "tabres": "results of each step of the clustering",
        "partitionK": "(or [K]) the partition into K clusters: clusters, comp, loading, weight, criterion",
        "hclust": "the tree",
    }

    def _facts(self) -> list[str]:
        return [*_about(self._cube, self.param.NN), f"consolidation for K up to {self.param.gmax}"]

    @property
    def hclust(self) -> Tree:
        """The tree, before consolidation."""
        return self._tree

    def _label(self, k: int) -> CLV3WPartition:
        return CLV3WPartition(self._cube, self._solutions[k])

    def _deltas(self) -> pd.Series:
        deltas = super()._deltas()
        if self.param.moddendoinertie:
            return deltas
        return (deltas.cumsum() + self._initial - self._solutions[self.param.gmax].total).rename("cumulated delta")
