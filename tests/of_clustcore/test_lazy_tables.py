"""A table that is only a plan or a stream is refused, with the call that loads it."""

import re

import numpy as np
import pandas as pd
import pytest

from clustvar import cluster, hclustvar, prune, read_table

pa = pytest.importorskip("pyarrow")
ds = pytest.importorskip("pyarrow.dataset")
pq = pytest.importorskip("pyarrow.parquet")

X = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 4)), columns=list("abcd"))
LAZY = {
    "dataset": ds.dataset,
    "scanner": lambda path: ds.dataset(path).scanner(),
    "fragment": lambda path: next(ds.dataset(path).get_fragments()),
    "reader": lambda path: pq.read_table(path).to_reader(),
    "file": pq.ParquetFile,
    "files": pq.ParquetDataset,
    "polars": lambda path: pytest.importorskip("polars").scan_parquet(path),
    "dask": lambda path: pytest.importorskip("dask.dataframe").read_parquet(path),
}


@pytest.mark.parametrize("kind", LAZY)
def test_the_remedy_loads_the_table(kind, tmp_path):
    X.to_parquet(tmp_path / "t.parquet")
    lazy = LAZY[kind](tmp_path / "t.parquet")
    with pytest.raises(TypeError, match="path must be the path of a file"):
        read_table(lazy)
    for method in (cluster, lambda table: prune(table, 0.8), hclustvar):
        with pytest.raises(TypeError, match="no values yet") as refusal:
            method(lazy)
    with pytest.raises(TypeError, match="no values yet"):
        pytest.importorskip("clustvar.sklearn").Cluster().fit(lazy)
    loader = re.search(r"pass X_quanti\.(\w+)\(\)", str(refusal.value))[1]
    assert np.array_equal(hclustvar(getattr(lazy, loader)()).height, hclustvar(X).height)
