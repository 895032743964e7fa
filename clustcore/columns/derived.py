"""Columns that were computed from others: the dummies of a factor, recodes and totals. Arrays only."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy import linalg, special

from clustcore.association.correlation import pair_moments
from clustcore.base.arrays import Bools, Floats, Ints, fixed_sample, ratio
from clustcore.numerics.rounding import same_but_for_rounding

MOST_FLAGS = 5000  # With more two-valued columns, no dummies are looked for,
MOST_COLUMNS = 1000  # and with more columns, no recodes or totals.
SAMPLE = 1000  # Rows on which they are looked for.
SURPRISE = 4.0  # A pattern counts if its log-probability by chance is this far below that of one pair among all.
NEIGHBOURS = 40  # Where few rows are complete, a total's parts are looked for among its closest columns.
SPARE_ROWS = 10  # Any m columns are linearly dependent in m rows.
ROUNDED = 2e-3  # The share of a mean's variance that rounding it may add.
EXACT = 1e-9
HEAD = 200  # Rows that rule out most columns as copies of a factor,
PER_LEVEL = 15  # with at most so many of each level.
FEW_STEPS = 10  # A recode with so few values may be any steps.
MOST_BEND = 0.03  # How far a smooth function strays from the chord between two neighbours, over their distance.
MOST_FALSE_LEADS = 10  # With so many dependencies that are no totals, the columns form a smooth curve.


def _by_chance(p: int) -> float:
    return 2 * np.log(max(p, 2)) + SURPRISE


def _log_orders(column: Floats) -> float:
    """The log of the number of different orders of some (m,) values: how unlikely a match with them is by chance."""
    counts = np.unique(column, return_counts=True)[1]
    return float(special.gammaln(counts.sum() + 1) - special.gammaln(counts + 1).sum())


def _stem(name: str) -> str | None:
    """What the names of a factor's dummies share: ``home`` for ``home_rent``."""
    found = re.match(r"(.+)(?:[_=:.\[]| - )", name)
    return found[1] if found else None


def _may_be_siblings(exclusive: Bools, stems: np.ndarray) -> Bools:
    """Of the (q, q) pairs of flags that are never high together, those that their (q,) stems allow in one factor."""
    allowed = exclusive.copy()
    for stem, size in Counter(stems).items():
        if size < 2:
            continue
        family = np.flatnonzero(stems == stem)
        excludes_the_rest = exclusive[np.ix_(family, family)].sum(axis=0) == size - 1
        if excludes_the_rest.all():
            # A town excludes the other regions, but it is no region: a flag joins a whole family, or none of it.
            strangers = np.flatnonzero((stems != stem) & ~exclusive[family].all(axis=0))
        else:
            # "None of these" excludes every other option, though those can be ticked together.
            strangers = family[excludes_the_rest]
        allowed[np.ix_(family, strangers)] = False
    return allowed & allowed.T


def dummies(values: Floats, names: Sequence[str]) -> list[Ints]:
    """The sets of two-valued columns of (n, p) ``values`` that are never high together, beyond chance."""
    low = np.fmin.reduce(values[:SAMPLE])
    high = np.fmax.reduce(values[:SAMPLE])
    suspects = np.flatnonzero(~((values[:SAMPLE] > low) & (values[:SAMPLE] < high)).any(axis=0))
    if len(suspects) > MOST_FLAGS:
        return []
    cells = values[:, suspects]
    is_high = cells == np.fmax.reduce(cells)
    is_flag = (is_high | ~(cells > np.fmin.reduce(cells))).all(axis=0) & is_high.any(axis=0)
    flags = suspects[is_flag]
    ticked = is_high[:, is_flag].astype(np.float32)
    known = ~np.isnan(cells[:, is_flag])
    counts = ticked.sum(axis=0, dtype=float)
    rows = known.sum(axis=0)
    # Questions that were put to different people exclude each other too, but their holes differ.
    holes = np.unique(np.packbits(known, axis=0), axis=1, return_inverse=True)[1].ravel() if len(flags) else rows
    stems = np.array([_stem(names[j]) or j for j in flags], dtype=object)
    exclusive = _may_be_siblings((ticked.T @ ticked == 0) & (holes[:, None] == holes), stems)
    needed = _by_chance(len(flags))

    sets = []
    free = exclusive.any(axis=0)
    for first in np.argsort(-counts, kind="stable"):
        if not free[first]:
            continue
        members = [first]
        surprise = 0.0
        open_to = free & exclusive[first]
        while open_to.any():
            candidates = np.flatnonzero(open_to)
            # Were a candidate independent of the members, its rows would all miss theirs with this log-probability.
            missing_all = -counts[candidates] * np.log1p(-counts[members].sum() / rows[first])
            # A rare level proves nothing, so it needs the name or the place of a sibling.
            is_named_alike = stems[candidates] == stems[first]
            is_beside = np.isin(flags[candidates], np.add.outer(flags[members], [-1, 1]))
            kinship = 2 * is_named_alike + is_beside
            best = np.lexsort((missing_all, np.where(missing_all > needed, 2 * is_named_alike + 1, kinship)))[-1]
            if not kinship[best] and missing_all[best] < needed / 2:
                break
            members.append(candidates[best])
            surprise += missing_all[best] if is_beside[best] else max(missing_all[best] - np.log(len(flags)), 0.0)
            open_to &= exclusive[candidates[best]]
        if surprise > needed:
            free[members] = False
            sets.append(np.sort(flags[members]))
    return sets


