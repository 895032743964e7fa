"""``python -m clustofvar FILE``: cluster the columns of a file."""

import argparse
import sys
from collections.abc import Sequence

import pandas as pd

from clustcore.command import Parser, run
from clustofvar._hierarchy import HClustVar, cutreevar, hclustvar
from clustofvar._recod import split_columns

__all__: list[str] = []


def _cluster(table: pd.DataFrame, options: argparse.Namespace) -> HClustVar:
    parts = split_columns(table, options.file)
    return hclustvar(parts.X_quanti, parts.X_quali)


def _main(arguments: Sequence[str] | None = None) -> int:
    parser = Parser("clustofvar", "Cluster the numeric and qualitative columns of a table, and print the clusters.")
    return run(parser, _cluster, lambda tree, k: cutreevar(tree, k).scores, arguments)


if __name__ == "__main__":
    sys.exit(_main())
