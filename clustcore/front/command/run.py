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
from clustcore.columns.reading import reading_summary
from clustcore.decisions.choose_k import choose_k
from clustcore.decisions.doubts import doubts_about, set_doubts
from clustcore.decisions.explaining import ON_VARIABLES, notes_on
from clustcore.front.command.needs import Needs
from clustcore.front.command.options import Parser
from clustcore.front.command.outputs import check_folder, memberships, save
from clustcore.front.command.screening import Screened, check_weights, keep_correlatable, screened
from clustcore.front.command.streams import show, tell
from clustcore.front.command.telling import print_notes, print_written, rows_of_correlations
from clustcore.front.command.wording import without_repeats, worded
from clustcore.results.calls import set_cautions
from clustcore.results.display import fitted
from clustcore.results.origin import Origin, reasons_by_name, set_origin
from clustcore.results.result import cautions_worded_by, sentences
from clustcore.results.view import view_of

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
def _input_path(options: argparse.Namespace, needs: Needs) -> Iterator[Path]:
    """Where the table can be read, as often as needed, once it is sure that ``--out`` would not replace it."""
    piped = _is_stream(options.file)
    with _copy_of_stream(options.file) if piped else nullcontext(expanded(options.file)) as path:
        if options.out is not None:
            check_folder(options.out, path, piped, needs.key)
        yield path


def _origin(found: Screened, needs: Needs) -> Origin:
    table = found.table
    left_out = list(found.left_out)
    weights = None
    if needs.weights is not None:
        weights = table[needs.weights]
        table = table.drop(columns=needs.weights)
        if not needs.leaves_out:
            left_out.append((needs.weights, "used as weights"))
    rows = rows_of_correlations(table, weights) if needs.pairwise else None
    return Origin(tuple(left_out), rows, found.columns if needs.leaves_out else None)


def _clustered(found: Screened, options: argparse.Namespace, needs: Needs, cluster: Method) -> Any:
    """The result. The warnings that are left come after it, unless they concern only columns that it left out."""
    used = found.table.columns
    try:
        check_weights(found.table, needs.weights)
        if needs.leaves_out and needs.pairwise:
            keep_correlatable(found, needs.weights)
        options.kinds = found.kinds
        result = cluster(found.table.copy(deep=False), options)
        used = view_of(result).names.append(pd.Index([needs.weights, *needs.covariates]))
    finally:  # A guess of the reader may be the cause of an error.
        for warning in found.heard:
            if not (isinstance(warning, Caution) and warning.columns) or used.isin(warning.columns).any():
                warn(warning)
    set_origin(result, _origin(found, needs))
    return result


def _print_groups(result: Any) -> None:
    """The answer of a method that leaves columns out, in plain words."""
    origin = view_of(result).origin
    result.left_out = reasons_by_name([*result.left_out.items(), *origin.left_out])
    lines = [*result._facts(), *([] if origin.columns is None else reading_summary(origin.columns))]
    lines += [f"Caution: {sentence}" for sentence in sentences(result._own_cautions())]
    show("\n".join(map(printable, lines)).rstrip())
    print_notes(result._notes(), show)


def _print_table(result: Any, k: int, is_k_chosen: bool) -> None:
    """The answer of any other method: standard output has a row for each variable, and the rest is told beside it."""
    shown = memberships(result, k).round(12)
    shown = shown.sort_values(["cluster", "r2_own"], ascending=[True, False], kind="stable").rename(index=printable)
    doubts = doubts_about(result, k)
    set_doubts(result, doubts)
    for doubt in doubts:
        warn(Caution(doubt))
    if sys.stdout is not None and sys.stdout.isatty():  # A script needs the whole names.
        shown = fitted(shown)
    show(shown.to_string(float_format="{:.3f}".format))
    print_notes(notes_on(result, [*ON_VARIABLES, "sign", *(["second eigenvalue"] if is_k_chosen else [])], k), tell)


def _work(options: argparse.Namespace, needs: Needs, cluster: Method) -> None:
    is_k_chosen = options.k is None  # A method may settle the number of clusters.
    with collecting_cautions() as cautions:
        with _input_path(options, needs) as path:
            found = screened(path, options, needs)
        result = _clustered(found, options, needs, cluster)
    # The report shows these. The result alone knows nothing of the file.
    set_cautions(result, [advice for caution in without_repeats(cautions) for advice in caution.advice])
    k = result.k if needs.leaves_out else options.k
    if k is None:
        chosen = choose_k(result)
        k = chosen.k
        show(f"Suggested number of clusters: {k}, as {chosen.reason}.\n")
    if needs.leaves_out:
        _print_groups(result)
    else:
        _print_table(result, k, is_k_chosen)
    if options.out is not None:
        written = save(result, k, options.out, path.name)
        print_written(options.out, written, show if needs.leaves_out else tell)


def run(
    parser: Parser, needs: Callable[[argparse.Namespace], Needs], cluster: Method, arguments: Sequence[str] | None
) -> int:
    """Read, screen, cluster, print and write. Warnings and any error take one line each. Returns the exit status.

    ``needs`` says what ``cluster`` asks of the columns.
    """
    options = parser.options(arguments)
    failure: Exception | None = None
    try:
        with _stopping_as_if_interrupted(), warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("default", UserWarning)
            with cautions_worded_by(worded):
                _work(options, needs(options), cluster)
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
