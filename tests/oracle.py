"""Slow and obvious versions of the algorithms, and random tables to try them on."""

from decimal import Decimal, localcontext
from itertools import combinations

import numpy as np


def greedy_tree(homogeneity, leaves, tie=1e-11):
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
        best = np.argmax(costs <= costs.min() + tie)
        a, b = pairs[best]
        merges.append((a[0], b[0], costs[best]))
        clusters = sorted([c for c in clusters if c not in (a, b)] + [tuple(sorted(a + b))])
    return merges


def first_eigenvalue(block):
    return np.linalg.svd(block, compute_uv=False)[0] ** 2


def precise_tree(matrix, local=False):
    """`greedy_tree` of a symmetric matrix of Decimals, in 120 digits, so that no scale hides another."""

    def homogeneity(members):
        block = matrix[np.ix_(members, members)]
        if local:
            return block.sum().sqrt()
        power = block + np.diag([abs(block).sum()] * len(block))  # So that the first eigenvalue is the largest in size.
        for _ in range(18):
            power = power @ power
            power = power / power.trace()
        return (power * block).sum()

    with localcontext(prec=120):
        return [(a, b, float(cost)) for a, b, cost in greedy_tree(homogeneity, len(matrix), tie=0)]


def decimals(values):
    return np.vectorize(Decimal, otypes=[object])(np.asarray(values))


def precise_covariances(table):
    with localcontext(prec=120):
        centred = decimals(table) - decimals(table).sum(axis=0) / len(table)
        return centred.T @ centred / (len(table) - 1)


def certify(matrix, merges, leaf_of=None, local=False, *, vectors=None, tolerance=1e-10, bounded=True):
    """Assert that every height is its merge's cost, and that no pair that was free at the time was cheaper.

    ``matrix`` holds the inner products of the variables. Nothing here comes from the engine. Each cluster is compared,
    when it is made, with all the free ones: a pair must cost at least the highest merge made while both were free.
    If ``bounded``, a bound clears most pairs; the others are solved by LAPACK, from the ``vectors`` if those are short.
    """
    leaf_of = np.arange(len(matrix)) if leaf_of is None else leaf_of
    leaves = len(merges.cost) + 1
    members = [np.flatnonzero(leaf_of == leaf) for leaf in range(leaves)]
    ends = np.full(2 * leaves - 1, leaves - 2)  # The last step at which each cluster is free.
    cluster_of = list(range(leaves))
    parts = []
    for step, (low, high) in enumerate(zip(merges.low, merges.high)):
        parts.append([cluster_of[low], cluster_of[high]])
        ends[parts[-1]] = step
        members.append(np.concatenate([members[part] for part in parts[-1]]))
        cluster_of[low], cluster_of[high] = leaves + step, None

    def homogeneity(variables):
        if vectors is not None and len(variables) > vectors.shape[1]:
            block = vectors[variables]
            return np.linalg.eigvalsh(block.T @ block)[-1]
        block = matrix[variables[:, None], variables]
        return np.sqrt(max(block.sum(), 0.0)) if local else np.linalg.eigvalsh(block)[-1]

    values = np.array([homogeneity(variables) for variables in members])
    for step, pair in enumerate(parts):
        cost = values[pair].sum() - values[leaves + step]
        assert abs(cost - merges.cost[step]) <= tolerance * values[pair].sum(), f"The height of merge {step} is wrong."

    owner = leaf_of.copy()
    for new in range(len(members) - 1):
        owner[members[new]] = new
        start = max(new - leaves + 1, 0)
        others = np.flatnonzero(ends[:new] >= start)
        highest = np.maximum.accumulate(merges.cost[start:])[np.minimum(ends[others], ends[new]) - start]
        total = values[new] + values[others]
        most_allowed = total - highest + tolerance * total  # For the homogeneity of the union.
        rows = matrix[members[new]]
        if local:
            links = np.bincount(owner, rows.sum(axis=0))[others]
            unions = np.sqrt(np.maximum(values[new] ** 2 + values[others] ** 2 + 2 * links, 0.0))
            assert (unions <= most_allowed).all(), f"Cluster {new} had a cheaper partner."
            continue
        # A block matrix's first eigenvalue is at most that of the matrix of its blocks' norms.
        links = np.bincount(owner, (rows**2).sum(axis=0))[others]
        unions = total / 2 + np.sqrt((values[new] - values[others]) ** 2 / 4 + links)
        for place in np.flatnonzero((unions > most_allowed) | (not bounded)):
            union = homogeneity(np.concatenate([members[new], members[others[place]]]))
            assert union <= most_allowed[place], f"Clusters {new} and {others[place]} were cheaper than a merge."


def planted(rng, n, sizes, noise=0.7, signs=False):
    """Groups of variables around independent factors, and each variable's group from 1."""
    groups = np.repeat(np.arange(len(sizes)), sizes)
    table = rng.normal(size=(n, len(sizes)))[:, groups] + noise * rng.normal(size=(n, len(groups)))
    return table * (rng.choice([-1, 1], len(groups)) if signs else 1), groups + 1
