"""`relate`: each group's score against each outcome."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from clustcore.association.correlation import pair_moments
from clustcore.association.partial import partial_associations
from clustcore.association.significance import benjamini_hochberg, fisher_interval, holm, p_values_and_rows
from clustcore.association.strength import associations
from clustcore.base.arrays import Floats, Ints, first_largest
from clustcore.base.checks import check_choice, check_memory, either_k, quoted, warn
from clustcore.decisions.variables import members_in_order
from clustcore.numerics.mixed_coding import Mixed
from clustcore.numerics.rounding import constant_columns
from clustcore.results.calls import noting_call, this_call
from clustcore.results.view import View, view_of
from clustcore.tables.factors import checked_factor
from clustcore.tables.frames import as_frame, holds_numbers, numbers, refuse_dates
from clustcore.tables.matching import Axis, has_column_names, has_row_labels
from clustvar._outcome.adjusting import covariates_of, is_names, places_of_rows
from clustvar._outcome.naming import flat_index, group_labels, preferences, source_columns, wording_by_name
from clustvar._outcome.results import Relations

CORRECTIONS = {"holm": holm, "fdr": benjamini_hochberg}
MOST_ORDERED = 300  # Groups. The best order of a tree's leaves takes cubic time, and a figure cannot name more.


@dataclass(frozen=True)
class _Variable:
    """One side of a test. Its ``values`` (n,) are numbers, or a factor's codes from 0 with -1 for a hole."""

    label: Any
    values: Floats | Ints
    is_factor: bool = False
    positive: str | None = None  # Of an outcome with two levels, that whose code is 1.
    cluster: int = 0
    members: list[Any] = field(default_factory=list)
    representative: Any = None


