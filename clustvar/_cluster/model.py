"""One factor for each group, fitted by the EM algorithm. Arrays only.

A member is its group's factor times a *loading*, plus *noise* of its own. The factors correlate freely. So the
correlations are Λ Φ Λ′ + Ψ, where Λ has one loading in each row, and only k × k matrices are ever inverted.
"""

from dataclasses import dataclass

import numpy as np

from clustcore.base.arrays import Floats, Ints
from clustvar._cluster.variables import Grouping

LARGEST_LOADING = 0.99  # A member without noise would be its group's factor, whatever the others say.
MOST_STEPS = 30
SETTLED = 2e-5  # The least gain per member that is worth another step.


@dataclass(frozen=True)
class FactorModel:
    """A fitted model of q members in k groups. The members are in the order of their `Grouping`.

    Attributes
    ----------
    loadings : ndarray of shape (q,)
    between : ndarray of shape (k, k)
        Φ, the correlations of the factors.
    uncertainty : ndarray of shape (k, k)
        The covariances of the factors in a row whose variables are known.
    gain : float
        The log-likelihood per row, above that of independent variables.
    """

    loadings: Floats
    between: Floats
    uncertainty: Floats
    gain: float

    @property
    def noise(self) -> Floats:
        return 1 - self.loadings**2

    def implied(self, chosen: Ints, group: Ints) -> Floats:
        """The correlations that the model gives to the members ``chosen``, whose groups are ``group``."""
        matrix = np.outer(self.loadings[chosen], self.loadings[chosen]) * self.between[np.ix_(group, group)]
        np.fill_diagonal(matrix, 1.0)
        return matrix


def _first_loadings(grouping: Grouping) -> Floats:
    """Those of each group's principal component, less the part that a member owes to its own noise."""
    axis, first = grouping.components(grouping.like_first_member(), steps=8)
    common = np.maximum((first - 1) * grouping.sizes / (grouping.sizes - 1), 0.02)
    return axis * np.sqrt(common)[grouping.group]


def _first_correlations(grouping: Grouping, loadings: Floats) -> Floats:
    """The (k, k) correlations of the groups' sums, corrected for their noise."""
    strength = np.maximum(grouping.totals(loadings**2), 1e-6)
    between = grouping.between_sums(loadings, grouping.sums(loadings)) / np.outer(strength, strength)
    np.fill_diagonal(between, 1.0)
    values, axes = np.linalg.eigh(between)
    between = (axes * np.maximum(values, 0.05)) @ axes.T  # EM never leaves a singular start.
    spread = np.sqrt(np.diag(between))
    return between / np.outer(spread, spread)


def fit_model(grouping: Grouping, start: Floats | None = None) -> FactorModel:
    """The model of greatest likelihood, from the (q,) loadings ``start``."""
    loadings = np.clip(_first_loadings(grouping) if start is None else start, -0.97, 0.97)
    between = _first_correlations(grouping, loadings)
    group = grouping.group
    last_gain = -np.inf
    for _ in range(MOST_STEPS):
        noise = 1 - loadings**2
        weights = loadings / noise
        sums = grouping.sums(weights)
        covariances = grouping.between_sums(weights, sums)
        inflation = np.eye(grouping.k) + between * grouping.totals(loadings * weights)
        uncertainty = np.linalg.solve(inflation, between)
        log_determinant = np.log(noise).sum() + np.linalg.slogdet(inflation)[1]
        excess_trace = (1 / noise - 1).sum() - (uncertainty * covariances).sum()
        model = FactorModel(loadings, between, uncertainty, -float(log_determinant + excess_trace) / 2)
        if model.gain - last_gain < SETTLED * len(group) / 2:
            break
        last_gain = model.gain

        # A row's factors are expected at `uncertainty` times its sums. Rescaling them at each step speeds EM up.
        moments = uncertainty + uncertainty @ covariances @ uncertainty
        spread = np.sqrt(np.diag(moments))
        with_factor = grouping.with_own(uncertainty @ sums) + grouping.slack * weights * uncertainty[group, group]
        loadings = np.clip(with_factor / spread[group], -LARGEST_LOADING, LARGEST_LOADING)
        between = moments / np.outer(spread, spread)
    return model


def predicted_by_others(grouping: Grouping, model: FactorModel) -> tuple[Floats, Floats]:
    """Each variable against each factor, as the *other* variables estimate it: (p, k) correlations and slopes.

    A member would otherwise favour its own group, of whose estimate it is a part.
    """
    weights = model.loadings / model.noise
    uncertainty = model.uncertainty
    between_estimates = uncertainty @ grouping.between_sums(weights, grouping.sums(weights)) @ uncertainty
    covariance = grouping.with_every_sum(weights) @ uncertainty
    variance = np.tile(np.diag(between_estimates), (len(covariance), 1))

    # Leaving a member out changes one diagonal cell of the inverse of `uncertainty`: Sherman and Morrison's formula.
    members = grouping.members
    group = grouping.group
    precision = (model.loadings * weights)[:, None]
    own_uncertainty = uncertainty[group, group][:, None]
    regained = uncertainty[group] / (1 - precision * own_uncertainty)
    borrowed = precision * regained  # How much more of its own factor's estimate each estimate now takes.
    own_part = weights[:, None] * regained  # What the member itself adds to each such estimate.
    with_itself = covariance[members] + borrowed * covariance[members, group][:, None]
    covariance[members] = with_itself - own_part
    variance[members] += borrowed * (2 * between_estimates[group] + borrowed * between_estimates[group, group][:, None])
    variance[members] -= own_part * (2 * with_itself - own_part)

    np.maximum(variance, 1e-12, out=variance)
    return covariance / np.sqrt(variance), covariance / variance
