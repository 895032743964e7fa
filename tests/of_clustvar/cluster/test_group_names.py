"""The user's names of groups in tables, print and figures, and the heat map by groups."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from clustvar import cluster


def chain(p, k):
    """A table and its key, whose groups are listed in another order than that of the chain which they form."""
    rng = np.random.default_rng(p)
    steps = np.abs(np.subtract.outer(np.arange(k), np.arange(k)))
    factors = rng.multivariate_normal(np.zeros(k), 0.6**steps, 600)
    owner = np.arange(p) % k
    values = (factors[:, owner] + rng.normal(size=(600, p)) / 2) * rng.choice([-1, 1], p)
    table = pd.DataFrame(values).add_prefix("item ")
    return table, {f"$scale^{g}^$": list(table.columns[owner == g]) for g in [*range(1, k, 2), *range(0, k, 2)]}


def test_names_are_the_last_column_and_are_printed_and_drawn():
    table, key = chain(9, 3)
    key = {"$calm^$": key["$scale^0^$"], "age": ["item 1"]}
    found = cluster(table, groups=key)
    assert found.to_frame().iloc[:, -1].tolist() == ["$calm^$", "age", "", "$calm^$", "", "", "$calm^$", "", ""]
    assert found.by_cluster().iloc[:, -1].to_dict() == {1: "$calm^$", 2: "age", 0: ""}
    assert "Group 1 ($calm^$): 3 columns" in str(found) and "Group 2 (age): 1 column.\n" in str(found)
    ax = found.plot()
    ax.figure.canvas.draw()
    assert [text.get_text() for text in ax.texts] == ["$calm^$", "age", "alone"]


def test_numbers_are_no_names():
    table, _ = chain(9, 3)
    found = cluster(table)
    for result in (found, cluster(table, groups=found.key)):
        assert "name" not in result.to_frame() and "name" not in result.by_cluster()


@pytest.mark.parametrize("as_matrix", [False, True])
def test_related_groups_are_neighbours(as_matrix):
    table, key = chain(18, 6)
    found = cluster(table.corr(), matrix=True, n=600, groups=key) if as_matrix else cluster(table, groups=key)
    shown = [label.get_text() for label in found.heatmap().axes[1].get_yticklabels()]
    assert shown in (sorted(key), sorted(key, reverse=True))


@pytest.mark.parametrize("inches", [3.4, 6.7])
@pytest.mark.parametrize(("p", "k"), [(15, 3), (60, 10), (200, 20), (200, 100)])
def test_the_heat_map_is_legible_at_a_journals_width(p, k, inches):
    table, key = chain(p, k)
    figure = cluster(table, groups=key).heatmap(figsize=(inches, inches))
    figure.canvas.draw()
    cells, band = figure.axes[:2]
    labels = [*band.get_yticklabels(), *cells.get_yticklabels(), *cells.get_xticklabels()]
    boxes = [label.get_window_extent() for label in labels]
    assert not any(a.padded(-0.5).overlaps(b.padded(-0.5)) for a, b in combinations(boxes, 2))
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert min(label.get_size() for label in labels) >= 5
    assert cells.get_position().width > 0.45
    assert len(band.get_yticklabels()) >= min(k, 20)
    assert p > 15 or len(cells.get_yticklabels()) == p
