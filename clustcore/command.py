"""What the two commands share: options, reading, printing, writing, and errors of one line."""

import argparse
import re
import sys
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

import pandas as pd

from clustcore.choosing import choose_k
from clustcore.draw.canvas import figure_of
from clustcore.factors import NotQualitative
from clustcore.reading import read_table

READING = {
    "sep": "the separator",
    "decimal": "the decimal mark: . or ,",
    "encoding": "such as cp1250",
    "header": "the line of the names, from 1, or False",
    "row_names": "the column of row names, or False",
    "sheet": "the sheet of a workbook",
    "name": "the table in an R file",
}
LISTS = {
    "na_values": "another spelling of missing",
    "factors": "a column to treat as qualitative",
    "drop": "a column to leave out",
}


class Parser(argparse.ArgumentParser):
    """The options that both commands take."""

    def __init__(self, package: str, description: str) -> None:
        super().__init__(prog=f"python -m {package}", description=description)
        self.package = package
        self.add_argument("file", help="a table: CSV, TSV, Excel, .rds or .rda")
        self.add_argument("-k", type=int, help="the number of clusters (default: the suggested one)")
        self.add_argument(
            "--out", type=Path, metavar="FOLDER", help="write memberships.csv, scores.csv and dendrogram.png"
        )
        reading = self.add_argument_group("reading the file (detected unless given)")
        for name, text in READING.items():
            reading.add_argument(_flag(name), help=text)
        for name, text in LISTS.items():
            reading.add_argument(
                _flag(name), action="append", default=[], metavar="NAME", help=f"{text}; may be repeated"
            )

    def say(self, kind: str, message: Any) -> None:
        """One line on standard error, with the arguments of `read_table` spelled as options."""
        text = re.sub(rf"\b({'|'.join([*READING, *LISTS])})=(\.(?:\s|$)|\s)?", _as_option, str(message))
        print(f"{self.package}: {kind}: {_printable(' '.join(text.split()))}", file=sys.stderr)

    def error(self, message: str) -> NoReturn:
        self.say("error", message)
        sys.exit(2)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _as_option(found: re.Match[str]) -> str:
    return _flag(found[1]) + (found[2] or " ")


def _printable(name: Any) -> str:
    """Text that cannot steer a terminal."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in str(name))


def _as_text(name: Any) -> Any:
    """A name that a spreadsheet will not run as a formula."""
    return (
        f"'{name}"
        if isinstance(name, str) and (name[:1] in ("\t", "\r") or name.lstrip()[:1] in tuple("=+-@"))
        else name
    )


def _write(frame: pd.DataFrame, heading: Any, path: Path) -> None:
    frame.rename(index=_as_text, columns=_as_text).to_csv(path, index_label=_as_text(heading), lineterminator="\r\n")


def _read(options: argparse.Namespace) -> pd.DataFrame:
    settings = {name: getattr(options, name) for name in (*READING, *LISTS)}
    for name in ("header", "row_names"):
        value = settings[name] or ""
        settings[name] = False if value.lower() == "false" else int(value) if value.isdigit() else settings[name]
    with warnings.catch_warnings():
        warnings.simplefilter("error", NotQualitative)  # Nobody is there to look before the result is printed.
        try:
            return read_table(options.file, **settings)
        except NotQualitative as doubt:
            problem = str(doubt).rpartition(". ")[0]
            raise ValueError(
                f"{problem}. Settle it with --drop, --factors, --row-names, --na-values or --decimal."
            ) from None


def _report(tree: Any, scores: Callable[[Any, int], pd.DataFrame], options: argparse.Namespace) -> None:
    k = options.k
    if k is None:
        chosen = choose_k(tree)
        k = chosen.k
        print(f"Suggested number of clusters: {k}, as {chosen.reason}.\n")
    table = tree.to_frame(k)
    shown = table.round(12).sort_values(["cluster", "r2_own"], ascending=[True, False], kind="stable")
    print(shown.rename(index=_printable).to_string(float_format="{:.3f}".format))
    if options.out is not None:
        from matplotlib import use

        use("agg")
        components = scores(tree, k)
        options.out.mkdir(parents=True, exist_ok=True)
        _write(table, "variable", options.out / "memberships.csv")
        _write(components, components.index.name or "", options.out / "scores.csv")
        figure_of(tree.plot(k=k)).savefig(options.out / "dendrogram.png", dpi=150)


def run(
    parser: Parser,
    cluster: Callable[[pd.DataFrame, argparse.Namespace], Any],
    scores: Callable[[Any, int], pd.DataFrame],
    arguments: Sequence[str] | None,
) -> int:
    """Read, cluster and report. Returns the exit status."""
    options = parser.parse_args(arguments)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("default", UserWarning)
            _report(cluster(_read(options), options), scores, options)
    except BrokenPipeError:  # The reader has seen enough.
        sys.stdout = None
        return 1
    except (ValueError, TypeError, OSError, ImportError, MemoryError) as error:
        parser.say("error", error)
        return 1
    except KeyboardInterrupt:
        parser.say("error", "interrupted")
        return 130
    for warning in caught:
        parser.say("warning", warning.message)
    return 0
