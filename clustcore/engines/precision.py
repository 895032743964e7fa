"""Warnings for the trees of unscaled variables that double precision cannot settle.

``alone`` (leaves,) is the homogeneity of each leaf, ``names`` are their labels, and ``remedy`` says how to standardise.

**Unequal scales.** H(A) + H(B) − H(A ∪ B) loses the digits of a weak cluster beside a strong one. Where one H is
below 1e-4 of the other, ``EigenCriterion``, ``LengthCriterion`` and ``IndefiniteCriterion`` use a form without
that cancellation. A matrix with negative eigenvalues is shifted to get vectors for the bounds; the shift is taken
off before ties are judged, and small variables get their costs from the matrix itself. What remains brings a
warning: large near copies beside small variables, an H over 1e60 times another, and, with missing values or
``Xu``, over 1e8 times.
"""

from typing import Any

import numpy as np

from clustcore.base.advice import Caution, Word
from clustcore.base.arrays import Floats
from clustcore.base.checks import quoted, warn
from clustcore.engines.criterion import ZERO
from clustcore.numerics.tree_layout import Merges

TOLERATED = 1e-6  # The share of a height that may be rounding.
PLAIN_RANGE = 1e8  # The ratio of homogeneities up to which H(A) + H(B) - H(A ∪ B) keeps that many digits.
FULL_RANGE = 1e60  # The ratio up to which their fourth powers, which the bounds take, do not underflow.


def _smallest(alone: Floats) -> int:
    """The weakest leaf that is not constant."""
    return int(np.where(alone > 0, alone, np.inf).argmin())


def warn_if_scales_blur(alone: Floats, names: Any, remedy: Word, widest: float = PLAIN_RANGE) -> None:
    """For a criterion whose costs are right only at the scale of the stronger cluster."""
    large = int(alone.argmax())
    small = _smallest(alone)
    if alone[large] > widest * alone[small]:
        problem = (
            f"Precision was lost: the spread of {quoted([names[large]])} is so much larger than that of "
            f"{quoted([names[small]])} that rounding may decide some merges and heights. Rescale them, or "
        )
        warn(Caution.of(problem, remedy, ".", columns=(names[large], names[small])))


def warn_if_copies_blur(merges: Merges, alone: Floats, names: Any, remedy: Word) -> None:
    """For one whose costs are right at the scale of the weaker: only near copies can then hide a small variable."""
    warn_if_scales_blur(alone, names, remedy, FULL_RANGE)
    small = _smallest(alone)
    if ZERO * alone.sum() <= TOLERATED * alone[small]:
        return
    homogeneity = alone.copy()
    for low, high, cost in zip(merges.low, merges.high, merges.cost):
        rounding = ZERO * min(homogeneity[low], homogeneity[high])
        if rounding > TOLERATED * max(abs(cost), alone[small]):
            problem = (
                f"Precision was lost: {quoted([names[low], names[high]])} are nearly copies, and their spread is so "
                f"much larger than that of {quoted([names[small]])} that rounding may decide the height and the turn "
                "of their merge. Drop one of the two, rescale them, or "
            )
            warn(Caution.of(problem, remedy, ".", columns=(names[low], names[high], names[small])))
            return
        homogeneity[low] += homogeneity[high] - cost
