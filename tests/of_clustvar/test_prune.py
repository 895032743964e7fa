"""The guarantees of pruning, against pandas' correlations and mixedVarSim on each pair's own rows."""

import pickle
import tracemalloc
from itertools import combinations, permutations

import numpy as np
import pandas as pd
import pytest

from clustofvar import data, mixedVarSim, plot, summary
from clustvar import prune
from clustvar._prune import choice

WINE = data("wine")
Q = WINE.iloc[:, 2:]
pytestmark = pytest.mark.filterwarnings("ignore:Spared", "ignore:X is short")


def table(seed, factors=0, missing=0.0, n=60, p=9):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(n, 3))[:, rng.integers(3, size=p)] + rng.normal(size=(n, p)) * rng.uniform(0.1, 1, p)
    X = pd.DataFrame(values * rng.choice([-1e3, 1, 1e-3], p), columns=[f"c{j}" for j in rng.permutation(p)])
    for name in rng.choice(X.columns, factors, replace=False):
        X[name] = pd.qcut(X[name], rng.choice([2, 3, 3, 16]), labels=False).astype("category")
    return X.mask(rng.random((n, p)) < missing)


def oracle(X):
    matrix = pd.DataFrame(0.0, X.columns, X.columns)
    for a, b in combinations(X.columns, 2):
        pair = X[[a, b]].dropna()
        matrix.loc[a, b] = matrix.loc[b, a] = np.sqrt(mixedVarSim(pair[a], pair[b]))
    return matrix


def check(result, matrix, threshold):
    kept = result.kept
    matrix = matrix.copy()
    for pair in result.spared.itertuples():
        assert threshold <= pair.association == pytest.approx(matrix.loc[pair.first, pair.second], abs=1e-10)
        matrix.loc[pair.first, pair.second] = matrix.loc[pair.second, pair.first] = -1.0
    assert kept == [name for name in matrix.columns if name not in result.dropped]
    assert (np.triu(matrix.loc[kept, kept], 1) < threshold).all()
    for name, row in result.to_frame().iterrows():
        others = matrix.loc[name, [other for other in kept if other != name]]
        if (others >= 0).any():
            assert [row["association"], others[row["closest"]]] == pytest.approx([others.max()] * 2, abs=1e-10)
        assert name in kept or others.max() >= threshold - 1e-12


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("factors", "missing"), [(0, 0), (0, 0.15), (5, 0), (5, 0.15), (9, 0.1)])
def test_the_guarantees_hold_in_any_order(seed, factors, missing, monkeypatch):
    monkeypatch.setattr(choice, "TILE", 8 if seed % 2 else 1024)
    X = table(seed, factors, missing)
    matrix = oracle(X) if factors else X.corr().abs()
    for threshold in (0.4, 0.75):
        result = prune(X, threshold)
        check(result, matrix, threshold)
        shuffled = prune(X.sample(frac=1, axis=1, random_state=seed), threshold)
        pd.testing.assert_frame_equal(shuffled.to_frame().loc[X.columns], result.to_frame(), check_exact=True)


@pytest.mark.parametrize("seed", range(5))
def test_the_one_that_stands_for_most_is_kept_first(seed, monkeypatch):
    monkeypatch.setattr(choice, "TILE", 16)
    X = table(seed, p=45)
    strong = X.corr().abs().where(lambda r: r >= 0.75, 0.0)
    left, expected = sorted(X), set()
    while left:
        best = max(left, key=lambda name: ((strong.loc[name, left] > 0).sum(), round(strong[name].sum(), 9)))
        left = [name for name in left if not strong.loc[best, name]]
        expected.add(best)
    assert set(prune(X, 0.75).kept) == set(prune(X.corr(), 0.75).kept) == expected


