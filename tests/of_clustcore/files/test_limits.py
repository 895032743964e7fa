"""A small file cannot ask for unbounded work, and a large one is still read."""

import bz2
import gzip
import io
import lzma
import struct

import made_files as made
import numpy as np
import pandas as pd
import pytest

from clustcore.files.limits import CELLS as CELL_LIMIT
from clustcore.files.limits import LINES, TEXT
from clustvar import read_table
from clustvar.rbase import read_csv

PACKERS = {
    "gz": gzip.compress,
    "bz2": bz2.compress,
    "xz": lzma.compress,
    "zip": lambda content: made.zipped({"inner": content}),
}
LIMIT = "limit for a file of .* CLUSTVAR_READ_FACTOR"
FRAME = made.r_frame(3, a=made.doubles(1.5, 2.5, 4), b=made.sequence(3))
VALUES = {"a": [1.5, 2.5, 4], "b": [1, 2, 3]}
CELLS = {"A1": "a", "B1": "b", "A2": 1.5, "B2": 1, "A3": 2.5, "B3": 2, "A4": 4, "B4": 3}
ROWS = [made.ods_row(*map(made.ods_cell, row)) for row in [("a", "b"), *zip(*VALUES.values())]]


@pytest.fixture
def read(tmp_path):
    def read(content, file="table", **options):
        (tmp_path / file).write_bytes(content)
        return read_table(tmp_path / file, **options)

    return read


@pytest.fixture
def low_limits(monkeypatch):
    """Megabytes then stand for gigabytes."""
    monkeypatch.setenv("CLUSTVAR_READ_FACTOR", "0.001")


@pytest.mark.parametrize("packer", PACKERS)
@pytest.mark.parametrize(
    ("content", "unit"),
    [
        (b"a,b\n" + (b"1" * 500 + b",2\n") * 1000, "bytes of text"),
        (b"a,b\n" + b"\n" * 50_000, "lines"),
        (b"a," * 20_000, "bytes in one line"),
        (made.rds(made.vector(14, 2**17, bytes(2**20))), "bytes of data"),
    ],
    ids=["text", "lines", "line", "rds"],
)
def test_an_archive_that_unpacks_to_too_much_is_refused(read, low_limits, packer, content, unit):
    with pytest.raises(ValueError, match=f"{unit}, which is the {LIMIT}"):
        read(PACKERS[packer](content))


def test_packing_twice_does_not_raise_the_limit(read, low_limits):
    with pytest.raises(ValueError, match=LIMIT):
        read(gzip.compress(gzip.compress(made.rds(made.vector(14, 2**17, bytes(2**20))))), "table.rds.gz")


def test_the_setting_that_a_refusal_names_lifts_it(read, monkeypatch):
    content = gzip.compress(b"a,b\n" + b"1,2\n" * 3000)
    monkeypatch.setenv("CLUSTVAR_READ_FACTOR", "0.001")
    with pytest.raises(ValueError, match=r"such as 0\.01:"):
        read(content)
    monkeypatch.setenv("CLUSTVAR_READ_FACTOR", "0.01")
    assert read(content).shape == (3000, 2)
    monkeypatch.setenv("CLUSTVAR_READ_FACTOR", "many")
    with pytest.raises(ValueError, match="positive number"):
        read(content)


@pytest.mark.parametrize("packer", PACKERS)
def test_the_limits_grow_with_the_file(read, monkeypatch, packer):
    monkeypatch.setattr("clustcore.files.compression.TEXT", TEXT._replace(floor=0))
    monkeypatch.setattr("clustcore.files.compression.LINES", LINES._replace(floor=0))
    rare = pd.DataFrame(np.random.default_rng(0).random((5000, 20)) < 0.02).astype(int).add_prefix("gene")
    pd.testing.assert_frame_equal(read(PACKERS[packer](rare.to_csv(index=False).encode())), rare)


