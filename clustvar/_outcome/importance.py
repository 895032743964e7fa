"""`importance`: what a fitted model loses when a group's columns are shuffled together."""

from collections.abc import Mapping
from copy import deepcopy
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats, Ints, first_largest, members_of
from clustcore.base.checks import check_count, check_memory, either_k, quoted, same_k, warn
from clustcore.base.random_stream import stream_for
from clustcore.numerics.workers import run_tasks
from clustcore.results.calls import noting_call, this_call
from clustcore.results.view import View, view_of
from clustcore.tables.frames import as_frame, check_shape
from clustcore.tables.matching import Axis, columns_of, common_axis, row_weights, rows_of, take_column
from clustvar._outcome.naming import flat_index, group_labels, preferences, source_columns, wording_by_name
from clustvar._outcome.positions import places_without_names
from clustvar._outcome.results import Importance
from clustvar._outcome.shuffling import shuffled_scores
from clustvar._scales.key import checked_key


class _Grouping(NamedTuple):
    """The model's p columns in k groups."""

    k: int
    labels: Ints  # (p,), from 0; k for a column in no group.
    preference: Floats  # (p,): how well each would represent its group.
    names: list[str] | None
    wording: dict[Any, str]


@noting_call
@either_k
def importance(
    model: Any,
    X: Any,
    y: Any,
    result: Any,
    k: int | None = None,
    *,
    scoring: Any = None,
    n_repeats: int = 5,
    seed: int | None = None,
    n_jobs: int | None = None,
    weights: Any = None,
) -> Importance:
    """Find how much a model's score falls when each group's columns are shuffled together.

    Correlated columns hide each other when they are shuffled one at a time, since the model still has the others.
    Here a group's columns all get the same shuffle, which keeps their ties to each other and breaks those to ``y``.
    Each column of ``X`` that is in no group is shuffled alone, whether or not it was clustered. A factor that
    ``hmisc.varclus`` made into dummies goes with their group, or alone, with a warning, if they are in several.

    Parameters
    ----------
    model : fitted scikit-learn model or pipeline
    X : DataFrame or array
        The columns that the model takes, best on rows that it was not fitted on. They are matched with the clustered
        variables by name, or by position if either has no names. It may have or lack the columns that
        ``cluster`` left out. It is not modified.
    y : column or table
        The outcome of each row; None for a model that is scored without one.
    result : a tree or partition of variables, or dict
        It may come from other rows, or from a matrix. A dict gives your own groups, as each one's name and its
        columns: ``{"size": ["height", "weight"]}``. The columns of an array are called ``V1``, ``V2``, ...
    k, K : int
        The number of clusters, for a tree.
    scoring : str or callable, optional
        One of scikit-learn's scorers, for which higher is better. By default, the model's ``score``.
    n_repeats : int
        The number of shuffles of each group.
    seed : int, optional
        The shuffles are those of scikit-learn's ``permutation_importance(random_state=seed)``, so a column that stands
        alone gets the same importance there. By default the seed is drawn from the stream of ``set_seed``.
    n_jobs : int, optional
        The number of workers, or -1 for one per core. It does not change the result.
    weights : column, optional
        Weights of the rows of ``X`` in the score. Those of the clustering are not used, since its rows may be others.
        With a pandas frame, ``y`` and ``weights`` may name columns of ``X``, which the model then does not get.

    Returns
    -------
    Importance

    Examples
    --------
    >>> from sklearn.linear_model import LinearRegression
    >>> from clustvar import data, hclustvar, importance
    >>> athletes = data("decathlon")
    >>> X = athletes.iloc[:, :10]
    >>> model = LinearRegression().fit(X, athletes["Points"])
    >>> importance(model, X, athletes["Points"], hclustvar(X), 3, seed=1).importance.round(2).to_dict()
    {'cluster1': 0.72, 'cluster2': 0.67, 'cluster3': 0.18}
    >>> throws = {"throws": ["Shot.put", "Discus", "Javeline"]}
    >>> importance(model, X, athletes["Points"], throws, seed=1).importance.idxmax()
    'throws'
    """
    n_repeats = check_count(n_repeats, "n_repeats")
    scorer = _scorer(model, scoring)
    if isinstance(X, pd.DataFrame):
        y, X = take_column(y, "y", X)
        weights, X = take_column(weights, "weights", X)
    X, rows, columns = _table(X)
    if isinstance(y, str):
        raise ValueError(f"y names {y!r}, but only a pandas frame can give up a column. Pass its values.")
    if y is not None:
        common_axis(rows, rows_of(y, as_frame(y, "y")), "the rows of X", "The values of y")
    sample_weight = None if weights is None else row_weights(weights, rows)
    if isinstance(result, Mapping):
        grouping = _of_key(result, k, columns.labels)
    else:
        grouping = _of_clustering(view_of(result), k, X, columns)
    labels, groups, clusters = _groups(grouping, columns.labels)
    best = [inside[first_largest(grouping.preference[inside])] for inside in groups]
    check_memory(2 * len(groups) * n_repeats, f"Keeping {n_repeats:,} scores of each group", "Lower n_repeats.")
    shuffles_seed = _shuffles_seed(seed)

    score = partial(_score, scorer, model, y, sample_weight)
    baseline = score(deepcopy(X))  # A pipeline's steps may work in place.
    if not np.isfinite(baseline):
        raise ValueError(f"The model's score on X is {baseline}, so no fall can be measured. Choose another scoring.")
    scores = run_tasks(partial(shuffled_scores, score, X, shuffles_seed, n_repeats), groups, n_jobs, "Shuffling")
    falls = baseline - np.array(scores)
    index = flat_index(labels, "group")
    return Importance(
        importance=pd.Series(falls.mean(axis=1), index=index, name="importance"),
        std=pd.Series(falls.std(axis=1), index=index, name="std"),
        repeats=pd.DataFrame(falls, index=index, columns=pd.RangeIndex(1, n_repeats + 1, name="repeat")),
        baseline=baseline,
        cluster=pd.Series(clusters, index=index, name="cluster"),
        members=pd.Series([list(columns.labels[inside]) for inside in groups], index=index, name="members"),
        call=this_call(),
        representative=pd.Series(list(columns.labels[best]), index, object, "representative"),
        _wording=grouping.wording,
    )


