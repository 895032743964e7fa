"""The eigenvalue criterion for a symmetric matrix, which need not be that of any data."""

import numpy as np

from clustcore.base.arrays import Bools, Floats, Ints, ratio
from clustcore.engines.criterion import LOPSIDED, ZERO, Criterion, by_strength, is_lopsided, probes
from clustcore.engines.eigen_bounds import ROUNDING
from clustcore.engines.eigen_criterion import EigenCriterion
from clustcore.numerics.linalg import factor_symmetric, lengths, unit
from clustcore.numerics.stacks import Members


def matrix_criterion(matrix: Floats, leaf_of: Ints) -> Criterion:
    """H is the first eigenvalue of a cluster's block of ``matrix``. ``leaf_of`` gives each variable's leaf."""
    vectors, shift = factor_symmetric(matrix)
    factored = EigenCriterion(vectors, leaf_of)
    return IndefiniteCriterion(matrix, leaf_of, factored, shift) if shift else factored


class IndefiniteCriterion(Criterion):
    """For a matrix with negative eigenvalues. ``shifted`` is the criterion of ``matrix + shift * I``, which has none.

    The shift adds to every first eigenvalue, and so once to every cost and bound. It also rounds away the digits of
    small variables, whose costs therefore come from the matrix itself.
    """

    def __init__(self, matrix: Floats, leaf_of: Ints, shifted: EigenCriterion, shift: float) -> None:
        self.leaves = shifted.leaves
        self.matrix = np.pad(matrix, (0, 1))  # With a row and a column of zeros for the padding.
        self.shifted = shifted
        self.shift = shift
        self.scale = float(np.diag(matrix).max()) + shift
        self.room = ROUNDING * float(np.linalg.norm(matrix))  # For the rounding of the factorisation.
        self.members = Members(leaf_of, self.leaves, 2 * self.leaves - 1)
        self.first = np.zeros(2 * self.leaves - 1)
        for batch, members in self.members.stacks(np.arange(self.leaves), None, len(matrix)):
            self.first[batch] = np.linalg.eigvalsh(self._blocks(members))[:, -1]

    def _blocks(self, members: Ints) -> Floats:
        """The blocks (clusters, m, m) of the padded rows of ``members`` (clusters, m)."""
        return self.matrix[members[:, :, None], members[:, None, :]]

    def _unshifted(self, costs: Floats) -> Floats:
        return costs.astype(float) * self.shifted.unit - self.shift

    def fingerprints(self) -> Floats | None:
        """Each variable's correlations along the probes, up to their sign.

        While no correlation exceeds 1, no H exceeds its trace, so no cost is negative until one has been positive.
        """
        if len(self.matrix) - 1 > self.leaves:
            return None
        variables = self.members.of(np.arange(self.leaves))
        covariances = self.matrix[np.ix_(variables, variables)]
        spread = np.sqrt(np.abs(np.diag(covariances)))
        largest_possible = np.outer(spread, spread)
        if (np.abs(covariances) > largest_possible * (1 + ZERO)).any():
            return None
        return np.abs(unit(ratio(covariances, largest_possible)) @ probes(self.leaves))

    def bounds(self, rows: Ints, columns: Ints) -> Floats:
        return self._unshifted(self.shifted.bounds(rows, columns)) - self.room

    def ceilings(self, a: Ints, b: Ints) -> Floats:
        return self._unshifted(self.shifted.ceilings(a, b)) + self.room + 1e-9 * self.shift

    def tighten(self, a: Ints, b: Ints, bounds: Floats) -> Floats:
        shifted_bounds = (bounds + self.shift) / self.shifted.unit
        return self._unshifted(self.shifted.tighten(a, b, shifted_bounds)) - self.room

    def costs(self, a: Ints, b: Ints) -> Floats:
        weaker = np.minimum(self.first[a], self.first[b])
        small = weaker < 10 * LOPSIDED * self.scale
        costs = np.empty(len(a))
        costs[~small] = self._unshifted(self.shifted.costs(a[~small], b[~small]))
        costs[small] = self._from_matrix(a[small], b[small])
        rounding = ZERO * np.where(small, weaker, self.scale)
        return np.where(np.abs(costs) > rounding, costs, 0.0)

    def _from_matrix(self, a: Ints, b: Ints) -> Floats:
        """The costs (pairs,) from the blocks of the matrix itself."""
        strong, weak = by_strength(a, b, self.first)
        lopsided = is_lopsided(self.first[a], self.first[b])
        rises = np.empty(len(a))
        widest = int((self.members.size[a] + self.members.size[b]).max(initial=1))
        for batch, members in self.members.stacks(strong, weak, widest):
            blocks = self._blocks(members)
            rises[batch] = np.linalg.eigvalsh(blocks)[:, -1] - self.first[strong[batch]]
            pairs = batch[lopsided[batch]]
            in_strong = np.arange(members.shape[1]) < self.members.size[strong[pairs], None]
            rises[pairs] = _small_rises(blocks[lopsided[batch]], in_strong)
        return self.first[weak] - rises

    def merge(self, a: Ints, b: Ints, into: Ints, costs: Floats) -> None:
        self.members.join(a, b, into)
        self.first[into] = self.first[a] + self.first[b] - costs
        self.shifted.merge(a, b, into, self.shifted.costs(a, b))


def _small_rises(blocks: Floats, in_strong: Bools) -> Floats:
    """How far the first eigenvalue of each block (pairs, m, m) exceeds that of its part ``in_strong`` (pairs, m).

    The rise is a Rayleigh quotient less that eigenvalue, expanded about the part's own eigenvector so that the large
    terms are never formed.
    """
    values, vectors = np.linalg.eigh(blocks * in_strong[:, :, None] * in_strong[:, None, :])
    first = values[:, -1]
    own = vectors[:, :, -1] * in_strong
    pull = np.einsum("bij,bj->bi", blocks, own) * ~in_strong

    def rise(along: Floats, tilt: Floats) -> Floats:
        """For the axis ``along * own + tilt``, where the tilt is at right angles to ``own``."""
        pulled = np.einsum("bi,bi->b", pull, tilt)
        along_tilt = np.einsum("bi,bij,bj->b", tilt, blocks, tilt)
        gain = 2 * along * pulled + along_tilt
        squared_tilt = lengths(tilt) ** 2
        return (gain - first * squared_tilt) / (along**2 + squared_tilt)

    _, union_vectors = np.linalg.eigh(blocks)
    axis = union_vectors[:, :, -1]
    along = np.einsum("bi,bi->b", axis, own)
    by_union_axis = rise(along, axis - along[:, None] * own)
    # Where the true tilt is smaller than rounding, one step of power iteration gives the better axis.
    by_power_step = rise(np.ones(len(own)), pull / first[:, None])
    return np.maximum(by_union_axis, by_power_step)