@pytest.mark.parametrize(
    ("item", "message"),
    [
        (made.r_frame(2**31 - 1, a=made.integers(1, 2, 3)), "claims 2,147,483,647 rows, but column 'a' has 3"),
        (made.r_frame(4, a=made.integers(1, 2, 3)), "malformed"),
        (made.r_frame(2**31 - 1, a=made.r_list(made.NULL)), LIMIT),
        (made.r_frame(10**9, a=made.sequence(10**9)), LIMIT),
        (made.integers(1, 2, dim=made.integers(1, 2**31 - 1)), "malformed"),
        (made.integers(dim=made.integers(0, 2**31 - 1)), LIMIT),
        (made.vector(14, 2**31 - 1, b""), "ends too soon"),
        (made.vector(19, -5, b""), "negative length"),
        (made.words(19, 1) * 5000 + made.NULL, "nested too deeply"),
        (made.r_frame(1, a=made.words(19, 1) * 5000 + made.NULL), "nested too deeply"),
        (made.words(4, 0, 254, 0x1FF, 254, 254), "where a pairlist belongs"),
    ],
    ids=range(11),
)
def test_an_r_file_is_not_taken_at_its_word(read, item, message):
    with pytest.raises(ValueError, match=message):
        read(made.rds(item))


@pytest.mark.parametrize(
    "other",
    [
        made.sequence(10**9),
        made.altrep("compact_realseq", made.doubles(1e15, 1, 1)),
        made.altrep("wrap_integer", made.r_list(made.sequence(10**9), made.integers(0, 0))),
        made.altrep("deferred_string", made.words(2) + made.sequence(10**9) + made.integers(0)),
        made.words(19, 1) * 20_000 + made.NULL,
    ],
    ids=["integers", "doubles", "wrapped", "text", "nested"],
)
def test_what_lies_beside_an_r_table_is_not_written_out(read, other):
    assert read(b"RDX2\n" + made.rds(made.pairlist(other=other, table=FRAME))).to_dict("list") == VALUES


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("address", ["A1048576", "XFD1", "XFD1048576"])
def test_a_stray_cell_is_named(read, address):
    with pytest.warns(UserWarning, match=f"far from the others: '{address}'"):
        table = read(made.xlsx(CELLS | {address: 9}))
    assert table[["a", "b"]].iloc[:3].to_dict("list") == VALUES


def test_blank_or_skipped_cells_at_the_end_of_a_sheet_change_nothing(read):
    blanks = made.ods_row(made.ods_cell(None, 16384), down=1_048_000)
    assert read(made.ods(*ROWS, blanks)).to_dict("list") == VALUES
    stray = made.ods_row(made.ods_cell(None, 16383), made.ods_cell("x"))
    assert read(made.ods(*ROWS, blanks, stray), skip=[1_048_005]).to_dict("list") == VALUES


def test_repeated_cells_are_read(read):
    table = read(made.ods(*ROWS, made.ods_row(made.ods_cell(7, 2), down=2)))
    assert table.to_dict("list") == {name: [*values, 7, 7] for name, values in VALUES.items()}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([made.ods_row(made.ods_cell(1, 16384), down=10**6)], LIMIT),
        ([made.ods_row(made.ods_cell(1, 10**12))], LIMIT),
        ([made.ods_row(made.ods_cell('<text:s text:c="9000000000"/>'))], LIMIT),
        ([made.ods_row(made.ods_cell("x" * 10_000, 100), down=1000)], LIMIT),
        ([made.ods_row(made.ods_cell(None, j), made.ods_cell(1)) for j in range(1, 3000)], LIMIT),
        ([made.ods_row(made.ods_cell("<text:span>" * 5000 + "</text:span>" * 5000))], "nested too deeply"),
    ],
    ids=["block", "row", "spaces", "text", "diagonal", "nested"],
)
def test_a_sheet_that_asks_for_too_much_is_refused(read, rows, message):
    with pytest.raises(ValueError, match=message):
        read(made.ods(*ROWS, *rows))


@pytest.mark.parametrize("filler", [b" " * 2**20, b"<a/>" * 5000], ids=["bytes", "tags"])
def test_a_workbook_that_unpacks_to_too_much_is_refused(read, low_limits, filler):
    with pytest.raises(ValueError, match=LIMIT):
        read(made.zipped(made.unzipped(made.ods(*ROWS)) | {"styles.xml": filler}))