def _without_effect_coding(values: Floats) -> Floats:
    """The (n, p) values, with 0 for -1 in the columns of -1, 0 and 1 that share their rows of -1 with another."""
    suspects = np.flatnonzero((np.fmin.reduce(values) == -1) & (np.fmax.reduce(values) == 1))
    suspects = suspects[~(np.abs(values[:, suspects]) % 1 > 0).any(axis=0)]
    patterns = [np.packbits(values[:, j] == -1).tobytes() for j in suspects]
    sharing = Counter(patterns)
    coded = [j for j, pattern in zip(suspects, patterns) if sharing[pattern] > 1]
    return np.where(np.isin(np.arange(values.shape[1]), coded) & (values == -1), 0.0, values) if coded else values


def coded_factors(values: Floats, names: Sequence[str]) -> list[tuple[Ints, Floats]]:
    """The `dummies` among (n, p) ``values``, also in effect coding or as 1 = yes, 2 = no, each with its yes."""
    low = np.fmin.reduce(values)
    high = np.fmax.reduce(values)
    found = [(columns, high[columns]) for columns in dummies(_without_effect_coding(values), names)]
    may_be_turned = (low == 1) & (high == 2)
    for columns, _ in found:
        may_be_turned[columns] = False
    turned = np.flatnonzero(may_be_turned)
    sets = dummies(-values[:, turned], [names[j] for j in turned.tolist()]) if len(turned) > 1 else []
    return found + [(turned[columns], low[turned[columns]]) for columns in sets]


def are_codes(column: Floats) -> bool:
    """Whether (n,) numbers could be a factor's codes: whole, and evenly spaced, unlike a measure of each level."""
    levels = np.unique(column[~np.isnan(column)])
    return not (levels % 1).any() and len(np.unique(np.diff(levels))) == 1


def same_factor(codes: Floats, values: Floats, candidates: Ints) -> list[int]:
    """Those ``candidates`` among (n, p) ``values`` whose values match the levels of (n,) ``codes`` one to one."""
    rows = np.flatnonzero(~np.isnan(codes))
    # A few rows of each level rule out nearly all.
    rows = rows[np.argsort(codes[rows], kind="stable")]
    place_in_level = np.arange(len(rows)) - np.searchsorted(codes[rows], codes[rows])
    head = rows[place_in_level < PER_LEVEL][:HEAD]
    steps = np.abs(np.diff(values[np.ix_(head, candidates)], axis=0))
    is_new_level = np.diff(codes[head])[:, None] > 0
    found = []
    for j in candidates[~np.where(is_new_level, steps == 0, steps > 0).any(axis=0)].tolist():
        pairs = np.column_stack([codes, values[:, j]])[rows]
        pairs = pairs[~np.isnan(pairs[:, 1])]
        matches = np.unique(pairs, axis=0)
        is_one_to_one = len(matches) == len(np.unique(matches[:, 0])) == len(np.unique(matches[:, 1]))
        is_throughout = len(pairs) >= 0.9 * max(len(rows), int((~np.isnan(values[:, j])).sum()))
        # Any renaming of the levels would match too.
        surprise = _log_orders(pairs[:, 0]) - special.gammaln(len(matches) + 1)
        if is_one_to_one and is_throughout and surprise > _by_chance(values.shape[1]):
            found.append(j)
    return found


