"""``correlations`` against pandas, repeated rows, and a likelihood integrated cell by cell."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, special

from clustofvar import choose_k, hclustvar2
from clustvar import correlations

METHODS = ["pearson", "spearman", "polychoric"]


def survey(seed=0, n=200, holes=0.1):
    rng = np.random.default_rng(seed)
    latent = rng.normal(size=(n, 1)) * [1, -1, 0.5, 1, 1, 0] + rng.normal(size=(n, 6))
    latent[:, :4] = np.column_stack(
        [np.digitize(x, cuts) for x, cuts in zip(latent.T, ([-1, 0, 1], [0.3], [-1, 0, 0.5, 2], [-2, 0, 1]))]
    )
    return pd.DataFrame(latent, columns=list("abcdxy")).mask(rng.random((n, 6)) < holes)


def close(found, expected, tolerance=1e-10):
    np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance)


def of_table(table):
    table = np.array(table, dtype=float)
    cells = np.indices(table.shape).reshape(2, -1).T
    return correlations(cells, "polychoric", weights=table.ravel()).iloc[0, 1]


def by_integration(table):
    table = np.array(table, dtype=float)
    a, b = (np.clip(special.ndtri(np.r_[0, table.sum(axis).cumsum()] / table.sum()), -9, 9) for axis in (1, 0))

    def density(x, j, rho):
        low, high = (b[j : j + 2] - rho * x) / np.sqrt(1 - rho**2)
        return np.exp(-x * x / 2) * (special.ndtr(min(high, -low)) - special.ndtr(min(low, -high)))

    def loss(rho):
        chances = [integrate.quad(density, *a[i : i + 2], (j, rho), epsabs=0)[0] for i, j in np.argwhere(table)]
        return -table[table > 0] @ np.log(np.maximum(chances, 1e-300))

    return optimize.minimize_scalar(loss, bounds=(-0.999, 0.999), options={"xatol": 1e-9}).x


@pytest.mark.parametrize("method", ["pearson", "spearman"])
@pytest.mark.parametrize("holes", [0, 0.2])
def test_pandas_agrees(method, holes):
    X = survey(holes=holes).assign(twin=lambda X: X.x**2, full=np.arange(200) % 17)
    pd.testing.assert_frame_equal(correlations(X, method), X.corr(method), atol=1e-12, rtol=0)
    close(correlations(X, method, "complete"), X.dropna().corr(method))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("use", ["pairwise", "complete"])
@pytest.mark.parametrize("seed", range(3))
def test_weights_are_repeated_rows_at_any_scale(method, use, seed):
    X, w = survey(seed), np.random.default_rng(seed).integers(0, 4, 200)
    X.loc[w == 0, "a"] = 0.5  # It would make the item continuous, if those rows counted.
    before, expected = X.copy(), correlations(X.loc[X.index.repeat(w)], method, use)
    for scale in (1, 1e-200, 1e200):
        close(correlations(X, method, use, w * scale), expected)
    close(correlations(X.assign(w=w), method, use, "w"), expected)
    pd.testing.assert_frame_equal(X, before)


@pytest.mark.parametrize("method", METHODS)
def test_offsets_scales_and_the_order_of_columns_do_not_matter(method):
    X = (survey() * 64).round() / 64
    expected = correlations(X, method)
    close(correlations(X.assign(x=X.x + 2.0**40, y=X.y * 1e-200, a=X.a + 1e15), method), expected)
    close(correlations(X.assign(x=X.x * 1e200), method), expected)
    close(correlations(X.iloc[:, ::-1], method).iloc[::-1, ::-1], expected)


def test_a_huge_value_outside_a_pairs_rows_does_not_reach_it():
    X = survey(n=100_000)
    X.loc[0, ["x", "a"]] = 1e14, np.nan
    close(correlations(X).loc["x", "a"], X.x.corr(X.a))


@pytest.mark.parametrize("method", METHODS)
def test_ordered_factors_and_booleans_count_by_their_levels(method):
    X = survey()
    words = pd.Categorical.from_codes(X.a.fillna(-1).astype(int), ["never", "at times", "often", "always"], True)
    typed = X.assign(a=words, b=X.b.astype("boolean"), c=X.c.astype("Int64"))
    close(correlations(typed, method), correlations(X, method))
    assert typed.a.dtype == "category"


def test_whole_numbers_are_ordinal_up_to_ten_values_and_factors_always():
    X = survey(holes=0)[["x", "y"]].assign(y=lambda X: X.x + X.y)
    ten, eleven = (X.apply(pd.qcut, q=q, labels=False) for q in (10, 11))
    close(correlations(ten, "polychoric").iloc[0, 1], by_integration(pd.crosstab(ten.x, ten.y)), 1e-6)
    close(correlations(eleven, "polychoric"), eleven.corr())
    close(correlations(ten + 0.5, "polychoric"), ten.corr())
    factors = eleven.astype(pd.CategoricalDtype(range(11), ordered=True))
    close(correlations(factors, "polychoric").iloc[0, 1], by_integration(pd.crosstab(eleven.x, eleven.y)), 1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_the_likelihood_is_greatest_in_sparse_tables(seed):
    rng = np.random.default_rng(seed)
    table = rng.poisson(rng.gamma(0.7, 8, size=rng.integers(3, 6, 2)))
    close(of_table(table), by_integration(table), 1e-6)


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ([[2, 5, 3], [6, 10, 20], [1, 12, 5], [17, 45, 30], [19, 82, 43]], -0.066113),
        ([[7, 0, 2, 1], [2, 2, 1, 2], [0, 2, 0, 1]], 0.478285),
        ([[26, 78], [11, 182], [0, 3]], 0.52369),
        ([[606, 105], [288, 69], [444, 133], [480, 203], [253, 112], [826, 578], [99, 110], [279, 415]], 0.39596),
        ([[61, 310, 402, 895, 606], [486, 872, 564, 498, 81], [134, 67, 20, 4, 0]], -0.640106),
        ([[27, 36, 29], [35, 31, 16], [4, 7, 3], [14, 11, 6], [49, 28, 4]], -0.343008),
    ],
)
def test_polycor_agrees(table, expected):
    close(of_table(table), expected, 1e-4)  # R's optimise stops at about this precision.


def test_median_splits_have_a_closed_form():
    close(of_table([[40, 10], [10, 40]]), np.cos(np.pi * 0.2))


def test_one_stray_answer_among_many_that_agree():
    table = np.diag([900, 2000, 3000, 2000, 900])
    table[0, 4] = 1
    close(of_table(table), by_integration(table), 1e-6)
    close(of_table(table[::-1]), -of_table(table))


def test_perfect_association_stops_at_the_limit():
    assert of_table(np.diag([5, 9, 3])) == 0.9999
    assert of_table([[0, 20], [30, 4]]) == -0.9999
    with pytest.warns(UserWarning, match="'V1' and 'V2' is at its limit"):
        assert of_table([[95, 3], [2, 0]]) == -0.9999


def test_each_pair_is_estimated_from_its_own_rows_and_levels():
    X = survey(n=400)
    X.loc[X.c == 2, ["x", "a"]] = np.nan
    X.loc[X.d == 0, ["y", "b"]] = np.nan
    found = correlations(X, "polychoric")
    for pair in (["c", "x"], ["c", "a"], ["d", "y"], ["d", "b"], ["x", "y"]):
        close(found.loc[pair, pair], correlations(X[pair].dropna(), "polychoric"))


def test_latent_correlations_recover_those_before_the_cuts():
    loadings = np.array([1, -1, 0.5, 1, 1, 0])
    covariances = np.outer(loadings, loadings) + np.eye(6)
    deviations = np.sqrt(np.diag(covariances))
    close(correlations(survey(n=50_000), "polychoric"), covariances / np.outer(deviations, deviations), 0.02)


def test_the_matrix_knows_its_rows():
    X, w = survey(), 1 + np.arange(200) % 5
    seen = X.notna().to_numpy(dtype=int)
    assert correlations(X).attrs["n"] == np.median((seen.T @ seen)[np.triu_indices(6, 1)])
    kept = w[seen.all(axis=1)]
    R = correlations(X, use="complete.obs", weights=w)
    close(R.attrs["n"], kept.sum() ** 2 / (kept**2).sum())
    told = choose_k(hclustvar2(R.to_numpy(), n=R.attrs["n"]))
    pd.testing.assert_frame_equal(choose_k(hclustvar2(R)).evidence, told.evidence)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda X: X.assign(a=X.a.where(X.x.isna())), {}, "too few rows with both 'a' and 'x': 0"),
        (lambda X: X.assign(a=X.a.where(X.x.isna())), {"use": "complete"}, "too few complete rows: 0"),
        (lambda X: X.assign(y=X.y.where(X.x.isna(), 0.1)), {}, "'y' and 'x', because the first is constant"),
        (lambda X: X.assign(y=np.nan), {}, "such as 'y'"),
        (lambda X: X.assign(y=np.inf), {}, "infinite value in column 'y'"),
        (lambda X: X.assign(y="yes"), {}, "text column: 'y'.*ordered=True"),
        (lambda X: X.astype({"a": "category"}), {}, "without an order.*'a'.*ordered=True"),
        (lambda X: X[["a"]], {}, "too few variables"),
        (lambda X: X[:0], {}, "no rows"),
        (lambda X: X, {"weights": "w"}, "not among the columns"),
        (lambda X: X, {"weights": -np.ones(200)}, "negative"),
        (lambda X: X, {"weights": "x"}, "weights has a missing value"),
        (lambda X: X, {"weights": pd.Series(1.0, range(200))[::-1]}, "must match"),
        (lambda X: X, {"use": "everything"}, "use must be one of"),
    ],
)
def test_bad_input_is_named(method, change, options, message):
    with pytest.raises(ValueError, match=message):
        correlations(change(survey()), method, **options)
