"""``--kinds`` and ``--transpose``, and what the files of ``--out`` say of the reading."""

import pickle
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from clustcore.base.advice import Advice, Argument
from clustcore.front.command.kinds import kinds_of
from clustcore.front.command.options import Parser
from clustcore.front.command.wording import worded
from clustcore.results.result import cautions_worded_by
from clustvar import cluster, hclustvar
from clustvar.__main__ import _main

RNG = np.random.default_rng(0)
LATENT = RNG.normal(size=(120, 2)).repeat(3, axis=1) + RNG.normal(size=(120, 6)) / 2
X = pd.DataFrame(np.digitize(LATENT, [-1, 0, 1]) + 1, columns=list("abcdef"))
WORDS = X.assign(a=X["a"].map({1: "<5", 2: "x = 1", 3: "much", 4: "all"}))
GENES = pd.DataFrame(LATENT.round(3).T, index=pd.Index([f"G{i}" for i in range(6)], name="gene")).add_prefix("s")
METHODS = ["auto", "auto --correlation spearman", "hclustvar", "clv", "varclus"]


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(table, options, status=0):
        Path("t.csv").write_text(table if isinstance(table, str) else table.to_csv(index=False), "utf-8")
        assert _main(["t.csv", *shlex.split(options)]) == status
        return capsys.readouterr()

    return run


def table_lines(printed):
    return [line for line in printed.out.splitlines() if line and not line.startswith(("Read as", "Left out"))]


@pytest.mark.parametrize("method", METHODS)
def test_listed_levels_give_what_their_numbers_give(command, method):
    options = f"--method {method} -k 2 "
    worded_run = command(WORDS.assign(zip=X["b"]), options + r"--kinds 'a=\<5<x = 1<much<all' zip=drop")
    assert table_lines(worded_run) == table_lines(command(X, options))
    assert "zip" in worded_run.out + worded_run.err


@pytest.mark.parametrize("method", ["auto", "hclustvar"])
def test_numbers_can_be_declared_categories(command, method):
    command(X, f"--method {method} -k 2 --kinds a=category --out out")
    assert pd.read_csv("out/memberships.csv", index_col=0)["sign"].sort_index().abs().tolist() == [0, 1, 1, 1, 1, 1]


def test_advice_on_kinds_can_be_pasted_before_the_file():
    kinds = {"-a=b": ["<1", "2 = two", "it's"], "-a": "category", "--": "drop", "two words": "yes/no"}
    words = shlex.split(worded(Advice.of(Argument("kinds", kinds))))
    options = Parser("clustvar", "").options([*words, "z=number", "year=2020.csv", "-k3"])
    assert (options.file, options.k) == ("year=2020.csv", 3)
    assert kinds_of(options.kinds, [*kinds, "z"]) == kinds | {"z": "number"}


def test_mistakes_in_kinds_are_named(command, capsys):
    assert "'z=drop', which names none of the columns" in command(X, "--kinds z=drop", 1).err
    assert "--kinds needs rows" in command(X.corr(), "--matrix --kinds a=drop", 1).err
    with pytest.raises(SystemExit):
        command(X, "--kinds a=word")
    assert "give NAME=KIND" in capsys.readouterr().err


@pytest.mark.parametrize("method", METHODS)
def test_a_transposed_file_gives_what_its_columns_give(command, method):
    options = f"--method {method} -k 2 "
    annotated = GENES.assign(description=list("uuvvww"), Length=range(900, 906), chr=[1, 2, 3, 4, 5, "X"])
    turned = command(annotated.reset_index(), options + "--transpose")
    assert turned.out == command(GENES.T, options).out
    assert "'description', 'Length', 'chr' seemed to describe the variables" in turned.err


@pytest.mark.parametrize(("names", "last"), [([7, 9, 20, 31, 40, 55], "55"), (list("pqrstp"), "p.1")])
def test_names_of_rows_may_be_numbers_or_repeat(command, names, last):
    command(GENES.set_axis(pd.Index(names, name="GeneID")).reset_index(), "--transpose -k 2 --out out")
    assert pd.read_csv("out/memberships.csv", dtype=str)["variable"].tolist() == [*map(str, names[:5]), last]
    assert pd.read_csv("out/scores.csv", index_col=0).index.tolist() == list(GENES)


def test_drop_takes_rows_and_columns_of_a_transposed_file(command):
    table = GENES.T.assign(flat=1.0).T.rename_axis("gene").reset_index()
    assert command(table, "--transpose", 1).err.endswith("--drop flat\n")
    turned = command(table, "--transpose -k 2 --drop flat --drop s0")
    assert turned.out == command(GENES.T.iloc[1:], "-k 2").out
    assert "neither a row nor a column" in command(table, "--transpose --drop z", 1).err


def test_a_word_among_a_transposed_rows_numbers_is_doubted(command):
    table = GENES.astype(object).reset_index()
    table.loc[2, "s4"] = "Filtered"
    assert "'G2' holds numbers as text" in command(table, "--transpose", 1).err
    command(table, "--transpose --na-values Filtered")
    assert "2 groups among 6" in command(table, "--transpose --method auto").out


