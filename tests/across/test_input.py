"""What the functions accept, and how they refuse the rest."""

import pickle

import numpy as np
import pandas as pd
import pytest

from clustcore.base.advice import Argument, Cause, Caution, Refusal
from clustcore.results import tree as tree_module
from clustobs import CA, NbClust, agnes, daisy, dist, hclust, kmeans, princomp, twoway
from clustofvar import (
    PCAmix,
    choose_k,
    cutree,
    cutreevar,
    data,
    hclustvar,
    hclustvar2,
    kmeansvar,
    rand,
    scale,
    splitmix,
    stability,
    summary,
)
from clustvar import varclus
from clustvarlv import (
    CLV,
    CLV3W,
    LCLV,
    CLV3W_kmeans,
    CLV_kmeans,
    boot_clv,
    get_comp,
    get_partition,
    get_weight,
    lm_CLV,
    stand_quali,
)

WINE = data("wine")
Q, C = WINE.iloc[:, 2:10], WINE.iloc[:, :2]
TREE = hclustvar(Q, C)
XU = pd.DataFrame(np.random.default_rng(0).random((8, 2)), index=Q.columns)
CUBE = np.random.default_rng(0).normal(size=(6, 5, 3))


def clv(X=Q, **options):
    return CLV(X, **{"method": 1, "graph": False, **options})


SAME_DATA = {
    "arrays": lambda: (Q.to_numpy(), C.to_numpy()),
    "lists": lambda: (Q.to_numpy().tolist(), C.to_dict("list")),
    "nullable": lambda: (Q.astype("Float64"), C.astype("string")),
    "objects": lambda: (Q.astype(object), C.astype(object)),
    "number labels": lambda: (Q.set_axis(range(8), axis=1), C.set_axis([8.5, None], axis=1)),
    "tuple labels": lambda: (Q.set_axis(pd.MultiIndex.from_product([["a", "b"], range(4)]), axis=1), C),
    "repeated rows": lambda: (Q.set_axis(["a"] * 21), C.set_axis(["a"] * 21)),
    "unused and shared levels": lambda: (Q, C.apply(lambda c: pd.Categorical(c.cat.codes, range(9)))),
    "tiny": lambda: (Q * 1e-200, C),
    "huge": lambda: (Q * 1e200, C),
    "offset": lambda: ((Q * 1000).round() + 1e15, C),
}


@pytest.mark.parametrize("form", SAME_DATA)
def test_every_form_gives_the_same_result(form):
    blocks = SAME_DATA[form]()
    tree = hclustvar(*blocks)
    np.testing.assert_allclose(tree.height, TREE.height, atol=1e-12)
    P = cutreevar(tree, 3, matsim=True)
    np.testing.assert_allclose(P.predict(*blocks).abs(), cutreevar(TREE, 3).scores.abs(), atol=1e-11)
    assert sum(map(len, P.var.values())) == len(P.to_frame()) == len(P.rec.X.columns) == 10 and len(P.coef) == 3
    assert len(P.representatives()) == 3 and tree.plot() and kmeansvar(*blocks, init=P.cluster).k == 3
    result = clv(blocks[0])
    np.testing.assert_allclose(result.tabres, clv().tabres, atol=1e-10)
    assert summary(result, 3).number.sum() == 8 and result.predict(blocks[0], 3).shape == (21, 3)


def test_a_tall_table_whose_scale_changes_late():
    table = np.random.default_rng(0).normal(size=(5000, 4))
    table[:2000, 0], table[:2000, 1], table[:2000, 2] = 0.0, np.nan, table[:2000, 2] * 1e-200
    expected = hclustvar2(pd.DataFrame(table).fillna(np.nanmean(table[:, 1])).corr())
    np.testing.assert_allclose(hclustvar(table * [1, 1, 1e200, 1]).height, expected.height, atol=1e-12)


def test_series_empty_blocks_and_missing_values():
    assert hclustvar(Q["Nuance"], C).n_leaves == 3 and hclustvar(Q, C["Soil"]).n_leaves == 9
    for empty in (None, C.iloc[:, :0], pd.DataFrame(), np.empty((21, 0)), []):
        assert hclustvar(Q, empty).n_leaves == 8
    holes = Q.mask(Q > 3.5)
    flags = (Q.iloc[:, :2] > 3).add_prefix("high").astype("boolean").mask(np.eye(21, 2, dtype=bool))
    expected = hclustvar(holes.fillna(holes.mean()), flags.astype(object))
    np.testing.assert_allclose(hclustvar(holes.astype("Float64"), flags).height, expected.height)


