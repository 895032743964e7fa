"""The transformers keep scikit-learn's conventions."""

import numpy as np
import pytest
from sklearn.exceptions import NotFittedError
from sklearn.utils import get_tags

from clustofvar import data
from clustofvar.sklearn import ClustOfVar
from clustvarlv.sklearn import ClustVarLV

U = data("USArrests")


@pytest.mark.parametrize("kind", [ClustOfVar, ClustVarLV])
def test_transformers_keep_scikit_learns_promises(kind):
    assert np.array_equal(kind().fit(U.to_dict("list")).transform(U.to_dict("list")), kind().fit_transform(U))
    assert kind(algorithm="kmeans", nstart=2, random_state=2**32 - 1).fit(U).n_clusters_ == 2
    assert get_tags(kind(representative="target")).target_tags.required and not get_tags(kind()).target_tags.required
    for model in (kind(), kind().fit(U)):
        with pytest.raises(ValueError, match="n_clusters"):
            model.set_params(n_clusters=9).fit(U)
        with pytest.raises(NotFittedError):
            model.transform(U)
