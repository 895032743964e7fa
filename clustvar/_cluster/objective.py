"""The one objective that `cluster` maximises; ``docs/model.md`` writes it down. Arrays only.

Gains and costs are per row, so that each parameter pays according to the rows that inform it.

References
----------
Schwarz (1978). Estimating the dimension of a model. Annals of Statistics 6, 461-464.
Johnson and Rossell (2010). On the use of non-local prior densities in Bayesian hypothesis tests. JRSS B 72, 143-170.
Browne and Cudeck (1992). Alternative ways of assessing model fit. Sociological Methods and Research 21, 230-258.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from clustcore.association.null_law import evidence
from clustcore.base.arrays import Floats, Ints, own, ratio
from clustvar._cluster import constants
from clustvar._cluster.model import FactorModel, fit_model, predicted_by_others
from clustvar._cluster.pairs import Network, residual_pairs
from clustvar._cluster.variables import ALONE, Correlated, Grouping, evenly


def bic_penalty(rows: Floats) -> Floats:
    """What a free correlation costs: the log of the range from -1 to 1 over the range that the rows leave."""
    return np.log(2 * np.maximum(rows, 2.0) / np.pi) / 2


def _loading_cost(loadings: Floats, rows: Floats, model: FactorModel) -> Floats:
    """The prior of its size is the Beta(a, 1) that suits the ``model``. It vanishes at 0, which makes no member."""
    shape = np.clip(-2 / np.log(model.loadings**2 + 1e-4).mean(), 3, 5)
    density = shape * np.minimum(loadings**2 + 1 / rows, 1.0) ** ((shape - 1) / 2)
    penalty = np.maximum(bic_penalty(rows) - np.log(density), 1.0)  # In a short table, no less than Akaike's.
    return np.maximum(penalty / rows, constants.TRIVIAL**2 / 2)


def _pair_cost(size: Ints | int, rows: Floats) -> Floats:
    """Of one pair among all those of a group of this size."""
    penalty = bic_penalty(rows) + np.log(size * (size - 1) / 2)
    return np.maximum(penalty / np.maximum(rows, 1.0), constants.LEAST_RESIDUAL**2 / 2)


def _partition_cost(p: int, sizes: Ints, log_ratios: Floats) -> float:
    """Of choosing which of p variables are members, and their places among groups of even or any ``sizes``.

    Places that are about as good, by the members' (q, k) ``log_ratios``, add to the evidence.
    """
    q, k = log_ratios.shape
    of_any = np.log(min(p - 1, 4))  # Several counts of members compete with none, which would else lose by chance.
    of_members = special.gammaln(p + 1) - special.gammaln(q + 1) - special.gammaln(p - q + 1)
    if_uneven = special.gammaln(q + k) - special.gammaln(k) - special.gammaln(sizes + 1).sum()
    ambiguity = np.log(np.exp(log_ratios - log_ratios.max(axis=1, keepdims=True)).sum(axis=1)).sum()
    return float(of_any + of_members + min(q * np.log(k), if_uneven) - special.gammaln(k + 1) - ambiguity)


def _factors_cost(grouping: Grouping, model: FactorModel, rows: Floats) -> float:
    """What the correlations of two or more factors cost, with (k,) ``rows``: little if they are alike.

    Their prior is normal around their mean, with the variance that suits them best.
    """
    # A group of two that loads saliently on another factor fits as a pair would, so it pays as one too.
    signal_to_noise = model.loadings**2 / (1 - model.loadings**2)
    strongest = np.maximum.reduceat(np.abs(model.loadings), grouping.starts)
    n_strong = grouping.totals(1 * (10 * signal_to_noise > (strongest**2 / (1 - strongest**2))[grouping.group]))
    is_pair = (n_strong <= 2) & (strongest * model.closeness.max(axis=1) >= constants.SALIENT)
    as_pairs = _pair_cost(grouping.sizes[model.closeness.argmax(axis=1)] + 2, rows)[is_pair].sum()

    first, second = np.triu_indices(grouping.k, 1)
    reliability = 1 - 1 / (1 + grouping.totals(model.loadings * model.weights))
    rows = np.minimum(rows[first], rows[second])
    information = rows * reliability[first] * reliability[second]
    direction = np.sign(np.linalg.eigh(model.factor_correlations)[1][:, -1])  # A factor's sign is arbitrary.
    turned = model.factor_correlations[first, second] * direction[first] * direction[second]
    widening = 1 + information * np.append(0.0, np.geomspace(0.002, 0.5, 8))[:, None]
    # With about as many factors as rows, each free correlation gains more by chance than the usual half.
    crowding = np.minimum(grouping.k / rows, 1.0) / 2
    deviances = np.log(widening) + information * (turned - turned.mean()) ** 2 / widening + crowding
    return float(as_pairs + ((deviances / rows).sum(axis=1).min() + np.log(rows.mean()) / rows.mean()) / 2)


@dataclass(frozen=True, eq=False)
class GroupFit:
    """A partition of p variables into k groups, and its fit.

    Attributes
    ----------
    labels : ndarray of shape (p,)
    members : ndarray of shape (q,)
        In the order of the model's loadings.
    log_evidence : float
        Per row, against independent variables: the model's gain, less the cost of all that was chosen.
    log_odds : ndarray of shape (p, k)
        Of each variable being in each group rather than alone, if the others stay.
    """

    labels: Ints
    members: Ints
    model: FactorModel
    log_evidence: float
    log_odds: Floats

    @property
    def k(self) -> int:
        return self.log_odds.shape[1]

    def mirrored(self) -> list[Ints]:
        """The members of each two groups that are one scale, worded in opposite ways."""
        group = self.labels[self.members]
        found = []
        for first, second in enumerate(self.model.closeness.argmax(axis=1)):
            correlation = self.model.factor_correlations[first, second]
            if first < second and abs(correlation) > constants.MIRRORED:
                inside = np.isin(group, [first, second])
                turned = self.model.loadings[inside] * np.where(group[inside] == first, 1, -correlation)
                n_against = min(np.count_nonzero(turned > 0), np.count_nonzero(turned < 0))
                # The sign test, for all the groups: the signs of a few members can agree by chance.
                if 2 * special.bdtr(n_against, len(turned), 0.5) * self.k < 0.02:
                    found.append(self.members[inside])
        return found


class Objective:
    """Judges the partitions of some variables, which were picked from ``n_tried``.

    Until `allow_for_misfit` is called, it is the log evidence.
    """

    def __init__(self, variables: Correlated, n_tried: int) -> None:
        self.variables = variables
        self.n_tried = n_tried
        self.rows = max(float(np.median(variables.rows_known)), 3.0)
        self.misfit = 0.0
        self.members = np.empty(0, dtype=np.intp)  # Those of the finest solution. Only they count in the added terms.
        self.network: Network | None = None
        self._pairs_by_group: dict[bytes, Ints] = {}

    def _pairs(self, members: Ints) -> Ints:
        # One pair hardly bends a large group, and those among seeds are left to the search of all.
        if not 4 <= len(members) <= constants.SEEDS // 4 or len(self.variables) < self.n_tried:
            return np.empty((2, 0), dtype=np.intp)
        key = members.tobytes()
        if key not in self._pairs_by_group:
            cost = _pair_cost(len(members), self.variables.shared_rows(members))
            self._pairs_by_group[key] = residual_pairs(self.variables, members, cost)
        return self._pairs_by_group[key]

    def _cost(self, grouping: Grouping, model: FactorModel, correlations: Floats, log_ratios: Floats) -> float:
        """Of all that was chosen, from the members' (q, k) correlations with the factors, and their evidence."""
        # Holes and rare events make a member's rows worth less, in the same ratio as its evidence.
        per_row = -np.log1p(-(own(correlations, grouping.group) ** 2)) / 2
        rows = np.maximum(ratio(own(log_ratios, grouping.group), per_row), 0.01)
        cost = _partition_cost(self.n_tried, grouping.sizes, log_ratios) * (1 / rows).mean()
        cost += _loading_cost(model.loadings, rows, model).sum()
        rows_of_pairs = np.einsum("ij,ij->i", *self.variables.presence[grouping.members[model.pairs]])
        cost += _pair_cost(grouping.sizes[grouping.group[model.pairs[0]]], rows_of_pairs).sum()
        return cost + (_factors_cost(grouping, model, grouping.totals(rows) / grouping.sizes) if grouping.k > 1 else 0)

    def solution(self, labels: Ints) -> GroupFit:
        """Fit the partition with these (p,) labels, which has a group."""
        grouping = Grouping(self.variables, labels)
        members = grouping.members
        model = fit_model(grouping, np.hstack([self._pairs(members[part]) + part.start for part in grouping.parts]))
        correlations, slopes = predicted_by_others(grouping, model)
        correlations = np.clip(correlations * self.variables.shrinkage[:, None], -0.999, 0.999)
        rows = np.maximum(grouping.shared_rows(), 1.0)
        of_groups = grouping.totals(self.variables.spikiness[members]) / grouping.sizes
        log_ratios = evidence(correlations, rows, np.outer(self.variables.spikiness, of_groups))
        n_others = len(members) - (labels != ALONE)
        log_prior = np.log((n_others + 1) / (self.n_tried - n_others) / grouping.k)
        log_odds = log_ratios - rows * _loading_cost(slopes, rows, model) + log_prior[:, None]
        cost = self._cost(grouping, model, correlations[members], log_ratios[members])
        return GroupFit(labels, members, model, float(model.gain - cost), log_odds.astype(np.float32))

    def rmsea(self, solution: GroupFit) -> float:
        """A lower bound on the model's root mean square error of approximation: 0 if it may fit exactly."""
        chosen = evenly(len(solution.members), constants.SEEDS)
        members = solution.members[chosen]
        group = solution.labels[members]
        size = len(chosen)
        k = len(np.unique(group))
        n_fitted = size + k * (k - 1) / 2 + solution.model.pairs.shape[1]
        freedom = size * (size - 1) / 2 - n_fitted * (size / len(solution.members)) ** 2
        if freedom < 1:
            return 0.0
        implied = solution.model.implied(chosen, group)
        residuals = (self.variables.correlations(members) - implied) * np.sqrt(self.variables.shared_rows(members))
        residuals = np.linalg.solve(implied, residuals)
        chi_square = (residuals * residuals.T).sum() / 2
        return float(np.sqrt(max(chi_square / freedom - 1 - 3 * np.sqrt(2 / freedom), 0.0) / self.rows))

    def allow_for_misfit(self, finest: GroupFit, misfit: float | None = None) -> None:
        """Add the terms for real groups, as far as the solution of greatest evidence does not fit."""
        if misfit is None:
            misfit = 1.0 if finest.mirrored() else min(self.rmsea(finest) / constants.CLEAR_MISFIT, 1.0) ** 2
        self.misfit = misfit
        self.members = finest.members
        self.network = Network(self.variables, finest.members[evenly(len(self.members), constants.SEEDS)])

    def value(self, solution: GroupFit, misfit: float | None = None, strictness: float = 1.0) -> float:
        """The objective, per row. Another ``misfit``, or ``strictness`` about overlap, gives other levels."""
        misfit = self.misfit if misfit is None else misfit
        if not misfit or self.network is None:
            return solution.log_evidence
        group = solution.labels[self.members]
        sizes = np.bincount(group[group != ALONE], minlength=solution.k)
        fitted = solution.labels[solution.members]
        uniqueness = np.bincount(fitted, 1 - solution.model.loadings**2) / np.bincount(fitted)
        overlap = sizes @ (uniqueness * solution.model.closeness.max(axis=1) ** 2) / max(sizes.sum(), 1)
        overlap *= 2 if solution.k == 2 else 1  # Two halves of one scale get more modularity than any other split.
        imbalance = min(float(ratio(sizes.std(), sizes.mean())), constants.UNEVEN)
        # A small group beside a large one is suspect only as far as it may be a piece of it.
        imbalance *= min(solution.model.closeness.max() / constants.MIRRORED, 1.0) ** 2
        distinctness = constants.MODULARITY * self.network.modularity(solution.labels)
        distinctness -= constants.OVERLAP * strictness * overlap + constants.IMBALANCE * imbalance
        return solution.log_evidence + misfit * len(self.members) * distinctness

    def preferences(self, solution: GroupFit) -> Floats:
        """About how much the objective would gain, per row, with each variable in each group rather than alone."""
        gains = solution.log_odds / self.rows
        if self.misfit and self.network is not None:
            ties = self.network.ties(solution.labels)
            ties -= ties.max(axis=1, keepdims=True)  # The network says which group, not whether any.
            gains[self.network.nodes] += self.misfit * constants.MODULARITY * 2 * len(ties) * ties
            # It cannot put a variable in a group that does not predict it, while another does.
            is_unrelated = (solution.log_odds < 0) & (solution.log_odds.max(axis=1, keepdims=True) > 0)
            gains = np.where(is_unrelated, gains.min(axis=1, keepdims=True) - 1e-6, gains)
        return gains
