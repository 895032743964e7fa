"""`prune` as a scikit-learn selector."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import sparse

from clustcore.association.correlation import LEAST_ROWS
from clustcore.base.arrays import Bools
from clustcore.base.checks import check_flag
from clustcore.columns.cells import holds_numbers
from clustcore.front.estimator import TableEstimator
from clustcore.results.calls import this_call
from clustcore.tables.matching import has_column_names
from clustvar._prune.fit import checked_threshold, pruned
from clustvar._prune.inputs import is_matrix, of_rows
from clustvar._prune.wishes import checked_wishes

try:
    from sklearn.feature_selection import SelectorMixin
    from sklearn.utils.validation import check_array, check_is_fitted
except ImportError as error:
    raise ImportError("The selector needs scikit-learn 1.6 or later: install clustvar's extra 'sklearn'.") from error


class Prune(SelectorMixin, TableEstimator):
    """Keep columns that are not strongly associated with each other, and that stand for the rest.

    Tables may be mixed and have missing values, as in :func:`clustvar.prune`.
    Constant columns are left out, with a warning. No column is dropped for an association that a few rows or many
    levels explain: ``result_.spared`` lists those pairs, and a warning counts them.

    Parameters
    ----------
    threshold : float
        The association at which one column stands for another.
    supervised : bool
        Whether the columns most associated with ``y`` are kept first. A numeric ``y`` is taken as numeric:
        give more than two classes as text or as a categorical.
    vif : float, optional
        Go on dropping until no kept column has a variance inflation factor above this.
    keep : list of names, optional
        Columns that are never dropped. Those of an array are called "x0", "x1", ...
    by : Series, dict or sequence of numbers, optional
        Your own score for each column, in place of ``supervised``. The highest is kept first.
    spare : bool
        With False, the measured associations alone decide, and nothing is spared.

    Attributes
    ----------
    result_ : Pruning
        Who stands for whom.

    Examples
    --------
    >>> from clustofvar import data
    >>> from clustvar.sklearn import Prune
    >>> Prune(0.65).set_output(transform="pandas").fit_transform(data("USArrests")).head(3)
             Assault  UrbanPop
    Alabama      236        58
    Alaska       263        48
    Arizona      294        80
    """

    _least_shape = (LEAST_ROWS, 1)
    _array_dtype = "numeric"
    # For pickles that lack these parameters.
    vif: float | None = None
    keep: Any = None
    by: Any = None
    spare: bool = True

    def __init__(
        self,
        threshold: float = 0.9,
        *,
        supervised: bool = False,
        vif: float | None = None,
        keep: Any = None,
        by: Any = None,
        spare: bool = True,
    ) -> None:
        self.threshold = threshold
        self.supervised = supervised
        self.vif = vif
        self.keep = keep
        self.by = by
        self.spare = spare

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = bool(self.supervised)
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "result_")  # Set last, so that a fit that failed does not count.

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """Choose among the columns of ``X``. ``y`` is used only with ``supervised=True``.

        ``y`` and ``sample_weight`` may name columns of ``X``, which are then no features.
        """
        self.__dict__.pop("result_", None)
        threshold = checked_threshold(self.threshold)
        supervised = check_flag(self.supervised, "supervised")
        spare = check_flag(self.spare, "spare")
        if supervised and y is None:
            raise ValueError("supervised=True requires y to be passed, but the target y is None.")
        X, y, sample_weight = self._take_named(X, y, sample_weight)
        table = self._checked(X, fitting=True)
        frame = pd.DataFrame(table)
        if self._columns is None:
            frame = frame.set_axis([f"x{j}" for j in range(frame.shape[1])], axis=1)
        if is_matrix(table, frame):
            raise ValueError("X is a correlation or covariance matrix, but a selector needs rows. Use clustvar.prune.")
        target = y if supervised else None
        candidates = of_rows(X if has_column_names(X) else table, frame, target, sample_weight, "sample_weight", spare)
        call = this_call()
        wishes = checked_wishes(candidates, has_column_names(X), self.keep, self.by, self.vif)
        self.result_ = pruned(candidates, threshold, wishes, call)
        return self

    def _get_support_mask(self) -> Bools:
        check_is_fitted(self)
        return self.result_.mask

    def get_feature_names_out(self, input_features: Any = None) -> Any:
        """The names of the kept columns."""
        return super().get_feature_names_out(None if input_features is None else self._features_among(input_features))

    def transform(self, X: Any) -> Any:
        """The kept columns of ``X``: an array, or a frame if some of them are qualitative."""
        mask = self._get_support_mask()
        table = self._checked(X, fitting=False)
        if not isinstance(table, pd.DataFrame):
            return table[:, mask]
        chosen = table.loc[:, mask]
        numeric = all(holds_numbers(column) for _, column in chosen.items())
        return _as_array(chosen) if numeric else chosen.copy()

    def inverse_transform(self, X: Any) -> Any:
        """The kept columns ``X`` in their places, with zeros for the others: an array, of objects if ``X`` is mixed."""
        mask = self._get_support_mask()
        if sparse.issparse(X):
            return super().inverse_transform(X)
        kept = self.result_.kept
        if hasattr(X, "columns") or isinstance(X, Mapping):
            frame = self._frame(X)
            if set(frame.columns) == set(kept):
                frame = frame.loc[:, kept]
            values = _as_array(frame)
        else:
            values = check_array(X, dtype=None, ensure_all_finite=False, ensure_min_features=0)
            if values.dtype.kind in "US":  # NumPy turns the numbers of a mixed list into text.
                values = np.array(X, dtype=object)
        if values.shape[1] != len(kept):
            raise ValueError(
                f"X has a different shape than during fitting: {values.shape[1]} columns, where {len(kept)} were kept. "
                "Pass what transform returns."
            )
        restored = np.zeros((len(values), len(mask)), dtype=values.dtype)
        restored[:, mask] = values
        return restored


def _as_array(frame: pd.DataFrame) -> np.ndarray:
    """A new array of numbers, with NaN for holes; or of objects, if some columns are qualitative."""
    if all(isinstance(dtype, np.dtype) and dtype.kind in "iuf" for dtype in frame.dtypes):
        return frame.to_numpy(copy=True)
    if all(holds_numbers(column) or column.dtype == np.bool_ for _, column in frame.items()):
        return frame.to_numpy(dtype=float, na_value=np.nan, copy=True)
    return frame.astype(object).to_numpy(copy=True)
