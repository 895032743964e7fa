"""princomp from covariances, on a subset of the rows, on wide data, and with free signs."""

import numpy as np
import pandas as pd
import pytest

from clustobs import data, plot_clusters, princomp

X = data("USArrests")


@pytest.mark.parametrize("cor", [False, True])
def test_covariances_give_what_the_data_give(cor):
    whole, cov = princomp(X, cor), X.cov(ddof=0)
    listed = princomp(X, cor, covmat={"cov": cov, "center": X.mean().iloc[::-1], "n.obs": 50})
    pd.testing.assert_frame_equal(listed.scores, whole.scores)
    bare = princomp(covmat=cov, cor=cor)
    pd.testing.assert_frame_equal(bare.loadings, whole.loadings)
    pd.testing.assert_series_equal(bare.sdev, whole.sdev)
    assert listed.n_obs == 50 and bare.n_obs is None and bare.scores is None and "4 variables" in repr(bare)
    with pytest.raises(ValueError, match="means of the variables are unknown"):
        bare.predict(X)
    with pytest.raises(ValueError, match="no scores"):
        plot_clusters(princomp(X, scores=False))
    with pytest.warns(UserWarning, match="x is ignored"):
        princomp(X, covmat=cov)


def test_subset_and_signs():
    for subset in (np.arange(50) < 20, range(1, 21), X.index[:20]):
        pd.testing.assert_frame_equal(princomp(X, subset=subset).scores, princomp(X.iloc[:20]).scores)
    assert princomp(X, subset=X.Murder > 5).n_obs == (X.Murder > 5).sum()
    free = princomp(X, fix_sign=False)
    pd.testing.assert_frame_equal(free.scores * np.sign(free.loadings.iloc[0]), princomp(X).scores)


@pytest.mark.parametrize(
    ("covmat", "message"),
    [(X, "square"), ([[1, 0.5], [0.1, 1]], "symmetric"), ([[1, 2], [2, 1]], "negative eigenvalue"), (None, "Pass x")],
)
def test_a_wrong_covmat_is_refused(covmat, message):
    with pytest.raises(ValueError, match=message):
        princomp(covmat=covmat)


def test_princomp_takes_wide_data():
    senso = data("apples_sh").senso
    result = princomp(senso, cor=True)
    assert (result.sdev**2).sum() == pytest.approx(43)
    pd.testing.assert_frame_equal(result.predict(senso), result.scores)
