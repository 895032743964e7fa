"""How good a solution is, and how far the rows can be trusted to judge that. Arrays only."""

import numpy as np
from scipy import special

from clustvar._cluster.placing import GroupFit, loading_price
from clustvar._cluster.variables import Correlated

SPREADS = np.array([0, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5])  # Variances of the factors' correlations.
USUAL_CORRELATION = 0.3
MOST_COMPARED = 300  # Members whose correlations measure the misfit. Their 45,000 pairs are plenty.
MISFIT_WEIGHT = 5.0  # Misfit comes in lumps, such as two items of like wording, so it misleads more than its mean says.
FEWEST_ROWS = 75.0  # No misfit makes a table worth less than this.


def usual_rows(variables: Correlated) -> float:
    """How many rows two of these variables share, on average."""
    p = len(variables)
    shared = np.square(variables.presence.sum(axis=0)).sum() - variables.rows_known.sum()
    return max(float(shared) / (p * (p - 1)), 3.0)


def _price_of_places(solution: GroupFit) -> float:
    """The log of the number of partitions from which this one was picked, less those that are as good."""
    k = solution.k
    sizes = np.bincount(solution.labels[solution.members])
    if_even = sizes.sum() * np.log(k)
    if_uneven = special.gammaln(sizes.sum() + k) - special.gammaln(k) - special.gammaln(sizes + 1).sum()
    return float(min(if_even, if_uneven) - special.gammaln(k + 1) - solution.ambiguity)


def _price_of_correlations(solution: GroupFit, rows: float) -> float:
    """What the correlations between the factors cost: little if they are alike, and much if each is different.

    They are taken as drawn around their mean, with the variance among `SPREADS` that suits them best.
    """
    if solution.k < 2:
        return 0.0
    model = solution.model
    signal = np.bincount(solution.labels[solution.members], model.loadings**2 / model.noise)
    reliability = signal / (1 + signal)
    pairs = np.triu_indices(solution.k, 1)
    information = rows * np.outer(reliability, reliability)[pairs]
    direction = np.sign(np.linalg.eigh(model.between)[1][:, -1])  # A factor's sign is arbitrary: turn them one way.
    correlations = (model.between * np.outer(direction, direction))[pairs]
    widening = 1 + information * SPREADS[:, None]
    prices = np.log(widening) + information * (correlations - correlations.mean()) ** 2 / widening
    # With about as many factors as rows, each free correlation gains more by chance than the usual half.
    crowding = len(correlations) * min(solution.k / rows, 1.0) / 2
    return float(prices.sum(axis=1).min() + np.log(rows) + crowding) / 2


def merit(solution: GroupFit, rows: float) -> float:
    """The log of a solution's probability after ``rows`` rows, against that of independent variables.

    It is the likelihood, less a price for each thing that was chosen to suit the data.
    """
    prices = len(solution.model.loadings) * loading_price(rows)
    prices += _price_of_places(solution) + _price_of_correlations(solution, rows)
    return float(rows * solution.model.gain - prices)


def _misfit(variables: Correlated, solution: GroupFit, rows: float) -> float:
    """The model's χ² per degree of freedom, less what chance can give; 0 if the model fits."""
    members = solution.members
    count = min(len(members), MOST_COMPARED)
    chosen = np.linspace(0, len(members) - 1, count).round().astype(int)
    group = solution.labels[members[chosen]]
    k = len(np.unique(group))
    fitted = (count + k * (k - 1) / 2) * (count / len(members)) ** 2  # A sample of the pairs bears its share of these.
    freedom = count * (count - 1) / 2 - fitted
    if freedom < 1:
        return 0.0
    implied = solution.model.implied(chosen, group)
    residuals = np.linalg.solve(implied, variables.correlations(members[chosen]) - implied)
    chi_square = rows * (residuals * residuals.T).sum() / 2
    return float(max(chi_square / freedom - 1 - 2 * np.sqrt(2 / freedom), 0.0))


def trusted_rows(variables: Correlated, solution: GroupFit, rows: float) -> float:
    """How many of the ``rows`` count in judging whether a group should be split.

    Real groups never fit exactly, and enough rows would turn every flaw into a further group. So misfit makes the rows
    worth less. So do rare events: a correlation r between two has 1 + r × spikiness² times the usual variance.
    """
    of_misfit = MISFIT_WEIGHT * _misfit(variables, solution, rows)
    of_rare_events = USUAL_CORRELATION * variables.spikiness[solution.members].mean() ** 2
    return float(max(rows / (1 + max(of_misfit, of_rare_events)), min(rows, FEWEST_ROWS)))
