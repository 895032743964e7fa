"""One run of a command: read, cluster, print and write, with errors of one line."""

import argparse
import shutil
import signal
import sys
import tempfile
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

import pandas as pd

from clustcore.base.advice import Caution
from clustcore.base.checks import collecting_cautions, warn
from clustcore.base.terminal import printable
from clustcore.base.writing import expanded, temporary_folder
from clustcore.decisions.choose_k import choose_k
from clustcore.decisions.doubts import doubts_about, set_doubts
from clustcore.decisions.explaining import ON_VARIABLES, notes_on
from clustcore.front.command.options import Parser, reading_arguments
from clustcore.front.command.outputs import check_folder, memberships, save
from clustcore.front.command.screening import Needs, usable_table
from clustcore.front.command.streams import show, tell
from clustcore.front.command.telling import print_notes, print_written, rows_of_correlations, unread_columns
from clustcore.front.command.wording import without_repeats, worded
from clustcore.results.calls import set_cautions
from clustcore.results.display import fitted
from clustcore.results.origin import Origin, set_origin

Method = Callable[[pd.DataFrame, argparse.Namespace], Any]


def _is_stream(file: str) -> bool:
    path = expanded(file)
    return file in ("-", "/dev/stdin") or path.is_fifo() or path.is_char_device()


@contextmanager
def _copy_of_stream(file: str) -> Iterator[Path]:
    """A stream can be read only once, and a table with faults is read again to try the remedies."""
    with temporary_folder(Path(tempfile.gettempdir()), private=True) as folder:
        path = Path(folder, "stdin" if file == "-" else Path(file).name)
        opened = nullcontext(sys.stdin.buffer) if file == "-" else expanded(file).open("rb")
        with opened as stream, path.open("wb") as copy:
            shutil.copyfileobj(stream, copy)
        yield path


@contextmanager
def _stopping_as_if_interrupted() -> Iterator[None]:
    """Let `kill` or a closed terminal unwind the run as Ctrl-C does, so that it tidies up."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    known = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    fatal = [number for number in known if in_main_thread and signal.getsignal(number) == signal.SIG_DFL]
    for number in fatal:
        signal.signal(number, signal.default_int_handler)
    try:
        yield
    finally:
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)


@contextmanager
def input_path(options: argparse.Namespace) -> Iterator[Path]:
    """Where the table can be read, as often as needed, once it is sure that ``--out`` would not replace it."""
    piped = _is_stream(options.file)
    with _copy_of_stream(options.file) if piped else nullcontext(expanded(options.file)) as path:
        if options.out is not None:
            check_folder(options.out, path, piped)
        yield path


def _origin(table: pd.DataFrame, drop: list[Any], needs: Needs) -> Origin:
    left_out = unread_columns(table, drop)
    weights = None
    if needs.weights is not None:
        weights = table[needs.weights]
        table = table.drop(columns=needs.weights)
        left_out.append((needs.weights, "used as weights"))
    return Origin(tuple(left_out), rows_of_correlations(table, weights) if needs.pairwise else None)


def _print_table(variables: pd.DataFrame) -> None:
    shown = variables.round(12).sort_values(["cluster", "r2_own"], ascending=[True, False], kind="stable")
    shown = shown.rename(index=printable)
    if sys.stdout is not None and sys.stdout.isatty():  # A script needs the whole names.
        shown = fitted(shown)
    show(shown.to_string(float_format="{:.3f}".format))


def print_clusters(options: argparse.Namespace, needs: Needs, cluster: Method) -> None:
    """Read, cluster, print a row for each variable, and write the files."""
    settings = reading_arguments(options)
    with collecting_cautions() as cautions:
        with input_path(options) as path:
            table = usable_table(path, settings, needs)
        # A method may take the weights out of the table, and settle the number of clusters.
        is_k_chosen = options.k is None
        result = cluster(table.copy(deep=False), options)
    set_origin(result, _origin(table, settings["drop"], needs))
    # The report shows these. The result alone knows nothing of the reading, and would name Python's arguments.
    set_cautions(result, map(worded, without_repeats(cautions)))
    k = options.k
    if k is None:
        chosen = choose_k(result)
        k = chosen.k
        show(f"Suggested number of clusters: {k}, as {chosen.reason}.\n")
    variables = memberships(result, k)
    doubts = [Caution(advice) for advice in doubts_about(result, k)]
    set_doubts(result, map(worded, doubts))
    for doubt in doubts:
        warn(doubt)
    _print_table(variables)
    print_notes(notes_on(result, [*ON_VARIABLES, "sign", *(["second eigenvalue"] if is_k_chosen else [])], k), tell)
    if options.out is not None:
        written = save(result, variables, k, options.out, path.name)
        print_written(options.out, written, tell)


def run(
    parser: Parser, needs: Callable[[argparse.Namespace], Needs], cluster: Method, arguments: Sequence[str] | None
) -> int:
    """Read, cluster and report. ``needs`` says what ``cluster`` asks of the columns. Returns the exit status."""
    return attempt(parser, lambda options: print_clusters(options, needs(options), cluster), arguments)


def attempt(parser: Parser, work: Callable[[argparse.Namespace], None], arguments: Sequence[str] | None) -> int:
    """Do the ``work``, and show its warnings and any error, one line each. Returns the exit status."""
    options = parser.options(arguments)
    failure: Exception | None = None
    try:
        with _stopping_as_if_interrupted(), warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("default", UserWarning)
            work(options)
    except (ValueError, TypeError, OSError, ImportError, MemoryError) as error:
        failure = error
    except KeyboardInterrupt:
        parser.say("error", "interrupted")
        return 130
    for message in without_repeats([*(warning.message for warning in caught), *getattr(failure, "cautions", ())]):
        parser.say("warning", message)
    if failure is None:
        return 0
    parser.say("error", failure)
    return 1
