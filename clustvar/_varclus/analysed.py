"""From a user's rows or matrix to the space that is divided, and from new rows to their scores."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Caution, Wording, refuse
from clustcore.base.arrays import Bools, Floats, Ints, ratio
from clustcore.base.checks import check_number, dimensions, listed, quoted, warn
from clustcore.numerics.linalg import as_correlations, factor_symmetric
from clustcore.numerics.mixed_coding import Mixed
from clustcore.tables.coding import Coding, prepare
from clustcore.tables.frames import as_frame, check_shape, numbers
from clustcore.tables.matching import Axis, common_axis, has_column_names, rows_of, select_columns, take_column
from clustcore.tables.matrices import read_matrix, warn_if_matrix
from clustcore.tables.unusable import numeric_mask, table_faults
from clustvar._varclus.space import Space
from clustvar._varclus.used_rows import UsedRows, missing_cells, sample

NOTHING_LEFT = 1e-12  # The share of its variance below which a variable is a combination of the partial ones.
NOT_DEFINITE = [
    "The matrix is not positive definite: no complete rows have these correlations.",
    "Proportions, the structure and inter-cluster correlations can then exceed 1; an R-squared is capped at 1.",
]


@dataclass
class Partial:
    """The variables that are held fixed, and the slopes of the others on their coded columns."""

    coding: Coding
    slopes: Floats

    def fitted(self, table: pd.DataFrame) -> Floats:
        blocks = _blocks(table, self.coding)
        return self.coding.score(self.slopes, *blocks, [""] * self.slopes.shape[1], "partial").to_numpy()


@dataclass
class Analysed:
    """What was analysed. As in ClustOfVar, ``names`` has the numeric variables first; ``order`` restores the user's."""

    space: Space
    names: pd.Index
    order: Ints
    named: bool
    cov: bool
    n: float | None
    held: list[Any]
    coding: Coding | None = None
    sample: UsedRows | None = None
    partial: Partial | None = None
    columns: Axis | None = None  # Those of the user's table, with any that served as weights or partial variables.

    def facts(self) -> list[str]:
        """The data, as lines to print."""
        count = int((self.space.widths > 1).sum())
        kind = ("partial " if self.held else "") + ("covariances" if self.cov else "correlations")
        weighted = self.sample is not None and abs(self.sample.effective_n - self.sample.n) > 1e-9 * self.sample.n
        return [
            f"observations: {'not known' if self.n is None else f'{self.n:.15g}'}{', weighted' if weighted else ''}",
            f"variables: {self.space.p}" + (f" ({count} qualitative)" if count else ""),
            f"analysed: {kind}" + (f" given {quoted(self.held)}" if self.held else ""),
            *(self.sample.notes if self.sample else []),
            *(NOT_DEFINITE if self.indefinite else []),
        ]

    @cached_property
    def indefinite(self) -> bool:
        """Whether a matrix was given that no complete rows could have."""
        return self.coding is None and factor_symmetric(as_correlations(self.space.matrix))[1] > 1e-8

    def rows(self) -> Coding:
        if self.coding is None:
            raise ValueError(
                "Scores need the means and spreads of rows, but varclus was given a matrix. "
                "Pass it the rows, or multiply standardised rows by .scoring."
            )
        return self.coding

    def read(self, X: Any, partial: Any) -> tuple[Any, Any, Bools]:
        """New rows as the blocks that `Coding.score` takes, and their unknown cells in the order of ``names``."""
        coding, wanted = self.rows(), self.names[self.order]
        if partial is not None and self.partial is None:
            raise ValueError("partial was given, but the clusters were made without it. Leave it out.")
        if self.partial is not None and partial is None:
            if self.columns is None or not self.partial.coding.names.isin(self.columns.labels).all():
                raise ValueError(f"partial is missing: pass the values of {quoted(self.held)} for the new rows.")
            wanted = self.columns.labels[self.columns.labels.isin([*wanted, *self.held])]
        table = select_columns(X, wanted, "X", self.named)
        missing, (quanti, quali) = missing_cells(table[self.names], "X"), _blocks(table, coding)
        missing |= coding.unknown_levels(table)
        if quanti is not None:
            quanti = pd.DataFrame(numbers(quanti, "X"), quanti.index, quanti.columns)
        if self.partial is not None:
            names = pd.Index(self.held)
            held = table[names] if partial is None else select_columns(partial, names, "partial")
            if partial is not None:
                common_axis(rows_of(X, table), rows_of(partial, held), "the rows of X", "The rows of partial")
            quanti = quanti - self.partial.fitted(held)
            gaps = np.hstack([missing_cells(held, "partial"), self.partial.coding.unknown_levels(held)])
            missing |= gaps.any(axis=1, keepdims=True)
        return quanti, quali, missing


