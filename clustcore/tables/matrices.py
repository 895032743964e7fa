"""A covariance or correlation matrix, given in place of rows."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Advice, ArgumentName, Caution, Refusal, Word, Wording, refuse
from clustcore.base.arrays import Floats, Ints
from clustcore.base.checks import quoted, warn
from clustcore.columns.cells import holds_numbers
from clustcore.numerics.linalg import as_correlations
from clustcore.tables.frames import as_frame, numbers
from clustcore.tables.matching import Axis, common_axis, has_row_labels
from clustcore.tables.triangles import empty_half, mirrored


def _square(frame: pd.DataFrame) -> tuple[Floats, bool] | None:
    """The numbers of a square table, with rows in the order of the columns, and whether their labels agree as given."""
    n, p = frame.shape
    if n < 2 or p not in (n, n + 1):
        return None
    square = frame.iloc[:, p - n :]  # A file's first column may hold the names.
    if not all(holds_numbers(column) for _, column in square.items()) or (p > n and holds_numbers(frame.iloc[:, 0])):
        return None
    if any(dtype.kind == "c" for dtype in square.dtypes):
        return None
    values = square.to_numpy(dtype=float, na_value=np.nan)
    rows, columns = square.index.map(str), square.columns.map(str)
    if columns.is_unique and set(rows) == set(columns) and not rows.equals(columns):
        values = values[rows.get_indexer(columns)]
    return None if np.isinf(values).any() else (values, p == n and rows.equals(columns))


def _symmetric(values: Floats) -> bool:
    slack = 1e-12 * np.nansum(np.abs(np.diag(values)))
    return all(np.allclose(values[part], values.T[part], 1e-6, slack, equal_nan=True) for part in (0, slice(None)))


def is_labelled_matrix(x: Any, frame: pd.DataFrame) -> bool:
    """Whether the ``frame`` made from ``x`` is symmetric or triangular, with the same labels on both axes."""
    square = _square(frame) if has_row_labels(x) else None
    if square is None or not square[1]:
        return False
    # Row numbers equal column numbers in any square table, so a triangle needs real names to count.
    return _symmetric(square[0]) or (frame.columns.dtype.kind not in "iu" and empty_half(square[0]) is not None)


def warn_if_matrix(frame: pd.DataFrame, name: str, remedy: str | Wording = "use hclustvar2") -> None:
    """Warn if a table that is taken as rows is symmetric or triangular, or looks like correlations."""
    if (square := _square(frame)) is None:
        return
    values = square[0]
    if np.count_nonzero(values) == np.count_nonzero(np.diag(values)):  # More likely indicators of single rows.
        return
    correlations = np.allclose(np.diag(values), 1) and not (np.abs(values) > 1 + 1e-6).any()
    triangular = len(values) > 3 and empty_half(values) is not None  # A smaller table can be so by chance.
    if _symmetric(values) or correlations or triangular:
        problem = " looks like a correlation or covariance matrix, but is taken as rows of observations. If it is one, "
        for_commands = "use clustvar --matrix, with --method hclustvar or varclus"
        instead = Wording(remedy, for_commands) if isinstance(remedy, str) else remedy
        warn(Caution.of(Wording(name, "The table"), problem, instead, "."))


@dataclass(frozen=True)
class GivenMatrix:
    """A checked matrix: the symmetric ``values`` (p, p) of the variables ``names``, with positive variances.

    These are at the ``places`` (p,) among ``all_names``. The others are ``left_out``, each with its reason. ``n`` is
    the number of rows that ``attrs`` declares, or None: a caller that uses it checks it.
    """

    values: Floats
    all_names: pd.Index
    places: Ints
    left_out: dict[Any, str]
    n: Any

    @property
    def names(self) -> pd.Index:
        return self.all_names[self.places] if self.left_out else self.all_names

    def beyond(self, limit: float, name: Word) -> list[Advice]:
        """Advice on the pair with the strongest correlation, if that exceeds the ``limit``."""
        correlations = np.nan_to_num(as_correlations(self.values), copy=False)
        if np.abs(correlations).max(initial=0.0) <= limit:
            return []
        i, j = np.unravel_index(np.abs(correlations).argmax(), correlations.shape)
        pair = self.names[[i, j]]
        problem = f" gives {quoted(pair)} a correlation of {correlations[i, j]:.7g}: a correlation beyond 1 is "
        return [Advice.of(name, problem, "impossible. Check that cell.", columns=tuple(pair))]

    def correlations(self, limit: float) -> Floats:
        """The correlations (p, p), cut off at -1 and 1. One beyond the ``limit`` is refused."""
        refuse(self.beyond(limit, Wording("X", "The matrix")))
        return np.clip(as_correlations(self.values), -1.0, 1.0)


def dropped_names(drop: Any, names: pd.Index, argument: str = "drop") -> list[Any]:
    """The argument ``drop``, which is None, one of the ``names`` or several, as a list."""
    if drop is None:
        return []
    is_one_name = isinstance(drop, str) or not np.iterable(drop) or (isinstance(drop, tuple) and drop in names)
    chosen = [drop] if is_one_name else list(drop)
    unknown = [name for name in chosen if name not in names]
    if unknown:
        problem = f" names {quoted(unknown, whole=True)}, not among the columns of X: "
        problem += f"{quoted(names, 10, whole=True)}."
        raise Refusal.of(ArgumentName(argument), problem)
    return chosen


def read_matrix(
    X: Any,
    name: str = "x",
    for_rows: str = "use hclustvar",
    *,
    constants: bool = False,
    holes: bool = False,
    drop: Any = None,
) -> GivenMatrix:
    """Check a covariance or correlation matrix, or one triangle of it. ``for_rows`` says what to do with raw data.

    With ``constants``, a variable whose line is all NaN or zeros, as in ``X.corr()`` and ``X.cov()``, is left out
    rather than refused. So are those in ``drop``. With ``holes``, a pair that was never seen together stays NaN.
    ``cluster`` asks for all three, and then needs ``names``, ``all_names``, ``left_out`` and the correlations:

    >>> import pandas as pd
    >>> from clustcore.tables.matrices import read_matrix
    >>> R = pd.DataFrame({"a": [1, 2, 4], "b": [2, 1, 5], "c": [7, 7, 7]}).cov()
    >>> given = read_matrix(R, "X", constants=True, holes=True, drop=None)
    >>> given.names.tolist(), given.left_out, given.correlations(limit=1.1).round(2).tolist()
    (['a', 'b'], {'c': 'constant'}, [[1.0, 0.84], [0.84, 1.0]])
    """
    frame = mirrored(as_frame(X, name), name)
    advice = f"Pass a covariance or correlation matrix, such as X.corr(); for raw data {for_rows}."
    if frame.shape[0] != frame.shape[1]:
        raise ValueError(f"{name} must be square and symmetric, but its shape is {frame.shape}. {advice}")
    all_names = frame.columns
    left_out = {}
    if constants:
        filled = np.nan_to_num(numbers(frame, name), copy=False) != 0
        varies = filled.any(axis=0) if holes else filled.any(axis=0) | filled.any(axis=1)
        left_out = dict.fromkeys(all_names[~varies], "constant")
    left_out |= dict.fromkeys(dropped_names(drop, all_names), "dropped on request")
    places = np.flatnonzero([label not in left_out for label in all_names])
    if left_out:
        frame = frame.iloc[places, places]
    values = numbers(frame, name, missing=None if holes else "Drop the variable, which may be constant.")
    if has_row_labels(X) and set(frame.index) == set(frame.columns):
        common_axis(Axis(frame.index), Axis(frame.columns), "its rows", f"The columns of {name}")
    unseen = np.isnan(values)
    values[unseen] = 0.0
    _check_symmetry(values, frame.columns, name, advice)
    values = (values + values.T) / 2
    values[unseen] = np.nan
    return GivenMatrix(values, all_names, places, left_out, getattr(X, "attrs", {}).get("n"))


def _check_symmetry(values: Floats, names: pd.Index, name: str, advice: str) -> None:
    variances = np.diag(values)
    if (variances <= 0).any():
        raise ValueError(
            f"{name} has no positive variance on its diagonal for {quoted(names[variances <= 0])}. {advice}"
        )
    uneven = np.abs(values - values.T) > 1e-6 * np.outer(np.sqrt(variances), np.sqrt(variances))
    if uneven.any():
        i, j = np.argwhere(uneven)[0]
        raise ValueError(
            f"{name} is not symmetric: {quoted(names[[i, j]])} have {values[i, j]:g} and {values[j, i]:g}. {advice}"
        )