@pytest.mark.parametrize("name", ["Overall.quality", "Soil"])
def test_the_most_useful_is_kept_first(name):
    X, y = WINE.drop(columns=name).iloc[:, :12], WINE[name].mask(np.arange(21) == 3)
    matrix, expected = oracle(X), []
    useful = pd.Series({column: np.sqrt(mixedVarSim(X[column][y.notna()], y.dropna())) for column in X})
    for column in useful.sort_values(ascending=False).index:
        if (matrix.loc[column, expected] < 0.7).all():
            expected.append(column)
    result = prune(X, 0.7, target=y)
    assert set(result.kept) == set(expected) and prune(X.assign(y=y), 0.7, target="y").kept == result.kept
    np.testing.assert_allclose(result.to_frame()["target"], useful, atol=1e-10)
    assert prune(Q.cov(), 0.7, target="Spice").kept == prune(Q, 0.7, target="Spice").kept


@pytest.mark.parametrize("form", [np.asarray, pd.DataFrame])
def test_unnamed_columns_at_the_threshold_in_any_order(form):
    a, b, c = np.random.default_rng(0).normal(size=(3, 30))
    X = np.column_stack([a, a, -3 * a + 1, a + b, c])
    r = abs(np.corrcoef(a, a + b)[0, 1])
    for threshold, count in ((1, 3), (r, 2), (np.nextafter(r, 1), 2), (r + 1e-12, None), (r + 1e-9, 3)):
        found = set()
        for order in list(permutations(range(5)))[::9]:
            kept = X[:, order][:, prune(form(X[:, order]), threshold).mask]
            found.add(frozenset(map(tuple, kept.T)))
        assert len(found) == 1 and count in (None, len(found.pop()))


def test_an_unnamed_matrix_with_ties_in_any_order():
    matrix = np.eye(7)
    for a, b in [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (2, 6)]:  # A tree without symmetries.
        matrix[a, b] = matrix[b, a] = 0.4
    orders = [np.random.default_rng(seed).permutation(7) for seed in range(20)]
    assert len({frozenset(o[prune(matrix[np.ix_(o, o)], 0.4, matrix=True).mask]) for o in orders}) == 1


def test_a_threshold_of_one_removes_copies():
    X = WINE.assign(z1=WINE["Spice"] * -1.8 + 1e4, z2=WINE["Soil"].map(lambda s: f"_{s}"), z3=WINE["Flower"] * 1e-200)
    X["a"] = WINE["Fruity"].mask(np.arange(21) < 4)  # The copy with gaps goes, although its name comes first.
    assert prune(X, 1).table["represented_by"].to_dict() == {"z1": "Spice", "z2": "Soil", "z3": "Flower", "a": "Fruity"}


@pytest.mark.parametrize("seed", range(3))
def test_whole_weights_are_repeated_rows(seed):
    X, weights = table(seed, 4, 0.1), np.random.default_rng(seed).integers(4, size=60)
    weighted, repeated = prune(X, 0.7, weights=weights / 7), prune(X.loc[X.index.repeat(weights)], 0.7)
    pd.testing.assert_frame_equal(*(result.to_frame().drop(columns="rows") for result in (weighted, repeated)))


def test_rows_that_a_pair_does_not_share_cannot_spoil_it():
    y = np.r_[np.random.default_rng(0).normal(size=12), [np.nan] * 20]
    X = pd.DataFrame({"x": np.nan_to_num(y, nan=1e12), "y": y, "f": pd.Series(y > 0, dtype=object).mask(np.isnan(y))})
    check(prune(X, 1), oracle(X), 1)
    check(prune(X[["x", "f"]], 1), oracle(X[["x", "f"]]), 1)


def test_pairs_with_few_rows():
    X = pd.DataFrame({"a": [1, 2, 4, 3, None, None], "b": [None, None, 1, 2, 5, 3]})
    assert prune(X, 0.5).kept == ["a", "b"]
    sparse = pd.DataFrame({"full": Q["Spice"], "rare": Q["Spice"].iloc[:10] + 0.1 * Q["Flower"].iloc[:10]})
    sparse["y"] = sparse["rare"].fillna(0.0)
    with pytest.warns(UserWarning, match="'full'.* missing on most of their rows: 'rare'"):
        assert prune(sparse, 0.8, target="y").table["rows"].tolist() == [10]


