"""CLV as a scikit-learn transformer. Needs the extra ``sklearn``."""

from typing import Any

import pandas as pd

from clustcore.base.arrays import Floats
from clustcore.decisions.choose_k import choose_k
from clustcore.front.estimator import VariableClusterer
from clustvarlv._clv import CLV, CLV_kmeans
from clustvarlv._results import CLVPartition

__all__ = ["ClustVarLV"]


class ClustVarLV(VariableClusterer):
    """Reduce numeric columns to one column per cluster of variables around a latent component.

    Values may be missing, as in :func:`clustvarlv.CLV`. Code factors first with :func:`clustvarlv.stand_quali`.

    Parameters
    ----------
    n_clusters : int or "auto"
        The number of clusters. ``"auto"`` asks :func:`clustvarlv.choose_k` for up to 20, and needs the tree.
    method : {"directional", "local"}
        The kind of groups.
    sX : bool
        Scale the columns.
    algorithm : {"hierarchical", "kmeans"}
        :func:`clustvarlv.CLV`, with consolidation, or :func:`clustvarlv.CLV_kmeans`.
    output, representative, nstart, random_state
        As in :class:`clustofvar.sklearn.ClustOfVar`.
    max_holes : float, optional
        As in :func:`clustvarlv.CLV`.

    Attributes
    ----------
    result_ : CLVPartition
        The partition.
    labels_, representatives_, n_clusters_
        As in :class:`clustofvar.sklearn.ClustOfVar`.

    Examples
    --------
    >>> from clustvarlv import data
    >>> from clustvarlv.sklearn import ClustVarLV
    >>> model = ClustVarLV(2, output="representatives").set_output(transform="pandas")
    >>> model.fit_transform(data("USArrests")).head(3)
             Assault  UrbanPop
    Alabama    236.0      58.0
    Alaska     263.0      48.0
    Arizona    294.0      80.0
    """

    max_holes: float | None = None

    def __init__(
        self,
        n_clusters: int | str = 2,
        *,
        method: str | int = "directional",
        sX: bool = True,
        algorithm: str = "hierarchical",
        output: str = "components",
        representative: str = "loading",
        nstart: int = 100,
        random_state: Any = None,
        max_holes: float | None = None,
    ) -> None:
        self.max_holes = max_holes
        self.n_clusters, self.method, self.sX, self.algorithm = n_clusters, method, sX, algorithm
        self.output, self.representative, self.nstart, self.random_state = output, representative, nstart, random_state

    def _cluster(self, table: pd.DataFrame, k: int | None, seed: int | None, weights: Floats | None) -> CLVPartition:
        if seed is not None:
            return CLV_kmeans(table, method=self.method, sX=self.sX, clust=k, nstart=self.nstart, seed=seed)
        tree = CLV(table, method=self.method, sX=self.sX, nmax=k or 20, graph=False, max_holes=self.max_holes)
        return tree[k or choose_k(tree).k]

    def _components(self, table: pd.DataFrame) -> pd.DataFrame:
        return self.result_.predict(table)
