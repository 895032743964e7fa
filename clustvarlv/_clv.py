"""CLV, its k-means form, and L-CLV."""

from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Advice, Argument, Caution, Wording
from clustcore.base.arrays import Ints
from clustcore.base.checks import (
    check_choice,
    check_comparisons,
    check_count,
    check_flag,
    check_number,
    listed,
    quoted,
    warn,
)
from clustcore.base.random_stream import stream_for
from clustcore.engines.precision import warn_if_copies_blur, warn_if_scales_blur
from clustcore.engines.relocate import ClusterFit, best_run
from clustcore.numerics.tree_layout import Merges, merge_matrix
from clustcore.results.calls import noting_call, this_call
from clustcore.results.result import Record
from clustcore.results.tree import Tree, check_leaves
from clustcore.tables.matching import check_partition
from clustvarlv._criteria.complete import Method
from clustvarlv._criteria.strategies import NoiseCluster, SparseComponents
from clustvarlv._hierarchical import steps_table
from clustvarlv._results import CLVKmeans, CLVTree, LCLVTree
from clustvarlv._search import MIN_GAIN, Solution, consolidate, random_start, starting_fit
from clustvarlv._study import Study, is_directional, prepare

STRATEGIES = ("none", "kplusone", "sparselv")
PARAM = "X method n p nmax K nstart EXTu EXTr sX sXr cXu sXu sbegin strategy rho"  # In R's order.
L_PARAM = "X n p nmax ccX sX sXr cXu sXu strategy EXTu EXTr sbegin"


def _param(study: Study, sXr: bool, sXu: bool, **others: Any) -> Record:
    tables = study.tables
    values = {"X": study.frame, "n": len(study.rows), "p": len(study.names), "sX": tables.X.scaled, **others}
    values |= {"EXTu": int(tables.Xu is not None), "EXTr": int(tables.Xr is not None)}
    values |= {"sXr": bool(sXr), "cXu": False, "sXu": bool(sXu)}
    order = L_PARAM if "ccX" in others else PARAM
    return Record(**{name: values[name] for name in order.split() if name in values})


def _prepare_one_external(X: Any, Xu: Any, Xr: Any, method: Any, sX: bool, sXr: bool, sXu: bool) -> Study:
    if Xr is not None and Xu is not None:
        raise ValueError("Xr and Xu cannot both be given here: use LCLV(X, Xr, Xu).")
    return prepare(X, Xu, Xr, is_directional(method), sX, sXr, sXu)


def _warn_if_unconverged(solutions: dict[int, Solution]) -> None:
    if moving := [k for k, solution in solutions.items() if solution.unconverged]:
        warn(f"A component did not converge for K = {quoted(moving)}: drop the columns with most missing values.")


def _warn_if_imprecise(study: Study, merges: Merges) -> None:
    tables = study.tables
    remedy = Wording("pass sX=True", "leave --no-scale out")
    if tables.X.scaled:
        return
    if tables.incomplete or tables.Xu is not None:
        warn_if_scales_blur(tables.X.sd**2 if tables.directional else tables.X.sd, study.names, remedy)
    else:
        warn_if_copies_blur(merges, tables.method.alone(), study.names, remedy)


def grow(study: Study, nmax: int) -> Merges:
    """The tree, to be cut into up to ``nmax`` clusters, with errors and warnings in the user's terms."""
    check_leaves(len(study.names), "X", "Use CLV_kmeans, or kmeansvar and then hclustvar(init=).")
    check_comparisons(len(study.names), nmax, "nmax")
    merges, kept_apart = study.tables.method.tree()
    _warn_if_imprecise(study, merges)
    if kept_apart is not None and study.tables.max_holes is None:
        columns = tuple(study.names[kept_apart])
        lifted = Argument("max_holes", 1)
        problem = (
            f"R's rule on missing values changed the tree: it kept {quoted(columns)} from merging, as "
            "they are missing together in over 20% of the rows. This can tear a clear group apart."
        )
        warn(Caution(Advice.of(problem, " Pass ", lifted, " to lift the rule.", columns=columns, remedy=(lifted,))))
    return merges


def _tree_fields(study: Study, nmax: int, maxiter: int, name: str) -> dict[str, Any]:
    nmax, maxiter = min(check_count(nmax, "nmax"), len(study.names)), check_count(maxiter, "maxiter")
    merges = grow(study, nmax)
    solutions = consolidate(study.tables.method, merges, nmax, maxiter)
    _warn_if_unconverged(solutions)
    tree = Tree(merge_matrix(merges), merges.cost, study.names, method=name)
    initial = float(study.tables.method.alone().sum())
    steps = {k: (solution.total, solution.iterations) for k, solution in solutions.items()}
    tabres = steps_table(tree.merge, merges.cost, initial, initial, steps)
    private = {"_study": study, "_solutions": solutions, "_initial": initial, "_maxiter": int(maxiter)}
    return {"tabres": tabres, "_tree": tree, **private}


