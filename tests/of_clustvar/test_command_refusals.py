"""What the command says of a table that it cannot use, and of the files that it replaces."""

import numpy as np
import pandas as pd
import pytest

from clustvar.__main__ import _main

X = pd.DataFrame(np.random.default_rng(0).normal(size=(40, 4)).round(3), columns=list("abcd"))


@pytest.fixture
def command(tmp_path, capsys):
    """Run on a table. Gives the exit status, standard output and standard error."""

    def run(table, *options):
        table.to_csv(tmp_path / "table.csv", index=False)
        return _main([str(tmp_path / "table.csv"), *options]), *capsys.readouterr()

    return run


def test_it_says_when_it_replaces_a_file_that_no_run_wrote(command, tmp_path):
    (tmp_path / "scores.csv").write_text("pupil,score\nA,3\n")
    options = ("-k", "2", "--out", str(tmp_path))
    assert "scores.csv was replaced, though no earlier run" in command(X, *options)[2]
    assert "replaced" not in command(X, *options)[2]


@pytest.mark.parametrize("complete", [6, 30])
def test_incomplete_rows_are_named_as_the_cause_of_constants(command, complete):
    lost = X.index >= complete
    table = X.assign(a=X["a"].mask(lost), b=X["b"].where(lost, 1.0))
    status, _, error = command(table, "--method", "varclus")
    assert status == 1
    assert f"Only {complete} of 40 rows are complete" in error
    assert ("--drop b" in error) == (complete == 30)
    assert "--method hclustvar" in error
    assert command(table, "--method", "hclustvar", "-k", "2")[0] == 0


@pytest.mark.parametrize("tick", ["x", 1])
def test_a_blank_may_mean_no(command, tick):
    assert "tick box" in command(X.assign(box=[tick, None] * 20))[2]
    assert "tick box" not in command(X.assign(box=tick))[2]


def test_it_says_at_once_that_the_remedy_leaves_too_few(command):
    table = X.assign(c=1, d=2)
    assert "would remain: 2, and this method needs 3" in command(table)[2]
    assert "would remain" not in command(table, "--method", "clv")[2]
    assert command(table, "--method", "clv", "--drop", "c", "--drop", "d", "-k", "2")[0] == 0


def test_a_long_name_is_whole_for_a_script_and_short_on_a_terminal(command, monkeypatch):
    name = "How often " * 30 + "today?"
    table = X.rename(columns={"a": name})
    assert name in command(table, "-k", "2")[1]
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    assert max(map(len, command(table, "-k", "2")[1].splitlines())) <= 100


@pytest.mark.parametrize("name", ["Drop it", "sep=", "raise nmax"])
def test_a_name_that_looks_like_advice_is_shown_as_it_is(command, name):
    error = command(X.assign(**{name: ["007", "8"] * 20}), "-k", "2")[2]
    assert f"Column {name!r} has leading zeros" in error
    assert "pass --factors " in error


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("-k 9", "-k must be between"),
        ("--header 99", "--header is 99"),
        ("--sep ab", "--sep must be one character"),
        ("--decimal x", "--decimal must be one of"),
        ("--skip 0,1", "Each line in --skip must"),
        ("--drop z", "--drop names 'z'"),
        ("--row-names 9", "Each number in --row-names must"),
        ("--sheet 1", "no use for --sheet"),
        ("--method clv --nmax 0", "--nmax must"),
        ("--drop a --drop b", "The table has too few variables"),
    ],
)
def test_errors_name_options_and_not_arguments(command, options, words):
    assert words in command(X, *options.split())[2]
