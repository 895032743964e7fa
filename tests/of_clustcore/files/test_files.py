"""read_table and the two commands."""

import csv
import gzip
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from recorded import downloaded

from clustcore.files.data.download import cache_folder
from clustofvar import cutreevar, data, hclustvar, read_table
from clustofvar.__main__ import _main as clustofvar_main
from clustvarlv.__main__ import _main as clustvarlv_main

CLEAN = pd.DataFrame(
    {
        "Acidité": [2.107, -0.5, 3.25, np.nan, 1e-05],
        "weight": [1200, 980, 15000, 1100, 870],
        "soil type": ["clay", "sand, wet", "None", np.nan, "clay"],
        "organic": [True, False, True, False, True],
    },
    index=["Château A", "B", "C", "D", "E"],
)
TEXT = CLEAN.to_csv(lineterminator="\n")
R_TABLE = """"Acidité" "weight" "soil type" "organic"
"Château A" 2.107 1200 "clay" TRUE
"B" -0.5 980 "sand, wet" FALSE
"C" 3.25 15000 "None" TRUE
"D" NA 1100 NA FALSE
"E" 1e-05 870 "clay" TRUE
"""
SAVED = {
    "plain": TEXT.encode(),
    "write.csv": CLEAN.to_csv(quoting=csv.QUOTE_NONNUMERIC, na_rep="NA").encode(),
    "write.csv2": CLEAN.to_csv(sep=";", decimal=",", na_rep="NA").encode(),
    "write.table": R_TABLE.encode(),
    "quoted decimal commas": CLEAN.to_csv(decimal=",").encode(),
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "utf-16": CLEAN.to_csv(sep="\t").encode("utf-16"),
    "utf-16 without a mark": TEXT.encode("utf-16-be"),
    "old Mac lines": TEXT.replace("\n", "\r").encode(),
    "title": ("Tasting of 2024, spring\n\n" + TEXT).encode(),
    "padded title": ("Tasting,,,,\n,,,,\n" + TEXT + ",,,,\n\n").encode(),
    "padded cells": CLEAN.to_csv(sep=";").replace(";", " ; ").encode(),
    "trailing separators": TEXT.replace("\n", ",\n").encode(),
    "spellings of missing": TEXT.replace("D,,1100,,", "D,-,1100,#N/A,").encode(),
    "thousands": CLEAN.to_csv(sep=";", decimal=",").replace("15000", "15.000").replace("1200", "1 200").encode(),
    "separator hint": ("sep=|\n" + CLEAN.to_csv(sep="|")).encode(),
    "gzip": gzip.compress(TEXT.encode()),
}


@pytest.mark.parametrize("form", SAVED)
@pytest.mark.filterwarnings("ignore:.*skipped as a title")
def test_every_form_gives_the_clean_table(form, saved):
    pd.testing.assert_frame_equal(read_table(saved(SAVED[form])), CLEAN)


@pytest.mark.parametrize(("encoding", "name"), [("cp1252", "Acidité"), ("cp1251", "Кислотность вина после брожения")])
def test_a_code_page_is_guessed_aloud(encoding, name, saved):
    table = CLEAN.rename(columns={"Acidité": name}, index={"Château A": "A"})
    path = saved(table.to_csv().encode(encoding))
    with pytest.warns(UserWarning, match=f"read as {encoding}.*encoding="):
        pd.testing.assert_frame_equal(read_table(path), table)
    pd.testing.assert_frame_equal(read_table(path, encoding=encoding), table)


