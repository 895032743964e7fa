"""How the results of ClustOfVar describe themselves; see `clustcore.results.view`."""

from abc import abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats, Ints, members_of
from clustcore.base.checks import check_comparisons, check_count, same_k
from clustcore.numerics.cohesion import gain_in_cohesion
from clustcore.numerics.linalg import as_correlations, factor_symmetric, first_values, unit
from clustcore.numerics.mixed_coding import Mixed
from clustcore.numerics.resampling import Resampler
from clustcore.numerics.stacks import sums_by_cluster
from clustcore.numerics.threads import one_thread
from clustcore.results.view import Vectors, View, describes, signs_of
from clustcore.tables.coding import Coding
from clustofvar._hierarchy import HClustVar, VariableTree, cutreevar
from clustofvar._matrix_partition import MatrixClustVar, first_components, structure
from clustofvar._partition import ClustVar, _first_component
from clustofvar._stability import TreeResampler, stability


class _OfRows(View):
    """What the results that keep their data share."""

    def __init__(self, coding: Coding) -> None:
        self.mixed = coding.mixed
        self.names = coding.names
        self.rows = coding.rows
        self.n = coding.mixed.effective_n
        self.weighted = coding.mixed.weights is not None
        self.signed = not coding.levels

    @abstractmethod
    def partition(self, k: int) -> ClustVar:
        """The result for k clusters."""

    def weights(self, k: int) -> Floats:
        """The weight (coded columns,) of each coded column in its cluster's component."""
        return self.partition(k)._weights

    def r2(self, k: int) -> Floats:
        mixed = self.mixed
        check_comparisons(len(mixed.owner), k, "k")
        axes = unit(sums_by_cluster(mixed.vectors * self.weights(k)[:, None], self.labels(k)[mixed.owner], k))
        return mixed.by_variable((mixed.vectors @ axes.T) ** 2)

    def signs(self, k: int) -> Ints:
        # In a principal component, a variable's weight has the sign of its correlation.
        weights = self.weights(k)[self.mixed.first_column]
        return signs_of(weights, np.arange(self.mixed.p) < self.mixed.p1)

    def scores(self, k: int) -> pd.DataFrame:
        return self.partition(k).scores

    def data(self) -> Mixed:
        return self.mixed

    def vectors(self) -> Vectors:
        return Vectors(self.mixed.vectors, self.mixed.owner)

    def correlations(self) -> Floats:
        mixed, everything = self.mixed, np.arange(self.mixed.p)
        return mixed.vectors @ mixed.vectors.T if self.signed else np.sqrt(mixed.similarities(everything, everything))


class _OfTree(View):
    """What the trees share."""

    tree: VariableTree

    @abstractmethod
    def extremes(self) -> tuple[float, float]:
        """The homogeneity of all the variables together, and of all apart."""

    @cached_property
    def _extremes(self) -> tuple[float, float]:
        return self.extremes()

    def count(self, k: Any) -> int:
        return check_count(k, "k", high=self.most)

    def labels(self, k: int) -> Ints:
        return self.tree._variable_labels(k)

    def leaves(self) -> Ints:
        return self.tree.init.to_numpy() - 1

    def cohesion(self, k: int) -> float:
        together, apart = self._extremes
        return gain_in_cohesion(together + self.tree.height[self.most - k :].sum(), together, apart)


class _OfPartition(View):
    """What the single partitions share."""

    result: ClustVar

    def count(self, k: Any) -> int:
        same_k(k, self.most, "k")
        return self.most

    def labels(self, k: int) -> Ints:
        return self.result._labels


@describes(ClustVar)
class PartitionView(_OfPartition, _OfRows):
    def __init__(self, result: ClustVar) -> None:
        super().__init__(result._coding)
        self.result, self.most = result, result.k

    def partition(self, k: int) -> ClustVar:
        return self.result


@describes(HClustVar)
class TreeView(_OfTree, _OfRows):
    tree: HClustVar

    def __init__(self, tree: HClustVar) -> None:
        super().__init__(tree._coding)
        self.tree, self.most = tree, tree.n_leaves
        self._solved: dict[bytes, Floats] = {}  # Most clusters are the same from one k to the next.

    def partition(self, k: int) -> ClustVar:
        return cutreevar(self.tree, k)

    def weights(self, k: int) -> Floats:
        weights = np.empty(len(self.mixed.owner))
        with one_thread():
            for columns in members_of(self.labels(k)[self.mixed.owner], k):
                key = columns.tobytes()
                if key not in self._solved:
                    _, self._solved[key] = _first_component(self.mixed, columns)
                weights[columns] = self._solved[key]
        return weights

    def extremes(self) -> tuple[float, float]:
        return first_values(self.mixed.vectors[None])[0], self.mixed.p

    def stability(self, kmax: int, B: int, seed: int | None, n_jobs: int | None) -> Floats:
        return stability(self.tree, B, graph=False, nmax=kmax, seed=seed, n_jobs=n_jobs).meanCR.to_numpy()

    def resampler(self) -> Resampler:
        return TreeResampler(self.mixed, self.leaves(), self.names.to_numpy())


class _OfMatrix(View):
    """What the results of a matrix share. The matrix need not be positive definite."""

    matrix: Floats

    def r2(self, k: int) -> Floats:
        labels = self.labels(k)
        return structure(self.matrix, labels, *first_components(self.matrix, labels, k)) ** 2

    def signs(self, k: int) -> Ints:
        _, weights = first_components(self.matrix, self.labels(k), k)
        return signs_of(weights)

    def vectors(self) -> Vectors:
        vectors, shift = factor_symmetric(self.correlations())
        return Vectors(vectors, np.arange(len(self.names)), shift)

    def correlations(self) -> Floats:
        return as_correlations(self.matrix)

    def variances(self) -> Floats:
        return np.diag(self.matrix)


@describes(VariableTree)
class MatrixTreeView(_OfTree, _OfMatrix):
    def __init__(self, tree: VariableTree) -> None:
        self.tree, self.most, self.names, self.matrix = tree, tree.n_leaves, tree.init.index, np.asarray(tree._matrix)
        self.n = tree._n or np.inf

    def extremes(self) -> tuple[float, float]:
        return np.linalg.eigvalsh(self.matrix)[-1], np.trace(self.matrix)


@describes(MatrixClustVar)
class MatrixPartitionView(_OfPartition, _OfMatrix):
    def __init__(self, result: MatrixClustVar) -> None:
        self.result, self.most, self.names, self.matrix = result, result.k, result.cluster.index, result._matrix
        self.n = result._n or np.inf
