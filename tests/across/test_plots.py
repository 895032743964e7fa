"""Every plot draws, keeps names as text, and leaves matplotlib's settings alone."""

from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb
from matplotlib.text import Text

from clustcore.draw.palette import lab
from clustobs import CA, NbClust, agnes, dist, hclust, kmeans, plot_clusters, princomp, silhouette, twoway
from clustofvar import PCAmix, boxplot, choose_k, cutree, cutreevar, data, hclustvar, rect_hclust, stability
from clustvar import cluster, hmisc, importance, prune, relate, support, varclus
from clustvarlv import CLV, CLV3W, boot_clv, data_biplot, get_loading, plot_var, plot_var_clv3w

HOSTILE = r"$\frac{$"  # Drawing this as mathtext raises.
X = data("decathlon").iloc[:12, :6].rename(columns={"400m": HOSTILE}, index={"CLAY": HOSTILE})
TREE, RES = hclustvar(X), CLV(X, method=1, graph=False)
CUBE = CLV3W(X.set_axis(pd.MultiIndex.from_product([["a", "b", HOSTILE], ["x", HOSTILE]]), axis=1), graph=False)
GAPS = hmisc.naclus(X.mask(X.rank() > 8))

ATHLETES = data("decathlon").iloc[:, :10].rename(columns={"400m": HOSTILE})
POINTS = data("decathlon")["Points"]


def importances():
    model = pytest.importorskip("sklearn.linear_model").LinearRegression().fit(ATHLETES, POINTS)
    return importance(model, ATHLETES, POINTS, hclustvar(ATHLETES), 3, n_repeats=2, seed=1)


PLOTS = {
    "dendrogram": lambda **o: TREE.plot(k=2, **o),
    "sideways": lambda **o: TREE.plot(horiz=True, hang=0.1, **o),
    "levels": lambda **o: TREE.plot("index", **o),
    "heat map": lambda **o: TREE.heatmap(2, **o),
    "heat map from init": lambda **o: hclustvar(X, init=[1, 2, 3, 1, 4, 1]).heatmap(2, **o),
    "dots": lambda **o: cutreevar(hclustvar(X, (X.median() < X).add_prefix("q")), 2).plot(**o),
    "stability": lambda **o: stability(TREE, 3, False, seed=1).plot(**o),
    "stability boxes": lambda **o: stability(TREE, 3, False, seed=1).plot(3, 4, type="boxplot", **o),
    "boxplot": lambda **o: boxplot(X, **o),
    "circle": lambda **o: PCAmix(X, graph=False).plot(choice="cor", **o),
    "choose_k": lambda **o: choose_k(TREE).plot(**o),
    "CLV": lambda **o: RES.plot(k=2, **o),
    "delta": lambda **o: RES.plot("delta", **o),
    "CLV heat map": lambda **o: RES.heatmap(**o),
    "plot_var": lambda **o: plot_var(RES, 2, label=True, v_colors=[2, "skyblue"], **o),
    "plot_var beside": lambda **o: plot_var(RES, 2, label=True, v_symbol=True, beside=True, **o),
    "biplot": lambda **o: data_biplot(X, **o),
    "boot": lambda **o: boot_clv(RES, B=2, graph=False, seed=1).plot(**o),
    "boot boxes": lambda **o: boot_clv(RES, B=2, graph=False, seed=1).plot("boxplot", **o),
    "three-way": lambda **o: plot_var_clv3w(CUBE, 2, labels=True, beside=True, mode3=True, **o),
    "three-way delta": lambda **o: CUBE.plot("delta", **o),
    "fan": lambda **o: TREE.plot("fan", k=2, **o),
    "support": lambda **o: support(TREE, 5, seed=1).plot(**o),
    "prune": lambda **o: prune(X, 0.3, spare=False).plot(**o),
    "varclus": lambda **o: varclus(X, maxclusters=2).plot(**o),
    "silhouette": lambda **o: silhouette(kmeans(X, 2, seed=1).cluster, dist(X)).plot(**o),
    "banner": lambda **o: agnes(X).plot("banner", **o),
    "kmeans": lambda **o: kmeans(X, 2, seed=1).plot(**o),
    "princomp": lambda **o: princomp(X).plot(**o),
    "NbClust": lambda **o: NbClust(X, max_nc=4, method="average", index="ch").plot(**o),
    "CA": lambda **o: CA(X, row_sup=1, col_sup=1, graph=False).plot(**o),
    "twoway": lambda **o: twoway(X, axes=2).plot(2, 2, **o),
    "profiles": lambda **o: twoway(X, axes=2).plot_profiles(2, **o),
    "scree": lambda **o: twoway(data("apples_sh").senso, seed=1).scree.plot(**o),
    "plot_clusters": lambda **o: plot_clusters(princomp(X), kmeans(X, 2, seed=1).cluster, **o),
    "Hmisc": lambda **o: hmisc.varclus(X).plot(**o),
    "Hmisc legend": lambda **o: hmisc.varclus(X).plot(legend=True, **o),
    "naclus": lambda **o: GAPS.plot(**o),
    "naplot": lambda **o: hmisc.naplot(GAPS, **o),
    "naplot, one chart": lambda **o: hmisc.naplot(GAPS, "na per var vs mean na", **o),
    "varclus level": lambda **o: varclus(X, maxclusters=2)[2].plot(**o),
    "cluster": lambda **o: cluster(ATHLETES).plot(**o),
    "support of groups": lambda **o: support(cluster(ATHLETES), 3, seed=1).plot(**o),
    "relate": lambda **o: relate(hclustvar(ATHLETES), POINTS, 3).plot(**o),
    "importance": lambda **o: importances().plot(**o),
}


