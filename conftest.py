"""Settings for every test and docstring example: no network, no screen."""

import os
import sys
from pathlib import Path

import pytest

os.environ["CLUSTVAR_OFFLINE"] = "1"
os.environ["MPLBACKEND"] = "Agg"


def pytest_addoption(parser):
    parser.addoption("--list-skips", metavar="FILE", help="write each skipped test, a tab and its reason to FILE")


def pytest_terminal_summary(terminalreporter, config):
    """CI supplies what these tests lack, and runs them again."""
    path = config.getoption("--list-skips")
    if path:
        lines = [f"{report.nodeid}\t{report.longrepr[2]}\n" for report in terminalreporter.stats.get("skipped", [])]
        Path(path).write_text("".join(lines), encoding="utf-8")


def pytest_collection_modifyitems(items):
    """A docstring's example starts from an empty namespace, as when it is pasted."""
    for item in items:
        if isinstance(item, pytest.DoctestItem):
            item.dtest.globs = {"__name__": "__main__"}


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")


@pytest.fixture
def saved(tmp_path):
    """A function that writes text or bytes to a temporary file, and returns its path."""

    def save(content, name="table.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save
