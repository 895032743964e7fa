"""How the results of every form of CLV describe themselves; see `clustcore.results.view`."""

from typing import Any

import numpy as np
import pandas as pd

from clustcore.association.correlation import pair_moments
from clustcore.base.advice import Wording
from clustcore.base.arrays import Bools, Floats, Ints, own
from clustcore.numerics.cohesion import gain_in_cohesion
from clustcore.numerics.linalg import unit
from clustcore.numerics.mixed_coding import Mixed
from clustcore.numerics.resampling import Resampler
from clustcore.results.missing import Handling
from clustcore.results.view import Vectors, View, describes, signs_of
from clustcore.tables.matching import Axis
from clustvarlv._boot import StudyResampler, resample
from clustvarlv._hierarchical import Hierarchical
from clustvarlv._results import CLVKmeans, LCLVPartition, Partition, StudyTree
from clustvarlv._threeway.results import CLV3WPartition, CLV3WTree

NOISE_CLUSTER = 'CLV_kmeans with strategy="kplusone" sets such variables aside.'
WITHOUT_THEM = "Try more clusters, or leave such variables out."


class _OfPartitions(View):
    """A result that has one partition, or a tree and its consolidated cuts."""

    consolidates = True

    def __init__(self, result: Any) -> None:
        self.result = result
        if isinstance(result, Hierarchical):
            self.tree, self.most = result._tree, len(result._solutions)
        else:
            self.most = result._k

    def count(self, k: Any) -> int:
        return int(self.result._partition(k)._k)

    def labels(self, k: int) -> Ints:
        return self.result._partition(k)._solution.labels

    def r2(self, k: int) -> Floats:
        return self.result._partition(k)._correlations ** 2

    def signs(self, k: int) -> Ints:
        labels = self.labels(k)
        return signs_of(own(self.result._partition(k)._correlations, labels), labels < k)

    def opposed(self, k: int) -> Bools | bool:
        return not self.directional and self.result._partition(k)._correlations < 0

    def scores(self, k: int) -> pd.DataFrame:
        partition = self.result._partition(k)
        return partition.compt if isinstance(partition, LCLVPartition) else partition.comp

    def losses(self) -> Floats | None:
        # Not the tree's heights, which CLV3W can cumulate.
        return None if self.tree is None else self.result.tabres.iloc[::-1, 3].to_numpy()

    def cohesion(self, k: int) -> float:
        solutions = self.result._solutions
        return gain_in_cohesion(solutions[k].total, solutions[1].total, self.result._initial)


@describes(Partition, StudyTree)
class StudyView(_OfPartitions):
    for_more = Wording("raise nmax", "raise --nmax")
    handling = Handling.FITTED

    def __init__(self, result: Partition | StudyTree) -> None:
        super().__init__(result)
        study = result._study
        self.names, self.rows, self.n = study.names, study.row_axis, len(study.rows)
        self.tables, self.directional = study.tables, study.tables.directional
        self.rows_by_design = len(self.names) > self.n  # As in a panel: a few products, rated many times.
        if self.tables.Xr is not None or self.tables.Xu is not None:  # These allow no strategy.
            self.for_weak = WITHOUT_THEM
        elif isinstance(result, CLVKmeans) and result.param.strategy == "kplusone":
            self.for_weak = "A higher rho sets more variables aside."
        elif not self.directional:
            self.for_weak = Wording(NOISE_CLUSTER, f"In Python, {NOISE_CLUSTER}")

    def data(self) -> Mixed:
        values = self.tables.X.values
        return Mixed(values, np.empty((0, len(values)), dtype=np.int16), np.empty(0, dtype=np.intp))

    def vectors(self) -> Vectors | None:
        plain = self.tables.Xr is None and self.tables.Xu is None
        return Vectors(unit(self.tables.method.vectors), np.arange(len(self.names))) if plain else None

    def variances(self) -> Floats:
        return self.tables.method.sd**2

    def correlations(self) -> Floats:
        return pair_moments(self.tables.X.values).correlations

    def stability(self, kmax: int, B: int, seed: int | None, n_jobs: int | None) -> Floats:
        return resample(self.result, True, B, kmax, seed, n_jobs).ARI.mean(axis=1).to_numpy()

    def resampler(self) -> Resampler | None:
        return None if self.tree is None else StudyResampler(self.result._study)


@describes(CLV3WPartition, CLV3WTree)
class ThreeWayView(_OfPartitions):
    for_more = "raise gmax"
    for_weak = WITHOUT_THEM
    rows_by_design = True

    def __init__(self, result: CLV3WPartition | CLV3WTree) -> None:
        super().__init__(result)
        rows, self.names, _ = result._cube.modes
        self.rows, self.n = Axis(rows), len(rows)
        self.values_per_row = result._cube.values.shape[2]
        self.directional = not result._partition(self.most)._solution.non_negative

    def variances(self) -> Floats:
        return (self.result._cube.values**2).sum(axis=(0, 2))

    def correlations(self) -> Floats:
        slices = self.result._cube.values.swapaxes(0, 1).reshape(len(self.names), -1)
        return pair_moments(slices.T).correlations

    def explained(self, k: int, r2_own: Floats) -> Floats:
        solution = self.result._partition(k)._solution
        scores, weights = unit(solution.scores)[solution.labels], unit(solution.weights)[solution.labels]
        fitted = np.einsum("npq,pn,pq->p", self.result._cube.values, scores, weights)
        return (np.maximum(fitted, 0.0) if solution.non_negative else fitted) ** 2
