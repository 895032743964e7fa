"""Cautions: silencing them by their cause, and the results that keep them."""

import pickle
import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from clustcore.base.advice import Argument, Cause, Caution
from clustcore.base.checks import collecting_cautions, warn
from clustcore.results.calls import noting_call
from clustcore.results.result import Result
from clustofvar import choose_k, cutreevar, hclustvar, kmeansvar, recod, splitmix
from clustvar import read_table, report
from clustvarlv import CLV

NOISE = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 4)), columns=list("abcd"))
# Every column follows DOUBTFUL, so the clusters give no cause for doubt.
X = NOISE + 3 * np.tile([[1], [0], [-1]], (10, 1))
DOUBTFUL = pd.DataFrame({"<b>": ["yes", "Yes", "no"] * 10})


@dataclass(frozen=True)
class Estimate(Result):
    value: int

    @property
    def double(self):
        return 2 * self.value

    def _own_cautions(self):
        return ["It is negative."] if self.value < 0 else []


@noting_call
def estimate(value):
    with collecting_cautions(Cause.CONSTANT):
        warn(Caution.of("Silenced.", cause=Cause.CONSTANT))
        warn("Heard.")
        warn("Heard.")
    return Estimate(value)


@pytest.fixture
def tree():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return hclustvar(X, DOUBTFUL)


def test_a_silenced_cause_is_neither_shown_nor_kept():
    with pytest.warns(UserWarning) as shown:
        result = estimate(-1)
    assert {str(warning.message) for warning in shown} == {"Heard."}
    assert result.cautions == ["Heard.", "It is negative."]


def test_cautions_are_not_a_numbered_field():
    assert Estimate(3).keys() == ["value", "double"]
    assert Estimate(3)[2] == 6
    assert Estimate(3).cautions == []


def test_a_tree_keeps_its_cautions_and_hands_them_to_its_partitions(tree):
    assert len(tree.cautions) == 1
    assert "differ only by case" in tree.cautions[0]
    assert cutreevar(tree, 2).cautions == cutreevar(obj=tree, k=2).cautions == tree.cautions
    assert pickle.loads(pickle.dumps(tree)).cautions == tree.cautions
    assert hclustvar(X).cautions == kmeansvar(X, init=2, seed=1).cautions == []


def test_printing_and_the_report_show_them_as_text(tree):
    assert f"Caution: {tree.cautions[0]}" in repr(tree)
    for page in (tree._repr_html_(), report(tree).html):
        assert "column &#x27;&lt;b&gt;&#x27; has levels that differ" in page


def test_an_error_of_reading_keeps_the_guesses_before_it(tmp_path):
    (tmp_path / "a.csv").write_text("A title\na,b\n1,2\n3,4\n5,6,7\n8,9\n")
    with pytest.raises(ValueError, match="Line 5") as caught:
        read_table(tmp_path / "a.csv")
    error = pickle.loads(pickle.dumps(caught.value))
    assert Argument("skip", [5]) in error.advice[0].words
    assert Argument("skip", 1) in error.cautions[0].advice[0].words
    assert error.__notes__ == [str(error.cautions[0])]


@pytest.mark.parametrize("kind", ["category", object])
def test_advice_for_many_columns_is_given_once(kind):
    with pytest.raises(ValueError) as caught:
        CLV(X.join(pd.DataFrame({name: ["u", "v"] * 15 for name in "xyz"}, dtype=kind)), method="local")
    assert str(caught.value).count("Convert it") == 1
    assert caught.value.columns == ["x", "y", "z"]


@pytest.mark.filterwarnings("ignore:.*differ only by case")
def test_a_split_keeps_its_caution_and_its_tree_has_it_once(tree):
    split = splitmix(X.join(DOUBTFUL))
    assert len(split.cautions) == 1
    assert "differ only by case" in split.cautions[0]
    assert hclustvar(split).cautions == kmeansvar(split, 2, seed=1).cautions == tree.cautions


@pytest.mark.parametrize(
    "make",
    [
        lambda: recod(X, DOUBTFUL),
        lambda: choose_k(CLV(np.repeat(NOISE.to_numpy(), 3, axis=1), method="directional", nmax=2, graph=False)),
    ],
)
def test_smaller_results_keep_their_cautions_too(make):
    with pytest.warns(UserWarning) as shown:
        result = make()
    assert result.cautions == [str(warning.message) for warning in shown]
