"""How the results of `varclus` describe themselves; see `clustcore.results.view`."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats, Ints, own
from clustcore.numerics.cohesion import gain_in_cohesion
from clustcore.numerics.linalg import as_correlations, factor_symmetric
from clustcore.numerics.mixed_coding import Mixed
from clustcore.numerics.threads import one_thread
from clustcore.results.missing import Handling, MissingValues, worst_first
from clustcore.results.view import Vectors, View, describes, signs_of
from clustvar._varclus.divide import one_more
from clustvar._varclus.level import VarClusLevel
from clustvar._varclus.result import VarClusResult
from clustvar._varclus.space import r_squared


@describes(VarClusLevel)
class LevelView(View):
    for_tree = "This is one level: pass the whole result of varclus, run with hierarchy=True."
    handling = Handling.ROWS_DROPPED

    def __init__(self, result: VarClusLevel) -> None:
        self.result, self.source, self.most = result, result._source, result.k
        source = self.source
        self.names, self.signed = source.names, not source.space.mixed
        self.rows = None if source.coding is None else source.coding.rows
        self.n = (source.n or np.inf) if source.sample is None else source.sample.effective_n
        if source.sample is not None:
            self.weighted = not np.isclose(self.n, source.sample.kept.sum(), rtol=1e-9)

    def count(self, k: Any) -> int:
        return self.result._at(k).k

    def labels(self, k: int) -> Ints:
        return self.result._at(k)._level.labels

    def r2(self, k: int) -> Floats:
        return r_squared(self.source.space, self.result._at(k)._covariances())

    def signs(self, k: int) -> Ints:
        space = self.source.space
        covariances = space.by_variable(self.result._at(k)._covariances())
        return signs_of(own(covariances, self.labels(k)) / np.sqrt(space.variances), space.widths == 1)

    def scores(self, k: int) -> pd.DataFrame | None:
        return self.result._at(k).scores

    def data(self) -> Mixed | None:
        return None if self.source.coding is None else self.source.coding.mixed

    def missing(self) -> MissingValues | None:
        used = self.source.sample
        if used is None:
            return None
        gaps = used.gaps or {}  # Old pickles know how many rows were incomplete, but not in which columns.
        names = pd.Index(list(gaps), dtype=object, tupleize_cols=False)
        counts = pd.Series(list(gaps.values()), index=names, dtype=np.intp)
        return MissingValues(self.handling, worst_first(counts), len(used.kept), int(used.kept.sum()), used.incomplete)

    def vectors(self) -> Vectors:
        if (mixed := self.data()) is not None:
            return Vectors(mixed.vectors, mixed.owner)
        vectors, shift = factor_symmetric(self.correlations())
        return Vectors(vectors, self.source.space.owner, shift)

    def correlations(self) -> Floats:
        everything = np.arange(len(self.names))
        if (mixed := self.data()) is not None and not self.signed:
            return np.sqrt(mixed.similarities(everything, everything))
        return as_correlations(self.source.space.block(everything, everything))

    def variances(self) -> Floats:
        return self.source.space.variances

    def explained(self, k: int, r2_own: Floats) -> Floats:
        # What a centroid explains is not a sum of R², so each member gets the proportion of its cluster.
        level = self.result._at(k)._level
        return (level.explained / level.variation)[level.labels] * self.variances()

    def places(self) -> Ints:
        return np.argsort(self.source.order)

    def leaves(self) -> Ints:
        return self.places()


@describes(VarClusResult)
class LevelsView(LevelView):
    result: VarClusResult
    for_tree = "Its levels need not nest: run varclus with hierarchy=True, or read v[k].cluster."

    def __init__(self, result: VarClusResult) -> None:
        super().__init__(result)
        self.tree, rules = result.tree, result._rules
        if result.k == rules.maxclusters:
            self.for_more = "raise maxclusters"
        else:
            self.for_more = "raise proportion" if rules.maxeigen is None else "lower maxeigen"

    @cached_property
    def _totals(self) -> list[float]:
        if (first := self.result.levels[0]) > 1:
            raise ValueError(
                f"Choosing needs every level from 1 cluster on, but these start at {first}. "
                "Run varclus without minclusters and initial, or read .history."
            )
        return [self.result[k].total for k in self.result.levels]

    def losses(self) -> Floats:
        totals = self._totals
        with one_thread():  # The last level is judged, like the others, by what one more split would gain.
            beyond = one_more(self.source.space, self.result._level, self.result._rules)
        return np.diff([*totals, *(level.explained.sum() for level in beyond)])

    def cohesion(self, k: int) -> float:
        return gain_in_cohesion(self._totals[k - 1], self._totals[0], self.source.space.variances.sum())