def _blocks(table: pd.DataFrame, coding: Coding) -> tuple[Any, Any]:
    quanti, quali = coding.names[: coding.mixed.p1], coding.names[coding.mixed.p1 :]
    return table[quanti] if len(quanti) else None, table[quali] if len(quali) else None


def _table(data: Any, name: str) -> pd.DataFrame:
    frame = as_frame(data, name)
    return (
        frame if isinstance(data, pd.DataFrame) or not (frame.dtypes == np.dtype("O")).any() else frame.infer_objects()
    )


def _partial_names(partial: Any, columns: pd.Index, rows: int | None) -> list[Any] | None:
    """The columns of X that ``partial`` names; None if it holds values instead. A matrix has no ``rows``."""
    if partial is None:
        return []
    if has_column_names(partial) or isinstance(partial, pd.Series) or dimensions(partial, "partial") > 1:
        return None
    names = listed(partial, "partial")
    texts = all(isinstance(name, str) for name in names)
    repeats = len(set(names)) < len(names)
    # One item for each row means values, even if they equal column names: so many fixed columns would leave nothing.
    if len(names) == rows and (repeats or not texts or not set(names) < set(columns)):
        return None
    if repeats and not texts:
        remedy = "Name each column once" + ("" if rows is None else f", or pass one value for each of the {rows} rows")
        raise ValueError(f"partial has {len(names)} items, some of them repeated. {remedy}.")
    absent = [name for name in names if name not in columns]
    if absent:
        raise ValueError(f"partial names {quoted(absent)}, but the columns of X are {quoted(columns)}.")
    return list(dict.fromkeys(names))


def _code(table: pd.DataFrame, name: str, used: UsedRows, least: int) -> Coding:
    table = table if used.kept.all() else table.loc[used.kept]
    numeric = numeric_mask(table)
    quanti, quali = (table if own.all() else table.loc[:, own] if own.any() else None for own in (numeric, ~numeric))
    check_shape(table.shape, name, 2, least)
    return prepare(quanti, quali, least=(2, least), called=(name, name), weights=used.mass)


def _refuse_explained(left: Floats, names: pd.Index) -> None:
    if (gone := left < NOTHING_LEFT).any():
        raise ValueError(f"partial leaves nothing of {quoted(names[gone])}. Drop them from X, or hold fewer fixed.")


def _residuals(coding: Coding, held: Coding) -> tuple[Coding, Partial]:
    mixed, design = coding.mixed, held.mixed.coded()
    values = mixed.moments.centred(mixed.numbers)
    slopes = np.linalg.lstsq(mixed.rooted(design), mixed.rooted(values), rcond=1e-10)[0]
    left = Mixed(mixed.numbers - design @ slopes, mixed.codes, mixed.n_levels, mixed.weights)
    _refuse_explained(ratio(left.spread, mixed.spread) ** 2, coding.names)
    return replace(coding, mixed=left), Partial(held, slopes)


