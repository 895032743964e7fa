"""The criteria of CLV on complete data, each for the tree and for relocation. Arrays only.

Variables and components are held as vectors whose inner products are covariances.
"""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from clustcore.base.arrays import Floats, Ints, own, ratio, slices
from clustcore.engines.agglomerate import agglomerate
from clustcore.engines.cluster_axes import axes_by_cluster, side_by_side
from clustcore.engines.criterion import Criterion
from clustcore.engines.eigen_criterion import EigenCriterion
from clustcore.engines.general_criteria import LengthCriterion
from clustcore.engines.relocate import ClusterFit, Model
from clustcore.numerics.linalg import lengths, shorten, unit
from clustcore.numerics.rounding import without_cancelled
from clustcore.numerics.stacks import padded, sums_by_cluster
from clustcore.numerics.tree_layout import Merges

RUN_CELLS = 2**19  # Numbers that the runs of one stack work on, to stay near the processor's cache.


@dataclass
class Latent:
    """The components of a partition, in a form that applies to the original rows or to new ones.

    Variable j adds ``coefficients[j]`` times itself to component ``labels[j]``. With ``Xr``, the
    components are ``Xr @ on_rows.T`` instead. ``values`` is set when no combination gives them.
    """

    labels: Ints
    k: int
    coefficients: Floats | None = None
    on_rows: Floats | None = None
    on_variables: Floats | None = None
    values: Floats | None = None


def sums_of(vectors: Floats, labels: Ints, k: int, sizes: Floats | None = None) -> Floats:
    """The sum of each cluster's vectors, whose lengths are ``sizes``. It is zero if they cancel, as dummies do."""
    terms = np.bincount(labels, lengths(vectors) if sizes is None else sizes, k)[:k]
    return without_cancelled(sums_by_cluster(vectors, labels, k), terms)


def _lingering(fit: ClusterFit, previous: ClusterFit | None) -> ClusterFit:
    """In R's k-means an empty cluster keeps its last component, and may win variables back."""
    if previous is not None and previous.extras.get("lingering"):
        k = len(fit.scores)
        empty = np.bincount(fit.labels, minlength=k)[:k] == 0
        fit.components[empty] = previous.components[empty]
        if "u" in fit.extras:
            fit.extras["u"][empty] = previous.extras["u"][empty]
        fit.extras["lingering"] = True
    return fit


def _first_best(affinities: Floats) -> Ints:
    """``argmax`` over the clusters, which are the last axis but one. NumPy's own would transpose the array first."""
    k = affinities.shape[-2]
    ranks = np.arange(k, 0, -1, dtype=np.min_scalar_type(k))[:, None]
    best = (affinities == affinities.max(axis=-2, keepdims=True)).view(np.uint8) * ranks
    return k - best.max(axis=-2).astype(np.intp)


class Method(Model):
    """One criterion on one table."""

    directional: bool
    standardises = True  #: Whether components are brought to unit variance before they are compared.

    def __init__(self, vectors: Floats, n: int) -> None:
        self.vectors, self.n = vectors, n
        self.sd = lengths(vectors)

    def alone(self) -> Floats:
        """The homogeneity of each variable by itself."""
        return self.sd**2 if self.directional else self.sd

    @abstractmethod
    def criterion(self) -> Criterion:
        """The cost of merging, for the tree."""

    def tree(self) -> tuple[Merges, Ints | None]:
        """The merges, and two variables that a rule other than the cost kept apart, if one did."""
        return agglomerate(self.criterion()), None

    @abstractmethod
    def summarise(self, labels: Ints, k: int) -> ClusterFit:
        """Each cluster's homogeneity and component; zeros for an empty cluster."""

    def resummarise(self, labels: Ints, k: int, previous: ClusterFit | None) -> ClusterFit:
        """The same, where the last fit can save work."""
        return self.summarise(labels, k)

    @abstractmethod
    def latent(self, fit: ClusterFit) -> Latent:
        """The final components, signed."""

    def fit(self, labels: Ints, k: int, previous: ClusterFit | None = None) -> ClusterFit:
        return _lingering(self.resummarise(labels, k, previous), previous)

    def as_components(self, variables: Ints) -> Floats:
        """Some variables, to serve as the first components."""
        return self.vectors[variables]

    def covariances(self, components: Floats, variables: Ints | slice = slice(None)) -> Floats:
        """Covariances of variables with components."""
        return ((unit(components) if self.standardises else components) @ self.vectors[variables].T).T

    def observed_covariances(self, components: Floats, variables: Ints) -> Floats:
        """The same, with nothing filled in for missing values."""
        return self.covariances(components, variables)

    def scatter(self, variables: Ints, weights: Floats) -> Floats:
        """The variables' covariance matrix times ``weights``."""
        block = self.vectors[variables]
        return block @ (weights @ block)

    def affinities(self, fit: ClusterFit) -> Floats:
        """What each variable would add to the criterion in each cluster."""
        affinities = self.covariances(fit.components)
        if self.directional:
            affinities *= affinities
        if self.standardises:
            affinities[:, ~(np.abs(fit.components) > 0).any(axis=1)] = -np.inf
        return affinities

    def assign(self, fit: ClusterFit, labels: Ints) -> Ints:
        if self.standardises and len(labels) and not (np.abs(fit.components) > 0).any():
            return labels  # No component is there to prefer.
        return self.affinities(fit).argmax(axis=1)

    def signs(self, fit: ClusterFit) -> Floats:
        """For each component, the sign that makes its closest variable correlate positively with it."""
        k = len(fit.scores)
        closeness = ratio(own(self.vectors @ unit(fit.components).T, fit.labels), self.sd)
        return closest_signs(closeness, fit.labels, k)


