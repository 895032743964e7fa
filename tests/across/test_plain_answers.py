"""Printed results, the command and the figures can be read without a covering note."""

from itertools import pairwise

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import clustvar as cv
from clustcore.front.command import outputs
from clustobs import CA
from clustvar.__main__ import _main

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

rng = np.random.default_rng(0)
VALUES = np.repeat(rng.normal(size=(200, 2)), 3, axis=1) * [1, 1, -1, -1, 1, 1] + 0.5 * rng.normal(size=(200, 6))
X = pd.DataFrame(VALUES, columns=list("abcdef")).assign(noise=np.random.default_rng(1).normal(size=200))


def run(table, options, folder, capsys):
    table.to_csv(folder / "table.csv", index=False)
    assert _main([str(folder / "table.csv"), "-k", "2", *options.split()]) == 0
    printed = capsys.readouterr()
    return " ".join((printed.out if "auto" in options else printed.err).split())


@pytest.mark.parametrize(
    "make",
    [
        lambda: cv.cutreevar(cv.hclustvar(X), 2),
        lambda: cv.CLV(X, method="directional", graph=False)[2],
        lambda: cv.varclus(X, maxclusters=2),
    ],
)
def test_a_partition_prints_its_basis_its_reversed_members_and_its_strangers(make):
    result = make()
    for shown in (repr(result), result._repr_html_()):
        assert "variables: 7" in shown and shown.count("observations: 200") == 1
        assert "Reversed in cluster 1: " in shown and "Reversed in cluster 2: " in shown
        assert shown.count("weakly related to the rest of its cluster") == 1


def test_choose_k_leads_with_its_answer_and_explains_each_column():
    chosen = cv.choose_k(cv.hclustvar(X.iloc[:, :6]))
    for shown in (repr(chosen), chosen._repr_html_()):
        assert shown.index("Suggested number of clusters: 2, as") < shown.index("cohesion")
        assert all(f"{name}: " in shown for name in chosen.evidence)
    assert [line[0] for line in repr(chosen).splitlines() if line.endswith("<- suggested")] == ["2"]


@pytest.mark.parametrize("method", ["auto", "hclustvar", "clv", "varclus"])
def test_the_command_writes_signs_that_fit_its_scores(method, tmp_path, capsys):
    table = X if method == "clv" else X.assign(kind=np.array(list("xzy"))[pd.qcut(X["a"], 3, labels=False)])
    out = tmp_path / "out"
    printed = run(table.iloc[:, ::-1], f"--method {method} --drop noise --out {out}", tmp_path, capsys)
    written = pd.read_csv(out / "memberships.csv", index_col=0)
    scores = pd.read_csv(out / "scores.csv", index_col=0)
    assert written.columns[-1] == "sign"
    for name, cluster, sign in zip(written.index, written["cluster"], written["sign"]):
        assert sign == (0 if name == "kind" else np.sign(np.corrcoef(X[name], scores.iloc[:, cluster - 1])[0, 1]))
    assert "dropped on request" in printed and "all 200 rows" in printed
    assert (out / "report.html").read_text(encoding="utf-8").count("Left out (dropped on request): noise.") == 1
    listing = printed.partition("Wrote in")[2]
    assert {name for name in outputs.OUTPUTS if name in listing} == {path.name for path in out.iterdir()}


@pytest.mark.parametrize("method", ["auto", "hclustvar", "varclus"])
def test_the_command_knows_the_rows_behind_its_correlations(method, tmp_path, capsys):
    table = X.assign(w=np.repeat([0.0, 1.0, 3.0], [20, 90, 90]))
    table.iloc[15:25, 0] = np.nan
    printed = run(table, f"--method {method} --weights w --correlation spearman", tmp_path, capsys)
    assert "7 variables and 180 of the 200 rows" in printed
    assert "count as 144 unweighted rows" in printed
    assert "5 values are missing, in 1 column. Each pair of columns" in printed


def test_the_panels_of_mixed_data_have_their_own_titles_and_separate_ticks():
    figure = cv.cutreevar(cv.hclustvar(cv.splitmix(cv.data("wine"))), 6).plot()
    figure.draw_without_rendering()
    assert len({ax.get_title() for ax in figure.axes}) == len(figure.axes) == 8
    for ax in figure.axes:
        boxes = [label.get_window_extent() for label in ax.get_xticklabels()]
        assert all(left.x1 + 5 < right.x0 for left, right in pairwise(boxes))
    plt.close(figure)


def test_names_on_a_map_keep_clear_of_a_cloud():
    counts = np.random.default_rng(2).poisson(np.outer(np.linspace(1, 9, 150), [1, 0, 0, 1, 2]) + 6)
    ax = CA(pd.DataFrame(counts, columns=list("vwxyz"))).plot()
    ax.figure.draw_without_rendering()
    cloud = ax.transData.transform(ax.lines[2].get_xydata())
    assert len(cloud) == 150 and len(ax.texts) == 5
    assert not any(text.get_window_extent().count_contains(cloud) for text in ax.texts)
    plt.close(ax.figure)
