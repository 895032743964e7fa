"""The tests behind `row_doubts`. Arrays only, with NaN for holes."""

import numpy as np
import pandas as pd
from scipy import fft, special
from scipy.sparse.csgraph import connected_components

from clustcore.base.arrays import Bools, Floats, Ints, fixed_sample, ratio, slices

LEVEL = 1e-3  # Of each test, for the whole table.
SAMPLE = 4000  # Rows that are enough to tell what a column is like.
CACHED = 2**16  # Cells that are worked on at once.
MOST_STRAYS = 0.02  # A larger share of the rows is a population of its own.
FEWEST_COPIES = 0.05  # A smaller share of the rows hardly changes the variance of a correlation.
FEWEST_RATINGS = 8
FEWEST_CONSTANT = 0.01
SINGLE_SCALE = 0.3  # From this intraclass correlation on, honest people give one answer throughout.
ROUNDING = 0.02  # The variance that rounding may leave in a constant sum, as a share of its parts' variances.
MOST_INVERTED = 500  # Columns among which any set of shares is looked for.


def _bonferroni(n: int, freedom: Ints | int) -> Floats:
    return -special.stdtrit(freedom, LEVEL / n)


def _upper_outliers(statistic: Floats, most: int) -> Ints:
    """Up to ``most`` items that are too large for a normal sample. Each is tested against all those below it."""
    order = np.argsort(statistic)
    ordered = statistic[order] - statistic.mean()
    below = np.arange(len(order) - most, len(order))
    mean = np.cumsum(ordered)[below - 1] / below
    variance = (np.cumsum(ordered**2)[below - 1] - below * mean**2).clip(0) / (below - 1)
    beyond = below[ordered[below] > mean + _bonferroni(len(order), below - 1) * np.sqrt(variance * (1 + 1 / below))]
    if not len(beyond):
        return beyond
    # The lowest of several outliers may just fail the test, so they begin at the widest gap.
    cuts = below[below <= beyond[0]]
    return order[cuts[(ordered[cuts] - ordered[cuts - 1]).argmax()] :]


def _ends(values: Floats, rows: Bools) -> Floats:
    """The (2, p) lowest and highest values in some (n,) ``rows``."""
    low = np.fmin.reduce(values, where=rows[:, None], initial=np.nan)
    return np.array([low, np.fmax.reduce(values, where=rows[:, None], initial=np.nan)])


