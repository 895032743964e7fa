"""Clustering of the second mode of a three-way array."""

from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Ints
from clustcore.base.checks import check_comparisons, check_count, check_flag, either_k, listed
from clustcore.base.random_stream import Stream, stream_for
from clustcore.engines.agglomerate import agglomerate
from clustcore.engines.relocate import Run, best_run, refilled, relocate
from clustcore.numerics.threads import one_thread
from clustcore.numerics.tree_layout import merge_matrix
from clustcore.results.calls import noting_call, this_call
from clustcore.results.result import Record
from clustcore.results.tree import Tree, check_leaves, layout_of
from clustcore.tables.matching import Axis, check_partition
from clustvarlv._hierarchical import steps_table
from clustvarlv._threeway.cube import Cube, read_cube, scaled
from clustvarlv._threeway.rank_one import RankOne
from clustvarlv._threeway.results import CLV3WKmeans, CLV3WTree, ThreeWaySolution

MAX_ITER = 100


def _prepare(cube: Cube, mode_scale: int, NN: bool, cp_rand: int) -> tuple[Cube, RankOne]:
    cube = scaled(cube, True, mode_scale, "mode_scale")
    if not 1e-70 < np.abs(cube.values).max() < 1e70:
        raise ValueError("X is constant along its first mode, or its scale is too extreme to square.")
    return cube, RankOne(cube.slabs, check_flag(NN, "NN"), check_count(cp_rand, "cp_rand", low=0))


def _solution(model: RankOne, run: Run) -> ThreeWaySolution:
    fit = run.fit
    losses = np.maximum(np.bincount(run.labels, model.inertia) - fit.scores, 0.0)
    return ThreeWaySolution(
        run.start, run.labels, *model.factors(fit), losses, fit.total, run.iterations, model.non_negative
    )


@noting_call
def CLV3W(
    X: Any,
    mode_scale: int = 0,
    NN: bool = False,
    moddendoinertie: bool = True,
    gmax: int = 20,
    graph: bool = True,
    cp_rand: int = 10,
) -> CLV3WTree:
    """Cluster the second mode of a three-way array: a tree, whose last cuts are then consolidated.

    Each cluster is fitted by a rank-one PARAFAC model: scores for mode 1, loadings for its variables,
    and weights for mode 3. The criterion is the residual sum of squares. Nothing is random.

    Parameters
    ----------
    X : three-way array of shape (n, p, q)
        A NumPy array, an xarray ``DataArray``, or a DataFrame with two column levels (mode 2, mode 3).
        For a table with one row per product and judge, the error shows the line that reshapes it.
    mode_scale : {0, 1, 2, 3}
        The ``xscale`` of :func:`block_scale`. The columns are always centred.
    NN : bool
        Forbid negative loadings, as for consumers who must agree with their segment.
    moddendoinertie : bool
        Use the cost of each merge as its height; if false, the cumulated cost.
    gmax : int
        Consolidate the partitions into up to this many clusters.
    graph : bool
        Draw the dendrogram and the variation of the criterion.
    cp_rand : int
        Starts of each fit besides the leading axes of the cluster: the own fits of this many of its
        strongest variables. (R starts at random.)

    Returns
    -------
    CLV3WTree

    Examples
    --------
    >>> import numpy as np
    >>> from clustvarlv import CLV3W, get_partition
    >>> rng = np.random.default_rng(0)
    >>> signal = rng.normal(size=(10, 2, 1))[:, [0, 0, 1, 1]]  # two pairs of variables
    >>> X = signal + 0.1 * rng.normal(size=(10, 4, 3))
    >>> get_partition(CLV3W(X, graph=False), K=2)
    1    1
    2    1
    3    2
    4    2
    Name: cluster, dtype: int64
    """
    by_merge, graph = check_flag(moddendoinertie, "moddendoinertie"), check_flag(graph, "graph")
    cube = read_cube(X)
    check_leaves(len(cube.modes[1]), "X", "Use CLV3W_kmeans.")
    cube, model = _prepare(cube, mode_scale, NN, cp_rand)
    gmax = max(2, min(check_count(gmax, "gmax"), len(model.inertia)))
    merges, solutions = agglomerate(model.criterion()), {}
    tree = Tree(
        merge_matrix(merges), merges.cost if by_merge else np.cumsum(merges.cost), cube.modes[1], method="CLV3W"
    )
    with one_thread():
        for k in range(1, gmax + 1):
            solutions[k] = _solution(model, relocate(model, layout_of(tree).memberships(k), k, MAX_ITER))
    steps = {k: (solution.total, solution.iterations if k > 1 else 0) for k, solution in solutions.items()}
    initial = float(model.alone().sum())
    result = CLV3WTree(
        tabres=steps_table(tree.merge, merges.cost, initial, model.inertia.sum(), steps, loss=True),
        param=Record(gmax=gmax, X=cube.frame(), mode_scale=mode_scale, NN=bool(NN), moddendoinertie=by_merge),
        call=this_call(),
        _tree=tree,
        _solutions=solutions,
        _initial=initial,
        _cube=cube,
    )
    if graph:
        result._draw_all()
    return result


