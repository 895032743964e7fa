"""Whether variables are related more than by chance, and more than trivially. Arrays only.

The link between two variables is the sum of the squared correlations of their coded columns: r², the correlation
ratio, or Pillai's trace for two factors.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy.special import betaincinv, chdtrc

from clustcore.base.arrays import Floats, Ints, members_of, ratio
from clustcore.numerics.linalg import first_axes, leading_eigenpairs

LEVEL = 0.05
TRIVIAL_MEMBER = 0.04  # An R² with the other members below this, a correlation of 0.2, is none whatever the rows.
TRIVIAL_PAIR = 0.02  # Lower, since many weak pairs can add up to a component.
CLEAR_MEMBER = 0.2  # So much R² beyond what chance gives on average is not called nothing, however few the rows.
MOST_COLUMNS = 3000  # These two keep the comparison of all pairs to a fraction of a second.
MOST_PRODUCTS = 4e9


@dataclass
class Standardised:
    """p variables on n rows, as the vectors of their coded columns or, if ``is_matrix``, as their correlations.

    ``owner`` (columns,) is sorted, and gives each column's variable. ``known`` (p,) is each variable's share of rows
    with a value: filling the others shrinks an R² by that factor.
    """

    values: Floats
    is_matrix: bool
    owner: Ints
    known: Floats
    n: float
    # What `strangers` found for each cluster: most are the same from one k to the next.
    solved: dict[tuple[bytes, bool], Floats] = field(default_factory=dict)

    @property
    def freedom(self) -> Ints:
        """The dimensions of each variable: 1 for a number, and one fewer than its levels for a factor."""
        return np.maximum(np.bincount(self.owner) - 1, 1)


def _beta_shapes(first: Ints, second: Ints, n: float) -> tuple[Floats, Floats, Floats]:
    """By chance, the link of variables with these dimensions is a scale times a beta variable: scale and shapes."""
    scale = np.minimum(first, second).astype(float)
    cells = first * second
    return scale, cells / 2, np.maximum(scale * (n - 1) - cells, 1e-3) / 2


def compared_variables(variables: Standardised) -> Ints:
    """All the variables or, if comparing all pairs would be slow, some that are evenly spread."""
    width = len(variables.owner)
    depth = 1 if variables.is_matrix else variables.values.shape[1]
    most = min(MOST_COLUMNS, np.sqrt(MOST_PRODUCTS / depth))
    step = int(np.ceil(width / most))
    chosen = np.arange(0, len(variables.known), step)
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


def _beyond_chance(links: Floats, freedom: Ints, n: float) -> bool:
    """Whether the best of the ``links`` (m, m), or their sum, is too large for independent variables."""
    kinds, kind_of, counts = np.unique(freedom, return_inverse=True, return_counts=True)
    pairs = (np.outer(counts, counts) - np.diag(counts)) / 2
    scale, a, b = _beta_shapes(kinds[:, None], kinds, n)
    # The two tests share the level, and the pairs share that of the first.
    limits = scale * (1 - betaincinv(b, a, LEVEL / 2 / pairs.sum()))
    if any((links[kind_of == kind] > limits[kind, kind_of]).any() for kind in range(len(kinds))):
        return True
    # With few rows no single pair stands out, though many are related. Their sum is nearly a scaled chi-square.
    mean = (pairs * scale * a / (a + b)).sum()
    variance = (pairs * scale**2 * a * b / ((a + b) ** 2 * (a + b + 1))).sum()
    unit = variance / (2 * mean)
    return bool(chdtrc(mean / unit, links.sum() / 2 / unit) < LEVEL / 2)


def any_related(variables: Standardised, chosen: Ints) -> bool:
    """Whether the sorted ``chosen``, two or more, have links that are neither trivial nor chance."""
    links = _links(variables, chosen)
    known = variables.known[chosen]
    if ((links / known).max(axis=1) / known).max() < TRIVIAL_PAIR:
        return False
    return not np.isfinite(variables.n) or _beyond_chance(links, variables.freedom[chosen], variables.n)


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
        _, a, b = _beta_shapes(freedom, np.ones_like(freedom), variables.n)
        is_stranger |= (r2 < 1 - betaincinv(b, a, LEVEL / choices)) & (beyond_average < CLEAR_MEMBER)
        is_stranger &= r2 < 0.5  # With hardly more rows than levels, the average of chance is itself near 1.
    found = np.flatnonzero(is_stranger)
    found = found[np.argsort(r2[found], kind="stable")]
    return found, r2[found]
