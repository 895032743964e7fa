"""Files that can be read only once, and paths that start at the home folder."""

import gc
import os
import tempfile
import threading

import pandas as pd
import pytest

from clustvar import read_table
from clustvar.rbase import read_csv

TABLE = pd.DataFrame({"acid": [2.5, 3.5, 1.25], "sugar": [0.5, 7.25, 4.5]})
needs_pipes = pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="This system has no named pipes.")


@needs_pipes
@pytest.mark.parametrize("suffix", [".csv", ".csv.gz", ".zip", ".xlsx", ".parquet", ".dta"])
def test_a_named_pipe_is_read_by_its_content_and_leaves_no_copy(tmp_path, monkeypatch, suffix):
    file = tmp_path / f"table{suffix}"
    if suffix == ".xlsx":
        TABLE.to_excel(file, index=False)
    elif suffix == ".parquet":
        pytest.importorskip("pyarrow")
        TABLE.to_parquet(file)
    elif suffix == ".dta":
        pytest.importorskip("pyreadstat")
        TABLE.to_stata(file, write_index=False)
    else:
        TABLE.to_csv(file, index=False)
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    threading.Thread(target=pipe.write_bytes, args=[file.read_bytes()], daemon=True).start()
    pd.testing.assert_frame_equal(read_table(pipe), TABLE)
    gc.collect()
    assert not list(scratch.iterdir())


@needs_pipes
@pytest.mark.parametrize("read", [read_table, read_csv])
def test_the_output_of_a_process_is_read(read):
    outlet, inlet = os.pipe()
    os.write(inlet, TABLE.to_csv(index=False).encode())
    os.close(inlet)
    pd.testing.assert_frame_equal(read(f"/dev/fd/{outlet}"), TABLE)
    os.close(outlet)


@pytest.mark.parametrize("read", [read_table, read_csv])
def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch, read):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    TABLE.to_csv(tmp_path / "table.csv", index=False)
    pd.testing.assert_frame_equal(read("~/table.csv"), TABLE)
