"""Files that could be taken for something else: the right table, and advice that works when it is followed."""

import csv
import shlex
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest

from clustofvar import hclustvar, read_table
from clustofvar.__main__ import _main as command

NUMBERS = "1,2,3\n2,1,5\n4,4,4\n" * 4


def heard(path, **settings):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return read_table(path, **settings), "\n".join(str(warning.message) for warning in caught)


@pytest.fixture
def text(tmp_path):
    def save(content):
        (tmp_path / "t.csv").write_text(content, encoding="utf-8")
        return tmp_path / "t.csv"

    return save


@pytest.fixture(params=["csv", "xlsx"])
def saved(request, text, tmp_path):
    def save(content):
        book = openpyxl.Workbook()
        for row in csv.reader(content.splitlines()):
            book.active.append([int(cell) if cell.isdigit() else cell or None for cell in row])
        book.save(tmp_path / "t.xlsx")
        return tmp_path / "t.xlsx"

    return text if request.param == "csv" else save


@pytest.mark.parametrize("suffix", ["dta", "sav", "xpt", "csv", "parquet"])
def test_single_precision(suffix, tmp_path):
    shares, path = np.random.default_rng(0).dirichlet([1] * 5, 300).astype("f4"), tmp_path / f"t.{suffix}"
    table = pd.DataFrame({"a": shares[:, 0], "b": shares[:, 1], "total": shares.sum(1)})
    table.loc[0, "a"] = np.float32(-99.9)
    {
        "dta": lambda: table.to_stata(path, write_index=False),
        "sav": lambda: pyreadstat.write_sav(table, str(path)),
        "xpt": lambda: pyreadstat.write_xport(table, str(path)),
        "csv": lambda: table.to_csv(path, index=False),
        "parquet": lambda: table.to_parquet(path),
    }[suffix]()
    read, said = heard(path)
    assert "drop='total'" in said
    assert read_table(path, drop="total", na_values=-99.9).isna().sum().tolist() == [1, 0]
    if suffix in ("dta", "parquet"):
        with pytest.raises(ValueError, match="'total'"):
            hclustvar(read)


def test_a_fine_measurement_is_not_rounding(text):
    assert len(read_table(text("t,a\n" + "".join(f"{1.7e9 + k / 4},{k % 3}\n" for k in range(50))))) == 50


def test_a_level_is_not_a_note(saved):
    content = "own,brand,km\n" + "yes,vw,10\nno,,\nyes,bmw,20\n" * 10 + "no,,\n" * 4
    assert len(read_table(saved(content))) == 34
    table, said = heard(path := saved(content + "unsure\nrefused,,\n"))
    assert len(table) == 34 and "2 lines" in said and "notes=False" in said
    assert read_table(path, notes=False)["own"].tolist()[-3:] == ["no", "unsure", "refused"]


@pytest.mark.parametrize("form", ["{}.37%", "{},50 €", "${}.10", "¥{}00", "CHF {}.50", "{} %"])
def test_amounts_are_not_row_names(form, text):
    table, said = heard(text("p;a\n" + "".join(f"{form.format(k)};{k % 3}\n" for k in range(1, 9))))
    assert list(table) == ["p", "a"] and "numbers as text" in said and "% or currency signs" in said


def test_a_typed_file_has_no_decimal_mark(tmp_path, capsys):
    pd.DataFrame({"a": ["1,5", "2,5", "3"], "b": [1, 2, 4]}).to_parquet(path := tmp_path / "t.parquet")
    assert command([str(path)]) == 1
    for said in (heard(path)[1], capsys.readouterr().err):
        assert "numbers as text" in said and "decimal" not in said


def test_a_title_of_several_cells(saved):
    table, said = heard(path := saved("Survey,wave 1,\n\na,b,c\n" + NUMBERS))
    assert list(table) == list("abc") and "skip=2" in said and read_table(path, skip=2).equals(table)
    path = saved("Survey,wave 1,May\na,b,c\n" + NUMBERS)
    assert "header=2" in heard(path)[1] and read_table(path, header=2).equals(table)


@pytest.mark.parametrize("factors", [(), "reg"])
def test_north_america(factors, saved):
    path = saved("reg,a\n" + "EU,1\nNA,2\nAPAC,NA\n,4\n" * 3)
    assert "literal='reg'" in heard(path, factors=factors)[1]
    table = read_table(path, factors=factors, literal="reg")
    assert table["reg"][1] == "NA" and table.isna().sum().tolist() == [3, 3]
    assert read_table(path, factors=factors, na_values={"reg": "NA"})["reg"].isna().sum() == 6
    assert read_table(saved("reg,a\n" + "YES,1\nNA,2\nNO,3\n" * 3))["reg"].isna().sum() == 3


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_merged_cells(suffix, tmp_path):
    index = pd.MultiIndex.from_product([["north", "south"], [1, 2, 3]], names=["site", "plot"])
    table = pd.DataFrame({"a": [3, 1, 4, 1, 5, 9]}, index)
    table.to_excel(path := tmp_path / f"t.{suffix}")
    read, said = heard(path)
    assert read.to_dict("list") == table.reset_index().to_dict("list") and "'A2', 'A5'" in said


