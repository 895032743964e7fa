"""The files of ``--out``: what they hold, and what they may replace."""

import csv
import filecmp
import io
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from clustcore.base.advice import Caution, Refusal
from clustcore.base.checks import warn
from clustcore.base.writing import check_replaceable, replace_files
from clustcore.columns.reading import Kind
from clustcore.decisions.basis import words_of
from clustcore.decisions.report.contents import MOST_VARIABLES
from clustcore.decisions.report.page import report
from clustcore.draw.canvas import figure_of
from clustcore.results.view import View, view_of

TITLE = "of the variables in"
SOFTWARE = "clustvar"
# Each output, and how it begins. A file of that name which begins otherwise is the user's own.
OUTPUTS = {
    "memberships.csv": rb"\A\xef\xbb\xbf(variable,)+cluster,",
    "scores.csv": rb"(?i)\A\xef\xbb\xbf[^\r]*,((cluster|comp)1(,(cluster|comp)\d+)*|no group found)\r\n",
    "columns.csv": rb"\A\xef\xbb\xbf(column,)+kind,label,",
    "report.html": f"<title>(Clusters|Groups) {TITLE} ".encode(),
    "dendrogram.png": f"tEXtSoftware\0{SOFTWARE}".encode(),
    "groups.png": f"tEXtSoftware\0{SOFTWARE}".encode(),
    "heatmap.png": f"tEXtSoftware\0{SOFTWARE}".encode(),
}


def _has_named_scores(path: Path) -> bool:
    """Whether the headings end with the names of the groups in the ``memberships.csv`` beside it."""
    members = path.with_name("memberships.csv")
    if not (members.is_file() and _is_earlier_output(members)):
        return False
    with suppress(csv.Error, UnicodeError), members.open(encoding="utf-8-sig", newline="") as file:
        names = {row.get("name") for row in csv.DictReader(file)} - {None, ""}
        with path.open(encoding="utf-8-sig", newline="") as scores:
            return bool(names) and set(next(csv.reader(scores), [])[-len(names) :]) == names
    return False


def _is_earlier_output(path: Path) -> bool:
    if not os.access(path, os.R_OK):
        return False
    with path.open("rb") as file:
        begins_so = re.search(OUTPUTS[path.name], file.read(2**20)) is not None
    return begins_so or (path.name == "scores.csv" and _has_named_scores(path))


def _output_names(folder: Path) -> list[str]:
    """``columns.csv`` is a usual name for a codebook, so a file of the user's keeps it."""
    codebook = folder / "columns.csv"
    is_taken = os.path.lexists(codebook) and not (codebook.is_file() and _is_earlier_output(codebook))
    return [name for name in OUTPUTS if not (is_taken and name == codebook.name)]


def check_folder(folder: Path, source: Path, piped: bool, key: Path | None = None) -> None:
    """Refuse a folder in which an output would replace the input ``source``, a part of it, or the ``key``.

    If the table is ``piped``, then ``source`` is a copy, and any file may have been the original.
    """
    folder = Path(os.path.realpath(folder))
    existing = [path for path in (folder, *folder.parents) if os.path.lexists(path)]
    if not existing[0].is_dir():
        raise Refusal(f"--out must be a folder, but {existing[0]} is a file. Choose another name.")
    if not os.access(existing[0], os.W_OK):
        raise Refusal(f"--out cannot write in {existing[0]}. Choose another folder.")
    if source.is_dir() and any(path.samefile(source) for path in existing):
        raise Refusal(f"--out would write into the input, {source}. Choose a folder outside it.")
    inputs = [path for path in (source, *source.rglob("*")) if path.is_file()]
    for name in _output_names(folder):
        output = folder / name
        if not output.exists():
            continue
        if any(output.samefile(path) for path in inputs):
            raise Refusal(f"--out would replace the input, {output}, with results. Choose another folder.")
        if key is not None and key.exists() and output.samefile(key):
            raise Refusal(f"--out would replace the key, {output}, with results. Rename it, or choose another folder.")
        check_replaceable(output)
        if piped and (filecmp.cmp(source, output, shallow=False) or not _is_earlier_output(output)):
            raise Refusal(f"--out would replace {output}, which may be the input. Choose another folder.")


def as_text(name: Any) -> Any:
    """A name that a spreadsheet will not run as a formula."""
    is_formula = isinstance(name, str) and (name[:1] in ("\t", "\r") or name.lstrip()[:1] in tuple("=+-@"))
    return f"'{name}" if is_formula else name


