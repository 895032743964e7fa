"""What the scikit-learn transformers share."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats
from clustcore.tables.matching import Axis, common_axis, row_weights, rows_of, take_column

try:
    from sklearn.base import BaseEstimator, TransformerMixin
    from sklearn.utils import check_random_state
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError("The transformers need scikit-learn 1.6 or later: install clustvar's extra 'sklearn'.") from error

from clustcore.base.checks import check_choice, check_count, dimensions, quoted, warn
from clustcore.columns.cells import holds_numbers
from clustcore.columns.doubts import warn_of_codes
from clustcore.numerics.rounding import constant_columns
from clustcore.tables.frames import as_frame, numbers, refuse_lazy


def _object_cells(X: Any) -> Any:
    """The cells of an array or a list of rows, if they may be other than numbers; else None."""
    if isinstance(X, list | tuple) or (isinstance(X, np.ndarray) and X.dtype.kind in "OU"):
        cells = np.asarray(X, dtype=object)
        if cells.ndim == 2:
            return cells
    return None


def _are_mixed(cells: Any) -> bool:
    """Whether some cells are words, dates or the like. Numbers, even as text, are left to scikit-learn's checks."""
    try:
        cells.astype(float)
    except (TypeError, ValueError):
        return any(pd.api.types.is_hashable(cell) and not isinstance(cell, Real) for cell in cells.flat)
    return False


class TableEstimator(BaseEstimator):
    """An estimator that takes frames and arrays, mixed or numeric, with missing values."""

    _least_shape: ClassVar[tuple[int, int]] = (3, 2)  # The rows and columns that an array needs in fitting.
    _array_dtype: ClassVar[Any] = (np.float64, np.float32)
    _takes_any_cells: ClassVar[bool] = False  # Whether a column of lists is left for the method to judge.
    _columns: pd.Index | None = None
    _fitted_on_text = False  # Then "1" in a new array may be a level, even if no word stands beside it.
    _taken: tuple[str, ...] = ()  # The columns that ``y`` and ``sample_weight`` named. They are not features.

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def _frame(self, X: Any) -> pd.DataFrame:
        return as_frame(X, "X", only=pd.Index([]) if self._takes_any_cells else None)

    def _take_named(self, X: Any, y: Any, sample_weight: Any) -> tuple[Any, Any, Any]:
        """The arguments of ``fit``, once the columns that they name have left ``X``."""
        self._taken = tuple(value for value in (y, sample_weight) if isinstance(value, str))
        if self._taken:
            y, X = take_column(y, "y", self._frame(X))
            sample_weight, X = take_column(sample_weight, "sample_weight", X)
        return X, y, sample_weight

    def _features_among(self, names: Any) -> list[Any]:
        return [name for name in names if name not in self._taken]

    def _checked(self, X: Any, fitting: bool) -> Any:
        """A frame if ``X`` has names or is mixed, or else an array. After fitting, it must have the fit's features."""
        refuse_lazy(X, "X")
        has_names = hasattr(X, "columns") or isinstance(X, Mapping)
        table = self._checked_frame(X, fitting) if has_names else self._checked_array(X, fitting)
        if fitting:
            self._columns = table.columns if has_names else None
            is_frame = isinstance(table, pd.DataFrame)
            self._fitted_on_text = is_frame and any(dtype.kind in "OU" for dtype in table.dtypes)
        return table

    def _checked_frame(self, X: Any, fitting: bool) -> pd.DataFrame:
        table = self._frame(X)
        if self._taken:
            table = table.drop(columns=list(self._taken), errors="ignore")
        validate_data(self, table, reset=fitting, skip_check_array=True)
        # scikit-learn compares only names that are text.
        if not fitting and self._columns is not None and not hasattr(self, "feature_names_in_"):
            common_axis(Axis(self._columns), Axis(table.columns), "those of the fit", "The columns of X")
        return table

    def _checked_array(self, X: Any, fitting: bool) -> Any:
        if isinstance(X, list | tuple):
            dimensions(X, "X")
        cells = _object_cells(X)
        if cells is not None and ((self._fitted_on_text and not fitting) or _are_mixed(cells)):
            validate_data(self, cells, reset=fitting, skip_check_array=True)
            return self._frame(X).infer_objects().set_axis(self._input_names(), axis=1)
        rows, columns = self._least_shape if fitting else (1, 1)
        return validate_data(
            self,
            X,
            reset=fitting,
            dtype=self._array_dtype,
            ensure_all_finite="allow-nan",
            ensure_min_samples=rows,
            ensure_min_features=columns,
        )

    def _input_names(self) -> list[str]:
        return list(getattr(self, "feature_names_in_", [f"x{j}" for j in range(self.n_features_in_)]))


