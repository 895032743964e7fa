"""A column's name as ``weights=`` or ``target=`` gives what its values give."""

import numpy as np
import pandas as pd
import pytest

from clustofvar import data, hclustvar, hclustvar2
from clustvar import correlations, prune, varclus
from clustvarlv import CLV

X = data("decathlon").iloc[:, :10]
WEIGHTS = np.arange(len(X)) % 4


def test_prune_and_correlations_take_names():
    table = X.assign(w=WEIGHTS)
    by_values = prune(X.drop(columns="Discus"), 0.5, target=X["Discus"], weights=WEIGHTS)
    pd.testing.assert_frame_equal(prune(table, 0.5, target="Discus", weights="w").to_frame(), by_values.to_frame())
    pd.testing.assert_frame_equal(correlations(table, weights="w"), correlations(X, weights=WEIGHTS))
    with pytest.raises(ValueError, match="weights names 'v', which is not among the columns"):
        prune(table, 0.5, weights="v")


@pytest.mark.parametrize(
    "cluster", [hclustvar, lambda X: hclustvar2(X.corr()), lambda X: CLV(X, method=1, graph=False)]
)
def test_representatives_take_the_name_of_a_variable(cluster):
    tree = cluster(X)
    expected = X.corrwith(X["Discus"]).abs().groupby(tree.to_frame(3)["cluster"]).idxmax()
    assert tree.representatives(3, target="Discus").tolist() == expected.tolist()
    with pytest.raises(ValueError, match="target names 'Points', which is not among the clustered variables"):
        tree.representatives(3, target="Points")


@pytest.mark.parametrize("name", ["Soil", "Typical"])
def test_a_name_in_mixed_data(name):
    result = varclus(data("wine"), maxclusters=4)
    assert result.representatives(target=name).equals(result.representatives(target=data("wine")[name]))
