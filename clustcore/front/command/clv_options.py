"""The options for CLV, which two commands take, and the arguments that they stand for."""

import argparse
from collections.abc import Callable
from typing import Any

import pandas as pd

from clustcore.base.checks import check_count, quoted, warn
from clustcore.columns.cells import holds_numbers
from clustcore.front.command.needs import Needs
from clustcore.tables.scaling import scale

CLV_DEFAULTS: dict[str, Any] = {"groups": "directional", "no_scale": False, "nmax": 20, "max_holes": None}


def add_clv_options(parser: Any, groups: str) -> None:
    """The options that `clv_arguments` reads. ``groups`` is the flag for the kind of groups."""
    parser.add_argument(groups, dest="groups", choices=("directional", "local"), help="default: directional")
    parser.add_argument("--no-scale", action="store_true", help="keep the columns' own variances")
    parser.add_argument("--nmax", type=int, help="the most clusters to suggest (default: 20)")
    parser.add_argument("--max-holes", type=float, help="1 lifts R's rule on columns that are missing together")
    parser.set_defaults(**CLV_DEFAULTS)


def needs_of_clv(options: argparse.Namespace) -> Needs:
    # The indicators of levels can only be compared with columns that are scaled.
    return Needs(numbers_only=options.no_scale, must_vary=not options.no_scale, least_values=2)


def clv_arguments(
    table: pd.DataFrame, options: argparse.Namespace, stand_quali: Callable[[pd.DataFrame], pd.DataFrame]
) -> dict[str, Any]:
    """The keyword arguments of ``CLV``. The caller passes ``stand_quali``, which belongs to a higher floor."""
    to_scale = not options.no_scale
    factors = [name for name, column in table.items() if not holds_numbers(column)]
    if factors:
        warn(f"Each level of {quoted(factors)} is clustered as a variable, coded by stand_quali.")
        numeric = [scale(table.drop(columns=factors))] if len(factors) < table.shape[1] else []
        table = pd.concat([*numeric, stand_quali(table[factors])], axis=1)
        to_scale = False
    return {
        "X": table,
        "method": options.groups,
        "sX": to_scale,
        "nmax": options.nmax if options.k is None else check_count(options.k, "k", high=table.shape[1]),
        "graph": False,
        "max_holes": options.max_holes,
    }
