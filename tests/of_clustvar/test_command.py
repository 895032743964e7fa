"""The command ``clustvar``."""

import html
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from oracle import planted

from clustcore.base.advice import Advice, Argument, Caution, Wording
from clustcore.front.command import outputs
from clustcore.front.command.wording import shell_word, worded
from clustofvar import hclustvar, hclustvar2
from clustofvar.__main__ import _main as clustofvar_main
from clustvar import correlations, report, varclus
from clustvar.__main__ import _main
from clustvarlv import CLV
from clustvarlv.__main__ import _main as clustvarlv_main

RNG = np.random.default_rng(0)
X = pd.DataFrame(np.digitize(planted(RNG, 200, [4, 3, 3])[0], [-1, 0, 1]) + 1).add_prefix("q")
W = RNG.uniform(0.5, 2, 200).round(3)
RUNS = {
    "--drop w": lambda: hclustvar(X),
    "--weights w": lambda: hclustvar(X, weights=W),
    "--weights w --correlation polychoric": lambda: hclustvar2(correlations(X, "polychoric", weights=W)),
    "--drop w --method clv --groups local": lambda: CLV(X, method="local", graph=False),
    "--weights w --method varclus": lambda: varclus(X, weights=W),
    "--drop w --method varclus --correlation spearman -k 3": lambda: varclus(X.corr("spearman"), matrix=True),
}


@pytest.fixture
def survey(tmp_path):
    X.assign(w=W).to_csv(tmp_path / "survey.csv", index=False)
    return str(tmp_path / "survey.csv")


@pytest.mark.parametrize("options", RUNS)
def test_it_writes_what_the_library_gives(options, survey, tmp_path):
    assert _main([survey, *options.split(), "--out", str(tmp_path)]) == 0
    written = pd.read_csv(tmp_path / "memberships.csv", index_col=0)
    assert written.columns[-1] == "sign"
    np.testing.assert_allclose(written.iloc[:, :-1], RUNS[options]().to_frame(3))
    assert (tmp_path / "scores.csv").exists() == ("correlation" not in options)
    assert (tmp_path / ("heatmap.png" if "varclus" in options else "dendrogram.png")).exists()


@pytest.mark.parametrize("first", ["hclustvar", "clv", "varclus"])
def test_nothing_of_an_earlier_run_stays(first, survey, tmp_path, capsys):
    out = tmp_path / "out"
    second = "hclustvar" if first == "varclus" else "varclus"
    for options in ([first], [second, "--correlation", "pearson"]):
        assert _main([survey, "-k", "3", "--out", str(out), "--method", *options]) == 0
    assert "scores.csv is from an earlier run, and was removed" in capsys.readouterr().err
    figure = "heatmap.png" if second == "varclus" else "dendrogram.png"
    assert {path.name for path in out.iterdir()} == {"memberships.csv", "report.html", figure}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--weights weight", "--weights names 'weight'"),
        ("--method clv --weights w", "--weights needs --method hclustvar or varclus"),
        ("--no-scale", "--no-scale needs --method clv"),
        ("--factors q1 --correlation pearson", "qualitative: 'q1'. Leave them out with --drop"),
    ],
)
def test_a_mistake_is_one_line(options, message, survey, capsys):
    assert _main([survey, *options.split()]) == 1
    printed = capsys.readouterr()
    assert not printed.out and printed.err.count("\n") == 1 and message in printed.err


posix = pytest.mark.skipif(os.name != "posix", reason="needs links, pipes, signals or a POSIX shell")


