"""Files of R, SPSS, Stata, SAS and Arrow. files/typed/make.R wrote those that are not written here."""

import gzip
import sys
from decimal import Decimal
from pathlib import Path

import made_files as made
import numpy as np
import pandas as pd
import pytest

from clustcore.files.r.objects import read_r_table
from clustcore.files.typed.arrow import read_arrow
from clustcore.files.typed.statistical import read_statistical
from clustofvar import read_table

FILES = Path(__file__).parents[2] / "files" / "typed"
T, HOUR = pd.Timestamp, pd.Timedelta(hours=1)


def cells(table):
    """Each column as a list, with None for missing."""
    return {name: [None if gone else cell for cell, gone in zip(c.tolist(), c.isna())] for name, c in table.items()}


@pytest.fixture
def stats():
    return pytest.importorskip("pyreadstat")


@pytest.fixture
def pa():
    pytest.importorskip("pyarrow.parquet")
    pytest.importorskip("pyarrow.feather")
    return sys.modules["pyarrow"]


@pytest.mark.parametrize(
    "file", ["gzip.rds", "bzip2.rds", "xz.rds", "plain_v2.rds", "hex.rds", "native.rds", "ascii.rda", "workspace.RData"]
)
def test_every_form_of_r_file_gives_the_same_table(file):
    table = read_r_table(FILES / file)
    assert cells(table) == {
        "x": [1.5, None, -1e-300],
        "n": [1, 2, None],
        "l": [True, None, False],
        "s": ['é "?\\\n', None, ""],
        "f": ["lo", "hi", None],
    }
    assert list(table.index) == ["u", "v", "w"] and table["l"].dtype == "boolean"
    assert table["f"].dtype == pd.CategoricalDtype(["lo", "mid", "hi"], ordered=True)


def test_r_file_compressed_with_zstd(pa, tmp_path):
    (tmp_path / "z.rds").write_bytes(pa.compress((FILES / "plain_v2.rds").read_bytes(), "zstd", asbytes=True))
    pd.testing.assert_frame_equal(read_r_table(tmp_path / "z.rds"), read_r_table(FILES / "gzip.rds"))


def test_kinds_of_r_column():
    table = read_r_table(FILES / "columns.rds")
    assert list(table.index) == [0, 1, 2]
    assert cells(table) == {
        "big": [3000000001, None, -5],
        "huge": [2**53 + 1, None, 0],
        "whole": [-1, 0, 1],
        "labelled": [1, 2, None],
        **{name: [1, None, None] for name in ("codes", "range")},
        "text": ["a", None, None],
        "z": [-1, 0, 1],
        **{name: [1, 2, 3] for name in ("m.1", "named.a", "nest.p", "sorted", "way", "asis")},
        **{name: [4, 5, 6] for name in ("m.2", "named.b", "sequence", "reals")},
        "nest.q.1": [6, 5, 4],
        "nest.q.2": [3, 2, 1],
        "L": [[1, 2], [], [["a"], ["<function>"]]],
        "digits": ["100000", None, "3"],
        "decimals": ["1e+05", "0.3", "123456.5"],
        "latin": ["é", "œ", "a"],
        "explicit": ["a", "<NA>", "a"],
        "day": [T("2024-01-02"), None, T("1500-03-01")],
        "time": [T("2024-01-02 03:04:05"), None, T("2024-01-02 03:04:05.5")],
        "clock": [T("2024-02-29 03:04:05"), None, T("1969-12-31")],
        "span": [HOUR, None, 1.5 * HOUR],
    }


@pytest.mark.parametrize(
    ("file", "name", "rows", "columns"),
    [
        ("shapes.rds", "bare", [0, 1], {"V1": [1, 2], "V2": [3, 4]}),
        ("shapes.rds", "rows", ["r", "s"], {"V1": [1, None], "V2": [3, 4]}),
        ("shapes.rds", "partly", [0, 1], {"a": [1, 2], "V2": [3, 4]}),
        ("shapes.rds", "words", [0, 1], {"V1": ["a", None], "V2": ["c", "d"]}),
        ("shapes.rds", "one", ["p", "q"], {"Freq": [2, 1]}),
        ("shapes.rds", "two", ["p", "q"], {"x": [1, 0], "y": [1, 1]}),
        ("shapes.rds", "flat", ["p", "q"], {"x": [1, 0], "y": [1, 1]}),
        ("shapes.rds", "subset", [4, 2], {"a": [4, 2]}),
        ("shapes.rds", "head", [0, 1, 2], {"a": [1, 2, 3]}),
        ("shapes.rds", "waves[[2]]", [0], {"w": [2]}),
        ("shapes.rds", "first$same", [0], {"V1": [1]}),
        ("workspace.RData", "score", ["a", "b"], {"score": [1, 2.5]}),
        ("workspace.RData", "fit$model", [0, 1, 2, 3], {"y": [1, 3, 2, 5], "x": [1, 2, 3, 4]}),
        ("workspace.RData", "kept", [0, 1], {"k": [1, 2]}),
        ("workspace.RData", "s4@data", [0, 1], {"slot": [1, 2]}),
        ("vector.rds", None, ["a", "b"], {"V1": [1, 2.5]}),
        ("factor.rda", None, [0, 1], {"group": ["b", "a"]}),
    ],
)
def test_kinds_of_r_object(file, name, rows, columns):
    table = read_r_table(FILES / file, name)
    assert list(table.index) == rows and cells(table) == columns


