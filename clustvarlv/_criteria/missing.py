"""The criteria of CLV when values are missing, for stacks of clusters. Arrays only.

As in R, a cluster's holes are filled with its provisional component, its variables are brought back
to their observed spread, and the component is computed again. A row with no value in a cluster gets
no value of the component.
"""

import numpy as np

from clustcore.base.arrays import Bools, Floats, Ints, own, ratio
from clustcore.engines.agglomerate import agglomerate
from clustcore.engines.criterion import Criterion
from clustcore.engines.general_criteria import MemberCriterion
from clustcore.engines.relocate import Fit
from clustcore.numerics.linalg import first_axes, lengths, unit
from clustcore.numerics.moments import pairwise_moments
from clustcore.numerics.rounding import without_cancelled
from clustcore.numerics.stacks import PADDING, cluster_stacks, padded
from clustcore.numerics.tree_layout import Merges
from clustvarlv._criteria.complete import Latent, Method, closest_signs

TOLERANCE = 1e-5  # On the variance of a component's change, relative to its own.
MAX_ITER = 500


def _centred(values: Floats, seen: Bools) -> Floats:
    values = values * seen
    return (values - ratio(values.sum(axis=-1, keepdims=True), seen.sum(axis=-1, keepdims=True))) * seen


def _variance(values: Floats, seen: Bools) -> Floats:
    return ratio((_centred(values, seen) ** 2).sum(axis=-1), np.maximum(seen.sum(axis=-1) - 1, 0))


def _settled(new: Floats, old: Floats, seen: Bools) -> Bools:
    return _variance(new - old, seen) <= TOLERANCE * _variance(old, seen)


def filled(blocks: Floats, seen: Bools, filling: Floats, known: Bools) -> tuple[Floats, Bools]:
    """Put ``filling`` in the holes where it is known, centre, and restore each variable's spread."""
    spread = np.sqrt(_variance(blocks, seen))
    blocks, seen = np.where(seen, blocks, filling), (seen | known) & seen.any(axis=-1, keepdims=True)
    return _centred(blocks, seen) * ratio(spread, np.sqrt(_variance(blocks, seen)))[..., None], seen


def _nipals(blocks: Floats, seen: Bools) -> tuple[Floats, Bools]:
    """First components by R's variant of NIPALS, and which of them converged."""
    count = len(blocks)
    # Start from the last complete variable, or else the last one.
    rank = (seen.any(axis=2) * 1 + seen.all(axis=2)) * (blocks != 0).any(axis=2)
    component = blocks[np.arange(count), rank.shape[1] - 1 - rank[:, ::-1].argmax(axis=1)]
    result, waiting = component.copy(), np.arange(count)
    mask, known = seen.astype(float), seen.any(axis=1)
    for iteration in range(MAX_ITER):
        column = component[:, :, None]
        loadings = unit(ratio(blocks @ column, np.sqrt(mask @ column**2)).swapaxes(1, 2))
        old, component = component, ratio(loadings @ blocks, np.sqrt(loadings**2 @ mask))[:, 0]
        result[waiting] = component
        going = ~_settled(component, old, known) | (iteration == 0)
        if not going.all():
            waiting, component = waiting[going], component[going]
            blocks, mask, known = blocks[going], mask[going], known[going]
            if not len(waiting):
                break
    return result, ~np.isin(np.arange(count), waiting)


def _first_components(blocks: Floats, seen: Bools) -> tuple[Floats, Bools]:
    known = seen.any(axis=1)
    provisional, converged = _nipals(blocks, seen)
    provisional = _centred(provisional, known)
    signs = np.sign(blocks @ provisional[:, :, None])
    components, converged_again = _nipals(*filled(blocks, seen, signs * provisional[:, None], known[:, None]))
    return components, converged & converged_again


