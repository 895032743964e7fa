"""Confirmatory factor analysis by maximum likelihood, with each item on one of several correlated factors.

The model is Σ = ΛΦΛ′ + Θ, and the discrepancy F = log|Σ| + tr(RΣ⁻¹) − log|R| − p. No unit of an item changes it, so it
is fitted to correlations. As in lavaan, nothing is bounded, and a factor with one item is that item.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, special

from clustcore.base.arrays import Floats, Ints, members_of

MOST_PARAMETERS = 3_000  # A step solves a dense system of this size.
MOST_STEPS = 200
SETTLED = 1e-12  # Twice what a step is expected to take off F. Newton's last step then doubles the digits.
LARGEST_LOADING = 100.0  # Of a standardised item. Beyond it, F falls along a ridge that has no lowest point.
SINGULAR = 1e-9  # A least eigenvalue that leaves log|R| too few digits.


@dataclass
class ConfirmatoryFit:
    """The (p,) ``loadings`` and ``uniquenesses`` of standardised items, and the (k, k) ``factor_correlations``.

    ``is_unique`` is false if other estimates fit just as well.
    """

    loadings: Floats
    uniquenesses: Floats
    factor_correlations: Floats
    discrepancy: float
    srmr: float
    is_unique: bool

    def omega(self, deviations: Floats) -> float:
        """McDonald's omega of the sum of one factor's items, which have these (p,) standard deviations."""
        common = (self.loadings @ deviations) ** 2
        return float(common / (common + self.uniquenesses @ deviations**2))


def n_parameters(sizes: Ints) -> int:
    """Of the model for factors with these (k,) numbers of items."""
    return int(sizes.sum() + sizes[sizes > 1].sum() + len(sizes) * (len(sizes) - 1) // 2)


def degrees_of_freedom(sizes: Ints) -> int:
    p = int(sizes.sum())
    return p * (p + 1) // 2 - n_parameters(sizes)


def dependent_items(correlations: Floats) -> Ints:
    """The items that keep a (p, p) matrix from being positive definite, the most involved first."""
    if _cholesky(correlations - SINGULAR * np.eye(len(correlations))) is not None:
        return np.empty(0, dtype=np.intp)
    direction = np.abs(np.linalg.eigh(correlations)[1][:, 0])
    return np.argsort(-direction.round(9), kind="stable")[: np.count_nonzero(direction > direction.max() / 10)]


def _cholesky(matrix: Floats) -> Floats | None:
    try:
        return linalg.cholesky(matrix, lower=True, check_finite=False)
    except linalg.LinAlgError:
        return None


def _solved(root: Floats, right: Floats) -> Floats:
    return linalg.cho_solve((root, True), right, check_finite=False)


def _log_determinant(root: Floats) -> float:
    return 2 * float(np.log(np.diag(root)).sum())


class _Likelihood:
    """F and its derivatives. The parameters are the loadings, the factors' correlations, then the free uniquenesses.

    The derivative of Σ by any parameter is a multiple of uv′ + vu′, where u and v are columns of [I, Λ, ΛΦ]. So every
    trace in the derivatives of F is a few cells of one small matrix.
    """

    def __init__(self, correlations: Floats, factor_of: Ints) -> None:
        self.correlations = correlations
        self.factor_of = factor_of
        self.p = len(factor_of)
        self.k = int(factor_of.max()) + 1
        self.pairs = np.triu_indices(self.k, 1)
        self.free = np.flatnonzero(np.bincount(factor_of)[factor_of] > 1)
        self.of_pairs = slice(self.p, self.p + len(self.pairs[0]))
        self.u = np.concatenate([np.arange(self.p), self.p + self.pairs[0], self.free])
        self.v = np.concatenate([self.p + self.k + factor_of, self.p + self.pairs[1], self.free])
        self.multiple = np.where(self.u == self.v, 0.5, 1.0)
        self.floor = np.linalg.slogdet(correlations)[1] + self.p

    def start(self) -> Floats:
        """Each factor's principal axis, and the correlations of the sums that they weigh. Σ is positive definite."""
        loadings = np.ones(self.p)
        for members in members_of(self.factor_of, self.k):
            size = len(members)
            if size > 1:
                values, vectors = np.linalg.eigh(self.correlations[np.ix_(members, members)])
                common = max(size * (values[-1] - 1) / (size - 1), 0.01)
                loadings[members] = np.clip(vectors[:, -1] * np.sqrt(common), -0.98, 0.98)
        pattern = self._pattern(loadings)
        sums = pattern.T @ self.correlations @ pattern
        between = sums / np.sqrt(np.outer(np.diag(sums), np.diag(sums)))
        return np.concatenate([loadings, between[self.pairs], 1 - loadings[self.free] ** 2])

    def _pattern(self, loadings: Floats) -> Floats:
        return loadings[:, None] * (self.factor_of[:, None] == np.arange(self.k))

    def parts(self, parameters: Floats) -> tuple[Floats, Floats, Floats]:
        """The (p,) loadings, the (p,) uniquenesses and Φ."""
        between = np.eye(self.k)
        between[self.pairs] = between.T[self.pairs] = parameters[self.of_pairs]
        uniquenesses = np.zeros(self.p)
        uniquenesses[self.free] = parameters[self.of_pairs.stop :]
        return parameters[: self.p], uniquenesses, between

    def implied(self, parameters: Floats) -> Floats:
        loadings, uniquenesses, between = self.parts(parameters)
        pattern = self._pattern(loadings)
        return pattern @ between @ pattern.T + np.diag(uniquenesses)

    def discrepancy(self, parameters: Floats) -> float:
        """F; infinite where Σ is not positive definite."""
        root = _cholesky(self.implied(parameters))
        if root is None:
            return np.inf
        return float(_log_determinant(root) + np.trace(_solved(root, self.correlations)) - self.floor)

    def _traces(self, first: Floats, second: Floats) -> Floats:
        """tr(A Σₐ B Σᵦ) for each two parameters, from A and B in the basis [I, Λ, ΛΦ]."""
        first_u, first_v = first[self.u], first[self.v]
        second_u, second_v = second[self.u], second[self.v]
        crossed = first_u[:, self.v] * second_v[:, self.u]
        traces = first_u[:, self.u] * second_v[:, self.v] + first_v[:, self.v] * second_u[:, self.u]
        return (traces + crossed + crossed.T) * np.outer(self.multiple, self.multiple)

    def step(self, parameters: Floats) -> tuple[Floats, float, bool]:
        """The step to take, the fall of F along it per unit of length, and whether F is convex here.

        The step is Newton's where it is, and Fisher's scoring elsewhere.
        """
        p = self.p
        loadings, _, between = self.parts(parameters)
        pattern = self._pattern(loadings)
        basis = np.hstack([np.eye(p), pattern, pattern @ between])
        solved = np.linalg.solve(self.implied(parameters), basis)
        precision = basis.T @ solved
        residual = precision - solved.T @ self.correlations @ solved  # Σ⁻¹(Σ − R)Σ⁻¹ in the basis.
        gradient = 2 * self.multiple * residual[self.u, self.v]

        hessian = self._traces(precision, precision - 2 * residual)
        hessian[:p, :p] += 2 * residual[:p, :p] * between[np.ix_(self.factor_of, self.factor_of)]
        for own, other in (self.pairs, self.pairs[::-1]):
            mixed = 2 * residual[:p, p + other] * (self.factor_of[:, None] == own)
            hessian[:p, self.of_pairs] += mixed
            hessian[self.of_pairs, :p] += mixed.T
        root = _cholesky(hessian)
        is_convex = root is not None and bool((np.diag(root) ** 2 > SINGULAR * np.diag(hessian)).all())
        if root is not None and is_convex:
            step = -_solved(root, gradient)
        else:
            information = self._traces(precision, precision)
            step = -np.linalg.solve(information + np.diag(SINGULAR * (np.diag(information) + 1)), gradient)
        return step, float(-gradient @ step), is_convex


