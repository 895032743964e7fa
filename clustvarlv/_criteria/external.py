"""The criteria of CLV with information ``Xu`` on the variables, and of L-CLV. Arrays only.

In a cluster, P is ``X Z``, where Z holds the cluster's rows of ``Xu``.
"""

import numpy as np

from clustcore.base.arrays import Floats, Ints, own, ratio
from clustcore.engines.criterion import Criterion
from clustcore.engines.general_criteria import MemberCriterion, SumCriterion
from clustcore.engines.relocate import ClusterFit
from clustcore.numerics.linalg import first_axes, first_values, lengths, unit
from clustcore.numerics.stacks import cluster_stacks, padded, sums_by_cluster
from clustvarlv._criteria.complete import Latent, Method, sums_of


def _outer_rows(left: Floats, right: Floats) -> Floats:
    return (left[:, :, None] * right[:, None, :]).reshape(len(left), -1)


class WithVariables(Method):
    """Components are ``P u`` over the size of P, for a unit vector u."""

    standardises = False

    def __init__(self, vectors: Floats, n: int, traits: Floats) -> None:
        super().__init__(vectors, n)
        self.traits = traits

    def _fit_from(self, labels: Ints, scores: Floats, u: Floats, sizes: Floats) -> ClusterFit:
        coefficients = own(self.traits @ ratio(u, sizes[:, None] * np.sqrt(self.n - 1)).T, labels)
        components = sums_by_cluster(self.vectors * coefficients[:, None], labels, len(scores))
        return ClusterFit(labels, scores, components, {"u": u * (sizes > 0)[:, None], "coefficients": coefficients})

    def affinities(self, fit: ClusterFit) -> Floats:
        affinities = super().affinities(fit)
        return affinities if self.directional else affinities * (self.traits @ fit.extras["u"].T)

    def latent(self, fit: ClusterFit) -> Latent:
        signs = self.signs(fit) if self.directional else np.ones(len(fit.scores))
        coefficients = fit.extras["coefficients"] * signs[fit.labels]
        return Latent(fit.labels, len(signs), coefficients, on_variables=fit.extras["u"] * signs[:, None])


class DirectionalWithVariables(WithVariables):
    """H is ``σ(X'P)² / σ(P)²``."""

    directional = True

    def __init__(self, vectors: Floats, n: int, traits: Floats) -> None:
        super().__init__(vectors, n, traits)
        self.both = padded(np.hstack([traits, vectors]))

    def _products(self, members: Ints) -> tuple[Floats, Floats]:
        """X'P and σ(P)² for each row of members."""
        traits, block = np.split(self.both[members], [self.traits.shape[1]], axis=2)
        interactions = block.swapaxes(1, 2) @ traits
        return block @ interactions, first_values(interactions)

    def _homogeneity(self, members: Ints) -> Floats:
        products, size = self._products(members)
        return ratio(first_values(products), size)

    def criterion(self) -> Criterion:
        return MemberCriterion(self._homogeneity, self.both.shape[1], self.alone())

    def summarise(self, labels: Ints, k: int) -> ClusterFit:
        values, sizes, u = np.empty(k), np.empty(k), np.empty((k, self.traits.shape[1]))
        for batch, members in cluster_stacks(labels, k, self.both.shape[1]):
            products, sizes[batch] = self._products(members)
            values[batch], u[batch] = first_axes(products)
        return self._fit_from(labels, ratio(values, sizes), u, np.sqrt(sizes))


class LocalWithVariables(WithVariables):
    """H is ``‖P's‖ / ‖P‖``, where s is the sum of the variables. Both s and P add up over a merge."""

    directional = False

    def __init__(self, vectors: Floats, n: int, traits: Floats) -> None:
        super().__init__(vectors, n, traits)
        self.parts = np.hstack([vectors, _outer_rows(traits, vectors)])

    def _products(self, sums: Floats) -> tuple[Floats, Floats]:
        """P's and ‖P‖ for each row of summed parts."""
        blocks = sums.reshape(len(sums), -1, self.vectors.shape[1])
        return np.einsum("bmd,bd->bm", blocks[:, 1:], blocks[:, 0]), lengths(sums[:, self.vectors.shape[1] :])

    def _homogeneity(self, sums: Floats) -> Floats:
        products, size = self._products(sums)
        return ratio(lengths(products), size)

    def criterion(self) -> Criterion:
        return SumCriterion(self.parts, self._homogeneity, self.vectors.shape[1], self.alone())

    def summarise(self, labels: Ints, k: int) -> ClusterFit:
        parts = np.split(self.parts, [self.vectors.shape[1]], axis=1)
        products, sizes = self._products(np.hstack([sums_of(part, labels, k) for part in parts]))
        return self._fit_from(labels, ratio(lengths(products), sizes), unit(products), sizes)


class LShaped(WithVariables):
    """H is ``σ(P'Xr) / (n - 1)``; that matrix adds up over a merge."""

    directional = False

    def __init__(self, vectors: Floats, n: int, traits: Floats, external: Floats) -> None:
        super().__init__(vectors, n, traits)
        self.external, self.shape = external, (-1, traits.shape[1], len(external))
        self.parts = _outer_rows(traits, vectors @ external.T)

    def alone(self) -> Floats:
        return lengths(self.parts)

    def _homogeneity(self, sums: Floats) -> Floats:
        return np.sqrt(first_values(sums.reshape(self.shape)))

    def criterion(self) -> Criterion:
        return SumCriterion(self.parts, self._homogeneity, self.parts.shape[1], self.alone())

    def summarise(self, labels: Ints, k: int) -> ClusterFit:
        sums = sums_of(self.parts, labels, k).reshape(self.shape)
        left, singular, right = np.linalg.svd(sums, full_matrices=False)
        used = singular[:, :1] > 0
        u, a = left[:, :, 0] * used, right[:, 0] * used
        return ClusterFit(labels, singular[:, 0], a @ self.external, {"u": u, "a": a})

    def latent(self, fit: ClusterFit) -> Latent:
        coefficients = own(self.traits @ fit.extras["u"].T, fit.labels) / (self.n - 1)
        return Latent(fit.labels, len(fit.scores), coefficients, fit.extras["a"], fit.extras["u"])
