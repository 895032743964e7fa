"""The lecture's worked examples, definitions by brute force, and two-way clustering of simulated data."""

import numpy as np
import pandas as pd
import pytest
from recorded import downloaded

from clustobs import (
    CA,
    NbClust,
    _linkage,
    agnes,
    as_dist,
    cutree,
    daisy,
    data,
    dist,
    hclust,
    kmeans,
    princomp,
    scale,
    twoway,
)

ARRESTS = scale(data("USArrests"))


def test_the_lectures_similarities():
    answers = [[1, 0, 0, 0, 0, 1, 0, 0, 0, 0], [1, 0, 0, 0, 0, 0, 1, 0, 0, 0]]
    assert 1 - dist(answers, "matching").values[0] == pytest.approx(0.8)
    assert 1 - dist(answers, "jaccard").values[0] == pytest.approx(1 / 3)
    mixed, types = [[1, 2, 0, 1, 0], [-1, 1, 0, 0, 1]], {"symm": [3, 4], "asymm": 5}
    gower = daisy(mixed, "gower", type=types, weights=[3, 1, 1, 1, 1], ranges={1: 5, 2: 5})
    assert 1 - gower.values[0] == pytest.approx(18 / 35)
    assert 1 - dist([[1, 2], [3, 0]], "cosine", weights=[4, 1]).values[0] == pytest.approx(12 / (8**0.5 * 6))


def test_the_lectures_five_points():
    points = [[-1, -1], [-0.5, 0], [0, 0.5], [0.5, -0.5], [1, 1]]
    steps = kmeans(points, cluster=[1, 1, 2, 2, 1], algorithm="Lloyd", keep_steps=True).steps
    means = [[[-1 / 6, 0], [1 / 4, 0]], [[-1 / 2, -1 / 6], [3 / 4, 1 / 4]], [[-3 / 4, -1 / 2], [1 / 2, 1 / 3]]]
    np.testing.assert_allclose([step.centers for step in steps.values()], means, atol=1e-15)
    assert steps[1].distances[1].round(2).tolist() == [1.69, 0.11, 0.28, 0.69, 2.36]
    assert steps[3].distances[2].round(2).tolist() == [4.03, 1.11, 0.28, 0.69, 0.69]


@pytest.mark.parametrize(
    ("ordered", "expected"), [(True, [0.8925, 0.7123, 0.4538, 0.4277]), (False, [0.9259, 0.7237, 0.6853, 0.5220])]
)
def test_gower_on_flower_as_cluster_2_1_4_gives_it(ordered, expected):
    flower = downloaded("flower").iloc[:12]
    if not ordered:
        flower = flower.assign(V5=flower["V5"].cat.as_unordered(), V6=flower["V6"].cat.as_unordered())
    found = daisy(flower, "gower", type={"asymm": ["V1", "V3"], "symm": "V2"}, weights=range(1, 9))
    assert found.values[:4].round(4).tolist() == expected


def test_rows_of_zeros_are_alike():
    zeros = [[0, 0], [0, 0]]
    assert dist(zeros, "canberra").values[0] == daisy(zeros, type={"asymm": [1, 2]}).values[0] == 0


def test_a_matrix_goes_back_to_a_dist():
    d = dist(ARRESTS)
    assert np.array_equal(as_dist(d.as_matrix()), d) and np.array_equal(as_dist(np.tril(d.as_matrix())), d)
    assert agnes(d.as_matrix(), diss=True).ac == agnes(ARRESTS).ac


@pytest.mark.parametrize("method", ["ward.D2", *_linkage.UPDATES])
def test_scipy_and_the_loop_agree_without_ties(method):
    d = dist(np.random.default_rng(0).normal(size=(150, 3)))
    quick, slow = hclust(d, method), hclust(d, method, members=np.ones(150))
    assert np.array_equal(quick.merge, slow.merge) and np.allclose(quick.height, slow.height)


@pytest.mark.parametrize("seed", range(5))
def test_no_single_move_improves_the_default_kmeans(seed):
    points = np.random.default_rng(seed).normal(size=(40, 3))
    result = kmeans(points, 5, seed=seed)
    labels = result.cluster.to_numpy()
    for i in range(40):
        for g in range(1, 6):
            moved = np.where(np.arange(40) == i, g, labels)
            squares = sum(((points[moved == h] - points[moved == h].mean(axis=0)) ** 2).sum() for h in set(moved))
            assert squares >= result.tot_withinss - 1e-9
    assert result.predict(points).tolist() == labels.tolist()


