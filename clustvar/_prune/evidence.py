"""What the associations of given pairs rest on: the guards, applied to variables of any type. Arrays only."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from clustcore.base.arrays import Bools, Floats, Ints, slices
from clustcore.numerics.mixed_coding import Mixed
from clustvar._prune import few_rows
from clustvar._prune.chance import RISK, by_chance, same_table_by_chance

CELLS = 2**18  # Of a stack of pairs.
EXACT = 1 - 1e-12
SHORT = 30  # With more rows, a perfect match by chance needs a rare value, and so rests on a few rows.
MOSTLY_CHANCE = 0.25  # The squared association with a target that chance gives on average, above which it misleads.


@dataclass
class PairEvidence:
    """For each of m pairs, the ``association`` that is left on the effective number of ``rows`` that can be trusted."""

    association: Floats
    rows: Floats
    freedom: Floats  # (2, m), as `by_chance` takes it.
    leans: Bools  # Whether a few rows made much of the measured association.
    copy: Bools  # Whether the two are the same column in another coding, which needs no other evidence.
    least_chance: Floats  # A floor under the probability, for short columns with ties.

    def chance_of(self, association: Floats | float, pairs: Ints) -> Floats:
        """The probability that independent variables shaped like these pairs reach an association."""
        probability = by_chance(association, self.rows[pairs], self.freedom[:, pairs])
        return np.maximum(probability, self.least_chance[pairs])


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
        rows = np.full(count, float(self.data.effective_n))
        evidence = PairEvidence(
            association=measured.copy(),
            rows=rows,
            freedom=np.ones((2, count)),
            leans=np.zeros(count, dtype=bool),
            copy=np.zeros(count, dtype=bool),
            least_chance=np.zeros(count),
        )
        numeric = np.maximum(a, b) < self.data.p1
        complete = ~np.isnan(self._shares[a] + self._shares[b])
        evidence.copy[:] = complete & (measured >= EXACT)
        doubtful = ~complete | few_rows.may_collapse(measured, self._shares[a], self._shares[b], rows)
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
        shared = ~np.isnan(x) & ~np.isnan(y)
        weights = shared * self.weights
        for i in np.flatnonzero(evidence.association[places] >= EXACT):
            evidence.copy[places[i]] = _enough_for_a_copy(~np.isnan(x[i]), ~np.isnan(y[i]))
            if shared[i].sum() <= SHORT:
                evidence.least_chance[places[i]] = same_table_by_chance(x[i, shared[i]], y[i, shared[i]])
        trusted, support = few_rows.without_few_rows(lambda pairs, _: (x[pairs], y[pairs]), weights)
        leans = (support != weights).any(axis=1)
        # A huge shared outlier also gives a correlation of 1, but then the other rows vary and disagree.
        for values in (x, y):
            varies = few_rows.standardised(values[leans], support[leans]).any(axis=1)
            evidence.copy[places[leans][varies]] = False
        evidence.leans[places] = leans
        evidence.association[places[leans]] = trusted[leans]
        evidence.rows[places] = few_rows.effective_rows(support)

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
        used = support[0] > 0
        evidence.rows[place] = few_rows.effective_rows(support)[0]
        fell = few_rows.collapses(measured, trusted, np.array([len(x)]))[0]
        evidence.leans[place] = fell or (support != weights).any()
        if evidence.leans[place] or rare.any():
            evidence.association[place] = trusted[0]
        for side, codes in enumerate([x, y] if both_factors else [y]):
            evidence.freedom[side, place] = np.count_nonzero(np.bincount(codes[used])) - 1
        if trusted[0] >= EXACT and used.sum() <= SHORT:
            evidence.least_chance[place] = same_table_by_chance(x[used], y[used])

    def trusted_with(self, target: int, others: Ints, measured: Floats) -> Floats:
        """The associations (m,) with a target, less what a few rows give; 0 where chance gives much, and as much."""
        evidence = self.examine(others, np.full(len(others), target), measured)
        trusted = np.where(evidence.leans & ~evidence.copy, np.minimum(evidence.association, measured), measured)
        # Chance gives an association of about this, over the root of one less than the number of rows.
        reach = np.sqrt(evidence.freedom.clip(0)).sum(axis=0) - 1
        thin = reach > np.sqrt(MOSTLY_CHANCE * (evidence.rows - 1).clip(0))
        likely = evidence.chance_of(evidence.association, np.arange(len(others))) * len(others) > RISK
        return np.where(thin & likely & ~evidence.copy, 0.0, trusted)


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
