"""A partition of variables that are known only by their covariances or correlations."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NoReturn, cast

import numpy as np
import pandas as pd
from scipy.linalg import eigh

from clustcore.base.arrays import Floats, Ints, descending, first_largest, members_of, own
from clustcore.base.checks import either_k
from clustcore.numerics.cohesion import gain_in_cohesion
from clustcore.numerics.linalg import as_correlations
from clustcore.numerics.stacks import sums_by_cluster
from clustcore.results.result import Named, numbered
from clustofvar._partition import ClustVar
from clustofvar._recod import Recod


@dataclass(repr=False, eq=False)
class MatrixClustVar(ClustVar):
    """A :class:`ClustVar` from :func:`hclustvar2`. Its ``scores`` and ``rec`` are None."""

    _structure: Floats  # The correlation of each variable with its own synthetic variable.
    _matrix: Floats
    _n: float | None = None  # The rows behind the matrix, if they are known.

    _described = {name: text for name, text in ClustVar._described.items() if name != "scores"}

    def _about(self) -> list[str]:
        rows = [] if self._n is None else [f"number of observations: {self._n:.0f}"]
        return [*rows, f"number of variables: {len(self.cluster)}, from a matrix", f"number of clusters: {self.k}"]

    def _split(self, values: Any) -> Named:
        return Named(zip(self.wss.index, (values.iloc[part] for part in members_of(self._labels, self.k))))

    @cached_property
    def var(self) -> dict[str, pd.DataFrame]:
        """Each cluster's variables by falling ``"squared loading"``."""
        columns = {
            "squared loading": self._weights**2 * self.wss.to_numpy()[self._labels],
            "correlation": self._structure,
        }
        parts = self._split(pd.DataFrame(columns, index=self.cluster.index))
        return Named({name: part.iloc[descending(part.iloc[:, 0].to_numpy())] for name, part in parts.items()})

    @cached_property
    def coef(self) -> dict[str, pd.Series]:
        """Each synthetic variable as a combination of the centred variables: standardised ones for correlations."""
        return self._split(pd.Series(self._weights, index=self.cluster.index))

    def _coordinates(self, levels: bool) -> dict[str, pd.Series]:
        parts = self._split(pd.Series(self._structure, index=self.cluster.index))
        return Named(
            {name: part.iloc[:0] if levels else part.sort_values(kind="stable") for name, part in parts.items()}
        )

    @either_k
    def predict(self, X_quanti: Any = None, X_quali: Any = None, *, k: int | None = None) -> NoReturn:
        """Refuse: a matrix does not give the means with which to centre new rows."""
        raise TypeError(
            "This partition comes from a matrix, so it cannot score rows. "
            "Apply its clusters to the data with descript(P.cluster, recod(X)), after "
            "`from clustofvar import descript, recod`."
        )


def first_components(matrix: Floats, labels: Ints, k: int) -> tuple[Floats, Floats]:
    """Each cluster's first eigenvalue, and each variable's entry in its eigenvector, whose largest is positive."""
    values, weights = np.empty(k), np.empty(len(labels))
    for g, members in enumerate(members_of(labels, k)):
        (values[g],), vectors = eigh(matrix[np.ix_(members, members)], subset_by_index=[len(members) - 1] * 2)
        weights[members] = vectors[:, 0] * np.sign(vectors[first_largest(np.abs(vectors[:, 0])), 0])
    return values, weights


def structure(matrix: Floats, labels: Ints, values: Floats, weights: Floats) -> Floats:
    """The correlations of the variables with the components. A matrix that no data could give can exceed 1."""
    covariances = sums_by_cluster(matrix * weights[:, None], labels, len(values)).T
    return np.clip(covariances / np.sqrt(np.outer(np.diag(matrix), values)), -1, 1)


def describe_matrix(matrix: Floats, names: pd.Index, labels: Ints, matsim: bool, call: str) -> MatrixClustVar:
    """Build the result for cluster labels from 0."""
    k = int(labels.max()) + 1
    values, weights = first_components(matrix, labels, k)
    together = first_components(matrix, np.zeros_like(labels), 1)[0][0]
    clusters, sim = numbered("cluster", k), None
    if matsim:
        squares = pd.DataFrame(as_correlations(matrix) ** 2, index=names, columns=names)
        sim = Named({name: squares.iloc[part, part] for name, part in zip(clusters, members_of(labels, k))})
    return MatrixClustVar(
        cluster=pd.Series(labels + 1, index=names, name="cluster"),
        wss=pd.Series(values, index=clusters),
        E=gain_in_cohesion(values.sum(), together, np.trace(matrix)),
        scores=None,
        sim=sim,
        iter=False,
        rec=cast(Recod, None),
        call=call,
        _labels=labels,
        _weights=weights,
        _structure=own(structure(matrix, labels, values, weights), labels),
        _matrix=matrix,
    )
