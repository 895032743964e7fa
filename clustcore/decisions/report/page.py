"""The report as one file, or inside a notebook."""

import json
import os
import re
from html import escape
from importlib.resources import files
from pathlib import Path
from typing import Any

from clustcore.base.checks import either_k
from clustcore.base.writing import expanded, write_file
from clustcore.decisions.basis import counted
from clustcore.decisions.report.contents import contents
from clustcore.decisions.report.reading import MORE
from clustcore.decisions.report.resampled import clustering_and_support
from clustcore.results.display import line

TITLE = "Clusters of variables"
CAUTION = '<p class="caution"><strong>Caution:</strong> {}</p>'
TERM = "<div><dt>{}</dt><dd>{}</dd></div>"


class Report:
    """The result of :func:`report`. A notebook shows it.

    Attributes
    ----------
    html : str
        The whole page.
    path : Path or None
        Where it was written.
    """

    def __init__(self, html: str, path: Path | None) -> None:
        self.html, self.path = html, path

    def __repr__(self) -> str:
        return line(f"Report written to {self.path}") if self.path else "Report: show it in a notebook, or pass a path"

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles and script apart from the notebook's.
        style = "width: 100%; height: 900px; border: 1px solid #ccc"
        frame = f'title="Clusters of variables" sandbox="allow-scripts allow-downloads" style="{style}"'
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><iframe {frame} srcdoc="{escape(self.html)}"></iframe></div>'
        )


def _asset(name: str) -> str:
    return (files("clustcore.decisions.report") / name).read_text(encoding="utf-8")


def _caution(text: str, names: list[str]) -> str:
    in_full = MORE.format(f"The {counted(len(names), 'column')} concerned", escape(", ".join(names)))
    return CAUTION.format(escape(text)) + (in_full if names else "")


@either_k
def report(
    result: Any,
    path: str | os.PathLike[str] | None = None,
    *,
    k: int | None = None,
    kmax: int | None = None,
    title: str = TITLE,
    support: Any = None,
) -> Report:
    """Write a page on which to explore a clustering of variables.

    The page says what the clustering is based on, which variables are reversed or fit badly, and what its terms
    mean. A slider for the number of clusters updates the dendrogram, the heat map and the tables. It is one file that
    needs no network. It holds the variables' names, wording and correlations, but no rows. It also shows the result's
    ``cautions`` and, for ``cluster``, how each column was read: both can quote cells, such as the levels of a category.

    Parameters
    ----------
    result : a tree or partition of variables
        From ``cluster``, ``hclustvar``, ``hclustvar2``, ``cutreevar``, ``kmeansvar``, ``varclus`` or any form of
        ``CLV``, with at most 5,000 variables. The ``support`` of a tree from ``hclustvar`` stands for both.
    path : path, optional
        The file to write, such as ``"report.html"``. In a notebook it can be left out.
    k, K : int, optional
        Where the slider starts; by default at the suggested number.
    kmax : int, optional
        Where it ends. By default it has every K of a small tree, and 30 or so of a large one.
    title : str
        The heading of the page. For ``cluster``, the default speaks of groups.
    support : Support, optional
        The result of ``support`` on the same tree, to show how often each cluster and member comes back. The
        groups of ``cluster`` have no tree, and take none.

    Returns
    -------
    Report

    Examples
    --------
    >>> from clustvar import data, hclustvar, report
    >>> from clustvar import report
    >>> tree = hclustvar(data("decathlon").iloc[:, :10])
    >>> page = report(tree, title="The ten events")
    >>> report(tree, "decathlon.html")  # doctest: +SKIP
    Report written to decathlon.html
    """
    if path is not None and not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be the name of a file, not {path!r}. For a number of clusters, pass k={path!r}.")
    target = None if path is None else expanded(path)
    if target is not None and (target.is_dir() or not target.parent.is_dir()):
        raise ValueError(f"path must be a file in a folder that exists, such as 'report.html', not {str(path)!r}.")
    result, support = clustering_and_support(result, support)
    shown = contents(result, k, kmax, support)
    basis = shown.pop("basis")
    cautions = shown.pop("cautions")
    terms = shown.pop("terms")
    reading = shown.pop("reading")
    opening = next(level for level in shown["levels"] if level["k"] == shown["first"])
    noun = shown["words"]["cluster"]
    if title is TITLE:
        title = f"{noun.capitalize()}s of variables"
    parts = {
        "cluster": noun,
        "Cluster": noun.capitalize(),
        "reading": reading,
        "title": escape(str(title)),
        "call": escape(getattr(result, "call", "")),
        "basis": "".join(f"<li>{escape(text)}</li>" for text in basis),
        "cautions": "".join(_caution(text, names) for text, names in cautions.items()),
        # The script replaces these, but the file should warn a reader who cannot run it.
        "level_cautions": "".join(_caution(text, names) for text, names in opening["cautions"]),
        "terms": "".join(TERM.format(escape(term), escape(meaning)) for term, meaning in terms.items()),
        # Without "<", no name can end the script element.
        "contents": json.dumps(shown, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
        "style": _asset("page.css"),
        "script": _asset("picture.js") + _asset("tables.js") + _asset("page.js"),
    }
    html = re.sub(r"@@(\w+)@@", lambda found: parts[found[1]], _asset("page.html"))
    if target is not None:
        write_file(target, html.encode(errors="xmlcharrefreplace"))
    return Report(html, target)
