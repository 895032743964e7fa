"""Random mixed tables with planted groups and holes."""

import pandas as pd
from oracle import planted


def mixed_table(rng, n, most_levels):
    table = pd.DataFrame(planted(rng, n, [5, 5, 4])[0]).sample(frac=1, axis=1, random_state=0)
    factors = {f"f{j}": pd.qcut(table.pop(j), rng.integers(2, most_levels), labels=False) for j in (0, 1, 5, 6, 10)}
    numeric, factors = table.mask(rng.random(table.shape) < 0.05), pd.DataFrame(factors).mask(rng.random((n, 5)) < 0.05)
    return numeric, factors.astype("category")
