"""Rank-one PARAFAC fits of many clusters at once, for the tree and for relocation. Arrays only.

Variable j is an n by q slab X_j. A cluster's fit is ``v_j u w'`` for unit vectors u and w, and its
homogeneity is ``Σ v_j²``, with ``v_j = u' X_j w``, or that number's positive part.
"""

import numpy as np

from clustcore.base.arrays import Floats, Ints
from clustcore.engines.criterion import Criterion
from clustcore.engines.general_criteria import MemberCriterion
from clustcore.engines.relocate import ClusterFit, Model, refilled
from clustcore.numerics.linalg import first_axes, unit
from clustcore.numerics.stacks import cluster_stacks, padded

SCREENING, POLISHING = 1e-5, 1e-12  # Relative gains at which all the starts stop, and then the best one.
MAX_ITER = 2000


def _outer(u: Floats, w: Floats) -> Floats:
    return (u[..., :, None] * w[..., None, :]).reshape(*u.shape[:-1], -1)


def _own_fits(slabs: Floats) -> tuple[Floats, Floats, Floats]:
    """Homogeneity, u and w of single slabs."""
    values, w = first_axes(slabs)
    return values, unit((slabs @ w[:, :, None])[:, :, 0]), w


class RankOne(Model):
    """The criterion of CLV3W on ``slabs`` of shape (p, n, q). ``extra_starts`` members' own fits serve as starts."""

    refits = True

    def __init__(self, slabs: Floats, non_negative: bool, extra_starts: int) -> None:
        self.shape, self.non_negative, self.extra_starts = slabs.shape[1:], non_negative, extra_starts
        self.flat = padded(slabs.reshape(len(slabs), -1))
        self.inertia = (self.flat[:-1] ** 2).sum(axis=1)
        self.own = [padded(part) for part in _own_fits(slabs)]

    def alone(self) -> Floats:
        return self.own[0][:-1]

    def _clipped(self, loadings: Floats) -> Floats:
        return np.maximum(loadings, 0.0) if self.non_negative else loadings

    def _starts(self, members: Ints, blocks: Floats) -> tuple[Floats, Floats]:
        """Guesses of u and w: the leading axes of each mode, of the dominant slab, and of the strongest members."""
        count, (n, q) = len(blocks), self.shape
        cubes = blocks.reshape(count, -1, n, q)
        by_mode = first_axes(cubes.swapaxes(2, 3).reshape(count, -1, n))[1], first_axes(cubes.reshape(count, -1, q))[1]
        dominant = _own_fits(first_axes(blocks)[1].reshape(count, n, q))[1:]
        ranked = np.argsort(-self.own[0][members], axis=1, kind="stable")[:, : self.extra_starts]
        strongest = np.take_along_axis(members, ranked, axis=1)
        us, ws = ([a[:, None], b[:, None], own[strongest]] for a, b, own in zip(by_mode, dominant, self.own[1:]))
        if self.non_negative:  # The sign of a guess then matters.
            us, ws = [*us, -us[0], -us[1]], [*ws, *ws[:2]]
        return np.concatenate(us, axis=1), np.concatenate(ws, axis=1)

    def _ascend(self, blocks: Floats, u: Floats, w: Floats, tolerance: float) -> tuple[Floats, Floats, Floats]:
        """Alternating least squares from several starts per cluster; each cluster stops when all of its do."""
        values, best_u, best_w = np.zeros(u.shape[:2]), u.copy(), w.copy()
        waiting, before = np.arange(len(blocks)), np.full(u.shape[:2], -1.0)
        for iteration in range(MAX_ITER):
            loadings = self._clipped(_outer(u, w) @ blocks.swapaxes(1, 2))
            value = np.einsum("bsk,bsk->bs", loadings, loadings)
            going = (value - before > tolerance * value).any(axis=1) & (iteration < MAX_ITER - 1)
            if not going.all():
                values[waiting], best_u[waiting], best_w[waiting] = value, u, w
                waiting, blocks, loadings = waiting[going], blocks[going], loadings[going]
                value, w = value[going], w[going]
                if not len(waiting):
                    break
            mixture, before = (loadings @ blocks).reshape(*value.shape, *self.shape), value
            u = unit(np.einsum("bsnq,bsq->bsn", mixture, w))
            w = unit(np.einsum("bsnq,bsn->bsq", mixture, u))
        return values, best_u, best_w

    def solve(self, members: Ints, warm: tuple[Floats, Floats] | None = None) -> tuple[Floats, Floats, Floats]:
        """Homogeneity, u and w for each row of members, perhaps also starting from an earlier fit."""
        blocks = self.flat[members]
        u, w = self._starts(members, blocks)
        if warm is not None:
            u, w = np.concatenate([warm[0][:, None], u], axis=1), np.concatenate([warm[1][:, None], w], axis=1)
        values, u, w = self._ascend(blocks, u, w, SCREENING)
        best = np.arange(len(blocks)), values.argmax(axis=1)
        values, u, w = self._ascend(blocks, u[best][:, None], w[best][:, None], POLISHING)
        return values[:, 0], u[:, 0], w[:, 0]

    def criterion(self) -> Criterion:
        return MemberCriterion(lambda members: self.solve(members)[0], self.flat.shape[1], self.alone())

    def fit(self, labels: Ints, k: int, previous: ClusterFit | None = None) -> ClusterFit:
        scores, u, w = np.empty(k), np.empty((k, self.shape[0])), np.empty((k, self.shape[1]))
        for batch, members in cluster_stacks(labels, k, self.flat.shape[1]):
            warm = None if previous is None else (previous.components[batch], previous.extras["w"][batch])
            scores[batch], u[batch], w[batch] = self.solve(members, warm)
        return ClusterFit(labels, scores, u, {"w": w})

    def _loadings(self, fit: ClusterFit) -> Floats:
        return self._clipped(self.flat[:-1] @ _outer(fit.components, fit.extras["w"]).T)

    def assign(self, fit: ClusterFit, labels: Ints) -> Ints:
        explained = self._loadings(fit) ** 2
        best = explained.max(axis=1)
        # A variable that no cluster explains better stays where it is.
        moved = np.where(explained[np.arange(len(labels)), labels] >= best, labels, explained.argmax(axis=1))
        return refilled(moved, len(fit.scores), best - self.inertia)

    def factors(self, fit: ClusterFit) -> tuple[Floats, Floats, Floats]:
        """u, v and w of each cluster as unit rows, with w and v summing to a positive number."""
        v = unit(self._loadings(fit).T * (fit.labels == np.arange(len(fit.scores))[:, None]))
        w_sign, v_sign = (np.where(part.sum(axis=1, keepdims=True) < 0, -1, 1) for part in (fit.extras["w"], v))
        return fit.components * w_sign * v_sign, v * v_sign + 0.0, fit.extras["w"] * w_sign


def deflated_fits(slabs: Floats, count: int) -> tuple[Floats, Floats, Floats, Floats]:
    """Successive rank-one fits of all the slabs, each with the earlier u projected out: homogeneity, u, v, w."""
    found = []
    for _ in range(count):
        model = RankOne(slabs, non_negative=False, extra_starts=10)
        fit = model.fit(np.zeros(len(slabs), dtype=np.intp), 1)
        found.append((fit.scores, *model.factors(fit)))
        slabs = slabs - fit.components.T @ (fit.components @ slabs)
    values, u, v, w = (np.concatenate(part) for part in zip(*found))
    return values, u, v, w
