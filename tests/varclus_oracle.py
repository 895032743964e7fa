"""VARCLUS done slowly and literally: every component and every move from a fresh eigenproblem."""

from itertools import combinations

import numpy as np


def eigen(block):
    values, vectors = np.linalg.eigh(block)
    return values[::-1], vectors[:, ::-1]


def component(S, members, centroid=False):
    """What a cluster explains, and the coefficients of its component on all the variables."""
    block, coefficients = S[np.ix_(members, members)], np.zeros(len(S))
    if centroid:
        coefficients[members] = block.sum() ** -0.5
        return block.sum() / len(members), coefficients
    values, vectors = eigen(block)
    coefficients[members] = vectors[:, 0] / np.sqrt(values[0])
    return values[0], coefficients


def rotated(vectors):
    vectors = vectors.copy()
    for _ in range(1 if vectors.shape[1] == 2 else 60):
        for a, b in combinations(range(vectors.shape[1]), 2):
            x, y = vectors[:, a].copy(), vectors[:, b].copy()
            angle = np.angle(((x + 1j * y) ** 4).sum()) / 4
            vectors[:, a], vectors[:, b] = x * np.cos(angle) + y * np.sin(angle), y * np.cos(angle) - x * np.sin(angle)
    return vectors


def split(S, members, count, centroid):
    block = S[np.ix_(members, members)]
    axes = rotated(eigen(block)[1][:, :count])
    side = np.argmax([(block @ b) ** 2 / (np.diag(block) * (b @ block @ b)) for b in axes.T], axis=0)
    parts = [members[side == g] for g in range(count)]
    return sorted(parts, key=lambda part: (-round(component(S, part, centroid)[0], 9), -part[0]))


def settle(S, labels, among, centroid, maxiter, maxsearch, owner=None):
    """``owner`` gives the variable of each row of S, if some are qualitative."""
    variances = np.diag(S) if owner is None else 1.0
    owner = np.arange(len(S)) if owner is None else owner

    def fit(labels, g):
        return component(S, np.flatnonzero(labels[owner] == g), centroid)

    free = np.flatnonzero(np.isin(labels, among))
    for _ in range(maxiter):
        r2 = np.array([np.bincount(owner, (S @ fit(labels, g)[1]) ** 2) / variances for g in among])
        moved = labels.copy()
        moved[free] = np.array(among)[r2.argmax(axis=0)][free]
        if set(moved) != set(labels) or (moved == labels).all():
            break
        labels = moved
    for _ in range(maxsearch):
        before = labels
        for j in free:
            if (labels == labels[j]).sum() > 1:
                trials = [np.where(np.arange(len(labels)) == j, g, labels) for g in among]
                totals = [sum(fit(trial, g)[0] for g in among) for trial in trials]
                if max(totals) > totals[among.index(labels[j])] + 1e-9:
                    labels = trials[np.argmax(totals)]
        if (before == labels).all():
            break
    return labels


def levels(
    S,
    maxclusters=None,
    minclusters=1,
    maxeigen=None,
    proportion=None,
    centroid=False,
    cov=False,
    hierarchy=False,
    maxiter=None,
    maxsearch=None,
    initial=None,
):
    """The clusters, from 1, and the total explained, by number of clusters."""
    p, found = len(S), {}
    if maxeigen is None and proportion is None:
        if centroid:
            proportion = 1 if maxclusters else 0.75
        else:
            maxeigen = 0 if maxclusters else np.trace(S) / p if cov else 1
    if proportion and proportion > 1:
        proportion /= 100
    steps = centroid, (1 if centroid else 10) if maxiter is None else maxiter
    steps += (1000 // p if maxsearch is None else maxsearch,)
    labels = np.zeros(p, dtype=int) if initial is None else np.array(initial) - 1
    if minclusters > 1:
        for g, part in enumerate(split(S, np.arange(p), minclusters, centroid)):
            labels[part] = g
    labels = settle(S, labels, list(range(labels.max() + 1)), *steps)
    while True:
        k = labels.max() + 1
        clusters = [np.flatnonzero(labels == g) for g in range(k)]
        explained = np.array([component(S, members, centroid)[0] for members in clusters])
        found[k] = labels + 1, explained.sum()
        seconds = [eigen(S[np.ix_(c, c)])[0][1] if len(c) > 1 else -np.inf for c in clusters]
        shares = explained / [np.diag(S)[members].sum() for members in clusters]
        if k == (maxclusters or p):
            return found
        if maxeigen is not None and max(seconds) > maxeigen:
            g = np.argmax(seconds)
        elif proportion is not None and shares.min() < proportion - 1e-12:
            g = np.argmin(shares)
        else:
            return found
        labels = labels.copy()
        labels[split(S, clusters[g], 2, centroid)[1]] = k
        labels = settle(S, labels, [g, k] if hierarchy else list(range(k + 1)), *steps)
