"""What a command tells beside the clusters: what it did to the table, and which files it wrote."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from clustcore.base.terminal import printable
from clustcore.results.display import paragraphs
from clustcore.results.missing import Handling, MissingValues, worst_first
from clustcore.results.origin import RowBasis

FILES = {
    "memberships.csv": "each variable's cluster, fit and sign",
    "scores.csv": "each row's score on each cluster",
    "columns.csv": "how each column was read, and why",
    "report.html": "the answer as a page, for a browser",
    "dendrogram.png": "the tree of the variables",
    "groups.png": "each member's correlation with its group's score",
    "heatmap.png": "the associations between the variables, by cluster",
}


def rows_of_correlations(table: pd.DataFrame, weights: pd.Series | None) -> RowBasis:
    """The rows behind the table's correlations, each of which is from the rows that have both values."""
    mass = np.ones(len(table)) if weights is None else weights.to_numpy(dtype=float, na_value=np.nan)
    used = mass > 0
    mass = mass[used] / mass[used].max()
    counts = worst_first(table.isna().loc[used].sum())
    missing = MissingValues(Handling.PAIRWISE, counts, len(mass), len(mass))
    return RowBasis(len(table), len(mass), mass.sum() ** 2 / (mass**2).sum(), bool(np.ptp(mass)), missing)


def print_notes(notes: list[list[str]], say: Callable[[str], None]) -> None:
    for block in paragraphs(notes):
        say(f"\n{block}")


def print_written(folder: Path, names: list[str], say: Callable[[str], None]) -> None:
    width = max(map(len, names))
    lines = [f"  {name:<{width}}  {FILES[name]}" for name in names]
    with suppress(OSError):  # The files are in place, so the run has succeeded.
        say("\n".join([f"\nWrote in {printable(folder)}:", *lines]))
