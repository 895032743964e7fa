"""One order for the levels that several columns share, found from the data."""

import numpy as np

from clustcore.base.arrays import Ints


def shared_order(codes: Ints, n_levels: int) -> Ints | None:
    """The codes of the levels from one end to the other, or None. ``codes`` is (n, q), with -1 for a hole."""
    n, q = codes.shape
    indicators = (codes[:, :, None] == np.arange(n_levels)).astype(float)
    indicators -= indicators.mean(axis=0)
    tables = np.einsum("nja,nkb->jkab", indicators, indicators, optimize=True) / n
    tables[np.arange(q), np.arange(q)] = 0
    values, vectors = np.linalg.eigh(np.einsum("jkab,jkcb->ac", tables, tables, optimize=True))
    return np.argsort(vectors[:, -1]) if values[-1] > 2 * values[-2] else None
