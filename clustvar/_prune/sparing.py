"""Which of the pairs that reach the threshold are spared, and why. Arrays only."""

import numpy as np

from clustcore.association.null_law import normal_p_value
from clustcore.base.arrays import Bools, Floats, Ints
from clustcore.numerics.mixed_coding import Mixed
from clustvar._prune import few_rows
from clustvar._prune.evidence import EXACT, RISK, Examiner

STILL_STRONG = 0.9  # If the other rows give this much, a few rows did not make the association, but only raised it.
FEWEST_TESTED = 6  # On fewer shared rows, whole numbers often lie on a line, which no test expects.
NUMEROUS = 2.3  # The gain of seven levels against numbers, or of four levels against four.
DOUBT = 0.05  # A drop is in doubt if chance would give one of the variable's pairs as much, this often.
MOST_LISTED = 100_000  # A short, wide table can have many millions of spared pairs.
SPARED = np.dtype(
    [("a", np.intp), ("b", np.intp), ("association", float), ("few_rows", bool), ("without", float), ("chance", float)]
)


class Sparing:
    """Judges the strong pairs of one table, a batch at a time, and lists those that it spares.

    It is not told the threshold, so a pair gets the same verdict at every threshold that it reaches.
    """

    def __init__(self, data: Mixed) -> None:
        self._examiner = Examiner(data)
        self._level = RISK / max(data.p * (data.p - 1) // 2, 1)  # Bonferroni's, for all the pairs.
        self.n_spared = 0
        self.listed = np.empty(0, dtype=SPARED)

    def spares(self, a: Ints, b: Ints, measured: Floats) -> Bools:
        """Which of the pairs ``(a[i], b[i])`` a few rows or numerous levels explain. All are (m,)."""
        evidence = self._examiner.examine(a, b, measured)
        collapsed = few_rows.collapses(measured, evidence.association, evidence.shared)
        fallen = collapsed & (evidence.association < STILL_STRONG) & ~evidence.copy
        numerous = (evidence.level_gain > NUMEROUS) | ((evidence.level_gain > 1) & evidence.mostly_chance)
        too_few = evidence.small_overlap & (evidence.shared < FEWEST_TESTED) & ~evidence.copy
        needs_test = (numerous | evidence.small_overlap) & ~fallen & ~too_few & ~evidence.copy
        by_chance, p_value = self._examiner.tested(a, b, needs_test, self._level)
        spared = fallen | too_few | by_chance | (numerous & evidence.inflated(measured))
        if spared.any():
            left = np.where(fallen, evidence.association, np.nan)
            columns = [a, b, measured, fallen | evidence.small_overlap, left, p_value]
            self._list(np.rec.fromarrays([column[spared] for column in columns], dtype=SPARED))
        return spared

    def _list(self, found: np.ndarray) -> None:
        self.n_spared += len(found)
        if len(self.listed) == MOST_LISTED:
            found = found[found["association"] > self.listed["association"][-1]]
        listed = np.concatenate([self.listed, found])
        self.listed = listed[np.argsort(-listed["association"].round(11), kind="stable")[:MOST_LISTED]]

    def in_doubt(self, a: Ints, b: Ints, measured: Floats) -> Bools:
        """Which of the pairs ``(a[i], b[i])`` have too few rows to tell their association from chance. All are (m,)."""
        data = self._examiner.data
        known = data.known()
        rows = np.array([few_rows.effective_rows(self._examiner.weights[known[i] & known[j]]) for i, j in zip(a, b)])
        inexact = measured < EXACT
        numeric = np.maximum(a, b) < data.p1
        level = DOUBT / (data.p - 1)
        doubtful, _ = self._examiner.tested(a, b, inexact & ~numeric, level)
        significant = normal_p_value(measured[numeric] ** 2, rows[numeric]) <= level
        doubtful[numeric] = inexact[numeric] & ~significant
        return doubtful
