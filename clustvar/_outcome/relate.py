"""`relate`: each group's score against each outcome."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from clustcore.association.correlation import pair_moments
from clustcore.association.significance import holm, p_values
from clustcore.association.strength import associations
from clustcore.base.arrays import Floats, Ints
from clustcore.base.checks import check_memory, either_k, quoted, warn
from clustcore.decisions.variables import members_in_order
from clustcore.numerics.mixed_coding import Mixed
from clustcore.numerics.rounding import constant_columns
from clustcore.results.calls import noting_call, this_call
from clustcore.results.view import View, view_of
from clustcore.tables.factors import checked_factor
from clustcore.tables.frames import as_frame, holds_numbers, numbers, refuse_dates
from clustcore.tables.matching import Axis, column_for, has_column_names, has_row_labels
from clustvar._outcome.naming import flat_index, group_prefix, source_columns
from clustvar._outcome.results import Relations

ROWS = "the rows that were clustered"


@dataclass(frozen=True)
class _Variable:
    """One side of a test. Its ``values`` (n,) are numbers, or a factor's codes from 0 with -1 for a hole."""

    label: Any
    values: Floats | Ints
    is_factor: bool = False


@noting_call
@either_k
def relate(result: Any, outcomes: Any, k: int | None = None) -> Relations:
    """Measure and test how each group's score goes with each outcome.

    The association is that of ``prune``, from 0 to 1: the absolute correlation with a numeric outcome, and the root of
    the correlation ratio with a qualitative one. Each pair uses the rows where both are known, with the weights of the
    clustering; a score is known if any member of its group is. The p-values are those of Pearson's correlation and of
    a one-way analysis of variance. Where skew or rare values would make those too small, they come from the same tests
    on normal scores, or from a permutation test. Holm's method adjusts them for the number of tests in the whole
    table. They hold only for outcomes that had no part in making the groups.

    Parameters
    ----------
    result : a tree or partition of variables
        Made from rows, not from a matrix. The columns that ``cluster`` leaves alone get a row each: a numeric one by
        its normal scores, and a qualitative one by its levels, with Pearson's χ² against a qualitative outcome.
    outcomes : column or table
        One value of each outcome for each row that was clustered. Text, booleans and categories are qualitative.
        Classes that are coded as numbers need ``.astype("category")``.
    k, K : int
        The number of clusters, for a tree.

    Returns
    -------
    Relations

    Examples
    --------
    >>> from clustvar import data, hclustvar
    >>> athletes = data("decathlon")
    >>> related = relate(hclustvar(athletes.iloc[:, :10]), athletes[["Points", "Competition"]], 3)
    >>> related.association.round(2)
    outcome   Points  Competition
    group
    cluster1    0.83         0.20
    cluster2    0.72         0.16
    cluster3    0.00         0.22
    """
    view = view_of(result)
    k = view.count(k)
    scores = None if view.rows is None else view.scores(k)
    if view.rows is None or scores is None:
        raise ValueError("relate needs the scores of the rows, but result comes from a matrix. Cluster the table.")
    targets = _outcomes(outcomes, view.rows, source_columns(view))
    data = view.data()
    groups, members, clusters = _groups(view, k, scores.iloc[_places(scores, view.rows)], data)
    check_memory(
        12 * len(groups) * len(targets),
        f"Relating {len(groups):,} groups to {len(targets):,} outcomes",
        "Pass fewer outcomes.",
    )

    joined, places = _side_by_side([*groups, *targets], None if data is None else data.weights)
    down = places[: len(groups)]
    across = places[len(groups) :]
    association, correlation, rows, p = _measured(joined, np.sort(down), np.sort(across))
    as_given = np.ix_(down.argsort().argsort(), across.argsort().argsort())
    index = flat_index([group.label for group in groups], "group")
    columns = flat_index([target.label for target in targets], "outcome")

    def labelled(values: Floats | Ints) -> pd.DataFrame:
        return pd.DataFrame(values[as_given], index=index, columns=columns)

    p_value = labelled(p)
    untested = columns[p_value.isna().any()]
    if len(untested):
        warn(f"Some groups share too few rows or levels with {quoted(untested)} to be tested: those cells are missing.")
    return Relations(
        association=labelled(association),
        correlation=labelled(correlation),
        rows=labelled(rows),
        p_value=p_value,
        p_adjusted=labelled(holm(p)),
        cluster=pd.Series(clusters, index=index, name="cluster"),
        members=pd.Series(members, index=index, name="members"),
        call=this_call(),
    )


