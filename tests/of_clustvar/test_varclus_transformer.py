import numpy as np
import pytest
from numpy.testing import assert_allclose

from clustvar import data, varclus

pytest.importorskip("sklearn")
from sklearn.utils.estimator_checks import parametrize_with_checks

from clustvar.sklearn import VarClus

WINE = data("wine")


@pytest.mark.filterwarnings("ignore:X has constant", "ignore:Dropped")
@parametrize_with_checks([VarClus(), VarClus(2, hierarchy=True, output="representatives", representative="ratio")])
def test_scikit_learns_checks(estimator, check):
    check(estimator)


def test_a_mixed_frame_is_reduced_as_by_the_function():
    weights = np.linspace(0.5, 2, 21)
    v = varclus(WINE, maxclusters=4, weights=weights)
    assert_allclose(VarClus(4).fit_transform(WINE, sample_weight=weights), v.scores)
    chosen = VarClus(4, output="representatives", representative="target").fit(WINE, WINE["Typical"], weights)
    assert chosen.get_feature_names_out().tolist() == v.representatives(target=WINE["Typical"]).tolist()


def test_a_weight_of_zero_drops_the_row_and_its_target():
    model, y = VarClus(4, representative="target"), WINE["Typical"]
    expected = model.fit(WINE.iloc[1:], y.iloc[1:]).representatives_.tolist()
    assert model.fit(WINE, y, np.r_[0, np.ones(20)]).representatives_.tolist() == expected


def test_a_column_that_varies_only_in_incomplete_rows_is_left_out():
    X = data("USArrests").assign(rare=np.eye(50)[0])
    X.iloc[0, 0] = np.nan
    with pytest.warns(UserWarning, match="constant columns|Dropped 1 of 50"):
        model = VarClus(2).fit(X)
    assert model.labels_[-1] == -1 and np.isfinite(model.transform(X)).all()
