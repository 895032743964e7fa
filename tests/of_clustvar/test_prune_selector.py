"""Pruning in scikit-learn."""

import pickle

import numpy as np
import pandas as pd
import pytest

from clustofvar import data
from clustvar import prune

pytest.importorskip("sklearn")
from sklearn.base import clone
from sklearn.utils.estimator_checks import parametrize_with_checks

from clustvar.sklearn import Prune

WINE = data("wine")
pytestmark = pytest.mark.filterwarnings("ignore:Spared", "ignore:X is short")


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


@pytest.mark.filterwarnings("ignore:-999 lies apart")
def test_spare_is_a_parameter_that_old_pickles_lack():
    X = np.random.default_rng(0).normal(size=(100, 3))
    X[0] = -999
    assert Prune(spare=False).fit(X).get_support().sum() == 1
    selector = Prune().fit(X)
    on_code, on_pairs = selector.result_.cautions
    assert on_code.startswith("-999 lies apart") and on_pairs.startswith("Spared 3 pairs")
    del selector.spare
    assert clone(pickle.loads(pickle.dumps(selector))).fit(X).get_support().all()
    with pytest.raises((TypeError, ValueError), match="spare"):
        Prune(spare="no").fit(X)


def awkward(holes):
    X = WINE.iloc[:, :8].assign(flag=np.arange(21) % 2 == 0, count=pd.array(np.arange(21) % 5, dtype="Int64"))
    X["text"] = list("abc") * 7
    X.insert(3, "twin", X.iloc[:, 2] * 2)
    for row, name in enumerate(["Label", "count", "text", X.columns[4]] if holes else []):
        X[name] = X[name].mask(X.index == X.index[row])
    return X


def assert_restored(restored, X, mask):
    assert restored.shape == X.shape
    assert not mask.all() and (restored[:, ~mask] == 0).all()
    for j in np.flatnonzero(mask):
        known = X.iloc[:, j].notna().to_numpy()
        assert pd.notna(restored[:, j]).tolist() == known.tolist()
        assert restored[known, j].tolist() == X.iloc[known, j].tolist()


@pytest.mark.parametrize("holes", [False, True])
@pytest.mark.parametrize("output", ["default", "pandas", "polars"])
@pytest.mark.parametrize("columns", [slice(None), slice(2, 8), slice(2, 11)])
def test_inverse_transform_restores_the_kept_columns(holes, output, columns):
    if output == "polars":
        pytest.importorskip("polars")
        pytest.importorskip("pyarrow")
    X = awkward(holes).iloc[:, columns]
    selector = Prune(0.8).set_output(transform=output).fit(X)
    mask = selector.get_support()
    assert_restored(selector.inverse_transform(selector.transform(X)), X, mask)
    kept = X.loc[:, mask]
    for given in (kept.iloc[:, ::-1], kept.to_numpy(dtype=object), kept.to_numpy(dtype=object).tolist()):
        assert_restored(selector.inverse_transform(given), X, mask)
    with pytest.raises(ValueError, match="were kept"):
        selector.inverse_transform(X)