def test_formulas_without_results(saved):
    path = saved("a,b,c\n1,2,=A2+B2\n2,5,=A3+B3\n")
    assert ("formulas in 'C2', 'C3'" in heard(path)[1]) == (path.suffix == ".xlsx")


@pytest.mark.parametrize("last", ["28,28,48", ",28,48", "28,2,48", ",,48"])
def test_a_last_row_of_sums(last, saved):
    path = saved(f"a,b,c\n{NUMBERS}{last}\n")
    assert "skip=[14]" in heard(path)[1] and len(read_table(path, skip=[14])) == 12


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize("levels", [["AB", "xy"], ["AB", "xy", "uv"], ["AB", [2020, 2021]]])
def test_a_header_of_several_levels(levels, named, suffix, tmp_path):
    columns, path = pd.MultiIndex.from_product([list(level) for level in levels]), tmp_path / f"t.{suffix}"
    table = pd.DataFrame(np.random.default_rng(0).random((6, len(columns))), columns=columns)
    if named:
        table.index = pd.Index(list("pqrstw"), name="wine")
    (table.to_csv if suffix == "csv" else table.to_excel)(path)
    read, said = heard(path)
    table.columns = [" - ".join(map(str, parts)) for parts in columns]
    pd.testing.assert_frame_equal(read, table)
    assert "joined" in said


def test_duplicate_names_keep_one_copy(saved):
    path = saved(",a,b,a,c\nP,1,2,3,4\nQ,2,1,5,7\n")
    with pytest.raises(ValueError, match=r"drop=\['c', 3\]"):
        read_table(path, drop="c")
    assert read_table(path, drop=["c", 3]).to_dict("list") == {"a": [1, 2], "b": [2, 1]}
    with pytest.raises(ValueError, match="no column left"):
        read_table(path, drop=["a", "b", "c"])


def test_decimal_commas_outweigh_an_ambiguous_point(text):
    table, said = heard(text("h;w;n\n" + "1,5;2,5;1.200\n2,5;3,5;950\n" * 9))
    assert table.iloc[0].tolist() == [1.5, 2.5, 1200] and "read as 1200" in said
    table, said = heard(text("h;n\n" + "1,5;7\n2;9\n" * 300 + "2,5;1.234\n"))
    assert table.iloc[-1].tolist() == [2.5, 1234] and "read as 1234" in said


def test_one_column_with_decimal_commas(text):
    path = text("x\n1,5\n2,25\n3,1\n")
    with pytest.raises(ValueError, match="sep=';'"):
        read_table(path)
    for settings in ({"sep": ";"}, {"decimal": ","}):
        assert read_table(path, **settings)["x"].tolist() == [1.5, 2.25, 3.1]


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        ("a,b,a,c\n" + "1,2,3,5\n2,1,5,5\n4,4,4,1\n" * 2, "--drop 3"),
        ("r,a,b\n" + "EU,1,2\nNA,2,5\nAS,4,1\n" * 3, "--literal r"),
        ("r,a,b\n" + "EU,1,2\nNA,2,5\nAS,4,1\n" * 3, "--na-in r NA"),
        ("r,a,b\n" + "x,1,2\ny,2,5\nx,4,1\n" * 3 + "z,,\n", "--notes False"),
    ],
)
def test_a_command_names_the_flag(content, advice, text, capsys):
    arguments = [str(text(content)), "-k", "2"]
    command(arguments)
    assert advice in capsys.readouterr().err
    assert command([*arguments, *shlex.split(advice)]) == 0 and "t.csv" not in capsys.readouterr().err


@pytest.mark.parametrize("last", ["", "1,2\n"])
def test_a_command_that_fails_prints_its_warnings_first(last, text, capsys):
    assert command([str(text("Survey,wave 1,\n\na,b,c\n" + NUMBERS + last)), "-k", "9"]) == 1
    warning, error = capsys.readouterr().err.splitlines()
    assert "warning: t.csv: Line 1 was skipped" in warning and "error:" in error


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        ("a;b;c;d;e;f\n1,5;2,5;1;4;2;5\n2.5;3.5;1;2;7;1\n3;4;1;9;3;2\n", "'b' mixes decimal marks"),
        (
            "".join(f'{{"a": [1], "b": [2], "c": 1, "d": {k}, "e": {k * k}, "f": {k % 2}}}\n' for k in range(4)),
            "hold lists",
        ),
    ],
)
def test_columns_that_stop_the_reader_join_the_one_refusal(content, fault, tmp_path, capsys):
    (tmp_path / "t.txt").write_text(content)
    path = str(tmp_path / "t.txt")
    assert command([path]) == 1
    said = capsys.readouterr().err
    assert fault in said and said.endswith("--drop a --drop b --drop c\n")
    assert command([path, "-k", "2", "--drop", "a", "--drop", "b", "--drop", "c"]) == 0


def test_the_command_takes_the_header_lines_that_it_suggests(saved, capsys):
    path = str(saved("a,a,b\nx,y,x\n" + NUMBERS))
    assert command([path, "-k", "2"]) == 0
    assert "--header 1,2 " in capsys.readouterr().err
    assert command([path, "-k", "2", "--header", "1,2"]) == 0
    assert "joined" not in capsys.readouterr().err
