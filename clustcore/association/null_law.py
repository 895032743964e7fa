"""The law of an association between independent variables, from summaries of the two. All arguments broadcast.

It is the beta law of the t and F tests, which is exact if one variable is normal. Between rare events one shared row
gives a large correlation, and the number of shared rows follows Poisson's law instead. The heavier tail counts.
"""

from typing import Any

import numpy as np
from scipy import special

from clustcore.base.arrays import Floats, ratio

LOST_ROWS = 2.5  # Bartlett's correction: with so many rows fewer, the likelihood ratio test matches the t test.
FEW_ROWS = 30  # With more, no correlation is as rare as one order of the rows.
JUDGED_AT = 5e-4  # The textbook law is trusted if, at this p-value,
TOLERANCE = 0.25  # the true one is larger by no more than this share.
MANY_EVENTS = 50  # If so many rows are expected to have both of two rare events, it is.


def normal_p_value(r2: Any, rows: Any, freedom: Any = 1) -> Floats:
    """The F test of a squared correlation, or of the correlation ratio of a factor with ``freedom`` + 1 levels."""
    residual_freedom = np.maximum(rows - 1 - freedom, 1e-3)
    return special.betainc(residual_freedom / 2, np.divide(freedom, 2), np.clip(1 - r2, 0.0, 1.0))


def critical_r2(level: Any, rows: Any, freedom: Any = 1) -> Floats:
    """The inverse of `normal_p_value`."""
    residual_freedom = np.maximum(rows - 1 - freedom, 1e-3)
    return 1 - special.betaincinv(residual_freedom / 2, np.divide(freedom, 2), level)


def is_well_behaved(skewness: Any, kurtosis: Any, freedom: Any) -> Any:
    """Whether a statistic is near enough to its χ² law, by the first term of its Edgeworth expansion.

    ``skewness`` and excess ``kurtosis`` are the products of Mardia's measures for the two variables, over the rows.
    """
    critical = special.chdtri(freedom, JUDGED_AT)
    tails = [special.chdtrc(freedom + more, critical) for more in (0, 2, 4, 6)]
    of_kurtosis = kurtosis / 8 * (tails[2] - 2 * tails[1] + tails[0])
    of_skewness = skewness / 12 * (tails[3] - 3 * tails[2] + 3 * tails[1] - tails[0])
    return of_kurtosis + of_skewness <= TOLERANCE * JUDGED_AT


def spikiness_of(skewness: Any, kurtosis: Any) -> Floats:
    """How much a variable rests on a few rows: 0 if it is normal, and 10 for an event in one row of a hundred."""
    return np.sqrt(np.maximum(np.square(skewness), kurtosis - 3))


def spikiness_of_event(share: Any) -> Floats:
    """That of a variable that is 1 in this ``share`` of the rows, and 0 in the others."""
    return ratio(np.abs(1 - 2 * share), np.sqrt(share * (1 - share)))


def _log_poisson_tail(r: Any, rows: Any, spikiness: Any) -> Floats:
    """The log of the two-sided p-value of a correlation of rare events; minus infinity where none is rare enough.

    The upper tail is Barndorff-Nielsen's saddlepoint approximation, with a correction for continuity.
    """
    r, rows, spikiness = np.broadcast_arrays(r, rows, spikiness)
    log_p = np.full(r.shape, -np.inf)
    rare = (spikiness**2 * MANY_EVENTS > rows) & (rows > 0)
    expected = np.maximum(rows[rare], 1.0) / spikiness[rare] ** 2  # Rows that have both events.
    deviate = np.abs(r[rare]) * np.sqrt(rows[rare])
    excess = np.maximum(deviate * np.sqrt(expected) - 0.5, 1e-3 * expected)
    root_deviance = np.sqrt(2 * ((expected + excess) * np.log1p(excess / expected) - excess))
    upper = special.log_ndtr(-root_deviance - np.log(excess / np.sqrt(expected) / root_deviance) / root_deviance)
    lower = np.where(deviate**2 < expected, special.log_ndtr(-deviate), -np.inf)  # A count cannot fall below 0.
    log_p[rare] = np.minimum(np.logaddexp(upper, lower), 0.0)
    return log_p


def p_value(r: Any, rows: Any, spikiness: Any = 0.0) -> Floats:
    """The two-sided p-value of a correlation. ``spikiness`` is the product of the two variables' `spikiness_of`."""
    return np.maximum(normal_p_value(np.square(r), rows), np.exp(_log_poisson_tail(r, rows, spikiness)))


def evidence(r: Any, rows: Any, spikiness: Any = 0.0) -> Floats:
    """The `p_value` as a log-likelihood ratio, which is half a χ². It is quick, adds up, and never underflows."""
    r2 = np.minimum(np.square(r), 1 - 1e-9)
    amount = np.maximum(rows - LOST_ROWS, 0.0) * -np.log1p(-r2) / 2
    if np.any(np.square(spikiness) * MANY_EVENTS > rows):
        of_rare_events = special.ndtri_exp(_log_poisson_tail(r, rows, spikiness) - np.log(2)) ** 2 / 2
        amount = np.minimum(amount, of_rare_events)
    if np.min(rows, initial=FEW_ROWS) < FEW_ROWS:  # Even the same order of the rows comes up twice in n! shuffles.
        amount = np.minimum(amount, np.maximum(special.gammaln(rows + 1) - 2, 0.0))
    return amount


def p_value_of_evidence(amount: Any, freedom: Any = 1.0) -> Floats:
    """The likelihood ratio test of so much `evidence`, summed over ``freedom`` correlations."""
    return special.gammaincc(np.divide(freedom, 2), amount)