def _measured(data: Mixed, a: Ints, b: Ints) -> tuple[Floats, Floats, Ints, Floats]:
    """The associations, correlations, shared rows and p-values (a, b) of two sorted sets of variables."""
    p = p_values(data, np.repeat(a, len(b)), np.tile(b, len(a))).reshape(len(a), len(b))
    known = data.known().astype(float)
    rows = (known[a] @ known[b].T).astype(np.intp)
    correlation = np.full(p.shape, np.nan)
    first = data.numbers[:, a[a < data.p1]]
    second = data.numbers[:, b[b < data.p1]]
    if first.size and second.size:
        moments = pair_moments(first, second, weights=data.weights)
        correlation[: first.shape[1], : second.shape[1]] = moments.correlations
    untested = np.isnan(p)
    return np.where(untested, np.nan, associations(data, a, b)), np.where(untested, np.nan, correlation), rows, p


def _places(table: pd.DataFrame, rows: Axis, labelled: bool = False) -> Ints:
    """Where the ``rows`` that were used stand in a table, which may also have those that were left out."""
    places = np.arange(len(table))
    given = pd.Series(places, index=table.index) if labelled else places
    return column_for(given, "outcomes", rows, ROWS).to_numpy()


def _outcomes(outcomes: Any, rows: Axis, clustered: pd.Index) -> list[_Variable]:
    """The user's outcomes, checked, on the ``rows`` that were used."""
    is_names = isinstance(outcomes, list) and len(outcomes) < len(rows) and all(isinstance(x, str) for x in outcomes)
    if isinstance(outcomes, str):
        raise ValueError(f"outcomes must be values, not a name. Pass the column itself: table[{outcomes!r}].")
    if is_names:
        raise ValueError(
            f"outcomes has {len(outcomes)} texts for {len(rows)} rows. "
            "Pass one value per row; if these are names, pass the columns themselves: table[names]."
        )
    frame = as_frame(outcomes, "outcomes", prefix="outcome")
    if not frame.shape[1]:
        raise ValueError("outcomes has no columns. Pass at least one.")
    frame = frame.iloc[_places(frame, rows, has_row_labels(outcomes))].infer_objects()
    circular = [name for name in frame.columns if name in clustered]
    if circular and has_column_names(outcomes):
        warn(
            f"outcomes has columns that were also clustered: {quoted(circular)}. Their p-values are too small, "
            "since they helped to make the groups. Cluster without them."
        )
    return [_outcome(column) for _, column in frame.items()]


def _outcome(column: pd.Series) -> _Variable:
    refuse_dates(column, "outcomes")
    if holds_numbers(column):
        values = numbers(column.to_frame(), "outcomes")
        if not constant_columns(values)[0]:
            return _Variable(column.name, values[:, 0])
    elif column.nunique() > 1:
        return _Variable(column.name, checked_factor(column, "outcomes")[0], is_factor=True)
    raise ValueError(f"outcomes has a column that is constant or missing: {quoted([column.name])}. Leave it out.")


def _groups(
    view: View, k: int, scores: pd.DataFrame, data: Mixed | None
) -> tuple[list[_Variable], list[list[Any]], list[int]]:
    """The groups' scores, then the columns that stand alone; with the members and the cluster number of each."""
    *partition, lone = members_in_order(view, view.labels(k), k + 1)
    prefix = group_prefix(view.names[lone], k)
    clusters = [number for number, inside in enumerate(partition, start=1) if len(inside)]
    known = np.ones((len(view.names), 1), dtype=bool) if data is None else data.known()
    groups = []
    for number in clusters:
        # A row without any member has a score that was only filled in, which would weaken the association.
        has_member = known[partition[number - 1]].any(axis=0)
        score = scores.iloc[:, number - 1].to_numpy(float)
        groups.append(_Variable(f"{prefix}{number}", np.where(has_member, score, np.nan)))
    members = [list(view.names[partition[number - 1]]) for number in clusters]
    if view.keeps_lone and data is not None:
        for place in lone:
            name = view.names[place]
            codes = view.level_codes(place)
            groups.append(_Variable(name, data.numbers[:, place]) if codes is None else _Variable(name, codes, True))
            members.append([name])
            clusters.append(0)
    return groups, members, clusters


def _side_by_side(variables: list[_Variable], weights: Floats | None) -> tuple[Mixed, Ints]:
    """One table of the variables, in which numbers precede factors; and the place of each variable in it."""
    n = len(variables[0].values)
    numeric = np.array([each.values for each in variables if not each.is_factor], dtype=float).reshape(-1, n)
    codes = np.array([each.values for each in variables if each.is_factor], dtype=np.intp).reshape(-1, n)
    order = np.argsort([each.is_factor for each in variables], kind="stable")
    return Mixed(numeric.T, codes, codes.max(axis=1) + 1, weights), order.argsort()
