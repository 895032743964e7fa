"""Partitions: kmeansvar, coefficients, and the scores of new rows."""

import numpy as np
import pandas as pd
import pytest
from made_tables import mixed_table
from oracle import planted

from clustofvar import _partition, cutreevar, data, descript, hclustvar, kmeansvar, mixedVarSim, predict, recod, summary

WINE = data("wine")
Q, C = WINE.iloc[:, 2:29], WINE.iloc[:, :2]


def test_kmeansvar_refills_an_empty_cluster():
    table, _ = planted(np.random.default_rng(0), 100, [4, 4], noise=0.3)
    result = kmeansvar(table, init=[1, 1, 1, 3, 2, 2, 2, 3])
    assert result.k == 3 and result.size.min() == 1
    assert kmeansvar(np.tile(table[:, [0, 4]], 3), init=4, seed=1).size.min() >= 1


def test_kmeansvar_says_when_it_stops_early():
    with pytest.warns(UserWarning, match="raise iter_max"):
        assert kmeansvar(Q, C, init=np.arange(29) % 4 + 1, iter_max=1).iter == 1


def test_predict_is_the_same_alone_in_a_batch_and_in_any_column_order():
    numeric, factors = mixed_table(np.random.default_rng(0), 40, 4)
    P = cutreevar(hclustvar(numeric, factors), 3)
    pd.testing.assert_frame_equal(predict(P, numeric, factors), P.scores)
    for i in range(0, 40, 7):
        alone = P.predict(numeric.iloc[[i], ::-1], factors.iloc[[i], ::-1].astype(object))
        np.testing.assert_allclose(alone.iloc[0], P.scores.iloc[i], atol=1e-13)
    np.testing.assert_allclose(P.predict(numeric.iloc[3], factors.iloc[3]).iloc[0], P.scores.iloc[3], atol=1e-13)


def test_predict_treats_an_unseen_level_as_missing():
    P = cutreevar(hclustvar(Q, C), 6)
    with pytest.warns(UserWarning, match="'Soil'.*'Chalk'"):
        unseen = P.predict(Q.iloc[:2], C.iloc[:2].assign(Soil="Chalk"))
    pd.testing.assert_frame_equal(unseen, P.predict(Q.iloc[:2], C.iloc[:2].assign(Soil=None)))


def test_coefficients_and_coordinates_follow_their_definitions():
    P = cutreevar(hclustvar(Q, C), 6)
    coef, score = P.coef["cluster1"], P.scores["cluster1"]
    np.testing.assert_allclose(P.rec.Y[coef.index[1:]] @ coef.iloc[1:] + coef["const"], score)
    assert P.coord_quanti["cluster1"]["Spice"] == pytest.approx(score.corr(Q["Spice"]))
    assert P.coord_levels["cluster1"]["Soil=Env4"] == pytest.approx(
        score[C["Soil"] == "Env4"].mean() / score.std(ddof=0)
    )
    assert P.var["cluster1"].loc["Soil", "squared loading"] == pytest.approx(mixedVarSim(C["Soil"], score))
    assert pytest.approx(summary(P).E) == descript(P.cluster, recod(Q, C)).E


def test_a_tall_partition_needs_no_svd(monkeypatch):
    tree = hclustvar(*mixed_table(np.random.default_rng(0), 500, 5))
    expected = cutreevar(tree, 3)
    monkeypatch.setattr(_partition, "SVD_CELLS", 0)
    np.testing.assert_allclose(cutreevar(tree, 3).scores.abs(), expected.scores.abs(), atol=1e-10)
