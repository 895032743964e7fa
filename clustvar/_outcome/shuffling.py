"""A model's score on a table in which some columns are shuffled together."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats, Ints


def shuffled_scores(score: Callable[[Any], float], X: Any, seed: int, n_repeats: int, columns: Ints) -> Floats:
    """The (n_repeats,) scores with the ``columns`` of X shuffled.

    The shuffles are those of scikit-learn's ``permutation_importance``: each is applied on top of the last.
    """
    generator = np.random.RandomState(seed)
    step = np.arange(X.shape[0])
    order = np.arange(X.shape[0])
    scores = np.empty(n_repeats)
    for repeat in range(n_repeats):
        generator.shuffle(step)
        order = order[step]
        scores[repeat] = score(_reordered(X, columns, order))
    return scores


def _reordered(X: Any, columns: Ints, order: Ints) -> Any:
    """A copy of an array, or of a frame of pandas or Polars, with the rows of some ``columns`` in another ``order``.

    Each score gets a copy of its own, since a pipeline's steps may work in place.
    """
    if isinstance(X, np.ndarray):
        copy = X.copy()
        copy[:, columns] = X[np.ix_(order, columns)]
        return copy
    if isinstance(X, pd.DataFrame):
        frame = X.copy()
        for place in columns.tolist():
            frame.isetitem(place, X.iloc[order, place].set_axis(X.index))
        return frame
    return X.with_columns([X.to_series(place).gather(order) for place in columns.tolist()])
