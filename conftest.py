"""Settings for every test and docstring example: no network, no screen."""

import os
import sys

import pytest

os.environ["CLUSTVAR_OFFLINE"] = "1"
os.environ["MPLBACKEND"] = "Agg"


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")