def _as_cell(value: Any) -> Any:
    return as_text("; ".join(map(str, value)) if isinstance(value, list | tuple) else value)


def _csv(frame: pd.DataFrame, headings: list[Any]) -> bytes:
    """``headings`` has one name, or None, for each level of the rows' labels."""
    labels = ["" if heading is None else as_text(heading) for heading in headings]
    frame = frame.assign(**{name: frame[name].map(_as_cell) for name in frame.select_dtypes(exclude="number")})
    text = frame.rename(index=as_text, columns=as_text).to_csv(index_label=labels, lineterminator="\r\n")
    return text.encode("utf-8-sig")  # Without the byte-order mark, Excel would assume a Windows code page.


def _png(figure: Any) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=150, metadata={"Software": SOFTWARE})
    return image.getvalue()


def memberships(result: Any, k: int) -> pd.DataFrame:
    """The table of ``to_frame``, with each variable's ``sign`` as its last column."""
    view = view_of(result)
    table = result.to_frame(k).drop(columns="sign", errors="ignore")
    return table.assign(sign=view.signs(k)[view.names.get_indexer(table.index)])


def _columns(view: View) -> pd.DataFrame | None:
    """How each column was read, by the command or else by the method, and why any was left out on the way."""
    columns = view.reading() if view.origin.columns is None else view.origin.columns
    if columns is None:
        return None
    reasons = view.left_out()
    repeats = reasons.index.isin(view.names)  # The first column of such a name was used.
    marked = columns.copy()
    known = reasons[reasons.index.isin(columns.index) & ~reasons.index.duplicated() & ~repeats]
    marked.loc[known.index, "kind"] = Kind.LEFT_OUT.value
    marked.loc[known.index, "reason"] = known
    unread = reasons[~reasons.index.isin(known.index)].to_frame().assign(kind=Kind.LEFT_OUT.value)
    return pd.concat([marked, unread]) if len(unread) else marked


def _contents(result: Any, k: int, source: str) -> dict[str, bytes]:
    from matplotlib import use

    use("agg")
    view = view_of(result)
    table = memberships(result, k)
    labels = view.wording() or []
    if any(labels):
        table["label"] = [labels[j] for j in view.names.get_indexer(table.index)]
    if "name" in table:
        table["name"] = table.pop("name")
    contents = {"memberships.csv": _csv(table, ["variable"] * table.index.nlevels)}
    scores = view.scores(k)
    if scores is not None:
        if not k:  # Row names alone could not be told from a file of the user's.
            scores = pd.DataFrame({"no group found": ""}, index=scores.index)
        contents["scores.csv"] = _csv(scores, list(scores.index.names))
    columns = _columns(view)
    if columns is not None:
        contents["columns.csv"] = _csv(columns, ["column"] * columns.index.nlevels)
    if view.keeps_lone:
        contents["groups.png"] = _png(figure_of(result.plot(k=k)))
    elif view.tree is None:
        contents["heatmap.png"] = _png(result.heatmap(k))
    else:
        contents["dendrogram.png"] = _png(figure_of(result.plot(k=k)))
    if len(table) <= MOST_VARIABLES:
        page = report(result, k=k, title=f"{words_of(view).cluster.capitalize()}s {TITLE} {source}")
        contents["report.html"] = page.html.encode(errors="xmlcharrefreplace")
    else:
        warn(f"report.html was not written: it takes at most {MOST_VARIABLES:,} variables.")
    return contents


def save(result: Any, k: int, folder: Path, source: str) -> list[str]:
    """Write all the outputs and remove what is left of an earlier run, or else change nothing. Returns their names."""
    contents = _contents(result, k, source)
    names = _output_names(folder)
    for name in contents.keys() - names:
        del contents[name]
        warn(Caution(f"{folder / name} was not written: a file of your own has that name."))
    present = [name for name in names if (folder / name).is_file()]
    foreign = [name for name in present if not _is_earlier_output(folder / name)]
    stale = [name for name in present if name not in contents and name not in foreign]
    replace_files(folder, contents, stale)
    for name in stale:
        warn(Caution(f"{folder / name} is from an earlier run, and was removed: these options do not write it."))
    for name in foreign:
        if name in contents:
            warn(Caution(f"{folder / name} was replaced, though no earlier run seems to have written it."))
        else:
            warn(Caution(f"{folder / name} is not from this run. It was left alone, as it may be your own."))
    return list(contents)
