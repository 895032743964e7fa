"""What the commands share: options, reading, printing, writing, and errors of one line."""

import argparse
import ast
import re
import shlex
import sys
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

import pandas as pd

from clustcore.base.checks import check_choice, warn
from clustcore.decisions.choose_k import choose_k
from clustcore.decisions.report.contents import MOST_VARIABLES
from clustcore.decisions.report.page import report
from clustcore.draw.canvas import figure_of
from clustcore.files.read import read_table
from clustcore.results.view import view_of
from clustcore.tables.factors import NotQualitative

READING = {
    "sep": "the separator",
    "decimal": "the decimal mark: . or ,",
    "encoding": "such as cp1250",
    "header": "the line of the names, from 1, or False",
    "row_names": "the column of row names, or False",
    "sheet": "the sheet of a workbook",
    "name": "the table in an R file, or the file in a zip archive",
    "notes": "False to keep lines of one cell below the table as rows",
}
LISTS = {
    "na_values": "another spelling of missing",
    "factors": "a column to treat as qualitative",
    "drop": "a column to leave out",
    "literal": "a column in which NA is text, not missing",
}
TEXT = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
ARGUMENT = re.compile(
    rf"(?<!\w)(?:{TEXT})|\b(?P<name>{'|'.join([*READING, *LISTS, 'skip', 'max_holes'])})="
    rf"(?P<value>{TEXT}|[\[{{](?:{TEXT}|[^\]}}'\"])*[\]}}]|-?\w+)?"
)
# The library's words for an argument or a remedy, and the commands'.
ADVICE = {
    r"^(X_quanti|X_quali|X|x)(?= has too few )": "The table",
    r"(^|: )[kK](?= must | is )": r"\1-k",
    r"(^|: |Each line in )(header|sheet|sep|decimal|skip|factors|drop|literal|nmax)(?= must | is | names )": r"\1--\2",
    r"(^|: )(row|na)_(names|values)(?= must | names )": r"\1--\2-\3",
    r"(?<=rows of observations\. If it is one, ).*": "use clustvar --matrix, with --method hclustvar or varclus.",
    r"use varclus\(X\.corr\(\), matrix=True\)": "pass --correlation pearson",
    r"\b(?:use )?method='spearman'": "use --correlation spearman",
    r"\braise nmax\b": "raise --nmax",
    r"Each number in row_names": "--row-names",
    r"\bDrop it\b": "Leave it out with --drop",
    r"\.astype\('category'\)": "--factors",
    r", or convert it with pandas\.to_numeric": " in the file",
    r"merge them with \.str\.strip\(\)\.str\.lower\(\)": "spell them alike in the file",
}


class Parser(argparse.ArgumentParser):
    """The options that every command takes."""

    def __init__(self, package: str, description: str, program: str | None = None) -> None:
        super().__init__(prog=program or f"python -m {package}", description=description)
        self.package = package
        self.add_argument(
            "file", help="a table: text, a workbook, or a file of R, SPSS, Stata, SAS, Parquet or Feather"
        )
        self.add_argument("-k", type=int, help="the number of clusters (default: the suggested one)")
        self.add_argument(
            "--out", type=Path, metavar="FOLDER", help="write memberships.csv, scores.csv, report.html and a figure"
        )
        reading = self.add_argument_group("reading the file (detected unless given)")
        for name, text in READING.items():
            reading.add_argument(_flag(name), help=text)
        for name, text in LISTS.items():
            reading.add_argument(
                _flag(name), action="append", default=[], metavar="NAME", help=f"{text}; may be repeated"
            )
        reading.add_argument(
            "--na-in",
            nargs=2,
            action="append",
            default=[],
            metavar=("COLUMN", "CODE"),
            help="a spelling of missing in one column; may be repeated",
        )
        reading.add_argument(
            "--skip",
            type=_skipped,
            metavar="LINES",
            help="how many lines to leave out at the top, or which: 2,3 or 7-7",
        )

    def say(self, kind: str, message: Any) -> None:
        """One line on standard error, with the arguments of `read_table` spelled as options."""
        text = _in_options(str(message))
        print(f"{self.package}: {kind}: {_printable(' '.join(text.split()))}", file=sys.stderr)

    def error(self, message: str) -> NoReturn:
        self.say("error", message)
        sys.exit(2)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _options(name: str, value: Any) -> str:
    """What to type for one argument of `read_table`."""
    if isinstance(value, dict):
        return " ".join(
            f"--na-in {shlex.quote(str(column))} {shlex.quote(str(code))}" for column, code in value.items()
        )
    if name == "skip" and isinstance(value, list):
        return "--skip " + ",".join(map(str, value)) + f"-{value[0]}" * (len(value) == 1)
    if name == "decimal":
        return f"--decimal '{value}'"
    words = [str(item) for item in (value if isinstance(value, list) else [value])]
    # After a space, a word that starts with a dash would be taken for an option.
    return " ".join(_flag(name) + ("=" if re.match(r"-(?!\d+$)", word) else " ") + shlex.quote(word) for word in words)


