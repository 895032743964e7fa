"""How often chance alone makes two independent variables look associated. Arrays only."""

import numpy as np
from scipy import special

from clustcore.base.arrays import Floats

FALSE_SHARE = 0.1  # Of the pairs that pass, chance may account for this share.
RISK = 0.01  # Where the threshold is no test, the probability that any pair of the table passes by chance.

# The Tracy-Widom law of order 1 is close to a shifted gamma law.
GAMMA_SHAPE = 46.446
GAMMA_SCALE = 0.186054
GAMMA_SHIFT = 9.84801


def by_chance(association: Floats | float, rows: Floats, freedom: Floats) -> Floats:
    """The probability that independent variables are associated so strongly, for each of m pairs.

    ``rows`` is (m,). ``freedom`` is (2, m): 1 for a numeric variable, and one less than its levels for a factor.
    If either has 1, this is the F test. Otherwise it is the test of the largest root.
    """
    squared = np.broadcast_to(np.minimum(association, 1.0) ** 2, rows.shape)
    fewer = freedom.min(axis=0)
    more = freedom.max(axis=0)
    probability = np.ones(len(rows))
    testable = (fewer >= 1) & (fewer + more < rows - 1 + 1e-9)  # Otherwise any values would fit perfectly.
    single = testable & (fewer == 1)
    residual = rows[single] - 1 - more[single]
    probability[single] = special.betainc(residual / 2, more[single] / 2, 1 - squared[single])
    # Sparser cross-tables fall into separate blocks by chance, which is a correlation of 1.
    several = (fewer > 1) & (3 * fewer + more < rows)
    probability[several] = _largest_root(squared[several], rows[several], fewer[several], more[several])
    return probability


def _largest_root(squared: Floats, rows: Floats, fewer: Floats, more: Floats) -> Floats:
    """Johnstone's approximation: the logit of a first squared canonical correlation is Tracy-Widom. All are (m,)."""
    size = rows - 2
    narrow = 2 * np.arcsin(np.sqrt((fewer - 0.5) / size))
    wide = 2 * np.arcsin(np.sqrt((more - 0.5) / size))
    centre = 2 * np.log(np.tan(np.minimum(narrow + wide, np.pi) / 2))
    scale = np.cbrt(16 / (size**2 * np.sin(narrow + wide) ** 2 * np.sin(narrow) * np.sin(wide)))
    standard = (special.logit(squared) - centre) / scale
    return special.gammaincc(GAMMA_SHAPE, np.maximum(standard + GAMMA_SHIFT, 0.0) / GAMMA_SCALE)


def same_table_by_chance(x: Floats, y: Floats) -> float:
    """The probability that shuffling ``y`` gives the same cross-table again. Both are (n,), without gaps.

    Short columns of whole or tied numbers match perfectly far more often than the F test allows. Others get 0.
    """
    _, down, down_counts = np.unique(x, return_inverse=True, return_counts=True)
    _, across, across_counts = np.unique(y, return_inverse=True, return_counts=True)
    whole = not (x % 1).any() and not (y % 1).any()
    if not whole and max(len(down_counts), len(across_counts)) == len(x):
        return 0.0
    cells = np.unique(down * len(x) + across, return_counts=True)[1]
    margins = special.gammaln(np.append(down_counts, across_counts) + 1).sum()
    return float(np.exp(margins - special.gammaln(np.append(cells, len(x)) + 1).sum()))


def tolerated_chance(n_strong: int, n_variables: int) -> float:
    """How often chance may take a pair to the threshold, for the threshold to be a test by itself.

    It must account for a small share of the ``n_strong`` pairs that pass, and for at most one per variable.
    """
    n_pairs = max(n_variables * (n_variables - 1) // 2, 1)
    return min(FALSE_SHARE * n_strong / n_pairs, 1 / max(n_variables - 1, 1))