@noting_call
def CLV(
    X: Any,
    Xu: Any = None,
    Xr: Any = None,
    method: str | int | None = None,
    sX: bool = True,
    sXr: bool = False,
    sXu: bool = False,
    nmax: int = 20,
    maxiter: int = 20,
    graph: bool = True,
    *,
    max_holes: float | None = None,
) -> CLVTree:
    """Cluster variables around latent components: a tree, whose last cuts are then consolidated.

    Parameters
    ----------
    X : table of shape (n, p)
        The variables to cluster. Without ``Xr`` and ``Xu``, values may be missing.
    Xu : table of shape (p, m), optional
        Information on the variables; its rows must match the columns of ``X``.
    Xr : table of shape (n, q), optional
        Information on the rows; the components are then combinations of its columns.
    method : {"directional", 1, "local", 2}
        Directional groups maximise the squared covariances with their components, whatever the sign.
        Local groups maximise the covariances, so that a negative one means disagreement.
    sX, sXr, sXu : bool
        Scale the columns of each table. ``X`` and ``Xr`` are always centred, and ``Xu`` never.
    nmax : int
        Consolidate the partitions into up to this many clusters.
    maxiter : int
        The most iterations of each consolidation.
    graph : bool
        Draw the dendrogram and the variation of the criterion.
    max_holes : float, optional
        R forbids a merge whose variables are all missing in over 20% of the rows, which can tear apart a
        block of items that many people skipped. That is the default, with a warning if it changes the
        tree. Pass another share, or 1 to lift the rule.

    Returns
    -------
    CLVTree

    Examples
    --------
    >>> from clustvarlv import CLV, data
    >>> res = CLV(data("USArrests"), method="directional", graph=False)
    >>> res.to_frame(2).round(2)
              cluster  r2_own  next_cluster  r2_next  ratio
    Murder          1    0.80             2     0.00   0.20
    Assault         1    0.87             2     0.07   0.14
    UrbanPop        2    1.00             1     0.07   0.00
    Rape            1    0.69             2     0.17   0.38
    """
    graph = check_flag(graph, "graph")
    study = _prepare_one_external(X, Xu, Xr, method, sX, sXr, sXu)
    study.tables.max_holes = None if max_holes is None else check_number(max_holes, "max_holes", 0, 1)
    fields = _tree_fields(study, nmax, maxiter, "CLV")
    solutions = fields["_solutions"]
    if study.tables.Xu is not None:  # R draws weights here and never uses them; later draws depend on it.
        stream_for(None).uniform(study.tables.Xu.shape[1] * sum(k * max(s.iterations, 1) for k, s in solutions.items()))
    settings = {"method": 2 - study.tables.directional, "nmax": len(solutions), "sbegin": fields["_initial"]}
    call = this_call()
    result = CLVTree(param=_param(study, sXr, sXu, strategy="none", **settings), call=call, **fields)
    if graph:
        result._draw_all()
    return result


@noting_call
def LCLV(
    X: Any, Xr: Any, Xu: Any, ccX: bool = False, sX: bool = True, sXr: bool = False, sXu: bool = False, nmax: int = 20
) -> LCLVTree:
    """Cluster variables with information on both the rows and the variables (L-shaped data).

    Each cluster has two components, one a combination of ``Xr`` and one of ``X Xu``, whose covariance
    is maximised.

    Parameters
    ----------
    X : table of shape (n, p)
        The variables to cluster.
    Xr : table of shape (n, q)
        Information on the rows.
    Xu : table of shape (p, m)
        Information on the variables.
    ccX : bool
        Centre the rows of ``X`` as well as its columns.
    sX, sXr, sXu : bool
        Scale the columns of each table.
    nmax : int
        Consolidate the partitions into up to this many clusters.

    Returns
    -------
    LCLVTree

    Examples
    --------
    >>> from clustvarlv import LCLV, data, get_comp
    >>> apples = data("apples_sh")
    >>> traits = apples.pref.agg(["mean", "std"]).T
    >>> res = LCLV(apples.pref, apples.senso, traits, nmax=3)
    >>> get_comp(res, K=2).compt.head(3).round(2)
              Comp1  Comp2
    Aurora   -34.75  21.10
    Braeburn -63.72  63.41
    Celeste   34.27 -13.61
    """
    if Xr is None or Xu is None:
        raise ValueError(f"{'Xr' if Xr is None else 'Xu'} is missing: LCLV needs both. With one of them, use CLV.")
    study = prepare(X, Xu, Xr, False, sX, sXr, sXu, by_row=check_flag(ccX, "ccX"))
    fields = _tree_fields(study, nmax, 20, "LCLV")
    settings = {"ccX": bool(ccX), "nmax": len(fields["_solutions"]), "sbegin": fields["_initial"], "strategy": "none"}
    call = this_call()
    return LCLVTree(param=_param(study, sXr, sXu, **settings), call=call, **fields)


