"""From a user's tables to checked, centred arrays and the criterion that goes with them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Caution, Wording
from clustcore.base.arrays import Bools, Floats, Ints, slices
from clustcore.base.checks import check_choice, check_flag, check_memory, quoted, warn
from clustcore.numerics.linalg import factor_gram, lengths
from clustcore.numerics.moments import Moments
from clustcore.numerics.stacks import sums_by_cluster
from clustcore.tables.frames import as_frame, check_shape, numbers
from clustcore.tables.matching import Axis, common_axis, has_column_names, has_row_labels, rows_of, select_columns
from clustcore.tables.matrices import warn_if_matrix
from clustcore.tables.scaling import scale
from clustvarlv._criteria.complete import Directional, Latent, Local, Method, WithRows
from clustvarlv._criteria.external import DirectionalWithVariables, LocalWithVariables, LShaped
from clustvarlv._criteria.missing import Incomplete

RECODE = "code it with stand_quali"
NO_HOLES = "Missing values cannot be combined with external data: impute them first, for instance with imput_clv."


class Centred:
    """A table centred in place, scaled if asked, with the means to treat new rows alike."""

    def __init__(self, values: Floats, scaled: bool, by_row: bool = False) -> None:
        self.scaled, self.by_row = scaled, by_row
        if by_row:
            sizes = lengths(values.T)
            values -= values.mean(axis=1, keepdims=True)
            values[:, values.std(axis=0) * np.sqrt(len(values)) < 1e-13 * sizes] = 0.0  # What follows the rows' means.
        self.moments = Moments(values)
        self.sd = self.moments.deviation(np.maximum(self.moments.count - 1, 1))
        self.divisor = np.where(scaled & (self.sd > 0), self.sd, 1.0)
        values -= self.moments.offset
        values -= self.moments.remainder
        values /= self.divisor
        self.values = values

    def apply(self, values: Floats) -> Floats:
        return (
            self.moments.centred(values - values.mean(axis=1, keepdims=True) if self.by_row else values) / self.divisor
        )


@dataclass
class Tables:
    """X, and the information on its rows and variables, as arrays. With both, the criterion is L-CLV's."""

    X: Centred
    directional: bool
    Xr: Centred | None = None
    Xu: Floats | None = None
    max_holes: float | None = None

    @property
    def incomplete(self) -> bool:
        return bool((self.X.moments.count < len(self.X.values)).any())

    @cached_property
    def method(self) -> Method:
        table, (n, p) = self.X.values, self.X.values.shape
        if self.incomplete:
            return Incomplete(np.ascontiguousarray(table.T), self.directional, self.max_holes)
        if self.Xr is not None:
            table = np.hstack([table, self.Xr.values])
        # With more rows than columns, one product makes all that follows independent of n.
        vectors = (factor_gram(table.T @ table) if n > table.shape[1] else np.ascontiguousarray(table.T)) / np.sqrt(
            n - 1
        )
        if self.Xu is not None and self.Xr is not None:
            return LShaped(vectors[:p], n, self.Xu, vectors[p:])
        if self.Xu is not None:
            return (DirectionalWithVariables if self.directional else LocalWithVariables)(vectors, n, self.Xu)
        if self.Xr is not None:
            return WithRows(vectors[:p], n, vectors[p:], self.directional)
        return (Directional if self.directional else Local)(vectors, n)

    def with_rows(self, rows: Ints) -> "Tables":
        external = self.Xr and Centred(self.Xr.values[rows], self.Xr.scaled)
        return replace(self, X=Centred(self.X.values[rows], self.X.scaled), Xr=external)

    def with_columns(self, columns: Ints) -> "Tables":
        traits = None if self.Xu is None else self.Xu[columns]
        return replace(self, X=Centred(self.X.values[:, columns], self.X.scaled), Xu=traits)


def combine(values: Floats, latent: Latent) -> Floats:
    """The components that are combinations of the variables. A missing value counts as the mean."""
    assert latent.coefficients is not None
    weighted = values.T * latent.coefficients[:, None]
    return sums_by_cluster(np.nan_to_num(weighted, copy=False), latent.labels, latent.k).T


@dataclass
class Study:
    """`Tables` with their labels."""

    tables: Tables
    rows: pd.Index
    names: pd.Index
    row_traits: pd.Index | None
    variable_traits: pd.Index | None
    given: tuple[bool, bool] = (True, True)  # Whether the labels of the rows, and of the variables, are the user's.

    @property
    def row_axis(self) -> Axis:
        return Axis(self.rows, self.given[0])

    @property
    def variables(self) -> Axis:
        return Axis(self.names, self.given[1])

    @property
    def frame(self) -> pd.DataFrame:
        """X as it was analysed."""
        values = self.tables.X.values.view()
        values.flags.writeable = False
        return pd.DataFrame(values, index=self.rows, columns=self.names, copy=False)

    def check_pairs(self, count: int, what: str, remedy: str) -> None:
        """With missing values, some work takes every pair of a cluster's ``count`` variables. Refuse too many."""
        if self.tables.incomplete:
            about = f"With missing values, {what} compares all pairs of {count:,} variables, and that"
            check_memory(10 * float(count) ** 2, about, f"{remedy}, or impute the values first with imput_clv.")

    def new_rows(self, data: Any, name: str, external: bool = False, missing: str | None = None) -> pd.DataFrame:
        """New rows of X or of Xr, centred and scaled as the fitted ones were."""
        centred, columns = (self.tables.Xr, self.row_traits) if external else (self.tables.X, self.names)
        assert centred is not None and columns is not None
        if data is None:
            raise ValueError(f"{name} is missing: the components are combinations of {quoted(columns)}.")
        frame = select_columns(data, columns, name)
        values = numbers(frame, name, RECODE, missing or ("Impute it first." if centred.by_row else None))
        return pd.DataFrame(centred.apply(values), index=frame.index)