def snapshot(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def home(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.chdir(tmp_path)
    return tmp_path


@posix
@pytest.mark.parametrize("main", [_main, clustofvar_main, clustvarlv_main])
@pytest.mark.parametrize("name", sorted(outputs.OUTPUTS.keys() - {"columns.csv"}))
def test_the_input_is_never_replaced(main, name, home, capsys):
    X.to_csv(name, index=False)
    Path("linked").mkdir()
    Path("linked", name).symlink_to(home / name)
    Path("soft.csv").symlink_to(name)
    Path("hard.csv").hardlink_to(name)
    Path("here").symlink_to(home)
    before = snapshot(home)
    spellings = [(file, ".") for file in (name, f"~/{name}", "soft.csv", "hard.csv")]
    for file, out in spellings + [(name, out) for out in ("~", "here", "linked", "absent/..")]:
        assert main([file, "-k", "3", "--out", out]) == 1
        assert "would replace the input" in capsys.readouterr().err
    assert snapshot(home) == before


def test_nothing_is_written_into_a_folder_of_parts(home, capsys):
    pytest.importorskip("pyarrow")
    Path("parts").mkdir()
    X.to_parquet("parts/0.parquet")
    Path("scores.csv").hardlink_to("parts/0.parquet")
    before = snapshot(home)
    for out in ("parts", "parts/results", "."):
        assert _main(["parts", "--out", out]) == 1 and "the input" in capsys.readouterr().err
    assert snapshot(home) == before


def test_a_file_that_no_run_wrote_is_not_removed(survey, home, capsys):
    for name in ("scores.csv", "heatmap.png"):
        Path(name).write_text("mine")
    assert _main([survey, "--correlation", "pearson", "--out", "."]) == 0
    assert Path("scores.csv").read_text() == Path("heatmap.png").read_text() == "mine"
    assert capsys.readouterr().err.count("left alone") == 2


@pytest.mark.parametrize("out", ["out", "new/deeper"])
@pytest.mark.parametrize("failure", [OSError("disk full"), KeyboardInterrupt()])
@pytest.mark.parametrize("after", [False, True])
def test_a_failure_at_any_rename_leaves_the_folder_as_it_was(out, failure, after, survey, home, monkeypatch):
    assert _main([survey, "-k", "2", "--out", "out"]) == 0
    written = dict.fromkeys(["memberships.csv", "scores.csv", "report.html", "heatmap.png"], b"new")
    monkeypatch.setattr(outputs, "_contents", lambda *arguments: written)
    before = snapshot(home)
    rename = os.replace
    for step in range(8 if out == "out" else 4):
        calls = iter(range(100))

        def failing(source, target, step=step, calls=calls):
            fails = next(calls) == step
            if after or not fails:
                rename(source, target)
            if fails:
                raise failure

        monkeypatch.setattr(os, "replace", failing)
        assert _main([survey, "-k", "3", "--out", out]) in (1, 130)
        assert snapshot(home) == before


@posix
def test_a_run_that_is_killed_while_drawing_leaves_nothing(survey, home, monkeypatch):
    monkeypatch.setattr(outputs, "report", lambda *arguments, **named: signal.raise_signal(signal.SIGTERM))
    assert _main([survey, "-k", "3", "--out", "out"]) == 130
    assert not Path("out").exists() and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


def test_the_home_folder_is_expanded(survey, home):
    assert _main(["~/survey.csv", "-k", "3", "--out=~/out"]) == 0
    report(hclustvar(X), "~/page.html")
    assert {path.name for path in home.iterdir()} == {"survey.csv", "out", "page.html"}


@posix
@pytest.mark.parametrize("file", ["-", "/dev/stdin"])
def test_standard_input_is_read(file, survey, capsys):
    assert _main([survey, "-k", "3"]) == 0
    command = [sys.executable, "-m", "clustofvar", file, "-k", "3"]
    done = subprocess.run(command, input=Path(survey).read_text(), capture_output=True, text=True, timeout=120)
    assert done.stdout == capsys.readouterr().out


@posix
def test_a_named_pipe_gets_the_whole_refusal(home, capsys):
    os.mkfifo("pipe")
    text = X.assign(one=1, none=np.nan).to_csv(index=False)
    threading.Thread(target=Path("pipe").write_text, args=[text], daemon=True).start()
    assert _main(["pipe"]) == 1
    assert capsys.readouterr().err.endswith("--drop none --drop one\n")


def test_the_source_of_standard_input_is_not_replaced(home, monkeypatch, capsys):
    X.to_csv("scores.csv", index=False)
    before = snapshot(home)
    with open("scores.csv") as stream:
        monkeypatch.setattr(sys, "stdin", stream)
        assert _main(["-", "--out", "."]) == 1
    assert "may be the input" in capsys.readouterr().err and snapshot(home) == before


@pytest.mark.parametrize("method", ["hclustvar", "clv", "varclus"])
def test_rows_of_two_levels_get_both_headings(method, home):
    pytest.importorskip("pyarrow")
    rows = pd.MultiIndex.from_product([["Albi", "Brest"], range(100)], names=["site", "visit"])
    X.set_axis(rows).to_parquet("visits.parquet")
    assert _main(["visits.parquet", "-k", "3", "--method", method, "--out", "out"]) == 0
    scores = pd.read_csv("out/scores.csv", index_col=["site", "visit"])
    assert scores.index.equals(rows) and scores.shape == (200, 3)


ROWS = np.arange(200)
UNUSABLE = {
    "price, net": [f"{row % 40}.50 €" for row in ROWS],
    "it's  a day": [f"2024-01-{row % 28 + 1:02}" for row in ROWS],
    "-one": 1,
    "--": "same",
    'the "empty" one': np.nan,
    "Drop it $HOME sep=": np.where(ROWS == 3, np.inf, ROWS % 7),
    "who": [f"person {chr(97 + row % 17)}{chr(97 + row % 10)}" for row in ROWS],
    "two\nlines": 0.5,
    "one value": np.where(ROWS == 5, 1.0, np.nan),
    "constant but for a word": ["unknown" if row == 9 else "4" for row in ROWS],
}


@pytest.mark.parametrize(
    ("options", "also", "allowed"),
    [
        ("", [], []),
        ("--method clv", [], []),
        ("--method clv --no-scale", ["soil"], ["-one", "two\nlines", "constant but for a word"]),
        ("--method varclus", ["flat if complete"], []),
        ("--correlation spearman", ["soil", "flat if complete"], []),
        ("--weights w", ["flat if weighted"], []),
    ],
)
def test_one_refusal_settles_every_column(options, also, allowed, home, capsys):
    usable = {
        "-rate": ["-n.d." if row == 7 else str(row % 9) for row in ROWS],
        "soil": np.where(ROWS % 3, "clay", "sand"),
        "flat if complete": ROWS == 7,
        "flat if weighted": np.where((ROWS == 0) | (ROWS == 1), 2, 1),
        "w": np.where(ROWS < 2, 0, W),
    }
    table = X.assign(**UNUSABLE, **usable)
    if "correlation" in options:
        table["flat if complete"] = 0
    table.to_csv("table.csv", index=False)
    arguments = ["table.csv", "-k", "3", *options.split()]
    if "no-scale" in options:
        also = [*also, "flat if complete"]
    assert _main(arguments) == 1
    error = capsys.readouterr().err.splitlines()[-1]
    dropped = {*UNUSABLE, *also} - set(allowed)
    assert all(repr(name) in error for name in dropped)
    remedy = shlex.split(error.rpartition(", add ")[2])
    assert remedy.count("--na-in") >= 1 and sum(word.startswith("--drop") for word in remedy) == len(dropped)
    assert _main([*arguments, *remedy]) == 0
    assert "-rate" in capsys.readouterr().out


@pytest.mark.skipif(os.name != "posix" or not shutil.which("bash"), reason="needs bash")
def test_a_shell_gives_back_every_name():
    names = [*UNUSABLE, "", "~", "a\\b", "é\u00a0!", "\x1b[2J", "`x`;*", "=ls"]
    line = "printf '%s\\0' " + " ".join(map(shell_word, names))
    assert subprocess.run(["bash", "-c", line], capture_output=True).stdout.decode().split("\0")[:-1] == names


def test_names_are_never_reworded():
    name = "Drop it: sep=1"
    words = (f"{name}. ", Wording("Pass", "Add"), " ", Argument("drop", [name]), " or ", Argument("row_names", "-a"))
    caution = Caution(Advice(words))
    assert str(caution) == f"{name}. Pass drop=[{name!r}] or row_names='-a'"
    assert worded(caution) == f"{name}. Add --drop {name!r} or --row-names=-a"
    assert worded(ValueError(name)) == name


ROW = np.arange(len(X))


@pytest.mark.parametrize(
    ("columns", "options", "expected"),
    [
        ({"q0": X["q0"].mask(ROW < 4, -99)}, "", "pass --na-values -99"),
        ({"answer": ["yes", "Yes", "no", "no"] * 50}, "", "spell them alike in the file"),
        ({"a": (ROW < 4) * 1, "b": (ROW > 195) * 1}, "--correlation polychoric", "--correlation spearman"),
        ({"q1": X["q1"].mask(ROW < 100), "q2": X["q2"].mask(ROW >= 100)}, "--method clv", "--method hclustvar"),
        ({"q0": X["q0"].mask(ROW < 4) * 1e6}, "--method clv --no-scale", "leave --no-scale out"),
    ],
)
def test_a_warning_is_printed_once_and_the_report_repeats_it(columns, options, expected, tmp_path, capsys):
    X.assign(**columns).to_csv(tmp_path / "survey.csv", index=False)
    assert _main([str(tmp_path / "survey.csv"), *options.split(), "-k", "3", "--out", str(tmp_path / "out")]) == 0
    printed = re.findall("warning: (.*)", capsys.readouterr().err)
    shown = re.findall("Caution:</strong> (.*?)</p>", (tmp_path / "out/report.html").read_text("utf-8"))
    assert [html.unescape(caution) for caution in shown] == printed
    assert sum(expected in warning for warning in printed) == 1
