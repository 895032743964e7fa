"""``clustvar FILE --method auto``: `cluster` on a file, with the answer in plain words."""

import argparse
from dataclasses import replace
from typing import Any

import pandas as pd

from clustcore.base.checks import collecting_cautions, warn
from clustcore.base.terminal import printable
from clustcore.front.command.leaving_out import readable_table, still_matters
from clustcore.front.command.options import reading_arguments
from clustcore.front.command.outputs import memberships, save
from clustcore.front.command.pairs import WITHOUT_PAIR, unpaired_columns
from clustcore.front.command.run import input_path
from clustcore.front.command.screening import check_weights, square_table
from clustcore.front.command.streams import show
from clustcore.front.command.telling import print_notes, print_written, rows_of_correlations
from clustcore.front.command.wording import without_repeats, worded
from clustcore.results.calls import set_cautions
from clustcore.results.origin import Origin, RowBasis, reasons_by_name, set_origin
from clustvar import correlations
from clustvar._cluster.fit import cluster
from clustvar._cluster.result import FoundGroups
from clustvar._cluster.table import table_of


def _correlations(frame: pd.DataFrame, options: argparse.Namespace) -> tuple[pd.DataFrame, dict[Any, str], RowBasis]:
    """The matrix of the columns that can have one, why the others cannot, and the rows behind it."""
    table = table_of(frame, frame, options.weights, None)
    for note in table.notes:
        warn(note)
    values = pd.DataFrame(table.used, columns=table.names)
    unordered = table.names[~table.signed & (values.nunique() > 2).to_numpy()]
    values = values.drop(columns=unordered)
    unpaired = unpaired_columns(values)
    values = values.drop(columns=unpaired)
    if values.shape[1] < 2:
        raise ValueError("Fewer than 2 columns have correlations. Leave --correlation out.")
    left_out = table.left_out | dict.fromkeys(unordered, "categories have no correlation: leave --correlation out")
    left_out |= dict.fromkeys(unpaired, WITHOUT_PAIR)
    rows = rows_of_correlations(values, None if table.weights is None else pd.Series(table.weights))
    matrix = correlations(values, options.correlation, weights=table.weights)
    return matrix, left_out, replace(rows, given=len(frame))


def _groups(table: pd.DataFrame, options: argparse.Namespace) -> tuple[FoundGroups, dict[Any, str]]:
    """The groups, and the columns that were left out before `cluster` saw them."""
    if options.matrix:
        return cluster(square_table(table, options.file), options.k, drop=options.drop, matrix=True, n=options.n), {}
    if options.correlation is None:
        return cluster(table, options.k, weights=options.weights), {}
    matrix, left_out, rows = _correlations(table, options)
    found = cluster(matrix, options.k, matrix=True)
    set_origin(found, Origin(rows=rows))
    return found, left_out


def answer(options: argparse.Namespace) -> None:
    """Read, group, print and write."""
    settings = reading_arguments(options)
    if options.matrix:
        settings["drop"] = []  # A variable must lose its row too, which `cluster` sees to.
    with input_path(options) as path:
        table, unread, heard = readable_table(path, settings)
    used = table.columns
    with collecting_cautions() as cautions:
        try:
            check_weights(table, options.weights)
            found, unused = _groups(table, options)
            used = found.cluster.index.append(pd.Index([options.weights]))
        finally:  # A guess of the reader may be the cause of an error.
            for warning in heard:
                if still_matters(warning, used):
                    warn(warning)
    reasons = [*found.left_out.items(), *unused.items(), *([] if options.matrix else unread)]
    found.left_out = reasons_by_name(reasons)

    lines = [*found._facts(), *(f"Caution: {caution}" for caution in found._own_cautions())]
    show("\n".join(map(printable, lines)).rstrip())
    print_notes(found._notes(), show)
    if options.out is not None:
        set_cautions(found, map(worded, without_repeats(cautions)))  # The report shows these.
        written = save(found, memberships(found, found.k), found.k, options.out, path.name)
        print_written(options.out, written, show)
