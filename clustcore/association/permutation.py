"""The permutation test of two variables, for those whose ties leave no textbook law: flags, counts, sparse tables."""

from collections.abc import Callable

import numpy as np
from scipy import special

from clustcore.association.margins import Margin
from clustcore.association.null_law import p_value, spikiness_of, spikiness_of_event
from clustcore.base.arrays import Floats, Ints

MOST_SHUFFLES = 9_999
FEWEST_SHUFFLES = 999
MOST_WORK = 10**8  # Rows times shuffles.
ENOUGH_HITS = 30  # Besag and Clifford's rule: stop once so many shuffles have matched the data.
CELLS = 2**20  # Of a batch of shuffles.


def permutation_p_value(x: Margin, y: Margin) -> float:
    """For two margins without weights. If only one is a factor, it is ``y``.

    It is exact for a 2 × 2 table. With one degree of freedom it comes from Poisson's law, and otherwise from shuffles.
    They are spared if one level alone, by Bonferroni's bound, shows a p-value below any that they could.
    """
    if x.shares is not None and x.freedom == y.freedom == 1:
        from scipy.stats import fisher_exact

        return float(fisher_exact(np.bincount(2 * x.values + y.values, minlength=4).reshape(2, 2)).pvalue)
    bound = _by_strongest_level(x, y)
    n_shuffles = int(np.clip(MOST_WORK // len(x.values), FEWEST_SHUFFLES, MOST_SHUFFLES))
    if x.freedom == y.freedom == 1 or bound < 1 / (n_shuffles + 1):
        return bound
    return _by_shuffles(_between_levels if x.shares is None else _table_rarity, x.values, y.values, n_shuffles)


def _by_strongest_level(x: Margin, y: Margin) -> float:
    n = len(x.values)
    spikiness = spikiness_of(np.sqrt(max(x.skewness, 0.0)), x.kurtosis + 3)
    if y.shares is None:
        spikiness *= spikiness_of(np.sqrt(y.skewness), y.kurtosis + 3)
        return float(p_value(x.values @ y.values / n, n, spikiness))
    across = y.shares
    if x.shares is None:
        covariances = np.bincount(y.values, x.values) / n
    else:
        cells, counts = np.unique(x.values * len(across) + y.values, return_counts=True)
        down = x.shares[cells // len(across)]
        across = across[cells % len(across)]
        covariances = (counts / n - down * across) / np.sqrt(down * (1 - down))
        spikiness = spikiness_of_event(down)
    p_values = p_value(covariances / np.sqrt(across * (1 - across)), n, spikiness * spikiness_of_event(across))
    n_tests = np.prod([1 if margin.freedom == 1 else margin.freedom + 1 for margin in (x, y)])
    return float(min(p_values.min() * n_tests, 1.0))


def _between_levels(shuffles: Floats, levels: Ints) -> Floats:
    """The sum of squares between the sorted ``levels`` (n,), for each of m ``shuffles`` (m, n) of a number."""
    counts = np.bincount(levels)
    return np.add.reduceat(shuffles, np.cumsum(counts) - counts, axis=1) ** 2 @ (1 / counts)


def _table_rarity(shuffles: Ints, levels: Ints) -> Floats:
    """Fisher's statistic for each of m ``shuffles`` (m, n) of a factor: the sum of the log-factorials of the cells."""
    cells = np.sort(levels * (shuffles.max() + 1) + shuffles, axis=1)
    starts = np.flatnonzero(np.diff(cells, axis=1, prepend=-1))
    counts = np.diff(starts, append=cells.size)
    return np.bincount(starts // len(levels), special.gammaln(counts + 1))


def _by_shuffles(statistic: Callable[[Floats, Ints], Floats], values: Floats, levels: Ints, n_shuffles: int) -> float:
    """The share of the shuffles of ``values`` (n,) against ``levels`` (n,) whose statistic reaches the data's."""
    order = np.argsort(levels)
    levels = levels[order]
    observed = statistic(values[order][None], levels)[0] * (1 - 1e-9)
    # With sorted values and a fixed seed, neither the order of the rows nor the run changes the answer.
    values = np.sort(values)
    generator = np.random.default_rng(0)
    shuffled = np.empty(0)
    while len(shuffled) < n_shuffles:
        size = min(max(len(shuffled), 2 * ENOUGH_HITS), max(CELLS // len(values), 1), n_shuffles - len(shuffled))
        shuffled = np.append(shuffled, statistic(generator.permuted(np.tile(values, (size, 1)), axis=1), levels))
        hits = np.flatnonzero(shuffled >= observed)
        if len(hits) >= ENOUGH_HITS:
            return float(ENOUGH_HITS / (hits[ENOUGH_HITS - 1] + 1))
        if len(shuffled) >= FEWEST_SHUFFLES and _beyond(shuffled, observed) < 1 / n_shuffles:
            break
    return (len(hits) + 1) / (len(shuffled) + 1) * _beyond(shuffled, observed)


def _beyond(shuffled: Floats, observed: float) -> float:
    """How much rarer than the largest of the ``shuffled`` statistics the observed one is.

    The tail is taken as exponential, and as falling more slowly than it does among the largest of them.
    """
    top = np.sort(shuffled)[-ENOUGH_HITS:]
    scale = 2 * (top.mean() - top[0]) + shuffled.std()
    return float(np.exp(-max(observed - top[-1], 0.0) / scale)) if np.ptp(shuffled) > 1e-9 * top[-1] else 1.0


def _is_discrete(values: Floats) -> bool:
    """Whether some values tie, or all are evenly spaced, as ranks are."""
    gaps = np.diff(np.sort(values))
    return bool(gaps.min() == 0 or np.ptp(gaps) < 1e-9 * gaps.max())


def probability_of_table(x: Floats, y: Floats) -> float:
    """The probability that a shuffle gives the same cross-table of two columns (n,); 0 if either is a measurement."""
    if not (_is_discrete(x) and _is_discrete(y)):
        return 0.0
    _, down, down_counts = np.unique(x, return_inverse=True, return_counts=True)
    _, across, across_counts = np.unique(y, return_inverse=True, return_counts=True)
    cells = np.unique(down * len(x) + across, return_counts=True)[1]
    margins = special.gammaln(np.append(down_counts, across_counts) + 1).sum()
    return float(np.exp(margins - special.gammaln(np.append(cells, len(x)) + 1).sum()))
