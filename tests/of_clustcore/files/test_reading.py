"""read_table on files as they are really saved: no value changes and no row goes without a word."""

import bz2
import csv
import gzip
import io
import lzma
import re
import shlex
import sys
import warnings
import zipfile
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from clustofvar import read_table
from clustofvar.__main__ import _main as command

FILES = Path(__file__).parents[2] / "files"


def zipped(content, names=("table.csv",)):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, content)
    return buffer.getvalue()


PACK = {"gzip": gzip.compress, "bzip2": bz2.compress, "xz": lzma.compress, "zip": zipped}


@pytest.fixture(params=["small", "large"])
def size(request, monkeypatch):
    """Large files take a short cut, which must give the same."""
    if request.param == "large":
        monkeypatch.setattr("clustcore.files.table_from_records.SMALL", 0)
    return request.param


def heard(path, **settings):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return read_table(path, **settings), "\n".join(str(warning.message) for warning in caught)


def random_table(rng):
    n, words = rng.integers(6, 40), ["clay", "wet, sandy", 'a "b" c', "x;y", "Évry", "two\nlines", '5" pipe', "a|b"]
    kinds = [
        lambda: rng.normal(size=n) * 10.0 ** rng.integers(-12, 9),
        lambda: rng.normal(size=n).round(2),
        lambda: rng.integers(-50, 5000, n),
        lambda: rng.integers(2**53, 2**62, n),
        lambda: rng.random(n) < 0.5,
        lambda: pd.Series(rng.choice(words, n).tolist()).mask(np.arange(n) % 5 == 4),
        lambda: np.where(np.arange(n) % 3 == 1, np.nan, rng.random(n)),
    ]
    chosen = [0, 2, *rng.integers(len(kinds), size=rng.integers(1, 6))]
    table = pd.DataFrame({f"{rng.choice(['v', 'é ', 'a, b'])}{j}": kinds[kind]() for j, kind in enumerate(chosen)})
    return table.rename(index="wine {}".format) if rng.random() < 0.5 else table


@pytest.mark.parametrize("seed", range(100))
def test_any_table_in_any_text_form_reads_back_equal(seed, saved):
    rng = np.random.default_rng(seed)

    def one(*choices):
        return choices[rng.integers(len(choices))]

    table = random_table(rng)
    text = table.to_csv(
        sep=one(",", ";", "\t", "|"),
        decimal=one(".", ","),
        na_rep=one("", "NA", "#N/A", "null"),
        quoting=one(csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC),
        lineterminator=one("\n", "\r\n"),
        index=not isinstance(table.index, pd.RangeIndex),
    )
    title = one("", "A title\n\n")
    content = (title + text).encode(one("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"))
    path = saved(one(bytes, *PACK.values())(content))
    with pytest.warns(UserWarning, match="title") if title else nullcontext():
        pd.testing.assert_frame_equal(read_table(path), table, check_exact=True)


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.filterwarnings("ignore:.*skipped as a title")
def test_the_short_cut_for_large_files_changes_nothing(seed, saved, monkeypatch):
    rng = np.random.default_rng(seed)
    table = random_table(rng).map(lambda cell: re.sub(r"\W", " ", cell) if isinstance(cell, str) else cell)
    sep, decimal = [(",", "."), (";", ","), ("\t", ".")][seed % 3]
    text = table.to_csv(sep=sep, decimal=decimal, quoting=seed % 5 % 3, lineterminator=["\n", "\r\n"][seed % 2])
    path = saved("A title\n\n" * (seed % 4 == 0) + text)
    expected = read_table(path)
    monkeypatch.setattr("clustcore.files.table_from_records.SMALL", 0)
    pd.testing.assert_frame_equal(read_table(path), expected, rtol=1e-7, atol=0)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("suffix", ["xlsx", "ods", "parquet", "feather"])
def test_any_table_in_any_other_form_reads_back_equal(suffix, seed, tmp_path):
    table, path = random_table(np.random.default_rng(seed)), tmp_path / f"table.{suffix}"
    if suffix in ("xlsx", "ods"):  # Their numbers are doubles, and pandas misreads line breaks in .ods.
        table = table.loc[:, [column.dtype != np.int64 or column.max() < 2**53 for _, column in table.items()]]
        table = table.replace({"two\nlines": "one line"})
        table.to_excel(path, index=not isinstance(table.index, pd.RangeIndex))
    else:
        getattr(table, f"to_{suffix}")(path)
    pd.testing.assert_frame_equal(read_table(path), table, rtol=1e-14, atol=0)
    pd.testing.assert_frame_equal(read_table(path.rename(path.with_suffix(".csv"))), table, rtol=1e-14, atol=0)


