"""``python -m clustvarlv FILE``: cluster the columns of a file around latent components."""

import argparse
import sys
from collections.abc import Sequence

import pandas as pd

from clustcore.front.command.clv_options import add_clv_options, clv_arguments, needs_of_clv
from clustcore.front.command.options import Parser
from clustcore.front.command.run import run
from clustvarlv._clv import CLV
from clustvarlv._quali import stand_quali
from clustvarlv._results import CLVTree

__all__: list[str] = []


def _cluster(table: pd.DataFrame, options: argparse.Namespace) -> CLVTree:
    return CLV(**clv_arguments(table, options, stand_quali))


def _main(arguments: Sequence[str] | None = None) -> int:
    parser = Parser("clustvarlv", "Cluster the columns of a table around latent components, and print the clusters.")
    add_clv_options(parser, "--method")
    return run(parser, needs_of_clv, _cluster, arguments)


if __name__ == "__main__":
    sys.exit(_main())
