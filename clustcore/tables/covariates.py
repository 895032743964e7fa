"""The columns whose effect is removed first: ``adjust=``."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import special

from clustcore.base.advice import ArgumentName, Caution, Refusal
from clustcore.base.arrays import Bools, Floats, ratio
from clustcore.base.checks import quoted, warn
from clustcore.columns.cells import holds_dates, holds_numbers
from clustcore.columns.reading import Kind, Reading, new_values, read_columns


def _dates_as_days(frame: pd.DataFrame) -> pd.DataFrame:
    frame = frame.copy()
    for name, column in frame.items():
        if holds_dates(column):
            frame[name] = (pd.to_datetime(column, utc=True) - pd.Timestamp(0, tz="UTC")).dt.total_seconds() / 86400
    return frame


@dataclass
class Covariates:
    """How some columns become a design matrix. Every field is plain, for pickles.

    ``readings`` are the fields of each column's `Reading`. ``quantiles`` has, for each numeric one, values at even steps
    of the normal scores; it is empty if the effects are linear.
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