def _is_smooth(y: Floats, x: Floats) -> bool:
    """Whether most of the (m,) ``y`` lie on the line through their neighbours in rising ``x``, but for rounding."""
    x, first = np.unique(x, return_index=True)
    y = y[first]
    spans = y[2:] - y[:-2]
    misses = np.abs(y[1:-1] - y[:-2] - spans * (x[1:-1] - x[:-2]) / (x[2:] - x[:-2]))
    units = [10.0**-digits for digits in range(7) if np.array_equal(y.round(digits), y)]
    # Steps that are all alike, as those of years, are not made by rounding.
    rounding = units[0] / 2 if units and np.ptp(np.diff(y)) > units[0] / 2 else 0.0
    return bool(np.mean(misses <= MOST_BEND * np.abs(spans) + rounding) > 0.6)


def _is_recode(recode: Floats, source: Floats, needed: float) -> bool:
    """Whether one (n,) column is a monotone function of another, beyond chance and in nearly all its rows."""
    shared = ~(np.isnan(recode) | np.isnan(source))
    if shared.sum() < 0.9 * np.count_nonzero(~np.isnan(recode)):
        return False
    order = np.argsort(source[shared])
    steps = np.diff(recode[shared][order])
    is_function = not steps[np.diff(source[shared][order]) == 0].any()
    is_monotone = (steps >= 0).all() or (steps <= 0).all()
    if not (is_function and is_monotone and _log_orders(recode[shared]) > needed):
        return False
    # Any two series that only rise are monotone functions of each other, but rough ones.
    is_coarse = int(np.count_nonzero(steps)) < max(FEW_STEPS, len(np.unique(source[shared])) / 2)
    return is_coarse or _is_smooth(recode[shared], source[shared]) or _is_smooth(source[shared], recode[shared])


def _recodes(values: Floats, sample: Floats, correlations: Floats, seniority: Ints) -> dict[int, int]:
    """By recode, its source. Of two columns that determine each other, the one of lower ``seniority`` is the source."""
    p = len(correlations)
    order = np.argsort(sample, axis=0)
    found = []
    for sources in np.argsort(-np.abs(correlations) + 2 * np.eye(p), axis=0)[: min(p - 1, 4)]:
        turned = sample * np.where(correlations[sources, np.arange(p)] < 0, -1, 1)
        along = np.take_along_axis(np.where(np.isnan(sample[:, sources]), np.nan, turned), order[:, sources], axis=0)
        never_falls = ~(along < np.fmax.accumulate(along)).any(axis=0)
        found += [(j, int(sources[j])) for j in np.flatnonzero(never_falls).tolist()]
    source_of: dict[int, int] = {}
    for j, source in sorted(found, key=lambda pair: (seniority[pair[1]], seniority[pair[0]])):
        is_open = j not in source_of and seniority[source] < seniority[j]
        if is_open and _is_recode(values[:, j], values[:, source], _by_chance(p)):
            source_of[j] = source_of.get(source, source)
    return source_of


def _triangle(columns: Floats) -> Floats:
    """The triangle of a QR decomposition, whose columns have the same inner products in fewer rows."""
    return linalg.qr(columns, mode="r")[0][: columns.shape[1]]


def _first_dependent(standard: Floats, rows: int) -> Ints | None:
    """The first of the (m, q) unit columns that the earlier ones determine, last among those that it needs."""
    triangle = _triangle(standard)
    determined = np.flatnonzero(np.diag(triangle) ** 2 < ROUNDED * (1 - np.arange(len(triangle)) / rows))
    if not len(determined):
        return None
    last = determined[0]
    inverse = linalg.solve_triangular(triangle[:last, :last], np.eye(last))
    coefficients = inverse @ triangle[:last, last]
    errors = np.linalg.norm(inverse, axis=1) * abs(triangle[last, last]) / np.sqrt(rows - last - 1)
    return np.append(np.flatnonzero(np.abs(coefficients) > 5 * errors + 1e-6), last)


def _total_among(standard: Floats, spreads: Floats) -> int | None:
    """Which of q linearly dependent (m, q) columns is the sum or mean of the others, if one is."""
    correlations = standard.T @ standard
    total = int(np.abs(correlations).sum(axis=0).round(9).argmax())
    parts = np.delete(np.arange(len(spreads)), total)
    coefficients = np.linalg.lstsq(standard[:, parts], standard[:, total], rcond=None)[0]
    unexplained = np.square(standard[:, total] - standard[:, parts] @ coefficients).sum()
    if len(parts) < 2 or unexplained > ROUNDED:
        return None
    weights = np.abs(coefficients) / spreads[parts]
    are_equal = weights.max() < 1.15 * weights.min()
    are_shares = are_equal and (coefficients < 0).all()  # They add up to a constant.
    # Neighbours in a spectrum predict each other nearly as well, but with unequal weights and little of their own.
    have_own = np.linalg.eigvalsh(correlations[np.ix_(parts, parts)])[0] > 20 * unexplained
    return total if (unexplained < EXACT or are_equal) and have_own and not are_shares else None


