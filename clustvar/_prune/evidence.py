"""What the associations of given pairs rest on: the guards, applied to variables of any type. Arrays only."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from clustcore.association.significance import p_values
from clustcore.base.arrays import Bools, Floats, Ints, slices
from clustcore.numerics.mixed_coding import Mixed
from clustvar._prune import few_rows

CELLS = 2**18  # Of a stack of pairs.
EXACT = 1 - 1e-12
RISK = 0.01  # The probability that chance takes any unrelated pair through the test.
SMALL_OVERLAP = 30  # Fewer shared rows are a few, if they are also under half of those that a column has.
MOSTLY_CHANCE = 0.25  # A typical squared association of independent variables, above which it misleads.


@dataclass
class PairEvidence:
    """What the associations of m pairs rest on. All fields are (m,), and none depends on a threshold."""

    association: Floats  # What is left without a few rows, where the pair `leans` on them.
    leans: Bools  # Whether a few rows made much of the measured association, or held most of the weight.
    copy: Bools  # Whether the two are the same column in another coding, which needs no other evidence.
    shared: Floats  # The number of rows on which both are known.
    small_overlap: Bools  # Whether holes leave the pair only a few rows.
    rows: Floats  # Their effective number, with weights.
    level_gain: Floats  # How many times larger the levels make a chance association than that of two numbers.

    @property
    def mostly_chance(self) -> Bools:
        """Where independent variables with these levels and rows would be strongly associated."""
        return self.level_gain**2 > MOSTLY_CHANCE * (self.rows - 1)

    def beyond_chance(self, measured: Floats) -> Floats:
        """The (m,) associations without what their levels give by chance: the root of the adjusted R²."""
        chance = self.level_gain**2 / np.maximum(self.rows - 1, 1)
        unexplained = (1 - measured**2) / np.maximum(1 - chance, 1 - EXACT)
        return np.where(measured >= EXACT, measured, np.sqrt(np.maximum(1 - unexplained, 0)))

    def inflated(self, measured: Floats) -> Bools:
        """Where the levels make over half of the squared association, which no test of independence can see."""
        return 2 * self.beyond_chance(measured) ** 2 < measured**2


class Examiner:
    """Gathers the `PairEvidence` for pairs of the variables of a table."""

    def __init__(self, data: Mixed) -> None:
        self.data = data
        self.weights = np.ones(data.n) if data.weights is None else data.weights

    @cached_property
    def _shares(self) -> Floats:
        """For each variable, the share of its spread that a few rows hold; NaN for factors and columns with gaps."""
        shares = np.full(self.data.p, np.nan)
        complete = np.flatnonzero(self.data.moments.count == self.data.n)
        for run in slices(len(complete), max(CELLS // self.data.n, 1)):
            values = self.data.numbers.T[complete[run]]
            weights = np.broadcast_to(self.weights, values.shape)
            shares[complete[run]] = few_rows.share_of_few(few_rows.standardised(values, weights), weights)
        return shares

    def examine(self, a: Ints, b: Ints, measured: Floats) -> PairEvidence:
        """The evidence for the pairs ``(a[i], b[i])``, whose associations were ``measured``. All are (m,)."""
        count = len(a)
        evidence = PairEvidence(
            association=measured.copy(),
            leans=np.zeros(count, dtype=bool),
            copy=np.zeros(count, dtype=bool),
            shared=np.full(count, float(self.data.n)),
            small_overlap=np.zeros(count, dtype=bool),
            rows=np.full(count, float(self.data.effective_n)),
            level_gain=np.ones(count),
        )
        numeric = np.maximum(a, b) < self.data.p1
        complete = ~np.isnan(self._shares[a] + self._shares[b])
        evidence.copy[:] = complete & (measured >= EXACT)
        doubtful = ~complete | few_rows.may_collapse(measured, self._shares[a], self._shares[b], evidence.rows)
        stacked = np.flatnonzero(numeric & doubtful)
        for run in slices(len(stacked), max(CELLS // self.data.n, 1)):
            self._numbers(a[stacked[run]], b[stacked[run]], stacked[run], evidence)
        for place in np.flatnonzero(~numeric).tolist():
            self._with_factor(min(a[place], b[place]), max(a[place], b[place]), place, evidence)
        return evidence

    def _numbers(self, a: Ints, b: Ints, places: Ints, evidence: PairEvidence) -> None:
        """Fill in the evidence at ``places`` for the numeric pairs ``(a[i], b[i])``. All are (m,)."""
        x = self.data.numbers.T[a]
        y = self.data.numbers.T[b]
        has_x = ~np.isnan(x)
        has_y = ~np.isnan(y)
        shared = has_x & has_y
        evidence.shared[places] = shared.sum(axis=1)
        evidence.small_overlap[places] = _small_overlap(has_x, has_y)
        weights = shared * self.weights
        for i in np.flatnonzero(evidence.association[places] >= EXACT):
            evidence.copy[places[i]] = _enough_for_a_copy(has_x[i], has_y[i])
        trusted, support = few_rows.without_few_rows(lambda pairs, _: (x[pairs], y[pairs]), weights)
        leans = (support != weights).any(axis=1)
        # A huge shared outlier also gives a correlation of 1, but then the other rows vary and disagree.
        for values in (x, y):
            varies = few_rows.standardised(values[leans], support[leans]).any(axis=1)
            evidence.copy[places[leans][varies]] = False
        evidence.leans[places] = leans
        evidence.association[places[leans]] = trusted[leans]
        evidence.rows[places] = few_rows.effective_rows(weights)

    def _column(self, j: int) -> tuple[Floats, Bools]:
        """A variable's values or level numbers, and where they are known."""
        if j < self.data.p1:
            return self.data.numbers[:, j], ~np.isnan(self.data.numbers[:, j])
        codes = self.data.codes[j - self.data.p1].astype(np.intp)
        return codes, codes >= 0

    def _with_factor(self, a: int, b: int, place: int, evidence: PairEvidence) -> None:
        """Fill in the evidence for one pair, of which ``b`` is a factor."""
        x, has_x = self._column(a)
        y, has_y = self._column(b)
        shared = has_x & has_y
        evidence.shared[place] = shared.sum()
        evidence.small_overlap[place] = _small_overlap(has_x, has_y)
        if not shared.any():
            evidence.rows[place] = 0
            return
        x = x[shared]
        y = y[shared]
        both_factors = a >= self.data.p1
        measured = evidence.association[[place]]
        if measured[0] >= EXACT and _is_recoding(x, y, both_factors) and _enough_for_a_copy(has_x, has_y):
            evidence.copy[place] = True
            return

        def scores(_: Ints, weights: Floats) -> tuple[Floats, Floats]:
            if both_factors:
                first, second = few_rows.canonical_scores(x, y, weights[0])
            else:
                first = few_rows.standardised(x[None], weights)[0]
                second = few_rows.level_means(y, first, weights[0])
            return first[None], second[None]

        # A level with one row fits that row whatever its value, so such rows are no evidence, however many they are.
        # Two factors have so many pairs of rare levels that some coincide, and each such pair hides the next.
        rare = np.bincount(y)[y] == 1
        if both_factors:
            rare = few_rows.in_rare_levels(x) | few_rows.in_rare_levels(y)
        weights = (self.weights[shared] * ~rare)[None]
        trusted, support = few_rows.without_few_rows(scores, weights)
        fell = few_rows.collapses(measured, trusted, evidence.shared[[place]])[0]
        evidence.leans[place] = fell or (support != weights).any()
        if evidence.leans[place]:
            evidence.association[place] = trusted[0]
        evidence.rows[place] = few_rows.effective_rows(self.weights[shared])
        # The first singular value of a random table grows with the sum of the roots of its sides.
        first_freedom = len(np.unique(x)) - 1 if both_factors else 1
        evidence.level_gain[place] = np.sqrt(first_freedom) + np.sqrt(len(np.unique(y)) - 1) - 1

    def tested(self, a: Ints, b: Ints, chosen: Bools, level: float) -> tuple[Bools, Floats]:
        """Which ``chosen`` pairs chance may explain, and their p-values: NaN for the others. All are (m,)."""
        p_value = np.full(len(a), np.nan)
        if chosen.any():
            p_value[chosen] = p_values(self.data, a[chosen], b[chosen])
        significant = p_value <= level  # A pair that cannot be tested is not.
        return chosen & ~significant, p_value

    def trusted_with(self, target: int, others: Ints, measured: Floats) -> Floats:
        """The associations (m,) with a target, less what a few rows give; 0 where chance gives much, and as much."""
        targets = np.full(len(others), target)
        evidence = self.examine(others, targets, measured)
        trusted = np.where(evidence.copy, measured, np.minimum(evidence.association, measured))
        doubtful = evidence.mostly_chance & ~evidence.copy
        inflated = doubtful & evidence.inflated(measured)
        trusted[inflated] = np.minimum(trusted, evidence.beyond_chance(measured))[inflated]
        by_chance, _ = self.tested(others, targets, doubtful, RISK / max(len(others), 1))
        return np.where(by_chance, 0.0, trusted)


def _small_overlap(has_x: Bools, has_y: Bools) -> Bools:
    """Whether holes leave a pair of columns (..., n) only a few rows."""
    shared = (has_x & has_y).sum(axis=-1)
    fuller = np.maximum(has_x.sum(axis=-1), has_y.sum(axis=-1))
    return (shared < SMALL_OVERLAP) & (2 * shared < fuller)


def _enough_for_a_copy(has_x: Bools, has_y: Bools) -> bool:
    """Whether two columns that agree are copies: they have the same gaps, or one is the other with more gaps."""
    shared = np.count_nonzero(has_x & has_y)
    fewer, more = sorted([np.count_nonzero(has_x), np.count_nonzero(has_y)])
    return bool(shared == more or (shared == fewer and 2 * shared >= more and shared >= 10))


def _is_recoding(x: Floats, codes: Ints, both_factors: bool) -> bool:
    """Whether values and levels match one to one. Any measurement matches an identifier, so numbers must repeat."""
    values, numbered = np.unique(x, return_inverse=True)
    cells = len(np.unique(codes * len(values) + numbered))
    return cells == len(values) == len(np.unique(codes)) and (both_factors or 2 * cells <= len(x))
