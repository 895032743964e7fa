"""The columns whose effect is removed first: ``adjust=``."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import special

from clustcore.base.advice import ArgumentName, Caution, Refusal
from clustcore.base.arrays import Bools, Floats, Ints, ratio
from clustcore.base.checks import quoted, warn
from clustcore.columns.cells import holds_dates, holds_numbers
from clustcore.columns.reading import Kind, Reading, new_values, read_columns
from clustcore.tables.frames import as_frame
from clustcore.tables.matching import Axis, column_for, has_column_names, has_row_labels
from clustcore.tables.matrices import dropped_names


def _is_iso_text(column: pd.Series) -> bool:
    """Whether it is text with dates from the year down, as in a CSV file. Any other order would be a guess."""
    cells = column.dropna()
    return pd.api.types.infer_dtype(cells) == "string" and bool(cells.str.match(r"\d{4}-\d\d-\d\d").all())


def _dates_as_days(frame: pd.DataFrame) -> pd.DataFrame:
    frame = frame.copy()
    for name, column in frame.items():
        if _is_iso_text(column):
            with suppress(ValueError):  # What is no date after all is read as any other text.
                column = pd.to_datetime(column, format="ISO8601", utc=True)
        if holds_dates(column):
            frame[name] = (pd.to_datetime(column, utc=True) - pd.Timestamp(0, tz="UTC")).dt.total_seconds() / 86400
    return frame


@dataclass
class Covariates:
    """How some columns become a design matrix. Every field is plain, for pickles.

    ``readings`` are the fields of each column's `Reading`. ``quantiles`` has, for each numeric one, values at even
    steps of the normal scores; it is empty if the effects are linear.
    """

    names: list[Any]
    readings: list[dict[str, Any]]
    quantiles: dict[Any, Floats]

    @classmethod
    def of(cls, frame: pd.DataFrame, kinds: dict[Any, Any] | None = None, curved: bool = False) -> Self:
        """Read the columns. With ``curved``, a number's effect is also a quadratic in its normal scores."""
        frame = _dates_as_days(frame)
        # A row number or a subject's code is just what one adjusts for, so nothing is left out as an identifier.
        asked = {name: "number" for name, column in frame.items() if holds_numbers(column)} | (kinds or {})
        read = read_columns(frame, asked)
        unread = [name for name, reading in zip(frame, read.readings) if reading.cause == "IDENTIFIER"]
        if unread:
            read = read_columns(frame, asked | dict.fromkeys(unread, "category"))
        for name, reading in zip(frame, read.readings):
            if reading.kind == Kind.LEFT_OUT:
                problem = f" has a column that cannot be used: {quoted([name])} ({reading.reason}). Leave it out."
                raise Refusal.of(ArgumentName("adjust"), problem)
        for advice in read.cautions:
            warn(Caution(advice))
        shares = special.ndtr(np.linspace(-2.5, 2.5, 11))
        quantiles = {
            name: np.nanquantile(values, shares)
            for name, reading, values in zip(frame, read.readings, read.values.T)
            if curved and reading.kind != Kind.CATEGORY
        }
        return cls(list(frame), [vars(reading) for reading in read.readings], quantiles)

    def design(self, frame: pd.DataFrame, name: str = "adjust") -> Floats:
        """The (n, q) design with an intercept, from a frame that has the columns. A row with a hole is all NaN."""
        absent = [column for column in self.names if column not in frame.columns]
        if absent:
            raise Refusal(f"{name} lacks {quoted(absent)}, which the fit was adjusted for. Add them as columns.")
        readings = [Reading(**each) for each in self.readings]
        values = new_values(_dates_as_days(frame[self.names]), readings, name)
        parts = [np.ones(len(frame))]
        for column, reading, cells in zip(self.names, readings, values.T):
            if reading.kind == Kind.CATEGORY:
                parts += [cells == level for level in range(1, len(reading.levels))]
            else:
                parts.append(cells)
            if column in self.quantiles:
                knots, first = np.unique(self.quantiles[column], return_index=True)
                scores = np.interp(cells, knots, first)
                parts += [scores, scores**2]
        return np.where(np.isnan(values).any(axis=1, keepdims=True), np.nan, np.column_stack(parts))


def covariate_columns(adjust: Any, frame: pd.DataFrame, rows: Axis) -> tuple[pd.DataFrame, list[Any]]:
    """The columns that ``adjust`` names in a ``frame`` with these ``rows``, or holds; and those that the frame has."""
    is_names = isinstance(adjust, list | tuple | pd.Index) and len(adjust) != len(frame)
    is_names = is_names or (isinstance(adjust, list | pd.Index) and all(np.isscalar(x) and x in frame for x in adjust))
    if is_names or np.isscalar(adjust):
        names = list(dict.fromkeys(dropped_names(adjust, frame.columns, "adjust")))
        return frame[names], names
    given = as_frame(adjust, "adjust", prefix="adjust")
    places = pd.Series(np.arange(len(given)), index=given.index) if has_row_labels(adjust) else np.arange(len(given))
    given = given.iloc[column_for(places, "adjust", rows, "the rows of X").to_numpy()].set_axis(frame.index)
    return given, [name for name in given.columns if name in frame.columns and has_column_names(adjust)]


