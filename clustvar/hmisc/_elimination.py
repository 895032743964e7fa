"""The steps of `redun`. Arrays only."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from clustcore.base.arrays import Floats
from clustvar._prune.inverse import Inverse

TIED = 1e-12  # Values of R² that are this close differ by rounding.


class Term(NamedTuple):
    """A variable as a predictor and as a target. Targets are unit vectors in the coordinates of its block."""

    block: Floats  # (n, width)
    df: int
    linear: Floats | None  # (width,), if the values themselves are the target, and not their best transformation.
    levels: Floats  # (width, k): the dummies that must each be redundant too.


@dataclass
class Elimination:
    """Every variable's ``first`` R²; those ``removed``, each with its R² and then those of the earlier ones."""

    first: Floats
    removed: list[int] = field(default_factory=list)
    rsquared: list[float] = field(default_factory=list)
    later: list[list[float]] = field(default_factory=list)


def eliminate(terms: list[Term], cutoff: float, adjusted: bool) -> Elimination:
    """Remove the best predicted variable, for as long as it and all that went before reach the cutoff."""
    n = len(terms[0].block)
    df = np.array([term.df for term in terms])
    inverse = Inverse([term.block for term in terms])

    def r_squared(unexplained: float, fitted_df: int) -> float:
        return max(0.0, 1 - unexplained * ((n - 1) / (n - 1 - fitted_df) if adjusted else 1))

    def predictability(j: int, axes: Floats, shares: Floats) -> float:
        term = terms[j]
        others_df = df @ inverse.present - term.df * inverse.present[j]
        if term.linear is not None:
            return r_squared((term.linear @ axes) ** 2 @ shares, others_df)
        best = r_squared(shares[0], others_df + term.df - 1)
        if best > cutoff and term.levels.size:
            return min(best, r_squared(((term.levels.T @ axes) ** 2 @ shares).max(), others_df))
        return best

    def of_present() -> Floats:
        values = np.full(len(terms), -np.inf)
        for j in np.flatnonzero(inverse.present).tolist():
            values[j] = predictability(j, *inverse.unexplained(j))
        return values

    values = of_present()
    steps = Elimination(values)
    while inverse.present.sum() > 1 and values.max() >= cutoff - TIED:
        best = int(np.argmax(values >= values.max() - TIED))
        inverse.remove(best)
        later = [predictability(j, *left) for j, left in zip(steps.removed, inverse.unexplained_outside(steps.removed))]
        if min(later, default=1) < cutoff - TIED:
            break
        steps.removed.append(best)
        steps.rsquared.append(values[best])
        steps.later.append(later)
        values = of_present()
    return steps