def test_xls():
    assert read_table(FILES / "old.xls").to_dict("list") == {"acidité": [1.012, 2.5], "soil": ["clay", "sand"]}


def test_a_missing_engine_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "xlrd", None)
    with pytest.raises(ImportError, match=r"clustvar\[excel\]"):
        read_table(FILES / "old.xls")


@pytest.mark.parametrize("sep", [",", ";", "\t"])
def test_a_multiple_choice_changes_no_other_column(sep, saved):
    path = saved(pd.read_csv(FILES / "multiselect.csv", dtype=str).to_csv(sep=sep, index=False))
    table, said = heard(path)
    assert table["density"][0] == 1.012 and table["brands"][0] == "1,3" and "factors='brands'" in said
    assert read_table(path, factors="brands", decimal=".")["brands"].tolist() == ["1,3", "2", "2,4", "1", "1,2"]


def test_number_cells_are_numbers_whatever_else_is_said():
    for decimal in (None, ","):
        assert heard(FILES / "numbers_and_comma_text.xlsx", decimal=decimal)[0]["density"][0] == 1.012


def test_thousands_are_guessed_aloud(saved):
    table, said = heard(saved("a;b\n0,5;1.200\n2,25;980\n"))
    assert table["b"].tolist() == [1200, 980] and "read as 1200" in said


def test_drop_and_factors_come_before_any_guess(saved):
    assert list(read_table(FILES / "mixdrop.csv", drop="note")) == ["a", "b"]
    for factors in ("item", 1):
        assert list(read_table(FILES / "codes.csv", factors=factors)["item"].cat.categories) == ["1.1", "1.10", "1.2"]
    table = read_table(saved("a,b\n007,1\n7,2\n,1\n"), factors=["a", "b"])
    assert list(table["a"].cat.categories) == ["007", "7"] and table["b"].tolist() == [1, 2, 1]
    assert read_table(saved("who,b\nA,1\nB,2\nC,1\nD,3\n"), drop="who").shape == (4, 1)


def test_long_integers_keep_every_digit(saved):
    table, said = heard(saved(f"a,b\n{2**53 + 1},{10**20}\nNA,1\n"))
    assert table["a"][0] == 2**53 + 1 and table["a"].isna()[1] and "'b' has integers of 19 digits" in said


def test_no_row_is_lost():
    assert read_table(FILES / "ranks_equal_header.csv", header=1).shape == (6, 4)
    assert read_table(FILES / "headerless_sparse_first.csv", header=False).shape == (6, 5)
    for name in ("ranks_equal_header.csv", "headerless_sparse_first.csv"):
        with pytest.raises(ValueError, match="header=False"):
            read_table(FILES / name)
    with pytest.raises(ValueError, match=r"Line 5 opens a quote.*skip=\[5\]"):
        read_table(FILES / "open_quote.tsv")
    assert len(read_table(FILES / "open_quote.tsv", skip=[5])) == 6


def test_files_written_by_r():
    assert read_table(FILES / "wtab_quote.csv")["s"].iloc[0] == 'say "hi", ok'
    assert list(read_table(FILES / "write_csv.csv", row_names=False))[1:] == ["V1", "V2", "V3"]


def test_summary_rows_warn_and_can_be_skipped():
    with pytest.warns(UserWarning, match=r"'Mean', 'SD'.*skip=\[6, 7\]"):
        assert len(read_table(FILES / "mean_sd.csv")) == 6
    assert list(read_table(FILES / "mean_sd.csv", skip=[6, 7]).index) == list("ABCD")


@pytest.mark.parametrize(
    ("content", "message", "column"),
    [
        ("w,a,b\nA,1,2\nB,2,3\nC,3,2\n,6,7\n", "sum of the others", [1, 2, 3, 6]),
        ("w,a,b\nA,1,2\nB,2,3\nMin,1,2\nMax,2,3\n", "'Min', 'Max'", [1, 2, 1, 2]),
        ("w,a,b\nAnn,1,2\nMax,2,3\n", "^$", [1, 2]),
        ("a,b\n,\n1,2\n", "Line 2: skipped", [1]),
        ("# made on Monday, by hand\na,b\n1,2\n", "Line 1 was skipped", [1]),
        ("# Exported: today\na\tb\tc\n1\t2\t3\n", "^$", [1]),
        ("a,b\n-,-\n1,2\n2,5\n", r"skip=\[2\]", [pytest.approx(np.nan, nan_ok=True), 1, 2]),
        ("a\nred wine\nwhite wine\n", "^$", ["red wine", "white wine"]),
        ("w,a,b\n,g,\nA,1,2\nB,2,3\nC,3,1\n", r"skip=\[2\]", ["g", "1", "2", "3"]),
        ("a,b\nÉvry,1\n".encode() + b"caf\xe9,2\n", "Line 3 is not UTF-8.*'café'", ["Évry", "café"]),
    ],
)
def test_odd_rows_are_reported(content, message, column, saved, size):
    table, said = heard(saved(content))
    assert re.search(message, said) and table["a"].tolist() == column


