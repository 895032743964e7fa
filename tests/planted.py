"""Seeded tables whose groups are known, and a comparison of partitions."""

import numpy as np
import pandas as pd


def planted(seed, n=400, sizes=(5, 4, 3), alone=3, loading=0.8, between=0.0):
    """Columns g1_0, g1_1, ... that follow one factor per group, then columns x0, x1, ... that follow nothing."""
    rng = np.random.default_rng(seed)
    factors = np.sqrt(1 - between) * rng.normal(size=(n, len(sizes))) + np.sqrt(between) * rng.normal(size=(n, 1))
    columns = {
        f"g{g + 1}_{i}": loading * factors[:, g] + np.sqrt(1 - loading**2) * rng.normal(size=n)
        for g, size in enumerate(sizes)
        for i in range(size)
    }
    return pd.DataFrame(columns | {f"x{i}": rng.normal(size=n) for i in range(alone)})


def groups_of(cluster):
    """The groups of a Series of cluster numbers, as sets of names."""
    return {frozenset(names) for number, names in cluster.groupby(cluster).groups.items() if number}


def true_groups(table):
    return groups_of(pd.Series({name: int(name[1:].split("_")[0]) if name[0] == "g" else 0 for name in table}))
