"""The table of variables, and the representatives of clusters."""

import numpy as np
import pandas as pd
import pytest
from oracle import planted

from clustofvar import cutreevar, data, hclustvar, mixedVarSim, representatives
from clustvarlv import CLV, get_comp

WINE = data("wine")
Q, C = WINE.iloc[:, 2:29], WINE.iloc[:, :2]


@pytest.mark.parametrize("package", ["clustofvar", "clustvarlv"])
def test_the_table_and_the_representatives_follow_their_definitions(package):
    tree = hclustvar(Q, C) if package == "clustofvar" else CLV(Q, method=1, graph=False)
    scores = cutreevar(tree, 4).scores if package == "clustofvar" else get_comp(tree, 4)
    table = tree.to_frame(4)
    for name, row in table.iterrows():
        r2 = [mixedVarSim(WINE[name], score) for _, score in scores.items()]
        inside = r2.pop(int(row["cluster"]) - 1)
        np.testing.assert_allclose(row[["r2_own", "r2_next", "ratio"]], [inside, max(r2), (1 - inside) / (1 - max(r2))])
    by_cluster = table.round(10).groupby("cluster")
    assert representatives(tree, K=4).tolist() == by_cluster["r2_own"].idxmax().tolist()
    assert tree.representatives(4, "ratio").tolist() == by_cluster["ratio"].idxmin().tolist()
    for target in (WINE["Typical"], WINE["Typical"] > 2.7):
        merit = pd.Series({name: mixedVarSim(WINE[name], target) for name in table.index})
        assert tree.representatives(4, target=target).tolist() == merit.groupby(table["cluster"]).idxmax().tolist()
    assert (tree.to_frame(1)["r2_next"] == 0).all()


def test_ties_go_to_the_first_variable():
    table = pd.DataFrame(planted(np.random.default_rng(0), 50, [2, 2, 2])[0], columns=list("fedcba"))
    assert representatives(hclustvar(table), 3).tolist() == ["f", "d", "b"]
    assert representatives(CLV(table.iloc[:, ::-1], method=1, graph=False), 3).tolist() == ["a", "c", "e"]
