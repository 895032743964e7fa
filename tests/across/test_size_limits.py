"""Work that cannot fit in memory is refused before it starts."""

import numpy as np
import pytest

from clustobs import kmeans, twoway
from clustofvar import kmeansvar, summary
from clustvarlv import CLV, CLV3W, CLV3W_kmeans, CLV_kmeans


def wide(p, n=4):
    return np.random.default_rng(0).normal(size=(n, p))


def wide_with_a_hole():
    X = wide(80_000)
    X[0, 0] = np.nan
    return X


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: CLV3W(wide(200_002).reshape(4, -1, 2)), "100,001 variables.*CLV3W_kmeans"),
        (lambda: CLV3W_kmeans(wide(120_000).reshape(4, -1, 2), 30_000), "30,000 clusters.*Lower K"),
        (lambda: kmeansvar(wide(60_000), init=30_000), "30,000 clusters.*Lower init"),
        (lambda: CLV_kmeans(wide(60_000), method=1, clust=30_000), "30,000 clusters.*Lower clust"),
        (lambda: CLV(wide(60_000), method=1, nmax=30_000), "30,000 clusters.*Lower nmax"),
        (lambda: kmeans(wide(60_000).T, 30_000), "30,000 clusters.*Lower centers"),
        (lambda: summary(CLV_kmeans(wide_with_a_hole(), method=2, clust=1)), "80,000 variables.*to_frame"),
        (lambda: twoway(abs(wide(50_000).T)), "50,000 rows.*sample"),
        (lambda: twoway(abs(wide(50_000))), "50,000 columns"),
    ],
)
def test_what_cannot_fit_is_refused_before_the_work(call, message):
    with pytest.raises(ValueError, match=message):
        call()