def from_rows(X: Any, cov: bool, centroid: bool, partial: Any, weights: Any, freq: Any) -> Analysed:
    """Check a table of observations."""
    whole = _table(X, "X")
    rows, names = rows_of(X, whole), _partial_names(partial, whole.columns, len(whole))
    warn_if_matrix(whole, "X", "use varclus(X, matrix=True)")
    aside = [*(names or []), *(value for value in (weights, freq) if isinstance(value, str))]
    # Each is looked up in the whole table, since one column may serve twice.
    weights, _ = take_column(weights, "weights", whole)
    freq, _ = take_column(freq, "freq", whole)
    tables = {"X": whole.loc[:, ~whole.columns.isin(aside)] if aside else whole}
    if names is None:
        tables["partial"] = _table(partial, "partial")
        common_axis(rows, rows_of(partial, tables["partial"]), "the rows of X", "The rows of partial")
    elif names:
        tables["partial"] = whole[names]
    try:
        used = sample(tables, rows, weights, freq)
    except ValueError:  # Dates or an empty column may be the cause: name them with all the other faults.
        if len(whole) < 2:
            raise
        refuse(fault for name, table in tables.items() for fault in table_faults(table, name))
        raise
    coding, fixed = replace(_code(tables["X"], "X", used, 2), rows=rows.keeping(used.kept)), None
    for option, given in {"cov": cov, "centroid": centroid, "partial": "partial" in tables}.items():
        if given and coding.levels:
            raise ValueError(
                f"{option} needs numeric variables, but X has qualitative ones: "
                f"{quoted(coding.names[coding.mixed.p1 :])}. Drop them, or leave {option} out."
            )
    if "partial" in tables:
        coding, fixed = _residuals(coding, _code(tables["partial"], "partial", used, 1))
    vectors = coding.mixed.vectors
    if cov:
        spread = coding.mixed.spread * np.sqrt((used.n if used.mass is None else used.mass.sum()) / (used.n - 1))
        _refuse_extreme(spread, coding.names)
        vectors = vectors * spread[:, None]
    space, named = Space(coding.mixed.owner, centroid, vectors=vectors), has_column_names(X)
    order, held = coding.names.get_indexer(tables["X"].columns), list(tables.get("partial", ()))
    columns = None if names is None else Axis(whole.columns, named)
    return Analysed(space, coding.names, order, named, cov, used.n, held, coding, used, fixed, columns)


def _refuse_extreme(spread: Floats, names: pd.Index) -> None:
    if (extreme := (spread > 1e30) | (spread < 1e-30)).any():
        raise ValueError(f"With cov=True, the variances of {quoted(names[extreme])} are too extreme. Rescale them.")


def from_matrix(X: Any, cov: bool, centroid: bool, partial: Any) -> Analysed:
    """Check a correlation or covariance matrix. It need not be positive definite."""
    given = read_matrix(X, "X", "leave matrix out")
    names = given.names
    n = None if given.n is None else check_number(given.n, 'X.attrs["n"]', low=1)
    held = _partial_names(partial, names, None)
    if held is None:
        raise ValueError("With matrix=True, partial must be a list of names of the variables of X.")
    for advice in given.beyond(1 + 1e-6, Wording("X", "The matrix")):
        warn(Caution(advice))
    spread = np.sqrt(np.diag(given.values))
    matrix = as_correlations(given.values)
    if held:
        free = ~names.isin(held)
        links, among = matrix[np.ix_(~free, free)], matrix[np.ix_(~free, ~free)]
        matrix = matrix[np.ix_(free, free)] - links.T @ np.linalg.lstsq(among, links, rcond=1e-12)[0]
        matrix, names, spread = (matrix + matrix.T) / 2, names[free], spread[free]
        _refuse_explained(np.diag(matrix), names)
    check_shape(matrix.shape, "X", 0, 2)
    if cov:
        _refuse_extreme(spread, names)
    matrix = matrix * np.outer(spread, spread) if cov else as_correlations(matrix)
    order = np.arange(len(names))
    return Analysed(Space(order, centroid, matrix=matrix), names, order, has_column_names(X), cov, n, held)
