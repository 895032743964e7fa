"""Sphinx settings. The vignettes are copied in and executed, and the reference is listed from ``__all__``."""

import importlib
import inspect
import os
import re
import shutil
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

HERE = Path(__file__).parent

project = "clustvar"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_title = "clustvar"
html_static_path = ["static"]
html_css_files = ["tables.css"]
exclude_patterns = ["_build", "jupyter_execute", "conf.py", "pictures/draw.py"]
myst_heading_anchors = 2
napoleon_custom_sections = [("Attributes", "params_style")]  # The usual style garbles "a, b : type".
autodoc_typehints = "none"
suppress_warnings = ["ref.python"]  # Several results have a field of the same name.
default_role = "literal"
nb_custom_formats = {".py": ["jupytext.reads", {"fmt": "py:percent"}]}
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 300
nb_merge_streams = True

# The vignettes' kernels inherit this. Under another backend, such as Agg, they would run well and show no figure.
os.environ["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"
os.environ["CLUSTVAR_PROGRESS"] = "0"
TARGETS: dict[str, str] = {}  # Where each public name is described.

shutil.rmtree(HERE / "vignettes", ignore_errors=True)
shutil.copytree(
    HERE.parent / "vignettes", HERE / "vignettes", dirs_exist_ok=True, ignore=shutil.ignore_patterns("_*", "run.py")
)


def write_reference(page: str, title: str, names: dict[str, object]) -> None:
    lines = [title, "=" * len(title), ""]
    for name in names:
        TARGETS.setdefault(name.rpartition(".")[2], name)
    for heading, wanted in (("Functions", inspect.isfunction), ("Classes", inspect.isclass)):
        chosen = [name for name, value in names.items() if wanted(value)]
        lines += [heading, "-" * len(heading), ""] if chosen else []
        for name in chosen:
            if heading == "Functions":
                lines += [f".. autofunction:: {name}", ""]
            elif page == "sklearn":
                lines += [f".. autoclass:: {name}", "   :members: fit, transform, get_feature_names_out", ""]
            else:  # Results are returned, never built, so their signatures are left out.
                lines += [f".. autoclass:: {name}()", "   :members:", "   :inherited-members: Result", ""]
    (HERE / "reference").mkdir(exist_ok=True)
    (HERE / "reference" / f"{page}.rst").write_text("\n".join(lines), encoding="utf-8")


def exported(package: str) -> dict[str, object]:
    module = importlib.import_module(package)
    return {f"{package}.{name}": getattr(module, name) for name in module.__all__}


shared = {name: value for name, value in exported("clustofvar").items() if value.__module__.startswith("clustcore")}
write_reference("shared", "Shared by the packages", shared)
write_reference(
    "sklearn",
    "scikit-learn transformers",
    exported("clustofvar.sklearn") | exported("clustvarlv.sklearn") | exported("clustvar.sklearn"),
)
described = list(shared.values())  # A function of a port that clustvar also has is described with the port.
for package in ("clustofvar", "clustvarlv", "clustvar", "clustobs"):
    own = {name: value for name, value in exported(package).items() if value not in described}
    write_reference(package, package, own)
    described += own.values()
write_reference("rbase", "clustvar.rbase", exported("clustvar.rbase"))


def link_names(app: Sphinx, page: str, source: list[str]) -> None:
    """In the guide and the table of tasks, a function's name links to its description."""

    def link(found: re.Match[str]) -> str:
        return f"{{py:obj}}`~{TARGETS[found[1]]}`" if found[1] in TARGETS else found[0]

    if page in ("guide", "reference"):
        source[0] = re.sub(r"(?<!`)`(\w+)`(?!`)", link, source[0])


def require_figures(app: Sphinx, tree: nodes.document, page: str) -> None:
    if page.startswith("vignettes/") and not any(tree.findall(nodes.image)):
        logging.getLogger(__name__).warning("the page has no figure", location=page)


def setup(app: Sphinx) -> None:
    app.connect("source-read", link_names)
    app.connect("doctree-resolved", require_figures)
