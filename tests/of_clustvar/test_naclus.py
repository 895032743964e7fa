"""Hmisc's naclus, naplot and na_pattern, and R's spellings `I(x)`, `sim=` and `abbrev=`, against R's answers."""

import doctest
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import clustvar as cv
from clustvar import hmisc
from clustvar.hmisc._abbreviation import abbreviate

R = json.loads(Path(__file__).with_name("naclus_answers.json").read_text("utf-8"))
WINE = cv.data("wine").iloc[:, :7]
# Two factors; two columns that are always missing together; and a complete one.
GAPS = WINE.mask(np.arange(1, 22)[:, None] % [2, 3, 4, 6, 4, 7, 99] == 0)
DECATHLON = cv.data("decathlon")


def texts(artists):
    return [artist.get_text() for artist in artists]


@pytest.mark.parametrize(
    ("case", "table", "method"),
    [("complete", GAPS, "complete"), ("average", GAPS, "average"), ("whole", WINE, "complete")],
)
def test_naclus_and_na_pattern_are_rs_with_ties_and_factors(case, table, method):
    found = pickle.loads(pickle.dumps(hmisc.naclus(table, method)))
    ours = {name: found[name] for name in ("sim", "na_per_obs", "mean_na")}
    ours |= {name: found.hclust[name] for name in ("merge", "height", "order")}
    for name, values in ours.items():
        assert_allclose(np.ravel(values, order="F"), np.array(R[case][name], dtype=float), atol=1e-11, err_msg=name)
    assert list(hmisc.na_pattern(table).items()) == list(R[case]["patterns"].items())
    assert found.na_per_obs.index.equals(table.index)
    assert found.mean_na.index.equals(table.columns)
    assert found.cautions == []


@pytest.mark.parametrize("kind", [object, "string"])
def test_empty_text_is_missing_where_it_is_in_r(kind):
    table = pd.DataFrame(
        {
            "number": [1, np.nan, np.inf, np.nan],
            "text": pd.Series(["x", "", None, " "], dtype=kind),
            "factor": pd.Categorical(["", "u", None, "u"]),
            "date": pd.date_range("2020", periods=4),
        }
    )
    before = table.copy()
    assert hmisc.naclus(table).na_per_obs.tolist() == [0, 2, 2, 1]
    assert hmisc.na_pattern(table).to_dict() == {"0000": 1, "0110": 1, "1000": 2}
    pd.testing.assert_frame_equal(table, before)


def test_the_tree_of_missing_values_is_cut_drawn_and_printed():
    found = hmisc.naclus(GAPS)
    assert found.cut(similarity=0.2).tolist() == [1, 2, 1, 3, 1, 4, 5]
    assert found.plot().get_ylabel() == "Fraction Missing"
    assert "rows with a missing value: 15 of 21" in repr(found)


def test_each_chart_of_naplot_shows_rs_numbers():
    fractions = pd.Series(np.reshape(R["complete"]["sim"], (7, 7)).diagonal(), GAPS.columns)
    others = pd.Series(R["complete"]["mean_na"], GAPS.columns, dtype=float).dropna()
    counts = pd.Series(R["complete"]["na_per_obs"]).value_counts().sort_index().rename(str)
    found = hmisc.naclus(GAPS)
    for which, expected in {
        "na per var": fractions.sort_values(kind="stable"),
        "na per obs": counts,
        "mean na": others.sort_values(kind="stable"),
    }.items():
        ax = hmisc.naplot(found, which)
        assert texts(ax.get_yticklabels())[::-1] == expected.index.tolist()
        assert_allclose(ax.lines[-1].get_xdata()[::-1], expected)
    ax = hmisc.naplot(found, "na per var vs mean na")
    assert_allclose(ax.lines[0].get_xydata(), pd.concat([fractions, others], axis=1).dropna().drop_duplicates())
    assert len(ax.texts) == 5
    assert sum(text.endswith("and 1 more") for text in texts(ax.texts)) == 1


def test_naplot_says_when_nothing_is_missing():
    figure = hmisc.naplot(hmisc.naclus(WINE))
    assert [texts(ax.texts) for ax in figure.axes] == [[], ["21"], ["No value is missing"], ["No value is missing"]]


@pytest.mark.parametrize(("case", "options"), [("redun", {}), ("curved", {"nk": 4, "tlinear": False})])
def test_linear_is_rs_i(case, options):
    found = hmisc.redun(DECATHLON, r2=0.6, linear=["Long.jump", "Points", "Competition"], **options)
    assert found.Out == [DECATHLON.columns[number - 1] for number in R[case]["Out"]]
    assert found.vtype.tolist() == R[case]["vtype"]
    assert found.df.tolist() == R[case]["df"]
    assert_allclose(found.rsq1, R[case]["rsq1"], atol=1e-8)
    assert_allclose(found.rsquared, R[case]["rsquared"], atol=1e-8)


def test_linear_takes_one_name_even_if_it_is_a_number():
    table = DECATHLON.iloc[:, :3].set_axis([2, 1, 0], axis=1)
    assert hmisc.redun(table, linear=2).vtype.tolist() == ["l", "s", "s"]


def test_sim_is_short_for_similarity():
    short = hmisc.varclus(WINE, sim="hoef")
    assert short.similarity == "hoeffding"
    assert short.sim.equals(hmisc.varclus(WINE, "hoeffding").sim)
    assert type(hmisc.varclus(WINE).similarity) is str


@pytest.mark.parametrize("case", R["abbreviate"])
def test_abbreviations_are_rs(case):
    assert abbreviate(case["names"]) == case["short"]


def test_the_plot_abbreviates_and_its_legend_explains_what_changed():
    tree = hmisc.varclus(DECATHLON.iloc[:, :3])
    ax = tree.plot(abbrev=True)
    assert sorted(texts(ax.get_xticklabels())) == ["100m", "Lng.", "Sht."]
    assert ax.get_legend() is None
    assert texts(tree.plot(legend=True, maxlen=8).get_legend().get_texts()) == ["Lng.: Long.jum", "Sht.: Shot.put"]
    assert texts(tree.plot(legend=True, labels=["a", "b", "_weight"]).get_legend().get_texts()) == ["_wgh: _weight"]
    assert tree.plot(legend=True, labels=False).get_legend() is None


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hmisc.naclus(GAPS.iloc[:, :1]), "df has too few variables"),
        (lambda: hmisc.naclus(GAPS, "nearest"), "method"),
        (lambda: hmisc.na_pattern(GAPS.iloc[:0]), "x has too few rows"),
        (lambda: hmisc.naplot(GAPS), "obj must be the result of naclus"),
        (lambda: hmisc.naplot(hmisc.naclus(GAPS), "na per"), "which"),
        (lambda: hmisc.redun(DECATHLON, linear=["Points", "Pints"]), "linear has 'Pints'"),
        (lambda: hmisc.redun(DECATHLON, linear=True), "nk=0"),
        (lambda: hmisc.varclus(WINE, sim="kendall"), "sim must"),
        (lambda: hmisc.varclus(WINE, "spearman", sim="pearson"), "pass one of them"),
        (lambda: hmisc.varclus(WINE).plot(abbrev="no"), "abbrev must"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


@pytest.mark.parametrize("name", [name for name in hmisc.__all__ if name.islower()])
def test_an_example_runs_in_an_empty_namespace(name):
    example = doctest.DocTestParser().get_doctest(getattr(hmisc, name).__doc__, {}, name, None, None)
    outcome = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(example)
    assert outcome.attempted
    assert not outcome.failed
