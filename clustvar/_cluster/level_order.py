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
CELLS = 2**21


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


class _Expanded:
    """A table of d columns, in which each unordered factor is the indicators of its commonest levels."""

    def __init__(self, table: Floats, spikiness: Floats, common: dict[int, Ints]) -> None:
        parts = [table[:, [j]] for j in range(table.shape[1])]
        for j, levels in common.items():
            parts[j] = np.where(np.isnan(parts[j]), np.nan, parts[j] == levels)
        self.columns = np.hstack(parts)
        widths = np.array([part.shape[1] for part in parts])
        self.starts = np.cumsum(widths) - widths
        self.owner = np.repeat(np.arange(len(parts)), widths)
        is_level = np.isin(self.owner, list(common))
        self.share = ratio(np.nansum(self.columns, axis=0), (~np.isnan(self.columns)).sum(axis=0)) * is_level
        variance = self.share * (1 - self.share)
        self.spikiness = np.where(is_level, spikiness_of_event(self.share), spikiness[self.owner])
        # Covariances, not correlations, order the levels: a rare level must not outweigh all the others.
        usual_share = np.add.reduceat(self.share**2, self.starts)[self.owner]
        self.scale = np.where(is_level, np.sqrt(ratio(variance, usual_share)), 1.0)

    def per_variable(self, values: Floats) -> Floats:
        """Sums over each variable's columns, along the last axis, weighted so that they make Pearson's χ²."""
        return np.add.reduceat(values * (1 - self.share), self.starts, axis=-1)


def by_relatives(table: Floats, spikiness: Floats, n_levels: Ints, weights: Floats | None) -> dict[int, LevelOrder]:
    """Order each factor's levels by the columns that it is associated with beyond chance.

    ``table`` (n, p) has normal scores, and the codes of the factors. ``n_levels`` (p,) is 0 but for those.
    """
    n, p = table.shape
    common = {}
    for j in np.flatnonzero(n_levels).tolist():
        codes = table[:, j]
        common[j] = descending(np.bincount(codes[~np.isnan(codes)].astype(np.intp)).astype(float))[:MOST_LEVELS]
    n_indicators = sum(map(len, common.values()))
    n_rows = int(np.clip(MOST_WORK / (n_indicators * (n_indicators + p)), LEAST_ROWS, MOST_ROWS))
    rows = fixed_sample(n, n_rows)
    expanded = _Expanded(table[rows], spikiness, common)
    freedom = np.maximum(expanded.per_variable(np.ones(len(expanded.owner))), 1.0)

    orders = {}
    factors = np.array(list(common))
    for batch in slices(len(factors), CELLS * len(factors) // (n_indicators * len(expanded.owner))):
        chosen = np.flatnonzero(np.isin(expanded.owner, factors[batch]))
        moments = pair_moments(
            expanded.columns[:, chosen], expanded.columns, weights=None if weights is None else weights[rows]
        )
        correlations = moments.correlations
        spikes = np.outer(expanded.spikiness[chosen], expanded.spikiness)
        by_level = expanded.per_variable(evidence(correlations, moments.effective_count, spikes))
        for j in factors[batch].tolist():
            own = expanded.owner[chosen] == j
            share = expanded.share[chosen[own]]
            amount = (1 - share) @ by_level[own]
            amount[j] = 0.0
            relatives = p_value_of_evidence(amount, freedom[j] * freedom) * (p - 1) < RISK
            merits = np.zeros(n_levels[j])
            if not relatives.any():
                orders[j] = LevelOrder(np.arange(n_levels[j], dtype=float), 0.0, False)
                continue
            theirs = relatives[expanded.owner]
            covariances = correlations[own][:, theirs] * np.outer(np.sqrt(share * (1 - share)), expanded.scale[theirs])
            merits[common[j]] = ratio(np.linalg.svd(covariances, full_matrices=False)[0][:, 0], share)
            earned = discount(amount[relatives], (freedom[j] * freedom)[relatives]).max()
            orders[j] = LevelOrder(merits, float(earned), True)
    return orders


def by_groups(codes: Floats, n_levels: int, scores: Floats, weights: Floats | None) -> LevelOrder:
    """Order one factor's levels by their means on the group score that they explain best.

    ``codes`` are (n,), and ``scores`` (n, k) owe nothing to this factor. Both have NaN for holes.
    """
    rows = np.flatnonzero(~np.isnan(codes))
    known = ~np.isnan(scores[rows])
    mass = known * (1.0 if weights is None else weights[rows, None])
    filled = np.nan_to_num(scores[rows])
    total = mass.sum(axis=0)
    centred = filled - ratio((mass * filled).sum(axis=0), total)
    variance = ratio((mass * centred**2).sum(axis=0), total)
    skewness = ratio((mass * centred**2 * centred).sum(axis=0), total * variance**1.5)
    kurtosis = ratio((mass * np.square(centred**2)).sum(axis=0), total * variance**2)
    spikiness = spikiness_of(skewness, kurtosis)

    levels = sparse.csr_array(
        (np.ones(len(rows)), (codes[rows].astype(np.intp), np.arange(len(rows)))), (n_levels, len(rows))
    )
    level_mass = levels @ mass
    means = ratio(levels @ (mass * centred), level_mass)
    explained = ratio((level_mass * means**2).sum(axis=0), total * variance)
    freedom = np.maximum(np.count_nonzero(level_mass, axis=0) - 1.0, 1.0)
    effective_rows = ratio(total**2, (mass**2).sum(axis=0)) - (freedom - 1) / 2  # Bartlett's correction.
    amount = evidence(np.sqrt(explained), effective_rows, spikiness_of_event(1 / (freedom + 1)) * spikiness)
    earned = discount(amount, freedom)
    best = int(np.argmax(amount * earned**2))
    beyond_chance = p_value_of_evidence(amount[best], freedom[best]) * scores.shape[1] < RISK / 10
    return LevelOrder(means[:, best], float(earned[best]), bool(beyond_chance))
