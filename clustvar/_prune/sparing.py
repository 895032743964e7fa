"""Which of the pairs that reach the threshold are spared, and why. Arrays only."""

import numpy as np

from clustcore.base.arrays import Bools, Floats, Ints
from clustcore.numerics.mixed_coding import Mixed
from clustvar._prune.chance import RISK, tolerated_chance
from clustvar._prune.evidence import Examiner

# Two numeric columns with so many rows, in a table with at most so many columns per row, go by the threshold alone.
ORDINARY_ROWS = 30
ORDINARY_WIDTH = 2
MOST_LISTED = 100_000  # A short, wide table can have many millions of spared pairs.
SPARED = np.dtype(
    [("a", np.intp), ("b", np.intp), ("association", float), ("few_rows", bool), ("without", float), ("chance", float)]
)


class Sparing:
    """Judges the strong pairs of one table, a batch at a time, and lists those that it spares.

    How much chance is tolerated depends on the number of pairs that pass, which is known only at the end. So the
    first round is as tolerant as any can be, and `tighten` says whether that let a pair through wrongly.
    """

    def __init__(self, data: Mixed, threshold: float) -> None:
        self._examiner = Examiner(data)
        self._threshold = threshold
        self._n_variables = data.p
        self._n_numeric = data.p1
        self._ordinary_rows = max(ORDINARY_ROWS, data.p / ORDINARY_WIDTH)
        self._n_pairs = data.p * (data.p - 1) // 2
        self._start(tolerated_chance(self._n_pairs, data.p))

    def _start(self, tolerated: float) -> None:
        self._tolerated = tolerated
        self._worst_tolerated = 0.0
        self._n_strong = 0
        self.n_spared = 0
        self.listed = np.empty(0, dtype=SPARED)

    def tighten(self) -> bool:
        """After all the strong pairs were judged: whether they must be judged again, now that they are counted."""
        tolerated = tolerated_chance(self._n_strong, self._n_variables)
        if self._worst_tolerated <= tolerated:
            return False
        self._start(tolerated)
        return True

    def spares(self, a: Ints, b: Ints, measured: Floats) -> Bools:
        """Which of the pairs ``(a[i], b[i])`` chance or a few rows explain. All are (m,)."""
        evidence = self._examiner.examine(a, b, measured)
        fallen = evidence.leans & ~evidence.copy & (evidence.association < self._threshold - 1e-12)
        own_chance = np.full(len(a), np.nan)
        numeric = np.maximum(a, b) < self._n_numeric
        ordinary = numeric & ~evidence.leans & (evidence.rows > self._ordinary_rows - 1e-9)
        tested = np.flatnonzero(~fallen & ~evidence.copy & ~ordinary)
        own_chance[tested] = evidence.chance_of(evidence.association[tested], tested)
        unproven = np.flatnonzero(own_chance * self._n_pairs > RISK)
        reach = np.maximum(evidence.chance_of(self._threshold, unproven), own_chance[unproven])
        tolerated = reach <= self._tolerated
        self._worst_tolerated = reach[tolerated].max(initial=self._worst_tolerated)
        spared = fallen.copy()
        spared[unproven[~tolerated]] = True

        self._n_strong += int(np.count_nonzero(~spared))
        if not spared.any():
            return spared
        self.n_spared += int(np.count_nonzero(spared))
        columns = [a, b, measured, fallen, np.where(fallen, evidence.association, np.nan), own_chance]
        found = np.rec.fromarrays([column[spared] for column in columns], dtype=SPARED)
        if len(self.listed) == MOST_LISTED:
            found = found[found["association"] > self.listed["association"][-1]]
        listed = np.concatenate([self.listed, found])
        self.listed = listed[np.argsort(-listed["association"].round(11), kind="stable")[:MOST_LISTED]]
        return spared
