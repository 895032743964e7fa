"""NbClust against R's answers for USArrests (R 4.2, NbClust 3.0.1, max.nc = 8), and against the definitions."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from clustcore.base.random_stream import Stream, set_seed, stream_for
from clustobs import NbClust, NbClustResult, cutree, data, dist, hclust, scale

ARRESTS = data("USArrests")
X = scale(ARRESTS)
RECORDED = json.loads(Path(__file__).with_name("nbclust_usarrests.json").read_text())
SPLITS = ["duda", "pseudot2", "beale"]


@pytest.fixture(scope="module")
def everything():
    return NbClust(X, method="ward.D2", max_nc=8, index="alllong")


@pytest.mark.filterwarnings("ignore:.*no vote")
@pytest.mark.parametrize("r", RECORDED, ids=lambda r: r["method"])
def test_indices_proposals_partition_and_stream_are_rs(r):
    result = NbClust(X if r["scaled"] else ARRESTS, None, r["distance"], 2, 8, r["method"], "alllong")
    assert stream_for(None).uniform(1)[0] == pytest.approx(r["next_uniform"])
    for field in ("All_index", "Best_nc"):
        assert list(result[field]) == list(r[field])
        for name, values in r[field].items():
            if name.lower() not in SPLITS:  # R rounds to four decimals.
                np.testing.assert_allclose(result[field][name], np.array(values, float), 1e-9, 5.1e-5, err_msg=name)
    # The last margin uses nine clusters of the reference, where R can give a lone point a variance.
    np.testing.assert_allclose(result.All_CriticalValues["CritValue_Gap"].loc[:7], r["gap_margin"][:-1], atol=5.1e-5)
    assert result.Best_partition.tolist() == r["Best_partition"]


@pytest.mark.parametrize("method", ["ward.D2", "single", "average", "centroid"])
def test_the_tests_of_a_split_follow_their_definitions(method):
    points, p = np.random.default_rng(3).normal(size=(60, 3)) + np.arange(60)[:, None] % 3 * 4, 3
    result = NbClust(points, method=method, min_nc=1, max_nc=6, index=SPLITS, alphaBeale=0.3)
    tree = hclust(dist(points), method)

    def groups(k):
        labels = np.asarray(cutree(tree, k))
        return {tuple(np.flatnonzero(labels == label)) for label in set(labels)}

    def squares(sets):
        return sum(((points[[*rows]] - points[[*rows]].mean(axis=0)) ** 2).sum() for rows in sets)

    for k in range(1, 7):
        (split,) = groups(k) - groups(k + 1)
        m, whole, parts = len(split), squares([split]), squares(groups(k + 1) - groups(k))
        f = (whole - parts) / parts / ((m - 1) / (m - 2) * 2 ** (2 / p) - 1)
        limit = 1 - 2 / (np.pi * p) - 3.2 * np.sqrt(2 * (1 - 8 / (np.pi**2 * p)) / (m * p))
        np.testing.assert_allclose(result.All_index.loc[k], [parts / whole, (whole - parts) / parts * (m - 2), f])
        expected = [limit, (1 - limit) / limit * (m - 2) if limit > 0 else np.inf, stats.f.sf(f, p, (m - 2) * p)]
        np.testing.assert_allclose(result.All_CriticalValues.loc[k], expected)
    values, limits = result.All_index, result.All_CriticalValues
    assert result.Best_nc["Duda"].iloc[0] == (values["Duda"] >= limits["CritValue_Duda"]).idxmax()
    assert result.Best_nc["Beale"].iloc[0] == (limits["Fvalue_Beale"] >= 0.3).idxmax()


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("p", [1, 2, 3, 6, 40])
@pytest.mark.parametrize("method", ["ward.D2", "single"])
def test_pseudo_t2_proposes_what_duda_does(method, p):
    for seed in range(12):
        rng = np.random.default_rng(seed)
        points = rng.normal(size=(9 + seed, p))
        points[:2] = 50 + 20 * rng.normal(size=(2, p))  # A pair that splits early.
        result = NbClust(points, method=method, min_nc=1 + seed % 2, max_nc=6, index=["duda", "pseudot2"])
        np.testing.assert_array_equal(*result.Best_nc.iloc[0])
        duda, t2 = result.All_CriticalValues.to_numpy().T
        np.testing.assert_array_equal(np.isposinf(t2), duda <= 0)


def test_each_index_alone_is_its_column(everything):
    for column, proposed in zip(everything.All_index, everything.Best_nc.iloc[0]):
        alone = NbClust(X, method="ward.D2", max_nc=8, index=column.lower())
        np.testing.assert_allclose(alone.All_index, everything.All_index[column])
        if column in ("Hubert", "Dindex"):
            assert alone.Best_nc is alone.Best_partition is None
        else:
            assert alone.Best_nc["Number_clusters"] == alone.Best_partition.max() == proposed


def test_the_default_prints_its_vote_and_numbers_its_fields_as_r():
    result = NbClust(X, method="ward.D2")
    assert result.All_index.shape == (14, 26)
    assert result.keys() == ["All_index", "All_CriticalValues", "Best_nc", "Best_partition"]
    assert f"* {result.votes()[2]} proposed 2 as" in repr(result)
    assert "the best number of clusters is 2." in result._repr_html_()
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
    assert pickle.loads(b"cclustobs._nbclust\nNbClustResult\n.") is NbClustResult
    alone = NbClust(X, method="ward.D2", index="ch")
    assert alone[2] is alone.Best_nc


def test_a_tie_goes_to_the_smaller_number_and_is_named():
    result = NbClust(X, method="ward.D2", index=["kl", "sil"])
    assert result.Best_nc.iloc[0].to_dict() == {"KL": 4, "Silhouette": 2}
    assert result.Best_partition.max() == 2
    assert "tied: also 4" in repr(result)


def test_one_cluster_can_win():
    noise = np.random.default_rng(0).normal(size=(80, 4))
    assert NbClust(noise, method="ward.D2", min_nc=1, index=SPLITS).Best_partition.eq(1).all()
    first = NbClust(noise, method="ward.D2", min_nc=1).All_index.loc[1]
    assert first["TraceW"] == pytest.approx(80 * noise.var(axis=0).sum())
    assert first[["CH", "Silhouette"]].isna().all()


def test_dissimilarities_alone(everything):
    names = ["Cindex", "Silhouette", "Ptbiserial", "Frey", "McClain", "Gamma", "Gplus", "Tau", "Dunn"]
    result = NbClust(diss=dist(X), distance=None, method="ward.D2", max_nc=8, index=names)
    pd.testing.assert_frame_equal(result.All_index, everything.All_index[names])
    assert result.Best_partition.index.equals(ARRESTS.index)


@pytest.mark.parametrize(
    ("table", "method", "undefined"),
    [
        (ARRESTS.assign(total=ARRESTS.sum(axis=1)), "ward.D2", ["scott", "marriot", "friedman"]),
        (ARRESTS.assign(same=0.1), "ward.D2", ["scott", "marriot", "friedman", "ratkowsky"]),
        (np.random.default_rng(0).normal(size=(20, 30)), "ward.D2", ["scott", "marriot", "friedman"]),
        (ARRESTS[["Murder"]], "ward.D2", ["trcovw"]),
        (X, "kmeans", SPLITS),
    ],
)
def test_undefined_indices_warn_once_and_do_not_vote(table, method, undefined):
    with pytest.warns(UserWarning, match=", ".join(map(repr, undefined))) as caught:
        result = NbClust(table, method=method, max_nc=6)
    assert len(caught) == 1
    assert [name.lower() for name in result.All_index if result.All_index[name].isna().any()] == undefined
    assert result.Best_nc.rename(columns=str.lower)[undefined].isna().all(axis=None)


def test_a_tree_leaves_the_stream_alone():
    set_seed(7)
    NbClust(X, method="average", max_nc=4)
    assert stream_for(None).uniform(1) == Stream(7).uniform(1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"index": []}, "index must be"),
        ({"index": ["ch", "s"]}, "not 's'"),
        ({"alphaBeale": 10}, "alphaBeale must be between"),
        ({"max_nc": 3}, r"at least min_nc \+ 2"),
        ({"data": None, "diss": dist(X)}, "Pass data"),
        ({"method": "kmeans", "index": "duda"}, "nested"),
        ({"method": "kmeans", "data": np.arange(40) % 5}, "only 5 distinct rows.*Lower max_nc"),
        ({"method": "kmeans", "data": np.arange(200_000.0)}, "distances between 200,000 rows"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        NbClust(**{"data": X, "method": "average"} | options)


def test_plots(everything):
    from matplotlib import pyplot

    assert [bar.get_height() for bar in everything.plot().patches] == everything.votes().tolist()
    np.testing.assert_allclose(everything.plot(index="db").lines[0].get_ydata(), everything.All_index["DB"])
    bends = everything.plot(index="dindex").axes[1].lines[0].get_ydata()
    np.testing.assert_allclose(bends[1:-1], np.diff(everything.All_index["Dindex"], 2))
    pyplot.close("all")
