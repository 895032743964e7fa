"""The one measure of association, against each pair computed alone."""

from functools import reduce

import numpy as np
import pandas as pd
import pytest

from clustcore.association.correlation import pair_moments
from clustcore.association.merging import merge, part_moments
from clustcore.association.strength import associations
from clustcore.numerics.mixed_coding import Mixed
from clustofvar import hclustvar
from clustvar import correlations, prune
from clustvarlv import CLV


def first_canonical(x, y, weights):
    """Of two blocks of columns, from orthonormal bases."""
    bases = []
    for block in (x, y):
        centred = (block - np.average(block, axis=0, weights=weights)) * np.sqrt(weights[:, None])
        u, singular, _ = np.linalg.svd(centred, full_matrices=False)
        bases.append(u[:, singular > 1e-9 * singular[0]])
    return np.linalg.svd(bases[0].T @ bases[1], compute_uv=False)[0]


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("holes", [slice(0), slice(2), slice(2, 5), slice(5)])
def test_blocks_of_correlations_and_their_rows(holes, weighted):
    rng = np.random.default_rng(1)
    X = rng.normal(size=(200, 5)) @ rng.normal(size=(5, 5))
    X[:, holes][rng.random(X[:, holes].shape) < 0.3] = np.nan
    weights = rng.uniform(0.1, 9, 200) if weighted else np.ones(200)
    expected = np.empty((3, 5, 5))
    for i, j in np.ndindex(5, 5):
        both = ~np.isnan(X[:, i] + X[:, j])
        w = weights[both]
        C = np.cov(X[both, i], X[both, j], aweights=w)
        expected[:, i, j] = C[0, 1] / np.sqrt(C[0, 0] * C[1, 1]), both.sum(), w.sum() ** 2 / (w @ w)
    X *= [1, 1e200, 1, 1e-200, 1]
    parts = [part_moments(X[rows], weights[rows]) for rows in np.split(np.arange(200), [1, 3, 90])]
    for moments, wanted in [
        (pair_moments(X, weights=weights), expected),
        (reduce(merge, parts), expected),
        (pair_moments(X[:, :2], X[:, 2:], weights=weights), expected[:, :2, 2:]),
    ]:
        np.testing.assert_allclose([moments.correlations, moments.count, moments.effective_count], wanted, rtol=1e-11)


@pytest.mark.parametrize("weighted", [False, True])
def test_numbers_and_factors_with_holes(weighted):
    rng = np.random.default_rng(2)
    n_levels = np.array([2, 3, 3, 20, 20])
    codes = rng.integers(n_levels[:, None], size=(5, 300)).astype(np.int16)
    codes[rng.random(codes.shape) < 0.2] = -1
    codes[0, :200] = -1
    numbers = np.where(rng.random((300, 3)) < 0.2, np.nan, rng.normal(size=(300, 3)))
    numbers[:200, 0] = 1e9  # Most of the column, but none of the rows that it shares with a factor.
    weights = rng.uniform(0.1, 9, 300) if weighted else np.ones(300)
    blocks = [*numbers.T[:, :, None], *(np.where(c[:, None] < 0, np.nan, c[:, None] == np.arange(20)) for c in codes)]
    expected = np.empty((8, 8))
    for i, j in np.ndindex(8, 8):
        both = ~np.isnan(blocks[i][:, 0] + blocks[j][:, 0])
        expected[i, j] = first_canonical(blocks[i][both], blocks[j][both], weights[both])
    data = Mixed(numbers, codes, n_levels, weights)
    for a, b in [(range(8), range(8)), ([0, 2, 4, 7], [1, 3, 4, 6])]:
        np.testing.assert_allclose(associations(data, np.array(a), np.array(b)), expected[np.ix_(a, b)], atol=1e-11)


@pytest.mark.parametrize("rows", [5, 60])
def test_a_code_in_rows_that_a_pair_lacks_changes_nothing(rows):
    rng = np.random.default_rng(3)
    X = pd.DataFrame(rng.normal(size=(100, 1)) + rng.normal(size=(100, 3)) / 3, columns=list("abc"))
    X.loc[: rows - 1, ["a", "b"]] = [999999999, np.nan]
    expected = np.corrcoef(X["a"][rows:], X["b"][rows:])[0, 1]
    assert correlations(X).loc["a", "b"] == pytest.approx(expected, abs=1e-13)
    assert pair_moments(X.to_numpy()).covariances[0, 1] == pytest.approx(X.iloc[rows:].cov().loc["a", "b"])
    cells = CLV(X, method=1, graph=False).heatmap().axes[0].images[0].get_array()
    assert np.abs(cells - expected).min() < 1e-6


@pytest.mark.parametrize("seed", range(8))
def test_representatives_and_prune_choose_alike_with_holes(seed):
    rng = np.random.default_rng(seed)
    common = rng.normal(size=(300, 1))
    X = pd.DataFrame(common + rng.normal(size=(300, 5)) / 3).add_prefix("x")
    X = X.mask(rng.random(X.shape) < [0, 0.3, 0.3, 0.3, 0.3])
    y = pd.Series(common[:, 0] + rng.normal(size=300))
    assert hclustvar(X).representatives(1, target=y).tolist() == [X.corrwith(y).abs().idxmax()]
    for target in (y, pd.cut(y, 3)):
        assert hclustvar(X).representatives(1, target=target).tolist() == prune(X, 0.5, target=target).kept
