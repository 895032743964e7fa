"""The correlation of a bivariate normal that is seen only through a table of counts, for many tables at once."""

import numpy as np
from scipy.special import log_ndtr, logsumexp, ndtr, ndtri, owens_t

from clustcore.base.arrays import Bools, Floats, slices

LIMIT = 0.9999  # The largest estimate, as in R's polycor.
FAR = 12.0  # So many standard deviations stand for infinity.


def thresholds(margins: Floats) -> Floats:
    """The points, with both ends, that cut a standard normal into the shares in each row of ``margins``."""
    below = np.pad(margins.cumsum(axis=1), ((0, 0), (1, 0)))
    above = np.pad(margins[:, ::-1].cumsum(axis=1), ((0, 0), (1, 0)))[:, ::-1]
    cuts = np.sign(above - below) * ndtri(np.minimum(below, above) / below[:, -1:])
    return np.where(cuts == 0, 1e-100, np.clip(cuts, -FAR, FAR))  # Owen's formula divides by them.


def _lower_quadrant(h: Floats, k: Floats, rho: Floats) -> Floats:
    """P(X < h, Y < k), by Owen's formula."""
    s = np.sqrt(1 - rho**2)
    wedges = owens_t(h, (k - rho * h) / (h * s)) + owens_t(k, (h - rho * k) / (k * s))
    return (ndtr(h) + ndtr(k) - ((h < 0) != (k < 0))) / 2 - wedges


def _log_remote(left: Floats, right: Floats, bottom: Floats, top: Floats, rho: Floats) -> Floats:
    """The log-probabilities of rectangles too unlikely for a difference of quadrants. The arguments are columns.

    Their mass lies against one side, where the nodes of the tanh-sinh rule crowd.
    """
    t, step = np.linspace(-3, 3, 241, retstep=True)
    u = np.pi / 2 * np.sinh(t)
    x = (left + right) / 2 + (right - left) / 2 * np.tanh(u)
    widths = (right - left) / 2 * step * np.pi / 2 * np.cosh(t) / np.cosh(u) ** 2
    low, high = (bottom - rho * x) / np.sqrt(1 - rho**2), (top - rho * x) / np.sqrt(1 - rho**2)
    larger, smaller = log_ndtr(np.minimum(high, -low)), log_ndtr(np.minimum(low, -high))
    inside = larger + np.log(np.maximum(-np.expm1(smaller - larger), 1e-300))
    return logsumexp(inside - x**2 / 2 + np.log(np.maximum(widths, 1e-300)), axis=1) - np.log(2 * np.pi) / 2


def _slopes(tables: Floats, a: Floats, b: Floats, rho: Floats) -> tuple[Floats, Floats]:
    """The first and second derivatives in ``rho`` of the log-likelihood of each table, with thresholds a and b."""
    h, k, r = a[:, :, None], b[:, None, :], rho[:, None, None]
    quadrants = np.minimum(ndtr(h), ndtr(k))
    quadrants[:, 1:-1, 1:-1] = _lower_quadrant(h[:, 1:-1], k[:, :, 1:-1], r)
    m, i, j = np.nonzero(tables)
    chances = np.diff(np.diff(quadrants, axis=1), axis=2)[m, i, j]
    logs, remote = np.log(np.maximum(chances, 1e-300)), np.flatnonzero(chances < 1e-9)
    for part in slices(len(remote), 2048):
        t, u, v = (index[remote[part], None] for index in (m, i, j))
        logs[remote[part]] = _log_remote(a[t, u], a[t, u + 1], b[t, v], b[t, v + 1], rho[t])
    # The derivative of a quadrant's probability is the density at its corner (Plackett).
    rest = 1 - r**2
    distance = (h**2 - 2 * r * h * k + k**2) / rest
    log_density, growth = -distance / 2 - np.log(2 * np.pi * np.sqrt(rest)), (r + h * k - r * distance) / rest
    first, second = np.zeros(len(m)), np.zeros(len(m))
    for down, across in ((0, 0), (0, 1), (1, 0), (1, 1)):
        corner = (m, i + down, j + across)
        term = (-1) ** (down + across) * np.exp(np.minimum(log_density[corner] - logs, 300))
        first += term
        second += term * growth[corner]
    counts = tables[m, i, j]
    return np.bincount(m, counts * first), np.bincount(m, counts * (second - first**2))


def _is_staircase(filled: Bools) -> Bools:
    """Whether no filled cell is both below and to the left of another. A correlation of 1 then fits exactly."""
    above_right = np.logical_or.accumulate(np.logical_or.accumulate(filled[:, :, ::-1], axis=2), axis=1)[:, :, ::-1]
    return ~(filled[:, 1:, :-1] & above_right[:, :-1, 1:]).any(axis=(1, 2))


def _first_guess(tables: Floats, a: Floats, b: Floats) -> Floats:
    """The covariance of the level numbers, over its derivative at independence."""
    x, y = np.arange(tables.shape[1]), np.arange(tables.shape[2])
    covariance = tables @ y @ x - (tables.sum(axis=2) @ x) * (tables.sum(axis=1) @ y)
    slope = np.exp(-(a**2) / 2).sum(axis=1) * np.exp(-(b**2) / 2).sum(axis=1) / (2 * np.pi)
    return np.clip(covariance / slope, -0.95, 0.95)


def fit_tables(tables: Floats) -> Floats:
    """Two-step maximum likelihood for a stack of tables, each with at least two filled rows and columns.

    The thresholds come from the margins. Newton's method then finds the correlation, and bisects instead
    whenever its step would leave the interval known to hold the maximum.
    """
    tables = tables / tables.sum(axis=(1, 2), keepdims=True)
    a, b = thresholds(tables.sum(axis=2)), thresholds(tables.sum(axis=1))
    rising, falling = _is_staircase(tables > 0), _is_staircase(tables[:, ::-1] > 0)
    rho = np.select([rising, falling], [LIMIT, -LIMIT], _first_guess(tables, a, b))
    low, high = np.full(len(rho), -LIMIT), np.full(len(rho), LIMIT)
    active, rounds = np.flatnonzero(~(rising | falling)), 0
    while len(active):
        now, rounds = rho[active], rounds + 1
        slope, curvature = _slopes(tables[active], a[active], b[active], now)
        low[active], high[active] = np.where(slope > 0, now, low[active]), np.where(slope > 0, high[active], now)
        newton = now - slope / np.where(curvature < 0, curvature, np.nan)
        trusted = (low[active] <= newton) & (newton <= high[active]) & (rounds < 30)  # Bisection alone must end.
        rho[active] = np.where(trusted, newton, (low[active] + high[active]) / 2)
        active = active[np.abs(rho[active] - now) > np.where(trusted, 1e-6 * (1 - now**2), 1e-12)]
    return rho
