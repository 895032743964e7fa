"""Distances between observations."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partialmethod
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Refusal
from clustcore.base.arrays import Floats, ratio
from clustcore.base.checks import check_choice, check_memory, check_number, dimensions, quoted, warn
from clustcore.numerics.rounding import without_tiny_negatives
from clustcore.results.calls import keeping_cautions
from clustcore.results.result import Result
from clustcore.tables.frames import as_frame, check_shape, numbers, refuse_cells
from clustcore.tables.matching import Axis, check_weights, columns_of, common_axis, has_column_names, has_row_labels
from clustcore.tables.triangles import empty_half

METHODS = ("euclidean", "maximum", "manhattan", "canberra", "binary", "minkowski", "matching", "jaccard", "cosine")
IN_SCIPY = {"euclidean": "euclidean", "maximum": "chebyshev", "manhattan": "cityblock", "minkowski": "minkowski"}


@dataclass(repr=False, eq=False)
class Dist(Result):
    """Dissimilarities between n observations, stored once each.

    ``numpy.asarray(d)`` gives the values, which SciPy takes as they are. As in R, arithmetic with a
    number or another ``Dist`` acts on each pair and keeps the labels: ``d ** 2``, ``1 / (1 + d)``, ``(d + e) / 2``.
    The diagonal of ``as_matrix()`` stays 0. A comparison, such as ``d < 2``, gives an array.

    Attributes
    ----------
    values : ndarray of shape (n (n - 1) / 2,)
        In R's and SciPy's order: the first observation with each later one, then the second, and so on.
    labels : Index
        The names of the observations.
    method : str
        How they were measured.
    """

    values: Floats
    labels: pd.Index
    method: str
    _given: bool = True  # Whether the labels are the user's.

    _title = "Dissimilarities"

    @property
    def _axis(self) -> Axis:
        return Axis(self.labels, self._given)

    @property
    def size(self) -> int:
        """The number of observations."""
        return len(self.labels)

    def _facts(self) -> list[str]:
        return [f"method: {self.method}", f"number of objects: {self.size}"]

    def _tables(self) -> dict[str, Any]:
        shown = self.labels[:10]
        starts = [i * self.size - i * (i + 1) // 2 for i in range(len(shown))]
        corner = np.concatenate([self.values[start : start + len(shown) - i - 1] for i, start in enumerate(starts)])
        return {"all" if self.size <= 10 else "first 10": Dist(corner, shown, self.method).as_matrix()}

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.values, dtype=dtype) if copy else np.asarray(self.values, dtype=dtype)

    def __len__(self) -> int:
        return len(self.values)

    def __iter__(self) -> Any:
        return iter(self.values)

    def _combined(self, operation: np.ufunc, other: Any, *, reflected: bool = False) -> Any:
        if isinstance(other, Dist):
            if other.size != self.size or (self._given and other._given and not self.labels.equals(other.labels)):
                raise Refusal("The two distances must be between the same rows, in the same order. Align the tables.")
            operand: Any = other.values
        elif isinstance(other, Real):
            operand = float(other)
        elif isinstance(other, np.ndarray) and not other.ndim:
            operand = other
        else:
            return NotImplemented
        with np.errstate(divide="ignore", invalid="ignore"):  # As in R; a clustering refuses what is not finite.
            values = operation(operand, self.values) if reflected else operation(self.values, operand)
        labelled = other if isinstance(other, Dist) and not self._given else self
        return replace(labelled, values=values, method=self.method) if values.dtype != bool else values

    __add__ = partialmethod(_combined, np.add)
    __radd__ = partialmethod(_combined, np.add, reflected=True)
    __sub__ = partialmethod(_combined, np.subtract)
    __rsub__ = partialmethod(_combined, np.subtract, reflected=True)
    __mul__ = partialmethod(_combined, np.multiply)
    __rmul__ = partialmethod(_combined, np.multiply, reflected=True)
    __truediv__ = partialmethod(_combined, np.divide)
    __rtruediv__ = partialmethod(_combined, np.divide, reflected=True)
    __floordiv__ = partialmethod(_combined, np.floor_divide)
    __rfloordiv__ = partialmethod(_combined, np.floor_divide, reflected=True)
    __mod__ = partialmethod(_combined, np.mod)
    __rmod__ = partialmethod(_combined, np.mod, reflected=True)
    __pow__ = partialmethod(_combined, np.power)
    __rpow__ = partialmethod(_combined, np.power, reflected=True)
    __lt__ = partialmethod(_combined, np.less)
    __le__ = partialmethod(_combined, np.less_equal)
    __gt__ = partialmethod(_combined, np.greater)
    __ge__ = partialmethod(_combined, np.greater_equal)

    def __neg__(self) -> "Dist":
        return replace(self, values=-self.values)

    def __abs__(self) -> "Dist":
        return replace(self, values=np.abs(self.values))

    def __round__(self, digits: int = 0) -> "Dist":
        return replace(self, values=self.values.round(digits))

    def as_matrix(self) -> pd.DataFrame:
        """The full symmetric matrix, with its labels."""
        from scipy.spatial.distance import squareform

        check_memory(self.size**2, "The full matrix", "Use .values, which holds each pair once.")
        return pd.DataFrame(squareform(self.values), index=self.labels, columns=self.labels)

    def summary(self) -> pd.Series:
        """The count, mean, spread and quartiles of the dissimilarities."""
        return pd.Series(self.values).describe()


def check_metric(value: Any, name: str, allowed: Sequence[str]) -> str:
    """The name of a distance. R also reads "euclidian", and its abbreviations know nothing of the added methods."""
    if isinstance(value, str) and value:
        value = "euclidean" if "euclidian".startswith(value) else "canberra" if value == "c" else value
    return check_choice(value, name, allowed)


def observations(x: Any) -> pd.DataFrame:
    """A table whose rows can all be compared within the memory limit."""
    frame = as_frame(x, "x")
    check_shape(frame.shape, "x", rows=2, columns=1)
    check_distances(len(frame))
    return frame


def check_distances(count: int, what: str = "rows", remedy: str = "Use kmeans, or a sample of the rows.") -> None:
    check_memory(count**2 / 2, f"The distances between {count:,} {what}", remedy)


def row_by_row(values: Floats, labels: pd.Index, compare: Callable[[Floats, Floats], Floats]) -> Floats:
    """Condensed dissimilarities from a function of one row and all later rows, which gives NaN if it cannot tell."""
    parts = []
    for i in range(len(values) - 1):
        parts.append(compare(values[i], values[i + 1 :]))
        if (unknown := np.isnan(parts[-1])).any():
            pair = quoted(labels[[i, i + 1 + unknown.argmax()]])
            raise ValueError(
                f"Rows {pair} of x have no column in which both can be compared. Drop or impute one of them."
            )
    return np.concatenate(parts)


def _compare(method: str, power: float, weights: Floats, row: Floats, others: Floats) -> Floats:
    gaps = np.abs(others - row)
    used, gaps = ~np.isnan(gaps), np.nan_to_num(gaps)
    known = used @ weights
    if method == "maximum":
        result = gaps.max(axis=1)
    elif method == "matching":
        result = ratio((gaps > 0) @ weights, known)
    elif method in ("binary", "jaccard"):
        result = ratio((gaps > 0) @ weights, (used & (others + row > 0)) @ weights)
    elif method == "canberra":  # Terms 0 / 0 count as missing, as in R.
        sizes = np.nan_to_num(np.abs(others) + np.abs(row))
        result = ratio(ratio(gaps, sizes).sum(axis=1), (sizes > 0).mean(axis=1))
    else:
        result = ratio((gaps**power).sum(axis=1), used.mean(axis=1)) ** (1 / power)
    return np.where(known > 0, result, np.nan)


def _cosine(frame: pd.DataFrame, weights: Floats) -> Floats:
    from scipy.spatial.distance import pdist

    values = numbers(frame, "x", missing="The cosine needs complete rows.") * np.sqrt(weights)
    if (empty := ~values.any(axis=1)).any():
        raise ValueError(f"x has rows of zeros, which have no direction: {quoted(frame.index[empty])}. Drop them.")
    return np.maximum(pdist(values / np.abs(values).max(axis=1, keepdims=True), "cosine"), 0.0)


def category_codes(column: pd.Series) -> Floats:
    """A number for each distinct value, in the order of the categories if there is one; NaN if missing."""
    codes = (column.cat.codes if isinstance(column.dtype, pd.CategoricalDtype) else pd.factorize(column)[0]).astype(
        float
    )
    return np.where(codes < 0, np.nan, codes)


@keeping_cautions
def dist(
    x: Any, method: str = "euclidean", diag: bool = False, upper: bool = False, p: float = 2, *, weights: Any = None
) -> Dist:
    """Compute the distances between the rows of a table.

    As in R, a missing value takes its column out of a pair's comparison, and sums are scaled up to match.

    Parameters
    ----------
    x : table of shape (n, m)
        Numeric columns; for ``"matching"``, columns of any type. For a mixture, see :func:`daisy`.
    method : str
        R's ``"euclidean"``, ``"maximum"``, ``"manhattan"``, ``"canberra"``, ``"binary"`` and
        ``"minkowski"``; or one minus a similarity: ``"matching"`` (the share of equal values),
        ``"jaccard"`` (the same as ``"binary"``: a value other than 0 is a presence) and ``"cosine"``.
    diag, upper : bool
        R's options for printing; they change nothing here.
    p : float
        The power of the Minkowski distance.
    weights : sequence of m floats, optional
        Weights of the columns, for the three similarities.

    Returns
    -------
    Dist

    Examples
    --------
    >>> from clustobs import dist
    >>> dist([[10, 7], [20, 2], [30, 10]]).as_matrix().round(1)
          0     1     2
    0   0.0  11.2  20.2
    1  11.2   0.0  12.8
    2  20.2  12.8   0.0
    """
    from scipy.spatial.distance import pdist

    method, frame = check_metric(method, "method", METHODS), observations(x)
    if weights is not None and method not in ("binary", "matching", "jaccard", "cosine"):
        raise ValueError(f"weights do not apply to method={method!r}: multiply the columns instead, or use daisy.")
    weights = check_weights(weights, "weights", columns_of(x, frame))
    power = check_number(p, "p", low=1e-3) if method == "minkowski" else 2.0 if method == "euclidean" else 1.0
    about = frame.index, method, has_row_labels(x)
    if method == "cosine":
        return Dist(_cosine(frame, weights), *about)
    if method == "matching":
        values = np.column_stack([category_codes(column) for _, column in frame.items()])
    else:
        values = numbers(frame, "x", "use daisy")
    if method in IN_SCIPY and not np.isnan(values).any():
        options = {"p": power} if method == "minkowski" else {}
        return Dist(pdist(np.ascontiguousarray(values), IN_SCIPY[method], **options), *about)
    if method in ("binary", "jaccard"):
        values = np.abs(np.sign(values))
    return Dist(row_by_row(values, frame.index, lambda a, b: _compare(method, power, weights, a, b)), *about)


def as_dist(m: Any) -> Dist:
    """Turn a symmetric matrix of dissimilarities into a :class:`Dist`, as R's ``as.dist`` does.

    Parameters
    ----------
    m : table of shape (n, n)
        The diagonal is ignored. One triangle may be blank or zero; otherwise it must mirror the other.

    Returns
    -------
    Dist

    Examples
    --------
    >>> from clustobs import as_dist
    >>> d = as_dist([[0, 1, 2], [1, 0, 3], [2, 3, 0]])
    >>> d.values  # each pair once
    array([1., 2., 3.])
    """
    if isinstance(m, Dist):
        return m
    frame = as_frame(m, "m")
    if frame.shape[0] != frame.shape[1] or len(frame) < 2:
        raise ValueError(
            f"m must be a square matrix of at least 2 rows, not of shape {frame.shape}. For data, use dist."
        )
    matrix, lower = numbers(frame, "m"), np.tri(len(frame), k=-1, dtype=bool)
    half = empty_half(matrix)
    if half is not None and half[1, 0]:
        if (matrix[half] == 0).any():
            warn("m has only zeros below its diagonal, so the dissimilarities are taken from above it.")
        matrix = matrix.T
    refuse_cells(np.isnan(matrix) & lower, frame, "m has a missing value", "Give every dissimilarity.")
    if has_row_labels(m) and has_column_names(m) and set(frame.index) == set(frame.columns):
        common_axis(Axis(frame.index), Axis(frame.columns), "its rows", "The columns of m")
    if np.nan_to_num(matrix.T[lower]).any():
        uneven = np.abs(matrix - matrix.T) > 1e-8 * np.abs(matrix[lower]).max()
        refuse_cells(uneven, frame, "m is not symmetric", "For raw data, use dist.")
    return Dist(without_tiny_negatives(matrix.T[lower.T]), frame.index, "given", has_row_labels(m))


def checked_dist(d: Any, name: str) -> Dist:
    """A `Dist` or a condensed array, with finite values that are not negative."""
    if not isinstance(d, Dist):
        n = int(np.ceil(np.sqrt(2 * np.size(d)))) if dimensions(d, name) == 1 else 0
        if n < 2 or n * (n - 1) // 2 != np.size(d):
            raise TypeError(f"{name} must be the result of dist, daisy or as_dist, or a condensed array as SciPy's.")
        d = Dist(numbers(as_frame(d, name), name)[:, 0], pd.RangeIndex(n), "given", False)
    if d.values.min() < 0:
        d = replace(d, values=without_tiny_negatives(d.values))
    if not (d.values.min() >= 0 and d.values.max() < np.inf):
        matrix = d.as_matrix()
        wrong = ~np.isfinite(matrix.to_numpy()) | (matrix.to_numpy() < 0)
        refuse_cells(wrong, matrix, f"{name} has a negative, missing or infinite dissimilarity", "Correct it.")
    return d
