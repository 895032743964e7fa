"""Figures never mislead: names stay different and whole, and so do colours."""

import warnings
from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex, to_rgb
from oracle import planted
from scipy.spatial.distance import pdist

from clustcore.base.shortening import shortened
from clustcore.draw import lettering, palette
from clustobs import plot_clusters, princomp
from clustofvar import boxplot, choose_k, cutree, data, hclustvar, plot, rect_hclust
from clustvarlv import CLV, get_partition

TOPICS = ("price", "taste", "size", "colour", "price list", "smell")
QUESTIONS = [
    f"How satisfied were you overall with the {topic} of the product during the last year?" for topic in TOPICS
]
SENSO = data("apples_sh").senso


def texts(labels):
    return [label.get_text() for label in labels]


def test_questions_that_differ_in_the_middle_show_where():
    tree = hclustvar(SENSO.iloc[:, :6].set_axis(QUESTIONS, axis=1))
    for labels in (plot(tree).get_xticklabels(), tree.heatmap().axes[0].get_yticklabels(), plot(tree, "fan").texts):
        shown = texts(labels)
        assert len(set(shown)) == 6 and max(map(len, shown)) <= 40
        assert all(TOPICS[leaf - 1] in name for leaf, name in zip(tree.order, shown))


@pytest.mark.parametrize("seed", range(20))
def test_different_names_stay_different(seed):
    rng = np.random.default_rng(seed)
    parts = ["a" * 30, "b c " * 9, "x", "y", " ", "\n", "…", "é" * 21]
    names = ["".join(rng.choice(parts, rng.integers(6))) for _ in range(150)]
    shown = shortened(names, int(rng.integers(16, 41)))
    assert len(set(shown)) == len(set(names)) == len(set(zip(names, shown))) and max(map(len, shown)) < 75


@pytest.mark.parametrize("dark", [False, True])
@pytest.mark.parametrize(("count", "apart"), [(30, 20), (100, 10), (500, 1)])
def test_colours_are_far_apart_and_show_on_the_background(count, apart, dark):
    places = palette.lab(np.array([to_rgb(colour) for colour in palette.palette(count, dark)]))
    assert len(places) == count and pdist(places).min() > apart
    assert places[:, 0].min() > 45 if dark else places[:, 0].max() < 75


def test_a_coloured_tree_numbers_its_clusters():
    tree = hclustvar(planted(np.random.default_rng(0), 200, [3] * 18, 0.3)[0])
    ax, clusters = plot(tree, k=18), cutree(tree, 18)
    inks = {label.get_text(): label.get_color() for label in ax.get_xticklabels()}
    assert len(set(inks.values())) == 18 == len(ax.texts)
    for number in ax.texts:
        assert {inks[name] for name in clusters.index[clusters == int(number.get_text())]} == {number.get_color()}


def test_consolidation_is_marked():
    result = CLV(data("apples_sh").pref, method="local", graph=False)
    final, cut = get_partition(result, 3), cutree(result, 3)
    for ax in (plot(result, k=3), result.heatmap(3).axes[0]):
        labels = ax.get_xticklabels()
        assert sorted(pd.Series([label.get_color() for label in labels]).value_counts()) == [11, 16, 33]
        assert {text for text in texts(labels) if "→" in text} == {f"{n} → {g}" for n, g in final[final != cut].items()}
        assert "33, 11, 16" in ax.get_xlabel()


def test_every_name_shows_on_plain_subplots():
    figure, grid = plt.subplots(1, 2)
    tree = hclustvar(SENSO)
    plot(tree, "index", ax=grid[0])
    plot(tree, k=4, ax=grid[1])
    figure.canvas.draw()
    boxes = [label.get_window_extent() for label in grid[1].get_xticklabels()]
    assert sorted(texts(grid[1].get_xticklabels())) == sorted(SENSO)
    assert all(box.y0 >= 0 for box in boxes) and not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert not grid[0].get_tightbbox().overlaps(grid[1].get_tightbbox())


