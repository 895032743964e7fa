"""varclus warns of lost precision and of unseen levels."""

import pandas as pd
import pytest

from clustvar import data, varclus

D = data("decathlon").iloc[:, :10]


def test_lost_precision_is_not_taken_for_one_dimension():
    with pytest.warns(UserWarning, match="Precision was lost: the variance of 'Discus'"):
        v = varclus(D.assign(Discus=D.Discus * 1e8), cov=True, maxclusters=4)
    assert "stopped because precision was lost" in str(v)
    assert varclus(D.assign(Discus=D.Discus * 1e4), cov=True, maxclusters=4).k == 4


@pytest.mark.parametrize("partial", [None, ["Soil", "Label"]])
@pytest.mark.parametrize("missing", ["nan", "mean"])
def test_an_unseen_level_is_scored_as_a_missing_one(partial, missing):
    wine = data("wine").iloc[:, :8]
    v = varclus(wine, maxclusters=3, partial=partial)
    with pytest.warns(UserWarning, match="^(X|partial) column 'Soil' has levels unseen"):
        scores = v.predict(wine.assign(Soil="Chalk"), missing=missing)
    pd.testing.assert_frame_equal(scores, v.predict(wine.assign(Soil=None), missing=missing))
    assert scores.isna().any(axis=None) == (missing == "nan")
