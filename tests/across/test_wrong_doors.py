"""Every function and field, asked of every kind of result, works or names a way that does."""

import copy
import pickle
import re
import subprocess
import sys
import warnings
from functools import cache

import numpy as np
import pandas as pd
import pytest

import clustobs
import clustofvar
import clustvar
import clustvarlv
from clustcore.results.doors import OFFERS, PURPOSES, RESTARTS, right_door
from clustcore.results.result import Result
from clustvar import hmisc

pytestmark = pytest.mark.filterwarnings("ignore::clustcore.base.advice.Caution")

rng = np.random.default_rng(0)
X = pd.DataFrame(np.repeat(rng.normal(size=(40, 3)), 2, 1) + 0.4 * rng.normal(size=(40, 6)), columns=list("abcdef"))
NAMES = {name: getattr(p, name) for p in (clustobs, clustofvar, clustvarlv, clustvar) for name in p.__all__}
NAMES |= {"X": X, "Xr": X.iloc[:, :2], "Xu": rng.normal(size=(6, 2)), "cube": rng.normal(size=(6, 5, 3))}
NAMES |= {"hmisc": hmisc, "holed": X.mask(rng.random(X.shape) < 0.2)}
MAKERS = {
    "hclustvar": "hclustvar(X)",
    "hclustvar2": "hclustvar2(X.corr())",
    "cutreevar": "cutreevar(hclustvar(X), 3)",
    "matrix cut": "cutreevar(hclustvar2(X.corr()), 3)",
    "kmeansvar": "kmeansvar(X, init=3, seed=1)",
    "CLV": "CLV(X, method='directional', graph=False)",
    "CLV cut": "CLV(X, method='local', graph=False)[3]",
    "CLV_kmeans": "CLV_kmeans(X, method='directional', clust=3, nstart=2, seed=1)",
    "LCLV": "LCLV(X, Xr, Xu)",
    "LCLV cut": "LCLV(X, Xr, Xu)[3]",
    "CLV3W": "CLV3W(cube, graph=False)",
    "CLV3W_kmeans": "CLV3W_kmeans(cube, 3, init=1, seed=1)",
    "cluster": "cluster(X)",
    "varclus": "varclus(X)",
    "varclus level": "varclus(X)[3]",
    "hmisc.varclus": "hmisc.varclus(X)",
    "naclus": "hmisc.naclus(holed)",
    "prune": "prune(X, 0.7)",
    "hclust": "hclust(dist(X))",
    "agnes": "agnes(dist(X))",
    "kmeans": "kmeans(X, 3, seed=1)",
    "PCAmix": "PCAmix(X, graph=False)",
    "princomp": "princomp(X)",
}
FUNCTIONS = [name for name in PURPOSES if name in NAMES and name not in ("cluster", "hclust", "loadings")]
ARGUMENTS = {name: {"B": 2} for name in ("stability", "boot_clv", "support")}
ARGUMENTS |= {name: {"k": 3} for name in ("cutree", "cutreevar", "cut_dendrogram", "rect_hclust", "representatives")}
ARGUMENTS |= {name: {"K": 3} for name in FUNCTIONS if name.startswith(("get_", "plot_")) and name != "get_sparseload"}
ARGUMENTS |= {"selvar": {"nsel": 1}}


@cache
def made(kind):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return eval(MAKERS[kind], dict(NAMES))


@pytest.mark.parametrize("kind", MAKERS)
def test_every_named_door_opens(kind):
    result = made(kind)
    for door in {right_door(result, name) for name in PURPOSES} - {""}:
        if "`" in door:
            code = re.sub(r"^(stability|boot_clv|support)\(result", r"\g<0>, B=2", door.split("`")[1])
            assert eval(code, {**vars(clustvar), "clustvarlv": clustvarlv, "result": result, "k": 3}) is not None, code
        else:
            start, name = re.search(r"result of (\w+)", door)[1], door.split(",")[0].removeprefix(" For ")
            assert "`" in right_door(made(start), next(n for n in PURPOSES if PURPOSES[n] == name)), door


@pytest.mark.parametrize("kind", MAKERS)
def test_every_function_works_or_names_the_door(kind):
    result, silent = made(kind), {}
    for name in FUNCTIONS:
        try:
            NAMES[name](result, **ARGUMENTS.get(name, {}))
        except ValueError as error:  # The right kind of result, fitted without external data.
            assert name in ("get_load", "get_weight")
            assert "use get_loading" in str(error)
        except TypeError as error:
            if right_door(result, name) not in str(error):
                silent[name] = str(error)
    assert not silent


@pytest.mark.parametrize("kind", MAKERS)
def test_every_missing_field_names_the_door(kind):
    result = made(kind)
    missing = [name for name in PURPOSES if not hasattr(result, name)]
    assert missing
    for name in missing:
        with pytest.raises(AttributeError, match=re.escape(f"{name!r}.{right_door(result, name)}")):
            getattr(result, name)
        with pytest.raises(KeyError, match=re.escape(right_door(result, name) or name)):
            result[name]
    assert pickle.loads(pickle.dumps(result)).keys() == copy.deepcopy(result).keys() == result.keys()


@pytest.mark.parametrize(
    ("kind", "code", "named"),
    [
        ("CLV", "stability(result)", "boot_clv"),
        ("cluster", "stability(result)", "support"),
        ("hclustvar", "get_partition(result, 3)", r"cutree\("),
        ("cluster", "choose_k(result)", "levels"),
        ("hclustvar", "result.scores", "cutreevar"),
        ("cutreevar", "choose_k(result)", "start from the result of hclustvar"),
    ],
)
def test_the_usual_mistakes(kind, code, named):
    with pytest.raises((TypeError, AttributeError), match=named):
        eval(code, {**NAMES, "result": made(kind)})


def test_the_table_names_classes_that_exist():
    assert {*OFFERS, *RESTARTS} <= {base.__name__ for kind in MAKERS for base in type(made(kind)).__mro__}


def test_a_failing_property_keeps_its_own_error():
    class Broken(Result):
        @property
        def scores(self):
            return self.absent

    with pytest.raises(AttributeError, match="absent"):
        _ = Broken().scores


def test_subpackages_load_when_first_used():
    code = "import sys, clustvar; assert 'sklearn' not in sys.modules; clustvar.hmisc.varclus; clustvar.rbase.sample"
    subprocess.run([sys.executable, "-c", code], check=True)
    assert not hasattr(clustvar, "absent")
    pytest.importorskip("sklearn")
    assert clustvar.__getattr__("sklearn").Cluster