@pytest.mark.parametrize("count", [3, 4])
def test_a_few_columns_with_an_unclear_mark_are_left_out_and_more_refused(command, count):
    table = X.assign(**{f"m{j}": [f"{1 + row % 7},{100 + row + j}" for row in range(120)] for j in range(count)})
    said = command(table.to_csv(index=False, sep="\t"), "--method auto", status=int(count > 3))
    assert "--decimal" in (said.err if count > 3 else said.out.partition("Left out")[2])


def test_transposed_text_stays_among_the_samples(command):
    calls = pd.DataFrame(np.array(["AA", "AB", "BB"])[np.digitize(GENES, [-0.5, 0.5])], GENES.index, GENES.columns)
    turned = command(calls.assign(note=list("uuvvww")).reset_index(), "--transpose -k 2")
    assert turned.out == command(calls.T, "-k 2").out


@pytest.mark.parametrize("method", ["auto", "hclustvar", "clv", "varclus"])
def test_a_blank_row_does_not_shift_the_numbers_of_the_scores(command, method):
    lines = X.to_csv(index=False).splitlines()
    command("\n".join(lines), f"--method {method} -k 2 --out whole")
    command("\n".join([*lines[:4], ",,,,,", *lines[4:]]), f"--method {method} -k 2 --out gap")
    whole = pd.read_csv("whole/scores.csv", index_col=0)
    expected = whole.set_axis(whole.index + (np.arange(120) >= 3))
    pd.testing.assert_frame_equal(pd.read_csv("gap/scores.csv", index_col=0), expected)


@pytest.mark.parametrize("more", ["", "--correlation pearson"])
def test_labels_and_readings_are_written_as_text(command, more):
    table = X.assign(gone=1, soil=["=clay", "sand", "silt"] * 40)
    table.to_stata("t.dta", write_index=False, variable_labels={"a": "=SUM(A1) of what?"})
    pytest.importorskip("pyreadstat")
    assert _main(["t.dta", "--method", "auto", "--drop", "gone", "--out", "out", *more.split()]) == 0
    members = pd.read_csv("out/memberships.csv", index_col=0)
    assert list(members)[-2:] == ["sign", "label"]
    assert members["label"].dropna().to_dict() == {"a": "'=SUM(A1) of what?"}
    columns = pd.read_csv("out/columns.csv", index_col=0)
    assert sorted(columns.index) == sorted(table)
    assert columns.loc["gone", ["kind", "reason"]].tolist() == ["left out", "dropped on request"]
    assert columns.loc["soil", ["kind", "levels"]].tolist() == [
        "left out" if more else "category",
        "'=clay; sand; silt",
    ]


@pytest.mark.parametrize("method", ["auto", "hclustvar"])
def test_a_columns_file_of_the_users_is_kept(command, method):
    X.to_csv("columns.csv", index=False)
    said = command(X, f"--method {method} --out .")
    assert ("columns.csv was not written" in said.err) == (method == "auto")
    assert _main(["columns.csv", "--method", method, "--out", "."]) == 0
    pd.testing.assert_frame_equal(pd.read_csv("columns.csv"), X)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("method", [cluster, hclustvar])
def test_cautions_are_worded_for_their_reader(method):
    result = method(X.assign(a=X["a"].mask(X.index < 9, -99), b=X["b"].mask(X.index < 60)))
    in_python = result.cautions
    with cautions_worded_by(worded):
        assert " --" in " ".join(result.cautions)
    assert " --" not in " ".join(in_python)
    assert pickle.loads(pickle.dumps(result)).cautions == in_python


def test_a_pickle_holds_cautions_as_sentences():
    with pytest.warns(UserWarning, match="Yes"):
        tree = hclustvar(X.mask(X == 1), pd.DataFrame({"said": ["yes", "Yes", "no"] * 40}))
    assert len(tree.cautions) > 1
    assert b"clustcore.base.advice" not in pickle.dumps(tree)


@pytest.mark.parametrize("method", ["auto", "hclustvar"])
def test_kinds_settle_a_column_that_the_reader_refuses(command, method):
    table = X.assign(mixed=np.resize(["1,5", "2.5", "3,1"], len(X)))
    options = f"--method {method} -k 2 --out out "
    for kind, is_used in [("drop", False), ("category", True), ("'1,5<2.5<3,1'", True)]:
        printed = command(table, f"{options} --kinds mixed={kind}")
        assert ("mixed" in pd.read_csv("out/memberships.csv")["variable"].tolist()) == is_used
        assert "decimal marks" not in printed.out + printed.err


def test_a_refusal_names_the_kinds_that_keep_amounts_and_tick_boxes(command):
    table = X.assign(pay=[f"${100 * a + b}" for a, b in zip(X["a"], X["b"])], tick=np.where(X["d"] > 2, "x", ""))
    error = command(table, "-k 2", status=1).err
    assert "--kinds NAME=number" in error and "--kinds NAME=yes/no" in error
    assert "tick" in command(table, "-k 2 --kinds pay=number tick=yes/no").out
