"""The columns to leave out so that every pair of the others has a correlation."""

from typing import Any

import numpy as np
import pandas as pd

from clustcore.association.correlation import LEAST_ROWS

WITHOUT_PAIR = "too few rows, or no variation, where some other column is known"


def unpaired_columns(table: pd.DataFrame) -> list[Any]:
    """Few columns without which each pair shares enough rows, and varies in them. The worst come first."""
    known = table.notna().to_numpy(dtype=float)
    if known.all() or len(table) < LEAST_ROWS:
        return []
    # Codes vary where the values do, and their sums are whole numbers, whatever the scale of the values.
    codes = np.column_stack([pd.factorize(column)[0] for _, column in table.items()]) * known
    shared = known.T @ known
    squares = (codes**2).T @ known
    faulty = shared < LEAST_ROWS
    nearly_constant = squares * shared - (codes.T @ known) ** 2 <= 1e-9 * squares * shared
    for i, j in np.argwhere(nearly_constant & ~faulty):
        faulty[i, j] = np.ptp(codes[known[:, i] * known[:, j] > 0, i]) == 0
    faulty |= faulty.T
    np.fill_diagonal(faulty, False)
    emptiest_first = np.argsort(known.sum(axis=0), kind="stable")
    unpaired = []
    while faulty.any():
        worst = emptiest_first[faulty.sum(axis=0)[emptiest_first].argmax()]
        unpaired.append(table.columns[worst])
        faulty[worst] = False
        faulty[:, worst] = False
    return unpaired