def _totals_in(sample: Floats, columns: Ints) -> dict[int, Ints]:
    """By total, its parts, among some ``columns`` that are in order of seniority, from the rows that have them all."""
    block = sample[:, columns]
    block = block[~np.isnan(block).any(axis=1)]
    spreads = np.ptp(block, axis=0)
    left = np.flatnonzero(~same_but_for_rounding(block.min(axis=0), block.max(axis=0)))
    standard = ratio(block - block.mean(axis=0), spreads)  # Dividing by the range first keeps the squares in range.
    lengths = np.linalg.norm(standard, axis=0)
    standard = ratio(standard, lengths)
    spreads *= lengths
    standard = _triangle(standard)
    totals: dict[int, Ints] = {}
    false_leads = 0
    while false_leads < MOST_FALSE_LEADS:
        dependent = _first_dependent(standard[:, left], len(block))
        if dependent is None:
            return totals
        involved = left[dependent]
        total = _total_among(standard[:, involved], spreads[involved])
        # Among many columns, some that vary in few rows add up by chance.
        needed = np.log(special.comb(sample.shape[1], min(len(involved), 10))) + 2 * SURPRISE
        if total is None:
            false_leads += 1
        elif _log_orders(block[:, involved[total]]) > needed:
            totals[int(columns[involved[total]])] = columns[np.delete(involved, total)]
        left = np.delete(left, dependent[-1 if total is None else total])
    return {}


def _totals(sample: Floats, correlations: Floats, candidates: Ints) -> dict[int, Ints]:
    """By total, its parts. The ``candidates`` are in the order of their number of distinct values."""
    holes = np.isnan(sample)
    if np.count_nonzero(~holes[:, candidates].any(axis=1)) >= len(candidates) + SPARE_ROWS:
        return _totals_in(sample, candidates)
    totals: dict[int, Ints] = {}
    for j in candidates[::-1]:
        left = candidates[~np.isin(candidates, list(totals))]
        closest = left[np.argsort(-np.abs(correlations[j, left]), kind="stable")[:NEIGHBOURS]]
        complete = (~np.logical_or.accumulate(holes[:, closest], axis=1)).sum(axis=0)
        closest = closest[complete >= np.arange(len(closest)) + SPARE_ROWS]
        if len(closest) > 2 and np.linalg.eigvalsh(correlations[np.ix_(closest, closest)])[0] < 0.05:
            totals |= _totals_in(sample, left[np.isin(left, closest)])
    return totals


def recodes_and_totals(values: Floats, names: Sequence[str], eligible: Bools) -> dict[int, Ints]:
    """By derived column, the columns that it was computed from: one for a recode, and more for a total or mean.

    Only the (p,) ``eligible`` columns of the (n, p) ``values`` are looked at. No source is itself derived.
    """
    columns = np.flatnonzero(eligible)
    if not 2 <= len(columns) <= MOST_COLUMNS:
        return {}
    sample = values[fixed_sample(len(values), SAMPLE)][:, columns]
    correlations = pair_moments(sample).correlations
    distinct = (np.diff(np.sort(sample, axis=0), axis=0) > 0).sum(axis=0)
    texts = np.array(names)[columns]
    by_name = (texts, np.char.str_len(texts))
    seniority = np.lexsort((*by_name, np.isnan(sample).sum(axis=0), -distinct)).argsort()
    source_of = _recodes(values if eligible.all() else values[:, columns], sample, correlations, seniority)

    simplest_first = np.lexsort((*by_name, distinct))
    candidates = simplest_first[~np.isin(simplest_first, list(source_of))]
    sources = _totals(sample, correlations, candidates)
    if 2 * len(sources) > len(candidates):  # The table has a low rank for some other reason.
        sources = {}
    sources |= {j: np.array([source]) for j, source in source_of.items()}

    def originals(j: int) -> Ints:
        return np.unique(np.concatenate([originals(part) for part in sources[j]])) if j in sources else np.array([j])

    return {int(columns[j]): columns[originals(j)] for j in sorted(sources)}
