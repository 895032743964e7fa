"""One criterion for a table in which only some variables have holes. Arrays only."""

import numpy as np

from clustcore.base.arrays import Bools, Floats, Ints
from clustcore.engines.criterion import Criterion
from clustcore.engines.general_criteria import MemberCriterion


class PartlyBounded(Criterion):
    """Pairs of clusters whose leaves are all ``complete`` go to ``bounded``; ``general`` solves every other pair."""

    def __init__(self, bounded: Criterion, general: MemberCriterion, complete: Bools) -> None:
        self.leaves, self.bounded, self.general = general.leaves, bounded, general
        self.complete = np.resize(complete, 2 * self.leaves - 1)

    def _both(self, a: Ints, b: Ints) -> Bools:
        return self.complete[a] & self.complete[b]

    def bounds(self, rows: Ints, columns: Ints) -> Floats:
        bounds, down, across = super().bounds(rows, columns), self.complete[rows], self.complete[columns]
        if down.any() and across.any():
            inner = self.bounded.bounds(rows[down], columns[across])
            bounds[np.ix_(down, across)] = inner.astype(float) * self.bounded.unit
        return bounds

    def ceilings(self, a: Ints, b: Ints) -> Floats:
        return self.bounded.ceilings(a, b) * self.bounded.unit

    def tighten(self, a: Ints, b: Ints, bounds: Floats) -> Floats:
        tighter, unit = bounds.copy(), self.bounded.unit
        if (both := self._both(a, b)).any():
            tighter[both] = self.bounded.tighten(a[both], b[both], bounds[both] / unit) * unit
        return tighter

    def costs(self, a: Ints, b: Ints) -> Floats:
        costs, both = np.empty(len(a)), self._both(a, b)
        for chosen, criterion in ((both, self.bounded), (~both, self.general)):
            if chosen.any():
                costs[chosen] = criterion.costs(a[chosen], b[chosen]) * criterion.unit
        return costs

    def merge(self, a: Ints, b: Ints, into: Ints, costs: Floats) -> None:
        self.complete[into] = both = self._both(a, b)
        self.general.merge(a, b, into, costs)
        if both.any():
            self.bounded.merge(a[both], b[both], into[both], costs[both] / self.bounded.unit)