def regression(values: Floats, design: Floats, weights: Floats | None) -> tuple[Floats, int]:
    """The (q, p) least-squares coefficients of (n, p) values with holes on a (n, q) design, and the design's rank."""
    known: Bools = ~np.isnan(values) & ~np.isnan(design[:, :1])
    root = np.ones(len(values)) if weights is None else np.sqrt(weights)
    # Centred and scaled columns keep the precision of a covariate such as a time in seconds.
    centre = np.append(0.0, np.nanmean(design[:, 1:], axis=0))
    units = ratio(1.0, np.nanmax(np.abs(design - centre), axis=0))
    scaled = np.nan_to_num((design - centre) * units) * root[:, None]
    coefficients = np.zeros((design.shape[1], values.shape[1]))
    patterns = pd.factorize(pd.Series([column.tobytes() for column in np.packbits(known, axis=0).T]))[0]
    for columns in pd.Series(patterns).groupby(patterns).indices.values():
        rows = known[:, columns[0]]
        targets = values[np.ix_(rows, columns)] * root[rows, None]
        coefficients[:, columns] = np.linalg.lstsq(scaled[rows], targets, rcond=1e-9)[0] * units[:, None]
    coefficients[0] -= centre @ coefficients
    return coefficients, int(np.linalg.matrix_rank(scaled, tol=1e-9 * np.linalg.norm(scaled)))


@dataclass
class Adjustment:
    """Removes the effect of some covariates from p standardised columns, in the rows of a fit and in new ones.

    Attributes
    ----------
    covariates : dict
        The fields of the `Covariates`.
    design : ndarray of shape (n, q), or None
        That of the fit's rows, unless those are not kept.
    coefficients, spreads : ndarray of shape (q, p) and (p,)
        Of each column's regression, and of its residuals. A spread is 0 if nothing is left.
    freedom_left : float
        The share of the degrees of freedom that the residuals have.
    """

    covariates: dict[str, Any]
    design: Floats | None
    coefficients: Any = None
    spreads: Any = None
    freedom_left: float = 1.0

    @classmethod
    def of(cls, frame: pd.DataFrame, kinds: dict[Any, Any] | None) -> Self:
        covariates = Covariates.of(frame, kinds, curved=True)
        design = covariates.design(frame)
        n_holes = np.count_nonzero(np.isnan(design[:, 0]))
        if n_holes:
            holey = quoted([name for name in frame if frame[name].isna().any()] or frame.columns)
            problem = (
                f" is missing in {n_holes:,} of {len(frame):,} rows ({holey}), which are not used and get no scores."
            )
            warn(Caution.of(ArgumentName("adjust"), problem))
        return cls(vars(covariates), design)

    def rows(self, chosen: Bools) -> Floats:
        assert self.design is not None
        return self.design[chosen]

    def new_rows(self, frame: pd.DataFrame) -> Floats:
        return Covariates(**self.covariates).design(frame, "newdata")

    def fit(self, values: Floats, rows: Bools, weights: Floats | None) -> Floats:
        """Regress the (m, p) ``values`` of the (n,) chosen ``rows``, and return their standardised residuals."""
        design = self.rows(rows)
        n = np.count_nonzero(~np.isnan(design[:, 0]))
        rank = int(n)
        if n:
            self.coefficients, rank = regression(values, design, weights)
        if n - rank < 3:
            problem = f" has {rank:,} terms for {n:,} complete rows, so nothing is left. Pass fewer columns or levels."
            raise Refusal.of(ArgumentName("adjust"), problem)
        residuals = values - design @ self.coefficients
        mass = ~np.isnan(residuals) * (1.0 if weights is None else weights[:, None])
        spreads = np.sqrt(ratio((np.nan_to_num(residuals) ** 2 * mass).sum(axis=0), mass.sum(axis=0)))
        self.spreads = spreads * (spreads > 1e-6)
        self.freedom_left = (n - rank) / (n - 1)
        return residuals * ratio(1.0, self.spreads)

    def removed(self, values: Floats, columns: Ints, design: Floats) -> Floats:
        """The standardised residuals of the (m, columns) ``values`` of rows with this (m, q) ``design``."""
        return (values - design @ self.coefficients[:, columns]) * ratio(1.0, self.spreads[columns])