def _starts(
    study: Study, clust: Any, nstart: int, strategy: str, rho: float, seed: int | None
) -> tuple[int, list[tuple[Ints, ClusterFit | None]]]:
    """The number of clusters and the starts, drawn in R's order."""
    tables, stream = study.tables, stream_for(seed)
    if len(given := listed(clust, "clust")) != 1:
        labels = check_partition(clust, "clust", study.variables)
        k = int(labels.max()) + 1
        check_comparisons(len(labels), k, "the number of clusters in clust")
        return k, [(labels, starting_fit(tables, k, stream))]
    k = check_count(given[0], "clust", high=len(study.names))
    check_comparisons(len(study.names), k, "clust")
    starts: list[tuple[Ints, ClusterFit | None]] = [random_start(tables, k, stream, tables.incomplete)]
    others = range(nstart - 1 if k > 1 else 0)
    if strategy != "none" and rho == 0:  # R then also runs the plain method, and discards the result.
        for _ in others:
            random_start(tables, k, stream, tables.incomplete)
    return k, starts + [random_start(tables, k, stream, tables.incomplete and strategy == "none") for _ in others]


@noting_call
def CLV_kmeans(
    X: Any,
    Xu: Any = None,
    Xr: Any = None,
    method: str | int | None = None,
    sX: bool = True,
    sXr: bool = False,
    sXu: bool = False,
    clust: Any = None,
    iter_max: int = 20,
    nstart: int = 100,
    strategy: str = "none",
    rho: float = 0.3,
    *,
    seed: int | None = None,
    n_jobs: int | None = None,
) -> CLVKmeans:
    """Partition variables around latent components by iterative relocation.

    Parameters
    ----------
    X, Xu, Xr, method, sX, sXr, sXu
        As in :func:`CLV`.
    clust : int or sequence of p ints
        The number of clusters, or a cluster from 1 for each variable.
    iter_max : int
        The most iterations from one start.
    nstart : int
        Random starts, when ``clust`` is a number; the best result is kept.
    strategy : {"none", "kplusone", "sparselv"}
        What to do with a variable whose correlation with every component is below ``rho``: nothing,
        put it in the noise cluster 0, or give it a zero loading. Not with ``Xr`` or ``Xu``.
    rho : float
        That threshold, from 0 to 1.
    seed : int, optional
        Gives the result that R gives after ``set.seed(seed)``.
    n_jobs : int, optional
        Workers for the starts, as in joblib. By default, threads share the starts where that pays. The result
        does not depend on it.

    Returns
    -------
    CLVKmeans

    Examples
    --------
    >>> from clustvarlv import CLV_kmeans, data
    >>> res = CLV_kmeans(data("USArrests"), method="directional", clust=2, nstart=10, seed=2)
    >>> res.to_frame()[["r2_own", "r2_next"]].round(2)
              r2_own  r2_next
    Murder      0.80     0.00
    Assault     0.87     0.07
    UrbanPop    1.00     0.07
    Rape        0.69     0.17
    """
    if clust is None:
        raise ValueError("clust is missing: pass clust, the number of clusters or a cluster for each variable.")
    iter_max, nstart = check_count(iter_max, "iter_max"), check_count(nstart, "nstart")
    strategy, rho = check_choice(strategy, "strategy", STRATEGIES), check_number(rho, "rho", 0, 1)
    if strategy != "none" and (Xr is not None or Xu is not None):
        raise ValueError(f"strategy={strategy!r} cannot be combined with Xr or Xu: leave one of them out.")
    study = _prepare_one_external(X, Xu, Xr, method, sX, sXr, sXu)
    k, starts = _starts(study, clust, nstart, strategy, rho, seed)
    if strategy == "sparselv" and study.tables.directional:
        study.check_pairs(np.bincount(starts[0][0]).max(), 'strategy="sparselv"', 'Use strategy="kplusone"')
    plain = study.tables.method
    model: Method | NoiseCluster | SparseComponents = plain
    if strategy != "none":
        model = NoiseCluster(plain, rho) if strategy == "kplusone" else SparseComponents(plain, rho)
    initial = plain.alone().sum()
    run, trials = best_run(model, starts, k, iter_max, MIN_GAIN * initial if k > 1 else None, n_jobs)
    solution = Solution.of(run, model)
    if not run.converged:
        warn(f"CLV_kmeans did not converge in {iter_max} iterations, so its components lag: raise iter_max.")
    _warn_if_unconverged({k: solution})
    row = {"clust.crit.cc": solution.total, "%S0expl.cc": 100 * solution.total / initial, "nbiter": run.iterations}
    settings = {"method": 2 - plain.directional, "K": k, "nstart": nstart if np.size(clust) == 1 else 1}
    return CLVKmeans(
        _study=study,
        _solution=solution,
        _sparse=strategy == "sparselv",
        tabres=pd.DataFrame(row, index=[1]),
        trials=trials,
        param=_param(study, sXr, sXu, strategy=strategy, rho=rho, **settings),
        call=this_call(),
    )
