"""One level of `varclus`, with SAS's tables. Each is built when it is first read."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats
from clustcore.base.checks import check_choice, check_comparisons, either_k, one_count, same_k
from clustcore.decisions.explaining import ON_VARIABLES, brief_notes_on
from clustcore.decisions.heat_map import HeatMapped
from clustcore.decisions.variables import Grouped
from clustcore.draw.finishing import drawing
from clustcore.results.result import Result, numbered
from clustvar._varclus.analysed import Analysed
from clustvar._varclus.divide import Level
from clustvar._varclus.space import r_squared


class VarClusLevel(Grouped, Result, HeatMapped):
    """One partition found by :func:`varclus`: ``v[k]``. Clusters have SAS's numbers, from 1."""

    _title = "Oblique component cluster analysis"

    def __init__(self, source: Analysed, level: Level) -> None:
        self._source, self._level = source, level

    def _at(self, k: Any) -> "VarClusLevel":
        same_k(k, self.k, "k")
        return self

    def _outlined(self) -> int:
        return self.k

    def _covariances(self) -> Floats:
        check_comparisons(len(self._level.weights), self.k, "maxclusters")
        return self._source.space.covariances(self._level.components(self._source.space))

    def _by_variable(self, values: Floats) -> pd.DataFrame:
        order = self._source.order
        return pd.DataFrame(values[order], index=self._source.names[order], columns=self._numbers)

    @property
    def _numbers(self) -> pd.Index:
        return pd.RangeIndex(1, self.k + 1, name="cluster")

    @property
    def k(self) -> int:
        """The number of clusters."""
        return self._level.k

    @property
    def n(self) -> float | None:
        """The number of rows used, or the sum of their ``freq``. None for a matrix that does not give it."""
        return self._source.n

    @property
    def n_dropped(self) -> int:
        """The number of rows dropped for a missing value."""
        return 0 if self._source.sample is None else self._source.sample.incomplete

    @property
    def total(self) -> float:
        """The variation that the components explain in their own clusters."""
        return float(self._level.explained.sum())

    @property
    def proportion(self) -> float:
        """``total`` as a share of all the variation."""
        return self.total / float(self._level.variation.sum())

    @cached_property
    def cluster(self) -> pd.Series:
        """Each variable's cluster."""
        order = self._source.order
        return pd.Series(self._level.labels[order] + 1, index=self._source.names[order], name="cluster")

    @cached_property
    def clusters(self) -> pd.DataFrame:
        """By cluster: ``members``, ``variation``, ``explained``, ``proportion``, and the ``second`` eigenvalue."""
        level = self._level
        columns = {"members": np.bincount(level.labels), "variation": level.variation, "explained": level.explained}
        columns |= {"proportion": level.explained / level.variation, "second": level.second}
        return pd.DataFrame(columns, index=self._numbers, copy=True)

    @cached_property
    def scoring(self) -> pd.DataFrame:
        """The coefficients of the standardised variables in each component. A qualitative one has a row per level."""
        source, owner = self._source, self._source.space.owner
        check_comparisons(len(owner), self.k, "maxclusters")
        values = self._standardised().toarray() + 0.0
        if source.coding is None or not source.space.mixed:
            return self._by_variable(values)
        order = np.argsort(np.argsort(source.order)[owner], kind="stable")
        return pd.DataFrame(values[order], index=source.coding.columns[order], columns=self._numbers)

    def _standardised(self) -> Any:
        space = self._source.space
        return self._level.components(space).T.multiply(np.sqrt(space.variances)[space.owner, None])

    @cached_property
    def structure(self) -> pd.DataFrame:
        """Each variable's correlation with each component; for a qualitative one, the root of the correlation ratio."""
        space, covariances = self._source.space, self._covariances()
        negative = (space.by_variable(covariances) < 0) & (space.widths == 1)[:, None]
        return self._by_variable(np.sqrt(r_squared(space, covariances)) * np.where(negative, -1, 1))

    @cached_property
    def intercluster(self) -> pd.DataFrame:
        """The correlations between the components."""
        products = self._level.components(self._source.space) @ self._covariances()
        return pd.DataFrame((products + products.T) / 2, index=self._numbers, columns=self._numbers)

    @cached_property
    def scores(self) -> pd.DataFrame | None:
        """The components of the rows that were used, with mean 0 and variance 1. None for a matrix."""
        if (coding := self._source.coding) is None:
            return None
        values = coding.mixed.project(self._projection(), coding.mixed.numbers, coding.mixed.codes)
        return pd.DataFrame(values, index=coding.rows.labels, columns=numbered("cluster", self.k))

    def _projection(self) -> Any:
        n = self._source.n or np.inf
        return self._standardised() * np.sqrt(1 - 1 / n)  # The coding divides by n, and SAS by n - 1.

    def predict(
        self, X: Any, k: int | None = None, *, K: int | None = None, partial: Any = None, missing: str = "nan"
    ) -> pd.DataFrame:
        """Compute the components of new rows, with the means and spreads of the rows that were clustered.

        Parameters
        ----------
        X : table
            With the variables that were clustered, and any columns that ``partial`` named.
        k, K : int, optional
            The level; by default the last.
        partial : table, optional
            For the new rows, if :func:`varclus` was given ``partial`` as a table.
        missing : {"nan", "mean"}
            A missing value, or a level unseen in fitting, makes the score of its cluster missing, or is taken at the
            variable's mean.

        Returns
        -------
        DataFrame
        """
        level, fill = self._at(one_count(k, K)), check_choice(missing, "missing", ("nan", "mean")) == "mean"
        quanti, quali, gaps = self._source.read(X, partial)
        scores = self._source.rows().score(level._projection(), quanti, quali, numbered("cluster", level.k), "X")
        if fill or not gaps.any():
            return scores
        rows, variables = np.nonzero(gaps)
        unknown = np.zeros(scores.shape, dtype=bool)
        unknown[rows, level._level.labels[variables]] = True
        return scores.mask(unknown)

    def to_frame(self, k: int | None = None, *, K: int | None = None) -> pd.DataFrame:
        """Tabulate how well each variable fits its cluster.

        Parameters
        ----------
        k, K : int, optional
            The level; by default the last.

        Returns
        -------
        DataFrame
            One row per variable: its ``cluster``; its R² with that cluster's component, ``r2_own``; the other
            component with the highest, ``next_cluster`` and ``r2_next``; and ``ratio``,
            ``(1 - r2_own) / (1 - r2_next)``, which is small for a clear member.
        """
        return super().to_frame(k, K=K).iloc[self._source.order]

    @either_k
    def summary(self, k: int | None = None) -> Result:
        """The level itself, which prints its tables."""
        return self._at(k)

    @drawing
    def plot(self, **options: Any) -> Any:
        """Draw the heat map, with the options of :meth:`heatmap`."""
        return self.heatmap(**options)

    def _facts(self) -> list[str]:
        kind = "centroids" if self._source.space.centroid else "first principal components"
        explained = f"variation explained: {self.total:.7g}, a proportion of {self.proportion:.4f}"
        return [*self._source.facts(), f"clusters: {self.k}, summarised by their {kind}", explained]

    def _lines(self) -> list[str]:
        cautions = " ".join(self.cautions)  # One of them may tell of the rows that were dropped.
        return [line for line in super()._lines() if line not in cautions]

    def _notes(self) -> list[list[str]]:
        return brief_notes_on(self, ["second eigenvalue", *(ON_VARIABLES if self.k > 1 else ())])

    def _tables(self) -> Mapping[str, Any]:
        if self.k == 1:
            return {"Cluster summary": self.clusters}
        return {
            "Cluster summary": self.clusters,
            "R-squared with own and next closest cluster": self.to_frame().sort_values("cluster", kind="stable"),
            "Standardized scoring coefficients": self.scoring,
            "Cluster structure": self.structure,
            "Inter-cluster correlations": self.intercluster,
        }
