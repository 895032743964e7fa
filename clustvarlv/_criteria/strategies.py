"""Two ways to discard variables that fit no cluster, each wrapped around a plain method. Arrays only."""

import numpy as np

from clustcore.base.arrays import Floats, Ints, members_of, ratio
from clustcore.engines.relocate import ClusterFit, Model
from clustcore.numerics.linalg import unit
from clustvarlv._criteria.complete import Latent, Method

SPARSE_ITER, SPARSE_TOLERANCE = 20, 1e-3


class NoiseCluster(Model):
    """The "K + 1" strategy: a variable is set aside unless it correlates with a component by ``rho``."""

    def __init__(self, method: Method, rho: float) -> None:
        self.method = method
        self.threshold = (rho * method.sd) ** (2 if method.directional else 1)

    def fit(self, labels: Ints, k: int, previous: ClusterFit | None = None) -> ClusterFit:
        fit = self.method.resummarise(labels, k, previous)
        fit.aside = float(self.threshold[labels == k].sum())
        return fit

    def assign(self, fit: ClusterFit, labels: Ints) -> Ints:
        return np.column_stack([self.method.affinities(fit), self.threshold]).argmax(axis=1)

    def latent(self, fit: ClusterFit) -> Latent:
        return self.method.latent(fit)


class SparseComponents(Model):
    """The "sparse LV" strategy: a variable that correlates with its component by less than ``rho`` has no weight."""

    def __init__(self, method: Method, rho: float) -> None:
        self.method, self.threshold = method, rho * method.sd

    def loadings(self, variables: Ints, component: Floats) -> Floats:
        """Sparse weights of some variables, starting from their ordinary component."""
        method, threshold = self.method, self.threshold[variables]
        block = method.vectors[variables]

        def shrunk(component: Floats) -> Floats:
            links = method.covariances(component[None], variables)[:, 0]
            if method.directional:
                return unit(np.sign(links) * np.maximum(np.abs(links) - threshold, 0.0))
            return np.where(links >= threshold, links, 0.0)

        latest = shrunk(component)
        for _ in range(SPARSE_ITER):
            weights = (
                method.scatter(variables, latest) if method.directional else ratio(latest != 0, (latest != 0).sum())
            )
            before, latest = latest, shrunk(weights @ block)
            if np.abs(latest - before).mean() <= SPARSE_TOLERANCE:
                break
        return latest if method.directional else weights

    def fit(self, labels: Ints, k: int, previous: ClusterFit | None = None) -> ClusterFit:
        fit = self.method.fit(labels, k, previous)
        coefficients = fit.extras["coefficients"] = np.zeros(len(labels))
        for g, variables in enumerate(members_of(labels, k)):
            if len(variables):
                coefficients[variables] = self.loadings(variables, fit.components[g])
                fit.components[g] = coefficients[variables] @ self.method.vectors[variables]
                links = self.method.observed_covariances(fit.components[g, None], variables)
                fit.scores[g] = (links**2 if self.method.directional else links).sum()
        return fit

    def assign(self, fit: ClusterFit, labels: Ints) -> Ints:
        return self.method.assign(fit, labels) if fit.components.any() else labels

    def latent(self, fit: ClusterFit) -> Latent:
        signs = self.method.signs(fit)[fit.labels] if self.method.directional else 1.0
        return Latent(fit.labels, len(fit.scores), fit.extras["coefficients"] * signs + 0.0)  # No negative zeros.
