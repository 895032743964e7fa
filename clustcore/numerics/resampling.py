"""Bootstrap samples, and how far the partitions of a resample agree with the original ones."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from clustcore.base.advice import Cause, Caution
from clustcore.base.arrays import Floats, Ints, ratio
from clustcore.base.checks import quoted, warn
from clustcore.base.random_stream import Stream
from clustcore.numerics.tree_layout import Layout

PATIENCE = 200  # Failures in a row after which a usable resample is taken to be out of reach.


def draw_resamples(
    stream: Stream, n: int, count: int, spoilt: Callable[[Ints], Iterable[Any]], size: int | None = None
) -> list[Ints]:
    """``count`` draws of n items (or ``size`` of them) with replacement, repeated if ``spoilt`` names any variable."""
    samples: list[Ints] = []
    culprits: Counter[Any] = Counter()
    redrawn = 0
    while len(samples) < count:
        for _ in range(PATIENCE):
            sample = stream.integers(n, size or n)
            names = list(spoilt(sample))
            if not names:
                samples.append(sample.astype(np.min_scalar_type(-n)))
                break
            culprits.update(names)
            redrawn += 1
        else:
            raise ValueError(
                f"Almost every resample makes a column constant, most often {quoted(dict(culprits.most_common()))}. "
                "Drop the columns whose values are nearly all the same, or group their rare levels."
            )
    if redrawn:
        counts = ", ".join(f"{quoted([name])} ({times})" for name, times in culprits.most_common(5))
        message = f"{redrawn} resamples were drawn again because they made a column constant: {counts}."
        warn(Caution.of(message, columns=tuple(culprits), cause=Cause.RESAMPLES_REDRAWN))
    return samples


def _pairs_together(labels: Ints) -> Floats:
    """How many pairs of items share a label, (...,), in each partition of ``labels`` (..., items)."""
    ordered = np.sort(labels, axis=-1)
    place = np.arange(labels.shape[-1])
    run_start = np.where(np.diff(ordered, axis=-1, prepend=-1) != 0, place, 0)
    return (place - np.maximum.accumulate(run_start, axis=-1)).sum(axis=-1).astype(float)


@dataclass
class Agreement:
    """Counts of pairs of items: together in the first partition, in the second, in both, and all pairs.

    An index whose definition gives 0 / 0 is 1: no pair contradicts it.
    """

    first: Floats
    second: Floats
    both: Floats
    pairs: float

    @classmethod
    def of(cls, first: Ints, second: Ints) -> "Agreement":
        """Compare partitions labelled from 0, held along the last axis."""
        n = first.shape[-1]
        joint = first.astype(np.int64) * (second.max() + 1) + second
        return cls(_pairs_together(first), _pairs_together(second), _pairs_together(joint), n * (n - 1) / 2)

    def rand(self, symmetric: bool = True, adjusted: bool = False) -> Floats:
        """The Rand index. The asymmetric one does not count it against the second that it joins clusters."""
        most = (self.first + self.second) / 2 if symmetric else self.first
        if adjusted:
            chance = self.first * self.second
            return ratio(self.both * self.pairs - chance, most * self.pairs - chance, otherwise=1.0)
        return 1 - ratio((most - self.both) * (2 if symmetric else 1), self.pairs)

    def cohesion(self) -> Floats:
        """The share of pairs together in the first partition that stay together."""
        return ratio(self.both, self.first, otherwise=1.0)

    def isolation(self) -> Floats:
        """The share of pairs apart in the first partition that stay apart."""
        return 1 - ratio(self.second - self.both, self.pairs - self.first)


class Resampler(ABC):
    """Grows a tree of variables again on samples of its ``n`` rows. It is sent to workers, so it holds little else."""

    n: int
    together = 1  #: How many samples it grows most cheaply in one call.

    @abstractmethod
    def spoilt(self, rows: Ints) -> Iterable[Any]:
        """The names of the columns that these rows make constant."""

    @abstractmethod
    def trees(self, samples: list[Ints]) -> list[Layout]:
        """The tree of each sample of rows, on the original leaves."""
