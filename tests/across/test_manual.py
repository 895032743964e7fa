"""Every snippet of the README and the manual runs, and prints the answer that its page shows."""

import importlib.util
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# Libraries that a page shows beside ours, and that no extra installs.
GUESTS = ["shap"]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text("utf-8"), flags=re.MULTILINE | re.DOTALL)


def shown_answers(page):
    """The lines of each text block that directly follows a Python block."""
    pattern = r"^```python\n(?:(?!```).*\n)*```\n\n```text\n((?:(?!```).*\n)*)```"
    return "".join(re.findall(pattern, page.read_text("utf-8"), flags=re.MULTILINE)).splitlines()


def commands(page):
    """The shell lines that call clustvar, without the steps that install it."""
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    steps = [step.removeprefix(".venv/bin/") for line in lines for step in line.split(" && ")]
    return [step for step in steps if re.search(r"(^|\| )clustvar ", step)]


def pages_with(find):
    return pytest.mark.parametrize("page", [page for page in PAGES if find(page)], ids=lambda page: page.name)


def run(arguments, folder):
    shutil.copytree(ROOT / "datasets", folder / "datasets")
    environment = os.environ | {"CLUSTVAR_DATA": str(folder), "PYTHONIOENCODING": "utf-8", "PYTHON": sys.executable}
    done = subprocess.run(arguments, cwd=folder, env=environment, capture_output=True, encoding="utf-8", timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pages_with(lambda page: blocks(page, "python"))
def test_the_python_of_a_page_runs_in_order(page, tmp_path):
    snippets = blocks(page, "python")
    absent = [name for name in GUESTS if importlib.util.find_spec(name) is None]
    runnable = [code for code in snippets if not any(f"import {name}\n" in code for name in absent)]
    printed = run([sys.executable, "-c", "\n".join(runnable)], tmp_path)
    assert [line for line in shown_answers(page) if line not in printed] == []
    if runnable != snippets:
        pytest.skip(f"A snippet needs {', '.join(absent)}. The page's others ran.")


@pytest.mark.skipif(shutil.which("bash") is None, reason="The lines are written for bash.")
@pages_with(commands)
def test_the_commands_of_a_page_run_in_order(page, tmp_path):
    script = ["set -exo pipefail", 'clustvar() { "$PYTHON" -m clustvar "$@"; }', *commands(page)]
    assert run(["bash", "-c", "\n".join(script)], tmp_path)


def test_the_front_door_is_among_what_is_checked():
    assert "  Shot.put, Discus, High.jump" in shown_answers(PAGES[0])
    assert commands(PAGES[0]) == ["clustvar datasets/wine.csv --method auto"]


def relative_links(page):
    """The files that a page's links and pictures name, outside its code."""
    prose = re.sub(r"^```.*?^```$|`[^`]*`", "", page.read_text("utf-8"), flags=re.MULTILINE | re.DOTALL)
    targets = re.findall(r"\]\(([^)#\s]+)[^)]*\)", prose)
    return [target for target in targets if ":" not in target]


@pages_with(relative_links)
def test_every_relative_link_names_a_file(page):
    assert [link for link in relative_links(page) if not (page.parent / link).exists()] == []
