"""choose_k finds planted groups, and shows its evidence."""

import numpy as np
import pandas as pd
import pytest
from oracle import planted
from recorded import downloaded

from clustofvar import choose_k, data, hclustvar, hclustvar2, stability
from clustvarlv import CLV, CLV3W

WINE = data("wine")
Q, C = WINE.iloc[:, 2:29], WINE.iloc[:, :2]
TREES = {
    "hclustvar": hclustvar,
    "hclustvar2": lambda X: hclustvar2(np.corrcoef(X.T)),
    "directional": lambda X: CLV(X, method=1, graph=False),
    "local": lambda X: CLV(X, method=2, graph=False),
}


@pytest.mark.parametrize("sizes", [[12], [6, 6], [3, 25, 8, 14], [5] * 9])
@pytest.mark.parametrize("kind", TREES)
def test_the_planted_k_is_chosen(kind, sizes):
    table, _ = planted(np.random.default_rng(len(sizes)), 150, sizes, signs=kind != "local")
    assert choose_k(TREES[kind](table)).k == len(sizes)


def test_opposite_local_groups_many_groups_factors_and_three_ways():
    rng = np.random.default_rng(0)
    assert choose_k(TREES["local"](planted(rng, 150, [10, 10])[0] * np.tile([1, -1], 10))).k == 4
    assert choose_k(hclustvar(planted(rng, 200, [6] * 30)[0])).k == 30
    table = pd.DataFrame(planted(rng, 300, [6, 6, 6], noise=0.5)[0])
    factors = table.iloc[:, ::2].apply(lambda column: pd.qcut(column, 4, labels=list("abcd")))
    assert choose_k(hclustvar(table.iloc[:, 1::2], factors)).k == choose_k(hclustvar(None, factors)).k == 3
    cube = planted(rng, 12, [4, 4, 4], noise=0)[0][:, :, None] + 0.4 * rng.normal(size=(12, 12, 5))
    assert choose_k(CLV3W(cube, gmax=6, graph=False)).k == 3


def test_five_on_aupa():
    aupa = downloaded("AUPA_psycho")
    assert choose_k(hclustvar(aupa)).k == choose_k(TREES["directional"](aupa)).k == 5


def test_the_evidence():
    tree = hclustvar(Q, C)
    evidence = choose_k(tree, kmax=8, B=5, seed=1).evidence
    assert evidence.loc[6, "cohesion"] == pytest.approx(56.84082)
    np.testing.assert_allclose(evidence.loc[2:, "stability"], stability(tree, 5, False, seed=1).meanCR.iloc[:7])
    numeric = choose_k(TREES["directional"](Q), kmax=8, B=2, seed=1).evidence
    assert numeric.loc[1, "second_eigenvalue"] == pytest.approx(np.linalg.eigvalsh(Q.corr())[-2])
    with pytest.warns(UserWarning, match="raise kmax"):
        assert choose_k(tree, kmax=2).k == 2
