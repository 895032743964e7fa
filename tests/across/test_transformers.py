"""The transformers keep scikit-learn's conventions."""

import numpy as np
import pandas as pd
import pytest
from oracle import planted
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import Ridge
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.utils import get_tags
from sklearn.utils.estimator_checks import parametrize_with_checks

from clustofvar import cutreevar, data, hclustvar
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


WINE = data("wine")
Q, C = WINE.iloc[:, 2:29], WINE.iloc[:, :2]


@pytest.mark.filterwarnings("ignore:X has constant columns")
@parametrize_with_checks(
    [
        ClustOfVar(),
        ClustVarLV(),
        ClustOfVar("auto", output="representatives", representative="target"),
        ClustVarLV(method="local", algorithm="kmeans", nstart=2),
    ],
    # That check also shuffles the rows, on which the sign of R's scores depends. See test_weights.py.
    expected_failed_checks=lambda _: {"check_sample_weight_equivalence_on_dense_data": "signs follow R"},
)
def test_scikit_learns_checks(estimator, check):
    check(estimator)


def test_transformers_on_mixed_frames_with_missing_values():
    table = WINE.iloc[:, :29].mask(np.eye(21, 29, dtype=bool))
    expected = cutreevar(hclustvar(table.iloc[:, 2:], table.iloc[:, :2]), 6)
    fitted = ClustOfVar(6).set_output(transform="pandas").fit(table)
    pd.testing.assert_frame_equal(fitted.transform(table), expected.scores)
    assert (fitted.labels_ + 1).tolist() == expected.cluster[table.columns].tolist()
    chosen = fitted.set_params(output="representatives").fit_transform(WINE.iloc[:, :29])
    assert chosen["Soil"].equals(WINE["Soil"]) and list(chosen.columns) == fitted.get_feature_names_out().tolist()
    with pytest.warns(UserWarning, match="left out: 'k'"):
        assert ClustVarLV(3).fit(Q.assign(k=1.0)).labels_[-1] == -1


@pytest.mark.parametrize("kind", [ClustOfVar, ClustVarLV])
def test_a_grid_search_finds_the_planted_k(kind):
    table, _ = planted(np.random.default_rng(0), 120, [5, 5, 5])
    search = GridSearchCV(make_pipeline(kind(), Ridge()), {f"{kind.__name__.lower()}__n_clusters": [1, 2, 3]}, cv=3)
    assert list(search.fit(table, table @ np.repeat([1, -1, 2], 5)).best_params_.values()) == [3]
