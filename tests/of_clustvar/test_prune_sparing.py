"""Pruning drops no column for an association that a few rows or many levels explain."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from recorded import load
from scipy import stats

from clustofvar import data
from clustvar import prune
from clustvar._prune import choice, few_rows, sparing

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*identifier", "ignore:Spared", "ignore:X is short", "ignore:.*lies apart"
)
SEEDS = pytest.mark.parametrize("seed", range(3))


def noise(seed, n, p):
    return pd.DataFrame(np.random.default_rng(seed).normal(size=(n, p))).add_prefix("x")


def factor(seed, n, levels):
    codes = np.random.default_rng(seed).permutation(np.arange(n) % levels)
    return pd.Series(codes).map("level_{}".format)


def assert_all_spared(result, reason=None):
    assert result.dropped == [] and result.n_spared == len(result.spared) > 0
    assert any(caution.startswith("Spared") for caution in result.cautions)
    assert reason is None or set(result.spared["reason"]) == {reason}


@pytest.mark.parametrize(("n", "rare"), [(901, "u"), (32226, "uuuuuu"), (900, "uuvvww"), (400, "abcdefghijklmnop")])
def test_shared_rare_levels(n, rare):
    X = pd.DataFrame({"a": factor(0, n, 3), "b": factor(1, n, 5)})
    X.iloc[: len(rare)] = [[level, level] for level in rare]
    result = prune(X, 0.9)
    assert_all_spared(result, "few rows")
    assert result.spared["association"][0] == pytest.approx(1) and result.spared["without_few_rows"][0] < 0.3
    assert "few rows" in repr(result) and "spared" in repr(result.summary())


@SEEDS
@pytest.mark.parametrize(("levels", "threshold"), [(100, 0.9), (85, 0.8), (50, 0.6), (30, 0.5)])
def test_a_factor_with_many_levels(seed, levels, threshold):
    X = noise(seed, 100, 20).assign(many=factor(seed, 100, levels), other=factor(seed + 9, 100, 12))
    X.iloc[:, :5] = np.exp(X.iloc[:, :5])
    assert_all_spared(prune(X, threshold))
    assert prune(X.assign(y=X["x9"] + 0.2 * X["x10"]), threshold).dropped in (["y"], ["x9"])


@SEEDS
@pytest.mark.parametrize("codes", [[-999], [-999] * 4, [1e12, 1e6, 1e3]])
@pytest.mark.parametrize("holes", [0, 0.05])
def test_shared_outliers_hide_neither_independence_nor_redundancy(seed, codes, holes):
    X = noise(seed, 200, 5)
    X["twin"] = X["x0"] + 0.1 * X["x1"]
    X = X.mask(np.random.default_rng(seed).random(X.shape) < holes)
    X.iloc[: len(codes)] = np.outer(codes, np.ones(6))
    X["f"] = factor(seed, 200, 3).mask(X.index < len(codes), "unknown")
    result = prune(X, 0.9)
    assert result.dropped in (["twin"], ["x0"]) and set(result.spared["reason"]) == {"few rows"}


@SEEDS
def test_factors_with_long_tails_of_rare_levels(seed):
    shares = 1 / np.arange(1, 401)
    codes = np.random.default_rng(seed).choice(400, size=(2000, 2), p=shares / shares.sum())
    X = pd.DataFrame(codes, columns=["a", "b"])
    assert_all_spared(prune(X.astype("category"), 0.7))
    assert len(prune(X.assign(b=X["a"] // 10).astype("category"), 0.9).dropped) == 1


def with_level_effects(seed, share, n=3000, levels=1500):
    """A factor that truly explains a ``share`` of the variance of ``x``."""
    rng = np.random.default_rng(seed)
    codes = np.arange(n) % levels
    x = np.sqrt(share) * rng.normal(size=levels)[codes] + np.sqrt(1 - share) * rng.normal(size=n)
    return pd.DataFrame({"x": x, "many": pd.Categorical(codes)})


@SEEDS
@pytest.mark.parametrize("threshold", [0.3, 0.7])
def test_a_significant_association_that_is_mostly_chance(seed, threshold):
    result = prune(with_level_effects(seed, 0.22), threshold)
    assert_all_spared(result, "chance")
    assert result.spared["p_value"][0] < 1e-6
    assert len(prune(with_level_effects(seed, 0.7), threshold).dropped) == 1


@SEEDS
def test_many_levels_count_for_their_true_share_of_a_target(seed):
    merit = prune(with_level_effects(seed, 0.22), 0.7, target="x").to_frame()["target"]
    assert merit["many"] ** 2 == pytest.approx(0.22, abs=0.07)  # Three standard errors of an intraclass correlation.


def test_rare_flags():
    rows = np.arange(1000)
    X = pd.DataFrame({"a": rows < 1, "b": rows < 2}).astype(float)
    assert_all_spared(prune(X, 0.7), "few rows")
    assert prune(X.assign(c=1 - X["a"]), 0.7).dropped == ["c"]
    assert prune(pd.DataFrame({"a": rows < 40, "b": rows < 42}).astype(float), 0.9).dropped == ["b"]


@SEEDS
@pytest.mark.parametrize("rounded", [False, True])
def test_pairs_that_share_few_rows(seed, rounded):
    X = noise(seed, 100, 30).mask(np.random.default_rng(seed + 9).random((100, 30)) < 0.8)
    assert_all_spared(prune(X.round() if rounded else X, 0.8), "few rows")


@SEEDS
@pytest.mark.parametrize("heavy", [1, 2])
def test_rows_of_huge_weight(seed, heavy):
    X = noise(seed, 200, 5)
    X["twin"] = X["x0"] + 0.1 * X["x1"]
    X.iloc[0] = 4.0
    result = prune(X, 0.8, weights=np.where(X.index < heavy, 1e6, 1))
    assert result.dropped in (["twin"], ["x0"]) and result.n_spared


def test_a_table_of_counts_is_as_good_as_its_observations():
    X = pd.DataFrame({"a": list("xxyy"), "b": list("uvuv")})
    counted = prune(X, 0.5, weights=[450, 50, 50, 450])
    assert counted.dropped == ["b"] and not counted.cautions
    assert prune(X, 0.5, weights=[4, 1, 1, 4]).cautions[0].startswith("X is short")


@pytest.mark.parametrize("n", [3, 5, 10])
def test_a_short_table_is_pruned_with_a_caution(n):
    X = noise(n, n, 100)
    with pytest.warns(UserWarning, match="X is short"):
        result = prune(X, 0.7)
    assert set(result.spared["reason"]) <= {"few rows"}
    assert len(result.dropped) > 25
    copied = prune(X.iloc[:, :2].assign(z=3 - 2 * X["x1"]), 1)
    assert copied.dropped == ["z"] and not copied.cautions


def test_a_lower_threshold_keeps_fewer_of_the_apples():
    X = data("apples_sh").senso
    results = [prune(X, threshold) for threshold in (0.4, 0.5, 0.6, 0.7, 0.8, 0.9)]
    counts = [len(result.kept) for result in results]
    assert counts == sorted(counts)
    assert set(results[0].spared["reason"]) <= {"few rows"}


def test_tiles_and_the_limit_on_the_list_change_no_verdict(monkeypatch):
    X = noise(0, 50, 40)
    X.iloc[0, :30] = np.arange(30) + 20.0
    whole = prune(X, 0.8)
    monkeypatch.setattr(choice, "TILE", 16)
    monkeypatch.setattr(sparing, "MOST_LISTED", 5)
    tiled = prune(X, 0.8)
    assert tiled.kept == whole.kept and tiled.n_spared == whole.n_spared == 30 * 29 // 2
    np.testing.assert_allclose(tiled.spared["association"], whole.spared["association"][:5])


def untidy(seed, n, mixed, holes, weighted):
    """Skewed columns in three groups, with a shared outlier; and weights or None."""
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(n, 3)).repeat(4, axis=1) + rng.normal(size=(n, 12)) * rng.uniform(0.1, 1.5, 12)
    values[:, ::3] = np.exp(values[:, ::3])
    values[0, [0, 4, 8]] = 500
    X = pd.DataFrame(values).add_prefix("x")
    if mixed:
        X = X.assign(many=factor(seed, n, n // 2), few=factor(seed + 1, n, 3), high=(X["x1"] > 0).astype(str))
    if holes:
        X.iloc[1:] = X.iloc[1:].mask(rng.random((n - 1, X.shape[1])) < np.linspace(0, 0.5, X.shape[1]))
    return X, rng.lognormal(size=n) if weighted else None


@pytest.mark.filterwarnings("ignore:Some variables", "ignore:X has constant")
@pytest.mark.parametrize("n", [8, 14, 40, 150])
@pytest.mark.parametrize("mixed", [False, True])
@pytest.mark.parametrize("holes", [False, True])
@pytest.mark.parametrize("weighted", [False, True])
def test_a_pair_has_one_verdict_at_every_threshold(n, mixed, holes, weighted):
    X, weights = untidy(n + 2 * mixed + holes, n, mixed, holes, weighted)
    lowest = prune(X, 0.2, weights=weights).spared
    assert len(lowest)
    if not mixed:
        assert set(lowest["reason"]) == {"few rows"}
    for threshold in (0.41, 0.61, 0.71, 0.81, 0.96):
        result = prune(X, threshold, weights=weights)
        expected = lowest[lowest["association"] >= threshold]
        assert result.n_spared == len(expected)
        if len(expected):
            pd.testing.assert_frame_equal(result.spared, expected)
        assert any(caution.startswith("Spared") for caution in result.cautions) == bool(len(expected))


@pytest.mark.filterwarnings("ignore:Some variables")
@pytest.mark.parametrize("n", [14, 60])
@pytest.mark.parametrize("holes", [False, True])
@pytest.mark.parametrize("threshold", [0.5, 0.7, 0.9])
def test_without_sparing_the_guarantee_is_plain(n, holes, threshold):
    X, _ = untidy(n, n, False, holes, False)
    y = X.pop("x0")
    matrix = X.corr(min_periods=3).abs().fillna(0)
    for target in (None, y):
        result = prune(X, threshold, target=target, spare=False)
        assert result.n_spared == 0
        assert not any(caution.startswith(("Spared", "X is short")) for caution in result.cautions)
        assert (np.triu(matrix.loc[result.kept, result.kept], 1) < threshold).all()
        assert (matrix.loc[result.dropped, result.kept].max(axis=1) >= threshold).all()
    np.testing.assert_allclose(result.to_frame()["target"], X.corrwith(y).abs())


def test_recodings_are_dropped_however_many_levels():
    many = factor(0, 100, 85)
    codes = np.arange(100) % 7
    X = pd.DataFrame({"a": many, "b": many + "_", "c": codes**2, "d": pd.Series(codes).map("level_{}".format)})
    assert prune(X, 1).table["represented_by"].to_dict() == {"b": "a", "d": "c"}


def test_one_row_does_not_win_the_target():
    X = noise(0, 200, 3)
    y = X.pop("x2")
    y[0] = 60
    X = pd.DataFrame({"lucky": X["x0"].mask(X.index == 0, 12), "many": factor(0, 200, 150)})
    assert stats.pearsonr(X["lucky"], y)[0] > 0.6
    assert (prune(X, 0.8, target=y).to_frame()["target"] < 0.2).all()


@pytest.mark.parametrize("threshold", [0.7, 0.8, 0.9])
@pytest.mark.parametrize("name", ["wine", "decathlon", "USArrests", "protein", "dogs"])
def test_nothing_is_spared_in_ordinary_tables(name, threshold):
    result = prune(load(name), threshold)
    assert result.n_spared == 0 and result.spared.empty


@pytest.mark.parametrize(("n", "p"), [(30, 10), (30, 30), (40, 20), (60, 100)])
def test_ordinary_numbers_go_by_the_threshold_alone(n, p):
    for seed in range(5):
        X = noise(seed, n, p)
        assert prune(X, 0.5).kept == prune(X.corr(), 0.5, matrix=True).kept


def test_the_order_of_the_rows_does_not_matter():
    X = noise(0, 60, 8).assign(many=factor(0, 60, 40), few=factor(1, 60, 3))
    X.iloc[0, :4] = -99.0
    spared = [prune(table, 0.7).spared for table in (X, X.iloc[::-1])]
    assert set(spared[0]["reason"]) == {"chance", "few rows"}
    pd.testing.assert_frame_equal(*spared)


def test_too_many_columns_are_refused():
    with pytest.raises(ValueError, match=r"400,000 needs 20\.0 GB.*blocks"):
        prune(np.random.default_rng(0).normal(size=(3, 400_000)), 0.9)


def test_the_screen_misses_no_collapse():
    rng = np.random.default_rng(0)
    x = rng.standard_t(1.5, size=(300, 35))
    y = x + rng.standard_t(3, size=x.shape) * rng.uniform(0.1, 3, size=(300, 1))
    weights = np.ones(x.shape)

    def correlation(w):
        return np.abs((w * few_rows.standardised(x, w) * few_rows.standardised(y, w)).sum(axis=1))

    least = np.min([correlation(weights * ~np.isin(np.arange(35), gone)) for gone in combinations(range(35), 2)], 0)
    shares = [few_rows.share_of_few(few_rows.standardised(values, weights), weights) for values in (x, y)]
    collapsed = few_rows.collapses(correlation(weights), least, np.full(300, 35))
    suspected = few_rows.may_collapse(correlation(weights), *shares, np.full(300, 35))
    assert collapsed.any() and suspected[collapsed].all() and not suspected.all()
