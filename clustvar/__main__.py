"""``clustvar FILE``: cluster the columns of a file by any of the methods."""

import argparse
import sys
from collections.abc import Sequence
from typing import Any

import pandas as pd

from clustcore.base.checks import check_count
from clustcore.base.writing import expanded
from clustcore.front.command.clv_options import CLV_DEFAULTS, add_clv_options, clv_arguments, needs_of_clv
from clustcore.front.command.key_file import read_key
from clustcore.front.command.needs import Needs
from clustcore.front.command.options import Parser
from clustcore.front.command.run import run
from clustcore.front.command.screening import square_table
from clustcore.front.command.streams import show
from clustcore.front.command.wording import flag
from clustcore.tables.coding import split_columns
from clustcore.tables.matrices import read_matrix
from clustofvar import hclustvar, hclustvar2
from clustvar import __version__, cluster, correlations, varclus
from clustvarlv import CLV, stand_quali

__all__: list[str] = []


def _refuse_foreign_options(options: argparse.Namespace) -> None:
    if options.method == "clv":
        foreign, methods = (
            {"weights": None, "correlation": None, "matrix": False},
            "hclustvar or varclus, or --method auto",
        )
    else:
        foreign, methods = CLV_DEFAULTS, "clv"
    for name, default in foreign.items():
        if getattr(options, name) != default:
            raise ValueError(f"--{name.replace('_', '-')} needs --method {methods}.")


def _check_auto_options(options: argparse.Namespace) -> None:
    for name in ("key", "adjust", "min_size"):
        if options.method != "auto" and getattr(options, name) is not None:
            raise ValueError(f"{flag(name)} needs --method auto.")
    for name in ("k", "min_size"):
        if options.key is not None and getattr(options, name) is not None:
            raise ValueError(f"--key already gives the groups. Leave out {flag(name)}.")
    if options.adjust and options.correlation is not None:
        raise ValueError("--adjust needs rows, but --correlation keeps only their correlations. Leave one out.")
    for name in options.adjust or ():
        if name in options.drop:
            raise ValueError(f"--adjust needs {name!r}, and keeps it out of the groups. Leave it out of --drop.")


def _check_options(options: argparse.Namespace) -> None:
    _refuse_foreign_options(options)
    _check_auto_options(options)
    for name in ("weights", "correlation", "kinds", "transpose", "adjust"):
        if options.matrix and getattr(options, name) not in (None, [], False):
            raise ValueError(f"--{name} needs rows, but --matrix says that the file is a matrix. Leave one out.")
    takes_n = options.method == "auto" and options.matrix
    if options.n is not None and not takes_n:
        raise ValueError("--n is the number of rows behind a matrix. It needs --method auto and --matrix.")
    if options.n is None and takes_n:
        raise ValueError("--matrix needs --n, the number of rows behind it, to tell its groups from chance.")


def _needs(options: argparse.Namespace) -> Needs:
    _check_options(options)
    if options.method == "auto":
        return Needs(
            leaves_out=True,
            weights=options.weights,
            matrix=options.matrix,
            pairwise=options.correlation is not None,
            covariates=tuple(options.adjust or ()),
            key=options.key,
        )
    if options.method == "clv":
        return needs_of_clv(options)
    if options.matrix:
        return Needs(matrix=True)
    least_columns = 3 if options.method == "hclustvar" else 2
    if options.correlation is not None:
        return Needs(
            weights=options.weights,
            numbers_only=True,
            ordinal=True,
            pairwise=True,
            least_values=3,
            least_columns=least_columns,
        )
    return Needs(weights=options.weights, complete_rows=options.method == "varclus", least_columns=least_columns)


def _find_groups(table: pd.DataFrame, options: argparse.Namespace, **arguments: Any) -> Any:
    if options.key is not None:
        arguments["groups"] = read_key(options.key, table.columns, options.drop)
    if options.min_size is not None:
        arguments["min_size"] = options.min_size
    return cluster(table, options.k, **arguments)


def _cluster(table: pd.DataFrame, options: argparse.Namespace) -> Any:
    if options.method == "clv":
        return CLV(**clv_arguments(table, options, stand_quali))
    if options.matrix:
        table = square_table(table, options.file)
    if options.method == "auto" and options.matrix:
        return _find_groups(table, options, drop=options.drop, matrix=True, n=options.n)
    if options.method == "auto" and options.correlation is None:
        return _find_groups(table, options, weights=options.weights, kinds=options.kinds, adjust=options.adjust)
    if options.matrix:
        read_matrix(table, options.file, "leave --matrix out")
    weights = None if options.weights is None else table.pop(options.weights)
    is_matrix = options.matrix or options.correlation is not None
    if options.correlation is not None:
        labels = table.attrs.get("labels", {})
        table = correlations(table, options.correlation, weights=weights)
        table.attrs["labels"] = labels
        weights = None
    if options.method == "auto":
        return _find_groups(table, options, matrix=True)
    if options.method == "varclus":
        most = None if options.k is None else check_count(options.k, "k", high=table.shape[1])
        result = varclus(table, maxclusters=most, weights=weights, matrix=is_matrix)
        if options.k is None:
            show(f"Number of clusters: {result.k}, after which no cluster has a second eigenvalue above 1.\n")
            options.k = result.k
        return result
    if is_matrix:
        return hclustvar2(table)
    return hclustvar(*split_columns(table, options.file)[:2], weights=weights)


def _main(arguments: Sequence[str] | None = None) -> int:
    parser = Parser("clustvar", "Cluster the columns of a table, and print the clusters.", program="clustvar")
    parser.add_argument("--version", action="version", version=f"clustvar {__version__}")
    parser.add_argument(
        "--method",
        choices=("auto", "hclustvar", "clv", "varclus"),
        default="hclustvar",
        help="auto finds the groups of a raw table, and leaves out what it cannot use (default: hclustvar)",
    )
    parser.add_argument("--weights", metavar="COLUMN", help="the column that has the weights of the rows")
    parser.add_argument(
        "--correlation",
        choices=("pearson", "spearman", "polychoric"),
        help="cluster these correlations, each from the rows that have both values; there are then no scores",
    )
    parser.add_argument("--matrix", action="store_true", help="the file is a correlation or covariance matrix")
    parser.add_argument("--n", type=float, help="with --method auto and --matrix: the number of rows behind the matrix")
    auto = parser.add_argument_group("for --method auto")
    auto.add_argument(
        "--key",
        type=expanded,
        metavar="FILE",
        help="your own groups, in place of the search: an edited memberships.csv, or lines such as q1,calm",
    )
    auto.add_argument(
        "--adjust", nargs="+", action="extend", metavar="COLUMN", help="first remove the effect of these columns"
    )
    auto.add_argument("--min-size", type=int, metavar="N", help="the fewest columns that make a group (default: 2)")
    add_clv_options(parser.add_argument_group("for --method clv"), "--groups")
    return run(parser, _needs, _cluster, arguments)


if __name__ == "__main__":
    sys.exit(_main())
