"""The command ``clustvar``."""

import numpy as np
import pandas as pd
import pytest
from oracle import planted

from clustofvar import hclustvar, hclustvar2
from clustvar import correlations, varclus
from clustvar.__main__ import _main
from clustvarlv import CLV

RNG = np.random.default_rng(0)
X = pd.DataFrame(np.digitize(planted(RNG, 200, [4, 3, 3])[0], [-1, 0, 1]) + 1).add_prefix("q")
W = RNG.uniform(0.5, 2, 200).round(3)
RUNS = {
    "--drop w": lambda: hclustvar(X),
    "--weights w": lambda: hclustvar(X, weights=W),
    "--weights w --correlation polychoric": lambda: hclustvar2(correlations(X, "polychoric", weights=W)),
    "--drop w --method clv --groups local": lambda: CLV(X, method="local", graph=False),
    "--weights w --method varclus": lambda: varclus(X, weights=W),
    "--drop w --method varclus --correlation spearman -k 3": lambda: varclus(X.corr("spearman"), matrix=True),
}


@pytest.fixture
def survey(tmp_path):
    X.assign(w=W).to_csv(tmp_path / "survey.csv", index=False)
    return str(tmp_path / "survey.csv")


@pytest.mark.parametrize("options", RUNS)
def test_it_writes_what_the_library_gives(options, survey, tmp_path):
    assert _main([survey, *options.split(), "--out", str(tmp_path)]) == 0
    np.testing.assert_allclose(pd.read_csv(tmp_path / "memberships.csv", index_col=0), RUNS[options]().to_frame(3))
    assert (tmp_path / "scores.csv").exists() == ("correlation" not in options)
    assert (tmp_path / ("heatmap.png" if "varclus" in options else "dendrogram.png")).exists()


def test_a_file_of_an_earlier_run_is_named(survey, tmp_path, capsys):
    for options in ([], ["--correlation", "pearson"]):
        assert _main([survey, "--weights", "w", "--out", str(tmp_path), *options]) == 0
    assert "scores.csv is from an earlier run" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--weights weight", "--weights names 'weight'"),
        ("--method clv --weights w", "--weights needs --method hclustvar or varclus"),
        ("--no-scale", "--no-scale needs --method clv"),
        ("--factors q1 --correlation pearson", "qualitative: 'q1'. Leave them out with --drop"),
    ],
)
def test_a_mistake_is_one_line(options, message, survey, capsys):
    assert _main([survey, *options.split()]) == 1
    printed = capsys.readouterr()
    assert not printed.out and printed.err.count("\n") == 1 and message in printed.err
