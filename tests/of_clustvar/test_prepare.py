"""`prepare`, and what the methods that take a table as it is say of a raw one."""

import pickle

import numpy as np
import pandas as pd
import pytest

import clustvar
from clustvar import correlations, cutreevar, hclustvar, kmeansvar, prepare, prune, splitmix

RNG = np.random.default_rng(0)
CODES = pd.DataFrame(np.digitize(RNG.normal(size=(120, 1)) + RNG.normal(size=(120, 3)), [-1.5, -0.5, 0.5, 1.5]) + 1)
CLEAN = CODES.add_prefix("q").assign(pay=RNG.integers(900, 5000, 120), cat=RNG.integers(0, 2, 120)).astype(float)
CLEAN = CLEAN.assign(region=pd.Categorical(RNG.choice(["East", "North", "West"], 120))).rename(index="r{}".format)
OFTEN = dict(enumerate(["Never", "Rarely", "Sometimes", "Often", "Always"], 1))
RAW = CLEAN.assign(
    **{name: CLEAN[name].map(OFTEN) for name in ("q0", "q1", "q2")},
    pay=CLEAN.pay.map("${:,.0f}".format),
    cat=CLEAN.cat.map({1: "Cat"}),
    region=CLEAN.region.astype(str),
    who=[f"person {i}" for i in range(120)],
)
RAW.attrs["labels"] = {"q0": "How often?", "who": "Name"}


def test_the_data_is_what_the_table_was_made_from():
    prepared = pickle.loads(pickle.dumps(prepare(RAW)))
    pd.testing.assert_frame_equal(prepared.data, CLEAN)
    assert prepared.data.attrs["labels"] == {"q0": "How often?"}
    assert prepared.columns["kind"].tolist() == [*["rating"] * 3, "number", "yes/no", "category", "left out"]
    assert prepared.cautions == []
    assert all(words in repr(prepared) for words in ("3 rating", "tick box", "identifier"))


def test_every_method_takes_the_data():
    data = prepare(RAW).data
    expected = hclustvar(splitmix(CLEAN))
    np.testing.assert_allclose(hclustvar(data).height, expected.height)
    pd.testing.assert_frame_equal(cutreevar(hclustvar(data), 2).predict(data), cutreevar(expected, 2).predict(CLEAN))
    assert kmeansvar(data, init=2, seed=1).cluster.equals(kmeansvar(splitmix(CLEAN), init=2, seed=1).cluster)
    assert prune(data, 0.4).kept == prune(CLEAN, 0.4).kept
    with pytest.warns(UserWarning, match="left out: 'region'"):
        np.testing.assert_allclose(correlations(data), CLEAN.corr(numeric_only=True))


@pytest.mark.parametrize("method", [hclustvar, correlations])
@pytest.mark.parametrize("column", [RAW.q0, RAW.pay, RAW.who, CLEAN.cat.replace(0, np.nan), CLEAN.region])
def test_errors_name_prepare(method, column):
    with pytest.raises(ValueError, match=r"clustvar\.prepare"):
        method(CLEAN[["q1", "q2"]].assign(raw=column))


@pytest.mark.parametrize("name", ["pay", "who", "cat"])
def test_the_warnings_of_prune_name_prepare(name):
    with pytest.warns(UserWarning) as caught:
        prune(CLEAN[["q1", "q2"]].assign(raw=RAW[name]), 0.9)
    assert "clustvar.prepare" in str(caught[0].message)


@pytest.mark.parametrize("code", [-9, 999])
def test_a_bare_code_stays_a_value_with_a_caution(code):
    pytest.importorskip("sklearn")
    from clustofvar.sklearn import ClustOfVar
    from clustvar.sklearn import Prune, VarClus

    table = CLEAN[["q0", "q1", "q2"]].copy()
    table.iloc[:9, 1] = code
    for call in (prepare, lambda X: prune(X, 0.9), Prune(0.9).fit, VarClus().fit, ClustOfVar(2).fit):
        with pytest.warns(UserWarning, match=f"{code} lies apart from the other values of 'q1'"):
            call(table)


@pytest.mark.parametrize("method", ["prune", "correlations", "cluster", "hclustvar", "varclus", "vif", "prepare"])
def test_the_whole_result_is_no_table(method):
    prepared = prepare(pd.DataFrame({"a": [1, 5, 2, 4], "b": [2, 1, 7, 3]}))
    with pytest.raises(TypeError, match=r"prepare\(...\).data"):
        getattr(clustvar, method)(prepared, *[0.8] * (method == "prune"))