@noting_call
@either_k
def relate(
    result: Any, outcomes: Any, k: int | None = None, *, adjust: Any = None, correction: str = "holm"
) -> Relations:
    """Measure and test how each group's score goes with each outcome.

    The association is that of ``prune``, from 0 to 1: the absolute correlation with a numeric outcome, and the root of
    the correlation ratio with a qualitative one. Each pair uses the rows where both are known, with the weights of the
    clustering; a score is known if any member of its group is. The p-values are those of Pearson's correlation and of
    a one-way analysis of variance. Where skew or rare values would make those too small, they come from the same tests
    on normal scores, or from a permutation test. They hold only for outcomes that had no part in making the groups.

    With ``adjust``, the association is partial, and the tests are those of a linear model that also has the covariates:
    the t test of a partial correlation, or the partial F test of a factor. Each covariate or level costs a degree of
    freedom. If the residuals of a pair are too skewed, rest on rare values, or vary most in the same rows, its test
    uses normal scores, lets the covariates' effects bend, and if need be takes each level by Poisson's law.

    With weights, the tests count Kish's effective number of rows, or fewer if rare values have the heavy weights. So
    the correlations are those of a weighted linear model, but the p-values are larger. A skewed or rare pair must pass
    both with the weights and without. Weights never count as repeated rows, not even the ``freq`` of ``varclus``.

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
    adjust : column or table, optional
        Covariates, with one value for each row, whose effect is removed from the scores and the outcomes. That of a
        number or a date is linear, and each level of any other column has its own. Rows in which one is missing are
        not used. What ``cluster`` was adjusted for is always among them.
    correction : {"holm", "fdr"}
        How ``p_adjusted`` allows for all the tests of the table. Holm's method bounds the chance of any false finding,
        and Benjamini and Hochberg's (``"fdr"``) the expected share of false ones among the findings.

    Returns
    -------
    Relations

    Examples
    --------
    >>> from clustvar import data, hclustvar, relate
    >>> athletes = data("decathlon")
    >>> related = relate(hclustvar(athletes.iloc[:, :10]), athletes[["Points", "Competition"]], 3)
    >>> related.association.round(2)
    outcome   Points  Competition
    group
    cluster1    0.83         0.20
    cluster2    0.72         0.16
    cluster3    0.00         0.22
    >>> within = relate(hclustvar(athletes.iloc[:, :10]), athletes["Points"], 3, adjust=athletes["Competition"])
    >>> within.association["Points"].round(2).tolist()
    [0.82, 0.72, 0.05]
    """
    view = view_of(result)
    k = view.count(k)
    correction = check_choice(correction, "correction", list(CORRECTIONS))
    scores = None if view.rows is None else view.scores(k)
    if view.rows is None or scores is None:
        raise ValueError("relate needs the scores of the rows, but result comes from a matrix. Cluster the table.")
    targets = _outcomes(outcomes, view.rows, source_columns(view))
    covariates, adjusted_for = covariates_of(adjust, view, view.rows)
    data = view.data()
    groups = _groups(view, k, scores.iloc[places_of_rows(scores, "outcomes", view.rows)], data)
    check_memory(
        16 * len(groups) * len(targets),
        f"Relating {len(groups):,} groups to {len(targets):,} outcomes",
        "Pass fewer outcomes.",
    )

    joined, places = _side_by_side([*groups, *targets], None if data is None else data.weights)
    down = places[: len(groups)]
    across = places[len(groups) :]
    association, correlation, p, effective_rows = (
        _measured(joined, down, across) if covariates is None else _adjusted(joined, down, across, covariates)
    )
    known = joined.known() if covariates is None else joined.known() & ~np.isnan(covariates).any(axis=1)
    rows = (known[down].astype(float) @ known[across].T).astype(np.intp)
    low, high = fisher_interval(correlation, effective_rows)
    index = flat_index([group.label for group in groups], "group")
    columns = flat_index([target.label for target in targets], "outcome")
    _warn_of_untested(columns[np.isnan(p).any(axis=0)], adjusted_for)

    def labelled(values: Floats | Ints) -> pd.DataFrame:
        return pd.DataFrame(values, index=index, columns=columns)

    return Relations(
        association=labelled(association),
        correlation=labelled(correlation),
        rows=labelled(rows),
        p_value=labelled(p),
        p_adjusted=labelled(CORRECTIONS[correction](p)),
        cluster=pd.Series([group.cluster for group in groups], index=index, name="cluster"),
        members=pd.Series([group.members for group in groups], index=index, name="members"),
        call=this_call(),
        correlation_low=labelled(low),
        correlation_high=labelled(high),
        positive=pd.Series([target.positive for target in targets], columns, object, "positive"),
        representative=pd.Series([group.representative for group in groups], index, object, "representative"),
        adjusted_for=tuple(adjusted_for),
        correction=correction,
        _order=_related_together(joined, down, sum(group.cluster > 0 for group in groups)),
        _wording=wording_by_name(view),
    )


def _warn_of_untested(outcomes: pd.Index, adjusted_for: list[Any]) -> None:
    if len(outcomes) and adjusted_for:
        warn(
            f"Once {quoted(adjusted_for)} are allowed for, too little is left of {quoted(outcomes)} or of some groups "
            "to be tested: those cells are missing. Adjust for fewer columns or levels, and never for the outcome."
        )
    elif len(outcomes):
        warn(f"Some groups share too few rows or levels with {quoted(outcomes)} to be tested: those cells are missing.")


def _measured(data: Mixed, a: Ints, b: Ints) -> Floats:
    """The associations, correlations, p-values and effective rows, (4, a, b), of two sets of variables."""
    p, rows = p_values_and_rows(data, np.repeat(a, len(b)), np.tile(b, len(a))).reshape(2, len(a), len(b))
    association = associations(data, np.sort(a), np.sort(b))[np.ix_(a.argsort().argsort(), b.argsort().argsort())]
    has_sign = np.append(np.ones(data.p1, dtype=bool), data.n_levels == 2)
    correlation = np.full(p.shape, np.nan)
    if has_sign[a].any() and has_sign[b].any():
        values = np.hstack([data.numbers, np.where(data.codes < 0, np.nan, data.codes).T])
        moments = pair_moments(values[:, a[has_sign[a]]], values[:, b[has_sign[b]]], weights=data.weights)
        correlation[np.ix_(has_sign[a], has_sign[b])] = moments.correlations
    return np.where(np.isnan(p), np.nan, [association, correlation, p, rows])


