"""R's spellings and order of fields, the arguments of princomp, and the lecture's crime table."""

import numpy as np
import pandas as pd
import pytest
from recorded import downloaded

from clustobs import (
    CA,
    NbClust,
    agnes,
    cutree,
    daisy,
    data,
    diana,
    dist,
    hclust,
    kmeans,
    plot_clusters,
    princomp,
    scale,
)

X = data("USArrests")


def test_spellings_of_distances():
    assert [dist(X, name).method for name in ("euclidian", "euclidi", "e", "c", "man")] == [
        *["euclidean"] * 3,
        "canberra",
        "manhattan",
    ]
    assert daisy(X, "euclidian").method == agnes(X, metric="euclidian", method="ave").diss.method == "euclidean"
    with pytest.raises(ValueError, match="method must be one of"):
        dist(X, "ma")


def test_fields_are_in_the_order_of_r():
    for result, names in [
        (hclust(dist(X)), "merge height order labels method call dist_method"),
        (agnes(X), "order height ac merge diss call method order_lab data"),
        (diana(X), "order height dc merge diss call order_lab data"),
        (kmeans(X, 2, trace=True), "cluster centers totss withinss tot_withinss betweenss size iter ifault"),
        (princomp(X), "sdev loadings center scale n_obs scores call"),
    ]:
        assert result.keys()[: len(names.split())] == names.split()
    ca = CA(X, col_sup=1, graph=False)
    assert ca[3] is ca.row and ca[6] is ca.col_sup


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


def test_the_lectures_crime_rates():
    crime = downloaded("crime")
    d = dist(scale(crime))
    ccc = NbClust(data=crime, diss=d, distance=None, method="average", index="ccc")
    # For 10 clusters the lecture drops the last digit, which is taken from R.
    printed = [11.9779, 1.4285, -3.8919, -9.7794, -15.1066, -16.1474, -14.3186, -15.1945, -15.0039, -15.05]
    np.testing.assert_allclose(ccc.All_index, [*printed, -13.4846, -11.1483, -11.7363, -12.3153], atol=5e-5)
    assert "".join(map(str, ccc.Best_partition)) == "12212211211111111112121111121122111121111111112111"  # From R.
    cuts = cutree(agnes(d, method="flexible", par_method=0.75), k=[2, 5]).iloc[:8]
    assert cuts[2].tolist() == [1, 2, 2, 1, 2, 2, 2, 2] and cuts[5].tolist() == [1, 2, 2, 1, 2, 2, 3, 4]
    assert crime.columns[-1] == "Auto_Theft" and crime.index[0] == "Alabama"