def closest_signs(correlations: Floats, labels: Ints, k: int) -> Floats:
    """The sign of each cluster's largest correlation; of the first, among those equal but for rounding."""
    ranked = np.argsort(-np.round(np.abs(correlations), 11), kind="stable")
    clusters, first = np.unique(labels[ranked], return_index=True)
    signs = np.ones(k + 1)
    signs[clusters] = np.where(correlations[ranked[first]] < 0, -1.0, 1.0)
    return signs[:k]


class Directional(Method):
    """H is the variance of the cluster's first principal component."""

    directional = True

    def __init__(self, vectors: Floats, n: int) -> None:
        self.padded = padded(vectors)
        super().__init__(self.padded[:-1], n)

    def criterion(self) -> Criterion:
        return EigenCriterion(self.vectors)

    def summarise(self, labels: Ints, k: int) -> ClusterFit:
        return self.resummarise(labels, k, None)

    def resummarise(self, labels: Ints, k: int, previous: ClusterFit | None) -> ClusterFit:
        found = axes_by_cluster(self.padded, labels, k, previous.memo if previous else None)
        return ClusterFit(labels, found.values.copy(), found.axes * np.sqrt(found.values)[:, None], memo=found)

    def together(self, k: int) -> int:
        p, size = self.vectors.shape
        return min(max(RUN_CELLS // (k * p + size * min(p, k * size)), 1), 25)

    def threads_pay(self, k: int) -> bool:
        return self.vectors.size * self.together(k) > 2**16

    def steps(
        self, labels: Sequence[Ints], k: int, previous: Sequence[ClusterFit | None]
    ) -> list[tuple[ClusterFit, Ints]]:
        # A run's memo is the axes of its whole stack, and its own place there.
        memos = [fit.memo for fit in previous if fit is not None and isinstance(fit.memo, tuple)]
        before = memos[0][0].of_runs([place for _, place in memos], k) if memos else None
        found = axes_by_cluster(self.padded, side_by_side(np.array(labels), k), k * len(labels), before)
        values, components = found.values.copy(), found.axes * np.sqrt(found.values)[:, None]
        fits = [
            _lingering(ClusterFit(labels[run], values[part], components[part], memo=(found, run)), previous[run])
            for run, part in enumerate(slices(len(values), k))
        ]
        affinities, absent = unit(components) @ self.vectors.T, ~components.any(axis=1)
        affinities *= affinities
        affinities[absent] = -np.inf
        moved = _first_best(affinities.reshape(len(fits), k, -1))
        return [(fit, best.copy() if fit.components.any() else fit.labels) for fit, best in zip(fits, moved)]

    def latent(self, fit: ClusterFit) -> Latent:
        directions = fit.components * ratio(self.signs(fit), fit.scores)[:, None]
        return Latent(fit.labels, len(fit.scores), own(self.vectors @ directions.T, fit.labels))


class Local(Method):
    """H is the standard deviation of the sum of the cluster's variables; the component is their mean."""

    directional = False

    def criterion(self) -> Criterion:
        return LengthCriterion(self.vectors)

    def summarise(self, labels: Ints, k: int) -> ClusterFit:
        sums = sums_of(self.vectors, labels, k, self.sd)
        return ClusterFit(labels, lengths(sums), ratio(sums, np.bincount(labels, minlength=k)[:k, None]))

    def latent(self, fit: ClusterFit) -> Latent:
        k = len(fit.scores)
        return Latent(fit.labels, k, (fit.labels < k) / np.bincount(fit.labels)[fit.labels])


class WithRows(Method):
    """Components are unit combinations of ``Xr``: the plain criterion, on each variable's covariances with it."""

    standardises = False

    def __init__(self, vectors: Floats, n: int, external: Floats, directional: bool) -> None:
        super().__init__(vectors, n)
        self.external, self.directional = external, directional
        covariances = vectors @ external.T
        covariances[np.abs(covariances) < 1e-13 * np.outer(self.sd, lengths(external))] = (
            0.0  # As in a balanced design.
        )
        self.plain = Directional(covariances * np.sqrt(n - 1), n) if directional else Local(covariances, n)

    def alone(self) -> Floats:
        return self.plain.alone()

    def criterion(self) -> Criterion:
        return type(self.plain)(shorten(self.plain.vectors), self.n).criterion()

    def summarise(self, labels: Ints, k: int) -> ClusterFit:
        plain = self.plain.summarise(labels, k)
        weights = unit(plain.components)
        return ClusterFit(labels, plain.scores, weights @ self.external, {"a": weights})

    def latent(self, fit: ClusterFit) -> Latent:
        signs = self.signs(fit)[:, None] if self.directional else 1.0
        return Latent(fit.labels, len(fit.scores), on_rows=fit.extras["a"] * signs)
