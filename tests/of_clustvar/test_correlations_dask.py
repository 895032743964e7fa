"""A Dask frame gives what the same rows give in memory, in one pass."""

import numpy as np
import pandas as pd
import pytest

from clustvar import correlations

dd = pytest.importorskip("dask.dataframe")


@pytest.fixture
def table():
    rng = np.random.default_rng(0)
    X = pd.DataFrame(rng.normal(size=(300, 1)) + rng.normal(size=(300, 3)), columns=list("abc"))
    X = X.mask(rng.random(X.shape) < 0.1).assign(step=np.arange(300) // 30, w=rng.integers(0, 4, 300) * 1.0)
    X["grade"] = pd.cut(X.a, [-9, 0, 1, 9], labels=["low", "fair", "high"])
    X.loc[:29, "a"], X.loc[60:89, "w"] = np.nan, 0
    X.loc[200:, ["b", "w"]] *= 50
    return X.assign(a=X.a + 1e11, c=X.c * 1e-200)


@pytest.mark.parametrize("use", ["pairwise", "complete"])
@pytest.mark.parametrize("weights", [None, "name", "series"])
def test_the_result_is_that_of_pandas_and_each_partition_is_read_once(table, use, weights):
    read = []

    def partition(start):
        read.append(start)
        return table[start : start + 30]

    lazy = dd.from_map(partition, range(0, 330, 30), meta=table[:0])
    arguments = {None: (lazy, None), "name": (lazy, "w"), "series": (lazy.drop(columns="w"), lazy.w * 2)}[weights]
    found = correlations(arguments[0], use=use, weights=arguments[1])
    expected = correlations(table, use=use, weights=weights and "w")
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-12)
    assert list(found) == list(expected) and found.attrs["n"] == pytest.approx(expected.attrs["n"])
    assert sorted(read) == list(range(0, 330, 30))


def test_parquet_with_weights_beside_it(table, tmp_path):
    dd.from_pandas(table, npartitions=7).to_parquet(tmp_path)
    lazy = dd.read_parquet(tmp_path)
    found = correlations(lazy[["a", "b", "c"]], weights=lazy.w)
    np.testing.assert_allclose(found, correlations(table[["a", "b", "c"]], weights=table.w), rtol=0, atol=1e-12)


def test_levels_that_differ_between_partitions_are_refused(table):
    parts = [table[:150], table[150:].assign(grade=table.grade.cat.reorder_categories(["high", "fair", "low"]))]
    lazy = dd.from_map(lambda i: parts[i], [0, 1], enforce_metadata=False)
    with pytest.raises(ValueError, match="differ in the levels of 'grade'"):
        correlations(lazy)


def test_bad_input_is_named(table):
    lazy = dd.from_pandas(table, npartitions=5)
    for X, options, message in [
        (lazy, {"method": "spearman"}, "needs the rows in memory"),
        (lazy, {"weights": table.w}, "name of one of its columns"),
        (lazy, {"weights": lazy.w[lazy.w > 0]}, "match"),
        (lazy, {"weights": lazy.w - 1}, "negative"),
        (lazy, {"weights": lazy.w * 0}, "none with a weight"),
        (lazy.assign(b=0.1), {}, "'b' and 'a', because the first is constant"),
        (lazy.assign(b="yes"), {}, "text column: 'b'"),
    ]:
        with pytest.raises(ValueError, match=message):
            correlations(X, **options)