def test_a_wrong_offset_in_an_arrow_file_is_refused(read, tmp_path):
    pytest.importorskip("pyarrow")
    pd.DataFrame({"g": ["ab", "cd", "ef"]}).to_feather(tmp_path / "a", compression="uncompressed")
    content = (tmp_path / "a").read_bytes()
    for code in "iq":
        content = content.replace(struct.pack(f"<4{code}", 0, 2, 4, 6), struct.pack(f"<4{code}", 0, 2**30, 4, 6))
    with pytest.raises(ValueError, match="cannot be read as Parquet or Feather"):
        read(content)


def test_an_arrow_column_of_endless_nulls_is_refused(tmp_path):
    pa = pytest.importorskip("pyarrow")
    table = pa.table({"a": pa.Array.from_buffers(pa.null(), 2 * 10**9, [None])})
    with pa.ipc.new_file(tmp_path / "a.arrow", table.schema) as writer:
        writer.write_table(table)
    with pytest.raises(ValueError, match=LIMIT):
        read_table(tmp_path / "a.arrow")


def test_a_parquet_file_of_too_many_rows_is_refused(read, low_limits):
    pytest.importorskip("pyarrow")
    with pytest.raises(ValueError, match=LIMIT):
        read(pd.DataFrame({"a": np.zeros(10**5)}).to_parquet())


def packed_flags(form, flags):
    frame = pd.DataFrame(flags).add_prefix("code")
    kind, packer = form.split(".")
    if kind == "csv":
        return PACKERS[packer](frame.astype(int).to_csv(index=False).encode())
    if kind == "rds":
        columns = {name: made.vector(14, len(frame), frame[name].to_numpy(">f8").tobytes()) for name in frame}
        return PACKERS[packer](made.rds(made.r_frame(len(frame), **columns)))
    pytest.importorskip("pyarrow")
    content = io.BytesIO()
    getattr(frame.astype(packer), f"to_{kind}")(content, compression="zstd")
    return content.getvalue()


@pytest.mark.parametrize("form", ["csv.gz", "csv.bz2", "csv.xz", "rds.gz", "rds.bz2", "parquet.int", "feather.float"])
def test_sparse_flags_are_read_and_a_constant_of_their_shape_is_not(read, low_limits, form):
    flags = np.random.default_rng(0).random((3000, 40) if "csv" in form else (20_000, 8)) < 0.01
    with pytest.raises(ValueError, match=LIMIT):
        read(packed_flags(form, np.zeros_like(flags)))
    assert np.array_equal(read(packed_flags(form, flags)), flags)


def test_a_boolean_counts_as_one_byte(read, low_limits):
    assert read(packed_flags("parquet.bool", np.zeros((10**5, 4)))).shape == (10**5, 4)


def test_a_sheet_of_few_ticks_is_read(read, monkeypatch):
    monkeypatch.setattr("clustcore.files.sheets.workbook.CELLS", CELL_LIMIT._replace(floor=0, per_byte=1))
    names = {f"{a}{b}1": f"code{a}{b}" for a in "ABCDEFGH" for b in "ABCDEFGHIJ"}
    ticks = {f"{column}{row}": row for row in range(2, 302) for column in ("AA", "HJ")}
    assert read(made.xlsx(names | ticks), header=1).shape == (300, 80)


def test_a_stata_file_that_claims_too_many_rows_is_refused(read, tmp_path):
    pytest.importorskip("pyreadstat")
    pd.DataFrame(VALUES).to_stata(tmp_path / "a.dta", version=114, byteorder="<")
    content = (tmp_path / "a.dta").read_bytes()
    with pytest.raises(ValueError, match=LIMIT):
        read(content[:6] + struct.pack("<i", 2**31 - 1) + content[10:])


def test_short_rows_under_a_long_header_are_not_filled_without_end():
    with pytest.raises(ValueError, match=LIMIT):
        read_csv(text=",".join(f"a{j}" for j in range(3000)) + "\n1" * 3000)
