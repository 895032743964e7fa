"""A congeneric factor model with correlated residuals, fitted by the EM algorithm. Arrays only.

The correlations are Λ Φ Λ′ + Ψ. Λ has one loading in each row, and the factors correlate freely. Ψ is diagonal but for
some *pairs* within a group, which form no cycle. So only k × k matrices are ever inverted.

References
----------
Rubin and Thayer (1982). EM algorithms for ML factor analysis. Psychometrika 47, 69-76.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from clustcore.base.arrays import Floats, Ints
from clustvar._cluster.variables import Grouping


@dataclass(frozen=True)
class FactorModel:
    """A fitted model of q members in k groups. The members are in the order of their `Grouping`.

    Attributes
    ----------
    loadings, weights : ndarray of shape (q,)
        Λ, and Ψ⁻¹ Λ: the weights of the sums that hold all that a row says of its factors.
    pairs : ndarray of shape (2, e)
    residual_correlations : ndarray of shape (e,)
    factor_correlations, posterior_covariance : ndarray of shape (k, k)
        Φ, and the covariances of the factors in a row whose variables are known.
    gain : float
        The log-likelihood per row, above that of independent variables.
    """

    loadings: Floats
    weights: Floats
    pairs: Ints
    residual_correlations: Floats
    factor_correlations: Floats
    posterior_covariance: Floats
    gain: float

    @property
    def closeness(self) -> Floats:
        """The (k, k) sizes of the correlations between different factors."""
        return np.abs(self.factor_correlations - np.eye(len(self.factor_correlations)))

    def implied(self, chosen: Ints, group: Ints) -> Floats:
        """The correlations that the model gives to the sorted members ``chosen``, whose groups are ``group``."""
        loadings = self.loadings[chosen]
        is_inside = np.isin(self.pairs, chosen).all(axis=0)
        pairs = np.searchsorted(chosen, self.pairs[:, is_inside])
        diagonal, off_diagonal = _residual_precision(1 - loadings**2, pairs, self.residual_correlations[is_inside])
        precision = np.diag(diagonal)
        precision[pairs, pairs[::-1]] = off_diagonal
        return np.outer(loadings, loadings) * self.factor_correlations[np.ix_(group, group)] + np.linalg.inv(precision)


def _residual_precision(uniquenesses: Floats, pairs: Ints, correlations: Floats) -> tuple[Floats, Floats]:
    """The (q,) diagonal of Ψ⁻¹, and its (e,) cells at the pairs. Without cycles, each pair adds its own terms."""
    slope = correlations / (1 - correlations**2)
    inflation = 1 + np.bincount(pairs.ravel(), np.concatenate([slope * correlations] * 2), len(uniquenesses))
    return inflation / uniquenesses, -slope / np.sqrt(uniquenesses[pairs].prod(axis=0))


def fit_model(grouping: Grouping, pairs: Ints, tolerance: float = 1e-5) -> FactorModel:
    """The model of greatest likelihood with these (2, e) ``pairs``, to a ``tolerance`` in the gain per member."""
    group = grouping.group
    first, second = pairs
    observed = np.einsum("ij,ij->i", grouping.vectors[first], grouping.vectors[second])
    # It starts from each group's principal component, less the part that a member owes to its own noise.
    axis, variance = grouping.components(steps=6 if grouping.vectors.size < 50_000 else 2)
    common = np.maximum((variance - 1) * grouping.sizes / (grouping.sizes - 1), 0.02)
    loadings = np.clip(axis * np.sqrt(common)[group], -0.95, 0.95)
    between = grouping.between_sums(axis, grouping.sums(axis)) / np.sqrt(np.outer(variance, variance))
    last_gain = -np.inf
    for _ in range(round(tolerance**-0.3)):
        uniquenesses = 1 - loadings**2
        residual = (observed - loadings[first] * loadings[second]) / np.sqrt(uniquenesses[first] * uniquenesses[second])
        residual = residual.clip(-0.999, 0.999)
        diagonal, off_diagonal = _residual_precision(uniquenesses, pairs, residual)
        from_partners = np.bincount(pairs.ravel(), (off_diagonal * loadings[pairs[::-1]]).ravel(), len(group))
        weights = diagonal * loadings + from_partners
        sums = grouping.sums(weights)
        covariances = grouping.between_sums(weights, sums)
        inflation = np.eye(grouping.k) + between * grouping.totals(loadings * weights)
        posterior = np.linalg.solve(inflation, between)
        log_determinant = np.log(uniquenesses).sum() + np.log1p(-(residual**2)).sum() + np.linalg.slogdet(inflation)[1]
        trace = diagonal.sum() + 2 * off_diagonal @ observed - (posterior * covariances).sum()
        gain = float(len(group) - log_determinant - trace) / 2
        model = FactorModel(loadings, weights, pairs, residual, between, posterior, gain)
        if gain - last_gain < tolerance * len(group):
            break
        last_gain = gain

        # A row's factors are expected at `posterior` times its sums. Rescaling them at each step speeds EM up.
        moments = posterior + posterior @ covariances @ posterior
        spread = np.sqrt(np.diag(moments))
        with_factor = grouping.with_own(posterior @ sums) + grouping.slack * weights * posterior[group, group]
        loadings = np.clip(with_factor / spread[group], -0.999, 0.999)
        between = moments / np.outer(spread, spread)
    return model


def predicted_by_others(grouping: Grouping, model: FactorModel) -> tuple[Floats, Floats]:
    """Each variable against each factor, as the *other* variables estimate it: (p, k) correlations and slopes.

    A member would otherwise favour its own group, of whose estimate it is a part. Those paired with it leave with it.
    """
    weights = model.weights
    posterior = model.posterior_covariance
    members = grouping.members
    group = grouping.group
    between_estimates = posterior @ grouping.between_sums(weights, grouping.sums(weights)) @ posterior
    covariance = grouping.with_every_sum(weights) @ posterior
    variance = np.tile(np.diag(between_estimates), (len(covariance), 1))

    linked = np.unique(model.pairs)
    graph = sparse.coo_matrix((np.ones(model.pairs.shape[1]), np.searchsorted(linked, model.pairs)), (len(linked),) * 2)
    family = connected_components(graph)[1] if len(linked) else linked
    together = (family[:, None] == family).astype(float)

    def leaving(values: Floats) -> Floats:
        """For each member, the sum of (q, ...) values over those that leave with it."""
        values[linked] = together @ values[linked]
        return values

    with_leavers = weights.copy()  # The covariance of a member with the sum of those that leave.
    with_leavers[linked] = (together * grouping.variables.correlations(members[linked])) @ weights[linked]

    # Their leaving changes one diagonal cell of the inverse of `posterior`: Sherman and Morrison's formula.
    precision = leaving(model.loadings * weights)[:, None]
    regained = posterior[group] / (1 - precision * posterior[group, group][:, None])
    borrowed = precision * regained  # How much more of its own factor's estimate each estimate now takes.
    with_itself = covariance[members] + borrowed * covariance[members, group][:, None]
    covariance[members] = with_itself - regained * with_leavers[:, None]
    change = borrowed * (2 * between_estimates[group] + borrowed * between_estimates[group, group][:, None])
    change -= regained * (
        2 * leaving(weights[:, None] * with_itself) - regained * leaving(weights * with_leavers)[:, None]
    )
    variance[members] += change
    np.maximum(variance, 1e-12, out=variance)
    return covariance / np.sqrt(variance), covariance / variance
