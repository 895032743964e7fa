"""The floors of docs/architecture.md, read from the source."""

import ast
import importlib
import inspect
import re
import tomllib
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import clustvar

ROOT = Path(__file__).parents[1]
CORE = [
    "base",
    "numerics",
    "association",
    "columns",
    "tables",
    "draw",
    "engines",
    "results",
    "files",
    "decisions",
    "front",
]
FLOORS = {f"clustcore.{name}": level for level, name in enumerate(CORE)}
FLOORS |= dict.fromkeys(["clustofvar", "clustvarlv", "clustobs"], len(CORE)) | {"clustvar": len(CORE) + 1}
PACKAGES = {floor.partition(".")[0] for floor in FLOORS}
ARRAYS_ONLY = (
    "clustcore.base",
    "clustcore.numerics",
    "clustcore.association",
    "clustcore.engines",
    "clustvarlv._criteria",
)
ARRAYS_ONLY += tuple(
    f"clustvar.{folder}.{name}"
    for folder, names in {
        "_cluster": "choice correlations level_order model objective pairs partition ranks search steps variables",
        "_correlations": "bivariate latent spearman",
        "_prune": "choice deflation evidence few_rows inverse observations sparing",
        "_scales": "alpha answers confirmatory",
        "_support": "matching multiscale",
        "_varclus": "divide reassign space",
        "hmisc": "_elimination _joint_ranks _similarities _splines",
        "rbase": "_weighted",
    }.items()
    for name in names.split()
)
SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(path.read_bytes())
    for package in PACKAGES
    for path in (ROOT / package).rglob("*.py")
}


def imported(tree):
    """Every module imported anywhere in a file: also inside functions, and for type checking."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "Imports are absolute."
            for alias in node.names:
                yield name if (name := f"{node.module}.{alias.name}") in SOURCES else node.module


IMPORTS = {module: set(imported(tree)) for module, tree in SOURCES.items()}
INSIDE = {module: names & set(SOURCES) for module, names in IMPORTS.items()}


def floor(module):
    return ".".join(module.split(".")[: 2 if module.startswith("clustcore") else 1])


def test_each_floor_imports_only_those_below():
    pairs = [(module, other) for module, others in INSIDE.items() for other in others if module != "clustcore"]
    assert len(pairs) > 300
    assert not [(a, b) for a, b in pairs if floor(a) != floor(b) and FLOORS[floor(a)] <= FLOORS[floor(b)]]


def test_no_files_import_each_other_in_a_circle():
    assert set(TopologicalSorter(INSIDE).static_order()) == set(SOURCES)


def test_the_numerics_and_engines_reach_no_pandas():
    with_pandas = set()
    for module in TopologicalSorter(INSIDE).static_order():
        if any(name.partition(".")[0] == "pandas" or name in with_pandas for name in IMPORTS[module]):
            with_pandas.add(module)
    assert "clustcore.tables.frames" in with_pandas
    assert set(ARRAYS_ONLY) <= set(SOURCES)
    assert not [module for module in with_pandas if module.startswith(ARRAYS_ONLY)]


def test_no_package_touches_anothers_underscore_names():
    defined, touched = {package: set() for package in PACKAGES}, []
    for module, tree in SOURCES.items():
        package = module.partition(".")[0]
        for node in ast.walk(tree):
            if isinstance(node, ast.FunctionDef):
                defined[package].add(node.name)
            elif isinstance(getattr(node, "ctx", None), ast.Store):
                defined[package].add(getattr(node, "id", None) or getattr(node, "attr", None))
            elif isinstance(node, ast.Attribute) and ast.unparse(node.value) not in ("self", "super()", "sys"):
                touched.append((module, package, node.attr))
        private = [
            other for other in INSIDE[module] if re.search(r"\._[a-z]", other) and other.partition(".")[0] != package
        ]
        assert not private, module
    assert not [item for item in touched if item[2][0] == "_" != item[2][1:2] and item[2] not in defined[item[1]]]


def test_no_two_classes_share_a_name():
    nodes = [node for tree in SOURCES.values() for node in ast.walk(tree)]
    counts = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert len(counts) > 100
    assert not [name for name, count in counts.items() if count > 1]


def test_a_library_whose_private_modules_are_used_has_an_upper_bound():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    groups = [project["dependencies"], *project["optional-dependencies"].values()]
    bounded = {re.split(r"[<>=\[]", line)[0] for group in groups for line in group if "<" in line}
    private = {name.partition(".")[0] for names in IMPORTS.values() for name in names if re.search(r"\._[a-z]", name)}
    assert private - PACKAGES <= bounded


def test_every_folder_is_installed_and_no_vignette_shadows_one():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())
    folders = {
        ".".join(path.relative_to(ROOT).parent.parts) for name in PACKAGES for path in (ROOT / name).rglob("*.py")
    }
    assert set(settings["tool"]["setuptools"]["packages"]) == folders | {"clustdata"}
    assert not PACKAGES & {path.stem for path in ROOT.glob("vignettes/*.py")}
    assert clustvar.__version__ == settings["project"]["version"]


@pytest.mark.parametrize("package", ["clustofvar", "clustvarlv", "clustobs", "clustvar", "clustvar.rbase"])
def test_the_table_of_tasks_has_every_function(package):
    module, page = (
        importlib.import_module(package),
        (Path(__file__).parents[1] / "docs/reference.md").read_text("utf-8"),
    )
    functions = [name for name in module.__all__ if inspect.isfunction(getattr(module, name))]
    assert functions and [name for name in functions if f"`{name}`" not in page] == []
