"""Row weights: whole ones equal repeated rows, their scale does not matter, and zero drops a row."""

import numpy as np
import pandas as pd
import pytest
from oracle import planted

from clustofvar import PCAmix, PCArot, choose_k, cutreevar, data, hclustvar, kmeansvar, stability, supvar
from clustofvar.sklearn import ClustOfVar


def survey(seed, n, levels=3):
    """Numeric columns and factors with holes, a target, and whole weights of which some are zero."""
    rng = np.random.default_rng(seed)
    X = pd.DataFrame(planted(rng, n, [4, 4, 4])[0], index=rng.permutation(n)).add_prefix("x")
    C = pd.DataFrame({f"f{j}": pd.qcut(X.pop(f"x{j}"), levels, labels=False) for j in (0, 4)}).astype("category")
    weights = rng.integers(4, size=n)
    return X.mask(rng.random(X.shape) < 0.05), C.mask(rng.random(C.shape) < 0.05), X["x1"] + X["x9"], weights


def results(X, C, y, new, **weights):
    tree = hclustvar(X, C, **weights)
    P, pca = cutreevar(tree, 3, matsim=True), PCAmix(X, C, graph=False, **weights)
    model = ClustOfVar(3).fit(
        X.join(C) if X.index.is_unique else pd.concat([X, C], axis=1), None, weights.get("weights")
    )
    return [
        *(tree.merge, tree.height, P.E, P.to_frame(), P.sim[1], P.var[1].abs(), P.coef[2].abs(), P.predict(*new).abs()),
        P.cluster.index.get_indexer(P.representatives(target=y)),
        kmeansvar(X, C, init=3, nstart=2, seed=1, **weights).wss,
        choose_k(tree, 4).evidence[["cohesion", "height", "second_eigenvalue"]],
        *(pca.eig, pca.sqload, pca.levels.coord, pca.predict(*new), pca.ind.contrib_pct.sum()),
        PCArot(pca, 2, graph=False).sqload,
        supvar(pca, y.to_frame("y"), (y > 0).to_frame("high")).sqload_sup,
        abs(model.transform(pd.concat(new, axis=1))),
    ]


@pytest.mark.filterwarnings("ignore:.*unseen in fitting")
@pytest.mark.parametrize(("seed", "n", "levels"), [(0, 16, 3), (1, 60, 3), (2, 400, 12), (3, 3000, 4)])
@pytest.mark.parametrize("scale", [1, 1e-200, 0.37])
def test_whole_weights_equal_repeated_rows(seed, n, levels, scale):
    X, C, y, weights = survey(seed, n, levels)
    again = np.repeat(np.arange(n), weights)
    expected = results(X.iloc[again], C.iloc[again], y.iloc[again], (X, C))
    for got, wanted in zip(results(X, C, y, (X, C), weights=scale * weights), expected, strict=True):
        np.testing.assert_allclose(got, wanted, atol=1e-8)


def test_zero_drops_a_row_everywhere():
    X, C, _, weights = survey(1, 80)
    kept = weights > 0
    X.iloc[np.flatnonzero(~kept)[0]] = 1e300
    whole, part = hclustvar(X, C, weights=weights), hclustvar(X[kept], C[kept], weights=3 * weights[kept])
    pd.testing.assert_frame_equal(cutreevar(whole, 3).scores, cutreevar(part, 3).scores)
    pd.testing.assert_frame_equal(stability(whole, 5, False, seed=1).matCR, stability(part, 5, False, seed=1).matCR)
    pd.testing.assert_frame_equal(choose_k(whole).evidence, choose_k(part).evidence)
    assert f"after leaving out {(~kept).sum()}, weighted" in repr(whole)
    assert np.array_equal(hclustvar(X[kept], weights=np.full(kept.sum(), 2.5)).height, hclustvar(X[kept]).height)


def test_the_bootstrap_keeps_each_rows_weight():
    # The heavy rows pair the variables one way, and the many light ones another.
    rng = np.random.default_rng(0)
    X = np.vstack([planted(rng, 50, [2, 2], 0.2)[0], planted(rng, 400, [2, 2], 0.2)[0][:, [0, 2, 1, 3]]])
    tree = hclustvar(X, weights=np.repeat([1000, 1], [50, 400]))
    assert cutreevar(tree, 2).cluster.tolist() == [1, 1, 2, 2] and stability(tree, 10, False, seed=1).meanCR["P2"] == 1


U = data("USArrests")


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        (U["Rape"] - 8, "weights has a negative value.*'Maine'"),
        (U["Rape"].mask(U["Rape"] > 45), "weights has a missing value.*'Nevada'"),
        (U["Rape"].iloc[::-1], "values of weights must match the rows.*same order"),
        ([1, 2], "weights must match.*2 and 50"),
        (np.zeros(50), "weights are all zero"),
        (np.full(50, np.inf), "weights has an infinite value"),
        ("Size", "weights names 'Size', which is not among"),
    ],
)
def test_bad_weights_are_named(weights, message):
    for call in (hclustvar, PCAmix, lambda X, weights: kmeansvar(X, init=2, weights=weights)):
        with pytest.raises((ValueError, TypeError), match=message):
            call(U, weights=weights)
