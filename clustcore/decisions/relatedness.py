"""Whether variables are related more than by chance, and more than trivially. Arrays only.

The link between two variables is the sum of the squared correlations of their coded columns: r², the correlation
ratio, or Pillai's trace for two factors.
"""

from dataclasses import dataclass, field

import numpy as np

from clustcore.association.margins import filled_margin
from clustcore.association.null_law import critical_r2, p_value, p_value_of_evidence, spikiness_of
from clustcore.association.significance import p_values
from clustcore.base.arrays import Floats, Ints, fixed_sample, members_of, ratio
from clustcore.numerics.linalg import first_axes, leading_eigenpairs
from clustcore.numerics.mixed_coding import Mixed

LEVEL = 0.05
TRIVIAL_MEMBER = 0.04  # An R² with the other members below this, a correlation of 0.2, is none whatever the rows.
TRIVIAL_PAIR = 0.02  # Lower, since many weak pairs can add up to a component.
CLEAR_MEMBER = 0.2  # So much R² beyond what chance gives on average is not called nothing, however few the rows.
MOST_COLUMNS = 3000  # These two keep the comparison of all pairs to a fraction of a second.
MOST_PRODUCTS = 4e9
MOST_TESTED = 20  # Of the strongest pairs, or of the weakest members.


@dataclass
class Standardised:
    """p variables on n rows, as the vectors of their coded columns or, if ``is_matrix``, as their correlations.

    ``owner`` (columns,) is sorted, and gives each column's variable. ``known`` (p,) is each variable's share of rows
    with a value: filling the others shrinks an R² by that factor. ``data`` has the rows, if they are known.
    """

    values: Floats
    is_matrix: bool
    owner: Ints
    known: Floats
    n: float
    data: Mixed | None = None
    # What `strangers` found for each cluster: most are the same from one k to the next.
    solved: dict[tuple[bytes, bool], Floats] = field(default_factory=dict)

    @property
    def freedom(self) -> Ints:
        """The dimensions of each variable: 1 for a number, and one fewer than its levels for a factor."""
        return np.maximum(np.bincount(self.owner) - 1, 1)


