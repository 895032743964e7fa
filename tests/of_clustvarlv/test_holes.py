"""CLV with missing values, against the method written out plainly for one cluster at a time."""

import pickle
from functools import cache
from itertools import combinations

import numpy as np
import pytest

from clustvarlv._criteria.missing import Incomplete

HOLES = ["one", "rare", "some", "many", "block", "ballots", "few columns"]


def table_with(holes, n, p, planted, seed, unscaled=False):
    """One centred row for each variable."""
    rng = np.random.default_rng([seed, n, p, HOLES.index(holes)])
    table = rng.standard_normal((p, n))
    if planted:
        table += 1.5 * rng.standard_normal((3, n))[np.arange(p) % 3] * rng.choice([1, 1, -1], (p, 1))
    if unscaled:
        table *= 10 ** rng.uniform(-1.5, 1.5, (p, 1))
    absent = rng.random((p, n)) < {"rare": 0.01, "some": 0.05, "many": 0.3, "few columns": 0.1}.get(holes, 0)
    if holes == "one":
        absent[p // 2, 1] = True
    elif holes == "block":
        absent[::3, : 2 * n // 5] = True
    elif holes == "ballots":
        absent = (np.arange(p)[:, None] // 2 % 3) == np.arange(n) % 3
    elif holes == "few columns":
        absent[3:] = False
    table[absent] = np.nan
    return table - np.nanmean(table, axis=1, keepdims=True)


def variance(values):
    return np.nanvar(values, ddof=1) if np.isfinite(values).sum() > 1 else 0.0


def divided(top, bottom):
    return top / np.where(bottom > 0, bottom, np.inf)


def refilled(block, filling):
    full = np.where(np.isnan(block), filling, block)
    full -= np.nanmean(full, axis=1, keepdims=True)
    return full * (np.nanstd(block, axis=1, ddof=1) / np.nanstd(full, axis=1, ddof=1))[:, None]


def nipals(block):
    seen, values = np.isfinite(block), np.nan_to_num(block)
    complete = np.flatnonzero(seen.all(axis=1))
    component, known = values[complete[-1] if len(complete) else -1], seen.any(axis=0)
    for iteration in range(500):
        loadings = divided(values @ component, np.sqrt(seen @ component**2))
        old, component = component, divided(loadings @ values, np.sqrt(loadings**2 @ seen))
        if iteration and (component - old)[known].var() <= 1e-5 * old[known].var():
            break
    return np.where(known, component, np.nan)


def mean_of(block, least):
    count = np.isfinite(block).sum(axis=0)
    mean = np.nansum(block, axis=0) / np.where(count >= least, count, np.nan)
    return mean - np.nanmean(mean) if (count >= least).any() else mean


def component_of(block, directional):
    if directional and np.isfinite(block).all():
        return np.linalg.eigh(block @ block.T)[1][:, -1] @ block
    if directional:
        provisional = nipals(block)
        provisional -= np.nanmean(provisional)
        return nipals(refilled(block, np.sign(np.nansum(block * provisional, axis=1))[:, None] * provisional))
    old = mean_of(block, 2)
    block = refilled(block, old)
    first = mean_of(block, 1)
    return first if variance(first - old) <= 1e-5 * variance(old) else mean_of(refilled(block, first), 1)


def homogeneity_of(table, directional, most_holes=np.inf):
    def homogeneity(members):
        component = component_of(table[members], directional)
        if len(members) > 1 and np.isnan(component).sum() > most_holes:
            return -np.inf
        return variance(component) if directional else len(members) * np.sqrt(variance(component))

    return homogeneity


def ordered_tree(homogeneity, leaves):
    """Try every pair at every step. As in R, the members of the cluster that was formed later come last."""
    value = cache(lambda members: homogeneity(list(members)))
    clusters = {(leaf,): value((leaf,)) for leaf in range(leaves)}  # In the order in which they were formed.
    merges = []
    while len(clusters) > 1:
        pairs = sorted(combinations(clusters, 2), key=sorted)
        costs = np.array([clusters[a] + clusters[b] - value(a + b) for a, b in pairs])
        best = np.argmax(costs <= costs.min() + 1e-11)
        a, b = pairs[best]
        merges.append((*sorted([a[0], b[0]]), costs[best]))
        del clusters[a], clusters[b]
        clusters[tuple(sorted(a + b))] = value(a + b)
    return merges


def assert_same_tree(merges, expected):
    assert list(zip(merges.low, merges.high)) == [step[:2] for step in expected]
    np.testing.assert_allclose(merges.cost, [step[2] for step in expected], rtol=1e-8, atol=1e-9)


@pytest.mark.parametrize("directional", [True, False])
@pytest.mark.parametrize(("n", "planted", "unscaled"), [(12, True, False), (150, True, True), (600, False, False)])
@pytest.mark.parametrize("holes", HOLES)
def test_tree_is_that_of_solving_every_pair(holes, n, planted, unscaled, directional):
    table = table_with(holes, n, 11, planted, 0, unscaled)
    merges, apart = Incomplete(table, directional, max_holes=1).tree()
    assert apart is None
    assert_same_tree(merges, ordered_tree(homogeneity_of(table, directional), 11))


@pytest.mark.parametrize("directional", [True, False])
@pytest.mark.parametrize("n", [30, 300])
@pytest.mark.parametrize("holes", ["block", "ballots"])
def test_tree_under_the_rule_on_holes(holes, n, directional):
    table = table_with(holes, n, 12, True, 1)
    merges, apart = Incomplete(table, directional).tree()
    assert_same_tree(merges, ordered_tree(homogeneity_of(table, directional, 0.2 * n), 12))
    assert apart is not None or holes == "ballots"


@pytest.mark.parametrize("directional", [True, False])
def test_many_complete_variables_beside_a_few_with_holes(directional):
    table = 1000 * table_with("few columns", 120, 40, True, 2)
    merges, _ = Incomplete(table, directional).tree()
    assert_same_tree(merges, ordered_tree(homogeneity_of(table, directional), 40))


@pytest.mark.parametrize("directional", [True, False])
@pytest.mark.parametrize("scale", [1e-120, 1e120])
def test_tree_does_not_depend_on_the_unit(scale, directional):
    table = table_with("some", 400, 9, True, 3)
    plain, scaled = (Incomplete(values, directional).tree()[0] for values in (table, scale * table))
    assert_same_tree(plain, list(zip(scaled.low, scaled.high, scaled.cost / scale ** (1 + directional))))


@pytest.mark.parametrize("directional", [True, False])
@pytest.mark.parametrize("n", [40, 600])
@pytest.mark.parametrize("holes", HOLES)
def test_components_and_their_covariances(holes, n, directional):
    table, labels = table_with(holes, n, 12, True, 4), np.array([0, 1, 3] * 3 + [0, 4, 5])
    method = Incomplete(table, directional)
    method.summarise(labels, 5).components[:] = 0  # What is remembered must not be handed out.
    fit = method.summarise(labels, 5)
    covariances = method.covariances(fit.components)
    assert fit.scores[2] == 0 and not fit.components[2].any()
    for g in (0, 1, 3, 4):
        found, expected = fit.components[g] * np.sqrt(n - 1), component_of(table[labels == g], directional)
        sign = np.sign(np.nansum(found * expected)) if directional and np.isfinite(table[labels == g]).all() else 1
        np.testing.assert_allclose(found, sign * expected, atol=1e-9)
        standard = (found - np.nanmean(found)) / np.nanstd(found, ddof=1)
        for row, covariance in zip(table, covariances[:, g]):
            both = np.isfinite(row + standard)
            sign = np.sign(np.cov(row[both], standard[both])[0, 1]) if directional else 1
            products = np.where(np.isnan(row), sign * standard, row) * standard
            assert covariance == pytest.approx(np.nansum(products) / (np.isfinite(standard).sum() - 1), abs=1e-10)


def test_pickles_leave_out_what_is_remembered():
    method, labels = Incomplete(table_with("some", 600, 8, True, 5), True), np.arange(8) % 2
    size = len(pickle.dumps(method))
    fit = method.summarise(labels, 2)
    method.covariances(fit.components)
    assert len(pickle.dumps(method)) == size
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(method)).summarise(labels, 2).components, fit.components)


def test_threads_change_no_bit(monkeypatch):
    table, costs = table_with("some", 3000, 40, True, 6), []
    for count in "13":
        monkeypatch.setenv("CLUSTVAR_THREADS", count)
        costs.append(Incomplete(table, False).tree()[0].cost)
    np.testing.assert_array_equal(*costs)


@pytest.mark.parametrize(("n", "holes"), [(20, "some"), (400, "some"), (400, "few columns")])
def test_wide_clusters(n, holes):
    table = table_with(holes, n, 140, True, 7)
    method, expected = Incomplete(table, True), variance(component_of(table, True))
    assert method.summarise(np.zeros(140, dtype=int), 1).total == pytest.approx(expected, rel=1e-10)
    merges, _ = method.tree()
    parts = {leaf: [leaf] for leaf in range(140)}  # In the order in which they were formed.
    for low, high in zip(merges.low[:-1], merges.high[:-1]):
        parts[low] = sorted(parts.pop(low) + parts.pop(high))
    expected = variance(component_of(table[np.concatenate(list(parts.values()))], True))
    assert method.alone().sum() - merges.cost.sum() == pytest.approx(expected, rel=1e-10)


def test_a_complete_pair_that_is_opposed_costs_what_it_would_without_holes():
    table = table_with("one", 40, 5, False, 0)
    table[1] = 0.3 * table[1] - table[0]
    table /= np.nanstd(table, axis=1, ddof=1, keepdims=True)
    merges, _ = Incomplete(table, True).tree()
    assert (merges.low[0], merges.high[0]) == (0, 1)
    assert merges.cost[0] == pytest.approx(1 - abs(np.corrcoef(table[:2])[0, 1]))
