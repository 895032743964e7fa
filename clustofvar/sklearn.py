"""ClustOfVar as a scikit-learn transformer. Needs the extra ``sklearn``."""

from typing import Any, Self

import pandas as pd

from clustcore.base.arrays import Floats
from clustcore.decisions.choose_k import choose_k
from clustcore.front.estimator import VariableClusterer
from clustcore.tables.coding import split_columns
from clustofvar._hierarchy import cutreevar, grow
from clustofvar._kmeans import kmeansvar
from clustofvar._partition import ClustVar

__all__ = ["ClustOfVar"]


class ClustOfVar(VariableClusterer):
    """Reduce numeric and qualitative columns to one column per cluster of variables.

    Frames may be mixed and have missing values, as in :func:`clustofvar.hclustvar`. Arrays are numeric.

    Parameters
    ----------
    n_clusters : int or "auto"
        The number of clusters. ``"auto"`` asks :func:`clustofvar.choose_k`, and needs the tree.
    algorithm : {"hierarchical", "kmeans"}
        :func:`clustofvar.hclustvar` or :func:`clustofvar.kmeansvar`.
    output : {"components", "representatives"}
        The synthetic variables, or one original column per cluster.
    representative : {"loading", "ratio", "target"}
        How that column is chosen; see :func:`clustofvar.representatives`. A numeric ``y`` is taken as numeric.
    nstart : int
        Random starts for k-means.
    random_state : int, RandomState or None
        For k-means; an integer is R's seed.

    Attributes
    ----------
    result_ : ClustVar
        The partition.
    labels_ : ndarray
        The cluster of each column, from 0 as in scikit-learn; -1 for a constant one, which is left out.
    representatives_ : ndarray
        The name of each cluster's representative.
    n_clusters_ : int

    Examples
    --------
    >>> from clustofvar import data
    >>> from clustofvar.sklearn import ClustOfVar
    >>> model = ClustOfVar(2, output="representatives").set_output(transform="pandas")
    >>> model.fit_transform(data("USArrests")).head(3)
             Assault  UrbanPop
    Alabama    236.0      58.0
    Alaska     263.0      48.0
    Arizona    294.0      80.0
    """

    def __init__(
        self,
        n_clusters: int | str = 2,
        *,
        algorithm: str = "hierarchical",
        output: str = "components",
        representative: str = "loading",
        nstart: int = 10,
        random_state: Any = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.algorithm = algorithm
        self.output = output
        self.representative = representative
        self.nstart = nstart
        self.random_state = random_state

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """Cluster the columns of ``X``, with the ``weights`` of :func:`clustofvar.hclustvar` as ``sample_weight``.

        ``y`` is used only with ``representative="target"``. Either may name a column of ``X``, which is then
        no feature.
        """
        return self._fit(X, y, sample_weight)

    def _cluster(self, table: pd.DataFrame, k: int | None, seed: int | None, weights: Floats | None) -> ClustVar:
        quanti, quali, _ = split_columns(table, "X")
        if seed is not None:
            return kmeansvar(quanti, quali, k, nstart=self.nstart, weights=weights, seed=seed)
        if table.shape[1] == 2:  # Too few for hclustvar, and there is only one way to make 1 or 2 clusters.
            return kmeansvar(quanti, quali, [1, k or 1], weights=weights)
        tree = grow(quanti, quali, weights=weights)
        return cutreevar(tree, k or choose_k(tree).k)

    def _components(self, table: pd.DataFrame) -> pd.DataFrame:
        return self.result_.predict(table)