@pytest.mark.filterwarnings("ignore:.*skipped as a title")
def test_excel(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        CLEAN.to_excel(book, sheet_name="wines", startrow=2, startcol=1)
        CLEAN.iloc[:, :2].to_excel(book, sheet_name="other")
        book.sheets["wines"]["A1"] = "Tasting"
    pd.testing.assert_frame_equal(read_table(tmp_path / "book.xlsx", sheet="wines"), CLEAN)
    with pytest.raises(ValueError, match=r"'wines', 'other'.*sheet="):
        read_table(tmp_path / "book.xlsx")


# In R: d <- data.frame(x = c(1.5, NA, 3), n = c(1L, 2L, NA), f = factor(c("b", "a", NA), c("b", "a")),
# s = c("é", NA, "z"), day = as.Date("2024-01-02") + 0:2, row.names = c("u", "v", "w")); saveRDS(d, ...)
RDS = (
    "1f8b08000000000000038be06260606066606162626066053219584343dc742d8062c2200e10f38114d8ff600083fa0f20927d91030703"
    "0cf0820d6060600462a606b0103316311626309f85811348b3e5a496a5e61403590220155051c6241823114d3d6b724e62314c39dc90b4"
    "c4e492fc2220eb1f54066865034886e9f04a20c9f91f086026560165c13e71b8ec0c760f907680d21007826d64fa8f66098b4b62492ac4"
    "0a5417e525e6a6c25cc40ab3a502c6c88331d2608c6228833925b112875d5c298925897a69454093d16ce32cca2fd743b69119666c298c"
    "51066394835c0b00e4f7cb99d7010000"
)


def test_rds(saved):
    with pytest.warns(UserWarning, match="'day' holds dates"):
        table = read_table(saved(bytes.fromhex(RDS), "table.rds"))
    np.testing.assert_array_equal(table[["x", "n"]], [[1.5, 1], [np.nan, 2], [3, np.nan]])
    assert list(table.index) == ["u", "v", "w"] and table["f"].cat.codes.tolist() == [0, 1, -1]
    assert table["s"].dropna().tolist() == ["é", "z"] and table["day"].iloc[0] == pd.Timestamp("2024-01-02")


def test_rda_with_several_tables():
    expected = downloaded("gironde").housing
    pd.testing.assert_frame_equal(read_table(cache_folder() / "gironde.rda", name="housing"), expected)
    with pytest.raises(ValueError, match=r"'gironde\$housing'.*name="):
        read_table(cache_folder() / "gironde.rda")


@pytest.mark.parametrize(
    ("text", "message", "settings", "first"),
    [
        ("a;b\n1,234;2\n5,678;3\n", "'a' has '1,234'.*decimal=", {"decimal": ","}, 1.234),
        ("a;b\n1.234;2\n5.678;3\n", "'a' has '1.234'.*decimal=", {"decimal": ","}, 1234),
        ("1.5,2\n3,4\n", "header=False", {"header": False}, 1.5),
        ("1.5,2\n3,4\n", "header=1", {"header": 1}, 3),
        ("a,a\n1,2\n", "duplicate column names: 'a'", {"header": False, "factors": [1, 2]}, "a"),
    ],
)
def test_an_ambiguity_names_the_argument_that_settles_it(text, message, settings, first, saved):
    with pytest.raises(ValueError, match=message):
        read_table(saved(text))
    assert read_table(saved(text), **settings).iloc[0, 0] == first


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("a,b\n", "no rows"),
        ("a,b,c\n1,2,3\n4,5,6,7\n8,9,1\n", "Line 3 has 4 cells"),
        ("a,b,c\n1,2,3\n4,5\n8,9,1\n", "Line 3 has 2 cells"),
        ("a;b\n1,5;2\n2.5;3\n", "'a' mixes decimal marks"),
    ],
)
def test_a_broken_file_is_refused_by_line(text, message, saved):
    with pytest.raises(ValueError, match=f"table.csv: .*{message}"):
        read_table(saved(text))


@pytest.mark.parametrize(
    ("text", "message", "settings"),
    [
        ("a,b\n1,2\n3,oops\n4,5\n6,7\n", "'b' holds numbers as text.*'oops'", {"na_values": "oops"}),
        ("a,b\n1,2\n3,-999\n4,5\n", "'b' has -999", {"na_values": -999}),
        ("id,b\n1,2\n2,3\n3,5\n4,1\n", "row_names='id'", {"row_names": "id"}),
        ("a,b\n1,01/02/2024\n3,02/02/2024\n", "'b' holds dates", {"drop": "b"}),
    ],
)
def test_a_number_never_changes_meaning_silently(text, message, settings, saved):
    with pytest.warns(UserWarning, match=message):
        read_table(saved(text))
    assert all(dtype.kind in "if" for dtype in read_table(saved(text), **settings).dtypes)


@pytest.mark.parametrize("main", [clustofvar_main, clustvarlv_main])
def test_a_command_writes_names_as_text(main, saved, tmp_path, capsys):
    names = {"100m": "=1+1", "400m": r"$\frac{$", "Discus": "a\x1b[2Jb"}
    table = data("decathlon").iloc[:, :10].rename(columns=names, index={"CLAY": "@SUM(A1)"})
    assert main([str(saved(table.to_csv())), "--out", str(tmp_path / "out")]) == 0
    printed = capsys.readouterr().out
    assert "Suggested number of clusters: 3" in printed and "\x1b" not in printed
    memberships, scores = (
        pd.read_csv(tmp_path / "out" / f"{name}.csv", index_col=0) for name in ("memberships", "scores")
    )
    assert memberships.index[0] == "'=1+1" and scores.index[1] == "'@SUM(A1)" and scores.shape == (41, 3)
    assert memberships["cluster"].tolist() == cutreevar(hclustvar(table), 3).cluster.tolist()
    assert (tmp_path / "out" / "dendrogram.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("package", "arguments", "message"),
    [
        ("clustofvar", ["absent.csv"], "absent.csv"),
        ("clustofvar", ["table.csv", "-k", "two"], "-k"),
        ("clustofvar", ["table.csv"], "'b' holds numbers as text"),
        ("clustvarlv", ["table.csv", "--drop", "b", "-k", "9"], "between 1 and 3"),
    ],
)
def test_an_error_is_one_line(package, arguments, message, saved, tmp_path):
    saved("a,b,c,d\n1,2,3,1\n3,x,1,2\n4,5,9,2\n6,7,2,8\n")
    done = subprocess.run([sys.executable, "-m", package, *arguments], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode and not done.stdout and done.stderr.count("\n") == 1 and message in done.stderr