@pytest.mark.parametrize("library", ["polars", "pyarrow"])
def test_polars_and_arrow_tables(library):
    module = pytest.importorskip(library)
    table = (module.from_pandas if library == "polars" else module.table)(WINE.iloc[:, :10].reset_index(drop=True))
    parts = splitmix(table)
    np.testing.assert_allclose(hclustvar(parts.X_quanti, parts.X_quali).height, TREE.height)
    numeric, factors = table.select(list(Q.columns)), table.select(list(C.columns))
    np.testing.assert_allclose(cutreevar(TREE, 3).predict(numeric, factors), cutreevar(TREE, 3).scores)
    np.testing.assert_allclose(clv(numeric).tabres, clv().tabres)
    assert lm_CLV(numeric, table["Nuance"], maxiter=2)[1].RMSE_cal[-1] > 0
    assert dist(numeric).size == daisy(table).size == len(stand_quali(factors)) == 21


RESULTS = {
    "hclustvar": lambda X: hclustvar(X),
    "hclustvar2": lambda X: hclustvar2(X.corr()),
    "cutreevar": lambda X: cutreevar(hclustvar(X), 3),
    "stability": lambda X: stability(hclustvar(X), 2, graph=False),
    "PCAmix": lambda X: PCAmix(X, graph=False),
    "choose_k": lambda X: choose_k(hclustvar(X)),
    "CLV": clv,
    "CLV_kmeans": lambda X: CLV_kmeans(X, method=2, clust=2, nstart=2, strategy="sparselv"),
    "LCLV": lambda X: LCLV(X, X, XU.to_numpy(), ccX=True),
    "boot_clv": lambda X: boot_clv(clv(X, nmax=3), B=2, graph=False),
    "lm_CLV": lambda X: lm_CLV(X, X.iloc[:, 0], maxiter=2),
    "CLV3W": lambda X: CLV3W(X.to_numpy().reshape(21, 4, 2), graph=False),
    "CLV3W_kmeans": lambda X: CLV3W_kmeans(X.to_numpy().reshape(21, 4, 2), 2),
    "dist": dist,
    "hclust": lambda X: hclust(dist(X)),
    "agnes": lambda X: agnes(X, stand=True),
    "kmeans": lambda X: kmeans(X, 2, keep_steps=True),
    "NbClust": lambda X: NbClust(X, method="average", index="ch"),
    "princomp": princomp,
    "CA": lambda X: CA(X, graph=False),
    "twoway": lambda X: twoway(X, axes=2),
}


@pytest.mark.parametrize("name", RESULTS)
def test_results_print_pickle_and_keep_apart_from_the_data(name):
    table = Q.rename(columns={"Nuance": "<script>$x$"})
    original = table.copy(deep=True)
    result = RESULTS[name](table)
    pd.testing.assert_frame_equal(table, original)
    text = repr(result)
    table.iloc[:] = 0.0
    assert repr(pickle.loads(pickle.dumps(result))) == text
    described = summary(result, 2) if name in ("CLV", "LCLV", "CLV3W") else summary(result)
    for shown in (result, described):
        assert "<script>" not in getattr(shown, "_repr_html_", str)()
    for field in result.keys():  # noqa: SIM118
        assert repr(result[field]) == repr(getattr(result, field))


