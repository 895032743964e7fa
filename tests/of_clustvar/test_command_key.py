"""``--key``, ``--adjust`` and ``--min-size``."""

import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from clustcore.front.command.key_file import read_key
from clustvar import cluster
from clustvar.__main__ import _main

RNG = np.random.default_rng(0)
VALUES = RNG.normal(size=(200, 2)).repeat(3, axis=1) + RNG.normal(size=(200, 6)) / 2
X = pd.DataFrame(VALUES * [-1, 1, 1, 1, -1, 1], columns=["=a", "b, c;", "é", "d", "e", "NA"])
X = X.assign(lone=RNG.normal(size=200)).round(4)


@pytest.fixture
def command(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(options, status=0, table=X):
        table.to_csv("t.csv", index=False)
        assert _main(["t.csv", "--method", "auto", *shlex.split(options)]) == status
        return capsys.readouterr()

    return run


def written(path):
    return pd.read_csv(path, index_col=0, keep_default_na=False)


@pytest.mark.parametrize(
    "saved", [{"sep": ";", "decimal": ",", "encoding": "utf-8-sig"}, {"sep": "\t", "encoding": "utf-16"}]
)
def test_memberships_saved_again_give_the_same_scores(command, saved):
    command("--out first")
    written("first/memberships.csv").to_csv("key.csv", **saved)
    assert not command("--key key.csv --out second").err
    pd.testing.assert_frame_equal(written("second/scores.csv"), written("first/scores.csv"))
    assert list(written("second/memberships.csv")) == list(written("first/memberships.csv"))


def test_names_reach_every_output_and_come_back(command):
    Path("key.csv").write_text('=a,=calm\n"b, c;",=calm\né,=calm\nd,NA\ne,NA\nNA,0\nlone,age\n', encoding="utf-8")
    expected = cluster(X, groups={"=calm": ["=a", "b, c;", "é"], "NA": ["d", "e"], "age": ["lone"]})
    for _ in range(2):  # The second run knows the files of the first.
        said = command("--key key.csv --out first")
        assert "Group 1 (=calm): 3 columns" in said.out and "Group 3 (age): 1 column." in said.out
        assert "replaced" not in said.err
    assert written("first/memberships.csv").iloc[:, -1].tolist() == ["'=calm"] * 3 + ["NA", "NA", "", "age"]
    np.testing.assert_allclose(written("first/scores.csv"), expected.scores, atol=1e-9)
    command("--key first/memberships.csv --out second")
    pd.testing.assert_frame_equal(written("second/scores.csv"), written("first/scores.csv"))
    before = Path("first/memberships.csv").read_bytes()
    assert "would replace the key" in command("--key first/memberships.csv --out first", 1).err
    assert Path("first/memberships.csv").read_bytes() == before


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("b;x\r\na;x\r\n;\r\nc;\r\n", {"x": ["b", "a"]}),
        ("Scale,Item\nx, a\ny,b\n", {"x": ["a"], "y": ["b"]}),
        ("question,group\na,2.0\nb,1\nabsent,0\ndropped,1\n", {"cluster1": ["b"], "cluster2": ["a"]}),
        ("variable,cluster\na,2\nb,x\nc,3\n", {"x": ["b"], "cluster2": ["a"], "cluster3": ["c"]}),
        ("variable,cluster,name\na,1,\nb,1,x\nc,2,x\n", {"x": ["a", "b", "c"]}),
        ("variable,cluster,name\na,1,x\nb,2,y\nc,y,x\n", {"x": ["a"], "y": ["b", "c"]}),
        ("variable,sign,name\na,-1,x\nb,0,x\nc,1,x\n", {"x": ["c", "a", "b"]}),
    ],
)
def test_ways_to_write_a_key(tmp_path, text, expected):
    (tmp_path / "key.csv").write_text(text)
    assert list(read_key(tmp_path / "key.csv", "abc", ["dropped"]).items()) == list(expected.items())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("d,x\n\ndd,x\n", "line 3: 'dd' is not among the columns"),
        ("dd,x\nd,x\n", "line 1: 'dd' is not among the columns"),
        ("d,x\ne,x\nd,y\n", "line 3: 'd' is also on line 1"),
        ("d,1.5\n", "line 1: '1.5' is no group"),
        ("d,x\ne,x,y\n", "line 2: there are over 2 cells"),
        ("variable,cluster,name\nd,1,x\ne,1,y\n", "line 3: 'e' has cluster 1 and the name 'y', but line 2 calls it"),
        ("variable,cluster,name\nd,0,x\n", "line 2: 'd' has cluster 0"),
        ("variable,sign,r2_own\nd,1,1\n", "line 1: no column has the groups"),
        ("d,0\n", "no column is in a group"),
        ("", "each line needs a column and its group"),
        ("PK\3\4\0\0", "Save the key as CSV"),
    ],
)
def test_a_faulty_key_is_refused_by_its_line(command, text, words):
    Path("key.csv").write_text(text)
    assert words in command("--key key.csv", 1).err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--key absent.csv", "--key absent.csv: No such file"),
        ("--key key.csv -k 2", "Leave out -k"),
        ("--key key.csv --method clv", "--key needs --method auto"),
        ("--min-size 1", "--min-size must be"),
        ("--adjust absent", "--adjust names 'absent'"),
        ("--adjust lone --drop lone", "Leave it out of --drop"),
        ("--adjust lone --correlation pearson", "--adjust needs rows"),
        ("--adjust lone --matrix --n 9", "--adjust needs rows"),
        ("--adjust lone --key key.csv", "--key has no usable column for 'x'"),
    ],
)
def test_refusals_speak_of_options(command, options, words):
    Path("key.csv").write_text("lone,x\n")
    assert words in command(options, 1).err


def test_a_key_serves_correlations_and_a_matrix(command):
    Path("key.csv").write_text("d,x\ne,x\n")
    assert "Group 1 (x): 2 columns" in command("--key key.csv --correlation spearman").out
    assert "Group 1 (x): 2 columns" in command("--key key.csv --matrix --n 200", table=X.corr().reset_index()).out


def test_adjust_and_min_size_are_those_of_the_library(command):
    table = X.add(np.arange(200) % 2 * 3.0, axis=0).round(4).assign(batch=["p", "q"] * 100, age=np.arange(200) % 47)
    command("--adjust batch age --out out", table=table)
    expected = cluster(table, adjust=["batch", "age"])
    assert expected.k == 2
    np.testing.assert_allclose(written("out/scores.csv"), expected.scores, atol=1e-9)
    command("--min-size 4 --out out")
    assert written("out/memberships.csv")["cluster"].tolist() == cluster(X, min_size=4).cluster.tolist()


def test_dates_in_a_text_file_can_be_adjusted_for(command):
    days = pd.date_range("2020-01-01", periods=200)
    command("--adjust day --out out", table=X.assign(day=days))
    np.testing.assert_allclose(written("out/scores.csv"), cluster(X.assign(day=days), adjust="day").scores, atol=1e-9)
