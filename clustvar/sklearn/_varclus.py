"""`varclus` as a scikit-learn transformer."""

from typing import Any, Self

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats
from clustcore.base.checks import check_count
from clustcore.front.estimator import VariableReducer
from clustvar._varclus.fit import varclus
from clustvar._varclus.result import VarClusResult
from clustvar._varclus.used_rows import missing_cells


class VarClus(VariableReducer):
    """Reduce numeric and qualitative columns to one column per cluster of SAS's VARCLUS.

    Fitting drops incomplete rows, with a warning. In the components of new rows, a missing value counts as the mean.

    Parameters
    ----------
    maxclusters, minclusters, maxeigen, proportion, centroid, cov, hierarchy, maxiter, maxsearch
        As in :func:`clustvar.varclus`.
    output : {"components", "representatives"}
        The clusters' components, or one original column per cluster.
    representative : {"loading", "ratio", "target"}
        How that column is chosen; see :func:`clustvar.representatives`. The lowest 1-R² ratio is the habit in SAS.

    Attributes
    ----------
    result_ : VarClusResult
        Every level. The last is used.
    labels_ : ndarray
        The cluster of each column, from 0 as in scikit-learn; -1 for a constant one, which is left out.
    representatives_ : ndarray
        The name of each cluster's representative.
    n_clusters_ : int

    Examples
    --------
    >>> from clustvar import data
    >>> from clustvar.sklearn import VarClus
    >>> model = VarClus().set_output(transform="pandas")
    >>> model.fit_transform(data("decathlon").iloc[:, :10]).head(3).round(2)
            cluster1  cluster2  cluster3
    SEBRLE     -0.16      0.70      1.27
    CLAY       -0.83      0.23      1.58
    KARPOV     -0.67      0.49      1.51
    """

    def __init__(
        self,
        maxclusters: int | None = None,
        *,
        minclusters: int | None = None,
        maxeigen: float | None = None,
        proportion: float | None = None,
        centroid: bool = False,
        cov: bool = False,
        hierarchy: bool = False,
        maxiter: int | None = None,
        maxsearch: int | None = None,
        output: str = "components",
        representative: str = "loading",
    ) -> None:
        self.maxclusters = maxclusters
        self.minclusters = minclusters
        self.maxeigen = maxeigen
        self.proportion = proportion
        self.centroid = centroid
        self.cov = cov
        self.hierarchy = hierarchy
        self.maxiter = maxiter
        self.maxsearch = maxsearch
        self.output = output
        self.representative = representative

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """Cluster the columns of ``X``. ``y`` is used only with ``representative="target"``.

        The scale of ``sample_weight`` does not matter. Weights that are all whole multiples of the smallest repeat
        rows so many times, as ``freq`` does; any others are taken as ``weights`` with a mean of 1.
        ``y`` and ``sample_weight`` may name columns of ``X``, which are then no features.
        """
        return self._fit(X, y, sample_weight)

    def _counted(self, table: pd.DataFrame) -> pd.DataFrame:
        complete = ~missing_cells(table, "X").any(axis=1)
        if not complete.all():
            check_count(complete.sum(), "The number of complete rows in X", low=2, remedy="Fill the gaps first.")
        return table.loc[complete]

    def _partition(self, table: pd.DataFrame, weights: Floats | None) -> VarClusResult:
        names = "maxclusters minclusters maxeigen proportion centroid cov hierarchy maxiter maxsearch"
        options = {name: getattr(self, name) for name in names.split()}
        if weights is not None:
            table, weights = table.loc[weights > 0], weights[weights > 0]
            counted = ~missing_cells(table, "X").any(axis=1)
            weights = weights / weights[counted].max()
            repeats = np.where(counted, weights / weights[counted].min(), 1.0)
            if np.abs(repeats - np.rint(repeats)).max() < 1e-9:
                options["freq"] = np.rint(repeats)
            else:
                options["weights"] = weights / weights[counted].mean()
        return varclus(table, **options)

    def _components(self, table: pd.DataFrame) -> pd.DataFrame:
        return self.result_.predict(table, missing="mean")
