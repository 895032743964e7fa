"""Workers, progress bars, interruption, memory, imports and the vignettes."""

import io
import os
import signal
import subprocess
import sys
import tracemalloc
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import pytest
from oracle import planted

from clustcore.base import progress
from clustobs import kmeans
from clustofvar import cutreevar, data, hclustvar, hclustvar2, kmeansvar, set_progress, stability
from clustvarlv import CLV, CLV3W_kmeans, CLV_kmeans, boot_clv

SENSO = data("apples_sh").senso
CALLS = {
    "stability": lambda **o: stability(hclustvar(SENSO), 30, False, **o).matCR,
    "kmeansvar": lambda **o: kmeansvar(SENSO, init=4, nstart=6, **o).scores,
    "CLV_kmeans": lambda **o: CLV_kmeans(SENSO, method=1, clust=4, nstart=6, **o).trials,
    "boot_clv": lambda **o: boot_clv(CLV(SENSO, method=1, nmax=4, graph=False), B=4, graph=False, **o).ARI,
    "CLV3W_kmeans": lambda **o: CLV3W_kmeans(SENSO.to_numpy()[:, :42].reshape(12, 14, 3), 3, init=4, **o).comp,
    "kmeans": lambda **o: kmeans(SENSO.T, 4, nstart=6, **o).centers,
}


@pytest.mark.parametrize("name", CALLS)
def test_workers_do_not_change_a_result(name):
    assert np.array_equal(CALLS[name](seed=1), CALLS[name](seed=1, n_jobs=2))


@pytest.mark.filterwarnings("ignore::UserWarning:distributed")
def test_dask_gives_the_same_results():
    distributed, frames = pytest.importorskip("distributed"), pytest.importorskip("dask.dataframe")
    expected = {name: call(seed=1) for name, call in CALLS.items()}
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        with joblib.parallel_config(backend="dask"), distributed.get_task_stream(client) as stream:
            for name, call in CALLS.items():
                assert np.array_equal(call(seed=1, n_jobs=-1), expected[name])
        assert len(stream.data) >= len(CALLS)
        correlations = frames.from_pandas(SENSO.reset_index(drop=True), npartitions=2).corr().compute()
    np.testing.assert_allclose(hclustvar2(correlations).height, hclustvar(SENSO).height, atol=1e-9)


@pytest.mark.parametrize(
    ("terminal", "delay", "on", "shown"),
    [(True, 0, True, True), (False, 0, True, False), (True, 1e6, True, False), (True, 0, False, False)],
)
def test_a_bar_shows_only_for_long_runs_that_someone_watches(terminal, delay, on, shown, monkeypatch):
    tree, screen = hclustvar(SENSO), io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(progress, "DELAY", delay)
    monkeypatch.setattr(progress, "_choice", {})
    set_progress(on)
    stability(tree, 30, False, seed=1)
    assert ("resamples" in screen.getvalue()) == shown and "merging" not in screen.getvalue()


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
@pytest.mark.parametrize("n_jobs", [1, 2])
def test_ctrl_c_stops_a_long_run(n_jobs):
    code = f"""
import os, signal, threading, numpy as np, clustofvar as c
signal.signal(signal.SIGINT, signal.default_int_handler)
tree = c.hclustvar(np.random.default_rng(0).random((50, 400)))
threading.Timer(2, os.kill, (os.getpid(), signal.SIGINT)).start()
c.stability(tree, 5000, False, n_jobs={n_jobs})
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)
    assert done.returncode in (1, -signal.SIGINT) and "KeyboardInterrupt" in done.stderr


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


VIGNETTES = {
    "decathlon_and_wine": ["0.2640687 -1.0353928 -1.4405915", "0.6822349", "E = 56.84082", "decathlon_and_wine-4.png"],
    "latent_variables": ["The AUPA example is left out", "33  11  16   60", "Soil.Env4", "dim4.rot"],
    "strategies": ["consumers set aside", "typical error, in standard deviations", "strategies-4.png"],
    "supervised": ["error rate"],
    "survey": ["survey-1.png"],
    "threeway": ["A simulated array", "prop_explained_total"],
    "observations": ["Gower: [0.51428571]"],
    "twoway": ["number of axes: 2"],
    "workflow": ["by target", "report.html: "],
    "pruning": ["pruning-1.png"],
}


FOLDER = Path(__file__).parents[2] / "vignettes"


@pytest.mark.parametrize("name", sorted({path.stem for path in FOLDER.glob("*.py")} - {"run"}))
def test_a_vignette_runs_offline_with_an_empty_cache(name, tmp_path):
    environment = os.environ | {"CLUSTVAR_DATA": str(tmp_path), "PYTHONIOENCODING": "utf-8"}
    done = subprocess.run(
        [sys.executable, FOLDER / "run.py", name], cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stderr
    assert all(text in done.stdout for text in VIGNETTES[name]) and list(tmp_path.glob("figures/*.png"))
