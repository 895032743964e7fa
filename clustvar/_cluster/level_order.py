"""An unordered factor counts as ordered, in the order of its levels that best follows its relatives. Arrays only."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse, special

from clustcore.association.correlation import pair_moments
from clustcore.association.null_law import evidence, p_value_of_evidence, spikiness_of, spikiness_of_event
from clustcore.base.arrays import Floats, Ints, descending, fixed_sample, ratio, slices

MOST_LEVELS = 50  # The commonest levels of a factor are enough to find its relatives,
MOST_ROWS, LEAST_ROWS = 20_000, 2000  # and so are these rows: fewer, as far as
MOST_WORK = 2e10  # rows times pairs of columns would pass this.
RISK = 0.1  # That a factor without relatives is given one here. The search tests it again.


@dataclass(frozen=True)
class LevelOrder:
    """The (levels,) ``merits`` to rank a factor's levels by, and how much of its correlations that order has earned."""

    merits: Floats
    discount: float
    beyond_chance: bool


def discount(amount: Floats, freedom: Floats) -> Floats:
    """What to multiply a correlation by, from 0 to 1, if it was maximised over ``freedom`` dimensions.

    It then has the p-value of a plain correlation. ``amount`` is its evidence, and the two have one shape.
    """
    chance = p_value_of_evidence(amount, freedom)
    # Where the chance is too small for a double, the leading terms of the χ² tail give the same.
    far_out = amount - (freedom - 1) / 2 * (1 + np.log(np.maximum(2 * amount / freedom, 1.0)))
    plain = np.where(chance > 1e-300, special.gammainccinv(0.5, np.maximum(chance, 1e-300)), far_out)
    return np.sqrt(np.clip(ratio(plain, amount), 0.0, 1.0))


def by_relatives(table: Floats, spikiness: Floats, n_levels: Ints, weights: Floats | None) -> dict[int, LevelOrder]:
    """Order each factor's levels by the columns that it is associated with beyond chance.

    ``table`` (n, p) has normal scores, and the codes of the factors. ``n_levels`` (p,) is 0 but for those.
    """
    n, p = table.shape
    factors = np.flatnonzero(n_levels).tolist()
    common = {j: descending(np.bincount(table[table[:, j] >= 0, j].astype(np.intp)))[:MOST_LEVELS] for j in factors}
    # A factor becomes the indicators of its commonest levels, and any other variable stays one column.
    owner = np.repeat(np.arange(p), [len(common[j]) if j in common else 1 for j in range(p)])
    is_level = n_levels[owner] > 0
    rows = fixed_sample(n, int(np.clip(MOST_WORK / is_level.sum() / len(owner), LEAST_ROWS, MOST_ROWS)))
    weights = None if weights is None else weights[rows]
    columns = table[np.ix_(rows, owner)]
    codes = columns[:, is_level]
    columns[:, is_level] = np.where(np.isnan(codes), np.nan, codes == np.concatenate(list(common.values())))
    share = ratio(np.nansum(columns, axis=0), (~np.isnan(columns)).sum(axis=0)) * is_level
    spread = np.sqrt(share * (1 - share))
    spikiness = np.where(is_level, spikiness_of_event(share), spikiness[owner])
    # Covariances, not correlations, order the levels: a rare level must not outweigh all the others.
    scale = np.where(is_level, ratio(spread, np.sqrt(np.bincount(owner, share**2))[owner]), 1.0)
    freedom = np.maximum(np.bincount(owner, 1 - share), 1.0)

    orders = {j: LevelOrder(np.arange(n_levels[j], dtype=float), 0.0, False) for j in factors}
    for batch in slices(len(factors), 2**21 * len(factors) // (is_level.sum() * len(owner))):
        chosen = np.isin(owner, factors[batch])
        moments = pair_moments(columns[:, chosen], columns, weights=weights)
        by_pair = evidence(moments.correlations, moments.effective_count, np.outer(spikiness[chosen], spikiness))
        for j in factors[batch]:
            own = owner == j
            amount = np.bincount(owner, (1 - share[own]) @ by_pair[own[chosen]] * (1 - share) * ~own)  # Half a χ².
            relatives = p_value_of_evidence(amount, freedom[j] * freedom) * (p - 1) < RISK
            if relatives.any():
                covariances = (moments.correlations[own[chosen]] * np.outer(spread[own], scale))[:, relatives[owner]]
                merits = np.zeros(n_levels[j])
                merits[common[j]] = ratio(np.linalg.svd(covariances, full_matrices=False)[0][:, 0], share[own])
                orders[j] = LevelOrder(merits, discount(amount[relatives], freedom[j] * freedom[relatives]).max(), True)
    return orders


def by_groups(codes: Floats, n_levels: int, scores: Floats, weights: Floats | None) -> LevelOrder:
    """Order a factor's levels by their means on the best of (n, k) group ``scores``, which owe nothing to its codes."""
    rows = np.flatnonzero(~np.isnan(codes))
    shares = ~np.isnan(scores[rows]) * (1.0 if weights is None else weights[rows, None])
    shares = ratio(shares, shares.sum(axis=0))
    standard = np.nan_to_num(scores[rows] - np.nansum(shares * scores[rows], axis=0))
    standard = ratio(standard, np.sqrt((shares * standard**2).sum(axis=0)))
    cubes = shares * standard**2 * standard
    spikiness = spikiness_of(cubes.sum(axis=0), (cubes * standard).sum(axis=0))

    levels = sparse.csr_array(sparse.identity(n_levels))[codes[rows].astype(np.intp)].T
    level_shares = levels @ shares
    means = ratio(levels @ (shares * standard), level_shares)
    correlation_ratio = np.sqrt((level_shares * means**2).sum(axis=0))
    freedom = np.maximum(np.count_nonzero(level_shares, axis=0) - 1.0, 1.0)
    effective_rows = ratio(1, (shares**2).sum(axis=0)) - (freedom - 1) / 2  # Bartlett's correction.
    amount = evidence(correlation_ratio, effective_rows, spikiness_of_event(1 / (freedom + 1)) * spikiness)
    earned = discount(amount, freedom)
    best = int(np.argmax(amount * earned**2))
    beyond_chance = p_value_of_evidence(amount[best], freedom[best]) * scores.shape[1] < RISK / 10
    return LevelOrder(means[:, best], float(earned[best]), bool(beyond_chance))
