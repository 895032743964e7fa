"""Random tables, written in each typed format, come back equal from read_table."""

import json
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from clustofvar import read_table

SEEDS = range(8)
# Texts that a reader of text files would take for numbers or holes.
WORDS = ["Évry", "a,b", 'say "x"', "1.10", "1.1", "007", "NA", "půda", "two words"]
pytestmark = pytest.mark.filterwarnings("ignore:.* column '.*:UserWarning")

WRITE_IN_R = """
for (file in list.files(pattern = "json$")) {
  d <- as.data.frame(jsonlite::fromJSON(file))
  reals <- startsWith(names(d), "REAL")
  d[reals] <- lapply(d[reals], as.numeric)
  saveRDS(d, sub("json", "rds", file), version = 2, compress = "bzip2")
  other <- function(x) x
  save(other, d, file = sub("json", "RData", file), compress = "xz")
}
"""


def random_table(seed, words=WORDS):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, 40))
    makers = {
        "REAL": lambda: rng.normal(size=n) * 10.0 ** rng.integers(-9, 9),
        "WHOLE": lambda: rng.integers(-5, 2000, n),
        "TEXT": lambda: rng.choice(words, n).astype(object),
    }
    kinds = rng.choice(list(makers), rng.integers(1, 7))
    frame = pd.DataFrame({f"{kind}{j}": makers[kind]() for j, kind in enumerate(kinds)})
    holes = rng.random(frame.shape) < 0.2
    holes[-1] = False  # A transport file cannot tell a blank last row from its padding.
    return frame.mask(holes)


def assert_reads_back(path, frame, rtol=0.0):
    table = read_table(path)
    assert list(table) == list(frame) and list(table.index) == list(frame.index)
    for name, column in frame.items():
        if name.startswith("TEXT"):
            assert table[name].fillna("hole").tolist() == column.fillna("hole").tolist()
        else:
            np.testing.assert_allclose(table[name], column, rtol=rtol, atol=0)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("suffix", "writer", "options"),
    [
        (".sav", "write_sav", {}),
        (".SAV", "write_sav", {"row_compress": True}),
        (".zsav", "write_sav", {"compress": True}),
        (".dta", "write_dta", {"version": 12}),
        (".dta", "write_dta", {"version": 15}),
        (".xpt", "write_xport", {"file_format_version": 5}),
        (".xpt", "write_xport", {"file_format_version": 8}),
        (".por", "write_por", {}),
    ],
)
def test_statistical_files(suffix, writer, options, seed, tmp_path):
    portable = suffix == ".por"  # It has no accents, and writes numbers in base 30.
    frame = random_table(seed, [word for word in WORDS if word.isascii() or not portable])
    stats = pytest.importorskip("pyreadstat", "1.3.8" if portable else None)  # An old write_por corrupts memory.
    getattr(stats, writer)(frame, str(tmp_path / f"a{suffix}"), **options)
    assert_reads_back(tmp_path / f"a{suffix}", frame, rtol=1e-14 if portable else 0)


@pytest.mark.parametrize("seed", SEEDS)
def test_arrow_files(seed, tmp_path):
    pytest.importorskip("pyarrow")
    frame = random_table(seed)
    frame.to_parquet(tmp_path / "a.parquet")
    frame.to_feather(tmp_path / "a.feather")
    (tmp_path / "folder").mkdir()
    for part, start in enumerate(range(0, len(frame), 3)):
        frame.iloc[start : start + 3].to_parquet(tmp_path / "folder" / f"part.{part}.parquet", index=False)
    for name in ("a.parquet", "a.feather", "folder"):
        assert_reads_back(tmp_path / name, frame)


def test_r_files(tmp_path):
    if not shutil.which("Rscript") or subprocess.run(["Rscript", "-e", "library(jsonlite)"]).returncode:
        pytest.skip("R with jsonlite is not installed")
    for seed in SEEDS:
        columns = {
            name: [None if pd.isna(cell) else cell.hex() if name.startswith("REAL") else cell for cell in column]
            for name, column in random_table(seed).items()
        }
        (tmp_path / f"{seed}.json").write_text(json.dumps(columns))
    (tmp_path / "write.R").write_text(WRITE_IN_R)
    subprocess.run(["Rscript", "write.R"], cwd=tmp_path, check=True)
    for seed in SEEDS:
        for suffix in ("rds", "RData"):
            assert_reads_back(tmp_path / f"{seed}.{suffix}", random_table(seed))


@pytest.mark.parametrize(("suffix", "library"), [(".xlsx", "openpyxl"), (".ods", "odf")])
def test_each_kind_of_cell_in_a_workbook(suffix, library, tmp_path):
    pytest.importorskip(library)
    days = pd.to_datetime(["2024-01-02 00:00", "1999-12-31 03:04"])
    frame = pd.DataFrame({"x": [0.1, -2e-9], "n": [1, 2], "text": ["a  b", "c\nd"], "day": days})
    frame.to_excel(tmp_path / f"a{suffix}", index=False)
    with pytest.warns(UserWarning, match="dates"):
        table = read_table(tmp_path / f"a{suffix}")
    assert table.drop(columns="day").to_dict("list") == frame.drop(columns="day").to_dict("list")
    assert list(pd.to_datetime(table["day"])) == list(days)