def _scorer(model: Any, scoring: Any) -> Any:
    try:
        from sklearn.metrics import check_scoring
    except ImportError as error:
        raise ImportError("importance needs scikit-learn: pip install scikit-learn") from error
    if isinstance(model, type) or not hasattr(model, "fit"):
        raise TypeError(f"model must be a fitted scikit-learn model or pipeline, not a {type(model).__name__}.")
    if not (scoring is None or isinstance(scoring, str) or callable(scoring)):
        raise ValueError(f"scoring must be one name or one function, not {scoring!r}. Call importance once for each.")
    return check_scoring(model, scoring=scoring)


def _score(scorer: Any, model: Any, y: Any, sample_weight: Floats | None, X: Any) -> float:
    options = {} if sample_weight is None else {"sample_weight": sample_weight}
    score = scorer(model, X, y, **options)
    if isinstance(score, dict):
        raise ValueError(f"scoring must give one number, not several: {quoted(score)}. Call importance once for each.")
    return float(score)


def _shuffles_seed(seed: int | None) -> int:
    """The seed of every group's shuffles, derived from the user's as scikit-learn does."""
    if seed is None:
        return int(stream_for(None).integers(2**31 - 1, 1)[0])
    generator = np.random.RandomState(check_count(seed, "seed", low=1 - 2**31, high=2**32 - 1) % 2**32)
    return int(generator.randint(2**31, dtype=np.int64))


def _table(X: Any) -> tuple[Any, Axis, Axis]:
    """X as the model will get it, with its rows and its columns."""
    if hasattr(X, "toarray"):
        raise TypeError("X is sparse, and its columns cannot be shuffled. Pass X.toarray().")
    frame = X if isinstance(X, pd.DataFrame) and X.columns.is_unique else as_frame(X, "X")
    check_shape(frame.shape, "X", rows=2, columns=1)
    columns = columns_of(X, frame)
    if not columns.given:
        return np.asarray(X).reshape(frame.shape), rows_of(X, frame), columns
    is_polars = hasattr(X, "with_columns") and hasattr(X, "to_series")
    return X if is_polars else frame, rows_of(X, frame), columns


def _of_key(key: Mapping[Any, Any], k: int | None, columns: pd.Index) -> _Grouping:
    groups = checked_key(key, columns, "result")
    same_k(k, len(groups), "k")
    label_of = {column: label for label, members in enumerate(groups.values()) for column in members}
    labels = np.array([label_of.get(column, len(groups)) for column in columns])
    return _Grouping(len(groups), labels, np.zeros(len(columns)), list(groups), {})


def _of_clustering(view: View, count: int | None, X: Any, columns: Axis) -> _Grouping:
    k = view.count(count)
    places = np.full(len(view.names), -1)
    if columns.given:
        # As text, since a clustering may keep the label 0 as "0".
        by_name = {str(name): place for place, name in enumerate(columns.labels)}
        as_itself = np.array([by_name.get(str(name), -1) for name in view.names])
        as_source = np.array([by_name.get(str(name), -1) for name in source_columns(view)])
        places = np.where(as_itself >= 0, as_itself, as_source)
    if (places < 0).all():
        places = places_without_names(view, X, columns)
    labels = view.labels(k)
    absent = view.names[(places < 0) & (labels < k)]
    if len(absent):
        warn(f"X lacks members of the groups: {quoted(absent)}. Each group is shuffled with the columns that X has.")
    of_columns = np.full(len(columns), k)
    present = places >= 0
    of_columns[places[present]] = labels[present]
    scattered = np.unique(places[present & (of_columns[places] != labels)])
    if len(scattered):
        warn(f"Factors whose dummies are in several groups are shuffled alone: {quoted(columns.labels[scattered])}.")
        of_columns[scattered] = k
    preference = np.zeros(len(columns))
    np.maximum.at(preference, places[present], preferences(view, k)[present])
    return _Grouping(k, of_columns, preference, view.group_names(k), wording_by_name(view))


def _groups(grouping: _Grouping, names: pd.Index) -> tuple[list[Any], list[Ints], list[int]]:
    """The label, the columns and the cluster number of each set to shuffle, in the order of their first columns."""
    *partition, lone = members_of(grouping.labels, grouping.k + 1)
    sets = [(number, inside) for number, inside in enumerate(partition, start=1) if len(inside)]
    sets += [(0, np.array([place])) for place in lone]
    sets.sort(key=lambda numbered: numbered[1].min())
    is_named = grouping.names is not None
    labels = group_labels(grouping.names, grouping.k, names[lone] if is_named else names)
    row_labels = [
        labels[number - 1] if number and (is_named or len(inside) > 1) else names[inside[0]] for number, inside in sets
    ]
    return row_labels, [inside for _, inside in sets], [number for number, _ in sets]