def _adjusted(data: Mixed, a: Ints, b: Ints, covariates: Floats) -> Floats:
    """The same as `_measured`, once the (n, q) ``covariates`` are allowed for."""
    found = partial_associations(data, np.tile(a, len(b)), np.repeat(b, len(a)), covariates)
    found = found.reshape(-1, len(b), len(a)).swapaxes(1, 2)
    # Holes may leave a factor with two of its levels, but no level is said to be its positive one.
    has_sign = np.append(np.ones(data.p1, dtype=bool), data.n_levels == 2)
    found[1, ~np.outer(has_sign[a], has_sign[b])] = np.nan
    return found


def _related_together(data: Mixed, places: Ints, k: int) -> Ints:
    """An order of the variables at ``places``, in which related ones of the first k, the scores, are neighbours."""
    from scipy.cluster import hierarchy

    order = np.arange(len(places))
    if 2 < k <= MOST_ORDERED:
        distances = 1 - associations(data, places[:k], places[:k])[np.triu_indices(k, 1)]
        order[:k] = hierarchy.leaves_list(hierarchy.linkage(distances, "average", optimal_ordering=True))
    return order


def _outcomes(outcomes: Any, rows: Axis, clustered: pd.Index) -> list[_Variable]:
    """The user's outcomes, checked, on the ``rows`` that were used."""
    if isinstance(outcomes, str):
        raise ValueError(f"outcomes must be values, not a name. Pass the column itself: table[{outcomes!r}].")
    if is_names(outcomes, rows):
        raise ValueError(
            f"outcomes has {len(outcomes)} texts for {len(rows)} rows. "
            "Pass one value per row; if these are names, pass the columns themselves: table[names]."
        )
    frame = as_frame(outcomes, "outcomes", prefix="outcome")
    if not frame.shape[1]:
        raise ValueError("outcomes has no columns. Pass at least one.")
    frame = frame.iloc[places_of_rows(frame, "outcomes", rows, has_row_labels(outcomes))].infer_objects()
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
        codes, levels = checked_factor(column, "outcomes", keep_order=column.nunique() == 2)
        return _Variable(column.name, codes, is_factor=True, positive=levels[1] if len(levels) == 2 else None)
    raise ValueError(f"outcomes has a column that is constant or missing: {quoted([column.name])}. Leave it out.")


def _groups(view: View, k: int, scores: pd.DataFrame, data: Mixed | None) -> list[_Variable]:
    """The groups' scores, then the columns that stand alone."""
    *partition, lone = members_in_order(view, view.labels(k), k + 1)
    labels = group_labels(view.group_names(k), k, view.names[lone])
    preference = preferences(view, k)
    known = np.ones((len(view.names), 1), dtype=bool) if data is None else data.known()
    groups = []
    for g, inside in enumerate(partition):
        if len(inside):
            # A row without any member has a score that was only filled in, which would weaken the association.
            score = np.where(known[inside].any(axis=0), scores.iloc[:, g].to_numpy(float), np.nan)
            members = list(view.names[inside])
            best = members[first_largest(preference[inside])]
            groups.append(_Variable(labels[g], score, cluster=g + 1, members=members, representative=best))
    if view.keeps_lone and data is not None:
        for place in lone:
            name = view.names[place]
            codes = view.level_codes(place)
            values = data.numbers[:, place] if codes is None else codes
            groups.append(_Variable(name, values, codes is not None, members=[name], representative=name))
    return groups


def _side_by_side(variables: list[_Variable], weights: Floats | None) -> tuple[Mixed, Ints]:
    """One table of the variables, in which numbers precede factors; and the place of each variable in it."""
    n = len(variables[0].values)
    numeric = np.array([each.values for each in variables if not each.is_factor], dtype=float).reshape(-1, n)
    codes = np.array([each.values for each in variables if each.is_factor], dtype=np.intp).reshape(-1, n)
    order = np.argsort([each.is_factor for each in variables], kind="stable")
    return Mixed(numeric.T, codes, codes.max(axis=1) + 1, weights), order.argsort()
