"""The answers to some items, as rows with holes and weights or as a matrix, and their covariances."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from clustcore.association.correlation import pair_moments
from clustcore.base.arrays import Bools, Floats, Ints, ratio, slices
from clustvar._scales.alpha import Consistency


@dataclass
class AnswerRows:
    """The (n, q) ``values`` of q items, with NaN for holes, and the (n,) positive ``weights`` of the rows.

    ``repeats`` multiplies Kish's effective number of rows. It is above 1 only if the weights are frequencies.
    """

    values: Floats
    weights: Floats | None = None
    repeats: float = 1.0

    def take(self, items: Ints) -> "AnswerRows":
        return replace(self, values=self.values[:, items])

    def keeping(self, rows: Bools) -> "AnswerRows":
        if rows.all():
            return self
        return AnswerRows(self.values[rows], None if self.weights is None else self.weights[rows], self.repeats)

    @cached_property
    def known(self) -> Bools:
        return ~np.isnan(self.values)

    @cached_property
    def low(self) -> Floats:
        return np.fmin.reduce(self.values, axis=0, initial=np.nan)

    @cached_property
    def high(self) -> Floats:
        return np.fmax.reduce(self.values, axis=0, initial=np.nan)

    @property
    def n(self) -> float:
        """The number of unweighted rows that would be as precise."""
        if self.weights is None:
            return self.repeats * len(self.values)
        return self.repeats * float(ratio(self.weights.sum() ** 2, self.weights @ self.weights))

    @cached_property
    def means(self) -> Floats:
        weights = np.ones(len(self.values)) if self.weights is None else self.weights
        return self.low + ratio(weights @ self._from_low, weights @ self.known, np.nan)

    @property
    def _from_low(self) -> Floats:
        return np.where(self.known, self.values - self.low, 0.0)

    @cached_property
    def deviations(self) -> Floats:
        """The (q,) standard deviations, with one less than the effective number of rows as the divisor."""
        weights = np.ones(len(self.values)) if self.weights is None else self.weights
        spans = self.high - self.low
        centred = np.where(self.known, (self.values - self.means) * ratio(1.0, spans), 0.0)
        mass = weights @ self.known
        divisor = mass - ratio(weights**2 @ self.known, mass * self.repeats)
        return spans * np.sqrt(ratio(weights @ centred**2, divisor * (self.known.sum(axis=0) > 1), np.nan))

    def covariances(self, units: Floats, down: slice = slice(None)) -> Floats:
        """Of the items ``down`` with all, in (q,) ``units``. Each pair uses the rows that have both: NaN if under 2."""
        first = self.values[:, down]
        moments = pair_moments(first, None if first.shape == self.values.shape else self.values, weights=self.weights)
        divisor = moments.mass - ratio(moments.squared_weights, moments.mass * self.repeats)
        covariances = ratio(moments.products, divisor * (moments.count > 1), np.nan)
        covariances *= np.ldexp(1 / units[down, None], moments.down.exponent)
        return covariances * np.ldexp(1 / units, moments.across.exponent)


@dataclass
class AnswerMatrix:
    """The (q, q) covariances or correlations of q items on ``n`` rows, which is infinite if it is not known."""

    matrix: Floats
    n: float

    def take(self, items: Ints) -> "AnswerMatrix":
        return AnswerMatrix(self.matrix[np.ix_(items, items)], self.n)

    @property
    def deviations(self) -> Floats:
        return np.sqrt(np.diag(self.matrix))

    def covariances(self, units: Floats, down: slice = slice(None)) -> Floats:
        """Of the items ``down`` with all, in (q,) ``units``."""
        return self.matrix[down] / units[down, None] / units


Answers = AnswerRows | AnswerMatrix


def consistency(answers: Answers) -> Consistency:
    """Of items that vary, on like scales. A large group is taken a block at a time."""
    q = len(answers.deviations)
    units = np.full(q, answers.deviations.max())
    with_sum = [answers.covariances(units, part).sum(axis=1) for part in slices(q, 2**20 // q)]
    return Consistency((answers.deviations / units) ** 2, np.concatenate(with_sum))
