import numpy as np
import pandas as pd
import pytest

from clustobs import cutree, data, dist, hclust, kmeans, plot, scale, silhouette, summary

LINE = pd.DataFrame({"x": [1, 2, 4, 7, 8, 15, 8]}, index=list("abcdefg"))
GROUPS = [2, 2, 2, 5, 5, 1, 5]


def test_it_gives_the_answers_of_r():
    result = silhouette(GROUPS, dist(LINE))
    widths = [0.7, 0.735294117647059, 0.318181818181818, 0.785714285714286, 0.911764705882353, 0, 0.911764705882353]
    np.testing.assert_allclose(result[3], widths, rtol=1e-13)
    assert list(result.neighbor) == [5, 5, 5, 2, 2, 5, 2] and list(result.cluster.index) == list("abcdefg")
    told = summary(result)
    assert told.clus_sizes.to_dict() == {1: 1, 2: 3, 5: 3} and round(told.avg_width, 4) == 0.6232
    assert list(told.clus_avg_widths.round(7)) == [0, 0.584492, 0.8697479]
    assert list(told.si_summary.round(4)) == [0, 0.5091, 0.7353, 0.6232, 0.8487, 0.9118]
    assert "average width: 0.6232" in repr(result)


def test_ties_go_as_in_r():
    assert not silhouette([1, 1, 2, 2], dist(np.zeros((4, 1)))).sil_width.any()
    assert list(silhouette([1, 2, 2, 3], dist(np.array([[0], [1], [1], [2]]))).neighbor) == [2, 1, 1, 2]


@pytest.mark.parametrize("convert", [pd.DataFrame, np.asarray])
def test_it_agrees_with_scikit_learn(convert):
    metrics = pytest.importorskip("sklearn.metrics")
    X = convert(scale(data("USArrests")))
    fit, d = kmeans(X, 4, seed=1), dist(X)
    expected = metrics.silhouette_samples(X, fit.cluster)
    text = pd.Categorical([f"group {number}" for number in fit.cluster], [f"group {number}" for number in range(6)])
    for result in silhouette(fit, d), silhouette(text, d), silhouette(fit, dmatrix=d.as_matrix()):
        np.testing.assert_allclose(result.sil_width, expected, atol=1e-12)
        assert len(summary(result).clus_sizes) == 4
    assert len(silhouette(cutree(hclust(d), 3), d).cluster) == 50


def test_the_plot_sorts_the_bars_within_clusters():
    ax = plot(silhouette(GROUPS, dist(LINE)))
    assert "".join(text.get_text() for text in ax.get_yticklabels()) == "fbacegd"
    assert ax.get_legend().get_texts()[1].get_text() == "2 (n = 3): 0.58"


@pytest.mark.parametrize(
    ("x", "message"),
    [
        ([1] * 7, "from 2 to 6 clusters"),
        (list(range(7)), "from 2 to 6 clusters"),
        ([1, 1, 2, 2, 2, None, 1], "row 'f'"),
        ([1, 2], "values of x"),
        (pd.Series(GROUPS, index=list("gfedcba")), "values of x"),
        (hclust(dist(LINE)), "cutree"),
    ],
)
def test_a_bad_partition_is_refused(x, message):
    with pytest.raises((TypeError, ValueError), match=message):
        silhouette(x, dist(LINE))
