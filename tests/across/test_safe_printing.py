"""Every result prints on a narrow encoding, and no name can steer the terminal."""

import ast
import io
import pickle
import re
import sys
import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import clustobs as obs
import clustofvar as cov
import clustvar as cv
import clustvarlv as lv
from clustcore.base.advice import Advice, Caution, Refusal
from clustcore.base.checks import PACKAGES, warn
from clustcore.results.result import Printed, Result
from clustvar import hmisc

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ODD = "体\x1b\x07\r\nZ\x9b\u202e\u2066\u2028"
SPELLED = r"体\x1b\x07\r\nZ\x9b\u202e\u2066\u2028"


class Tables:
    """Tables in which every column, row, level and axis has a name that starts with ``mark``."""

    def __init__(self, mark):
        rng = np.random.default_rng(0)
        values = np.repeat(rng.normal(size=(40, 2)), 3, axis=1) * [1, 1, -1, 1, 1, 1] + 0.4 * rng.normal(size=(40, 6))
        X = pd.DataFrame(np.column_stack([values, rng.normal(size=40)]), columns=[*"abcdef", "noise" * 20])
        self.X = X.add_prefix(mark).add_prefix(mark, axis=0).rename_axis(index=mark + "row", columns=mark + "column")
        self.y = self.X.iloc[:, 0].rename(mark + "y") + rng.normal(size=40)
        self.factor = pd.qcut(self.y, 3, labels=[mark + level for level in "lmh"]).rename(mark + "g")
        self.mixed = self.X.join(self.factor)
        self.holes = self.X.mask(np.eye(40, 7, dtype=bool))
        self.raw = self.holes.join(self.factor).assign(**{mark + "one": 1, mark + "copy": self.X.iloc[:, 1]})
        self.counts = (self.X.abs() * 9).round() + 1
        modes = pd.MultiIndex.from_product([self.X.columns[:3], [mark + "u", mark + "v"]])
        self.cube = self.X.iloc[:, :6].set_axis(modes, axis=1)
        self.tree = cv.hclustvar(cv.splitmix(self.mixed))
        self.clv = cv.CLV(self.X, method="directional", graph=False)


def importance(t):
    model = pytest.importorskip("sklearn.linear_model").LinearRegression().fit(t.X, t.y)
    return cv.importance(model, t.X, t.y, cv.cluster(t.X), seed=1)


KINDS = {
    "cluster": lambda t: cv.cluster(t.raw),
    "hclustvar": lambda t: t.tree,
    "cutreevar": lambda t: cv.cutreevar(cv.hclustvar(cv.splitmix(t.holes.join(t.factor))), 2, matsim=True),
    "cutreevar, matrix": lambda t: cv.cutreevar(cv.hclustvar2(t.X.corr()), 2),
    "kmeansvar": lambda t: cv.kmeansvar(t.X, init=2, seed=1),
    "choose_k": lambda t: cv.choose_k(t.tree),
    "stability": lambda t: cv.stability(t.tree, 2, False, seed=1),
    "bootvar": lambda t: cov.bootvar(t.X),
    "support": lambda t: cv.support(hmisc.varclus(t.X), 5, seed=1),
    "splitmix": lambda t: cv.splitmix(t.mixed),
    "recod": lambda t: cov.recod(t.X, t.factor.to_frame()),
    "clusterscore": lambda t: cov.clusterscore(t.X),
    "selvar": lambda t: cov.selvar(cv.cutreevar(t.tree, 2), 1),
    "PCAmix": lambda t: cv.PCAmix(t.X, t.factor.to_frame(), graph=False),
    "PCArot": lambda t: cov.PCArot(cv.PCAmix(t.X, graph=False), 2, graph=False),
    "CLV": lambda t: t.clv,
    "CLV_kmeans": lambda t: cv.CLV_kmeans(t.X, method="local", clust=2, nstart=2, seed=1),
    "LCLV": lambda t: cv.LCLV(t.X, t.X.iloc[:, :2], t.X.iloc[:2].T),
    "CLV3W": lambda t: cv.CLV3W(t.cube, graph=False),
    "CLV3W_kmeans": lambda t: cv.CLV3W_kmeans(t.cube, 2, init=1, seed=1),
    "boot_clv": lambda t: cv.boot_clv(t.clv, B=2, graph=False, seed=1),
    "lm_CLV": lambda t: cv.lm_CLV(t.X, t.y, maxiter=2),
    "lm_CLV, predict": lambda t: cv.lm_CLV(t.X, t.y, maxiter=2).predict(t.X, 0.5),
    "imput_clv": lambda t: lv.imput_clv(cv.CLV(t.holes, method="directional", graph=False), t.holes, 2),
    "varclus": lambda t: cv.varclus(t.holes.join(t.factor)),
    "prune": lambda t: cv.prune(t.raw, 0.6),
    "relate": lambda t: cv.relate(cv.cluster(t.mixed), t.y),
    "relate, levels": lambda t: cv.relate(cv.cluster(t.X), t.factor),
    "importance": importance,
    "hmisc.varclus": lambda t: hmisc.varclus(t.mixed),
    "hmisc.varclus, hoeffding": lambda t: hmisc.varclus(t.X, "hoeffding"),
    "hoeffd": lambda t: hmisc.hoeffd(t.X),
    "redun": lambda t: hmisc.redun(t.mixed, r2=0.5, nk=0),
    "dist": lambda t: obs.dist(t.X),
    "hclust": lambda t: obs.hclust(obs.dist(t.X)),
    "agnes": lambda t: obs.agnes(t.X),
    "diana": lambda t: obs.diana(t.X),
    "kmeans": lambda t: obs.kmeans(t.X, 2, algorithm="Lloyd", keep_steps=True, seed=1),
    "silhouette": lambda t: obs.silhouette(obs.kmeans(t.X, 2, seed=1).cluster, obs.dist(t.X)),
    "princomp": lambda t: obs.princomp(t.X),
    "CA": lambda t: obs.CA(t.counts, graph=False),
    "twoway": lambda t: obs.twoway(t.counts, n_perm=19, seed=1),
    "NbClust": lambda t: obs.NbClust(t.X, max_nc=4, method="average"),
}


