"""NbClust's indices that test one more split."""

import numpy as np
import pytest

from clustobs import NbClust, cutree, data, dist, hclust, scale

ARRESTS = scale(data("USArrests"))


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
