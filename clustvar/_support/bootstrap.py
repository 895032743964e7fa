"""`support`: grow a tree again on resamples of the rows, and count its clusters."""

from collections import Counter
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import ArgumentName, Cause, Caution, Refusal
from clustcore.base.arrays import Ints, members_of, slices
from clustcore.base.checks import check_count, check_flag, collecting_cautions, quoted, warn
from clustcore.base.progress import progress
from clustcore.base.random_stream import Stream, stream_for
from clustcore.numerics.resampling import Resampler, draw_resamples
from clustcore.numerics.tree_layout import Layout
from clustcore.numerics.workers import run_tasks
from clustcore.results.calls import noting_call, this_call
from clustcore.results.doors import right_door, wrong_result
from clustcore.results.tree import Tree, layout_of
from clustcore.results.view import View, has_view, view_of
from clustvar._cluster.result import FoundGroups
from clustvar._support.group_result import GroupSupport
from clustvar._support.halves import support_of_groups
from clustvar._support.matching import Cuts, regrow
from clustvar._support.multiscale import fit_scales, sample_sizes
from clustvar._support.result import Support

ROWS_AT_ONCE = 2**24  # Row numbers that are drawn ahead of the workers.
FEWEST_ROWS = 3  # With two rows, every correlation is 1 or -1.


