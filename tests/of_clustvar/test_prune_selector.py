"""Pruning in scikit-learn."""

import numpy as np
import pytest

from clustofvar import data
from clustvar import prune

pytest.importorskip("sklearn")
from sklearn.utils.estimator_checks import parametrize_with_checks

from clustvar.sklearn import Prune

WINE = data("wine")


@pytest.mark.filterwarnings("ignore:X has constant")
@parametrize_with_checks([Prune(), Prune(0.5, supervised=True)])
def test_scikit_learns_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("supervised", [False, True])
def test_a_mixed_frame_is_pruned_as_by_the_function(supervised):
    X, y, weights = WINE.iloc[:, :-1], WINE["Typical"], np.arange(21)
    expected = prune(X, 0.8, target=y if supervised else None, weights=weights)
    selector = Prune(0.8, supervised=supervised).fit(X, y, weights)
    assert selector.get_feature_names_out().tolist() == expected.kept == list(X.columns[selector.get_support()])
    assert selector.transform(X).equals(X[expected.kept])
    assert selector.set_output(transform="pandas").transform(X).equals(X[expected.kept])


def test_constants_matrices_and_shuffled_columns():
    X = WINE.iloc[:, 2:8].assign(one=1).set_axis(range(7), axis=1)
    with pytest.warns(UserWarning, match="constant"):
        selector = Prune(1).fit(X)
    np.testing.assert_array_equal(selector.transform(X), X.iloc[:, :6])
    with pytest.raises(ValueError, match="must match"):
        selector.transform(X.iloc[:, ::-1])
    with pytest.raises(ValueError, match="needs rows"):
        Prune().fit(X.corr())
