"""Sphinx settings. The vignettes are copied in and executed, and the reference is listed from ``__all__``."""

import importlib
import inspect
import shutil
from pathlib import Path

HERE = Path(__file__).parent

project = "clustvar"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_title = "clustvar"
exclude_patterns = ["_build", "jupyter_execute", "conf.py"]
myst_heading_anchors = 2
napoleon_custom_sections = [("Attributes", "params_style")]  # The usual style garbles "a, b : type".
napoleon_use_rtype = False
autodoc_typehints = "none"
suppress_warnings = ["ref.python"]  # Several results have a field of the same name.
default_role = "literal"
nb_custom_formats = {".py": ["jupytext.reads", {"fmt": "py:percent"}]}
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 300

shutil.copytree(
    HERE.parent / "vignettes", HERE / "vignettes", dirs_exist_ok=True, ignore=shutil.ignore_patterns("_*", "run.py")
)


def write_reference(page: str, title: str, names: dict[str, object]) -> None:
    lines = [title, "=" * len(title), ""]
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
for package in ("clustofvar", "clustvarlv", "clustvar", "clustobs"):
    write_reference(
        package, package, {name: value for name, value in exported(package).items() if value not in shared.values()}
    )
write_reference("rbase", "clustvar.rbase", exported("clustvar.rbase"))