def confirmatory_fit(correlations: Floats, factor_of: Ints) -> ConfirmatoryFit | None:
    """Fit positive definite (p, p) correlations, given each item's factor from 0. None if F reaches no minimum.

    >>> import numpy as np
    >>> from clustvar._scales.confirmatory import confirmatory_fit
    >>> R = np.array([[1, 0.72, 0.63], [0.72, 1, 0.56], [0.63, 0.56, 1]])
    >>> abs(confirmatory_fit(R, np.zeros(3, dtype=int)).loadings).round(9)
    array([0.9, 0.8, 0.7])
    """
    likelihood = _Likelihood(correlations, factor_of)
    parameters = likelihood.start()
    discrepancy = likelihood.discrepancy(parameters)
    for _ in range(MOST_STEPS):
        step, fall, is_convex = likelihood.step(parameters)
        if fall < SETTLED:
            return _fit_at(likelihood, parameters + step * is_convex, is_convex)
        # Near the minimum, a fall can be smaller than the rounding of F.
        rounding = 1e-10 if is_convex and fall < 1e-8 else 0.0
        for length in 0.5 ** np.arange(30):
            trial = likelihood.discrepancy(parameters + length * step)
            if trial <= discrepancy - length * fall / 10 + rounding:
                break
        else:
            return None
        parameters = parameters + length * step
        discrepancy = trial
        if np.abs(parameters[: likelihood.p]).max() > LARGEST_LOADING:
            return None
    return None


def _fit_at(likelihood: _Likelihood, parameters: Floats, is_unique: bool) -> ConfirmatoryFit:
    residuals = (likelihood.correlations - likelihood.implied(parameters))[np.tril_indices(likelihood.p)]
    discrepancy = max(likelihood.discrepancy(parameters), 0.0)
    return ConfirmatoryFit(*likelihood.parts(parameters), discrepancy, float(np.sqrt(np.mean(residuals**2))), is_unique)


def chi_squared_indices(discrepancy: float, df: int, correlations: Floats, n: float) -> dict[str, float]:
    """The likelihood-ratio test on n rows, and the indices that rest on it. The baseline has unrelated items."""
    p = len(correlations)
    chisq = n * discrepancy
    excess = max(chisq - df, 0.0) if df else 0.0
    baseline_excess = -n * np.linalg.slogdet(correlations)[1] - p * (p - 1) / 2
    return {
        "chisq": chisq,
        "p_value": float(special.chdtrc(df, chisq)) if df else np.nan,
        "cfi": 1 - excess / max(excess, baseline_excess) if excess else 1.0,
        "rmsea": float(np.sqrt(excess / (df * n))) if df else 0.0,
    }
