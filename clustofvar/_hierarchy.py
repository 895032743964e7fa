"""Hierarchical clustering of variables, from data or from a covariance matrix."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats, Ints
from clustcore.base.checks import (
    check_count,
    check_flag,
    check_memory,
    check_number,
    either_k,
    quoted,
    warn,
)
from clustcore.decisions.heat_map import HeatMapped
from clustcore.decisions.variables import Grouped
from clustcore.engines.agglomerate import agglomerate
from clustcore.engines.eigen_criterion import EigenCriterion
from clustcore.engines.matrix_criterion import matrix_criterion
from clustcore.engines.precision import warn_if_copies_blur
from clustcore.numerics.tree_layout import Merges, merge_matrix, sorted_sides
from clustcore.results.calls import noting_call, this_call
from clustcore.results.doors import wrong_result
from clustcore.results.result import numbered
from clustcore.results.tree import Tree, check_leaves, layout_of
from clustcore.tables.coding import Coding, prepare
from clustcore.tables.frames import check_shape
from clustcore.tables.matching import Axis, check_partition, has_column_names
from clustcore.tables.matrices import read_matrix
from clustofvar._matrix_partition import describe_matrix
from clustofvar._partition import ClustVar, describe
from clustofvar._recod import Recod

NEGLIGIBLE = 1e-7  # R reports a smaller dissimilarity as 0.


@dataclass(repr=False, eq=False)
class VariableTree(Grouped, Tree, HeatMapped):
    """A :class:`Tree` of variables, as :func:`hclustvar2` returns it.

    Attributes
    ----------
    init : Series
        The leaf, from 1, of each variable.
    """

    init: pd.Series
    _matrix: Floats | None = field(default=None, kw_only=True)  # What hclustvar2 was given.
    _n: float | None = field(default=None, kw_only=True)  # The number of rows behind it, if known.

    _r_names = "call init merge height order labels clusmat"
    _title = "Hierarchical clustering of variables"
    _described = {**Tree._described, "clusmat": "memberships in the partitions into 1, 2, ... clusters"}

    def _tables(self) -> dict[str, Any]:
        return {"Height of the merge that leaves K clusters": self.summary()["height"].iloc[:10].round(3)}

    @cached_property
    def clusmat(self) -> Ints:
        """Column k - 1 holds the partition into k clusters, each named by its lowest leaf, from 1."""
        n = self.n_leaves
        check_memory(n * n, "clusmat", "Use cutree(tree, k) for the partitions that you need.")
        matrix = np.empty((n, n), dtype=np.intp, order="F")
        matrix[:, -1] = lowest = np.arange(1, n + 1)
        names = lowest.tolist()
        for column, (left, right) in zip(range(n - 2, -1, -1), layout_of(self).children.tolist()):
            low, high = sorted((names[left], names[right]))
            names.append(low)
            matrix[:, column] = lowest = np.where(lowest == high, low, lowest)
        return matrix

    @either_k
    def summary(self, k: int | None = None) -> Any:
        """The summary of the cut into ``k`` clusters; without ``k``, the height and size of each merge."""
        if k is None:
            return super().summary()
        return cutreevar(self, check_count(k, "k")).summary()

    @either_k
    def predict(self, X_quanti: Any = None, X_quali: Any = None, *, k: int | None = None) -> pd.DataFrame:
        """Score new rows on the synthetic variables of the cut into ``k`` clusters; see :meth:`ClustVar.predict`."""
        if k is None:
            raise ValueError("k is missing: a tree scores rows at a number of clusters. Pass it by name, as in k=3.")
        return cutreevar(self, k).predict(X_quanti, X_quali)

    def _variable_labels(self, k: int) -> Ints:
        return layout_of(self).memberships(k)[self.init.to_numpy() - 1]


@dataclass(repr=False, eq=False)
class HClustVar(VariableTree):
    """The result of :func:`hclustvar`: a :class:`VariableTree` with its data.

    Attributes
    ----------
    rec : Recod
        The coded data.
    """

    rec: Recod

    _r_names = "call rec init merge height order labels clusmat X_quanti X_quali"

    @property
    def X_quanti(self) -> pd.DataFrame | None:
        """The quantitative variables."""
        return self.rec.X_quanti

    @property
    def X_quali(self) -> pd.DataFrame | None:
        """The qualitative variables."""
        return self.rec.X_quali

    @property
    def _coding(self) -> Coding:
        return self.rec._coding

    def _facts(self) -> list[str]:
        return self._coding.facts()


def _leaves(init: Any, variables: Axis, name: str) -> tuple[Ints, pd.Index]:
    """The leaf of each variable, and the names of the leaves."""
    if init is None:
        check_leaves(
            len(variables), name, "Reduce them with P = kmeansvar(..., init=1000), then hclustvar(init=P.cluster)."
        )
        return np.arange(len(variables)), variables.labels
    leaf_of = check_partition(init, "init", variables)
    if leaf_of.max() < 2:
        raise ValueError(f"init has too few clusters: {leaf_of.max() + 1}, and at least 3 are needed.")
    check_leaves(leaf_of.max() + 1, "init", "Start from fewer clusters.")
    return leaf_of, pd.Index(numbered("cluster", leaf_of.max() + 1))


def r_merge(merges: Merges) -> Ints:
    """``merge`` as ClustOfVar writes it."""
    return sorted_sides(merge_matrix(merges))


def _warn_of_zeros(tree: VariableTree) -> None:
    """R passes over pairs at a dissimilarity of zero, and so builds another tree."""
    if len(steps := np.flatnonzero(tree.height < NEGLIGIBLE)):
        layout = layout_of(tree)
        pairs = [
            " with ".join(quoted([tree.labels[layout.order[layout.start[side]]]]) for side in layout.children[step])
            for step in steps[:8]
        ]
        more = f", and {len(steps) - len(pairs)} more" if len(steps) > len(pairs) else ""
        warn(
            f"Some variables are at a dissimilarity of zero, as copies and nested factors are: {', '.join(pairs)}"
            f"{more}. They merge first here. R skips such pairs, so its tree and heights will differ."
        )


@noting_call
def hclustvar(X_quanti: Any = None, X_quali: Any = None, init: Any = None, *, weights: Any = None) -> HClustVar:
    """Cluster variables hierarchically.

    A cluster's homogeneity H is the first eigenvalue of its PCAmix: the sum of its variables'
    squared correlations (or correlation ratios) with its synthetic variable. Each step merges the
    two clusters with the least loss ``H(A) + H(B) - H(A ∪ B)``. The tree is exact.

    Parameters
    ----------
    X_quanti : table of shape (n, p1), optional
        Numeric columns. Missing values count as the mean. Or ``splitmix(X)``, which has both blocks.
    X_quali : table of shape (n, p2), optional
        Categorical, string or boolean columns. A missing value belongs to no level.
    init : sequence of p1 + p2 ints, optional
        Clusters, numbered from 1, to start from instead of single variables.
    weights : sequence of n floats, or the name of a column, optional
        Weights of the rows, as in a survey. Whole weights equal repeated rows, their scale does not matter,
        and 0 leaves a row out. Cuts, scores, ``stability`` and ``choose_k`` use them too.
        A column that is named, in either block, is not clustered.

    Returns
    -------
    HClustVar

    Examples
    --------
    >>> from clustofvar import data, hclustvar
    >>> tree = hclustvar(data("decathlon").iloc[:, :10])
    >>> tree.height.round(2)
    array([0.38, 0.4 , 0.42, 0.5 , 0.63, 0.75, 0.85, 1.21, 1.59])
    >>> tree.to_frame(3).round(2)
                 cluster  r2_own  next_cluster  r2_next  ratio
    100m               1    0.68             2     0.12   0.36
    Long.jump          1    0.69             2     0.07   0.34
    Shot.put           2    0.79             1     0.08   0.23
    High.jump          2    0.50             1     0.10   0.55
    400m               1    0.67             3     0.04   0.35
    110m.hurdle        1    0.64             2     0.10   0.40
    Discus             2    0.60             1     0.07   0.43
    Pole.vault         3    0.62             1     0.01   0.38
    Javeline           2    0.25             3     0.02   0.76
    1500m              3    0.62             1     0.02   0.38
    """
    tree = grow(X_quanti, X_quali, init, weights)
    _warn_of_zeros(tree)
    return tree


def grow(X_quanti: Any, X_quali: Any, init: Any = None, weights: Any = None) -> HClustVar:
    """`hclustvar`, for callers that do not stand in for R."""
    coding = prepare(X_quanti, X_quali, least=(3, 3), weights=weights, for_matrix="use hclustvar2")
    leaf_of, labels = _leaves(init, coding.variables, "X_quanti with X_quali")
    criterion = EigenCriterion(coding.mixed.vectors, leaf_of[coding.mixed.owner])
    coding.mixed.release_vectors()
    merges = agglomerate(criterion)
    call = this_call()
    leaves = pd.Series(leaf_of + 1, index=coding.names)
    return HClustVar(r_merge(merges), merges.cost, labels, leaves, Recod(coding), method="hclustvar", call=call)


@noting_call
def hclustvar2(x: Any, init: Any = None, *, n: float | None = None) -> VariableTree:
    """Cluster variables hierarchically from their covariance or correlation matrix.

    The criterion is that of :func:`hclustvar`, whose tree a correlation matrix reproduces.

    Parameters
    ----------
    x : table of shape (p, p)
        A symmetric matrix. It need not be positive definite, as pairwise correlations often are not.
    init : sequence of p ints, optional
        Clusters, numbered from 1, to start from instead of single variables.
    n : float, optional
        The number of rows behind the matrix, which :func:`choose_k` needs to tell noise from structure. A matrix
        from :func:`clustvar.correlations` knows it.

    Returns
    -------
    VariableTree
        :func:`cutreevar`, ``to_frame`` and ``representatives`` work on it, but there are no rows to score.

    Notes
    -----
    One triangle is mirrored if the other half holds blanks or dashes; or zeros, with a warning. Also with a warning,
    a triangle's diagonal of blanks or zeros is read as ones, and one of other numbers as variances.

    Examples
    --------
    >>> from clustofvar import cutree, data, hclustvar2
    >>> tree = hclustvar2(data("USArrests").corr())
    >>> cutree(tree, 2)
    Murder      1
    Assault     1
    UrbanPop    2
    Rape        1
    Name: cluster, dtype: int64
    """
    given = read_matrix(x)
    matrix = given.values
    names = given.names
    check_shape(matrix.shape, "x", rows=0, columns=3)
    n = given.n if n is None else n
    n = None if n is None else check_number(n, "n", low=1)
    leaf_of, labels = _leaves(init, Axis(names, has_column_names(x)), "x")
    merges = agglomerate(matrix_criterion(matrix, leaf_of))
    warn_if_copies_blur(merges, np.bincount(leaf_of, np.diag(matrix)), labels, "pass correlations")
    heights = np.maximum(merges.cost, 0.0)  # A cost is negative if the matrix implies a correlation beyond 1.
    call = this_call()
    tree = VariableTree(
        r_merge(merges),
        heights,
        labels,
        pd.Series(leaf_of + 1, index=names),
        method="hclustvar",
        call=call,
        _matrix=matrix,
        _n=n,
    )
    _warn_of_zeros(tree)
    return tree


@either_k
@noting_call
def cutreevar(obj: VariableTree, k: int | None = None, matsim: bool = False) -> ClustVar:
    """Cut a tree of variables into ``k`` clusters, and describe them.

    Parameters
    ----------
    obj : HClustVar or VariableTree
        The result of :func:`hclustvar`, or of :func:`hclustvar2`, after which there are no scores.
    k : int or ChosenK
        The number of clusters.
    matsim : bool
        Also compute the similarities between the variables of each cluster.

    Returns
    -------
    ClustVar

    Examples
    --------
    >>> from clustofvar import cutreevar, data, hclustvar
    >>> P3 = cutreevar(hclustvar(data("decathlon").iloc[:, :10]), 3)
    >>> P3.var["cluster1"]["squared loading"].round(2)
    Long.jump      0.69
    100m           0.68
    400m           0.67
    110m.hurdle    0.64
    Name: squared loading, dtype: float64
    """
    if not isinstance(obj, VariableTree):
        raise wrong_result(obj, "obj", "hclustvar or hclustvar2", "cutreevar")
    k = check_count(k, "k", high=obj.n_leaves)
    call = this_call()
    labels, matsim = obj._variable_labels(k), check_flag(matsim, "matsim")
    if isinstance(obj, HClustVar):
        return describe(obj.rec, labels, matsim, call)
    partition = describe_matrix(np.asarray(obj._matrix), obj.init.index, labels, matsim, call)
    partition._n = obj._n
    return partition
