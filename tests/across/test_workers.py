"""Workers change no result, and a long run shows progress and can be stopped."""

import io
import os
import signal
import subprocess
import sys

import joblib
import numpy as np
import pytest

from clustcore.base import progress
from clustobs import kmeans
from clustofvar import data, hclustvar, hclustvar2, kmeansvar, set_progress, stability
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
