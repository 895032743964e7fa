"""Sphinx settings. The vignettes are copied in and executed, and the reference is listed from ``__all__``."""

import importlib
import inspect
import os
import re
import shutil
from pathlib import Path

import jupytext
from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.util import logging

HERE = Path(__file__).parent

project = "clustvar"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_title = "clustvar"
html_show_copyright = False
html_static_path = ["static"]
html_css_files = ["tables.css"]
exclude_patterns = ["_build", "jupyter_execute", "conf.py", "pictures/draw.py", "vignettes/*.ipynb"]
myst_heading_anchors = 2
napoleon_custom_sections = [("Attributes", "params_style")]  # The usual style garbles "a, b : type".
autodoc_typehints = "none"
toc_object_entries_show_parents = "hide"
default_role = "literal"
nb_custom_formats = {".py": ["jupytext.reads", {"fmt": "py:percent"}]}
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 300
nb_merge_streams = True

# The vignettes' kernels inherit this. Under another backend, such as Agg, they would run well and show no figure.
os.environ["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"
os.environ["CLUSTVAR_PROGRESS"] = "0"

REFERENCE = HERE / "reference"
# Each list of the reference: its title, and its modules. An object is described in the first list that has it.
LISTS = {
    "shared": ("Shared by the packages", ["clustofvar"]),
    "clustofvar": ("clustofvar", ["clustofvar"]),
    "clustvarlv": ("clustvarlv", ["clustvarlv"]),
    "clustvar": ("clustvar", ["clustvar"]),
    "clustobs": ("clustobs", ["clustobs"]),
    "rbase": ("clustvar.rbase", ["clustvar.rbase"]),
    "hmisc": ("clustvar.hmisc", ["clustvar.hmisc"]),
    "sklearn": ("scikit-learn transformers", ["clustofvar.sklearn", "clustvarlv.sklearn", "clustvar.sklearn"]),
}
DESCRIBED: dict[object, str] = {}  # The full name under which each public object is described.
TARGETS: dict[str, str] = {}  # The same by spelling: "varclus", "hmisc.varclus", "clustvar.hmisc.varclus".


def copy_vignettes() -> None:
    """Each vignette becomes a page, with a link under its title to a notebook of the same cells."""
    folder = HERE / "vignettes"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for path in (HERE.parent / "vignettes").glob("*.py"):
        if path.stem == "run":
            continue
        text = path.read_text(encoding="utf-8")
        notebook = jupytext.reads(text, fmt="py:percent")
        notebook.metadata = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
        jupytext.write(notebook, folder / f"{path.stem}.ipynb")
        link = f"#\n# {{download}}`Download as a notebook <{path.stem}.ipynb>`\n"
        page = re.sub(r"^# # .*\n", rf"\g<0>{link}", text, count=1, flags=re.MULTILINE)
        (folder / path.name).write_text(page, encoding="utf-8")


def write_page(page: str, title: str, lines: list[str]) -> None:
    text = "\n".join([title, "=" * len(title), "", *lines, ""])
    (REFERENCE / f"{page}.rst").write_text(text, encoding="utf-8")


def describe(name: str, value: object) -> str:
    """Write the page of one function or class, and return that page's name."""
    title = name.rpartition(".")[2]
    if inspect.isfunction(value):
        write_page(name, title, [f".. autofunction:: {name}"])
        return name
    page = f"{name}-class"  # Some file systems cannot tell Report from report.
    if ".sklearn." in name:
        write_page(page, title, [f".. autoclass:: {name}", "   :members: fit, transform, get_feature_names_out"])
    else:  # Results are returned, never built, so their signatures are left out.
        write_page(page, title, [f".. autoclass:: {name}()", "   :members:", "   :inherited-members: Result"])
    return page


def write_list(page: str, title: str, modules: list[str]) -> None:
    """Write a table of the modules' functions and classes, each with its first sentence and a link to its page."""
    exported = {}
    for module in map(importlib.import_module, modules):
        exported |= {f"{module.__name__}.{short}": getattr(module, short) for short in module.__all__}
    if page == "shared":
        exported = {name: value for name, value in exported.items() if value.__module__.startswith("clustcore")}
    table = [f".. currentmodule:: {modules[0]}", "", ".. list-table::", ""]
    contents = ["", ".. toctree::", "   :hidden:", ""]
    for name in sorted(exported, key=lambda name: (inspect.isclass(exported[name]), name.lower())):
        value = exported[name]
        if value not in DESCRIBED:
            DESCRIBED[value] = name
            contents.append(f"   {describe(name, value)}")
        for spelling in (name.rpartition(".")[2], name, name.removeprefix("clustvar.")):
            TARGETS.setdefault(spelling, DESCRIBED[value])
        summary = " ".join(inspect.getdoc(value).partition("\n\n")[0].split())
        table += [f"   * - :py:obj:`~{name}`", f"     - {summary}"]
    write_page(page, title, table + contents)


def link_names(app: Sphinx, page: str, source: list[str]) -> None:
    """In the guide and the table of tasks, a function's name links to its description."""

    def link(found: re.Match[str]) -> str:
        return f"{{py:obj}}`{found['code']} <{TARGETS[found['name']]}>`" if found["name"] in TARGETS else found[0]

    if page in ("guide", "reference"):
        source[0] = re.sub(r"(?<![`\[])`(?P<code>(?P<name>[\w.]+)(\([^`]+\))?)`(?!`)", link, source[0])


def link_vignettes(app: Sphinx, page: str, source: list[str]) -> None:
    """A link to a vignette's script, as a clone needs it, leads to its page: Sphinx would offer the file instead."""
    source[0] = source[0].replace("](../vignettes/", "](vignettes/")


def aim_links(app: Sphinx, tree: nodes.document) -> None:
    """Link the words of a type only to public classes: Sphinx would lead "table" to any field of that name."""
    classes = {name for value, name in DESCRIBED.items() if inspect.isclass(value)}
    for link in list(tree.findall(pending_xref)):
        if link.get("refdomain") != "py":
            continue
        spelling = link["reftarget"]
        target = TARGETS.get(f"{link.get('py:module')}.{spelling}", TARGETS.get(spelling))
        in_type = link.get("refspecific")
        if in_type and target not in classes:
            link.replace_self(link.children)
        elif target and (in_type or link["reftype"] not in ("meth", "attr")):
            link["reftarget"] = target


def require_figures(app: Sphinx, tree: nodes.document, page: str) -> None:
    if page.startswith("vignettes/") and not any(tree.findall(nodes.image)):
        logging.getLogger(__name__).warning("the page has no figure", location=page)


def setup(app: Sphinx) -> None:
    app.connect("source-read", link_names)
    app.connect("source-read", link_vignettes)
    app.connect("doctree-resolved", require_figures)
    app.connect("doctree-read", aim_links)
    copy_vignettes()
    shutil.rmtree(REFERENCE, ignore_errors=True)
    REFERENCE.mkdir()
    for page, (title, modules) in LISTS.items():
        write_list(page, title, modules)
