"""Pickles made by the first release open, and give what new results give."""

import io
import os
import pickle
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import numpy as np
import pytest

FIRST_RELEASE = "5b8d04a"
SETUP = """
import numpy as np
from clustobs import *
from clustofvar import *
from clustvarlv import *
from clustofvar.sklearn import *
from clustvarlv.sklearn import *
wine = data("wine")
Q, C, y = wine.iloc[:, 2:12], wine.iloc[:, :2], wine["Spice"]
U, cube = np.random.default_rng(0).random((10, 2)), Q.to_numpy().reshape(21, 5, 2)
"""
PROGRAMS = [
    ("hclustvar(Q, C)", "np.c_[x.to_frame(3), x.clusmat, choose_k(x, 12, B=2, seed=1).evidence]"),
    ("hclustvar2(Q.corr())", "choose_k(x).evidence"),
    ("cutreevar(hclustvar(Q, C), 3)", "np.c_[x.predict(Q, C), x.rec.Z]"),
    ("cutreevar(hclustvar(Q, C), 3)", "x.var['cluster1']"),
    ("PCAmix(Q, C, graph=False)", "np.c_[x.predict(Q, C), x.ind.cos2]"),
    ("choose_k(hclustvar(Q))", "x.evidence"),
    (
        "CLV(Q, method=1, graph=False)",
        "np.c_[x.to_frame(3), cutree(x, 3), x.representatives(1, target=y)[1] == Q.columns]",
    ),
    ("CLV(Q, Xu=U, method=1, graph=False)", "boot_clv(x, B=2, graph=False, seed=1).ARI"),
    ("CLV(Q, Xr=Q.iloc[:, :3], method=2, graph=False)", "get_comp(x, 2)"),
    ("CLV(Q.mask(Q > 3.5), method=2, graph=False)", "boot_clv(x, B=1, graph=False, seed=1).ARI"),
    ("LCLV(Q, Q, U)", "get_comp(x, 2).compc"),
    ("CLV_kmeans(Q, method=1, clust=2, nstart=2, seed=1)", "summary(x).alpha"),
    ("lm_CLV(Q, y, maxiter=3)", "x.predict(Q).predictions"),
    ("CLV3W(cube, graph=False)", "x.to_frame(2)"),
    ("agnes(Q)", "to_linkage(x)"),
    ("dist(Q)", "NbClust(Q, x, None, 2, 4, 'average', 'ch').All_index"),
    ("princomp(Q)", "plot_clusters(x, y > 1.8).lines[2].get_xydata()"),
    ("twoway(Q, axes=2)", "x.plot(2, 2, threshold=0).axes[0].images[0].get_array()"),
    ("ClustOfVar(3).fit(wine)", "x.transform(wine)"),
    ("ClustVarLV(3).fit(Q)", "x.fit(Q).transform(Q)"),
]
# Each result is used before it is stored, so that its caches are stored too.
RECORD = f"""{SETUP}
import pickle, sys, clustofvar
stored = []
for make, use in {PROGRAMS!r}:
    x = eval(make)
    stored.append((np.asarray(eval(use), dtype=float), pickle.dumps(x)))
pickle.dump((clustofvar.__file__, stored), open("stored.pkl", "wb"))
"""


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    command = ["git", "-C", Path(__file__).parents[2], "archive", FIRST_RELEASE]
    if not shutil.which("git") or (archive := subprocess.run(command, capture_output=True)).returncode:
        pytest.skip("needs git, and the project's history")
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    (folder / "datasets").rename(folder / "clustdata")
    subprocess.run([sys.executable, "-c", RECORD], cwd=folder, env=os.environ | {"PYTHONPATH": str(folder)}, check=True)
    source, results = pickle.loads((folder / "stored.pkl").read_bytes())
    assert Path(source).resolve().is_relative_to(folder.resolve())
    return results


@pytest.mark.parametrize("place", range(len(PROGRAMS)), ids=[make for make, _ in PROGRAMS])
def test_an_old_pickle_opens_whole(place, stored):
    expected, content = stored[place]
    names = {"x": pickle.loads(pickle.dumps(pickle.loads(content)))}
    exec(SETUP, names)
    np.testing.assert_allclose(np.asarray(eval(PROGRAMS[place][1], names), dtype=float), expected, atol=1e-9)
    assert repr(names["x"])


def test_an_old_pickle_opens_before_anything_is_imported(stored):
    code = "import pickle, sys; print([repr(pickle.loads(x)) for x in pickle.load(sys.stdin.buffer)])"
    contents = pickle.dumps([stored[place][1] for place in (5, 12, 13, 0)])
    assert (
        b"Number of clusters"
        in subprocess.run([sys.executable, "-c", code], input=contents, capture_output=True).stdout
    )
