"""All that the search knows of the variables: their correlations, and the rows behind those. Arrays only."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from clustcore.base.arrays import Floats, Ints, ratio
from clustvar._cluster import constants

ALONE = -1  # The label of a variable that is in no group.


@dataclass(frozen=True)
class Correlated:
    """p standardised variables. No p × p matrix is kept, since a wide table's would not fit in memory.

    Attributes
    ----------
    vectors : ndarray of shape (p, m)
        Their inner products are the correlations, except on the diagonal, which is 1 whatever their lengths.
    presence : ndarray of shape (p, l)
        Their inner products are the numbers of rows that two variables share.
    spikiness : ndarray of shape (p,)
        How much each variable rests on a few rows; see `null_law.spikiness_of`.
    shrinkage : ndarray of shape (p,)
        What `regularised` divided each vector by.
    """

    vectors: Floats
    presence: Floats
    spikiness: Floats
    shrinkage: Floats

    def __len__(self) -> int:
        return len(self.vectors)

    def take(self, chosen: Ints) -> "Correlated":
        return Correlated(self.vectors[chosen], self.presence[chosen], self.spikiness[chosen], self.shrinkage[chosen])

    def regularised(self) -> "Correlated":
        """With a positive definite matrix, as a likelihood needs.

        Copies make it singular. Pairs that were measured on different rows can even contradict each other, and their
        vectors are then longer than 1.
        """
        lengths = np.sqrt(np.maximum(1 - self.slack, 1.0) + constants.RIDGE)
        return Correlated(self.vectors / lengths[:, None], self.presence, self.spikiness, lengths)

    @cached_property
    def slack(self) -> Floats:
        """What the vectors' squared lengths lack of 1."""
        return 1 - np.einsum("ij,ij->i", self.vectors, self.vectors)

    @cached_property
    def rows_known(self) -> Floats:
        return np.einsum("ij,ij->i", self.presence, self.presence)

    def correlations(self, chosen: Ints) -> Floats:
        """The square matrix of some variables."""
        vectors = self.vectors[chosen]
        block = vectors @ vectors.T
        np.fill_diagonal(block, 1.0)
        return block

    def shared_rows(self, chosen: Ints) -> Floats:
        """The rows behind each of their `correlations`."""
        return np.maximum(self.presence[chosen] @ self.presence[chosen].T, 0.0)


class Grouping:
    """The q members of k groups, sorted by group, and weighted sums over each group.

    ``labels``, of shape (p,), number the groups from 0 without gaps.
    """

    def __init__(self, variables: Correlated, labels: Ints) -> None:
        self.variables = variables
        self.members = np.argsort(labels, kind="stable")[np.count_nonzero(labels == ALONE) :]
        self.group = labels[self.members]
        self.sizes = np.bincount(self.group)
        self.k = len(self.sizes)
        self.starts = np.cumsum(self.sizes) - self.sizes
        self.vectors = variables.vectors[self.members]
        self.slack = variables.slack[self.members]
        self.parts = [slice(start, start + size) for start, size in zip(self.starts.tolist(), self.sizes.tolist())]

    def totals(self, values: Floats) -> Floats:
        """Sums by group of (q,) or (q, m) values."""
        return np.add.reduceat(values, self.starts)

    def sums(self, weights: Floats) -> Floats:
        """The (k, m) vectors of the groups' sums, for (q,) weights."""
        return np.array([weights[part] @ self.vectors[part] for part in self.parts])

    def between_sums(self, weights: Floats, sums: Floats) -> Floats:
        """The (k, k) covariances of the groups' `sums`."""
        return sums @ sums.T + np.diag(self.totals(self.slack * weights**2))

    def with_own(self, sums: Floats) -> Floats:
        """The inner product of each member's vector with its own group's row of (k, m) ``sums``."""
        return np.concatenate([self.vectors[part] @ own for part, own in zip(self.parts, sums)])

    def with_every_sum(self, weights: Floats) -> Floats:
        """The (p, k) covariances of all the variables with the groups' sums."""
        covariances = self.variables.vectors @ self.sums(weights).T
        covariances[self.members, self.group] += self.slack * weights
        return covariances

    def components(self, steps: int, apart_from: Floats | None = None) -> tuple[Floats, Floats]:
        """Each group's first eigenvector (q,) and eigenvalue (k,), by power iteration.

        With ``apart_from``, the first eigenvectors, it finds the second ones.
        """
        if apart_from is None:  # The correlations with each first member: no change of signs can spoil that start.
            image = self.with_own(self.vectors[self.starts])
            image[self.starts] = 1.0
        else:
            image = apart_from * np.cos(np.arange(len(apart_from)) - self.starts[self.group])
        axis = np.zeros(len(image))
        for _ in range(steps):
            if apart_from is not None:
                image = image - apart_from * self.totals(image * apart_from)[self.group]
            previous = axis
            axis = ratio(image, np.sqrt(self.totals(image**2))[self.group])
            image = self.with_own(self.sums(axis)) + self.slack * axis
            if np.abs(axis - previous).max() < 1e-11:
                break
        return axis, self.totals(axis * image)

    def shared_rows(self) -> Floats:
        """How many rows each variable shares with each group's other members, on average: (p, k)."""
        shared = self.variables.presence @ self.totals(self.variables.presence[self.members]).T
        own = shared[self.members, self.group] - self.variables.rows_known[self.members]
        shared /= self.sizes
        shared[self.members, self.group] = own / (self.sizes[self.group] - 1)
        return shared


def renumbered(labels: Ints, min_size: int = 2) -> Ints:
    """Set apart the members of groups that are too small, and number the other groups by their first members."""
    used, first, inverse, sizes = np.unique(labels, return_index=True, return_inverse=True, return_counts=True)
    kept = (sizes >= min_size) & (used != ALONE)
    numbers = np.full(len(used), ALONE)
    numbers[kept] = np.argsort(np.argsort(first[kept]))
    return numbers[inverse]


def evenly(total: int, most: int) -> Ints:
    """At most ``most`` of ``range(total)``, at even steps."""
    return np.linspace(0, total - 1, min(total, most)).round().astype(np.intp)