def test_skip_counts_lines_as_r_does(saved):
    path = saved('x,y\n"open\na,b\n1,2\n')
    assert read_table(path, skip=2).to_dict("list") == {"a": [1], "b": [2]}
    with pytest.raises(ValueError, match="count from 1"):
        read_table(path, skip=[0])


@pytest.mark.parametrize("rows", [3, 60_000])
@pytest.mark.parametrize(
    ("line", "message", "value"),
    [
        (b"1,2", "Line {} has 2 cells", None),
        (b"1,2,3,4", "Line {} has 4 cells", None),
        (b'1,2,"3', "Line {} opens a quote", None),
        (b'1,2,"3\n4,5,6"', "Line {} opens a quote", None),
        (b"a,b,c", "Line {}: skipped, as a repeat", 2.5),
        (b",,", "Line {}: skipped, as every cell is empty", 2.5),
        (b'"",,""', "Line {}: skipped, as every cell is empty", 2.5),
        (b"Total,9,3", "Line {}: read as data", 9),
        (b'"1","007",3', "'b' has leading zeros", 7),
        (b"1,oops,3", "'b' holds numbers as text", "oops"),
        (b"1,TRUE,3", "'b' holds numbers as text", "TRUE"),
        (b"1,caf\xe9,3", "Line {} is not UTF-8", "café"),
        (b"1,007,3", "'b' has leading zeros", 7),
        (b"1,-99,3", "'b' has -99", -99),
        (b'1,"2,5",3', "'b' mixes decimal marks", None),
        (b"1,1 234.5,3", "^$", 1234.5),
        (b"1,0.000000000000000000012,3", "^$", 1.2e-20),
    ],
)
def test_a_late_fault_is_handled_like_an_early_one(rows, line, message, value, saved, size):
    path, message = saved(b"a,b,c\n" + b"1,2.5,3\n" * rows + line + b"\n1,2.5,3\n"), message.format(rows + 2)
    if value is None:
        with pytest.raises(ValueError, match=message):
            read_table(path)
    else:
        table, said = heard(path)
        assert re.search(message, said) and table["b"].iloc[-2] == value
        assert len(table) == rows + 1 + ("skipped" not in message)


def test_a_wide_table(saved):
    table = pd.DataFrame(np.random.default_rng(0).random((3, 20_000))).add_prefix("variable_").assign(soil=list("aba"))
    pd.testing.assert_frame_equal(read_table(saved(table.to_csv(index=False))), table)


def exported(name, without, suffix, folder):
    rows = [row for k, row in enumerate(csv.reader((FILES / name).read_text().splitlines()), 1) if k != without]
    cells = pd.DataFrame([[int(cell) if cell.isdigit() else cell for cell in row] for row in rows])
    (cells.to_csv if suffix == "csv" else cells.to_excel)(folder / f"export.{suffix}", header=False, index=False)
    return folder / f"export.{suffix}"


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("without", [None, 2, 3])
def test_qualtrics(without, suffix, tmp_path):
    path = exported("qualtrics_labels.csv", without, suffix, tmp_path)
    own_fields = ["StartDate", "ResponseId"]
    with pytest.warns(UserWarning, match="wording of the questions"):
        table = read_table(path, drop=own_fields)
    assert read_table(path, drop=own_fields, header=[1, 2] if without else [1, 2, 3]).equals(table)
    assert table.shape == (12, 4) and set(table["Q1"]) == {"Agree", "Neutral", "Disagree"}


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_surveymonkey(suffix, tmp_path):
    path = exported("surveymonkey_grid.csv", None, suffix, tmp_path)
    with pytest.warns(UserWarning, match=r"joined.*header=\[1, 2\]"):
        table = read_table(path, row_names="Respondent ID")
    assert read_table(path, row_names="Respondent ID", header=[1, 2]).equals(table)
    assert list(table)[:3] == ["Your age", "Rate the drinks - Tea", "Rate the drinks - Coffee"]
    assert len(table) == 12 and table.loc[1140001].tolist() == [30, 1, 3, 1, 3, 4, 3]