def is_directional(method: Any) -> bool:
    if method is None:
        raise ValueError('method is missing: pass method="directional" (or 1) or method="local" (or 2).')
    return check_choice(method, "method", ("directional", "local", 1, 2)) in ("directional", 1)


def centred_table(
    frame: pd.DataFrame, name: str, scaled: bool, missing: str | None = None, by_row: bool = False
) -> Centred:
    """Check, centre and scale a table. Constant columns are refused if they must be scaled."""
    centred = Centred(numbers(frame, name, RECODE, missing, must_vary=scaled), scaled, by_row)
    moments = centred.moments
    if (moments.count < 2).any():
        empty = quoted(frame.columns[moments.count < 2])
        raise ValueError(f"{name} has columns with fewer than two observed values: {empty}. Drop them.")
    if moments.constant.all():
        moments.refuse_constant(frame.columns, name)
    elif moments.constant.any() and name == "X":
        constants = tuple(frame.columns[moments.constant])
        problem = f" has constant columns, which fit any cluster equally: {quoted(constants)}."
        warn(Caution.of(Wording("X", "The table"), problem, columns=constants))
    if not scaled and not 1e-70 < centred.sd.max() < 1e70:
        raise ValueError(f"{name} has a spread of {centred.sd.max():.0e}, too extreme to square: rescale it.")
    return centred


def _never_together(holes: Bools) -> list[int]:
    """Two columns that are (almost) never observed in the same row, if there are any."""
    counts = (~holes).sum(axis=0)
    sparse = np.flatnonzero(counts + counts.min() < len(holes) + 3)  # The others overlap with every column.
    if not len(sparse):
        return []
    _, first = np.unique(np.packbits(holes[:, sparse], axis=0), axis=1, return_index=True)
    columns = np.sort(sparse[first])
    seen = (~holes[:, columns]).astype(np.float32)
    for part in slices(len(columns), 256):
        for i, j in np.argwhere(np.triu(seen[:, part].T @ seen < 3, part.start + 1))[:1]:
            return [columns[part][i], columns[j]]
    return []


def prepare(X: Any, Xu: Any, Xr: Any, directional: bool, sX: bool, sXr: bool, sXu: bool, by_row: bool = False) -> Study:
    """Check the three tables against each other."""
    sX, sXr, sXu = check_flag(sX, "sX"), check_flag(sXr, "sXr"), check_flag(sXu, "sXu")
    frame = as_frame(X, "X", prefix="V.")
    check_shape(frame.shape, "X", rows=3, columns=2)
    warn_if_matrix(frame, "X")
    tables = Tables(centred_table(frame, "X", sX, None if Xr is None and Xu is None else NO_HOLES, by_row), directional)
    study = Study(tables, frame.index, frame.columns, None, None, (has_row_labels(X), has_column_names(X)))
    if tables.incomplete and (empty := np.isnan(tables.X.values).all(axis=1)).any():
        raise ValueError(f"X has rows with only missing values: {quoted(frame.index[empty])}. Drop them.")
    if tables.incomplete and (pair := _never_together(np.isnan(tables.X.values))):
        apart = tuple(frame.columns[pair])
        problem = (
            f" has columns that share fewer than 3 rows, such as {quoted(apart)}. "
            "CLV can join such columns, though nothing links them. "
        )
        remedy = (
            Wording("Use hclustvar", "Use clustvar --method hclustvar"),
            ", or cluster each part of the table alone.",
        )
        warn(Caution.of(Wording("X", "The table"), problem, *remedy, columns=apart))
    if Xr is not None:
        external = as_frame(Xr, "Xr", prefix="Xr.")
        check_shape(external.shape, "Xr", rows=1, columns=1)
        rows = common_axis(study.row_axis, rows_of(Xr, external), "the rows of X", "The rows of Xr")
        study.rows, study.given = rows.labels, (rows.given, study.given[1])
        tables.Xr, study.row_traits = centred_table(external, "Xr", sXr, "Impute it first."), external.columns
    if Xu is not None:
        traits = as_frame(Xu, "Xu", prefix="Xu.")
        check_shape(traits.shape, "Xu", rows=1, columns=1)
        common_axis(study.variables, rows_of(Xu, traits), "the columns of X", "The rows of Xu")
        values = numbers(traits, "Xu", RECODE, "Impute it first.")
        unused = ~values.any(axis=0)
        if unused.all() or (sXu and unused.any()):
            raise ValueError(f"Xu has columns of zeros: {quoted(traits.columns[unused])}. Drop them.")
        tables.Xu, study.variable_traits = scale(values, center=False, scale=sXu).to_numpy(), traits.columns
    return study