def _means(blocks: Floats, seen: Bools) -> tuple[Floats, Bools]:
    def mean(least: int) -> tuple[Floats, Bools]:
        known = seen.sum(axis=1) >= least
        return _centred(ratio(blocks.sum(axis=1), seen.sum(axis=1)), known), known

    # One value does not make a mean to fill with; such rows are filled on the second pass, after which
    # nothing is left to change.
    old, known = mean(2)
    blocks, seen = filled(blocks, seen, old[:, None], known[:, None])
    first, everywhere = mean(1)
    blocks, seen = filled(blocks, seen, first[:, None], everywhere[:, None])
    return np.where(_settled(first, old, known)[:, None], first, mean(1)[0]), np.ones(len(blocks), dtype=bool)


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

    def _components(self, members: Ints) -> tuple[Floats, Floats, Bools]:
        """Homogeneity, component and convergence for each row of members."""
        blocks, seen, size = self.values[members], self.seen[members], (members != PADDING).sum(axis=1)
        known = seen.any(axis=1)
        components, converged = (_first_components if self.directional else _means)(blocks, seen)
        complete = seen.all(axis=2).sum(axis=1) == size
        if self.directional and complete.any():
            values, axes = first_axes(blocks[complete])
            components[complete], converged[complete] = axes * np.sqrt(values)[:, None], True
        if not self.directional:
            components = without_cancelled(components, ratio(lengths(blocks).sum(axis=1), size))
        variance = _variance(components, known)
        scores = variance if self.directional else size * np.sqrt(variance)
        return scores, np.where(known | (size == 0)[:, None], components, np.nan), converged

    def criterion(self, most_holes: float = np.inf) -> Criterion:
        def homogeneity(members: Ints) -> Floats:
            scores, components, _ = self._components(members)
            return np.where(np.isnan(components).sum(axis=1) > most_holes, -np.inf, scores)

        return MemberCriterion(homogeneity, 2 * self.n, self.alone())

    def _most_holes(self) -> float:
        """As in R, a cluster whose component has too many holes must wait for better company."""
        holes = np.isnan(self.table).astype(float)
        most = (max(holes.mean() ** 2, 0.2) if self.max_holes is None else self.max_holes) * self.n
        # That can only stop the tree at its first step, in which case the rule is lifted.
        return most if any((holes[:j] @ holes[j] <= most).any() for j in range(1, len(holes))) else self.n

    def tree(self) -> tuple[Merges, Ints | None]:
        # If no cluster of the free tree breaks the rule on holes, it is also the tree under that rule.
        free, most, holes = agglomerate(self.criterion()), self._most_holes(), np.isnan(self.table)
        for low, high in zip(free.low, free.high):
            holes[low] &= holes[high]
            if holes[low].sum() > most:
                return agglomerate(self.criterion(most)), np.array([low, high])
        return free, None

    def summarise(self, labels: Ints, k: int) -> Fit:
        scores, components, converged = np.empty(k), np.empty((k, self.n)), np.empty(k, dtype=bool)
        for batch, members in cluster_stacks(labels, k, 2 * self.n):
            scores[batch], components[batch], converged[batch] = self._components(members)
        return Fit(labels, scores, components / self.root, {"unconverged": not converged.all()})

    def as_components(self, variables: Ints) -> Floats:
        return self.table[variables] / self.root

    @staticmethod
    def _standardised(components: Floats) -> tuple[Floats, Bools]:
        known, values = ~np.isnan(components), np.nan_to_num(components)
        return ratio(_centred(values, known), np.sqrt(_variance(values, known))[:, None]), known

    def covariances(self, components: Floats, variables: Ints | slice = slice(None)) -> Floats:
        """Covariances with each standardised component, which also fills the variable's holes."""
        standard, known = self._standardised(components)
        signs = np.sign(self.observed_covariances(components, variables)) if self.directional else 1.0
        products = self.values[:-1][variables] @ standard.T + signs * (~self.seen[:-1][variables] @ (standard**2).T)
        return ratio(products, np.maximum(known.sum(axis=1) - 1, 0))

    def observed_covariances(self, components: Floats, variables: Ints | slice) -> Floats:
        standard, known = self._standardised(components)
        return pairwise_moments(self.table[variables], np.where(known, standard, np.nan))[0]

    def scatter(self, variables: Ints, weights: Floats) -> Floats:
        return pairwise_moments(self.table[variables], self.table[variables])[0] @ weights

    def signs(self, fit: Fit) -> Floats:
        correlations = own(pairwise_moments(self.table, fit.components)[1], fit.labels)
        return closest_signs(correlations, fit.labels, len(fit.scores))

    def latent(self, fit: Fit) -> Latent:
        k, labels = len(fit.scores), fit.labels
        components = fit.components * (self.signs(fit)[:, None] if self.directional else 1.0)
        components[np.bincount(labels, minlength=k)[:k] == 0] = 0.0
        if self.directional:
            links = own(self.covariances(components), labels)
            coefficients = ratio(links, np.sqrt(np.bincount(labels, links**2))[labels])
        else:
            coefficients = (labels < k) / np.bincount(labels)[labels]
        return Latent(labels, k, coefficients, values=components.T * self.root)
