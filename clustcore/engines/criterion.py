"""What a method must tell the agglomeration loop."""

from abc import ABC, abstractmethod

import numpy as np

from clustcore.base.arrays import Bools, Floats, Ints

ZERO = 1e-13  # A cost below this share of the weaker cluster's homogeneity is rounding.
LOPSIDED = 1e-4  # Below this share of its partner's H, a cluster loses too many digits in H(A) + H(B) - H(A ∪ B).
PROBES = 8  # The numbers in a fingerprint.


def probes(dimension: int) -> Floats:
    """Standard normal directions (dimension, PROBES) for fingerprints, the same in every run."""
    return np.random.default_rng(0).normal(size=(dimension, PROBES))


def is_lopsided(one: Floats, other: Floats) -> Bools:
    """Which pairs of homogeneities are so unequal that their cost needs a form free of cancellation."""
    return np.minimum(one, other) < LOPSIDED * np.maximum(one, other)


def by_strength(a: Ints, b: Ints, homogeneity: Floats) -> tuple[Ints, Ints]:
    """The slot of each pair with the larger ``homogeneity`` (slots,), and the other."""
    a_leads = homogeneity[a] >= homogeneity[b]
    return np.where(a_leads, a, b), np.where(a_leads, b, a)


class Criterion(ABC):
    """What merging costs. Clusters live in ``2 * leaves - 1`` slots, the first ones being the leaves.

    ``a``, ``b`` and ``into`` are slots, of shape (pairs,); ``rows`` and ``columns`` stand for all their pairs.
    `bounds` and `ceilings` are called from several threads at once, and must change nothing.
    """

    leaves: int
    unit = 1.0  #: What a cost of 1 is worth in the tree's heights.

    def fingerprints(self) -> Floats | None:
        """Numbers (leaves, PROBES) that copies share, and that differ by about the angle between other leaves.

        Only a criterion for which the argument of `copies` holds may give them.
        """
        return None

    def bounds(self, rows: Ints, columns: Ints) -> Floats:
        """A new matrix of lower bounds on the costs, with room for rounding."""
        return np.full((len(rows), len(columns)), -np.inf)

    def ceilings(self, a: Ints, b: Ints) -> Floats:
        """Upper bounds on the costs of some pairs whose lower bounds are finite, with room for rounding."""
        costs = self.costs(a, b)
        return costs + 1e-9 * np.abs(costs)

    def tighten(self, a: Ints, b: Ints, bounds: Floats) -> Floats:
        """Better bounds for some pairs, if that is cheaper than solving them."""
        return bounds

    @abstractmethod
    def costs(self, a: Ints, b: Ints) -> Floats:
        """The exact cost of each pair; infinite if it must not merge."""

    @abstractmethod
    def merge(self, a: Ints, b: Ints, into: Ints, costs: Floats) -> None:
        """Store the union of each pair, whose cost is given, in a slot, leaving the parts as they are."""
