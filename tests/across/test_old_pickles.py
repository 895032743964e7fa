"""Pickles made by each release open, and give what new results give."""

import io
import os
import pickle
import shutil
import subprocess
import sys
import tarfile
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest

from clustcore.decisions.basis import on_rows
from clustcore.results.view import view_of

SETUP = """
from importlib import import_module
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
    ("twoway(Q, seed=1)", "x.scree.observed"),
    ("hclust(dist(Q))", "to_linkage(x)"),
    ("daisy(wine, 'gower')", "x.values"),
    ("kmeans(Q, 2, seed=1, keep_steps=True)", "x.centers"),
    ("CA(Q, graph=False)", "x.row.coord"),
    ("NbClust(Q, None, 'euclidean', 2, 4, 'average', 'ch')", "x.All_index"),
    ("ClustOfVar(3).fit(wine)", "x.transform(wine)"),
    ("ClustVarLV(3).fit(Q)", "x.fit(Q).transform(Q)"),
]
# What the first release did not have. It had no package clustvar for SETUP to import.
LATER_PROGRAMS = [
    ("diana(Q)", "to_linkage(x)"),
    ("silhouette(cutree(agnes(Q), 3), dist(Q))", "x.sil_width"),
    ("summary(silhouette(cutree(agnes(Q), 3), dist(Q)))", "x.avg_width"),
    ("import_module('clustvar').varclus(Q, maxclusters=3)", "np.r_[x.to_frame(2).r2_own, x.predict(Q).iloc[0]]"),
    ("import_module('clustvar').prune(Q, 0.7)", "Q.columns.isin(x.kept)"),
    ("import_module('clustvar').support(hclustvar(Q), B=5, seed=1)", "x.variables(2).select_dtypes('number')"),
]
HOLES = "Q.mask(np.eye(21, 10, dtype=bool) & (np.arange(10) < 3))"
WEIGHTS = "np.arange(21) % 7"
VARCLUS = "import_module('clustvar').varclus"
WITH_HOLES_OR_WEIGHTS = [
    (make, "x.to_frame(2).r2_own")
    for make in (
        f"{VARCLUS}({HOLES}, maxclusters=2)",
        f"{VARCLUS}({HOLES}, maxclusters=2)[2]",
        f"{VARCLUS}(Q, maxclusters=2, weights={WEIGHTS})",
        f"{VARCLUS}({HOLES}, maxclusters=2, freq={WEIGHTS})",
        f"hclustvar({HOLES}, C)",
        f"hclustvar({HOLES}, C, weights={WEIGHTS})",
        f"cutreevar(hclustvar({HOLES}, weights={WEIGHTS}), 2)",
        f"kmeansvar({HOLES}, init=2, seed=1)",
        f"CLV({HOLES}, method=1, graph=False)",
        f"CLV_kmeans({HOLES}, method=1, clust=2, nstart=2, seed=1)",
    )
]
RAW = "wine.mask(np.eye(21, 31, 4, dtype=bool)).iloc[:, :22]"
CLUSTER = "import_module('clustvar').cluster"
TRANSFORMER = "import_module('clustvar.sklearn').Cluster"
TABLES = "x.to_frame()[['cluster', 'r2_own', 'sign', 'certainty']], x.by_cluster()[['size', 'reliability']], x.levels"
SCORES = f"x.scores, x.predict({RAW}[:5])"
ANSWERS = "np.concatenate([np.ravel(part) for part in ({}, *(x[k].cluster for k in x.levels))])"
FOUND_GROUPS = [
    (f"{CLUSTER}({RAW}.iloc[:, 2:])", ANSWERS.format(f"{TABLES}, {SCORES}")),
    (f"{CLUSTER}({RAW})", ANSWERS.format(f"{TABLES}, {SCORES}")),
    (f"{CLUSTER}({RAW}, weights={WEIGHTS})", ANSWERS.format(f"{TABLES}, {SCORES}")),
    (f"{CLUSTER}({RAW})[4]", ANSWERS.format(f"{TABLES}, {SCORES}")),
    (f"{CLUSTER}(Q.corr(), matrix=True, n=200)", ANSWERS.format(TABLES)),
    (f"{TRANSFORMER}().fit({RAW}.iloc[:, 2:])", f"x.transform({RAW}.iloc[:, 2:])"),
]
RELEASES = {
    "5b8d04a": PROGRAMS,
    "b7b5fa2": PROGRAMS + LATER_PROGRAMS + WITH_HOLES_OR_WEIGHTS,
    "ed0eef5": FOUND_GROUPS,
}
# Each result is stored after it is used, with its caches, and also before.
RECORD = f"""{SETUP}
import pickle, sys, clustofvar
stored = {{}}
for make, use in pickle.load(sys.stdin.buffer):
    x = eval(make)
    unused = pickle.dumps(x)
    stored[make, use] = np.asarray(eval(use), dtype=float), pickle.dumps(x), unused