class _Bootstrap:
    """Draws resamples in the order of one stream, and remembers which columns made it draw again."""

    def __init__(self, resampler: Resampler, layout: Layout, stream: Stream, n_jobs: int | None) -> None:
        self.resampler = resampler
        self.layout = layout
        self.stream = stream
        self.n_jobs = n_jobs
        self.culprits: Counter[Any] = Counter()
        self.redrawn = 0

    def _spoilt(self, rows: Ints) -> list[Any]:
        """The columns that the resample ``rows`` (size,) makes constant."""
        names = list(self.resampler.spoilt(rows))
        self.culprits.update(names)
        if names:
            self.redrawn += 1
        return names

    def run(self, B: int, size: int) -> tuple[Ints, Cuts]:
        """The count (merges,) of each cluster in B resamples of ``size`` rows, and their trees."""
        resampler = self.resampler
        grow = partial(regrow, resampler, self.layout)
        answers = []
        for batch in slices(B, ROWS_AT_ONCE // size):
            with collecting_cautions(Cause.RESAMPLES_REDRAWN):  # `warn_if_redrawn` speaks once for all the batches.
                samples = draw_resamples(self.stream, resampler.n, batch.stop - batch.start, self._spoilt, size)
            tasks = [samples[part] for part in slices(len(samples), resampler.together)]
            answers += run_tasks(grow, tasks, self.n_jobs, "resamples")
        counts_by_task, cuts_by_task = zip(*answers)
        return np.sum(counts_by_task, axis=0), Cuts.joined(list(cuts_by_task))

    def warn_if_redrawn(self) -> None:
        if self.redrawn:
            culprits = tuple(name for name, _ in self.culprits.most_common())
            message = f"{self.redrawn} resamples were drawn again because they made a column constant: "
            warn(Caution.of(message, quoted(culprits), ".", columns=culprits, cause=Cause.RESAMPLES_REDRAWN))


def _members(view: View, layout: Layout) -> list[tuple[Any, ...]]:
    """The variables of each merge, in the order of the data."""
    names = np.fromiter(view.names, dtype=object, count=len(view.names))
    nodes = members_of(view.leaves(), layout.n)
    for left, right in layout.children:
        nodes.append(np.sort(np.concatenate([nodes[left], nodes[right]])))
    return [tuple(names[node]) for node in nodes[layout.n :]]


def _sizes(n: int, multiscale: bool) -> list[int]:
    """The numbers of rows to draw from a table of n, in rising order."""
    sizes = sample_sizes(n).tolist() if multiscale else [n]
    if sizes[0] < FEWEST_ROWS:
        remedy = "Leave out multiscale." if n >= FEWEST_ROWS else "Grow it from more rows."
        raise ValueError(
            f"tree has {n} rows, too few: a resample needs {FEWEST_ROWS}, and would have {sizes[0]}. {remedy}"
        )
    return sizes


def _edges(view: View, layout: Layout, counts: Ints, B: int) -> pd.DataFrame:
    """`Support.edges` without the multiscale columns, from the ``counts`` (merges,) in B resamples of full size."""
    members = _members(view, layout)
    bp = counts / B
    columns = {
        "height": layout.heights,
        "size": [len(names) for names in members],
        "members": members,
        "bp": bp,
        "se_bp": np.sqrt(bp * (1 - bp) / B),
    }
    return pd.DataFrame(columns, index=pd.RangeIndex(1, layout.n, name="merge"))


@noting_call
def support(
    tree: Any, B: int | None = None, *, multiscale: bool = False, seed: int | None = None, n_jobs: int | None = None
) -> Support | GroupSupport:
    """Measure how often groups of variables come back when the rows are resampled.

    For the result of ``cluster``, the search runs again on ``B`` random halves of the rows, with the same columns,
    weights and adjustment. Halves stand in for bootstrap samples, whose repeated rows would pass for evidence.
    Each half chooses its own number of groups, unless the result has another number than was suggested for it: then
    each is made to give as many. After ``cluster(groups=)``, the result says how often the search finds those groups.

    A tree is grown again on ``B`` bootstrap samples of the rows. A cluster's ``bp`` is the share of those trees that
    have exactly the same cluster, at any height. A sample that makes a column constant is drawn again, with one
    warning. After ``hclustvar(init=)``, the initial clusters are the leaves. After ``hclustvar(weights=)``, rows are
    drawn with equal chances and keep their weights.

    Parameters
    ----------
    tree : result of cluster, hclustvar, hmisc.varclus, CLV or LCLV
        For the last two, the clusters are those of the tree, before consolidation.
    B : int, optional
        The number of samples (of each size, with ``multiscale``): by default 100 for ``cluster``, and 1,000 for a tree.
    multiscale : bool
        For a tree, also draw samples of r = 0.5, 0.6, ..., 1.4 times the number of rows, which takes ten times as long,
        and compute the approximately unbiased p-value ``au`` as R's pvclust does. Weighted least squares fit the curve
        share = Φ(-v √r - c / √r), and au = Φ(c - v). Shares within 0.001 of 0 or 1 are left out; if fewer than three
        remain, ``au`` is whichever of 0 and 1 their mean is nearer to. ``bp`` remains the share counted in the samples
        of the full size; pvclust's smoothed bp is ``bp_fit``.
    seed : int, optional
        Makes the result repeatable.
    n_jobs : int, optional
        Workers, as in joblib. The result does not depend on it.

    Returns
    -------
    GroupSupport or Support
        The first for the result of ``cluster``, and the second for a tree.

    Examples
    --------
    >>> from clustvar import cluster, data, hclustvar, support
    >>> halves = support(cluster(data("USArrests")), B=20, seed=1)
    >>> list(halves.groups)
    ['size', 'recovered', 'exact', 'jaccard']
    >>> found = support(hclustvar(data("USArrests")), B=200, seed=1)
    >>> found.edges[["members", "bp"]].round(2)
                                     members    bp
    merge
    1                      (Murder, Assault)  0.97
    2                (Murder, Assault, Rape)  0.84
    3      (Murder, Assault, UrbanPop, Rape)  1.00
    >>> found.variables(2).round(2)
              cluster  stays
    Murder          1   1.00
    Assault         1   1.00
    UrbanPop        2   0.84
    Rape            1   0.84
    """
    multiscale = check_flag(multiscale, "multiscale")
    if isinstance(tree, FoundGroups):
        if multiscale:
            raise Refusal.of(ArgumentName("multiscale"), " is for trees, not for the groups of cluster. Leave it out.")
        return support_of_groups(tree, check_count(100 if B is None else B, "B"), stream_for(seed), n_jobs)
    view = view_of(tree) if has_view(tree) else None
    if view is not None and view.tree is not None and view.rows is None:
        door = right_door(tree, "support") if isinstance(tree, Tree) else " Start from the table of observations."
        raise TypeError(f"tree was grown from a matrix, so it has no rows to resample.{door}")
    resampler = None if view is None or view.tree is None else view.resampler()
    if view is None or view.tree is None or resampler is None:
        error = wrong_result(tree, "tree", "hclustvar, CLV, LCLV, hmisc.varclus or cluster", "support")
        raise TypeError(f"{error} support repeats their work on other rows, and takes their result uncut.")
    B = check_count(1000 if B is None else B, "B")
    n = resampler.n
    sizes = _sizes(n, multiscale)

    layout = layout_of(view.tree)
    bootstrap = _Bootstrap(resampler, layout, stream_for(seed), n_jobs)
    counts = {}
    # The full size comes first, so that a seed gives the same bp with and without multiscale.
    counts[n], cuts = bootstrap.run(B, n)
    other_sizes = [size for size in sizes if size != n]
    with progress(len(sizes), "sizes of resample") as bar:
        for size in other_sizes:
            bar.reach(len(counts))
            counts[size], _ = bootstrap.run(B, size)
    bootstrap.warn_if_redrawn()

    edges = _edges(view, layout, counts[n], B)
    table = pd.DataFrame(counts, index=edges.index)[sizes].rename_axis(columns="rows")
    if multiscale:
        scales = np.array(sizes) / n
        curves = [fit_scales(shares, scales, B) for shares in table.to_numpy() / B]
        edges = edges.join(pd.DataFrame(curves, index=edges.index))
    call = this_call()
    return Support(edges, table, B, view.tree, call, view.names, view.leaves(), cuts)
