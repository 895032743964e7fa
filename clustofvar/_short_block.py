"""A short stand-in for the rows of a tall cluster, whose decomposition has the signs that R's has.

LAPACK starts the SVD of a tall block of m columns with Householder's QR, and the right singular vectors come from the
triangle alone. The triangle's sizes depend only on the block's inner products, and its signs on the first m rows too.
So all the later rows can be replaced by any m that have their inner products.
"""

import numpy as np

from clustcore.base.arrays import Floats, Ints
from clustcore.numerics.mixed_coding import Mixed

FEWEST_ROWS = 10_000  # Below this, all the rows are quick to decompose.
SMALLEST_PIVOT = 1e-2  # Of nearly dependent columns, the inner products keep too few digits.


def _stand_in(mixed: Mixed, columns: Ints) -> Floats | None:
    """A block (2m, m) for the numeric ``columns`` (m,); None if rounding could decide a sign."""
    first = slice(len(columns))
    top = mixed.rooted(mixed.first_rows(len(columns), columns), first) / np.sqrt(mixed.n)
    vectors = mixed.vectors[columns]
    try:
        rest = np.linalg.cholesky(vectors @ vectors.T - top.T @ top).T
    except np.linalg.LinAlgError:
        return None
    block = np.vstack([top, rest])
    # A reflection takes its sign from one entry, which shows as the excess of its factor over 1.
    _, factors = np.linalg.qr(block, mode="raw")
    is_clear = rest.diagonal().min() > SMALLEST_PIVOT and np.abs(factors - 1).min() > 1e-10
    return block if is_clear else None


def block_to_decompose(mixed: Mixed, columns: Ints) -> Floats:
    """A block (rows, m) with the singular values and right singular vectors of the sorted coded ``columns`` (m,)."""
    # The two weights of a pair are equal in size, so there rounding decides the sign.
    is_tall = mixed.n >= max(FEWEST_ROWS, 4 * len(mixed.owner)) and len(columns) > 2
    block = _stand_in(mixed, columns) if is_tall and columns[-1] < mixed.p1 else None
    return mixed.rooted(mixed.coded(columns)) / np.sqrt(mixed.n) if block is None else block