def compared_variables(variables: Standardised) -> Ints:
    """All the variables or, if comparing all pairs would be slow, a sample."""
    width = len(variables.owner)
    depth = 1 if variables.is_matrix else variables.values.shape[1]
    most = min(MOST_COLUMNS, np.sqrt(MOST_PRODUCTS / depth))
    p = len(variables.known)
    chosen = fixed_sample(p, p // int(np.ceil(width / most)))
    return chosen[np.cumsum(np.bincount(variables.owner)[chosen]) <= most]


def _links(variables: Standardised, chosen: Ints) -> Floats:
    """The links (m, m) between the sorted ``chosen`` (m,), with 0 on the diagonal."""
    columns = np.flatnonzero(np.isin(variables.owner, chosen))
    if variables.is_matrix:
        links = variables.values[np.ix_(columns, columns)]
    else:
        block = variables.values[columns]
        links = block @ block.T
    links **= 2
    if len(columns) > len(chosen):
        starts = np.searchsorted(variables.owner[columns], chosen)
        links = np.add.reduceat(np.add.reduceat(links, starts, axis=0), starts, axis=1)
    np.fill_diagonal(links, 0.0)
    return links


def _has_strong_pair(variables: Standardised, chosen: Ints, links: Floats) -> bool:
    """Whether any of the ``links`` (m, m) passes the test of a pair, with Bonferroni's correction."""
    level = LEVEL / (len(chosen) * (len(chosen) - 1))  # Half of the level, shared among the pairs.
    kinds, kind_of = np.unique(variables.freedom[chosen], return_inverse=True)
    # Pillai's trace, over the lesser of the two dimensions, is nearly a correlation ratio on that many times the rows.
    lesser = np.minimum.outer(kinds, kinds)
    limits = lesser * critical_r2(level, lesser * (variables.n - 1) + 1, np.outer(kinds, kinds))
    excess = np.triu(links - limits[np.ix_(kind_of, kind_of)], 1)
    strong = np.flatnonzero(excess > 0)
    if variables.data is None:
        return bool(len(strong))
    strongest = strong[np.argsort(-excess.flat[strong])[:MOST_TESTED]]
    pairs = chosen[np.column_stack(np.unravel_index(strongest, excess.shape))]
    return any(p_values(variables.data, pair[:1], pair[1:])[0] < level for pair in pairs)


def _has_many_links(variables: Standardised, chosen: Ints, links: Floats) -> bool:
    """Whether the sum of the ``links`` (m, m) is too large: with few rows, many are real though none stands out."""
    n = variables.n
    freedom = variables.freedom[chosen]
    kurtosis = np.zeros(len(chosen))
    if variables.data is not None:
        kurtosis = np.array([max(filled_margin(variables.data, j).kurtosis, 0.0) for j in chosen])

    def over_pairs(values: Floats) -> float:
        return (values.sum() ** 2 - (values**2).sum()) / 2

    # These are the moments of the sum over all shuffles of the rows, and Satterthwaite's χ² has the same.
    mean = over_pairs(freedom) / (n - 1)
    variance = 2 * over_pairs(freedom * np.maximum(1 - freedom / (n - 1), 1e-3)) / ((n + 1) * max(n - 2, 1))
    variance += over_pairs(kurtosis) / n**3
    unit = variance / mean
    return bool(p_value_of_evidence(links.sum() / 2 / unit, 2 * mean / unit) < LEVEL / 2)


def any_related(variables: Standardised, chosen: Ints) -> bool:
    """Whether the sorted ``chosen``, two or more, have links that are neither trivial nor chance."""
    links = _links(variables, chosen)
    known = variables.known[chosen]
    if ((links / known).max(axis=1) / known).max() < TRIVIAL_PAIR:
        return False
    if not np.isfinite(variables.n):
        return True
    return _has_strong_pair(variables, chosen, links) or _has_many_links(variables, chosen, links)


def _with_the_others(variables: Standardised, columns: Ints, directional: bool) -> Floats:
    """Each member's R² with its cluster's component, less its own term. ``columns`` are the cluster's, sorted."""
    weights = np.ones(len(columns))
    if variables.is_matrix:
        block = variables.values[np.ix_(columns, columns)]
        if directional:
            weights = leading_eigenpairs(block[None])[1][0]
        with_component = block @ weights
    else:
        block = variables.values[columns]
        if directional:
            weights = block @ first_axes(block[None])[1][0]
        with_component = block @ (weights @ block)
    _, member = np.unique(variables.owner[columns], return_inverse=True)
    # A variable's coded columns are orthonormal on their span, so its own term adds just its weights.
    with_others = with_component - weights
    whole = weights @ with_component
    variance_of_others = whole - np.bincount(member, weights * (with_component + with_others))
    variance_of_others[variance_of_others < 1e-12 * whole] = 0.0
    return ratio(np.bincount(member, with_others**2), variance_of_others)


def _spikiness_of_pairs(variables: Standardised, members: Ints, labels: Ints) -> Floats:
    """For each of the ``members`` (m,), its spikiness times that of the member of its cluster that is closest to it."""
    data = variables.data
    products = np.zeros(len(members))
    if data is None:
        return products

    def spikiness(j: int) -> float:
        margin = filled_margin(data, j)
        return float(spikiness_of(np.sqrt(max(margin.skewness, 0.0)), margin.kurtosis))

    for place, j in enumerate(members):
        own = spikiness(j)
        if own > 0:
            others = np.flatnonzero((labels[variables.owner] == labels[j]) & (variables.owner != j))
            links = variables.values[others] @ variables.values[np.searchsorted(variables.owner, j)]
            products[place] = own * spikiness(variables.owner[others[np.abs(links).argmax()]])
    return products


def strangers(variables: Standardised, labels: Ints, k: int, directional: bool) -> tuple[Ints, Floats]:
    """The members that the rest of their cluster explains trivially or as chance would, worst first, with that R².

    ``labels`` (p,) are clusters from 0, or k for none.
    """
    sizes = np.bincount(labels, minlength=k + 1)
    r2 = np.full(len(labels), np.nan)
    for cluster, columns in enumerate(members_of(labels[variables.owner], k)):
        if sizes[cluster] > 1:
            key = (columns.tobytes(), directional)
            if key not in variables.solved:
                variables.solved[key] = _with_the_others(variables, columns, directional)
            r2[np.unique(variables.owner[columns])] = variables.solved[key]
    freedom = variables.freedom
    beyond_average = (r2 - freedom / max(variables.n - 1, 1)) / variables.known
    is_stranger = beyond_average < TRIVIAL_MEMBER
    if np.isfinite(variables.n):
        # A variable went to the best of k clusters or, in a pair, to the best of all partners.
        choices = np.where(sizes[labels] == 2, len(labels) - 1, k)
        levels = LEVEL / choices
        is_unclear = beyond_average < CLEAR_MEMBER
        is_stranger |= is_unclear & (r2 < critical_r2(levels, variables.n, freedom))
        # Between rare events, a few shared rows pass the normal law's test.
        passed = np.flatnonzero(is_unclear & ~is_stranger & (freedom == 1))
        passed = passed[np.argsort(r2[passed], kind="stable")[:MOST_TESTED]]
        spikiness = _spikiness_of_pairs(variables, passed, labels)
        is_stranger[passed] = p_value(np.sqrt(r2[passed]), variables.n, spikiness) > levels[passed]
        is_stranger &= r2 < 0.5  # With hardly more rows than levels, the average of chance is itself near 1.
    found = np.flatnonzero(is_stranger)
    found = found[np.argsort(r2[found], kind="stable")]
    return found, r2[found]