REFUSALS = [
    (lambda: hclustvar(Q.assign(k=0.1)), "X_quanti has constant columns: 'k'"),
    (lambda: hclustvar(Q.assign(k=np.nan)), "X_quanti has columns with only missing values: 'k'"),
    (lambda: hclustvar(Q, C.assign(k="a")), "X_quali has constant columns: 'k'"),
    (lambda: hclustvar(Q, C.assign(k=None)), "X_quali has a column with only missing values: 'k'"),
    (lambda: hclustvar(Q.replace(3.0, np.inf)), "X_quanti has an infinite value in column '.*', row '"),
    (lambda: hclustvar(Q.assign(k="2,107")), "X_quanti has a text column: 'k' .*'2,107'.*decimal=','"),
    (lambda: hclustvar(WINE), "X_quanti has categorical columns: 'Label', 'Soil'.*X_quali"),
    (lambda: hclustvar(Q.assign(k=pd.Timestamp("2020-01-01"))), "X_quanti has a column of dates or times: 'k'"),
    (lambda: hclustvar(Q, C.assign(k=range(21))), "X_quali has a numeric column: 'k'"),
    (lambda: hclustvar(Q.iloc[:, [0, 0, 1]]), "X_quanti has duplicate column names: 'Odor"),
    (lambda: hclustvar(Q, C.rename(columns={"Soil": "Nuance"})), "duplicate names: 'Nuance'"),
    (lambda: hclustvar(Q, C.iloc[1:]), "rows of X_quali must match the rows of X_quanti.* 20 and 21"),
    (lambda: hclustvar(Q, C.iloc[::-1]), "rows of X_quali must match.*same order"),
    (lambda: hclustvar(Q.reset_index(drop=True), C.reset_index(drop=True).iloc[::-1]), "same order"),
    (lambda: hclustvar(Q.iloc[:2]), "X_quanti has too few rows"),
    (lambda: hclustvar(Q.iloc[:, :2]), "X_quanti has too few variables"),
    (lambda: hclustvar(), "pass X_quanti"),
    (lambda: hclustvar("wine.csv"), "read_table"),
    (lambda: hclustvar(Q, init=[1, 2, 4, 4, 4, 4, 4, 4]), "init .* skips 3"),
    (lambda: hclustvar2(Q), "x must be square"),
    (lambda: hclustvar2(Q.corr().to_numpy() + np.tri(8, k=-1) / 10), "x is not symmetric: 'V1', 'V2'"),
    (lambda: cutreevar(TREE, 11), "k must be between 1 and 10, not 11"),
    (lambda: cutreevar(TREE), "pass k"),
    (lambda: cutreevar(TREE, 2.5), "k must be a whole number"),
    (lambda: cutreevar(TREE, 2, matsim="FALSE"), "matsim must be True or False"),
    (lambda: cutree(TREE), "either k.* or h"),
    (lambda: cutreevar(TREE, 2).predict(Q), "X_quali is missing"),
    (lambda: cutreevar(TREE, 2).predict(Q.drop(columns="Nuance"), C), "X_quanti lacks .*'Nuance'"),
    (lambda: kmeansvar(Q, init=9), "init must be between 1 and 8"),
    (lambda: kmeansvar(Q, init=2, n_jobs=0), "n_jobs"),
    (lambda: rand([1, 2], [1, None]), "Q has a missing label"),
    (lambda: scale(Q.assign(k=1)), "constant columns.*'k'"),
    (lambda: CLV(Q), "pass method="),
    (lambda: clv(method=3), "method must be one of"),
    (lambda: clv(Q.assign(k=2)), "X has constant columns: 'k'"),
    (lambda: clv(Xr=Q, Xu=XU), "use LCLV"),
    (lambda: clv(Xr=Q.iloc[::-1]), "rows of Xr must match the rows of X"),
    (lambda: clv(Xu=XU.iloc[::-1]), "rows of Xu must match the columns of X"),
    (lambda: clv(Q.mask(Q > 3.5), Xr=Q), "X has a missing value in column.*external"),
    (lambda: clv(Q.mask(np.arange(21)[:, None] * np.ones(8) == 1)), "X has rows with only missing values: '1CHA'"),
    (lambda: clv(Q.assign(k=[1] + [None] * 20)), "fewer than two observed values: 'k'"),
    (lambda: get_partition(clv(nmax=3), 4), "K must be between 1 and 3.*raise nmax"),
    (lambda: get_comp(clv()), "pass K"),
    (lambda: get_weight(clv(), 2), "without Xr or Xu"),
    (lambda: CLV_kmeans(Q, method=1), "pass clust"),
    (lambda: CLV_kmeans(Q, Xr=Q, method=1, clust=2, strategy="kplusone"), "cannot be combined"),
    (lambda: lm_CLV(Q, WINE["Soil"]), "two classes, but it has 4"),
    (lambda: lm_CLV(Q, WINE["Spice"], validation=True), "needs id_test"),
    (lambda: lm_CLV(Q, WINE["Spice"].iloc[::-1]), "values of y must match"),
    (lambda: CLV3W(Q), "two column levels"),
    (lambda: CLV3W(np.where(CUBE > 2, np.nan, CUBE)), r"missing value in column \(\d, \d\)"),
    (lambda: CLV3W(CUBE, gmax=2, graph=False)[3], "raise gmax"),
    (lambda: dist([[1, np.nan], [np.nan, 2]]), "Rows 0, 1 of x have no column"),
    (lambda: hclust(Q), "d must be the result of dist"),
    (lambda: hclust([1, -2, 3]), "negative"),
    (lambda: agnes(Q, method="flexible"), "needs par_method"),
    (lambda: kmeans(Q.mask(Q > 3.5), 2), "x has a missing value in column"),
    (lambda: kmeans([[1], [1], [2]], 3), "only 2 distinct rows"),
    (lambda: NbClust(Q, method="average", index="elbow"), "index must be .*'silhouette'.*'sdbw'"),
    (lambda: CA(Q - 2), "X has a negative value in column '.*', row '"),
    (lambda: CA(Q.assign(k=0)), "X has empty columns.*'k'"),
    (lambda: CA(Q.mul(Q.index != "1FON", axis=0)), "X has empty rows.*'1FON'"),
    (lambda: twoway(Q, doubling=(2, 5)), r"outside doubling=\(2, 5\) in column '.*', row '"),
    (lambda: twoway(Q.mask(Q > 3.5)), "X has a missing value in column"),
]


