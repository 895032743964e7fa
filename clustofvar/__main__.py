"""``python -m clustofvar FILE``: cluster the columns of a file."""

import argparse
import sys
from collections.abc import Sequence

import pandas as pd

from clustcore.front.command.needs import Needs
from clustcore.front.command.options import Parser
from clustcore.front.command.run import run
from clustcore.tables.coding import split_columns
from clustofvar._hierarchy import HClustVar, hclustvar

__all__: list[str] = []


def _cluster(table: pd.DataFrame, options: argparse.Namespace) -> HClustVar:
    return hclustvar(*split_columns(table, options.file)[:2])


def _main(arguments: Sequence[str] | None = None) -> int:
    parser = Parser("clustofvar", "Cluster the numeric and qualitative columns of a table, and print the clusters.")
    return run(parser, lambda options: Needs(least_columns=3), _cluster, arguments)


if __name__ == "__main__":
    sys.exit(_main())
