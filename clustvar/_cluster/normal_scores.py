"""Columns as the normal scores of their ranks, so that skew, outliers and units do not matter. Arrays only."""

from dataclasses import dataclass

import numpy as np

from clustcore.association import margins
from clustcore.association.null_law import spikiness_of
from clustcore.base.arrays import Floats

MOST_KNOTS = 1000  # Of a column with more distinct values, so many are kept to score rows with.


@dataclass(frozen=True)
class Scale:
    """How one column is scored: increasing ``values`` and their ``scores``, with straight lines in between."""

    values: Floats
    scores: Floats
    spikiness: float

    def of(self, column: Floats) -> Floats:
        """The scores of (n,) values, with NaN for NaN. Beyond the ends, they are those of the ends."""
        return np.interp(column, self.values, self.scores)


def normal_scores(column: Floats, weights: Floats | None) -> tuple[Floats, Scale]:
    """The scores of a (n,) column with holes, with mean 0 and variance 1 under the (n,) weights, and their scale."""
    known = ~np.isnan(column)
    values, places = np.unique(column[known], return_inverse=True)
    mass = np.bincount(places, None if weights is None else weights[known])
    share = mass / mass.sum()
    scores = margins.normal_scores(share)
    scored = np.full(len(column), np.nan)
    scored[known] = scores[places]
    spikiness = float(spikiness_of(share @ (scores**2 * scores), share @ np.square(scores**2)))
    if len(values) > MOST_KNOTS:
        above = np.searchsorted(scores, np.linspace(scores[0], scores[-1], MOST_KNOTS // 2)[1:-1])
        knots = np.unique(np.concatenate([[0, len(values) - 1], above - 1, above]))
        values = values[knots]
        scores = scores[knots]
    return scored, Scale(values, scores, spikiness)


def scale_of_levels(codes: Floats, merits: Floats, weights: Floats | None) -> Scale:
    """The scale that ranks a factor's levels by their (levels,) ``merits``. ``codes`` (n,) number them from 0."""
    levels = np.arange(len(merits), dtype=float)
    rounded = np.round(merits / (np.abs(merits).max() or 1.0), 9)  # Levels that are equal but for rounding are tied.
    ranked = normal_scores(np.interp(codes, levels, rounded), weights)[1]
    return Scale(levels, ranked.of(rounded), ranked.spikiness)