@pytest.mark.parametrize(("call", "message"), REFUSALS, ids=[message[:40] for _, message in REFUSALS])
def test_bad_input_is_named(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([f"{i % 7},5" for i in range(20)] + ["n.d."], "numbers as text"),
        ([f"wine {chr(97 + i)}" for i in range(21)], "identifier"),
        ([f"2024-01-{i % 3 + 1:02}" for i in range(21)], "dates"),
        (["red", "Red ", "white"] * 7, "differ only by case or spaces"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*dissimilarity of zero")
def test_a_column_that_is_not_really_qualitative_is_named(values, message):
    for call in (splitmix, stand_quali, lambda factors: hclustvar(Q, factors)):
        with pytest.warns(UserWarning, match=f"'odd'.*{message}") as caught:
            call(C.assign(odd=values))
        assert caught[0].filename == __file__


def test_sizes_beyond_the_limits_are_refused(monkeypatch):
    table = pd.DataFrame(np.random.default_rng(0).random((100_000, 2)))
    with pytest.raises(ValueError, match=r"100,000 levels: 'id'.*74.5 GiB.*kmeansvar"):
        hclustvar(table, {"id": [f"row{i}" for i in range(100_000)]})
    with pytest.raises(ValueError, match=r"37.3 GiB.*kmeans"):
        dist(table)
    monkeypatch.setattr(tree_module, "MAX_LEAVES", 7)
    for call in (hclustvar, clv):
        with pytest.raises(ValueError, match=r"8 variables.*kmeansvar.*hclustvar\(init="):
            call(Q)


def test_one_error_lists_every_unusable_column():
    constants = {f"k{j}": 1.0 for j in range(7)}
    quanti = Q.assign(**constants, empty=np.nan, up=np.inf, down=-np.inf, text="x", day=pd.Timestamp("2020-01-01"))
    quali = C.assign(same="a", none=None, count=range(21))
    with pytest.raises(Refusal) as caught:
        hclustvar(quanti, quali)
    error = pickle.loads(pickle.dumps(caught.value))
    assert isinstance(error, ValueError) and str(error) == str(caught.value)
    assert {column: advice.cause for advice in error.advice for column in advice.columns} == {
        **dict.fromkeys([*constants, "same"], Cause.CONSTANT),
        **dict.fromkeys(["empty", "none"], Cause.EMPTY),
        **dict.fromkeys(["up", "down"], Cause.INFINITE),
        "text": Cause.QUALITATIVE,
        "day": Cause.DATES,
        "count": Cause.NUMERIC,
    }
    assert all(repr(column) in str(error) for column in error.columns)
    hclustvar(*(block.drop(columns=error.columns, errors="ignore") for block in (quanti, quali)))


@pytest.mark.parametrize(
    "counts",
    [[1] * 70 + [2] * 15, [1] * 84 + [16], [2] * 50, [1] * 35 + [65]],
    ids=["85", "85 uneven", "pairs", "notes"],
)
def test_levels_that_mostly_tell_rows_apart_are_pointed_out(counts):
    column = np.repeat([f"name{j}" for j in range(len(counts))], counts)
    with pytest.warns(Caution, match="looks like an identifier") as caught:
        splitmix(pd.DataFrame({"who": column}))
    (advice,) = pickle.loads(pickle.dumps(caught[0].message)).advice
    assert (advice.columns, advice.cause, advice.remedy) == (("who",), Cause.IDENTIFIER, (Argument("drop", ["who"]),))
    splitmix(pd.DataFrame({"region": [f"name{j % 25}" for j in range(100)]}))


def test_scale_names_text_and_constants_together():
    with pytest.raises(Refusal) as caught:
        scale(Q.assign(text="x", one=1))
    assert caught.value.columns == ["text", "one"]


@pytest.mark.parametrize(("call", "table"), [(lambda X: CLV(X, method=1), Q), (varclus, WINE), (stand_quali, C)])
def test_the_other_methods_list_every_unusable_column_too(call, table):
    with pytest.raises(Refusal) as caught:
        call(table.assign(day=pd.Timestamp("2020-01-01"), same=True, empty=np.nan))
    assert set(caught.value.columns) == {"day", "same", "empty"}
