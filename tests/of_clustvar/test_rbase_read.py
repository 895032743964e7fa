"""R's readers. rbase_tables.json holds generated files, and what R 4.2 makes of them with English collation."""

import gzip
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import clustvar
from clustvar import rbase
from clustvar.rbase import make_names, read_csv

READERS = {"csv": rbase.read_csv, "csv2": rbase.read_csv2, "delim": rbase.read_delim, "table": rbase.read_table_r}


def assert_same(table, r):
    assert list(table.columns) == r["names"]
    assert list(table.index) == (r["rows"] or list(range(len(table))))
    for (_, column), expected in zip(table.items(), r["cols"]):
        kind, values = expected["class"], expected["v"]
        assert column.isna().tolist() == [value is None for value in values]
        found, values = column.dropna().tolist(), [value for value in values if value is not None]
        if kind in ("integer", "numeric"):
            assert column.dtype.kind in "if"
            np.testing.assert_allclose(found, [float(value) for value in values], rtol=3e-16)
        else:
            assert found == ([value == "TRUE" for value in values] if kind == "logical" else values)
        assert (list(column.cat.categories) if column.dtype == "category" else None) == expected["levels"]


def test_generated_files_are_read_as_r_reads_them():
    cases = json.loads(Path(__file__).with_name("rbase_tables.json").read_text())
    assert len(cases) == 120
    for case in cases:
        assert_same(READERS[case["f"]](text=case["text"], **case["o"]), case["r"])


def test_names_are_those_of_r():
    given = ["", "", "a", "a", "a.1", "_a", ".1", ".a", "...", "NA", "if", "é²", "€", "a b", "a.b"]
    made = ["X", "X.2", "a", "a.2", "a.1", "X_a", "X.1", ".a", "...", "NA.", "if.", "é.", "X.", "a.b.1", "a.b"]
    assert make_names(given, unique=True) == made


@pytest.mark.parametrize("nrows", [-1, 1000])
def test_doubles_come_back_exactly(nrows):
    table = pd.DataFrame(np.random.default_rng(0).lognormal(0, 30, (200, 2)), columns=["a", "b"])
    assert rbase.read_csv2(text=table.to_csv(index=False, sep=";", decimal=","), nrows=nrows).equals(table)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_compressed_file_with_a_byte_order_mark(tmp_path, encoding):
    (path := tmp_path / "t.csv.gz").write_bytes(gzip.compress("é,b\r\n1,x\r\n".encode(encoding)))
    assert read_csv(path).to_dict("list") == {"é": [1], "b": ["x"]}


def test_classes_can_be_given():
    table = read_csv(
        text="a,b,c,d,e\n01,2,true,2020/01/31,1", colClasses=["factor", "numeric", "logical", "Date", "NULL"]
    )
    assert table.iloc[0].tolist() == ["01", 2, True, pd.Timestamp("2020-01-31")]
    assert table["b"].dtype == float


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ('a,b\n1,5"\n2,6\n', {}, "Line 2 opens a quote"),
        ("a,b\n" + "1,2\n" * 5 + "3,4,5\n", {}, "Line 7 has 3 fields"),
        ("a,b\n1\n", {"fill": False}, "Line 2 has 1 of 2"),
        ("a,b\nx,1\nx,2\n", {"row_names": "a"}, "'x' repeat"),
        ("a,b\n1,x\n", {"colClasses": "numeric"}, "'b' is numeric, but it holds 'x'"),
        ("", {}, "no lines"),
    ],
)
def test_errors_say_where(text, options, message):
    with pytest.raises(ValueError, match=message):
        read_csv(text=text, **options)


@pytest.mark.parametrize(
    ("text", "message"),
    [('a,b\n1,5"\n2,6"\n', "quote inside a field"), ("a;b\n1;2\n", "sep=';'"), ("a,b\n1,2,\n", "end with a separator")],
)
def test_what_r_misreads_comes_with_a_warning(text, message):
    with pytest.warns(UserWarning, match=message):
        assert len(read_csv(text=text)) == 1


def test_a_star_import_gains_no_common_names():
    assert not {"read_csv", "sample", "rnorm"} & set(getattr(clustvar, "__all__", dir(clustvar)))