def beside_a_colour_bar(figure):
    ax, neighbour = figure.subplots(1, 2)
    figure.colorbar(neighbour.imshow(np.eye(2)))
    return ax


PLACES = {
    "grid": lambda figure: figure.subplots(2, 2)[1, 0],
    "subfigure": lambda figure: figure.subfigures(1, 2)[1].subplots(),
    "beside a colour bar": beside_a_colour_bar,
}
# Plain axes, alone and in a row, have their own tests below.
SETTINGS = [("subfigure", None), ("beside a colour bar", None), ("grid", "tight"), ("subfigure", "constrained")]


@pytest.mark.parametrize("name", PLOTS)
def test_a_plot_draws_on_the_given_axes(name, monkeypatch):
    figure, ax = plt.subplots()
    monkeypatch.setattr(plt, "show", None)
    settings = dict(plt.rcParams)
    assert PLOTS[name](ax=ax, main="Mine", xlab="Across", ylab="Up", cex=0.9) in (ax, figure)
    figure.canvas.draw()
    assert {"Mine", "Across", "Up"} <= {text.get_text() for text in figure.findobj(Text)}
    assert plt.get_fignums() == [figure.number] and dict(plt.rcParams) == settings


@pytest.mark.parametrize("name", PLOTS)
def test_a_plot_takes_rs_arguments_on_a_dark_background(name):
    with plt.style.context("dark_background"):
        options = {"col": "green4", "las": 2, "lwd": 2, "lty": 2, "pch": 17, "cex_main": 2, "figsize": (15, 11)}
        drawn = PLOTS[name](main=HOSTILE, **options)
        figure = drawn.figure.figure
        figure.canvas.draw()
    texts = [text for text in figure.findobj(Text) if text.get_text() and text.get_visible()]
    assert tuple(figure.get_size_inches()) == (15, 11)
    assert any(text.get_text() == HOSTILE and text.get_fontsize() == 24 for text in texts)
    if name == "relate":  # Its numbers stand on the cells, not on the background.
        texts = [text for text in texts if text not in drawn.texts]
    assert min(lab(np.array(to_rgb(text.get_color())))[0] for text in texts) > 40


@pytest.mark.parametrize("name", PLOTS)
def test_on_plain_subplots_nothing_leaves_the_figure(name):
    figure, (ax, _) = plt.subplots(1, 2)
    PLOTS[name](ax=ax)
    figure.canvas.draw()
    box = figure.get_tightbbox()
    assert (box.min > -0.03).all() and (box.max < figure.get_size_inches() + 0.03).all()
    figure.tight_layout()  # The user's own layout still works, without a warning.


@pytest.mark.parametrize(("place", "layout"), SETTINGS)
@pytest.mark.parametrize("name", PLOTS)
def test_a_plot_draws_in_any_figure(name, place, layout):
    figure = plt.figure(layout=layout, dpi=40)
    ax = PLACES[place](figure)
    engine = figure.get_layout_engine()
    assert PLOTS[name](ax=ax, main="Mine") in (ax, figure)
    figure.draw_without_rendering()
    assert any(text.get_text().startswith("Mine") for text in figure.findobj(Text))
    assert plt.get_fignums() == [figure.number] and figure.get_layout_engine() is engine


@pytest.mark.parametrize(("place", "layout"), SETTINGS)
def test_an_accessor_draws_in_any_figure(place, layout):
    figure = plt.figure(layout=layout)
    get_loading(RES, 2, graph=True, ax=PLACES[place](figure))
    figure.draw_without_rendering()
    assert sum(len(ax.patches) for ax in figure.axes) == X.shape[1]


def overlaps(figure, texts):
    figure.canvas.draw()
    return sum(a.overlaps(b) for a, b in combinations([Text.get_window_extent(text) for text in texts], 2))


@pytest.mark.parametrize("leaves", [3, 60, 150, 2000])
def test_a_dendrogram_is_legible_however_large_and_deep(leaves):
    ax = hclust(dist(np.arange(leaves) ** 1.1), "single").plot(k=3)
    labels = ax.get_yticklabels() if leaves == 150 else ax.get_xticklabels()
    assert len(labels) == leaves or (leaves == 2000 and len(labels) > 30)
    assert overlaps(ax.figure, labels) == 0 and labels[0].get_fontsize() >= 6


def test_the_names_of_variables_do_not_overlap():
    ax = plot_var(CLV(data("apples_sh").senso, method=1, graph=False), 4, label=True)
    assert len(ax.texts) == 43 and overlaps(ax.figure, ax.texts) == 0


@pytest.mark.parametrize("horiz", [False, True])
def test_rect_hclust_boxes_the_clusters_of_the_drawn_tree(horiz):
    ax = RES.plot(horiz=horiz)
    boxed = rect_hclust(RES, k=3)
    clusters = cutree(RES, 3)
    assert len(plt.get_fignums()) == 1
    for members, box in zip(boxed.values(), ax.patches, strict=True):
        assert clusters[members.index].nunique() == 1
        assert (box.get_height() if horiz else box.get_width()) == pytest.approx(len(members) - 0.2)
    assert rect_hclust(RES, k=3, x=6)[1].equals(boxed[3])