def stray_rows(values: Floats, scores: Floats, signed: Bools, rows: Bools) -> Ints:
    """Those of the (n,) ``rows`` whose (n, p) normal scores are far too large, in the (p,) ``signed`` columns.

    The cube root makes a mean square nearly normal (Wilson and Hilferty). Someone who likes the ends of a scale has
    a large one too, so a stray's ``values`` must also lie beyond all the other rows in a third of its columns. So do
    those of the highest row on a strong factor: a stray lies far beyond them, or in a direction that no others take.
    """
    sample = scores if len(scores) <= SAMPLE else scores[fixed_sample(len(scores), SAMPLE)]
    graded = signed & ((sample > np.fmin.reduce(sample)) & (sample < np.fmax.reduce(sample))).any(axis=0)
    if graded.sum() < 4:
        return np.arange(0)
    sums = np.zeros(len(scores))
    for block in slices(scores.shape[1], CACHED // len(scores)):
        squares = np.square(scores[:, block])
        np.putmask(squares, np.isnan(squares), 1.0)
        sums += squares.sum(axis=1, where=True if graded[block].all() else graded[block])
    places = np.flatnonzero(rows)
    most = max(int(MOST_STRAYS * len(places)), min(3, len(places) // 10))
    suspects = np.sort(places[_upper_outliers(np.cbrt(sums[places]), most)])
    if not len(suspects):
        return suspects
    others = rows.copy()
    others[suspects] = False
    low, high = _ends(values, others)[:, graded]
    cells = values[suspects][:, graded]
    gaps = np.maximum(low - cells, cells - high)
    needed = np.maximum((~np.isnan(cells)).sum(axis=1) / 3, 3)
    is_beyond = (gaps > 0).sum(axis=1) >= needed
    is_far = (gaps > high - low).sum(axis=1) >= needed

    directions = np.nan_to_num(scores[suspects]) * graded
    places = np.flatnonzero(others)
    places = places[fixed_sample(len(places), SAMPLE // 4)]
    projections = np.nan_to_num(scores[places], copy=False) @ directions.T
    normal_bound = _bonferroni(len(scores), len(places) - 1) * projections.std(axis=0)
    is_apart = np.square(directions).sum(axis=1) > np.maximum(normal_bound, 1.75 * np.abs(projections).max(axis=0))
    return suspects[is_far | (is_beyond & is_apart)]


def _row_hashes(values: Floats, columns: Ints) -> Ints:
    """The (n,) hashes of the rows in some columns. Those of two sets of columns add up to that of their union."""
    multipliers = np.random.RandomState(columns[0]).randint(2**63, size=len(columns), dtype=np.uint64) * 2 + 1
    hashes = np.zeros(len(values), dtype=np.uint64)
    for block in slices(len(columns), CACHED // len(values)):
        bits = values[:, columns[block]].astype(float, copy=False).view(np.uint64)
        bits ^= bits >> 32  # Whole numbers differ only in their high bits, which a product would lose.
        bits *= multipliers[block]
        hashes += bits.sum(axis=1)
    return hashes


def surplus_copies(values: Floats, columns: Ints, weights: Floats | None) -> Ints:
    """The rows that repeat others in some ``columns``, if chance cannot explain them. The heaviest copy stays.

    Related or coarse columns repeat rows too, but then other rows differ from those in just one column. So only
    isolated rows are evidence. Among many columns, a sixteenth of them counts as one.
    """
    n = len(values)
    if len(columns) < 3:
        return np.arange(0)
    parts = []
    for some in np.array_split(columns, min(len(columns), 16)):
        parts.append(_row_hashes(values, some))
        if len(parts) in (1, 4) and len(pd.unique(sum(parts))) > (1 - FEWEST_COPIES) * n:
            return np.arange(0)
    hashes = np.sum(parts, axis=0)
    _, first, pattern, counts = np.unique(hashes, return_index=True, return_inverse=True, return_counts=True)
    has_neighbour = [pd.Index((hashes - part)[first]).duplicated(keep=False) for part in parts]
    isolated = ~np.any(has_neighbour, axis=0)
    # Zero throughout, or blank throughout, is what many separate people are like.
    frequent = np.argsort(-counts, kind="stable")[:20]
    cells = values[np.ix_(first[frequent], columns)]
    isolated[frequent] &= np.fmin.reduce(cells, axis=1) < np.fmax.reduce(cells, axis=1)
    surplus = (counts[isolated] - 1).sum()
    if surplus >= FEWEST_COPIES * n and special.pdtrc(surplus - 1, FEWEST_COPIES * max(isolated.sum(), 20)) < LEVEL:
        kept = np.ones_like(counts)
    elif 0.5 ** len(counts) < LEVEL**2:  # Stacked on itself, even a coarse table has counts with a common divisor.
        kept = counts // np.gcd.reduce(counts)
    else:
        return np.arange(0)
    order = np.lexsort((np.zeros(n) if weights is None else -weights, pattern))
    turn = np.arange(n) - (np.cumsum(counts) - counts)[pattern[order]]
    return np.sort(order[turn >= kept[pattern[order]]])


def common_scale(sample: Floats, eligible: Bools) -> Ints:
    """The largest set of ``eligible`` columns that are ratings on one scale, of 3 to 11 points."""
    columns = np.flatnonzero(eligible & ~(sample[:5] % 1 > 0).any(axis=0))
    cells = sample[:, columns]
    low = np.fmin.reduce(cells)
    high = np.fmax.reduce(cells)
    is_rating = (high - low >= 2) & (high - low <= 10) & ~(cells > np.floor(cells)).any(axis=0)
    if not is_rating.any():
        return np.arange(0)
    ends, counts = np.unique(np.column_stack([low, high])[is_rating], axis=0, return_counts=True)
    lowest, highest = ends[counts.argmax()]
    return columns[is_rating & (low >= lowest) & (high <= highest)]


def _only_answer(ratings: Floats) -> Floats:
    """The (n,) answers of the rows that give just one, to enough of the (n, q) ``ratings``; NaN for the others."""
    low = np.fmin.reduce(ratings, axis=1)
    is_constant = (low == np.fmax.reduce(ratings, axis=1)) & ((~np.isnan(ratings)).sum(axis=1) >= FEWEST_RATINGS)
    return np.where(is_constant, low, np.nan)


def constant_rows(values: Floats, columns: Ints, rows: Bools) -> Ints:
    """Those of the (n,) ``rows`` with one answer in all the ``columns``, if they outnumber those that come close."""
    if len(columns) < FEWEST_RATINGS:
        return np.arange(0)
    places = np.flatnonzero(rows)
    sample = values[np.ix_(places[fixed_sample(len(places), SAMPLE)], columns)]
    only = _only_answer(sample)
    fewest = max(3, FEWEST_CONSTANT * len(sample))
    others = sample[np.isnan(only) & ((~np.isnan(sample)).sum(axis=1) >= FEWEST_RATINGS)]
    if np.count_nonzero(~np.isnan(only)) < fewest or len(others) < len(sample) / 4:
        return np.arange(0)
    if np.nanvar(others, axis=1, ddof=1).mean() < (1 - SINGLE_SCALE) * np.nanvar(others):
        return np.arange(0)
    answers = np.arange(np.nanmin(sample), np.nanmax(sample) + 1)
    shares = np.array([(others == answer).sum(axis=1) for answer in answers]) / (~np.isnan(others)).sum(axis=1)
    constant = (only == answers[:, None]).sum(axis=1)
    in_excess = constant > 2 * (shares >= 0.75).sum(axis=1)
    # "Never" throughout is a real answer to a checklist: an end of the scale that is 0, or the usual answer.
    may_be_real = np.isin(answers, answers[[0, -1]]) & ((answers == 0) | (shares.mean(axis=1) > 1.5 / len(answers)))
    if constant[in_excess & ~may_be_real].sum() < fewest:
        return np.arange(0)
    start = values[:, columns[:FEWEST_RATINGS]]
    places = np.flatnonzero(rows & ~(np.fmin.reduce(start, axis=1) < np.fmax.reduce(start, axis=1)))
    return places[np.isin(_only_answer(values[np.ix_(places, columns)]), answers[in_excess])]


def _unit_columns(values: Floats) -> Floats:
    centred = values - values.mean(axis=0)
    centred = ratio(centred, np.abs(centred).max(axis=0))  # Squares must stay in range.
    return ratio(centred, np.linalg.norm(centred, axis=0))


def _with_the_rest(members: Floats) -> tuple[Floats, Floats]:
    """The (n, q) ``members``, and for each the sum of the others, as columns of length 1."""
    members = _unit_columns(members)
    return members, _unit_columns(members.sum(axis=1, keepdims=True) - members)


def spurious_lag(scores: Floats, p: int) -> int:
    """The lag at which rows are most alike, if that could explain why the (n, q) ``scores`` correlate; or else 0.

    Between independent series, a correlation has the variance of sum(acf_x * acf_y) / n (Bartlett). The group was
    chosen among ``p`` columns. It is real if it passes that test, or if its members' steps correlate too:
    negatively, if the rows were sorted by their total.
    """
    n = len(scores)
    members = _unit_columns(scores)
    length = fft.next_fast_len(2 * n, real=True)

    def autocorrelations(columns: Floats) -> Floats:
        return fft.irfft(np.abs(fft.rfft(columns, length, axis=0)) ** 2, length, axis=0)[1:n]

    own = autocorrelations(members)
    lags = np.arange(1, n)
    alike = own.mean(axis=1)
    alike[alike * np.sqrt(n) < -special.ndtri(LEVEL / lags**2)] = 0
    if not alike.any():
        return 0
    lag = int(lags[alike.argmax()])
    members, rest = _with_the_rest(members * np.copysign(1, np.linalg.eigh(members.T @ members)[1][:, -1]))
    effective_n = n / np.maximum(1 + 2 * (own * autocorrelations(rest)).sum(axis=0), 1)
    fisher_z = np.arctanh((members * rest).sum(axis=0).clip(-0.999, 0.999)) * np.sqrt((effective_n - 3).clip(0))
    # Signs, since a few steps from one subject to the next would outweigh all those within subjects.
    steps, steps_of_rest = _with_the_rest(np.sign((members[lag:] - members[:-lag]).round(12)))
    together = (steps * steps_of_rest).sum(axis=0) * np.sqrt(n - lag)
    is_real = np.median(fisher_z) > -special.ndtri(LEVEL / p**2) or abs(np.median(together)) > -special.ndtri(LEVEL)
    return 0 if is_real else lag


def _shares_among(cells: Floats) -> Ints:
    """Which of some complete (m, q) columns are the parts of a whole, in any units, if those are their only tie."""
    unit = _unit_columns(cells)
    eigenvalues, axes = np.linalg.eigh(unit.T @ unit)
    weights = axes[:, 0]
    parts = np.flatnonzero(np.abs(weights) > 0.01)
    if len(parts) < 3 or eigenvalues[0] > ROUNDING or eigenvalues[1] < 10 * max(eigenvalues[0], 1e-9):
        return np.arange(0)
    # A total has the other sign than its parts, and about as much variance as all of them.
    terms = cells[:, parts] * np.sign(weights[parts])
    have_one_sign = (terms >= 0).all() or (terms <= 0).all()
    are_graded = ((terms > terms.min(axis=0)) & (terms < terms.max(axis=0))).any()  # Rare flags tie by chance.
    return parts if have_one_sign or (are_graded and np.square(weights).max() < 0.4) else np.arange(0)


def constant_sums(values: Floats, columns: Ints) -> list[Ints]:
    """The sets of three or more of the ``columns`` that have the same sum in every row, but for rounding."""
    if len(columns) < 3:
        return []
    sample = values[fixed_sample(len(values), min(SAMPLE // 4, 10**6 // len(columns)))][:, columns]
    holes = np.isnan(sample)
    sets = []
    if len(columns) <= MOST_INVERTED:
        fullest = np.argsort(holes.sum(axis=0), kind="stable")
        complete = ~np.logical_or.accumulate(holes[:, fullest], axis=1)
        fullest = fullest[complete.sum(axis=0) >= np.arange(len(columns)) + 10]
        if len(fullest) >= 3:
            cells = sample[complete[:, len(fullest) - 1]][:, fullest]
            unit = _unit_columns(cells)
            precision = np.linalg.inv(unit.T @ unit + 1e-9 * np.eye(len(fullest)))
            # Given all the others, two parts of a whole determine each other: their partial correlation is near 1.
            tied = precision**2 > 0.5 * np.outer(precision.diagonal(), precision.diagonal())
            labels = connected_components(tied)[1]
            for label in np.flatnonzero(np.bincount(labels) >= 3):
                sets.append(np.sort(columns[fullest[labels == label][_shares_among(cells[:, labels == label])]]))
        if len(fullest) == len(columns):
            return [found for found in sets if len(found)]
    # With too few rows to solve for the parts, two guesses remain: all the columns, and all the proportions.
    for guess in (np.ones(len(columns), dtype=bool), ~((sample < 0) | (sample > 1)).any(axis=0)):
        cells = sample[~holes[:, guess].any(axis=1)][:, guess]
        if len(cells) >= 10 and guess.sum() >= 3:
            cells = ratio(cells, np.abs(cells).max())
            if cells.sum(axis=1).var() < ROUNDING * cells.var(axis=0).sum():
                return [np.sort(columns[guess])]
    return [found for found in sets if len(found)]
