"""Cluster the columns of a Parquet table that is several times the memory of the Dask workers that read it.

The table is simulated, with planted groups, holes and a column of weights. It is written to a temporary folder and
deleted afterwards. ``--gib`` sets its size, and ``--limit`` that of each of the two workers, in MiB.
"""

import argparse
import resource
import sys
import tempfile
import time
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
from distributed import Client, LocalCluster

from clustofvar import choose_k, cutree, hclustvar2
from clustvar import correlations

GROUPS = np.repeat(np.arange(6), [4, 6, 8, 10, 14, 18])
ROWS = 25_000  # In each file.
HOLES = 0.02
WORKERS = 2


def write_part(folder: str, number: int) -> None:
    """Variables correlate by 0.5 within a group, and not at all between groups."""
    rng = np.random.default_rng(number)
    values = rng.normal(size=(ROWS, GROUPS.max() + 1))[:, GROUPS] + rng.normal(size=(ROWS, len(GROUPS)))
    values[rng.random(values.shape) < HOLES] = np.nan
    part = pd.DataFrame(values).add_prefix("x").assign(weight=rng.uniform(0.5, 2, ROWS))
    part.to_parquet(Path(folder, f"{number:05}.parquet"), compression=None, use_dictionary=False)


def peak_mib() -> float:
    """The most memory that this process has ever held."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gib", type=float, default=3)
    parser.add_argument("--limit", type=int, default=400)
    options = parser.parse_args()
    parts = int(np.ceil(options.gib * 2**30 / (8 * ROWS * (len(GROUPS) + 1))))
    settings = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        tempfile.TemporaryDirectory() as folder,
        LocalCluster(n_workers=WORKERS, memory_limit=f"{options.limit} MiB", **settings) as cluster,
        Client(cluster) as client,
    ):
        for number in range(parts):
            write_part(folder, number)
        size = sum(path.stat().st_size for path in Path(folder).iterdir())
        print(f"table: {parts * ROWS:,} rows, {len(GROUPS)} variables, {parts} files, {size / 2**30:.2f} GiB on disk")
        times = size / (WORKERS * options.limit * 2**20)
        print(f"workers: {WORKERS} of {options.limit} MiB; the table is {times:.1f} times their memory together")

        before, start = client.run(peak_mib), time.perf_counter()
        R = correlations(dd.read_parquet(folder), weights="weight")
        seconds, peaks = time.perf_counter() - start, client.run(peak_mib)
    assert peaks.keys() == before.keys(), "A worker was restarted."
    print(f"one pass: {seconds:.0f} s, effective rows in a typical pair: {R.attrs['n']:,.0f}")
    for worker, peak in peaks.items():
        print(f"a worker's peak memory: {peak:.0f} MiB ({before[worker]:.0f} MiB before the pass)")

    tree = hclustvar2(R)
    k = choose_k(tree).k
    planted = 0.5 * (GROUPS[:, None] == GROUPS) + 0.5 * np.eye(len(GROUPS))
    print(f"largest error in a correlation: {np.abs(R.to_numpy() - planted).max():.4f}; clusters chosen: {k}")
    assert np.array_equal(cutree(tree, k), GROUPS + 1), "The planted groups were not found."
    assert max(peaks.values()) < options.limit, "A worker went above its limit."
    print("the planted groups are found exactly")


if __name__ == "__main__":
    main()