pickle.dump((clustofvar.__file__, stored), open("stored.pkl", "wb"))
"""


@cache
def stored(commit):
    """For each program of a release: what that release computed, and its pickles after use and before."""
    if not shutil.which("git"):
        pytest.skip("needs git")
    archive = subprocess.run(["git", "-C", Path(__file__).parents[2], "archive", commit], capture_output=True)
    if archive.returncode:
        pytest.skip("needs the project's history")
    with TemporaryDirectory() as name:
        folder = Path(name)
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        (folder / "datasets").rename(folder / "clustdata")
        programs = pickle.dumps(RELEASES[commit])
        environment = os.environ | {"PYTHONPATH": str(folder)}
        subprocess.run([sys.executable, "-c", RECORD], input=programs, cwd=folder, env=environment, check=True)
        source, results = pickle.loads((folder / "stored.pkl").read_bytes())
        assert Path(source).resolve().is_relative_to(folder.resolve())
    return results


@pytest.mark.parametrize(
    ("commit", "program"),
    [pytest.param(commit, program, id=f"{commit}-{program[0]}") for commit in RELEASES for program in RELEASES[commit]],
)
def test_an_old_pickle_opens_whole(commit, program):
    expected, *contents = stored(commit)[program]
    names = {}
    exec(SETUP, names)
    for content in contents if program in FOUND_GROUPS else contents[:1]:
        for opened in (pickle.loads(content), pickle.loads(pickle.dumps(pickle.loads(content)))):
            names["x"] = opened
            np.testing.assert_allclose(np.asarray(eval(program[1], names), dtype=float), expected, atol=1e-9)
            assert repr(names["x"])


@pytest.mark.parametrize("commit", RELEASES)
@pytest.mark.parametrize("first", ["choose_k", "lm_CLV", "dist"])
def test_an_old_pickle_opens_before_anything_is_imported(commit, first):
    code = "import pickle, sys; print([repr(pickle.loads(x)) for x in pickle.load(sys.stdin.buffer)])"
    programs = sorted(stored(commit), key=lambda program: not program[0].startswith(first))
    contents = pickle.dumps([stored(commit)[program][1] for program in programs])
    opened = subprocess.run([sys.executable, "-c", code], input=contents, capture_output=True, check=True)
    assert (b"groups among" if commit == "ed0eef5" else b"Number of clusters") in opened.stdout


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("program", WITH_HOLES_OR_WEIGHTS, ids=lambda program: program[0])
def test_an_old_pickle_accounts_for_its_rows_as_a_new_result_does(program):
    old = pickle.loads(stored("b7b5fa2")[program][1])
    names = {}
    exec(SETUP, names)
    new = eval(program[0], names)
    # An old varclus did not count the missing values, so a sentence may lack that beginning.
    for old_sentence, new_sentence in zip(on_rows(view_of(old)), on_rows(view_of(new)), strict=True):
        assert new_sentence.endswith(old_sentence)
    assert ("weight" in repr(old)) == ("weight" in repr(new))
