"""The support of the groups of `cluster`: search again in random halves of the rows, and count what comes back.

The search tests against chance, so a bootstrap sample would mislead it: rows that are drawn twice look like evidence.
A half has no such rows, and its correlations vary around the table's as much as a bootstrap sample's do.
"""

from functools import partial

import numpy as np
import pandas as pd

from clustcore.base.advice import Refusal
from clustcore.base.arrays import Floats, Ints
from clustcore.base.random_stream import Stream
from clustcore.numerics.workers import run_tasks
from clustcore.results.calls import this_call
from clustcore.results.view import view_of
from clustvar._cluster.analysis import Analysis
from clustvar._cluster.correlations import FEWEST_SHARED
from clustvar._cluster.result import FoundGroups, GroupsView
from clustvar._support.group_result import GroupSupport
from clustvar._support.matching import Pieces, lone_apart, stays

RECOVERED = 0.75  # The Jaccard index from which a group counts as found again: three members of four.


def _search_half(analysis: Analysis, k: int | None, seed: int) -> tuple[int, Ints]:
    """The number of groups suggested in one half, and the (p,) labels at ``k`` groups, or at that number if None."""
    n = int(analysis.table.used_rows.sum())
    counts = np.zeros(n, dtype=np.intp)
    counts[Stream(seed).choose(n, n // 2)] = 1
    try:
        again = analysis.refitted(counts)
    except Refusal as refusal:
        raise Refusal(*(advice.after("support takes half of the rows. There, ") for advice in refusal.advice)) from None
    return again.k, again.partition(again.k if k is None else k).labels


def _closest(labels: Ints, new_labels: Ints) -> Floats:
    """Each group's Jaccard index with the closest new group. Both labels are (p,), from 0."""
    pieces = Pieces.of(labels, new_labels)
    return pieces.highest(pieces.jaccard)


def support_of_groups(found: FoundGroups, B: int, stream: Stream, n_jobs: int | None) -> GroupSupport:
    """`support`, for the result of `cluster`."""
    view = view_of(found)
    assert isinstance(view, GroupsView)
    if view.table.values is None:
        raise TypeError(
            "These groups were found in a matrix, so they have no rows to resample. Call cluster on the table of "
            "observations; without it, to_frame() has the certainty of each column's place."
        )
    n = int(np.count_nonzero(view.table.used_rows))
    if n < 2 * FEWEST_SHARED:
        raise Refusal(f"These groups rest on {n} rows, too few to halve. Call cluster on {2 * FEWEST_SHARED} or more.")
    k = found.k
    analysis = view.analysis
    is_imposed = k != analysis.k
    # A task holds the seed of its half, not the rows, which for a tall table would fill the memory.
    seeds = stream.integers(2**31 - 1, B).tolist()
    searched = run_tasks(partial(_search_half, analysis, k if is_imposed else None), seeds, n_jobs, "resamples")

    labels = analysis.partition(k).labels
    original = lone_apart(labels)
    partitions = [lone_apart(new_labels) for _, new_labels in searched]
    jaccard = np.array([_closest(original, partition)[:k] for partition in partitions])
    names = view.group_names(k)
    groups = pd.DataFrame(
        {
            "size": np.bincount(original)[:k],
            "recovered": (jaccard >= RECOVERED).mean(axis=0),
            "exact": (jaccard == 1).mean(axis=0),
            "jaccard": jaccard.mean(axis=0),
        },
        index=pd.Index(names or range(1, k + 1), name="cluster"),
    )
    staying = sum(stays(original, partition) for partition in partitions) / B
    members = pd.DataFrame({"cluster": labels + 1, "stays": staying}, index=view.names)
    suggested = pd.Series([count for count, _ in searched], name="k")
    k_shares = suggested.value_counts(normalize=True).sort_index().rename("share")
    return GroupSupport(groups, members, k_shares, B, this_call(), n, is_imposed)
