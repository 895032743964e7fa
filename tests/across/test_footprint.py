"""The memory that a call takes, and the modules that an import loads."""

import subprocess
import sys
import tracemalloc

import numpy as np
import pandas as pd
from oracle import planted

from clustofvar import cutreevar, hclustvar


def allocated(call):
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def test_no_square_matrix_and_no_table_of_indicators_is_built():
    rng = np.random.default_rng(0)
    wide = planted(rng, 20, [100] * 50, noise=0.3)[0]
    assert allocated(lambda: cutreevar(hclustvar(wide), 50)) < 8 * 5000**2 / 4
    numeric, factor = rng.normal(size=(200_000, 20)), pd.Categorical(rng.integers(200, size=200_000))
    assert allocated(lambda: cutreevar(hclustvar(numeric, factor), 3)) < 3 * numeric.nbytes


def test_importing_loads_no_plotting_and_no_helpers():
    code = "import sys, clustofvar, clustvarlv, clustobs, clustvar; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "clustobs" in loaded and not {"matplotlib", "joblib", "tqdm", "xarray", "sklearn"} & set(loaded)
