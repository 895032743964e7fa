"""All that the search knows of the variables: their correlations, and the rows behind those. Arrays only."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from clustcore.base.arrays import Floats, Ints, ratio

ALONE = -1  # The label of a variable that is in no group.
FEW_CELLS = 50_000  # Below this, plain products cost less than the calls that avoid their waste.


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
        What `consistent` divided each vector by.
    """

    vectors: Floats
    presence: Floats
    spikiness: Floats
    shrinkage: Floats

    def __len__(self) -> int:
        return len(self.vectors)

    def take(self, chosen: Ints) -> "Correlated":
        return Correlated(self.vectors[chosen], self.presence[chosen], self.spikiness[chosen], self.shrinkage[chosen])

    def consistent(self) -> "Correlated":
        """With correlations that one complete table could have, as a likelihood needs.

        Pairs that were measured on different rows can contradict each other, and their vectors are then longer than 1.
        """
        if self.slack.min() > -1e-9:
            return self
        lengths = np.sqrt(np.maximum(1 - self.slack, 1.0))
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
        block = self.vectors[chosen] @ self.vectors[chosen].T
        np.fill_diagonal(block, 1.0)
        return block


def members_by_group(labels: Ints) -> Ints:
    """The variables that are in a group, sorted by their (p,) labels."""
    return np.argsort(labels, kind="stable")[np.count_nonzero(labels == ALONE) :]


class Grouping:
    """The q members of k groups, sorted by group, and weighted sums over each group.

    ``labels``, of shape (p,), number the groups from 0 without gaps.
    """

    def __init__(self, variables: Correlated, labels: Ints) -> None:
        self.variables = variables
        self.labels = labels
        self.members = members_by_group(labels)
        self.group = labels[self.members]
        self.sizes = np.bincount(self.group)
        self.k = len(self.sizes)
        self.starts = np.cumsum(self.sizes) - self.sizes
        self.vectors = variables.vectors[self.members]
        self.slack = variables.slack[self.members]

    def totals(self, values: Floats) -> Floats:
        """Sums by group of (q,) or (q, m) values."""
        return np.add.reduceat(values, self.starts)

    def sums(self, weights: Floats) -> Floats:
        """The (k, m) vectors of the groups' sums, for (q,) weights."""
        if self.vectors.size < FEW_CELLS:
            by_group = np.zeros((self.k, len(weights)))
            by_group[self.group, np.arange(len(weights))] = weights
            return by_group @ self.vectors
        ends = np.append(self.starts, len(weights))
        return sparse.csr_array((weights, np.arange(len(weights)), ends)) @ self.vectors

    def between_sums(self, weights: Floats, sums: Floats) -> Floats:
        """The (k, k) covariances of the groups' `sums`."""
        return sums @ sums.T + np.diag(self.totals(self.slack * weights**2))

    def with_own(self, sums: Floats) -> Floats:
        """The inner product of each member's vector with its own group's row of (k, m) ``sums``."""
        if self.vectors.size < FEW_CELLS:
            return np.einsum("ij,ij->i", self.vectors, sums[self.group])
        blocks = np.split(self.vectors, self.starts[1:])
        return np.concatenate([block @ own for block, own in zip(blocks, sums)])

    def with_every_sum(self, weights: Floats) -> Floats:
        """The (p, k) covariances of all the variables with the groups' sums."""
        covariances = self.variables.vectors @ self.sums(weights).T
        covariances[self.members, self.group] += self.slack * weights
        return covariances

    def components(self, start: Floats, steps: int, apart_from: Floats | None = None) -> tuple[Floats, Floats]:
        """Each group's first eigenvector (q,) and eigenvalue (k,), by power iteration from ``start``.

        With ``apart_from``, the first eigenvectors, it finds the second ones.
        """
        axis = np.zeros(len(start))
        image = start
        for _ in range(steps):
            if apart_from is not None:
                image = image - apart_from * self.totals(image * apart_from)[self.group]
            previous = axis
            axis = ratio(image, np.sqrt(self.totals(image**2))[self.group])
            image = self.with_own(self.sums(axis)) + self.slack * axis
            if np.abs(axis - previous).max() < 1e-11:
                break
        return axis, self.totals(axis * image)

    def like_first_member(self) -> Floats:
        """Each member's correlation with the first of its group: a start that no change of signs can spoil."""
        correlations = self.with_own(self.vectors[self.starts])
        correlations[self.starts] = 1.0
        return correlations

    def shared_rows(self) -> Floats:
        """How many rows each variable shares with each group's other members, on average: (p, k)."""
        presence = self.variables.presence
        shared = presence @ self.totals(presence[self.members]).T
        own = shared[self.members, self.group] - self.variables.rows_known[self.members]
        shared /= self.sizes
        shared[self.members, self.group] = own / (self.sizes[self.group] - 1)
        return shared


def without_singles(labels: Ints) -> Ints:
    """Set apart the members of groups of one, and number the other groups by their first members."""
    used, first, inverse, sizes = np.unique(labels, return_index=True, return_inverse=True, return_counts=True)
    kept = (sizes > 1) & (used != ALONE)
    numbers = np.full(len(used), ALONE)
    numbers[kept] = np.argsort(np.argsort(first[kept]))
    return numbers[inverse]
