"""What the commands print where, and what becomes of a run whose streams fail."""

import io
import os
import subprocess
import sys

import pandas as pd
import pytest

from clustofvar.__main__ import _main as clustofvar_main
from clustvar import data
from clustvar.__main__ import _main
from clustvarlv.__main__ import _main as clustvarlv_main

X = data("decathlon").iloc[:, :10]
METHODS = ["auto", "hclustvar", "clv", "varclus"]
FILES = {"memberships.csv", "scores.csv", "report.html"}


@pytest.fixture(autouse=True)
def events(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    X.to_csv("events.csv")


@pytest.mark.parametrize(
    ("main", "options"),
    [
        (clustofvar_main, ""),
        (clustvarlv_main, "--method local"),
        (_main, "--out out"),
        (_main, "--method clv"),
        (_main, "--method varclus"),
        (_main, "--correlation spearman"),
    ],
)
def test_standard_output_is_the_table(main, options, capsys):
    assert main(["events.csv", "-k", "3", *options.split()]) == 0
    printed = capsys.readouterr()
    assert sorted(pd.read_csv(io.StringIO(printed.out), sep=r"\s+").index) == sorted(X)
    assert "Based on 10 variables" in printed.err
    assert ("Wrote in out" in printed.err) == ("--out" in options)


@pytest.mark.parametrize("method", METHODS[1:])
def test_without_k_the_number_of_clusters_heads_the_table(method, capsys):
    assert _main(["events.csv", "--method", method]) == 0
    heading, table = capsys.readouterr().out.split("\n\n")
    assert "umber of clusters: " in heading
    assert len(table.splitlines()) == 11


def run_unread(arguments, streams, unbuffered=""):
    """Run the command with these streams on a pipe that nobody reads."""
    outlet, inlet = os.pipe()
    os.close(outlet)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | dict.fromkeys(streams, inlet)
    environment = os.environ | {"PYTHONUNBUFFERED": unbuffered}
    done = subprocess.run([sys.executable, "-m", "clustvar", *arguments], env=environment, timeout=120, **pipes)
    os.close(inlet)
    return done


@pytest.mark.parametrize(
    ("method", "streams", "unbuffered"),
    [
        ("hclustvar", ["stdout"], ""),
        ("varclus", ["stdout", "stderr"], "1"),
        ("auto", ["stdout"], ""),
        ("clv", ["stderr"], ""),
    ],
)
def test_the_files_are_written_though_the_reader_has_left(method, streams, unbuffered):
    done = run_unread(["events.csv", "--method", method, "--out", "out"], streams, unbuffered)
    assert done.returncode == 0
    assert set(os.listdir("out")) > FILES
    assert b"Error" not in (done.stderr or b"")


def test_help_needs_no_reader():
    done = run_unread(["--help"], ["stdout"])
    assert (done.returncode, done.stderr) == (0, b"")


def test_without_standard_error_the_table_stays_alone(monkeypatch, capsys):
    monkeypatch.setattr(sys, "stderr", None)
    assert _main(["events.csv", "-k", "3"]) == 0
    assert len(capsys.readouterr().out.splitlines()) == 11


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_is_an_error(monkeypatch, capsys):
    with open("/dev/full", "w") as full:
        monkeypatch.setattr(sys, "stdout", full)
        assert _main(["events.csv", "-k", "3"]) == 1
    assert "clustvar: error: " in capsys.readouterr().err


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
@pytest.mark.parametrize("method", METHODS)
def test_any_name_prints_on_any_stream(method, encoding, monkeypatch):
    table = X.add_prefix("ž体\x1b\x07\x9b\u202e").assign(noise=[0, 1] * 20 + [None])
    table.to_csv("odd.csv")
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr(sys, "stderr", stream)
    assert _main(["odd.csv", "--method", method, "--out", "体"]) == 0
    printed = stream.buffer.getvalue().decode(encoding)
    assert r"\u4f53\x1b\x07\x9b\u202e" in printed
    assert all(line.isprintable() for line in printed.split(os.linesep))
    assert set(pd.read_csv("体/memberships.csv")["variable"]) == set(table)