def printed(result):
    """What a result prints, and so its summary and the results among its fields."""
    if not isinstance(result, Result | Mapping):
        return ""
    texts = [repr(result)] if isinstance(result, Result | Printed) else []
    if isinstance(result, Result):
        texts += result.cautions
    for name in list(result.keys())[:30]:
        with suppress(ValueError):  # Some fields exist only with some options.
            texts.append(printed(result[name]))
    if hasattr(type(result), "summary"):
        try:
            summary = result.summary()
        except (TypeError, ValueError):
            summary = result.summary(2)
        texts.append(printed(summary))
    return "\n".join(texts)


@pytest.mark.parametrize("kind", KINDS)
def test_our_own_words_fit_cp1252_and_fall_back_on_ascii(kind, monkeypatch):
    result = KINDS[kind](Tables(""))
    text = printed(result)
    assert text.encode("cp1252").decode("cp1252") == text
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert repr(result).isascii()
    assert not re.search(r"\\[xu]", repr(result))


@pytest.mark.parametrize("kind", KINDS)
def test_names_neither_steer_the_terminal_nor_stop_the_printing(kind, monkeypatch):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        result = KINDS[kind](Tables(ODD))
    text = "\n".join([printed(result), *(str(warning.message) for warning in caught)])
    assert [line for line in text.split("\n") if not line.isprintable() or line.startswith("Z")] == []
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert repr(result).isascii()


def test_every_error_and_warning_in_the_source_fits_cp1252():
    root = Path(cv.__file__).parents[1]
    foreign = []
    for path in (path for package in PACKAGES for path in (root / package).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            is_warning = isinstance(node, ast.Call) and getattr(node.func, "id", "") == "warn"
            if is_warning or isinstance(node, ast.Raise):
                foreign += [(path.name, sign) for sign in ast.unparse(node) if not sign.encode("cp1252", "ignore")]
    assert foreign == []


def test_fields_keep_the_true_names_and_tables_stay_aligned():
    tables = Tables(ODD)
    result = hmisc.hoeffd(tables.X.iloc[:, :2].rename_axis(columns=None).set_axis([ODD, "b"], axis=1))
    rows = [line for line in repr(result).split("\n") if line.startswith((SPELLED, "b "))]
    assert len(rows[0]) == len(rows[1])
    assert result.D.index.tolist() == [ODD, "b"]


@pytest.mark.parametrize("kind", [Caution, Refusal])
def test_advice_spells_names_out_and_keeps_them(kind):
    message = kind(Advice.of("About ", ODD, columns=(ODD,)), "More.")
    for copy in (message, pickle.loads(pickle.dumps(message))):
        assert str(copy) == f"About {SPELLED}\nMore."
        assert copy.columns == [ODD]


def test_a_plain_warning_spells_names_out():
    with pytest.warns(UserWarning) as caught:
        warn(f"About {ODD}")
    assert str(caught[0].message) == f"About {SPELLED}"


@pytest.mark.parametrize("function", [cv.hclustvar, cv.varclus, cv.correlations, cv.vif, hmisc.varclus, obs.dist])
@pytest.mark.parametrize("cell", [np.inf, 1j])
def test_errors_spell_names_out(function, cell):
    with pytest.raises((ValueError, TypeError)) as caught:
        function(Tables(ODD).X.assign(**{ODD: cell}))
    assert SPELLED in str(caught.value)
    assert ODD not in str(caught.value)


def test_joiners_and_wide_blanks_are_a_part_of_a_name():
    name = "می\u200cروم\u00a0é"
    assert name in repr(Printed({name: 1}))