def _random_partition(stream: Stream, p: int, k: int) -> Ints:
    for _ in range(1000):  # R draws until no cluster is empty, which for K near p is for ever.
        labels = stream.integers(k, p)
        if len(np.unique(labels)) == k:
            break
    return refilled(labels, k, np.zeros(p))


@either_k
@noting_call
def CLV3W_kmeans(
    X: Any,
    K: int | None = None,
    mode_scale: int = 0,
    NN: bool = False,
    init: Any = 10,
    cp_rand: int = 5,
    *,
    seed: int | None = None,
    n_jobs: int | None = None,
) -> CLV3WKmeans:
    """Partition the second mode of a three-way array by iterative relocation.

    Parameters
    ----------
    X, mode_scale, NN, cp_rand
        As in :func:`CLV3W`.
    K : int
        The number of clusters.
    init : int or sequence of p ints
        The number of random starts, or a cluster from 1 to K for each variable.
    seed : int, optional
        Gives the starts that R draws after ``set.seed(seed)``.
    n_jobs : int, optional
        Workers for the starts, as in joblib. The result does not depend on it.

    Returns
    -------
    CLV3WKmeans

    Examples
    --------
    >>> import numpy as np
    >>> from clustvarlv import CLV3W_kmeans, get_partition
    >>> rng = np.random.default_rng(0)
    >>> signal = rng.normal(size=(10, 2, 1))[:, [0, 0, 1, 1]]  # two pairs of variables
    >>> X = signal + 0.1 * rng.normal(size=(10, 4, 3))
    >>> get_partition(CLV3W_kmeans(X, 2, init=[1, 1, 1, 2], seed=1))  # from a poor start
    1    1
    2    1
    3    2
    4    2
    Name: cluster, dtype: int64
    """
    cube = read_cube(X)
    p = len(cube.modes[1])
    k = check_count(K, "K", high=p)
    check_comparisons(p, k, "K")
    cube, model = _prepare(cube, mode_scale, NN, cp_rand)
    if len(given := listed(init, "init")) == 1:
        stream = stream_for(seed)
        starts = [_random_partition(stream, p, k) for _ in range(check_count(given[0], "init"))]
    else:
        named = isinstance(X, pd.DataFrame) or getattr(X, "dims", (0, 0))[1] in getattr(X, "indexes", ())
        starts = [check_partition(init, "init", Axis(cube.modes[1], named))]
        if starts[0].max() + 1 != k:
            raise ValueError(f"init has {starts[0].max() + 1} clusters, but K is {k}. Make them agree.")
    run, _ = best_run(model, [(start, None) for start in starts[: None if k > 1 else 1]], k, MAX_ITER, n_jobs=n_jobs)
    param = Record(X=cube.frame(), K=k, mode_scale=mode_scale, NN=bool(NN))
    call = this_call()
    return CLV3WKmeans(cube, _solution(model, run), run.iterations, param, call)