@pytest.mark.parametrize("kind", PACK)
def test_a_damaged_archive_is_named(kind, saved):
    content = PACK[kind](pd.DataFrame(np.random.default_rng(0).random((500, 3))).add_prefix("x").to_csv().encode())
    for damaged in (content[:-40], content[:200] + bytes(20) + content[220:]):
        with pytest.raises(ValueError, match=f"The {kind} file is damaged"):
            read_table(saved(damaged))


def test_archives(saved):
    path = saved(zipped(b"a,b\n1,2\n", ["one.csv", "d/two.csv", "__MACOSX/._one.csv"]), "both.zip")
    with pytest.raises(ValueError, match=r"'one.csv', 'd/two.csv'\. Choose one with name="):
        read_table(path)
    assert read_table(path, name="two.csv").shape == (1, 2)
    for name in ("survey.parquet", "old.xls", "numbers_and_comma_text.xlsx"):
        packed = saved(zipped((FILES / name).read_bytes(), [name]), "one.zip")
        pd.testing.assert_frame_equal(heard(packed)[0], heard(FILES / name)[0])


@pytest.mark.parametrize("code", [-99, "-99", "-99.0", "-99,00", [-99.0], {-99}])
@pytest.mark.parametrize("text", ["a;b\n-99.00;1\n2.5;-99\n", "a;b\n-99,0;1\n2,5;-99\n", "a;b\n-99,0;x\n2.5;-99.0\n"])
def test_a_code_for_missing_matches_every_spelling(code, text, saved):
    assert read_table(saved(text), na_values=code).isna().to_numpy().tolist() == [[True, False], [False, True]]
    assert heard(saved(text), na_values={"a": code})[0].isna().sum().tolist() == [1, 0]


def test_the_arguments_apply_to_typed_formats():
    with pytest.warns(UserWarning, match="na_values='-99'"):
        read_table(FILES / "m99.rds")
    for codes in ("-99", {"a": -99}):
        assert read_table(FILES / "m99.rds", na_values=codes)["a"].isna().sum() == 1
    with pytest.raises(ValueError, match="drop='L'"):
        read_table(FILES / "listcol.rds")
    assert "L" not in read_table(FILES / "listcol.rds", drop="L")
    with pytest.raises(ValueError, match="duplicate column names"):
        read_table(FILES / "dupnames.rds")
    table = heard(FILES / "survey.sav", row_names="age", factors="q1", na_values={"town": "Évry"})[0]
    assert table.index[0] == 31 and table["q1"].dtype == "category" and pd.isna(table["town"].iloc[1])


def test_a_code_page_warning_shows_the_rival_readings():
    with pytest.warns(UserWarning, match="'pùda' in cp1252, 'půda' in cp1250"):
        read_table(FILES / "cz.csv")
    assert "půda" in read_table(FILES / "cz.csv", encoding="cp1250")


@pytest.mark.parametrize(
    ("last", "advice"),
    [
        ("Total,9,9,9", "--skip 6-6"),
        ("E,1,2", "--skip 6-6"),
        ("E,-99,2,4", "--na-values -99"),
        ("E,-99,2,4", "--na-in 'é a' -99"),
        ("E,007,2,4", "--drop 'é a'"),
    ],
)
def test_a_command_gives_advice_that_works(last, advice, saved, tmp_path, capsys):
    arguments = [str(saved(f"w,é a,b,c,d\nA,1,2,5,1\nB,2,4,1,3\nC,4,1,2,3\nD,3,7,7,2\n{last},5\n")), "-k", "2"]
    command(arguments)
    said = capsys.readouterr().err
    assert advice in said and "=" not in said
    assert command([*arguments, *shlex.split(advice), "--out", str(tmp_path)]) == 0
    # The method may still say that it filled a hole, or that so few rows show no relation.
    of_method = ("There are few rows", "Nothing seems related", "1 value is missing")
    warnings = [line.partition("warning: ")[2] for line in capsys.readouterr().err.splitlines() if "warning: " in line]
    assert all(warning.startswith(of_method) for warning in warnings)
    assert (tmp_path / "memberships.csv").read_bytes().startswith(b"\xef\xbb\xbfvariable,")


def test_a_command_names_its_own_k(saved, capsys):
    assert command([str(saved("a,b,c\n1,2,5\n2,4,1\n4,1,2\n")), "-k", "9"]) == 1
    assert "error: -k must be" in capsys.readouterr().err


def test_text_in_an_encoding_that_does_not_exist_is_refused(saved):
    with pytest.raises(ValueError, match=r"encoding must be.*'nope'"):
        read_table(saved("a,b\n1,2\n"), encoding="nope")