def test_r_columns_that_share_a_name_are_all_kept():
    table = read_r_table(FILES / "shapes.rds", "twice")
    assert list(table) == ["a", "a"] and table.to_numpy().tolist() == [[1, 3], [2, 4]]


@pytest.mark.parametrize(
    ("file", "name", "message"),
    [
        ("shapes.rds", None, r"tables 'twice'.*'waves\[\[1\]\]'.*vectors 'one'.*name="),
        ("shapes.rds", "same", r"'first\$same', 'second\$same'"),
        ("workspace.RData", "absent", r"no object named 'absent'.*tables 'd'.*'fit' \(lm\)"),
        ("workspace.RData", "fun", "'fun' is not a table.*function"),
        ("workspace.RData", "cube", "'cube' is not a table.*array of 3 ways"),
        ("workspace.RData", "distances", "'distances' is not a table.*as.matrix"),
        ("fit.rds", None, "lm.*'model'.*name="),
        ("gzip.rds", "d", "Leave name= out"),
        ("gaps.sav", None, "cannot be read as R data"),
    ],
)
def test_an_r_error_says_what_the_file_holds(file, name, message):
    with pytest.raises(ValueError, match=message):
        read_r_table(FILES / file, name)


def test_r_text_in_an_unknown_encoding():
    with pytest.warns(UserWarning, match="'pùda'.*encoding="):
        read_r_table(FILES / "cp1250_v2.rds")
    assert cells(read_table(FILES / "cp1250_v2.rds", encoding="cp1250")) == {"soil": ["půda"]}


def test_a_truncated_r_file_is_refused(tmp_path):
    packed = (FILES / "columns.rds").read_bytes()
    for content in (packed, gzip.decompress(packed), (FILES / "xz.rds").read_bytes(), (FILES / "hex.rds").read_bytes()):
        for size in range(0, len(content) - 4, 37):
            (tmp_path / "cut.rds").write_bytes(content[:size])
            with pytest.raises(ValueError, match="cannot be read as R data"):
                read_r_table(tmp_path / "cut.rds")


STATISTICAL = ["gaps.sav", "gaps.zsav", "gaps13.dta", "gaps14.dta", "gaps.sas7bdat", "gaps.xpt"]


@pytest.mark.parametrize("file", STATISTICAL)
def test_missing_codes_and_empty_texts_are_missing(file, stats):
    table = read_statistical(FILES / file)
    assert cells(table) == {"q1": [1, None, None], "town": ["Évry", None, "Albi"]} and table["q1"].dtype == float


def test_missing_codes_of_a_portable_file(tmp_path):
    stats = pytest.importorskip("pyreadstat", "1.3.8")  # An old write_por corrupts memory.
    path = tmp_path / "a.por"
    stats.write_por(pd.DataFrame({"Q": [1.0, 9, 2]}), str(path))
    text, variable = "".join(path.read_text("latin-1").splitlines()), "1/Q5/8/2/5/8/2/"
    assert variable in text
    text = text.replace(variable, variable + "89/")[:-3]  # The record that declares 9 missing.
    path.write_text("".join(text[start : start + 80] + "\n" for start in range(0, len(text), 80)), "latin-1")
    assert cells(read_statistical(path)) == {"Q": [1, None, 2]}


@pytest.mark.parametrize("file", STATISTICAL)
def test_a_truncated_statistical_file_is_refused(file, stats, tmp_path):
    content = (FILES / file).read_bytes()
    (tmp_path / file).write_bytes(content[: content.find(b"Albi") if b"Albi" in content else -100])
    with pytest.raises(ValueError, match="cannot be read as"):
        read_statistical(tmp_path / file)


