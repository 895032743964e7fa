"""``clustvar FILE --method auto``, and the advice that it shares with the other methods."""

import shlex

import numpy as np
import pandas as pd
import pytest

from clustvar import cluster, correlations
from clustvar.__main__ import _main

RNG = np.random.default_rng(0)
X = pd.DataFrame(RNG.normal(size=(200, 2)).repeat(3, axis=1) + RNG.normal(size=(200, 6)) / 2, columns=list("abcdef"))
X = X.assign(lone=RNG.normal(size=200)).round(4)
W = RNG.uniform(1, 2, 200).round(2)
FIRST_HALF = np.arange(200) < 100


@pytest.fixture
def command(tmp_path, capsys):
    def run(table, options, status=0):
        table.to_csv(tmp_path / "t.csv", index=False)
        assert _main([str(tmp_path / "t.csv"), *shlex.split(options)]) == status
        return capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("table", "options", "expected"),
    [
        (X.assign(w=W), "--weights w -k 1", lambda: cluster(X, 1, weights=W)),
        (X.assign(id=range(200)), "--correlation spearman", lambda: cluster(correlations(X, "spearman"))),
        (X.corr().reset_index(), "--matrix --n 200 --drop a", lambda: cluster(X.corr(), drop="a", n=200)),
    ],
)
def test_it_writes_what_the_library_gives(command, tmp_path, table, options, expected):
    command(table, f"--method auto {options} --out {shlex.quote(str(tmp_path))}")
    written = pd.read_csv(tmp_path / "memberships.csv", index_col=0)
    assert written.columns[-1] == "sign"
    pd.testing.assert_frame_equal(written, expected().to_frame(), check_names=False, check_dtype=False, check_like=True)


def test_no_column_stops_it(command):
    raw = X.assign(marks=["1,5", "2.5"] * 100, wave=1, day=["2020-01-01", "2020-03-04"] * 100, copy=W)
    raw = raw.rename(columns={"copy": "a"})
    raw.insert(0, "RespId", range(500, 700))
    said = command(raw, "--method auto")
    printed = " ".join(said.out.split())
    assert printed.startswith("2 groups among 8 columns")
    for words in ("RespId (row numbers)", "marks (mixed decimal", "wave (constant)", "day (dates)"):
        assert words in printed
    assert said.err.endswith("Columns with the same name were numbered: 'a'.\n") and said.err.count("\n") == 1


def test_a_column_of_lists_is_left_out(tmp_path, capsys):
    X.assign(tags=[[1, 2]] * 200).to_json(tmp_path / "t.json", orient="records")
    assert _main([str(tmp_path / "t.json"), "--method", "auto"]) == 0
    assert "tags (lists" in capsys.readouterr().out


def test_files_are_written_and_known_again_without_a_group(command, tmp_path):
    for _ in range(2):
        said = command(X[["a", "d", "lone"]], f"--method auto --out {shlex.quote(str(tmp_path / 'out'))}")
        assert said.out.startswith("No group")
        assert not said.err
    names = {path.name for path in (tmp_path / "out").iterdir()}
    assert names == {"memberships.csv", "scores.csv", "columns.csv", "report.html", "groups.png"}


@pytest.mark.parametrize("options", ["--n 50", "--method auto --n 50", "--method auto --matrix"])
def test_n_goes_with_a_matrix(command, options):
    assert "--n" in command(X, options, status=1).err


def test_rows_are_no_matrix(command):
    assert "leave --matrix out" in command(X, "--method auto --matrix --n 50", status=1).err


@pytest.mark.parametrize("method", ["auto", "hclustvar", "varclus"])
def test_weights_of_text_get_advice_for_the_command(command, method):
    said = command(X.assign(w=["x", "y"] * 100), f"--method {method} --weights w", status=1)
    assert "column 'w' has 'x'. Name another column" in said.err


def test_pairs_without_a_correlation_are_settled_at_once(command):
    table = X.assign(asked=FIRST_HALF * 1, yes=X["a"].where(FIRST_HALF), no=X["d"].where(~FIRST_HALF))
    options = "--method varclus --correlation pearson "
    remedy = command(table, options, status=1).err.partition("Leave them out with ")[2]
    assert remedy.split() == ["--drop", "yes", "--drop", "no"]
    command(table, options + remedy)
    assert "yes (too few rows" in command(table, "--method auto --correlation pearson").out


@pytest.mark.parametrize(("name", "warns"), [("RespId", True), ("CASEID", True), ("Paid", False), ("ACID", False)])
def test_a_first_column_named_as_an_identifier_is_doubted(command, name, warns):
    table = pd.concat([pd.Series(range(0, 600, 3), name=name), X], axis=1)
    assert ("looks like an identifier" in command(table, "").err) == warns


@pytest.mark.parametrize("options", ["", "--correlation pearson", "--correlation pearson --kinds a=number"])
def test_a_code_for_missing_is_told_once(command, options):
    table = X.rank().floordiv(41).add(1).astype(int)
    table.loc[:9, ["a", "b"]] = -9
    said = command(table, f"--method auto {options}")
    assert " ".join((said.out + said.err).split()).count("for missing") == 1


def test_kinds_settle_leading_zeros(command):
    table = X.assign(zip=["01234", "02000", "30500", "04100"] * 50)
    assert "leading zeros" in command(table, "--method auto").err
    assert "leading zeros" not in command(table, "--method auto --kinds zip=category").err


def test_other_methods_refuse_a_tools_text(command):
    table = X.assign(submitdate=["2020-01-01", "2020-03-04"] * 100, lastpage=[1, 2] * 100)
    assert "'submitdate' holds dates" in command(table, "--method hclustvar", status=1).err