def _as_option(found: re.Match[str]) -> str:
    if found["name"] is None:  # The user's own text.
        return found[0]
    try:
        return _options(found["name"], ast.literal_eval(found["value"] or ""))
    except (SyntaxError, ValueError):
        return f"{_flag(found['name'])} {found['value'] or ''}".rstrip()


def _in_options(message: str) -> str:
    for words, option in ADVICE.items():
        message = re.sub(words, option, message)
    return ARGUMENT.sub(_as_option, message)


def _skipped(text: str) -> int | list[int]:
    if text.isdecimal():
        return int(text)
    if not re.fullmatch(r"(\d{1,9}(-\d{1,7})?(,|$))+", text):
        raise argparse.ArgumentTypeError(f"give a count such as 2, or lines such as 2,3 or 7-9, not {text!r}")
    spans = [part.split("-") for part in text.split(",") if part]
    return [line for span in spans for line in range(int(span[0]), int(span[-1]) + 1)]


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
    """Without the byte-order mark, Excel would take the file for a Windows code page."""
    frame.rename(index=_as_text, columns=_as_text).to_csv(
        path, index_label=_as_text(heading), lineterminator="\r\n", encoding="utf-8-sig"
    )


def _read(options: argparse.Namespace) -> pd.DataFrame:
    settings = {name: getattr(options, name) for name in (*READING, *LISTS, "skip")}
    settings["na_values"] = [*options.na_values, *({column: code} for column, code in options.na_in)]
    settings["notes"] = check_choice((options.notes or "true").lower(), "--notes", ("true", "false")) == "true"
    for name in ("header", "row_names"):
        value = settings[name] or ""
        settings[name] = False if value.lower() == "false" else int(value) if value.isdigit() else settings[name]
    with warnings.catch_warnings():
        warnings.simplefilter("error", NotQualitative)  # Nobody is there to look before the result is printed.
        try:
            return read_table(options.file, **settings)
        except NotQualitative as doubt:
            problem, _, remedy = str(doubt).rpartition(". ")
            last = ", --na-values or --decimal" if "decimal=" in remedy else " or --na-values"
            raise ValueError(f"{problem}. Settle it with --drop, --factors, --row-names{last}.") from None


def _report(tree: Any, options: argparse.Namespace) -> None:
    k = options.k
    if k is None:
        chosen = choose_k(tree)
        k = chosen.k
        print(f"Suggested number of clusters: {k}, as {chosen.reason}.\n")
    table = tree.to_frame(k)
    shown = table.round(12).sort_values(["cluster", "r2_own"], ascending=[True, False], kind="stable")
    print(shown.rename(index=_printable).to_string(float_format="{:.3f}".format))
    if options.out is not None:
        _save(tree, table, k, options.out, Path(options.file).name)


def _save(result: Any, table: pd.DataFrame, k: int, folder: Path, source: str) -> None:
    from matplotlib import use

    use("agg")
    view = view_of(result)
    scores, figure = view.scores(k), "heatmap.png" if view.tree is None else "dendrogram.png"
    folder.mkdir(parents=True, exist_ok=True)
    _write(table, "variable", folder / "memberships.csv")
    if scores is not None:
        _write(scores, scores.index.name or "", folder / "scores.csv")
    (result.heatmap(k) if view.tree is None else figure_of(result.plot(k=k))).savefig(folder / figure, dpi=150)
    unwritten = {"heatmap.png", "dendrogram.png", *["scores.csv"] * (scores is None)} - {figure}
    if len(table) <= MOST_VARIABLES:
        report(result, folder / "report.html", k=k, title=f"Clusters of the variables in {source}")
    else:
        warn(f"report.html was not written: it takes at most {MOST_VARIABLES:,} variables.")
        unwritten.add("report.html")
    for name in sorted(unwritten):
        if (folder / name).exists():
            warn(f"{folder / name} is from an earlier run: these options do not write it.")


def run(
    parser: Parser,
    cluster: Callable[[pd.DataFrame, argparse.Namespace], Any],
    arguments: Sequence[str] | None,
) -> int:
    """Read, cluster and report. Returns the exit status."""
    options = parser.parse_args(arguments)
    if options.out is not None and options.out.exists() and not options.out.is_dir():
        parser.say("error", f"--out must be a folder, but {options.out} is a file. Choose another name.")
        return 1
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    failure: Exception | None = None
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("default", UserWarning)
            _report(cluster(_read(options), options), options)
    except BrokenPipeError:  # The reader has seen enough.
        sys.stdout = None
        return 1
    except (ValueError, TypeError, OSError, ImportError, MemoryError) as error:
        failure = error
    except KeyboardInterrupt:
        parser.say("error", "interrupted")
        return 130
    for message in [*(warning.message for warning in caught), *getattr(failure, "__notes__", ())]:
        parser.say("warning", message)
    if failure is None:
        return 0
    parser.say("error", failure)
    return 1
