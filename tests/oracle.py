"""Slow and obvious versions of the algorithms, and random tables to try them on."""

from itertools import combinations

import numpy as np


def greedy_tree(homogeneity, leaves):
    """Try every pair at every step. Returns (lowest leaf of A, lowest leaf of B, cost) for each merge."""
    known = {}

    def value(members):
        if members not in known:
            known[members] = homogeneity(list(members))
        return known[members]

    clusters, merges = [(leaf,) for leaf in range(leaves)], []
    while len(clusters) > 1:
        pairs = list(combinations(clusters, 2))
        costs = np.array([value(a) + value(b) - value(tuple(sorted(a + b))) for a, b in pairs])
        best = np.argmax(costs <= costs.min() + 1e-11)
        a, b = pairs[best]
        merges.append((a[0], b[0], costs[best]))
        clusters = sorted([c for c in clusters if c not in (a, b)] + [tuple(sorted(a + b))])
    return merges


def first_eigenvalue(block):
    return np.linalg.svd(block, compute_uv=False)[0] ** 2


def planted(rng, n, sizes, noise=0.7, signs=False):
    """Groups of variables around independent factors, and each variable's group from 1."""
    groups = np.repeat(np.arange(len(sizes)), sizes)
    table = rng.normal(size=(n, len(sizes)))[:, groups] + noise * rng.normal(size=(n, len(groups)))
    return table * (rng.choice([-1, 1], len(groups)) if signs else 1), groups + 1