def test_a_transport_file_of_two_data_sets_is_refused(stats, tmp_path):
    content = (FILES / "gaps.xpt").read_bytes()
    (tmp_path / "two.xpt").write_bytes(content + content[240:])
    with pytest.raises(ValueError, match="several data sets"):
        read_statistical(tmp_path / "two.xpt")


@pytest.mark.parametrize("file", ["gaps.sav", "gaps13.dta", "gaps14.dta", "gaps.sas7bdat", "gaps.xpt"])
def test_statistical_text_in_an_unknown_encoding(file, stats, tmp_path):
    (tmp_path / file).write_bytes((FILES / file).read_bytes().replace("Évry".encode(), "půdná".encode("cp1250")))
    with pytest.warns(UserWarning, match="'pùdná'.*encoding="):
        read_statistical(tmp_path / file)
    assert cells(read_table(tmp_path / file, encoding="cp1250"))["town"] == ["půdná", None, "Albi"]


def test_nominal_codes_are_numbers_with_a_warning(stats, tmp_path):
    frame = pd.DataFrame({"region": [1.0, 2, 3], "rating": [1.0, 2, 3], "sex": [1.0, 2, 1], "count": [1.0, 2, 3]})
    stats.write_sav(
        frame,
        str(tmp_path / "a.sav"),
        variable_value_labels={name: {1: "a", 2: "b"} for name in ("region", "rating", "sex")},
        variable_measure={"region": "nominal", "rating": "ordinal", "sex": "nominal", "count": "nominal"},
    )
    with pytest.warns(UserWarning, match="marks 'region' as nominal.*factors="):
        pd.testing.assert_frame_equal(read_statistical(tmp_path / "a.sav"), frame)
    for factors in ("region", ["region"], 1):
        pd.testing.assert_frame_equal(
            read_table(tmp_path / "a.sav", factors=factors), frame.astype({"region": "category"})
        )


def write_stream(pa, table, path):
    with pa.OSFile(path, "wb") as file, pa.ipc.new_stream(file, table.schema) as writer:
        writer.write_table(table)


ARROW_WRITERS = {
    "a.parquet": lambda pa, table, path: pa.parquet.write_table(table, path),
    "a.feather": lambda pa, table, path: pa.feather.write_feather(table, path),
    "a.arrow": write_stream,
}


@pytest.mark.parametrize("file", ARROW_WRITERS)
def test_kinds_of_arrow_column(file, pa, tmp_path):
    same = {
        "small": [1, None],
        "huge": [2**53 + 1, None],
        "flag": [True, None],
        "nothing": [None, None],
        "list": [[1, 2], [3, 4]],
        "record": [{"a": 1}, None],
    }
    others = {"price": [Decimal("1.15"), None], "soil": pa.array(["clay", None]).dictionary_encode()}
    ARROW_WRITERS[file](pa, pa.table(same | others), str(tmp_path / file))
    table = read_arrow(tmp_path / file)
    assert cells(table) == same | {"price": [1.15, None], "soil": ["clay", None]}
    assert [str(table[name].dtype) for name in ("price", "soil", "flag")] == ["float64", "category", "boolean"]
    ARROW_WRITERS[file](pa, pa.table([[1], [2]], names=["a", "a"]), str(tmp_path / file))
    assert read_arrow(tmp_path / file).to_numpy().tolist() == [[1, 2]]
    (tmp_path / file).write_bytes((tmp_path / file).read_bytes()[:-30])
    with pytest.raises(ValueError, match="cannot be read as Parquet or Feather"):
        read_arrow(tmp_path / file)


@pytest.mark.parametrize("index", [pd.Index(["u", "v", "w"], name="wine"), pd.Index([5, 3, 4]), pd.RangeIndex(1, 4)])
def test_what_pandas_saved_in_parquet_comes_back(index, pa, tmp_path):
    levels = {"code": pd.Categorical([3, 1, None]), "size": pd.Categorical(["s", "l", "s"], ["s", "l"], ordered=True)}
    frame = pd.DataFrame({"x": [1.5, np.nan, 2], **levels}, index=index)
    frame.to_parquet(tmp_path / "a.parquet")
    pd.testing.assert_frame_equal(read_arrow(tmp_path / "a.parquet"), frame)


def test_a_parquet_folder_keeps_every_row_and_column(pa, tmp_path):
    with pytest.raises(ValueError, match="no Parquet file"):
        read_arrow(tmp_path)
    (tmp_path / "_SUCCESS").touch()
    for site, part, columns in [("a", 10, {"x": [2.5]}), ("a", 2, {"x": [1]}), ("b", 1, {"x": [3], "y": ["new"]})]:
        (tmp_path / f"site={site}").mkdir(exist_ok=True)
        pa.parquet.write_table(pa.table(columns), tmp_path / f"site={site}" / f"part.{part}.parquet")
    assert cells(read_arrow(tmp_path)) == {"x": [1, 2.5, 3], "y": [None, None, "new"], "site": ["a", "a", "b"]}


