"""The criterion of ClustOfVar and of directional CLV: a cluster's homogeneity is its first eigenvalue.

The exact costs are here. `eigen_clusters` keeps the clusters, and `eigen_bounds` spares most pairs their cost.
"""

import numpy as np

from clustcore.base.arrays import Bools, Floats, Ints, ratio
from clustcore.engines.criterion import ZERO, Criterion, by_strength, is_lopsided, probes
from clustcore.engines.eigen_bounds import ROUNDING, EigenBounds
from clustcore.engines.eigen_clusters import EigenClusters
from clustcore.numerics.linalg import first_axes, leading_eigenvalues, lengths
from clustcore.numerics.threads import one_thread

TIE = 1e-9  # Added to each ceiling, relative to itself: more than the costs of tied pairs can differ.


class EigenCriterion(Criterion):
    """Cost ``λ(A) + λ(B) - λ(A ∪ B)``, where λ is the squared first singular value of a set of vectors.

    ``leaf_of`` gives each vector's leaf: a qualitative variable, or a cluster to start from, has several.

    Every shortcut leaves eigenvalues and axes right to about ``ZERO``, a tenth of the room in the bounds.
    """

    def __init__(self, vectors: Floats, leaf_of: Ints | None = None) -> None:
        if leaf_of is None:
            leaf_of = np.arange(len(vectors))
        with one_thread():
            self.clusters = EigenClusters(vectors, leaf_of)
            self.lower_bounds = EigenBounds(self.clusters)
        self.leaf_of = leaf_of
        self.leaves = self.clusters.leaves
        self.unit = self.clusters.scale**2

    def fingerprints(self) -> Floats:
        """Each leaf's spread along the probes, which depends on no sign, scale or coding of a factor's levels."""
        clusters = self.clusters
        along_probes = clusters.vectors[: clusters.n_given] @ probes(clusters.dimension)
        squares = np.column_stack([np.bincount(self.leaf_of, weights=along**2) for along in along_probes.T])
        return np.sqrt(ratio(squares, clusters.trace[: self.leaves, None]))

    def bounds(self, rows: Ints, columns: Ints) -> Floats:
        return self.lower_bounds.of_block(rows, columns)

    def tighten(self, a: Ints, b: Ints, bounds: Floats) -> Floats:
        return self.lower_bounds.tighten(a, b, bounds)

    def ceilings(self, a: Ints, b: Ints) -> Floats:
        room = ROUNDING * (self.clusters.first[a] + self.clusters.first[b])
        return self.clusters.cost_on_first_axes(a, b) * (1 + TIE) + room

    def costs(self, a: Ints, b: Ints) -> Floats:
        clusters = self.clusters
        first_a = clusters.first[a]
        first_b = clusters.first[b]
        costs = clusters.cost_on_first_axes(a, b)
        hard = clusters.hard_pairs(a, b)
        lopsided = is_lopsided(first_a[hard], first_b[hard])
        if lopsided.any():
            pairs = hard[lopsided]
            strong, weak = by_strength(a[pairs], b[pairs], clusters.first)
            costs[pairs] = np.minimum(costs[pairs], _lopsided_costs(clusters, strong, weak))
            hard = hard[~lopsided]

        def solve(batch: Ints, members: Ints) -> None:
            pairs = hard[batch]
            first_of_union = leading_eigenvalues(clusters.grams(members))
            exact = first_a[pairs] + first_b[pairs] - first_of_union
            # With a repeated eigenvalue the first axes need not show a cost of 0, and this has the union's rounding.
            repeated = clusters.is_repeated(a[pairs]) | clusters.is_repeated(b[pairs])
            exact[repeated & (exact < ZERO * first_of_union)] = 0.0
            costs[pairs] = np.minimum(costs[pairs], exact)

        clusters.each_stack(solve, a[hard], b[hard])
        rounding = ZERO * np.minimum(first_a, first_b)
        return np.where(costs > rounding, costs, 0.0)

    def merge(self, a: Ints, b: Ints, into: Ints, costs: Floats) -> None:
        self.lower_bounds.forget(into)
        self.clusters.merge(a, b, into, costs)
        self.lower_bounds.learn(into)


def _explained(blocks: Floats, axes: Floats, chosen: Bools) -> Floats:
    """The sum of squares along ``axes`` (pairs, n) of the ``chosen`` (pairs, m) of ``blocks`` (pairs, m, n)."""
    along_axis = (blocks @ axes[:, :, None])[:, :, 0]
    return lengths(along_axis * chosen) ** 2


def _lopsided_costs(clusters: EigenClusters, strong: Ints, weak: Ints) -> Floats:
    """The costs (pairs,) as what each cluster loses by following the union's axis, in terms of the weak one's size."""
    costs = np.empty(len(strong))

    def solve(batch: Ints, members: Ints) -> None:
        blocks = clusters.vectors.take(members, axis=0)
        in_strong = np.arange(members.shape[1]) < clusters.members.size[strong[batch], None]
        in_weak = ~in_strong
        strong_axis = clusters.axis[strong[batch]]
        _, union_axis = first_axes(blocks)
        cosines = np.einsum("bi,bi->b", union_axis, strong_axis)
        tilt = union_axis - strong_axis * cosines[:, None]
        given_up = clusters.first[strong[batch]] * lengths(tilt) ** 2
        strong_loss = np.maximum(given_up - _explained(blocks, tilt, in_strong), 0.0)
        rise_if_tilted = _explained(blocks, union_axis, in_weak) - strong_loss
        # Where the true tilt is smaller than rounding, the strong cluster's own axis is the better one.
        rise = np.maximum(rise_if_tilted, _explained(blocks, strong_axis, in_weak))
        costs[batch] = clusters.first[weak[batch]] - rise

    clusters.each_stack(solve, strong, weak)
    return costs
