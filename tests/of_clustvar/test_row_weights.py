"""The scale of row weights does not matter, and a bad one is named."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from clustofvar import hclustvar
from clustvar import correlations, data, varclus

D = data("decathlon").iloc[:, :10]


@pytest.mark.parametrize("weights", [np.ones(41), np.arange(41) % 3 + 1.0, np.sqrt(np.arange(1, 42))])
@pytest.mark.parametrize("scale", [1 / 41, 100, 100.5])
def test_the_scale_of_sample_weight_does_not_matter(weights, scale):
    pytest.importorskip("sklearn")
    from clustvar.sklearn import VarClus

    one, other = (VarClus(cov=True, maxeigen=1).fit(D, sample_weight=w) for w in (weights, scale * weights))
    assert_allclose(one.result_.clusters, other.result_.clusters)
    assert_allclose(one.transform(D), other.transform(D))


@pytest.mark.parametrize("method", [hclustvar, varclus, correlations])
def test_a_bad_weight_is_reported_under_its_own_name(method):
    weights = pd.Series([np.inf] + [1.0] * 40, D.index, name="w")
    with pytest.raises(ValueError, match="in column 'w'"):
        method(D, weights=weights)
    with pytest.raises(ValueError, match="in column 'weights'"):
        method(D, weights=weights.to_numpy())
