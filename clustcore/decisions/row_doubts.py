"""Rows that make groups out of unrelated columns: which to leave out of a search, and which groups to doubt."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import special

from clustcore.base.advice import Advice, Argument, Wording
from clustcore.base.arrays import Bools, Floats, Ints, fixed_sample, members_of
from clustcore.base.checks import quoted
from clustcore.decisions.row_statistics import (
    SAMPLE,
    common_scale,
    constant_rows,
    constant_sums,
    spurious_lag,
    stray_rows,
    surplus_copies,
)
from clustcore.tables.raw import RawTable

MOST_GROUPS = 40  # The largest groups are tested for trends,
MOST_MEMBERS = 6  # each on a sample of its members.
MOST_KEYS = 200  # Columns that are tried as the one by which the rows were sorted.
MANY_VALUES = 10  # A column with so many can number subjects or times.


def _count(rows: Ints, table: RawTable) -> str:
    return f"{len(rows):,} of the {table.used_rows.sum():,} rows"


def _labels(rows: Ints, table: RawTable) -> str:
    assert table.rows is not None
    return quoted(table.rows.labels[np.flatnonzero(table.used_rows)[rows]])


def _may_be_shares(table: RawTable, by_name: Ints) -> Ints:
    """No recodes, but totals: of three shares, each is a total of the other two."""
    recodes = [j for j, sources in table.sources.items() if len(sources) == 1]
    dummies = [j for columns, _, _ in table.dummies for j in columns]
    return by_name[table.signed[by_name] & ~np.isin(by_name, recodes + dummies)]


def _copies(table: RawTable, values: Floats, by_name: Ints) -> Ints:
    columns = by_name[table.is_original[by_name]]
    copies = surplus_copies(values, columns, table.weights)
    if len(copies):
        # Rankings and budgets never differ in just one column, so that all their rows seem isolated.
        implied = [parts[table.name_rank[parts].argmax()] for parts in constant_sums(values, columns)]
        if implied:
            return surplus_copies(values, columns[~np.isin(columns, implied)], table.weights)
    return copies


def _without_copies_and_constants(table: RawTable, values: Floats, by_name: Ints) -> tuple[Bools, list[Advice]]:
    kept = np.ones(len(values), dtype=bool)
    cautions = []

    copies = _copies(table, values, by_name)
    if len(copies):
        kept[copies] = False
        message = (
            f"{_count(copies, table)} are duplicates of others, far more than chance would give: "
            f"{_labels(copies, table)}. They would make chance correlations look real, so the groups were found "
            "without them. Check for a table that was stacked or joined twice, and remove the duplicates."
        )
        cautions.append(Advice.of(message))

    ratings = common_scale(values[fixed_sample(len(values), SAMPLE // 4)], table.signed & table.is_original)
    constant = constant_rows(values, ratings, kept)
    if len(constant):
        kept[constant] = False
        message = (
            f"{_count(constant, table)} give the same answer throughout {len(ratings):,} ratings (straight-lining): "
            f"{_labels(constant, table)}. They would make all the ratings correlate, so the groups were found "
            "without them. Check those rows, and remove them if the answers are not meant."
        )
        cautions.append(Advice.of(message, columns=tuple(table.names[ratings])))
    return kept, cautions


def screen_rows(table: RawTable, scores: Floats) -> tuple[Floats | None, list[Advice]]:
    """Find the rows to leave out of a search: copies, people who give one answer throughout, and strays.

    Parameters
    ----------
    table : RawTable
    scores : ndarray of shape (n, p)
        The normal scores of ``table.used``, with NaN for holes.

    Returns
    -------
    multipliers : ndarray of shape (n,), or None if every row stays
        1 for a row that stays, and 0 for one that is left out.
    cautions : list of Advice
    """
    values = table.used
    kept, cautions = _without_copies_and_constants(table, values, np.argsort(table.name_rank))
    strays = stray_rows(values, scores, table.signed, kept)
    if len(strays):
        kept[strays] = False
        message = (
            f"Stray rows lie beyond all the others in many columns at once: {_labels(strays, table)} "
            f"({_count(strays, table)}). Such outliers make unrelated columns correlate, so the groups were found "
            "without them. Check for a slip of units, a code for missing values or a row of totals, and correct or "
            "remove them."
        )
        cautions.append(Advice.of(message))
    return (None if kept.all() else kept.astype(float)), cautions


def _scores(values: Floats) -> Floats:
    """Normal scores, with holes at 0."""
    ranks = pd.DataFrame(values).rank()
    return np.nan_to_num(special.ndtri(((ranks - 0.5) / ranks.count()).to_numpy()))


def _is_sorted(column: Floats, signed: bool) -> bool:
    known = column[~np.isnan(column)]
    steps = np.diff(known)
    if 2 * len(known) < len(column):
        return False
    if signed:
        return bool((steps >= 0).all() or (steps <= 0).all())
    return bool(np.count_nonzero(steps) < len(np.unique(known)))


def _sort_key(table: RawTable, values: Floats, by_name: Ints) -> int | None:
    """The column by which the rows were sorted, unless it is one of many series that only grow, or a clock.

    A clock has many values, in even steps, and equally often.
    """
    steps = np.diff(values[fixed_sample(len(values), 50)], axis=0)
    may_be_sorted = ~table.signed | ~((steps > 0).any(axis=0) & (steps < 0).any(axis=0))
    sample = fixed_sample(len(values), SAMPLE)
    keys = {}
    for j in by_name[may_be_sorted[by_name]][:MOST_KEYS]:
        if _is_sorted(values[sample, j], table.n_levels[j] == 0):
            levels, counts = np.unique(values[~np.isnan(values[:, j]), j], return_counts=True)
            if len(levels) < MANY_VALUES or np.ptp(counts[1:-1]) or np.ptp(np.diff(levels)) > 1e-6 * np.ptp(levels):
                keys[int(j)] = len(levels)
    if not keys or sum(size >= MANY_VALUES for size in keys.values()) > 2:
        return None
    return max(keys, key=keys.__getitem__)


def _without(key: Floats, scores: Floats) -> Floats:
    """The (n, q) ``scores`` less their regression on an (n,) column."""
    codes, levels = pd.factorize(key, use_na_sentinel=False)
    if len(levels) < MANY_VALUES:
        design = np.eye(len(levels))[codes]
    else:
        design = np.column_stack([np.vander(_scores(key)[:, 0], 4), np.isnan(key)])
    return (scores - design @ np.linalg.lstsq(design, scores, rcond=None)[0]).round(9)


def _orders(table: RawTable, values: Floats, by_name: Ints) -> Iterator[tuple[Ints, int | None]]:
    """Sequences of rows in which neighbours may be alike, each with the category that it follows, if any."""
    rows = np.arange(len(values))
    categories = by_name[((table.n_levels >= MANY_VALUES) & table.is_original)[by_name]]
    for j in categories[np.argsort(-table.n_levels[categories], kind="stable")][:2]:
        yield np.argsort(values[:, j], kind="stable")[:SAMPLE], int(j)
    yield rows[:SAMPLE], None
    if len(rows) > SAMPLE:  # A slow trend hardly shows in the first rows.
        yield fixed_sample(len(rows), SAMPLE // 4), None


def _on_dependent_rows(table: RawTable, columns: Ints, lag: int, category: int | None) -> Advice:
    names = table.names[columns]
    doubt = f"The groups of {quoted(names)} may be chance, since the rows are not independent: "
    if category is not None:
        name = quoted(table.names[[category]])
        cause = f"those with the same {name} are alike, as repeated measures are. "
        return Advice.of(doubt, cause, f"Pass one row for each {name}, or their means.", columns=tuple(names))
    if lag == 1:
        cause = "neighbouring rows are alike, as in a trend, a time series or repeated measures of the same subjects. "
    else:
        cause = f"rows {lag:,} apart are alike, as in a seasonal time series or repeated measures in waves. "
    differences = f"For a series, pass the differences between rows{f' {lag:,} apart' if lag > 1 else ''}"
    return Advice.of(
        doubt + cause + differences,
        Wording(f", X.diff({lag if lag > 1 else ''})", ""),
        ". For subjects, pass one row each, or their means. Remove a steady trend or a batch with ",
        Argument("adjust"),
        ". If the rows were merely sorted by a score, shuffle them.",
        columns=tuple(names),
    )


def _trends(table: RawTable, values: Floats, labels: Ints, by_name: Ints) -> list[Advice]:
    key = _sort_key(table, values, by_name)
    orders = _orders(table, values, by_name)
    is_original = table.is_original
    by_name = by_name[table.signed[by_name] & (by_name != key)]
    groups = [by_name[group] for group in members_of(labels[by_name], labels.max() + 1) if len(group) > 1]
    groups.sort(key=lambda group: (-len(group), str(table.names[group[0]])))
    groups = [group[is_original[group]] if is_original[group].sum() > 1 else group for group in groups[:MOST_GROUPS]]
    untested = [group[fixed_sample(len(group), MOST_MEMBERS)] for group in groups]
    cautions = []
    for rows, category in orders:
        lags = []
        for group in untested:
            scores = _scores(values[np.ix_(rows, group)])
            lags.append(spurious_lag(scores if key is None else _without(values[rows, key], scores), len(labels)))
        if any(lags):
            doubted = [labels[group[0]] for group, lag in zip(untested, lags) if lag]
            lag = min(filter(None, lags)) if rows[-1] < SAMPLE else 1
            cautions.append(_on_dependent_rows(table, np.flatnonzero(np.isin(labels, doubted)), lag, category))
            untested = [group for group, lag in zip(untested, lags) if not lag]
    return cautions


def _on_shares(names: pd.Index) -> Advice:
    message = (
        f"{quoted(names)} add up to a constant in every row, as shares of a whole, percentages or ranks do. When one "
        "rises the others must fall, so they correlate even if the amounts behind them are unrelated. Pass those "
        "amounts, or centred log-ratios: the logarithm of each share, less the mean logarithm in its row."
    )
    return Advice.of(message, columns=tuple(names))


def doubts_on_rows(table: RawTable, labels: Ints) -> list[Advice]:
    """Cautions on groups that a constant sum, a trend or repeated measures could have made.

    Parameters
    ----------
    table : RawTable
    labels : ndarray of shape (p,)
        The groups, numbered from 0, with -1 for a column that stands alone.
    """
    if table.values is None or labels.max() < 0:
        return []
    values = table.used
    by_name = np.argsort(table.name_rank)
    kept = _without_copies_and_constants(table, values, by_name)[0]  # The search did not see the others.
    if not kept.all():
        values = values[kept]
    sums = constant_sums(values, _may_be_shares(table, by_name))
    shares = [_on_shares(table.names[parts]) for parts in sums if labels[parts].max() >= 0]
    return shares + _trends(table, values, labels, by_name)