def test_constant_columns_are_reported():
    X = Q.assign(one=1.0, empty=np.nan)
    for given in (X, X.corr(), X.cov(), X.assign(one="a", empty=None)):
        with pytest.warns(UserWarning, match="constant or empty columns.*'one', 'empty'"):
            result = prune(given, 0.8)
        assert result.constant == ["one", "empty"] and result.kept == prune(Q, 0.8).kept
    with pytest.warns(UserWarning, match="constant"):
        result = prune(X[["one"]], 0.8, target=Q["Spice"])
    assert result.kept == [] and "'one'" in repr(result) and "'one'" in repr(result.summary())


def test_a_matrix_is_never_silently_taken_for_rows():
    R = Q.iloc[:, :6].corr()
    assert prune(R, 0.7).n is None and prune(R, 0.7).kept == prune(Q.iloc[:, :6], 0.7).kept
    for almost in (R.to_numpy(), R.reset_index(drop=True), R.iloc[::-1], R.reset_index(), np.tril(R)):
        with pytest.warns(UserWarning, match="matrix=True"):
            assert prune(almost, 0.7).n == 6


@pytest.mark.parametrize(
    ("X", "options", "message"),
    [
        (Q, {"threshold": 90}, "at most 1"),
        (Q, {"threshold": 0}, "above 0"),
        (Q, {"matrix": True}, "square"),
        (Q, {"target": "nothing"}, "not among the columns"),
        (Q, {"target": np.ones(21)}, "target is constant"),
        (Q, {"target": Q["Spice"].iloc[::-1]}, "same order"),
        (Q, {"weights": -np.ones(21)}, "negative"),
        (Q.iloc[:2], {}, "too few rows"),
        (Q.corr(), {"weights": np.ones(29)}, "weights need rows"),
        (Q.corr(), {"target": np.arange(29)}, "name of one of its variables"),
        ([[1, 2], [2, 1]], {"matrix": True}, "beyond 1"),
    ],
)
def test_bad_input(X, options, message):
    with pytest.raises(ValueError, match=message):
        prune(X, **{"threshold": 0.8} | options)


def test_a_wide_table_needs_no_square_matrix():
    rng = np.random.default_rng(0)
    X = np.repeat(rng.normal(size=(40, 6)), 1000, axis=1) + 0.05 * rng.normal(size=(40, 6000))
    tracemalloc.start()
    result = prune(X, 0.9)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (np.flatnonzero(result.mask) // 1000).tolist() == list(range(6)) and peak < 6000**2 * 8 / 4


@pytest.mark.parametrize("names", [list(WINE), list(range(31)), [("$a", j) for j in range(31)]])
def test_tables_and_plot(names):
    X = WINE.set_axis(pd.Index(names, tupleize_cols=False), axis=1)
    result = pickle.loads(pickle.dumps(prune(X, 0.8)))
    assert X[result.kept].equals(X.loc[:, result.mask]) and "represented_by" in result._repr_html_()
    report = summary(result)
    assert report.strongest_left < 0.8 <= report.weakest_dropped == report.groups["weakest"].min()
    assert report.groups["stands_for"].sum() == len(result.dropped)
    ax = plot(result)
    ax.figure.canvas.draw()
    bold = {label.get_text() for label in ax.get_yticklabels() if label.get_fontweight() == "bold"}
    assert bold == set(map(str, result.kept)) and "5 shown" in result.plot(most=5).get_title()


def test_fields_keep_their_places():
    result = prune(Q, 0.8)
    places = ["call", "threshold", "n", "constant", "dropped", "kept", "mask", "table", "n_spared", "spared"]
    for x in (result, pickle.loads(pickle.dumps(result))):
        assert x.keys() == places
        assert x[6] == result.kept
        assert x[9] == 0
