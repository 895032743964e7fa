"""The transformers read an array or a list of mixed cells as they read the same frame."""

import numpy as np
import pandas as pd
import pytest

from clustvar import cluster, data

pytest.importorskip("sklearn")
from sklearn.base import clone

from clustofvar.sklearn import ClustOfVar
from clustvar.sklearn import Cluster, Prune, VarClus
from clustvarlv.sklearn import ClustVarLV

ATHLETES = data("decathlon").drop(columns=["Rank", "Points", "Competition"]).reset_index(drop=True)
SPEED = np.select([ATHLETES["100m"] < 10.9, ATHLETES["100m"] < 11.1], ["1", "2"], "slow")
FRAME = ATHLETES.assign(speed=SPEED).set_axis([f"x{j}" for j in range(11)], axis=1)
MODELS = [Cluster(), Cluster(output="representatives"), ClustOfVar(3), VarClus(3), Prune(0.6), Prune(0.99)]
FORMS = {"array": lambda frame: frame.to_numpy(dtype=object), "rows": lambda frame: frame.to_numpy().tolist()}


def assert_same(found, expected):
    pd.testing.assert_frame_equal(pd.DataFrame(found), pd.DataFrame(expected), check_dtype=False)


@pytest.mark.filterwarnings("ignore:.*holds numbers as text", "ignore:Text was read as numbers")
@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_mixed_cells_give_what_the_frame_gives(model, form):
    expected = clone(model).fit(FRAME)
    found = clone(model).fit(form(FRAME))
    assert list(found.get_feature_names_out()) == list(expected.get_feature_names_out())
    assert not hasattr(found, "feature_names_in_")
    only_digits = FRAME[SPEED != "slow"].reset_index(drop=True)
    for rows in (FRAME, only_digits):
        assert_same(found.transform(form(rows)), expected.transform(rows))
        with pytest.warns(UserWarning, match="does not have valid feature names"):
            assert_same(expected.transform(form(rows)), expected.transform(rows))
    with pytest.raises(ValueError, match="10 features"):
        found.transform(form(FRAME.iloc[:, 1:]))


@pytest.mark.filterwarnings("ignore:Text was read as numbers")
@pytest.mark.parametrize("dtype", [object, str])
def test_cluster_and_its_transformer_agree_on_an_array(dtype):
    array = FRAME.to_numpy().astype(dtype)
    expected = cluster(array, drop="V3").cluster.to_numpy()
    np.testing.assert_array_equal(np.delete(Cluster(drop=2).fit(array).labels_, 2) + 1, expected)


@pytest.mark.parametrize("hole", [None, pd.NA])
def test_any_kind_of_hole_is_missing(hole):
    array = ATHLETES.to_numpy(dtype=object)
    array[0, 0] = hole
    numbers = ATHLETES.to_numpy(copy=True)
    numbers[0, 0] = np.nan
    assert_same(Cluster().fit_transform(array), Cluster().fit_transform(numbers))


def test_a_method_for_numbers_names_the_column_of_text():
    with pytest.raises(ValueError, match="'x10'"):
        ClustVarLV(2).fit(FRAME.to_numpy())
