"""The criteria of CLV when values are missing, for the tree and for relocation. Arrays only.

`filling` has the method. A row with no value in a cluster gets no value of the component.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from clustcore.association.correlation import pair_moments
from clustcore.base.arrays import Bools, Floats, Ints, members_of, own, ratio, slices
from clustcore.engines.agglomerate import agglomerate
from clustcore.engines.criterion import Criterion
from clustcore.engines.general_criteria import MemberCriterion
from clustcore.engines.relocate import ClusterFit
from clustcore.numerics.linalg import first_axes
from clustcore.numerics.moments import spread
from clustcore.numerics.rounding import CANCELLED
from clustcore.numerics.stacks import PADDING, STACK_CELLS, cluster_stacks, padded
from clustcore.numerics.threads import one_thread
from clustcore.numerics.tree_layout import Merges
from clustvarlv._criteria.complete import Directional, Latent, Local, Method, closest_signs
from clustvarlv._criteria.composite import PartlyBounded
from clustvarlv._criteria.filling import MAX_ITER as MAX_ITER
from clustvarlv._criteria.filling import Variables, first_components, means, variance
from clustvarlv._criteria.ordered import LaterLast
from clustvarlv._criteria.patterns import PatternFinder, Rows, Stack

TALL = 100  # From so many rows on, it can pay to sort them by pattern of holes,
VERY_TALL = 500  # and from so many, to fit clusters one at a time and remember them.
MOST_REMEMBERED = 2**22  # Numbers in the remembered components: 32 MiB.
GRAM_CELLS = 2**22  # Numbers in the Gram matrices of one stack: 32 MiB.
MOST_SHARED = 2**18  # Clusters whose homogeneity is kept for a second tree.


def _centred(values: Floats, seen: Bools) -> Floats:
    values = values * seen
    return (values - ratio(values.sum(axis=-1, keepdims=True), seen.sum(axis=-1, keepdims=True))) * seen


def _variance(values: Floats, seen: Bools) -> Floats:
    return ratio((_centred(values, seen) ** 2).sum(axis=-1), np.maximum(seen.sum(axis=-1) - 1, 0))


def filled(blocks: Floats, seen: Bools, filling: Floats, known: Bools) -> tuple[Floats, Bools]:
    """Put ``filling`` in the holes where it is known, centre, and restore each variable's spread."""
    spread = np.sqrt(_variance(blocks, seen))
    blocks, seen = np.where(seen, blocks, filling), (seen | known) & seen.any(axis=-1, keepdims=True)
    return _centred(blocks, seen) * ratio(spread, np.sqrt(_variance(blocks, seen)))[..., None], seen


def _remembering(homogeneity: Callable[[Ints], Floats]) -> Callable[[Ints], Floats]:
    found: dict[bytes, float] = {}

    def remembered(members: Ints) -> Floats:
        keys = [row[row != PADDING].tobytes() for row in members]
        scores = np.array([found.get(key, np.nan) for key in keys])
        if (new := np.isnan(scores)).any():
            scores[new] = homogeneity(members[new])
            found.update(zip(keys, scores.tolist()))
        return scores

    return remembered


