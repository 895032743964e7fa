"""``python -m clustvarlv FILE``: cluster the columns of a file around latent components."""

import argparse
import sys
from collections.abc import Sequence
from typing import Any

import pandas as pd

from clustcore.base.checks import check_count, quoted, warn
from clustcore.front.command.options import Parser
from clustcore.front.command.run import run
from clustcore.front.command.screening import Needs
from clustcore.tables.frames import holds_numbers
from clustcore.tables.scaling import scale
from clustvarlv._clv import CLV
from clustvarlv._quali import stand_quali
from clustvarlv._results import CLVTree

__all__: list[str] = []

CLV_DEFAULTS: dict[str, Any] = {"groups": "directional", "no_scale": False, "nmax": 20, "max_holes": None}


def needs_of_clv(options: argparse.Namespace) -> Needs:
    # The indicators of levels can only be compared with columns that are scaled.
    return Needs(numbers_only=options.no_scale, must_vary=not options.no_scale, least_values=2)


def cluster_by_clv(table: pd.DataFrame, options: argparse.Namespace) -> CLVTree:
    scaled = not options.no_scale
    factors = [name for name, column in table.items() if not holds_numbers(column)]
    if factors:
        warn(f"Each level of {quoted(factors)} is clustered as a variable, coded by stand_quali.")
        numeric = [scale(table.drop(columns=factors))] if len(factors) < table.shape[1] else []
        table, scaled = pd.concat([*numeric, stand_quali(table[factors])], axis=1), False
    nmax = options.nmax if options.k is None else check_count(options.k, "-k", high=table.shape[1])
    return CLV(table, method=options.groups, sX=scaled, nmax=nmax, graph=False, max_holes=options.max_holes)


def add_clv_options(parser: Any, groups: str) -> None:
    """The options that `cluster_by_clv` reads. ``groups`` is the flag for the kind of groups."""
    parser.add_argument(groups, dest="groups", choices=("directional", "local"), help="default: directional")
    parser.add_argument("--no-scale", action="store_true", help="keep the columns' own variances")
    parser.add_argument("--nmax", type=int, help="the most clusters to suggest (default: 20)")
    parser.add_argument("--max-holes", type=float, help="1 lifts R's rule on columns that are missing together")
    parser.set_defaults(**CLV_DEFAULTS)


def _main(arguments: Sequence[str] | None = None) -> int:
    parser = Parser("clustvarlv", "Cluster the columns of a table around latent components, and print the clusters.")
    add_clv_options(parser, "--method")
    return run(parser, needs_of_clv, cluster_by_clv, arguments)


if __name__ == "__main__":
    sys.exit(_main())