class VariableReducer(TransformerMixin, TableEstimator, ABC):
    """Reduce a table to one column per cluster of its variables."""

    output: str
    representative: str

    @abstractmethod
    def _partition(self, table: pd.DataFrame, weights: Floats | None) -> Any:
        """The partition of the columns, none of which is constant."""

    def _counted(self, table: pd.DataFrame) -> pd.DataFrame:
        """The rows that the method will use."""
        return table

    @abstractmethod
    def _components(self, table: pd.DataFrame) -> pd.DataFrame:
        """The components of any rows."""

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = isinstance(self.representative, str) and self.representative[:1] == "t"
        return tags

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "n_clusters_")  # Set last, so that a fit that failed does not count.

    def _table(self, X: Any, fitting: bool) -> pd.DataFrame:
        checked = self._checked(X, fitting)
        frame = checked if isinstance(checked, pd.DataFrame) else pd.DataFrame(checked)  # A new frame has no attrs.
        return frame.set_axis(self._input_names(), axis=1)

    def fit(self, X: Any, y: Any = None) -> Self:
        """Cluster the columns of ``X``. ``y``, or the column it names, serves only ``representative="target"``."""
        return self._fit(X, y, None)

    def _usable(self, table: pd.DataFrame, weights: Floats | None) -> pd.DataFrame:
        """The columns to give to the method."""
        used = self._counted(table if weights is None else table.loc[weights > 0])
        # In a fold, a column can be constant by chance; that must not stop a search.
        varies = (used.nunique() > 1).to_numpy(copy=True)
        numeric = np.array([holds_numbers(column) for _, column in table.items()], dtype=bool)
        values = numbers(used.loc[:, numeric], "X")
        varies[numeric] = ~constant_columns(values)
        if varies.sum() < 2:
            raise ValueError(f"X has {varies.sum()} feature(s) that vary over its {len(used)} sample(s); 2 are needed.")
        if not varies.all():
            warn(f"X has constant columns, which are left out: {quoted(table.columns[~varies])}.")
        warn_of_codes(values, table.columns[numeric].tolist())
        return table.loc[:, varies]

    def _names_of_components(self, table: pd.DataFrame) -> list[str]:
        return list(self._components(self._counted(table).iloc[:1]).columns)

    def _passed(self) -> list[str]:
        """The features that ``transform`` gives as they are. Representatives beyond the last cluster stand alone."""
        return list(self.representatives_[0 if self._selects else self.n_clusters_ :])

    def _fit(self, X: Any, y: Any, sample_weight: Any) -> Self:
        self.__dict__.pop("n_clusters_", None)
        self._selects = check_choice(self.output, "output", ("components", "representatives")) == "representatives"
        by = check_choice(self.representative, "representative", ("loading", "ratio", "target"))
        if by == "target" and y is None:
            raise ValueError('representative="target" requires y to be passed, but the target y is None.')
        X, y, sample_weight = self._take_named(X, y, sample_weight)
        table = self._table(X, fitting=True)
        weights = None if sample_weight is None else row_weights(sample_weight, rows_of(X, table), "sample_weight")
        usable = self._usable(table, weights)
        self.result_ = self._partition(usable, weights)
        self.labels_ = self.result_.to_frame()["cluster"].reindex(table.columns, fill_value=0).to_numpy() - 1
        target = None
        if by == "target":
            target = pd.Series(y.array if isinstance(y, pd.Series) else np.asarray(y).ravel(), table.index)
            if weights is not None:
                target = target[weights > 0]
        self.representatives_ = self.result_.representatives(by=by, target=target).to_numpy()
        self._component_names = self._names_of_components(table if weights is None else table.loc[weights > 0])
        self.n_clusters_ = len(self._component_names)
        return self

    def transform(self, X: Any) -> Any:
        """The components of ``X``, or its representatives, and any lone columns: a frame if some are qualitative."""
        check_is_fitted(self)
        table = self._table(X, fitting=False)
        if not self._passed():
            return self._components(table).to_numpy(copy=True)
        chosen = table[self._passed()]
        if not self._selects:
            chosen = pd.concat([self._components(table).set_axis(table.index), chosen], axis=1)
        numeric = all(holds_numbers(column) for _, column in chosen.items())
        return chosen.to_numpy(dtype=float, na_value=np.nan, copy=True) if numeric else chosen

    def get_feature_names_out(self, input_features: Any = None) -> Any:
        """The names of the components, or of the representative columns."""
        check_is_fitted(self)
        names = self._input_names()
        given = names if input_features is None else self._features_among(input_features)
        if len(given) != len(names):
            raise ValueError(f"input_features should have length equal to number of features ({len(names)}).")
        if hasattr(self, "feature_names_in_") and given != names:
            raise ValueError("input_features is not equal to feature_names_in_.")
        chosen = [given[names.index(name)] for name in self._passed()]
        return np.array(chosen if self._selects else [*self._component_names, *chosen], dtype=object)


class VariableClusterer(VariableReducer):
    """A reducer that is told the number of clusters, and finds them by a tree or by k-means."""

    n_clusters: int | str
    algorithm: str
    random_state: Any

    @abstractmethod
    def _cluster(self, table: pd.DataFrame, k: int | None, seed: int | None, weights: Floats | None) -> Any:
        """The partition into k clusters, or the suggested number. With a seed, by k-means."""

    def _partition(self, table: pd.DataFrame, weights: Floats | None) -> Any:
        by_kmeans = check_choice(self.algorithm, "algorithm", ("hierarchical", "kmeans")) == "kmeans"
        automatic = self.n_clusters == "auto" and not by_kmeans
        k = None if automatic else check_count(self.n_clusters, "n_clusters", high=table.shape[1])
        seed = self.random_state if by_kmeans else None
        if isinstance(seed, int | np.integer):
            seed = check_count(seed, "random_state", low=1 - 2**31, high=2**32 - 1)
        elif by_kmeans:
            seed = check_random_state(seed).randint(2**31 - 1)
        return self._cluster(table, k, seed, weights)