def test_what_finds_no_room_is_counted():
    ax = plot(hclustvar(SENSO), ax=plt.subplots(figsize=(3, 4))[1])
    assert (
        ax.figure.get_figwidth() == 3
        and len(ax.get_xticklabels()) < 43
        and "43 names, of which one in" in ax.get_xlabel()
    )
    crowd = pd.DataFrame(np.random.default_rng(0).normal(size=(400, 2))).rename(index="person {}".format)
    *names, note = texts(plot_clusters(princomp(crowd), label=True).texts)
    assert note.startswith(f"{400 - len(names)} of 400 names left out")


def test_rs_colours_and_ranges():
    # rgb(t(col2rgb(c("green4", "green", "grey60", "grey50", "Steel Blue3", "maroon"))), maxColorValue = 255)
    given = palette.colours(["green4", "green", "grey60", "grey50", "Steel Blue3", "maroon"])
    assert given == ["#008B00", "#00FF00", "#999999", "#7F7F7F", "#4F94CD", "#B03060"]
    ax = boxplot(SENSO.iloc[:, :3], col=["green4", 2], ylim=(0, 50), las=2, col_main="red", main="A", sub="B")
    assert [to_hex(box.get_facecolor()) for box in ax.patches] == ["#008b00", "#df536b", "#008b00"]
    assert ax.get_ylim() == (0, 50) and ax.get_xticklabels()[0].get_rotation() == 90 and ax.get_xlabel() == "B"
    tree = hclustvar(SENSO)
    ax = plot(tree, xlim=(0.5, 10.5), lwd=3, col="red")
    assert len(ax.get_xticklabels()) == 10 and ax.collections[0].get_linewidth()[0] == pytest.approx(3.3)
    for wrong, message in (({"col": "greenish"}, "col has an unknown colour"), ({"figsize": 3}, "figsize must be")):
        with pytest.raises(ValueError, match=message):
            plot(tree, **wrong)


def test_a_script_that_no_font_has_warns_once(monkeypatch):
    monkeypatch.setattr(lettering, "_families_for", lambda wanted: ([], wanted))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        plot(hclustvar(SENSO.iloc[:, :3].set_axis(["価格", "味", "香り"], axis=1))).figure.canvas.draw()
    assert len(caught) == 1 and "No font" in str(caught[0].message)


def test_an_installed_font_is_used():
    # Ⓐ is in STIX, which comes with matplotlib, and not in its default font.
    label = plot(hclustvar(SENSO.iloc[:, :3].set_axis(["Ⓐ", "b", "c"], axis=1))).get_xticklabels()[0]
    label.figure.canvas.draw()
    assert len(label.get_fontfamily()) == 2


def test_a_notebook_shows_each_figure_once():
    nbformat, nbclient = pytest.importorskip("nbformat"), pytest.importorskip("nbclient")
    pytest.importorskip("ipykernel")
    setup = "%matplotlib inline\nfrom clustofvar import *\ntree = hclustvar(data('USArrests'))"
    cells = [setup, "tree.heatmap(2)", "figure = tree.heatmap()", "figure", "plot(tree)\nrect_hclust(tree, 2)"]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    nbclient.NotebookClient(notebook, timeout=120).execute()
    assert [["image/png" in out.data for out in cell.outputs] for cell in notebook.cells[1:]] == [[True]] * 4
    assert len(rect_hclust(hclustvar(SENSO), 2)) == 2


def test_panels_in_a_subplot_leave_the_figures_title_alone():
    figure, (_, right) = plt.subplots(1, 2, figsize=(10, 4))
    choose_k(hclustvar(SENSO.iloc[:, :8]), B=3, seed=1).plot(ax=right)
    figure.draw_without_rendering()
    boxes = [ax.title.get_window_extent() for ax in figure.axes[1:]]
    assert not figure.texts and figure.axes[1].get_title().startswith("Suggested")
    assert all(box.count_overlaps(boxes) == 1 and box.x1 < figure.bbox.x1 for box in boxes)
    assert figure.axes[-1].lines[0].get_xdata().max() == 7