@pytest.mark.parametrize(
    ("library", "read", "extra"), [("pyreadstat", read_statistical, "stats"), ("pyarrow", read_arrow, "parquet")]
)
def test_a_missing_library_names_its_extra(library, read, extra, monkeypatch):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(ImportError, match=rf"clustvar\[{extra}\]"):
        read(FILES / "gaps.sav")


def test_the_keys_of_a_parquet_folder_are_never_altered(pa, tmp_path):
    frame = pd.DataFrame({"x": [1, 2, 3], "year": [9, 10, 10], "code": ["01", "1", "é/x"]})
    frame.to_parquet(tmp_path / "set", partition_cols=["year", "code"])
    assert cells(read_table(tmp_path / "set", factors="code")) == cells(frame)


@pytest.mark.parametrize("file", ["gaps.sav", "gzip.rds"])
def test_an_unknown_encoding_is_refused(file):
    with pytest.raises(ValueError, match=r"encoding must be.*'nope'"):
        read_table(FILES / file, encoding="nope")


def test_a_parquet_folder_names_the_files_that_it_leaves_out(pa, tmp_path):
    pa.parquet.write_table(pa.table({"x": [1, 2]}), tmp_path / "part-0")
    (tmp_path / "README.txt").write_text("About")
    with pytest.warns(UserWarning, match="README.txt"):
        assert cells(read_arrow(tmp_path)) == {"x": [1, 2]}
    (tmp_path / "part-1.parquet").write_text("damaged")
    with pytest.warns(UserWarning, match="README.txt"), pytest.raises(ValueError, match="cannot be read"):
        read_arrow(tmp_path)


def test_periods_are_not_read_as_numbers(pa, tmp_path):
    frame = pd.DataFrame(
        {"p": pd.PeriodIndex(["2020-01", None], freq="M")}, pd.period_range("2020", periods=2, freq="Q")
    )
    frame.to_parquet(tmp_path / "a.parquet")
    pd.testing.assert_frame_equal(read_arrow(tmp_path / "a.parquet"), frame)


@pytest.mark.parametrize(("file", "writer"), [("a.sav", "write_sav"), ("a.xpt", "write_xport")])
def test_a_duration_is_not_wrapped_at_a_day(file, writer, stats, tmp_path):
    frame = pd.DataFrame({"t": [3600.0, 90000.0, -60.0, None]}).assign(x=1.0)
    getattr(stats, writer)(frame, str(tmp_path / file), variable_format={"t": "TIME8"})
    assert cells(read_statistical(tmp_path / file))["t"] == [HOUR, 25 * HOUR, -HOUR / 60, None]


@pytest.mark.parametrize(
    ("file", "writer", "form", "day", "expected"),
    [
        ("a.sav", "write_sav", "DATE11", 86400.0, "1582-10-15"),
        ("a.dta", "write_dta", "%td", 1.0, "1960-01-02"),
        ("a.dta", "write_dta", "%tc", 864e5, "1960-01-02"),
        ("a.xpt", "write_xport", "DATE9", 1.0, "1960-01-02"),
        ("a.xpt", "write_xport", "DATETIME20", 86400.0, "1960-01-02"),
    ],
)
def test_one_far_date_does_not_lose_the_file(file, writer, form, day, expected, stats, tmp_path):
    frame = pd.DataFrame({"t": [day, 1e8 * day], "x": [1.5, 2.5]})
    getattr(stats, writer)(frame, str(tmp_path / file), variable_format={"t": form})
    with pytest.warns(UserWarning, match="'t' has dates outside"):
        assert cells(read_statistical(tmp_path / file)) == {"t": [T(expected), None], "x": [1.5, 2.5]}


def test_a_matrix_of_single_values_from_rbind_is_a_table(tmp_path):
    parts = [made.integers(1), made.doubles(2.5), made.strings("x"), made.strings("y")]
    parts += [made.doubles(1), made.doubles(2, 3)]
    (tmp_path / "a.rds").write_bytes(made.rds(made.r_list(*parts, dim=made.integers(2, 3))))
    assert cells(read_r_table(tmp_path / "a.rds")) == {"V1": [1, 2.5], "V2": ["x", "y"], "V3": [[1], [2, 3]]}