def test_kmeans_refills_an_empty_cluster():
    assert kmeans([[0], [1], [10], [11]], [[0], [10], [100]], algorithm="Lloyd").size.min() == 1


def test_pseudo_t2_follows_its_definition():
    result, cuts = (
        NbClust(ARRESTS, method="average", index="pseudot2"),
        cutree(hclust(dist(ARRESTS), "average"), k=[3, 4]),
    )
    split = ARRESTS[cuts[3] == cuts.groupby(3)[4].nunique().idxmax()]
    whole, parts = (
        ((split - split.mean()) ** 2).sum().sum(),
        ((split - split.groupby(cuts[4]).transform("mean")) ** 2).sum().sum(),
    )
    assert result.All_index[3] == pytest.approx((whole - parts) / (parts / (len(split) - 2)))
    assert (result.All_index >= 0).all()
    assert result.Best_nc["Number_clusters"] == (result.All_index <= result.All_CriticalValues).idxmax()


def test_nbclust_says_when_every_split_is_significant():
    points = np.repeat(10.0 ** np.arange(6), 30)[:, None] + np.random.default_rng(0).normal(size=(180, 3)) / 10
    with pytest.warns(UserWarning, match="Raise max_nc"):
        assert NbClust(points, method="average", index="pseudot2", max_nc=4).Best_nc is None


def test_princomp_takes_wide_data():
    senso = data("apples_sh").senso
    result = princomp(senso, cor=True)
    assert (result.sdev**2).sum() == pytest.approx(43)
    pd.testing.assert_frame_equal(result.predict(senso), result.scores)


def test_ca_distances_are_chi_squared():
    table = data("apples_sh").pref.to_numpy()
    profiles = table / table.sum(axis=1, keepdims=True) / np.sqrt(table.sum(axis=0) / table.sum())
    np.testing.assert_allclose(dist(CA(table, ncp=11, graph=False).row.coord), dist(profiles))


def simulated(seed):
    """404 people, 20 items scored 0 to 2. 16 people are high on the first four items; the last four are noise."""
    rng, group = np.random.default_rng(seed), np.arange(404) % 26 == 0
    latent = rng.normal(size=(404, 20))
    latent[:, :4] += np.where(group, 2.5, -2.0)[:, None]
    latent[:, 4:16] += 1.6 * rng.normal(size=(404, 1))
    return pd.DataFrame(np.digitize(latent, [-0.5, 0.8])), group


@pytest.mark.parametrize("seed", range(3))
def test_twoway_recovers_a_small_planted_group(seed):
    X, group = simulated(seed)
    first = twoway(X, doubling=(0, 2), seed=1)
    assert first.axes == 2 and first.scree.simulated.equals(twoway(X, doubling=(0, 2), seed=1).scree.simulated)
    assert ((first.col_quality > 0.5) == (np.arange(20) < 16)).all()
    strict, again = first.refit(seed=1), first.refit(supplementary=True, seed=1)
    assert strict.X.shape == ((first.row_quality > 0.5).sum(), 16) and again.X.shape == (404, 16)
    np.testing.assert_allclose(again.row_coord.loc[strict.row_coord.index], strict.row_coord, atol=1e-12)
    for result in (first, again):
        cut = result.cut(4, 2)
        found = result.profiles(4)[0].idxmax()
        assert ((cut.rows == found) == group).all() and (cut.cols == 1).tolist()[:5] == [True] * 4 + [False]


def test_poorly_represented_items_lie_at_the_margin():
    X, _ = simulated(0)
    result = twoway(X, doubling=(0, 2), axes=2)
    cells = result.plot(3, 2).axes[0]
    assert {label.get_text() for label in cells.get_xticklabels()[-4:]} == {"16", "17", "18", "19"}
    assert cells.images[0].get_array().sum() == X.sum().sum()


def test_twoway_can_answer_no_structure():
    with pytest.warns(UserWarning, match="no structure"):
        result = twoway(np.random.default_rng(0).integers(3, size=(404, 20)), doubling=(0, 2), seed=1)
    assert result.axes == 0 and result.row_tree is None and result.scree.plot().get_title() == "No structure"
    with pytest.raises(ValueError, match="pass axes="):
        result.cut(2)