class Incomplete(Method):
    """Directional or local groups of ``table``, which has one centred row per variable, and NaN.

    In the tree, a cluster's component may lack a share ``max_holes`` of the rows; None is R's rule.
    """

    max_holes: float | None = None

    def __init__(self, table: Floats, directional: bool, max_holes: float | None = None) -> None:
        n, self.max_holes = table.shape[1], max_holes
        self.table, self.directional, self.root = table, directional, np.sqrt(n - 1)
        self.values, self.seen = padded(np.nan_to_num(table)), padded(~np.isnan(table))
        super().__init__(self.values[:-1] / self.root, n)
        self.sd = np.sqrt(_variance(self.values, self.seen))[:-1]

    def __getstate__(self) -> dict[str, Any]:
        """Without the cached properties, which are large and soon made again."""
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    @cached_property
    def _variables(self) -> Variables:
        count, squares = self.seen.sum(axis=1), (self.values**2).sum(axis=1)
        return Variables(count, np.append(self.sd**2, 0.0), squares, (1 + (count == self.n)) * (squares > 0))

    @cached_property
    def _fits(self) -> dict[bytes, tuple[Floats, Floats, Bools]]:
        return {}

    @cached_property
    def _masks(self) -> tuple[Floats, Floats]:
        """1 where a variable is observed; and 1 where it is not."""
        return self.seen[:-1].astype(float), 1.0 - self.seen[:-1]

    def _solve(self, stack: Stack, members: Ints) -> tuple[Floats, Floats, Bools, Bools]:
        """Homogeneity, component as a series, the groups where it is known, and convergence."""
        variables = Variables(*(values[members, None] for values in self._variables))
        components, known, converged = (first_components if self.directional else means)(stack, variables)
        variances = variance(stack, components, known)[:, 0, 0]
        if self.directional:
            return variances, components, known, converged
        size, rows = (members != PADDING).sum(axis=1), (stack.count * known).sum(axis=(1, 2))
        kept = size * np.sqrt(variances * (rows - 1)) > CANCELLED * np.sqrt(variables.squares).sum(axis=(1, 2))
        return size * np.sqrt(variances) * kept, components * kept[:, None, None], known, converged

    def _components(self, members: Ints) -> tuple[Floats, Floats, Bools]:
        """Homogeneity, component and convergence for each row of members."""
        count = len(members)
        scores, components, converged = np.zeros(count), np.zeros((count, self.n)), np.ones(count, dtype=bool)
        rest = (members != PADDING).any(axis=1)
        if self.directional:
            complete = rest & ((self._variables.observed[members] == self.n) | (members == PADDING)).all(axis=1)
            if complete.any():
                values, axes = first_axes(self.values[members[complete]])
                scores[complete], components[complete] = values / (self.n - 1), axes * np.sqrt(values)[:, None]
            rest &= ~complete
        if rest.any():
            members = members[rest]
            stack = Rows(self.values[members], self.seen[members])
            scores[rest], series, known, converged[rest] = self._solve(stack, members)
            components[rest] = np.where(known, series, np.nan)[:, 0]
        return scores, components, converged

    def _homogeneity(self) -> tuple[Callable[[Ints], Floats], int]:
        """The homogeneity of clusters with holes, as a function of their members; and the numbers in one member."""
        if self.n < TALL:
            return lambda members: self._components(members)[0], 2 * self.n
        with one_thread():
            finder = PatternFinder(self.values, self.seen)

        def solve(members: Ints, most: float) -> Floats:
            if 2 * members.shape[1] < self.n and most >= 1 and (stack := finder(members, most)) is not None:
                return self._solve(stack, members)[0]
            parts = slices(len(members), STACK_CELLS // (2 * self.n * members.shape[1]))
            return np.concatenate([self._components(members[part])[0] for part in parts])

        def homogeneity(members: Ints) -> Floats:
            width = members.shape[1]
            # The most patterns that beat the rows. Each iteration repays the sorting, and the means have none.
            most = min(self.n / width * (2.0 if self.directional else 0.25), GRAM_CELLS / (2 * (width + 1) ** 2))
            cells = (width + 1) ** 2 * min(2**width, len(finder.holed) + 1, int(2 * most) + 1)
            return np.concatenate([solve(members[part], most) for part in slices(len(members), GRAM_CELLS // cells)])

        return homogeneity, max(len(finder.holed) // 16, 32)

    def _criterion(self, homogeneity: Callable[[Ints], Floats], cells: int, most_holes: float) -> Criterion:
        seen = self.seen[:, ~self.seen[:-1].all(axis=0)]

        def allowed(members: Ints) -> Floats:
            scores = np.full(len(members), -np.inf)
            if (chosen := (~seen[members].any(axis=1)).sum(axis=1) <= most_holes).any():
                scores[chosen] = homogeneity(members[chosen])
            return scores

        kind = LaterLast if self.directional else MemberCriterion
        general = kind(allowed if most_holes < self.n else homogeneity, cells, self.alone(), self.n >= TALL)
        complete = self.seen[:-1].all(axis=1)
        if complete.sum() < 2:
            return general
        bounded = (Directional if self.directional else Local)(self.vectors, self.n).criterion()
        return PartlyBounded(bounded, general, complete)

    def criterion(self, most_holes: float = np.inf) -> Criterion:
        return self._criterion(*self._homogeneity(), most_holes)

    def _most_holes(self) -> float:
        """As in R, a cluster whose component has too many holes must wait for better company."""
        holes = np.isnan(self.table).astype(float)
        most = (max(holes.mean() ** 2, 0.2) if self.max_holes is None else self.max_holes) * self.n
        # That can only stop the tree at its first step, in which case the rule is lifted.
        return most if any((holes[:j] @ holes[j] <= most).any() for j in range(1, len(holes))) else self.n

    def tree(self) -> tuple[Merges, Ints | None]:
        (homogeneity, cells), most, holes = self._homogeneity(), self._most_holes(), np.isnan(self.table)
        if (holes.sum(axis=1) > most).sum() > 1 and len(holes) ** 2 <= MOST_SHARED:
            homogeneity = _remembering(homogeneity)
        # If no cluster of the free tree breaks the rule on holes, it is also the tree under that rule.
        free = agglomerate(self._criterion(homogeneity, cells, np.inf))
        for low, high in zip(free.low, free.high):
            holes[low] &= holes[high]
            if holes[low].sum() > most:
                return agglomerate(self._criterion(homogeneity, cells, most)), np.array([low, high])
        return free, None

    def _remembered(self, members: Ints) -> tuple[Floats, Floats, Bools]:
        """One cluster's fit. It is made alone, so that its bits do not depend on what was fitted before."""
        if (fit := self._fits.get(members.tobytes())) is None:
            if len(self._fits) * (self.n + len(members)) > MOST_REMEMBERED:
                self._fits.clear()
            fit = self._fits[members.tobytes()] = self._components(members[None])
        return fit

    def summarise(self, labels: Ints, k: int) -> ClusterFit:
        if self.n >= VERY_TALL:
            scores, components, converged = map(np.concatenate, zip(*map(self._remembered, members_of(labels, k))))
        else:
            scores, components, converged = np.empty(k), np.empty((k, self.n)), np.empty(k, dtype=bool)
            for batch, members in cluster_stacks(labels, k, 2 * self.n):
                scores[batch], components[batch], converged[batch] = self._components(members)
        return ClusterFit(labels, scores, components / self.root, {"unconverged": not converged.all()})

    def as_components(self, variables: Ints) -> Floats:
        return self.table[variables] / self.root

    @staticmethod
    def _standardised(components: Floats) -> tuple[Floats, Bools]:
        known = ~np.isnan(components)
        centred = _centred(np.where(known, components, 0.0), known)
        variances = ratio(np.einsum("ij,ij->i", centred, centred), np.maximum(known.sum(axis=1) - 1, 0))
        return centred * ratio(1.0, np.sqrt(variances))[:, None], known

    def _moments(self, standard: Floats, known: Bools, variables: Ints | slice) -> tuple[Floats, Floats]:
        """Covariances and correlations with standardised components, where both are observed."""
        values, mask = self.values[:-1][variables], self._masks[0][variables]
        raw, sum_b, squares_b = values @ standard.T, mask @ standard.T, mask @ (standard**2).T
        count, sum_a, squares_a = (
            self._variables.observed[:-1][variables, None],
            0.0,
            self._variables.squares[:-1][variables, None],
        )
        if not known.all():
            rows = known.T.astype(float)
            count, sum_a, squares_a = mask @ rows, values @ rows, values**2 @ rows
        norms = spread(squares_a, np.asarray(sum_a), count) * spread(squares_b, sum_b, count)
        products = np.where(norms > 0, raw - ratio(sum_a * sum_b, count), 0.0)
        return ratio(products, np.maximum(count - 1, 0)), np.clip(ratio(products, norms), -1, 1)

    def covariances(self, components: Floats, variables: Ints | slice = slice(None)) -> Floats:
        """Covariances with each standardised component, which also fills the variable's holes."""
        standard, known = self._standardised(components)
        signs = np.sign(self._moments(standard, known, variables)[0]) if self.directional else 1.0
        in_holes = self._masks[1][variables] @ (standard**2).T
        products = self.values[:-1][variables] @ standard.T + signs * in_holes
        return ratio(products, np.maximum(known.sum(axis=1) - 1, 0))

    def observed_covariances(self, components: Floats, variables: Ints | slice) -> Floats:
        return self._moments(*self._standardised(components), variables)[0]

    def scatter(self, variables: Ints, weights: Floats) -> Floats:
        return pair_moments(self.table[variables].T).covariances @ weights

    def signs(self, fit: ClusterFit) -> Floats:
        correlations = own(self._moments(*self._standardised(fit.components), slice(None))[1], fit.labels)
        return closest_signs(correlations, fit.labels, len(fit.scores))

    def latent(self, fit: ClusterFit) -> Latent:
        k, labels = len(fit.scores), fit.labels
        components = fit.components * (self.signs(fit)[:, None] if self.directional else 1.0)
        components[np.bincount(labels, minlength=k)[:k] == 0] = 0.0
        if self.directional:
            links = own(self.covariances(components), labels)
            coefficients = ratio(links, np.sqrt(np.bincount(labels, links**2))[labels])
        else:
            coefficients = (labels < k) / np.bincount(labels)[labels]
        return Latent(labels, k, coefficients, values=components.T * self.root)
